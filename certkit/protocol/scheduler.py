"""`RoundScheduler` puts a run's shots and tests in a secret order, and hands them out."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from certkit.kernel.errors import InputError
from certkit.kernel.wording import counted

from . import Array
from .plan import RunPlan
from .secrets import NoSecrets, Secrets
from .tally import Tally
from .verdict import RunResult, verdict


class RoundBatch(NamedTuple):
    """Rounds that run side by side, with a stream of pads that no other batch has."""

    number: int
    is_test: Array
    secrets: Secrets


def shuffled(shots: int, tests: int, secrets: Secrets) -> Array:
    """A mask of which rounds are tests: exactly `tests` of them, in a uniformly random order."""
    is_test = np.arange(shots + tests) < tests
    if shots and tests:
        return is_test[np.argsort(secrets.draw((shots + tests, 8)).view("<u8")[:, 0])]
    return is_test


class RoundScheduler:
    """Hands out a run's rounds in batches, and tracks which of them are finished.

    Take batches from `batches`. For each, either call `settle` and add its results to `tally`, or
    call `take_back`. Then ask for the `verdict`.
    """

    def __init__(self, plan: RunPlan) -> None:
        self._plan = plan
        self._waiting: deque[Array] = deque()
        self._open: dict[int, Array] = {}  # by the batch's number
        self._issued, self.remaining = 0, plan.public.rounds  # the rounds that are not settled
        self._process: int | None = None  # in which the order was drawn
        self.tally = Tally()

    def _require_own_process(self) -> None:
        if self._process not in (None, os.getpid()):
            raise InputError("this run began in another process; a fork would share its order")

    def batches(self, most: int) -> Iterator[RoundBatch]:
        """Yield all the rounds that are left, in batches of at most `most`."""
        if self._process is None:
            self._process, rules = os.getpid(), self._plan.rules
            order = Secrets(self._plan.seed, 0, "order")
            self._waiting.append(shuffled(rules.shots, rules.tests, order))
        while self._waiting:
            self._require_own_process()
            is_test = self._waiting.popleft()
            if len(is_test) > most:
                self._waiting.appendleft(is_test[most:])
            self._issued += 1
            self._open[self._issued] = is_test[:most]
            blind, seed = self._plan.rules.blind, self._plan.seed
            secrets = Secrets(seed, self._issued) if blind else NoSecrets()
            yield RoundBatch(self._issued, is_test[:most], secrets)

    def take_back(self, number: int) -> None:
        """Queue an unfinished batch again. It will get new pads."""
        self._waiting.appendleft(self._open.pop(number))

    def settle(self, number: int) -> None:
        """Mark a batch as finished. Its results must be in `tally` before the verdict."""
        self.remaining -= len(self._open.pop(number))

    def verdict(self) -> RunResult:
        """Return the result of the run, once every round is finished.

        Nothing is told before the end: a server must not learn which rounds it got away with.
        """
        self._require_own_process()
        if self.remaining:
            raise InputError(f"`verdict` is out of order: {counted(self.remaining, 'round')} to go")
        plan = self._plan
        result = verdict(plan.rules, self.tally, plan.public)
        return replace(result, added_rows=plan.added_rows, _ideal=plan.ideal)
