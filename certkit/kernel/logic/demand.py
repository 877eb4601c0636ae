"""What a three-wire target demands of a phase-gadget schedule.

A parity is a mask with x0 = 1, x1 = 2 and x2 = 4.

The entry points are `distinct_demands`, `gauged_demands` and `demand_of`.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from ..quantum import exact
from ..quantum.operations import Operation, hadamards
from ..store.document import Json

IDENTITY = (1, 2, 4)
JOINT_PARITIES = (3, 5, 6, 7)  # the input wires carry the other three
RETURN, RUNG = "return", "rung"


def parity_name(parity: int) -> str:
    return "+".join(f"x{wire}" for wire in range(3) if parity >> wire & 1)


class Demand(NamedTuple):
    """What a schedule must do for a target: expose certain parities, and end in a linear map."""

    gauge: tuple[int, int]  # masks of the wires with a Hadamard before, and after, the target
    skeleton: tuple[int, ...]  # the parity that each wire must end with
    syndrome: tuple[int, ...]  # the parities that need an odd phase
    entangling: bool

    @property
    def members(self) -> list[str]:
        """The separate requirements, by the names that cores use."""
        parities = [parity_name(p) for p in self.syndrome if p in JOINT_PARITIES]
        needs_only_a_rung = self.entangling and not parities and self.skeleton == IDENTITY
        return [*parities, *([RUNG] if needs_only_a_rung else []), RETURN]

    def to_json(self) -> Json:
        return {key: list(getattr(self, key)) for key in ("gauge", "skeleton", "syndrome")}


def demand_of(matrix: exact.Matrix, gauge: tuple[int, int] = (0, 0)) -> Demand | None:
    """The demand of a CNOT+T unitary; None for any other matrix."""
    form = exact.monomial(matrix)
    if form is None:
        return None
    image, phase = form
    skeleton = tuple(
        sum(bit for bit in IDENTITY if (image[bit] ^ image[0]) >> wire & 1) for wire in range(3)
    )
    for x in range(8):
        linear = sum((x & parity).bit_count() % 2 << wire for wire, parity in enumerate(skeleton))
        if image[x] != image[0] ^ linear:
            return None
    # The phase as a polynomial in x0, x1, x2. A deposit c on parity L adds c (-2)^(|m|-1) to the
    # coefficient of each monomial m inside L, which fixes c mod 2 from the top degree down.
    for bit, x in product(IDENTITY, range(8)):
        if x & bit:
            phase[x] = (phase[x] - phase[x ^ bit]) % 8
    odd: dict[int, int] = {}
    for parity in range(7, 0, -1):
        quotient, remainder = divmod(phase[parity], 1 << parity.bit_count() - 1)
        if remainder:
            return None
        odd[parity] = (quotient + sum(odd[p] for p in odd if p & parity == parity)) % 2
    entangling = skeleton != IDENTITY or any(phase[p] for p in JOINT_PARITIES)
    return Demand(gauge, skeleton, tuple(p for p in range(1, 8) if odd[p]), entangling)


def gauged_demands(operations: Sequence[Operation]) -> list[Demand]:
    """The demand under each of the 64 Hadamard gauge pairs that makes the target CNOT+T."""
    flipped = exact.transposed(exact.unitary(3, operations))
    found = []
    for before in range(8):
        matrix = exact.transposed(exact.applied(flipped, hadamards(before)))
        for after in range(8):
            found.append(demand_of(exact.applied(matrix, hadamards(after)), (before, after)))
    return [demand for demand in found if demand is not None]


def distinct_demands(operations: Sequence[Operation]) -> list[Demand]:
    """One demand for each different set of requirements. A lower bound must refute them all."""
    first: dict[tuple[object, ...], Demand] = {}
    for demand in gauged_demands(operations):
        first.setdefault((demand.skeleton, *demand.members), demand)
    return list(first.values())
