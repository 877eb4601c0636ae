"""Prove that random outcomes leave only a Pauli frame that can be tracked: `prove_closure`."""

from itertools import product

from certkit.facts import Fact
from certkit.kernel.kinds.closure import identities
from certkit.kernel.store.certificate import Certificate

from . import certify
from .phrases import (
    NO_BOUND,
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


def prove_closure() -> Certificate:
    """Write the frame tracker's rules as tables, for the kernel to check against exact matrices."""
    # An outcome adds to z, and the hop to the next column exchanges x and z.
    measurement = [
        {"x": x, "z": z, "outcome": outcome, "after": [[z ^ outcome], [x]]}
        for x, z, outcome in product((0, 1), repeat=3)
    ]
    # A rung adds each row's x to the other row's z.
    rung = [
        {"x": x, "z": z, "after": [x, [z[0] ^ x[1], z[1] ^ x[0]]]}
        for x, z in product(product((0, 1), repeat=2), repeat=2)
    ]
    return certify(
        "closure", identities=list(identities()), measurement_rule=measurement, rung_rule=rung
    )


def _closure_summary(claim: NamedClaim) -> Summary:
    return Summary(
        "random measurement outcomes leave only Paulis, which the client tracks and undoes",
        [
            Fact("For", "any pattern whose angles are multiples of pi/4"),
            Fact(
                "Checked", "each rule of the tracking, exactly; the rest is an induction on columns"
            ),
        ],
    )


def _closure_result(certificate: Certificate) -> Result:
    target, length = "random measurement outcomes", "a Pauli frame, which the client can track"
    conditions = [Fact("For", "any pattern whose angles are multiples of pi/4")]
    return Result(
        group=Group.LEMMAS,
        rank=2,
        target=target,
        verb="leave only",
        length=length,
        conditions=conditions,
    )


RECORDS = (
    ClaimRecord(
        name="closure",
        explanation=Explanation(
            title="Random outcomes can be corrected",
            family=NO_BOUND,
            not_claimed="The kernel does not check the induction over columns, which the "
            "exported Coq theorem does. Blindness is not claimed here.",
            evidence="The tracker's rules as tables, each entry checked against exact matrices.",
        ),
        summary=_closure_summary,
        result=_closure_result,
        in_the_paper="This is the theorem 'Branch-frame closure'.",
        stored=StoredProofs(function="prove_closure", place=13, arguments={"closure": {}}),
    ),
)
