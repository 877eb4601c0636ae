"""The record that says how one kind of claim is worded, listed and exported.

A claim that `kernel/kinds/NAME.py` checks has its `ClaimRecord` in the tuple `RECORDS` of
`prove/NAME.py`, beside its prover. `show`, `prove`, the report and the exports all look it up with
`record_of`; `all_records` lists them. Since `show` imports those modules, they import NumPy, SymPy
and SciPy only inside functions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from importlib import import_module
from typing import Any, NamedTuple

from certkit.facts import Fact
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.verify import CHECKERS, FOR_ALL_PATTERNS, checker_of


class Explanation(NamedTuple):
    """The paragraphs that `show` and the report put around the kernel's sentence."""

    title: str
    family: str  # the patterns covered; the report omits a text that opens with "None:"
    not_claimed: str  # if empty, `explain` words it from the claim's scope
    evidence: str


class Summary(NamedTuple):
    """What `prove` prints: the headline after "proved: " or "refuted: ", and the facts below it."""

    headline: str
    facts: list[Fact]


class NamedClaim(NamedTuple):
    """A certificate together with the names by which a summary calls its target."""

    certificate: Certificate
    words: str  # for a sentence: "CCZ", or the user's file
    argument: str  # for a command: "ccz", or the user's file

    def number(self, term: str) -> int:
        return term_number(self.certificate, term)


class Group(IntEnum):
    """The parts of the report's table of results, in their order."""

    ALL_PATTERNS = 0
    COMPILED = 1
    ONE_FAMILY = 2
    SMALL_GATES = 3
    WITNESSES = 4
    LEMMAS = 5
    REFUTED = 6


class Result(NamedTuple):
    """One row of the report's table.

    A short sentence, such as "CCZ does not fit in 2 cells", and the conditions that it needs.
    """

    group: Group
    rank: int  # within the group; the strongest is 0
    target: str
    verb: str
    length: str  # or whatever else ends the sentence
    conditions: list[Fact]

    @property
    def sentence(self) -> str:
        first_word = self.target.split()[0]
        # A gate's name, such as iSWAP, keeps its own capitals.
        initial = self.target[0].upper() if first_word.islower() else self.target[0]
        return f"{initial}{self.target[1:]} {self.verb} {self.length}."


class StoredProofs(NamedTuple):
    """The certificates of one claim that `prove all` writes, and `proofs/` holds."""

    function: str  # the public function that proves them, such as "prove_nogo"
    arguments: Mapping[str, Mapping[str, Any]]  # its keyword arguments, by the file's stem
    place: int = 100  # lower ones are proved and listed first, so the slowest has 0


@dataclass(frozen=True, kw_only=True)
class ClaimRecord:
    """All that the code outside the kernel knows about one claim in one family of patterns.

    Attributes:
        name, family: The claim's name and its scope's family, as the kernel gives them.
        explanation: The paragraphs of `show` and of the claim's section in the report.
        summary: Words what `prove` prints. None for a claim that no `prove` command makes.
        result: Words the claim's row in the report's table.
        figures: Picks the fields that `prove --json` adds to the verdict.
        refine: Adapts the explanation to what one certificate holds.
        terms: What the claim's own terms mean, where their names do not say.
        in_the_paper: A sentence on the paper's counterpart of the claim.
        scripts: Yields the name and text of each SMT-LIB script that the exports hold.
        stored: The certificates that `prove all` writes.
    """

    name: str
    family: str | None = None
    explanation: Explanation
    summary: Callable[[NamedClaim], Summary] | None
    result: Callable[[Certificate], Result]
    figures: Callable[[Certificate], Json] | None = None
    refine: Callable[[Explanation, Certificate], Explanation] | None = None
    terms: Mapping[str, str] = field(default_factory=dict)
    in_the_paper: str = ""
    scripts: Callable[[Certificate], Iterator[tuple[str, str]]] | None = None
    stored: StoredProofs | None = None


def term_number(certificate: Certificate, term: str) -> int:
    return int(str(certificate.terms[term]))


def stored_fields(*names: str) -> Callable[[Certificate], Json]:
    """Make a record's `figures`: those of the named fields that a certificate has."""
    return lambda certificate: {name: certificate[name] for name in names if name in certificate}


def _records_in(file: str) -> Sequence[ClaimRecord]:
    records: Sequence[ClaimRecord] = import_module(f".{file}", __package__).RECORDS
    return records


def all_records() -> list[ClaimRecord]:
    """List the records of every kind of certificate that the kernel checks."""
    checkers = [*CHECKERS.values(), *FOR_ALL_PATTERNS.values()]
    files = dict.fromkeys(checker.file for checker in checkers)
    return [record for file in files for record in _records_in(file)]


def record_of(certificate: Certificate) -> ClaimRecord:
    """Find the record of a certificate's claim, or raise LookupError."""
    file = checker_of(certificate.root).file
    name, family = certificate.meaning.name, certificate.meaning.scope.family
    for record in _records_in(file):
        if (record.name, record.family) == (name, family):
            return record
    raise LookupError(f"prove/{file}.py has no record of the claim {name!r} with family {family}")
