"""Angle witnesses: check a given table exactly, or find one by SAT."""

import logging
from collections.abc import Sequence
from dataclasses import replace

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
from certkit.solve import sat
from certkit.solve.steering import SteeringBits, read_steering

from . import certify
from .paper import paper_table

_log = logging.getLogger("certkit")


def signed_pattern(steering: SteeringBits, start: int, operations: Sequence[Operation]) -> Pattern:
    """Choose T or T-dagger at each firing vertex of an in-place steering, then find the frame."""
    rows = len(steering.entry)
    wanted = RotationForm(rows, operations).rotations
    form = RotationForm(rows)
    angles: list[list[int]] = [[] for _ in range(rows)]
    for column, bits in enumerate(steering.bits):
        form.apply(("cz", row, row + 1) for row in rungs(rows, start + column))
        for row, bit in enumerate(bits):
            index = steering.fired.get((column, row))
            odd = 0 if index is None else -1 if form.z[row] == wanted[index] else 1
            angles[row].append((2 * bit + odd) % 8)
            form.apply([("p", row, -2 * bit % 8), ("h", row, 0)])
    table = tuple(map(tuple, angles))
    unframed = Pattern(table, start, "quantum", ((), ()), steering.entry, steering.exit)
    return replace(unframed, frame=find_frame(unframed, operations))


def framed(table: Pattern, target: Target) -> Pattern:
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
    """One of the rotation family, with each qubit on its own row, if the solver finds it."""
    cnf = RotationCnf(Goal.of(rows, operations), start, [columns], range(rows), range(rows))
    model = sat.solve(cnf, budget=budget).model
    return None if model is None else signed_pattern(read_steering(cnf, model), start, operations)


def _search(target: Target, start: int, budget: int) -> Pattern:
    rows = target.circuit.qubits
    operations = target.circuit.operations()
    for cells in range(limits.FLOOR_CELLS + 1):
        _log.info("looking for a witness in %d cells", cells)
        if found := pattern_in_window(operations, rows, start, window_columns(cells), budget):
            return found
    raise Unresolved(f"no witness found in {limits.FLOOR_CELLS} cells; try `certkit compile`")


def prove_witness(target: Target, table: Pattern | None, budget: int) -> Certificate:
    if target.circuit.qubits > limits.DENSE_QUBITS:
        raise Unresolved(
            f"exact matrices are limited to {limits.DENSE_QUBITS} wires; try `certkit compile`"
        )
    pattern = framed(table or paper_table(target) or _search(target, 5, budget), target)
    return certify("witness", target=target.to_json(), pattern=pattern.to_json())
