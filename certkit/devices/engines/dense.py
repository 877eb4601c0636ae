"""State vectors, for many lists side by side. BLAS does the arithmetic."""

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
_AMPLITUDES_AT_ONCE, _LISTS_AT_ONCE = 1 << 15, 1024  # these stay in the cache


def _joined(gates: Iterable[Array]) -> Array:
    """The gates of consecutive rows as one."""
    low, *rest = gates
    for high in rest:
        product = high[:, :, None, :, None] * low[:, None, :, None, :]
        low = product.reshape(len(product), *[high.shape[1] * low.shape[1]] * 2)
    return low


def _diamond(before: Layer, middle: Layer, after: Layer, first: int, rows: int) -> Array:
    """On four rows from `first`: two bricks of a layer, and the one between them on either side."""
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
    """One pass over a wide state then applies four bricks."""
    before: Layer = {}
    idle = dict.fromkeys(range(rows), np.eye(2)[None])
    for index, middle in enumerate(chain(stream, [idle])):
        after = next(stream, {})
        if middle is not idle or before:
            firsts = range(-2 * (index % 2), rows, 4)
            yield {first: _diamond(before, middle, after, first, rows) for first in firsts}
        before = after


def states_of(lists: AngleTables, joint: Array | None = None) -> Array:
    """[list, basis state], from the lists' own first column or from a joint state of it."""
    if joint is None:
        one = (1 - lists.in_basis) * 0.5**0.5
        joint = product_state(one + lists.in_basis, one).T
    state = np.array(joint, complex, order="C")
    spare = np.empty_like(state)
    sweeps = layers(lists)
    if lists.rows >= _DIAMONDS_FROM:
        sweeps = _in_diamonds(sweeps, lists.rows)
    for done, sweep in enumerate(sweeps):
        if lists.rows > 20:
            progress("columns simulated", 8 * done, len(lists.steps) + 8, depth=3)
        # A gate takes the highest bits and leaves them lowest, so a sweep restores their order.
        for first in sorted(sweep, reverse=True):
            checkpoint()
            gate, size = sweep[first].transpose(0, 2, 1), sweep[first].shape[1]
            taken = state.reshape(len(state), size, -1).transpose(0, 2, 1)
            np.matmul(taken, gate, out=spare.reshape(len(state), -1, size))
            state, spare = spare, state
    return state


def _drawn(states: Array, which: Array, uniform: Array) -> Array:
    """A basis state for each round. This uses the amplitudes up."""
    parts, size = states.view(float).reshape(-1, 2), states.shape[1]
    np.square(parts, out=parts)
    totals = parts[:, 0] + parts[:, 1]
    np.cumsum(totals, out=totals)
    ends = np.concatenate([[0], totals[size - 1 :: size]])
    wanted = ends[which] + uniform * np.diff(ends)[which]
    drawn: Array = np.searchsorted(totals, wanted, "right") - which * size
    drawn[drawn >= size] = size - 1
    return drawn


def sample(lists: AngleTables, which: Array, draws: Draws) -> Array:
    uniform, drawn = draws.uniform((1, len(which)))[0], np.empty_like(which)
    together = max(1, min(_LISTS_AT_ONCE, _AMPLITUDES_AT_ONCE >> lists.rows))
    for first in range(0, lists.number, together):
        if lists.number > together:
            progress("distinct shots simulated", first, lists.number, depth=2)
        rounds = np.flatnonzero((first <= which) & (which < first + together))
        states = states_of(lists.part(first, first + together))
        drawn[rounds] = _drawn(states, which[rounds] - first, uniform[rounds])
    return bits_of(drawn, lists.rows)
