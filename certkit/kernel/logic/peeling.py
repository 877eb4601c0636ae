"""A three-row window as blocks of rungs, and the target with the blocks at its ends undone.

A block is a longest run of rungs on one pair of rows. With its one-row gates it is some unitary on
that pair, and the tests for all patterns know no more about it. docs/trust.md has the argument.

`rung_blocks` lists the blocks, and `Peel` undoes those at the ends.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from ..quantum.geometry import rungs
from ..quantum.operations import Operation, inverse

Vertex = tuple[int, int]  # row, and column from the window's first
Rung = tuple[int, int]  # upper row, and column
END_ROWS = (0, 2)
UNKNOWN = "unknown"  # (UNKNOWN, row, k): the phase of the k-th peeled angle


def rung_blocks(start: int, columns: int) -> list[list[Rung]]:
    """Group the rungs of a three-row window into blocks, in time order."""
    placed = [(row, c) for c in range(columns) for row in rungs(3, start + c)]
    return [list(run) for _, run in groupby(placed, key=lambda rung: rung[0])]


@dataclass(frozen=True)
class Peel:
    """A choice of blocks to undo in a window: its first `before` and its last `after`."""

    start: int
    columns: int
    before: int
    after: int

    @cached_property
    def _parts(self) -> tuple[list[Rung], list[list[Rung]], list[Rung]]:
        """The rungs peeled at the start, the blocks left, and the rungs peeled at the end."""
        blocks = rung_blocks(self.start, self.columns)
        end = max(self.before, len(blocks) - self.after)
        first, last = (
            [r for b in part for r in b] for part in (blocks[: self.before], blocks[end:])
        )
        return first, blocks[self.before : end], last

    def touching(self, end_row: int) -> int:
        """How many of the blocks that are left act on row 0, or on row 2."""
        return sum(block[0][0] == end_row // 2 for block in self._parts[1])

    def _steps(self, peeled: Sequence[Rung], at_end: bool) -> Iterator[tuple[str, int, int]]:
        """The gates outward of each row's innermost peeled rung, as (name, row, column).

        What lies inward joins a block that is left, and so does a phase beside that rung.
        """
        inner = {
            row: (min if at_end else max)(on_row)
            for row in range(3)
            if (on_row := [column for upper, column in peeled if upper <= row <= upper + 1])
        }
        uppers = {column: upper for upper, column in peeled}
        first = min(inner.values(), default=0)
        last = max(inner.values(), default=-1)
        columns = range(first, self.columns) if at_end and inner else range(last + 1)
        for column in columns:
            if column in uppers:
                yield "cz", uppers[column], column
            for row, edge in inner.items():
                outward = (edge <= column < self.columns - 1) if at_end else (column < edge)
                if outward:
                    if column != edge:
                        yield UNKNOWN, row, column
                    yield "h", row, column

    @cached_property
    def angles(self) -> list[Vertex]:
        """The vertices whose angles are unknowns, in time order."""
        steps = (
            *self._steps(self._parts[0], at_end=False),
            *self._steps(self._parts[2], at_end=True),
        )
        return [(row, column) for name, row, column in steps if name == UNKNOWN]

    def _operations(self, peeled: Sequence[Rung], at_end: bool) -> list[Operation]:
        """Return the gates of one peeled end as operations, with the unknown angles numbered."""
        number = {vertex: index for index, vertex in enumerate(self.angles)}
        operations = []
        for name, row, column in self._steps(peeled, at_end):
            if name == UNKNOWN:
                second = number[row, column]
            elif name == "cz":
                second = row + 1
            else:
                second = 0
            operations.append((name, row, second))
        return operations

    def undone(self) -> tuple[list[Operation], list[Operation]]:
        """What to apply before and after the target to be left with the middle blocks.

        A pattern applies diag(1, exp(-i angle)), so here an unknown is diag(1, exp(i angle)).
        """
        first, _, last = self._parts
        return (
            list(inverse(self._operations(first, at_end=False))),
            list(inverse(self._operations(last, at_end=True))),
        )
