"""The five-block test, which rules out a three-row window whatever its angles.

Let a target apply U0 or U1 to two rows, as an end row decides. If U0^-1 U1 has one eigenvalue three
times and another once, then at least three of a pattern's blocks act on that end row. docs/trust.md
proves this from the three-block test. The entry point is `refuting_row`.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product

from ..quantum import exact
from ..quantum.operations import Operation, inverse
from .peeling import END_ROWS, Peel

_AXES: tuple[list[Operation], ...] = ([], [("h", 0, 0)], [("h", 0, 0), ("p", 0, 2)])  # Z, X, Y


def _has_rank_one(matrix: exact.Matrix) -> bool:
    return any(number != exact.ZERO for row in matrix for number in row) and all(
        exact.times(upper[i], lower[j]) == exact.times(upper[j], lower[i])
        for upper, lower in combinations(matrix, 2)
        for i, j in combinations(range(4), 2)
    )


def _is_controlled_by(matrix: exact.Matrix, row: int) -> bool:
    """Whether a row chooses between U0 and U1 on the others, with U1 - w^k U0 of rank one.

    The row's bases must be Z at both ends, and the matrix may flip it. w is exp(i pi/4), and k any
    integer.
    """
    rest = [index for index in range(8) if not index >> row & 1]
    bit = 1 << row
    for flip in (0, bit):
        if all(
            matrix[i ^ flip ^ k][j ^ k] == exact.ZERO for i in rest for j in rest for k in (0, bit)
        ):
            u0, u1 = (
                [[matrix[i ^ flip ^ bit ^ k][j ^ k] for j in rest] for i in rest] for k in (0, bit)
            )
            return any(
                _has_rank_one(
                    [
                        [exact.minus(b, exact.turned(a, k)) for a, b in zip(*rows)]
                        for rows in zip(u0, u1)
                    ]
                )
                for k in range(8)
            )
    return False


@lru_cache(64)
def _controls(operations: tuple[Operation, ...]) -> list[int]:
    """List the end rows that control the operations as the test needs, in some Pauli bases."""
    flipped = exact.transposed(exact.unitary(3, operations))
    found = set()
    for row, first, last in product(END_ROWS, _AXES, _AXES):
        entering = exact.applied(flipped, [(name, row, k) for name, _, k in reversed(first)])
        leaving = [(name, row, k) for name, _, k in inverse(last)]
        if _is_controlled_by(exact.applied(exact.transposed(entering), leaving), row):
            found.add(row)
    return sorted(found)


def refuting_row(target: Sequence[Operation], start: int, columns: int) -> int | None:
    """An end row that this window has too few blocks for, or None.

    A block at either end is undone first if that takes no unknown angle.
    """
    for before, after in product((0, 1), repeat=2):
        peel = Peel(start, columns, before, after)
        few = [row for row in END_ROWS if peel.touching(row) <= 2]
        if few and not peel.angles:
            first, last = peel.undone()
            for row in _controls((*first, *target, *last)):
                if row in few:
                    return row
    return None
