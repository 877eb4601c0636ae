"""Walk a candidate once, to fire its rotations, choose their signs and find the output frame."""

from collections import deque

from certkit.kernel.quantum.pattern import Pattern

from .conflicts import Conflicts
from .frame import SignedFrame
from .problem import Candidate, Problem


class Agenda:
    """The rotations that have yet to fire."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._fired = problem, Conflicts(problem.qubits)
        self.column_of: list[int | None] = [None] * len(problem.rotations)
        self._waiting: dict[int, deque[int]] = {}
        for index, axis in enumerate(problem.rotations):
            self._waiting.setdefault(axis, deque()).append(index)

    def fire(self, axis: int, column: int) -> int | None:
        """Fire the rotation about this axis if one is ready, and return its index."""
        queue = self._waiting.get(axis)
        if not queue or self._fired.of(axis) != self._problem.waits_for[queue[0]]:
            return None
        index = queue[0]
        self._fired.toggle(self._problem.positions[index], axis)
        self.column_of[index] = column
        return queue.popleft()


def firing_columns(candidate: Candidate) -> list[int | None]:
    agenda, frame = Agenda(candidate.problem), candidate.frame_at(0)
    for column, bits in enumerate(candidate.bits.tolist()):
        for axis in frame.z:
            agenda.fire(axis, column)
        frame.advance(bits, candidate.problem.start + column + 1)
    return agenda.column_of


def to_pattern(candidate: Candidate, input_mode: str) -> Pattern:
    problem = candidate.problem
    agenda, frame = Agenda(problem), SignedFrame(candidate.entry)
    angles: list[list[int]] = [[] for _ in range(problem.qubits)]
    for column, bits in enumerate(candidate.bits.tolist()):
        frame.cross_rungs(problem.start + column)
        for row, bit in enumerate(bits):
            k = 2 * bit
            if (index := agenda.fire(frame.z[row], column)) is not None:
                # The vertex applies the phase -k: T if the signs agree, T-dagger if not.
                k += -1 if frame.z_sign[row] == problem.signs[index] else 1
            angles[row].append(k % 8)
            if bit:
                frame.phase(row, 6)
            frame.h(row)
    frame.cross_rungs(problem.start + len(candidate.bits))
    qubit_on = [problem.last.z.index(axis) for axis in frame.z]
    x = tuple(frame.z_sign[row] ^ problem.last.z_sign[q] for row, q in enumerate(qubit_on))
    z = tuple(frame.x_sign[row] ^ problem.last.x_sign[q] for row, q in enumerate(qubit_on))
    exit_ = tuple(sorted(range(problem.qubits), key=qubit_on.__getitem__))
    table = tuple(map(tuple, angles))
    return Pattern(table, problem.start, input_mode, (x, z), candidate.entry, exit_)
