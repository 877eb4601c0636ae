"""Make the beam's next layer from the best distinct children of its states.

The entry point is `select`, which fills a `Children`.
"""

import heapq
from typing import NamedTuple

import numpy as np

from certkit.native import loop, step

from ... import bricks
from ...bricks import STEPS
from .bits import Array, U, mixed, trailing_zeros
from .scoring import Scores

# [kind, move, line after, line before]: all ones if the one enters the other
_FEEDS = -(bricks.IMAGE[:, STEPS][:, :, None, [1, 2, 4, 8]] >> np.arange(4)[:, None] & 1).astype(
    np.int8, order="C"
)


class Children(NamedTuple):
    """The states of the next layer, each with its parent and the moves that made it."""

    states: Array  # [child, line, word]
    parent: Array  # [child]
    moves: Array  # [child, brick]

    @staticmethod
    def room(width: int, states: Array, bricks: int) -> "Children":
        """Allocate the arrays for `width` children."""
        made = np.zeros((width, *states.shape[1:]), np.int64)
        return Children(made, np.zeros(width, np.int32), np.zeros((width, bricks), np.uint8))


@step
def _after(change: Array, s: int, brick: int, option: int) -> int:
    """Return a brick's next best option after this one, or -1. Of equal ones, the lowest is first.

    An `option` of -1 asks for the best.
    """
    floor, best, least = change[s, brick, U(option)] if option >= 0 else -np.inf, -1, np.inf
    for other in range(change.shape[2]):
        cost = change[s, brick, other]
        if (cost < least) & ((cost > floor) | ((cost == floor) & (other > option))):
            best, least = other, cost
    return best


@step
def _move_words(state: Array, groups: Array, moves: Array, child: Array, words: range) -> None:
    """Write these words of `child`: those of `state` after each brick's move."""
    rows = len(state) // 2 - 1
    for brick in range(len(groups)):
        upper, lower, move = groups[brick, 0], groups[brick, 1], moves[brick]
        kind = U(lower == rows)
        for out in range(2 if kind else 4):
            line = U(2 * (upper if out < 2 else lower) + out % 2)
            xa, za = _FEEDS[kind, move, out, 0], _FEEDS[kind, move, out, 1]
            xb, zb = _FEEDS[kind, move, out, 2], _FEEDS[kind, move, out, 3]
            for w in words:
                value = state[U(2 * upper), U(w)] & xa ^ state[U(2 * upper + 1), U(w)] & za
                value ^= state[U(2 * lower), U(w)] & xb ^ state[U(2 * lower + 1), U(w)] & zb
                child[line, U(w)] = value


@step
def _fire(state: Array, s: int, options: Array, scores: Scores, child: Array) -> None:
    """Write the child's pending items: those of state `s`, less the rotations its options fire."""
    for w in range(state.shape[1]):
        child[-1, w] = state[-1, w]
    for brick in range(len(options)):
        mask = np.int64(scores.fires[s, brick, options[brick]])
        while mask:
            slot = scores.picked[s, brick, trailing_zeros(mask)]
            mask &= mask - 1
            child[-1, slot >> 6] &= ~(1 << (slot & 63))


@step
def _identity(state: Array, basis_words: int, with_axes: bool) -> int:
    """Hash a state, ignoring one-row Cliffords except for each row's Z if `with_axes`."""
    result = 0
    for w in range(state.shape[1]):
        result = mixed(result + state[-1, w])
    for row in range(len(state) // 2 - 1):
        x = z = y = 0
        for w in range(basis_words):
            a, b = state[U(2 * row), w], state[U(2 * row + 1), w]
            x, z, y = mixed(x + a), mixed(z + b), mixed(y + (a ^ b))
        result = mixed(result + (3 * x if with_axes else x) + y + z)
    return result


@step
def _is_new(seen: Array, identity: int) -> bool:
    """Add a hash to `seen`, and return whether it was new. The set uses open addressing."""
    place = U(identity) % U(len(seen))
    while seen[place] != 0 and seen[place] != identity:
        place = (place + U(1)) % U(len(seen))
    new, seen[place] = seen[place] == 0, identity
    return bool(new)


@loop
def select(
    states: Array,
    groups: Array,
    scores: Scores,
    most_children: int,
    with_axes: bool,
    made: Children,
) -> int:
    """Fill `made` with the best distinct children of `states`, and return how many.

    `states` is [state, line, word] and `groups` is [brick, 2]. No state gets more than
    `most_children`. Bricks of one layer are independent, so children come in order of score from a
    heap. A node is its predecessor with one more brick moved off its best option.
    """
    change, width, basis_words = scores.change, len(made.states), (states.shape[1] + 60) // 64
    best, options = (
        np.zeros((len(states), len(groups)), np.uint8),
        np.zeros((4 * width + 1, len(groups)), np.uint8),
    )
    offspring, seen = np.zeros(len(states), np.int64), np.zeros(4 * width + 1, np.int64)
    # Empty, in a way that tells numba its type: (score, state, previous node, last brick moved)
    heap = [(scores.base[s], s, 0, -1) for s in range(0)]
    for s in range(len(states)):
        score = scores.base[s]
        for brick in range(len(groups)):
            best[s, brick] = _after(change, s, brick, -1)
            score += change[s, brick, best[s, brick]]
        heapq.heappush(heap, (score, s, 0, -1))
    size = 0
    for node in range(1, len(options)):
        if not heap or size == width:
            break
        score, s, previous, last = heapq.heappop(heap)
        if offspring[s] >= most_children:
            continue
        for brick in range(len(groups)):
            option = best[s, brick] if last < 0 else options[previous, brick]
            if brick == last:
                option = _after(change, s, brick, option)
            options[node, brick], made.moves[size, brick] = option, scores.move[s, brick, option]
            other = _after(change, s, brick, option) if brick >= last else -1
            if other >= 0:
                regret = change[s, brick, other] - change[s, brick, option]
                heapq.heappush(heap, (score + regret, s, node, brick))
        state, child, moves = states[s], made.states[size], made.moves[size]
        _fire(state, s, options[node], scores, child)
        _move_words(state, groups, moves, child, range(basis_words))  # enough to tell it apart
        if _is_new(seen, _identity(child, basis_words, with_axes)):
            _move_words(state, groups, moves, child, range(basis_words, states.shape[2]))
            made.parent[size] = s
            offspring[s] += 1
            size += 1
    return size
