"""Constructs that are read rightly, or refused with their real cause."""

import io

import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Parameter, library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp
from support import HEADER, HEADER3, cli, distribution, operator

import certkit

BELL_FAR_OUT = HEADER3 + "bit[3] c; h $40; cx $40, $41; c[0] = measure $40; c[2] = measure $41;"


@pytest.mark.parametrize(
    ("text", "bits", "warning"),
    [
        ("qubit q; bit[2] v = bit[2](true); if (v == 1) x q;", "1", None),
        ("qubit q; array[int[8], 0] none; x q;", "1", None),
        ("qubit q; uint[8] a = 250; uint[8] s = a + a; if (s == 244) x q;", "1", None),
        ("qubit q; uint[4] a = 9; uint[8] s = a + a; if (s == 18) x q;", "1", "C99"),
        ("qubit q; int a = -2; uint b = 3; if (a < b) x q;", "1", "C99"),
        ("qubit[1] a; qubit[3] b; x a; cx a, b;", "1111", "unequal sizes"),
        ("qubit a; qubit[3] b; x a; cx a, b;", "1111", None),
        (
            "qubit[2] q; bit[2] c; c[0] = measure q[0]; bool f;"
            "if (c[0]) { f = false; } else { f = true; } if (f) x q[1]; c[1] = measure q[1];",
            "10",
            None,
        ),
    ],
)
def test_openqasm_3_is_read(write, caplog, text, bits, warning):
    assert distribution(write("a.qasm", HEADER3 + text)) == pytest.approx({bits: 1})
    assert warning in caplog.text and "a.qasm:3" in caplog.text if warning else not caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("array[int, 1] a = {1}; array[int, 2] b = a ++ a;", "`\\+\\+` is supported only"),
        ("int i = 1; if (i in {1, 2}) i = 2;", "`in` is supported only"),
        ("def flip(qubit a) { x a; } qubit q; flip q;", "a subroutine, not a gate"),
        (
            "qubit q; h q; bit m = measure q; bool f; if (m) { f = true; } if (f) x q;",
            "only for some outcomes",
        ),
    ],
)
def test_openqasm_3_is_refused_by_name(write, text, cause):
    with pytest.raises(certkit.InputError, match=rf"a\.qasm:3: .*{cause}"):
        distribution(write("a.qasm", HEADER3 + text))


def test_an_old_name_of_qiskit(write):
    found = operator(write("a.qasm", HEADER + "qreg q[4]; c3sx q[0], q[1], q[2], q[3];"))
    assert found.equiv(library.C3SXGate())


@pytest.mark.parametrize(("name", "gate"), [("H", library.HGate()), ("S", library.SGate())])
@pytest.mark.parametrize("controls", [1, 2])
def test_controlled_gates_of_a_qc_file(write, name, gate, controls):
    wires = " ".join("abc"[: controls + 1])
    found = operator(write("a.qc", f".v {wires}\nBEGIN\n{name} {wires}\nEND\n"))
    assert found.equiv(Operator(gate.control(controls, annotated=True)))


def test_idle_qubits_are_dropped_on_request(write):
    path = write("a.qasm", BELL_FAR_OUT)
    certificate = certkit.compile(path, drop_idle=True)
    assert certificate.terms["rows"] == 2
    assert certkit.check(certificate, circuit=path, drop_idle=True)
    assert "--drop-idle" in certkit.check(certificate, circuit=path)[0].text
    assert set(certkit.run(certificate, shots=64).counts) == {"000", "101"}
    other = write("b.qasm", BELL_FAR_OUT.replace("cx $40, $41", "cx $41, $40"))
    assert not certkit.check(certificate, circuit=other, drop_idle=True)
    assert "2x" in cli("compile", path, "--drop-idle", cwd=path.parent).stdout


def test_a_refusal_for_width_names_drop_idle(write):
    path = write("a.qasm", BELL_FAR_OUT)
    with pytest.raises(certkit.InputError, match=r"No gate acts on 40 .* --drop-idle"):
        certkit.run(path, simulator="window")
    assert set(certkit.run(path, shots=64, drop_idle=True).counts) == {"000", "101"}


def test_idle_qubits_of_a_dynamic_circuit():
    circuit = QuantumCircuit(6, 3)
    circuit.x(4)
    circuit.measure([4, 0], [0, 2])
    circuit.h(4)
    circuit.measure(4, 1)
    certificate = certkit.compile(circuit, drop_idle=True)
    assert (certificate.terms["rows"], certificate.terms["added_rows"]) == (2, 1)
    assert set(certkit.run(certificate, shots=64).counts) == {"001", "011"}


@pytest.mark.parametrize(
    "observable",
    [
        "Z",
        SparsePauliOp(["Z", "X"], [1, 1e-16j]),
        SparsePauliOp(["Z", "Z"], [0.25 + 2j, 0.75 - 2j]),
        SparseObservable("Z"),
    ],
)
def test_an_estimate_after_initialize(observable):
    circuit = QuantumCircuit(1)
    circuit.initialize("1")
    assert certkit.estimate(circuit, observable, effort="fast").value == -1


def test_an_estimate_takes_a_leading_reset_only():
    circuit = QuantumCircuit(1)
    circuit.reset(0)
    circuit.h(0)
    assert certkit.estimate(circuit, "X").value == 1
    with pytest.raises(certkit.InputError, match="not Hermitian"):
        certkit.estimate(circuit, SparsePauliOp(["X"], [1 + 1e-6j]))
    circuit.reset(0)
    with pytest.raises(certkit.InputError, match="dynamic"):
        certkit.estimate(circuit, "Z")


def as_qpy(write, circuit):
    qpy.dump(circuit, data := io.BytesIO())
    return write("a.qpy", data.getvalue())


def test_a_mid_circuit_measurement_of_ibm(write):
    from qiskit_ibm_runtime.circuit import MidCircuitMeasure

    circuit = QuantumCircuit(2, 2)
    circuit.h(0)
    circuit.append(MidCircuitMeasure(), [0], [0])
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.measure(1, 1)
    for program in circuit, as_qpy(write, circuit):
        assert distribution(program) == pytest.approx({"00": 0.5, "11": 0.5})


def test_shifts_and_variables():
    circuit = QuantumCircuit(4, 3)
    circuit.h(0)
    circuit.measure(0, 0)
    shifted = expr.shift_left(circuit.cregs[0], 2)
    kept = circuit.add_var("kept", shifted)
    with circuit.if_test(expr.equal(expr.shift_right(kept, 1), expr.lift(2, types.Uint(3)))):
        circuit.x(1)
    circuit.measure(1, 1)
    assert distribution(circuit) == pytest.approx({"000": 0.5, "011": 0.5})


def test_parameters_that_cancel():
    turn, circuit = Parameter("turn"), QuantumCircuit(1)
    circuit.rx(turn - turn, 0)
    circuit.rz(turn + 1 - turn, 0)
    assert operator(circuit).equiv(library.RZGate(1))


def test_what_qpy_loses_is_refused_with_its_cause(write):
    prepare, circuit = library.StatePreparation("-"), QuantumCircuit(4)
    circuit.append(prepare.inverse(), [0])
    with pytest.raises(certkit.InputError, match="QPY loses the inversion"):
        distribution(as_qpy(write, circuit))
    circuit.append(library.ModularAdderGate(2), range(4))
    with pytest.raises(certkit.InputError, match=r"cannot rebuild an instruction.*TypeError"):
        distribution(as_qpy(write, circuit))


def test_a_nested_condition_that_compose_left_behind():
    inner = QuantumCircuit(2, 2)
    inner.x(0)
    inner.measure([0, 1], [0, 1])
    with inner.if_test((inner.clbits[1], 0)), inner.if_test((inner.clbits[0], 1)):
        inner.x(1)
    inner.measure(1, 1)
    assert distribution(inner) == pytest.approx({"11": 1})
    with pytest.raises(certkit.InputError, match="a nested condition reads a bit"):
        distribution(QuantumCircuit(2, 2).compose(inner, clbits=[1, 0]))
