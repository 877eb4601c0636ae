"""`AngleTables`, the input of every engine, and `layers`, which turns them into gates."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from certkit.kernel.quantum.geometry import rungs
from certkit.protocol import Array
from certkit.protocol.states import SMALL_ALPHABET

FINE = 1 << 62  # steps in a turn, for angles that lie on no alphabet: finer than a float

Layer = dict[int, Array]  # by its first row, each gate's matrices as [table, out, in]


class AngleTables(NamedTuple):
    """Several patterns of one size, each as a table of angles, to simulate side by side.

    Each row starts in |+>, or in |0> if it is `in_basis`. A vertex applies a phase, then H.
    """

    in_basis: Array  # [row, table]
    steps: Array  # [measured column, row, table]: the phase is -2 pi steps / turn
    turn: int

    @property
    def rows(self) -> int:
        return len(self.in_basis)

    @property
    def number(self) -> int:
        """How many tables there are."""
        return int(self.in_basis.shape[1])

    @property
    def is_clifford(self) -> bool:
        return not (self.steps & self.turn // 4 - 1).any()

    def part(self, first: int, end: int) -> AngleTables:
        """The tables from index `first` up to, and without, `end`."""
        return AngleTables(self.in_basis[:, first:end], self.steps[:, :, first:end], self.turn)

    def phases(self, column: int) -> Array:
        """The phase factor that each vertex of a column gives |1>, as [row, table]."""
        step = -2j * np.pi / self.turn
        if self.turn > SMALL_ALPHABET:
            phases: Array = np.exp(step * self.steps[column])
        else:
            phases = np.exp(step * np.arange(self.turn)).take(self.steps[column])
        return phases


def _two_columns(tables: AngleTables, column: int) -> Array:
    """What this column and the next do to each row, as [out, in, row, table]."""
    gate = np.zeros((2, 2, *tables.in_basis.shape), complex)
    left = len(tables.steps) - column
    if left <= 0:
        gate[0, 0] = gate[1, 1] = 1
        return gate
    if left == 1:
        gate[:, 0] = gate[0, 1] = 0.5**0.5
        gate[1, 1] = -(0.5**0.5)
    else:
        half = 0.5 * tables.phases(column + 1)
        gate[0, 0] = gate[1, 1] = 0.5 + half
        gate[0, 1] = gate[1, 0] = 0.5 - half
    gate[:, 1] *= tables.phases(column)
    return gate


def _paired(upper: Array, lower: Array) -> Array:
    """The tensor product of two rows' gates, [out, in, ...], with the upper row as the low bit."""
    product: Array = lower[:, None, :, None] * upper[None, :, None, :]
    return product.reshape(4, 4, *upper.shape[2:])


def _layer(tables: AngleTables, column: int) -> Layer:
    """The gates of four columns: a 4x4 brick for each pair of rows, and a 2x2 for a lone row.

    A brick includes the rungs of the third column, and those of the column after the fourth.
    """
    before, after = _two_columns(tables, column), _two_columns(tables, column + 2)
    through_0, through_1 = (after[:, bit, None] * before[None, bit] for bit in (0, 1))
    alone = through_0 + through_1
    pairs = rungs(tables.rows, column + 2)
    layer: Layer = {}
    if pairs:
        upper, lower = slice(pairs.start, pairs.stop, 2), slice(pairs.start + 1, None, 2)
        # Where the lower row passes the first rung as |1>, the upper one gets a Z there.
        kicked = through_0[:, :, upper] - through_1[:, :, upper]
        if column + 2 > len(tables.steps):
            kicked = alone[:, :, upper]
        bricks = _paired(alone[:, :, upper], through_0[:, :, lower])
        bricks += _paired(kicked, through_1[:, :, lower])
        if column + 4 <= len(tables.steps):
            bricks[3] *= -1
        layer = dict(zip(pairs, bricks.transpose(2, 3, 0, 1).copy()))
    for row in {0, tables.rows - 1}:
        if row not in pairs and row - 1 not in pairs:
            layer[row] = alone[:, :, row].transpose(2, 0, 1).copy()
    return layer


def layers(tables: AngleTables) -> Iterator[Layer]:
    """Yield the patterns' gates in order, one layer of bricks for every four columns."""
    return (_layer(tables, column) for column in range(0, len(tables.steps), 4))
