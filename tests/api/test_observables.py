"""An observable is read as it was meant, and reaches the right rows, or it is refused."""

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap

import certkit
from certkit.protocol.observables import observable_of


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("1.0*I + -0.5*Z", {"I": 1, "Z": -0.5}),
        ("1E-1*Z", {"Z": 0.1}),
        ("-X - -2e+1 Y", {"X": -1, "Y": 20}),
    ],
)
def test_ordinary_spellings(text, terms):
    assert observable_of(text, 1) == terms


@pytest.mark.parametrize(
    "given", [["Z0"], ("Z1", "X1"), "Z0", "1e308*I - 1e308*Z", {"Z": 10**400}, "1e999*Z", "2E*Z"]
)
def test_what_would_be_misread_is_refused(given):
    with pytest.raises(certkit.InputError, match="observable"):
        observable_of(given, 1)


def logical():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.h(1)
    return circuit


def placed(circuit):
    line, gates = CouplingMap.from_line(20), ["rz", "sx", "x", "cx"]
    return transpile(circuit, coupling_map=line, basis_gates=gates, initial_layout=[7, 3])


def test_an_observable_on_a_transpiled_circuits_qubits():
    circuit = placed(logical())
    made = certkit.load(bytes(certkit.compile(circuit, drop_idle=True, effort="fast")))
    observable = SparsePauliOp(["IZ", "XI"], [1, 4]).apply_layout(circuit.layout)
    assert certkit.estimate(made, observable, shots=9).value == -1 + 4
    on_idle = SparsePauliOp.from_sparse_list([("ZZ", [0, 7], 2), ("XZ", [1, 7], 8)], 20)
    wanted = Statevector(circuit).expectation_value(on_idle).real
    assert certkit.estimate(made, on_idle, shots=9).value == pytest.approx(wanted)
    assert certkit.estimate(made, on_idle[1], shots=9).value == 0


def test_one_on_its_logical_qubits_is_refused(write):
    measured = logical().measure_all(inplace=False)
    files = (
        write("a.qasm", qasm3.dumps(placed(logical()))),
        write("b.qasm", qasm2.dumps(placed(measured))),
    )
    for circuit in placed(logical()), *files:
        with pytest.raises(certkit.InputError, match="apply_layout"):
            certkit.estimate(certkit.compile(circuit, drop_idle=True, effort="fast"), "IZ")


def test_one_on_the_kept_qubits_of_a_plain_circuit_says_where_it_goes(caplog):
    circuit = QuantumCircuit(5)
    circuit.compose(logical(), [1, 3], inplace=True)
    made = certkit.compile(circuit, drop_idle=True, effort="fast")
    assert certkit.estimate(made, "XZ", shots=9).value == -1 and "kept: 1 and 3" in caplog.text
