"""Bound the distance between two lists of gates, by their matrices in fixed point.

The entry point is `distance`. `work_of` tells beforehand what that would cost.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from math import isqrt

from . import angles
from .angles import BITS, ONE
from .circuit import DEFINITIONS, Gate
from .operations import EIGHTH, TURN, relabelled

Complex = tuple[int, int]  # times ONE

_HALF_ROOT = isqrt(ONE * ONE // 2)


@lru_cache(1 << 12)
def _unit(angle: Fraction) -> Complex:
    """Return exp(i angle) in fixed point."""
    cos, sin = angles.cos_sin(angle)
    return int(cos * ONE), int(sin * ONE)


@lru_cache(1 << 12)
def _of_amount(amount: int) -> Complex:
    """Return exp(2 pi i amount / TURN) in fixed point."""
    return _unit(2 * angles.PI * amount / TURN)


def _times(u: Complex, v: Complex) -> Complex:
    return (u[0] * v[0] - u[1] * v[1]) >> BITS, (u[0] * v[1] + u[1] * v[0]) >> BITS


def _mixed(u: Complex, v: Complex, sign: int) -> Complex:
    """Return (u + sign v) / sqrt 2, which is one output of a Hadamard."""
    return (u[0] + sign * v[0]) * _HALF_ROOT >> BITS, (u[1] + sign * v[1]) * _HALF_ROOT >> BITS


def _steps(gate: Gate, alphabet: int) -> Iterable[tuple[str, int, int, Complex]]:
    """Reduce a gate to operations, each followed by the factor that it applies if it is a phase.

    An angle that lies on the alphabet is its multiple here, as everywhere else.
    """
    name, qubits, angle = gate
    if angle is None:
        operations = relabelled(DEFINITIONS[name], qubits)
        return [(kind, a, b, _of_amount(b * EIGHTH)) for kind, a, b in operations]
    if angles.lies_on(angle, alphabet):
        return [("p", qubits[0], 0, _of_amount(angles.rounded(angle, alphabet)[0]))]
    return [("p", qubits[0], 0, _unit(angles.decimal(angle)))]


def work_of(gates: Iterable[Gate], entries: int) -> int:
    """The gates' operations, times the entries of the matrix that they are applied to."""
    return entries * sum(len(DEFINITIONS[g.name]) if g.angle is None else 1 for g in gates)


def _matrix(gates: Iterable[Gate], size: int, inputs: int, alphabet: int) -> list[Complex]:
    """Return the first `inputs` columns of the gates' matrix in fixed point, row by row.

    A gate adds less than 2^-320 to each entry's error. With up to 2^10 entries, that is far below
    SLACK.
    """
    rows = [[(ONE if i == j else 0, 0) for j in range(inputs)] for i in range(size)]
    for kind, a, b, unit in (step for gate in gates for step in _steps(gate, alphabet)):
        for high in (index for index in range(size) if index >> a & 1):
            low = high ^ 1 << a
            if kind == "h":
                pairs = list(zip(rows[low], rows[high]))
                rows[low], rows[high] = ([_mixed(*p, sign) for p in pairs] for sign in (1, -1))
            elif kind == "p":
                rows[high] = [_times(entry, unit) for entry in rows[high]]
            elif kind == "x":
                rows[low], rows[high] = rows[high], rows[low]
            elif high >> b & 1:
                rows[high], rows[high ^ 1 << b] = rows[high ^ 1 << b], rows[high]
    return [entry for row in rows for entry in row]


@lru_cache(1 << 15)
def distance(
    old: tuple[Gate, ...], new: tuple[Gate, ...], *, size: int, inputs: int, alphabet: int
) -> Fraction:
    """Bound the distance, up to phase, between two lists of gates on the first basis states.

    With `size` inputs it bounds the operator norm, and with one the distance between the states
    made from |0...0>. Either is at most the Frobenius norm over those columns. Each column has
    length 1, so at the best phase that is the root of 2 inputs - 2 |inner product|.
    """
    pairs = zip(_matrix(old, size, inputs, alphabet), _matrix(new, size, inputs, alphabet))
    real, imaginary = map(sum, zip(*(_times((u[0], -u[1]), v) for u, v in pairs)))
    slack = angles.SLACK * (1 + len(old) + len(new))
    return angles.root_above(2 * (inputs - Fraction(isqrt(real**2 + imaginary**2), ONE) + slack))
