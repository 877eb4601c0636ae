"""Files and objects as other tools make them."""

import gzip
import io
import pickle
import random
from importlib import metadata

import graphix
import numpy as np
import pytest
import pyzx
from braket.default_simulator.openqasm.interpreter import Interpreter
from graphix.fundamentals import Axis
from programs import Machine, controlled, program
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, Statevector
from support import EXAMPLES, HEADER, cli, distribution, operator, random_circuit

import certkit
from certkit.circuit.gates.library import BRAKET
from certkit.circuit.reader import read_source


def braket_state(text, qubits):
    """From the gates that Braket's interpreter gives, with Braket's matrices."""
    machine = Machine(qubits)
    for instruction in Interpreter().build_circuit(text).instructions:
        matrix = instruction.matrix
        if type(instruction).__name__ != "GPhase":
            for wanted in reversed(instruction.control_state):
                matrix = controlled(matrix, wanted)
            machine.apply(matrix, list(instruction.targets))
    return Statevector(machine.matrix()[:, 0]).reverse_qargs()


def our_state(path):
    return Statevector(operator(path).data[:, 0])


@pytest.mark.parametrize("name", [*BRAKET, "ecr", "iswap"])
def test_brakets_gates_are_brakets(write, name):
    parameters, qubits, _ = BRAKET.get(name, (0, 2, None))
    angles = f"({', '.join(['0.3', '-1.1', '2.5'][:parameters])})" * bool(parameters)
    operands = ", ".join(f"q[{q}]" for q in (3, 0, 2, 1)[: qubits + 1])
    mixing = "".join(f"rx({q}.4) q[{q}]; rz(0.{q + 3}) q[{q}];" for q in range(4))
    text = f"OPENQASM 3.0; qubit[4] q; {mixing} ctrl @ {name}{angles} {operands};"
    assert our_state(write("a.qasm", text)).equiv(braket_state(text, 4))


@pytest.mark.sweep
def test_the_generator_agrees_with_braket(write):
    """Left out is what Braket cannot read, or reads against the specification: it runs on past a
    `return` in an `if`, drops a loop in a gate, and does not count a falling range's negative end
    from the last qubit. It also rounds quotients down."""
    compared = 0
    for seed in range(40):
        made = program(seed, ("arrays", "jumps"))
        text = made.gates.replace('include "stdgates.inc";', BRAKET_PRELUDE)
        try:
            theirs = braket_state(text, len(made.matrix).bit_length() - 1)
        except Exception:
            continue
        compared += 1
        assert theirs.equiv(made.matrix[:, 0], atol=1e-6), text
    assert compared >= 20


BRAKET_PRELUDE = """
gate cx a, b { cnot a, b; } gate ccx a, b, c { ccnot a, b, c; } gate tdg a { ti a; }
gate sx a { v a; } gate ch a, b { ctrl @ h a, b; } gate p(k) a { phaseshift(k) a; }
gate cp(k) a, b { cphaseshift(k) a, b; } gate crz(k) a, b { ctrl @ rz(k) a, b; }
gate u3(j, k, m) a { U(j, k, m) a; }
"""


def test_a_braket_result_type_is_not_skipped_in_silence(write, caplog):
    text = (
        "OPENQASM 3.0;\n#pragma braket verbatim\nbox{ x $1; }\n#pragma braket result sample x all"
    )
    assert distribution(write("a.qasm", text)) == {"10": 1} and "a.qasm:4: " in caplog.text


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("writer", ["to_qc", "to_qasm", 3])
@pytest.mark.sweep
def test_pyzx_files(write, seed, writer):
    rng, circuit = random.Random(seed), pyzx.Circuit(4)
    arity = {"HAD": 1, "NOT": 1, "Z": 1, "S": 1, "T": 1, "CNOT": 2, "CZ": 2, "TOF": 3, "CCZ": 3}
    for name in rng.choices(list(arity), k=30):
        options = {"adjoint": rng.random() < 0.5} if name in "ST" else {}
        circuit.add_gate(name, *rng.sample(range(4), arity[name]), **options)
    text = circuit.to_qasm(3) if writer == 3 else getattr(circuit, writer)()
    assert operator(write("a.txt", text)).reverse_qargs().equiv(circuit.to_matrix())


def test_qc_subcircuits_negated_controls_and_repeats(write):
    text = """# a comment
        .v a, b c 3
        .i a b
        .o c
        BEGIN pair(x y)
        H y; T* y  # two gates
        tof x y
        END pair
        BEGIN
        pair c a
        tof a' b c
        P^3 b
        Zd a b 3
        Z a 3
        tof a b c 3
        END"""
    wanted = QuantumCircuit(4)
    wanted.h(0)
    wanted.tdg(0)
    wanted.cx(2, 0)
    wanted.ccx(0, 1, 2, ctrl_state=2)
    wanted.sdg(1)
    wanted.ccz(0, 1, 3)
    wanted.cz(0, 3)
    wanted.mcx([0, 1, 2], 3)
    assert operator(write("a.qc", text)).equiv(Operator(wanted))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (".v a a\nBEGIN\nEND", 1, "named twice"),
        (".v a\n.i b\nBEGIN\nEND", 2, "'b' is not in the .v line"),
        (".v a\n.c 1\nBEGIN\nEND", 2, "constant"),
        (".v a\nH a", 2, "expected"),
        (".v a\nBEGIN\nH b\nEND", 3, "'b' is not declared"),
        (".v a b\nBEGIN\nswap a\nEND", 3, "'swap' on 1 wire"),
        (".v 0\nBEGIN\nH 0\nH 1\nEND", 4, "'1' is not declared"),
        (".v a\nBEGIN\nQ a\nEND", 3, "'Q'"),
        (".v a\nBEGIN\ntof a a\nEND", 3, "named twice"),
        (".v a\nBEGIN\nH a'\nEND", 3, "only a control"),
        (".v a\nBEGIN\nT^999999999 a\nEND", 3, "limit"),
        (".v a\nBEGIN\nH a", 3, "ends before"),
        (".v a\nBEGIN\nEND\nH a", 4, "follows the last END"),
    ],
)
def test_qc_faults(write, text, line, cause):
    with pytest.raises(certkit.InputError, match=rf"a\.qc:{line}: .*{cause}"):
        read_source(write("a.qc", text))


def test_pytkets_quantinuum_library(write):
    body = "U1q(0.3,0.4) q[0]; ZZ q[0],q[1]; RZZ(0.5) q[0],q[1]; Rz(0.6) q[1]; h q[1];"
    text = f'OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; {body} Rxxyyzz(1,2,3) q[0],q[1];'
    wanted = QuantumCircuit(2)
    wanted.r(0.3, 0.4, 0)
    wanted.rzz(np.pi / 2 + 0.5, 0, 1)
    wanted.rz(0.6, 1)
    wanted.h(1)
    for angle, gate in enumerate((wanted.rxx, wanted.ryy, wanted.rzz), 1):
        gate(angle, 0, 1)
    assert operator(write("a.qasm", text)).equiv(Operator(wanted))
    with pytest.raises(certkit.InputError, match="capital letters"):
        read_source(write("a.qasm", HEADER + "qreg q[1]; Rz(0) q;"))


def test_pennylanes_global_phase_and_cirqs_gates(write):
    two = HEADER + "qreg q[1]; gphase(0.3) ; x q; gphase(-(1)) q[0];"
    three = (
        'OPENQASM 3.0; include "stdgates.inc"; qubit q; bit[1] m; sxdg q; sxdg q; m[0] = measure q;'
    )
    assert all(
        distribution(write("a.qasm", text)) == pytest.approx({"1": 1}) for text in (two, three)
    )


def dumped(*circuits):
    qpy.dump(circuits, buffer := io.BytesIO())
    return buffer.getvalue()


def test_qpy(write):
    circuit = random_circuit(3, 20, 0)
    circuit.measure_all()
    with circuit.if_test((0, 1)):
        circuit.h(1)
    read = read_source(write("a.qpy", dumped(circuit))).circuit
    direct = read_source(circuit).circuit
    assert (read.gates, read.decoder, read.deferred) == (
        direct.gates,
        direct.decoder,
        direct.deferred,
    )


@pytest.mark.sweep
def test_qpy_faults(write):
    unbound = QuantumCircuit(1)
    unbound.rz(Parameter("a"), 0)
    whole = dumped(random_circuit(2, 5, 0))
    for data, cause in (
        (dumped(unbound), "instruction 0: .*no value"),
        (dumped(unbound, unbound), "holds 2 circuits"),
        (whole[:60], "damaged"),
        (whole[:10] + b"\x7f" * 8 + whole[18:], "damaged"),
        (whole[:6] + b"\xfa" + whole[7:], "newer than this Qiskit"),
    ):
        with pytest.raises(certkit.InputError, match=rf"a\.qpy: .*{cause}"):
            read_source(write("a.qpy", data))


def test_a_batch_takes_every_format(write, tmp_path):
    write("in/a.qc", ".v a\nBEGIN\nH a\nEND")
    write("in/b.qpy", dumped(random_circuit(1, 3, 0)))
    assert cli("compile", tmp_path / "in", "-o", tmp_path / "out").stdout.count("compiled") == 2


def graphix_state(result):
    return Statevector(result.flatten()).reverse_qargs()


def every_graphix_gate():
    circuit = graphix.Circuit(3)
    for qubit, name in enumerate(["h", "s", "sdg", "t", "tdg", "sx", "sxdg", "x", "y", "z", "i"]):
        getattr(circuit, name)(qubit % 3)
    for qubit, name in enumerate(["rx", "ry", "rz", "p", "j"]):
        getattr(circuit, name)(qubit % 3, 0.1 + qubit / 7)
    for qubit, name in enumerate(["cnot", "cy", "cz", "swap"]):
        getattr(circuit, name)(qubit % 3, (qubit + 1) % 3)
    for qubit, name in enumerate(["rzz", "cp", "crx", "cry", "crz", "cj"]):
        getattr(circuit, name)(qubit % 3, (qubit + 1) % 3, 0.2 + qubit / 7)
    circuit.u(1, 0.1, 0.2, 0.3)
    circuit.cu(2, 0, 0.1, 0.2, 0.3, 0.4)
    circuit.ccx(2, 0, 1)
    circuit.cswap(1, 2, 0)
    circuit.gphase(0.3)
    return circuit


def test_a_graphix_circuit():
    circuit, zero = every_graphix_gate(), graphix.BasicStates.ZERO
    assert our_state(circuit).equiv(graphix_state(circuit.simulate(input_state=zero).state))
    measuring = graphix.Circuit(2)
    measuring.h(1)
    measuring.sdg(1)
    measuring.m(1, Axis.Y)
    assert distribution(measuring) == pytest.approx({"10": 1})


@pytest.mark.parametrize("seed", range(3))
def test_a_graphix_pattern(seed):
    wanted = random_circuit(3, 10, seed, "h s t x cx")
    pattern = certkit.to_graphix(certkit.compile(wanted, input="quantum", effort="fast"))
    assert read_source(pattern) and operator(pattern).equiv(Operator(wanted))


def test_an_old_graphix_is_named(monkeypatch):
    circuit, version = graphix.Circuit(1), metadata.version

    def install(number):
        monkeypatch.setattr(
            metadata, "version", lambda name: number if name == "graphix" else version(name)
        )

    for old in "0.3.5", "0.4", "0.4.0":
        install(old)
        for given in circuit, graphix.Pattern(input_nodes=[0]):
            with pytest.raises(certkit.InputError, match=f"graphix 0.4.1 or later.* is {old}: "):
                read_source(given)
    for recent in "0.4.1", "0.4.2.dev3+g1a2b", "0.10.0":
        install(recent)
        assert read_source(circuit).circuit.qubits == 1


def test_a_graphix_pattern_without_its_corrections():
    commands = [graphix.command.N(1), graphix.command.E((0, 1)), graphix.command.M(0)]
    with pytest.raises(certkit.InputError, match="its corrections are not a Pauli flow"):
        read_source(graphix.Pattern(input_nodes=[0], cmds=commands))
    with pytest.raises(certkit.InputError, match="no unitary"):
        read_source(graphix.Pattern(cmds=commands[:1]))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("DECLARE ro BIT[1]\nH 0\nMEASURE 0 ro[0]", "Quil"),
        ("H 0\nTICK\nM 0", "Stim"),
        ("version 1.0\nqubits 2\nh q[0]", "cQASM"),
        ("Inputs: 0:Qbit\nOutputs: 0:Qbit", "Quipper"),
        (".version 1.0\n.numvars 2\n.begin\n.end", "RevLib"),
        ("namespace A { operation B() : Unit { } }", "Q#"),
        ("define void @main() { ret void }", "QIR"),
        ("from qiskit import QuantumCircuit", "Python"),
        ('{"cirq_type": "Circuit", "moments": []}', "Cirq JSON"),
        ('{"commands": [], "implicit_permutation": [], "phase": "0.0"}', "pytket JSON"),
        ('{"cells": [], "nbformat": 4}', "Jupyter"),
        (gzip.compress((EXAMPLES / "bell.qasm").read_bytes(), mtime=0), "gzip"),
        (pickle.dumps(["a circuit"], 4), "pickle"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_other_formats_are_named(write, content, name):
    with pytest.raises(certkit.InputError, match=f"a: this looks like .*{name}"):
        read_source(write("a", content))


def test_another_tools_object_is_named():
    with pytest.raises(certkit.InputError, match="not a Circuit of pyzx"):
        certkit.compile(pyzx.Circuit(1))
