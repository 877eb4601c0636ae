"""Blind shots a second beside plain shots on Qiskit Aer and graphix, one thread each."""

import os
import time
from collections.abc import Callable

for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"

import numpy as np  # noqa: E402
from common import print_header, print_row  # noqa: E402
from qiskit import qasm3  # noqa: E402
from qiskit_aer import AerSimulator  # noqa: E402

import certkit  # noqa: E402
from certkit.circuit.reader import read_source  # noqa: E402
from certkit.kernel.kinds.compiled import execution_plan  # noqa: E402


def random_pattern(rows: int, columns: int) -> certkit.Certificate:
    """A certificate for random angles as they stand, so that the size is exact."""
    angles = np.random.default_rng(0).integers(0, 8, (rows, columns - 1)).tolist()
    source = read_source({"angles": angles, "input": "zero"})
    options = {"layout": "fixed", "effort": "fast", "pad": None, "budget": None, "finished": True}
    fields = {"options": options, "plan": execution_plan(source, source.original, False)}
    fields |= {"pattern": source.original.to_json(), **source.to_json()}
    return certkit.Certificate({"format": 1, "kind": "pattern", **fields})


def rate(run: Callable[[int], object]) -> float:
    """After a warm-up, double the shots until one call takes two seconds."""
    shots = 4
    run(1)
    while True:
        began = time.perf_counter()
        run(shots)
        if (seconds := time.perf_counter() - began) > 2:
            return shots / seconds
        shots *= 2


def compare(rows: int, columns: int) -> None:
    certificate = random_pattern(rows, columns)
    circuit, pattern = qasm3.loads(certkit.to_qasm3(certificate)), certkit.to_graphix(certificate)
    aer, rng = AerSimulator(max_parallel_threads=1), np.random.default_rng(0)
    ours = rate(lambda shots: certkit.run(certificate, shots=shots, blind=True))
    peers = [
        rate(lambda shots: aer.run(circuit, shots=shots).result()),
        rate(lambda shots: [pattern.simulate(rng=rng) for _ in range(shots)]),
    ]
    cells = [cell for peer in peers for cell in (f"{peer:,.1f}", f"{ours / peer:,.0f}")]
    print_row([f"{rows}x{columns}", f"{ours:,.0f}", *cells])


if __name__ == "__main__":
    print_header(["pattern", "certkit, blind", "Aer, plain", "ratio", "graphix, plain", "ratio"])
    for size in ((3, 98), (8, 101), (3, 980)):
        compare(*size)
