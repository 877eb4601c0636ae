"""Secrets that were given one shape look the same to a server, in every way to run them."""

import random
import re
from functools import cache

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.primitives import BaseSamplerV2
from support import EXAMPLES, PROOFS, seeds

import certkit


def secret_circuit(rng, qubits, tilt):
    """Its likeliest answer has a chance of cos(tilt / 2)^2."""
    circuit = QuantumCircuit(qubits)
    circuit.ry(tilt, rng.randrange(qubits))
    for _ in range(rng.randrange(1, 4)):
        circuit.x(rng.randrange(qubits))
        circuit.cx(*rng.sample(range(qubits), 2))
    return circuit


@cache
def pair(declared, seed):
    """They differ in their gates and own error, and in whether the pattern is exact."""
    rng, options = random.Random(seed), {"epsilon": 1e-2, "effort": "fast"}
    tilt = rng.uniform(0.2, 0.9)
    circuits = secret_circuit(rng, 2, 0), secret_circuit(rng, 3, tilt)
    if declared == "padding":
        return certkit.compile(circuits, alphabet=1024, pad=f"3x{33 + seed}", **options)
    if declared == "batch":
        return certkit.compile_alike(circuits, alphabet="auto", **options)
    angles, circuit = ParameterVector("a", 2), secret_circuit(rng, 2, 0)
    circuit.ry(angles[0], 0)
    circuit.rzz(angles[1], 0, 1)
    template = certkit.compile_template(circuit, pad=("3x21", None)[seed % 2], **options)
    return template.bind([0, 0]), template.bind([tilt, rng.random()])


class Watcher(certkit.Server):
    def __init__(self):
        self.seen = []

    def begin(self, rows, columns, rounds, rng):
        self.seen.append((rows, columns, self.alphabet, rounds))

    def offset(self, column, delta):
        self.seen.append((column, delta.shape, delta.dtype))


class Idle(BaseSamplerV2):
    """Notes its first job, and stops the run."""

    def run(self, pubs, *, shots=None):
        ((circuit, values),) = pubs
        self.seen = [(item.name, item.qubits) for item in circuit.data], values.shape, shots
        raise KeyboardInterrupt


def simulated(**options):
    def view(program, rng, folder):
        result = certkit.run(program, server=(server := Watcher()), transcript=True, **options)
        return server.seen, result.public, result.traps and result.traps.tolerance

    return view


def estimated(program, rng, folder):
    observable = "".join(rng.choices("IXYZ", k=program["circuit"]["qubits"]))
    certkit.estimate(program, observable, shots=20, server=(server := Watcher()))
    assert server.seen[0][0] == program.pattern.rows
    assert server.seen[0][1] - program.pattern.columns in (4, 8)
    return server.seen


def in_a_laboratory(program, rng, folder):
    client = certkit.Client(program, soundness=0.05)
    return client.public, [each.shape for each in client.rounds(together=16)]


def in_files(table):
    def view(program, rng, folder):
        files = certkit.write_rounds(
            program, folder / "r", folder / "k", soundness=0.2, table=table
        )
        return [(file.name, re.sub(r"[0-9]+\.[0-9e-]+", "", file.read_text())) for file in files]

    return view


def on_a_backend(program, rng, folder):
    with pytest.raises(KeyboardInterrupt):
        certkit.run(program, soundness=0.2, backend=(sampler := Idle()))
    return sampler.seen


WAYS = {
    "blind": simulated(blind=True, shots=5),
    "verify": simulated(verify=True, shots=5),
    "soundness": simulated(soundness=0.05),
    "own error": simulated(soundness=0.05, verify=certkit.Verification(error=0.25)),
    "estimate": estimated,
    "client": in_a_laboratory,
    "files": in_files(False),
    "table": in_files(True),
    "backend": on_a_backend,
    "plan": lambda program, rng, folder: certkit.plan_noise(program, 0, soundness=0.05).rounds,
}


@pytest.mark.parametrize("seed", seeds(2, quick=1))
@pytest.mark.parametrize("declared", ["padding", "batch", "template"])
def test_one_shape_gives_one_view(declared, seed, tmp_path, caplog):
    rng, programs = random.Random(seed), pair(declared, seed)
    is_laid = (declared, seed) == ("template", 1)  # so that no binding is exact
    assert ["approximation" in each for each in programs] == [is_laid, True]
    for name, way in WAYS.items():
        first, second = (way(each, rng, tmp_path / name / str(id(each))) for each in programs)
        assert first == second, name
    assert "the number of rounds" not in caplog.text


def test_an_estimates_shape_does_not_follow_the_observable():
    runs = (
        certkit.estimate(EXAMPLES / "bell.qasm", observable, shots=20, effort="fast").runs
        for observable in ("ZZ", "XZ", "YY", "II", "XX + ZY")
    )
    assert len({run.public for each in runs for run in each.values()}) == 1


def test_without_a_declared_shape_the_count_is_said_to_leak(caplog):
    grover = PROOFS / "patterns/grover3.cert.json"
    certkit.Client(grover, soundness=0.05, verify=certkit.Verification(error=0.1))
    assert not caplog.text
    certkit.Client(grover, soundness=0.05)
    assert "the number of rounds hints at your circuit" in caplog.text


def test_a_public_error_that_is_too_low_is_refused():
    circuit = secret_circuit(random.Random(0), 2, 2 * np.arcsin(0.3**0.5))
    program = certkit.compile(circuit, alphabet=1024, epsilon=0.05, pad="4L+1", effort="fast")
    with pytest.raises(certkit.InputError, match=r"come to 0\.35, above --error 0\.3333"):
        certkit.run(program, soundness=0.05)
    result = certkit.run(program, soundness=0.05, verify=certkit.Verification(error=0.4))
    assert "own error is at most 0.35 (it is 0.3;" in result.in_words()[-1]
