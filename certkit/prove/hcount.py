"""The least number of Hadamards in a one-wire unitary.

`prove_hcount` counts them for one target, and `prove_filtration` counts the gates that each number
reaches.
"""

from collections.abc import Sequence

from certkit.facts import Fact
from certkit.kernel.kinds.hcount import filtration, lower_bound
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import counted, listed

from . import certify
from .phrases import (
    BY_DERIVING,
    CONDITIONS,
    target_name,
)
from .records import (
    ClaimRecord,
    Explanation,
    Group,
    NamedClaim,
    Result,
    StoredProofs,
    Summary,
    stored_fields,
    term_number,
)


def _reduced(operations: Sequence[Operation]) -> tuple[list[int], bool]:
    """Rewrite a one-wire circuit so that only odd phases stand between its Hadamards.

    Returns the phases in multiples of pi/4, with a Hadamard between each two, and whether an X
    follows. An even phase between two Hadamards lets one or both of them cancel.
    """
    word, flipped = [0], False
    for name, _, k in operations:
        if name == "x":
            flipped = not flipped
        elif name == "p":
            word[-1] += -k if flipped else k
        elif len(word) == 1 or word[-1] % 2:
            word.append(4 * flipped)  # H X = Z H
            flipped = False
        elif word[-1] % 4:  # H S H = S-dagger H S-dagger, up to phase
            word[-2] -= word[-1]
            word[-1], flipped = 4 * flipped - word[-1], False
        else:  # H H = 1 and H Z H = X
            was_z = word.pop() % 8 == 4
            word[-1] += 4 * flipped
            flipped = was_z
    return word, flipped


def shortest_word(operations: Sequence[Operation], modulo: str) -> list[int]:
    """Find a product of H and T with the fewest Hadamards that equals the operations.

    It is given as phases in multiples of pi/4, with a Hadamard between each two. It is equal up to
    a Pauli if `modulo` is "frame", and up to a global phase if it is "phase".
    """
    word, flipped = _reduced(operations)
    if flipped and len(word) > 1:  # X moves back through the last Hadamard, and becomes Z
        word[-2:] = word[-2] + 4, -word[-1]
    elif flipped and modulo == "phase":
        word += [4, 0]
    return [k % 8 for k in word]


def prove_hcount(target: Target, modulo: str) -> Certificate:
    """Prove a target's least number of Hadamards, by a word and a matching lower bound."""
    operations = target.circuit.operations()
    word = shortest_word(operations, modulo)
    return certify(
        "hcount",
        target=target.to_json(),
        modulo=modulo,
        h_count=len(word) - 1,
        floor=len(word) // 2,
        exponent=lower_bound(operations, modulo)[0],
        word=word,
    )


def prove_filtration() -> Certificate:
    """Certify how many one-wire gates each number of Hadamards reaches."""
    return certify("filtration", **filtration())


def _hadamard_count_summary(claim: NamedClaim) -> Summary:
    up_to = "Paulis" if claim.certificate["modulo"] == "frame" else "a global phase"
    return Summary(
        f"{claim.words} takes exactly {counted(claim.number('h'), 'Hadamard')}, {CONDITIONS}",
        [Fact("Circuits", f"all products of H and T on one qubit, equal to it up to {up_to}")],
    )


def _hadamard_count_result(certificate: Certificate) -> Result:
    hadamards = counted(term_number(certificate, "h"), "Hadamard")
    up_to = "a Pauli frame" if certificate["modulo"] == "frame" else "a global phase"
    among = Fact("Among", f"all products of H and T on one qubit that equal it up to {up_to}")
    return Result(
        group=Group.SMALL_GATES,
        rank=1,
        target=target_name(certificate),
        verb="takes exactly",
        length=hadamards,
        conditions=[among],
    )


def _filtration_summary(claim: NamedClaim) -> Summary:
    most, certificate = claim.number("h"), claim.certificate
    counts = f"gates need at most 0, 1, ... {most} Hadamards"
    return Summary(
        "products of H and T with exactly h Hadamards give all the gates that fewer give",
        [
            Fact("For", f"one qubit, and h = {listed(range(2, most + 1, 2))}"),
            Fact("Up to phase", f"{listed(certificate['up_to_phase'])} {counts}"),
            Fact("Up to Paulis", f"{listed(certificate['up_to_frame'])} {counts}"),
        ],
    )


def _filtration_result(certificate: Certificate) -> Result:
    counts = listed(range(2, term_number(certificate, "h") + 1, 2))
    target, length = "products of H and T with exactly h Hadamards", "every gate that fewer give"
    conditions = [Fact("For", f"one qubit, and h = {counts}")]
    return Result(
        group=Group.SMALL_GATES,
        rank=3,
        target=target,
        verb="give",
        length=length,
        conditions=conditions,
    )


RECORDS = (
    ClaimRecord(
        name="hcount",
        family="all",
        explanation=Explanation(
            title="A least number of Hadamards",
            family="All words in H and T on one wire.",
            not_claimed="Nothing is said about patterns that use a second wire.",
            evidence="A word that attains the count, and a denominator that rules "
            f"out fewer. {BY_DERIVING}",
        ),
        summary=_hadamard_count_summary,
        result=_hadamard_count_result,
        in_the_paper="This is the corollary 'Hadamard grading'.",
        figures=stored_fields("floor", "h_count", "modulo", "word"),
        stored=StoredProofs(
            function="prove_hcount", place=11, arguments={"hcount-h": {"target": "h"}}
        ),
    ),
    ClaimRecord(
        name="filtration",
        family="all",
        explanation=Explanation(
            title="What one-wire words can reach",
            family="All words in H and T on one wire.",
            not_claimed="The enumeration stops at six Hadamards.",
            evidence=BY_DERIVING,
        ),
        summary=_filtration_summary,
        result=_filtration_result,
        in_the_paper="This is the enumeration behind the corollary 'Hadamard grading'.",
        figures=stored_fields("up_to_phase", "up_to_frame"),
        stored=StoredProofs(function="prove_filtration", place=12, arguments={"filtration": {}}),
    ),
)
