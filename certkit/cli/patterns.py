"""Describe a compiled pattern: `report_pattern` in words, and `fields_of` as JSON."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certkit.facts import Fact
from certkit.kernel.claims import TargetClaim
from certkit.kernel.wording import counted
from certkit.prove.conditions import accuracy, circuit_conditions, input_and_rows

from .reporting import say_facts

if TYPE_CHECKING:
    from certkit.kernel.store.certificate import Certificate

# The reader's confirmations, in a user's words. Any other is printed as it is.
_READINGS = {
    "confirmed against Qiskit's Statevector": "confirmed: it agrees with Qiskit's simulator",
    "confirmed against Qiskit's Statevector, on Qiskit's parse": (
        "confirmed: it agrees with Qiskit's parser and simulator"
    ),
}


def fields_of(path: Path, certificate: Certificate) -> dict[str, Any]:
    """The JSON for a pattern certificate that was stored at a path."""
    plan, pattern = certificate["plan"], certificate["pattern"]
    bound = certificate["lower_bound"]["columns"] if "lower_bound" in certificate else None
    before = "original_columns" if "original" in certificate else "plain_columns"
    return {
        **plan["after"],
        "optimal": bound == pattern["columns"],
        "lower_bound": bound,
        "family": "rotation" if bound else None,
        "lower_bound_all": certificate.terms.get("at_least_all"),
        before: plan["before"]["columns"],
        "routed_columns": getattr(certificate, "routed_columns", None),
        "reading": getattr(certificate, "reading", None),
        "alphabet": certificate.terms["alphabet"],
        "fit": certificate.terms.get("fit"),
        "t_vertices": certificate.pattern.rotation_vertices,
        "status": plan["status"],
        "added_rows": certificate.terms.get("added_rows", 0),
        "path": str(path),
        "statement": certificate.statement,
        "claim": certificate.claim,
    }


def shape_of(rows: int, columns: int, name: str) -> str:
    """The first line of the report on a pattern or a template, which gives its size."""
    return (
        f"{rows}x{columns}: {name} fits in {counted(rows, 'row')} and {counted(columns, 'column')}"
    )


def alphabet_fact(alphabet: int) -> Fact:
    """The fact that names the alphabet. It is empty, and so not printed, for the usual 8."""
    text = f"{alphabet:,} angles, the multiples of 2pi/{alphabet}; the server learns this number"
    return Fact("Alphabet", text if alphabet != 8 else "")


def is_for_state(certificate: Certificate) -> bool:
    """Whether only the state that the circuit prepares was checked, and not its unitary."""
    return certificate.terms.get("fit") == "state"


def _checked(certificate: Certificate) -> Iterator[Fact]:
    """The facts on what the kernel checked."""
    if is_for_state(certificate):
        yield Fact(
            "Checked", f"the pattern prepares the circuit's state {accuracy_of(certificate)}"
        )
        yield Fact("Not checked", "what it does to any other input; only the state was fitted")
    else:
        yield Fact("Checked", f"the pattern equals the circuit {accuracy_of(certificate)}")


def _fit(certificate: Certificate) -> Fact:
    """Whether the angles were fitted, if that was asked for."""
    if "fit" in certificate.terms:
        return Fact("Fitted", "numerically, so it has no Coq theorem and cannot be shortened")
    usual = "no shorter fit was found, so this is the usual pattern"
    return Fact("Fitted", usual if "fit" in certificate["options"] else "")


def _padding(certificate: Certificate) -> Fact:
    rule, idle = certificate["options"]["pad"], certificate.get("idle_rows", 0)
    is_universal = rule is not None and rule.endswith("universal")
    size = "the universal size for its rows" if is_universal else "a declared size"
    idle_rows = f", with {counted(idle, 'idle row')}" if idle else ""
    return Fact("Padded", f"to {size}{idle_rows}" if rule else "")


def accuracy_of(certificate: Certificate) -> str:
    """Words for how closely the pattern equals its circuit."""
    claim = certificate.meaning
    return accuracy(claim) if isinstance(claim, TargetClaim) else ""


def reading_fact(certificate: Certificate) -> Fact:
    """Whether a second reader confirmed the circuit's reading, if this compile read one."""
    reading = getattr(certificate, "reading", None) or ""
    return Fact("Reading", _READINGS.get(reading, reading))


def _bounds(certificate: Certificate) -> Iterator[Fact]:
    """Yield the facts on whether the pattern is the shortest, if it has a lower bound."""
    terms = certificate.terms
    if "at_least" not in terms:
        return
    columns, own, for_all = terms["columns"], terms["at_least"], terms.get("at_least_all")
    rewritten = "the circuit is rewritten with other T gates"
    if "words" in terms or terms["alphabet"] != 8:
        rewritten = "the circuit is rewritten with other rotations"
    if for_all == columns:
        yield Fact("Shortest", "yes, among all patterns with any real angles")
    elif own == columns:
        yield Fact("Shortest", f"yes, unless {rewritten}")
    else:
        yield Fact("Shortest", f"not known: it needs at least {own} columns, unless {rewritten}")
    if for_all and for_all != columns:
        yield Fact("Any pattern", f"needs at least {for_all} columns")
    yield Fact(
        "Bounds for", "the whole unitary, with these rows and the same start, input and layout"
    )


def _comparison(certificate: Certificate) -> Fact:
    """The fact that compares the length with the given pattern's, or with the paired baseline."""
    if "original" in certificate:
        before = certificate["plan"]["before"]["columns"]
        return Fact("Compared", f"the pattern that you gave has {counted(before, 'column')}")
    routed = getattr(certificate, "routed_columns", None)
    plainly = "its CX gates alone, routed and laid two to a brick,"
    return Fact("Compared", f"{plainly} take {counted(routed, 'column')}" if routed else "")


def report_pattern(certificate: Certificate, name: str, path: Path) -> None:
    """Print what was found for the circuit that the user calls `name`."""
    pattern, claim = certificate["pattern"], certificate.meaning
    start = pattern["start"]
    building_block = f"column {start}, so this is a building block, and does not run"
    say_facts(
        shape_of(pattern["rows"], pattern["columns"], name),
        [
            *_checked(certificate),
            Fact("For", input_and_rows(claim.scope)),
            *circuit_conditions(claim),
            Fact("Start", building_block if start else ""),
            alphabet_fact(certificate.pattern.alphabet),
            _fit(certificate),
            _padding(certificate),
            *_bounds(certificate),
            _comparison(certificate),
            reading_fact(certificate),
            Fact("Certificate", f"{path} (it holds your angles, so keep it from the server)"),
        ],
    )
