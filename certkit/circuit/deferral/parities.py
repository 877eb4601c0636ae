"""Phases on one wire under conditions, as rotations on parities of the measured wires and that one.

A condition is a sum of signs of parities, by Walsh's transform. So the phases of neighbouring `if`s
add up, and often to far fewer rotations than their Toffolis would have.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations

from ..expressions.conditions import Formula

MOST_WIRES = 6  # in one condition

_NOISE = 1e-14  # what is left where floats should have cancelled

Parity = tuple[int, ...]


def _signs(when: Formula) -> dict[Parity, Fraction]:
    """The weight of each parity's sign. A wire is 1 with the weight (1 - its sign) / 2."""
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
    """The angle for each parity, to which the wire itself is added; and the error of those floats.
    What depends on the measured wires alone is left out."""
    sums: defaultdict[Parity, Fraction] = defaultdict(Fraction)
    for radians, when in phases:
        for parity, weight in _signs(when).items():
            sums[parity] += weight * Fraction(radians)
    kept = {parity: float(total) for parity, total in sums.items() if abs(total) > _NOISE}
    error = math.fsum(abs(total - Fraction(kept.get(parity, 0))) for parity, total in sums.items())
    return {parity: repr(angle) for parity, angle in kept.items()}, error / 2
