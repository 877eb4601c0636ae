"""Deferring measurements keeps the distribution of the classical bits."""

import json
import random

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from support import (
    CORPUS,
    HEADER,
    HEADER3,
    cli,
    corpus,
    distribution,
    document,
    edited,
    needs_corpus,
    rejection,
    seeds,
    unitary_part,
    within_sampling_error,
)

import certkit
from certkit.circuit.deferral.wiring import Wiring
from certkit.circuit.expressions.conditions import TRUE, Formula
from certkit.circuit.reader import read_source
from certkit.kernel.quantum.circuit import Circuit

SHOTS = 4000
ARITY = {"cx": 2, "cz": 2, "swap": 2, "ccx": 3, "ccz": 3, "rzz": 2}


def aer_counts(circuit):
    simulator = AerSimulator(seed_simulator=1, max_parallel_threads=1, shot_branching_enable=True)
    counts = simulator.run(transpile(circuit, simulator, optimization_level=0), shots=SHOTS)
    return {bits.replace(" ", ""): n for bits, n in counts.result().get_counts().items()}


def agree(counts, shares):
    return set(counts) <= set(shares) and all(
        within_sampling_error(counts.get(bits, 0), sum(counts.values()), min(1, share))
        for bits, share in shares.items()
    )


def random_condition(rng, first, second):
    return rng.choice(
        [
            (rng.choice([*first, *second]), rng.randrange(2)),
            (first, rng.randrange(4)),
            expr.logic_and(first[0], expr.logic_not(second[0])),
            expr.logic_or(first[1], second[0]),
            expr.less(first, rng.randint(1, 3)),
            expr.not_equal(expr.bit_xor(first, 2), rng.randrange(4)),
        ]
    )


def add_operations(rng, circuit, count, depth):
    for _ in range(count):
        kind = rng.choices(["gate", "measure", "reset", "if"], [9, 3, 1, 3 * bool(depth)])[0]
        if kind == "measure":
            circuit.measure(rng.randrange(3), rng.randrange(3))
        elif kind == "reset":
            circuit.reset(rng.randrange(3))
        elif kind == "if":
            with circuit.if_test(random_condition(rng, *circuit.cregs)) as otherwise:
                add_operations(rng, circuit, rng.randint(1, 2), depth - 1)
            if rng.random() < 0.4:
                with otherwise:
                    add_operations(rng, circuit, 1, depth - 1)
        else:
            name = rng.choice(
                [*["h", "h", "h", "x", "y", "z", "s", "t", "tdg", "sx", "rx", "ry", "cx"], *ARITY]
            )
            angles = [rng.choice([0.7, np.pi / 4, np.pi / 2])] * (name[0] == "r")
            getattr(circuit, name)(*angles, *rng.sample(range(3), ARITY.get(name, 1)))


def random_dynamic_circuit(seed):
    rng = random.Random(seed)
    bits = ClassicalRegister(2, "a"), ClassicalRegister(1, "b")
    circuit = QuantumCircuit(QuantumRegister(3, "q"), *bits)
    circuit.ry(1.1, range(3))
    circuit.measure(0, rng.randrange(3))
    add_operations(rng, circuit, 12, 2)
    circuit.h(rng.randrange(3))
    last = rng.sample(range(3), 2)
    circuit.measure(last, last)
    return circuit


@pytest.mark.parametrize("seed", seeds(60, quick=6))
def test_random_dynamic_circuits_agree_with_aer(write, seed):
    circuit = random_dynamic_circuit(seed)
    shares = distribution(circuit)
    assert agree(aer_counts(circuit), shares)
    assert distribution(write("a.qasm", qasm3.dumps(circuit))) == pytest.approx(shares, abs=1e-9)


def test_a_switch_agrees_with_aer(write):
    circuit = QuantumCircuit(3, 3)
    circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    with circuit.switch(circuit.cregs[0]) as case:
        with case(0, 3):
            circuit.x(2)
        with case(case.DEFAULT):
            circuit.ry(0.8, 2)
    circuit.measure(2, 2)
    shares = distribution(circuit)
    assert agree(aer_counts(circuit), shares)
    assert distribution(write("a.qasm", qasm3.dumps(circuit))) == pytest.approx(shares)


@pytest.mark.parametrize("controls", range(3, 7))
@pytest.mark.parametrize("idle", [0, 1, 4])
def test_many_controls_stay_in_clifford_t(controls, idle):
    wiring, condition, width = Wiring(), TRUE, min(8, controls + 1 + idle)
    wiring.declare(width)
    for wire in range(controls):
        condition &= Formula.wire(wire) if wire else ~Formula.wire(wire)
    wiring.flip(controls, condition)
    assert wiring.added == (idle == 0)
    wanted = QuantumCircuit(width + wiring.added)
    wanted.mcx(list(range(controls)), controls, ctrl_state=(1 << controls) - 2)
    found = Circuit(wanted.num_qubits, wiring.finished_gates(), (0,))
    assert Operator(unitary_part(found)).equiv(Operator(wanted))


@pytest.mark.parametrize(
    ("body", "added"),
    [
        ("reset q; h q;", 0),
        ("h q; cx q[0], q[1]; c = measure q; reset q;", 0),
        ("h q[0]; cx q[0], q[1]; t q[1]; cx q[0], q[1]; reset q[1]; h q[1];", 0),
        ("h q[0]; c[0] = measure q[0]; cx q[0], q[1]; s q[0]; c[1] = measure q[1];", 0),
        ("h q[0]; c[0] = measure q[0]; if (c[0]) x q[1]; else h q[1]; c[1] = measure q[1];", 0),
        ("h q; c[0] = measure q[0]; if (c[0]) s q[1]; h q[1]; c[1] = measure q[1];", 0),
        ("h q; c[0] = measure q[0]; x q[0]; c[0] = measure q[0];", 0),
        ("h q; c[0] = measure q[0]; if (c[0]) t q[1]; if (!c[0]) tdg q[1];", 1),
        ("h q[0]; c[0] = measure q[0]; h q[0]; c[1] = measure q[0];", 1),
        ("h q[0]; cx q[0], q[1]; reset q[0]; h q[0];", 1),
        ("h q; c[0] = measure q[0]; if (c[0]) c[1] = measure q[1];", 1),
    ],
)
def test_a_row_is_added_only_where_it_is_needed(write, body, added):
    circuit = read_source(write("a.qasm", f"{HEADER3}qubit[2] q; bit[2] c; {body}")).circuit
    assert (circuit.deferred.added, circuit.qubits) == (added, 2 + added)


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        ("x q[0]; measure q -> c; if (c==1) x q[1]; measure q -> c;", "11"),
        ("x q[1]; measure q -> c; if (c[1] == 1) x q; if(c[0]==1) x q; measure q -> c;", "01"),
        ("x q; measure q -> c; if (c>2) reset q[0]; if (c!=3) x q[1]; measure q -> c;", "10"),
        ("x q; if (c==0) measure q -> c;", "11"),
        ("x q; measure q -> c; if (c==7) x q; gphase(1); barrier q; if(c==3) x q[0];", "11"),
    ],
)
def test_openqasm_2_conditions(write, body, outcome):
    path = write("a.qasm", f"{HEADER}qreg q[2]; creg c[2]; {body}")
    assert distribution(path) == pytest.approx({outcome: 1})


REUSE = HEADER3 + "qubit q; bit[2] c; reset q; x q; c[0] = measure q; h q; c[1] = measure q;"


def test_the_user_is_told_and_the_statement_says_so(write, tmp_path):
    path = write("a.qasm", REUSE)
    assert "on 1 added row" in cli("compile", path, cwd=tmp_path).stdout
    assert json.loads(cli("run", path, "--json").stdout)["added_rows"] == 1
    certificate = certkit.load(tmp_path / "a.cert.json")
    assert "implements the deferred circuit" in certificate.statement.split(". ")[0]
    assert "1 added row" in certificate.statement and "qubit 0" in certificate.statement
    assert certificate["format"] == 2 and "deferred=true added_rows=1" in certificate.claim
    assert set(certkit.run(certificate, blind=True).counts) == {"01", "11"}


def test_the_mark_cannot_be_forged_or_lost(write):
    path = write("a.qasm", REUSE)
    real = document(certkit.compile(path))
    assert "format 1 does not have" in rejection(real | {"format": 1})
    for field, value in (("added", 2), ("reset", [1]), ("reset", [0, 0]), ("more", 1)):
        rejection(edited(real, ("circuit", "deferred", field), value))
    del real["circuit"]["deferred"]
    (result,) = certkit.check(write("a.cert.json", json.dumps(real)), circuit=path)
    assert result and "deferred circuit" in result.text
    assert certkit.compile(write("b.qasm", HEADER3 + "qubit q; bit c = measure q;"))["format"] == 1


def test_an_input_state_must_be_zero_where_the_program_resets(write):
    certificate = certkit.compile(write("a.qasm", REUSE), input="quantum")
    output = certkit.run_state(certificate, [1, 0])
    assert abs(output) ** 2 == pytest.approx([0, 0.5, 0, 0.5])
    for state in ([0, 1], [0, 0, 1, 0]):
        with pytest.raises(certkit.InputError, match=r"needs \|0>"):
            certkit.run_state(certificate, state)


def test_a_while_loop_stays_refused():
    circuit = QuantumCircuit(1, 1)
    circuit.measure(0, 0)
    with circuit.while_loop((0, 1)):
        circuit.measure(0, 0)
    with pytest.raises(certkit.InputError, match="instruction 1: a `while` on a measured bit"):
        certkit.compile(circuit)


@needs_corpus
@pytest.mark.parametrize("name", [row[0] for row in corpus("dynamic")])
@pytest.mark.sweep
def test_the_dynamic_files_of_the_corpus(name):
    certificate = certkit.compile(CORPUS / name, epsilon=1e-3, effort="fast")
    assert certificate.terms["deferred"]
    if certificate.pattern.rows <= 15:
        legacy = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
        expected = aer_counts(qasm2.load(CORPUS / name, custom_instructions=legacy))
        shares = distribution(CORPUS / name)
        assert agree(expected, shares)
    if certificate.pattern.rows <= 12:
        assert agree(certkit.run(certificate, shots=500, seed=1).counts, shares)


def test_a_conditional_angle_whose_halves_are_rounded(write):
    body = "qubit[2] q; h q; bit c = measure q[0]; if (c) rz(pi/2 + 1.5e-9) q[1];"
    assert read_source(write("a.qasm", HEADER3 + body)).circuit.rounding().angles == 2


def conditional_phases(seed):
    rng = random.Random(seed)
    lines = ["qreg q[4]; creg c[3]; creg d[1]; h q;"]
    lines += [f"measure q[{bit}] -> c[{bit}];" for bit in range(3)]
    for _ in range(6):
        gate = rng.choice(["t", "sdg", f"u1({rng.randint(-9, 9)}*pi/8)", "h", "rx(pi/8)"])
        lines.append(f"if (c{rng.choice(['==', '<', '!='])}{rng.randrange(8)}) {gate} q[3];")
    return "\n".join([*lines, "h q[3]; measure q[3] -> d[0];"])


@pytest.mark.parametrize("seed", range(8))
def test_phases_on_parities_keep_the_distribution(write, seed):
    path = write("a.qasm", conditional_phases(seed))
    for finest in 32, 1 << 32:
        assert distribution(path, finest=finest) == pytest.approx(distribution(path))


def test_phases_under_a_register_merge_on_a_finer_alphabet(write):
    lines = ["qreg q[4]; creg c[3]; h q;", *(f"measure q[{i}] -> c[{i}];" for i in range(3))]
    lines += [f"if (c=={value}) u1(-{value}*pi/8) q[3];" for value in range(1, 8)]
    path = write("a.qasm", "\n".join([*lines, "h q[3]; measure q[3] -> c[0];"]))
    for alphabet in "auto", 32:
        made = certkit.compile(path, alphabet=alphabet, effort="fast")
        assert (made.pattern.rows, made.pattern.alphabet) == (4, 32) and made.pattern.columns < 30
        assert certkit.check(made, circuit=path)
    assert certkit.run(made, shots=1).ideal == pytest.approx(distribution(path))
    made.save(saved := path.with_name("a.cert.json"))
    assert cli("check", saved, "--circuit", "-", stdin=path.read_text()).returncode == 0
    other = write("b.qasm", path.read_text().replace("c==5", "c==4"))
    assert not certkit.check(made, circuit=other)


def test_auto_keeps_a_conditional_t_in_clifford_t(write):
    text = "qreg q[2]; creg c[2]; h q; measure q[0] -> c[0]; if (c==1) t q[1]; h q[1];"
    assert certkit.compile(write("a.qasm", text), alphabet="auto").pattern.alphabet == 8
