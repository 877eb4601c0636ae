"""Kind "nogo": no window of K cells realises the target, or a counter-model to that claim.

The entry point is `check`. The kinds "floor" and "cells" share `check_cases`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from .. import limits
from ..claims import Claim, Scope, TargetClaim, Terms
from ..logic.demand import IDENTITY, RETURN, RUNG, Demand, distinct_demands
from ..logic.rotation_cnf import Goal, RotationCnf
from ..logic.schedule import ScheduleBlock, ScheduleCnf, blocks, enumerated, members_met
from ..quantum.geometry import CLEAN_STARTS, window_columns
from ..quantum.pattern import Pattern
from ..quantum.rotation_form import check_implements
from ..quantum.targets import Target
from ..store.document import Node
from ..store.evidence import Evidence
from ..wording import counted, listed

FAMILIES = ("gadget", "rotation")
_HEAD = ("format", "kind", "family", "target", "cells", "starts", "verdict")


def window_scope(family: Literal["gadget", "rotation"], starts: tuple[int, ...]) -> Scope:
    """Return the scope of a family's windows, for any input and each qubit on its own row."""
    return Scope(family=family, starts=starts, input="quantum", layout="fixed")


@dataclass(frozen=True)
class WindowClaim(TargetClaim):
    """A claim about a target and windows of a number of cells."""

    cells: int

    def figures(self) -> Terms:
        return {"cells": self.cells}


@dataclass(frozen=True)
class GadgetNoGo(WindowClaim):
    """The claim that no window of so many cells realises the target in the phase-gadget family."""

    name = "nogo"
    obstacles: tuple[str, ...]

    def headline(self) -> str:
        return (
            f"In the phase-gadget family on three rows, no window of {counted(self.cells, 'cell')} "
            f"{self.scope.at_start} realises {self.subject} up to a Pauli frame, "
            f"{self.scope.placing}"
        )

    def elaboration(self) -> str:
        return f": {'; '.join(self.obstacles)}."


@dataclass(frozen=True)
class ScheduleFound(WindowClaim):
    """The claim that a schedule meets the target's demand, so this test cannot rule it out."""

    name = "nogo-refuted"

    def headline(self) -> str:
        return (
            f"The phase-gadget family's schedule test does not rule out {self.subject} in "
            f"{counted(self.cells, 'cell')} on three rows {self.scope.at_start}, "
            f"{self.scope.placing}"
        )

    def elaboration(self) -> str:
        return ": a schedule meets its demand. This is a schedule, not an angle witness."


@dataclass(frozen=True)
class RotationNoGo(WindowClaim):
    """The claim that no window of exactly so many cells has the target in its rotation family."""

    name = "nogo"
    rows: int

    def headline(self) -> str:
        columns = counted(window_columns(self.cells), "column")
        return (
            "In the rotation family (the patterns with this gate list's rotations), no window of "
            f"exactly {counted(self.cells, 'cell')} ({columns}) on {counted(self.rows, 'row')} "
            f"{self.scope.at_start} implements the whole unitary of {self.subject}, "
            f"{self.scope.placing}"
        )


@dataclass(frozen=True)
class PatternFound(WindowClaim):
    """The claim that a pattern of so many cells implements the target, which refutes a no-go."""

    name = "nogo-refuted"
    counts_reading = True
    rows: int

    def headline(self) -> str:
        return (
            f"A {self.rows}x{window_columns(self.cells)} pattern {self.scope.at_start}, "
            f"{self.scope.placing}, implements {self.subject} {self.subject.accuracy}"
        )

    def elaboration(self) -> str:
        return f". So there is no no-go for {counted(self.cells, 'cell')} at that start."


def parse_starts(node: Node) -> tuple[int, ...]:
    starts = node.integers(0, 7)
    node.require(starts in ((5,), (7,), CLEAN_STARTS), "expected [5], [7] or [5, 7]")
    return starts


def parse_demands(node: Node) -> tuple[Target, list[Demand]]:
    """Parse a three-wire target, and return it with its distinct demands. It must have one."""
    target = Target.parse(node, wires=3)
    demands = distinct_demands(target.circuit.operations())
    node.require(demands, "no Hadamard gauge makes this target a CNOT+T circuit")
    return target, demands


def fills_window(pattern: Pattern, cells: int, starts: Sequence[int]) -> bool:
    """Whether a pattern has these cells, one of these starts, any input and a fixed layout."""
    placed = pattern.columns == window_columns(cells) and pattern.start in starts
    return placed and pattern.in_place and pattern.input == "quantum"


def check_schedule(
    node: Node, window: Sequence[ScheduleBlock], demand: Demand, members: Sequence[str]
) -> None:
    """Check that a stored schedule, one action for each block, meets these members of a demand."""
    schedule = [item.choice(block.menu) for item, block in zip(node.items(len(window)), window)]
    met = members_met(demand, window, schedule)
    missed = [member for member in members if member not in met]
    node.require(not missed, f"the schedule does not meet {', '.join(missed)}")


def formula_name(cells: int, start: int, index: int) -> str:
    return f"cells{cells}-start{start}-demand{index}"


def core_in_words(demand: Demand, core: Sequence[str]) -> str:
    """Say in words which requirements no schedule can meet together."""
    parities = [member for member in core if member not in (RETURN, RUNG)]
    needs = [f"exposes {listed(parities)}"] if parities else []
    if RUNG in core:
        needs.append("has a rung")
    ending = "the identity" if demand.skeleton == IDENTITY else "the target's linear map"
    if RETURN in core:
        needs.append(f"returns to {ending}")
    return "no schedule " + " and also ".join(needs)


def _check_core(case: Node, window: Sequence[ScheduleBlock], demand: Demand) -> list[str]:
    """Return a case's core, the requirements said to conflict, and check that none is spare.

    Each member must come with a schedule that meets all the others. The caller checks the conflict.
    """
    entries = case["core"].items(most=len(demand.members))
    core = [entry["member"].choice(demand.members) for entry in entries]
    case["core"].require(core and len(set(core)) == len(core), "empty, or repeats a member")
    for entry, member in zip(entries, core):
        entry.only("member", "model_without")
        check_schedule(entry["model_without"], window, demand, [m for m in core if m != member])
    return core


def check_cases(
    node: Node, cells: int, starts: Sequence[int], demands: Sequence[Demand], evidence: Evidence
) -> tuple[list[str], list[int]]:
    """Check one case for each start and demand; return the obstacles and the feasible starts."""
    cases = iter(node.items(len(starts) * len(demands)))
    obstacles, feasible = [], []
    for start in starts:
        window = blocks(cells, start)
        enumeration = enumerated(cells, start) if cells <= limits.FLOOR_CELLS else None
        for index, (demand, case) in enumerate(zip(demands, cases)):
            case.expect_fields({"start": start, "demand": demand.to_json()})
            name = formula_name(cells, start, index)
            if "schedule" in case:
                case.only("start", "demand", "schedule")
                check_schedule(case["schedule"], window, demand, demand.members)
                evidence.satisfiable(name, partial(ScheduleCnf, cells, start, demand))
                feasible.append(start)
                continue
            case.only("start", "demand", "core", "proof")
            core = _check_core(case, window, demand)
            cnf = ScheduleCnf(cells, start, demand)
            evidence.refutes(name, cnf, case["proof"], cnf.outside(core))
            if enumeration is not None:
                case.require(not enumeration.can_meet(demand, core), "enumeration disagrees")
            obstacles.append(f"at start {start} {core_in_words(demand, core)}")
    return obstacles, sorted(set(feasible))


def _check_gadget(root: Node, cells: int, starts: tuple[int, ...], evidence: Evidence) -> Claim:
    """Check a no-go in the phase-gadget family, or a schedule that defeats it."""
    root.only(*_HEAD, "enumeration", "cases")
    target, demands = parse_demands(root["target"])
    obstacles, feasible = check_cases(root["cases"], cells, starts, demands, evidence)
    counted_starts = starts if cells <= limits.FLOOR_CELLS else ()
    root["enumeration"].expect([enumerated(cells, start).to_json() for start in counted_starts])
    root["verdict"].expect("refuted" if feasible else "proved")
    if feasible:
        return ScheduleFound(window_scope("gadget", tuple(feasible)), target.subject(), cells)
    reasons = tuple(dict.fromkeys(obstacles))
    return GadgetNoGo(window_scope("gadget", starts), target.subject(), cells, reasons)


def _check_rotation(root: Node, cells: int, starts: tuple[int, ...], evidence: Evidence) -> Claim:
    """Check a no-go in the rotation family, or a pattern that refutes it."""
    target = Target.parse(root["target"])
    columns = window_columns(cells)
    rows = target.circuit.qubits
    operations = target.circuit.operations()
    if root["verdict"].choice(("proved", "refuted")) == "refuted":
        root.only(*_HEAD, "pattern")
        pattern = Pattern.parse(root["pattern"])
        root["pattern"].require(fills_window(pattern, cells, starts), "not the claim's window")
        check_implements(pattern, rows, operations)
        scope = window_scope("rotation", (pattern.start,))
        return PatternFound(scope, target.subject(), cells, rows)
    root.only(*_HEAD, "proofs")
    goal = Goal.of(rows, operations)
    for start, proof in zip(starts, root["proofs"].items(len(starts))):
        cnf = RotationCnf(goal, start, [columns], entry=range(rows), exit_=range(rows))
        evidence.refutes(f"cells{cells}-start{start}", cnf, proof)
    return RotationNoGo(window_scope("rotation", starts), target.subject(), cells, rows)


def check(root: Node, evidence: Evidence) -> Claim:
    """Check a no-go certificate in the family that it names."""
    checker = _check_gadget if root["family"].choice(FAMILIES) == "gadget" else _check_rotation
    cells = root["cells"].integer(0, limits.CELLS)
    return checker(root, cells, parse_starts(root["starts"]), evidence)
