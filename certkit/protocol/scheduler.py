"""The secret order of a run's rounds, and the sum of what came back."""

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
    """Some rounds, with a stream of pads that no other deal has."""

    number: int
    is_test: Array
    secrets: Secrets


def shuffled(shots: int, tests: int, secrets: Secrets) -> Array:
    """Which rounds are tests: exactly so many, in a uniformly random order."""
    is_test = np.arange(shots + tests) < tests
    if shots and tests:
        return is_test[np.argsort(secrets.draw((shots + tests, 8)).view("<u8")[:, 0])]
    return is_test


class RoundScheduler:
    def __init__(self, plan: RunPlan) -> None:
        self._plan = plan
        self._waiting: deque[Array] = deque()
        self._open: dict[int, Array] = {}  # by the deal's number
        self._dealt, self.remaining = 0, plan.public.rounds  # the rounds that are not settled
        self._process: int | None = None  # in which the order was drawn
        self.tally = Tally()

    def _require_own_process(self) -> None:
        if self._process not in (None, os.getpid()):
            raise InputError("this run began in another process; a fork would share its order")

    def deals(self, most: int) -> Iterator[RoundBatch]:
        """All the rounds that are left, up to so many at a time."""
        if self._process is None:
            self._process, rules = os.getpid(), self._plan.rules
            order = Secrets(self._plan.seed, 0, "order")
            self._waiting.append(shuffled(rules.shots, rules.tests, order))
        while self._waiting:
            self._require_own_process()
            is_test = self._waiting.popleft()
            if len(is_test) > most:
                self._waiting.appendleft(is_test[most:])
            self._dealt += 1
            self._open[self._dealt] = is_test[:most]
            blind, seed = self._plan.rules.blind, self._plan.seed
            secrets = Secrets(seed, self._dealt) if blind else NoSecrets()
            yield RoundBatch(self._dealt, is_test[:most], secrets)

    def take_back(self, number: int) -> None:
        """These rounds are dealt again, with new pads."""
        self._waiting.appendleft(self._open.pop(number))

    def settle(self, number: int) -> None:
        """These rounds are finished. What they gave must be in `tally` before the verdict."""
        self.remaining -= len(self._open.pop(number))

    def verdict(self) -> RunResult:
        """Nothing is told before the end: a server must not learn which rounds it got away with."""
        self._require_own_process()
        if self.remaining:
            raise InputError(f"`verdict` is out of order: {counted(self.remaining, 'round')} to go")
        plan = self._plan
        result = verdict(plan.rules, self.tally, plan.public)
        return replace(result, added_rows=plan.added_rows, _ideal=plan.ideal)
