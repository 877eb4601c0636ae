"""Put the runs on pairs of qubits onto a line, in as few brick layers as can be found.

`shortest_route` tries the qubits' own order, an embedding, and many seeds of Qiskit's Sabre router.
A SWAP beside a run on the same rows merges with it, since any two-qubit gate takes three CZs.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from certkit.kernel.quantum.source import Layout
from certkit.work import counted_off

from ..routing import embedding
from .pairs import SWAP_CZS, PairRun, fewest_czs

# Sabre counts SWAPs and not layers, so many quick tries beat a few thorough ones. The tries share
# this many runs among them, within these bounds.
_SABRE_WORK, _FEWEST_TRIES, _MOST_TRIES = 20_000, 4, 96


class Move(NamedTuple):
    """What happens next on two neighbouring rows: a run, a SWAP, or a run and then a SWAP."""

    upper: int  # the first of the two rows
    run: int | None  # its index
    swaps: bool
    czs: int


class Route(NamedTuple):
    """Where each qubit enters, and the moves in order. A run that needs no CZ has no move."""

    entry: tuple[int, ...]
    moves: tuple[Move, ...]

    def mirrored(self) -> Route:
        """The same with the rows in reverse order, which on an odd number shifts the bricks."""
        last = len(self.entry) - 1
        moves = tuple(move._replace(upper=last - 1 - move.upper) for move in self.moves)
        return Route(tuple(last - row for row in self.entry), moves)


class BrickPlace(NamedTuple):
    """The layer of a CZ's brick, and whether the CZ is that brick's second."""

    layer: int
    is_second: bool


def brick_places(rows: int, moves: Iterable[Move]) -> list[BrickPlace]:
    """For each CZ in order: the earliest brick with room for it."""
    places = []
    free = [0] * rows  # the first layer that each row has free
    half_used: dict[int, int] = {}  # by upper row: the layer of a brick that holds one CZ
    for upper in (move.upper for move in moves for _ in range(move.czs)):
        layer = max(free[upper], free[upper + 1])
        if half_used.pop(upper, None) == layer - 1 and free[upper] == free[upper + 1]:
            places.append(BrickPlace(layer - 1, is_second=True))
            continue
        layer += (layer + upper) % 2
        free[upper] = free[upper + 1] = layer + 1
        half_used[upper] = layer
        places.append(BrickPlace(layer, is_second=False))
    return places


def layers_of(route: Route) -> int:
    """The brick layers that its CZs take."""
    places = brick_places(len(route.entry), route.moves)
    return 1 + max((place.layer for place in places), default=-1)


def can_follow(route: Route, runs: Sequence[PairRun]) -> bool:
    """Whether a stored route meets each run's qubits once, in their order on each wire."""
    qubit_on = sorted(range(len(route.entry)), key=route.entry.__getitem__)
    latest = [-1] * len(qubit_on)  # by qubit: its last run
    for upper, run, swaps, czs in route.moves:
        a, b = qubit_on[upper : upper + 2]
        if run is None:
            if not swaps or czs != SWAP_CZS:
                return False
        elif {a, b} != set(runs[run].qubits) or run <= max(latest[a], latest[b]):
            return False
        else:
            latest[a] = latest[b] = run
        if swaps:
            qubit_on[upper : upper + 2] = b, a
    return True


class _Router:
    """Makes routes for one circuit's runs."""

    def __init__(self, rows: int, runs: Sequence[PairRun], tolerance: float) -> None:
        self._rows, self._runs = rows, runs

        @cache
        def czs(run: int, swaps: bool) -> int:
            if runs[run].own_czs == 1:
                return 1 + swaps
            return fewest_czs(runs[run].matrix(swaps), tolerance)

        self._czs = czs
        self.joining = [run for run in range(len(runs)) if czs(run, False)]

    def _merged(self, steps: Iterable[tuple[int, int | None]]) -> tuple[Move, ...]:
        """The moves for steps that are each an upper row, with a run or else None for a SWAP."""
        moves: list[Move] = []
        latest = [-1] * self._rows  # the index of each row's last move
        for upper, run in steps:
            move = Move(upper, run, run is None, SWAP_CZS if run is None else self._czs(run, False))
            index = latest[upper]
            if index >= 0 and index == latest[upper + 1] and None in (run, moves[index].run):
                joined = moves[index].run if run is None else run
                swaps = moves[index].swaps != move.swaps
                # A run must keep a CZ, to stand between the one-qubit gates on its two sides.
                if joined is not None and (czs := self._czs(joined, swaps)):
                    moves[index] = Move(upper, joined, swaps, czs)
                    continue
            latest[upper] = latest[upper + 1] = len(moves)
            moves.append(move)
        return tuple(moves)

    def _route(
        self, entry: Sequence[int], steps: list[tuple[int, int | None]], exit_: Layout
    ) -> Route:
        """With SWAPs at the end, by odd-even sorting, if the qubits must leave on given rows."""
        if exit_ is not None:
            wanted = [exit_[qubit] for qubit in sorted(range(self._rows), key=entry.__getitem__)]
            for upper in (upper for upper, run in steps if run is None):
                wanted[upper], wanted[upper + 1] = wanted[upper + 1], wanted[upper]
            for turn in range(self._rows):
                for upper in range(turn % 2, self._rows - 1, 2):
                    if wanted[upper] > wanted[upper + 1]:
                        wanted[upper], wanted[upper + 1] = wanted[upper + 1], wanted[upper]
                        steps.append((upper, None))
        return Route(tuple(entry), self._merged(steps))

    def in_place(self, entry: Sequence[int], exit_: Layout) -> Route | None:
        """The route with no SWAP between its runs, if each run's qubits are neighbours."""
        pairs = [sorted(entry[q] for q in self._runs[run].qubits) for run in self.joining]
        if any(lower != upper + 1 for upper, lower in pairs):
            return None
        return self._route(entry, [(p[0], run) for p, run in zip(pairs, self.joining)], exit_)

    def skeleton(self) -> Any:
        """A Qiskit circuit with one gate for each run, whose angle is the run's index."""
        from qiskit import QuantumCircuit

        circuit = QuantumCircuit(self._rows)
        for run in self.joining:
            circuit.rzz(run, *self._runs[run].qubits)
        return circuit

    def by_sabre(self, skeleton: Any, entry: Layout, exit_: Layout, seed: int) -> Route:
        from qiskit.transpiler import CouplingMap, PassManager, passes

        line = CouplingMap.from_line(self._rows)
        stages = [passes.SabreLayout(line, None, seed, 4, swap_trials=2, layout_trials=2)]
        if entry is not None:
            placing = [passes.SetLayout(list(entry)), passes.ApplyLayout()]
            stages = [*placing, passes.SabreSwap(line, "decay", seed, trials=2)]
        routed = PassManager(stages).run(skeleton)
        row_of = {qubit: row for row, qubit in enumerate(routed.qubits)}
        steps: list[tuple[int, int | None]] = [
            (min(row_of[q] for q in item.qubits), int(item.params[0]) if item.params else None)
            for item in routed.data
        ]
        return self._route(routed.layout.initial_index_layout(), steps, exit_)


def _routes(router: _Router, rows: int, entry: Layout, exit_: Layout) -> Iterator[Route]:
    if own := router.in_place(entry or range(rows), exit_):
        yield own
        return
    skeleton = router.skeleton()
    if entry is None and (found := embedding(skeleton)):
        yield from filter(None, [router.in_place(found, exit_)])
        return
    tries = max(_FEWEST_TRIES, min(_MOST_TRIES, _SABRE_WORK // len(router.joining)))
    for seed in counted_off("routes tried", range(tries), tries):
        yield router.by_sabre(skeleton, entry, exit_, seed)


def shortest_route(
    runs: Sequence[PairRun], *, rows: int, entry: Layout, exit_: Layout, tolerance: float
) -> Route:
    """The route with the fewest layers among those tried. A layout of None is free."""
    routes = list(_routes(_Router(rows, runs, tolerance), rows, entry, exit_))
    if entry is None and exit_ is None:
        routes += [route.mirrored() for route in routes]
    return min(routes, key=layers_of)
