"""Compile a folder of circuits, and compare the columns with the paired baseline's in the same run.

The paired baseline routes onto a line with Qiskit (level 3, the best of five seeds, any placement),
and gives each CX the earliest brick that is free. Two CX in a row on one pair share a brick, and
one-qubit gates count as free.
"""

import argparse
import json
import math
import multiprocessing
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

from common import certkit, print_header, print_row


def routed_columns(circuit) -> int:
    from qiskit import transpile
    from qiskit.transpiler import CouplingMap

    lengths = []
    line = CouplingMap.from_line(circuit.num_qubits)
    for seed in range(5):
        options = {"basis_gates": ["u", "cx"], "optimization_level": 3, "seed_transpiler": seed}
        routed = transpile(circuit, coupling_map=line, **options)
        first_free: dict[int, int] = {}
        has_room: set[tuple[int, int]] = set()  # the upper rows and layers of bricks with one CX
        for item in (item for item in routed.data if item.name == "cx"):
            upper = min(routed.find_bit(qubit).index for qubit in item.qubits)
            earliest = max(first_free.get(upper, 0), first_free.get(upper + 1, 0))
            if (upper, earliest - 1) in has_room:
                has_room.remove((upper, earliest - 1))
                continue
            layer = earliest if earliest % 2 == upper % 2 else earliest + 1
            first_free |= {upper: layer + 1, upper + 1: layer + 1}
            has_room.add((upper, layer))
        lengths.append(4 * max(first_free.values(), default=1) + 1)
    return min(lengths)


def baseline(path: Path) -> tuple[int, int, float]:
    """Its columns, the circuit's T gates before merging, and the seconds taken."""
    from qiskit import qasm2

    from certkit.circuit.reader import read_source

    began = time.perf_counter()
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    circuit.data = [item for item in circuit.data if item.name not in ("measure", "barrier")]
    columns = routed_columns(circuit)
    seconds = time.perf_counter() - began
    operations = read_source(path, alphabet=None).circuit.operations({})
    t_gates = sum(name == "p" and k % 2 for name, _, k in operations)
    return columns, t_gates, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--effort", default="default")
    parser.add_argument("--most-qubits", type=int, default=10**6)
    parser.add_argument("--jobs", type=int, default=1, help="files at a time")
    arguments = parser.parse_args()
    # The baseline is timed, so it must not share this process's interpreter lock.
    helpers = ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn"))

    def measure(path: Path) -> tuple[object, ...] | None:
        if helpers.submit(qubits_of, path).result() > arguments.most_qubits:
            return None
        with tempfile.TemporaryDirectory() as scratch:
            output, options = Path(scratch, "a.cert.json"), ("--effort", arguments.effort, "--json")
            compiled = certkit("compile", path, "-o", output, "--input", "quantum", *options)
            checked = certkit("check", output)
        if compiled.exit_code or checked.exit_code:
            raise SystemExit(f"{path}: exit {compiled.exit_code}, then {checked.exit_code}")
        return (
            path,
            json.loads(compiled.stdout),
            compiled,
            checked,
            *helpers.submit(baseline, path).result(),
        )

    names = "circuit,qubits,T,baseline,certkit,ratio,baseline s,compile s,check s,MB"
    print_header(names.split(","))
    ratios: dict[str, list[float]] = {"up to 20 qubits": [], "wider": []}
    excess = -math.inf
    with helpers, ThreadPoolExecutor(arguments.jobs) as pool:
        for row in filter(None, pool.map(measure, sorted(arguments.folder.rglob("*.qasm")))):
            path, fields, compiled, checked, columns, t_gates, seconds = row
            ratio, excess = fields["columns"] / columns, max(excess, fields["columns"] - columns)
            if t_gates:
                ratios["wider" if fields["rows"] > 20 else "up to 20 qubits"].append(ratio)
            sizes = fields["rows"], t_gates, columns, fields["columns"], f"{ratio:.2f}"
            times = (f"{each:.1f}" for each in (seconds, compiled.seconds, checked.seconds))
            print_row([path.stem, *sizes, *times, compiled.megabytes])
    print()
    for name, values in ratios.items():
        if values:
            mean = statistics.geometric_mean(values)
            print(f"With T gates, {name}: geometric mean {mean:.3f} over {len(values)} files.")
    print(f"The most columns above the baseline: {excess}.")


def qubits_of(path: Path) -> float:
    """Infinite for a file that is not a unitary Clifford+T circuit, which the table leaves out."""
    from certkit import InputError
    from certkit.circuit.reader import read_source

    try:
        circuit = read_source(path).circuit
        return math.inf if circuit.deferred else circuit.qubits
    except InputError:
        return math.inf


if __name__ == "__main__":
    main()
