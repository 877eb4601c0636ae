"""Boolean functions of measured wires, as an XOR of ANDs: each AND is one controlled gate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_, or_

from ..refusal import Refusal

Cube = frozenset[tuple[int, bool]]  # the wires that must have these values
MOST_CUBES = 1024

_ALWAYS: Cube = frozenset()
_TOO_LARGE = f"a condition on measured bits expands past the limit of {MOST_CUBES:,} terms"


@dataclass(frozen=True)
class Formula:
    """A lone wire is stored as positive, beside a constant, so that equal parities are equal."""

    terms: frozenset[Cube]

    @staticmethod
    def of(cubes: Iterable[Cube]) -> Formula:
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
        return Formula.of([frozenset([(wire, True)])])

    def cubes(self) -> list[Cube]:
        """In a fixed order, with the constant folded into a lone wire if there is one."""
        found = sorted(self.terms, key=lambda cube: (len(cube), sorted(cube)))
        if len(found) > 1 and not found[0] and len(found[1]) == 1:
            found[:2] = [frozenset([(min(found[1])[0], False)])]
        return found

    def literal(self) -> tuple[int, bool] | None:
        """The wire and its value, if the formula asks for no more than that."""
        cubes = self.cubes() if len(self.terms) <= 2 else []
        return min(cubes[0]) if len(cubes) == 1 and len(cubes[0]) == 1 else None

    @property
    def wires(self) -> set[int]:
        return {wire for cube in self.terms for wire, _ in cube}

    @property
    def known(self) -> bool:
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
    return tuple(TRUE if value >> place & 1 else FALSE for place in range(width))


def any_set(bits: Bits) -> Formula:
    return reduce(or_, bits, FALSE)


def _pairs(left: Bits, right: Bits) -> list[tuple[Formula, Formula]]:
    width = max(len(left), len(right))
    return list(zip(*([*bits, *[FALSE] * (width - len(bits))] for bits in (left, right))))


def _less(left: Bits, right: Bits) -> Formula:
    result = FALSE
    for a, b in _pairs(left, right):  # a higher bit that differs overrules the lower ones
        result = (~a & b) ^ (~(a ^ b) & result)
    return result


def compared(left: Bits, relation: str, right: Bits) -> Formula:
    if relation in ("==", "!="):
        result = reduce(and_, (~(a ^ b) for a, b in _pairs(left, right)), TRUE)
    else:
        result = _less(left, right) if relation in ("<", ">=") else _less(right, left)
    return ~result if relation in ("!=", ">=", "<=") else result
