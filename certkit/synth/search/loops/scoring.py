"""Rate every move of every brick, for each state of the beam. A lower score is better.

The entry point is `evaluate`, which fills a `Scores`. An item costs its weight times how far it is
spread over the rows. An option is a class of moves.
"""

from typing import NamedTuple

import numpy as np

from certkit.native import allocating_step, loop, step

from ... import bricks
from ...bricks import MOVES, STEPS
from .bits import Array, U, fill_extents, mixed, trailing_zeros
from .firing import MOST_FIRING, Firing, follow_moves, pick
from .window import RotationWindow

_CLASSES = len(bricks.CLASS_MOVES)
_CLASS = bricks.CLASS.astype(np.uint8)
_SUPPORT = bricks.SUPPORT.astype(np.uint8)
_CLASS_SUPPORT = _SUPPORT[bricks.PAIR, bricks.CLASS_MOVES]  # [class, code]
_LOWER_BITS = 0b10101010
_MENUS = 2048  # remembered at once, a power of two; more trades memory for fewer rebuilds


class Layer(NamedTuple):
    """The bricks of one layer, and what a Pauli costs after it.

    An option is a class of moves that the search does not tell apart.
    """

    groups: Array  # [brick]: its upper and its lower row
    span_cost: Array  # [first row, last row] of an item
    row_cost: float  # for each row that an item acts on
    option_of: Array  # [kind, move]


class Scores(NamedTuple):
    """The cost of each state, and the change that each option of each brick would make to it."""

    base: Array  # [state]
    change: Array  # [state, brick, option]
    move: Array  # [state, brick, option]: the option's best
    fires: Array  # [state, brick, option]: the mask of the picked rotations that it fires
    picked: Array  # [state, brick, picked]: the slot

    @staticmethod
    def room(states: int, layer: Layer) -> "Scores":
        """Allocate the arrays for so many states."""
        shape = states, len(layer.groups), int(layer.option_of.max()) + 1
        change, move, fires = (np.empty(shape, kind) for kind in (np.float64, np.uint8, np.int16))
        return Scores(
            np.empty(states), change, move, fires, np.empty((*shape[:2], MOST_FIRING), np.int32)
        )


class Menus(NamedTuple):
    """A cache of the moves worth trying, keyed by what a brick has picked. Few cases ever occur."""

    key: Array  # [menu]
    length: Array  # [menu]
    move: Array  # [menu, entry]
    fires: Array  # [menu, entry]

    @staticmethod
    def room() -> "Menus":
        """Allocate an empty cache."""
        tables = (np.empty((_MENUS, MOVES), kind) for kind in (np.uint8, np.int16))
        return Menus(np.zeros(_MENUS, np.int64), np.zeros(_MENUS, np.int64), *tables)


class _Items(NamedTuple):
    """The rows that each item spans in one state, and which items count towards the cost."""

    low: Array  # [slot]: its first row
    high: Array  # [slot]: its last row
    first: Array  # [slot]: the same two, or its anchor where that lies beyond them
    last: Array
    active: Array  # the mask of the slots that count
    row_costs: Array  # [code]


@step
def _spread(
    state: Array, brick: int, layer: Layer, window: RotationWindow, items: _Items, table: Array,
    inside: Array,
) -> float:  # fmt: skip
    """Return one brick's part of a state's score, and tabulate how a move would change it.

    `table[code, support]` becomes the change if the items with that local Pauli end on the upper
    row (1), the lower (2) or both (3). `inside` becomes the mask of the rotations that the brick
    may fire.
    """
    upper, lower = layer.groups[brick, 0], layer.groups[brick, 1]
    bottom = upper if lower == len(state) // 2 - 1 else lower
    span, row_cost, total = layer.span_cost, layer.row_cost, 0.0
    for w in range(len(inside)):
        xa, za = state[U(2 * upper), w], state[U(2 * upper + 1), w]
        xb, zb = state[U(2 * lower), w], state[U(2 * lower + 1), w]
        bits, within = (xa | za | xb | zb) & items.active[w] & state[-1, w], 0
        while bits:
            bit = trailing_zeros(bits)
            bits &= bits - 1
            slot, size = U(64 * w + bit), window.weight[U(64 * w + bit)]
            code = (
                xa >> bit & 1 | (za >> bit & 1) << 1 | (xb >> bit & 1) << 2 | (zb >> bit & 1) << 3
            )
            low, high = items.low[slot], items.high[slot]
            first, last = items.first[slot], items.last[slot]
            now, here = span[U(first), U(last)], items.row_costs[U(code)]
            upper_only = lower_only = both_rows = now
            if low < upper and high > bottom:  # the brick cannot change its span
                total += size * here
            else:
                within |= ((low >= upper) & (high <= bottom)) << bit
                total += size * here + (size * now + window.reward[slot]) * (low >= upper)
                top, end = U(min(first, upper)), U(max(last, bottom))
                no_upper = bottom if first >= upper and window.anchor[slot] != upper else first
                no_lower = upper if last <= bottom and window.anchor[slot] != bottom else last
                upper_only, lower_only = span[top, U(no_lower)], span[U(no_upper), end]
                both_rows = span[top, end]
            now += here
            table[U(code), 1] += size * (upper_only + row_cost - now)
            table[U(code), 2] += size * (lower_only + row_cost - now)
            table[U(code), 3] += size * (both_rows + 2 * row_cost - now)
        inside[w] = within & window.shallow[w]
    return total


@step
def _class_costs(kind: int, table: Array, costs: Array) -> None:
    """Sum `table` into the cost of each class of moves, and clear it for the next brick."""
    for each in range(_CLASSES):
        cost = 0.0
        for code in range(1, 16):
            cost += table[code, _CLASS_SUPPORT[each, code]]
        costs[each] = cost * (1 - kind)
    for code in range(1, 16):
        table[code, 1] = table[code, 2] = table[code, 3] = 0.0


@step
def _menu(kind: int, count: int, layer: Layer, firing: Firing, menus: Menus) -> int:
    """Return the index of the menu for the picked rotations, and build it if it is not cached.

    Within an option, a move is left out if another fires more, or an earlier one the same.
    """
    key = mixed(kind + 1)
    for index in range(count):
        key = mixed(key + firing.code[index] + (firing.waits_for[index] << 4))
    menu, length = key >> 40 & _MENUS - 1, 0
    if menus.key[menu] == key:
        return menu
    follow_moves(kind, count, firing)
    for move in range(MOVES):
        fires, needed, kept = firing.fired[STEPS, move], not (kind and move & _LOWER_BITS), 0
        for entry in range(length if needed else 0):
            earlier, others = menus.move[menu, entry], menus.fires[menu, entry]
            rival = layer.option_of[kind, earlier] == layer.option_of[kind, move]
            needed &= not (rival and others & fires == fires)
            menus.move[menu, kept], menus.fires[menu, kept] = earlier, others
            kept += not (rival and others & fires == others != fires)
            length -= rival and others & fires == others != fires
        if needed:
            menus.move[menu, length], menus.fires[menu, length] = move, fires
            length += 1
    menus.key[menu], menus.length[menu] = key, length
    return menu


@step
def _gains(
    upper: int,
    bottom: int,
    count: int,
    layer: Layer,
    window: RotationWindow,
    firing: Firing,
    gain: Array,
) -> None:
    """Fill `gain[picked, support]` with what firing a rotation saves: its reward and its cost."""
    span, row_cost = layer.span_cost, layer.row_cost
    for index in range(count):
        size, reward = window.weight[U(firing.slot[index])], window.reward[U(firing.slot[index])]
        gain[index, 1] = reward + size * (span[upper, upper] + row_cost)
        gain[index, 2] = reward + size * (span[bottom, bottom] + row_cost)
        gain[index, 3] = reward + size * (span[upper, bottom] + 2 * row_cost)


@allocating_step
def _items_of(window: RotationWindow, row_cost: float, rows: int) -> _Items:
    """Allocate the items' extents, and mark the slots that count."""
    slots = len(window.weight)
    low, high = np.zeros(slots, np.int64), np.zeros(slots, np.int64)
    active, row_costs = np.zeros(slots // 64, np.int64), np.zeros(16)
    for slot in range(slots):
        counts = window.weight[slot] > 0 or window.rotation[slot] >= 0
        active[slot >> 6] |= int(counts) << (slot & 63)
    for code in range(16):
        row_costs[code] = row_cost * ((code & 3 > 0) + (code & 12 > 0))
    if window.anchor[2 * rows] < 0:
        return _Items(low, high, low, high, active, row_costs)
    first, last = np.zeros(slots, np.int64), np.zeros(slots, np.int64)
    return _Items(low, high, first, last, active, row_costs)


@step
def _locate(state: Array, anchor: Array, items: _Items) -> None:
    """Fill in the rows that each item spans in this state, with and without its anchor."""
    fill_extents(state, items.active, items.low, items.high)
    for slot in range(len(anchor) if anchor[len(state) - 3] >= 0 else 0):
        low, high, row = items.low[slot], items.high[slot], anchor[slot]
        items.first[slot], items.last[slot] = min(low, row) if row >= 0 else low, max(high, row)


@loop
def evaluate(
    states: Array,
    layer: Layer,
    window: RotationWindow,
    firing: Firing,
    menus: Menus,
    scores: Scores,
) -> None:
    """Fill `scores` for `states`, an array [state, line, word].

    The score is a weighted sum of how spread out each pending item is, less the rewards for
    rotations that fire. Only the bricks at an item's two ends can change its span, so each brick is
    rated alone, and a child's score is its parent's plus one change for each brick.
    """
    rows = states.shape[1] // 2 - 1
    items, change = _items_of(window, layer.row_cost, rows), scores.change
    table, costs, gain = np.zeros((16, 4)), np.zeros(_CLASSES), np.zeros((MOST_FIRING, 4))
    for s in range(len(states)):
        state, scores.base[s] = states[s], 0.0
        _locate(state, window.anchor, items)
        for brick in range(len(layer.groups)):
            upper, lower = layer.groups[brick, 0], layer.groups[brick, 1]
            kind = int(lower == rows)
            scores.base[s] += _spread(state, brick, layer, window, items, table, firing.inside)
            _class_costs(kind, table, costs)
            count = pick(state, upper, lower, window.blockers, firing)
            _gains(upper, upper if kind else lower, count, layer, window, firing, gain)
            for index in range(count):
                scores.picked[s, brick, index] = firing.slot[index]
            for option in range(change.shape[2]):
                change[s, brick, option] = np.inf
            menu = U(_menu(kind, count, layer, firing, menus))
            for entry in range(menus.length[menu]):
                move, fires = menus.move[menu, entry], np.int64(menus.fires[menu, entry])
                cost, choice, left = costs[_CLASS[kind, move]], layer.option_of[kind, move], fires
                while left:
                    fired = U(trailing_zeros(left))
                    left &= left - 1
                    cost -= gain[fired, _SUPPORT[kind, move, U(firing.code[fired])]]
                if cost < change[s, brick, choice]:
                    change[s, brick, choice] = cost
                    scores.move[s, brick, choice], scores.fires[s, brick, choice] = move, fires
