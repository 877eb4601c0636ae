"""Compute what a Qiskit gate does apart from its definition, and how far some steps are from it.

The entry points are `after`, which applies a gate, and `distance_from_matrix`. An array of states
has the shape (2**qubits, states).
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import PauliEvolutionGate, UGate
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.synthesis import MatrixExponential, SuzukiTrotter

from ..expressions.parameters import parameters_in
from ..reading import NEGLIGIBLE_MISMATCH, SMALL_MISMATCH
from ..refusal import Refusal
from ..steps import Matrix, Step, above_noise, distance, evolved

# The widest gate that is compared with its own matrix. Each further qubit quadruples the matrix.
MATRIX_QUBITS = 10

# Work is counted as steps times entries. Past this, two random states stand for the whole matrix,
# which is faster but gives an estimate in place of the exact distance.
_WHOLE_MATRIX_WORK = 1 << 22
_MOST_WORK = 1 << 30  # for a whole matrix, once those states have shown a mismatch
HOW_TO_PROCEED = "if its definition is what you mean, pass `circuit.decompose()`"


class Distance(NamedTuple):
    """How far a gate's steps are from its meaning, in operator norm and up to a phase."""

    seen: float  # on the states that were tried
    bound: float  # on all states; infinite if a mismatch was seen and is too costly to measure


def random_states(qubits: int, count: int) -> Matrix:
    """Draw `count` random unit vectors as columns. The seed is fixed, so that readings repeat."""
    states: Matrix = np.random.default_rng(0).normal(size=(1 << qubits, count, 2)) @ [1, 1j]
    states /= np.linalg.norm(states, axis=0)
    return states


def _hamiltonian(gate: PauliEvolutionGate) -> SparsePauliOp:
    """Return an evolution gate's operator as one sum of Pauli strings."""
    parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    return SparsePauliOp.sum(
        [
            p if isinstance(p, SparsePauliOp) else SparsePauliOp.from_sparse_observable(p)
            for p in parts
        ]
    )


def require_exact_evolution(gate: PauliEvolutionGate) -> None:
    """Refuse an evolution gate whose definition may only approximate its matrix."""
    terms = _hamiltonian(gate).paulis
    x, z = terms.x.astype(np.float32), terms.z.astype(np.float32)
    commute = not any(((x @ row_z + z @ row_x) % 2).any() for row_x, row_z in zip(x, z))
    by_terms = commute and isinstance(gate.synthesis, SuzukiTrotter)
    if not by_terms and not isinstance(gate.synthesis, MatrixExponential):
        raise Refusal(
            "this PauliEvolutionGate's definition is a product formula, which only approximates "
            f"its matrix; {HOW_TO_PROCEED}. For the exact evolution, give it "
            "`synthesis=MatrixExponential()`, and compile with --epsilon"
        )


def after_evolution(gate: PauliEvolutionGate, states: Matrix) -> Matrix:
    """Apply an evolution gate that has passed `require_exact_evolution` to each column.

    Terms that commute are applied one at a time: Qiskit's own matrix takes minutes on 12 qubits.
    """
    if isinstance(gate.synthesis, MatrixExponential):
        product: Matrix = gate.to_matrix() @ states
        return product
    terms = _hamiltonian(gate)
    for pauli, weight in zip(terms.paulis, terms.coeffs):
        turn = float(gate.time) * complex(weight).real
        states = np.cos(turn) * states - 1j * np.sin(turn) * (pauli.to_matrix(sparse=True) @ states)
    return states


def has_matrix(operation: Any) -> bool:
    """Tell whether an operation can give its matrix without using its definition."""
    own = getattr(type(operation), "to_matrix", Gate.to_matrix)
    return hasattr(operation, "__array__") or own is not Gate.to_matrix


def _controls_its_base(gate: Any) -> bool:
    """Tell whether a gate is just its base gate under controls.

    Some controlled gates have helper qubits or several targets.
    """
    return (
        isinstance(gate, ControlledGate)
        and gate.base_gate is not None
        and gate.num_ctrl_qubits + gate.base_gate.num_qubits == gate.num_qubits
    )


def base_of(gate: Any) -> Any:
    """Return the gate that a controlled gate controls, or None.

    Binding a circuit's parameters reaches the base's `params`, but not its definition. `to_gate`
    lists them in the definition's order. A wrong guess here can only make a comparison fail.
    """
    base: Any = getattr(gate, "base_gate", None)
    if getattr(base, "base_class", None) is not Gate or base.definition is None:
        return base
    unbound = base.definition.parameters
    if len(unbound) != len(base.params) or set(unbound) == parameters_in(base.params):
        return base
    bound = copy.copy(base)
    bound.definition = base.definition.assign_parameters(base.params)
    return bound


def has_own_meaning(operation: Any) -> bool:
    """Tell whether a gate has a matrix or a base gate, to compare its definition with."""
    return has_matrix(operation) or _controls_its_base(operation)


def after(operation: Any, states: Matrix) -> Matrix:
    """Apply a Qiskit gate to each column of `states`, with its exact global phase."""
    if isinstance(operation, PauliEvolutionGate):
        return after_evolution(operation, states)
    if isinstance(operation, UGate) and len(operation.params) == 4:  # the base of `cu`
        *euler, phase = map(float, operation.params)
        return after(UGate(*euler), np.exp(1j * phase) * states)
    if has_matrix(operation):
        product: Matrix = np.asarray(operation.to_matrix()) @ states
        return product
    if not _controls_its_base(operation):
        return np.array([Statevector(state).evolve(operation).data for state in states.T]).T
    result = states.astype(complex)
    chosen = slice(operation.ctrl_state, None, 1 << operation.num_ctrl_qubits)
    result[chosen] = after(base_of(operation), result[chosen])
    return result


def measured(
    steps: Sequence[Step], qubits: int, compare: Callable[[Matrix, Matrix], float]
) -> Distance:
    """Measure how far the steps are from a gate, on the whole matrix or on two random states.

    `compare` takes some states and what the steps make of them, and returns the distance. A large
    gate is tried on random states first, and in whole only if they show a small mismatch.
    """
    size = 1 << qubits
    work = (len(steps) + size) * size * size
    if work > _WHOLE_MATRIX_WORK:
        states = random_states(qubits, 2)
        seen = compare(states, evolved(states, steps))
        # A random state finds about 1 / sqrt(size) of an error in any one direction.
        estimate = 2 * size**0.5 * above_noise(seen, steps)
        if estimate <= NEGLIGIBLE_MISMATCH or work > _MOST_WORK or not seen <= SMALL_MISMATCH:
            return Distance(seen=seen, bound=estimate if seen <= NEGLIGIBLE_MISMATCH else np.inf)
    states = np.eye(size)
    seen = compare(states, evolved(states, steps))
    return Distance(seen=seen, bound=above_noise(seen, steps))


def distance_from_matrix(operation: Any, steps: Sequence[Step]) -> Distance | None:
    """Measure how far the steps are from the gate's own matrix.

    The result is None if the gate is too wide, or has no meaning but its definition.
    """
    if operation.num_qubits > MATRIX_QUBITS or not has_own_meaning(operation):
        return None

    def compare(states: Matrix, actual: Matrix) -> float:
        return distance(actual, after(operation, states))

    return measured(steps, operation.num_qubits, compare)
