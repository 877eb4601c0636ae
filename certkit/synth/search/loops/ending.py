"""Look for a state that can fire its last rotations and reach the final tableau within one layer.

The entry point is `finish`. `extents` lets Python code see how spread out the items are.
"""

import numpy as np

from certkit.native import loop, step

from ... import bricks
from ...bricks import STEPS
from .bits import Array, code_of, fill_extents, has
from .firing import Firing, follow_moves, pick
from .window import RotationWindow

_IMAGE = bricks.IMAGE.astype(np.uint8)


@loop
def extents(state: Array, active: Array, low: Array, high: Array) -> None:
    """Write the first and the last row of each active, pending item into `low` and `high`."""
    fill_extents(state, active, low, high)


@step
def _on_brick(state: Array, upper: int, lower: int, w: int) -> int:
    """Return word `w` of the mask of pending items that act on a brick's rows."""
    bits = state[2 * upper, w] | state[2 * upper + 1, w] | state[2 * lower, w]
    return int((bits | state[2 * lower + 1, w]) & state[-1, w])


@step
def _straddles(state: Array, groups: Array, wanted: Array) -> bool:
    """Whether some wanted item acts on two bricks, so that one layer cannot finish it."""
    for w in range(len(wanted)):
        met = 0
        for brick in range(len(groups)):
            bits = _on_brick(state, groups[brick, 0], groups[brick, 1], w) & wanted[w]
            if met & bits:
                return True
            met |= bits
    return False


@step
def _ends_well(state: Array, upper: int, lower: int, anchor: Array, image: Array) -> bool:
    """Whether each final X and Z on the brick becomes that of one row, and of the right one."""
    rows = len(state) // 2 - 1
    for slot in range(2 * rows, 4 * rows, 2):
        x = image[code_of(state, upper, lower, slot)]
        z = image[code_of(state, upper, lower, slot + 1)]
        placed = anchor[slot] < 0 or anchor[slot] == (upper if x == 1 else lower)
        if x and not ((x == 1 or x == 4) and z == 2 * x and placed):
            return False
    return True


@step
def _last_move(
    state: Array, upper: int, lower: int, steps: int, window: RotationWindow, firing: Firing
) -> int:
    """The first move of so many steps that finishes the brick, or -1."""
    kind = int(lower == len(state) // 2 - 1)
    for w in range(len(firing.inside)):
        firing.inside[w] = _on_brick(state, upper, lower, w) & window.occupied[w]
    count = pick(state, upper, lower, window.blockers, firing)
    for w in range(len(firing.inside)):
        if firing.inside[w] != firing.taken[w]:
            return -1
    follow_moves(kind, count, firing)
    for move in range(1 << 2 * steps):
        all_fired = firing.fired[steps - 1, move & (1 << 2 * steps - 2) - 1] == (1 << count) - 1
        if all_fired and _ends_well(state, upper, lower, window.anchor, _IMAGE[kind, steps, move]):
            return move
    return -1


@loop
def finish(
    states: Array,
    groups: Array,
    window: RotationWindow,
    firing: Firing,
    fewest_steps: int,
    moves: Array,
) -> tuple[int, int]:
    """Find the state that can end in the fewest columns of one more layer.

    Return its index and those columns, or (-1, 0). `states` is [state, line, word] and `groups` is
    [brick, 2]. The move of each brick goes into `moves`. Bricks are independent, so each is tried
    alone.
    """
    rows, wanted = states.shape[1] // 2 - 1, np.zeros(states.shape[2], np.int64)
    for slot in range(len(window.rotation)):
        wanted[slot >> 6] |= int(2 * rows <= slot < 4 * rows or has(window.occupied, slot)) << (
            slot & 63
        )
    for steps in range(fewest_steps, STEPS + 1):
        for s in range(len(states)):
            move = -1 if _straddles(states[s], groups, wanted) else 0
            for brick in range(len(groups)):
                if move >= 0:
                    upper, lower = groups[brick, 0], groups[brick, 1]
                    moves[brick] = move = _last_move(states[s], upper, lower, steps, window, firing)
            if move >= 0:
                return s, steps
    return -1, 0
