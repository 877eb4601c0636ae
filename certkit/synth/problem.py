"""A circuit in rotation form, with the options that every search has to respect."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.source import Layout

from .conflicts import Conflicts
from .frame import Frame, SignedFrame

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


class _Rotation(NamedTuple):
    axis: int
    sign: int
    waits_for: int  # the fingerprint of the earlier rotations that anticommute with it


class Problem:
    """`operations` is the circuit after merging: its odd phases are the `rotations`, in order."""

    def __init__(
        self, qubits: int, operations: Sequence[Operation], start: int, entry: Layout, exit_: Layout
    ) -> None:
        self.qubits, self.start, self.entry, self.exit = qubits, start, entry, exit_
        self.operations = list(operations)
        self.last = SignedFrame(range(qubits))
        kept = self._merged(operations)
        self.positions = list(kept)  # of each rotation in `operations`
        self.rotations = [rotation.axis for rotation in kept.values()]
        self.signs = [rotation.sign for rotation in kept.values()]
        self.waits_for = [rotation.waits_for for rotation in kept.values()]

    def _merged(self, operations: Sequence[Operation]) -> dict[int, _Rotation]:
        """The rotations that are left, by position."""
        kept, conflicts = dict[int, _Rotation](), Conflicts(self.qubits)
        copies = defaultdict[int, list[int]](list)
        for position, (name, qubit, k) in enumerate(operations):
            self.last.apply([(name, qubit, k)])
            if name != "p" or not k & 1:
                continue
            axis, sign = self.last.z[qubit], self.last.z_sign[qubit]
            same, waits_for = copies[axis], conflicts.of(axis)
            # What a rotation waits for cannot merge away, so a change means a later conflict.
            if same and kept[same[-1]].waits_for == waits_for:
                earlier = same.pop()
                conflicts.toggle(earlier, axis)
                self._merge(earlier, position, 2 if kept.pop(earlier).sign == sign else 0)
            else:
                same.append(position)
                conflicts.toggle(position, axis)
                kept[position] = _Rotation(axis, sign, waits_for)
        return kept

    def _merge(self, earlier: int, later: int, extra: int) -> None:
        for position, added in ((earlier, 0), (later, extra)):
            _, wire, k = self.operations[position]
            self.operations[position] = "p", wire, (k - 1 + added) % 8
        self.last.phase(self.operations[later][1], extra)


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
