"""Choose the triangles, and what to leave to the beam between them.

The entry point is `NetworkPlanner.route`.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.source import Layout

from .line import Line
from .pair_queue import PairQueue

_WORTH_A_TRIANGLE = 1.5  # pair rotations for each row; with fewer, the beam is shorter
_WORTH_A_TURN = 1.5  # times the pair rotations, to give up interlocking with the triangle before
_WORTH_A_WAIT = 1.1  # times the pair rotations, to leave more to the beam first
_LEAST_SHARE = 0.25  # of all pair rotations, that the triangles must serve
_MOST_GAPS = 12  # each costs several beam searches, so a route with more is dropped
_PATIENCE = 3  # tries for each row, after which no better triangle is expected


class Part(NamedTuple):
    """One stretch of a route: either a network, or a gap for the beam to fill."""

    operations: list[Operation]
    wires: list[int]  # on each row, at its end
    is_network: bool  # if so, its gates are on neighbouring rows


class Route(NamedTuple):
    """A plan for a circuit, as networks with gaps between them."""

    parts: list[Part]
    layers: int  # that its networks take, about
    is_whole: bool  # otherwise the beam must finish it


def _stretches(met: Sequence[tuple[int, int]]) -> list[range]:
    """The disjoint ranges of rows that cover these pairs of rows."""
    found: list[range] = []
    for first, last in sorted((min(pair), max(pair)) for pair in met):
        if found and first < found[-1].stop:
            found[-1] = range(found[-1].start, max(last + 1, found[-1].stop))
        else:
            found.append(range(first, last + 1))
    return found


class NetworkPlanner:
    """Plans a route greedily, one triangle at a time.

    With `trims`, a triangle spans only the rows that need it. With `leaves_gaps`, stretches with
    few pair rotations are left to the beam.
    """

    def __init__(self, queue: PairQueue, entry: Layout, trims: bool, leaves_gaps: bool) -> None:
        self._line = Line(queue.copy())
        self._rows = range(len(self._line.order))
        self._trims, self._leaves_gaps = trims, leaves_gaps
        self._parts: list[Part] = []
        self._is_placed = entry is not None
        self._direction = 1  # of the triangle that would interlock with the last
        if entry is not None:
            self._line.rearrange(sorted(self._rows, key=entry.__getitem__))
        for row in self._rows:
            self._line.settle(row)

    def _close(self, is_network: bool) -> None:
        """End the current part, which takes the gates laid since the last one."""
        line, parts = self._line, self._parts
        if is_network and parts and parts[-1].is_network:
            parts[-1].operations.extend(line.operations)
        else:
            parts.append(Part(line.operations, list(line.wires), is_network))
        line.operations = []

    def _trials(self) -> dict[int, list[tuple[int, int]]]:
        """Try a triangle from the top (1) and the bottom (-1); return the pairs each serves."""
        return {way: self._line.copy().triangle(self._rows[::way]) for way in (1, -1)}

    def _arrange(self, order: list[int], by_beam: bool) -> None:
        """Put the qubits in this order or its reverse. `by_beam` leaves a gap for moving them."""
        line = self._line
        moves = [
            sum(abs(line.order.index(qubit) - row) for row, qubit in enumerate(order[::way]))
            for way in (1, -1)
        ]
        self._direction = -1 if by_beam and moves[1] < moves[0] else 1
        line.rearrange(order[:: self._direction])
        if by_beam:
            self._close(is_network=False)
            line.layers = [max(line.layers) + len(order) // 2] * len(order)

    def _lay(self, trials: dict[int, list[tuple[int, int]]]) -> int:
        """Lay the better of the two triangles, and return how many pair rotations it served."""
        way = self._direction
        if len(trials[-way]) > _WORTH_A_TURN * len(trials[way]):
            way = -way
        for rows in _stretches(trials[way]) if self._trims else [self._rows]:
            self._line.triangle(rows[::way])
        self._close(is_network=True)
        self._direction, self._is_placed = -way, True
        return len(trials[way])

    def _skip_sparse(self) -> bool:
        """Go on to where the next triangle serves most. Return whether any is worthwhile."""
        trial, patience = self._line.copy(), _PATIENCE * len(self._rows)
        best, needed = None, _WORTH_A_TRIANGLE * len(self._rows)
        for step in count():
            trial.leave_sparse()
            if not trial.queue.left or step > (best or 0) + patience:
                break
            if (served := trial.best_order()[1]) >= needed:
                best, needed = step, _WORTH_A_WAIT * served
            trial.leave_oldest()
        for _ in range(best or 0):
            self._line.leave_sparse()
            self._line.leave_oldest()
        self._line.leave_sparse()
        return best is not None

    def route(self, most_layers: int) -> Route | None:
        """Plan the circuit, or return None if networks serve too little or pass `most_layers`."""
        line = self._line
        total = line.queue.left
        in_networks = gaps = 0
        while line.queue.left:
            left = line.queue.left
            if self._leaves_gaps and not self._skip_sparse():
                return self._ended(is_whole=False) if in_networks > _LEAST_SHARE * total else None
            has_gap = line.queue.left < left
            order, served = line.best_order()
            trials = self._trials()
            as_it_stands = max(map(len, trials.values()))
            misplaced = served >= max(2 * as_it_stands, len(self._rows))
            if has_gap or misplaced or not self._is_placed:
                if self._is_placed and as_it_stands >= served:
                    order = line.order[:: max(trials, key=lambda way: len(trials[way]))]
                gaps += has_gap or self._is_placed
                self._arrange(order, by_beam=has_gap or self._is_placed)
                trials = self._trials()
            in_networks += self._lay(trials)
            # A route must keep at least half the pace that would beat the beam.
            done = total - line.queue.left
            is_slow = max(line.layers) * total > 2 * most_layers * done
            has_had_time = gaps > 1 or max(line.layers) > 6 * len(self._rows)
            is_futile = has_had_time and (is_slow or in_networks < _LEAST_SHARE * done)
            if max(line.layers) > most_layers or gaps > _MOST_GAPS or is_futile:
                return None
        return self._ended(is_whole=True) if in_networks > _LEAST_SHARE * total else None

    def _ended(self, is_whole: bool) -> Route:
        return Route(self._parts, max(self._line.layers), is_whole)
