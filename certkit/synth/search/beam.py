"""Beam search over brick layers: steer the tableau so that each rotation meets a vertex.

Make a `Beam`, and give it to `beam_search`. The work on each layer is done in `loops/`, which
describes the arrays.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from certkit.work import checkpoint, progress

from .. import bricks
from ..closing import aligned, completed
from ..problem import Candidate
from ..tableau import Tableau, dual, words_of
from .loops import children, ending, scoring
from .loops import window as slots
from .loops.bits import Array
from .loops.firing import Firing
from .tunings import Tuning


def _span_costs(rows: int, parity: int, tuning: Tuning) -> Array:
    """The cost [first row, last row] of a Pauli with that extent, before a layer of this parity."""
    row = np.arange(rows)
    brick = (row + parity) // 2
    span = (1 - tuning.brick_share) * np.abs(row - row[:, None])
    span = span + 2 * tuning.brick_share * np.abs(brick - brick[:, None])
    cost: Array = ((1 + span) ** tuning.span_power - 1) / tuning.span_power
    return np.round(cost, 9)  # so that libraries which round pow differently agree


def _empty_window(size: int) -> slots.RotationWindow:
    def of(value: float, *shape: int) -> Array:
        return np.full(shape, value, np.float64 if isinstance(value, float) else np.int64)

    words = size // 64
    return slots.RotationWindow(
        rotation=of(-1, size), blockers=of(0, size, words), anchor=of(-1, size),
        weight=of(0.0, size), reward=of(0.0, size), occupied=of(0, words), shallow=of(0, words),
    )  # fmt: skip


class Beam:
    """The best few partial solutions of a problem, which grow a layer of bricks at a time.

    It continues `prefixes` of one length, in which the rotations marked in `fired` have fired. It
    keeps up to `width` states, as an array [state, line, word], with the leading state first.

    Attributes:
        left: The rotations that the leading state has yet to fire.
        stalled: The layers since the final Clifford last came closer, once no rotation is left.
    """

    def __init__(
        self,
        prefixes: Sequence[Candidate],
        fired: Sequence[bool] | Array,
        tuning: Tuning,
        width: int,
    ) -> None:
        self._prefixes = list(map(aligned, prefixes))
        problem, n = prefixes[0].problem, prefixes[0].problem.qubits
        self._problem, self._tuning, self._width = problem, tuning, width
        self.column = problem.start + len(self._prefixes[0].bits)
        self._trail: list[tuple[Array, Array]] = []  # each layer's parents and moves
        pending = ~np.asarray(fired, bool)
        self._positions = list(compress(problem.positions, pending.tolist()))
        self._axes, self._duals = (each[pending] for each in problem.words)
        words = -(-(6 * n + min(len(self._axes), tuning.lookahead + 4 * n)) // 64)
        self._window, self._loaded = _empty_window(64 * words), 0
        self._firing, self._menus = Firing.room(words), scoring.Menus.room()
        # Telling states apart by each row's Z finds more, if the beam has room for them all.
        self._with_axes = n <= 3 and width >= 1000
        self._layers = [self._layer(parity) for parity in (0, 1)]
        self._scores = [scoring.Scores.room(max(width, len(prefixes)), x) for x in self._layers]
        self._weighting = slots.Weighting(
            *(float(getattr(tuning, f)) for f in slots.Weighting._fields)
        )
        if problem.exit is not None:
            self._window.anchor[2 * n : 4 * n] = np.repeat(problem.exit, 2)
        self._states = np.array([self._initial(prefix, words) for prefix in self._prefixes])
        self._load(
            np.arange(2 * n, 4 * n), [pauli for wire in problem.last.wires() for pauli in wire]
        )
        self._guide, self._guide_position = Tableau(range(n)), 0
        self._load(np.arange(4 * n, 6 * n), self._guide.x + self._guide.z)
        self._oldest, self._age = -1, 0  # the leader's first pending rotation, and its wait
        self.left = len(self._axes)  # rotations, in the leading state
        self._least_spread, self.stalled = np.inf, 0  # of the final tableau, once none is left

    def _layer(self, parity: int) -> scoring.Layer:
        """The bricks and costs of the even layers or of the odd ones."""
        n = self._problem.qubits
        options = bricks.FINE_CLASS if self._with_axes else bricks.CLASS
        groups = np.array(bricks.groups(n, 4 * parity))
        costs = _span_costs(n, 1 - parity, self._tuning)
        return scoring.Layer(groups, costs, self._tuning.row_cost, options.astype(np.uint8))

    def _initial(self, prefix: Candidate, words: int) -> Array:
        """The state [line, word] at the end of a prefix, with only the input's Paulis in it."""
        n, lines = self._problem.qubits, []
        for x, z in prefix.tableau_at(len(prefix.bits)).wires():
            # An input Pauli has X on a row when it anticommutes with what the row's Z stands for.
            lines += [dual(z, n), dual(x, n)]
        return words_of([*lines, 0, 0, 0], 32 * words)

    def _load(self, places: Array, paulis: Sequence[int]) -> None:
        slots.load(self._states, places, words_of(paulis, self._problem.qubits))

    def _move_guide(self, rotation: int) -> None:
        """Advance the circuit's own tableau, which guides the states, as far as this rotation."""
        problem = self._problem
        guide = self._guide
        before = self._guide.x + self._guide.z
        in_range = rotation < len(self._positions)
        position = self._positions[rotation] if in_range else len(problem.operations)
        if position > self._guide_position:
            guide = self._guide = problem.moved(guide, self._guide_position, position)
            self._guide_position, after = position, guide.x + guide.z
            changed = [index for index, pauli in enumerate(after) if pauli != before[index]]
            self._load(4 * problem.qubits + np.array(changed, int), [after[i] for i in changed])

    def _extents(self) -> Array:
        """The first and the last row of each slot, in the leading state."""
        low, high = both = np.zeros((2, len(self._window.weight)), np.int64)
        ending.extents(self._states[0], np.full(self._states.shape[2], -1), low, high)
        return both

    def _ending_weights(self) -> Array | float:
        """The weights of the final Clifford's Paulis. This also updates `stalled`.

        They favour qubits near the edges: one that settles in the middle is in the others' way.
        """
        n, tuning = self._problem.qubits, self._tuning
        weight = tuning.ending / (1 + self.left / tuning.ending_scale) ** 2
        if self.left:
            return weight
        low, high = self._extents()
        low, high = low[2 * n : 4 * n].reshape(n, 2), high[2 * n : 4 * n].reshape(n, 2)
        row = np.argsort(np.argsort((low + high).sum(axis=1), kind="stable"))
        if self._problem.exit is not None:
            row = np.array(self._problem.exit)
            low = np.minimum(low, row[:, None])
            high = np.maximum(high, row[:, None])
        spread, unsettled = (high - low).sum(), high > low
        self.stalled = 0 if spread < self._least_spread else self.stalled + 1
        self._least_spread = min(spread, self._least_spread)
        if not spread:
            return weight
        inward = np.minimum(row - low[unsettled].min(), high[unsettled].max() - row).clip(0)
        bias = 1 + tuning.edge_bias + tuning.stall_bias * self.stalled
        return np.repeat(weight * np.maximum(1e-4, bias ** -inward.astype(float)), 2)

    def _weigh(self) -> None:
        """Set every slot's weight for the next layer, as seen from the leading state."""
        tuning, n, window = self._tuning, self._problem.qubits, self._window
        order = window.rotation.argsort()
        leader = self._states[0, -1]
        order = order[window.rotation[order].searchsorted(0) :]
        pending = window.rotation[order[leader[order >> 6] >> (order & 63) & 1 == 1]].tolist()
        self.left = len(pending) + len(self._axes) - self._loaded
        pending += [self._loaded] * (tuning.guide_ahead + 1)
        self._age = self._age + 1 if pending[0] <= self._oldest else 0
        self._oldest = max(pending[0], self._oldest)
        self._move_guide(pending[tuning.guide_ahead])
        # The oldest rotation outweighs all the others in the end, so the search cannot circle.
        overdue = min(30, max(0, self._age - n - 4))
        urgency = (1.0 + tuning.impatience * self._age**tuning.age_power) * 2**overdue
        slots.weigh(window, order, leader, self._weighting, urgency)
        if tuning.nearness:
            low, high = self._extents()
            nearer = np.round(((1 + high - low) / 2.5) ** -tuning.nearness, 9)
            window.weight[:] *= np.where(window.weight > 1.5, 1, nearer)  # the overdue stay so
        window.weight[2 * n : 4 * n] = np.rint(self._ending_weights() * 1e9) / 1e9
        window.weight[4 * n : 6 * n] = round(tuning.guide, 9) if self.left else 0

    def path(self, layers: int | None = None, state: int = 0) -> Candidate:
        """The columns that lead to a state, after so many of this beam's layers or after all."""
        chosen = []
        for parents, moves in reversed(self._trail[:layers]):
            chosen.append(moves[state])
            state = parents[state]
        bits = bricks.move_bits(self._problem.qubits, self.column - 4 * self.layers, chosen[::-1])
        return self._prefixes[state].with_bits(self._prefixes[state].bits, bits)

    @property
    def columns(self) -> int:
        return self.column - self._problem.start + 1

    @property
    def layers(self) -> int:
        return len(self._trail)

    def _finished(self, groups: Array, whole_layers: bool) -> Candidate | None:
        """A whole solution, if some state can end within the next layer."""
        moves = np.zeros(len(groups), np.uint8)
        fewest = 4 if whole_layers else 1
        state, steps = ending.finish(
            self._states, groups, self._window, self._firing, fewest, moves
        )
        if state < 0:
            return None
        found = self.path(state=state)
        last = bricks.move_bits(self._problem.qubits, self.column, [moves])
        return found.with_bits(found.bits, last[:steps])

    def advance(self, whole_layers: bool) -> Candidate | None:
        """Add a layer and return None, or return a solution if one ends within that layer."""
        checkpoint()
        states = self._states
        parity = self.column // 4 % 2
        window = self._window
        layer, scores = self._layers[parity], self._scores[parity]
        self._loaded = slots.refill(states, window, self._axes, self._duals, self._loaded)
        if self._loaded == len(self._axes) and (
            found := self._finished(layer.groups, whole_layers)
        ):
            return found
        self._weigh()
        scoring.evaluate(states, layer, window, self._firing, self._menus, scores)
        most = max(
            self._tuning.children * (4 if self._with_axes else 1), -(-self._width // len(states))
        )
        made = children.Children.room(self._width, states, len(layer.groups))
        size = children.select(states, layer.groups, scores, most, self._with_axes, made)
        self._states, self.column = made.states[:size], self.column + 4
        self._trail.append((made.parent, made.moves))
        return None


def beam_search(beam: Beam, most_columns: int, whole_layers: bool = False) -> Candidate | None:
    """Advance a beam until it has a whole solution, and return that.

    If the beam fires every rotation but stalls on the final Clifford, `closing` finishes it. The
    result is None, or too long, when the search needs more than `most_columns`.
    """
    problem, rotations = beam._problem, beam.left
    closest = None  # the layer in which the final tableau was least spread out
    while beam.columns < most_columns and beam.stalled <= problem.qubits + 8:
        if found := beam.advance(whole_layers):
            return found
        if not beam.left and not beam.stalled:
            closest = beam.layers - 1
        if beam.layers % 64 == 0:
            progress("rotations placed", rotations - beam.left, rotations, depth=2)
    if closest is None:
        return None
    return completed(beam.path(closest), None, problem.last.wires(), problem.exit)
