"""The claims that a user requires among the verdicts.

`Requirement` parses one, and its `failures` compares it with the results of a check.
"""

import re
from collections.abc import Collection, Iterable
from fractions import Fraction

from ..claims import ANY, Claim, Term, spelled
from ..errors import InputError
from .format1 import former_terms
from .results import CheckResult
from .vocabulary import CLAIM_NAMES, TERMS, WORDED_TERMS

_TERM = re.compile(r"([a-z_]+)(<=|>=|=)(\S+)")
_DIGEST = re.compile(r"[0-9a-f]{8,}")
_NUMBER = re.compile(r"[0-9]{1,20}(/[1-9][0-9]{0,19}|(\.[0-9]{1,40})?(e[-+]?[0-9]{1,3})?)")

_EXPECTED = (
    "expected a claim such as 'nogo target=ccz cells>=2'; `check --claims` lists those of your "
    "certificates, and a file of claims is given as @FILE"
)


def _holds(term: Term | None, relation: str, wanted: str) -> bool:
    """Whether a claim's term stands in this relation (=, <= or >=) to the wanted value."""
    if term is None:
        return False
    found = spelled(term)
    if relation == ">=":  # "3+" stands for three or more
        found = found.removesuffix("+")
    if _NUMBER.fullmatch(found) and _NUMBER.fullmatch(wanted):
        excess = Fraction(found) - Fraction(wanted)
        return {"=": excess == 0, "<=": excess <= 0, ">=": excess >= 0}[relation]
    # A claim about starts 5,7 includes the claim about start 5.
    return relation == "=" and (found == ANY or set(wanted.split(",")) <= set(found.split(",")))


def _require_known(word: str, known: Collection[str], what: str) -> None:
    """Raise `InputError`, with a suggestion, unless the word is a known one."""
    if word in known:
        return
    from difflib import get_close_matches

    nearest = get_close_matches(word[:40], known, n=1)
    advice = f"did you mean {nearest[0]!r}?" if nearest else f"expected one of {', '.join(known)}"
    raise InputError(f"there is no {what} {word[:40]!r}; {advice}")


def _parse_term(text: str) -> tuple[str, str, str]:
    """The key, the relation and the value of a term such as "cells>=2"."""
    match = _TERM.fullmatch(text)
    if match is None or not (match[2] == "=" or _NUMBER.fullmatch(match[3])):
        raise InputError(_EXPECTED)
    key, relation, value = match.groups()
    _require_known(key, TERMS, "term")
    if key == "target" and _DIGEST.fullmatch(value):
        if len(value) != 32:
            raise InputError("a circuit's digest has 32 characters; `check --claims` prints it")
    elif key in WORDED_TERMS:
        _require_known(value, WORDED_TERMS[key], "built-in target" if key == "target" else key)
    return key, relation, value


class Requirement:
    """A claim that the user demands of some verified certificate.

    It is a claim's name, then any of its terms: "nogo target=ccz cells>=2 family=gadget". A word
    that no claim has is bad input, and its message begins with `place`.
    """

    def __init__(self, text: str, place: str = "--require") -> None:
        self.text = text
        (self._name, *terms) = text.lower().split() or [""]
        try:
            if not re.fullmatch(r"[a-z0-9_-]+", self._name):
                raise InputError(_EXPECTED)
            _require_known(self._name, CLAIM_NAMES, "claim")
            self._terms = list(map(_parse_term, terms))
        except InputError as error:
            raise InputError(f"{place} {text[:200]!r}: {error}") from None

    def _met_by(self, claim: Claim) -> bool:
        if claim.name != self._name:
            return False
        starts = [s for key, _, value in self._terms if key == "starts" for s in value.split(",")]
        terms = claim.terms_at(starts) if starts else claim.terms()
        former = former_terms(claim)
        return all(
            _holds(terms.get(key), *wanted) or _holds(former.get(key), *wanted)
            for key, *wanted in self._terms
        )

    def failures(self, results: Iterable[CheckResult]) -> list[CheckResult]:
        """Return one failure if no verified result makes this claim, and otherwise none."""
        proved = [result.meaning for result in results if result and result.meaning]
        if any(self._met_by(each) for claim in proved for each in (claim, *claim.weaker())):
            return []
        failure = CheckResult("--require", False, f"no verified certificate claims: {self.text}")
        failure.required = self.text
        return [failure]
