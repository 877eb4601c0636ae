"""Refute every shorter length in the rotation family, or find a pattern at one."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from functools import partial

from certkit.kernel import limits
from certkit.kernel.errors import Unresolved
from certkit.kernel.rotation_cnf import Goal, RotationCnf
from certkit.solve import sat
from certkit.solve.steering import Steering, read_steering
from certkit.solve.trim import drat_to_lrat

from .problem import Candidate, Problem
from .search import Mapper
from .windows import steering_bits

_log = logging.getLogger("certkit")


def _decide(
    goal: Goal, problem: Problem, budget: int, columns: int
) -> tuple[sat.Proof | Steering | None, int]:
    """A proof, a steering or neither, and the conflicts that it took."""
    try:
        cnf = RotationCnf(goal, problem.start, [columns], problem.entry, problem.exit)
        answer = sat.solve(cnf, budget=budget, log_proof=True)
        if answer.model is not None:
            return read_steering(cnf, answer.model), answer.conflicts
        if not answer.refuted:
            return None, budget
        proof = sat.pack(drat_to_lrat(cnf, answer.drat), readable_lines=8)
        return proof, answer.conflicts + len(cnf.clauses) // 20
    except Unresolved:
        return None, budget


def refutations(
    problem: Problem, columns: int, budget: int, mapper: Mapper
) -> Iterator[sat.Proof | Candidate]:
    """Proofs for the lengths 1, 2, ... below `columns`, until one is feasible or the budget ends.

    `problem` keeps the circuit's own order, so that its rotations are those of the kernel's goal.
    """
    goal = Goal.of(problem.qubits, problem.operations)
    decide, spent, room = partial(_decide, goal, problem, budget), 0, limits.CERTIFICATE_BYTES // 2
    for length, (outcome, conflicts) in enumerate(mapper(decide, range(1, columns)), 1):
        if isinstance(outcome, Steering):
            yield Candidate.empty(problem, outcome.entry).with_bits(steering_bits(outcome))
        if isinstance(outcome, Steering | None) or (room := room - len(str(outcome))) < 0:
            return
        _log.info("refuted %d of %d shorter lengths", length, columns - 1)
        yield outcome
        if (spent := spent + conflicts) > budget:
            return
