"""Rigorous rational arithmetic on angles: snapping to an alphabet, and the error of a word.

An alphabet N is the set of multiples of 2 pi / N. The main entry points are `lies_on`, `rounded`
and `error_bound`.
"""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from math import ceil, isqrt
from typing import NamedTuple

from ..errors import require
from . import exact
from .operations import TURN, Operation

TOLERANCE = "1e-9"
ALPHABETS = tuple(1 << bits for bits in range(3, 33))  # N, for the multiples of 2 pi / N
LETTERS = {"H": ("h", 0), "X": ("x", 0), "T": ("p", 1), "S": ("p", 2)}

# Pi, sine, cosine and the root of two are within 2^-350 of their true values here, so SLACK
# covers the few sums and products that are formed from them.
BITS = 400
ONE = 1 << BITS
SLACK = Fraction(1, 1 << 300)
_ROOT_TWO = Fraction(isqrt(2 * ONE * ONE), ONE)
_DECIMAL = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,40})?(e[-+]?[0-9]{1,3})?")


def _arctan_of_inverse(n: int) -> int:
    """Return arctan(1/n) times ONE, from 100 terms of its series."""
    return sum((1 - 2 * (k % 2)) * (ONE // ((2 * k + 1) * n ** (2 * k + 1))) for k in range(100))


PI = Fraction(16 * _arctan_of_inverse(5) - 4 * _arctan_of_inverse(239), ONE)  # Machin


@lru_cache(1 << 16)
def decimal(text: str) -> Fraction:
    """Parse a decimal number exactly, and reject one that is malformed or too large."""
    require(_DECIMAL.fullmatch(text), f"{text[:40]!r} is not a decimal number")
    value = Fraction(text)
    require(abs(value) <= 10**6, f"{text} is larger than the limit of 1e6")
    return value


def step_name(alphabet: int) -> str:
    return "pi/4" if alphabet == 8 else f"2pi/{alphabet}"


def radians(k: int, alphabet: int) -> str:
    """Write 2 pi k / alphabet, for k >= 0, as a decimal that counts as that multiple."""
    digits = round(2 * PI * k / alphabet * 10**30)
    return f"{digits // 10**30}.{digits % 10**30:030}"


@lru_cache(1 << 16)
def _turns(angle: str) -> int:
    """The angle over 2 pi, times ONE. It is right to 2^-325 of a turn."""
    value = decimal(angle)
    return value.numerator * ONE * PI.denominator // (2 * value.denominator * PI.numerator)


@lru_cache(1 << 16)
def nearest(angle: str, alphabet: int = 8) -> tuple[int, Fraction]:
    """The k for which 2 pi k / alphabet is nearest, and an upper bound on the distance to it."""
    value = decimal(angle)
    k = (_turns(angle) * alphabet + ONE // 2) // ONE
    multiple = Fraction(2 * k * PI.numerator, alphabet * PI.denominator)
    return k, abs(value - multiple) + SLACK if k else abs(value)


@lru_cache(1 << 16)
def own_alphabet(angle: str) -> int | None:
    """The smallest alphabet that the angle counts as lying on.

    It must be within the tolerance of a multiple, and within 2^-20 of a step: the finest steps are
    so small that the tolerance alone would admit every angle.
    """
    turns = _turns(angle)
    for alphabet in ALPHABETS:
        near = (turns * alphabet + (ONE >> 20)) % ONE < ONE >> 19
        if near and nearest(angle, alphabet)[1] < Fraction(TOLERANCE):
            return alphabet
    return None


def lies_on(angle: str, alphabet: int = 8) -> bool:
    """Whether an angle counts as a multiple of 2 pi / alphabet."""
    return (own_alphabet(angle) or 2 * TURN) <= alphabet


@lru_cache(1 << 16)
def rounded(angle: str, alphabet: int) -> tuple[int, Fraction]:
    """The multiple of 2 pi / TURN that stands for the angle, and a bound on the gate's error.

    Changing an rz angle by d moves the gate by 2 sin(d/4), which is at most d/2.
    """
    alphabet = min(alphabet, own_alphabet(angle) or alphabet)
    k, distance = nearest(angle, alphabet)
    return k * (TURN // alphabet) % TURN, distance / 2


class Rounding(NamedTuple):
    """How many of a circuit's angles were snapped to the alphabet, and the error that this adds."""

    angles: int  # that count as lying on the alphabet, and do not quite
    error: Fraction  # at least the operator-norm distance, up to phase, that they add up to
    reading: Fraction = Fraction(0)  # a further part of that error, which the circuit states


NO_ROUNDING = Rounding(0, Fraction(0))


def rounding(uses: Mapping[str, int], alphabet: int) -> Rounding:
    """Total the error of snapping angles that nearly lie on the alphabet. `uses` counts each."""
    count, total = 0, Fraction(0)
    for angle, times in uses.items():
        if lies_on(angle, alphabet) and (error := rounded(angle, alphabet)[1]):
            count, total = count + times, total + times * error
    return Rounding(count, total)


def rounded_up(value: Fraction, digits: int = 3) -> str:
    """A positive number as a decimal of so many digits that is no smaller."""
    exponent = (value.numerator.bit_length() - value.denominator.bit_length()) * 3 // 10 - 20
    while True:
        kept = ceil(value / Fraction(10) ** (exponent - digits + 1))
        if kept < 10**digits:
            break
        exponent += 1
    first, rest = divmod(kept, 10 ** (digits - 1))
    return f"{first}.{rest:0{digits - 1}}".rstrip("0").rstrip(".") + f"e{exponent}"


def word_operations(word: str, qubit: int) -> list[Operation]:
    """Turn a word in H, S, T and X into operations on a qubit, first letter first in time."""
    require(set(word) <= LETTERS.keys(), "an approximating word has a letter outside H, S, T, X")
    return [(LETTERS[letter][0], qubit, LETTERS[letter][1]) for letter in word]


def cos_sin(angle: Fraction) -> tuple[Fraction, Fraction]:
    """Return an angle's cosine and sine, by their Taylor series in fixed point."""
    x = round((angle - 2 * PI * round(angle / (2 * PI))) * ONE)  # at most pi in size
    sums, term = [0, 0, 0, 0], ONE
    for k in range(160):  # the first term left out is below 2^-600
        sums[k % 4] += term
        term = (term * x >> BITS) // (k + 1)
        if not term:
            break
    return Fraction(sums[0] - sums[2], ONE), Fraction(sums[1] - sums[3], ONE)


def _real_imaginary(value: exact.Number, scale: int) -> tuple[Fraction, Fraction]:
    a, b, c, d = (Fraction(part, scale) for part in value)
    return a + (b - d) / _ROOT_TWO, c + (b + d) / _ROOT_TWO


def root_above(value: Fraction) -> Fraction:
    """Return an upper bound on the square root, within 1 / ONE of it."""
    return Fraction(isqrt(int(value * ONE * ONE)) + 1, ONE)


def error_bound(angle: str, word: str) -> Fraction:
    """An upper bound on the operator-norm distance, up to phase, from the word to rz(angle).

    With t = |trace(rz^-1 word)| the distance is sqrt(2 - t), and 2 - t <= (4 - t^2) / (2 + t).
    """
    matrix = exact.unitary(1, word_operations(word, 0))
    scale = exact.squared_scale(matrix)
    top, bottom = matrix[0][0], matrix[1][1]
    weight, _ = _real_imaginary(exact.times(top, exact.conjugate(top)), scale)
    real, imaginary = _real_imaginary(exact.times(top, exact.conjugate(bottom)), scale)
    cos, sin = cos_sin(decimal(angle))
    t_squared = max(Fraction(0), 2 * weight + 2 * (real * cos - imaginary * sin) - SLACK)
    t = Fraction(isqrt(int(t_squared * ONE * ONE)), ONE)
    return root_above((4 - t_squared) / (2 + t))
