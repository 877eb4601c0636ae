"""Blind shots a second beside plain shots on Qiskit Aer, one thread each, for speed.py."""

import os
import time
from collections.abc import Callable

for variable in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"

import numpy as np  # noqa: E402
from qiskit import qasm3  # noqa: E402
from qiskit_aer import AerSimulator  # noqa: E402

import certkit  # noqa: E402
from certkit.circuit.reader import read_source  # noqa: E402
from certkit.kernel.quantum.plan import execution_plan  # noqa: E402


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


def beside_aer(rows: int, columns: int) -> tuple[float, float]:
    """The best rates, from turns in alternation."""
    certificate, aer = random_pattern(rows, columns), AerSimulator(max_parallel_threads=1)
    circuit = qasm3.loads(certkit.to_qasm3(certificate))
    certkit.run(certificate, shots=200_000 >> rows, blind=True)  # loads the fast loop
    turns = [
        (
            rate(lambda shots: certkit.run(certificate, shots=shots, blind=True)),
            rate(lambda shots: aer.run(circuit, shots=shots).result()),
        )
        for _ in range(3)
    ]
    return max(ours for ours, _ in turns), max(theirs for _, theirs in turns)
