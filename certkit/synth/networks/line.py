"""Lay triangles of CNOTs on a line of qubits, and serve the rotations that they bring together.

The entry point is `Line`.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

from certkit.kernel.quantum.operations import Operation

from .events import Event, X, Z
from .pair_queue import PairQueue

_CROWDED = 5  # partners in a block, from which a triangle may pay


class Line:
    """Qubits on a line of rows, with the gates that have been laid on them so far.

    Between triangles each row holds one qubit, whose X and Z there stand for two letters. The
    operations are on wires, which are named after the qubits that they began with. Only the beam
    moves a wire to another row.
    """

    def __init__(self, queue: PairQueue) -> None:
        rows = len(queue.ready)
        self.queue = queue
        self.order = list(range(rows))  # the qubit on each row
        self.wires = list(range(rows))  # the wire on each row
        self.operations: list[Operation] = []  # since the last copy
        self.layers = [0] * rows  # taken on each row, if only bricks count
        self._x, self._z = [X] * rows, [Z] * rows

    def copy(self) -> Line:
        other = copy(self)
        other.queue, other.operations = self.queue.copy(), []
        other.order, other.wires = list(self.order), list(self.wires)
        other.layers, other._x, other._z = list(self.layers), list(self._x), list(self._z)
        return other

    def rearrange(self, order: Sequence[int]) -> None:
        """Put the qubits on the rows in this order, each with its wire. It adds no gate."""
        wire_of = dict(zip(self.order, self.wires))
        self.order, self.wires = list(order), [wire_of[qubit] for qubit in order]

    def _emit(self, row: int, *names: str) -> None:
        """Append one-qubit gates on a row: "h", "p" for an S, or "v" for a rotation."""
        self.operations += [(name, self.wires[row], 2 if name == "p" else 0) for name in names]

    def _cnot(self, control: int, target: int) -> None:
        self.operations.append(("cx", self.wires[control], self.wires[target]))

    def _count_brick(self, a: int, b: int) -> None:
        """Count a brick on two neighbouring rows, in the first layer that joins them."""
        layer = max(self.layers[a], self.layers[b])
        self.layers[a] = self.layers[b] = layer + (layer + min(a, b)) % 2 + 1

    def _happen(self, row: int, events: Sequence[Event]) -> None:
        """Append the gates of these events, whose Pauli is now this row's Z."""
        for event in events:
            if event.fires:
                self._emit(row, "v")
            if event.turns:
                self._emit(row, "p")

    def _make_x(self, row: int, letter: int) -> None:
        """Turn a row so that its X stands for this letter, and keep its Z."""
        qubit = self.order[row]
        if self._x[qubit] != letter:
            self._emit(row, "p")
            self._x[qubit] = letter

    def _make_z(self, row: int, letter: int) -> None:
        """Turn a row so that its Z stands for this letter."""
        qubit = self.order[row]
        if self._z[qubit] != letter:
            self._make_x(row, letter)
            self._emit(row, "h")
            self._x[qubit], self._z[qubit] = self._z[qubit], letter

    def settle(self, row: int) -> None:
        """Do all that a row's qubit can do alone, then turn it to face its next block."""
        queue, qubit = self.queue, self.order[row]
        while True:
            self._emit(row, *["v"] * queue.alone[qubit])
            queue.alone[qubit] = 0
            following = queue.next_block(qubit)
            if following is None:
                return
            if not queue.is_through(qubit):
                break
            queue.advance(qubit)
            self._make_z(row, following.letter)
        self._make_x(row, following.letter ^ (self._z[qubit] if following.pair_rotations else 0))

    def _turn(self, qubit: int, row: int) -> None:
        """Move a qubit on to its next blocks in the middle of a triangle, as far as that is
        possible.

        A row that has the only parity with this qubit in it also has the qubit's X.
        """
        queue = self.queue
        while queue.is_through(qubit) and (following := queue.next_block(qubit)):
            if following.letter == self._x[qubit] and following.pair_rotations:
                return
            queue.advance(qubit)
            if following.letter == self._x[qubit]:
                self._emit(row, "h", *["v"] * following.alone, "h")
                queue.alone[qubit] = 0
            elif following.letter != self._z[qubit]:
                self._emit(row, "h", "p", "h")
                self._z[qubit] = following.letter

    def triangle(self, rows: range) -> list[tuple[int, int]]:
        """Lay one triangle on these rows, and return the pairs of rows whose rotations it served.

        Its chains begin at the first of the rows, and reverse their order. The rows must be
        settled, and are so afterwards.
        """
        qubits, met = [self.order[row] for row in rows], []
        for done, centre in enumerate(qubits):
            if 0 < done < len(rows) - 1:
                self._turn(centre, rows[0])
            for step, partner in enumerate(qubits[done + 1 :]):
                here, there = rows[step], rows[step + 1]
                self._cnot(there, here)
                self._cnot(here, there)
                self._count_brick(here, there)
                if partner in self.queue.ready[centre]:
                    self._happen(here, self.queue.serve(centre, partner))
                    met.append((rows[done], rows[done + 1 + step]))
            self.order[rows[-1 - done]] = centre
            if done:  # the chain has carried this qubit plus the one before
                self._cnot(rows[-done], rows[-1 - done])
                self._count_brick(rows[-done], rows[-1 - done])
        for row in rows:
            self.settle(row)
        return met

    def best_order(self) -> tuple[list[int], int]:
        """Order the qubits for one triangle, and count the pair rotations that it would serve.

        It is greedy: the qubit with the most ready partners goes next.
        """
        trial, order = self.copy(), []
        queue, waiting = trial.queue, dict.fromkeys(self.order)

        def readiness(qubit: int) -> tuple[int, bool]:
            """Rank a qubit by its ready partners, and then by whether it has turned.

            A qubit can turn only just before its own chain, so one that has done so is due.
            """
            return len(queue.ready[qubit]), queue.block(qubit) is not self.queue.block(qubit)

        groups = {qubit: {qubit} for qubit in self.order}  # of those that meet
        while waiting:
            order.append(centre := max(waiting, key=readiness))
            del waiting[centre]
            for partner in sorted(queue.ready[centre] & waiting.keys()):
                queue.serve(centre, partner)
                trial._turn(partner, 0)
                if partner not in groups[centre]:
                    groups[centre] |= groups[partner]
                    groups |= dict.fromkeys(groups[partner], groups[centre])
        place = {qubit: index for index, qubit in enumerate(order)}
        order.sort(key=lambda qubit: min(map(place.__getitem__, groups[qubit])))
        return order, self.queue.left - queue.left

    def _serve_apart(self, first: int, second: int) -> None:
        """Serve the rotations on two rows with CNOTs between them, however far apart they are."""
        self._cnot(first, second)
        self._happen(second, self.queue.serve(self.order[first], self.order[second]))
        self._cnot(first, second)
        self.settle(first)
        self.settle(second)

    def leave_oldest(self) -> None:
        """Serve the circuit's next pair rotation by gates that the beam must place."""
        pairs = ((a, b) for a, partners in enumerate(self.queue.ready) for b in partners if a < b)
        oldest = min(pairs, key=lambda pair: self.queue.events(*pair)[0].position)
        self._serve_apart(*map(self.order.index, oldest))

    def leave_sparse(self) -> None:
        """Serve the pair rotations outside crowded blocks, by gates that the beam must place."""
        queue, row_of = self.queue, {qubit: row for row, qubit in enumerate(self.order)}
        waiting = list(self.order)
        for a in waiting:
            for b in sorted(queue.ready[a]):
                if (
                    max(len(queue.block(a).pair_rotations), len(queue.block(b).pair_rotations))
                    < _CROWDED
                ):
                    self._serve_apart(row_of[a], row_of[b])
                    waiting += [a, b]
                    break
