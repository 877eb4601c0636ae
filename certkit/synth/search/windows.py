"""Let the SAT solver rewrite a stretch of a solution at another length."""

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
    """Holds the best solution, and a budget of conflicts that all attempts draw on."""

    def __init__(self, best: Candidate, budget: int, each: int) -> None:
        self._whole, self.budget, self.each = budget, budget, each
        self._adopt(best)

    def _adopt(self, best: Candidate) -> None:
        self.best, self._fired_in = best, firing_columns(best)

    def _goal(self, first: int, last: int | None) -> Goal:
        """What the columns from `first` to `last` achieve, seen from the frame before `first`."""
        problem, rows = self.best.problem, self.best.problem.qubits
        opening = self.best.frame_at(first) if first else Tableau(range(rows))
        if first:
            opening.cross_rungs(problem.start + first)  # undone: the formula crosses them itself

        def local(pauli: int) -> int:
            basis = opening.z + opening.x
            return sum(anticommute(pauli, other, rows) << bit for bit, other in enumerate(basis))

        closing = problem.last if last is None else self.best.frame_at(last)
        rotations = [
            local(axis)
            for axis, column in zip(problem.rotations, self._fired_in)
            if column is not None and first <= column and (last is None or column < last)
        ]
        ending = [(local(x), local(z)) for x, z in closing.wires()]
        return Goal(Tableau(range(rows)).wires(), rotations, ending)

    def rewrite(self, first: int, last: int | None, lengths: Sequence[int]) -> bool:
        """Replace the columns from `first` to `last`, or to the end, by one of these lengths."""
        best, problem = self.best, self.best.problem
        in_place = range(problem.qubits)
        if self.budget <= 0 or problem.qubits > MOST_ROWS:
            return False
        entry, exit_ = (
            in_place if first else problem.entry,
            problem.exit if last is None else in_place,
        )
        try:
            cnf = RotationCnf(self._goal(first, last), problem.start + first, lengths, entry, exit_)
        except Unresolved:
            return False
        from certkit.solve import sat

        progress("SAT windows", self._whole - self.budget, self._whole, f"{best.columns:,} columns")
        answer = sat.solve(cnf, budget=self.each)
        self.budget -= answer.conflicts + cnf.count // 10  # building it is work too
        if answer.model is None:
            return False
        steering = read_steering(cnf, answer.model)
        rest = best.bits[len(best.bits) if last is None else last :]
        found = best.with_bits(best.bits[:first], steering.bits, rest)
        self._adopt(found if first else Candidate(problem, steering.entry, found.bits))
        return True

    def shorten_tail(self, reach: int) -> Iterator[Candidate]:
        """Ask for any shorter ending, again and again. Feasibility is not monotone in length."""
        while self.best.columns > 1:
            first = max(0, self.best.columns - reach)
            if not self.rewrite(first, None, range(1, self.best.columns - first)):
                return
            yield self.best

    def shorten_inside(self, reach: int) -> Iterator[Candidate]:
        """Cut a period out of a window. Any other cut would move the rungs after it."""
        last = self.best.columns - 1
        while last >= reach and self.budget > 0:
            if self.rewrite(last - reach, last, [reach - 7]):
                yield self.best
            last -= 8
