"""A circuit as it was read, with the accuracy and the rows that its pattern should have."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.source import Source

from .angles.alphabets import Fitting


def with_rows(source: Source, rows: int | None, where: str) -> Source:
    """Pad a source with idle rows up to `rows`, or refuse it if it needs more."""
    if rows is not None and rows < source.rows:
        raise InputError(f"{where}: it needs {source.rows} rows, and --pad allows {rows}")
    return replace(source, idle_rows=(rows or source.rows) - source.circuit.qubits)


@dataclass(frozen=True, kw_only=True)
class Task:
    """One circuit to compile. Each method of compiling brings it onto an alphabet in its own way.

    Attributes:
        read: The circuit or pattern, with its angles as they were given.
        alphabet: The number of angles, or None for the smallest that serves.
        epsilon: The total error allowed, or None for none.
        rows: The rows to pad it to, or None for its own.
        where: Its name in error messages.
    """

    read: Source
    alphabet: int | None
    epsilon: float | None
    rows: int | None
    where: str

    @cached_property
    def on_rows(self) -> Source:
        """What was read, with its idle rows."""
        return with_rows(self.read, self.rows, self.where)

    @cached_property
    def on_alphabet(self) -> Source:
        """The source for the search, which keeps the circuit's own rotations where it can."""
        fitting = Fitting(self.read, self.epsilon, self.where)
        source = fitting.source(self.alphabet or fitting.smallest())
        return with_rows(source, self.rows, self.where)
