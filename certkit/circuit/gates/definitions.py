"""Find the circuit that defines a Qiskit gate.

Qiskit builds a definition once and keeps it, even if the gate's `params` change afterwards.

The entry points are `definition_of`, `rebuilt_definition` and `is_wait`.
"""

from __future__ import annotations

import copy
from contextlib import suppress
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitError, ControlledGate, Delay
from qiskit.circuit.library import PermutationGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford
from qiskit.synthesis import synth_permutation_basic

from ..expressions.parameters import parameters_in
from ..reading import NEGLIGIBLE_MISMATCH
from .library import QISKIT
from .qiskit_matrices import MATRIX_QUBITS, has_own_meaning


def is_wait(item: Any) -> bool:
    """Tell whether an instruction is Qiskit's barrier or delay, and not a gate of that name."""
    try:
        return item.name in ("barrier", "delay") and isinstance(item.operation, Barrier | Delay)
    except CircuitError:  # a Delay is built on each look, which fails for some durations
        return True


def rebuilt_definition(operation: Any) -> QuantumCircuit | None:
    """Build anew the definition of a gate of Qiskit's library, from its present parameters.

    None for any other gate, and for one whose definition `reverse_ops` has replaced.
    """
    builder = getattr(type(operation), "_define", None)
    if builder is None or not builder.__module__.startswith("qiskit.circuit.library."):
        return None
    if not operation.mutable or "_reverse" in operation.name:
        return None
    fresh = copy.copy(operation)
    fresh.definition = None
    definition = fresh.definition
    if definition is None or not set(definition.parameters) <= parameters_in(operation.params):
        return None
    return definition


def _rebuilt_control(gate: Any) -> QuantumCircuit | None:
    """Build anew the definition of a controlled standard gate with parameters, or return None.

    This is only for a gate that is too wide to compare with its matrix.
    """
    if type(gate) is not ControlledGate or gate.num_qubits <= MATRIX_QUBITS:
        return None
    known = QISKIT.get(gate.base_gate.name)
    if not known or known.build is not gate.base_gate.base_class:
        return None
    if not 0 < known.parameters == len(gate.params):
        return None
    base = known.build(*gate.params)
    return base.control(
        gate.num_ctrl_qubits, ctrl_state=gate.ctrl_state, annotated=False
    ).definition


def _of_matrix(gate: UnitaryGate) -> QuantumCircuit:
    """Have Qiskit synthesise the circuit of a UnitaryGate.

    A matrix that was typed to a few digits gets the circuit of the nearest unitary.

    Qiskit's synthesis fails on some such matrices, and magnifies the errors of others.
    """
    left, stretches, right = np.linalg.svd(gate.to_matrix())
    if abs(stretches - 1).max() <= NEGLIGIBLE_MISMATCH:
        with suppress(QiskitError):
            return UnitaryGate(gate.to_matrix(), check_input=False).definition
    return UnitaryGate(left @ right).definition


def definition_of(operation: Any) -> QuantumCircuit | None:
    """Return the circuit that defines an operation, or None if it has none.

    A gate that has a matrix, or controls another, gets one that is up to date where that is
    possible.
    """
    if isinstance(operation, Clifford):
        return operation.to_circuit()
    if isinstance(operation, PermutationGate):
        return synth_permutation_basic(operation.pattern)
    if type(operation) is UnitaryGate and operation.num_qubits <= MATRIX_QUBITS:
        return _of_matrix(operation)
    if has_own_meaning(operation):
        for rebuild in rebuilt_definition, _rebuilt_control:
            if (definition := rebuild(operation)) is not None:
                return definition
    return getattr(operation, "definition", None)
