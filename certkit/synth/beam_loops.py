"""The beam search's hot loops.

A state says where each tracked Pauli (an item) stands now, one bit an item: line 2r holds the
items with an X on row r, line 2r+1 those with a Z, and the last line those still pending. One
extra row stays empty, as the partner of a row without one. Items are numbered by slot:

    [0, 2n)   the qubits' X and Z at the input, from which any other item is computed
    [2n, 4n)  the X and Z that the circuit ends with, qubit by qubit
    [4n, 6n)  the circuit's own frame a little way ahead
    [6n, ...) a window of rotations
"""

import heapq
from typing import Any

import numba
import numpy as np
from numba.cpython.unsafe import numbers
from numpy.typing import NDArray

from .bricks import LOWER_Z, MOVES, STEPS, UPPER_Z

Array = NDArray[Any]
trailing_zeros: Any = numbers.trailing_zeros  # its declared signature is that of its builder

MOST_FIRING = 14  # rotations that one brick considers
_LOWER_BITS = 0b10101010


@numba.njit(cache=True, inline="always")
def _has(words: Array, slot: int) -> int:
    return int(words[slot >> 6] >> (slot & 63) & 1)


@numba.njit(cache=True, inline="always")
def _code(state: Array, upper: int, lower: int, slot: int) -> int:
    word, bit = slot >> 6, slot & 63
    first = state[2 * upper, word] >> bit & 1 | (state[2 * upper + 1, word] >> bit & 1) << 1
    second = state[2 * lower, word] >> bit & 1 | (state[2 * lower + 1, word] >> bit & 1) << 1
    return int(first | second << 2)


@numba.njit(cache=True, inline="always")
def _odd(value: int) -> int:
    for shift in (32, 16, 8, 4, 2, 1):
        value ^= value >> shift
    return value & 1


@numba.njit(cache=True, inline="always")
def _mix(value: int) -> int:
    value = (value ^ value >> 31 & 0x1FFFFFFFF) * 0x2545F4914F6CDD1D
    return (value ^ value >> 29 & 0x7FFFFFFFF) * 0x5851F42D4C957F2D


@numba.njit(cache=True)
def load(states: Array, slots: Array, vectors: Array) -> None:
    """Put Paulis, given in the input's basis, into slots of every state."""
    for state in states:
        for index, slot in enumerate(slots):
            word, bit = slot >> 6, slot & 63
            for line in range(len(state) - 3):
                overlap = 0
                for w in range(vectors.shape[1]):
                    overlap ^= state[line, w] & vectors[index, w]
                state[line, word] = state[line, word] & ~(1 << bit) | _odd(overlap) << bit
            state[-1, word] |= 1 << bit


@numba.njit(cache=True)
def order_window(blockers: Array, slots: Array, rotation: Array, axes: Array, duals: Array) -> None:
    """Update which slots each slot must wait for, after `slots` were given new rotations."""
    for slot in slots:
        blockers[slot] = 0
        for other in range(len(rotation)):
            blockers[other, slot >> 6] &= ~(1 << (slot & 63))
    for slot in slots:
        for other in range(len(rotation)):
            if 0 <= rotation[other] < rotation[slot]:
                overlap = 0
                for w in range(axes.shape[1]):
                    overlap ^= axes[rotation[slot], w] & duals[rotation[other], w]
                blockers[slot, other >> 6] |= _odd(overlap) << (other & 63)


@numba.njit(cache=True)
def depths(blockers: Array, order: Array, pending: Array) -> tuple[Array, Array, Array]:
    """For slots in circuit order: the longest pending chain before and after each, and its rank."""
    depth, rank, ahead = np.zeros(len(blockers), np.int64), np.zeros(len(order), np.int64), 0
    for index, slot in enumerate(order):
        for w in range(len(pending)):
            bits = blockers[slot, w] & pending[w]
            while bits:
                depth[slot] = max(depth[slot], depth[64 * w + trailing_zeros(bits)] + 1)
                bits &= bits - 1
        rank[index] = ahead
        ahead += _has(pending, slot)
    height = np.zeros(len(blockers), np.int64)
    for slot in order[::-1]:
        for w in range(len(pending)):
            bits = blockers[slot, w] & pending[w]
            while bits:
                earlier = 64 * w + trailing_zeros(bits)
                height[earlier] = max(height[earlier], height[slot] + 1)
                bits &= bits - 1
    return depth[order], height[order], rank


@numba.njit(cache=True)
def extents(state: Array, active: Array, low: Array, high: Array) -> None:
    """Write the first and the last row of each active, pending item."""
    rows = len(state) // 2 - 1
    for w in range(len(active)):
        for side in range(2):
            unseen = active[w] & state[-1, w]
            for step in range(rows):
                row = rows - 1 - step if side else step
                bits = (state[2 * row, w] | state[2 * row + 1, w]) & unseen
                unseen ^= bits
                while bits:
                    (high if side else low)[64 * w + trailing_zeros(bits)] = row
                    bits &= bits - 1


@numba.njit(cache=True)
def _firing(
    state: Array, upper: int, lower: int, inside: Array, blockers: Array, preimage: Array,
    chosen: Array, fired: Array, work: Array,
) -> int:  # fmt: skip
    """Pick the rotations `inside` a brick that could fire in it; return their number.

    `fired[step, move]` becomes the mask of those that have fired up to that step's column.
    """
    words, count = len(inside), 0
    about, waits_for, taken = work[:16], work[16:32], work[32:]
    about[:], taken[:] = 0, 0
    for _ in range(STEPS + 1):
        known = count
        for w in range(words):
            bits = inside[w] & ~taken[w]
            while bits and count < MOST_FIRING:
                slot = 64 * w + trailing_zeros(bits)
                bits &= bits - 1
                blocked = 0
                for v in range(words):
                    blocked |= blockers[slot, v] & state[-1, v] & ~taken[v]
                if not blocked:
                    chosen[count], waits_for[count] = slot, 0
                    for other in range(known):
                        waits_for[count] |= _has(blockers[slot], chosen[other]) << other
                    about[_code(state, upper, lower, slot)] |= 1 << count
                    count += 1
        if count == known:
            break
        for index in range(known, count):
            taken[chosen[index] >> 6] |= 1 << (chosen[index] & 63)
    for step in range(STEPS + 1 if count else 0):
        for move in range(1 << 2 * step):
            before = fired[step - 1, move & (1 << 2 * step - 2) - 1] if step else 0
            met = about[preimage[step, move, UPPER_Z]] | about[preimage[step, move, LOWER_Z]]
            met &= ~before
            fired[step, move] = before
            while met:
                if not waits_for[trailing_zeros(met)] & ~before:
                    fired[step, move] |= met & -met
                met &= met - 1
    return count


@numba.njit(cache=True)
def evaluate(
    states: Array, groups: Array, weight: Array, reward: Array, anchor: Array, active: Array,
    shallow: Array, blockers: Array, span_cost: Array, row_cost: float, preimage: Array,
    support: Array, classes: Array, options: Array, class_moves: Array,
) -> tuple[Array, Array, Array, Array, Array]:  # fmt: skip
    """Score each state, and each option of each of its bricks as a change to that score."""
    count, words, rows = len(states), len(active), states.shape[1] // 2 - 1
    shape = (count, len(groups), options.max() + 1)
    base, change = np.zeros(count), np.full(shape, np.inf)
    moves, fires = np.zeros(shape, np.uint8), np.zeros(shape, np.int16)
    chosen = np.zeros((count, len(groups), MOST_FIRING), np.int32)
    low, high = np.zeros(64 * words, np.int64), np.zeros(64 * words, np.int64)
    table, inside = np.zeros((16, 4)), np.zeros(words, np.int64)
    class_cost, gain = np.zeros(len(class_moves)), np.zeros((MOST_FIRING, 4))
    codes = np.zeros(MOST_FIRING, np.int64)
    fired, work = np.zeros((STEPS + 1, MOVES), np.int64), np.zeros(32 + words, np.int64)
    for s in range(count):
        state = states[s]
        extents(state, active, low, high)
        for g in range(len(groups)):
            upper, lower = groups[g, 0], groups[g, 1]
            kind, bottom = int(lower == rows), upper if lower == rows else lower
            table[:], inside[:] = 0.0, 0
            present, total = 0, 0.0
            for w in range(words):
                xa, za = state[2 * upper, w], state[2 * upper + 1, w]
                xb, zb = state[2 * lower, w], state[2 * lower + 1, w]
                bits = (xa | za | xb | zb) & active[w] & state[-1, w]
                while bits:
                    bit = trailing_zeros(bits)
                    bits &= bits - 1
                    slot = 64 * w + bit
                    code = xa >> bit & 1 | (za >> bit & 1) << 1
                    code |= (xb >> bit & 1) << 2 | (zb >> bit & 1) << 3
                    lo, hi, size = low[slot], high[slot], weight[slot]
                    inside[w] |= int(lo >= upper and hi <= bottom) << bit
                    if anchor[slot] >= 0:
                        lo, hi = min(lo, anchor[slot]), max(hi, anchor[slot])
                    now = span_cost[lo, hi]
                    here = row_cost * ((code & 3 > 0) + (code & 12 > 0))
                    total += size * here + (size * now + reward[slot]) * (low[slot] >= upper)
                    now += here
                    top = min(low[slot], upper)
                    end = max(high[slot], bottom)
                    no_upper = bottom if top == upper else top
                    no_lower = upper if end == bottom else end
                    if anchor[slot] >= 0:
                        top, no_upper = min(top, anchor[slot]), min(no_upper, anchor[slot])
                        end, no_lower = max(end, anchor[slot]), max(no_lower, anchor[slot])
                    table[code, 1] += size * (span_cost[top, no_lower] + row_cost - now)
                    table[code, 2] += size * (span_cost[no_upper, end] + row_cost - now)
                    table[code, 3] += size * (span_cost[top, end] + 2 * row_cost - now)
                    present |= 1 << code
                inside[w] &= shallow[w]
            base[s] += total
            class_cost[:] = 0.0
            while present and kind == 0:
                code = trailing_zeros(present)
                present &= present - 1
                for c in range(len(class_cost)):
                    class_cost[c] += table[code, support[0, class_moves[c], code]]
            firing = _firing(
                state, upper, lower, inside, blockers, preimage[kind], chosen[s, g], fired, work
            )
            for index in range(firing):
                slot = chosen[s, g, index]
                codes[index], size = _code(state, upper, lower, slot), weight[slot]
                gain[index, 1] = reward[slot] + size * (span_cost[upper, upper] + row_cost)
                gain[index, 2] = reward[slot] + size * (span_cost[bottom, bottom] + row_cost)
                gain[index, 3] = reward[slot] + size * (span_cost[upper, bottom] + 2 * row_cost)
            every_move = firing > 0 or shape[2] > len(class_cost)
            for m in range(MOVES if every_move else 1 if kind else len(class_cost)):
                move = m if every_move else class_moves[m]
                if kind and move & _LOWER_BITS:
                    continue
                cost, option = class_cost[classes[kind, move]], options[kind, move]
                mask = bits = fired[STEPS, move] if firing else 0
                while bits:
                    index = trailing_zeros(bits)
                    bits &= bits - 1
                    cost -= gain[index, support[kind, move, codes[index]]]
                if cost < change[s, g, option]:
                    change[s, g, option], moves[s, g, option], fires[s, g, option] = (
                        cost,
                        move,
                        mask,
                    )
    return base, change, moves, fires, chosen


@numba.njit(cache=True)
def _identity(state: Array, with_axes: bool) -> int:
    """A hash that ignores one-row Cliffords, except for each row's Z if `with_axes`."""
    rows, result = len(state) // 2 - 1, 0
    for w in range(state.shape[1]):
        result = _mix(result + state[-1, w])
    for row in range(rows):
        x = z = y = 0
        for w in range((2 * rows + 63) // 64):
            a, b = state[2 * row, w], state[2 * row + 1, w]
            x, z, y = _mix(x + a), _mix(z + b), _mix(y + (a ^ b))
        result = _mix(result + (3 * x if with_axes else x) + y + z)
    return result


@numba.njit(cache=True)
def select(
    states: Array, groups: Array, base: Array, change: Array, moves: Array, fires: Array,
    chosen: Array, image: Array, width: int, most_children: int, with_axes: bool,
) -> tuple[Array, Array, Array]:  # fmt: skip
    """The best different children: their states, parents and moves.

    Bricks of one layer are independent, so children come in order of score from a heap. A node is
    its predecessor with one more brick moved off its best option.
    """
    count, bricks, choices = change.shape
    rows, words = states.shape[1] // 2 - 1, states.shape[2]
    children = np.zeros((width, states.shape[1], words), np.int64)
    parents = np.zeros(width, np.int32)
    made = np.zeros((width, bricks), np.uint8)
    ranking = np.zeros(change.shape, np.uint8)
    picks = np.zeros((4 * width + 1, bricks), np.uint8)
    offspring, seen = np.zeros(count, np.int64), {0}
    heap = []
    for s in range(count):
        best = base[s]
        for g in range(bricks):
            best += change[s, g].min()
        heap.append((best, s, 0, -1))
    heapq.heapify(heap)
    size = 0
    for node in range(1, len(picks)):
        if not heap or size == width:
            break
        score, s, previous, last = heapq.heappop(heap)
        picks[node] = picks[previous]
        if last >= 0:
            picks[node, last] += 1
        for g in range(bricks if last < 0 else 0):
            for option in range(choices):  # insertion sort
                place = option
                while place and change[s, g, ranking[s, g, place - 1]] > change[s, g, option]:
                    ranking[s, g, place] = ranking[s, g, place - 1]
                    place -= 1
                ranking[s, g, place] = option
        state, child = states[s], children[size]
        child[-1] = state[-1]
        for g in range(bricks):
            pick, upper, lower = picks[node, g], groups[g, 0], groups[g, 1]
            option = ranking[s, g, pick]
            made[size, g] = moves[s, g, option]
            columns = image[int(lower == rows), STEPS, made[size, g]]
            for out in range(2 if lower == rows else 4):
                line = 2 * (upper if out < 2 else lower) + out % 2
                for w in range(words):
                    value = state[2 * upper, w] & -(columns[1] >> out & 1)
                    value ^= state[2 * upper + 1, w] & -(columns[2] >> out & 1)
                    value ^= state[2 * lower, w] & -(columns[4] >> out & 1)
                    child[line, w] = value ^ state[2 * lower + 1, w] & -(columns[8] >> out & 1)
            mask = np.int64(fires[s, g, option])
            while mask:
                slot = chosen[s, g, trailing_zeros(mask)]
                mask &= mask - 1
                child[-1, slot >> 6] &= ~(1 << (slot & 63))
            if g >= last and pick + 1 < choices and offspring[s] < most_children:
                regret = change[s, g, ranking[s, g, pick + 1]] - change[s, g, option]
                if regret < np.inf:
                    heapq.heappush(heap, (score + regret, s, node, g))
        identity = _identity(child, with_axes)
        if identity not in seen and offspring[s] < most_children:
            seen.add(identity)
            parents[size] = s
            offspring[s] += 1
            size += 1
    return children[:size], parents[:size], made[:size]


@numba.njit(cache=True)
def finish(
    states: Array, groups: Array, anchor: Array, window: Array, blockers: Array, image: Array,
    preimage: Array, fewest_steps: int,
) -> tuple[int, int, Array]:  # fmt: skip
    """The state that can end soonest within this layer, its steps and its moves; or state -1."""
    rows, words = states.shape[1] // 2 - 1, states.shape[2]
    wanted = window.copy()
    for slot in range(2 * rows, 4 * rows):
        wanted[slot >> 6] |= 1 << (slot & 63)
    best, best_steps, best_moves = -1, STEPS + 1, np.zeros(len(groups), np.uint8)
    found = np.zeros((STEPS + 1, len(groups)), np.int64)
    inside, chosen = np.zeros((len(groups), words), np.int64), np.zeros(MOST_FIRING, np.int32)
    fired, work = np.zeros((STEPS + 1, MOVES), np.int64), np.zeros(32 + words, np.int64)
    for s, state in enumerate(states):
        straddling = 0
        for w in range(words):
            met = 0
            for g, (upper, lower) in enumerate(groups):
                bits = state[2 * upper, w] | state[2 * upper + 1, w]
                bits = (bits | state[2 * lower, w] | state[2 * lower + 1, w]) & state[-1, w]
                straddling |= met & bits & wanted[w]
                met |= bits
                inside[g, w] = bits & window[w]
        if straddling:
            continue
        found[:] = -1
        for g, (upper, lower) in enumerate(groups):
            kind = int(lower == rows)
            firing = _firing(
                state, upper, lower, inside[g], blockers, preimage[kind], chosen, fired, work
            )
            if ((inside[g] ^ work[32:]) != 0).any():
                break
            slots = [x for x in range(2 * rows, 4 * rows, 2) if _code(state, upper, lower, x)]
            for steps in range(fewest_steps, best_steps):
                for move in range(1 << 2 * steps):
                    earlier = move & (1 << 2 * steps - 2) - 1
                    fits = not firing or fired[steps - 1, earlier] == (1 << firing) - 1
                    for slot in slots:
                        x = image[kind, steps, move, _code(state, upper, lower, slot)]
                        z = image[kind, steps, move, _code(state, upper, lower, slot + 1)]
                        fits &= (x == 1 or x == 4) and z == 2 * x
                        fits &= anchor[slot] < 0 or anchor[slot] == (upper if x == 1 else lower)
                    if fits:
                        found[steps, g] = move
                        break
        for steps in range(fewest_steps, best_steps):
            if found[steps].min() >= 0:
                best, best_steps, best_moves = s, steps, found[steps].astype(np.uint8)
                break
    return best, best_steps, best_moves
