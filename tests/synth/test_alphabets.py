"""Compiling on finer alphabets, with shortened runs, and to shared shapes."""

import json
import re

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import QFTGate
from qiskit.quantum_info import Operator, Statevector, random_statevector, random_unitary
from support import (
    CORPUS,
    EXAMPLES,
    HEADER,
    HEADER3,
    cli,
    corpus,
    implements,
    needs_corpus,
    random_table,
    seeds,
    true_error,
    unitary_part,
    with_rotations,
)

import certkit
from certkit.api.sources import Accuracy
from certkit.circuit.reader import read_source
from certkit.kernel.logic.rotation_cnf import Goal
from certkit.synth.plain import plain_lowering
from certkit.synth.problem import Problem

FAST = {"effort": "fast", "input": "quantum"}


def fitted(circuit, alphabet, epsilon=None):
    return Accuracy(alphabet, epsilon).task(circuit).on_alphabet


@pytest.mark.parametrize("bits", [4, 7, 19, 32])
def test_an_angle_on_the_alphabet_is_exact(bits):
    circuit = with_rotations(3, 10, bits, 1 << bits)
    found = certkit.compile(circuit, alphabet=f"2^{bits}", effort="fast")
    assert implements(found["pattern"], circuit) and "approximation" not in found
    assert (found.terms["alphabet"], found.terms["epsilon"]) == (1 << bits, "0")
    assert f"pattern of multiples of 2pi/{1 << bits} at start 0" in found.statement


@pytest.mark.parametrize("seed", range(30))
def test_the_search_and_the_kernel_merge_alike(seed):
    source = fitted(with_rotations(2, 25, seed, 16), 16)
    problem = Problem(2, source.operations, 0, None, None)
    assert Goal.of(2, problem.operations) == Goal.of(2, source.operations)
    assert problem.rotations == Goal.of(2, source.operations).rotations
    if seed < 3:
        lowered = plain_lowering(2, source.operations, "quantum", 16)
        assert implements(lowered.to_json(), unitary_part(source.circuit))


def test_rotations_that_add_up_to_a_clifford_cost_no_vertex():
    circuit = QuantumCircuit(2)
    circuit.rz(3 * np.pi / 16, 0)
    circuit.cx(0, 1)
    circuit.rz(5 * np.pi / 16, 0)
    assert certkit.compile(circuit, alphabet=32, **FAST).pattern.rotation_vertices == 0


def test_optimality_on_a_finer_alphabet():
    circuit = QuantumCircuit(2)
    circuit.append(QFTGate(2), [0, 1])
    circuit.rx(np.pi / 16, 0)
    found = certkit.compile(circuit, alphabet="auto", optimal=True, **FAST)
    assert found.terms["optimal"] and found.terms["alphabet"] == 32
    assert implements(found["pattern"], circuit)


@pytest.mark.parametrize("controls", [3, 4, 5, 6])
def test_a_many_controlled_x_needs_no_epsilon(write, controls):
    circuit, wires = QuantumCircuit(controls + 1), range(controls + 1)
    circuit.mcx(list(wires[:-1]), controls)
    operands = ", ".join(f"q[{wire}]" for wire in wires)
    text = f"{HEADER3}qubit[{controls + 1}] q; ctrl({controls}) @ x {operands};"
    for given in (circuit, write("a.qasm", text)):
        source = fitted(given, "auto")
        assert source.epsilon is None and source.alphabet <= 2 << controls
        assert Operator(unitary_part(source.circuit)).equiv(Operator(circuit))


@pytest.mark.parametrize("seed", range(4))
def test_auto_is_the_smallest_alphabet_that_needs_no_word(seed):
    circuit = with_rotations(3, 5, seed)
    auto = fitted(circuit, "auto", 0.02)
    assert not auto.words and auto == fitted(circuit, auto.alphabet, 0.02)
    assert fitted(circuit, auto.alphabet // 2, 0.02).words


def test_words_serve_the_angles_that_rounding_cannot():
    circuit = QuantumCircuit(1)
    circuit.rz(np.pi / 8 + 1e-4, 0)
    circuit.rx(0.2, 0)
    found = certkit.compile(circuit, alphabet=16, epsilon=0.01, **FAST)
    assert list(found["approximation"]["words"]) == ["0.2"]
    assert found["approximation"]["rounded"] == 1 and true_error(found, circuit) <= 0.01


@pytest.mark.parametrize(("qubits", "most"), [(1, 3), (2, 15)])
@pytest.mark.parametrize("epsilon", [1e-2, 1e-7])
def test_a_long_run_keeps_only_the_rotations_of_its_decomposition(qubits, most, epsilon):
    circuit = with_rotations(qubits, 80, qubits)
    found = certkit.compile(circuit, alphabet="auto", epsilon=epsilon, **FAST)
    assert found.pattern.rotation_vertices <= most and true_error(found, circuit) <= epsilon
    assert found["circuit"] == read_source(circuit, alphabet=None).circuit.to_json()


def test_shortening_serves_words_too():
    circuit = with_rotations(1, 40, 0)
    found = certkit.compile(circuit, epsilon=0.05, **FAST)
    assert len(found["approximation"]["words"]) <= 3 and true_error(found, circuit) <= 0.05
    assert "alphabet" not in found["pattern"]


def test_an_exact_circuit_gives_way_only_for_a_real_gain():
    long_run = qasm2.loads(HEADER + "qreg q[1];" + "h q; t q;" * 30)
    assert fitted(long_run, 1 << 14, 1e-3).passes and not fitted(long_run, 8, 1e-3).epsilon
    assert fitted(EXAMPLES / "ccz.qasm", 1 << 14, 1e-3).epsilon is None
    assert fitted(long_run, "auto", 1e-3).alphabet == 8


@pytest.mark.parametrize("seed", seeds(12, quick=4))
def test_every_fit_is_within_its_bound(seed):
    circuit = with_rotations(3, 30, seed)
    circuit.ccx(0, 1, 2)
    for _ in range(seed % 3):
        circuit.unitary(random_unitary(4, seed), [2, 0])
    source = fitted(circuit, "auto", 1e-4)
    lowered = plain_lowering(3, source.operations, "quantum", source.alphabet)
    assert true_error({"pattern": lowered.to_json()}, circuit) <= source.error_bound() <= 1e-4


@needs_corpus
@pytest.mark.parametrize("row", corpus("other_angles"), ids=lambda row: row[0])
@pytest.mark.sweep
def test_the_corpus_fits_with_no_word(row):
    source = fitted(CORPUS / row[0], "auto", 1e-3)
    assert not source.words and source.error_bound() <= 1e-3


@needs_corpus
@pytest.mark.parametrize(("name", "columns"), [("qft_n4", 25), ("dnn_n2", 29)])
@pytest.mark.sweep
def test_the_corpus_is_short(name, columns):
    path = CORPUS / f"qasmbench/{name}.qasm"
    found = certkit.compile(path, alphabet="auto", epsilon=1e-3, input="quantum")
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert found.pattern.columns <= columns and true_error(found, circuit) <= 1e-3
    assert name != "qft_n4" or (found.terms["alphabet"], found.terms["epsilon"]) == (32, "0")


@pytest.mark.parametrize(
    ("angle", "options", "message"),
    [
        ("pi/16", {}, r"a.qasm:4: .* outside Clifford.T.*`--epsilon E`.*`--alphabet 32` makes"),
        ("0.3", {}, "`--epsilon E`.*`--alphabet auto --epsilon E`"),
        ("pi/16", {"alphabet": 16}, "alphabet of 16.*no multiple of 2pi/16.*`--alphabet 32`"),
        ("0.3927", {"alphabet": 16}, "from pi/8.*`--epsilon 1e-6` accepts it as pi/8"),
        ("0.3", {"alphabet": "auto"}, "a.qasm:4: .*exact on no alphabet.*`--epsilon E`"),
        ("0.3", {"alphabet": 1 << 32}, "exact on no alphabet"),
        ("0.3", {"alphabet": "auto", "epsilon": 1e-12}, "no alphabet up to 2.32"),
        *(("0", {"alphabet": bad}, "power of two") for bad in (4, 12, 1 << 33, "x", 8.5, -8)),
    ],
)
def test_refusals(write, angle, options, message):
    with pytest.raises(certkit.InputError, match=message):
        certkit.compile(write("a.qasm", f"{HEADER}qreg q[1];\nrz({angle}) q[0];"), **options)


def test_check_matches_the_file_and_no_other(tmp_path):
    def turned(*sizes):
        circuit = QuantumCircuit(1)
        for size in sizes:
            circuit.rz(size, 0)
        return circuit

    path = tmp_path / "a.cert.json"
    certkit.compile(turned(0.3), alphabet="auto", epsilon=1e-3, **FAST).save(path)
    assert certkit.check(path, circuit=turned(0.1, 0.2), require="pattern epsilon<=1e-3")
    assert not certkit.check(path, circuit=turned(0.3000001))
    certkit.compile(turned(np.pi / 8), alphabet=16, **FAST).save(path)
    assert certkit.check(path, circuit=turned(np.pi / 2, -3 * np.pi / 8))
    assert not certkit.check(path, circuit=turned(np.pi / 8 + 1e-8))


def test_a_pattern_keeps_its_alphabet_or_moves_to_another():
    given = random_table(2, 7, 0, alphabet=32)
    assert certkit.compile(given, effort="fast").pattern.alphabet == 32
    finer = certkit.compile(given, alphabet=128, effort="fast")
    assert finer.pattern.columns <= 7 and finer["plan"]["status"] == "validated"
    with pytest.raises(certkit.InputError, match="larger --alphabet"):
        certkit.compile(given, alphabet=8)
    with pytest.raises(certkit.InputError, match="multiples of pi/4"):
        certkit.prove_witness("cx", table=given)


@pytest.mark.parametrize("mode", ["zero", "quantum"])
@pytest.mark.parametrize("layout", ["free", "fixed"])
def test_idle_rows(tmp_path, mode, layout):
    circuit = with_rotations(2, 4, 1, 16)
    options = {"alphabet": 16, "effort": "fast", "input": mode, "layout": layout}
    found = certkit.compile(circuit, pad="4x41", **options)
    assert (found.pattern.rows, found.pattern.columns) == (4, 41)
    assert true_error(found, circuit) < 1e-9 and "beside 2 idle qubits" in found.statement
    found.save(tmp_path / "a.cert.json")
    assert certkit.check(tmp_path, circuit=circuit, require="pattern rows=4 idle_rows=2")
    state = random_statevector(4, 0) if mode == "quantum" else None
    start = state or Statevector.from_int(0, 4)
    assert start.evolve(circuit).equiv(certkit.run_state(found, state, blind=True))
    assert {len(bits) for bits in certkit.run(found, shots=50).counts} == {2}


@pytest.mark.parametrize("pad", ["1x41", "0x41", "513x41", "3x", "x41", "shared"])
def test_bad_shapes(pad):
    with pytest.raises(certkit.InputError, match="--pad"):
        certkit.compile(EXAMPLES / "bell.qasm", pad=pad)


def test_several_circuits_get_one_shape():
    circuits = [with_rotations(1, 2, 0, 64), with_rotations(3, 6, 1, 16), QuantumCircuit(2)]
    found = certkit.compile_alike(circuits, alphabet="auto", **FAST)
    assert len({(c.pattern.rows, c.pattern.columns, c.pattern.alphabet) for c in found}) == 1
    assert all(true_error(*pair) < 1e-9 for pair in zip(found, circuits))
    alone = certkit.compile(circuits[1], alphabet=64, **FAST).pattern
    assert (found[0].pattern.rows, found[0].pattern.alphabet) == (3, 64)
    assert found[0].pattern.columns <= alone.columns + 4


def test_a_batch_gets_one_shape_or_nothing(write, tmp_path):
    write("in/a.qasm", "qreg q[1]; rz(pi/8) q;")
    write("in/b.qasm", "qreg q[2]; h q[0]; cx q[0],q[1];")
    command = "compile", "in", "-o", "out", "--pad", "shared", "--effort", "fast", "--json"
    assert cli(*command, cwd=tmp_path).returncode == 2 and not (tmp_path / "out").exists()
    results = json.loads(cli(*command, "--alphabet", "auto", cwd=tmp_path).stdout)["results"]
    assert [(each["rows"], each["alphabet"]) for each in results] == [(2, 16)] * 2
    assert results[0]["columns"] == results[1]["columns"] and certkit.check(tmp_path / "out")


def test_pictures_list_the_angles_that_a_digit_cannot_show():
    from certkit.audit.terminal import drawing

    found = certkit.compile(with_rotations(2, 5, 0, 1 << 20), alphabet=1 << 20, **FAST)
    table = found.pattern.angles
    fine = {(r, c, k) for r, row in enumerate(table) for c, k in enumerate(row) if k % (1 << 17)}
    for text in (drawing(found, 1000), re.sub(r"</text>\s<text[^>]*>", " ", found._repr_svg_())):
        listed = re.findall(r"\((\d+),(\d+)\) (\d+)", text)
        assert fine and {tuple(map(int, each)) for each in listed} == fine


@needs_corpus
@pytest.mark.sweep
def test_fewer_words_do_not_win_if_they_take_longer():
    path = CORPUS / "qasmbench/basis_change_n3.qasm"
    assert certkit.compile(path, input="quantum", epsilon=1e-3, effort="fast").pattern.columns < 650
