"""Boolean functions of measured wires, as an XOR of ANDs: each AND is one controlled gate.

The entry points are `Formula` with its constants `TRUE` and `FALSE`, and `constant`, `any_set` and
`compared` for numbers that are made of such bits.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_, or_

from ..refusal import Refusal

Cube = frozenset[tuple[int, bool]]  # the wires that must have these values
# The most terms in a formula. A larger limit admits more conditions, but each term is a controlled
# gate, and an AND takes time in the product of its operands' sizes.
MOST_CUBES = 1024

_ALWAYS: Cube = frozenset()
_TOO_LARGE = f"a condition on measured bits expands past the limit of {MOST_CUBES:,} terms"


@dataclass(frozen=True)
class Formula:
    """A Boolean function of wires, stored as an XOR of terms that are each an AND, or cube.

    Combine formulas with `&`, `|`, `^` and `~`. A lone wire is stored as positive, beside a
    constant, so that equal parities compare equal. Other equal functions may compare unequal.
    """

    terms: frozenset[Cube]

    @staticmethod
    def of(cubes: Iterable[Cube]) -> Formula:
        """Make the XOR of these cubes, and refuse it if it has too many terms."""
        terms: set[Cube] = set()
        for cube in cubes:
            if len(cube) == 1 and not min(cube)[1]:
                terms ^= {_ALWAYS, frozenset([(min(cube)[0], True)])}
            else:
                terms ^= {cube}
        if len(terms) > MOST_CUBES:
            raise Refusal(_TOO_LARGE)
        return Formula(frozenset(terms))

    @staticmethod
    def wire(wire: int) -> Formula:
        """Make the formula that holds where this wire is 1."""
        return Formula.of([frozenset([(wire, True)])])

    def cubes(self) -> list[Cube]:
        """List the terms in a fixed order, with the constant folded into a lone wire if any."""
        found = sorted(self.terms, key=lambda cube: (len(cube), sorted(cube)))
        if len(found) > 1 and not found[0] and len(found[1]) == 1:
            found[:2] = [frozenset([(min(found[1])[0], False)])]
        return found

    def literal(self) -> tuple[int, bool] | None:
        """Return (wire, value) if the formula only tests one wire, and else None."""
        cubes = self.cubes() if len(self.terms) <= 2 else []
        return min(cubes[0]) if len(cubes) == 1 and len(cubes[0]) == 1 else None

    @property
    def wires(self) -> set[int]:
        return {wire for cube in self.terms for wire, _ in cube}

    @property
    def known(self) -> bool:
        """Whether the formula is the constant `TRUE` or `FALSE`."""
        return self.terms <= TRUE.terms

    def __xor__(self, other: Formula) -> Formula:
        return Formula.of(self.terms ^ other.terms)

    def __invert__(self) -> Formula:
        return Formula(self.terms ^ TRUE.terms)

    def __and__(self, other: Formula) -> Formula:
        if self.known or other.known:
            constant, rest = (self, other) if self.known else (other, self)
            return rest if constant.terms else FALSE
        if len(self.terms) * len(other.terms) > 16 * MOST_CUBES:
            raise Refusal(_TOO_LARGE)
        right = other.cubes()
        joined = (first | second for first in self.cubes() for second in right)
        return Formula.of(cube for cube in joined if len(dict(cube)) == len(cube))

    def __or__(self, other: Formula) -> Formula:
        return ~(~self & ~other)


FALSE, TRUE = Formula(frozenset()), Formula(frozenset([_ALWAYS]))

Bits = Sequence[Formula]  # an unsigned number, lowest bit first


def constant(value: int, width: int) -> tuple[Formula, ...]:
    """Write the low `width` bits of a number as constant formulas, lowest first."""
    return tuple(TRUE if value >> place & 1 else FALSE for place in range(width))


def any_set(bits: Bits) -> Formula:
    """Return the condition that at least one of the bits is 1."""
    return reduce(or_, bits, FALSE)


def _pairs(left: Bits, right: Bits) -> list[tuple[Formula, Formula]]:
    """Pair up two numbers' bits, padding the shorter with zeros."""
    width = max(len(left), len(right))
    return list(zip(*([*bits, *[FALSE] * (width - len(bits))] for bits in (left, right))))


def _less(left: Bits, right: Bits) -> Formula:
    result = FALSE
    for a, b in _pairs(left, right):  # a higher bit that differs overrules the lower ones
        result = (~a & b) ^ (~(a ^ b) & result)
    return result


def compared(left: Bits, relation: str, right: Bits) -> Formula:
    """Return the condition that two unsigned numbers stand in a relation, such as "<="."""
    if relation in ("==", "!="):
        result = reduce(and_, (~(a ^ b) for a, b in _pairs(left, right)), TRUE)
    else:
        result = _less(left, right) if relation in ("<", ">=") else _less(right, left)
    return ~result if relation in ("!=", ">=", "<=") else result
