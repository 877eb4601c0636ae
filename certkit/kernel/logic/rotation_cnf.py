"""The formula "some pattern of the rotation family has one of these lengths".

Signs are left out: they are chosen afterwards and cost no column. A Pauli is then a vector of
2n bits, x below z. Write Z[c][r] for the Pauli that row r's Z stands for in column c, and
Z[-1][r] for its X at the start. A column's rungs, S bit s and Hadamard give

    Z[c+1][r] = Z[c-1][r] + s[c][r] Z[c][r] + Z[c][the row across r's rung].

An odd angle at (r, c) fires a rotation about Z[c][r], and leaves s free.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..quantum.geometry import rungs
from ..quantum.operations import Operation
from ..quantum.rotation_form import Pauli, RotationForm
from .cnf import Cnf, require_size

Wire = tuple[int, int]  # the Paulis that a wire's X and Z stand for
Layout = Sequence[int] | None  # the row of each qubit; None leaves the choice to the solver


@dataclass(frozen=True)
class Goal:
    """Start from `first`, meet the rotations' axes, and end in `last`."""

    first: Sequence[Wire]
    rotations: Sequence[int]
    last: Sequence[Wire]

    @staticmethod
    def of(qubits: int, operations: Sequence[Operation]) -> Goal:
        def vector(pauli: Pauli) -> int:
            return pauli[0] | pauli[1] << qubits

        def wires(form: RotationForm) -> list[Wire]:
            return [(vector(x), vector(z)) for x, z in zip(form.x, form.z)]

        form = RotationForm(qubits, operations)
        return Goal(wires(RotationForm(qubits)), list(map(vector, form.rotations)), wires(form))

    def anticommute(self, i: int, j: int) -> bool:
        n, a, b = len(self.first), self.rotations[i], self.rotations[j]
        return (a & b >> n ^ b & a >> n).bit_count() % 2 == 1


class RotationCnf(Cnf):
    def __init__(
        self, goal: Goal, start: int, lengths: Sequence[int], entry: Layout, exit_: Layout
    ) -> None:
        super().__init__()
        self.goal, self.start, self.rows = goal, start, len(goal.first)
        rows, count, columns = self.rows, len(goal.rotations), max(lengths)
        placements = rows**3 * (5 * (entry is None) + 7 * len(lengths) * (exit_ is None))
        require_size(columns * (rows * rows * (24 + 2 * count) + count * count) + placements)
        self.s = [self.vector(rows) for _ in range(columns - 1)]
        self.z = {c: [self.vector(2 * rows) for _ in range(rows)] for c in range(-1, columns)}
        self.ends = dict(zip(lengths, self.vector(len(lengths))))
        self.add(*self.ends.values())
        self.entry, self.exit = self._placement(entry), self._placement(exit_)
        for qubit, row in self.entry:
            self.equals(self.z[-1][row], goal.first[qubit][0], self.entry[qubit, row])
            self.equals(self.z[0][row], goal.first[qubit][1], self.entry[qubit, row])
        for column in range(columns - 1):
            self._step(column)
        self.done: list[list[int]] = []  # done[j][c]: rotation j has fired before column c
        for index in range(count):
            self._rotation(index, columns)
        for length, chosen in self.ends.items():
            self._end(length - 1, chosen)

    def _placement(self, layout: Layout) -> dict[tuple[int, int], int]:
        """A variable for each (qubit, row) that the layout allows."""
        wires = range(self.rows)
        allowed = [wires if layout is None else [layout[qubit]] for qubit in wires]
        placed = {(qubit, row): self.variable() for qubit in wires for row in allowed[qubit]}
        for wire in wires:
            self.exactly_one([placed[wire, row] for row in allowed[wire]])
            self.add(*(placed[qubit, wire] for qubit in wires if (qubit, wire) in placed))
        return placed

    def _x_terms(self, column: int, row: int) -> list[list[int]]:
        """The vectors that add up to the row's X after the column's rungs."""
        upper = rungs(self.rows, self.start + column)
        across = [row + 1] if row in upper else [row - 1] if row - 1 in upper else []
        return [self.z[column - 1][row], *(self.z[column][other] for other in across)]

    def _step(self, column: int) -> None:
        for row, s in enumerate(self.s[column]):
            terms = self._x_terms(column, row)
            for current, *others in zip(self.z[column][row], self.z[column + 1][row], *terms):
                self.parity(others, 0, -s)
                self.parity(others, 0, -current)
                self.parity(others, 1, s, current)

    def _rotation(self, index: int, columns: int) -> None:
        axis, done = self.goal.rotations[index], self.vector(columns)
        earlier = [self.done[i] for i in range(index) if self.goal.anticommute(i, index)]
        self.done.append(done)
        self.add(-done[0])
        for column in range(columns - 1):
            meets = self.vector(self.rows)
            for bits, met in zip(self.z[column], meets):
                self.equals(bits, axis, met)
            self.add(-done[column + 1], done[column], *meets)
            self.add(-done[column], done[column + 1])
            for other in earlier:
                self.add(-done[column + 1], other[column])

    def _end(self, column: int, chosen: int) -> None:
        for done in self.done:
            self.add(-chosen, done[column])
        for (qubit, row), placed in self.exit.items():
            x, z = self.goal.last[qubit]
            for index, terms in enumerate(zip(*self._x_terms(column, row))):
                self.parity(terms, x >> index & 1, chosen, placed)
                self.parity([self.z[column][row][index]], z >> index & 1, chosen, placed)
