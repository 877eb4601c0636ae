"""A brickwork pattern, and what it means for one to implement a circuit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain

from .. import limits
from ..errors import require
from ..store.document import Json, Node
from .circuit import Circuit, Gate
from .geometry import rungs
from .operations import Operation, hadamards, inverse, moved, pauli, relabelled

Bits = tuple[int, ...]
Frame = tuple[Bits, Bits]  # x and z, a bit a row

INPUTS = ("zero", "quantum")
_PHASES = ("", "t", "s", "s t", "z", "z t", "sdg", "tdg")


def input_layer(qubits: int, input_mode: str) -> list[Operation]:
    """G: a circuit starts in |0> and the brickwork in |+>, so "zero" puts H before the circuit."""
    return hadamards((1 << qubits) - 1 if input_mode == "zero" else 0)


@dataclass(frozen=True)
class Pattern:
    """`angles[row][column]` is k for k pi/4; qubit i enters on row `layout_input[i]`."""

    angles: tuple[Bits, ...]
    start: int
    input: str
    frame: Frame
    layout_input: Bits
    layout_output: Bits

    @property
    def rows(self) -> int:
        return len(self.angles)

    @property
    def columns(self) -> int:
        return len(self.angles[0]) + 1

    @staticmethod
    def parse(node: Node) -> Pattern:
        node.only("rows", "columns", "start", "input", "angles", "frame", "layout")
        rows = node["rows"].integer(1, limits.QUBITS)
        columns = node["columns"].integer(1, limits.VERTICES // rows)
        angles = tuple(row.integers(0, 7, columns - 1) for row in node["angles"].items(rows))
        node["frame"].only("x", "z")
        node["layout"].only("input", "output")
        layouts = [node["layout"][end].integers(0, rows - 1, rows) for end in ("input", "output")]
        node["layout"].require(all(len(set(end)) == rows for end in layouts), "not a permutation")
        return Pattern(
            angles,
            node["start"].integer(0, limits.START),
            node["input"].choice(INPUTS),
            (node["frame"]["x"].integers(0, 1, rows), node["frame"]["z"].integers(0, 1, rows)),
            *layouts,
        )

    def to_json(self) -> Json:
        return {
            "rows": self.rows,
            "columns": self.columns,
            "start": self.start,
            "input": self.input,
            "angles": [list(row) for row in self.angles],
            "frame": {"x": list(self.frame[0]), "z": list(self.frame[1])},
            "layout": {"input": list(self.layout_input), "output": list(self.layout_output)},
        }

    @property
    def in_place(self) -> bool:
        """Whether qubit i is on row i at both ends."""
        return self.layout_input == self.layout_output == tuple(range(self.rows))

    def operations(self) -> Iterator[Operation]:
        """The zero-branch map, on rows."""
        for column, angles in enumerate([*zip(*self.angles), ()]):
            for row in rungs(self.rows, self.start + column):
                yield "cz", row, row + 1
            for row, k in enumerate(angles):
                if k:
                    yield "p", row, 8 - k
                yield "h", row, 0

    def residue(self, circuit: Sequence[Operation]) -> Iterator[Operation]:
        """The circuit undone, then the pattern: the frame, if the pattern implements it."""
        undone = inverse([*input_layer(self.rows, self.input), *circuit])
        yield from relabelled(undone, self.layout_output)
        yield from moved(self.layout_output, self.layout_input)
        yield from self.operations()

    def as_circuit(self, name: str) -> Circuit:
        """The circuit that this pattern implements."""
        most = limits.ORIGINAL_VERTICES
        require(self.rows * self.columns <= most, f"past the limit of {most:,} vertices")
        qubit_on = sorted(range(self.rows), key=self.layout_input.__getitem__)
        on_rows = chain(
            input_layer(self.rows, self.input),
            self.operations(),
            pauli(*self.frame),
            moved(self.layout_output, self.layout_input),
        )
        gates = chain.from_iterable(map(cache(_gates), relabelled(on_rows, qubit_on)))
        return Circuit(self.rows, tuple(gates), tuple(range(self.rows)), name)


def _gates(operation: Operation) -> list[Gate]:
    kind, first, second = operation
    if kind == "p":
        return [Gate(phase, (first,)) for phase in _PHASES[second].split()]
    return [Gate(kind, (first, second) if kind in ("cx", "cz") else (first,))]
