"""`Traps` runs test rounds: vertices with known outcomes, cut off from each other by dummies.

The protocol is that of Leichtle, Music, Kashefi and Ollivier (2021). A test round is built from
the dimensions and the alphabet alone, so it cannot depend on the computation. Computation rounds
go through the same steps, with nothing to check.
"""

from __future__ import annotations

import numpy as np

from . import Array
from .pads import Pads
from .secrets import Secrets
from .tracker import across_rungs


class Traps:
    """Lays out the traps and dummies of a batch's test rounds, and checks their outcomes.

    For each round, `passing` is 1 until a check fails, `columns_passed` counts the columns before
    that, and `checked` counts the traps.
    """

    def __init__(self, rows: int, is_test: Array, layout: str, secrets: Secrets) -> None:
        self._shape, self._secrets = (rows, len(is_test)), secrets
        self._tested = is_test.astype(np.uint8)
        self._sparse = layout == "reference"
        colour = secrets.draw(is_test.shape) & (not self._sparse)
        self._first_dummies = (np.arange(rows)[:, None] % 2).astype(np.uint8) ^ colour
        self._ones_before = np.zeros(self._shape, np.uint8)
        self.passing = np.ones(len(is_test), np.uint8)
        self.columns_passed = np.zeros(len(is_test), np.int32)
        self.checked = np.zeros(len(is_test), np.int32)  # traps

    def dummies(self, column: int) -> Array:
        """A mask of this column's dummies, [row, round]. Computation rounds have none."""
        dummies = self._first_dummies ^ np.uint8(column % 2)
        if self._sparse:
            dummies |= self._secrets.bits(self._shape)
        found: Array = dummies & self._tested
        return found

    def _judge(self, wrong: Array) -> None:
        """Fail each test round that has a 1 in `wrong`, which is [row, round]."""
        self.passing &= 1 ^ np.bitwise_or.reduce(wrong & self._tested)
        self.columns_passed += self.passing

    def measured(self, column: int, here: Pads, following: Pads, reported: Array) -> None:
        """Check a measured column: each trap must give r, flipped by each neighbour in |1>."""
        ones, traps = here.ones, 1 ^ here.basis_mask
        expected = here.r ^ self._ones_before ^ across_rungs(ones, column) ^ following.ones
        self._judge(traps & (reported ^ expected))
        self.checked += (traps & self._tested).sum(axis=0, dtype=np.int32)
        self._ones_before = ones

    def output(self, here: Pads, reported: Array) -> None:
        """Check the output column: read in the computational basis, each dummy must give
        its bit.
        """
        self._judge(here.basis_mask & (reported ^ here.bit))
