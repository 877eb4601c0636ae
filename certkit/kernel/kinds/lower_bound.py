"""The lower bound of a compiled pattern: a floor for many lengths, then a proof for each other.

The entry point is `check`, which `compiled.check` calls.
"""

from typing import NamedTuple

from .. import limits
from ..logic.cones import Cones, commuting_floor
from ..logic.deadlines import DeadlineCnf, counting_floor, tails
from ..logic.five_blocks import refuting_row
from ..logic.planes import rising_floors
from ..logic.rotation_cnf import Goal, RotationCnf
from ..quantum.pattern import Pattern
from ..quantum.source import Layout, Source
from ..store.document import WIDTH_METHODS, Node
from ..store.evidence import Evidence


class LowerBound(NamedTuple):
    """The columns proved necessary in the rotation family and, if known, among all patterns."""

    rotation: int
    all_patterns: int | None


def all_patterns_floor(source: Source, input_mode: str, start: int, layout: str) -> int:
    """The first length that the five-block test does not refute; 1 where it does not apply."""
    in_place = source.layouts(layout) == ((0, 1, 2),) * 2
    if not in_place or source.epsilon or len(source.operations) > limits.BLOCK_OPERATIONS:
        return 1
    if source.circuit.inexact_angles():  # the test's arithmetic is that of Clifford+T
        return 1
    columns, operations = 1, source.under(input_mode)
    while refuting_row(operations, start, columns) is not None:
        columns += 1
    return columns


def _by_width(node: Node, goal: Goal, pattern: Pattern) -> int:
    """Return the floor in columns that a light cone or a set of commuting rotations gives."""
    method, last = node["method"].value, len(goal.rotations) - 1
    if method in ("input-cone", "output-cone"):
        node.only("method", "columns", "qubit")
        qubit, cones = node["qubit"].integer(0, pattern.rows - 1), Cones(goal, pattern.start)
        return cones.of_input(qubit) if method == "input-cone" else cones.of_output(qubit)
    node.only("method", "columns", "rotations")
    chosen = node["rotations"].integers(0, last)
    node["rotations"].require(chosen, "there is none")
    if method == "chain-cones":
        return Cones(goal, pattern.start).of_chain(chosen)
    return commuting_floor({goal.rotations[i] for i in chosen}, pattern.rows, pattern.start)


def _check_cone(node: Node, source: Source, goal: Goal, pattern: Pattern) -> int:
    """The columns that one qubit's light cone shows necessary for all patterns."""
    node.only("side", "qubit", "columns")
    node.require(source.epsilon is None, "an approximation has no bound for all patterns")
    floor = node["columns"].integer(2, pattern.columns)
    qubit = node["qubit"].integer(0, pattern.rows - 1)
    side = node["side"].choice(("input", "output")) if "side" in node else "output"
    cones = Cones(goal, pattern.start)
    reach = cones.of_input_for_all(qubit) if side == "input" else cones.of_output_for_all(qubit)
    node.require(floor <= reach, "the cone is wide enough sooner")
    return floor


def _check_floor(
    node: Node, goal: Goal, pattern: Pattern, entry: Layout, evidence: Evidence
) -> int:
    """Check a floor for the rotation family by the method that it names, and return its columns."""
    floor = node["columns"].integer(2, pattern.columns)
    count = len(goal.rotations)
    method = node["method"].choice(("planes", "chains", "deadlines", *WIDTH_METHODS))
    if method in WIDTH_METHODS:
        node.require(floor <= _by_width(node, goal, pattern), "fewer columns would have room")
        return floor
    if method == "planes":
        node.only("method", "columns")
        found = pattern.rows == 3 and floor in rising_floors(goal, pattern.start, entry)
        node.require(found, "the rotations may all have fired in fewer columns")
        return floor
    node.only(
        "method", "columns", "successors", *(("horizon", "proof") if method == "deadlines" else ())
    )
    lengths = tails(goal, node["successors"].integers(-1, count - 1, count))
    if method == "chains":
        node.require(floor <= counting_floor(lengths, pattern.rows), "the chains are too short")
    else:
        horizon = node["horizon"].integer(1, floor)
        cnf = DeadlineCnf(goal, pattern.start, entry, lengths, floor, horizon)
        evidence.refutes("floor", cnf, node["proof"])
    return floor


def check(
    node: Node, source: Source, pattern: Pattern, layout: str, evidence: Evidence
) -> LowerBound:
    """Check a pattern's lower bound: its floors, then a refutation of each length that is left."""
    node.only("family", "columns", "refutations", "floor", "all_patterns", "cone")
    node["family"].expect("rotation")
    bound = node["columns"].integer(1, pattern.columns)
    entry, exit_ = source.layouts(layout)
    goal = Goal.of(pattern.rows, source.under(pattern.input))
    covered = 1
    for_all = None
    if "all_patterns" in node:
        covered = for_all = node["all_patterns"].integer(2, pattern.columns)
        refuted = for_all <= all_patterns_floor(source, pattern.input, pattern.start, layout)
        node["all_patterns"].require(refuted, "the five-block test does not refute so much")
    if "cone" in node:
        covered = for_all = max(covered, _check_cone(node["cone"], source, goal, pattern))
    if "floor" in node:
        covered = max(covered, _check_floor(node["floor"], goal, pattern, entry, evidence))
    node["columns"].require(covered <= bound, "it is below its own floor")
    for columns, proof in enumerate(node["refutations"].items(bound - covered), covered):
        cnf = RotationCnf(goal, pattern.start, [columns], entry, exit_)
        evidence.refutes(f"columns{columns}", cnf, proof)
    return LowerBound(bound, for_all)
