"""Each gate of Qiskit's library is read as the object's own matrix, or refused, also from QPY."""

import io
import random
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pytest
from library_gates import MODIFIERS, library_classes, makers, of
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator, Pauli, Statevector
from support import distribution, unitary_part

import certkit
from certkit.circuit.deferral.builder import Builder
from certkit.circuit.formats import qpy as qpy_reader
from certkit.circuit.formats.qpy_losses import SURVIVORS
from certkit.circuit.reader import read_source
from certkit.circuit.reading import Reading

pytestmark = pytest.mark.filterwarnings("ignore")

MAKERS = makers()
MOST_QUBITS = 7
MOST_UNDER_A_ROOT = 3  # a root is synthesised from its whole matrix
# The oldest format is written by other code than the newest.
OLDEST, NEWEST = qpy.QPY_COMPATIBILITY_VERSION, qpy.QPY_VERSION
ALSO_IN_THE_OLDEST = "plain", "inverse", "open control", "inverse, lazy control"


def dumped(circuit, version=NEWEST):
    qpy.dump(circuit, data := io.BytesIO(), version=version)
    return data.getvalue()


def loaded(data, **choices):
    """As `read_qpy` does, without its further process."""
    return qpy_reader.load(data, "a", "a.qpy", Builder(Reading(alphabet=None, **choices)))


def action(circuit):
    """Its matrix, or the state that it makes if it resets."""
    resets = any(item.name == "initialize" for item in circuit.data)
    return Statevector(circuit).data[:, None] if resets else Operator(circuit).data


@lru_cache(4)
def matrix_of(read):
    return Operator(unitary_part(read)).data


def is_accepted(read, wanted, case):
    """A reading that is not the wanted matrix fails the test."""
    try:
        found = matrix_of(replace(read(), name=""))[:, : wanted.shape[1]]
    except certkit.InputError:
        return False
    overlap = np.vdot(found, wanted)
    assert np.linalg.norm(found * overlap / (abs(overlap) or 1) - wanted, 2) < 1e-9, case
    return True


def accepted_forms(name, modifier):
    """Which of the object and its QPY files are accepted. None if Qiskit has no such gate."""

    def circuit():
        return of(MODIFIERS[modifier](MAKERS[name]()))

    try:
        most = MOST_UNDER_A_ROOT if modifier == "lazy root" else MOST_QUBITS
        if (made := circuit()).num_qubits > most:
            return None
        wanted = action(made)
    except Exception:
        return None
    # The search for exact circuits is slow, and the same for an object and a file.
    choices = {"mismatch": 1e-4, "recognise": modifier == "plain"}
    forms = {"object": lambda: read_source(made, alphabet=None, **choices).circuit}
    for version in (NEWEST, OLDEST) if modifier in ALSO_IN_THE_OLDEST else (NEWEST,):
        try:
            data = dumped(circuit(), version)
        except Exception:
            continue
        forms[version] = lambda data=data: loaded(data, **choices)
    return {
        form for form, read in forms.items() if is_accepted(read, wanted, (name, modifier, form))
    }


def class_of(name):
    gate = MAKERS[name]()
    return getattr(gate, "base_class", type(gate)).__name__


def test_every_gate_class_is_covered():
    covered = set(map(class_of, MAKERS))
    assert library_classes() - covered == set()
    no_gates = {"Measure", "PauliProductMeasurement", "Reset", "Store"}
    assert SURVIVORS - covered == no_gates | {"BreakLoopOp", "ContinueLoopOp"}


@pytest.mark.sweep
@pytest.mark.parametrize("modifier", MODIFIERS)
def test_no_gate_is_misread(modifier):
    results = {name: accepted_forms(name, modifier) for name in MAKERS}
    results = {name: forms for name, forms in results.items() if forms is not None}
    assert len(results) > 0.7 * len(MAKERS)
    refused = {class_of(name) for name, forms in results.items() if "object" not in forms}
    expected = {"PauliEvolutionGate"}  # those that are product formulas
    if "inverse" in modifier:  # inverted twice, it keeps the label of one that QPY has damaged
        expected.add("StatePreparation")
    if modifier == "lazy root":  # of one with merged blocks
        expected.add("UCGate")
    assert refused <= expected
    if modifier == "plain":
        assert set(map(class_of, MAKERS.keys() - results)) <= {
            "WeightedSumGate"
        }  # it has no matrix
        kept = {class_of(name) for name, forms in results.items() if forms - {"object"}}
        assert kept >= SURVIVORS & set(map(class_of, MAKERS))


def test_a_sample_of_the_gates():
    rng = random.Random(0)
    small = [name for name, make in MAKERS.items() if make().num_qubits <= 2]
    cases = [(name, rng.choice(list(MODIFIERS))) for name in rng.sample(small, 30)]
    assert sum(NEWEST in (accepted_forms(*case) or ()) for case in cases) >= 15


PREPARATION = lib.StatePreparation([0.6, 0.8j])


def in_a_block(gate):
    circuit = QuantumCircuit(gate.num_qubits, 1)
    with circuit.if_test((0, 0)):
        circuit.append(gate, circuit.qubits)
    return circuit


@pytest.mark.parametrize("place", [of, in_a_block, lambda gate: of(of(gate).to_instruction())])
def test_what_qpy_loses_is_refused_wherever_it_stands(place):
    relabelled = PREPARATION.inverse()
    relabelled.label = "mine"
    for gate, cause in [
        (lib.MCXVChain(3, dirty_ancillas=True), "clean or dirty"),
        (lib.QuadraticFormGate(2, [[1]], [1], 1), "settings of a QuadraticFormGate"),
        (PREPARATION.inverse().control(1, annotated=True), "loses the inversion"),
        (relabelled, "loses the inversion"),
    ]:
        with pytest.raises(certkit.InputError, match=rf"instruction 0: .*{cause}.*transpile"):
            loaded(dumped(place(gate)))


def test_the_ways_out_give_the_right_result():
    dirty, form = QuantumCircuit(5), of(lib.XGate(), lib.QuadraticFormGate(2, [[1]], [1], 1))
    dirty.x([0, 1, 2, 4])
    dirty.append(lib.MCXVChain(3, dirty_ancillas=True), range(5))
    assert distribution(dirty) == pytest.approx({"11111": 1})
    for program in form, loaded(dumped(form.decompose())):
        assert distribution(program) == pytest.approx({"111": 1})


def test_a_controlled_preparation_is_kept_if_the_file_has_no_inverse():
    circuit = of(lib.XGate(), PREPARATION.control(1, annotated=True))
    assert distribution(loaded(dumped(circuit))) == pytest.approx({"01": 0.36, "11": 0.64})


def test_open_controls_in_a_file_for_the_older_loader():
    def in_version_12(gate):
        data = dumped(of(gate), 13)  # the two differ only in how they store expressions
        return data[:6] + bytes([12]) + data[7:]

    assert loaded(in_version_12(lib.MCPhaseGate(0.3, 2))).gates
    for gate in lib.MCPhaseGate(0.3, 2, ctrl_state=1), lib.MCXGate(5, ctrl_state=0):
        with pytest.raises(certkit.InputError, match="loses the open controls"):
            loaded(in_version_12(gate))


def test_the_instructions_that_are_no_gates_survive():
    circuit = QuantumCircuit(2, 3)
    circuit.x(0)
    circuit.delay(16, 0)
    circuit.barrier()
    circuit.append(lib.PauliProductMeasurement(Pauli("-ZI")), [0, 1], [0])
    circuit.measure(0, 1)
    circuit.reset(0)
    circuit.store(circuit.clbits[2], circuit.clbits[1])
    assert distribution(loaded(dumped(circuit))) == distribution(circuit)
    assert distribution(circuit) == pytest.approx({"111": 1})
