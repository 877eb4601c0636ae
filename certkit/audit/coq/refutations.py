"""The Coq tactics that rule out windows for all patterns, with their evidence.

`refuting_tactic` is for one window, and `floor_tactic` for every window below a length.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from certkit.kernel.logic.five_blocks import refuting_control
from certkit.kernel.logic.peeling import Peel, rung_blocks
from certkit.kernel.quantum.geometry import rungs
from certkit.kernel.quantum.operations import Operation
from certkit.prove.windows import Window

from .syntax import coq_bool, coq_list, coq_record, coq_runs


def _place(*, is_early: bool, is_late: bool) -> str:
    if is_early:
        return "Before"
    return "After" if is_late else "Middle"


def _places(peel: Peel) -> Iterator[str]:
    """Say of each gate in a window whether it is undone at the front, at the back, or left in the
    middle.

    What lies outward of a peeled rung is peeled.
    """
    blocks = rung_blocks(peel.start, peel.columns)
    before = [rung for block in blocks[: peel.before] for rung in block]
    after = [rung for block in blocks[len(blocks) - peel.after :] for rung in block]
    for column in range(peel.columns):
        for row in rungs(3, peel.start + column):
            rung = row, column
            yield _place(is_early=rung in before, is_late=rung in after)
        for row in range(3) if column < peel.columns - 1 else ():
            is_early = any(0 <= row - upper <= 1 and column < at for upper, at in before)
            passed = [at for upper, at in after if 0 <= row - upper <= 1 and at <= column]
            place = _place(is_early=is_early, is_late=bool(passed))
            yield "Middle" if passed == [column] else place  # a phase commutes with its rung
            yield place


def _term(name: str, number: list[int]) -> str:
    """Write one term of an identity in Coq, with its coefficient doubled.

    Twice the real part of a + bw + cw^2 + dw^3 is 2a + (b - d) sqrt 2.
    """
    selector = ", ".join(f"(L{letters[0]}, L{letters[1]})" for letters in name.split())
    return f"(({2 * number[0]}, {number[1] - number[3]})%Z, ({selector}))"


def _identity(window: Window) -> str:
    """Write the evidence of the three-block test."""
    evidence = window.evidence
    identity, ends = evidence["identity"], evidence["peel"]
    peel = Peel(evidence["start"], window.columns, ends["before"], ends["after"])
    return coq_record(
        mirrored=coq_bool(evidence["lone"] == 2),
        inverted=coq_bool(evidence["inverted"]),
        places=coq_runs(_places(peel)),
        terms=coq_list(_term(*term) for term in identity["terms"].items()),
        constant=f"whole {2 * identity['denominator']}",
    )


def _one_row_gates(operations: Iterable[Operation]) -> str:
    return coq_list(
        f"Hadamard {row}" if kind == "h" else f"Phase {row} (Turns {eighths} 8)"
        for kind, row, eighths in operations
    )


def _control(operations: Sequence[Operation], start: int, columns: int) -> str:
    """Write the evidence of the five-block test, for a window that it is known to refute."""
    found = refuting_control(operations, start, columns)
    if found is None:
        raise ValueError(f"the five-block test does not refute {columns} columns at start {start}")
    peel, control = found
    return coq_record(
        on_row_zero=coq_bool(control.row == 0),
        peeled=coq_runs(_places(peel)),
        entering=_one_row_gates(control.entering),
        leaving=_one_row_gates(control.leaving),
    )


def refuting_tactic(operations: Sequence[Operation], window: Window) -> str:
    """The tactic that rules out one window, by the test that its evidence names."""
    evidence = window.evidence
    if evidence["test"] == "light-cone":
        return f"by_the_light_cone {evidence['rows'][1]}"
    if evidence["test"] == "five-block":
        return f"by_five_blocks {_control(operations, evidence['start'], window.columns)}"
    return f"by_three_blocks {_identity(window)}"


def floor_tactic(operations: Sequence[Operation], start: int, floor: int) -> str:
    """The tactic that rules out each window of fewer than `floor` columns, by five blocks."""
    controls = (_control(operations, start, columns) for columns in range(1, floor))
    return f"by_five_blocks_in_each {coq_list(controls)}"
