"""Choose each vertex's angle for a routed circuit, and the replaced blocks that certify it.

Between two CZs a row carries one run of one-qubit gates, with fixed Cliffords on either side. The
whole is written as Rz Rx Rz, and the run gives way to those rotations, with the Cliffords undone.
The pattern then has the same rotations as the circuit, which is what the kernel checks.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from certkit.circuit.steps import Matrix
from certkit.kernel.quantum.circuit import Circuit, Gate
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.pattern import gates_of
from certkit.kernel.quantum.replacement import Block

from ..angles.decompose import clifford, eighths, on, zxz_angles
from .pairs import placed
from .route import Route, brick_places

LAYER_COLUMNS = 4

_UNDO = {"h": "h", "s": "sdg"}


class VertexTurn(NamedTuple):
    """A phase that one vertex applies. A vertex may have several, which add up."""

    row: int
    column: int
    gates: tuple[Gate, ...]  # one rz, or the named gates for a multiple of pi/4


class _Gap(NamedTuple):
    """What a row does between two CZs: Cliffords, a run of the circuit's gates, and Cliffords."""

    before: tuple[str, ...] = ()
    run: tuple[int, ...] = ()  # indices in the circuit
    after: tuple[str, ...] = ()


def _undone(names: Sequence[str]) -> list[Gate]:
    return on(0, " ".join(_UNDO[name] for name in reversed(names)))


def _one_qubit_matrix(gates: Sequence[Gate]) -> Matrix:
    """The product of gates on one qubit. This is the hot loop, so it multiplies by hand."""
    product = np.eye(2, dtype=complex)
    for name, _, angle in gates:
        if angle is None:
            product = clifford(name) @ product
        else:
            product[1] *= complex(math.cos(radians := float(angle)), math.sin(radians))
    return product


class _Walk:
    """Follows a route through the circuit, and gives the two gaps before each CZ."""

    def __init__(self, circuit: Circuit, entry: Sequence[int], input_mode: str) -> None:
        self._gates = circuit.gates
        self._waiting: list[deque[int]] = [deque() for _ in entry]  # by qubit
        for index, gate in enumerate(circuit.gates):
            for qubit in gate.qubits:
                self._waiting[qubit].append(index)
        self.qubit_on = sorted(range(len(entry)), key=entry.__getitem__)
        # By row: the Cliffords since its last CZ. The brickwork starts in |+>, a circuit in |0>.
        self._cliffords: list[tuple[str, ...]] = [("h",) * (input_mode == "zero")] * len(entry)

    def gap(self, row: int, with_run: bool = True, is_target: bool = False) -> _Gap:
        """End a row's gap. The target of a CNOT has an H on each side of its CZ."""
        waiting, run = self._waiting[self.qubit_on[row]], []
        while with_run and waiting and len(self._gates[waiting[0]].qubits) == 1:
            run.append(waiting.popleft())
        hadamard = ("h",) * is_target
        before, self._cliffords[row] = self._cliffords[row], hadamard
        return _Gap(before, tuple(run), hadamard)

    def _next_pair_gate(self, row: int) -> Gate:
        gates = (self._gates[index] for index in self._waiting[self.qubit_on[row]])
        return next(gate for gate in gates if len(gate.qubits) == 2)

    def _pass_pair_gate(self, upper: int) -> None:
        for qubit in self.qubit_on[upper : upper + 2]:
            self._waiting[qubit].popleft()

    def before_czs(self, route: Route) -> Iterator[tuple[int, _Gap, _Gap]]:
        """For each CZ in order: its upper row, and the gaps of its two rows."""
        for upper, run, swaps, czs in route.moves:
            lower = upper + 1
            for count in range(czs):
                target: int | None = upper + count % 2  # in a plain SWAP, of three CNOTs
                if run is not None:
                    gate = self._next_pair_gate(upper)
                    is_cnot = gate.name == "cx"
                    target = upper + (self.qubit_on[lower] == gate.qubits[1]) if is_cnot else None
                above = self.gap(upper, with_run=run is not None, is_target=target == upper)
                below = self.gap(lower, with_run=run is not None, is_target=target == lower)
                yield upper, above, below
                if run is not None:
                    self._pass_pair_gate(upper)
            if swaps and run is not None:  # the run's own last gate, which only renames the rows
                self._pass_pair_gate(upper)
            if swaps:
                self.qubit_on[upper], self.qubit_on[lower] = (
                    self.qubit_on[lower],
                    self.qubit_on[upper],
                )


class Bricks:
    """The vertices' turns for a routed circuit, whose runs already have their routes' CZs."""

    def __init__(self, circuit: Circuit, route: Route, input_mode: str, tolerance: float) -> None:
        self._circuit, self._tolerance = circuit, tolerance
        self.turns: list[VertexTurn] = []
        self.blocks: list[Block] = []
        rows, walk = len(route.entry), _Walk(circuit, route.entry, input_mode)
        self._owed: list[tuple[str, ...]] = [()] * rows  # Cliffords that a row's last brick left
        czs, places = list(walk.before_czs(route)), brick_places(rows, route.moves)
        full = {(place.layer, cz[0]) for cz, place in zip(czs, places) if place.is_second}
        free = [0] * rows
        for (upper, above, below), (layer, is_second) in zip(czs, places):
            first = LAYER_COLUMNS * layer
            if is_second:  # Rz passes back through the first CZ, and on through the second
                self._fill(upper, above, first + 2)
                self._fill(upper + 1, below, first + 2)
            elif (layer, upper) in full:
                self._fill(upper, above, first)
                self._fill(upper + 1, below, first)
            else:
                self._brick_of_one_cz(upper, above, below, first)
            free[upper] = free[upper + 1] = layer + 1
        for row in range(rows):
            self._fill(row, walk.gap(row), LAYER_COLUMNS * free[row])
        self.exit = tuple(map(walk.qubit_on.index, range(rows)))
        self.columns = LAYER_COLUMNS * (max(free) + 1) + 1

    def _brick_of_one_cz(self, upper: int, above: _Gap, below: _Gap, first: int) -> None:
        """A quarter turn between the brick's two CZs makes them one, up to Cliffords."""
        self._fill(upper, above._replace(after=(*above.after, "h")), first)
        self._fill(upper + 1, below, first)
        self.turns.append(VertexTurn(upper, first + 3, (Gate("sdg", (0,)),)))
        self._owed[upper], self._owed[upper + 1] = ("h", "s"), ("s",)

    def _phase(self, radians: float) -> tuple[Gate, ...]:
        k = eighths(radians, self._tolerance)
        named: Operation = ("p", 0, k or 0)
        return (Gate("rz", (0,), repr(float(radians))),) if k is None else tuple(gates_of(named))

    def _fill(self, row: int, gap: _Gap, column: int) -> None:
        """Put a gap's Rz, Rx and Rz on three vertices of a row, from this column on."""
        before, self._owed[row] = (*self._owed[row], *gap.before), ()
        run = [self._circuit.gates[index] for index in gap.run]
        whole = clifford(" ".join(gap.after)) @ _one_qubit_matrix(run) @ clifford(" ".join(before))
        first, middle, last = map(self._phase, zxz_angles(whole, self._tolerance))
        for offset, gates in enumerate((first, middle, last)):
            self.turns.append(VertexTurn(row, column + offset, gates))
        if run:
            across = [*on(0, "h"), *middle, *on(0, "h")] if middle else []
            new = [*_undone(before), *first, *across, *last, *_undone(gap.after)]
            self.blocks.append(Block(gap.run, gap.run[0], placed(new, run[0].qubits)))
