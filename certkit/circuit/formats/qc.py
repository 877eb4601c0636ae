"""Read the .qc format of the T-count literature: named wires, subcircuits, and one gate a line.

The entry point is `read_qc`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from qiskit.circuit.library import XGate

from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit

from ..alphabet_hints import Call
from ..deferral.builder import Builder
from ..gates.unitaries import Unitary
from ..reading import NO_SECOND_READER
from ..refusal import TOO_MANY_GATES, Refusal, require_width
from ..steps import Step, moved
from ..text import Text

_ONE_WIRE = {"h": "h", "y": "y", "t": "t", "t*": "tdg"}
_ONE_WIRE |= {"s": "s", "p": "s", "s*": "sdg", "p*": "sdg"}
# The number of wires that each name takes, or None for any number
_FLIPS = {"x": None, "tof": None, "not": None, "cnot": 2} | {f"t{n}": n for n in range(1, 33)}
_SIGNS = {"z": None, "z*": None, "zd": None, "cz": 2, "ccz": 3}
_MOST_WIRES = 32  # of one gate
_BEGIN = re.compile(r"begin(?:\s+([^\s(]+)\s*\(([^()]*)\))?", re.IGNORECASE)


class _Subcircuit(NamedTuple):
    """A block from BEGIN to END: the number of each named wire, and its steps so far."""

    wires: dict[str, int]
    steps: list[Step]


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _numbered(names: Sequence[str]) -> dict[str, int]:
    """Number wire names in their order, and refuse a name that repeats."""
    require_width(len(names), 0)
    if len(set(names)) < len(names):
        raise Refusal("a wire is named twice")
    return {name: index for index, name in enumerate(names)}


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    """Yield each statement with its line number, without comments."""
    for number, line in enumerate(text.content.split("\n"), 1):
        for part in line.partition("#")[0].split(";"):
            if part.strip():
                yield number, part.strip()


class _Reader:
    """Reads a .qc file one statement at a time, and feeds its main block to a builder."""

    def __init__(self, builder: Builder) -> None:
        self._builder, self._wires = builder, dict[str, int]()
        self._blocks: dict[str, _Subcircuit] = {}
        self._open: tuple[str, _Subcircuit] | None = None  # the main block has no name
        self._controlled_x = cache(self._many_controlled_x)
        self._held, self.ended = 0, False

    def _many_controlled_x(self, wires: int) -> list[Step]:
        if wires <= 3:
            return [Step(("x", "cx", "ccx")[wires - 1], tuple(range(wires)))]
        if wires > _MOST_WIRES:
            raise Refusal(f"a gate is past the limit of {_MOST_WIRES} wires")
        return self._builder.unroller.of_gate(XGate().control(wires - 1))

    def _gate(self, name: str, wires: int) -> list[Step]:
        """Make the steps of a named gate or subcircuit on this many wires, the target last."""
        lower, last = name.lower(), (wires - 1,)
        if name in self._blocks and len(self._blocks[name].wires) == wires:
            return self._blocks[name].steps
        if lower in _ONE_WIRE and wires == 1:
            return [Step(_ONE_WIRE[lower], (0,))]
        if lower == "h" and wires > 1:  # H is X in another basis
            into, back = ([Step(g, last) for g in each.split()] for each in ("s h t", "tdg h sdg"))
            return [*into, *self._controlled_x(wires), *back]
        if lower in _ONE_WIRE and 1 < wires <= _MOST_WIRES:
            controlled = Unitary.known(_ONE_WIRE[lower], ()).controlled([True] * (wires - 1))
            return self._builder.unroller.of_unitary(controlled)
        if lower == "swap" and wires == 2:
            return [Step("swap", (0, 1))]
        if wires and _FLIPS.get(lower, 0) in (None, wires):
            return self._controlled_x(wires)
        if wires and _SIGNS.get(lower, 0) in (None, wires):
            if wires <= 3:
                return [Step(("z", "cz", "ccz")[wires - 1], tuple(range(wires)))]
            return [Step("h", last), *self._controlled_x(wires), Step("h", last)]
        raise Refusal(f"{name[:40]!r} on {wires} wire(s) is no gate of the .qc format")

    def _call(self, line: str, block: _Subcircuit, place: str) -> None:
        """Add one gate line to a block. `name^3` repeats the gate, and `a'` negates a control."""
        head, *operands = _names(line) or [line]
        name, _, power = head.partition("^")
        if power and not re.fullmatch("[0-9]{1,9}", power):
            raise Refusal(f"the repeat count {power[:40]!r} is not a number")
        names = [operand.removesuffix("'") for operand in operands]
        steps = self._gate(name, len(names))
        wires = _numbered(names)
        for wire in wires:
            if wire not in block.wires:
                raise Refusal(f"the wire {wire[:40]!r} is not declared")
        negated = [Step("x", (i,)) for i, operand in enumerate(operands) if operand.endswith("'")]
        controlled = name not in self._blocks and name.lower() in _FLIPS | _SIGNS | _ONE_WIRE
        if negated and (not controlled or operands[-1].endswith("'")):
            raise Refusal("only a control can be negated")
        self._held += len(steps) * int(power or 1) + 2 * len(negated)
        if self._held > 2 * limits.GATES:
            raise Refusal(TOO_MANY_GATES)
        steps = negated + steps * int(power or 1) + negated
        on = [block.wires[n] for n in names]
        if block.wires is self._wires:
            self._builder.apply(steps, on, Call(place, name))
        else:
            block.steps.extend(moved(steps, on))

    def _header(self, line: str) -> None:
        """Read a line outside any block, such as the `.v` that names the wires."""
        keyword, *names = _names(line.lower()[:3] + line[3:]) or [line]
        if keyword == ".v" and not self._wires:
            self._wires = _numbered(names)
            self._builder.declare(len(names))
        elif keyword == ".c" and set(names) - {"0"}:
            raise Refusal("a constant other than 0 is not supported; start the wire with an X")
        elif keyword in (".i", ".o"):
            for name in names:
                if name not in self._wires:
                    raise Refusal(f"the wire {name[:40]!r} is not in the .v line")
        elif keyword not in (".c", ".ol"):
            raise Refusal(f"expected one .v line, then .i, .o or BEGIN, not {line[:40]!r}")

    def read(self, line: str, place: str) -> None:
        """Read the next statement: a header line, BEGIN, END or a gate."""
        if self.ended:
            raise Refusal("text follows the last END")
        if self._open is None and (begin := _BEGIN.fullmatch(line)):
            wires = _numbered(_names(begin[2])) if begin[1] else self._wires
            self._open = begin[1] or "", _Subcircuit(wires, [])
        elif self._open is None:
            self._header(line)
        elif re.fullmatch(r"end(\s+\S+)?", line, re.IGNORECASE):
            name, block = self._open
            self._blocks[name] = block
            self._open, self.ended = None, not name
        else:
            self._call(line, self._open[1], place)


def read_qc(text: Text, builder: Builder) -> Circuit:
    """Read a .qc file into a gate list.

    Every wire starts in |0> and is measured, whatever .i and .o list.
    """
    reader, place = _Reader(builder), text.path
    try:
        for number, line in _lines(text):
            place = f"{text.path}:{number}"
            reader.read(line, place)
        if not reader.ended:
            raise Refusal("the file ends before the main block's END")
        return replace(builder.finish(None, text.name, []), confirmation=NO_SECOND_READER)
    except Refusal as cause:
        raise InputError(f"{place}: {cause}") from None
