"""Which events may happen next.

A qubit's events fall into eras, in each of which they have one letter on it, and so commute. An
event is ready when each of its qubits has reached its era.
"""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field

from .events import Event


@dataclass
class CommutingBlock:
    letter: int
    alone: int = 0  # rotations on this qubit only
    pair_rotations: dict[tuple[int, int], list[Event]] = field(
        default_factory=dict
    )  # by partner's era


class PairQueue:
    def __init__(self, qubits: int, events: Iterable[Event]) -> None:
        self._eras: list[list[CommutingBlock]] = [[CommutingBlock(0)] for _ in range(qubits)]
        for event in events:
            self._add(event)
        self._current = [0] * qubits
        self._unmet = [0] * qubits  # in the current era
        self.alone = [0] * qubits  # likewise
        self.ready: list[set[int]] = [set() for _ in range(qubits)]  # the partners
        self.left = sum(len(era.pair_rotations) for eras in self._eras for era in eras) // 2

    def _add(self, event: Event) -> None:
        for qubit, letter in event.letters.items():
            if self._eras[qubit][-1].letter != letter:
                self._eras[qubit].append(CommutingBlock(letter))
        if len(event.letters) == 1:
            self._eras[min(event.letters)][-1].alone += 1
            return
        a, b = event.letters
        for qubit, partner in (a, b), (b, a):
            key = partner, len(self._eras[partner]) - 1
            self._eras[qubit][-1].pair_rotations.setdefault(key, []).append(event)

    def copy(self) -> PairQueue:
        other = copy(self)
        other._current = list(self._current)
        other._unmet = list(self._unmet)
        other.alone = list(self.alone)
        other.ready = [set(partners) for partners in self.ready]
        return other

    def era(self, qubit: int) -> CommutingBlock:
        return self._eras[qubit][self._current[qubit]]

    def next_era(self, qubit: int) -> CommutingBlock | None:
        eras, index = self._eras[qubit], self._current[qubit] + 1
        return eras[index] if index < len(eras) else None

    def is_through(self, qubit: int) -> bool:
        """With its current era."""
        return not self._unmet[qubit] and not self.alone[qubit]

    def advance(self, qubit: int) -> None:
        self._current[qubit] += 1
        era = self.era(qubit)
        self._unmet[qubit], self.alone[qubit] = len(era.pair_rotations), era.alone
        for partner, index in era.pair_rotations:
            if self._current[partner] == index:
                self.ready[qubit].add(partner)
                self.ready[partner].add(qubit)

    def meet(self, a: int, b: int) -> list[Event]:
        for qubit, partner in (a, b), (b, a):
            self.ready[qubit].remove(partner)
            self._unmet[qubit] -= 1
        self.left -= 1
        return self.events(a, b)

    def events(self, a: int, b: int) -> list[Event]:
        return self.era(a).pair_rotations[b, self._current[b]]
