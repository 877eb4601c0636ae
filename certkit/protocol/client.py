"""The client of a whole run. `BaseClient` hands out the rounds and gives the verdict."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NoReturn

from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import PathLike

from .finished import FinishedRounds
from .plan import RunPlan
from .rounds import Round
from .scheduler import RoundScheduler
from .verdict import RunResult


def _ended(scheduler: RoundScheduler, number: int, finished: FinishedRounds | None) -> None:
    """Keep the results of a batch, or queue it again if it was abandoned (None)."""
    if finished is None:
        scheduler.take_back(number)
    else:
        scheduler.finish(number, finished)


class BaseClient:
    """A client that hands out a plan's rounds in a secret order, and collects their results."""

    def __init__(self, plan: RunPlan, journal: PathLike | None = None) -> None:
        self._plan, self._scheduler = plan, RoundScheduler(plan, journal)
        self._stranded: list[Round] = []  # those that were under way when their loop was left
        self.public = plan.public
        self.rows, self.columns, self.alphabet, _ = plan.public
        self.shots, self.tests = plan.rules.shots, plan.rules.tests

    def __reduce__(self) -> NoReturn:
        raise InputError("a client cannot be copied: the copies would share its secret order")

    @property
    def remaining(self) -> int:
        """The number of rounds that are not finished."""
        return self._scheduler.remaining

    def rounds(self, together: int | None = None) -> Iterator[Round]:
        """Yield each round that is left, or batches of up to `together` rounds side by side.

        An abandoned round comes again. So does one that was under way when an earlier loop over the
        rounds was left, as by an exception.
        """
        if together is not None and together < 1:
            raise InputError("`together` must be at least 1")
        while self._stranded:
            if (stranded := self._stranded.pop())._is_under_way:
                stranded.abandon()
        for batch in self._scheduler.batches(together or 1):
            on_end = partial(_ended, self._scheduler, batch.number)
            current = Round(self._plan, batch, on_end, alone=together is None)
            try:
                yield current
            except GeneratorExit:
                self._stranded += [current] if current._is_under_way else []
                raise

    def close(self) -> None:
        """Let another process open the journal. The last round does this by itself."""
        if self._scheduler.journal is not None:
            self._scheduler.journal.close()

    def verdict(self) -> RunResult:
        """Return the result of the run. All rounds must be finished."""
        return self._scheduler.verdict()
