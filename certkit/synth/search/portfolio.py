"""Many beam searches, with different costs, gate orders, placements and starting points."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from certkit.work import Mapper, in_threads, progress, threaded

from ..closing import aligned
from ..problem import Candidate, Problem, earliest_first, latest_first
from ..replay import firing_columns
from ..routing import route_and_tile
from .beam import Beam, beam_search
from .efforts import Effort, for_long_chains
from .loops.bits import Array
from .mirror import Mirror
from .placement import interactions, placements
from .rollouts import rolled_out
from .tunings import COMMUTING, Tuning, nearest_first, portfolio, varied

_FINAL_WIDTH, _RESTART_WIDTH, _ROLLOUT_WIDTH = 8, 3, 2  # times a trial's
_CUTS, _RIVALS = 8, 4  # in a sweep, and at each cut
_SWEPT_COLUMNS = 320  # at either end; between them, rollouts do better
_LONG_COLUMNS, _LONG_PER_ROW = 400, 20  # past both, little of a solution is its ending
_MOST_PER_JOIN = 8  # rotations for each two-qubit gate; approximating words have far more
_COMMUTING_SHARE, _COMMUTING_ROTATIONS = 0.75, 40  # that wait for no other, at the least
_RUNS = "routings", "trials", "finalists", "restarts", "sweeps"
_FAR_AHEAD = 0.7  # times the first trial's columns; later beams seldom gain so much
_FULL_ROWS = 100
_FULL_LAYERS = 250  # longer solutions get narrower beams, down to a floor


class _BeamRun(NamedTuple):
    prefixes: Sequence[Candidate]
    tuning: Tuning
    width: int
    most_columns: int
    whole_layers: bool
    fired: Sequence[bool] | None = None


def _execute(run: _BeamRun) -> Candidate | None:
    fired = run.fired or [False] * len(run.prefixes[0].problem.rotations)
    beam = Beam(run.prefixes, fired, run.tuning, run.width)
    return beam_search(beam, run.most_columns, run.whole_layers)


class Portfolio:
    def __init__(
        self, problem: Problem, best: Candidate, effort: Effort, whole_layers: bool, mapper: Mapper
    ) -> None:
        # Past this width even the narrowest beam is slow, so there are fewer runs instead.
        share = min(1, (_FULL_ROWS / problem.qubits) ** 2)
        fewer = {name: int(getattr(effort, name) * share) for name in _RUNS}
        effort = effort._replace(**fewer | {"trials": max(3, fewer["trials"])})  # type: ignore[arg-type]
        if problem.qubits <= 2:
            effort = effort._replace(trials=2, finalists=1, restarts=0, sweeps=0)
        self.best, self._problem, self._effort = best, problem, effort
        self._whole_layers, self._mapper = whole_layers, mapper
        self._tunings = portfolio(problem.qubits)
        self._routed = best.entry
        self._tunings += nearest_first(problem.qubits) if effort.sweeps else []
        self._ranking: list[tuple[int, int, _BeamRun]] = []
        self._done = 0
        self._held: Candidate | None = None
        free = problem.waits_for.count(0)
        commuting = free >= max(_COMMUTING_ROTATIONS, _COMMUTING_SHARE * len(problem.rotations))
        self._commuting_trials = effort.trials // 6 if commuting else 0  # for each such tuning

    @property
    def _total(self) -> int:
        """In trials. A wide beam takes less than its width would suggest."""
        effort = self._effort
        beams = effort.trials + 6 * effort.finalists + effort.restarts - effort.skipped_restarts
        beams += len(COMMUTING) * self._commuting_trials
        return beams + self._rollout_work + effort.sweeps * _CUTS * _RIVALS // 2

    @property
    def _rollout_work(self) -> int:
        reach = self._effort.reach
        return 2 * reach.rivals * reach.horizon // reach.stride if reach else 0

    def _width(self) -> int:
        rows, layers = self._problem.qubits, self.best.columns // 4
        narrowing = max(0.1, min(1, _FULL_LAYERS / (layers + 1))) * min(1, 24 / rows)
        return max(2, int(self._effort.width / max(3, rows) * narrowing))

    def _keep(self, found: Candidate | None, work: int = 0) -> Iterator[Candidate]:
        if found is not None and found.columns < self.best.columns:
            self.best = found
            yield found
        self._done += work
        progress("searching", self._done, self._total, f"{self.best.columns:,} columns so far")

    def _runs(self, runs: Sequence[_BeamRun], work: int = 1) -> Iterator[Candidate]:
        for run, found in zip(runs, threaded(self._mapper)(_execute, runs)):
            yield from self._keep(found, work)
            if found is not None:
                again = run._replace(prefixes=[Candidate.empty(found.problem, found.entry)])
                self._ranking.append((found.columns, len(self._ranking), again))

    def routings(self) -> Iterator[Candidate]:
        """More routings pay only on shallow circuits, which the beam may not beat."""
        shallow = self.best.columns < 40 * self._problem.qubits and self._problem.qubits > 3
        seeds = range(1, self._effort.routings if shallow else 1)
        for found in self._mapper(partial(route_and_tile, self._problem), seeds):
            yield from self._keep(found)
        self._routed = self.best.entry

    def _reordered(self, order: int) -> Problem:
        given, n = self._problem, self._problem.qubits
        operations = (earliest_first, latest_first)[order - 1](n, given.operations)
        return Problem(n, operations, given.start, given.entry, given.exit)

    @cached_property
    def _orders(self) -> list[tuple[Problem, Array]]:
        problems = [self._problem, self._reordered(1), self._reordered(2)]
        return [(problem, interactions(problem)) for problem in problems]

    def _trial(self, index: int) -> _BeamRun:
        (problem, pairs), tunings = self._orders[(index + 1) % 3], self._tunings
        entries = dict.fromkeys([*placements(problem, pairs, 3, index), self._routed])
        prefixes = [Candidate.empty(problem, entry) for entry in entries]
        tuning = tunings[(index + index // 3 // len(tunings)) % len(tunings)]
        most = self.best.columns * 5 // 4 + 8
        return _BeamRun(prefixes, tuning, self._width(), most, self._whole_layers)

    def first_trial(self) -> Iterator[Candidate]:
        """Its result is far shorter than the routed one, and sizes the other beams."""
        yield from self._runs([self._trial(0)])
        n, waits = self._problem.qubits, self._problem.waits_for
        long = self.best.columns > max(_LONG_COLUMNS, _LONG_PER_ROW * n) and 2 < n <= _FULL_ROWS
        # Where most rotations may fire in any order, the number left says little of the work left.
        ordered = 2 * waits.count(0) < len(waits)
        # Nor does it among words, which are runs of rotations on one row.
        joins = len(self._orders[0][1])
        if long and ordered and len(waits) < _MOST_PER_JOIN * joins:
            self._effort = for_long_chains(self._effort)

    def offer(self, network: Candidate | None) -> Iterator[Candidate]:
        """A network that is far ahead ends most of the search. Any other waits until the beams are
        done, since it would narrow them."""
        if network is None or network.columns > _FAR_AHEAD * self.best.columns:
            self._held = network
            return
        effort = self._effort
        self._effort = effort._replace(trials=min(3, effort.trials), finalists=0, reach=None)
        yield from self._keep(network)

    def held_network(self) -> Iterator[Candidate]:
        if self._held is not None and self._held.columns < self.best.columns:
            yield from self._keep(self._held)
            yield from self.restarts()

    def trials(self) -> Iterator[Candidate]:
        runs = list(in_threads(self._trial, range(1, self._effort.trials)))
        if count := self._commuting_trials:
            runs += [run._replace(tuning=tuning) for run in runs[:count] for tuning in COMMUTING]
            self._tunings += COMMUTING
        yield from self._runs(runs)

    def finalists(self) -> Iterator[Candidate]:
        width = _FINAL_WIDTH * self._width()
        columns = self.best.columns
        chosen = sorted(self._ranking)[: self._effort.finalists]
        runs = [run._replace(width=width, most_columns=columns) for _, _, run in chosen]
        yield from self._runs(runs, work=6)

    def restarts(self) -> Iterator[Candidate]:
        """Keep a growing part of the best solution, and search the rest again in other ways."""
        rounds, tunings = self._effort.restarts // 2, self._tunings
        for index in range(self._effort.skipped_restarts // 2, rounds):
            columns = self.best.columns
            rest = (1 - (index + 0.5) / rounds) ** 1.5
            prefix, fired = self._cut(columns - 1 - int(rest * columns) - 8, None)
            sizes = _RESTART_WIDTH * self._width(), columns, self._whole_layers
            pair = (tunings[(2 * index + i) % len(tunings)] for i in (0, 1))
            yield from self._runs([_BeamRun([prefix], tuning, *sizes, fired) for tuning in pair])

    def _favourites(self) -> list[Tuning]:
        leading = sorted(self._ranking)[: min(6, self._effort.trials // 2)]
        return [run.tuning for _, _, run in leading] or self._tunings

    def rollouts(self) -> Iterator[Candidate]:
        best, found = self.best, None

        def tell(share: float) -> None:
            done = self._done + share * self._rollout_work
            progress("searching", done, self._total, f"{best.columns:,} columns so far")

        if (reach := self._effort.reach) and best.columns > _SWEPT_COLUMNS * 3 // 4:
            opening = aligned(Candidate.empty(best.problem, best.entry))
            sizes = reach, _ROLLOUT_WIDTH * self._width(), best.columns, self._whole_layers
            found = rolled_out(opening, self._favourites(), *sizes, tell)
        yield from self._keep(found, self._rollout_work)

    def _cut(self, keep: int, mirror: Mirror | None) -> tuple[Candidate, list[bool]]:
        """About so many columns of the best solution, from its start or from its end."""
        if mirror is not None:
            return mirror.ending_of(self.best, keep)
        keep = max(0, keep - (self._problem.start + keep) % 4)
        prefix = self.best.with_bits(self.best.bits[:keep])
        return prefix, [column is not None for column in firing_columns(prefix)]

    def sweeps(self) -> Iterator[Candidate]:
        """A result as long as the best replaces it too, so the search can drift to a better one."""
        rng, tunings = random.Random(0), self._favourites()
        for sweep in range(self._effort.sweeps):
            backward = sweep % 2 and self._problem.start == 0 and not self._whole_layers
            mirror = Mirror(self.best.problem) if backward else None
            for cut in range(_CUTS):
                columns = self.best.columns
                rest = int(min(columns, _SWEPT_COLUMNS) * (1 - 0.9 * cut / _CUTS))
                prefix, fired = self._cut(columns - rest, mirror)
                sizes = 2 * self._width(), columns + 1, bool(backward) or self._whole_layers
                rivals = [varied(rng.choice(tunings[-6:]), rng) for _ in range(_RIVALS)]
                runs = [_BeamRun([prefix], tuning, *sizes, fired) for tuning in rivals]
                for tuning, found in zip(rivals, threaded(self._mapper)(_execute, runs)):
                    found = mirror.solution(found) if mirror and found else found
                    if found and found.columns == self.best.columns:
                        self.best = found
                    tunings += [tuning] if found and found.columns < self.best.columns else []
                    yield from self._keep(found)
                self._done += _RIVALS // 2
