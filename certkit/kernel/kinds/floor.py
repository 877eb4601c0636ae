"""Kinds "floor" and "cells": a target's least number of cells in the phase-gadget family.

The entry points are `check_floor` and `check_cells`. Provers also use `gadget_reading`.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from .. import limits
from ..claims import Claim, Terms
from ..logic.demand import IDENTITY, Demand, gauged_demands
from ..logic.schedule import Wires, blocks, members_met
from ..quantum.geometry import CLEAN_STARTS, rungs, window_columns
from ..quantum.operations import Operation, hadamards
from ..quantum.pattern import Pattern
from ..quantum.rotation_form import RotationForm, check_implements
from ..store.document import Json, Node
from ..store.evidence import Evidence
from ..wording import counted, listed
from .nogo import WindowClaim, check_cases, fills_window, parse_demands, parse_starts, window_scope

_HEAD = ("format", "kind", "target", "starts", "below")


@dataclass(frozen=True)
class LeastCells(WindowClaim):
    """A claim about the least number of cells over several start columns.

    At a start that is not in `attained`, the number is only a lower bound.
    """

    attained: tuple[int, ...]

    @property
    def at_best_start(self) -> str:
        if self.scope.starts == CLEAN_STARTS:
            return f"{self.scope.at_start}, whichever is better"
        return self.scope.at_start

    def terms_at(self, starts: Collection[str]) -> Terms:
        if any(str(start) in starts for start in self.attained):
            return self.terms()
        return self.terms() | {key: f"{value}+" for key, value in self.figures().items()}

    def terms(self) -> Terms:
        return super().terms() | {"attained": self.attained}


@dataclass(frozen=True)
class Floor(LeastCells):
    """The claim that a target needs at least so many cells in the phase-gadget family."""

    name = "floor"

    def figures(self) -> Terms:
        return {"floor": self.cells}

    def headline(self) -> str:
        return (
            f"In the phase-gadget family on three rows {self.scope.at_start}, {self.subject} needs "
            f"at least {counted(self.cells, 'cell')} under every Hadamard gauge, "
            f"{self.scope.placing}"
        )

    def elaboration(self) -> str:
        return (
            f". A schedule of {counted(self.cells, 'cell')} exists at start "
            f"{listed(self.attained)}; it is not an angle witness."
        )


@dataclass(frozen=True)
class ExactCells(LeastCells):
    """The claim that a target takes exactly so many cells in the phase-gadget family."""

    name = "cells"

    def headline(self) -> str:
        return (
            f"In the phase-gadget family on three rows {self.at_best_start}, {self.subject} takes "
            f"exactly {counted(self.cells, 'cell')}, {self.scope.placing}"
        )

    def elaboration(self) -> str:
        return (
            f": every window of fewer cells is refuted, and a 3x{window_columns(self.cells)} "
            f"witness at start {listed(self.attained)} implements it and lies in the family."
        )


def _check_below(root: Node, cells: int, demands: Sequence[Demand], evidence: Evidence) -> None:
    """Check that every window of fewer than `cells` cells is refuted."""
    starts = parse_starts(root["starts"])
    for fewer, cases in enumerate(root["below"].items(cells)):
        _, feasible = check_cases(cases, fewer, starts, demands, evidence)
        cases.require(not feasible, f"{counted(fewer, 'cell')} must be refuted")


def check_floor(root: Node, evidence: Evidence) -> Claim:
    """Check a floor: no schedule exists with fewer cells, and one exists with that many."""
    root.only(*_HEAD, "floor", "at_floor")
    target, demands = parse_demands(root["target"])
    starts = parse_starts(root["starts"])
    floor = root["floor"].integer(0, limits.FLOOR_CELLS)
    _check_below(root, floor, demands, evidence)
    _, feasible = check_cases(root["at_floor"], floor, starts, demands, evidence)
    root["at_floor"].require(feasible, "no schedule at the floor")
    return Floor(window_scope("gadget", starts), target.subject(), floor, tuple(feasible))


def _carried(form: RotationForm) -> Wires:
    """The input parity that each row carries in some local basis, or 0 if it carries none."""
    return tuple(
        x[1] * (x[0] == 0) + z[1] * (z[0] == 0) + (x[1] ^ z[1]) * (x[0] == z[0])
        for x, z in zip(form.x, form.z)
    )


def _schedule_under(pattern: Pattern, demand: Demand) -> list[str] | None:
    """Read a pattern as a phase-gadget schedule that meets the demand, or return None.

    Under the demand's gauge, each row must carry a parity between blocks, and every odd angle must
    be a phase on a parity.
    """
    window = blocks((pattern.columns - 1) // 8, pattern.start)
    closing = {block.columns[-1]: block for block in window}
    form = RotationForm(3, hadamards(demand.gauge[0]))
    schedule = []
    wires: Wires = IDENTITY
    for column, angles in enumerate(zip(*pattern.angles)):
        form.apply(("cz", row, row + 1) for row in rungs(3, pattern.start + column))
        if block := closing.get(column):
            before, wires = wires, _carried(form)
            actions = [a for a in block.menu if block.after(before, a) == wires]
            if not actions:
                return None
            schedule += actions
        for row, k in enumerate(angles):
            if k % 2 and form.z[row][0]:
                return None
            form.apply([("p", row, -k % 8 & 6), ("h", row, 0)])
    return schedule if members_met(demand, window, schedule).issuperset(demand.members) else None


def gadget_reading(pattern: Pattern, operations: Sequence[Operation]) -> Json | None:
    """The gauge and schedule that put a pattern in the phase-gadget family, or None."""
    for demand in gauged_demands(operations):
        if (schedule := _schedule_under(pattern, demand)) is not None:
            return {"gauge": list(demand.gauge), "schedule": schedule}
    return None


def check_cells(root: Node, evidence: Evidence) -> Claim:
    """Check an exact count: a witness in the family, and no schedule with fewer cells."""
    root.only(*_HEAD, "cells", "pattern", "reading")
    target, demands = parse_demands(root["target"])
    starts = parse_starts(root["starts"])
    cells = root["cells"].integer(0, limits.FLOOR_CELLS)
    pattern = Pattern.parse(root["pattern"])
    operations = target.circuit.operations()
    root["pattern"].require(fills_window(pattern, cells, starts), "not the claim's window")
    check_implements(pattern, 3, operations)
    reading = gadget_reading(pattern, operations)
    root["pattern"].require(reading, "the witness is not in the phase-gadget family")
    root["reading"].expect(reading)
    _check_below(root, cells, demands, evidence)
    return ExactCells(window_scope("gadget", starts), target.subject(), cells, (pattern.start,))
