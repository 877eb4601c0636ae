"""Find the windows of a certificate's lower bound that a test for all patterns rules out.

A bound for a family follows wherever no pattern at all fits. Such a certificate holds no evidence
for that, so it is sought here, and only Coq checks it. The entry point is `bound_of`.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import product
from typing import NamedTuple

from certkit.kernel import limits
from certkit.kernel.quantum.geometry import window_columns
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.source import Source
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.prove.any_angles import by_five_blocks, by_light_cone, by_three_blocks
from certkit.prove.windows import Window, refuted_windows


class Bound(NamedTuple):
    """The windows that a certificate rules out, by whether that is known for all patterns."""

    for_all: list[Window]
    in_family_only: list[Window]


def operations_of(certificate: Certificate) -> tuple[Operation, ...]:
    """The operations that the certificate's windows cannot perform."""
    if certificate.kind == "pattern":
        return tuple(Source.parse(certificate.root).under(certificate.pattern.input))
    return tuple(Target.parse(certificate.root["target"]).circuit.operations())


def five_block_floor(certificate: Certificate) -> int | None:
    """The length below which the five-block test refutes a compiled pattern's circuit, if any."""
    floor: int | None = certificate.get("lower_bound", {}).get("all_patterns")
    return floor


def _cells_ruled_out(certificate: Certificate) -> range:
    """The numbers of cells that a no-go, a floor or a count of cells rules out in its family."""
    if certificate.kind == "nogo" and certificate["verdict"] == "proved":
        return range(certificate["cells"], certificate["cells"] + 1)
    return range(len(certificate.get("below", ())))


@lru_cache(256)  # a theorem's words, its claim and its proof each ask
def _evidence(operations: tuple[Operation, ...], start: int, columns: int) -> Json | None:
    """Refute a window for all patterns, by the test that is quickest to find and to check."""
    if len(operations) > limits.BLOCK_OPERATIONS or columns > limits.BLOCK_COLUMNS:
        return None
    return (
        by_five_blocks(operations, start, columns)
        or by_light_cone(operations, start, columns)
        # Each further angle takes Coq five times as long.
        or by_three_blocks(operations, start, columns, most_angles=limits.ENUMERATED_ANGLES)
    )


def bound_of(certificate: Certificate) -> Bound:
    """List the windows that a no-go, a floor or a count of cells rules out. Others have none."""
    if certificate.get("family") == "all":
        return Bound(refuted_windows(certificate), [])
    bound = Bound([], [])
    if not (cells := _cells_ruled_out(certificate)):
        return bound
    circuit = Target.parse(certificate.root["target"]).circuit
    operations = tuple(circuit.operations())
    for columns, start in product(map(window_columns, cells), certificate["starts"]):
        if evidence := circuit.qubits == 3 and _evidence(operations, start, columns):
            bound.for_all.append(Window(columns, evidence))
        else:
            bound.in_family_only.append(Window(columns, {"start": start}))
    return bound
