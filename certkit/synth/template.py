"""A pattern whose shape is found once, and whose angles follow from parameters.

`find_shape` runs the search and returns a `Shape`. `Shape.document` binds values to it, with no
further search.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol

from certkit.circuit.expressions.tape import Tape
from certkit.circuit.expressions.variables import Variable, variables_of, with_angles
from certkit.circuit.reading_error import with_reading_error
from certkit.circuit.refusal import Refusal
from certkit.kernel.errors import InputError
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.operations import TURN
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json, Node
from certkit.solve.interrupts import plain_interrupts
from certkit.work import Mapper

from .angles.alphabets import shortened, whole_error, worst_rounding
from .compiler import Compilation, Options, document_of
from .padding import padded
from .phases import operations_of
from .replay import replayed
from .task import Task

FORMAT = 1

_log = logging.getLogger("certkit")


class Slot(NamedTuple):
    """The place where one variable gate's angle enters the pattern.

    The gate's angle is `factor` times an `entry` of the tape. It adds, with `sign`, to the angle of
    the vertex at `row` and `column`.
    """

    gate: int
    entry: int
    factor: str
    row: int
    column: int
    sign: int


class Scaled(Protocol):
    """A slot of any template: its angle is `factor` times an `entry` of the tape."""

    @property
    def entry(self) -> int: ...

    @property
    def factor(self) -> str: ...


def slot_angles(tape: Tape, slots: Sequence[Scaled], values: Sequence[float]) -> list[float]:
    """Compute each slot's angle in radians from the parameters' values."""
    try:
        entries = tape.run(values)
        numbers = [float(slot.factor) * entries[slot.entry].real() for slot in slots]
    except Refusal as cause:
        raise InputError(f"the angles cannot be computed from these values: {cause}") from None
    if not all(abs(number) <= 1e6 for number in numbers):
        raise InputError("these values give an angle that is larger than the limit of 1e6")
    return numbers


def _with_amounts(pattern: Pattern, amounts: Sequence[tuple[int, int, int]]) -> Pattern:
    """Add to some vertices' angles. Each amount is (row, column, angle in units of 1/TURN turn)."""
    table = list(map(list, pattern.angles))
    alphabet = pattern.alphabet
    for row, column, amount in amounts:
        table[row][column] = (table[row][column] + amount * alphabet // TURN) % alphabet
    return replace(pattern, angles=tuple(map(tuple, table)))


@dataclass(frozen=True)
class Shape:
    """A compiled template: a pattern, and the vertices that its parameters turn.

    `tape` computes the gates' angles from the parameters, and `epsilon` is the error that a binding
    may have.
    """

    at_zero: Certificate  # with the angle 0 in every slot
    epsilon: str | None
    tape: Tape
    slots: Sequence[Slot]

    @cached_property
    def source(self) -> Source:
        return Source.parse(self.at_zero.root)

    @cached_property
    def pattern(self) -> Pattern:
        return self.at_zero.pattern

    @cached_property
    def worst_error(self) -> Fraction:
        """The largest error that a binding can have, whatever its values."""
        return whole_error(self.source) + worst_rounding(len(self.slots), self.source.alphabet)

    @cached_property
    def serves_all_values(self) -> bool:
        """Whether every binding stays within `epsilon`, so that none needs its own estimate."""
        return not self.slots or self.worst_error <= Fraction(self.epsilon or 0)

    def _angles(self, values: Sequence[float]) -> list[str]:
        """Each slot's angle as decimal text."""
        numbers = slot_angles(self.tape, self.slots, values)
        # A fixed gate's word must not serve a slot that happens to have the same angle.
        return [f"{n:.20e}" if repr(n) in self.source.words else repr(n) for n in numbers]

    def _bound_source(self, texts: Sequence[str]) -> Source:
        """The circuit with these angles in its slots. Raises if rounding them costs too much."""
        circuit = with_angles(self.source.circuit, zip((slot.gate for slot in self.slots), texts))
        circuit = with_reading_error(circuit, 0, texts)
        source = replace(self.source, circuit=circuit, epsilon=self.epsilon)
        if not source.inexact_angles and not source.passes:
            return replace(source, epsilon=None)
        if self.epsilon is None:
            raise InputError(
                f"these values give the angle {next(iter(source.inexact_angles))}, which is no "
                f"multiple of {angles.step_name(source.alphabet)}; make the template with --epsilon"
            )
        if self.serves_all_values:
            return source
        error = whole_error(source)
        if error > Fraction(self.epsilon):
            raise InputError(
                f"rounding these values may add up to {angles.rounded_up(error)}, more than "
                f"{self.epsilon}; make the template with a larger --alphabet, or with auto"
            )
        return source

    def document(self, values: Sequence[float]) -> Json:
        """The certificate's fields for these values of the parameters, not yet checked."""
        texts = self._angles(values)
        source = self._bound_source(texts)
        amounts = [
            (slot.row, slot.column, slot.sign * angles.rounded(text, source.alphabet)[0])
            for slot, text in zip(self.slots, texts)
        ]
        # A run takes padding as the wish for one shape, and then plans its rounds in public.
        options = self.at_zero["options"]
        pad = options["pad"] or f"{self.pattern.rows}x{self.pattern.columns}"
        return document_of(source, _with_amounts(self.pattern, amounts), options | {"pad": pad})

    def to_json(self) -> Json:
        return {
            "template": FORMAT,
            "epsilon": self.epsilon,
            "tape": self.tape.to_json(),
            "slots": [slot._asdict() for slot in self.slots],
            "at_zero": self.at_zero.root.value,
        }

    @staticmethod
    def parse(root: Node) -> Shape:
        """Read a template file, and have the kernel check the certificate inside it."""
        root.only("template", "epsilon", "tape", "slots", "at_zero")
        root["at_zero"]["kind"].expect("pattern")
        root["at_zero"].require("circuit" in root["at_zero"], "it holds no circuit")
        epsilon = None if root["epsilon"].value is None else root["epsilon"].text()
        root["epsilon"].require(epsilon is None or angles.decimal(epsilon) > 0, "not positive")
        shape = Shape(Certificate(root["at_zero"].value), epsilon, Tape(), [])
        shape.tape.load(root["tape"])
        slots = [shape._slot(node) for node in root["slots"].items()]
        root["slots"].require(len({s.gate for s in slots}) == len(slots), "a gate is there twice")
        return replace(shape, slots=slots)

    def _slot(self, node: Node) -> Slot:
        """Read one slot of a template file, and check that it points into this shape."""
        node.only(*Slot._fields)
        gates = self.source.circuit.gates
        gate = node["gate"].integer(0, len(gates) - 1)
        node["gate"].require(gates[gate].angle == "0", "that gate is not rz(0)")
        angles.decimal(factor := node["factor"].text())
        node["sign"].require(sign := node["sign"].integer(-1, 1), "expected 1 or -1")
        row = node["row"].integer(0, self.pattern.rows - 1)
        column = node["column"].integer(0, self.pattern.columns - 2)
        return Slot(gate, node["entry"].integer(0, len(self.tape) - 1), factor, row, column, sign)


def find_shape(
    task: Task, tape: Tape, options: Options, mapper: Mapper, rival_columns: int | None = None
) -> Shape:
    """Search for one pattern that serves a circuit at all values of its parameters.

    The search stops early if it is far behind `rival_columns`.
    """
    circuit, epsilon = task.read.circuit, task.epsilon
    source = task.on_alphabet  # with each variable at 0
    variables = variables_of(circuit)
    operations = operations_of(shortened(circuit, source.passes), source.words, source.alphabet)
    compilation = Compilation(source, options, operations)
    with plain_interrupts():
        compilation.search(mapper, rival_columns)
    best = padded(compilation.found, options.padding) if options.padding else compilation.best()
    pattern, vertices = replayed(best, compilation.input, source.alphabet)
    slots, constants = [], []
    for kept, total in compilation.problem.sums.items():
        row, column, sign = vertices[kept]
        constants.append((row, column, sign * total.constant))
        for number, direction in total.signs.items():
            gate, angle = variables[number]
            factor, entry = Variable.parse(angle)
            slots.append(Slot(gate, entry, repr(factor), row, column, sign * direction))
    at_zero = compilation.certificate(pattern=_with_amounts(pattern, constants))
    shape = Shape(at_zero, None if epsilon is None else repr(epsilon), tape, sorted(slots))
    if epsilon is not None and not shape.serves_all_values:
        _log.warning(
            "on this alphabet, rounding may add up to %s; values that exceed the error of %s "
            "will be refused, and `--alphabet auto` would serve them all",
            angles.rounded_up(shape.worst_error), epsilon,
        )  # fmt: skip
    return shape
