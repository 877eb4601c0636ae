"""Simulate wide, weakly entangled circuits as matrix product states, with Qiskit Aer.

`sample` draws the shots of an angle table. `tensors_of` and `outcomes_of` give a distribution.

Aer gets no limit on a bond, so it drops nothing but weights below 1e-16. It works a short stretch
at a time, and we give up when a bond has passed our limit.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from certkit.protocol import Array
from certkit.work import checkpoint, progress

from ..simulators import Draws
from .angle_tables import AngleTables, layers

Gate = tuple[tuple[int, ...], Array]  # its qubits, from the low bit; its matrix

HADAMARD = np.array([[1, 1], [1, -1]]) * 0.5**0.5


class TooEntangled(Exception):
    """Raised when a matrix product state needs a larger bond than it is allowed."""


def _canonical(sites: Any, weights: Any) -> list[Array]:
    """Convert Aer's state to right-canonical tensors of [left, bit, right], by a QR sweep.

    The squared norm of the product of the first few is then the probability of their bits.
    """
    tensors = [np.stack(site, axis=1) * weight for site, weight in zip(sites, [*weights, 1])]
    for index in range(len(tensors) - 1, 0, -1):
        rows, rest = np.linalg.qr(tensors[index].reshape(len(tensors[index]), -1).T)
        tensors[index] = rows.T.reshape(rows.shape[1], 2, -1)
        tensors[index - 1] = tensors[index - 1] @ rest.T
    return tensors


class _Evolution:
    """A matrix product state that queues gates, and has Aer apply them before bonds grow far."""

    def __init__(self, qubits: int, most_bond: int) -> None:
        from qiskit_aer import AerSimulator

        self._aer = AerSimulator(method="matrix_product_state", max_parallel_threads=1)
        self._qubits, self._most_bond = qubits, most_bond
        self._waiting: list[Gate] = []
        self._bounds = np.ones(qubits - 1)  # on the bonds, after the gates that wait
        self.state: Any = None

    def catch_up(self) -> None:
        """Apply the queued gates, and raise `TooEntangled` if a bond is past the limit."""
        from qiskit import QuantumCircuit
        from qiskit.circuit.library import UnitaryGate

        checkpoint()
        circuit = QuantumCircuit(self._qubits)
        if self.state is not None:
            circuit.set_matrix_product_state(self.state)
        for qubits, matrix in self._waiting:
            circuit.append(UnitaryGate(matrix, check_input=False), qubits)
        circuit.save_matrix_product_state("state")
        self.state, self._waiting = self._aer.run(circuit, shots=1).result().data()["state"], []
        self._bounds = np.array([len(weights) for weights in self.state[1]], float)
        if self._bounds.max(initial=1) > self._most_bond:
            raise TooEntangled

    def add(self, gate: Gate) -> None:
        """Queue a gate, and catch up if the bonds may have passed the limit."""
        crossed = slice(min(gate[0]), max(gate[0]))
        if self._bounds[crossed].max(initial=1) > self._most_bond:
            self.catch_up()
        self._bounds[crossed] *= 4
        self._waiting.append(gate)
        if (self._bounds > self._most_bond).sum() > 2:  # such gates are slow, and one may be enough
            self.catch_up()


def tensors_of(gates: Iterable[Gate], qubits: int, most_bond: int) -> list[Array]:
    """The matrix product state that these gates make from |0...0>, a tensor for each qubit."""
    evolution = _Evolution(qubits, most_bond)
    for gate in gates:
        evolution.add(gate)
    evolution.catch_up()
    return _canonical(*evolution.state)


def _branches(prefixes: Array, tensor: Array) -> tuple[Array, Array]:
    """Extend prefixes of an outcome, [prefix, left], by one more qubit's bit.

    Return the longer ones as [prefix, bit, right], and their weights as [prefix, bit].
    """
    longer = (prefixes @ tensor.reshape(len(tensor), -1)).reshape(len(prefixes), 2, -1)
    return longer, (abs(longer) ** 2).sum(axis=2)


def outcomes_of(tensors: list[Array], most: int) -> dict[int, float] | None:
    """The probability of each basis state above 1e-14, or None if there are more than `most`."""
    prefixes, states = np.ones((1, 1)), [0]
    for qubit, tensor in enumerate(tensors):
        longer, weights = _branches(prefixes, tensor)
        kept = np.nonzero(weights > 1e-14)
        if len(kept[0]) > most:
            return None
        prefixes = longer[kept]
        states = [states[prefix] | int(bit) << qubit for prefix, bit in zip(*kept)]
    return dict(zip(states, weights[kept].tolist()))


def _gates(one: AngleTables) -> Iterator[Gate]:
    yield from (((row,), HADAMARD) for row in range(one.rows) if not one.in_basis[row, 0])
    for done, layer in enumerate(layers(one)):
        progress("columns simulated", 4 * done, len(one.steps), depth=3)
        for row, (matrix,) in layer.items():
            yield (row,) if len(matrix) == 2 else (row, row + 1), matrix


def sample(one: AngleTables, shots: int, draws: Draws, most_bond: int) -> Array:
    """Draw shots of one table, as [row, shot], each row conditioned on those before it."""
    tensors = tensors_of(_gates(one), one.rows, most_bond)
    bits, uniform = np.empty((one.rows, shots), np.uint8), draws.uniform((one.rows, shots))
    prefixes, each = np.ones((shots, 1)), np.arange(shots)
    for row, tensor in enumerate(tensors):
        longer, weights = _branches(prefixes, tensor)
        bits[row] = uniform[row] * weights.sum(axis=1) >= weights[:, 0]
        prefixes = longer[each, bits[row]] / weights[each, bits[row], None] ** 0.5
    return bits
