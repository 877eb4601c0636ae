"""The verdict on one file, and the claims that a user requires among the verdicts."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError, printable
from .certificate import Certificate
from .document import Json
from .evidence import parse_claim

_TERM = re.compile(r"([a-z_]+)(<=|>=|=)(\S+)")
_NUMBER = re.compile(r"[0-9]{1,20}(\.[0-9]{1,40})?(e[-+]?[0-9]{1,3})?")


class CheckResult(NamedTuple):
    """`text` is the statement if verified, else the reason. `unreadable` marks a bad path."""

    path: str
    verified: bool
    text: str
    claim: str = ""
    unreadable: bool = False

    @staticmethod
    def of(path: str, certificate: Certificate) -> CheckResult:
        return CheckResult(path, True, certificate.statement, certificate.claim)

    @property
    def verdict(self) -> str:
        return "verified" if self.verified else "rejected"

    def __str__(self) -> str:
        return printable(f"{self.verdict}  {self.path}: {self.text}")

    def to_json(self) -> Json:
        said = (
            {"statement": self.text, "claim": self.claim}
            if self.verified
            else {"reason": self.text}
        )
        return {"path": self.path, "verdict": self.verdict, **said}


def exit_code(results: Iterable[CheckResult]) -> int:
    return max((2 if r.unreadable else 0 if r.verified else 1 for r in results), default=2)


def _holds(found: str | None, relation: str, wanted: str) -> bool:
    if found is None:
        return False
    if relation == "=":  # a claim about starts 5,7 includes the claim about start 5
        return set(wanted.split(",")) <= set(found.split(","))
    compare = operator.le if relation == "<=" else operator.ge
    return bool(_NUMBER.fullmatch(found)) and compare(Fraction(found), Fraction(wanted))


class Requirement:
    """A claim's name, then any of its terms: "nogo target=ccz cells>=2 family=gadget"."""

    def __init__(self, text: str) -> None:
        self.text, (self._name, *terms) = text, text.lower().split() or [""]
        matches = [_TERM.fullmatch(term) for term in terms]
        self._terms = [
            m.groups() for m in matches if m and (m[2] == "=" or _NUMBER.fullmatch(m[3]))
        ]
        if not re.fullmatch(r"[a-z0-9-]+", self._name) or len(self._terms) < len(terms):
            raise InputError(
                f"--require {text!r}: expected a claim such as 'nogo target=ccz cells>=2'; "
                "`check --claims` lists those of your certificates"
            )

    def _met_by(self, claim: str) -> bool:
        name, found = parse_claim(claim)
        return name == self._name and all(_holds(found.get(k), *rest) for k, *rest in self._terms)

    def failures(self, results: Iterable[CheckResult]) -> list[CheckResult]:
        if any(
            result.verified and result.claim and self._met_by(result.claim) for result in results
        ):
            return []
        return [CheckResult("--require", False, f"no verified certificate claims: {self.text}")]
