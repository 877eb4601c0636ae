"""`failure_rate` predicts from a calibration how many of a backend's test rounds fail.

A test is a Clifford circuit that checks one parity. Carried backwards through the circuit, that
parity is a Pauli on the qubits, and each error that meets it shrinks its mean by a known factor.
The test fails with the chance (1 - mean) / 2. Errors are taken as independent, and a gate's as
depolarising.
"""

from __future__ import annotations

import numpy as np

from certkit.protocol.circuit_rounds import MOST_VERTICES, sample_tests
from certkit.protocol.plan import Public

from .calibration import Calibration
from .circuits import instructions, values_of
from .layout import Line

_SAMPLES = 2000  # of tests, which differ in the errors that they notice


def failure_rate(calibration: Calibration, line: Line, public: Public) -> float:
    """The share of tests that fail on a line of qubits."""
    rows, columns, alphabet, _ = public
    samples = max(1, min(_SAMPLES, MOST_VERTICES // (rows * columns)))
    settings, checked = sample_tests(public, samples)
    quarter_turns = np.rint(values_of(settings, alphabet).T / (np.pi / 2)) % 2 == 1
    in_parity = checked.reshape(rows * columns, samples).astype(bool)
    x, z = np.zeros((2, rows + 1, samples), bool)
    errors = [calibration.qubits[qubit] for qubit in line]
    relaxation = np.array([[each.relaxation] for each in errors])
    dephasing = np.array([[each.dephasing] for each in errors])
    mean = np.ones(samples)

    def shrink(loss: float, where: np.ndarray) -> None:
        mean[where] *= max(0, 1 - loss)

    for name, places, number in reversed(list(instructions(rows, columns))):
        a, b = places[0], places[-1]
        if name == "reset":
            shrink(2 * errors[a].reset, z[a])
            x[a] = z[a] = False
        elif name == "x":  # a wrong bit also puts a wrong X on this qubit
            in_parity[number] ^= z[a]
        elif name == "measure":
            is_last = number >= rows * (columns - 1)
            if not is_last:  # the other qubits wait
                rates = np.where(x, dephasing, z * relaxation).sum(axis=0)
                mean *= np.exp(-errors[a].mid_seconds * rates)
            shrink(2 * (errors[a].readout if is_last else errors[a].mid_readout), in_parity[number])
            z[a] ^= in_parity[number]
        elif name == "sx":
            shrink(2 * errors[a].gate, x[a] | z[a])
            x[a] ^= z[a]
        elif name == "rz":
            z[a] ^= x[a] & quarter_turns[number]
        else:
            error = calibration.couplers[line[a]].get(line[b], 0)
            shrink(4 / 3 * error, x[a] | z[a] | x[b] | z[b])
            z[a] ^= x[b]
            z[b] ^= x[a]
    return float(1 - mean.mean()) / 2
