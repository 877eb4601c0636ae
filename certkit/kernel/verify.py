"""Check one certificate, whatever its kind. The entry point is `verify`."""

from importlib import import_module
from typing import Any

from .claims import Claim
from .errors import Rejected, Unresolved, require
from .store.document import FORMAT, Node, least_format
from .store.evidence import Evidence, Observer

# By kind: the file in kinds/, and its function. Only the one that is needed is loaded.
CHECKERS = {
    "nogo": ("nogo", "check"),
    "floor": ("floor", "check_floor"),
    "cells": ("floor", "check_cells"),
    "ledger": ("ledger", "check"),
    "hcount": ("hcount", "check_hcount"),
    "filtration": ("hcount", "check_filtration"),
    "l2": ("l2", "check_l2"),
    "l2-class": ("l2", "check_class"),
    "witness": ("witness", "check"),
    "closure": ("closure", "check"),
    "pattern": ("compiled", "check"),
    "soundness": ("soundness", "check"),
}
FOR_ALL_PATTERNS = {"nogo": ("any_angles", "check_nogo"), "cells": ("any_angles", "check_cells")}


def verify(document: Any, observer: Observer | None = None) -> Claim:
    """Return what the certificate proves, or raise Rejected."""
    root = Node(document)
    version = root["format"].integer(1, 1 << 30)
    if version > FORMAT:
        raise Rejected(f"format {version} is newer than format {FORMAT}; upgrade certkit")
    require(version >= least_format(document), f"format {version} does not have all its fields")
    checkers = FOR_ALL_PATTERNS if document.get("family") == "all" else CHECKERS
    file, function = checkers[root["kind"].choice(checkers)]
    check = getattr(import_module(f".kinds.{file}", __package__), function)
    try:
        claim: Claim = check(root, Evidence(observer))
    except Unresolved as error:
        raise Rejected(str(error)) from None
    return claim
