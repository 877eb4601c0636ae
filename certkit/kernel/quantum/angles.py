"""Rigorous rational arithmetic on angles: snapping to pi/4, and the error of an approximation."""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from math import ceil, isqrt
from typing import NamedTuple

from ..errors import require
from . import exact
from .operations import Operation

TOLERANCE = "1e-9"
LETTERS = {"H": ("h", 0), "X": ("x", 0), "T": ("p", 1), "S": ("p", 2)}

# Pi, sine, cosine and the root of two are within 2^-350 of their true values here, so _SLACK
# covers the few sums and products that are formed from them.
_ONE = 1 << 400
_SLACK = Fraction(1, 1 << 300)
_ROOT_TWO = Fraction(isqrt(2 * _ONE * _ONE), _ONE)
_DECIMAL = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,40})?(e[-+]?[0-9]{1,3})?")


def _arctan_of_inverse(n: int) -> int:
    return sum((1 - 2 * (k % 2)) * (_ONE // ((2 * k + 1) * n ** (2 * k + 1))) for k in range(100))


_PI = Fraction(16 * _arctan_of_inverse(5) - 4 * _arctan_of_inverse(239), _ONE)  # Machin


def decimal(text: str) -> Fraction:
    require(_DECIMAL.fullmatch(text), f"{text[:40]!r} is not a decimal number")
    value = Fraction(text)
    require(abs(value) <= 10**6, f"{text} is larger than the limit of 1e6")
    return value


@lru_cache(1 << 16)
def nearest_quarter(angle: str) -> tuple[int, Fraction]:
    """The k for which k pi/4 is nearest, and an upper bound on the distance to it."""
    value = decimal(angle)
    k = round(4 * value / _PI)
    return k, abs(value - k * _PI / 4) + _SLACK if k else abs(value)


@lru_cache(1 << 16)
def quarter_turns(angle: str) -> int | None:
    """k mod 8 if the angle is within the tolerance of k pi/4, else None."""
    k, distance = nearest_quarter(angle)
    return k % 8 if distance < Fraction(TOLERANCE) else None


class Rounding(NamedTuple):
    angles: int  # that are taken as a multiple of pi/4, and are not one
    error: Fraction  # at least the operator-norm distance, up to phase, that they add up to


NO_ROUNDING = Rounding(0, Fraction(0))


def rounding(uses: Mapping[str, int]) -> Rounding:
    """Changing an rz angle by d moves the gate by 2 sin(d/4), which is at most d/2."""
    count, error = NO_ROUNDING
    for angle, times in uses.items():
        if quarter_turns(angle) is not None and (distance := nearest_quarter(angle)[1]):
            count, error = count + times, error + times * distance / 2
    return Rounding(count, error)


def rounded_up(value: Fraction) -> str:
    """A positive number as a decimal of three digits that is no smaller."""
    exponent = (value.numerator.bit_length() - value.denominator.bit_length()) * 3 // 10 - 20
    while (digits := ceil(value / Fraction(10) ** (exponent - 2))) >= 1000:
        exponent += 1
    return f"{digits // 100}.{digits % 100:02}".rstrip("0").rstrip(".") + f"e{exponent}"


def word_operations(word: str, qubit: int) -> list[Operation]:
    """The letters of a word, first letter first in time."""
    require(set(word) <= LETTERS.keys(), "an approximating word has a letter outside H, S, T, X")
    return [(LETTERS[letter][0], qubit, LETTERS[letter][1]) for letter in word]


def _cos_sin(angle: Fraction) -> tuple[Fraction, Fraction]:
    x = round((angle - 2 * _PI * round(angle / (2 * _PI))) * _ONE)  # at most pi in size
    sums, term = [0, 0, 0, 0], _ONE
    for k in range(160):  # the first term left out is below 2^-600
        sums[k % 4] += term
        term = term * x // (_ONE * (k + 1))
    return Fraction(sums[0] - sums[2], _ONE), Fraction(sums[1] - sums[3], _ONE)


def _real_imaginary(value: exact.Number, scale: int) -> tuple[Fraction, Fraction]:
    a, b, c, d = (Fraction(part, scale) for part in value)
    return a + (b - d) / _ROOT_TWO, c + (b + d) / _ROOT_TWO


def _root_above(value: Fraction) -> Fraction:
    return Fraction(isqrt(int(value * _ONE * _ONE)) + 1, _ONE)


def error_bound(angle: str, word: str) -> Fraction:
    """An upper bound on the operator-norm distance, up to phase, from the word to rz(angle).

    With t = |trace(rz^-1 word)| the distance is sqrt(2 - t), and 2 - t <= (4 - t^2) / (2 + t).
    """
    matrix = exact.unitary(1, word_operations(word, 0))
    scale = exact.squared_scale(matrix)
    top, bottom = matrix[0][0], matrix[1][1]
    weight, _ = _real_imaginary(exact.times(top, exact.conjugate(top)), scale)
    real, imaginary = _real_imaginary(exact.times(top, exact.conjugate(bottom)), scale)
    cos, sin = _cos_sin(decimal(angle))
    t_squared = max(Fraction(0), 2 * weight + 2 * (real * cos - imaginary * sin) - _SLACK)
    t = Fraction(isqrt(int(t_squared * _ONE * _ONE)), _ONE)
    return _root_above((4 - t_squared) / (2 + t))
