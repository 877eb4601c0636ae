"""Intervals that hold against any server, for results that are not a majority.

Think of every shot as an ideal sample, of which the server has then replaced a few. Undo the worst
such change, and allow for sampling.

`share_interval` is for one outcome's probability, and `mean_interval` for an observable's mean.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .bounds import divergence
from .figures import outward_sum

# The tolerances of a root: about as tight as floats allow, for some 60 steps of bisection.
_ROOT_ABSOLUTE, _ROOT_RELATIVE = 1e-18, 1e-15


class Interval(NamedTuple):
    """An estimate from a run's shots, with the ends of its confidence interval.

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
    """The interval of a sum, from those of its parts. The ends are rounded outwards."""
    estimates, lows, highs = zip(*parts)
    return Interval(
        math.fsum(estimates), outward_sum(lows, -math.inf), outward_sum(highs, math.inf)
    )


def share_interval(count: int, shots: int, disturbed: int, risk: float) -> tuple[float, float]:
    """Bound the probability of an outcome that was seen `count` times in `shots`.

    This is Clopper and Pearson's interval, with the count moved by `disturbed` towards each end. It
    misses with a chance of at most `risk`.
    """
    from scipy.special import betaincinv

    def lowest(seen: int) -> float:
        return float(betaincinv(seen, shots - seen + 1, risk / 2)) if seen > 0 else 0.0

    return lowest(count - disturbed), 1 - lowest(shots - count - disturbed)


def _lowest_mean(counts: Mapping[float, int], disturbed: int, risk: float) -> float:
    """A lower bound on the true mean of values from 0 to 1, given how often each was seen.

    Set the `disturbed` highest values to 0. Then find the true mean at which Hoeffding's first
    bound (1963) gives a sample mean this high a chance of `risk`.
    """
    from scipy.optimize import bisect

    shots, total = sum(counts.values()), 0.0
    for value in sorted(counts, reverse=True):  # the highest may all have been 0
        dropped = min(disturbed, counts[value])
        total, disturbed = total + value * (counts[value] - dropped), disturbed - dropped
    mean = min(1, total / shots)
    if mean <= 0:
        return 0.0

    def excess(true_mean: float) -> float:
        """How far a true mean is past being ruled out: positive where it is too low."""
        return shots * divergence(mean, true_mean) + math.log(risk)

    root = float(bisect(excess, 0, mean, xtol=_ROOT_ABSOLUTE, rtol=_ROOT_RELATIVE))
    # SciPy may stop on either side of the root, and only the lower side is a bound.
    return max(0.0, root - _ROOT_ABSOLUTE - _ROOT_RELATIVE * root)


def mean_interval(
    counts: Mapping[float, int], reach: float, disturbed: int, risk: float
) -> Interval:
    """Bound the true mean of values from -reach to reach, given how often each was seen.

    Up to `disturbed` shots may have been replaced. It misses with a chance of at most `risk`.
    """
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
