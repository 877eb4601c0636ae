"""Each claim as one line of results, and its place among the others."""

from __future__ import annotations

from typing import NamedTuple

from certkit.kernel.claims import TargetClaim, spelled
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import counted

GROUPS = (
    "For all patterns with any angles, on three rows that each keep their qubit",
    "Compiled circuits",
    "Within a family of patterns",
    "On one and two wires",
    "Tables of angles",
    "Test rounds, and lemmas",
    "Refuted: these windows are not ruled out",
)
_ALL, _COMPILED, _FAMILY, _SMALL, _TABLES, _LEMMAS, _REFUTED = range(len(GROUPS))
_FAMILIES = {
    "all": "all patterns",
    "gadget": "phase-gadget family",
    "rotation": "rotation family",
    None: "",
}

# What the paper calls each kind of result, by the claim's name and family
_IN_THE_PAPER = {
    "nogo all": "Its two-cell no-go is for the phase-gadget family. It leaves this case open.",
    "cells all": "It has the three-cell count for CCZ within the phase-gadget family only.",
    "nogo gadget": "For CCZ and two cells, this is the theorem 'Phase-gadget two-cell no-go'.",
    "cells gadget": "For CCZ, this is the corollary of its no-go and its 'Three-cell witness'.",
    "floor gadget": "The corollary 'Parity coverage' of the theorem 'Supply-Demand Floor'.",
    "hcount all": "The corollary 'Hadamard grading'.",
    "filtration all": "The enumeration behind the corollary 'Hadamard grading'.",
    "l2 all": "The corollary 'Entangling grading'.",
    "l2-class rotation": "The finite classes of the corollary 'Entangling grading'.",
    "ledger None": "On three wires, the lemma 'Necessity: the odd-support syndrome'.",
    "closure None": "The theorem 'Branch-frame closure'.",
    "soundness None": "It inherits soundness from the protocol, and gives no figure.",
}


class Result(NamedTuple):
    group: int
    rank: int  # within the group; the strongest is 0
    target: str
    bound: str
    length: str
    family: str
    verdict: str = "proved"


def in_the_paper(certificate: Certificate) -> str:
    return _IN_THE_PAPER.get(f"{certificate.meaning.name} {certificate.meaning.scope.family}", "")


def _target(certificate: Certificate) -> str:
    claim = certificate.meaning
    if not isinstance(claim, TargetClaim):
        return ""
    subject = claim.subject
    name = f"circuit {subject.key[:8]}" if len(subject.key) == 32 else str(subject)
    if "reading_error" in certificate.terms and not claim.counts_reading:
        name += ", its stored gates exactly"
    return name + (f" [label: {subject.label}]" if subject.label else "")


def _compiled(certificate: Certificate, shape: str, family: str) -> Result:
    terms, target = certificate.terms, _target(certificate)
    shape += f", {terms['layout']} layout"
    if terms["epsilon"] != "0":
        shape += f", within {terms['epsilon']}"
    if "reading_error" in terms and "at_least" in terms:
        shape += "; the bound is for the stored gates exactly"
    if terms.get("at_least_all") == terms["columns"]:
        return Result(_COMPILED, 0, target, "the shortest is", shape, _FAMILIES["all"])
    if terms["optimal"]:
        return Result(_COMPILED, 1, target, "the shortest is", shape, family)
    if "at_least" in terms:
        bound = f"needs at least {terms['at_least']} columns; possible in"
        return Result(_COMPILED, 2, target, bound, shape, family)
    return Result(_COMPILED, 3, target, "possible in", shape, "")


def _small(name: str, target: str, t: dict[str, str]) -> Result:
    one, two = "all, on one wire", "all, on two wires"
    if name == "l2":
        return Result(_SMALL, 0, target, "needs at least", counted(int(t["cost"]), "rung"), two)
    if name == "hcount":
        return Result(_SMALL, 1, target, "the fewest is", counted(int(t["h"]), "Hadamard"), one)
    if name == "l2-class":
        members = f"the {t['members']} class"
        return Result(_SMALL, 2, members, "shortest, for each member", "", _FAMILIES["rotation"])
    return Result(_SMALL, 3, "one-wire words", "counted", f"up to {t['h']} Hadamards", one)


def _lemma(name: str, t: dict[str, str]) -> Result:
    if name == "soundness":
        bound = f"at most {t['soundness_error']}, for an own error of {t['error']}"
        rounds = f"{t['shots']} shots, {t['tests']} tests, {t['tolerated']} tolerated"
        premise = f"a detection of {t['detection']}" if "detection" in t else "the twirl"
        return Result(_LEMMAS, 0, "a wrong majority", bound, rounds, "", f"proved, given {premise}")
    if name == "ledger":
        bound = f"the syndrome is {'an' if t['invariant'] == 'true' else 'no'} invariant"
        wires = counted(int(t["wires"]), "wire")
        return Result(_LEMMAS, 1, f"the ledger on {wires}", bound, "", "")
    return Result(_LEMMAS, 2, "measurement outcomes", "leave only a known Pauli frame", "", "")


def result_of(certificate: Certificate) -> Result:
    claim, target = certificate.meaning, _target(certificate)
    t = {key: spelled(value) for key, value in certificate.terms.items()}
    family, start = _FAMILIES[claim.scope.family], claim.scope.at_start
    group = _ALL if claim.scope.family == "all" else _FAMILY
    shape = f"{t.get('rows')}x{t.get('columns')} {start}"
    cells = t.get("cells", t.get("floor"))
    size = f"{t.get('columns')} columns" if cells is None else counted(int(cells), "cell")
    size += f" {start}"
    if t.get("attained", t.get("starts")) != t.get("starts"):
        size += f"; reached at {t['attained']}"
    match claim.name:
        case "nogo":
            return Result(group, 0, target, "impossible in", size, family)
        case "nogo-refuted":
            return Result(_REFUTED, 0, target, "not ruled out in", size, family, "refuted")
        case "cells":
            return Result(group, 1, target, "the fewest is", size, family)
        case "floor":
            return Result(group, 2, target, "needs at least", size, family)
        case "pattern":
            return _compiled(certificate, shape, family)
        case "witness":
            return Result(_TABLES, 0, target, "possible in", shape, "")
        case "l2" | "hcount" | "l2-class" | "filtration":
            return _small(claim.name, target, t)
    return _lemma(claim.name, t)
