"""The verdicts on files: `CheckResult` for one, `CheckResults` for many, and their `exit_code`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..claims import Claim, label_of
from ..errors import printable
from ..wording import shown_path
from .document import Json


class _Fields(NamedTuple):
    """The fields of a `CheckResult` that unpack as a tuple."""

    path: str
    verified: bool
    text: str
    claim: str = ""
    unreadable: bool = False


class CheckResult(_Fields):
    """The verdict on one file. It is false if rejected.

    Args:
        path, verified: The file, and whether it checks.
        text: The statement, or else the reason.
        claim: The line that `require` takes.
        unreadable: Marks a bad path.

    Attributes:
        verdict, label, reading: "verified" or "rejected"; the others as in `Certificate`.

    >>> certkit.check("proofs/patterns/bell.cert.json")[0].verdict
    'verified'
    """

    meaning: Claim | None = None  # no field, because programs may unpack the tuple
    reading = ""  # with a circuit to match: whether the reading of that was confirmed
    sources: tuple[str, ...] = ()  # with a folder of sources: the files that it was matched with
    required: str = ""  # of an unmet requirement: the claim that was asked for

    @staticmethod
    def of(path: str, meaning: Claim) -> CheckResult:
        """Make the result for a file that has verified and proves this claim."""
        result = CheckResult(path, True, meaning.sentence(), meaning.line())
        result.meaning = meaning
        return result

    def __bool__(self) -> bool:
        return self.verified

    @property
    def verdict(self) -> str:
        return "verified" if self.verified else "rejected"

    @property
    def label(self) -> str:
        return label_of(self.meaning)

    def __str__(self) -> str:
        label = f"  [label: {self.label}]" if self.label else ""
        notes = label + (f"  [reading: {self.reading}]" if self.reading else "")
        return printable(f"{self.verdict}  {shown_path(self.path)}: {self.text}{notes}")

    def to_json(self) -> Json:
        said: Json = {"reason": self.text}
        if self.verified:
            terms = self.meaning.terms() if self.meaning else {}
            said = {"statement": self.text, "claim": self.claim, "terms": terms}
        said |= {"reading": self.reading} if self.reading else {}
        return {"path": self.path, "verdict": self.verdict, **said, "label": self.label}


class Skipped(NamedTuple):
    """A file or folder that might hold certificates, and that a check passed over."""

    path: str
    reason: str

    def __str__(self) -> str:
        return printable(f"skipped  {shown_path(self.path)}: {self.reason}")


class CheckResults(list[CheckResult]):
    """A list of verdicts, which is true only if it is not empty and every one is verified."""

    skipped: tuple[Skipped, ...] = ()

    def __bool__(self) -> bool:
        return len(self) > 0 and all(self)

    def __add__(self, other: Any) -> Any:
        return CheckResults([*self, *other])

    def __radd__(self, other: list[CheckResult]) -> CheckResults:
        return CheckResults([*other, *self])

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return CheckResults(found) if isinstance(index, slice) else found

    def copy(self) -> CheckResults:
        return CheckResults(self)


def exit_code(results: Iterable[CheckResult]) -> int:
    """Return 2 if a path is unreadable or there is no result, else 1 if any is rejected, else 0."""

    def code(result: CheckResult) -> int:
        if result.unreadable:
            return 2
        return 0 if result.verified else 1

    return max(map(code, results), default=2)
