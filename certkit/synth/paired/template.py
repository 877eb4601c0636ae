"""A template whose route is found once, and whose circuit is laid along it at each binding.

A vertex's angle is an Euler angle of a product of gates, and so no sum of the parameters.
`shortest_shape` returns a `LaidShape`, or the search's `Shape` if that is as short.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from random import Random
from typing import NamedTuple

from certkit.circuit.expressions.tape import Tape
from certkit.circuit.expressions.variables import Variable, at_zero, variables_of, with_angles
from certkit.circuit.reading_error import with_reading_error
from certkit.kernel.errors import InputError
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json, Node
from certkit.work import Mapper

from ..angles.alphabets import whole_error, worst_rounding
from ..compiler import Options, document_of
from ..task import Task
from ..template import Shape, find_shape, slot_angles
from .bricks import LAYER_COLUMNS
from .laid import can_be_laid, lay
from .laying import Laying
from .pairs import SWAP_CZS, NoForm, pair_runs
from .route import Move, Route, can_follow, layers_of

FORMAT = 2

_FOR_ROUNDING = Fraction(63, 64)  # of epsilon; the rest is for the floating-point error of blocks


class GateSlot(NamedTuple):
    """A gate whose angle is `factor` times an `entry` of the tape."""

    gate: int
    entry: int
    factor: str


def _document(read: Source, route: Route, like: Pattern, epsilon: str, options: Json) -> Json:
    """A certificate's fields for a circuit laid along a route, with another pattern's shape."""
    try:
        laid = lay(read.circuit, route, like.input)
    except NoForm:
        raise InputError("with these values, a run of gates does not fit its bricks") from None
    source = laid.source(read, like.alphabet, epsilon)
    if whole_error(source) > Fraction(epsilon):
        raise InputError(f"with these values, the error of rounding is more than {epsilon}")
    return document_of(source, laid.pattern(like.alphabet, like.columns), options)


@dataclass(frozen=True)
class LaidShape:
    """A compiled template: a circuit with slots for its parameters, and a route that serves it."""

    at_zero: Certificate  # with the angle 0 in every slot
    epsilon: str
    tape: Tape
    slots: Sequence[GateSlot]
    route: Route

    serves_all_values = True  # its alphabet is chosen so

    @cached_property
    def source(self) -> Source:
        return Source.parse(self.at_zero.root)

    @cached_property
    def pattern(self) -> Pattern:
        return self.at_zero.pattern

    def document(self, values: Sequence[float]) -> Json:
        """The certificate's fields for these values of the parameters, not yet checked."""
        texts = list(map(repr, slot_angles(self.tape, self.slots, values)))
        circuit = with_angles(self.source.circuit, zip((slot.gate for slot in self.slots), texts))
        read = replace(self.source, circuit=with_reading_error(circuit, 0, texts))
        return _document(read, self.route, self.pattern, self.epsilon, self.at_zero["options"])

    def to_json(self) -> Json:
        return {
            "template": FORMAT,
            "epsilon": self.epsilon,
            "tape": self.tape.to_json(),
            "slots": [slot._asdict() for slot in self.slots],
            "moves": [move._asdict() for move in self.route.moves],
            "at_zero": self.at_zero.root.value,
        }

    @staticmethod
    def parse(root: Node) -> LaidShape:
        """Read a template file, and have the kernel check the certificate inside it."""
        version = root["template"].integer(FORMAT, 1 << 30)
        root["template"].require(version == FORMAT, "it is of a newer format; upgrade certkit")
        root.only("template", "epsilon", "tape", "slots", "moves", "at_zero")
        root["at_zero"]["kind"].expect("pattern")
        root["at_zero"].require("original" not in root["at_zero"], "it is no compiled circuit")
        root["at_zero"].require("circuit" in root["at_zero"], "it holds no circuit")
        root["epsilon"].require(angles.decimal(root["epsilon"].text()) > 0, "not positive")
        certificate, tape = Certificate(root["at_zero"].value), Tape()
        tape.load(root["tape"])
        circuit, pattern = Source.parse(certificate.root).circuit, certificate.pattern
        root["at_zero"].require(can_be_laid(circuit), "it has a gate on three qubits")
        slots = [_slot(node, circuit, tape) for node in root["slots"].items()]
        root["slots"].require(len({s.gate for s in slots}) == len(slots), "a gate is there twice")
        runs = pair_runs(circuit)
        moves = tuple(_move(node, pattern.rows, len(runs)) for node in root["moves"].items())
        route = Route(pattern.layout_input, moves)
        layers, left_over = divmod(pattern.columns - 1, LAYER_COLUMNS)
        fits = can_follow(route, runs) and layers > layers_of(route) and not left_over
        root["moves"].require(fits, "they are no route for this circuit and pattern")
        return LaidShape(certificate, root["epsilon"].text(), tape, slots, route)


def _slot(node: Node, circuit: Circuit, tape: Tape) -> GateSlot:
    node.only(*GateSlot._fields)
    gate = node["gate"].integer(0, len(circuit.gates) - 1)
    node["gate"].require(circuit.gates[gate].angle == "0", "that gate is not rz(0)")
    angles.decimal(factor := node["factor"].text())
    return GateSlot(gate, node["entry"].integer(0, len(tape) - 1), factor)


def _move(node: Node, rows: int, runs: int) -> Move:
    node.only(*Move._fields)
    run = None if node["run"].value is None else node["run"].integer(0, runs - 1)
    node["swaps"].require(isinstance(node["swaps"].value, bool), "expected true or false")
    upper, czs = node["upper"].integer(0, rows - 2), node["czs"].integer(1, SWAP_CZS)
    return Move(upper, run, node["swaps"].value, czs)


def _at_random(task: Task) -> Task:
    """The task with unrelated values for its variables, at which each run needs its most CZs."""
    circuit, random = task.read.circuit, Random(0)
    values = ((gate, repr(random.uniform(0.2, 1.3))) for gate, _ in variables_of(circuit))
    return replace(task, read=replace(task.read, circuit=with_angles(circuit, values)))


def _laid_shape(task: Task, tape: Tape, laying: Laying) -> LaidShape | None:
    """The shape, or None if no alphabet serves all values or the padding ends inside a layer."""
    padding, laid, epsilon = laying.options.padding, laying.laid, repr(task.epsilon)
    columns = padding.at_least(laying.columns) if padding else laying.columns
    if laid is None or columns is None or columns % LAYER_COLUMNS != 1:
        return None
    most = Fraction(epsilon) * _FOR_ROUNDING
    allowed = [task.alphabet] if task.alphabet else angles.ALPHABETS
    alphabet = next((n for n in allowed if worst_rounding(len(laid.bricks.turns), n) <= most), None)
    if alphabet is None:
        return None
    slots = []
    for gate, angle in variables_of(task.read.circuit):
        factor, entry = Variable.parse(angle)
        slots.append(GateSlot(gate, entry, repr(factor)))
    read = replace(task.on_rows, circuit=at_zero(task.read.circuit))
    # A run takes padding as the wish for one shape, and then plans its rounds in public.
    options = laying.options.to_json()
    options["pad"] = options["pad"] or f"{read.rows}x{columns}"
    document = _document(read, laying.route, laid.pattern(alphabet, columns), epsilon, options)
    return LaidShape(Certificate(document), epsilon, tape, slots, laying.route)


def shortest_shape(task: Task, tape: Tape, options: Options, mapper: Mapper) -> Shape | LaidShape:
    """The laid shape if it is shorter, and otherwise the search's, which binds faster."""
    laying = Laying.of(_at_random(task), options)
    laid = _laid_shape(task, tape, laying) if laying else None
    if laying and laid and laying.without_search():
        return laid
    rival_columns = laid.pattern.columns if laid else None
    found = find_shape(task, tape, options, mapper, rival_columns)
    return laid if laid and laid.pattern.columns < found.pattern.columns else found
