"""Turn a candidate into a pattern: fire its rotations, choose their signs, find the Pauli frame.

The entry points are `to_pattern`, `replayed` for a circuit with variables, and `firing_columns`.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from certkit.kernel.quantum.operations import TURN
from certkit.kernel.quantum.pattern import Pattern

from .conflicts import Conflicts
from .phases import rotation_part
from .problem import Candidate, Problem
from .tableau import SignedTableau


class PendingRotations:
    """The rotations that have yet to fire."""

    def __init__(self, problem: Problem, fired: Sequence[bool] = ()) -> None:
        self._problem = problem
        self._fired = Conflicts(problem.qubits)
        self.column_of: list[int | None] = [None] * len(problem.rotations)
        self._waiting: dict[int, deque[int]] = {}
        for index, axis in enumerate(problem.rotations):
            if fired and fired[index]:
                self._fired.toggle(problem.positions[index], axis)
            else:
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

    def take_back(self, fired: Sequence[int]) -> None:
        """Undo the firing of these rotations, which must be the last that fired, in order."""
        for index in reversed(fired):
            axis, self.column_of[index] = self._problem.rotations[index], None
            self._fired.toggle(self._problem.positions[index], axis)
            self._waiting[axis].appendleft(index)


def firing_columns(candidate: Candidate) -> list[int | None]:
    """For each rotation, the column in which it fires, or None if it has not by the end."""
    pending = PendingRotations(candidate.problem)
    tableau = candidate.tableau_at(0)
    for column, bits in enumerate(candidate.bits.tolist()):
        for axis in tableau.z:
            pending.fire(axis, column)
        tableau.advance(bits, candidate.problem.start + column + 1)
    return pending.column_of


class Vertex(NamedTuple):
    """The vertex at which a variable fires. Its value, times `sign`, adds to that angle."""

    row: int
    column: int
    sign: int


def replayed(
    candidate: Candidate, input_mode: str, alphabet: int
) -> tuple[Pattern, dict[int, Vertex]]:
    """The pattern with every variable at 0, and each variable's vertex."""
    problem, vertices = candidate.problem, {}
    pending = PendingRotations(problem)
    tableau = SignedTableau(candidate.entry)
    angles: list[list[int]] = [[] for _ in range(problem.qubits)]
    for column, bits in enumerate(candidate.bits.tolist()):
        tableau.cross_rungs(problem.start + column)
        for row, bit in enumerate(bits):
            k = bit * alphabet // 4
            if (index := pending.fire(tableau.z[row], column)) is not None:
                # The vertex applies the phase -k, about the axis with the tableau's sign.
                sign = -1 if tableau.z_sign[row] == problem.signs[index] else 1
                operation = problem.operations[problem.positions[index]]
                k += sign * rotation_part(operation) * alphabet // TURN
                if operation[0] == "v":
                    vertices[operation[2]] = Vertex(row, column, sign)
            angles[row].append(k % alphabet)
            if bit:
                tableau.phase(row, 6)
            tableau.h(row)
    tableau.cross_rungs(problem.start + len(candidate.bits))
    qubit_on = [problem.last.z.index(axis) for axis in tableau.z]
    x = tuple(tableau.z_sign[row] ^ problem.last.z_sign[q] for row, q in enumerate(qubit_on))
    z = tuple(tableau.x_sign[row] ^ problem.last.x_sign[q] for row, q in enumerate(qubit_on))
    exit_ = tuple(sorted(range(problem.qubits), key=qubit_on.__getitem__))
    table = tuple(map(tuple, angles))
    pattern = Pattern(
        angles=table,
        start=problem.start,
        input=input_mode,
        frame=(x, z),
        layout_input=candidate.entry,
        layout_output=exit_,
        alphabet=alphabet,
    )
    return pattern, vertices


def to_pattern(candidate: Candidate, input_mode: str, alphabet: int = 8) -> Pattern:
    """The pattern that a solution stands for, with its angles and its Pauli frame."""
    return replayed(candidate, input_mode, alphabet)[0]
