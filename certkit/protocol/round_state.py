"""`RoundState`: the client's arithmetic in a batch of rounds. `Round` keeps the calls in order.

A server can time the client. So both kinds of round take every step, on arrays of one shape, and
masks decide what counts. Arrays are [row, round].
"""

from __future__ import annotations

from collections import deque

import numpy as np

from . import Array
from .finished import FinishedRounds
from .pads import Byproducts, Pads
from .plan import RunPlan
from .scheduler import RoundBatch
from .tracker import Tracker, adapted, plus_pi
from .traps import Traps


class RoundState:
    """The client's pads, Pauli frame and trap checks while a batch of rounds is under way.

    `prepared` and `recorded` count the columns that were sent, and those whose outcomes came back.
    """

    def __init__(self, plan: RunPlan, batch: RoundBatch) -> None:
        self._pattern, self._alphabet = plan.pattern, plan.pattern.alphabet
        self._drop_output = plan.drop_output
        self._is_test, self._secrets = batch.is_test, batch.secrets
        self._shape = plan.pattern.rows, len(batch.is_test)
        self._computing = (~batch.is_test).astype(np.uint8)
        self._traps = None
        if plan.rules.tests:
            self._traps = Traps(plan.public, batch.is_test, plan.rules.layout, batch.secrets)
        self.columns: deque[Pads] = deque()  # those that are prepared, and not yet recorded
        self.prepared = self.recorded = 0

    def _in_basis(self) -> Array | None:
        """A mask of the next column's dummies and |0> inputs, or None if it can have neither."""
        dummies = None if self._traps is None else self._traps.dummies(self.prepared)
        if self.prepared > 0:
            return dummies
        inputs: Array = np.full(self._shape, self._pattern.input == "quantum") & self._computing
        return inputs if dummies is None else inputs | dummies

    def _hold(self, pads: Pads) -> None:
        """Replace the newest column's pads. Those of column 0 also start the Pauli frame."""
        self.columns[-1] = pads
        if self.prepared == 1:
            # X leaves |+> as it is, so there this pad is free. It hides a lone column's output.
            self.tracker = Tracker(pads.bit)

    def prepare(self) -> Pads:
        """Draw and return the pads of the next column."""
        self._asked = Pads.draw(self._secrets, self._shape, self._alphabet, self._in_basis())
        self._steering: Array = np.zeros((3, 1, 1), np.uint8)
        self.prepared += 1
        self.columns.append(self._asked)
        self._hold(self._asked)
        return self._asked

    def resend(self, lost: Array) -> Pads:
        """Draw new secrets for the newest column's `lost` vertices, which keep their roles."""
        fresh = Pads.draw(self._secrets, self._shape, self._alphabet, self._asked.in_basis)
        self._asked = self._asked.replaced(lost, fresh)
        self._steering = self._steering & (1 ^ lost)
        self._hold(self._asked.steered(Byproducts(*self._steering), self._alphabet))
        return self._asked

    def steer(self, steering: Byproducts) -> None:
        """Correct the newest column's pads for the byproducts of remote preparation."""
        self._steering = self._steering | np.array(steering)
        self._hold(self._asked.steered(Byproducts(*self._steering), self._alphabet))

    def angles(self) -> Array:
        """The angles to announce for the next measured column: delta = phi' + theta + r pi.

        phi' is the pattern's angle, adapted to the frame. In a test it is 0, and a dummy's theta is
        only a pad.
        """
        pads, n = self.columns[0], self._alphabet
        base = np.array([row[self.recorded] for row in self._pattern.angles], pads.theta.dtype)
        own = base[:, None] if self._traps is None else base[:, None] * self._computing
        return plus_pi(adapted(own, self.tracker.x, n) + pads.theta, pads.r, n)

    def record(self, reported: Array) -> None:
        """Take a measured column's outcomes: check its traps, and advance the Pauli frame."""
        pads = self.columns.popleft()
        if self._traps is not None:
            ones_after = self.columns[0].ones if self.columns else 0
            self._traps.measured(self.recorded, pads, ones_after, reported)
        self.recorded += 1
        self.tracker.advance(reported ^ pads.r, self.recorded)

    def frame(self) -> tuple[Array, Array]:
        """The X and Z corrections of the output rows, once every other column is recorded."""
        x, z = np.array(self._pattern.frame, np.uint8)[:, :, None]
        return self.tracker.x ^ x, self.tracker.z ^ z

    def finish(self, reported: Array) -> FinishedRounds:
        """Take the last column's bits, and return the batch's results.

        An output column is read in the computational basis, and its dummies are checked. If it was
        dropped, the last column is measured as any other, and the frame then holds the output.
        """
        traps, rounds = self._traps, len(self._is_test)
        if self._drop_output:
            self.record(reported)
            output = self.frame()[0]
        else:
            output = reported ^ self.frame()[0]
            if traps is not None:
                traps.output(self.recorded, self.columns[0], reported)
        if traps is None:
            none = np.zeros(rounds, np.int32)
            return FinishedRounds(self._is_test, output, np.ones(rounds, np.uint8), none, none)
        return FinishedRounds(
            is_test=self._is_test,
            output=output,
            passing=traps.passing,
            columns_passed=traps.columns_passed,
            traps=traps.checked,
            by_vertex=traps.by_vertex,
        )
