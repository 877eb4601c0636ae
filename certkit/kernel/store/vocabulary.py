"""The words of claim lines, so that a misspelt requirement is told from one that is not met.

`requirements` looks words up in `CLAIM_NAMES`, `TERMS` and `WORDED_TERMS`.
"""

from ..quantum.targets import BUILT_IN

CLAIM_NAMES = (
    "nogo", "nogo-refuted", "floor", "cells", "ledger", "hcount", "filtration", "l2", "l2-class",
    "witness", "closure", "pattern", "soundness",
)  # fmt: skip

_TRUTH_VALUES = ("true", "false")

# The terms whose values are words, with those words. A target may also be a circuit's digest.
WORDED_TERMS = {
    "target": tuple(BUILT_IN),
    "family": ("all", "gadget", "rotation", "one-wire", "two-wire"),
    "input": ("zero", "quantum", "any"),
    "layout": ("fixed", "free", "given"),
    "modulo": ("frame", "phase"),
    "members": ("clifford", "t-context"),
    "optimal": _TRUTH_VALUES,
    "invariant": _TRUTH_VALUES,
    "deferred": _TRUTH_VALUES,
}

TERMS = (
    *WORDED_TERMS,
    "cells", "columns", "rows", "idle_rows", "added_rows", "at_least", "at_least_all", "words",
    "floor", "wires", "h", "cost", "bricks", "shots", "tests", "tolerated", "detection", "error",
    "soundness_error", "test_failure", "honest_abort", "start", "starts", "entry", "exit",
    "alphabet", "epsilon", "rounding", "reading_error", "attained",
)  # fmt: skip
