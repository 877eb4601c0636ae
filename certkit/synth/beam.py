"""Beam search over brick layers: steer the frame so that each rotation meets a vertex."""

from __future__ import annotations

import logging
from collections.abc import Sequence

import numpy as np

from . import beam_loops as loops
from . import bricks
from .beam_loops import Array
from .closing import aligned, completed
from .frame import Frame, dual
from .problem import Candidate
from .tunings import Tuning

_FIRING_DEPTH = 12  # deeper rotations are not tried in a brick

_log = logging.getLogger("certkit")


def words_of(vectors: Sequence[int], words: int) -> Array:
    data = b"".join(vector.to_bytes(8 * words, "little") for vector in vectors)
    return np.frombuffer(data, "<i8").reshape(len(vectors), words).copy()


def _mask(flags: Array) -> Array:
    return np.packbits(flags, bitorder="little").view("<i8")


def _span_costs(rows: int, parity: int, tuning: Tuning) -> Array:
    row = np.arange(rows)
    brick = (row + parity) // 2
    span = (1 - tuning.brick_share) * np.abs(row - row[:, None])
    span = span + 2 * tuning.brick_share * np.abs(brick - brick[:, None])
    cost: Array = ((1 + span) ** tuning.span_power - 1) / tuning.span_power
    return np.round(cost, 9)  # so that libraries which round pow differently agree


class _Beam:
    def __init__(
        self, prefixes: Sequence[Candidate], fired: Sequence[bool], tuning: Tuning
    ) -> None:
        problem, n = prefixes[0].problem, prefixes[0].problem.qubits
        self.problem, self.tuning = problem, tuning
        axes = [axis for axis, done in zip(problem.rotations, fired) if not done]
        self.positions = [place for place, done in zip(problem.positions, fired) if not done]
        window = min(len(axes), tuning.lookahead + 4 * n)
        self.slots, self.basis_words = -(-(6 * n + window) // 64) * 64, -(-2 * n // 64)
        self.axes = words_of(axes, self.basis_words)
        self.duals = words_of([dual(axis, n) for axis in axes], self.basis_words)
        self.rotation = np.full(self.slots, -1)  # in each slot
        self.loaded = 0
        self.blockers = np.zeros((self.slots, self.slots // 64), np.int64)
        self.anchor = np.full(self.slots, -1)
        if problem.exit is not None:
            self.anchor[2 * n : 4 * n] = np.repeat(problem.exit, 2)
        self.states = np.array([self._initial(prefix) for prefix in prefixes])
        ending = [pauli for wire in problem.last.wires() for pauli in wire]
        self._load(np.arange(2 * n, 4 * n), ending)
        self.guide, self.guide_position = Frame(range(n)), 0
        self._load(np.arange(4 * n, 6 * n), self.guide.x + self.guide.z)
        self.oldest, self.age = -1, 0  # the leader's first pending rotation, and its layers of wait
        self.left = len(axes)
        self.least_spread, self.stalled = np.inf, 0  # of the final frame, once no rotation is left

    def _initial(self, prefix: Candidate) -> Array:
        n, lines = self.problem.qubits, []
        for x, z in prefix.frame_at(len(prefix.bits)).wires():
            # An input Pauli has X on a row when it anticommutes with what the row's Z stands for.
            lines += [dual(z, n), dual(x, n)]
        return words_of([*lines, 0, 0, 0], self.slots // 64)

    def _load(self, slots: Array, paulis: Sequence[int]) -> None:
        loops.load(self.states, slots, words_of(paulis, self.basis_words))

    def refill(self) -> None:
        """Give the slots that every state has fired to the next rotations."""
        first = 6 * self.problem.qubits
        pending = np.bitwise_or.reduce(self.states[:, -1]).view(np.uint8)
        free = first + np.flatnonzero(np.unpackbits(pending, bitorder="little")[first:] == 0)
        self.rotation[free] = -1
        free = free[: len(self.axes) - self.loaded]
        if len(free):
            self.rotation[free] = self.loaded + np.arange(len(free))
            loops.load(self.states, free, self.axes[self.loaded : self.loaded + len(free)])
            loops.order_window(self.blockers, free, self.rotation, self.axes, self.duals)
            self.loaded += len(free)

    def _move_guide(self, rotation: int) -> None:
        problem, before = self.problem, self.guide.x + self.guide.z
        in_range = rotation < len(self.positions)
        position = self.positions[rotation] if in_range else len(problem.operations)
        if position > self.guide_position:
            self.guide.apply(problem.operations[self.guide_position : position])
            self.guide_position, after = position, self.guide.x + self.guide.z
            changed = [index for index, pauli in enumerate(after) if pauli != before[index]]
            self._load(4 * problem.qubits + np.array(changed, int), [after[i] for i in changed])

    def _ending_weights(self) -> Array:
        """Favour qubits near the edges: one that settles in the middle is in the others' way."""
        n, tuning = self.problem.qubits, self.tuning
        weight = np.full(n, tuning.ending / (1 + self.left / tuning.ending_scale) ** 2)
        if self.left:
            return weight
        low, high = np.zeros((2, self.slots), np.int64)
        loops.extents(self.states[0], np.full(self.slots // 64, -1), low, high)
        low, high = low[2 * n : 4 * n].reshape(n, 2), high[2 * n : 4 * n].reshape(n, 2)
        row = np.argsort(np.argsort((low + high).sum(axis=1), kind="stable"))
        if self.problem.exit is not None:
            row = np.array(self.problem.exit)
            low, high = np.minimum(low, row[:, None]), np.maximum(high, row[:, None])
        spread, unsettled = (high - low).sum(), high > low
        self.stalled = 0 if spread < self.least_spread else self.stalled + 1
        self.least_spread = min(spread, self.least_spread)
        if not spread:
            return weight
        inward = np.minimum(row - low[unsettled].min(), high[unsettled].max() - row).clip(0)
        bias = 1 + tuning.edge_bias + tuning.stall_bias * self.stalled
        biased: Array = weight * np.maximum(1e-4, bias ** -inward.astype(float))
        return biased

    def weigh(self) -> tuple[Array, Array, Array]:
        """Weights, rewards and the rotations near the front, all as seen from the leading state."""
        tuning, n, leader = self.tuning, self.problem.qubits, self.states[0, -1]
        order = np.flatnonzero(self.rotation >= 0)
        order = order[np.argsort(self.rotation[order])]
        depth, height, rank = loops.depths(self.blockers, order, leader)
        pending = order[leader[order >> 6] >> (order & 63) & 1 == 1]
        self.left = len(pending) + len(self.axes) - self.loaded
        oldest = int(self.rotation[pending[0]]) if len(pending) else self.loaded
        self.age = self.age + 1 if oldest <= self.oldest else 0
        self.oldest = max(oldest, self.oldest)
        ahead = tuning.guide_ahead
        self._move_guide(
            int(self.rotation[pending[ahead]]) if ahead < len(pending) else self.loaded
        )
        weight, reward, shallow = (
            np.zeros(self.slots),
            np.zeros(self.slots),
            np.zeros(self.slots, bool),
        )
        by_depth = tuning.depth_floor + (1 - tuning.depth_floor) * tuning.depth_decay**depth
        weight[order] = by_depth * (1 + rank / tuning.rank_scale) ** -tuning.rank_power
        slack = (depth + height).max(initial=0) - depth - height
        weight[order] *= (1 + slack) ** -tuning.slack_power
        # The oldest rotation outweighs all the others in the end, so the search cannot circle.
        overdue = min(30, max(0, self.age - n - 4))
        weight[order[rank == 0]] *= (
            1 + tuning.impatience * self.age**tuning.age_power
        ) * 2**overdue
        reward[order] = tuning.flat_reward + tuning.reward * weight[order]
        shallow[order] = depth <= _FIRING_DEPTH
        weight[2 * n : 4 * n] = np.repeat(self._ending_weights(), 2)
        weight[4 * n : 6 * n] = tuning.guide if self.left else 0
        return np.round(weight, 9), np.round(reward, 9), _mask(shallow)


def beam_search(
    prefixes: Sequence[Candidate],
    tuning: Tuning,
    width: int,
    *,
    most_columns: int,
    fired: Sequence[bool] | None = None,
    whole_layers: bool = False,
) -> Candidate | None:
    """Continue prefixes of one length, in which the rotations marked in `fired` have fired.

    The result is None, or too long, when the search needs more than `most_columns`.
    """
    prefixes, problem = list(map(aligned, prefixes)), prefixes[0].problem
    n, first = problem.qubits, problem.start + len(prefixes[0].bits)
    beam = _Beam(prefixes, fired or [False] * len(problem.rotations), tuning)
    span_costs = [_span_costs(n, parity, tuning) for parity in (0, 1)]
    layers = [np.array(bricks.groups(n, 4 * parity)) for parity in (0, 1)]
    with_axes = n <= 3 and width >= 1000
    options = bricks.FINE_CLASS if with_axes else bricks.CLASS
    trail: list[tuple[Array, Array]] = []

    def path(layer: int, state: int) -> Candidate:
        pieces = []
        for index in reversed(range(layer)):
            parents, moves = trail[index]
            pieces.append(bricks.move_bits(n, first + 4 * index, moves[state]))
            state = parents[state]
        return prefixes[state].with_bits(prefixes[state].bits, *reversed(pieces))

    closest = None  # the layer in which the final frame was least spread out
    for column in range(first, problem.start + most_columns - 1, 4):
        parity = column // 4 % 2
        beam.refill()
        if beam.loaded == len(beam.axes):
            state, steps, moves = loops.finish(
                beam.states, layers[parity], beam.anchor, _mask(beam.rotation >= 0), beam.blockers,
                bricks.IMAGE, bricks.PREIMAGE, 4 if whole_layers else 1,
            )  # fmt: skip
            if state >= 0:
                found = path(len(trail), state)
                return found.with_bits(found.bits, bricks.move_bits(n, column, moves)[:steps])
        weight, reward, shallow = beam.weigh()
        if len(trail) % 64 == 63:
            _log.info("searching column %d; %d rotations left", column - problem.start, beam.left)
        active = _mask((weight > 0) | (beam.rotation >= 0))
        scored = loops.evaluate(
            beam.states, layers[parity], weight, reward, beam.anchor, active, shallow,
            beam.blockers, span_costs[1 - parity], tuning.row_cost, bricks.PREIMAGE,
            bricks.SUPPORT, bricks.CLASS, options, bricks.CLASS_MOVES,
        )  # fmt: skip
        if not beam.left and not beam.stalled:
            closest = len(trail)
        if beam.stalled > n + 8:
            break
        children = max(tuning.children * (4 if with_axes else 1), -(-width // len(beam.states)))
        beam.states, parents, moves = loops.select(
            beam.states, layers[parity], *scored, bricks.IMAGE, width, children, with_axes
        )
        trail.append((parents, moves))
    if closest is None:
        return None
    return completed(path(closest, 0), None, problem.last.wires(), problem.exit)
