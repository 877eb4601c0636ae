"""Measure the error of gates that are given by blocks or columns of a matrix.

These are multiplexers, diagonals, isometries and state preparations. Qiskit has only a definition
for them, which takes short cuts of up to 1e-5, so each is measured against what the gate holds. The
entry points are `distance_from_blocks` and `merging_error`.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from qiskit.circuit.library import (
    DiagonalGate,
    Isometry,
    RXGate,
    RYGate,
    RZGate,
    StatePreparation,
    UCGate,
    UCPauliRotGate,
)

from certkit.kernel.quantum.angles import own_alphabet

from ..steps import Matrix, Step, above_noise, distance, evolved
from .exact_synthesis import exact_circuit
from .qiskit_matrices import MATRIX_QUBITS, Distance, measured

# The widest prepared state that is compared with its amplitudes. Each further qubit about
# quadruples the time, since both the state and its circuit double.
_STATE_QUBITS = 14
# Qiskit merges two blocks if each entry agrees within 1e-8 and 1e-5 of its size.
_MERGED = 2e-8 + 1e-5 * 2**0.5
_ROTATIONS = {"X": RXGate, "Y": RYGate, "Z": RZGate}


def _deciding_qubits(gate: UCGate) -> list[int]:
    """List the controls that still choose a block, once Qiskit has merged those that look alike."""
    simplified, kept = gate.simp_contr
    count = gate.num_qubits
    return sorted(count - int(each) for each in kept) if simplified else list(range(1, count))


def _blocks_of(gate: Any) -> Matrix | None:
    """Return the 2x2 matrix on qubit 0 for each value of the others, or None for another gate.

    The shape is (2**(qubits - 1), 2, 2).
    """
    if isinstance(gate, DiagonalGate):
        return np.array([np.diag(pair) for pair in np.reshape(gate.params, (-1, 2))])
    if isinstance(gate, UCPauliRotGate):
        return np.array([_ROTATIONS[gate.rot_axes](angle).to_matrix() for angle in gate.params])
    if not isinstance(gate, UCGate):
        return None
    basis = np.arange(0, 1 << gate.num_qubits, 2)
    chosen = np.zeros_like(basis)
    for place, qubit in enumerate(_deciding_qubits(gate)):
        chosen |= (basis >> qubit & 1) << place
    blocks: Matrix = np.array(gate.params, complex)[chosen]
    return blocks


def _from_blocks(blocks: Matrix, states: Matrix, actual: Matrix, *, free_phases: bool) -> float:
    """Measure how far `actual` is from what the blocks make of `states`.

    Both have the shape (2**qubits, states). With `free_phases`, each row may have a phase of its
    own, for a gate that is specified only up to a diagonal.
    """
    wanted = (blocks @ states.reshape(len(blocks), 2, -1)).reshape(states.shape)
    if free_phases:
        wanted = wanted * np.exp(1j * np.angle((wanted.conj() * actual).sum(axis=1)))[:, None]
    return distance(actual, wanted)


def _columns_of(gate: Any) -> tuple[Matrix, Matrix] | None:
    """Return the inputs on which a state preparation or isometry is specified, and their images.

    Both have the shape (2**qubits, inputs). Any other gate, or one that is too wide, gives None.
    """
    if isinstance(gate, Isometry) and gate.num_qubits <= MATRIX_QUBITS:
        images = gate.params[0]
        helpers = np.kron(
            np.eye(1 << gate.num_ancillas_dirty), np.eye(1 << gate.num_ancillas_zero, 1)
        )
        return np.kron(helpers, np.eye(*images.shape)), np.kron(helpers, images)
    if not isinstance(gate, StatePreparation) or gate.num_qubits > _STATE_QUBITS:
        return None
    if len(gate.params) != 1 << gate.num_qubits or isinstance(gate.params[0], str):
        return None
    state = np.array(gate.params, complex)[:, None]
    state, zero = state / np.linalg.norm(state), np.eye(len(state), 1)
    return (state, zero) if gate._inverse else (zero, state)


def distance_from_blocks(gate: Any, steps: Sequence[Step]) -> Distance | None:
    """Measure how far the steps are from a gate's blocks or columns.

    The result is None if it has none, or is too wide.
    """
    if "_reverse" in gate.name:  # `reverse_ops` keeps the class, and replaces the definition
        return None
    if (columns := _columns_of(gate)) is not None:
        inputs, images = columns
        error = distance(evolved(inputs, steps), images)
        return Distance(seen=error, bound=above_noise(error, steps))
    if gate.num_qubits > MATRIX_QUBITS or (blocks := _blocks_of(gate)) is None:
        return None
    compare = partial(_from_blocks, blocks, free_phases=getattr(gate, "up_to_diagonal", False))
    return measured(steps, gate.num_qubits, compare)


def merging_error(gate: Any, steps: Sequence[Step]) -> float:
    """Bound how far the blocks that a multiplexer has dropped may be from those that it kept.

    Qiskit drops them when the gate is made, so they cannot be measured. Exact blocks are taken to
    have been equal.
    """
    if not isinstance(gate, UCGate):
        return 0
    dropped = gate.num_qubits - 1 - len(_deciding_qubits(gate))
    if not dropped or all(own_alphabet(s.angle) for s in steps if s.name == "rz" and s.angle):
        return 0
    exact = all(exact_circuit(block) is not None for block in gate.params)
    return 0 if exact else dropped * _MERGED
