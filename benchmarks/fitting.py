"""Fitted patterns: how often the universal length serves, and its time beside a default compile.

`--targets N` seeded circuits are fitted for each number of qubits, in turn from each kind.
"""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import certkit as command
from common import print_header, print_row
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import random_clifford, random_unitary

import certkit
from certkit.kernel.quantum.geometry import rungs

EPSILON = 1e-6


def _of_matrix(matrix) -> QuantumCircuit:
    gate = UnitaryGate(matrix)
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return transpile(circuit, basis_gates=["u3", "cx"], optimization_level=1, seed_transpiler=0)


def _clifford_t(qubits: int, rng: np.random.Generator) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    for name in rng.choice(["h", "t", "s", "cx"][: 2 + qubits], 400):
        getattr(circuit, name)(*map(int, rng.permutation(qubits)[: 1 + (name == "cx")]))
    return circuit


KINDS: dict[str, Callable[[int, np.random.Generator], QuantumCircuit]] = {
    "random unitary": lambda n, rng: _of_matrix(random_unitary(1 << n, rng)),
    "Clifford": lambda n, rng: random_clifford(n, rng).to_circuit(),
    "deep Clifford+T": _clifford_t,
    "permutation": lambda n, rng: _of_matrix(np.eye(1 << n)[rng.permutation(1 << n)]),
    "identity": lambda n, rng: QuantumCircuit(n),
}


def target(qubits: int, seed: int) -> QuantumCircuit:
    return list(KINDS.values())[seed % len(KINDS)](qubits, np.random.default_rng([qubits, seed]))


def fewest_columns(qubits: int) -> int:
    """By counting: the first gates on a row have three free angles, and a rung adds four."""
    columns, free = 1, 3 * qubits
    while free < 4**qubits - 1:
        free += 4 * len(rungs(qubits, columns))
        columns += 1
    return columns


def fits(circuit: QuantumCircuit, input_mode: str) -> bool:
    try:
        certkit.compile(circuit, input=input_mode, epsilon=EPSILON, pad="universal")
    except certkit.Unresolved:
        return False
    return True


def timed_compile(file: Path, *options: str) -> tuple[certkit.Certificate, float]:
    output = file.with_suffix(".cert.json")
    compiled = command("compile", file, "-o", output, "--epsilon", EPSILON, *options)
    return certkit.load(output), compiled.seconds + command("check", output).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, default=200, help="a fortieth of it on 5 qubits")
    parser.add_argument("--qubits", type=int, nargs="+", default=[2, 3, 4, 5])
    arguments = parser.parse_args()
    lengths = "fewest", "universal", "alphabet", "targets fitted", "default compile"
    print_header(["qubits", *lengths, "universal s", "default s"])
    for qubits in arguments.qubits:
        count = arguments.targets if qubits < 5 else arguments.targets // 40
        fitted = sum(fits(target(qubits, seed), "quantum") for seed in range(count))
        with tempfile.TemporaryDirectory() as scratch:
            qasm2.dump(target(qubits, 0), file := Path(scratch, "a.qasm"))
            universal, seconds = timed_compile(file, "--input", "quantum", "--pad", "universal")
            default, usual = timed_compile(file, "--input", "quantum", "--alphabet", "auto")
        shape = universal.pattern.columns, f"2^{universal.pattern.alphabet.bit_length() - 1}"
        counts = f"{fitted} of {count}", default.pattern.columns
        print_row(
            [qubits, fewest_columns(qubits), *shape, *counts, f"{seconds:.1f}", f"{usual:.1f}"]
        )


if __name__ == "__main__":
    main()
