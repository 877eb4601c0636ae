"""Find a product of two polynomials in a phase polynomial. The entry point is `find_product`.

A Toffoli on a, b and a parity c has rotations on a + b, a + c, b + c and a + b + c, and on the
three alone. Only those on one operand can merge, so a product of n by n terms has 4n^2 rotations
and fewer than 4n more.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, permutations
from math import isqrt
from operator import or_
from typing import NamedTuple

from .parities import PhasePolynomial, Span, members

LEAST_TERMS = 3  # of a factor; a smaller product is a few Toffolis, which the beam does better

Basis = tuple[int, ...]  # the parity of c's in each cell, from the top
Table = dict[int, dict[int, int]]  # [b][a]: the parity of c's that shares a Toffoli with them


class Shift(NamedTuple):
    """The step from one basis to the next: the top c leaves, and the others move up a cell.

    Attributes:
        taps: A mask of the cells whose c is added to the top one, which then fills the last cell.
        fresh: If not None, an unused qubit that fills the last cell in its place.
    """

    taps: int = 0
    fresh: int | None = None


@dataclass(frozen=True)
class Product:
    """A product as a sequence of waves through a line of cells.

    Attributes:
        a, c: The two qubits that each cell starts with, from the top.
        b: The qubits that cross the cells, in turn.
        shifts: The shift before each b, and the one after the last. Those at the ends may be None.
        misplaced: How many of the last basis's parities are no output qubit's.
    """

    a: tuple[int, ...]
    b: tuple[int, ...]
    c: tuple[int, ...]
    shifts: tuple[Shift | None, ...]
    misplaced: int

    @property
    def spares(self) -> list[int]:
        """The c's that start outside the cells, in the order in which they enter."""
        return [shift.fresh for shift in self.shifts if shift and shift.fresh is not None]


def factor_size(rotations: int, qubits: int) -> int | None:
    """The terms in each factor of a product with these counts, or None if there is no such one."""
    size = isqrt(rotations // 4)
    fits = size >= LEAST_TERMS and rotations < 4 * size * (size + 1) and qubits >= 3 * size
    return size if fits else None


def _factors(terms: frozenset[int], size: int) -> Iterator[tuple[int, int]]:
    """Yield guesses at the masks of the registers a and b.

    Join two qubits if their sum is a term. An a and the b of the same degree are joined to the same
    c's, so the neighbours that they do not share are all the b's and all the a's.
    """
    pairs = [tuple(members(term)) for term in sorted(terms) if term.bit_count() == 2]
    neighbours = defaultdict[int, int](int)
    for first, second in pairs:
        neighbours[first] |= 1 << second
        neighbours[second] |= 1 << first
    seen = set()
    for first, second in pairs:
        a, b = neighbours[second] & ~neighbours[first], neighbours[first] & ~neighbours[second]
        if a.bit_count() == b.bit_count() == size and (a, b) not in seen:
            seen |= {(a, b), (b, a)}
            if all(neighbours[qubit] & b == b for qubit in members(a)):
                yield a, b


def _table(terms: frozenset[int], a: int, b: int) -> Table | None:
    """The Toffolis on these registers, or None unless they are one a pair and give every term."""
    table: Table = {qubit: {} for qubit in members(b)}
    explained = set()
    for term in terms:
        x, y, z = term & a, term & b, term & ~(a | b)
        if x.bit_count() == y.bit_count() == 1 and z:
            if table[y.bit_length() - 1].setdefault(x.bit_length() - 1, z) != z:
                return None
            explained |= {x, y, z, x | y, x | z, y | z, term}
    is_full = all(len(set(row.values())) == a.bit_count() for row in table.values())
    return table if is_full and terms <= explained else None


def _cell_order(first: dict[int, int], second: dict[int, int]) -> tuple[int, ...] | None:
    """The order of the a's in which one row of the table is the other moved up a cell, if any."""
    holder = {parity: qubit for qubit, parity in first.items()}
    leaving = holder.keys() - second.values()
    if len(leaving) > 1:
        return None
    order = [holder[leaving.pop()] if leaving else min(first)]  # a cycle may be cut anywhere
    while len(order) < len(first) and second[order[-1]] in holder:
        order.append(holder[second[order[-1]]])
    return tuple(order) if len(set(order)) == len(first) else None


def _orders(table: Table) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Yield the orders of the a's and b's in which each basis is the one before moved up a cell."""
    for first, second in permutations(table, 2):
        if (a := _cell_order(table[first], table[second])) is None:
            continue
        bases = {qubit: tuple(row[cell] for cell in a) for qubit, row in table.items()}
        waiting = {basis[:-1]: qubit for qubit, basis in bases.items() if qubit != first}
        b = [first]
        while (following := waiting.pop(bases[b[-1]][1:], None)) is not None:
            b.append(following)
        if len(b) == len(table):
            yield a, tuple(b)


def _shift(basis: Basis, entering: int, used: int) -> Shift | None:
    """The shift that brings a parity into the last cell, if any. `used` masks the c's so far."""
    if entering.bit_count() == 1 and not entering & used:
        return Shift(fresh=entering.bit_length() - 1)
    rest, taps = Span(basis[1:]).divide(entering ^ basis[0])
    return None if rest else Shift(taps << 1)


def _start(first: Basis) -> Basis | None:
    """A basis of single qubits that is the first one, or a shift before it, if there is one."""
    if any(parity.bit_count() != 1 for parity in first[:-1]):
        return None
    if first[-1].bit_count() == 1:
        return first
    top = first[-1] & ~reduce(or_, first[:-1])
    return (top, *first[:-1]) if top.bit_count() == 1 else None


def _last_shift(basis: Basis, outputs: dict[int, int]) -> Shift | None:
    """The shift that turns the last basis into output qubits, if one is needed and will do."""
    if basis[0] in outputs or not all(parity in outputs for parity in basis[1:]):
        return None
    shifts = (_shift(basis, parity, used=parity) for parity in outputs)
    return next((shift for shift in shifts if shift is not None), None)


def _product(
    table: Table, a: Sequence[int], b: Sequence[int], outputs: dict[int, int]
) -> Product | None:
    """The waves for these orders, or None if shifts cannot lead from the inputs to every basis."""
    bases = [tuple(table[qubit][cell] for cell in a) for qubit in b]
    if (start := _start(bases[0])) is None:
        return None
    used = reduce(or_, start)
    shifts = [None if start == bases[0] else _shift(start, bases[0][-1], used)]
    for basis, following in pairwise(bases):
        if (shift := _shift(basis, following[-1], used)) is None:
            return None
        shifts.append(shift)
        used |= following[-1]
    shifts.append(_last_shift(bases[-1], outputs))
    misplaced = 0 if shifts[-1] else sum(parity not in outputs for parity in bases[-1])
    c = tuple(parity.bit_length() - 1 for parity in start)
    return Product(tuple(a), tuple(b), c, tuple(shifts), misplaced)


def find_product(polynomial: PhasePolynomial, size: int) -> Product | None:
    """The product of two factors with `size` terms that has these rotations, or None.

    Of several schedules, it is one that leaves the least of the final Clifford undone.
    """
    best = None
    for registers in _factors(polynomial.terms, size):
        if (table := _table(polynomial.terms, *registers)) is None:
            continue
        for a, b in _orders(table):
            found = _product(table, a, b, polynomial.outputs)
            if found is not None and (best is None or found.misplaced < best.misplaced):
                best = found
                if not best.misplaced:
                    return best
    return best
