"""The words of claim lines, so that a misspelt requirement is told from one that is not met.

`requirements` looks words up in `CLAIM_NAMES`, `TERMS` and `WORDED_TERMS`. Each kind's own words
come from its entry in `verify.CHECKERS`.
"""

from ..quantum.targets import BUILT_IN
from ..verify import CHECKERS

CLAIM_NAMES = tuple(name for checker in CHECKERS.values() for name in checker.claims)

_TRUTH_VALUES = ("true", "false")

# The terms whose values are words, with those words. A target may also be a circuit's digest.
WORDED_TERMS = {
    "target": tuple(BUILT_IN),
    "family": ("all", "gadget", "rotation", "one-wire", "two-wire"),
    "input": ("zero", "quantum", "any"),
    "layout": ("fixed", "free", "given"),
    **{term: words for each in CHECKERS.values() for term, words in each.worded_terms.items()},
    "optimal": _TRUTH_VALUES,
    "invariant": _TRUTH_VALUES,
    "deferred": _TRUTH_VALUES,
}

TERMS = (
    *WORDED_TERMS,
    "cells", "columns", "rows", "idle_rows", "added_rows", "at_least", "at_least_all", "words",
    *dict.fromkeys(term for checker in CHECKERS.values() for term in checker.terms),
    "start", "starts", "entry", "exit", "alphabet", "epsilon", "rounding", "reading_error",
    "attained",
)  # fmt: skip
