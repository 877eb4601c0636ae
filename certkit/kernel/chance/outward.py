"""Positive numbers of any size, as a 96-bit integer times a power of two.

Every operation rounds up. Only sums and products of positive numbers are formed, so each result is
an upper bound.

`scaled`, `times`, `plus` and `dot` are the arithmetic. `binomials` and `at_most` make tables, and
`fraction` converts a result.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import prod
from operator import add

Number = tuple[int, int]  # (e, m) for m 2^e. As m has a fixed width, tuples order as numbers do.

BITS = 96
ZERO: Number = (-(1 << 60), 0)
ONE: Number = (1 - BITS, 1 << BITS - 1)

_BLOCK = 64  # terms that are passed over together. More need fewer tests, but skip less.
_NEGLIGIBLE = 72  # bits below a term that make another skippable. Fewer are faster, but looser.


def _normal(exponent: int, mantissa: int) -> Number:
    """Round mantissa * 2^exponent up to a number whose mantissa has exactly `BITS` bits."""
    # Rounding up can carry into a new bit, so the excess is measured again.
    excess = mantissa.bit_length() - BITS
    while excess > 0:
        exponent = exponent + excess
        mantissa = -(-mantissa >> excess)
        excess = mantissa.bit_length() - BITS
    return (exponent + excess, mantissa << -excess) if mantissa else ZERO


def scaled(number: Number, numerator: int, denominator: int) -> Number:
    """Multiply a number by numerator / denominator, rounding up."""
    room = denominator.bit_length()
    return _normal(number[0] - room, -(-(number[1] * numerator << room) // denominator))


def times(first: Number, second: Number) -> Number:
    return _normal(first[0] + second[0], first[1] * second[1])


def plus(first: Number, second: Number) -> Number:
    (exponent, larger) = max(first, second)
    (below, smaller) = min(first, second)
    return _normal(exponent, larger - (-smaller >> min(exponent - below, BITS)))


def coarse(number: Number, bits: int) -> Number:
    """Round a number up so that it has only this many leading bits."""
    return _normal(number[0] + BITS - bits, -(-number[1] >> BITS - bits))


def fraction(number: Number) -> Fraction:
    return number[1] * Fraction(2) ** number[0] if number[1] else Fraction(0)


def binomials(size: int, inverted: bool = False) -> Iterator[Number]:
    """Yield upper bounds on C(size, k) for each k from 0 or, if `inverted`, on 1 over it."""
    number = ONE
    for k in range(size + 1):
        yield number
        if k < size:
            number = scaled(number, *((k + 1, size - k) if inverted else (size - k, k + 1)))


def at_most(most: int, chance: Fraction, size: int) -> list[Number]:
    """Return upper bounds on P[Binomial(n, chance) <= most], for each n from 0 to `size`.

    The chance must not be 0.
    """
    if not 0 <= most < size:
        return [ONE if most >= 0 else ZERO] * (size + 1)
    hit = chance.numerator
    miss = (1 - chance) * chance.denominator
    whole = chance.denominator
    exactly = [ONE]  # P[Binomial(n, chance) = most], from n = most on
    for _ in range(most):
        exactly[0] = scaled(exactly[0], hit, whole)
    for n in range(most + 1, size + 1):
        exactly.append(scaled(exactly[-1], n * int(miss), (n - most) * whole))
    total = term = exactly.pop()
    for k in range(most, 0, -1):
        term = scaled(term, k * int(miss), (size - k + 1) * hit)
        total = plus(total, term)
    tails = [total]
    for term in reversed(exactly):  # with one trial fewer, also those for which it was one too many
        tails.append(plus(tails[-1], scaled(term, hit, whole)))
    return [ONE] * most + [min(ONE, tail) for tail in reversed(tails)]


class Table:
    """A list of numbers prepared for `dot`, with the largest exponent of the block from each on."""

    def __init__(self, numbers: Sequence[Number]) -> None:
        self.exponents = [exponent for exponent, _ in numbers]
        self.mantissas = [mantissa for _, mantissa in numbers]
        self.ceilings = [max(self.exponents[i : i + _BLOCK]) for i in range(len(numbers))]


def dot(columns: Sequence[tuple[Table, int]], count: int) -> Number:
    """Bound the sum, over i < count, of the product of each table's entry at its offset + i.

    `columns` holds (table, offset) pairs. Blocks of negligible terms are skipped, and one extra
    term covers them all.
    """

    def cut(field: str, first: int, end: int, step: int = 1) -> list[list[int]]:
        return [getattr(table, field)[at + first : at + end : step] for table, at in columns]

    def sums(parts: Sequence[list[int]]) -> list[int]:
        return parts[0] if len(parts) == 1 else list(map(add, parts[0], sums(parts[1:])))

    probes = sums(cut("exponents", 0, count, _BLOCK)) + sums(cut("exponents", count - 1, count))
    floor = max(probes) - _NEGLIGIBLE
    terms = [(floor + BITS * len(columns), count)]  # covers every term that is passed over
    for block, ceiling in enumerate(sums(cut("ceilings", 0, count, _BLOCK))):
        if ceiling > floor:
            span = block * _BLOCK, min(count, (block + 1) * _BLOCK)
            terms += zip(sums(cut("exponents", *span)), map(prod, zip(*cut("mantissas", *span))))
    unit = max(exponent + mantissa.bit_length() for exponent, mantissa in terms) - 2 * BITS
    return _normal(unit, sum(m << e - unit if e > unit else -(-m >> unit - e) for e, m in terms))
