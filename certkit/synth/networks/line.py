"""Qubits on a line of rows, and the gates that serve their events there."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

from certkit.kernel.quantum.operations import Operation

from .agenda import PairQueue
from .events import Event, X, Z

_CROWDED = 5  # partners in an era, from which a triangle may pay


class Line:
    """Between triangles each row holds one qubit, whose X and Z there stand for two letters.

    The operations are on wires, which are named after the qubits that they began with. Only the
    beam moves a wire to another row.
    """

    def __init__(self, agenda: PairQueue) -> None:
        rows = len(agenda.ready)
        self.agenda = agenda
        self.order = list(range(rows))  # the qubit on each row
        self.wires = list(range(rows))  # likewise
        self.operations: list[Operation] = []  # since the last copy
        self.layers = [0] * rows  # taken on each row, if only bricks count
        self._x, self._z = [X] * rows, [Z] * rows

    def copy(self) -> Line:
        other = copy(self)
        other.agenda, other.operations = self.agenda.copy(), []
        other.order, other.wires = list(self.order), list(self.wires)
        other.layers, other._x, other._z = list(self.layers), list(self._x), list(self._z)
        return other

    def rearrange(self, order: Sequence[int]) -> None:
        wire_of = dict(zip(self.order, self.wires))
        self.order, self.wires = list(order), [wire_of[qubit] for qubit in order]

    def _emit(self, row: int, *names: str) -> None:
        self.operations += [(name, self.wires[row], 2 if name == "p" else 0) for name in names]

    def _cnot(self, control: int, target: int) -> None:
        self.operations.append(("cx", self.wires[control], self.wires[target]))

    def _count_brick(self, a: int, b: int) -> None:
        layer = max(self.layers[a], self.layers[b])
        self.layers[a] = self.layers[b] = layer + (layer + min(a, b)) % 2 + 1

    def _happen(self, row: int, events: Sequence[Event]) -> None:
        for event in events:
            if event.fires:
                self._emit(row, "v")
            if event.turns:
                self._emit(row, "p")

    def _make_x(self, row: int, letter: int) -> None:
        qubit = self.order[row]
        if self._x[qubit] != letter:
            self._emit(row, "p")
            self._x[qubit] = letter

    def _make_z(self, row: int, letter: int) -> None:
        qubit = self.order[row]
        if self._z[qubit] != letter:
            self._make_x(row, letter)
            self._emit(row, "h")
            self._x[qubit], self._z[qubit] = self._z[qubit], letter

    def settle(self, row: int) -> None:
        """Do all that a qubit can do alone. Then choose the one axis that a triangle leaves it."""
        agenda, qubit = self.agenda, self.order[row]
        while True:
            self._emit(row, *["v"] * agenda.alone[qubit])
            agenda.alone[qubit] = 0
            following = agenda.next_era(qubit)
            if following is None:
                return
            if not agenda.is_through(qubit):
                break
            agenda.advance(qubit)
            self._make_z(row, following.letter)
        self._make_x(row, following.letter ^ (self._z[qubit] if following.pair_rotations else 0))

    def _turn(self, qubit: int, row: int) -> None:
        """A row that has the only parity with this qubit in it also has the qubit's X."""
        agenda = self.agenda
        while agenda.is_through(qubit) and (following := agenda.next_era(qubit)):
            if following.letter == self._x[qubit] and following.pair_rotations:
                return
            agenda.advance(qubit)
            if following.letter == self._x[qubit]:
                self._emit(row, "h", *["v"] * following.alone, "h")
                agenda.alone[qubit] = 0
            elif following.letter != self._z[qubit]:
                self._emit(row, "h", "p", "h")
                self._z[qubit] = following.letter

    def triangle(self, rows: range) -> list[tuple[int, int]]:
        """Chains from the first of these rows, which reverse them. Return the rows whose qubits
        met. The rows must be settled, and are so afterwards."""
        qubits, met = [self.order[row] for row in rows], []
        for done, centre in enumerate(qubits):
            if 0 < done < len(rows) - 1:
                self._turn(centre, rows[0])
            for step, partner in enumerate(qubits[done + 1 :]):
                here, there = rows[step], rows[step + 1]
                self._cnot(there, here)
                self._cnot(here, there)
                self._count_brick(here, there)
                if partner in self.agenda.ready[centre]:
                    self._happen(here, self.agenda.meet(centre, partner))
                    met.append((rows[done], rows[done + 1 + step]))
            self.order[rows[-1 - done]] = centre
            if done:  # the chain has carried this qubit plus the one before
                self._cnot(rows[-done], rows[-1 - done])
                self._count_brick(rows[-done], rows[-1 - done])
        for row in rows:
            self.settle(row)
        return met

    def best_order(self) -> tuple[list[int], int]:
        """For one triangle, with the meetings that it would serve. The readiest goes next."""
        trial, order = self.copy(), []
        agenda, waiting = trial.agenda, dict.fromkeys(self.order)

        def readiness(qubit: int) -> tuple[int, bool]:
            """A qubit can turn only just before its own chain, so one that has done so is due."""
            return len(agenda.ready[qubit]), agenda.era(qubit) is not self.agenda.era(qubit)

        groups = {qubit: {qubit} for qubit in self.order}  # of those that meet
        while waiting:
            order.append(centre := max(waiting, key=readiness))
            del waiting[centre]
            for partner in sorted(agenda.ready[centre] & waiting.keys()):
                agenda.meet(centre, partner)
                trial._turn(partner, 0)
                if partner not in groups[centre]:
                    groups[centre] |= groups[partner]
                    groups |= dict.fromkeys(groups[partner], groups[centre])
        place = {qubit: index for index, qubit in enumerate(order)}
        order.sort(key=lambda qubit: min(map(place.__getitem__, groups[qubit])))
        return order, self.agenda.left - agenda.left

    def _meet_apart(self, first: int, second: int) -> None:
        self._cnot(first, second)
        self._happen(second, self.agenda.meet(self.order[first], self.order[second]))
        self._cnot(first, second)
        self.settle(first)
        self.settle(second)

    def leave_oldest(self) -> None:
        """Serve the circuit's next meeting by gates between any rows, which the beam must place."""
        pairs = ((a, b) for a, partners in enumerate(self.agenda.ready) for b in partners if a < b)
        oldest = min(pairs, key=lambda pair: self.agenda.events(*pair)[0].position)
        self._meet_apart(*map(self.order.index, oldest))

    def leave_sparse(self) -> None:
        """The same, as far as it goes without a meeting in a crowded era."""
        agenda, row_of = self.agenda, {qubit: row for row, qubit in enumerate(self.order)}
        waiting = list(self.order)
        for a in waiting:
            for b in sorted(agenda.ready[a]):
                if (
                    max(len(agenda.era(a).pair_rotations), len(agenda.era(b).pair_rotations))
                    < _CROWDED
                ):
                    self._meet_apart(row_of[a], row_of[b])
                    waiting += [a, b]
                    break
