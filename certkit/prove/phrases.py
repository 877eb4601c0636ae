"""Wording that the records of several claims share.

A function named `*_summary` words what `prove` prints, one named `*_result` a row of the report's
table, and one named `*_fact` a labelled line of either.
"""

from __future__ import annotations

from collections.abc import Iterator

from certkit.facts import Fact
from certkit.kernel.claims import ANY, Scope, TargetClaim
from certkit.kernel.quantum.angles import step_name
from certkit.kernel.quantum.geometry import window_columns
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import counted, listed

from .conditions import accuracy, input_and_rows, starting
from .records import (
    Group,
    NamedClaim,
    Result,
    Summary,
    term_number,
)

CONDITIONS = "under these conditions"
GADGET_FAMILY = "the phase-gadget family on three rows"
ALL_PATTERNS = "all patterns on three rows, with any real angles"

# Sentences for the fields of an `Explanation`
GADGET_DEFINITION = (
    "Phase-gadget patterns on three wires: between bricks each wire carries a parity (an XOR) of "
    "the input bits, and every T-type angle puts a phase on one such parity."
)
ROTATION_DEFINITION = (
    "The rotation family: patterns whose non-Clifford angles match, one to one, the "
    "rotations of this gate list, once those that meet have been merged."
)
NO_BOUND = "None: the claim is no lower bound."
ONE_TABLE = "None: the claim is about this one table of angles."
OUTSIDE_GADGET = "Nothing is said about patterns outside the phase-gadget family."
OUTSIDE_ROTATION = (
    "A pattern could be shorter with the rotations of another gate list for the same unitary, or "
    "if it only had to prepare one state."
)
BY_CORES = (
    "For each window, an LRAT proof that no schedule meets a minimal set of demands, and a "
    "schedule for each demand dropped. The checker rebuilds the formula, and also enumerates the "
    "schedules."
)
BY_MATRICES = "The checker multiplies out the pattern and the target as exact matrices."
BY_DERIVING = "The checker derives the figures again in exact arithmetic."
BY_ROTATIONS = "The checker undoes the circuit against the pattern, rotation by rotation, exactly."


def outside_scope(scope: Scope) -> str:
    """The patterns that a lower bound leaves out, whatever its family."""
    others = ["Other starts", "the other input mode", "more rows"]
    if scope.layout == "fixed":
        others.append("qubits that change rows")
    elif isinstance(scope.layout, tuple):
        others.append("qubits that enter or leave on other rows than the given ones")
    return f"{listed(others)} are not covered."


def target_name(certificate: Certificate) -> str:
    """Name a claim's target for the report. A user's circuit is marked as such, whatever its label
    says.
    """
    claim = certificate.meaning
    if not isinstance(claim, TargetClaim):
        raise TypeError(f"a {claim.name} claim has no target")
    name = str(claim.subject)
    if not isinstance(certificate.get("target"), str):
        name = f"the circuit labelled “{certificate.label}”" if certificate.label else "the circuit"
    if "reading_error" in certificate.terms and not claim.counts_reading:
        name += " (its stored gates exactly)"
    return name


def window_length(certificate: Certificate) -> str:
    if "cells" in certificate.terms:
        cells = term_number(certificate, "cells")
        return f"{counted(cells, 'cell')} ({counted(window_columns(cells), 'column')})"
    return counted(term_number(certificate, "columns"), "column")


def pattern_shape(certificate: Certificate) -> str:
    rows, columns = term_number(certificate, "rows"), term_number(certificate, "columns")
    return f"{counted(rows, 'row')} and {counted(columns, 'column')}"


def _family_fact(certificate: Certificate) -> Fact:
    """The patterns that a claim about a window covers."""
    families = {
        "all": "all patterns on three rows, with any real angles",
        "gadget": "the phase-gadget family on three rows",
        "rotation": "the rotation family, with a row for each qubit",
    }
    return Fact("Among", families[str(certificate.meaning.scope.family)])


def placing_fact(certificate: Certificate) -> Fact:
    """Word a claim's input, layout and starts for the report."""
    scope = certificate.meaning.scope
    return Fact("For", f"{input_and_rows(scope)}, {starting(scope)}")


def pattern_conditions(certificate: Certificate) -> Iterator[Fact]:
    """The conditions of a claim that a stored pattern implements its target."""
    claim = certificate.meaning
    yield placing_fact(certificate)
    if isinstance(claim, TargetClaim) and claim.subject.epsilon != "0":
        yield Fact("Accuracy", accuracy(claim))
    if claim.scope.alphabet not in (8, ANY):
        yield Fact(
            "Alphabet", f"the angles are multiples of {step_name(int(claim.scope.alphabet))}"
        )


def bound_result(certificate: Certificate, *, rank: int, verb: str, length: str) -> Result:
    """Word the report's row for a lower bound on the length of a window."""
    is_for_all = certificate.meaning.scope.family == "all"
    group = Group.ALL_PATTERNS if is_for_all else Group.ONE_FAMILY
    conditions = [_family_fact(certificate), placing_fact(certificate)]
    return Result(
        group=group,
        rank=rank,
        target=target_name(certificate),
        verb=verb,
        length=length,
        conditions=conditions,
    )


def nogo_result(certificate: Certificate) -> Result:
    # In the rotation family, a length that is ruled out says nothing about shorter ones.
    is_one_length = certificate.meaning.scope.family == "rotation"
    verb = "has no pattern of exactly" if is_one_length else "does not fit in"
    return bound_result(certificate, rank=0, verb=verb, length=window_length(certificate))


def refuted_nogo_result(certificate: Certificate) -> Result:
    if certificate.meaning.scope.family == "gadget":
        found = Fact("Found", "a schedule, which has no angles and so is not yet a pattern")
        verb = "is not ruled out in"
        conditions = [_family_fact(certificate), placing_fact(certificate), found]
    else:
        verb, conditions = "does fit in", list(pattern_conditions(certificate))
    length = window_length(certificate)
    return Result(
        group=Group.REFUTED,
        rank=0,
        target=target_name(certificate),
        verb=verb,
        length=length,
        conditions=conditions,
    )


def cells_result(certificate: Certificate) -> Result:
    # The count is in whole cells. Giving it in columns too would be false: fewer columns may do.
    length = counted(term_number(certificate, "cells"), "whole cell")
    if certificate.terms["attained"] != certificate.terms["starts"]:
        length += ", from the better start"
    result = bound_result(certificate, rank=1, verb="takes exactly", length=length)
    attained = certificate.terms["attained"]
    starts = listed(attained if isinstance(attained, tuple) else [attained])
    found = Fact("Found", f"a pattern of this length, starting at column {starts}")
    return result._replace(conditions=[*result.conditions, found])


def windows_fact(claim: NamedClaim, label: str = "Windows") -> Fact:
    """Word a claim's starts, input and layout for a summary."""
    scope = claim.certificate.meaning.scope
    return Fact(label, f"{starting(scope)}, for {input_and_rows(scope)}")


def attained_at(claim: NamedClaim) -> str:
    """Word the starts at which a claim's figure is reached."""
    starts = claim.certificate.terms["attained"]
    return f"starting at column {listed(starts if isinstance(starts, tuple) else [starts])}"


def checked_fact(claim: NamedClaim) -> Fact:
    """Word how near the stored pattern is to the target."""
    meaning = claim.certificate.meaning
    near = accuracy(meaning) if isinstance(meaning, TargetClaim) else "exactly"
    return Fact("Checked", f"the pattern equals it {near}, up to Paulis that the client undoes")


def pattern_found_summary(claim: NamedClaim) -> Summary:
    return Summary(
        f"{claim.words} does fit in {window_length(claim.certificate)}, and the "
        "certificate holds a pattern",
        [checked_fact(claim), windows_fact(claim, "Window")],
    )


def cells_summary(claim: NamedClaim) -> Summary:
    is_for_all = claim.certificate.terms["family"] == "all"
    cells = counted(claim.number("cells"), "whole cell")
    return Summary(
        f"{claim.words} takes exactly {cells}, {CONDITIONS}",
        [
            Fact("Patterns", ALL_PATTERNS if is_for_all else GADGET_FAMILY),
            windows_fact(claim),
            Fact(
                "Found", f"a pattern {attained_at(claim)}; at each start, fewer cells are ruled out"
            ),
        ],
    )
