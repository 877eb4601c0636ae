"""Solve Boolean formulas with CaDiCaL, and store its proofs.

`solve` looks for a model within a budget, `refute` gives a certificate's proof, and `pack` stores
proof lines.
"""

from __future__ import annotations

import base64
import threading
import zlib
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from certkit.kernel import limits
from certkit.kernel.errors import Unresolved
from certkit.kernel.logic.cnf import Cnf
from certkit.kernel.store.document import Json

Proof = list[str] | Json

# Off the main thread, a try this small stays in the process. A larger one would save starting a
# child more often, but block the other threads for longer.
_BRIEF_CLAUSES, _BRIEF_CONFLICTS = 50_000, 1000
_READABLE_LINES = 300  # a longer proof is compressed: a smaller file that people cannot read
_PACKED_BYTES = limits.CERTIFICATE_BYTES // 2


@dataclass(frozen=True)
class Answer:
    """What the solver found: a model, a refutation, or neither.

    `model` holds the true variables. With no model and not `refuted`, the budget ran out.
    """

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
    from . import cadical

    clauses = [clause for n, clause in enumerate(cnf.clauses, 1) if n not in unused]
    if not all(clauses):
        return Answer(model=None, refuted=True, conflicts=0)
    task = cadical.Task(clauses, list(assume), budget, log_proof)
    if threading.current_thread() is threading.main_thread():
        return Answer(*cadical.run(task))
    # CaDiCaL holds the interpreter's lock, which would silence a Dask worker's heartbeat. So only
    # a brief try stays in this process. The solver is deterministic, so the answer is the same.
    if len(clauses) <= _BRIEF_CLAUSES:
        brief = min(budget or _BRIEF_CONFLICTS, _BRIEF_CONFLICTS)
        answer = Answer(*cadical.run(task._replace(budget=brief)))
        if answer.model is not None or answer.refuted or brief == budget:
            return answer
    return Answer(*cadical.run_apart(task))


def pack(lines: Iterable[str], readable_lines: int = _READABLE_LINES) -> Proof:
    """A certificate's proof field: a short proof stays readable, a long one is compressed."""
    stream = iter(lines)
    head = list(islice(stream, readable_lines + 1))
    if len(head) <= readable_lines:
        return head
    compressor = zlib.compressobj()
    packed = bytearray()
    size = 0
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
    from .trim import drat_to_lrat

    answer = solve(cnf, unused=unused, log_proof=True)
    if not answer.refuted:
        raise RuntimeError("the solver satisfied a formula that should have no model")
    return pack(drat_to_lrat(cnf, answer.drat, unused), readable_lines)
