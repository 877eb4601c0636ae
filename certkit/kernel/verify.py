"""Check one certificate, whatever its kind. The entry point is `verify`.

`CHECKERS` is the one table of the kinds. `required_format` gives the format to write one in.
"""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

from .claims import Claim
from .errors import Rejected, Unresolved, require
from .store.document import FORMAT, Json, Node, least_format
from .store.evidence import Evidence, Observer


class Checker(NamedTuple):
    """Where one kind of certificate is checked, and the words that its claims use."""

    file: str  # in kinds/; only the one that is needed is loaded
    function: str
    claims: tuple[str, ...]  # the names of the claims that the function can return
    terms: tuple[str, ...] = ()  # its own, beyond the shared ones in store/vocabulary.py
    worded_terms: Mapping[str, tuple[str, ...]] = {}  # its own terms whose values are these words
    since_format: int = 1  # the first format that has this kind


CHECKERS = {
    "nogo": Checker("nogo", "check", claims=("nogo", "nogo-refuted")),
    "floor": Checker("floor", "check_floor", claims=("floor",), terms=("floor",)),
    "cells": Checker("floor", "check_cells", claims=("cells",)),
    "ledger": Checker("ledger", "check", claims=("ledger",), terms=("wires",)),
    "hcount": Checker(
        "hcount",
        "check_hcount",
        claims=("hcount",),
        terms=("h",),
        worded_terms={"modulo": ("frame", "phase")},
    ),
    "filtration": Checker("hcount", "check_filtration", claims=("filtration",), terms=("h",)),
    "l2": Checker("l2", "check_l2", claims=("l2",), terms=("cost", "bricks")),
    "l2-class": Checker(
        "l2",
        "check_class",
        claims=("l2-class",),
        worded_terms={"members": ("clifford", "t-context")},
    ),
    "witness": Checker("witness", "check", claims=("witness",)),
    "closure": Checker("closure", "check", claims=("closure",)),
    "pattern": Checker(
        "compiled",
        "check",
        claims=("pattern", "state"),
        worded_terms={"fit": ("unitary", "state")},
    ),
    "soundness": Checker(
        "soundness",
        "check",
        claims=("soundness",),
        terms=(
            "shots",
            "tests",
            "tolerated",
            "detection",
            "error",
            "soundness_error",
            "test_failure",
            "honest_abort",
        ),
        since_format=2,
    ),
}
# A certificate whose "family" field is "all" has one of these kinds, and these checkers.
FOR_ALL_PATTERNS = {
    "nogo": CHECKERS["nogo"]._replace(file="any_angles", function="check_nogo"),
    "cells": CHECKERS["cells"]._replace(file="any_angles", function="check_cells"),
}


def checker_of(root: Node) -> Checker:
    """Look up the checker of a certificate, or raise Rejected if its kind is unknown."""
    checkers = FOR_ALL_PATTERNS if root.value.get("family") == "all" else CHECKERS
    return checkers[root["kind"].choice(checkers)]


def required_format(document: Json) -> int:
    """Return the oldest format number that has both a document's kind and all of its fields."""
    kind = document.get("kind")
    is_known = isinstance(kind, str) and kind in CHECKERS
    return max(least_format(document), CHECKERS[str(kind)].since_format if is_known else 1)


def verify(document: Any, observer: Observer | None = None) -> Claim:
    """Return what the certificate proves, or raise Rejected."""
    root = Node(document)
    version = root["format"].integer(1, 1 << 30)
    if version > FORMAT:
        raise Rejected(f"format {version} is newer than format {FORMAT}; upgrade certkit")
    require(version >= required_format(document), f"format {version} does not have all its fields")
    checker = checker_of(root)
    check = getattr(import_module(f".kinds.{checker.file}", __package__), checker.function)
    try:
        claim: Claim = check(root, Evidence(observer))
    except Unresolved as error:
        raise Rejected(str(error)) from None
    return claim
