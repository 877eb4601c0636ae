"""A floor for three rows, by following every way in which the rotations could fire.

A plane is the three Paulis that a row's X, Y and Z stand for. While a block acts on two rows, the
third keeps its plane, and the other two show only Paulis that commute with it. The plane that the
next block leaves alone is among those. Letting every such Pauli fire can only shorten a pattern.

The entry point is `rising_floors`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import combinations, count

from .. import limits
from ..quantum.geometry import rungs
from ..quantum.source import Layout
from .rotation_cnf import Goal, anticommute

Plane = frozenset[int]

# Sets of fired rotations kept for one plane. The rest are joined, which again only shortens. More
# would cost time, and could give a higher floor.
_MOST_SETS = 32


@cache
def _across(plane: Plane) -> frozenset[int]:
    """Return the three-qubit Paulis, other than the identity, that commute with a plane."""
    return frozenset(p for p in range(1, 64) if not any(anticommute(p, q, 3) for q in plane))


@cache
def _next_planes(plane: Plane) -> set[Plane]:
    """Return every plane that the next block could leave alone."""
    pairs = combinations(_across(plane), 2)
    return {frozenset((a, b, a ^ b)) for a, b in pairs if anticommute(a, b, 3)}


def _largest(sets: Iterable[int]) -> list[int]:
    """Drop each set of fired rotations that another contains: to have fired more is never worse.

    Sets are bit masks. Those past `_MOST_SETS` are joined into the last.
    """
    kept: list[int] = []
    for fired in sorted(sets, key=lambda mask: (-mask.bit_count(), mask)):
        if fired not in map(fired.__and__, kept):
            kept.append(fired if len(kept) < _MOST_SETS else kept.pop() | fired)
    return kept


def rising_floors(goal: Goal, start: int, entry: Layout) -> Iterator[int]:
    """Yield the floors 2, 3, ... while no pattern with fewer columns can fire every rotation.

    Column by column, it keeps each plane that the row outside the block could have, with the
    largest sets of rotations that could have fired by then.
    """
    goal = replace(goal, rotations=goal.rotations[: limits.PLANE_ROTATIONS])
    waits = [sum(1 << i for i in earlier) for earlier in goal.earlier]
    everything = (1 << len(waits)) - 1

    @cache
    def shown(plane: Plane) -> int:
        paulis = plane | _across(plane)
        return sum(1 << j for j, axis in enumerate(goal.rotations) if axis in paulis)

    @cache
    def ready(fired: int) -> int:
        return sum(1 << j for j, needed in enumerate(waits) if needed & fired == needed)

    upper = next(row for column in count(start) for row in rungs(3, column))
    alone = [q for q in range(3) if entry is None or entry[q] == 2 - 2 * upper]
    states = {frozenset((x, z, x ^ z)): [0] for x, z in (goal.first[q] for q in alone)}
    for column in count():
        if any(everything in sets for sets in states.values()):
            return
        yield column + 2
        # A rung leaves its own column's Z as they were, so a new block shows from the next one.
        if column and 1 - upper in rungs(3, start + column - 1):
            upper, reached = 1 - upper, dict[Plane, set[int]]()
            for plane, sets in states.items():
                for following in _next_planes(plane):
                    reached.setdefault(following, set()).update(sets)
            states = {plane: _largest(sets) for plane, sets in reached.items()}
        states = {p: [f | ready(f) & shown(p) for f in sets] for p, sets in states.items()}
