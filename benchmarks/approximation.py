"""Compile a folder's circuits with other angles in two ways: with Clifford+T words, and on a finer
alphabet. Compare both with the paired baseline, and measure each true error with Qiskit."""

import argparse
import json
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from columns import baseline
from common import certkit, print_header, print_row
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator

from certkit import InputError, load
from certkit.circuit.reader import read_source

MOST_MEASURED_QUBITS = 12


def matrix_of(circuit: QuantumCircuit) -> np.ndarray:
    from qiskit_aer import AerSimulator

    unitary = circuit.remove_final_measurements(inplace=False)
    if unitary.num_qubits < 8:
        return Operator(unitary).data
    simulator = AerSimulator(method="unitary")
    unitary.save_unitary()
    return np.asarray(simulator.run(unitary).result().get_unitary())


def true_error(path: Path, certificate: Path) -> float:
    """The operator-norm distance, at the best global phase."""
    pattern = load(certificate).pattern
    found = matrix_of(qasm2.loads(pattern.as_circuit("pattern").qasm()))
    wanted = matrix_of(qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS))
    phases = np.linalg.eigvals(wanted.conj().T @ found)
    return 2 * np.sin(np.ptp(np.angle(phases / phases[0])) / 4)


def has_other_angles(path: Path) -> bool:
    try:
        circuit = read_source(path, alphabet=None).circuit
    except InputError:
        return False
    return bool(circuit.inexact_angles()) and not circuit.deferred


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--epsilon", type=float, default=1e-3)
    parser.add_argument("--jobs", type=int, default=1, help="files at a time")
    parser.add_argument("--no-words", action="store_true", help="skip the slow way")
    arguments = parser.parse_args()

    def compiled(path: Path, alphabet: str) -> tuple[dict, str, float]:
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "a.cert.json")
            options = "--input", "quantum", "--epsilon", arguments.epsilon, "--alphabet", alphabet
            run = certkit("compile", path, "-o", output, "--json", *options)
            if run.exit_code or certkit("check", output, "--circuit", path).exit_code:
                raise SystemExit(f"{path}: {run.stdout}")
            fields = json.loads(run.stdout)
            if fields["rows"] > MOST_MEASURED_QUBITS:
                return fields, "", run.seconds
            if (error := true_error(path, output)) > arguments.epsilon:
                raise SystemExit(f"{path}: the error {error} is past its bound")
            return fields, f"{error:.0e}" if error > 1e-12 else "0", run.seconds

    def measure(path: Path) -> list:
        fine, error, seconds = compiled(path, "auto")
        words, word_error = ({"columns": ""}, "") if arguments.no_words else compiled(path, "8")[:2]
        tiled, bits = baseline(path)[0], fine["alphabet"].bit_length() - 1
        ratio = fine["columns"] / tiled
        sizes = fine["rows"], tiled, words["columns"], word_error, f"2^{bits}", fine["columns"]
        return [path.stem, *sizes, error, f"{ratio:.2f}", f"{seconds:.1f}"]

    names = "circuit,qubits,baseline,with words,error,auto N,columns,error,ratio,compile s"
    print_header(names.split(","))
    paths, rows = list(filter(has_other_angles, sorted(arguments.folder.rglob("*.qasm")))), []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for row in pool.map(measure, paths):
            print_row(row)
            rows.append(row)
    mean = statistics.geometric_mean(row[6] / row[2] for row in rows)
    print(f"\nThe geometric mean of the ratio over {len(rows)} files: {mean:.3f}.")
    print(f"The most columns above the baseline: {max(row[6] - row[2] for row in rows)}.")


if __name__ == "__main__":
    main()
