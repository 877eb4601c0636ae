"""Round a bound to the side on which it stays true: `below`, `above` and `outward_sum`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction


def _rounded(value: float | Fraction, digits: int, rounding: str) -> str:
    """Print a number to so many significant digits, in one of `decimal`'s rounding modes.

    A float stands for the shortest decimal that gives it.
    """
    context = Context(digits, rounding)
    exact = Fraction(repr(float(value))) if isinstance(value, float) else Fraction(value)
    number = context.divide(Decimal(exact.numerator), Decimal(exact.denominator))
    if digits <= 15:  # a float holds so many digits, and prints them in the usual way
        return f"{float(number):.{digits}g}"
    return f"{number.normalize(context):f}"


def below(value: float | Fraction, digits: int = 4) -> str:
    """Print a number, rounded down to so many significant digits."""
    return _rounded(value, digits, ROUND_FLOOR)


def above(value: float | Fraction, digits: int = 4) -> str:
    """Print a number, rounded up to so many significant digits."""
    return _rounded(value, digits, ROUND_CEILING)


def shown_interval(
    estimate: float, low: float, high: float, least_digits: int = 6
) -> tuple[str, str, str]:
    """Print an estimate and its ends, which are rounded outwards.

    They get `least_digits`, or more where that is needed to show three digits of the width.
    """
    size, width = max(abs(low), abs(high)), high - low
    digits = min(17, max(least_digits, 3 + math.ceil(math.log10(size / width)))) if width else 17
    return _rounded(estimate, digits, ROUND_HALF_EVEN), below(low, digits), above(high, digits)


def outward_sum(terms: Iterable[float], towards: float) -> float:
    """The sum, or the next float `towards` plus or minus infinity if none holds it exactly."""
    exact = sum(map(Fraction, terms), Fraction(0))
    nearest = float(exact)
    inside = nearest < exact if towards > 0 else nearest > exact
    return math.nextafter(nearest, towards) if inside else nearest
