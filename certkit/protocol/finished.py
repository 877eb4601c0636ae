"""`FinishedRounds`: what the client keeps of a batch of rounds, in memory and in a journal."""

from __future__ import annotations

from typing import NamedTuple

from . import Array
from .plan import RunPlan
from .tally import Tally, counts_of


class FinishedRounds(NamedTuple):
    """The raw results of a batch of rounds, before they are added up.

    Adding up takes a time that depends on which rounds are tests, so it can wait until the server
    is gone. The arrays have the same shapes for both kinds of round.
    """

    is_test: Array  # [round]
    output: Array  # [row, round]: the decoded bits, which mean nothing in a test
    passing: Array  # [round]: 0 for a test that failed
    columns_passed: Array  # [round]: those before a test's first fault
    traps: Array  # [round]: how many were checked
    by_vertex: Array | None = None  # [failures or checks, row, column], summed over the rounds

    def tally(self, plan: RunPlan) -> Tally:
        """Count the outcomes of the shots and the failures of the tests."""
        failed = self.passing == 0
        saved = plan.public.columns - 1 - self.columns_passed[failed]
        return Tally(
            counts=counts_of(self.output[:, ~self.is_test], plan.rules.reads),
            failed=len(saved),
            traps=int(self.traps.sum()),
            columns_saved=int(saved.sum()),
            by_vertex=self.by_vertex,
        )
