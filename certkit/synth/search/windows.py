"""Let the SAT solver rewrite a stretch of a solution at another length.

The entry point is `Windows`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from certkit.kernel.errors import Unresolved
from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
from certkit.solve.steering import read_steering
from certkit.work import progress

from ..problem import Candidate
from ..replay import firing_columns
from ..tableau import Tableau, anticommute

MOST_ROWS = 8  # a window's formula grows with the square of the rows


class Windows:
    """Rewrites stretches of the solution `best` by SAT, within one `budget` of conflicts.

    Each method's `conflicts` is the most that a single attempt may spend.
    """

    def __init__(self, best: Candidate, budget: int) -> None:
        self._whole = self.budget = budget
        self._adopt(best)

    def _adopt(self, best: Candidate) -> None:
        self.best, self._fired_in = best, firing_columns(best)

    def _goal(self, first: int, last: int | None) -> Goal:
        """What the columns from `first` to `last` achieve, seen from the tableau before `first`."""
        problem, rows = self.best.problem, self.best.problem.qubits
        opening = self.best.tableau_at(first) if first else Tableau(range(rows))
        if first:
            opening.cross_rungs(problem.start + first)  # undone: the formula crosses them itself

        def local(pauli: int) -> int:
            basis = opening.z + opening.x
            return sum(anticommute(pauli, other, rows) << bit for bit, other in enumerate(basis))

        closing = problem.last if last is None else self.best.tableau_at(last)
        rotations = [
            local(axis)
            for axis, column in zip(problem.rotations, self._fired_in)
            if column is not None and first <= column and (last is None or column < last)
        ]
        ending = [(local(x), local(z)) for x, z in closing.wires()]
        return Goal(Tableau(range(rows)).wires(), rotations, ending)

    def rewrite(self, first: int, last: int | None, lengths: Sequence[int], conflicts: int) -> bool:
        """Try to give the columns from `first` to `last`, or to the end, one of these lengths.

        Return whether it worked, in which case `best` is the new solution.
        """
        best, problem = self.best, self.best.problem
        in_place = range(problem.qubits)
        if self.budget <= 0 or problem.qubits > MOST_ROWS:
            return False
        entry = in_place if first else problem.entry
        exit_ = problem.exit if last is None else in_place
        try:
            cnf = RotationCnf(self._goal(first, last), problem.start + first, lengths, entry, exit_)
        except Unresolved:
            return False
        from certkit.solve import sat

        progress("SAT windows", self._whole - self.budget, self._whole, f"{best.columns:,} columns")
        answer = sat.solve(cnf, budget=conflicts)
        self.budget -= answer.conflicts + cnf.count // 10  # building it is work too
        if answer.model is None:
            return False
        steering = read_steering(cnf, answer.model)
        rest = best.bits[len(best.bits) if last is None else last :]
        found = best.with_bits(best.bits[:first], steering.bits, rest)
        self._adopt(found if first else Candidate(problem, steering.entry, found.bits))
        return True

    def shorten_tail(self, reach: int, conflicts: int) -> Iterator[Candidate]:
        """Shorten the last `reach` columns again and again, and yield each new solution.

        It asks for any shorter ending, because a length can be feasible when the next one up is
        not.
        """
        while self.best.columns > 1:
            first = max(0, self.best.columns - reach)
            if not self.rewrite(first, None, range(1, self.best.columns - first), conflicts):
                return
            yield self.best

    def shorten_inside(self, reach: int, conflicts: int) -> Iterator[Candidate]:
        """Try to cut eight columns from each window of `reach`, and yield each new solution.

        Eight is the brickwork's period. Any other cut would move the rungs after it.
        """
        last = self.best.columns - 1
        while last >= reach and self.budget > 0:
            if self.rewrite(last - reach, last, [reach - 7], conflicts):
                yield self.best
            last -= 8
