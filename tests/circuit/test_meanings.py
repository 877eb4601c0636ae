"""A gate is judged by its meaning, and the distance to that is counted or refused."""

import io

import numpy as np
import pytest
from library_gates import of, own_gate
from qiskit import QuantumCircuit, qpy, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit import library as lib
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_unitary
from qiskit.transpiler import CouplingMap
from scipy.linalg import block_diag
from support import distribution, operator, unitary_part

import certkit
from certkit.circuit.gates import qiskit_matrices, unroll
from certkit.circuit.reader import read_source
from certkit.circuit.reading import SMALL_MISMATCH

pytestmark = pytest.mark.filterwarnings("ignore")

CONFIRMED = "confirmed against Qiskit's Statevector"
OPTIONS = {"effort": "fast", "alphabet": "auto"}
TYPED_HADAMARD = np.array([[1, 1], [1, -1]]) * 0.70710678


def read(circuit, **choices):
    return read_source(circuit, alphabet=None, **choices).circuit


def apart(first, second):
    overlap = np.vdot(first, second)
    return np.linalg.norm(first * overlap / abs(overlap) - second, 2)


def assert_bounded(circuit, wanted, *, at_least, at_most):
    """The stored error is no less than the distance to these first columns of the meaning."""
    found = read(circuit, mismatch=SMALL_MISMATCH)
    error = apart(Operator(unitary_part(found)).data[:, : wanted.shape[1]], wanted)
    assert at_least <= error <= float(found.reading_error) <= at_most


def among_many(gate):
    """With too many qubits in use for Statevector, so that the gate is judged alone."""
    circuit = of(gate, qubits=14)
    circuit.rz(0, range(14))
    return circuit


def edited(gate, *params):
    assert gate.definition is not None
    gate = gate.copy()
    gate.params = list(params)
    return gate


@pytest.mark.parametrize(
    "make",
    [
        lib.RYYGate,
        lambda angle: lib.CRYGate(angle, ctrl_state=0),
        lambda angle: lib.MCPhaseGate(angle, 10),
        lambda angle: lib.RYGate(angle).control(10, annotated=False),
        lambda angle: lib.PauliEvolutionGate(SparsePauliOp("X" * 11), angle),
        lambda angle: lib.RZXGate(angle).control(1, annotated=True),
    ],
)
def test_an_edited_angle_is_the_one_that_is_read(make):
    gate = make(0.5)
    read(among_many(gate))
    changed = edited(getattr(gate, "base_op", gate), 1.25)
    if hasattr(gate, "base_op"):
        changed = changed.control(1, annotated=True)
    assert read(among_many(changed)).gates == read(among_many(make(1.25))).gates


def test_an_edit_that_leaves_two_meanings_is_refused():
    for gate in (
        edited(lib.MSGate(2, 0.5), 1.25),
        edited(lib.UCRYGate([0.1, 0.2]), 0.3, 0.4),
        edited(lib.StatePreparation("0+"), "1", "1"),
        edited(lib.RZXGate(0.5).control(1, annotated=False), 1.25),
    ):
        with pytest.raises(certkit.InputError, match=r"is not (that of its param|its matrix)"):
            read(among_many(gate))
    circuit = among_many(gate := lib.RYYGate(0.5))
    gate.params = [1.25]
    with pytest.raises(certkit.InputError, match="changed after it was appended"):
        read(circuit)


def test_a_definition_that_was_bound_or_reversed_is_no_edit():
    circuit = of(lib.MSGate(2, Parameter("turn") / 3), lib.UCRYGate([0.1, 0.2]))
    assert all(item.operation.definition for item in circuit.data)
    for changed in (bound := circuit.assign_parameters([0.7])), bound.reverse_ops():
        assert operator(changed).equiv(changed)


def near_blocks():
    return [lib.RYGate(angle).to_matrix() for angle in (1.5, 1.50001)]


def test_a_multiplexer_whose_blocks_qiskit_merged():
    """The gate is then the same object as one with two equal blocks."""
    merged, wanted = lib.UCGate(near_blocks()), block_diag(*near_blocks())
    with pytest.raises(certkit.InputError, match="mux_simp=False"):
        certkit.compile(of(merged), epsilon=1e-8, **OPTIONS)
    assert_bounded(of(merged), wanted, at_least=4e-6, at_most=2e-5)
    whole = read(of(lib.UCGate(near_blocks(), mux_simp=False)), mismatch=1e-8)
    assert apart(Operator(unitary_part(whole)).data, wanted) < 1e-8
    repeated = lib.UCGate([np.eye(2), lib.XGate().to_matrix()] * 2)
    assert read(of(repeated)).reading_error is None


@pytest.mark.parametrize("annotated", [False, True])
def test_a_modifier_keeps_the_error_that_qiskits_matrix_shares(annotated):
    gate = of(lib.UCGate(near_blocks())).to_gate()
    wanted = np.eye(8, dtype=complex)
    wanted[1::2, 1::2] = block_diag(*near_blocks())
    assert_bounded(of(gate.control(1, annotated=annotated)), wanted, at_least=4e-6, at_most=4e-5)
    power = np.linalg.matrix_power(block_diag(*near_blocks()), 9)
    assert_bounded(of(gate.power(9, annotated=True)), power, at_least=4e-5, at_most=2e-4)
    with pytest.raises(certkit.InputError, match="fractional power"):
        read(of(gate.power(0.5, annotated=True)), mismatch=SMALL_MISMATCH)


def test_an_isometry_and_a_state_are_measured_against_their_columns():
    state = np.concatenate([block[:, 0] for block in near_blocks()])[:, None] / 2**0.5
    for gate in lib.Isometry(state, 0, 0), lib.StatePreparation(state.ravel()):
        assert_bounded(of(gate), state, at_least=1e-6, at_most=1e-5)
        with pytest.raises(certkit.InputError, match="an --epsilon above that"):
            certkit.compile(of(gate), epsilon=1e-8, **OPTIONS)
    undone = read(of(lib.StatePreparation(state.ravel()).inverse()), mismatch=SMALL_MISMATCH)
    left = Statevector(state).evolve(unitary_part(undone)).data
    assert 1e-6 < np.linalg.norm(left[1:]) <= float(undone.reading_error)


def test_a_typed_hadamard_needs_an_epsilon():
    circuit = of(lib.UnitaryGate(TYPED_HADAMARD))
    assert_bounded(circuit, TYPED_HADAMARD, at_least=1e-9, at_most=2e-9)
    for epsilon in None, 1e-9:
        with pytest.raises(certkit.InputError, match="an --epsilon above that"):
            certkit.compile(circuit, epsilon=epsilon, **OPTIONS)
    certificate = certkit.compile(circuit, epsilon=1e-8, **OPTIONS)
    assert "in its reading" in certificate.statement and certkit.check(certificate, circuit=circuit)
    with pytest.raises(certkit.InputError, match="raise --epsilon"):
        certkit.compile(of(*[lib.UnitaryGate(TYPED_HADAMARD)] * 9), epsilon=1e-8, effort="fast")


def test_matrices_that_are_not_unitary_stretch_each_others_errors():
    long = lib.UnitaryGate(1.005 * np.eye(2), check_input=False)
    assert_bounded(of(*[long] * 40), 1.005**40 * np.eye(2), at_least=0.22, at_most=0.23)


@pytest.mark.parametrize("qubits", [1, 2, 3])
def test_rounded_matrices_alone_and_under_modifiers(qubits):
    gate = lib.UnitaryGate(random_unitary(1 << qubits, qubits).data.round(9))
    modified = [gate.power(3, annotated=True), gate.control(1, annotated=True)]
    for each in [gate, *(modified if qubits < 3 else [])]:
        assert_bounded(of(each), Operator(each).data, at_least=1e-10, at_most=1e-6)


class Misdefined(Gate):
    """The identity, whose definition is off in one direction of 64."""

    def __init__(self, angle):
        super().__init__("misdefined", 6, [])
        self.definition = of(lib.MCPhaseGate(angle, 5))

    def __array__(self, dtype=None, copy=None):
        return np.eye(64)


def test_a_mismatch_in_one_direction_is_measured_whole(monkeypatch):
    monkeypatch.setattr(qiskit_matrices, "_WHOLE_MATRIX_WORK", 0)  # as for a wider gate
    assert_bounded(of(Misdefined(1e-6)), np.eye(64), at_least=9e-7, at_most=1.01e-6)
    with pytest.raises(certkit.InputError, match="if its definition is what you mean"):
        certkit.compile(of(Misdefined(0.5)), epsilon=1)
    monkeypatch.setattr(qiskit_matrices, "_MOST_WORK", 0)
    with pytest.raises(certkit.InputError, match="too large to measure"):
        certkit.compile(of(Misdefined(1e-6)), epsilon=1e-3)


@pytest.mark.sweep
def test_a_gaussian_state():
    state = np.exp(-(np.linspace(-1, 1, 64) ** 2))
    circuit = QuantumCircuit(6)
    circuit.initialize(state, normalize=True)
    assert_bounded(circuit, state[:, None] / np.linalg.norm(state), at_least=0, at_most=1e-4)
    assert certkit.compile(circuit, epsilon=1e-4, **OPTIONS).reading == CONFIRMED


def test_a_gate_that_is_bound_after_it_was_controlled():
    first, second, outer = map(Parameter, "abc")
    body = QuantumCircuit(1)
    body.rx(first, 0)
    body.rz(second, 0)
    circuit = of(lib.HGate(), body.to_gate().control(1, ctrl_state=0, annotated=False))
    circuit.assign_parameters({first: 2 * outer}, inplace=True)
    bound = circuit.assign_parameters([0.4, 1.1])
    assert operator(bound).equiv(bound)
    template = certkit.compile_template(circuit, epsilon=1e-3, effort="fast")
    assert certkit.check(template.bind([0.4, 1.1]), circuit=bound)
    assert not certkit.check(template.bind([1.1, 0.4]), circuit=bound)


def test_a_template_bounds_no_mismatch_that_depends_on_its_values():
    gate = own_gate(Parameter("turn")).control(1, annotated=False)
    gate.definition.rz(1e-6 * gate.params[0], 0)
    with pytest.raises(certkit.InputError, match="a template needs a bound for all"):
        certkit.compile_template(of(gate), epsilon=1e-3)


def scheduled():
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.cx(0, 1)
    circuit.measure_all()
    device = GenericBackendV2(20, coupling_map=CouplingMap.from_line(20), seed=1).target
    options = {"initial_layout": [3, 4], "optimization_level": 0, "scheduling_method": "alap"}
    return transpile(circuit, device, **options)


def test_the_qubits_in_use_on_a_scheduled_device_are_confirmed(write, monkeypatch):
    circuit = scheduled()
    assert circuit.count_ops()["delay"] >= 18
    qpy.dump(circuit, data := io.BytesIO())
    for program in circuit, write("a.qpy", data.getvalue()):
        found = read(program, drop_idle=True)
        assert (found.confirmation, found.dropped.kept) == (CONFIRMED, (3, 4))
        assert found.dropped.transpiled and distribution(found) == pytest.approx({"11": 1})
    # A gate that is misread as nothing leaves its qubit idle in the reading alone.
    monkeypatch.setitem(unroll._EULER, "ry", lambda angle: (0.0, 0.0, 0.0))
    circuit.ry(1, 12)
    with pytest.raises(certkit.InputError, match="the reading of ry is not confirmed"):
        read(circuit)


def test_qubits_that_are_only_reset_or_measured_are_not_in_use():
    circuit = QuantumCircuit(30)
    circuit.reset(range(30))
    circuit.h(29)
    circuit.delay(Parameter("wait"), 4)
    circuit.measure_all()
    assert read(circuit).confirmation == CONFIRMED


@pytest.mark.parametrize(("width", "turned"), [(3, [0, 2]), (3, [2]), (2, [0, 1])])
def test_a_binding_that_leaves_a_qubit_idle(width, turned):
    circuit = QuantumCircuit(width)
    for qubit in turned:
        circuit.ry(Parameter(f"turn{qubit}"), qubit)
    values = [0, 1.0][: len(turned)]
    template = certkit.compile_template(circuit, epsilon=1e-3, drop_idle=True, effort="fast")
    bound, given = template.bind(values), circuit.assign_parameters(values)
    assert ("dropped" in bound["circuit"]) == (width > len(turned))
    assert certkit.check(bound, circuit=given, drop_idle=True)
    given.x(1)
    assert not certkit.check(bound, circuit=given, drop_idle=True)


def test_a_typed_matrix_under_more_controls_than_can_be_measured():
    gate = lib.UnitaryGate(TYPED_HADAMARD).control(10, annotated=True)
    assert 1.6e-9 < float(read(among_many(gate), mismatch=1e-8).reading_error) < 1e-8
    with pytest.raises(certkit.InputError, match="fractional power"):
        read(of(gate.base_op.power(0.5, annotated=True).control(10)), mismatch=1e-8)
