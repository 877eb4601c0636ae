"""Track which rotations on one or two qubits may happen next. The entry point is `PairQueue`.

A qubit's events fall into blocks, in each of which they have one letter on it, and so commute. An
event is ready when each of its qubits has reached its block.
"""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field

from .events import Event


@dataclass
class CommutingBlock:
    """A run of one qubit's events that have the same Pauli letter on it, and so commute."""

    letter: int
    alone: int = 0  # rotations on this qubit only
    # By the partner, and the index of the partner's block
    pair_rotations: dict[tuple[int, int], list[Event]] = field(default_factory=dict)


class PairQueue:
    """The events that have yet to happen, in each qubit's order. `left` counts those on pairs."""

    def __init__(self, qubits: int, events: Iterable[Event]) -> None:
        self._blocks: list[list[CommutingBlock]] = [[CommutingBlock(0)] for _ in range(qubits)]
        for event in events:
            self._add(event)
        self._current = [0] * qubits
        self._unserved = [0] * qubits  # pair rotations left in each qubit's current block
        self.alone = [0] * qubits  # one-qubit rotations left in that block
        self.ready: list[set[int]] = [set() for _ in range(qubits)]  # each qubit's ready partners
        self.left = (
            sum(len(block.pair_rotations) for blocks in self._blocks for block in blocks) // 2
        )

    def _add(self, event: Event) -> None:
        for qubit, letter in event.letters.items():
            if self._blocks[qubit][-1].letter != letter:
                self._blocks[qubit].append(CommutingBlock(letter))
        if len(event.letters) == 1:
            self._blocks[min(event.letters)][-1].alone += 1
            return
        a, b = event.letters
        for qubit, partner in (a, b), (b, a):
            key = partner, len(self._blocks[partner]) - 1
            self._blocks[qubit][-1].pair_rotations.setdefault(key, []).append(event)

    def copy(self) -> PairQueue:
        other = copy(self)
        other._current = list(self._current)
        other._unserved = list(self._unserved)
        other.alone = list(self.alone)
        other.ready = [set(partners) for partners in self.ready]
        return other

    def block(self, qubit: int) -> CommutingBlock:
        """The block that a qubit has reached."""
        return self._blocks[qubit][self._current[qubit]]

    def next_block(self, qubit: int) -> CommutingBlock | None:
        blocks, index = self._blocks[qubit], self._current[qubit] + 1
        return blocks[index] if index < len(blocks) else None

    def is_through(self, qubit: int) -> bool:
        """Whether every event of the qubit's current block has happened."""
        return not self._unserved[qubit] and not self.alone[qubit]

    def advance(self, qubit: int) -> None:
        """Move a qubit on to its next block, and note the pairs that become ready."""
        self._current[qubit] += 1
        block = self.block(qubit)
        self._unserved[qubit], self.alone[qubit] = len(block.pair_rotations), block.alone
        for partner, index in block.pair_rotations:
            if self._current[partner] == index:
                self.ready[qubit].add(partner)
                self.ready[partner].add(qubit)

    def serve(self, a: int, b: int) -> list[Event]:
        """Mark a ready pair's events as done, and return them."""
        for qubit, partner in (a, b), (b, a):
            self.ready[qubit].remove(partner)
            self._unserved[qubit] -= 1
        self.left -= 1
        return self.events(a, b)

    def events(self, a: int, b: int) -> list[Event]:
        """The events that two qubits share in their current blocks."""
        return self.block(a).pair_rotations[b, self._current[b]]
