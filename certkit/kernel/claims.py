"""What a certificate proves, as data. Its claim line and its sentence are both made from this.

A cell is eight measured columns, on any number of rows. A layout is fixed when qubit i enters and
leaves on row i. A family is the set of patterns that a lower bound covers.

Each checker returns a subclass of `Claim`. It holds a `Scope` and, if it is about a unitary, a
`Subject`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar, Literal, NamedTuple

from .quantum import angles
from .quantum.angles import NO_ROUNDING, Rounding
from .quantum.circuit import Deferral, Dropping
from .wording import counted, listed

Term = int | str | tuple[int, ...]
Terms = dict[str, Term]
Rows = tuple[int, ...]

ANY: Literal["any"] = "any"  # as a term: the claim holds for every value


def spelled(value: Term) -> str:
    """Write a term's value as it stands in a claim line."""
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value).lower()


def claim_line(name: str, terms: Mapping[str, Term]) -> str:
    """Join a claim's name and terms into one line, such as "nogo target=ccz cells=2"."""
    return " ".join([name, *(f"{key}={spelled(value)}" for key, value in terms.items())])


@dataclass(frozen=True)
class Scope:
    """The patterns that a claim speaks of. None marks what its truth does not involve."""

    family: Literal["all", "gadget", "rotation"] | None = None
    starts: int | tuple[int, ...] | Literal["any"] | None = None
    input: str | None = None
    layout: Literal["fixed", "free"] | tuple[Rows, Rows] | None = None  # or entry and exit rows
    alphabet: int | Literal["any"] = 8  # angles are multiples of 2 pi / alphabet

    def terms(self) -> Terms:
        found: dict[str, Term | None] = {
            "start" if isinstance(self.starts, int) else "starts": self.starts,
            "input": self.input,
        }
        if isinstance(self.layout, tuple):
            entry, exit_ = ("/".join(map(str, rows)) for rows in self.layout)
            found |= {"layout": "given", "entry": entry, "exit": exit_}
        else:
            found["layout"] = self.layout
        found["alphabet"] = self.alphabet
        return {key: value for key, value in found.items() if value is not None}

    @property
    def at_start(self) -> str:
        """The phrase that says in which columns of the brickwork the patterns start."""
        if isinstance(self.starts, tuple):
            return f"at start {listed(self.starts, 'or')}"
        return "at any start" if self.starts == ANY else f"at start {self.starts}"

    @property
    def placing(self) -> str:
        """The phrase that gives the input mode and the rows of the qubits."""
        if self.layout == "fixed":
            rows = "each qubit on its own row"
        elif not isinstance(self.layout, tuple):
            rows = "a free layout (a qubit may enter and leave on any row)"
        elif len(self.layout[0]) <= 8:
            entry, exit_ = map(spelled, self.layout)
            rows = f"the qubits entering on rows {entry} and leaving on rows {exit_}"
        else:
            rows = "the qubits on given rows, not all on their own"
        return f"with {self.input} input and {rows}"


class Approximation(NamedTuple):
    """The error that a certificate allows its approximation, and the bound derived for it."""

    stated: str  # the certificate's own epsilon
    bound: Fraction  # on the error of the blocks, words and rounded angles, and at most that


@dataclass(frozen=True)
class Subject:
    """The unitary that a claim is about, and how far it may be from the circuit as written."""

    key: str  # a built-in name, or the digest of a gate list
    words: str
    label: str = ""  # the user's text: never part of a sentence
    rounding: Rounding = NO_ROUNDING
    file_rounding: Rounding = NO_ROUNDING  # of a file that equals the circuit once both are rounded
    approximation: Approximation | None = None
    deferred: Deferral | None = None
    alphabet: int = 8  # that angles are rounded to
    dropped: Dropping | None = None

    def __str__(self) -> str:
        return (
            self.words.replace("the circuit", "the deferred circuit")
            if self.deferred
            else self.words
        )

    @property
    def _rounded(self) -> Fraction:
        return max(self.rounding.error, self.file_rounding.error)

    @property
    def reading(self) -> Fraction:
        """How far the stored gates may be from the program that they were read from."""
        return max(self.rounding.reading, self.file_rounding.reading)

    def as_stored(self) -> Subject:
        """Return this subject without its reading error, for a claim about the stored gates."""

        def without_reading(rounding: Rounding) -> Rounding:
            return Rounding(rounding.angles, rounding.error - rounding.reading)

        return replace(
            self,
            rounding=without_reading(self.rounding),
            file_rounding=without_reading(self.file_rounding),
        )

    @property
    def epsilon(self) -> str:
        """The error that the claim states, as a decimal. Negligible rounding counts as "0"."""
        if self.approximation is None:
            negligible = self._rounded <= Fraction(angles.TOLERANCE)
            return "0" if negligible else angles.rounded_up(self._rounded)
        stated = self.approximation.stated
        total = self.approximation.bound + self._rounded
        return stated if total <= Fraction(stated) else angles.rounded_up(total)

    def terms(self) -> Terms:
        rounding = {"rounding": angles.rounded_up(self._rounded)} if self._rounded else {}
        deferred = {"deferred": True, "added_rows": self.deferred.added} if self.deferred else {}
        return {"epsilon": self.epsilon, **rounding, **deferred}

    @property
    def origin(self) -> str:
        """The sentences on how the stored circuit differs from the program that it stands for."""
        return self._deferral + self._dropping

    @property
    def _dropping(self) -> str:
        if self.dropped is None:
            return ""
        idle, measured = counted(self.dropped.idle, "idle qubit"), self.dropped.measured
        read = f", with {counted(measured, 'measured qubit')} taken as 0" if measured else ""
        return f" The stored circuit is marked as its program after dropping {idle}{read}."

    @property
    def _deferral(self) -> str:
        if self.deferred is None:
            return ""
        added, reset = self.deferred
        zeroed = ["those rows"] if added else []
        if len(reset) > 8:
            zeroed.append(f"{len(reset)} qubits that it resets")
        elif reset:
            zeroed.append(f"qubit{'s' if len(reset) > 1 else ''} {listed(reset)}")
        return (
            " The stored circuit is marked as the deferred one of a dynamic program: every "
            f"measurement waits until the end, with {counted(added, 'added row')}."
        ) + (f" It stands for that program only from |0> on {listed(zeroed)}." if zeroed else "")

    @property
    def accuracy(self) -> str:
        return "exactly" if self.epsilon == "0" else f"within {self.epsilon} in operator norm"

    @property
    def proviso(self) -> str:
        """The clause that discloses rounded angles and a reading error, or "" if there are none."""
        places = (self.rounding, ""), (self.file_rounding, " of the given file")
        counts = [counted(each.angles, "angle") + place for each, place in places if each.angles]
        reading = self.reading
        read = (
            f", counting an error of {angles.rounded_up(reading)} in its reading" if reading else ""
        )
        if not counts:
            return read
        return (
            f", after rounding {listed(counts)} (each within {angles.TOLERANCE} of a multiple of "
            f"{angles.step_name(self.alphabet)}; total error at most "
            f"{angles.rounded_up(self._rounded)}{read})"
        )


@dataclass(frozen=True)
class Claim(ABC):
    """A statement that a certificate proves, which can be written as a line or as a sentence.

    Each kind adds its figures as fields, and words that use nothing but those fields.
    """

    name: ClassVar[str]
    scope: Scope

    @abstractmethod
    def figures(self) -> Terms:
        """Return the terms that are particular to this kind of claim."""

    @abstractmethod
    def headline(self) -> str:
        """Return the sentence's main clause. It is true when read alone, and has no full stop or
        colon.
        """

    def elaboration(self) -> str:
        """What follows the headline, from its full stop or colon on."""
        return "."

    def terms(self) -> Terms:
        """Return the keys and values of the claim line, in order."""
        family: Terms = {"family": self.scope.family} if self.scope.family else {}
        return family | self.figures() | self.scope.terms()

    def terms_at(self, starts: Collection[str]) -> Terms:
        """Return the terms that are proved if only these of the claim's start columns count."""
        return self.terms()

    def weaker(self) -> tuple[Claim, ...]:
        """Return the claims of other names that follow from this one."""
        return ()

    def line(self) -> str:
        return claim_line(self.name, self.terms())

    def sentence(self) -> str:
        return self.headline() + self.elaboration()


@dataclass(frozen=True)
class TargetClaim(Claim):
    """A claim about one unitary.

    A pattern that implements the stored gates is near the program that they were read from, so such
    a claim counts the reading's error. A bound or an exact count says nothing of a nearby unitary.
    """

    counts_reading: ClassVar[bool] = False
    subject: Subject

    def terms(self) -> Terms:
        family: Terms = {"family": self.scope.family} if self.scope.family else {}
        found = family | {"target": self.subject.key} | super().terms()
        if self.subject.reading <= Fraction(angles.TOLERANCE):  # too small for a term of its own
            return found | self.subject.terms()
        subject = self.subject if self.counts_reading else self.subject.as_stored()
        return found | subject.terms() | {"reading_error": angles.rounded_up(self.subject.reading)}

    def sentence(self) -> str:
        subject = self.subject
        if self.counts_reading or not subject.reading:
            return self.headline() + subject.proviso + self.elaboration() + subject.origin
        return (
            f"{self.headline()}, for the stored gates exactly{subject.as_stored().proviso}"
            f"{self.elaboration()} Nothing is claimed for the program that those gates were read "
            f"from, which may be up to {angles.rounded_up(subject.reading)} away.{subject.origin}"
        )


def label_of(claim: Claim | None) -> str:
    """Return the user's name for the circuit that a claim is about, or "" if there is none."""
    return claim.subject.label if isinstance(claim, TargetClaim) else ""
