"""Seeded families of circuits with real angles, such as people run on hardware."""

from collections.abc import Callable
from functools import partial

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, library
from qiskit.quantum_info import random_unitary

Entangler = Callable[[np.random.Generator], list[Gate]]

ENTANGLERS: dict[str, Entangler] = {
    "one CX": lambda rng: [library.CXGate()],
    "two CX": lambda rng: [library.CXGate(), library.CXGate()],
    "cz": lambda rng: [library.CZGate()],
    "ecr": lambda rng: [library.ECRGate()],
    "crx": lambda rng: [library.CRXGate(rng.uniform(0.1, 3))],
    "xx_minus_yy": lambda rng: [library.XXMinusYYGate(*rng.uniform(0.1, 3, 2))],
    "random unitaries": lambda rng: [library.UnitaryGate(random_unitary(4, rng))],
}


def _bricks(qubits: int, layers: int) -> list[tuple[int, int]]:
    return [(q, q + 1) for layer in range(layers) for q in range(layer % 2, qubits - 1, 2)]


def wall(entangler: str, qubits: int, layers: int, rng: np.random.Generator) -> QuantumCircuit:
    """A brick wall, with a random one-qubit gate on each qubit before each entangling gate."""
    circuit = QuantumCircuit(qubits)
    for pair in _bricks(qubits, layers):
        for gate in ENTANGLERS[entangler](rng):
            for qubit in pair:
                circuit.u(*rng.uniform(0.1, 3, 3), qubit)
            circuit.append(gate, pair)
    return circuit


def givens(qubits: int, layers: int, rng: np.random.Generator) -> QuantumCircuit:
    """A wall of Givens rotations, as in a change of orbitals."""
    circuit = QuantumCircuit(qubits)
    for pair in _bricks(qubits, layers):
        circuit.append(library.XXPlusYYGate(*rng.uniform(0.1, 3, 2)), pair)
    return circuit


def quantum_volume(qubits: int, layers: int, rng: np.random.Generator) -> QuantumCircuit:
    """Layers of random two-qubit unitaries on random pairs."""
    return library.quantum_volume(qubits, layers, seed=int(rng.integers(1 << 30)))


def lucj(qubits: int, layers: int, rng: np.random.Generator) -> QuantumCircuit:
    """A local unitary cluster Jastrow ansatz: each spin's orbitals rotate, with phases between."""
    orbitals, circuit = qubits // 2, QuantumCircuit(qubits)
    for layer in range(layers + 1):
        for first in 0, orbitals:
            circuit.compose(
                givens(orbitals, orbitals, rng), range(first, first + orbitals), inplace=True
            )
        if layer < layers:
            same_spin = [(q, q + 1) for q in range(2 * orbitals - 1) if q != orbitals - 1]
            for pair in same_spin + [(q, q + orbitals) for q in range(0, orbitals, 4)]:
                circuit.cp(rng.uniform(0.1, 3), *pair)
    return circuit


def heisenberg(qubits: int, layers: int, rng: np.random.Generator) -> QuantumCircuit:
    """Trotter steps of a Heisenberg chain in a random field."""
    circuit, coupling, fields = QuantumCircuit(qubits), rng.uniform(0.1, 0.4), rng.random(qubits)
    for _ in range(layers):
        for pair in _bricks(qubits, 2):
            for gate in circuit.rxx, circuit.ryy, circuit.rzz:
                gate(coupling, *pair)
        for qubit, field in enumerate(fields):
            circuit.rz(field, qubit)
    return circuit


def hubbard(qubits: int, layers: int, rng: np.random.Generator) -> QuantumCircuit:
    """Trotter steps of a Hubbard chain, with all the sites of one spin before the other's."""
    sites, circuit = qubits // 2, QuantumCircuit(qubits)
    hopping, repulsion = rng.uniform(0.1, 0.6, 2)
    for _ in range(layers):
        for first in 0, sites:
            for a, b in _bricks(sites, 2):
                circuit.append(library.XXPlusYYGate(hopping), [first + a, first + b])
        for site in range(sites):
            circuit.cp(repulsion, site, sites + site)
    return circuit


# Each takes the qubits, the layers or steps, and a generator.
FAMILIES = {
    **{f"wall, {name}": partial(wall, name) for name in ENTANGLERS},
    "Givens rotations": givens,
    "quantum volume": quantum_volume,
    "LUCJ": lucj,
    "Heisenberg": heisenberg,
    "Hubbard": hubbard,
}
