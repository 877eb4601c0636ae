"""Plain words around a verified claim: its family, its limits and its evidence."""

from collections.abc import Iterator
from typing import NamedTuple

from certkit.kernel.claims import Scope, spelled
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted, listed


class Explanation(NamedTuple):
    title: str
    family: str
    not_claimed: str
    evidence: str


_GADGET = (
    "Phase-gadget patterns on three wires: between bricks each wire carries a parity (an XOR) of "
    "the input bits, and every T-type angle puts a phase on one such parity."
)
_ROTATION = (
    "The rotation family: patterns whose non-Clifford angles match, one to one, the "
    "rotations of this gate list, once those that meet have been merged."
)
_NO_BOUND = "None: the claim is no lower bound."
_ONE_TABLE = "None: the claim is about this one table of angles."
_OUTSIDE_GADGET = "Nothing is said about patterns outside the phase-gadget family."
_OUTSIDE_ROTATION = (
    "A pattern could be shorter with the rotations of another gate list for the same unitary, or "
    "if it only had to prepare one state."
)
_ONE_STATE = "A pattern could be shorter if it only had to prepare one state."
_STORED_GATES = (
    "Bounds and counts are for the stored gates exactly, and not for the program that they were "
    "read from."
)
_CORES = (
    "For each window, an LRAT proof that no schedule meets a minimal set of demands, and a "
    "schedule for each demand dropped. The checker rebuilds the formula, and also enumerates the "
    "schedules."
)
_ANY_FILE = "It is not claimed that the stored gate list is that of any file."
_MATRICES = "The checker multiplies out the pattern and the target as exact matrices."
_DERIVED = "The checker derives the figures again in exact arithmetic."
_FORMS = "The checker undoes the circuit against the pattern, rotation by rotation, exactly."
_APPROXIMATION = (
    "The checker bounds the error of each replaced block, rounded angle and Clifford+T word in "
    "rationals, and adds the bounds up."
)

_EVERY_PATTERN = "All patterns on three rows, with any real angles and any Pauli frame."
_BLOCKS = (
    "For each start, a polynomial identity which shows that the three-block test fails for all "
    "angles, or a simpler obstacle: too few blocks, or a missing path of rungs. The checker "
    "derives each from the claim."
)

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

# An empty text is one that `explain` makes from the claim's scope.
_EXPLANATIONS = {
    "nogo all": ("A window that is too short for any pattern", _EVERY_PATTERN, "", _BLOCKS),
    "nogo-refuted all": ("A window that is long enough", _ONE_TABLE, "No lower bound.", _MATRICES),
    "cells all": (
        "An exact number of cells, among all patterns",
        _EVERY_PATTERN,
        "",
        f"{_BLOCKS} {_MATRICES}",
    ),
    "nogo gadget": ("A window that is too short", _GADGET, _OUTSIDE_GADGET, _CORES),
    "nogo-refuted gadget": (
        "A window that is not ruled out",
        _GADGET,
        "A schedule is not a table of angles: no pattern of this length is claimed to exist.",
        "The schedule, which the checker plays through block by block.",
    ),
    "nogo rotation": (
        "A window that is too short",
        _ROTATION,
        f"Other lengths are not covered, not even shorter ones. {_OUTSIDE_ROTATION}",
        "An LRAT proof for each start, against a formula that the checker rebuilds.",
    ),
    "nogo-refuted rotation": (
        "A window that is long enough",
        _ONE_TABLE,
        "No lower bound.",
        _FORMS,
    ),
    "floor gadget": (
        "A least number of cells",
        _GADGET,
        f"The floor need not be reachable with real angles. {_OUTSIDE_GADGET}",
        _CORES,
    ),
    "cells gadget": (
        "An exact number of cells",
        _GADGET,
        _OUTSIDE_GADGET,
        f"{_CORES} It checks the witness exactly, and reads a schedule off its angles to confirm "
        "that it lies in the family.",
    ),
    "ledger": (
        "Which phases a target must receive",
        _NO_BOUND,
        "The result holds for this number of wires, and for multiples of pi/4, only.",
        "The Smith normal form with both transforms, which the checker multiplies out; and an LRAT "
        "proof that no kernel vector is odd, or an odd one.",
    ),
    "hcount all": (
        "A least number of Hadamards",
        "All words in H and T on one wire.",
        "Nothing is said about patterns that use a second wire.",
        f"A word that attains the count, and a denominator that rules out fewer. {_DERIVED}",
    ),
    "filtration all": (
        "What one-wire words can reach",
        "All words in H and T on one wire.",
        "The enumeration stops at six Hadamards.",
        _DERIVED,
    ),
    "l2 all": (
        "A least number of rungs",
        "All patterns on two wires, with any angles.",
        "The floor counts rungs only, and need not be reachable. A pattern whose qubits change "
        "rows can be shorter.",
        _DERIVED,
    ),
    "l2-class rotation": (
        "A whole class of two-wire gates",
        _ROTATION,
        f"A gauge is work left to later columns; it is not free at the end. {_OUTSIDE_ROTATION}",
        "For each member, a witness at its floor, a shortest witness with no gauge, and an LRAT "
        "proof that refutes all shorter lengths.",
    ),
    "witness": (
        "A table of angles",
        _ONE_TABLE,
        "It is not claimed to be shortest.",
        _MATRICES,
    ),
    "closure": (
        "Random outcomes can be corrected",
        _NO_BOUND,
        "The induction over columns is a written argument; blindness is not claimed here.",
        "The tracker's rules as tables, each entry checked against exact matrices.",
    ),
    "soundness": (
        "How sure an accepted majority is",
        "All servers, with any deviation.",
        "It is not claimed that fewer rounds would not do, nor anything about the reference layout "
        "or about a circuit whose own error is higher.",
        "The checker finds the best attack's chance again, in integers that are rounded up.",
    ),
    "pattern": (
        "A compiled circuit",
        _ONE_TABLE,
        "It is not claimed to be shortest, nor that the stored gate list is that of any file.",
        _FORMS,
    ),
    "pattern rotation": (
        "A compiled circuit, with a lower bound",
        _ROTATION,
        f"{_OUTSIDE_ROTATION} {_ANY_FILE}",
        _FORMS,
    ),
}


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
    "at_least": "columns, in the family",
    "at_least_all": "columns, among all patterns with any real angles",
    "optimal": "whether this certificate proves it shortest in the family",
    "shots": "computation rounds",
    "detection": "the chance that an attacked test fails, at least; 1/2 where it is not given",
    "tolerated": "test rounds that may fail",
    "error": "the circuit's own chance of a wrong answer, at most",
    "soundness_error": "the chance that a wrong majority is accepted, at most",
    "test_failure": "the share of tests that an honest server is taken to fail",
    "honest_abort": "the chance that such a server is aborted, at most",
    "deferred": "the stored circuit stands for a dynamic one",
    "added_rows": "qubits that deferring needed; they start in |0>",
    "words": "the digest of the approximation, which decides the rotations",
}


def _outside(scope: Scope) -> str:
    """The patterns that a lower bound leaves out, whatever its family."""
    others = ["Other starts", "the other input mode", "more rows"]
    if scope.layout == "fixed":
        others.append("qubits that change rows")
    elif isinstance(scope.layout, tuple):
        others.append("qubits that enter or leave on other rows than the given ones")
    return f"{listed(others)} are not covered."


def _cone_evidence(cone: Json) -> str:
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
    terms, outside = certificate.terms, _outside(certificate.meaning.scope)
    if terms.get("at_least_all") != terms["at_least"]:
        return found._replace(not_claimed=f"{outside} {found.not_claimed}")
    return found._replace(
        family=f"All patterns on {terms['rows']} rows, with any real angles and any Pauli frame.",
        not_claimed=f"{outside} {_ONE_STATE} {_ANY_FILE}",
    )


def explain(certificate: Certificate) -> Explanation:
    """The title, family, limits and evidence of a certificate's claim."""
    name, scope = certificate.meaning.name, certificate.meaning.scope
    found = Explanation(*_EXPLANATIONS[f"{name} {scope.family}" if scope.family else name])
    found = found._replace(not_claimed=found.not_claimed or _outside(scope))
    if "lower_bound" in certificate:
        found = _with_bound(found, certificate)
    if "reading_error" in certificate.terms and scope.family and name != "nogo-refuted":
        found = found._replace(not_claimed=f"{found.not_claimed} {_STORED_GATES}")
    if "approximation" in certificate:
        found = found._replace(evidence=f"{_APPROXIMATION} {found.evidence}")
    if "detection" in certificate:
        found = found._replace(family="Attacks that the tests detect at the stated rate.")
    return found


def glossed_terms(certificate: Certificate) -> list[tuple[str, str]]:
    """Each term of the claim, and what it means if its name does not say."""
    terms = certificate.terms.items()
    return [(f"{key}={spelled(value)}", _TERMS.get(key, "")) for key, value in terms]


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
