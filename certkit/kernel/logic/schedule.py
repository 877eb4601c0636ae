"""The schedule menu of the phase-gadget family: its meaning, its enumeration and its formula.

A window is a sequence of blocks, each one or two rungs on a pair of wires. A block applies an
invertible linear map to the pair's two parities, and exposes both of them and their XOR.

`blocks` gives a window, `members_met` runs one schedule, `enumerated` counts them all, and
`ScheduleCnf` is the formula.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ..quantum.geometry import window_columns
from ..store.document import Json
from .cnf import Cnf
from .demand import IDENTITY, JOINT_PARITIES, RETURN, RUNG, Demand, parity_name
from .peeling import rung_blocks

Wires = tuple[int, ...]

# The new (upper, lower) parities, with 1 for the old upper, 2 for the old lower, 3 for their XOR
ACTIONS = {
    "idle": (1, 2),
    "cx-down": (1, 3),
    "cx-up": (3, 2),
    "swap": (2, 1),
    "swap-cx-down": (2, 3),
    "swap-cx-up": (3, 1),
}


class ScheduleBlock(NamedTuple):
    """A run of rungs on the wires `upper` and `upper + 1`, which performs one action."""

    upper: int
    columns: tuple[int, ...]  # of its rungs, from the window's first column

    @property
    def menu(self) -> list[str]:
        """The actions that the block can perform: three with one rung, and all six with two."""
        return list(ACTIONS)[: 3 * len(self.columns)]

    def span(self, wires: Wires) -> Wires:
        """Return the parities that the block exposes: those of its two wires, and their XOR."""
        upper, lower = wires[self.upper : self.upper + 2]
        return upper, lower, upper ^ lower

    def after(self, wires: Wires, action: str) -> Wires:
        """Return the parities on all wires after the block has performed an action."""
        pair = (self.span(wires)[form - 1] for form in ACTIONS[action])
        return (*wires[: self.upper], *pair, *wires[self.upper + 2 :])


def blocks(cells: int, start: int) -> list[ScheduleBlock]:
    """Return the blocks of a three-row window of so many cells, in time order."""
    runs = rung_blocks(start, window_columns(cells))
    return [ScheduleBlock(run[0][0], tuple(column for _, column in run)) for run in runs]


def _members_met(
    demand: Demand, window: Sequence[ScheduleBlock], wires: Wires, seen: set[int]
) -> set[str]:
    extra = ([RETURN] if wires == demand.skeleton else []) + ([RUNG] if window else [])
    return {*map(parity_name, seen), *extra}


def members_met(
    demand: Demand, window: Sequence[ScheduleBlock], schedule: Sequence[str]
) -> set[str]:
    """Run a schedule, one action for each block, and name the requirements that it meets."""
    wires: Wires = IDENTITY
    seen: set[int] = set()
    for block, action in zip(window, schedule, strict=True):
        seen.update(block.span(wires))
        wires = block.after(wires, action)
    return _members_met(demand, window, wires, seen)


class Enumeration:
    """Every schedule of a window, counted by its final wires and the parities it exposes."""

    def __init__(self, cells: int, start: int) -> None:
        self.start, self.window = start, blocks(cells, start)
        self.outcomes: Counter[tuple[Wires, frozenset[int]]] = Counter([(IDENTITY, frozenset())])
        for block in self.window:
            before, self.outcomes = self.outcomes, Counter()
            for (wires, seen), count in before.items():
                exposed = seen.union(block.span(wires)).intersection(JOINT_PARITIES)
                for action in block.menu:
                    self.outcomes[block.after(wires, action), exposed] += count

    def can_meet(self, demand: Demand, members: Sequence[str]) -> bool:
        """Whether some schedule meets all these members of a demand."""
        return any(
            _members_met(demand, self.window, wires, set(seen)).issuperset(members)
            for wires, seen in self.outcomes
        )

    def to_json(self) -> Json:
        returning = {seen: n for (wires, seen), n in self.outcomes.items() if wires == IDENTITY}
        return {
            "start": self.start,
            "assignments": self.outcomes.total(),
            "identity_returning": sum(returning.values()),
            "coverable": sorted(map(sorted, returning)),
        }


enumerated = cache(Enumeration)


class ScheduleCnf(Cnf):
    """The formula "some schedule of this window meets the demand".

    The last clauses are one for each of the demand's members.
    """

    def __init__(self, cells: int, start: int, demand: Demand) -> None:
        super().__init__()
        window = blocks(cells, start)
        self.choices = [dict(zip(block.menu, self.vector(len(block.menu)))) for block in window]
        wires = [self.vector(3) for _ in range(3)]
        for wire, bits in enumerate(wires):
            for index, bit in enumerate(bits):
                self.add(bit if index == wire else -bit)
        ways: dict[str, list[int]] = {member: [] for member in demand.members}
        for block, choice in zip(window, self.choices):
            self.exactly_one(list(choice.values()))
            span = [*wires[block.upper : block.upper + 2], self.vector(3)]
            for bits_of_span in zip(*span):
                self.parity(bits_of_span, 0)
            for side in (0, 1):
                wires[block.upper + side] = self.vector(3)
                for action, chosen in choice.items():
                    for pair in zip(wires[block.upper + side], span[ACTIONS[action][side] - 1]):
                        self.parity(pair, 0, chosen)
            for parity in (p for p in JOINT_PARITIES if parity_name(p) in ways):
                for form, exposes in zip(span, self.vector(3)):
                    self.equals(form, parity, exposes)
                    ways[parity_name(parity)].append(exposes)
            if RUNG in ways:
                ways[RUNG] += choice.values()
        ways[RETURN] = [self.variable()]
        for bits, parity in zip(wires, demand.skeleton):
            self.equals(bits, parity, ways[RETURN][0])
        self.clause_of: dict[str, int] = {}
        for member, literals in ways.items():
            self.add(*literals)
            self.clause_of[member] = self.count

    def outside(self, core: Sequence[str]) -> set[int]:
        """The numbers of the clauses that stand for members outside a core."""
        return {number for member, number in self.clause_of.items() if member not in core}
