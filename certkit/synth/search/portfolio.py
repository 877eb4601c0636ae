"""The stages that run beam searches, with different costs, gate orders, placements and prefixes.

The stages are `first_trial`, `trials`, `finalists`, `rollouts`, `restarts` and `sweeps`. A function
named `*_work` gives a stage's share of the progress bar. The beam is imported only when it runs,
because it loads numba, which a small circuit never needs.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import partial

from certkit.work import in_threads, threaded

from ..closing import aligned
from ..problem import Candidate
from ..replay import firing_columns
from .efforts import FULL_ROWS, for_rows
from .mirror import Mirror
from .state import BeamRun, SearchState
from .tunings import COMMUTING, Tuning, varied

# Beam widths, as multiples of a trial's. A wider beam is slower, and finds shorter solutions.
_FINAL_WIDTH, _RESTART_WIDTH, _ROLLOUT_WIDTH, _SWEEP_WIDTH = 8, 3, 2, 2
_FINALIST_WORK = 6  # in trials; a wide beam takes less time than its width would suggest
_CUTS, _RIVALS = (
    8,
    4,
)  # cuts in a sweep, and beams at each cut; more of either trades time for length
_SWEPT_COLUMNS = 320  # at either end; between them, rollouts do better
_LONG_COLUMNS, _LONG_PER_ROW = 400, 20  # past both, little of a solution is its ending
_MOST_PER_JOIN = 8  # rotations for each two-qubit gate; approximating words have far more
# The costs for commuting rotations pay for their trials only if so many wait for no other.
_COMMUTING_SHARE, _COMMUTING_ROTATIONS = 0.75, 40
_FULL_LAYERS = 250  # longer solutions get narrower beams, down to a tenth, to bound the time


def _execute(run: BeamRun) -> Candidate | None:
    from .beam import Beam, beam_search

    fired = run.fired or [False] * len(run.prefixes[0].problem.rotations)
    beam = Beam(run.prefixes, fired, run.tuning, run.width)
    return beam_search(beam, run.most_columns, run.whole_layers)


def _width(state: SearchState) -> int:
    """The width of a trial's beam, which is less on many rows and for a long solution."""
    rows, layers = state.problem.qubits, state.best.columns // 4
    narrowing = max(0.1, min(1, _FULL_LAYERS / (layers + 1))) * min(1, 24 / rows)
    return max(2, int(state.effort.width / max(3, rows) * narrowing))


def _run_and_rank(
    state: SearchState, runs: Sequence[BeamRun], work: int = 1
) -> Iterator[Candidate]:
    """Run beams side by side, yield their solutions in order, and enter them in the ranking."""
    for run, found in zip(runs, threaded(state.mapper)(_execute, runs)):
        if found is not None:
            again = run._replace(prefixes=[Candidate.empty(found.problem, found.entry)])
            state.ranking.append((found.columns, len(state.ranking), again))
            yield found
        state.report(work)


def _favourites(state: SearchState) -> list[Tuning]:
    """The tunings of the beams that did best, or all of them if no beam has finished."""
    leading = sorted(state.ranking)[: min(6, state.allowance.trials // 2)]
    return [run.tuning for _, _, run in leading] or state.tunings


def _trial(state: SearchState, index: int) -> BeamRun:
    """Set up the trial with this number, which decides its gate order, placements and tuning."""
    from .placement import placements

    problem, pairs = state.gate_orders[(index + 1) % 3]
    annealed = placements(problem, pairs, count=3, seed=index)
    entries = dict.fromkeys([*annealed, state.routed_entry or state.best.entry])
    tunings = state.tunings
    return BeamRun(
        prefixes=[Candidate.empty(problem, entry) for entry in entries],
        tuning=tunings[(index + index // 3 // len(tunings)) % len(tunings)],
        width=_width(state),
        most_columns=state.best.columns * 5 // 4 + 8,
        whole_layers=state.whole_layers,
    )


def _is_long_chain(state: SearchState) -> bool:
    """Whether the solution is long, and the number of rotations left measures a beam's progress."""
    rows, waits = state.problem.qubits, state.problem.waits_for
    long = state.best.columns > max(_LONG_COLUMNS, _LONG_PER_ROW * rows) and 2 < rows <= FULL_ROWS
    # Where most rotations may fire in any order, the number left says little of the work left.
    ordered = 2 * waits.count(0) < len(waits)
    # Nor does it among words, which are runs of rotations on one row.
    joins = len(state.gate_orders[0].pairs)
    return long and ordered and len(waits) < _MOST_PER_JOIN * joins


def first_trial(state: SearchState) -> Iterator[Candidate]:
    """Run one narrow beam. Its result is far shorter than the routed one, and sizes the others."""
    yield from _run_and_rank(state, [_trial(state, 0)])
    state.is_long_chain = _is_long_chain(state)


def _commuting_trials(state: SearchState) -> int:
    """The number of trials to repeat with each cost for commuting rotations."""
    problem = state.problem
    free = problem.waits_for.count(0)
    if free < max(_COMMUTING_ROTATIONS, _COMMUTING_SHARE * len(problem.rotations)):
        return 0
    return for_rows(state.effort, problem.qubits).trials // 6


def trials(state: SearchState) -> Iterator[Candidate]:
    """Run many narrow beams from the start, each with its own cost, gate order and placements."""
    runs = list(in_threads(partial(_trial, state), range(1, state.allowance.trials)))
    if count := _commuting_trials(state):
        runs += [run._replace(tuning=tuning) for run in runs[:count] for tuning in COMMUTING]
        state.tunings += COMMUTING
    yield from _run_and_rank(state, runs)


def trials_work(state: SearchState) -> int:
    return state.allowance.trials - 1 + len(COMMUTING) * _commuting_trials(state)


def finalists(state: SearchState) -> Iterator[Candidate]:
    """Run the best trials again with a wide beam."""
    width, columns = _FINAL_WIDTH * _width(state), state.best.columns
    chosen = sorted(state.ranking)[: state.allowance.finalists]
    runs = [run._replace(width=width, most_columns=columns) for _, _, run in chosen]
    yield from _run_and_rank(state, runs, work=_FINALIST_WORK)


def finalists_work(state: SearchState) -> int:
    return _FINALIST_WORK * state.allowance.finalists


def rollouts(state: SearchState) -> Iterator[Candidate]:
    """Build a long solution stretch by stretch, taking each from the beam that gets furthest."""
    from .rollouts import rolled_out

    best, reach, work = state.best, state.allowance.reach, rollouts_work(state)
    if reach and best.columns > _SWEPT_COLUMNS * 3 // 4:
        found = rolled_out(
            aligned(Candidate.empty(best.problem, best.entry)),
            _favourites(state),
            reach,
            width=_ROLLOUT_WIDTH * _width(state),
            most_columns=best.columns,
            whole_layers=state.whole_layers,
            tell=lambda share: state.report(under_way=share * work),
        )
        if found is not None:
            yield found
    state.report(work)


def rollouts_work(state: SearchState) -> int:
    reach = state.allowance.reach
    return 2 * reach.rivals * reach.horizon // reach.stride if reach else 0


def _beginning_of(solution: Candidate, columns: int) -> tuple[Candidate, list[bool]]:
    """About so many of a solution's first columns, in whole layers, and what they have fired."""
    columns = max(0, columns - (solution.problem.start + columns) % 4)
    prefix = solution.with_bits(solution.bits[:columns])
    return prefix, [column is not None for column in firing_columns(prefix)]


def restarts(state: SearchState) -> Iterator[Candidate]:
    """Keep a growing part of the best solution, and search the rest again in other ways."""
    allowance, tunings = state.allowance, state.tunings
    rounds = allowance.restarts // 2
    for index in range(allowance.skipped_restarts // 2, rounds):
        columns = state.best.columns
        rest = (1 - (index + 0.5) / rounds) ** 1.5
        prefix, fired = _beginning_of(state.best, columns - 1 - int(rest * columns) - 8)
        runs = [
            BeamRun(
                prefixes=[prefix],
                tuning=tunings[turn % len(tunings)],
                width=_RESTART_WIDTH * _width(state),
                most_columns=columns,
                whole_layers=state.whole_layers,
                fired=fired,
            )
            for turn in (2 * index, 2 * index + 1)
        ]
        yield from _run_and_rank(state, runs)


def restarts_work(state: SearchState) -> int:
    return state.allowance.restarts - state.allowance.skipped_restarts


def _race_from_cut(
    state: SearchState, cut: int, mirror: Mirror | None, rivals: Sequence[Tuning]
) -> Iterator[tuple[Tuning, Candidate]]:
    """Run a beam for each tuning from one cut of the best solution, and yield those that finish.

    With a mirror, the solution's end is kept and the beams run backwards.
    """
    columns = state.best.columns
    kept = columns - int(min(columns, _SWEPT_COLUMNS) * (1 - 0.9 * cut / _CUTS))
    cut_off = mirror.ending_of if mirror else _beginning_of
    prefix, fired = cut_off(state.best, kept)
    runs = [
        BeamRun(
            prefixes=[prefix],
            tuning=tuning,
            width=_SWEEP_WIDTH * _width(state),
            most_columns=columns + 1,
            whole_layers=mirror is not None or state.whole_layers,
            fired=fired,
        )
        for tuning in rivals
    ]
    for tuning, found in zip(rivals, threaded(state.mapper)(_execute, runs)):
        if found is not None:
            yield tuning, mirror.solution(found) if mirror else found


def sweeps(state: SearchState) -> Iterator[Candidate]:
    """Restart beams with randomly varied costs, from the start and from the end in turn.

    A result as long as the best replaces it too, so that the search can drift to a better one.
    """
    rng, tunings = random.Random(0), _favourites(state)
    can_mirror = state.problem.start == 0 and not state.whole_layers
    for sweep in range(state.allowance.sweeps):
        mirror = Mirror(state.best.problem) if sweep % 2 and can_mirror else None
        for cut in range(_CUTS):
            rivals = [varied(rng.choice(tunings[-6:]), rng) for _ in range(_RIVALS)]
            for tuning, found in _race_from_cut(state, cut, mirror, rivals):
                if found.columns == state.best.columns:
                    state.solution = found
                elif state.is_improved_by(found):
                    tunings.append(tuning)
                    yield found
            state.report(_RIVALS // 2)


def sweeps_work(state: SearchState) -> int:
    return state.allowance.sweeps * _CUTS * _RIVALS // 2
