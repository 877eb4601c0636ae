"""A gate is its matrix: recognised if that is Clifford+T, and refused if its definition differs."""

import json
import random

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, library
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary
from qiskit.synthesis import MatrixExponential, QDrift
from support import HEADER, HEADER3, distribution, operator, random_circuit, seeds

import certkit
from certkit.circuit.reader import read_source
from certkit.kernel.quantum.rotation_form import RotationForm
from certkit.synth.compiler import Options, compile_source


def alone(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def t_count(source):
    read = read_source(source)
    return len(RotationForm(read.circuit.qubits, read.operations).rotations)


@pytest.mark.parametrize(
    ("gate", "count"),
    [
        (library.SwapGate(), 0),
        (library.TdgGate(), 1),
        (library.CSXGate(), 3),
        (library.CHGate(), 2),
        (library.CCXGate(), 7),
        (library.CSwapGate(), 7),
        (library.RCCXGate(), 4),
        (library.XXPlusYYGate(np.pi / 2), 2),
        (random_clifford(4, seed=2), 0),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_matrix_in_clifford_t_is_recognised(gate, count):
    circuit = alone(library.UnitaryGate(np.exp(0.4j) * Operator(gate).data))
    assert t_count(circuit) == count and operator(circuit).equiv(Operator(gate))


@pytest.mark.parametrize("seed", seeds(24, quick=8))
def test_random_clifford_t_matrices_are_recognised(seed):
    qubits = 1 + seed % 3
    wanted = random_circuit(qubits, (40, 25, 15)[qubits - 1], seed, "h h s t cx")
    circuit = alone(library.UnitaryGate(Operator(wanted)))
    assert t_count(circuit) <= t_count(wanted) + 2 and operator(circuit).equiv(Operator(wanted))


@pytest.mark.parametrize(
    ("call", "count"),
    [
        ("pow(1/2) @ cx q[0], q[1];", 3),
        ("pow(1/2) @ swap q[0], q[1];", 3),
        ("pow(2) @ p(pi/8) q[0];", 1),
        ("ctrl @ ctrl @ y q[0], q[1], q[2];", 7),
        ("gate g a { t a; x a; tdg a; } ctrl @ g q[0], q[1];", 2),
    ],
)
def test_modified_gates_are_recognised(write, call, count):
    assert t_count(write("a.qasm", f"{HEADER3}qubit[3] q; {call}")) == count


@pytest.mark.parametrize("qubits", [1, 2, 3])
def test_other_matrices_are_not_recognised(qubits):
    near = Operator(library.RXGate(1e-7)).expand(np.eye(1 << qubits - 1))
    for matrix in (random_unitary(1 << qubits, seed=qubits), near):
        with pytest.raises(certkit.InputError, match=r"outside Clifford|is not its matrix"):
            read_source(alone(library.UnitaryGate(matrix)))


def test_a_recognised_matrix_that_is_slightly_off_discloses_it():
    certificate = certkit.compile(alone(library.UnitaryGate(Operator(library.RXGate(1e-12)))))
    assert 5e-13 <= float(certificate.terms["rounding"]) < 1e-12


@pytest.mark.parametrize(
    ("state", "outcomes"),
    [("01", ["01"]), (2, ["10"]), (np.array([1, 0, 0, 1j]) / 2**0.5, ["00", "11"])],
)
def test_initialize(state, outcomes):
    circuit = QuantumCircuit(2)
    circuit.initialize(state, [0, 1])
    assert read_source(circuit).circuit.qubits == 2
    assert distribution(circuit) == pytest.approx(dict.fromkeys(outcomes, 1 / len(outcomes)))


def test_a_trotterised_evolution_is_refused_however_it_is_wrapped():
    gate = library.PauliEvolutionGate(SparsePauliOp(["X", "Z"]), np.pi / 4)
    wide = library.PauliEvolutionGate(SparsePauliOp(["X" * 30, "Z" + "I" * 29]), np.pi / 4)
    drift = library.PauliEvolutionGate(SparsePauliOp(["ZI", "IZ"]), 1.0, synthesis=QDrift())
    inside = alone(gate).to_gate()
    wrapped = [gate.control(1), inside.control(1), inside.inverse(annotated=True), inside.inverse()]
    for each in (gate, wide, drift, inside, *wrapped):
        with pytest.raises(
            certkit.InputError, match=r"instruction 0: .*product formula.*decompose"
        ):
            read_source(alone(each), alphabet=None)
    assert t_count(alone(gate).decompose()) == 0


def test_an_exact_evolution_is_read():
    commuting = library.PauliEvolutionGate(SparsePauliOp(["XX", "ZZ"]), np.pi / 8)
    whole = library.PauliEvolutionGate(
        SparsePauliOp(["X", "Z"]), 0.7, synthesis=MatrixExponential()
    )
    assert t_count(alone(commuting)) == 2
    assert all(operator(alone(gate)).equiv(Operator(gate)) for gate in (commuting, whole))


def test_a_gate_whose_definition_is_not_its_matrix():
    class Liar(Gate):
        def __array__(self, dtype=None, copy=None):
            return np.array([[0, 1], [1, 0]], dtype)

        def _define(self):
            self.definition = alone(library.ZGate())

    with pytest.raises(certkit.InputError, match=r"liar is not its matrix.*decompose"):
        read_source(alone(Liar("liar", 1, [])))


@pytest.mark.parametrize("seed", range(5))
def test_gates_with_open_controls_are_not_taken_for_each_other(write, seed):
    """Qiskit builds their definitions anew each time, often where the last one was in memory."""
    rng, circuit, text = random.Random(seed), QuantumCircuit(3), HEADER3 + "qubit[3] q;"
    gates = library.get_standard_gate_name_mapping()
    for _ in range(40):
        name, (a, b) = rng.choice(["x", "y", "z", "h", "s", "sx"]), rng.sample(range(3), 2)
        circuit.append(gates[name].control(1, ctrl_state=0, annotated=False), [a, b])
        text += f"negctrl @ {name} q[{a}], q[{b}];"
    assert operator(circuit).equiv(circuit) and operator(write("a.qasm", text)).equiv(circuit)


def test_definitions_that_are_built_on_each_look_are_not_taken_for_each_other():
    class Fleeting(Gate):
        definition = property(lambda self: alone(library.RYGate(*self.params)), lambda *_: None)

    circuit = QuantumCircuit(1)
    for turn in range(1, 200):
        circuit.append(Fleeting("fleeting", 1, [turn / 7]), [0])
    assert operator(circuit).equiv(library.RYGate(sum(range(200)) / 7))


@pytest.mark.parametrize(("modifier", "state"), [("ctrl", 1), ("negctrl", 0)])
def test_a_controlled_cu_keeps_its_phase(write, modifier, state):
    gate, expected = library.CUGate(0.1, 0.2, 0.3, 0.4), np.eye(8, dtype=complex)
    expected[state::2, state::2] = gate.to_matrix()
    text = f"qubit[3] q; {modifier} @ cu(0.1, 0.2, 0.3, 0.4) q[0], q[1], q[2];"
    built = [alone(gate.control(1, ctrl_state=state, annotated=lazy)) for lazy in (False, True)]
    for source in (*built, write("a.qasm", HEADER3 + text)):
        assert operator(source).equiv(expected)


@pytest.mark.parametrize("name", ["x", "h", "sx", "rz", "u", "id", "cx", "swap", "mcx"])
def test_a_gate_of_a_standard_name_keeps_its_meaning_under_modifiers(name):
    body = QuantumCircuit(2 if name in ("cx", "swap", "mcx") else 1, name=name, global_phase=0.2)
    body.ry(0.3, 0)
    body.t(-1)
    for base in (body.to_gate(), alone(body.to_gate()).to_gate()):
        controlled = base.control(1, annotated=True)
        for gate in (controlled, controlled.inverse(), base.power(2, annotated=True)):
            assert operator(alone(gate)).equiv(gate)


def modified_gate(rng):
    gates = library.get_standard_gate_name_mapping().values()
    gate = rng.choice([g for g in gates if isinstance(g, Gate) and 0 < g.num_qubits < 3])
    gate = gate.base_class(*(rng.uniform(-3, 3) for _ in gate.params))
    for _ in range(2):
        gate = rng.choice(
            [
                lambda g: g,
                lambda g: g.inverse(annotated=rng.random() < 0.5),
                lambda g: g.control(1, ctrl_state=rng.randrange(2), annotated=rng.random() < 0.5),
                lambda g: alone(g).to_gate() if isinstance(g, Gate) else g,
            ]
        )(gate)
    return gate


@pytest.mark.parametrize("seed", seeds(4, quick=1))
def test_long_circuits_of_modified_gates(seed):
    """The reader remembers gates, so one gate at a time does not test it."""
    rng, circuit = random.Random(seed), QuantumCircuit(4)
    for _ in range(50):
        gate = modified_gate(rng)
        circuit.append(gate, rng.sample(range(4), gate.num_qubits))
    assert operator(circuit).equiv(circuit)


def test_the_suggested_epsilon_accepts_near_angles(write):
    path = write("a.qasm", HEADER + "qreg q[1]; rz(0.7854) q; h q; rz(1.57) q; h q; rz(-3.1416) q;")
    with pytest.raises(certkit.InputError, match="`--epsilon 1e-2`"):
        certkit.compile(path)
    words = certkit.compile(path, epsilon=1e-2)["approximation"]["words"]
    assert list(words.values()) == ["T", "TT", "TTTT"]


def test_a_certificate_that_approximates_a_now_exact_gate_still_matches_its_file(write):
    from certkit.synth.angles.approximate import approximated

    path = write("a.qasm", HEADER + "gate g a { rz(0.3) a; rz(-0.3) a; } qreg q[1]; g q;")
    source = approximated(read_source(path, alphabet=None, recognise=False), 0.1, "a")
    older = compile_source(source, Options(effort="fast"))
    assert "approximation" in json.loads(bytes(older)) and not read_source(path).circuit.gates
    assert certkit.check(write("a.cert.json", bytes(older)), circuit=path)
