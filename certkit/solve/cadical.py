"""Call the SAT solver CaDiCaL once: `run` does so in this process, and `run_apart` in another."""

from __future__ import annotations

import io
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from typing import NamedTuple

import pysolvers
from pysat.solvers import Cadical195

from certkit.kernel.errors import CertkitError, Unresolved

from .interrupts import restore_interrupt_handler

Outcome = tuple[frozenset[int] | None, bool, int, bytes]  # the fields of an Answer

# These techniques add blocked or covered clauses, which need RAT steps or model repair.
_NO_RAT = {"block": 0, "cover": 0, "condition": 0}


class Task(NamedTuple):
    """A formula for the solver, with the literals to assume and the most conflicts to spend."""

    clauses: Sequence[Sequence[int]]
    assume: list[int]
    budget: int | None
    log_proof: bool


def _new_solver(log_proof: bool) -> Cadical195:
    try:
        return Cadical195(with_proof=log_proof)
    except OSError as error:
        raise CertkitError(
            f"the solver has no folder for its temporary file; set TMPDIR ({type(error).__name__})"
        ) from None


def _logged_proof(solver: Cadical195) -> bytes:
    """The DRAT proof in the solver's temporary file. `get_proof` would decode it, slowly."""
    pysolvers.flushpr(solver.prfp)
    solver.prfile.seek(0)
    drat: bytes = solver.prfile.read()
    try:
        # The solver ignores a failed write. If the file can still grow, it was not cut short.
        os.write(solver.prfile.fileno(), bytes(io.DEFAULT_BUFFER_SIZE))
        os.write(solver.prfile.fileno(), b"\0")
    except OSError as error:
        raise CertkitError(
            f"the solver's temporary file in {tempfile.gettempdir()} was cut short: "
            f"{error.strerror}"
        ) from None
    return drat


def run(task: Task) -> Outcome:
    """Solve in this process. Return the true variables, whether it is refuted, the conflicts and
    the proof.
    """
    with _new_solver(task.log_proof) as solver:
        solver.configure({**_NO_RAT, "quiet": 1})
        solver.append_formula(task.clauses)
        try:
            if task.budget is None:
                status = solver.solve(task.assume)
            else:
                solver.conf_budget(min(task.budget, 2**31 - 1))
                status = solver.solve_limited(task.assume)
        except pysolvers.error:
            restore_interrupt_handler()
            raise KeyboardInterrupt from None
        conflicts = solver.accum_stats()["conflicts"]
        if status:
            return frozenset(v for v in solver.get_model() if v > 0), False, conflicts, b""
        drat = _logged_proof(solver) if task.log_proof and status is False else b""
        return None, status is False, conflicts, drat


def run_apart(task: Task) -> Outcome:
    """Solve in a child process, so that this one's other threads keep running."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", "-m", __name__]
    given = pickle.dumps(tuple(task))
    done = subprocess.run(command, input=given, capture_output=True, env=environment)
    if done.returncode:
        raise Unresolved(f"the solver's process ended with the status {done.returncode}")
    outcome: Outcome | CertkitError = pickle.loads(done.stdout)
    if isinstance(outcome, CertkitError):
        raise outcome
    return outcome


def _serve() -> None:
    """Read a task from stdin and write its outcome, or its failure, as the child of `run_apart`."""
    try:
        pickle.dump(run(Task(*pickle.load(sys.stdin.buffer))), sys.stdout.buffer)
    except CertkitError as error:
        pickle.dump(error, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
