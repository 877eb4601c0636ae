"""Keep the window of upcoming rotations filled, and weigh them.

The entry points are `load`, `refill` and `weigh`.
"""

from typing import NamedTuple

import numpy as np

from certkit.native import allocating_step, loop, step

from .bits import Array, U, count_ones, has, trailing_zeros

_FIRING_DEPTH = 12  # deeper rotations are not tried in a brick: they cost time, and seldom fire


class RotationWindow(NamedTuple):
    """What the beam's states share about each slot: its rotation, its order and its weight."""

    rotation: Array  # its number, or -1
    blockers: Array  # [slot]: the mask of those that it must wait for
    anchor: Array  # the row on which it must end, or -1
    weight: Array
    reward: Array  # for firing it
    occupied: Array  # the mask of slots with a rotation
    shallow: Array  # the mask of those near enough to the front to be tried


class Weighting(NamedTuple):
    """The fields of a tuning that weigh a rotation."""

    depth_decay: float
    depth_floor: float
    rank_scale: float
    rank_power: float
    slack_power: float
    reward: float
    flat_reward: float


@step
def _put(states: Array, slot: int, pauli: Array) -> None:
    """Write one Pauli, given in the input's basis, into a slot of every state, as pending."""
    word, bit = U(slot >> 6), slot & 63
    for s in range(len(states)):
        for line in range(states.shape[1] - 3):
            overlap = 0
            for w in range(len(pauli)):
                overlap ^= states[s, line, w] & pauli[w]
            kept = states[s, line, word] & ~(1 << bit)
            states[s, line, word] = kept | (count_ones(overlap) & 1) << bit
        states[s, -1, word] |= 1 << bit


@loop
def load(states: Array, slots: Array, paulis: Array) -> None:
    """Put Paulis, given in the input's basis, into slots of every state."""
    for index in range(len(slots)):
        _put(states, slots[index], paulis[index])


@step
def _order_behind_earlier(window: RotationWindow, slot: int, axes: Array, duals: Array) -> None:
    """Record which earlier rotations a newly loaded one must wait for."""
    rotation, blockers = window.rotation, window.blockers
    for w in range(blockers.shape[1]):
        blockers[slot, w] = 0
    for other in range(len(rotation)):
        blockers[other, U(slot >> 6)] &= ~(1 << (slot & 63))
        if 0 <= rotation[other] < rotation[slot]:
            overlap = 0
            for w in range(axes.shape[1]):
                overlap ^= axes[rotation[slot], w] & duals[rotation[other], w]
            blockers[slot, other >> 6] |= (count_ones(overlap) & 1) << (other & 63)


@loop
def refill(states: Array, window: RotationWindow, axes: Array, duals: Array, loaded: int) -> int:
    """Give the slots that every state has fired to the next rotations; return the new `loaded`."""
    first, occupied = 6 * (states.shape[1] // 2 - 1), window.occupied
    for w in range(len(occupied)):
        pending = 0
        for s in range(len(states)):
            pending |= states[s, -1, w]
        occupied[w] &= pending
    for slot in range(first, len(window.rotation)):
        if not has(occupied, slot):
            window.rotation[slot] = -1
    for slot in range(first, len(window.rotation)):
        if window.rotation[slot] < 0 and loaded < len(axes):
            window.rotation[slot] = loaded
            occupied[slot >> 6] |= 1 << (slot & 63)
            _put(states, slot, axes[loaded])
            _order_behind_earlier(window, slot, axes, duals)
            loaded += 1
    return loaded


@allocating_step
def _chains(blockers: Array, order: Array, pending: Array) -> tuple[Array, Array]:
    """Return, by slot, the length of the longest pending chain before it and of that after it."""
    depth, height = np.zeros(len(blockers), np.int64), np.zeros(len(blockers), np.int64)
    for turn in range(2 * len(order)):
        forward = turn < len(order)
        slot = order[turn if forward else 2 * len(order) - 1 - turn]
        for w in range(len(pending)):
            bits = blockers[slot, w] & pending[w]
            while bits:
                earlier = U(64 * w + trailing_zeros(bits))
                bits &= bits - 1
                if forward:
                    depth[slot] = max(depth[slot], depth[earlier] + 1)
                else:
                    height[earlier] = max(height[earlier], height[slot] + 1)
    return depth, height


@loop
def weigh(
    window: RotationWindow, order: Array, pending: Array, by: Weighting, urgency: float
) -> None:
    """Set each rotation's weight and reward, as seen from the state with these slots `pending`.

    A rotation weighs more if few must fire before it, if it comes early in the circuit, and if it
    lies on the longest chain. The oldest is multiplied by `urgency`. `order` has the slots in
    circuit order.
    """
    depth, height = _chains(window.blockers, order, pending)
    longest = rank = 0
    for slot in order:
        longest = max(longest, depth[slot] + height[slot])
    for slot in range(len(window.weight)):
        window.weight[slot] = window.reward[slot] = window.shallow[slot >> 6] = 0
    for slot in order:
        weight = by.depth_floor + (1 - by.depth_floor) * by.depth_decay ** float(depth[slot])
        weight *= (1 + rank / by.rank_scale) ** -by.rank_power
        weight *= (1.0 + longest - depth[slot] - height[slot]) ** -by.slack_power
        weight *= urgency if rank == 0 else 1.0
        # Rounded, so that libraries which round pow differently agree.
        window.weight[slot] = np.rint(weight * 1e9) / 1e9
        window.reward[slot] = np.rint((by.flat_reward + by.reward * weight) * 1e9) / 1e9
        window.shallow[slot >> 6] |= int(depth[slot] <= _FIRING_DEPTH) << (slot & 63)
        rank += has(pending, slot)
