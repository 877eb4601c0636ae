"""The client of a whole run. `BaseClient` hands out the rounds and gives the verdict."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import NoReturn

from certkit.kernel.errors import InputError

from .plan import RunPlan
from .round_state import FinishedRounds
from .rounds import Round
from .scheduler import RoundScheduler
from .verdict import RunResult


class BaseClient:
    """A client that hands out a plan's rounds in a secret order, and collects their results."""

    def __init__(self, plan: RunPlan) -> None:
        self._plan, self._scheduler = plan, RoundScheduler(plan)
        self._untallied: list[FinishedRounds] = []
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

        An abandoned round comes again.
        """
        if together is not None and together < 1:
            raise InputError("`together` must be at least 1")
        for batch in self._scheduler.batches(together or 1):
            yield Round(
                self._plan, batch, partial(self._ended, batch.number), alone=together is None
            )

    def _ended(self, number: int, finished: FinishedRounds | None) -> None:
        """Keep the results of a batch, or queue it again if it was abandoned (None)."""
        if finished is None:
            self._scheduler.take_back(number)
        else:
            self._scheduler.settle(number)
            self._untallied.append(finished)

    def verdict(self) -> RunResult:
        """Return the result of the run. All rounds must be finished."""
        while self._untallied and not self.remaining:
            self._scheduler.tally.add(self._untallied.pop().tally(self._plan))
        return self._scheduler.verdict()
