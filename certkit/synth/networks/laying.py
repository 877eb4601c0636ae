"""Turn planned routes into solutions: tile their networks, and let the beam fill the gaps.

The entry point is `by_networks`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from certkit.kernel.quantum.operations import Operation, relabelled

from ..closing import completed, opening
from ..problem import Candidate, Problem
from ..replay import firing_columns
from ..search.beam import Beam, beam_search
from ..search.placement import interactions, placements
from ..search.tunings import portfolio
from ..tiling import TilingPlan
from .events import events_of
from .pair_queue import PairQueue
from .planner import NetworkPlanner, Part, Route

LEAST_ROWS = 6  # on fewer, networks are not tried, and the beam has the time

_BEAM_STATES = 900  # a beam's width times the rows; more trades time for shorter gaps


def _rows_of(wires: Sequence[int]) -> tuple[int, ...]:
    """Invert a list of the wire on each row, to give the row of each wire."""
    return tuple(sorted(range(len(wires)), key=wires.__getitem__))


def _by_beam(prefixes: Sequence[Candidate], most: int, whole_layers: bool) -> Candidate | None:
    """Finish the prefixes with a few beams, and return the shortest result below `most` columns."""
    rows, best = prefixes[0].problem.qubits, None
    fired = [column is not None for column in firing_columns(prefixes[0])]
    for tuning in portfolio(rows)[:3]:
        beam = Beam(prefixes, fired, tuning, max(2, _BEAM_STATES // rows))
        found = beam_search(beam, most, whole_layers)
        if found is not None and found.columns < most:
            best, most = found, found.columns
    return best


def _through_gap(
    problem: Problem, prefix: Candidate | None, parts: Sequence[Part], most: int
) -> Candidate | None:
    """Extend a prefix by beam search to the end of the last part, on the rows that it wants."""
    joined = (operation for part in parts for operation in part.operations)
    operations: list[Operation] = [
        (name, a, number if name == "v" else b) for number, (name, a, b) in enumerate(joined)
    ]
    exit_ = _rows_of(parts[-1].wires)
    so_far = Problem(problem.qubits, operations, problem.start, problem.entry, exit_)
    if prefix is not None:
        prefixes = [Candidate(so_far, prefix.entry, prefix.bits)]
    else:
        entries = placements(so_far, interactions(so_far), count=3, seed=0)
        entries += [exit_] if problem.entry is None else []
        prefixes = [Candidate.empty(so_far, entry) for entry in dict.fromkeys(entries)]
    found = _by_beam(prefixes, most, whole_layers=True)
    return found and Candidate(problem, found.entry, found.bits)


def _tiled(problem: Problem, prefix: Candidate | None, part: Part, is_last: bool) -> Candidate:
    """Extend a prefix, or begin a solution, with the bricks of one network."""
    rows = _rows_of(part.wires)
    if prefix is None:
        prefix, plan = opening(problem, rows)
    else:
        plan = TilingPlan(prefix.tableau_at(len(prefix.bits)))
    for operation in relabelled(part.operations, rows):
        plan.apply(operation)
    if is_last:
        return completed(prefix, plan, problem.last.wires(), problem.exit)
    return completed(prefix, plan, plan.tableau.wires(), range(problem.qubits))


def _laid(problem: Problem, route: Route, most: int, whole_layers: bool) -> Candidate | None:
    """Turn a route into a solution, or return None if a beam cannot stay below `most` columns."""
    found = None
    for count, part in enumerate(route.parts, 1):
        if part.is_network:
            found = _tiled(problem, found, part, route.is_whole and count == len(route.parts))
        elif (found := _through_gap(problem, found, route.parts[:count], most)) is None:
            return None
    return found if route.is_whole or found is None else _by_beam([found], most, whole_layers)


def _routes(problem: Problem, most_layers: int) -> Iterator[Route]:
    """Yield the best route of networks alone, then one that leaves sparse stretches to the beam."""
    queue = PairQueue(problem.qubits, events_of(problem))
    tries = (
        NetworkPlanner(queue, problem.entry, trims=trims, leaves_gaps=False)
        for trims in (False, True)
    )
    routes = [route for planner in tries if (route := planner.route(most_layers))]
    if routes:
        yield min(routes, key=lambda route: route.layers)
    mixed = NetworkPlanner(queue, problem.entry, trims=True, leaves_gaps=True).route(most_layers)
    if mixed and mixed not in routes:
        yield mixed


def by_networks(problem: Problem, most: int, whole_layers: bool) -> Candidate | None:
    """The shortest solution with a network in it, if one has fewer than `most` columns."""
    best = None
    if problem.qubits < LEAST_ROWS or most < 4 * problem.qubits:
        return None
    for route in _routes(problem, most // 4):
        if 4 * route.layers < most:
            found = _laid(problem, route, most, whole_layers)
            if found is not None and found.columns < most:
                best, most = found, found.columns
    return best
