"""The compiler's search, as one list of stages.

`STAGES` is the list, and `improving` runs it, or any part of it, on a `SearchState`. To add a
stage, write a function that takes the state and yields solutions, and enter it here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from . import stages
from .problem import Candidate
from .search import portfolio
from .search.state import SearchState


class Stage(NamedTuple):
    """One step of the search.

    Attributes:
        run: Yields solutions of any length. One that is the shortest so far is `state.best` by the
            time the function resumes. It may count on no earlier stage, except for `state.best`.
        work: Its share of the progress bar, in trials, which it counts off with `state.report`.
        runs_to_end: Whether, once begun, it goes on after the best solution is short enough.
    """

    run: Callable[[SearchState], Iterable[Candidate]]
    work: Callable[[SearchState], int] = lambda state: 0
    runs_to_end: bool = False


STAGES = (
    Stage(stages.first_routing),
    Stage(stages.original_pattern),
    Stage(stages.exhaustion),
    Stage(stages.more_routings),
    Stage(portfolio.first_trial, work=lambda state: 1),
    Stage(stages.systolic_multiplier),
    Stage(stages.parity_networks),
    Stage(stages.giving_way),
    Stage(stages.floor_by_planes),
    Stage(portfolio.trials, work=portfolio.trials_work),
    Stage(portfolio.finalists, work=portfolio.finalists_work),
    Stage(portfolio.rollouts, work=portfolio.rollouts_work),
    Stage(portfolio.restarts, work=portfolio.restarts_work),
    Stage(portfolio.sweeps, work=portfolio.sweeps_work),
    Stage(stages.held_proposal),
    Stage(stages.sat_windows, runs_to_end=True),
)


def improving(state: SearchState, plan: Sequence[Stage] = STAGES) -> Iterator[Candidate]:
    """Run the stages in order, and yield each solution that is shorter than all before it.

    The whole list always finds a solution. A plan without `first_routing` needs a state that has
    one already, and yields only what beats it.
    """
    for stage in plan:
        if state.is_done:
            return
        state.total_work = sum(each.work(state) for each in plan)
        for found in stage.run(state):
            if state.is_improved_by(found):
                state.solution = found
                yield found
                if state.is_done and not stage.runs_to_end:
                    return
