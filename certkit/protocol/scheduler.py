"""`RoundScheduler` puts a run's shots and tests in a secret order, and hands them out."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import PathLike
from certkit.kernel.wording import counted

from . import Array
from .finished import FinishedRounds
from .journal import Journal
from .plan import RunPlan
from .secrets import NoSecrets, Secrets
from .tally import Tally
from .verdict import RunResult, verdict

# A batch's number picks its pads in a seeded run, so each opening of a journal has its own numbers.
_BATCHES_AN_OPENING = 1 << 40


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

    Take batches from `batches`. End each with `finish`, `settle` or `take_back`. Then ask for the
    `verdict`. With a `journal`, the rounds that an earlier process finished are not handed out.
    """

    def __init__(self, plan: RunPlan, journal: PathLike | None = None) -> None:
        self._plan = plan
        self._waiting = deque([range(plan.public.rounds)])  # places in the order
        self._open: dict[int, range] = {}  # by the batch's number
        self._issued, self.remaining = 0, plan.public.rounds  # the rounds that are not finished
        self._process: int | None = None  # in which the order was drawn
        self._tally, self._untallied = Tally(), list[FinishedRounds]()
        self.journal: Journal | None = None
        if journal is not None:
            self._go_on_from(Journal(journal, plan, self._order))

    @cached_property
    def _order(self) -> Array:
        """Which rounds are tests. It is drawn at first use, which ties the run to this process."""
        self._process, rules = os.getpid(), self._plan.rules
        return shuffled(rules.shots, rules.tests, Secrets(self._plan.seed, 0, "order"))

    def _go_on_from(self, journal: Journal) -> None:
        self.journal, self._order = journal, journal.order
        self._issued = journal.openings * _BATCHES_AN_OPENING
        for first in sorted(journal.finished):
            finished, rest = journal.finished.pop(first), self._waiting.pop()
            end = first + len(finished.is_test)
            self._waiting += [range(rest.start, first), range(end, rest.stop)]
            self._keep(finished)
        self._waiting = deque(filter(None, self._waiting))
        if not self.remaining:
            journal.close()

    def _require_own_process(self) -> None:
        if self._process not in (None, os.getpid()):
            raise InputError("this run began in another process; a fork would share its order")

    def batches(self, most: int) -> Iterator[RoundBatch]:
        """Yield all the rounds that are left, in batches of at most `most`."""
        while self._waiting:
            self._require_own_process()
            places = self._waiting.popleft()
            if len(places) > most:
                self._waiting.appendleft(places[most:])
            self._issued += 1
            self._open[self._issued] = places = places[:most]
            blind, seed = self._plan.rules.blind, self._plan.seed
            secrets = Secrets(seed, self._issued) if blind else NoSecrets()
            yield RoundBatch(self._issued, self._order[places.start : places.stop], secrets)

    def take_back(self, number: int) -> None:
        """Queue an unfinished batch again. Its rounds keep their kinds, and get new pads."""
        self._waiting.appendleft(self._open.pop(number))

    def _keep(self, finished: FinishedRounds) -> None:
        # The counts by vertex are large, and adding them takes the same time for any round.
        self._tally.add_vertices(finished.by_vertex)
        self._untallied.append(finished._replace(by_vertex=None))
        self.remaining -= len(finished.is_test)

    def finish(self, number: int, finished: FinishedRounds) -> None:
        """Keep a batch's raw results. If the journal cannot be written, the batch comes again."""
        try:
            if self.journal is not None:
                self.journal.write(self._open[number].start, finished)
        except BaseException:
            self.take_back(number)
            raise
        del self._open[number]
        self._keep(finished)
        if self.journal is not None and not self.remaining:
            self.journal.close()

    def settle(self, number: int, tally: Tally) -> None:
        """Keep a batch's results that are added up already, where no server can time that."""
        self.remaining -= len(self._open.pop(number))
        self._tally.add(tally)

    def verdict(self) -> RunResult:
        """Return the result of the run, once every round is finished.

        Nothing is told before the end: a server must not learn which rounds it got away with.
        """
        self._require_own_process()
        if self.remaining:
            raise InputError(f"`verdict` is out of order: {counted(self.remaining, 'round')} to go")
        plan = self._plan
        while self._untallied:
            self._tally.add(self._untallied.pop().tally(plan))
        result = verdict(plan.rules, self._tally, plan.public)
        return replace(result, added_rows=plan.added_rows, _ideal=plan.ideal)
