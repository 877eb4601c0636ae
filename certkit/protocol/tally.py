"""The totals of a run's rounds: `Tally` while it runs, and `TrapReport` for the user."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field

import numpy as np

from . import Array


def bit_string(state: int, reads: Sequence[int]) -> str:
    """The classical bits of a basis state, with bit 0 rightmost.

    Bit i is row `reads[i]`, or 0 where that is -1.
    """
    return "".join("1" if row >= 0 and state >> row & 1 else "0" for row in reversed(reads))


def counts_of(rows: Array, reads: Sequence[int]) -> Counter[str]:
    """Count the outcomes in decoded output bits, which are [row, round]."""
    states = np.zeros(rows.shape[1], np.int64 if len(rows) < 63 else object)
    for row in set(reads) - {-1}:
        states |= rows[row].astype(states.dtype) << row
    values, counts = np.unique(states, return_counts=True)
    return Counter({bit_string(v, reads): n for v, n in zip(values.tolist(), counts.tolist())})


@dataclass
class Tally:
    """Running totals: the shots' outcomes, the failed tests, and the traps that were checked.

    `columns_saved` sums, over the failed tests, the columns after the first fault.
    """

    counts: Counter[str] = field(default_factory=Counter)
    failed: int = 0
    traps: int = 0
    columns_saved: int = 0
    by_vertex: Array | None = None  # [failures or checks, row, column]

    def add_vertices(self, counts: Array | None) -> None:
        if counts is not None:
            before = 0 if self.by_vertex is None else self.by_vertex
            self.by_vertex = counts.astype(np.int64) + before

    def add(self, other: Tally) -> None:
        self.add_vertices(other.by_vertex)
        self.counts.update(other.counts)
        self.failed += other.failed
        self.traps += other.traps
        self.columns_saved += other.columns_saved


@dataclass(frozen=True)
class TrapReport:
    """How the test rounds went.

    Attributes:
        tests, failed, detection_rate: Their number, the failures, and the share of those.
        tolerance, accepted: The share that may fail, and whether it was kept.
        traps_per_round, columns_saved: Means. The latter counts the columns after a first fault.
        failures, checks: Arrays of [row, column]: how often each vertex was wrong, and how often it
            was checked. They are None on a backend, where a test is one parity of many vertices.
        by_vertex: Those two arrays as one, or None.

    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=True).traps.failed
    0
    """

    tests: int
    failed: int
    tolerance: float
    traps_per_round: float
    columns_saved: float
    by_vertex: InitVar[Array | None] = None  # no field, so that the fields stay plain numbers

    def __post_init__(self, by_vertex: Array | None) -> None:
        object.__setattr__(self, "by_vertex", by_vertex)

    @property
    def failures(self) -> Array | None:
        return self._by_vertex(0)

    @property
    def checks(self) -> Array | None:
        return self._by_vertex(1)

    def _by_vertex(self, which: int) -> Array | None:
        counts: Array | None = getattr(self, "by_vertex")  # noqa: B009
        return None if counts is None else counts[which]

    @property
    def detection_rate(self) -> float:
        return self.failed / self.tests

    @property
    def accepted(self) -> bool:
        return self.detection_rate <= self.tolerance
