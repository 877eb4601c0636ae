"""One facade over CaDiCaL: models, budgets and stored proofs."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import pysolvers
from pysat.solvers import Cadical195

from certkit.kernel import limits
from certkit.kernel.errors import Unresolved
from certkit.kernel.logic.cnf import Cnf
from certkit.kernel.store.document import Json

from .interrupts import restore_interrupt_handler
from .trim import drat_to_lrat

Proof = list[str] | Json

# These techniques add blocked or covered clauses, which need RAT steps or model repair.
_NO_RAT = {"block": 0, "cover": 0, "condition": 0}
_READABLE_LINES = 300
_PACKED_BYTES = limits.CERTIFICATE_BYTES // 2


@dataclass(frozen=True)
class Answer:
    """`model` holds the true variables. With no model and not `refuted`, the budget ran out."""

    model: frozenset[int] | None
    refuted: bool
    conflicts: int
    drat: bytes = b""


def solve(
    cnf: Cnf,
    *,
    unused: Collection[int] = (),
    assume: Sequence[int] = (),
    budget: int | None = None,
    log_proof: bool = False,
) -> Answer:
    """Solve without the clauses numbered in `unused`, within `budget` conflicts."""
    clauses = [clause for n, clause in enumerate(cnf.clauses, 1) if n not in unused]
    if not all(clauses):
        return Answer(None, True, 0)
    with Cadical195(with_proof=log_proof) as solver:
        solver.configure({**_NO_RAT, "quiet": 1})
        solver.append_formula(clauses)
        try:
            if budget is None:
                status = solver.solve(list(assume))
            else:
                solver.conf_budget(min(budget, 2**31 - 1))
                status = solver.solve_limited(list(assume))
        except pysolvers.error:
            restore_interrupt_handler()
            raise KeyboardInterrupt from None
        conflicts = solver.accum_stats()["conflicts"]
        if status:
            return Answer(frozenset(v for v in solver.get_model() if v > 0), False, conflicts)
        drat = b""
        if log_proof and status is False:
            # get_proof() would decode to text in Python, which takes longer than solving.
            pysolvers.flushpr(solver.prfp)
            solver.prfile.seek(0)
            drat = solver.prfile.read()
        return Answer(None, status is False, conflicts, drat)


def pack(lines: Iterable[str], readable_lines: int = _READABLE_LINES) -> Proof:
    """A certificate's proof field: a short proof stays readable, a long one is compressed."""
    stream = iter(lines)
    head = list(islice(stream, readable_lines + 1))
    if len(head) <= readable_lines:
        return head
    compressor, packed, size = zlib.compressobj(), bytearray(), 0
    for line in chain(head, stream):
        size += len(line) + 1
        packed += compressor.compress(line.encode() + b"\n")
        if size > limits.PROOF_BYTES or len(packed) > _PACKED_BYTES:
            raise Unresolved("the proof is larger than a certificate may be")
    return {"bytes": size, "zlib": base64.b64encode(packed + compressor.flush()).decode()}


def refute(
    cnf: Cnf, *, unused: Collection[int] = (), readable_lines: int = _READABLE_LINES
) -> Proof:
    """The stored proof of a formula that is known to be unsatisfiable."""
    answer = solve(cnf, unused=unused, log_proof=True)
    if not answer.refuted:
        raise RuntimeError("the solver satisfied a formula that should have no model")
    return pack(drat_to_lrat(cnf, answer.drat, unused), readable_lines)
