"""Check bounds that hold for all three-row patterns, with any real angles (the family "all").

`check_nogo` checks the kind "nogo", and `check_cells` the kind "cells".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from .. import limits
from ..claims import ANY, Claim, Scope, TargetClaim, Terms
from ..logic.five_blocks import refuting_row
from ..logic.light_cone import missing_path
from ..logic.peeling import END_ROWS, Peel, rung_blocks
from ..logic.three_blocks import Polynomial, ThreeBlockTest, add_into, condition_names, scaled
from ..quantum import exact
from ..quantum.geometry import CELL_COLUMNS, window_columns
from ..quantum.operations import Operation
from ..quantum.pattern import Pattern
from ..quantum.targets import Target
from ..store.document import Node
from ..store.evidence import Evidence
from ..wording import counted, listed
from .floor import LeastCells
from .nogo import parse_starts
from .witness import exact_frame

_ALL = "Among all three-row patterns with any real angles"
_LARGEST = 1 << 256  # of an integer in an identity


@dataclass(frozen=True)
class _LengthClaim(TargetClaim):
    """A claim about windows of one length, also given in cells if that is a whole number."""

    columns: int

    def figures(self) -> Terms:
        cells, rest = divmod(self.columns - 1, CELL_COLUMNS)
        return {"columns": self.columns} if rest else {"cells": cells, "columns": self.columns}

    @property
    def length(self) -> str:
        columns = counted(self.columns, "column")
        cells = self.figures().get("cells")
        return f"{counted(cells, 'cell')} ({columns})" if isinstance(cells, int) else columns


@dataclass(frozen=True)
class NoGo(_LengthClaim):
    """The claim that no three-row window of this length implements the target, with any angles."""

    name = "nogo"
    reasons: tuple[str, ...]

    def headline(self) -> str:
        return (
            f"{_ALL}, no window of {self.length} {self.scope.at_start} implements {self.subject} "
            f"up to a Pauli frame, {self.scope.placing}"
        )

    def elaboration(self) -> str:
        return f": {'; '.join(self.reasons)}."


@dataclass(frozen=True)
class RealPatternFound(_LengthClaim):
    """The claim that a pattern of this length implements the target, which refutes a no-go."""

    name = "nogo-refuted"
    counts_reading = True

    def headline(self) -> str:
        return (
            f"A 3x{self.columns} pattern {self.scope.at_start}, {self.scope.placing}, implements "
            f"{self.subject} {self.subject.accuracy}"
        )

    def elaboration(self) -> str:
        return f". So there is no no-go for {self.length} at that start."


@dataclass(frozen=True)
class ExactCellsForAll(LeastCells):
    """The claim that the target takes exactly so many cells among all three-row patterns."""

    name = "cells"

    def headline(self) -> str:
        return (
            f"{_ALL}, {self.at_best_start}, {self.subject} takes exactly "
            f"{counted(self.cells, 'cell')}, {self.scope.placing}"
        )

    def elaboration(self) -> str:
        return (
            f": every window of fewer cells is refuted, and a 3x{window_columns(self.cells)} "
            f"witness at start {listed(self.attained)} implements it."
        )


def _scope(starts: tuple[int, ...]) -> Scope:
    return Scope(family="all", starts=starts, input="quantum", layout="fixed", alphabet=ANY)


def _target(node: Node) -> tuple[Target, list[Operation]]:
    target = Target.parse(node, wires=3)
    operations = target.circuit.operations()
    most = limits.BLOCK_OPERATIONS
    node.require(len(operations) <= most, f"past the limit of {most:,} operations")
    return target, operations


def _check_identity(node: Node, test: ThreeBlockTest) -> int:
    """Check that a stored sum of multiples of the test's conditions is 1, and count its terms.

    The conditions are then never all 0, so the test fails at every angle.
    """
    node.only("denominator", "terms")
    total: Polynomial = {}
    names = node["terms"].keys()
    for name in names:
        node["terms"].require(name in condition_names(), f"{name[:40]!r} is no condition")
        a, b, c, d = node["terms"][name].integers(-_LARGEST, _LARGEST, 4)
        condition = test.condition(name)
        node["terms"][name].require(condition and (a or b or c or d), "this term is 0")
        add_into(total, scaled(condition, (a, b, c, d)))
    one = node["denominator"].integer(1, _LARGEST) * test.scale**2
    node.require(total == {(0,) * test.unknowns: (one, 0, 0, 0)}, "the sum is not 1")
    return len(names)


def alphabet_cases(unknowns: int) -> int:
    """Count the choices of peeled angles that are tried as a cross-check, or 0 if too many.

    Four values of each are enough: adding pi to a peeled angle only changes the frame and other
    angles' signs.
    """
    return int(4**unknowns) if unknowns <= limits.ENUMERATED_ANGLES else 0


def _check_three_blocks(
    case: Node, operations: Sequence[Operation], start: int, columns: int
) -> str:
    """Check that the three-block test refutes a window, and return the reason in words."""
    case.only("start", "test", "peel", "lone", "inverted", "identity", "enumerated")
    case["peel"].only("before", "after", "angles")
    count = len(rung_blocks(start, columns))
    before = case["peel"]["before"].integer(0, count)
    peel = Peel(start, columns, before, case["peel"]["after"].integer(0, count - before))
    unknowns = len(peel.angles)
    lone = case["lone"].integer(0, 2)
    case.require(
        unknowns <= limits.PEELED_ANGLES, f"past the limit of {limits.PEELED_ANGLES} angles"
    )
    case["peel"]["angles"].expect(peel.angles)
    case["lone"].require(lone in END_ROWS and peel.touching(lone) <= 1, "too many blocks are left")
    test = ThreeBlockTest(exact.unitary(3, operations), peel, lone, case["inverted"].boolean())
    terms = _check_identity(case["identity"], test)
    cases = alphabet_cases(unknowns)
    case["enumerated"].expect(cases)
    passing = cases and any(map(test.passes_at, product(range(4), repeat=unknowns)))
    case.require(not passing, "enumeration disagrees")
    return (
        f"at start {start} the three-block test fails for all values of its "
        f"{counted(unknowns, 'peeled angle')}, by an identity of {counted(terms, 'term')}"
    )


def _check_five_blocks(
    case: Node, operations: Sequence[Operation], start: int, columns: int
) -> str:
    """Check that the five-block test refutes a window, and return the reason in words."""
    case.only("start", "test", "control")
    row = refuting_row(operations, start, columns)
    case.require(row is not None, "the five-block test does not refute this window")
    case["control"].expect(row)
    return f"at start {start} the five-block test finds too few blocks on row {row}"


def _check_light_cone(case: Node, operations: Sequence[Operation], start: int, columns: int) -> str:
    """Check that a window lacks a path that the target needs, and return the reason in words."""
    case.only("start", "test", "rows")
    rows = missing_path(exact.unitary(3, operations), start, columns)
    if rows is None:
        case.fail("the rungs have every path that the target needs")
    case["rows"].expect(rows)
    return f"at start {start} no path of rungs leads from row {rows[0]} to row {rows[1]}"


_TESTS = {
    "three-block": _check_three_blocks,
    "five-block": _check_five_blocks,
    "light-cone": _check_light_cone,
}


def _check_cases(
    node: Node, operations: Sequence[Operation], starts: Sequence[int], columns: int
) -> tuple[str, ...]:
    """Check one refutation for each start, by the test that it names, and return the reasons."""
    cases = list(zip(starts, node.items(len(starts))))
    for start, case in cases:
        case["start"].expect(start)
    return tuple(
        _TESTS[case["test"].choice(_TESTS)](case, operations, start, columns)
        for start, case in cases
    )


def _witness(node: Node, target: Target, starts: Sequence[int], columns: int) -> Pattern:
    """Parse a pattern, and check that it fills the window and implements the target exactly."""
    pattern = Pattern.parse(node)
    shaped = (pattern.rows, pattern.columns, pattern.input) == (3, columns, "quantum")
    node.require(shaped and pattern.in_place and pattern.start in starts, "not the claim's window")
    node.require(exact_frame(pattern, target) == pattern.frame, "it is not the target")
    return pattern


def check_nogo(root: Node, evidence: Evidence) -> Claim:
    """Check that no window of a given length implements the target, or a pattern that does."""
    target, operations = _target(root["target"])
    if "cells" in root:
        columns = window_columns(root["cells"].integer(0, limits.BLOCK_COLUMNS // CELL_COLUMNS))
    else:
        columns = root["columns"].integer(1, limits.BLOCK_COLUMNS)
    starts = root["starts"].integers(0, limits.START)
    ordered = 0 < len(starts) <= 8 and list(starts) == sorted(set(starts))
    root["starts"].require(ordered, "expected one to eight increasing starts")
    head = "format", "kind", "family", "target", "cells" if "cells" in root else "columns", "starts"
    if root["verdict"].choice(("proved", "refuted")) == "refuted":
        root.only(*head, "verdict", "pattern")
        pattern = _witness(root["pattern"], target, starts, columns)
        return RealPatternFound(_scope((pattern.start,)), target.subject(), columns)
    root.only(*head, "verdict", "windows")
    reasons = _check_cases(root["windows"], operations, starts, columns)
    return NoGo(_scope(starts), target.subject(), columns, reasons)


def check_cells(root: Node, evidence: Evidence) -> Claim:
    """Check a target's exact number of cells: a witness, and a refutation of each fewer."""
    root.only("format", "kind", "family", "target", "starts", "cells", "pattern", "shorter")
    (target, operations) = _target(root["target"])
    starts = parse_starts(root["starts"])
    cells = root["cells"].integer(0, limits.BLOCK_COLUMNS // CELL_COLUMNS)
    pattern = _witness(root["pattern"], target, starts, window_columns(cells))
    for fewer, cases in enumerate(root["shorter"].items(cells)):
        _check_cases(cases, operations, starts, window_columns(fewer))
    return ExactCellsForAll(_scope(starts), target.subject(), cells, (pattern.start,))
