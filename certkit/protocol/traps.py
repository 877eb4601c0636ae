"""`Traps` runs test rounds: vertices with known outcomes, cut off from each other by dummies.

The protocol is that of Leichtle, Music, Kashefi and Ollivier (2021). A test round is built from
the dimensions and the alphabet alone, so it cannot depend on the computation. Computation rounds
go through the same steps, with nothing to check.
"""

from __future__ import annotations

import numpy as np

from . import Array
from .pads import Pads
from .plan import Public
from .secrets import Secrets
from .tracker import across_rungs


class Traps:
    """Lays out the traps and dummies of a batch's test rounds, and checks their outcomes.

    For each round, `passing` is 1 until a check fails, `columns_passed` counts the columns before
    that, and `checked` counts the traps. `by_vertex` is [failures or checks, row, column].
    """

    def __init__(self, public: Public, is_test: Array, layout: str, secrets: Secrets) -> None:
        rows = public.rows
        self.by_vertex = np.zeros((2, rows, public.columns), np.int32)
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

    def _judge(self, column: int, known: Array, differing: Array) -> Array:
        """Fail each test round in which a known bit differs. Return the bits that were checked."""
        checked: Array = known & self._tested
        wrong = checked & differing
        self.passing &= 1 ^ np.bitwise_or.reduce(wrong)
        self.columns_passed += self.passing
        self.by_vertex[0, :, column] = np.add.reduce(wrong, axis=1, dtype=np.int32)
        self.by_vertex[1, :, column] = np.add.reduce(checked, axis=1, dtype=np.int32)
        return checked

    def measured(self, column: int, here: Pads, ones_after: Array | int, reported: Array) -> None:
        """Check a measured column: each trap must give r, flipped by each neighbour in |1>."""
        ones = here.ones
        expected = here.r ^ self._ones_before ^ across_rungs(ones, column) ^ ones_after
        traps = self._judge(column, 1 ^ here.basis_mask, reported ^ expected)
        self.checked += traps.sum(axis=0, dtype=np.int32)
        self._ones_before = ones

    def output(self, column: int, here: Pads, reported: Array) -> None:
        """Check the output column, which is read in the computational basis: the dummies' bits."""
        self._judge(column, here.basis_mask, reported ^ here.bit)
