"""`BackendRun` sends rounds to a Qiskit backend or sampler with dynamic circuits, job by job."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any

from certkit.kernel.errors import CertkitError, InputError
from certkit.kernel.store.certificate import PathLike
from certkit.protocol.circuit_rounds import require_size, settings_for
from certkit.protocol.finished import FinishedRounds
from certkit.protocol.key import bits_of
from certkit.protocol.plan import RunPlan
from certkit.protocol.rules import no_fault
from certkit.protocol.scheduler import RoundBatch, RoundScheduler
from certkit.protocol.verdict import Verdict
from certkit.work import progress

from .circuits import NOT_HIDDEN, values_of

TRIES = 3  # of one job

_log = logging.getLogger("certkit")


class JobFailed(CertkitError):
    """A backend's job failed several times in a row. The finished rounds are kept.

    Attributes:
        remaining: The rounds that are left.
        resume(): Send those, and return what the failed call would have returned.

    >>> try:
    ...     result = certkit.run("proofs/patterns/grover2.cert.json", shots=3, backend=device)
    ... except certkit.JobFailed as failure:
    ...     result = failure.resume()
    """

    remaining: int
    resume: Callable[[], Any]


def _cancel(job: Any) -> None:
    try:
        job.cancel()
    except Exception as error:  # a provider may raise anything, and must not hide the cause
        _log.debug("the job was not cancelled: %s", error)


def _without_guarantee(plan: RunPlan, flaw: str) -> RunPlan:
    """Weaken a plan to vouch for nothing, since the soundness bound does not cover its circuit.

    A plan that must reach a soundness target is refused.
    """
    if not plan.rules.tests:
        return plan
    reason = f"{flaw}, so a harmful fault may pass the tests"
    if plan.rules.strict:
        raise InputError(f"no soundness error can be given: {reason}")
    _log.warning("this run will vouch for nothing: %s", reason)
    return replace(plan, rules=replace(plan.rules, threat=no_fault(reason)))


class BackendRun:
    """Runs the rounds of one plan on a backend or sampler, and retries jobs that fail."""

    def __init__(self, plan: RunPlan, backend: Any, *, journal: PathLike | None = None) -> None:
        from .targets import BackendAdapter

        if plan.drop_output:
            raise InputError("a backend cannot take drop_output: its bound needs the output column")
        require_size(plan.public)
        self._target = BackendAdapter(backend, plan.public, plan.seed)
        self._plan = _without_guarantee(plan, self._target.flaw) if self._target.flaw else plan
        self._scheduler = RoundScheduler(self._plan, journal)
        if plan.rules.blind:
            _log.warning(NOT_HIDDEN)

    def _run_job(self, batch: RoundBatch) -> FinishedRounds:
        """Run one batch as a job, and wait for its results."""
        rows, columns, alphabet, _ = self._plan.public
        settings, answers = settings_for(self._plan, batch)
        job = self._target.submit(values_of(settings, alphabet), batch.number)
        try:
            results = self._target.results(job, len(batch.is_test))
        except BaseException:  # Ctrl-C too: nobody would fetch what the job goes on to cost
            _cancel(job)
            raise
        return answers.finished(bits_of(results, columns, rows))

    def _failure(self, cause: Exception) -> JobFailed:
        """Build the error that tells the user what is kept, and lets them resume."""
        remaining, total = self._scheduler.remaining, self._plan.public.rounds
        advice = f"{total - remaining:,} of {total:,} rounds are kept, and `resume()` goes on"
        if remaining == total and not self._target.is_sampler:
            advice = "if it runs only through a sampler, pass that"
        failure = JobFailed(f"the backend failed: {cause}; {advice}")
        failure.remaining, failure.resume = remaining, self.play
        return failure

    def play(self) -> Verdict:
        """Run the rounds that are left. After a failure, the journal is free for another run."""
        journal = self._scheduler.journal
        if journal is None:
            return self._play()
        journal.reopen()
        with closing(journal):
            return self._play()

    def _play(self) -> Verdict:
        """Send job after job. The rounds of one that fails come again, with new pads."""
        scheduler, total, failures = self._scheduler, self._plan.public.rounds, 0
        for batch in scheduler.batches(self._target.size):
            try:
                finished = self._run_job(batch)
            except KeyboardInterrupt:
                scheduler.take_back(batch.number)
                raise
            except Exception as error:  # a provider may raise anything
                scheduler.take_back(batch.number)
                failures += 1
                if failures == TRIES:
                    raise self._failure(error) from error
                _log.warning("a job failed, and its rounds are sent again: %s", error)
            else:
                scheduler.finish(batch.number, finished)
                failures = 0
                progress("rounds", total - scheduler.remaining, total)
        return scheduler.verdict
