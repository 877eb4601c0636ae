"""No reading rests on another library's conversion: each is compared with the object's meaning."""

import json
import math
import random
from fractions import Fraction

import graphix
import numpy as np
import pytest
from graphix.random_objects import rand_circuit
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
    library,
)
from qiskit.quantum_info import (
    Operator,
    Pauli,
    SparsePauliOp,
    Statevector,
    random_clifford,
    random_statevector,
    random_unitary,
)
from support import (
    HEADER,
    HEADER3,
    cli,
    distribution,
    document,
    edited,
    operator,
    random_circuit,
    rejection,
    seeds,
    true_error,
    unitary_part,
)

import certkit
from certkit.circuit.formats import from_graphix
from certkit.circuit.gates import unitaries, unroll
from certkit.circuit.reader import read_source


def of(*gates, qubits=None):
    """With `qubits`, so many are in use, by rotations that are read as no gate."""
    circuit = QuantumCircuit(qubits or max(gate.num_qubits for gate in gates))
    for gate in gates:
        circuit.append(gate, range(gate.num_qubits))
    for qubit in range(qubits or 0):
        circuit.rz(0, qubit)
    return circuit


def read(circuit):
    return read_source(circuit, alphabet=None).circuit


STANDARD = [g for g in library.get_standard_gate_name_mapping().values() if isinstance(g, Gate)]


def library_gate(rng):
    def angle():
        return rng.choice([rng.uniform(-7, 7), math.pi * rng.randint(-8, 8) / 4])

    def pauli():
        return "".join(rng.choices("IXYZ", k=rng.randint(1, 2)))

    def defined():
        body = random_circuit(2, 3, seed, "h t cx y sx")
        body.global_phase, body.name = angle(), rng.choice(["x", "cx", "mine"])
        return body.to_gate()

    seed, standard = rng.randrange(1 << 30), rng.choice(STANDARD)
    others = [
        defined,
        lambda: library.UnitaryGate(random_unitary(rng.choice([2, 4]), seed)),
        lambda: library.UnitaryGate(np.exp(1j * angle()) * Operator(defined()).data),
        lambda: library.PauliProductRotationGate(Pauli(pauli()), angle()),
        lambda: library.PauliEvolutionGate(SparsePauliOp(["II", "XX", "ZZ"], [1, 2, 3]), angle()),
        lambda: library.PauliGate(pauli()),
        lambda: library.RVGate(angle(), angle(), angle()),
        lambda: library.DiagonalGate(np.exp(1j * np.array([angle() for _ in range(4)])).tolist()),
        lambda: library.PermutationGate(rng.sample(range(3), 3)),
        lambda: library.QFTGate(2),
        lambda: library.MCPhaseGate(angle(), 2, ctrl_state=rng.randrange(4)),
        lambda: library.MCXGate(3, ctrl_state=rng.randrange(8)),
        lambda: library.MSGate(2, angle()),
        lambda: library.UCRYGate([angle(), angle()]),
        lambda: library.HamiltonianGate(np.diag([angle(), angle()]) + Pauli("X").to_matrix(), 1),
        lambda: library.StatePreparation(random_statevector(4, seed)),
        lambda: library.LinearFunction([[1, 1], [0, 1]]),
        lambda: library.ModularAdderGate(1),
        lambda: AnnotatedOperation(random_clifford(2, seed), []),
    ]
    if rng.random() < 0.6:
        return standard.base_class(*(angle() for _ in standard.params))
    return rng.choice(others)()


def modified_gate(rng):
    """A modifier that Qiskit itself cannot apply is left out."""
    gate = library_gate(rng)
    for _ in range(rng.randint(1, 3)):
        lazy, power = rng.random() < 0.6, rng.choice([2, 3, -1, 0, 0.5, -0.5, 0.25, 1.5, 1 / 3])
        count = min(rng.choice([1, 1, 2]), 4 - gate.num_qubits)
        kind = rng.choice(["inverse", "power", "control"][: 2 + (count > 0)])
        state = rng.randrange(1 << max(0, count))
        try:
            if kind == "inverse":
                gate = gate.inverse(annotated=lazy)
            elif kind == "power":
                gate = gate.power(power, annotated=lazy)
            else:
                gate = gate.control(count, ctrl_state=state, annotated=lazy)
        except Exception:
            continue
    return gate if gate.num_qubits else None


def apart(first, second):
    overlap = np.vdot(first, second)
    return np.linalg.norm(first * overlap / (abs(overlap) or 1) - second, 2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.sweep
def test_library_gates_under_chains_of_modifiers(seed):
    """Among too many qubits for Statevector, so that only the gate's own comparison is at work."""
    rng = random.Random(seed)
    gates, refused = list(filter(None, (modified_gate(rng) for _ in range(54)))), []
    for gate in gates:
        try:
            found = read(of(gate, qubits=13))
        except certkit.InputError as error:
            refused.append(str(error))
            continue
        narrow = type(found)(gate.num_qubits, found.gates, (0,))
        assert apart(Operator(unitary_part(narrow)).data, Operator(gate).data) < 1e-9, gate
    assert len(gates) > 50 and len(refused) < 0.02 * len(gates), refused


@pytest.mark.filterwarnings("ignore")
@pytest.mark.sweep
def test_circuits_of_such_gates_are_confirmed():
    rng = random.Random(9)
    for _ in range(8):
        circuit = QuantumCircuit(5)
        for gate in filter(None, (modified_gate(rng) for _ in range(4))):
            circuit.append(gate, rng.sample(range(5), gate.num_qubits))
        assert read(circuit).confirmation == "confirmed against Qiskit's Statevector"


def test_modifiers_apply_in_their_order():
    root = library.XGate().power(0.5, annotated=True)
    squared = library.XGate().power(2, annotated=True)
    for circuit in of(root, root.inverse()), of(squared.power(0.5)):
        assert distribution(circuit) == pytest.approx({"0": 1})
    chain = [PowerModifier(0.5), InverseModifier(), ControlModifier(2, 1), PowerModifier(3)]
    gate = AnnotatedOperation(library.YGate(), chain)
    assert operator(of(gate)).equiv(gate)


def test_a_control_exposes_a_phase_that_the_definition_lacks():
    def controlled(width):
        minus_one = library.PauliProductRotationGate(Pauli("I" * width), 2 * math.pi)
        return AnnotatedOperation(minus_one, ControlModifier(1))

    hadamard = library.HGate()
    assert distribution(of(hadamard, controlled(1), hadamard)) == pytest.approx({"01": 1})
    with pytest.raises(certkit.InputError, match="a phase alone"):
        read(of(controlled(11)))


def test_a_barrier_and_a_measurement_under_a_control():
    body = QuantumCircuit(1)
    body.x(0)
    body.barrier()
    gate = AnnotatedOperation(body.to_instruction(), ControlModifier(1))
    assert distribution(of(library.XGate(), gate)) == pytest.approx({"11": 1})
    body.reset(0)
    with pytest.raises(certkit.InputError, match="cannot take a modifier"):
        read(of(AnnotatedOperation(body.to_instruction(), ControlModifier(1))))


def graphix_pattern(seed):
    rng = np.random.default_rng(seed)
    if seed % 10:
        circuit = graphix.Circuit(width := int(rng.integers(1, 4)))
        for _ in range(rng.integers(1, 6)):
            name, qubits = (
                rng.choice(["h", "s", "x", "y", "z", "rx", "rz", "ry", "cnot"]),
                rng.permutation(width).tolist(),
            )
            if name == "cnot" and width > 1:
                circuit.cnot(*qubits[:2])
            elif name != "cnot":
                angles = [int(rng.integers(8)) / 4] if name.startswith("r") else []
                getattr(circuit, name)(qubits[0], *angles)
    else:
        circuit = rand_circuit(2, 1, rng)
    pattern = circuit.transpile().pattern
    changes = ["infer_pauli_measurements", "standardize", "shift_signals", "minimize_space"]
    for change in [changes[0]] * bool(seed % 4) + changes[1 : 1 + seed % 4 + seed % 3 - 1]:
        getattr(pattern, change)()
    if seed % 7 == 0:
        pattern.infer_pauli_measurements()
        pattern.remove_pauli_measurements()
    return circuit, pattern


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("block", seeds(2, quick=1))
@pytest.mark.sweep
def test_graphix_patterns_are_the_circuits_that_they_came_from(block):
    refused = []
    for seed in range(100 * block, 100 * block + 100):
        circuit, pattern = graphix_pattern(seed)
        state = random_statevector(1 << circuit.width, seed)
        wanted = circuit.simulate(input_state=state.reverse_qargs().data).state.flatten()
        try:
            found = read(pattern)
        except certkit.InputError as error:
            refused.append((seed, str(error)))
            continue
        assert found.confirmation == "confirmed against graphix's simulator"
        assert state.evolve(unitary_part(found)).equiv(Statevector(wanted).reverse_qargs()), seed
    assert len(refused) < 2, refused


def phase_pattern():
    circuit = graphix.Circuit(1)
    circuit.s(0)
    pattern = circuit.transpile().pattern
    pattern.infer_pauli_measurements()
    return pattern


def test_a_negative_pauli_on_an_input_and_the_state_that_graphix_starts_in(caplog):
    assert operator(phase_pattern()).equiv(library.SGate())
    assert "graphix starts its qubits in |+>" in caplog.text


def test_a_graphix_pattern_that_cannot_be_confirmed_is_refused():
    with pytest.raises(certkit.InputError, match="too large to confirm"):
        read(graphix.Pattern(input_nodes=range(21)))
    commands = [
        graphix.command.N(1, graphix.BasicStates.MINUS),
        graphix.command.E((0, 1)),
        graphix.command.M(0),
        graphix.command.X(1, {0}),
    ]
    with pytest.raises(certkit.InputError, match="graphix: its corrections are not"):
        read(graphix.Pattern(input_nodes=[0], cmds=commands))


def test_a_fault_planted_in_a_standard_gate(monkeypatch, write):
    monkeypatch.setitem(unroll._EULER, "ry", lambda angle: (-angle, 0.0, 0.0))
    circuit, turn = random_circuit(12, 7, 0), Parameter("turn")
    circuit.ry(turn, 3)
    circuit.measure_all()
    with pytest.raises(certkit.InputError, match="instruction 7: the reading of ry is not conf"):
        certkit.compile(circuit.assign_parameters([np.pi / 4]))
    with pytest.raises(certkit.InputError, match="instruction 7: the reading of ry is not conf"):
        certkit.compile_template(circuit, epsilon=0.1)
    with pytest.raises(certkit.InputError, match=r"a\.qasm:5: the reading of ry"):
        read(write("a.qasm", HEADER + "qreg q[1];\nreset q;\nry(1e-6) q;"))


@pytest.mark.parametrize("qubits", [2, 40])
def test_a_fault_planted_in_a_modifier(monkeypatch, qubits):
    monkeypatch.setattr(unitaries, "_matters", lambda phase, noise: False)
    gate = AnnotatedOperation(library.GlobalPhaseGate(1), ControlModifier(1))
    with pytest.raises(
        certkit.InputError, match=r"instruction 1: the reading of .* not its matrix"
    ):
        read(of(library.HGate(), gate, qubits=qubits))


def test_a_fault_planted_in_qiskits_own_control():
    gate = library.RZXGate(0.3).control(1, annotated=False)
    gate.definition.t(0)
    with pytest.raises(certkit.InputError, match="is not its matrix"):
        read(of(gate, qubits=40))


def test_a_fault_planted_in_a_graphix_conversion(monkeypatch):
    circuit = graphix.Circuit(2)
    circuit.cy(0, 1)
    extracted = from_graphix._extracted
    monkeypatch.setitem(from_graphix._NAMES, "CY", "cx")
    monkeypatch.setattr(from_graphix, "_extracted", lambda p: (extracted(p)[0], [], {}))
    for program in circuit, phase_pattern():
        with pytest.raises(certkit.InputError, match="not confirmed"):
            read(program)


def test_a_fault_planted_in_the_measurements(monkeypatch):
    from certkit.circuit.deferral.builder import Builder

    monkeypatch.setattr(Builder, "_decoder", lambda self, bits: [0, 1])
    circuit = QuantumCircuit(2, 2)
    circuit.measure([0, 1], [1, 0])
    with pytest.raises(certkit.InputError, match="the measurements that were read"):
        read(circuit)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEADER + "qreg q[2]; h q;", "confirmed against Qiskit's Statevector, on Qiskit's parse"),
        (
            HEADER + "qreg q[13]; h q;",
            "not confirmed as a whole: it has more than 12 qubits in use",
        ),
        (
            HEADER + "qreg q[2]; creg c[1]; measure q[0] -> c[0]; if (c==1) x q[1];",
            "not confirmed as a whole: it is dynamic",
        ),
        (HEADER3 + "qubit q; h q;", "not confirmed: no second reader is used for this format"),
    ],
)
def test_compile_and_check_say_what_was_confirmed(write, text, said):
    path = write("a.qasm", text)
    certificate = certkit.compile(path, effort="fast")
    (result,) = certkit.check(certificate, circuit=path)
    assert certificate.reading == result.reading == result.to_json()["reading"] == said
    assert str(result).endswith(f"[reading: {said}]") and said.encode() not in bytes(certificate)


def test_the_commands_say_it(write):
    path = write("a.qasm", HEADER + "qreg q[1]; h q;")
    assert "confirmed: it agrees with" in cli("compile", path, cwd=path.parent).stdout
    done = cli("check", "a.cert.json", "--circuit", path, cwd=path.parent)
    assert "[reading: confirmed against" in done.stdout


def tiny_gates(count):
    return of(*[library.UnitaryGate(library.RZZGate(1.5e-10).to_matrix())] * count)


def test_the_errors_of_gates_add_up():
    circuit = tiny_gates(2000)
    certificate = certkit.compile(circuit, effort="fast")
    stated = float(certificate.terms["epsilon"])
    assert 1.49e-7 < true_error(certificate, circuit) <= stated < 1.6e-7
    assert "exactly" not in certificate.statement and certificate["format"] == 3
    with pytest.raises(certkit.InputError, match=r"reading it may alone add up to 1\.5"):
        certkit.compile(circuit, epsilon=1e-7)
    # A certificate for no gates at all is one for these too, but only within their error.
    (result,) = certkit.check(certkit.compile(QuantumCircuit(2)), circuit=circuit)
    assert result and f"epsilon={certificate.terms['epsilon']}" in result.claim


def test_errors_count_under_powers_conditions_and_definitions():
    (gate,) = (item.operation for item in tiny_gates(1).data)
    conditional = QuantumCircuit(3, 1)
    conditional.measure(2, 0)
    with conditional.if_test((0, 1)):
        conditional.compose(tiny_gates(30), [0, 1], inplace=True)
    for circuit in conditional, of(*[tiny_gates(10).to_gate()] * 3):
        assert float(read(circuit).reading_error) == pytest.approx(30 * 7.5e-11, rel=0.02)
    assert float(read(of(gate, library.HGate(), gate)).reading_error) >= 1.5e-10


@pytest.mark.parametrize("value", ["0", "-1e-9", "x", 1, "1e-7. It is 0"])
def test_a_reading_error_cannot_lower_a_claim(value):
    real = document(certkit.compile(tiny_gates(20), effort="fast"))
    assert rejection(edited(real, ("circuit", "reading_error"), value))
    assert "format 2 does not have" in rejection(real | {"format": 2})


def test_large_angles_count_what_floats_lose():
    angle = 999999.1234567
    lost = abs(Fraction(repr(angle)) - Fraction(angle)) / 2
    assert lost <= Fraction(read(of(library.RZGate(angle))).reading_error) < 1.01 * lost
    with pytest.raises(certkit.InputError, match="raise --epsilon"):
        certkit.compile(of(library.RZGate(angle)), epsilon=1e-12)
    lost = abs(Fraction(angle + 0.1) - Fraction(angle) - Fraction(0.1)) / 2
    assert lost < Fraction(read(of(library.UGate(0, angle, 0.1))).reading_error)
    turn = Parameter("turn")
    bound = certkit.compile_template(of(library.RZGate(turn)), epsilon=0.1).bind([angle])
    assert "reading_error" in bound["circuit"] and "in its reading" in bound.statement
    assert read(of(library.RZGate(0.1234567), library.UGate(1, 2, 3))).reading_error is None
    assert json.loads(bytes(bound))["format"] == 3
