"""The stages of the search other than the beam searches, which are in `search/portfolio.py`.

Each takes the `SearchState` and yields solutions, and `pipeline.STAGES` gives their order. A stage
that builds a whole solution in a way of its own hands it to `propose`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import takewhile

from certkit.kernel.logic.planes import rising_floors
from certkit.kernel.logic.rotation_cnf import Goal
from certkit.work import progress

from .multipliers.laying import by_systolic_schedule
from .problem import Candidate
from .routing import route_and_tile
from .search import exhaustive, portfolio
from .search.state import SearchState
from .search.windows import MOST_ROWS, Windows

_SHALLOW_PER_ROW = 40  # columns; past this the beam beats any routing, so more of them waste time
_FAR_AHEAD = 0.7  # times the first trial's columns; later beams seldom gain so much
_FLOOR_ROTATIONS = 100  # past this, a floor takes longer than it could save
_WHOLE_COLUMNS = 28  # SAT searches so short a solution from its first column; more is too slow
# The columns of an inner SAT window. A longer one has more slack, and is harder to solve.
_INNER_COLUMNS, _INNER_COLUMNS_ON_THREE_ROWS = 24, 32


def first_routing(state: SearchState) -> Iterator[Candidate]:
    """Route the gates onto a line and tile them, which always gives a solution."""
    progress("routing", 0, 1)
    found, state.routed_columns = route_and_tile(state.problem, seed=0)
    yield found


def original_pattern(state: SearchState) -> Iterator[Candidate]:
    """Offer the pattern that the user gave to be shortened, if there is one."""
    if state.original is not None:
        yield state.original


def exhaustion(state: SearchState) -> Iterator[Candidate]:
    """Solve a small problem on one or two rows exactly, and end the search."""
    if exhaustive.is_small(state.problem):
        yield exhaustive.shortest(state.problem, state.whole_layers)
        state.is_exhausted = True


def more_routings(state: SearchState) -> Iterator[Candidate]:
    """Route again with other seeds. This pays on shallow circuits, which the beam may not beat."""
    rows = state.problem.qubits
    is_shallow = rows > 3 and state.best.columns < _SHALLOW_PER_ROW * rows
    seeds = range(1, state.allowance.routings if is_shallow else 1)
    for found, paired in state.mapper(partial(route_and_tile, state.problem), seeds):
        state.routed_columns = min(paired, state.routed_columns or paired)
        yield found
        state.report()
    state.routed_entry = state.best.entry


def propose(state: SearchState, proposal: Candidate | None) -> Iterator[Candidate]:
    """Yield a solution that no beam made if it is far ahead, and otherwise hold it for later.

    One that is far ahead cuts most of the beams. Any other waits for `held_proposal`, since the
    beams give up at about the best length, and so it would cut them short.
    """
    if proposal is None:
        return
    if proposal.columns <= _FAR_AHEAD * state.best.columns:
        state.has_far_lead = True
        yield proposal
        state.report()
    elif state.held is None or proposal.columns < state.held.columns:
        state.held = proposal


def parity_networks(state: SearchState) -> Iterator[Candidate]:
    """Propose a solution built from parity networks, which suit dense rotations on pairs."""
    from .networks.laying import by_networks  # loads numba

    progress("seeking parity networks", 0, 1)
    yield from propose(state, by_networks(state.problem, state.best.columns, state.whole_layers))


def systolic_multiplier(state: SearchState) -> Iterator[Candidate]:
    """Propose a systolic schedule, if the rotations are those of a product of polynomials."""
    yield from propose(state, by_systolic_schedule(state.problem))


def giving_way(state: SearchState) -> Iterable[Candidate]:
    """End the search if another method is so far ahead that no beam would catch up."""
    columns = min(each.columns for each in (state.best, state.held) if each is not None)
    if state.rival_columns is not None and state.rival_columns <= _FAR_AHEAD * columns:
        state.has_given_way = True
    return ()


def floor_by_planes(state: SearchState) -> Iterable[Candidate]:
    """Find a lower bound on three rows, so that the search can stop when it comes near it.

    It gives no solution. The bound is often within a column of the shortest one.
    """
    problem, columns = state.best.problem, state.best.columns
    worthwhile = columns * state.effort.near_enough >= 1
    if problem.qubits == 3 and worthwhile and len(problem.rotations) <= _FLOOR_ROTATIONS:
        floors = rising_floors(Goal.of(3, problem.operations), problem.start, problem.entry)
        state.floor = max(takewhile(lambda floor: floor <= columns, floors), default=1)
    return ()


def held_proposal(state: SearchState) -> Iterator[Candidate]:
    """Take the held proposal if no beam has matched it, and restart beams from inside it."""
    if state.held is not None and state.is_improved_by(state.held):
        yield state.held
        state.report()
        yield from portfolio.restarts(state)
        yield from portfolio.sweeps(state)  # which the best effort has in place of restarts


def sat_windows(state: SearchState) -> Iterator[Candidate]:
    """Ask a SAT solver for shorter endings, and then for inner stretches that can shrink."""
    rows, effort = state.problem.qubits, state.effort
    if rows > MOST_ROWS:
        return
    windows = Windows(state.best, budget=effort.conflicts)
    for columns, conflicts in effort.endings:
        yield from windows.shorten_tail(columns, conflicts)
        if columns >= windows.best.columns:
            return
    if windows.best.columns <= _WHOLE_COLUMNS:
        yield from windows.shorten_tail(_WHOLE_COLUMNS, effort.endings[-1].conflicts)
    else:
        columns = _INNER_COLUMNS if rows > 3 else _INNER_COLUMNS_ON_THREE_ROWS
        yield from windows.shorten_inside(columns, effort.inside)
