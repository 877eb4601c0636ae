"""The order of the searches. Each loads what it needs only when it runs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile

from certkit.kernel.logic.planes import rising_floors
from certkit.kernel.logic.rotation_cnf import Goal
from certkit.work import Mapper, progress

from .problem import Candidate, Problem
from .routing import route_and_tile
from .search import exhaustive
from .search.efforts import EFFORTS, Effort

_WHOLE_COLUMNS = 28  # SAT searches so short a solution from its first column
_FLOOR_ROTATIONS = 100  # past this, a floor takes longer than it could save


def _floor(best: Candidate, effort: Effort) -> int:
    """On three rows the floor by planes is often within a column of the best."""
    problem = best.problem
    worthwhile = best.columns * effort.near_enough >= 1
    if problem.qubits != 3 or not worthwhile or len(problem.rotations) > _FLOOR_ROTATIONS:
        return 1
    floors = rising_floors(Goal.of(3, problem.operations), problem.start, problem.entry)
    return max(takewhile(best.columns.__ge__, floors), default=1)


def _by_sat(best: Candidate, effort: Effort) -> Iterator[Candidate]:
    from .search.windows import MOST_ROWS, Windows

    if best.problem.qubits > MOST_ROWS:
        return
    windows = Windows(best, effort.conflicts, each=0)
    for reach, windows.each in effort.endings:
        yield from windows.shorten_tail(reach)
        if reach >= windows.best.columns:
            return
    if windows.best.columns <= _WHOLE_COLUMNS:
        yield from windows.shorten_tail(_WHOLE_COLUMNS)
        return
    windows.each = effort.inside
    yield from windows.shorten_inside(24 if best.problem.qubits > 3 else 32)


def improving(
    problem: Problem,
    effort: str,
    whole_layers: bool,
    mapper: Mapper,
    known: Candidate | None,
    routed: list[int],
) -> Iterator[Candidate]:
    """Solutions, each shorter than the one before. There is always a first.

    `routed` gets the columns that route-then-tile takes.
    """
    progress("routing", 0, 1)
    yield (best := route_and_tile(problem, 0))
    routed.append(best.columns)
    if known is not None and known.columns < best.columns:
        yield (best := known)
    if exhaustive.is_small(problem):
        if (shortest := exhaustive.shortest(problem, whole_layers)).columns < best.columns:
            yield shortest
        return
    if best.columns == 1:
        return
    from .networks.laying import by_networks
    from .search.portfolio import Portfolio

    beams = Portfolio(problem, best, EFFORTS[effort], whole_layers, mapper)
    for found in beams.routings():
        routed.append(found.columns)
        yield found
    yield from beams.first_trial()
    progress("seeking parity networks", 0, 1)
    yield from beams.offer(by_networks(problem, beams.best.columns, whole_layers))
    floor = _floor(beams.best, EFFORTS[effort])

    def near_enough() -> bool:
        return beams.best.columns - floor <= beams.best.columns * EFFORTS[effort].near_enough

    stages = [beams.trials, beams.finalists, beams.rollouts, beams.restarts, beams.sweeps]
    for stage in [*stages, beams.held_network]:
        for found in () if near_enough() else stage():
            yield found
            if near_enough():
                break
    if not near_enough():
        yield from _by_sat(beams.best, EFFORTS[effort])
