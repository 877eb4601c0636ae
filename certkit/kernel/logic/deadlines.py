"""Floors from the order of the rotations. Each covers every shorter length at once.

A rotation's tail is the length of a chain of anticommuting rotations that begins with it. They fire
in different columns, so in a pattern of at most L columns it has fired before column L - tail.

`tails` measures the chains. `counting_floor` and `DeadlineCnf` make floors from them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..quantum.source import Layout
from .rotation_cnf import Goal, RotationCnf


def tails(goal: Goal, successors: Sequence[int]) -> list[int]:
    """Check the links of the stored chains, and return the length of each rotation's tail.

    `successors[j]` is the next rotation of j's chain, or -1.
    """
    lengths = [1] * len(successors)
    for index, later in reversed(list(enumerate(successors))):
        if later >= 0:
            goal.require_link(index, later)
            lengths[index] += lengths[later]
    return lengths


def counting_floor(lengths: Sequence[int], rows: int) -> int:
    """Return the columns needed by rotations whose tails have these lengths.

    A column fires one rotation a row at most, so those with long tails need room before them.
    """
    by_tail = enumerate(sorted(lengths, reverse=True))
    return max((tail + earlier // rows + 1 for earlier, tail in by_tail), default=1)


class DeadlineCnf(RotationCnf):
    """The formula "the first `horizon` measured columns meet the deadlines of a length below
    `floor`".

    It has only the rotations that are due within them, and no ending. A pattern that is shorter
    than the horizon can be continued with any columns.
    """

    def __init__(
        self,
        goal: Goal,
        start: int,
        entry: Layout,
        lengths: Sequence[int],
        floor: int,
        horizon: int,
    ) -> None:
        due = [index for index, tail in enumerate(lengths) if floor - 1 - tail <= horizon]
        self._deadlines = [max(0, floor - 1 - lengths[index]) for index in due]
        early = replace(goal, rotations=[goal.rotations[index] for index in due])
        super().__init__(early, start, [horizon + 1], entry, range(len(goal.first)))

    def _conclude(self) -> None:
        """Require each rotation to fire by its deadline, in place of the usual ending."""
        for done, deadline in zip(self.done, self._deadlines):
            self.add(done[deadline])
        # An even number of rows looks the same upside down, so qubit 0 may enter in the upper half.
        if self.rows % 2 == 0 and len(self.entry) > self.rows:
            self.add(*(self.entry[0, row] for row in range(self.rows // 2)))
