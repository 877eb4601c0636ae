"""`Accuracy.task` reads a user's circuit for compiling, with its alphabet, error and rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from certkit.circuit.reader import place_of, read_source
from certkit.circuit.reading import NEGLIGIBLE_MISMATCH, SMALL_MISMATCH
from certkit.circuit.targets import built_in_or
from certkit.circuit.text import rereadable
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.operations import TURN
from certkit.kernel.quantum.source import Source
from certkit.synth.angles.alphabets import Fitting, parse_alphabet
from certkit.synth.task import Task

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable


class Accuracy(NamedTuple):
    """The options that decide how a circuit is read: its alphabet, its error, its idle qubits."""

    alphabet: int | str | None  # None: that of an original pattern, or else 8
    epsilon: float | None
    drop_idle: bool = False

    def for_fit(self) -> Accuracy:
        """The same with a fit's default alphabet, "auto". A fit is never exact."""
        if self.epsilon is None:
            raise InputError("a fit is never exact, so --fit and --pad universal need --epsilon")
        return self._replace(alphabet="auto" if self.alphabet is None else self.alphabet)

    def _named(self, default: int) -> int | None:
        """The alphabet that the user named, `default` if they named none, or None for "auto"."""
        return default if self.alphabet is None else parse_alphabet(self.alphabet)

    def read(self, circuit: Readable, **choices: Any) -> Source:
        """Read a circuit, and refuse angles off the alphabet unless there is an epsilon.

        That is done here because only the reader can give the line of such an angle.
        """
        allowed = self._named(8) or TURN
        alphabet = allowed if self.epsilon is None else None
        choices |= {"alphabet": alphabet, "keep_circuit": True, "drop_idle": self.drop_idle}
        if self.epsilon is not None:
            choices["mismatch"] = min(SMALL_MISMATCH, max(NEGLIGIBLE_MISMATCH, float(self.epsilon)))
        circuit = rereadable(built_in_or(circuit))
        source = read_source(circuit, finest=allowed, **choices)
        if allowed == TURN and source.circuit.deferred and "tape" not in choices:
            # A program that can stay in Clifford+T does, since "auto" is the least alphabet.
            coarse = read_source(circuit, **choices)
            return source if coarse.circuit.inexact_angles() else coarse
        return source

    def fitting(self, source: Source, where: str) -> Fitting:
        return Fitting(source, None if self.epsilon is None else float(self.epsilon), where)

    def fitted(self, sources: Sequence[Source], places: Sequence[str]) -> list[Source]:
        """Put the sources on one alphabet, approximating within epsilon where needed."""
        fittings = list(map(self.fitting, sources, places))
        alphabet = self._named(max(source.alphabet for source in sources))
        alphabet = alphabet or max(fitting.smallest() for fitting in fittings)
        return [fitting.source(alphabet) for fitting in fittings]

    def task(self, circuit: Readable, rows: int | None = None, **choices: Any) -> Task:
        """Read one circuit, to be compiled on so many rows."""
        read = self.read(circuit, **choices)
        return Task(
            read=read,
            alphabet=self._named(read.alphabet),
            epsilon=None if self.epsilon is None else float(self.epsilon),
            rows=rows,
            where=place_of(circuit),
        )
