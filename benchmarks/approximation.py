"""Compile a folder's small circuits with other angles, and measure each pattern's true error."""

import argparse
import json
import tempfile
from pathlib import Path

import numpy as np
from common import certkit, print_header, print_row
from qiskit import qasm2
from qiskit.quantum_info import Operator

from certkit import InputError, load
from certkit.circuit.reader import read_source


def matrix_of(certificate_path: Path) -> np.ndarray:
    """The unitary that the pattern implements, multiplied out in floating point."""
    pattern = load(certificate_path).pattern
    circuit = qasm2.loads(pattern.as_circuit("pattern").qasm())
    return Operator(circuit.remove_final_measurements(inplace=False)).data


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--epsilon", type=float, default=1e-3)
    arguments = parser.parse_args()
    print_header(["circuit", "qubits", "angles", "columns", "measured error", "compile s"])
    for path in sorted(arguments.folder.rglob("*.qasm")):
        try:
            circuit = read_source(path, allow_inexact=True).circuit
        except InputError:
            continue
        if circuit.qubits > 6 or not circuit.inexact_angles():
            continue
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "a.cert.json")
            run = certkit("compile", path, "-o", output, "--epsilon", arguments.epsilon, "--json")
            found = matrix_of(output)
        source = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        wanted = Operator(source.remove_final_measurements(inplace=False)).data
        phases = np.linalg.eigvals(wanted.conj().T @ found)
        error = 2 * np.sin(np.ptp(np.angle(phases / phases[0])) / 4)
        sizes = circuit.qubits, circuit.inexact_angles().total(), json.loads(run.stdout)["columns"]
        print_row([path.stem, *sizes, f"{error:.1e}", f"{run.seconds:.1f}"])


if __name__ == "__main__":
    main()
