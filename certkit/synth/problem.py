"""A circuit in rotation form, with the options that every search has to respect."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.logic.rotation_cnf import Layout
from certkit.kernel.quantum.operations import Operation

from .frame import Frame, SignedFrame, anticommute

Bits = NDArray[np.uint8]


def earliest_first(qubits: int, operations: Sequence[Operation]) -> list[Operation]:
    """The same circuit, sorted by the earliest time at which each operation could run."""
    free, times = [0] * qubits, []
    for name, a, b in operations:
        if name in ("cx", "cz"):
            free[a] = free[b] = max(free[a], free[b]) + 4
        elif name == "p":
            free[a] += b & 1
        times.append(free[a])
    return [operations[i] for i in sorted(range(len(operations)), key=times.__getitem__)]


def latest_first(qubits: int, operations: Sequence[Operation]) -> list[Operation]:
    """The same circuit, sorted by the latest time at which each operation could run."""
    return earliest_first(qubits, operations[::-1])[::-1]


class Problem:
    """`operations` is the circuit after merging: its odd phases are the `rotations`, in order."""

    def __init__(
        self, qubits: int, operations: Sequence[Operation], start: int, entry: Layout, exit_: Layout
    ) -> None:
        self.qubits, self.start, self.entry, self.exit = qubits, start, entry, exit_
        self.operations = list(operations)
        self.last = SignedFrame(range(qubits))
        self.rotations: list[int] = []
        self.signs: list[int] = []
        self.positions: list[int] = []  # of each rotation in `operations`
        self._copies: defaultdict[int, int] = defaultdict(int)
        for position, operation in enumerate(operations):
            self.last.apply([operation])
            if operation[0] == "p" and operation[2] & 1:
                self._add_rotation(position, operation[1])

    def _add_rotation(self, position: int, qubit: int) -> None:
        axis, sign = self.last.z[qubit], self.last.z_sign[qubit]
        index = len(self.rotations) - 1 if self._copies[axis] else -1
        while index >= 0 and self.rotations[index] != axis:
            index = -1 if anticommute(self.rotations[index], axis, self.qubits) else index - 1
        self._copies[axis] += 1 if index < 0 else -1
        if index < 0:
            self.rotations.append(axis)
            self.signs.append(sign)
            self.positions.append(position)
            return
        extra = 2 if self.signs.pop(index) == sign else 0
        del self.rotations[index]
        for where, added in ((self.positions.pop(index), 0), (position, extra)):
            _, wire, k = self.operations[where]
            self.operations[where] = "p", wire, (k - 1 + added) % 8
        self.last.phase(qubit, extra)


@dataclass(frozen=True)
class Candidate:
    """A solution without signs: `bits[column, row]` is the S bit of each measured vertex.

    Firing a rotation never costs anything, so each fires at its first chance and is not stored.
    """

    problem: Problem
    entry: tuple[int, ...]
    bits: Bits = field(compare=False)

    @staticmethod
    def empty(problem: Problem, entry: Sequence[int]) -> Candidate:
        return Candidate(problem, tuple(entry), np.zeros((0, problem.qubits), np.uint8))

    @property
    def columns(self) -> int:
        return len(self.bits) + 1

    def frame_at(self, column: int) -> Frame:
        """The frame in a column, after its rungs."""
        frame, start = Frame(self.entry), self.problem.start
        frame.cross_rungs(start)
        for index, bits in enumerate(self.bits[:column].tolist(), start + 1):
            frame.advance(bits, index)
        return frame

    def with_zeros(self, columns: int) -> Candidate:
        """The same, followed by columns with no S."""
        return self.with_bits(self.bits, np.zeros((columns, len(self.entry)), np.uint8))

    def with_bits(self, *pieces: Bits | Sequence[Sequence[int]]) -> Candidate:
        shaped = [np.array(piece, np.uint8).reshape(-1, len(self.entry)) for piece in pieces]
        return Candidate(self.problem, self.entry, np.concatenate(shaped))
