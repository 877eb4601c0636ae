"""Turn phases on one wire, under conditions, into rotations on parities of wires.

A condition is a sum of signs of parities, by Walsh's transform. So the phases of neighbouring `if`s
add up, and often to far fewer rotations than their Toffolis would have.

The entry point is `on_parities`.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations

from ..expressions.conditions import Formula

# The most wires in a condition whose phases go onto parities. Each further wire doubles the number
# of parities, and so the rotations that may be needed.
MOST_WIRES = 6

_NOISE = 1e-14  # what is left where floats should have cancelled

Parity = tuple[int, ...]


def _signs(when: Formula) -> dict[Parity, Fraction]:
    """Compute the Walsh transform of a condition.

    The result gives each subset of its wires a weight. The sum of weight * (-1)**parity over the
    subsets is 1 where the condition holds, and 0 elsewhere.
    """
    wires = sorted(when.wires)
    subsets = [each for size in range(len(wires) + 1) for each in combinations(wires, size)]
    holding = [
        set(ones)
        for ones in subsets
        if sum(all((wire in ones) == value for wire, value in cube) for cube in when.terms) % 2
    ]
    return {
        parity: Fraction(
            sum((-1) ** len(ones.intersection(parity)) for ones in holding), len(subsets)
        )
        for parity in subsets
    }


def on_parities(phases: Iterable[tuple[float, Formula]]) -> tuple[dict[Parity, str], float]:
    """Merge conditional phases on one wire into at most one rotation for each parity.

    Each phase is an angle in radians with its condition. The result maps a set of measured wires to
    the angle of an rz on the XOR of those wires and the turned one. It comes with the error of
    rounding those angles to floats. A phase on the measured wires alone is left out.
    """
    sums: defaultdict[Parity, Fraction] = defaultdict(Fraction)
    for radians, when in phases:
        for parity, weight in _signs(when).items():
            sums[parity] += weight * Fraction(radians)
    kept = {parity: float(total) for parity, total in sums.items() if abs(total) > _NOISE}
    error = math.fsum(abs(total - Fraction(kept.get(parity, 0))) for parity, total in sums.items())
    return {parity: repr(angle) for parity, angle in kept.items()}, error / 2
