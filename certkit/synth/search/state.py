"""What the stages of a search share. The entry point is `SearchState`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from certkit.work import Mapper, progress

from ..problem import Candidate, Problem, earliest_first, latest_first
from .efforts import Effort, for_far_lead, for_long_chains, for_rows
from .tunings import Tuning, nearest_first, portfolio


class BeamRun(NamedTuple):
    """The inputs of one beam search, in a form that can be sent to another process."""

    prefixes: Sequence[Candidate]  # to continue from
    tuning: Tuning
    width: int
    most_columns: int  # at which it gives up
    whole_layers: bool
    fired: Sequence[bool] | None = None  # by rotation, in the prefixes; None if none has fired


class GateOrder(NamedTuple):
    """The problem with its gates in one of several equivalent orders."""

    problem: Problem
    pairs: NDArray[np.int64]  # [two-qubit gate, 2]: its qubits


@dataclass
class SearchState:
    """One search in progress: what was asked, the best solution, and what the stages have learnt.

    Attributes:
        problem: The circuit to find a pattern for.
        effort: The work that the user asked for. It never changes: see `allowance`.
        whole_layers: Whether solutions should end where a layer of bricks does.
        mapper: Spreads independent tasks over processes.
        original: A pattern that the user gave to be shortened.
        solution: The best so far, which stages read as `best`. Give one to start from it.
        rival_columns: The length that another method of compiling has reached, if any.
        routed_columns: The length of the routed gates with two CX to a brick.
        routed_entry: The starting rows of the best solution after routing. Trials try them too.
        floor: No solution has fewer columns.
        is_exhausted: An exact search has run, so nothing shorter is to be found.
        has_given_way: The rival is so far ahead that the search has stopped.
        is_long_chain: The rotations form a long chain, on which rollouts beat wide beams.
        has_far_lead: A proposal was so far ahead of the first trial that few beams are worth a try.
        held: The shortest proposal that was not far ahead. It waits until the beams are done.
        tunings: The costs that the beams draw on.
        ranking: Each beam that finished: its columns, its turn, and how to run it from the start.
        work_done, total_work: The progress, counted in trials.
    """

    problem: Problem
    effort: Effort
    whole_layers: bool = False
    mapper: Mapper = map
    original: Candidate | None = None
    solution: Candidate | None = None
    rival_columns: int | None = None

    routed_columns: int | None = None
    routed_entry: tuple[int, ...] | None = None
    floor: int = 1
    is_exhausted: bool = False
    has_given_way: bool = False
    is_long_chain: bool = False
    has_far_lead: bool = False
    held: Candidate | None = None
    tunings: list[Tuning] = field(init=False)
    ranking: list[tuple[int, int, BeamRun]] = field(default_factory=list)
    work_done: int = 0
    total_work: int = 0

    def __post_init__(self) -> None:
        self.tunings = portfolio(self.problem.qubits)
        if self.allowance.sweeps:
            self.tunings += nearest_first(self.problem.qubits)

    @property
    def best(self) -> Candidate:
        """The shortest solution so far."""
        if self.solution is None:
            raise RuntimeError("this stage needs a solution to improve on")
        return self.solution

    @property
    def allowance(self) -> Effort:
        """What the stages may spend: the effort, adapted to the rows and to what is known."""
        effort = for_rows(self.effort, self.problem.qubits)
        if self.is_long_chain:
            effort = for_long_chains(effort)
        if self.has_far_lead:
            effort = for_far_lead(effort)
        return effort

    @property
    def is_done(self) -> bool:
        """Whether the best solution is the shortest, or near enough to the floor to stop."""
        if self.solution is None:
            return False
        if self.is_exhausted or self.has_given_way:
            return True
        columns = self.solution.columns
        return columns - self.floor <= columns * self.effort.near_enough

    @cached_property
    def gate_orders(self) -> list[GateOrder]:
        """The gates as given, each as early as it can run, and each as late."""
        from .placement import interactions  # loads numba

        given, problems = self.problem, [self.problem]
        for reorder in earliest_first, latest_first:
            operations = reorder(given.qubits, given.operations)
            problems.append(Problem(given.qubits, operations, given.start, given.entry, given.exit))
        return [GateOrder(problem, interactions(problem)) for problem in problems]

    def is_improved_by(self, found: Candidate) -> bool:
        """Whether a solution is shorter than every one so far."""
        return self.solution is None or found.columns < self.solution.columns

    def report(self, work: int = 0, under_way: float = 0) -> None:
        """Count `work` as done and show the progress, with `under_way` more that is unfinished."""
        self.work_done += work
        detail = f"{self.best.columns:,} columns so far"
        progress("searching", self.work_done + under_way, self.total_work, detail)
