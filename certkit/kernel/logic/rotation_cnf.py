"""The formula "some pattern of the rotation family has one of these lengths".

Signs are left out: they are chosen afterwards and cost no column. A Pauli is then a vector of
2n bits, x below z. Write Z[c][r] for the Pauli that row r's Z stands for in column c, and
Z[-1][r] for its X at the start. A column's rungs, S bit s and Hadamard give

    Z[c+1][r] = Z[c-1][r] + s[c][r] Z[c][r] + Z[c][the row across r's rung].

An odd angle at (r, c) fires a rotation about Z[c][r], and leaves s free.

`Goal.of` reduces a circuit to what a pattern must do, and `RotationCnf` is the formula.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import comb

from ..errors import require
from ..quantum.geometry import rungs
from ..quantum.operations import Operation
from ..quantum.rotation_form import Pauli, RotationForm
from ..quantum.source import Layout
from .cnf import Cnf, require_size

Wire = tuple[int, int]  # the Paulis that a wire's X and Z stand for


def anticommute(a: int, b: int, qubits: int) -> bool:
    """Whether two Paulis anticommute. Each is a bit vector with x below z."""
    return (a & b >> qubits ^ b & a >> qubits).bit_count() % 2 == 1


@dataclass(frozen=True)
class Goal:
    """What a pattern must do to implement a circuit, with signs left out.

    It starts from the wires `first`, meets the axis of each rotation, and ends in the wires `last`.
    """

    first: Sequence[Wire]
    rotations: Sequence[int]
    last: Sequence[Wire]

    @staticmethod
    def of(qubits: int, operations: Sequence[Operation]) -> Goal:
        """Return the goal of a circuit, from its rotation form."""

        def vector(pauli: Pauli) -> int:
            return pauli[0] | pauli[1] << qubits

        def wires(form: RotationForm) -> list[Wire]:
            return [(vector(x), vector(z)) for x, z in zip(form.x, form.z)]

        form = RotationForm(qubits, operations)
        return Goal(wires(RotationForm(qubits)), list(map(vector, form.rotations)), wires(form))

    def anticommute(self, i: int, j: int) -> bool:
        return anticommute(self.rotations[i], self.rotations[j], len(self.first))

    def require_link(self, earlier: int, later: int) -> None:
        """Reject a link of a chain unless `later` follows `earlier` and anticommutes with it."""
        valid = earlier < later and self.anticommute(earlier, later)
        require(valid, f"rotation {later} need not wait for rotation {earlier}")

    @cached_property
    def earlier(self) -> list[list[int]]:
        """For each rotation, those before it that it anticommutes with."""
        indices = range(len(self.rotations))
        return [[i for i in indices[:j] if self.anticommute(i, j)] for j in indices]


class RotationCnf(Cnf):
    """The formula "some pattern from column `start`, of one of these lengths, meets the goal".

    `entry` and `exit_` give each qubit's row at the two ends, or are None to leave it open. The
    variables `s` and `z` are those of the module's recurrence, and `ends` chooses the length.
    """

    def __init__(
        self, goal: Goal, start: int, lengths: Sequence[int], entry: Layout, exit_: Layout
    ) -> None:
        super().__init__()
        self.goal = goal
        self.start = start
        self.rows = len(goal.first)
        rows = self.rows
        count = len(goal.rotations)
        columns = max(lengths)
        placements = rows**3 * (5 * (entry is None) + 7 * len(lengths) * (exit_ is None))
        require_size(columns * (rows * rows * (24 + 2 * count) + count * count) + placements)
        self.s = [self.vector(rows) for _ in range(columns - 1)]
        self.z = {c: [self.vector(2 * rows) for _ in range(rows)] for c in range(-1, columns)}
        self.ends = dict(zip(lengths, self.vector(len(lengths))))
        self.add(*self.ends.values())
        self.entry, self.exit = self._placement(entry), self._placement(exit_)
        self.defer(len(self.entry), 4 * rows, partial(self._begin, list(self.entry)))
        for column in range(columns - 1):
            for row in range(rows):
                size = 6 * rows << len(self._x_terms(column, row))
                self.defer(1, size, partial(self._step, column, row))
        self.done: list[range] = []  # done[j][c]: rotation j has fired before column c
        for index, earlier in enumerate(goal.earlier):
            self.done.append(self.vector(columns))
            self.add(-self.done[index][0])
            firing = partial(self._firing, index, self.vector((columns - 1) * rows))
            self.defer(columns - 1, 2 * rows * rows + 2 + len(earlier), firing)
        self._conclude()

    def _conclude(self) -> None:
        """Require that, at the chosen length, all rotations have fired and the wires match."""
        rows, count = self.rows, len(self.done)
        for length, chosen in self.ends.items():
            self.defer(1, count, partial(self._all_fired, length - 1, chosen))
            for qubit, row in self.exit:
                size = 2 * rows * (len(self._x_terms(length - 1, row)) + 1)
                self.defer(1, size, partial(self._end, length - 1, chosen, qubit, row))

    def _placement(self, layout: Layout) -> dict[tuple[int, int], int]:
        """A variable for each (qubit, row) that the layout allows."""
        wires = range(self.rows)
        allowed = [wires if layout is None else [layout[qubit]] for qubit in wires]
        placed = {(qubit, row): self.variable() for qubit in wires for row in allowed[qubit]}

        def one_each(cnf: Cnf, wire: int) -> None:
            cnf.exactly_one([placed[wire, row] for row in allowed[wire]])
            cnf.add(*(placed[qubit, wire] for qubit in wires if (qubit, wire) in placed))

        self.defer(self.rows, 2 + comb(len(allowed[0]), 2), one_each)
        return placed

    def _x_terms(self, column: int, row: int) -> list[range]:
        """The vectors that add up to the row's X after the column's rungs."""
        upper = rungs(self.rows, self.start + column)
        across = []
        if row in upper:
            across = [row + 1]
        elif row - 1 in upper:
            across = [row - 1]
        return [self.z[column - 1][row], *(self.z[column][other] for other in across)]

    def _begin(self, places: Sequence[tuple[int, int]], cnf: Cnf, part: int) -> None:
        """Add the clauses that give a row a qubit's first X and Z, if the qubit enters there."""
        qubit, row = places[part]
        cnf.equals(self.z[-1][row], self.goal.first[qubit][0], self.entry[qubit, row])
        cnf.equals(self.z[0][row], self.goal.first[qubit][1], self.entry[qubit, row])

    def _step(self, column: int, row: int, cnf: Cnf, _: int) -> None:
        """Add the clauses of the recurrence that takes one row's Z to the next column."""
        s, terms = self.s[column][row], self._x_terms(column, row)
        for current, *others in zip(self.z[column][row], self.z[column + 1][row], *terms):
            cnf.parity(others, 0, -s)
            cnf.parity(others, 0, -current)
            cnf.parity(others, 1, s, current)

    def _firing(self, index: int, on_axis: range, cnf: Cnf, column: int) -> None:
        """Add the clauses for a rotation to fire in a column: on its axis, and in order."""
        done, meets = self.done[index], on_axis[column * self.rows :][: self.rows]
        for bits, met in zip(self.z[column], meets):
            cnf.equals(bits, self.goal.rotations[index], met)
        cnf.add(-done[column + 1], done[column], *meets)
        cnf.add(-done[column], done[column + 1])
        for other in self.goal.earlier[index]:
            cnf.add(-done[column + 1], self.done[other][column])

    def _all_fired(self, column: int, chosen: int, cnf: Cnf, _: int) -> None:
        """Add the clauses that every rotation has fired before this column, if it is the last."""
        for done in self.done:
            cnf.add(-chosen, done[column])

    def _end(self, column: int, chosen: int, qubit: int, row: int, cnf: Cnf, _: int) -> None:
        """Add the clauses that give a row a qubit's last X and Z, if the qubit leaves there."""
        (x, z), placed = self.goal.last[qubit], self.exit[qubit, row]
        for index, terms in enumerate(zip(*self._x_terms(column, row))):
            cnf.parity(terms, x >> index & 1, chosen, placed)
            cnf.parity([self.z[column][row][index]], z >> index & 1, chosen, placed)
