"""`RunPlan`, from which every run starts, and `Public`, the part that a server may learn."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.pattern import Pattern

from .rules import Rules

Distribution = dict[str, float]


class Public(NamedTuple):
    """All that a server may learn of a run.

    Args:
        rows, columns: The size of the pattern.
        alphabet: The number of angles. It is 0 from a key of format 1, which does not hold it.
        rounds: Shots and tests together.

    >>> certkit.run("proofs/patterns/bell.cert.json", shots=10).public
    Public(rows=2, columns=5, alphabet=8, rounds=10)
    """

    rows: int
    columns: int
    alphabet: int
    rounds: int


def require_seed(seed: int | None) -> None:
    if seed is not None and seed < 0:
        raise InputError("--seed must not be negative")


def _unknown() -> None:
    return None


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
    ideal: Callable[[], Distribution | None] = field(default=_unknown, repr=False)

    def __post_init__(self) -> None:
        require_seed(self.seed)

    @property
    def public(self) -> Public:
        pattern, rules = self.pattern, self.rules
        return Public(pattern.rows, pattern.columns, pattern.alphabet, rules.shots + rules.tests)
