"""Turn Qiskit's annotated operations into unitaries, whose modifiers apply as OpenQASM 3's do.

The entry point is `unitary_of`. `alone` wraps an operation for it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlModifier,
    InverseModifier,
    PowerModifier,
)
from qiskit.circuit.library import UnitaryGate

from ..expressions.parameters import is_free, number_of
from ..refusal import TOO_DEEP, Refusal
from ..steps import UNDER_CONTROL, Step, error_in, gates_in, is_unitary, unseen_in
from ..text import NESTING
from .definitions import definition_of
from .exact_synthesis import MOST_QUBITS
from .qiskit_matrices import MATRIX_QUBITS, after, has_own_meaning, random_states
from .unitaries import Leaf, Sequenced, Unitary

StepsOf = Callable[[Any], Sequence[Step]]  # of an instruction, compared with its matrix


def alone(operation: Any) -> Any:
    """Wrap an operation as an instruction on qubits of its own."""
    return CircuitInstruction(operation, QuantumCircuit(operation.num_qubits).qubits)


def _modified(unitary: Unitary, modifier: Any) -> Unitary:
    """Apply one of Qiskit's modifiers: an inverse, a power, or controls."""
    if isinstance(modifier, InverseModifier):
        return unitary.inverse()
    if isinstance(modifier, PowerModifier):
        return unitary.power(float(modifier.power))
    if isinstance(modifier, ControlModifier):
        places = range(modifier.num_ctrl_qubits)
        controls = [bool(modifier.ctrl_state >> place & 1) for place in places]
        return unitary.controlled(controls) if controls else unitary
    raise Refusal(f"the modifier {type(modifier).__name__} is not supported")


def _of_steps(steps: Sequence[Step], qubits: int) -> Unitary:
    """Turn steps into a `Unitary`, without their errors."""
    leaves = [
        Leaf("p", (float(step.angle),), step.qubits)
        if step.angle
        else Leaf(step.name, (), step.qubits)
        for step in gates_in(steps)
    ]
    return Unitary(qubits, leaves)


def _with_own_phase(unitary: Unitary, operation: Any) -> Unitary:
    """Correct a unitary's global phase to that of the gate's own matrix.

    A definition often leaves out a phase that the gate's matrix has.
    """
    if any(map(is_free, getattr(operation, "params", ()))) or not has_own_meaning(operation):
        return unitary
    if operation.num_qubits > MATRIX_QUBITS:
        if not unitary.leaves:
            raise Refusal(f"{operation.name} is a phase alone, and too wide to find which one")
        return unitary
    state = random_states(operation.num_qubits, 1)
    overlap = np.vdot(unitary._replace(phase=0).after(state[:, 0]), after(operation, state))
    phase = float(np.angle(overlap))
    unitary = unitary._replace(error=UNDER_CONTROL * unitary.error)
    # The definition's own phase is kept where it is right, since it has no noise.
    if abs(np.exp(1j * unitary.phase) - overlap) < 1e-10:
        return unitary
    return unitary._replace(phase=phase)


def unitary_of(item: Any, steps_of: StepsOf, depth: int = 0) -> Unitary:
    """Expand an instruction to a `Unitary`, with its exact global phase.

    `steps_of` flattens an inner instruction, which checks it and gives its error.
    """
    operation, qubits = item.operation, len(item.qubits)
    if depth > NESTING + 8:
        raise Refusal(TOO_DEEP)
    if item.is_standard_gate():
        parameters = tuple(map(number_of, item.params))
        if item.name == "global_phase":
            return Unitary(0, phase=parameters[0])
        return Unitary(qubits, [Leaf(item.name, parameters, tuple(range(qubits)))])
    if isinstance(operation, AnnotatedOperation):
        unitary = unitary_of(alone(operation.base_op), steps_of, depth + 1)
        for modifier in operation.modifiers:
            unitary = _modified(unitary, modifier)
        return unitary
    steps = steps_of(item)
    definition = definition_of(operation)
    if not is_unitary(steps):
        raise Refusal(f"{operation.name} measures or resets, so it cannot take a modifier")
    if definition is None:  # a barrier or a delay
        return Unitary(qubits)
    if isinstance(operation, UnitaryGate) and qubits <= MOST_QUBITS:  # it may have been recognised
        unitary = _of_steps(steps, qubits)
    else:
        parts = Sequenced(qubits, number_of(definition.global_phase))
        for inner in definition.data:
            wires = [definition.find_bit(bit).index for bit in inner.qubits]
            parts.add(unitary_of(inner, steps_of, depth + 1), wires)
        unitary = parts.unitary()
    error = max(unitary.error + unseen_in(steps), error_in(steps))
    return _with_own_phase(unitary._replace(error=error), operation)
