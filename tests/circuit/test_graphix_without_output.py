"""`to_graphix(drop_output=True)`, on graphix's own simulator and against Qiskit."""

from collections import Counter

import numpy as np
import pytest
from graphix.command import CommandKind
from graphix.simulator import DefaultMeasureMethod
from graphix.states import BasicStates
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from support import PROOFS, random_circuit, within_sampling_error

import certkit


def sampled(certificate, shots, start):
    """Count the classical bits, read from the outcomes as the manual says."""
    exported, pattern = certkit.to_graphix(certificate, drop_output=True), certificate.pattern
    first = (pattern.columns - 2) * pattern.rows
    counts, rng = Counter(), np.random.default_rng(0)
    for _ in range(shots):
        method = DefaultMeasureMethod()
        exported.simulate(input_state=start, measure_method=method, rng=rng, optimized=False)
        bits = [method.results[first + row] for row in certificate["plan"]["decoder"]]
        counts["".join(map(str, reversed(bits)))] += 1
    return counts


def test_every_vertex_is_measured_on_the_equator():
    exported = certkit.to_graphix(PROOFS / "patterns/bell.cert.json", drop_output=True)
    assert {each.kind for each in exported} == {CommandKind.N, CommandKind.E, CommandKind.M}
    measurements = [each for each in exported if each.kind == CommandKind.M]
    assert [each.node for each in measurements] == list(range(8)) and not exported.output_nodes
    assert {each.measurement.plane.name for each in measurements} == {"XY"}


@pytest.mark.parametrize("name", ["toffoli0", "toffoli1", "toffoli2"])
def test_a_toffoli_gives_its_truth_table(name):
    certificate = certkit.load(PROOFS / f"patterns/{name}.cert.json")
    circuit = QuantumCircuit.from_qasm_file(PROOFS.parent / f"examples/{name}.qasm")
    circuit.remove_final_measurements()
    for given in "011", "101", "110", "111":
        start = [BasicStates.ONE if bit == "1" else BasicStates.ZERO for bit in reversed(given)]
        expected = Statevector.from_label(given).evolve(circuit).probabilities().argmax()
        assert sampled(certificate, 1, start) == {f"{expected:03b}": 1}


@pytest.mark.sweep
def test_the_frame_is_folded_into_the_last_angles():
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.cx(0, 2)
    circuit.x(0)
    certificate = certkit.compile(circuit, effort="fast")
    assert any(certificate.pattern.frame[0])
    assert sampled(certificate, 4, BasicStates.PLUS) == {"100": 4}


@pytest.mark.sweep
def test_a_pattern_of_one_column_is_refused():
    certificate = certkit.compile(QuantumCircuit(1), input="quantum", effort="fast")
    with pytest.raises(certkit.InputError, match="only its output column"):
        certkit.to_graphix(certificate, drop_output=True)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(4))
def test_the_counts_agree_with_qiskit(seed):
    circuit = random_circuit(3, 12, seed)
    mode, start = [("zero", BasicStates.PLUS), ("quantum", BasicStates.ZERO)][seed % 2]
    counts = sampled(certkit.compile(circuit, effort="fast", input=mode), 200, start)
    for index, probability in enumerate(Statevector(circuit).probabilities().clip(0, 1)):
        assert within_sampling_error(counts[f"{index:03b}"], 200, probability)
