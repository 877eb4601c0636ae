"""Fit one circuit at a given length, and round the angles to an alphabet. See `Fitter`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from certkit.circuit.steps import Step, evolved
from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.distance import work_of
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.source import Fit, Source
from certkit.kernel.wording import counted
from certkit.work import progress

from ..angles.approximate import require_epsilon
from ..compiler import Options
from ..task import Task
from .levenberg import Array, LeastSquares

FIT_SHARE = 1 / 8  # of epsilon, at which a fit stops; rounding may take the rest
_MARGIN = 0.98  # of epsilon, so that floating point and the kernel's integers cannot disagree
_OPERATIONS_PER_VERTEX = 4  # more than the kernel spends on a pattern: a phase, an H and a rung


class CannotFit(InputError):
    """The circuit is past a limit of the kernel's check of a fit."""


class Fitter:
    """Fits patterns to one task. With zero input, only the state that the circuit prepares counts.

    Attributes:
        rows: Those of every pattern.
        of: "state" or "unitary".
        inputs: The number of input states on which a pattern must be right.
    """

    def __init__(self, task: Task, options: Options) -> None:
        self.epsilon, self.where = task.epsilon or 0.0, task.where
        require_epsilon(self.epsilon)
        self._input, self._start = options.window(task.read)
        self._source = Source(task.read.circuit, idle_rows=task.on_rows.idle_rows)
        self.rows, self.of = self._source.rows, "state" if self._input == "zero" else "unitary"
        self.inputs = 1 if self.of == "state" else 1 << self.rows
        if self.rows > limits.FIT_ROWS[self.of]:
            most = limits.FIT_ROWS
            raise CannotFit(
                f"{self.where}: its pattern would have {self.rows} rows, and a fit is for up to "
                f"{most['unitary']} with --input quantum, or {most['state']} with --input zero"
            )
        self.require_quick_check(columns=1)
        steps = (Step(*gate) for gate in task.read.circuit.gates)
        self._target = evolved(np.eye(1 << self.rows, self.inputs), steps)

    def require_quick_check(self, columns: int) -> None:
        """Raise `CannotFit` if the kernel would refuse to compare so long a pattern."""
        if self.rows * columns > limits.FIT_VERTICES:
            raise CannotFit(f"{self.where}: a fit has at most {limits.FIT_VERTICES:,} vertices")
        entries = self.inputs << self.rows
        own = work_of(self._source.circuit.gates, entries)
        if own + _OPERATIONS_PER_VERTEX * self.rows * columns * entries > limits.FIT_WORK:
            raise CannotFit(
                f"{self.where}: it has too many gates for the check of a fit on "
                f"{counted(self.rows, 'row')}, which allows {limits.FIT_WORK // entries:,} "
                "operations, the pattern's included"
            )

    def _rounded(self, problem: LeastSquares, turns: Array, alphabet: int) -> Source | None:
        """The fit on one alphabet, or None if rounding takes it too far from the circuit."""
        step = math.tau / alphabet
        multiples = np.round(turns / step).astype(np.int64)
        # The kernel moves an angle that lies on the alphabet, and counts that in the claim too.
        moved = float(self._source.circuit.rounding(alphabet).error) * (1 + self.inputs**0.5)
        if problem.distance(multiples * step) + moved > _MARGIN * self.epsilon:
            return None
        pattern = Pattern(
            angles=tuple(map(tuple, (-multiples.T % alphabet).tolist())),
            start=self._start,
            input=self._input,
            frame=((0,) * self.rows, (0,) * self.rows),
            layout_input=tuple(range(self.rows)),
            layout_output=tuple(range(self.rows)),
            alphabet=alphabet,
        )
        fit = Fit(self.of, pattern)
        return replace(self._source, epsilon=repr(self.epsilon), alphabet=alphabet, fit=fit)

    def at(self, columns: int, *, tries: int, alphabets: Sequence[int]) -> Source | None:
        """A fit of so many columns, on the first of these alphabets that serves, or None."""
        problem = LeastSquares(self._target, columns=columns, start=self._start)
        for attempt in range(tries):
            progress(f"fitting {counted(columns, 'column')}", attempt, tries)
            random = np.random.default_rng([columns, attempt])
            first = random.uniform(0, math.tau, (columns - 1, self.rows))
            turns, distance = problem.solve(first, FIT_SHARE * self.epsilon)
            if distance <= self.epsilon / 2:
                rounded = (self._rounded(problem, turns, alphabet) for alphabet in alphabets)
                if source := next(filter(None, rounded), None):
                    return source
        return None
