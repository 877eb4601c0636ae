"""Claims as format 1 spelled them. Its bundles hold these lines, and scripts require them.

The entry points are `manifest_claim` and `former_terms`.
"""

from ..claims import Claim, Terms, claim_line
from .certificate import Certificate

# By claim: the terms of its line, in order.
_KEYS: dict[str, tuple[str, ...]] = {
    "nogo": ("family", "target", "cells", "starts"),
    "nogo-refuted": ("family", "target", "cells", "starts"),
    "floor": ("family", "target", "starts", "floor"),
    "cells": ("family", "target", "starts", "cells"),
    "ledger": ("wires", "invariant"),
    "hcount": ("family", "target", "modulo", "h", "floor"),
    "filtration": ("family", "cells"),
    "l2": ("family", "target", "cost", "floor"),
    "l2-class": ("family", "members"),
    "witness": ("target", "columns", "start", "input", "layout"),
    "closure": (),
    "pattern": (
        "target",
        "columns",
        "start",
        "input",
        "layout",
        "epsilon",
        "family",
        "at_least",
        "optimal",
    ),
}


def former_terms(claim: Claim) -> Terms:
    """Return a claim's format 1 terms that are still true, but have another name now.

    In the one-wire claims, a "cell" was a pair of Hadamards.
    """
    terms = claim.terms()
    match claim.name, terms:
        case "hcount", {"h": int(hadamards)}:
            return {"family": "one-wire", "floor": (hadamards + 1) // 2}
        case "filtration", {"h": int(hadamards)}:
            return {"family": "one-wire", "cells": hadamards // 2}
        case "l2", _:
            return {"family": "two-wire", "floor": terms["bricks"]}
    return {}


def manifest_claim(certificate: Certificate) -> tuple[str, Terms]:
    """Return the claim line and terms that a format 1 manifest holds for a certificate.

    Use them only to match a manifest: their layout and epsilon can be false.
    """
    claim = certificate.meaning
    terms = claim.terms() | former_terms(claim)
    if certificate.kind == "pattern":
        terms["layout"] = certificate["options"]["layout"]
        terms["epsilon"] = certificate.get("approximation", {"epsilon": 0})["epsilon"]
    kept = {key: terms[key] for key in _KEYS[claim.name] if key in terms}
    return claim_line(claim.name, kept), kept
