"""Plain words around a verified claim: its family, its limits and its evidence.

`explain` and `glossed_terms` fill in the claim's record. `resources` and `lengths` give the figures
of a stored pattern. `show`, the report and the pictures use them.
"""

from certkit.kernel.claims import spelled
from certkit.kernel.store.certificate import Certificate
from certkit.prove.phrases import outside_scope
from certkit.prove.records import Explanation, record_of

_STORED_GATES = (
    "Bounds and counts are for the stored gates exactly, and not for the program that they were "
    "read from."
)
_APPROXIMATION = (
    "The checker bounds the error of each replaced block, rounded angle and Clifford+T word in "
    "rationals, and adds the bounds up."
)
_FIT = (
    "The pattern's angles were fitted numerically. The checker multiplies out the circuit and the "
    "pattern's own gates in integers, and bounds their distance. Those gates then stand for the "
    "circuit."
)

# What the terms mean that are no one record's own
_TERMS = {
    "family": "the patterns that the bound covers",
    "target": "a built-in gate, or the digest of the stored gate list",
    "cells": "eight measured columns each",
    "floor": "in cells",
    "start": "the first column",
    "starts": "the first column",
    "attained": "the starts that reach the figure",
    "input": "quantum is any input state; zero is |0...0>",
    "layout": "fixed keeps each qubit on its own row; free allows any rows; given names them",
    "alphabet": "angles are multiples of 2 pi over this number",
    "epsilon": "the error in operator norm; 0 allows rounding of 1e-9 in all",
    "rounding": "the error from taking angles as lying on the alphabet",
    "reading_error": "from the stored gates to the program that was read; no bound covers it",
    "idle_rows": "further qubits, on which the pattern does nothing",
    "fit": "what the angles were fitted to; state is only the output from |0...0>",
    "at_least": "columns, in the family",
    "at_least_all": "columns, among all patterns with any real angles",
    "optimal": "whether this certificate proves it shortest in the family",
    "deferred": "the stored circuit stands for a dynamic one",
    "added_rows": "qubits that deferring needed; they start in |0>",
    "words": "the digest of the approximation, which decides the rotations",
}


def explain(certificate: Certificate) -> Explanation:
    """Word the title, family, limits and evidence of a certificate's claim."""
    record, scope = record_of(certificate), certificate.meaning.scope
    found = record.explanation
    found = found._replace(not_claimed=found.not_claimed or outside_scope(scope))
    if record.refine:
        found = record.refine(found, certificate)
    if "reading_error" in certificate.terms and scope.family and certificate.verdict != "refuted":
        found = found._replace(not_claimed=f"{found.not_claimed} {_STORED_GATES}")
    if "approximation" in certificate:
        method = _FIT if "fit" in certificate.terms else _APPROXIMATION
        found = found._replace(evidence=f"{method} {found.evidence}")
    return found


def glossed_terms(certificate: Certificate) -> list[tuple[str, str]]:
    """Each term of the claim, and what it means if its name does not say."""
    glosses = {**_TERMS, **record_of(certificate).terms}
    terms = certificate.terms.items()
    return [(f"{key}={spelled(value)}", glosses.get(key, "")) for key, value in terms]


def resources(certificate: Certificate) -> list[tuple[str, str]]:
    """What running the pattern costs, in the terms of the paper's resource table."""
    pattern = certificate.pattern
    rows = pattern.rows
    columns = pattern.columns
    fine = pattern.alphabet != 8
    return [
        ("geometry", f"{rows}x{columns}"),
        ("vertices", f"{rows * columns:,}"),
        ("non-Clifford vertices" if fine else "T vertices", f"{pattern.rotation_vertices:,}"),
        *([("phases to prepare", f"{pattern.alphabet:,}")] if fine else []),
        ("full amplitudes", f"2^{rows * columns}"),
        ("active qubits", f"{2 * rows} (two-column window), or {rows + 1}"),
        ("measurements and resets", f"{rows * (columns - 1):,}"),
        ("column cycles", f"{columns - 1:,}"),
    ]


def lengths(certificate: Certificate) -> list[tuple[str, int | None]]:
    """A compiled pattern's columns, beside what it replaces and its floor, if one is proved."""
    floor = certificate["lower_bound"]["columns"] if "lower_bound" in certificate else None
    original = [("original pattern", certificate["plan"]["before"]["columns"])]
    return [
        *(original if "original" in certificate else []),
        ("this pattern", certificate["pattern"]["columns"]),
        ("floor (rotation family)", floor),
    ]
