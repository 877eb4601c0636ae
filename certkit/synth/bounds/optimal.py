"""Refute every shorter length in the rotation family, or find a pattern at one.

The entry point is `refutations`.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from functools import partial

from certkit.kernel import limits
from certkit.kernel.errors import Unresolved
from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
from certkit.solve import sat
from certkit.solve.steering import SteeringBits, read_steering
from certkit.solve.trim import drat_to_lrat
from certkit.work import Mapper, progress

from ..problem import Candidate, Problem
from .floors import work_of

_log = logging.getLogger("certkit")


def _decide(
    goal: Goal, problem: Problem, task: tuple[int, int]
) -> tuple[sat.Proof | SteeringBits | None, int]:
    """Ask the solver whether a pattern of one length exists. `task` is that length and a budget.

    Return a proof, a pattern's S bits or None, and the work that it took.
    """
    columns, budget = task
    try:
        cnf = RotationCnf(goal, problem.start, [columns], problem.entry, problem.exit)
        answer = sat.solve(cnf, budget=budget, log_proof=True)
        work = work_of(answer, cnf.count)
        if answer.model is not None:
            return read_steering(cnf, answer.model), work
        if answer.refuted:
            return sat.pack(drat_to_lrat(cnf, answer.drat), readable_lines=8), work
    except Unresolved as limit:
        _log.info("%d columns: %s", columns, limit)
    return None, budget


def refutations(
    goal: Goal, problem: Problem, lengths: range, budget: int, mapper: Mapper
) -> Iterator[sat.Proof | Candidate]:
    """Yield a proof for each length in turn, until the budget ends or one has a solution.

    That solution is then the last item.
    """
    decide = partial(_decide, goal, problem)
    left, room = budget, limits.CERTIFICATE_BYTES // 4
    # A length that starts early, in parallel, gets more budget than will be left for it. Its result
    # counts only if it fits what is left, so every executor gives the same proofs.
    tasks = ((length, max(1, left)) for length in lengths)
    for length, (outcome, work) in zip(lengths, mapper(decide, tasks)):
        left, room = left - work, room - len(str(outcome))
        if outcome is None or left <= 0 or room < 0:
            return
        if isinstance(outcome, SteeringBits):
            yield Candidate.empty(problem, outcome.entry).with_bits(outcome.bits)
            return
        progress("shorter lengths refuted", length, lengths.stop - 1)
        yield outcome
