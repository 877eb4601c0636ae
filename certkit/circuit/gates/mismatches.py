"""Count the distance from a gate's steps to its meaning as their error, or refuse the gate.

A gate's meaning is its matrix, or the blocks that it was given. The entry points are
`with_mismatch` and `with_base_error`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from qiskit.circuit import AnnotatedOperation, PowerModifier

from ..reading import NEGLIGIBLE_MISMATCH, SMALL_MISMATCH
from ..refusal import Refusal
from ..steps import UNDER_CONTROL, Step, error_in, error_steps, gates_in, unseen_in
from .blocks import distance_from_blocks, merging_error
from .qiskit_matrices import HOW_TO_PROCEED, Distance, distance_from_matrix


def _counted(operation: Any, found: Distance, allowed: float) -> float:
    """Return the error to count for a distance, or refuse one unbounded or above `allowed`."""
    if found.seen <= allowed and math.isfinite(found.bound):
        return found.bound
    if not found.seen <= SMALL_MISMATCH:
        way_out = HOW_TO_PROCEED
    elif math.isfinite(found.bound):
        way_out = "an --epsilon above that counts it into the error"
    else:
        way_out = f"the gate is too large to measure that exactly; {HOW_TO_PROCEED}"
    reading = "reading" if isinstance(operation, AnnotatedOperation) else "definition"
    raise Refusal(
        f"the {reading} of the gate {operation.name} is not its matrix: they are about "
        f"{found.seen:.2g} apart; {way_out}"
    )


def _after_powers(operation: Any, error: float) -> float:
    """Scale an error in an annotated operation's base by the powers among its modifiers."""
    for modifier in getattr(operation, "modifiers", ()):
        if isinstance(modifier, PowerModifier):
            # The roots of two matrices can be far apart, however near the matrices are.
            if modifier.power != int(modifier.power) and error > NEGLIGIBLE_MISMATCH:
                raise Refusal(
                    f"the gate under this fractional power is only within {error:.2g} of its "
                    "matrix, which bounds nothing for the power; give it as a UnitaryGate"
                )
            error *= math.ceil(abs(modifier.power))
    return error


def with_base_error(operation: Any, steps: list[Step], base: Sequence[Step]) -> list[Step]:
    """Add to a gate's steps the error that it inherits from `base`, the gate that it modifies.

    This is for a gate that cannot be measured. A controlled one is as far off as its base allows.
    """
    if isinstance(operation, AnnotatedOperation):  # its steps were made from those of its base
        _after_powers(operation, error_in(base))  # refuses a root of an inexact base
        return steps
    return steps + error_steps(UNDER_CONTROL * error_in(base))


def with_mismatch(
    operation: Any, steps: list[Step], *, base: Sequence[Step], allowed: float
) -> list[Step]:
    """Add to a gate's steps a bound on their distance from its meaning, where it has one.

    `base` is the reading of the gate that this one modifies, if any. A distance above `allowed` is
    refused.
    """
    if (found := distance_from_matrix(operation, steps)) is not None:
        error = _counted(operation, found, allowed)
        unseen = _after_powers(operation, unseen_in(base))
        return gates_in(steps) + error_steps(error) + error_steps(unseen, unseen=True)
    if (merged := merging_error(operation, steps)) > allowed:
        raise Refusal(
            "Qiskit merged blocks of this multiplexer when it was made, and they may have been "
            f"{merged:.2g} apart; make it with `mux_simp=False`, or give an --epsilon above that"
        )
    if (found := distance_from_blocks(operation, steps)) is not None:
        # Qiskit's matrix is the definition's, which is as far from the steps as their own errors.
        merged += _counted(operation, found, allowed) + error_in(steps) - unseen_in(steps)
    return with_base_error(operation, steps + error_steps(merged, unseen=True), base)
