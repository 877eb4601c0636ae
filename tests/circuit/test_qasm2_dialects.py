"""OpenQASM 2 as BQSKit, PennyLane and Qiskit write it, and projects with a header of their own."""

import re
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag, expm
from support import HEADER, HEADER3, distribution, operator

import certkit
from certkit.circuit.formats.qasm2.undeclared import BQSKIT
from certkit.circuit.reader import read_source

X, Y = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]])
LIBRARIES = Path(qasm2.LEGACY_INCLUDE_PATH[0])


def phases(*angles):
    return np.diag(np.exp(1j * np.array(angles)))


def fsim(swap, phase):
    return block_diag(1, expm(-1j * swap * X), np.exp(-1j * phase))


def phased_xz(x, z, axis):
    return phases(0, np.pi * (z + axis)) @ expm(-0.5j * np.pi * x * X) @ phases(0, -np.pi * axis)


# As BQSKit 1.2.1 defines them, with the first qubit as the highest bit.
MATRICES = {
    "ryy(0.3)": expm(-0.15j * np.kron(Y, Y)),
    "U1q(0.3, 0.7)": expm(-0.15j * (np.cos(0.7) * X + np.sin(0.7) * Y)),
    "st": phases(0, np.pi / 8),
    "ct": phases(0, 0, 0, np.pi / 4),
    "cu2(0.3, 0.7)": block_diag(
        np.eye(2), phases(0, 0.3) @ expm(-0.25j * np.pi * Y) @ phases(0, 0.7)
    ),
    "ccp(0.3)": phases(*[0] * 7, 0.3),
    "iccx": block_diag(np.eye(6), 1j * X),
    "b": expm(1j * np.pi * (np.kron(X, X) / 4 + np.kron(Y, Y) / 8)),
    "sqisw": block_diag(1, (np.eye(2) + 1j * X) / np.sqrt(2), 1),
    "syc": fsim(np.pi / 2, np.pi / 6),
    "fsim(0.3, 0.7)": fsim(0.3, 0.7),
    "pxz(0.3, 2.7, -1.1)": phased_xz(0.3, 2.7, -1.1),
    "diag(0.3)": phases(0, 0.3),
    "diag(0.3, 0.7, 9)": phases(0, 0.3, 0.7, 9),
    "diag(1, 4, 9, 16, 25, 36, 49)": phases(*np.arange(8) ** 2),
}


def test_each_of_bqskits_gates_has_a_matrix_here():
    assert {call.partition("(")[0] for call in MATRICES} == {*BQSKIT, "diag"}


@pytest.mark.parametrize("call", MATRICES)
def test_bqskits_gates(write, call):
    wanted = Operator(MATRICES[call])
    count = wanted.num_qubits
    operands = ", ".join(f"q[{qubit}]" for qubit in reversed(range(count)))
    assert operator(write("a.qasm", f"{HEADER}qreg q[{count}]; {call} {operands};")).equiv(wanted)


@pytest.mark.parametrize(
    ("body", "bits"),
    [
        ("x q[1]; gphase(0.5) q[1],q[0]; gphase(0.5) q[0]; gphase(0.5) ;", "10"),
        ("x q[1]; id q[0],q[1]; id ; id q;", "10"),
        ("gate g a, b { gphase(1) a, b; id a, b; id ; x b; } g q[0], q[1];", "10"),
        ("creg c[2]; x q; measure q -> c; if(c[0]==1) gphase(1) q[0],q[1]; if(c==0) x q;", "11"),
        ("creg c[2]; creg c[2]; x q[0]; measure q -> c;", "01"),
        ("gate g a { x a; } gate g a\n{\n\tx a;\n} g q[0];", "01"),
        ("gate g(k) a, b { ryy(k) a, b; U1q(k, 0) a; } g(pi) q[0], q[1];", "10"),
        ("gate ryy(k) a, b { x b; } ryy(pi) q[0], q[1];", "10"),
        ("gate diag a { x a; } gate mpry a { x a; } diag q[0]; mpry q[1];", "11"),
        ("qreg b[1]; gate g st { x st; } g b;", "100"),
    ],
)
def test_programs_give_their_bits(write, body, bits):
    assert distribution(write("a.qasm", f"{HEADER}qreg q[2]; {body}")) == pytest.approx({bits: 1})


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("mpry(1, 2) q[0], q[1];", "which qubit is the target"),
        ("diag(1, 2) q[0], q[1];", "'diag' takes 3 parameters"),
        ("diag q[0];", "'diag' takes 1 parameter"),
        ("diag(1) ;", "'diag' takes from 1"),
        ("fsim q[0], q[1];", "'fsim' takes 2 parameter"),
        ("gphase q[0], q[1];", "'gphase' takes 1 parameter"),
        ("gphase(1) q[0], r[0];", "'r' is not defined"),
        ("delay_7(1) q[0];", "'delay_7' is not defined"),
        ("opaque delay_line(t) a; delay_line(1) q[0];", "opaque"),
        ("opaque delay_7(t) a, b; delay_7(1) q[0], q[1];", "opaque"),
        ("gate g a { x a; } gate g a { z a; }", "'g' is already defined"),
        ("gate g a { x a; } gate x a { } gate g a { x a; }", "'g' is already defined"),
        ("creg c[1]; creg c[2];", "'c' is already defined"),
        ("creg c[2]; measure q -> c; creg c[2];", "'c' is already defined"),
    ],
)
def test_faults_name_their_line_and_cause(write, body, cause):
    with pytest.raises(certkit.InputError, match=rf"a\.qasm:4: .*{cause}") as caught:
        read_source(write("a.qasm", f"{HEADER}qreg q[2];\n{body}"), alphabet=None)
    assert "__" not in str(caught.value).partition("a.qasm")[2]


def test_delays_of_several_lengths(write):
    circuit = QuantumCircuit(2)
    for length in (16, 32, 48):
        circuit.delay(length)
        circuit.x(1)
    assert distribution(write("a.qasm", qasm2.dumps(circuit))) == {"10": 1}


def test_a_header_beside_the_circuit_is_followed(write, caplog):
    write("qelib1.inc", "// ours\ngate s a { U(pi, 0, pi) a; }\ngate mine a { s a; } opaque x a;")
    write("more.inc", 'include "qelib1.inc";')
    path = write("a.qasm", HEADER + 'include "more.inc"; qreg q[3]; s q[0]; mine q[1]; x q[2];')
    assert distribution(path) == pytest.approx({"111": 1})
    assert re.search(r"qelib1\.inc:2: .*definitions of s\. Qiskit ignores", caplog.text)


def test_a_usual_definition_follows_the_headers_other_gates(write):
    write("qelib1.inc", "gate u1(k) a { U(k, 0, 0) a; } gate z a { u1(pi) a; }")
    assert distribution(write("a.qasm", HEADER + "qreg q[1]; z q;")) == pytest.approx({"1": 1})


def test_the_files_own_gate_wins_over_the_headers(write):
    write("qelib1.inc", "gate s a { U(pi, 0, pi) a; }")
    path = write("a.qasm", HEADER + "qreg q[2]; s q[0]; gate s a { } s q[1];")
    assert distribution(path) == pytest.approx({"01": 1})


@pytest.mark.parametrize("more", ["", "gate mine a { x a; }"])
def test_a_copy_of_the_standard_header_changes_nothing(write, caplog, more):
    path = write("a.qasm", HEADER + "qreg q[3]; h q; ccx q[0], q[1], q[2]; swap q[0], q[1];")
    before = read_source(path).circuit
    write("qelib1.inc", (LIBRARIES / "qelib1.inc").read_text().replace("\n", "\r\n") + more)
    assert read_source(path).circuit == before and not caplog.text


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("stdgates.inc", HEADER3),
        ("qelib1.inc", 'OPENQASM 3.0;\ninclude "qelib1.inc";'),
        ("stdgates.inc", 'OPENQASM 2.0;\ninclude "stdgates.inc";'),
        ("hqslib1.inc", 'OPENQASM 2.0;\ninclude "hqslib1.inc";'),
    ],
)
def test_a_header_that_is_not_read_is_named(write, caplog, name, start):
    path = write("a.qasm", start + "qreg q[1]; x q;")
    if (LIBRARIES / name).is_file():
        write(name, (LIBRARIES / name).read_bytes())
    assert distribution(path) == {"1": 1} and not caplog.text
    header = write(name, "gate x a { }")
    assert distribution(path) == {"1": 1} and f"a.qasm:2: {header} is not read" in caplog.text


def test_the_warning_on_the_phase_of_u_names_the_tools_that_differ(write, caplog):
    distribution(write("a.qasm", HEADER3 + "qubit[2] q; ctrl @ U(pi, 0, pi) q[0], q[1];"))
    assert all(tool in caplog.text for tool in ("Qiskit", "Braket", "MQT"))
