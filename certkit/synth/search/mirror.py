"""A problem from its other end. A pattern read backwards is one for the inverse circuit.

Signs and sizes do not matter to a search, so each operation is its own inverse here. Column c of a
pattern is column 6 - c (mod 8) of its mirror image, which has the same rungs. The entry point is
`Mirror`.
"""

from __future__ import annotations

from copy import copy

from certkit.kernel.quantum.operations import QUARTER, Operation

from ..phases import amount_of, is_rotation
from ..problem import Candidate, Problem
from ..replay import firing_columns


def _exit_of(candidate: Candidate) -> tuple[int, ...]:
    """The row on which each qubit ends in a solution."""
    axes = candidate.tableau_at(len(candidate.bits)).z
    return tuple(map(axes.index, candidate.problem.last.z))


class Mirror:
    """A problem and its reverse, so that a beam can keep a solution's end and redo its start.

    The problem must start at column 0.
    """

    def __init__(self, problem: Problem) -> None:
        self.forward, operations = problem, list[Operation]()
        for position, (name, a, b) in enumerate(problem.operations):
            if is_rotation((name, a, b)):
                clifford = 2 * (amount_of((name, a, b)) // QUARTER)
                operations += [("p", a, clifford), ("v", a, position)]
            else:
                operations.append((name, a, b))
        self.backward = Problem(
            problem.qubits, operations[::-1], start=11, entry=problem.exit, exit_=problem.entry
        )

    def ending_of(self, solution: Candidate, columns: int) -> tuple[Candidate, list[bool]]:
        """Reverse about so many of a solution's last columns; return that prefix and what it fired.

        The prefix's first column stands for the output, which has no angle and fires nothing.
        """
        problem, length = copy(self.backward), len(solution.bits)
        problem.start = 8 + (6 - length) % 8
        kept = min(length, columns + -(problem.start + 1 + columns) % 4)
        prefix = Candidate.empty(problem, _exit_of(solution)).with_zeros(1)
        fired = [
            column is not None and column >= length - kept for column in firing_columns(solution)
        ]
        return prefix.with_bits(prefix.bits, solution.bits[length - kept :][::-1]), fired[::-1]

    def solution(self, found: Candidate) -> Candidate:
        """Turn a solution of the reverse problem, in whole layers, into one of the problem."""
        # Its last column becomes column 2. An idle layer is the identity, and so are two columns.
        found = found.with_zeros((4 - found.problem.start - len(found.bits)) % 8)
        opening = Candidate.empty(self.forward, _exit_of(found)).with_zeros(3)
        return opening.with_bits(opening.bits, found.bits[:0:-1])
