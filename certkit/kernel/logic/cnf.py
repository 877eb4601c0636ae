"""A formula in conjunctive normal form, numbered in the order in which it is built."""

from collections.abc import Sequence
from itertools import combinations

from .. import limits
from ..errors import Unresolved


class Cnf:
    def __init__(self) -> None:
        self.variables = 0
        self.clauses: list[tuple[int, ...]] = []

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def vector(self, length: int) -> list[int]:
        return [self.variable() for _ in range(length)]

    def add(self, *literals: int) -> None:
        self.clauses.append(literals)

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.add(*literals)
        for first, second in combinations(literals, 2):
            self.add(-first, -second)

    def parity(self, literals: Sequence[int], odd: int, *conditions: int) -> None:
        """If all conditions hold, the number of true literals is odd (1) or even (0)."""
        partial = [(tuple(-c for c in conditions), odd)]
        for literal in literals[:-1]:
            partial = [((*c, s * literal), p ^ (s < 0)) for c, p in partial for s in (1, -1)]
        last = literals[-1]
        self.clauses += [(*clause, last if needed else -last) for clause, needed in partial]

    def equals(self, bits: Sequence[int], value: int, condition: int) -> None:
        """If the condition holds, the bits spell the value, lowest first."""
        for index, bit in enumerate(bits):
            self.add(-condition, bit if value >> index & 1 else -bit)

    def dimacs(self) -> bytes:
        lines = [f"p cnf {self.variables} {len(self.clauses)}"]
        lines += [" ".join(map(str, (*clause, 0))) for clause in self.clauses]
        return ("\n".join(lines) + "\n").encode()


def require_size(clauses: int) -> None:
    """Refuse a formula by an estimate of its size, before it is built."""
    if clauses > limits.CLAUSES:
        raise Unresolved(f"the formula is past the limit of {limits.CLAUSES:,} clauses")
