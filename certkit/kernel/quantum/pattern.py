"""A brickwork pattern, and what it means for one to implement a circuit.

`Pattern.parse` reads one, and `Pattern.residue` gives the operations that must reduce to its frame.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain

from .. import limits
from ..errors import require
from ..store.document import Json, Node
from .angles import ALPHABETS, radians
from .circuit import Circuit, Gate
from .geometry import rungs
from .operations import TURN, Operation, hadamards, inverse, moved, pauli, phase, relabelled

Bits = tuple[int, ...]
Frame = tuple[Bits, Bits]  # x and z, a bit a row

INPUTS = ("zero", "quantum")
_PHASES = ("", "t", "s", "s t", "z", "z t", "sdg", "tdg")


def input_layer(qubits: int, input_mode: str) -> list[Operation]:
    """Return the gates put before a circuit: H on every qubit for "zero" input, and else none.

    A circuit starts in |0>, and the brickwork in |+>.
    """
    return hadamards((1 << qubits) - 1 if input_mode == "zero" else 0)


def alphabet_of(node: Node) -> int:
    """Return the alphabet that a stored pattern names, or 8 if it names none."""
    if "alphabet" not in node:
        return 8
    alphabet = node["alphabet"].integer(8, TURN)
    node["alphabet"].require(alphabet in ALPHABETS, "expected a power of two")
    return alphabet


@dataclass(frozen=True)
class Pattern:
    """The angles of a brickwork, and where its qubits enter and leave.

    Args:
        angles: By row and measured column. k means 2 pi k / alphabet.
        start, input, alphabet: As in `compile`.
        frame: The bits (x, z) of the Paulis on its output rows.
        layout_input, layout_output: The row of each qubit.

    Attributes:
        rows, columns: The last column is the output, and has no angles.
        to_json(): As a certificate holds it.

    >>> certkit.load("proofs/patterns/bell.cert.json").pattern.columns
    5
    """

    angles: tuple[Bits, ...]
    start: int
    input: str
    frame: Frame
    layout_input: Bits
    layout_output: Bits
    alphabet: int = 8

    @property
    def rows(self) -> int:
        return len(self.angles)

    @property
    def columns(self) -> int:
        return len(self.angles[0]) + 1

    @property
    def rotation_vertices(self) -> int:
        """The number of vertices whose angle is no multiple of pi/2."""
        return sum(4 * k % self.alphabet != 0 for row in self.angles for k in row)

    def on_alphabet(self, alphabet: int) -> Pattern:
        """Return the same pattern on another alphabet, which must have all of its angles."""
        table = tuple(tuple(k * alphabet // self.alphabet for k in row) for row in self.angles)
        return replace(self, angles=table, alphabet=alphabet)

    @staticmethod
    def parse(node: Node, any_alphabet: bool = False) -> Pattern:
        """Read a stored pattern. It may name an alphabet only if `any_alphabet` is set."""
        fields = "rows", "columns", "start", "input", "angles", "frame", "layout"
        node.only(*fields, *(["alphabet"] if any_alphabet else []))
        alphabet = alphabet_of(node)
        rows = node["rows"].integer(1, limits.QUBITS)
        columns = node["columns"].integer(1, limits.VERTICES // rows)
        table = node["angles"].items(rows)
        angles = tuple(row.integers(0, alphabet - 1, columns - 1) for row in table)
        node["frame"].only("x", "z")
        node["layout"].only("input", "output")
        layouts = [node["layout"][end].integers(0, rows - 1, rows) for end in ("input", "output")]
        node["layout"].require(all(len(set(end)) == rows for end in layouts), "not a permutation")
        return Pattern(
            angles,
            start=node["start"].integer(0, limits.START),
            input=node["input"].choice(INPUTS),
            frame=(
                node["frame"]["x"].integers(0, 1, rows),
                node["frame"]["z"].integers(0, 1, rows),
            ),
            layout_input=layouts[0],
            layout_output=layouts[1],
            alphabet=alphabet,
        )

    def to_json(self) -> Json:
        return {
            "rows": self.rows,
            "columns": self.columns,
            "start": self.start,
            "input": self.input,
            **({} if self.alphabet == 8 else {"alphabet": self.alphabet}),
            "angles": [list(row) for row in self.angles],
            "frame": {"x": list(self.frame[0]), "z": list(self.frame[1])},
            "layout": {"input": list(self.layout_input), "output": list(self.layout_output)},
        }

    @property
    def in_place(self) -> bool:
        """Whether qubit i is on row i at both ends."""
        return self.layout_input == self.layout_output == tuple(range(self.rows))

    def operations(self) -> Iterator[Operation]:
        """Yield the operations that the pattern applies to its rows when every outcome is 0."""
        for column, angles in enumerate([*zip(*self.angles), ()]):
            for row in rungs(self.rows, self.start + column):
                yield "cz", row, row + 1
            for row, k in enumerate(angles):
                if k:
                    yield phase(row, -k, self.alphabet)
                yield "h", row, 0

    def residue(self, circuit: Sequence[Operation]) -> Iterator[Operation]:
        """Yield the circuit's inverse and then the pattern, with the qubits moved between them.

        If the pattern implements the circuit, these operations multiply to its Pauli frame.
        """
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
        gates = chain.from_iterable(map(cache(gates_of), relabelled(on_rows, qubit_on)))
        return Circuit(self.rows, tuple(gates), tuple(range(self.rows)), name)


def gates_of(operation: Operation) -> list[Gate]:
    """Write one operation as the gates of a stored circuit."""
    kind, first, second = operation
    if kind == "p":
        return [Gate(name, (first,)) for name in _PHASES[second].split()]
    if kind == "r":
        return [Gate("rz", (first,), radians(second, TURN))]
    return [Gate(kind, (first, second) if kind in ("cx", "cz") else (first,))]
