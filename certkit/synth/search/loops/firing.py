"""Work out which rotations one brick can fire, and with which moves.

`pick` chooses the rotations to consider, and `follow_moves` tries every move on them.
"""

from typing import NamedTuple

import numpy as np

from certkit.native import step

from ... import bricks
from ...bricks import LOWER_Z, MOVES, STEPS, UPPER_Z
from .bits import Array, U, code_of, has, trailing_zeros

MOST_FIRING = 14  # rotations that one brick considers; more is slower, and a mask must fit int16

_PREIMAGE = bricks.PREIMAGE.astype(np.uint8)


class Firing(NamedTuple):
    """Scratch arrays for one brick. The rotations picked are numbered from 0, as bits of masks."""

    inside: Array  # the mask of slots to pick from
    taken: Array  # the mask of those picked
    slot: Array  # [picked]
    code: Array  # [picked]: its local Pauli
    waits_for: Array  # [picked]: the mask of those picked before it that must fire first
    about: Array  # [local Pauli]: the mask of those picked with it
    fired: Array  # [step, move]: the mask of those that have fired up to that step's column

    @staticmethod
    def room(words: int) -> "Firing":
        """Allocate the arrays, for masks of so many words."""
        shapes = words, words, MOST_FIRING, MOST_FIRING, MOST_FIRING, 16, (STEPS + 1, MOVES)
        return Firing(*(np.zeros(shape, np.int64) for shape in shapes))


@step
def pick(state: Array, upper: int, lower: int, blockers: Array, firing: Firing) -> int:
    """Pick the rotations inside that wait only for others picked; return their number."""
    inside, taken, count = firing.inside, firing.taken, 0
    for w in range(len(taken)):
        taken[w] = 0
    for _ in range(STEPS + 1):
        known = count
        for w in range(len(inside)):
            bits = inside[w] & ~taken[w]
            while bits and count < MOST_FIRING:
                slot = 64 * w + trailing_zeros(bits)
                bits &= bits - 1
                blocked = 0
                for v in range(len(inside)):
                    blocked |= blockers[U(slot), v] & state[-1, v] & ~taken[v]
                if not blocked:
                    waits_for = 0
                    for other in range(known):
                        waits_for |= has(blockers[U(slot)], firing.slot[other]) << other
                    firing.slot[count], firing.waits_for[count] = slot, waits_for
                    firing.code[count] = code_of(state, upper, lower, slot)
                    count += 1
        if count == known:
            break
        for index in range(known, count):
            taken[U(firing.slot[index] >> 6)] |= 1 << (firing.slot[index] & 63)
    return count


@step
def follow_moves(kind: int, count: int, firing: Firing) -> None:
    """Fill `firing.fired[step, move]` with those of the `count` picked rotations that fire."""
    about, fired = firing.about, firing.fired
    for code in range(16):
        about[code] = 0
    for index in range(count):
        about[firing.code[index]] |= 1 << index
    for column in range(STEPS + 1):
        for move in range(1 << 2 * column):
            before = fired[column - 1, move & (1 << 2 * column - 2) - 1] if column else 0
            met = about[_PREIMAGE[kind, column, move, UPPER_Z]]
            met = (met | about[_PREIMAGE[kind, column, move, LOWER_Z]]) & ~before
            fired[column, move] = before
            while met:
                if not firing.waits_for[trailing_zeros(met)] & ~before:
                    fired[column, move] |= met & -met
                met &= met - 1
