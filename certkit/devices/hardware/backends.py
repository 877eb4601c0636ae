"""Run rounds on a Qiskit backend or sampler that has dynamic circuits, a job at a time."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from certkit.kernel.errors import CertkitError, InputError
from certkit.protocol.circuit_rounds import require_size, script_for
from certkit.protocol.key import bits_of
from certkit.protocol.plan import RunPlan
from certkit.protocol.rules import no_fault
from certkit.protocol.scheduler import RoundBatch, RoundScheduler
from certkit.protocol.tally import Tally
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
    """The plan for a circuit that the soundness bound does not cover. A target is refused."""
    if not plan.rules.tests:
        return plan
    reason = f"{flaw}, so a harmful fault may pass the tests"
    if plan.rules.strict:
        raise InputError(f"no soundness error can be given: {reason}")
    _log.warning("this run will vouch for nothing: %s", reason)
    return replace(plan, rules=replace(plan.rules, threat=no_fault(reason)))


class BackendRun:
    """The rounds of one plan on a backend or sampler."""

    def __init__(self, plan: RunPlan, backend: Any) -> None:
        from .targets import BackendAdapter

        require_size(plan.public)
        self._target = BackendAdapter(backend, plan.public, plan.seed)
        self._plan = _without_guarantee(plan, self._target.flaw) if self._target.flaw else plan
        self._dealer = RoundScheduler(self._plan)
        if plan.rules.blind:
            _log.warning(NOT_HIDDEN)

    def _tally(self, deal: RoundBatch) -> Tally:
        rows, columns, alphabet, _ = self._plan.public
        script, answers = script_for(self._plan, deal)
        job = self._target.submit(values_of(script, alphabet), deal.number)
        try:
            results = self._target.results(job, len(deal.is_test))
        except BaseException:  # Ctrl-C too: nobody would fetch what the job goes on to cost
            _cancel(job)
            raise
        return answers.tally(bits_of(results, columns, rows), self._plan.rules.reads)

    def _failure(self, cause: Exception) -> JobFailed:
        remaining, total = self._dealer.remaining, self._plan.public.rounds
        advice = f"{total - remaining:,} of {total:,} rounds are kept, and `resume()` goes on"
        if remaining == total and not self._target.is_sampler:
            advice = "if it runs only through a sampler, pass that"
        failure = JobFailed(f"the backend failed: {cause}; {advice}")
        failure.remaining, failure.resume = remaining, self.play
        return failure

    def play(self) -> Verdict:
        """Run the rounds that are left. Those of a failed job come again, with new pads."""
        dealer, total, failures = self._dealer, self._plan.public.rounds, 0
        for deal in dealer.deals(self._target.size):
            try:
                tally = self._tally(deal)
            except KeyboardInterrupt:
                dealer.take_back(deal.number)
                raise
            except Exception as error:  # a provider may raise anything
                dealer.take_back(deal.number)
                failures += 1
                if failures == TRIES:
                    raise self._failure(error) from error
                _log.warning("a job failed, and its rounds are sent again: %s", error)
            else:
                dealer.settle(deal.number)
                dealer.tally.add(tally)
                failures = 0
                progress("rounds", total - dealer.remaining, total)
        return dealer.verdict
