"""The records of the claims about a compiled pattern. Their prover is the compiler, in `synth/`."""

from collections.abc import Iterator

from certkit.facts import Fact
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted

from .phrases import (
    BY_ROTATIONS,
    ONE_TABLE,
    OUTSIDE_ROTATION,
    ROTATION_DEFINITION,
    outside_scope,
    pattern_conditions,
    pattern_shape,
    target_name,
)
from .records import (
    ClaimRecord,
    Explanation,
    Group,
    Result,
    term_number,
)

_ONE_STATE = "A pattern could be shorter if it only had to prepare one state."
_ANY_FILE = "It is not claimed that the stored gate list is that of any file."

# What each method of a compiled pattern's floor rests on
_FLOORS = {
    "chains": "Chains of anticommuting rotations, which must fire in different columns, show",
    "deadlines": "An LRAT proof that the first rotations cannot fire in time shows",
    "planes": "A search over the ways in which the rotations could fire shows",
    "input-cone": "The light cone of an input, which the final Clifford must spread, shows",
    "output-cone": "The light cone of an output, which the final Clifford must gather, shows",
    "chain-cones": "A chain of anticommuting rotations, with the light cones of its ends, shows",
    "commuting": "A set of commuting axes, of which a brick offers at most three, shows",
}


def _cone_evidence(cone: Json) -> str:
    """Word a lower bound that comes from how far one qubit's influence must spread."""
    qubit = cone["qubit"]
    spread = (
        f"input qubit {qubit} must reach every output that the circuit spreads it to"
        if cone.get("side") == "input"
        else f"output qubit {qubit} must reach every input that it depends on"
    )
    return f"The light cone of {spread}, so all patterns need at least {cone['columns']} columns."


def _bound_evidence(bound: Json) -> Iterator[str]:
    """A sentence for each piece of evidence that a compiled pattern's lower bound holds."""
    if "all_patterns" in bound:
        least = bound["all_patterns"]
        yield f"The five-block test shows that all patterns need at least {least} columns."
    if "cone" in bound:
        yield _cone_evidence(bound["cone"])
    if floor := bound.get("floor"):
        method, least = _FLOORS[floor["method"]], floor["columns"]
        yield f"{method} that the rotation family needs at least {least} columns."
    if proofs := len(bound["refutations"]):
        first, last = bound["columns"] - proofs, bound["columns"] - 1
        refuted = counted(last, "column") if first == last else f"each of {first} to {last} columns"
        yield f"An LRAT proof refutes {refuted} in the rotation family."


def _with_bound(found: Explanation, certificate: Certificate) -> Explanation:
    """Add what a compiled pattern's lower bound covers, and what it rests on."""
    evidence = [found.evidence, *_bound_evidence(certificate["lower_bound"])]
    found = found._replace(evidence=" ".join(evidence))
    terms, outside = certificate.terms, outside_scope(certificate.meaning.scope)
    if terms.get("at_least_all") != terms["at_least"]:
        return found._replace(not_claimed=f"{outside} {found.not_claimed}")
    return found._replace(
        family=f"All patterns on {terms['rows']} rows, with any real angles and any Pauli frame.",
        not_claimed=f"{outside} {_ONE_STATE} {_ANY_FILE}",
    )


def _compiled_result(certificate: Certificate) -> Result:
    """Word a compiled pattern's row in the report. The stronger its bound, the higher it ranks."""
    terms, length = certificate.terms, pattern_shape(certificate)
    conditions = list(pattern_conditions(certificate))
    rank, bound = 3, ""
    if terms.get("at_least_all") == terms["columns"]:
        rank, bound = 0, "Among all patterns with any real angles, none is shorter"
    elif terms["optimal"]:
        rank, bound = 1, "In its rotation family, no pattern is shorter"
    elif "at_least" in terms:
        least = counted(term_number(certificate, "at_least"), "column")
        rank, bound = 2, f"In its rotation family, it needs at least {least}"
    if bound:
        length += f". {bound}"
        if "reading_error" in terms:
            length += ", for the stored gates exactly"
        unitary = "the stored approximation's" if "words" in terms else "the circuit's"
        conditions.append(Fact("Bound for", f"{unitary} whole unitary, on as many rows"))
    return Result(
        group=Group.COMPILED,
        rank=rank,
        target=target_name(certificate),
        verb="fits in",
        length=length,
        conditions=conditions,
    )


def _state_result(certificate: Certificate) -> Result:
    """Word the report's row for a pattern that was fitted to a circuit's state."""
    only = Fact("Only", "the state made from |0...0>, and not the circuit's unitary")
    return Result(
        group=Group.COMPILED,
        rank=4,
        target=f"the state of {target_name(certificate)}",
        verb="fits in",
        length=pattern_shape(certificate),
        conditions=[only, *pattern_conditions(certificate)],
    )


RECORDS = (
    ClaimRecord(
        name="state",
        explanation=Explanation(
            title="A circuit's state, prepared by a fitted pattern",
            family=ONE_TABLE,
            not_claimed="It is not claimed to implement the circuit, to be shortest, nor that the "
            "stored gate list is that of any file.",
            evidence=BY_ROTATIONS,
        ),
        summary=None,
        result=_state_result,
        terms={"epsilon": "the distance between the two state vectors, up to a phase"},
    ),
    ClaimRecord(
        name="pattern",
        explanation=Explanation(
            title="A compiled circuit",
            family=ONE_TABLE,
            not_claimed="It is not claimed to be shortest, nor that the stored gate "
            "list is that of any file.",
            evidence=BY_ROTATIONS,
        ),
        summary=None,
        result=_compiled_result,
    ),
    ClaimRecord(
        name="pattern",
        family="rotation",
        explanation=Explanation(
            title="A compiled circuit, with a lower bound",
            family=ROTATION_DEFINITION,
            not_claimed=f"{OUTSIDE_ROTATION} {_ANY_FILE}",
            evidence=BY_ROTATIONS,
        ),
        summary=None,
        result=_compiled_result,
        refine=_with_bound,
    ),
)
