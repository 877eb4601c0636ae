"""The input and the output of every search: a `Problem`, and a `Candidate` solution to it.

`earliest_first` and `latest_first` give other gate orders for the same circuit.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.quantum.operations import QUARTER, Operation, phase
from certkit.kernel.quantum.source import Layout

from .conflicts import Conflicts
from .phases import amount_of, is_rotation, rotation_part
from .tableau import SignedTableau, Tableau, dual, words_of

Bits = NDArray[np.uint8]

_MILESTONE = 256  # operations between stored tableaux; fewer trades memory for time


def earliest_first(qubits: int, operations: Sequence[Operation]) -> list[Operation]:
    """The same circuit, sorted by the earliest time at which each operation could run."""
    free, times = [0] * qubits, []
    for name, a, b in operations:
        if name in ("cx", "cz"):
            free[a] = free[b] = max(free[a], free[b]) + 4
        else:
            free[a] += is_rotation((name, a, b))
        times.append(free[a])
    return [operations[i] for i in sorted(range(len(operations)), key=times.__getitem__)]


def latest_first(qubits: int, operations: Sequence[Operation]) -> list[Operation]:
    """The same circuit, sorted by the latest time at which each operation could run."""
    return earliest_first(qubits, operations[::-1])[::-1]


class _Rotation(NamedTuple):
    """A rotation that has survived merging so far, about a signed Pauli on the input."""

    axis: int
    sign: int
    waits_for: int  # the fingerprint of the earlier rotations that anticommute with it


@dataclass
class Sum:
    """The angle of a rotation into which others have merged: signed variables plus a constant."""

    signs: dict[int, int]  # by variable
    constant: int = 0


class Problem:
    """A circuit as a list of Pauli rotations and a final Clifford, for a search to lay out.

    Two rotations about one axis are merged if none between them anticommutes with it.

    Attributes:
        start: The pattern's first column.
        entry, exit: Each qubit's row at the input and at the output, or None for a free choice.
        operations: The circuit after merging.
        rotations: Each rotation's axis, as a Pauli on the input, in the circuit's order.
        positions, signs: Each rotation's index in `operations`, and the sign of its axis.
        waits_for: For each rotation, a fingerprint of those that must fire first; 0 for none.
        last: The tableau of the final Clifford.
        sums: By variable, what has merged into it.
    """

    def __init__(
        self, qubits: int, operations: Sequence[Operation], start: int, entry: Layout, exit_: Layout
    ) -> None:
        self.qubits, self.start, self.entry, self.exit = qubits, start, entry, exit_
        self.operations = list(operations)
        self.last = SignedTableau(range(qubits))
        self.sums = {n: Sum({n: 1}) for name, _, n in operations if name == "v"}
        self._kept: dict[int, _Rotation] = {}  # by position
        self._merge_all()
        self.positions = list(self._kept)  # of each rotation in `operations`
        self.rotations = [rotation.axis for rotation in self._kept.values()]
        self.signs = [rotation.sign for rotation in self._kept.values()]
        self.waits_for = [rotation.waits_for for rotation in self._kept.values()]
        self._kept.clear()

    @cached_property
    def words(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The rotations' axes and their duals, as the hot loops take them."""
        duals = [dual(axis, self.qubits) for axis in self.rotations]
        return words_of(self.rotations, self.qubits), words_of(duals, self.qubits)

    @cached_property
    def _milestones(self) -> list[Tableau]:
        """The circuit's tableau at regular positions, so that `moved` can skip ahead."""
        tableaux = [Tableau(range(self.qubits))]
        for position in range(_MILESTONE, len(self.operations) + 1, _MILESTONE):
            tableaux.append(tableaux[-1].copy())
            tableaux[-1].apply(self.operations[position - _MILESTONE : position])
        return tableaux

    def moved(self, tableau: Tableau, position: int, to: int) -> Tableau:
        """Advance the circuit's tableau from `position` to `to`. The one given may be changed."""
        if to - position > _MILESTONE:
            tableau = self._milestones[to // _MILESTONE].copy()
            position = to - to % _MILESTONE
        tableau.apply(self.operations[position:to])
        return tableau

    def _merge_all(self) -> None:
        """Walk the circuit once, merging each rotation into an earlier one where it can."""
        kept, conflicts = self._kept, Conflicts(self.qubits)
        copies = defaultdict[int, list[int]](list)
        for position, operation in enumerate(self.operations):
            if is_rotation(operation):
                axis, sign = self.last.z[operation[1]], self.last.z_sign[operation[1]]
                same, waits_for = copies[axis], conflicts.of(axis)
                # What a rotation waits for cannot merge away, so a change means a later conflict.
                if same and kept[same[-1]].waits_for == waits_for:
                    self._merge(same[-1], position, 1 if kept[same[-1]].sign == sign else -1)
                    if not is_rotation(self.operations[same[-1]]):
                        conflicts.toggle(same[-1], axis)
                        del kept[same.pop()]
                if is_rotation(self.operations[position]):
                    same.append(position)
                    conflicts.toggle(position, axis)
                    kept[position] = _Rotation(axis, sign, waits_for)
            self.last.apply([self.operations[position]])

    def _add(self, position: int, amount: int) -> None:
        operation = self.operations[position]
        self.operations[position] = phase(operation[1], amount_of(operation) + amount)

    def _merge(self, earlier: int, later: int, direction: int) -> None:
        """Add two rotations about one axis, of the same sign if `direction` is 1 and else opposite.

        The rotation stays at a variable, or else at the earlier place. Only the later place's
        Clifford part changes, so the axes between them stand.
        """
        first, second = self.operations[earlier], self.operations[later]
        if first[0] == second[0] == "v":
            into, other = self.sums[first[2]], self.sums.pop(second[2])
            into.signs |= {number: direction * sign for number, sign in other.signs.items()}
            into.constant += direction * other.constant
            self.operations[later] = phase(second[1], 0)
        elif "v" in (first[0], second[0]):
            variable, place = (first, later) if first[0] == "v" else (second, earlier)
            size = rotation_part(self.operations[place])
            self.sums[variable[2]].constant += direction * size
            self._add(place, -size)
        else:
            size = rotation_part(first)
            change = (size + direction * amount_of(second)) % QUARTER - size
            self._add(earlier, change)
            self._add(later, -direction * change)


@dataclass(frozen=True)
class Candidate:
    """A pattern, or the beginning of one, reduced to the choices that a search makes.

    `entry[qubit]` is a starting row, and `bits[column, row]` says whether that vertex applies S.
    Signs are left out. Firing a rotation never costs anything, so each fires at its first chance
    and is not stored.
    """

    problem: Problem
    entry: tuple[int, ...]
    bits: Bits = field(compare=False)
    landmark: tuple[int, Tableau] | None = field(default=None, compare=False)  # a column's tableau

    @staticmethod
    def empty(problem: Problem, entry: Sequence[int]) -> Candidate:
        """A candidate with no measured column yet."""
        return Candidate(problem, tuple(entry), np.zeros((0, problem.qubits), np.uint8))

    @property
    def columns(self) -> int:
        return len(self.bits) + 1

    def tableau_at(self, column: int) -> Tableau:
        """The tableau in a column, after its rungs."""
        first = 0
        tableau = Tableau(self.entry)
        start = self.problem.start
        tableau.cross_rungs(start)
        if self.landmark and self.landmark[0] <= column:
            first, tableau = self.landmark[0], self.landmark[1].copy()
        for index, bits in enumerate(self.bits[first:column].tolist(), start + first + 1):
            tableau.advance(bits, index)
        return tableau

    def marked(self) -> Candidate:
        """A copy that remembers its last tableau, to spare longer ones a walk from column 0."""
        return replace(self, landmark=(len(self.bits), self.tableau_at(len(self.bits))))

    def with_zeros(self, columns: int) -> Candidate:
        """A copy followed by so many columns with no S."""
        return self.with_bits(self.bits, np.zeros((columns, len(self.entry)), np.uint8))

    def with_bits(self, *pieces: Bits | Sequence[Sequence[int]]) -> Candidate:
        """A copy whose bits are these pieces, each [column, row], joined end to end."""
        shaped = [np.array(piece, np.uint8).reshape(-1, len(self.entry)) for piece in pieces]
        bits = np.concatenate(shaped)
        known = self.landmark[0] if self.landmark else 0
        holds = np.array_equal(bits[:known], self.bits[:known])
        return Candidate(self.problem, self.entry, bits, self.landmark if holds else None)
