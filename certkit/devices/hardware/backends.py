"""`BackendRun` sends rounds to a Qiskit backend or sampler with dynamic circuits, job by job."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

from certkit.kernel.errors import CertkitError, InputError
from certkit.kernel.store.certificate import PathLike
from certkit.protocol.circuit_rounds import Answers, require_size, settings_for
from certkit.protocol.key import bits_of
from certkit.protocol.plan import RunPlan
from certkit.protocol.rules import no_fault
from certkit.protocol.scheduler import RoundBatch, RoundScheduler
from certkit.protocol.verdict import RunResult, Verdict
from certkit.work import progress

from .circuits import NOT_HIDDEN, values_of
from .jobs import FailedOnDevice, JobTrouble, Stopped, Unreachable, cancel

TRIES = 3  # of rounds whose job fails on the device

_log = logging.getLogger("certkit")


class JobFailed(CertkitError):
    """A backend's job gave no result, and the message says why. The finished rounds are kept.

    Attributes:
        remaining: The rounds that are left.
        job: The provider's job if it could not be fetched, and may still be running. Else None.
        resume(): Fetch that job, send the other rounds, and return what the failed call would have.

    >>> try:
    ...     result = certkit.run("proofs/patterns/grover2.cert.json", shots=3, backend=device)
    ... except certkit.JobFailed as failure:
    ...     result = failure.resume()
    """

    remaining: int
    job: Any
    resume: Callable[[], Any]


class _SentJob(NamedTuple):
    """A job that is paid for, with the secrets that decode it."""

    job: Any
    batch: int  # its number
    answers: Answers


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
    """Runs the rounds of one plan on a backend or sampler, one job at a time."""

    def __init__(
        self,
        plan: RunPlan,
        backend: Any,
        *,
        journal: PathLike | None = None,
        initial_layout: Any = None,
    ) -> None:
        from .targets import BackendAdapter

        if plan.drop_output:
            raise InputError("a backend cannot take drop_output: its bound needs the output column")
        require_size(plan.public)
        self._target = BackendAdapter(
            backend, plan.public, plan.seed, initial_layout=initial_layout
        )
        self._sent: _SentJob | None = None  # the job that is not fetched yet
        self._plan = _without_guarantee(plan, self._target.flaw) if self._target.flaw else plan
        self._scheduler = RoundScheduler(self._plan, journal)
        if plan.rules.blind:
            _log.warning(NOT_HIDDEN)

    def _submit(self, batch: RoundBatch) -> _SentJob:
        """Send a batch as a job."""
        settings, answers = settings_for(self._plan, batch)
        values = values_of(settings, self._plan.public.alphabet)
        try:
            return _SentJob(self._target.submit(values, batch.number), batch.number, answers)
        except BaseException as error:  # a provider may raise anything
            self._scheduler.take_back(batch.number)
            if not isinstance(error, Exception):
                raise
            # A refusal and a lost answer look alike, and after the second there is a job to pay.
            reason = f"the job could not be submitted: {error}"
            advice = "if only the answer was lost the job exists, so look for it and cancel it"
            if (
                self._scheduler.remaining == self._plan.public.rounds
                and not self._target.is_sampler
            ):
                advice += "; if the backend runs only through a sampler, pass that"
            raise Stopped(f"{reason}; {advice}") from error

    def _collect(self, sent: _SentJob) -> None:
        """Wait for a job, and finish its rounds. One that cannot be reached is kept for later."""
        rows, columns, _, _ = self._plan.public
        self._sent = None
        try:
            results = self._target.results(sent.job, len(sent.answers.is_test))
        except Unreachable:
            self._sent = sent
            raise
        except BaseException as error:
            if not isinstance(error, JobTrouble):
                cancel(sent.job)  # as after Ctrl-C: nobody would fetch what it goes on to cost
            self._scheduler.take_back(sent.batch)
            raise
        self._scheduler.finish(sent.batch, sent.answers.finished(bits_of(results, columns, rows)))

    def _failure(self, trouble: JobTrouble) -> JobFailed:
        """Build the error that tells the user what is kept, and lets them resume."""
        remaining, total = self._scheduler.remaining, self._plan.public.rounds
        kept = f"{total - remaining:,} of {total:,} rounds are kept"
        then = "asks for the same job again" if self._sent else "sends the rest in new jobs"
        failure = JobFailed(f"{trouble}; {kept}, and `resume()` {then}")
        failure.remaining, failure.resume = remaining, self.play
        failure.job = self._sent.job if self._sent else None
        return failure

    def _verdict(self) -> RunResult:
        return replace(self._scheduler.verdict(), qubits=self._target.qubits)

    def play(self) -> Verdict:
        """Run the rounds that are left. After a failure, the journal is free for another run."""
        journal = self._scheduler.journal
        if journal is None:
            return self._play()
        journal.reopen()
        with closing(journal):
            return self._play()

    def _play(self) -> Verdict:
        """Send job after job. Rounds that fail on the device come again, with new pads."""
        scheduler, total, failures = self._scheduler, self._plan.public.rounds, 0
        batches = scheduler.batches(self._target.size)
        while scheduler.remaining:
            try:
                self._collect(self._sent or self._submit(next(batches)))
            except JobTrouble as trouble:
                failures += 1
                if failures == TRIES or not isinstance(trouble, FailedOnDevice):
                    raise self._failure(trouble) from trouble.__cause__
                _log.warning("%s; the job's rounds are sent again", trouble)
            else:
                failures = 0
                progress("rounds", total - scheduler.remaining, total)
        return self._verdict
