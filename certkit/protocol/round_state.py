"""The client's arithmetic in rounds that run side by side. `Round` keeps the calls in order.

A server can time the client. So both kinds of round take every step, on arrays of one shape, and
masks decide what counts. Arrays are [row, round].
"""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from . import Array
from .pads import Byproducts, Pads
from .plan import RunPlan
from .scheduler import RoundBatch
from .tally import Tally, counts_of
from .tracker import Tracker, adapted, plus_pi
from .traps import Traps


class FinishedRounds(NamedTuple):
    """Finished rounds. Adding them up takes a time that depends on their kinds, so it can wait."""

    is_test: Array
    output: Array  # decoded
    passing: Array
    columns_passed: Array
    traps: Array

    def tally(self, plan: RunPlan) -> Tally:
        failed = self.passing == 0
        saved = plan.public.columns - 1 - self.columns_passed[failed]
        counts = counts_of(self.output[:, ~self.is_test], plan.rules.reads)
        return Tally(counts, len(saved), int(self.traps.sum()), int(saved.sum()))


class RoundState:
    def __init__(self, plan: RunPlan, deal: RoundBatch) -> None:
        self._pattern, self._alphabet = plan.pattern, plan.pattern.alphabet
        self._is_test, self._secrets = deal.is_test, deal.secrets
        self._shape = plan.pattern.rows, len(deal.is_test)
        self._computing = (~deal.is_test).astype(np.uint8)
        self._traps = None
        if plan.rules.tests:
            self._traps = Traps(plan.pattern.rows, deal.is_test, plan.rules.layout, deal.secrets)
        self.columns: deque[Pads] = deque()  # those that are prepared, and not yet recorded
        self.prepared = self.recorded = 0

    def _in_basis(self) -> Array | None:
        dummies = None if self._traps is None else self._traps.dummies(self.prepared)
        if self.prepared > 0:
            return dummies
        inputs: Array = np.full(self._shape, self._pattern.input == "quantum") & self._computing
        return inputs if dummies is None else inputs | dummies

    def _hold(self, pads: Pads) -> None:
        """They are those of the last column."""
        self.columns[-1] = pads
        if self.prepared == 1:
            # X leaves |+> as it is, so there this pad is free. It hides a lone column's output.
            self.tracker = Tracker(pads.bit)

    def prepare(self) -> Pads:
        self._asked = Pads.draw(self._secrets, self._shape, self._alphabet, self._in_basis())
        self._steering: Array = np.zeros((3, 1, 1), np.uint8)
        self.prepared += 1
        self.columns.append(self._asked)
        self._hold(self._asked)
        return self._asked

    def resend(self, lost: Array) -> Pads:
        """A vertex keeps its role, and gets new secrets."""
        fresh = Pads.draw(self._secrets, self._shape, self._alphabet, self._asked.in_basis)
        self._asked = self._asked.replaced(lost, fresh)
        self._steering = self._steering & (1 ^ lost)
        self._hold(self._asked.steered(Byproducts(*self._steering), self._alphabet))
        return self._asked

    def steer(self, steering: Byproducts) -> None:
        self._steering = self._steering | np.array(steering)
        self._hold(self._asked.steered(Byproducts(*self._steering), self._alphabet))

    def angles(self) -> Array:
        """delta = phi' + theta + r pi. In a test phi' is 0, and a dummy's theta is only a pad."""
        pads, n = self.columns[0], self._alphabet
        base = np.array([row[self.recorded] for row in self._pattern.angles], pads.theta.dtype)
        own = base[:, None] if self._traps is None else base[:, None] * self._computing
        return plus_pi(adapted(own, self.tracker.x, n) + pads.theta, pads.r, n)

    def record(self, reported: Array) -> None:
        pads = self.columns.popleft()
        if self._traps is not None:
            self._traps.measured(self.recorded, pads, self.columns[0], reported)
        self.recorded += 1
        self.tracker.advance(reported ^ pads.r, self.recorded)

    def frame(self) -> tuple[Array, Array]:
        """X and Z on the output rows, once every other column is recorded."""
        x, z = np.array(self._pattern.frame, np.uint8)[:, :, None]
        return self.tracker.x ^ x, self.tracker.z ^ z

    def finish(self, reported: Array) -> FinishedRounds:
        output, traps = reported ^ self.frame()[0], self._traps
        if traps is None:
            return FinishedRounds(self._is_test, output, *np.zeros((3, 0), np.int32))
        traps.output(self.columns[0], reported)
        return FinishedRounds(
            self._is_test, output, traps.passing, traps.columns_passed, traps.checked
        )
