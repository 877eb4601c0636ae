"""The order of the searches, and the work that each effort gives them.

Work is counted in beam states and solver conflicts, never in seconds, so results are reproducible.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from .beam import beam_search
from .placement import placements
from .problem import Candidate, Problem, earliest_first, latest_first
from .replay import firing_columns
from .routing import route_and_tile
from .tunings import Tuning, portfolio
from .windows import Windows

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

_log = logging.getLogger("certkit")


class Effort(NamedTuple):
    routings: int
    trials: int  # narrow beams, each with its own tuning, gate order and placements
    finalists: int  # the best trials, run again with a wide beam
    restarts: int  # beams from a column inside the best solution
    width: int  # of a trial's beam, times the rows
    conflicts: int  # for all SAT windows together


EFFORTS = {
    "fast": Effort(routings=1, trials=4, finalists=0, restarts=2, width=400, conflicts=10_000),
    "default": Effort(routings=4, trials=18, finalists=3, restarts=12, width=900, conflicts=60_000),
    "best": Effort(
        routings=8, trials=54, finalists=6, restarts=36, width=2400, conflicts=1_000_000
    ),
}
_FINAL_WIDTH, _RESTART_WIDTH = 8, 3  # times a trial's
_FULL_ROWS = 100
_FULL_LAYERS = 250  # longer solutions get narrower beams, down to a floor


class _Run(NamedTuple):
    prefixes: Sequence[Candidate]
    tuning: Tuning
    width: int
    most_columns: int
    whole_layers: bool


def _execute(run: _Run) -> Candidate | None:
    prefix = run.prefixes[0]
    fired = [column is not None for column in firing_columns(prefix)] if len(prefix.bits) else None
    return beam_search(
        run.prefixes, run.tuning, run.width,
        most_columns=run.most_columns, fired=fired, whole_layers=run.whole_layers,
    )  # fmt: skip


class _Search:
    def __init__(
        self, problem: Problem, effort: Effort, whole_layers: bool, mapper: Mapper
    ) -> None:
        # Past this width even the narrowest beam is slow, so there are fewer runs instead.
        share = min(1, (_FULL_ROWS / problem.qubits) ** 2)
        fewer = max(3, int(effort.trials * share)), int(effort.restarts * share)
        self.problem, self.effort = problem, effort._replace(trials=fewer[0], restarts=fewer[1])
        self.whole_layers, self.mapper = whole_layers, mapper
        self.tunings = portfolio(problem.qubits)
        self.best = route_and_tile(problem, 0)
        self.ranking: list[tuple[int, int, _Run]] = []

    def _width(self) -> int:
        rows, layers = self.problem.qubits, self.best.columns // 4
        narrowing = max(0.1, min(1, _FULL_LAYERS / (layers + 1))) * min(1, 24 / rows)
        return max(2, int(self.effort.width / max(3, rows) * narrowing))

    def keep(self, found: Candidate | None) -> Iterator[Candidate]:
        if found is not None and found.columns < self.best.columns:
            self.best = found
            yield found

    def _runs(self, stage: str, runs: Sequence[_Run]) -> Iterator[Candidate]:
        for index, (run, found) in enumerate(zip(runs, self.mapper(_execute, runs))):
            yield from self.keep(found)
            _log.info(
                "%s %d of %d; best so far %d columns",
                stage,
                index + 1,
                len(runs),
                self.best.columns,
            )
            if found is not None:
                start = Candidate.empty(found.problem, found.entry)
                self.ranking.append(
                    (found.columns, len(self.ranking), run._replace(prefixes=[start]))
                )

    def routings(self) -> Iterator[Candidate]:
        """More routings pay only on shallow circuits, which the beam may not beat."""
        shallow = self.best.columns < 40 * self.problem.qubits and self.problem.qubits > 3
        seeds = range(1, self.effort.routings if shallow else 1)
        for found in self.mapper(partial(route_and_tile, self.problem), seeds):
            yield from self.keep(found)

    def trials(self) -> Iterator[Candidate]:
        given, n = self.problem, self.problem.qubits
        orders = [given] + [
            Problem(n, order(n, given.operations), given.start, given.entry, given.exit)
            for order in (earliest_first, latest_first)
        ]
        routed, count = self.best.entry, self.effort.trials if n > 2 else 2

        def trial(index: int) -> _Run:
            problem = orders[(index + 1) % 3]
            entries = dict.fromkeys([*placements(problem, 3, index), routed])
            prefixes = [Candidate.empty(problem, entry) for entry in entries]
            tuning = self.tunings[(index + index // 3 // len(self.tunings)) % len(self.tunings)]
            return _Run(
                prefixes, tuning, self._width(), self.best.columns * 5 // 4 + 8, self.whole_layers
            )

        # The first result is far shorter than the routed one, and sizes the other beams.
        yield from self._runs("first search", [trial(0)])
        yield from self._runs("trial", [trial(index) for index in range(1, count)])

    def finalists(self) -> Iterator[Candidate]:
        width, columns = _FINAL_WIDTH * self._width(), self.best.columns
        chosen = sorted(self.ranking)[: self.effort.finalists if self.problem.qubits > 2 else 1]
        runs = [run._replace(width=width, most_columns=columns) for _, _, run in chosen]
        yield from self._runs("wide search", runs)

    def restarts(self) -> Iterator[Candidate]:
        """Keep a growing part of the best solution, and search the rest again in other ways."""
        rounds = self.effort.restarts // 2 if self.problem.qubits > 2 else 0
        for index in range(rounds):
            best, rest = self.best, (1 - (index + 0.5) / rounds) ** 1.5
            keep = best.columns - 1 - int(rest * best.columns) - 8
            keep -= (best.problem.start + keep) % 4
            prefixes, width = (
                [best.with_bits(best.bits[: max(0, keep)])],
                _RESTART_WIDTH * self._width(),
            )
            tunings = [self.tunings[(2 * index + i) % len(self.tunings)] for i in (0, 1)]
            runs = [
                _Run(prefixes, tuning, width, best.columns, self.whole_layers) for tuning in tunings
            ]
            yield from self._runs(f"restart {index + 1} of {rounds}, run", runs)

    def windows(self) -> Iterator[Candidate]:
        rows, budget = self.problem.qubits, self.effort.conflicts
        windows = Windows(self.best, budget, each=min(budget, 100_000) // 2)
        for reach in (12, 20, 28):
            yield from windows.shorten_tail(reach)
            if reach >= windows.best.columns:
                return
        yield from windows.shorten_inside(24 if rows > 3 else 32)


def improving(
    problem: Problem, effort: str, whole_layers: bool, mapper: Mapper, known: Candidate | None
) -> Iterator[Candidate]:
    """Solutions, each shorter than the one before. There is always a first."""
    _log.info("routing %d qubits", problem.qubits)
    search = _Search(problem, EFFORTS[effort], whole_layers, mapper)
    yield search.best
    yield from search.keep(known)
    for stage in (
        search.routings,
        search.trials,
        search.finalists,
        search.restarts,
        search.windows,
    ):
        if search.best.columns > 1:
            yield from stage()
