"""A formula in conjunctive normal form, numbered in the order in which it is built.

A short proof may be about a large formula, so clauses can be deferred until they are asked for.

Formulas are subclasses of `Cnf`. `require_size` refuses one that would be too large.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, cast

from .. import limits
from ..errors import Unresolved, require

Clause = tuple[int, ...]


class _Deferred(NamedTuple):
    """A run of clauses not yet built: its first index, the size of each part, and their builder."""

    first: int
    size: int
    build: Callable[[Cnf, int], None]


class Cnf:
    """A Boolean formula as a list of clauses. Variables count from 1, and -v negates v."""

    def __init__(self) -> None:
        self.variables = 0
        self._clauses: list[Clause | None] = []
        self._deferred: list[_Deferred] = []

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def vector(self, length: int) -> range:
        """Make `length` new variables, and return their numbers."""
        self.variables += length
        return range(self.variables - length + 1, self.variables + 1)

    def add(self, *literals: int) -> None:
        self._clauses.append(literals)

    def defer(self, parts: int, size: int, build: Callable[[Cnf, int], None]) -> None:
        """Keep room for parts of `size` clauses each. `build(cnf, i)` adds part i to `cnf`."""
        self._deferred.append(_Deferred(self.count, size, build))
        self._clauses += [None] * (parts * size)

    @property
    def count(self) -> int:
        return len(self._clauses)

    def clause(self, index: int) -> Clause:
        """Return the clause at an index from 0, building its part first if that was deferred."""
        if self._clauses[index] is None:
            run = bisect_right(self._deferred, index, key=lambda each: each.first) - 1
            first, size, build = self._deferred[run]
            part, built = (index - first) // size, Cnf()
            build(built, part)
            require(built.count == size, "a formula's part has the wrong size; this is a bug")
            self._clauses[first + part * size : first + (part + 1) * size] = built._clauses
        return cast(Clause, self._clauses[index])

    @property
    def clauses(self) -> list[Clause]:
        """All the clauses, with every deferred one built."""
        for index, clause in enumerate(self._clauses if self._deferred else ()):
            if clause is None:
                self.clause(index)
        self._deferred.clear()
        return cast(list[Clause], self._clauses)

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.add(*literals)
        for first, second in combinations(literals, 2):
            self.add(-first, -second)

    def parity(self, literals: Sequence[int], odd: int, *conditions: int) -> None:
        """Add clauses that make the number of true literals odd (1) or even (0) if all conditions
        hold.
        """
        partial = [(tuple(-c for c in conditions), odd)]
        for literal in literals[:-1]:
            partial = [((*c, s * literal), p ^ (s < 0)) for c, p in partial for s in (1, -1)]
        last = literals[-1]
        self._clauses += [(*clause, last if needed else -last) for clause, needed in partial]

    def equals(self, bits: Sequence[int], value: int, condition: int) -> None:
        """Add clauses that make the bits spell the value, lowest first, if the condition holds."""
        for index, bit in enumerate(bits):
            self.add(-condition, bit if value >> index & 1 else -bit)

    def dimacs_pieces(self) -> Iterator[bytes]:
        """Yield the formula's DIMACS text a piece at a time, so that a reader may stop early."""
        yield f"p cnf {self.variables} {self.count}\n".encode()
        for first in range(0, self.count, 256):
            clauses = map(self.clause, range(first, min(first + 256, self.count)))
            yield "".join([" ".join(map(str, (*clause, "0\n"))) for clause in clauses]).encode()

    def dimacs(self) -> bytes:
        return b"".join(self.dimacs_pieces())


def require_size(clauses: int) -> None:
    """Refuse a formula by an estimate of its size, before it is built."""
    if clauses > limits.CLAUSES:
        raise Unresolved(f"the formula is past the limit of {limits.CLAUSES:,} clauses")
