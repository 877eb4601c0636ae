"""The totals of a run's rounds: `Tally` while it runs, and `TrapReport` for the user."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from . import Array


def bit_string(state: int, reads: Sequence[int]) -> str:
    """The classical bits of a basis state, bit 0 rightmost. Bit i is row `reads[i]`, or 0
    for -1.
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

    def add(self, other: Tally) -> None:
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

    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=True).traps.failed
    0
    """

    tests: int
    failed: int
    tolerance: float
    traps_per_round: float
    columns_saved: float

    @property
    def detection_rate(self) -> float:
        return self.failed / self.tests

    @property
    def accepted(self) -> bool:
        return self.detection_rate <= self.tolerance
