"""The client of a whole run: it hands out rounds in a secret order, and gives the verdict."""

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
    def __init__(self, plan: RunPlan) -> None:
        self._plan, self._dealer = plan, RoundScheduler(plan)
        self._endings: list[FinishedRounds] = []
        self.public = plan.public
        self.rows, self.columns, self.alphabet, _ = plan.public
        self.shots, self.tests = plan.rules.shots, plan.rules.tests

    def __reduce__(self) -> NoReturn:
        raise InputError("a client cannot be copied: the copies would share its secret order")

    @property
    def remaining(self) -> int:
        """The rounds that are not finished."""
        return self._dealer.remaining

    def rounds(self, together: int | None = None) -> Iterator[Round]:
        """Each round that is left, or up to so many side by side. An abandoned one comes again."""
        if together is not None and together < 1:
            raise InputError("`together` must be at least 1")
        for deal in self._dealer.deals(together or 1):
            yield Round(self._plan, deal, partial(self._ended, deal.number), alone=together is None)

    def _ended(self, number: int, ending: FinishedRounds | None) -> None:
        if ending is None:
            self._dealer.take_back(number)
        else:
            self._dealer.settle(number)
            self._endings.append(ending)

    def verdict(self) -> RunResult:
        """What the rounds add up to, once all are finished."""
        while self._endings and not self.remaining:
            self._dealer.tally.add(self._endings.pop().tally(self._plan))
        return self._dealer.verdict()
