"""Intervals that hold against any server, for results that are not a majority.

Think of every shot as an ideal sample, of which the server has then replaced a few. Undo the worst
such change, and allow for sampling.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .bounds import divergence
from .figures import outward_sum


class Interval(NamedTuple):
    """A figure with its bounds.

    Args:
        estimate: What the shots show.
        low, high: The ends.

    >>> share = certkit.run("proofs/patterns/grover2.cert.json", confidence=0.9).intervals()["11"]
    >>> share.low < share.estimate == share.high
    True
    """

    estimate: float
    low: float
    high: float


def added(parts: Sequence[Interval]) -> Interval:
    estimates, lows, highs = zip(*parts)
    return Interval(
        math.fsum(estimates), outward_sum(lows, -math.inf), outward_sum(highs, math.inf)
    )


def share_interval(count: int, shots: int, disturbed: int, risk: float) -> tuple[float, float]:
    """For one outcome's probability, after Clopper and Pearson."""
    from scipy.special import betaincinv

    def lowest(seen: int) -> float:
        return float(betaincinv(seen, shots - seen + 1, risk / 2)) if seen > 0 else 0.0

    return lowest(count - disturbed), 1 - lowest(shots - count - disturbed)


def _lowest_mean(counts: Mapping[float, int], disturbed: int, risk: float) -> float:
    """Of values from 0 to 1, by Hoeffding's first bound."""
    shots, total = sum(counts.values()), 0.0
    for value in sorted(counts, reverse=True):  # the highest may all have been 0
        dropped = min(disturbed, counts[value])
        total, disturbed = total + value * (counts[value] - dropped), disturbed - dropped
    low, mean = 0.0, min(1, total / shots)
    high = mean
    for _ in range(60):
        middle = (low + high) / 2
        too_low = shots * divergence(mean, middle) >= -math.log(risk)
        low, high = (middle, high) if too_low else (low, middle)
    return low


def mean_interval(
    counts: Mapping[float, int], reach: float, disturbed: int, risk: float
) -> Interval:
    """For the mean of values from -reach to reach."""
    mean = sum(value * count for value, count in counts.items()) / sum(counts.values())
    if not reach:
        return Interval(0, 0, 0)

    def lowest(sign: int) -> float:
        scaled: dict[float, int] = {}
        for value, count in counts.items():
            share = min(1, max(0, (1 + sign * value / reach) / 2))
            scaled[share] = scaled.get(share, 0) + count
        return (2 * _lowest_mean(scaled, disturbed, risk / 2) - 1) * reach

    return Interval(mean, lowest(1), -lowest(-1))
