"""Bound the distance from a program to the gate list that was read from it.

The entry points are `compounded`, which totals the gates' errors, and `with_reading_error`.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from certkit.kernel.quantum.angles import rounded_up
from certkit.kernel.quantum.circuit import Circuit

UNSTATED = Fraction(1, 10**13)  # a smaller total is not stored, and --epsilon leaves room for it


def compounded(total: float) -> float:
    """Bound the error of a product of gates, given the sum of their errors.

    A matrix that was typed to a few digits is not quite unitary, so it stretches the errors of the
    others. Past 20, the result is far beyond any --epsilon.
    """
    return math.expm1(min(total, 20))


def with_reading_error(circuit: Circuit, error: float, angles: Iterable[str]) -> Circuit:
    """Add `error` to a circuit's reading error, with that of writing `angles` as decimals.

    The angles were floats. A total below `UNSTATED` leaves the circuit as it is.
    """
    total = Fraction(circuit.reading_error or 0) + Fraction(error)
    uses = Counter(angles)
    if total + sum(times * math.ulp(float(angle)) for angle, times in uses.items()) < UNSTATED:
        return circuit
    for angle, times in uses.items():  # changing an angle by d moves its gate by d / 2
        total += times * abs(Fraction(angle) - Fraction(float(angle))) / 2
    return circuit if total < UNSTATED else replace(circuit, reading_error=rounded_up(total))
