"""No-gos and exact numbers of cells among all three-row patterns, with any real angles.

The provers are `prove_nogo` and `prove_cells`. `refutation` decides one window.
"""

import logging
from collections.abc import Iterator, Sequence
from itertools import product

from certkit.facts import Fact
from certkit.kernel import limits
from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.kinds.any_angles import alphabet_cases
from certkit.kernel.kinds.nogo import fills_window
from certkit.kernel.logic.five_blocks import refuting_row
from certkit.kernel.logic.light_cone import missing_path
from certkit.kernel.logic.peeling import END_ROWS, Peel, rung_blocks
from certkit.kernel.logic.three_blocks import ThreeBlockTest
from certkit.kernel.quantum import exact
from certkit.kernel.quantum.geometry import CELL_COLUMNS, CLEAN_STARTS, window_columns
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted

from . import certify, clean_starts
from .paper import paper_table
from .phrases import (
    ALL_PATTERNS,
    BY_MATRICES,
    CONDITIONS,
    ONE_TABLE,
    cells_result,
    cells_summary,
    nogo_result,
    pattern_found_summary,
    refuted_nogo_result,
    window_length,
    windows_fact,
)
from .records import (
    ClaimRecord,
    Explanation,
    NamedClaim,
    StoredProofs,
    Summary,
    stored_fields,
)
from .smtlib import three_block_scripts
from .witness import framed, pattern_in_window

_MOST_CELLS = limits.BLOCK_COLUMNS // CELL_COLUMNS

_log = logging.getLogger("certkit")


def _peels(start: int, columns: int, most_angles: int) -> Iterator[tuple[Peel, int]]:
    """Yield the ways to undo blocks at a window's ends that leave one block on an outer row.

    Each comes with that row. None undoes more than it must, and those with the fewest unknown
    angles come first.
    """
    count = len(rung_blocks(start, columns))
    found = list[tuple[Peel, int]]()
    for before, after, lone in product(range(count + 1), range(count + 1), END_ROWS):
        peel = Peel(start, columns, before, after)
        lesser = (p for p, row in found if row == lone and p.before <= before and p.after <= after)
        if before + after <= count and peel.touching(lone) <= 1 and not any(lesser):
            found.append((peel, lone))
    simple = (each for each in found if len(each[0].angles) <= most_angles)
    yield from sorted(simple, key=lambda each: len(each[0].angles))


def by_five_blocks(operations: Sequence[Operation], start: int, columns: int) -> Json | None:
    """The five-block test's evidence against a window, or None."""
    row = refuting_row(operations, start, columns)
    return None if row is None else {"start": start, "test": "five-block", "control": row}


def by_light_cone(operations: Sequence[Operation], start: int, columns: int) -> Json | None:
    """The light cone's evidence against a window, or None."""
    rows = missing_path(exact.unitary(3, operations), start, columns)
    return {"start": start, "test": "light-cone", "rows": rows} if rows else None


def by_three_blocks(
    operations: Sequence[Operation], start: int, columns: int, *, most_angles: int
) -> Json | None:
    """Seek the three-block test's evidence against a window, with up to so many unknown angles."""
    from .identity import find_identity

    target = exact.unitary(3, operations)
    for (peel, lone), inverted in product(_peels(start, columns, most_angles), (False, True)):
        _log.info(
            "testing %d columns at start %d, with %d angles", columns, start, len(peel.angles)
        )
        try:
            test = ThreeBlockTest(target, peel, lone, inverted)
            identity = find_identity(operations, peel, lone, inverted, test)
        except Unresolved:
            continue
        if identity is not None:
            return {
                "start": start,
                "test": "three-block",
                "peel": {"before": peel.before, "after": peel.after, "angles": peel.angles},
                "lone": lone,
                "inverted": inverted,
                "identity": identity,
                "enumerated": alphabet_cases(len(peel.angles)),
            }
    return None


def refutation(operations: Sequence[Operation], start: int, columns: int) -> Json | None:
    """Find evidence that no angles give the target in one window, or return None.

    It tries the three-block test, the light cone and the five-block test. An identity of the
    three-block test is preferred, since it rests on the shorter argument.
    """
    five_blocks = by_five_blocks(operations, start, columns)
    most_angles = limits.ENUMERATED_ANGLES if five_blocks else limits.PEELED_ANGLES
    return (
        by_three_blocks(operations, start, columns, most_angles=most_angles)
        or by_light_cone(operations, start, columns)
        or five_blocks
    )


def _operations(target: Target) -> list[Operation]:
    """List the target's operations, or raise Unresolved if the kernel would refuse so many."""
    operations = target.circuit.operations()
    if len(operations) > limits.BLOCK_OPERATIONS:
        raise Unresolved(
            f"{target} is past the limit of {limits.BLOCK_OPERATIONS:,} operations; try a shorter "
            "circuit for the same gate"
        )
    return operations


def _decided(
    target: Target, starts: Sequence[int], columns: int, budget: int, known: Pattern | None = None
) -> list[Json] | Pattern:
    """Decide one length: return a refutation for each start, or a pattern at one of them."""
    if known is not None and known.columns == columns:
        return known
    operations = _operations(target)
    cases = {start: refutation(operations, start, columns) for start in starts}
    still_open = [start for start in starts if cases[start] is None]
    for start in still_open:
        if (pattern := pattern_in_window(operations, 3, start, columns, budget)) is not None:
            return pattern
    if still_open:
        raise Unresolved(
            f"no test refutes {counted(columns, 'column')} at start {still_open[0]} for "
            f"{target}, and no pattern of that length was found; try a higher --budget, or "
            "`certkit compile --optimal`, which gives bounds"
        )
    return [case for case in cases.values() if case]


def prove_nogo(
    target: Target, cells: int | None, columns: int | None, start: int | None, budget: int
) -> Certificate:
    """Prove that no pattern of `cells` or `columns` makes the target, or find one that does."""
    length = {"columns": columns} if cells is None else {"cells": cells}
    columns = window_columns(cells) if cells is not None else columns or 0
    if not 1 <= columns <= limits.BLOCK_COLUMNS:
        raise InputError(
            f"--family all takes 0 to {_MOST_CELLS} cells, or 1 to {limits.BLOCK_COLUMNS} columns"
        )
    if not 0 <= (start or 0) <= limits.START:
        raise InputError(f"--start must be from 0 to {limits.START:,}, not {start}")
    default_starts = (0,) if cells is None else CLEAN_STARTS
    starts = default_starts if start is None else (start,)
    claim = {"family": "all", "target": target.to_json(), **length, "starts": starts}
    outcome = _decided(target, starts, columns, budget)
    if isinstance(outcome, Pattern):
        return certify("nogo", **claim, verdict="refuted", pattern=outcome.to_json())
    return certify("nogo", **claim, verdict="proved", windows=outcome)


def prove_cells(
    target: Target, table: Pattern | None, start: int | None, budget: int
) -> Certificate:
    """Find the fewest cells that make the target: a pattern, and a refutation of each shorter
    length.
    """
    starts, shorter = clean_starts(start), list[list[Json]]()
    known = table or paper_table(target)
    if known is not None and fills_window(known, known.columns // CELL_COLUMNS, starts):
        known = framed(known, target)
    elif table is not None:
        raise Unresolved(
            "the table is not whole cells at start 5 or 7, with each qubit on its own row; try "
            "`certkit prove witness --table`, which takes any table"
        )
    else:
        known = None
    for cells in range(_MOST_CELLS + 1):
        outcome = _decided(target, starts, window_columns(cells), budget, known)
        if isinstance(outcome, Pattern):
            claim = {"family": "all", "target": target.to_json(), "starts": starts, "cells": cells}
            return certify("cells", **claim, pattern=outcome.to_json(), shorter=shorter)
        shorter.append(outcome)
    raise Unresolved(f"{target} takes more than {_MOST_CELLS} cells; try `certkit compile`")


_OBSTACLES = {
    "three-block": "an equation that every such window obeys fails, whatever its angles",
    "five-block": "the window has too few rungs on a row that controls the gate",
    "light-cone": "one row must affect another, and no path of rungs joins them",
}
_EVERY_PATTERN = "All patterns on three rows, with any real angles and any Pauli frame."
_BLOCKS = (
    "For each start, a polynomial identity which shows that the three-block test fails for all "
    "angles, or a simpler obstacle: too few blocks, or a missing path of rungs. The checker "
    "derives each from the claim."
)


def _nogo_for_all_summary(claim: NamedClaim) -> Summary:
    tests = dict.fromkeys(window["test"] for window in claim.certificate["windows"])
    return Summary(
        f"{claim.words} does not fit in {window_length(claim.certificate)}, {CONDITIONS}",
        [
            Fact("Patterns", ALL_PATTERNS),
            windows_fact(claim),
            Fact("Why", "; or ".join(_OBSTACLES[test] for test in tests)),
        ],
    )


_FIGURES = stored_fields("family", "cells", "columns", "starts", "windows")

RECORDS = (
    ClaimRecord(
        name="nogo",
        family="all",
        explanation=Explanation(
            title="A window that is too short for any pattern",
            family=_EVERY_PATTERN,
            not_claimed="",
            evidence=_BLOCKS,
        ),
        summary=_nogo_for_all_summary,
        result=nogo_result,
        in_the_paper="The paper rules out two cells for CCZ in the phase-gadget family only. It "
        "leaves the case of all patterns open.",
        figures=_FIGURES,
        scripts=three_block_scripts,
        stored=StoredProofs(
            function="prove_nogo",
            place=4,
            arguments={"nogo-ccz-2-all": {"cells": 2, "family": "all"}},
        ),
    ),
    ClaimRecord(
        name="nogo-refuted",
        family="all",
        explanation=Explanation(
            title="A window that is long enough",
            family=ONE_TABLE,
            not_claimed="No lower bound.",
            evidence=BY_MATRICES,
        ),
        summary=pattern_found_summary,
        result=refuted_nogo_result,
        figures=_FIGURES,
    ),
    ClaimRecord(
        name="cells",
        family="all",
        explanation=Explanation(
            title="An exact number of cells, among all patterns",
            family=_EVERY_PATTERN,
            not_claimed="",
            evidence=f"{_BLOCKS} {BY_MATRICES}",
        ),
        summary=cells_summary,
        result=cells_result,
        in_the_paper="The paper proves that CCZ takes three cells in the phase-gadget family only.",
        figures=_FIGURES,
        scripts=three_block_scripts,
        stored=StoredProofs(
            function="prove_cells",
            place=5,
            arguments={
                f"cells-{name}-all": {"target": name, "family": "all"}
                for name in ("ccz", "ccx0", "ccx1", "ccx2")
            },
        ),
    ),
)
