"""Find the highest lower bound on the columns that one piece of evidence gives.

The entry point is `FloorSearch`. docs/search.md lists the methods.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from itertools import takewhile

from certkit.kernel import limits
from certkit.kernel.errors import Unresolved
from certkit.kernel.logic.deadlines import DeadlineCnf, counting_floor, tails
from certkit.kernel.logic.planes import rising_floors
from certkit.kernel.logic.rotation_cnf import Goal
from certkit.kernel.store.document import Json
from certkit.solve import sat
from certkit.solve.trim import drat_to_lrat

from ..problem import Problem
from .widths import LEAST_ROWS, floors_by_width, longest_chains

_ATTEMPT_SHARE = 8  # one attempt may spend 1/8 of the budget, so that a hard one leaves some

_log = logging.getLogger("certkit")


def work_of(answer: sat.Answer, clauses: int) -> int:
    """The cost of a solver call in conflicts, with a charge for building its formula."""
    return answer.conflicts + clauses // 20


def _successors(goal: Goal) -> list[int]:
    """For each rotation, the later anticommuting one with the longest chain."""
    return longest_chains(goal, [0] * len(goal.rotations))[0]


class FloorSearch:
    """Tries each method of proving a lower bound, and keeps the highest.

    It starts from the bound `known`, and need not pass `columns`, the length of a solution. After
    `run`, the attribute `columns` is the bound, `best` is its evidence if any beats `known`, and
    `budget` is the conflicts that are left.
    """

    def __init__(self, goal: Goal, problem: Problem, known: int, columns: int, budget: int) -> None:
        self._goal, self._problem, self._most = goal, problem, columns
        self.columns = known
        self.budget = budget
        self._each = max(1, budget // _ATTEMPT_SHARE)
        self.best: Json | None = None

    def _keep(self, method: str, columns: int, **evidence: object) -> None:
        """Adopt a floor and its evidence, if it is the highest so far."""
        if columns > self.columns:
            self.columns = columns
            self.best = {"method": method, "columns": columns, **evidence}
            _log.info("the floor is %d columns, by %s", columns, method)

    def run(self) -> None:
        """Try the methods that suit this number of rows, the cheapest first."""
        goal, problem = self._goal, self._problem
        if self.columns >= self._most or len(goal.rotations) > limits.GATES:
            return
        for found in floors_by_width(goal, problem.start) if problem.qubits >= LEAST_ROWS else ():
            self._keep(**found)
        if not goal.rotations or self.columns >= self._most:
            return
        successors = _successors(goal)
        lengths = tails(goal, successors)
        self._keep("chains", counting_floor(lengths, problem.qubits), successors=successors)
        if problem.qubits == 3:
            floors = rising_floors(goal, problem.start, problem.entry)
            self._keep("planes", max(takewhile(self._most.__ge__, floors), default=1))
        elif problem.qubits > 1:
            self._by_deadlines(successors, lengths)

    def _horizons(self, floor: int, longest: int, least: int) -> Iterator[int]:
        """Yield ever larger numbers of first columns for a deadline formula to cover.

        A far horizon shows more conflicts, in a larger formula.
        """
        horizon = max(least, floor - 1 - longest + 4)
        while horizon < floor - 2:
            yield horizon
            horizon += max(4, horizon // 2)
        yield max(1, floor - 2)

    def _refuted(
        self, lengths: list[int], floor: int, least: int
    ) -> tuple[int, DeadlineCnf, bytes] | None:
        """Try to prove a floor by deadlines; return the horizon, the formula and its DRAT proof."""
        for horizon in self._horizons(floor, max(lengths), least):
            if self.budget <= 0:
                break
            try:
                cnf = DeadlineCnf(
                    self._goal, self._problem.start, self._problem.entry, lengths, floor, horizon
                )
            except Unresolved:
                break
            answer = sat.solve(cnf, budget=min(self._each, self.budget), log_proof=True)
            self.budget -= work_of(answer, cnf.count)
            _log.info(
                "a floor of %d columns, from the first %d: %s", floor, horizon, answer.refuted
            )
            if answer.refuted:
                return horizon, cnf, answer.drat
            if answer.model is None:
                break
        return None

    def _by_deadlines(self, successors: list[int], lengths: list[int]) -> None:
        """Raise the floor a brick layer at a time, then by halves. Only the last proof is kept."""
        floor, found = self.columns, None
        for step in (4, 2, 1):
            while floor + step <= self._most:
                refuted = self._refuted(lengths, floor + step, found[0] + step if found else 1)
                if refuted is None:
                    break
                floor, found = floor + step, refuted
                if step < 4:
                    break
        if found is not None:
            horizon, cnf, drat = found
            try:
                proof = sat.pack(drat_to_lrat(cnf, drat), readable_lines=8)
            except Unresolved:
                return
            self._keep("deadlines", floor, successors=successors, horizon=horizon, proof=proof)
