"""Simulate many angle tables side by side as state vectors: `states_of` and `sample`.

BLAS does the arithmetic.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from certkit.protocol import Array
from certkit.work import checkpoint, progress

from ..simulators import Draws, bits_of, product_state
from .angle_tables import AngleTables, Layer, layers

SECONDS_A_STEP = 3e-10  # for one amplitude and one vertex, roughly

_DIAMONDS_FROM = 12  # rows; on fewer, building the larger matrices costs more than it saves
_AMPLITUDES_AT_ONCE, _TABLES_AT_ONCE = 1 << 15, 1024  # these stay in the cache


def _joined(gates: Iterable[Array]) -> Array:
    """The tensor product of consecutive rows' gates, each [table, out, in], the first lowest."""
    low, *rest = gates
    for high in rest:
        product = high[:, :, None, :, None] * low[:, None, :, None, :]
        low = product.reshape(len(product), *[high.shape[1] * low.shape[1]] * 2)
    return low


def _diamond(before: Layer, middle: Layer, after: Layer, first: int, rows: int) -> Array:
    """Multiply four bricks into one gate on the four rows from `first`.

    They are two bricks of `middle`, and the brick between those in `before` and in `after`.
    """
    inside, one = range(max(0, first), min(rows, first + 4)), np.eye(2)[None]

    def between(layer: Layer) -> Array:
        ends = first, first + 3
        if not layer:
            return _joined(one for _ in inside)
        return _joined(one if r in ends else layer[r] for r in inside if r in ends or r in layer)

    bricks = _joined(middle[row] for row in inside if row in middle)
    diamond: Array = between(after) @ bricks @ between(before)
    return diamond


def _in_diamonds(stream: Iterator[Layer], rows: int) -> Iterator[Layer]:
    """Regroup layers into gates on four rows, so that a pass over the state applies four bricks."""
    before: Layer = {}
    idle = dict.fromkeys(range(rows), np.eye(2)[None])
    for index, middle in enumerate(chain(stream, [idle])):
        after = next(stream, {})
        if middle is not idle or before:
            firsts = range(-2 * (index % 2), rows, 4)
            yield {first: _diamond(before, middle, after, first, rows) for first in firsts}
        before = after


def states_of(tables: AngleTables, joint: Array | None = None) -> Array:
    """The final state vector of each table, as [table, basis state].

    It starts from the tables' own first column, or from a `joint` state of it.
    """
    if joint is None:
        one = (1 - tables.in_basis) * 0.5**0.5
        joint = product_state(one + tables.in_basis, one).T
    state = np.array(joint, complex, order="C")
    spare = np.empty_like(state)
    sweeps = layers(tables)
    if tables.rows >= _DIAMONDS_FROM:
        sweeps = _in_diamonds(sweeps, tables.rows)
    for done, sweep in enumerate(sweeps):
        if tables.rows > 20:
            progress("columns simulated", 8 * done, len(tables.steps) + 8, depth=3)
        # A gate takes the highest bits and leaves them lowest, so a sweep restores their order.
        for first in sorted(sweep, reverse=True):
            checkpoint()
            gate, size = sweep[first].transpose(0, 2, 1), sweep[first].shape[1]
            taken = state.reshape(len(state), size, -1).transpose(0, 2, 1)
            np.matmul(taken, gate, out=spare.reshape(len(state), -1, size))
            state, spare = spare, state
    return state


def _drawn(states: Array, which: Array, uniform: Array) -> Array:
    """Draw a basis state for each round, by finding its `uniform` in the cumulative weights.

    `states` is [table, basis state], and is overwritten. `which` and `uniform` are [round].
    """
    parts, size = states.view(float).reshape(-1, 2), states.shape[1]
    np.square(parts, out=parts)
    totals = parts[:, 0] + parts[:, 1]
    np.cumsum(totals, out=totals)
    ends = np.concatenate([[0], totals[size - 1 :: size]])
    wanted = ends[which] + uniform * np.diff(ends)[which]
    drawn: Array = np.searchsorted(totals, wanted, "right") - which * size
    drawn[drawn >= size] = size - 1
    return drawn


def sample(tables: AngleTables, which: Array, draws: Draws) -> Array:
    """Draw the output bits, as [row, round]. `which` gives the index of each round's table."""
    uniform, drawn = draws.uniform((1, len(which)))[0], np.empty_like(which)
    together = max(1, min(_TABLES_AT_ONCE, _AMPLITUDES_AT_ONCE >> tables.rows))
    for first in range(0, tables.number, together):
        if tables.number > together:
            progress("distinct shots simulated", first, tables.number, depth=2)
        rounds = np.flatnonzero((first <= which) & (which < first + together))
        states = states_of(tables.part(first, first + together))
        drawn[rounds] = _drawn(states, which[rounds] - first, uniform[rounds])
    return bits_of(drawn, tables.rows)
