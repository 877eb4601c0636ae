"""The simplest test for all patterns: a row can only affect those that a path of rungs leads to.

The entry point is `missing_path`.
"""

from itertools import product

from ..quantum import exact
from .peeling import rung_blocks
from .three_blocks import conjugated


def missing_path(target: exact.Matrix, start: int, columns: int) -> tuple[int, int] | None:
    """An input row, and an output row that it affects in the target but cannot reach, or None."""
    sources = [{row} for row in range(3)]
    for (upper, _), *_ in rung_blocks(start, columns):
        sources[upper] = sources[upper + 1] = sources[upper] | sources[upper + 1]
    for first, last in product(range(3), repeat=2):
        if first in sources[last]:
            continue
        bit = 1 << first
        for word in ((1 << last, 0), (0, 1 << last)):
            image = conjugated(target, word)
            # It is the identity on that row if it neither flips the row nor depends on it.
            for i, j in product(range(8), repeat=2):
                if image[i][j] != (exact.ZERO if (i ^ j) & bit else image[i ^ bit][j ^ bit]):
                    return first, last
    return None
