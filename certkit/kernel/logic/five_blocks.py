"""The five-block test, which rules out a three-row window whatever its angles.

Let a target apply U0 or U1 to two rows, as an end row decides. If U0^-1 U1 has one eigenvalue three
times and another once, then at least three of a pattern's blocks act on that end row. docs/trust.md
proves this from the three-block test. `refuting_control` applies the test, and `refuting_row` gives
only the row.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

from ..quantum import exact
from ..quantum.operations import Operation, inverse
from .peeling import END_ROWS, Peel

_AXES: tuple[list[Operation], ...] = ([], [("h", 0, 0)], [("h", 0, 0), ("p", 0, 2)])  # Z, X, Y


class Control(NamedTuple):
    """An end row, and gates on it that make it choose between matrices that differ by rank one.

    The `entering` gates come before the target, and the `leaving` ones after it.
    """

    row: int
    entering: tuple[Operation, ...]
    leaving: tuple[Operation, ...]


def _has_rank_one(matrix: exact.Matrix) -> bool:
    return any(number != exact.ZERO for row in matrix for number in row) and all(
        exact.times(upper[i], lower[j]) == exact.times(upper[j], lower[i])
        for upper, lower in combinations(matrix, 2)
        for i, j in combinations(range(4), 2)
    )


def _correction(matrix: exact.Matrix, row: int) -> list[Operation] | None:
    """If a row chooses between U0 and U1, with U1 - w^k U0 of rank one, return the gates on that
    row that undo w^k and any flip. Otherwise return None.

    The row's bases must be Z at both ends. w is exp(i pi/4), and k any integer.
    """
    rest = [index for index in range(8) if not index >> row & 1]
    bit = 1 << row
    for flip in (bit, 0):
        blocks = [[[matrix[i ^ flip ^ k][j ^ k] for j in rest] for i in rest] for k in (0, bit)]
        off_diagonal = (
            matrix[i ^ flip ^ k ^ bit][j ^ k] for i in rest for j in rest for k in (0, bit)
        )
        if any(number != exact.ZERO for number in off_diagonal):
            continue
        for k in range(8):
            difference = [
                [exact.minus(b, exact.turned(a, k)) for a, b in zip(*rows)] for rows in zip(*blocks)
            ]
            if _has_rank_one(difference):
                unflipping = [("h", row, 0), ("p", row, 4), ("h", row, 0)] if flip else []
                return [*unflipping, ("p", row, -k % 8)]
    return None


@lru_cache(64)
def _controls(operations: tuple[Operation, ...]) -> list[Control]:
    """List the ways in which an end row controls the operations as the test needs, row 0 first."""
    flipped = exact.transposed(exact.unitary(3, operations))
    found = []
    for row, first, last in product(END_ROWS, _AXES, _AXES):
        entering = tuple((name, row, k) for name, _, k in first)
        leaving = [(name, row, k) for name, _, k in inverse(last)]
        entered = exact.transposed(exact.applied(flipped, entering[::-1]))
        if correction := _correction(exact.applied(entered, leaving), row):
            found.append(Control(row, entering, (*leaving, *correction)))
    return found


def refuting_control(
    target: Sequence[Operation], start: int, columns: int
) -> tuple[Peel, Control] | None:
    """A control that this window has too few blocks for, with the blocks to undo first; or None.

    A block at either end is undone if that takes no unknown angle.
    """
    for before, after in product((0, 1), repeat=2):
        peel = Peel(start, columns, before, after)
        few = [row for row in END_ROWS if peel.touching(row) <= 2]
        if few and not peel.angles:
            first, last = peel.undone()
            for control in _controls((*first, *target, *last)):
                if control.row in few:
                    return peel, control
    return None


def refuting_row(target: Sequence[Operation], start: int, columns: int) -> int | None:
    """An end row that this window has too few blocks for, or None."""
    found = refuting_control(target, start, columns)
    return None if found is None else found[1].row
