"""Columns and times for seeded families of real-angle circuits, beside the paired baseline.

Further OpenQASM 2 files may be named. Both times are those of whole processes.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import certkit, print_header, print_row, timed
from families import FAMILIES
from qiskit import qasm2, transpile

OPTIONS = "--input", "quantum", "--alphabet", "auto", "--epsilon", "1e-3", "--json"
WALL_SIZE = 24, 30  # qubits and layers
SIZES = {
    "Givens rotations": WALL_SIZE,
    "quantum volume": (12, 12),
    "LUCJ": (16, 2),
    "Heisenberg": (16, 6),
    "Hubbard": (16, 4),
}

_BASELINE = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parent)!r})
from columns import routed_columns
from qiskit import qasm2
circuit = qasm2.load(sys.argv[1], custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
circuit.remove_final_measurements()
print(routed_columns(circuit))
"""


def measure(name: str, file: Path, output: Path) -> None:
    baseline = timed(sys.executable, "-c", _BASELINE, file)
    compiled, checked = certkit("compile", file, "-o", output, *OPTIONS), certkit("check", output)
    if compiled.exit_code or checked.exit_code:
        raise SystemExit(f"{name}: exit {compiled.exit_code}, then {checked.exit_code}")
    found, paired = json.loads(compiled.stdout), int(baseline.stdout)
    lengths = found["rows"], paired, found["columns"], f"{found['columns'] / paired:.2f}"
    print_row([name, *lengths, *(f"{run.seconds:.1f}" for run in (baseline, compiled, checked))])


def main() -> None:
    times = "baseline s", "compile s", "check s"
    print_header(["circuit", "qubits", "baseline", "certkit", "ratio", *times])
    with tempfile.TemporaryDirectory() as scratch:
        file, output = Path(scratch, "a.qasm"), Path(scratch, "a.cert.json")
        for name, family in FAMILIES.items():
            circuit = family(*SIZES.get(name, WALL_SIZE), np.random.default_rng(0))
            qasm2.dump(transpile(circuit, basis_gates=["u3", "cx"], optimization_level=0), file)
            measure(name, file, output)
        for given in map(Path, sys.argv[1:]):
            measure(given.stem, given, output)


if __name__ == "__main__":
    main()
