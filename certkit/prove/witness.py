"""Angle witnesses: check a given table exactly, or find one by SAT.

The prover is `prove_witness`. Other provers share `framed`, `signed_pattern` and
`pattern_in_window`.
"""

import logging
from collections.abc import Sequence
from dataclasses import replace

from certkit.facts import Fact
from certkit.kernel import limits
from certkit.kernel.errors import InputError, Rejected, Unresolved
from certkit.kernel.kinds.witness import exact_frame
from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
from certkit.kernel.quantum.geometry import rungs, window_columns
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.rotation_form import RotationForm, find_frame
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import counted
from certkit.solve import sat
from certkit.solve.steering import SteeringBits, read_steering

from . import certify
from .paper import paper_table
from .phrases import (
    BY_MATRICES,
    ONE_TABLE,
    checked_fact,
    pattern_conditions,
    pattern_shape,
    target_name,
    windows_fact,
)
from .records import (
    ClaimRecord,
    Explanation,
    Group,
    NamedClaim,
    Result,
    StoredProofs,
    Summary,
)

_log = logging.getLogger("certkit")


def signed_pattern(steering: SteeringBits, start: int, operations: Sequence[Operation]) -> Pattern:
    """Turn a solver's choice of S gates and T vertices into a pattern for the operations.

    The solver ignores signs, so this chooses T or T-dagger at each T vertex, and then finds the
    Pauli frame.
    """
    rows = len(steering.entry)
    wanted = RotationForm(rows, operations).rotations
    form = RotationForm(rows)
    angles: list[list[int]] = [[] for _ in range(rows)]
    for column, bits in enumerate(steering.bits):
        form.apply(("cz", row, row + 1) for row in rungs(rows, start + column))
        for row, bit in enumerate(bits):
            index = steering.fired.get((column, row))
            odd = 0
            if index is not None:
                odd = -1 if form.z[row] == wanted[index] else 1
            angles[row].append((2 * bit + odd) % 8)
            form.apply([("p", row, -2 * bit % 8), ("h", row, 0)])
    table = tuple(map(tuple, angles))
    unframed = Pattern(
        table,
        start=start,
        input="quantum",
        frame=((), ()),
        layout_input=steering.entry,
        layout_output=steering.exit,
    )
    return replace(unframed, frame=find_frame(unframed, operations))


def framed(table: Pattern, target: Target) -> Pattern:
    """Return the table with the Pauli frame under which it equals the target, or raise Rejected."""
    if table.rows != target.circuit.qubits:
        raise InputError(
            f"the table has {table.rows} rows, but {target} has {target.circuit.qubits} wires"
        )
    try:
        frame = exact_frame(table, target)
    except Rejected as error:
        raise Unresolved(f"{error}; `certkit compile` checks patterns of any size") from None
    if frame is None:
        raise Rejected(f"the table does not implement {target} under any Pauli frame")
    return replace(table, frame=frame)


def pattern_in_window(
    operations: Sequence[Operation], rows: int, start: int, columns: int, budget: int | None
) -> Pattern | None:
    """Search the rotation family for a pattern of exactly `columns`, with each qubit on its own
    row.

    Returns None if there is none, or if `budget` conflicts run out.
    """
    cnf = RotationCnf(Goal.of(rows, operations), start, [columns], range(rows), range(rows))
    model = sat.solve(cnf, budget=budget).model
    return None if model is None else signed_pattern(read_steering(cnf, model), start, operations)


def _search(target: Target, start: int, budget: int) -> Pattern:
    """Try 0, 1, 2, ... cells until the solver finds a pattern."""
    rows = target.circuit.qubits
    operations = target.circuit.operations()
    for cells in range(limits.FLOOR_CELLS + 1):
        _log.info("looking for a witness in %d cells", cells)
        if found := pattern_in_window(operations, rows, start, window_columns(cells), budget):
            return found
    raise Unresolved(f"no witness found in {limits.FLOOR_CELLS} cells; try `certkit compile`")


def prove_witness(target: Target, table: Pattern | None, budget: int) -> Certificate:
    """Certify a pattern for the target: `table`, else the paper's, else one found by search."""
    if target.circuit.qubits > limits.DENSE_QUBITS:
        raise Unresolved(
            f"exact matrices are limited to {limits.DENSE_QUBITS} wires; try `certkit compile`"
        )
    pattern = framed(table or paper_table(target) or _search(target, 5, budget), target)
    return certify("witness", target=target.to_json(), pattern=pattern.to_json())


def _witness_summary(claim: NamedClaim) -> Summary:
    size = (
        f"{counted(claim.number('rows'), 'row')} and {counted(claim.number('columns'), 'column')}"
    )
    return Summary(
        f"{claim.words} has a pattern of {size}",
        [
            checked_fact(claim),
            windows_fact(claim, "Window"),
            Fact("Not claimed", "that it is the shortest"),
        ],
    )


def _witness_result(certificate: Certificate) -> Result:
    target, conditions = target_name(certificate), list(pattern_conditions(certificate))
    return Result(
        group=Group.WITNESSES,
        rank=0,
        target=target,
        verb="fits in",
        length=pattern_shape(certificate),
        conditions=conditions,
    )


RECORDS = (
    ClaimRecord(
        name="witness",
        explanation=Explanation(
            title="A table of angles",
            family=ONE_TABLE,
            not_claimed="It is not claimed to be shortest.",
            evidence=BY_MATRICES,
        ),
        summary=_witness_summary,
        result=_witness_result,
        stored=StoredProofs(
            function="prove_witness",
            place=8,
            arguments={
                f"witness-{name}": {"target": name} for name in ("ccz", "h3-ccz", "ccx2", "ccx1")
            },
        ),
    ),
)
