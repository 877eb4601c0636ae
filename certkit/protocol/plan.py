"""`RunPlan`, from which every run starts, and `Public`, the part that a server may learn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from certkit.kernel.errors import InputError
from certkit.kernel.quantum import geometry
from certkit.kernel.quantum.pattern import Pattern

from .rules import Rules

Distribution = dict[str, float]


class Public(NamedTuple):
    """All that a server may learn of a run.

    Args:
        rows, columns: The size of the graph that the server builds.
        alphabet: The number of angles. It is 0 from a key of format 1, which does not hold it.
        rounds: Shots and tests together.

    Attributes:
        rungs(column): The pairs of rows that a CZ joins in that column.

    >>> certkit.run("proofs/patterns/bell.cert.json", shots=10).public
    Public(rows=2, columns=5, alphabet=8, rounds=10)
    """

    rows: int
    columns: int
    alphabet: int
    rounds: int

    def rungs(self, column: int) -> list[tuple[int, int]]:
        """The pairs of rows that a CZ joins in a column."""
        if not 0 <= column < self.columns:
            raise InputError(f"the columns are numbered from 0 to {self.columns - 1}, not {column}")
        return [(upper, upper + 1) for upper in geometry.rungs(self.rows, column)]


def require_seed(seed: int | None) -> None:
    if seed is not None and seed < 0:
        raise InputError("--seed must not be negative")


def require_measured_column(columns: int) -> None:
    """Refuse to drop the output column of a pattern that has no other."""
    if columns == 1:
        raise InputError("this pattern has only its output column; leave out --drop-output")


def unknown_ideal() -> None:
    """Stands for the ideal distribution where the circuit is not at hand."""


@dataclass(frozen=True)
class RunPlan:
    """Everything that is fixed before a run: its pattern, its rules and its seed.

    `ideal` computes the circuit's own distribution on demand. The fields are the client's secret,
    so whatever faces a server is made from `public`.
    """

    pattern: Pattern = field(repr=False)
    rules: Rules = field(repr=False)
    seed: int | None = field(default=None, repr=False)
    added_rows: int | None = None  # for a deferred circuit
    ideal: Callable[[], Distribution | None] = field(default=unknown_ideal, repr=False)
    drop_output: bool = False  # the server leaves out the last column, which does no work

    def __post_init__(self) -> None:
        require_seed(self.seed)
        if self.drop_output:
            require_measured_column(self.pattern.columns)

    @property
    def public(self) -> Public:
        pattern, rules = self.pattern, self.rules
        columns = pattern.columns - self.drop_output
        return Public(pattern.rows, columns, pattern.alphabet, rules.shots + rules.tests)
