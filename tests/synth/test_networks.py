"""Parity networks are found from what a circuit does, however it is written."""

import itertools
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit.synthesis import synth_qft_full
from support import implements, random_circuit, seeds

import certkit
from certkit.circuit.reader import read_source
from certkit.kernel.quantum.rotation_form import check_implements
from certkit.synth.networks import laying
from certkit.synth.problem import Problem
from certkit.synth.replay import to_pattern

FINE = 1 << 32


def shuffled(circuit, seed):
    qubits = random.Random(seed).sample(range(circuit.num_qubits), circuit.num_qubits)
    return QuantumCircuit(circuit.num_qubits).compose(circuit, qubits)


def couple(circuit, style, angle, a, b):
    if style == "cx":
        circuit.cx(a, b)
        circuit.rz(angle, b)
        circuit.cx(a, b)
    else:
        getattr(circuit, style)(angle, a, b)


def layered(qubits, layers, style="rzz", density=1.0, seed=0, angles=None):
    rng, circuit = random.Random(seed), QuantumCircuit(qubits)
    edges = [pair for pair in itertools.combinations(range(qubits), 2) if rng.random() < density]
    circuit.h(range(qubits))
    for layer in range(layers):
        for edge in rng.sample(edges, len(edges)):
            angle = angles[layer] if angles else rng.uniform(-3, 3)
            couple(circuit, style, angle, *rng.sample(edge, 2))
        (circuit.rz if style == "rxx" else circuit.rx)(rng.uniform(0.1, 3), range(qubits))
    return circuit


def solutions(circuit, start=0, entry=None, exit_=None):
    """Each route's pattern, which the kernel has accepted."""
    operations = read_source(circuit, alphabet=None).circuit.operations({}, FINE)
    problem, patterns = Problem(circuit.num_qubits, operations, start, entry, exit_), []
    for route in laying._routes(problem, 10**4):
        patterns.append(to_pattern(laying._laid(problem, route, 10**5, False), "quantum", FINE))
        check_implements(patterns[-1], circuit.num_qubits, operations)
        assert entry in (None, patterns[-1].layout_input)
        assert exit_ in (None, patterns[-1].layout_output)
    return patterns


def columns(circuit, **options):
    return min(pattern.columns for pattern in solutions(circuit, **options))


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize(("qubits", "dropped"), [(12, 0), (13, 0), (19, 11), (33, 0)])
def test_a_qft_is_linear(qubits, dropped, inverse):
    circuit = synth_qft_full(qubits, approximation_degree=dropped, inverse=inverse)
    assert columns(shuffled(circuit, qubits)) <= 8 * qubits + 9


@pytest.mark.parametrize("style", ["rzz", "rxx", "cp", "cx"])
@pytest.mark.parametrize(("qubits", "layers", "density"), [(12, 1, 1), (13, 2, 0.3), (16, 3, 0.7)])
def test_qaoa_is_linear(qubits, layers, density, style):
    assert columns(layered(qubits, layers, style, density)) <= 4 * qubits * (layers + 1) + 21


def test_phase_estimation_is_one_triangle_and_an_adder_is_two():
    estimation = QuantumCircuit(17)
    estimation.h(range(16))
    for qubit in range(16):
        estimation.cp(0.37 * 2**qubit % 6, qubit, 16)
    estimation.compose(synth_qft_full(16, inverse=True), range(16), inplace=True)
    assert columns(shuffled(estimation, 1)) <= 8 * 17 + 9
    adder, transform = QuantumCircuit(16), synth_qft_full(8, do_swaps=False)
    adder.compose(transform, range(8, 16), inplace=True)
    for a, b in itertools.combinations_with_replacement(range(8), 2):
        adder.cp(np.pi / 2 ** (b - a), a, 8 + b)
    adder.compose(transform.inverse(), range(8, 16), inplace=True)
    assert columns(shuffled(adder, 2)) <= 10 * 16 + 9


def test_separate_interactions_get_separate_triangles():
    twice = layered(10, 1).tensor(layered(10, 1, seed=1))
    assert columns(shuffled(twice, 0)) <= 8 * 10 + 13


@pytest.mark.sweep
def test_the_beam_takes_what_is_before_and_after_a_network(monkeypatch):
    before, after = (random_circuit(24, 40, seed, "h t cx ccx") for seed in (0, 1))
    circuit = before.compose(synth_qft_full(24)).compose(after)
    monkeypatch.setattr(laying, "by_networks", lambda *_: None)
    by_beam = certkit.compile(circuit, alphabet=1 << 32, effort="fast")
    assert columns(circuit) < 0.8 * by_beam.pattern.columns


@pytest.mark.parametrize("seed", seeds(24, quick=8))
def test_any_circuit_at_any_start_and_layout_agrees_with_qiskit(seed):
    circuit = random_circuit(6, 8, seed).compose(layered(6, 1 + seed % 2, "cp", 0.9, seed))
    circuit.compose(random_circuit(6, seed % 5, seed + 1), inplace=True)
    layout = tuple(random.Random(seed).sample(range(6), 6)) if seed % 3 == 0 else None
    patterns = solutions(circuit, seed % 9, layout, layout and layout[::-1])
    assert patterns and all(implements(each.to_json(), circuit) for each in patterns)


@pytest.mark.sweep
def test_the_compiler_uses_them_for_circuits_and_templates():
    options = {"input": "quantum", "alphabet": "auto", "epsilon": 1e-3, "effort": "fast"}
    assert certkit.compile(shuffled(synth_qft_full(20), 0), **options).pattern.columns <= 8 * 20 + 9
    ansatz = layered(14, 2, angles=list(ParameterVector("g", 2)))
    template = certkit.compile_template(ansatz, **options)
    assert template.columns <= 4 * 14 * 3 + 21 and template.bind([0.3, 0]).verdict == "proved"
