"""Fitted angles: their lengths, their true errors, and that a state never passes for a unitary."""

import runpy

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import StatePreparation
from qiskit.quantum_info import SparsePauliOp, Statevector, random_statevector
from support import EXAMPLES, PROOFS, ROOT, cli, logical_circuit, random_circuit, seeds, true_error

import certkit
from certkit.synth.fit import levenberg

UNIVERSAL = {"pad": "universal", "epsilon": 1e-6}


@pytest.fixture
def target(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return runpy.run_path(ROOT / "benchmarks/fitting.py")["target"]


def state_error(certificate, circuit):
    found, wanted = Statevector(logical_circuit(certificate["pattern"])), Statevector(circuit)
    overlap = wanted.inner(found)
    return np.linalg.norm(found.data - wanted.data * overlap / abs(overlap))


def certified_error(certificate):
    return float(certificate.meaning.subject.approximation.bound)


def preparing(qubits, seed):
    circuit = QuantumCircuit(qubits)
    circuit.append(StatePreparation(random_statevector(1 << qubits, seed)), circuit.qubits)
    return transpile(circuit, basis_gates=["u3", "cx"], optimization_level=0)


def grover3(marked):
    circuit = QuantumCircuit(3)
    circuit.h(range(3))
    for flipped in [[q for q in range(3) if not marked >> q & 1], range(3)] * 2:
        for qubit in flipped:
            circuit.x(qubit)
        circuit.ccz(0, 1, 2)
        for qubit in flipped:
            circuit.x(qubit)
        circuit.h(range(3))
    return circuit


@pytest.mark.parametrize(
    ("qubits", "columns", "bits"),
    [(1, 5, 23), (2, 13, 25), (3, 33, 26), pytest.param(4, 93, 28, marks=pytest.mark.sweep)],
)
@pytest.mark.parametrize("seed", seeds(10, 2))
def test_every_circuit_gets_the_universal_shape(qubits, columns, bits, seed, target):
    circuit = target(qubits, seed)
    found = certkit.compile(circuit, input="quantum", **UNIVERSAL)
    assert (found.pattern.columns, found.pattern.alphabet) == (columns, 1 << bits)
    assert true_error(found, circuit) <= certified_error(found) + 1e-12 <= 1e-6
    assert found.claim.startswith("pattern ") and found.terms["fit"] == "unitary"


@pytest.mark.parametrize("qubits", [1, 2, 3, 4, 5])
def test_states_share_one_shape_too(qubits):
    circuits = preparing(qubits, 0), QuantumCircuit(qubits)
    found = [certkit.compile(circuit, **UNIVERSAL) for circuit in circuits]
    assert len({(each.pattern.columns, each.pattern.alphabet) for each in found}) == 1
    for each, circuit in zip(found, circuits):
        assert state_error(each, circuit) <= certified_error(each) + 1e-12 <= 1e-6


def test_the_server_sees_the_same_of_two_circuits():
    runs = [
        certkit.run(
            certkit.compile(path, pad="3xuniversal", epsilon=1e-4), soundness=0.01, error=0.1
        )
        for path in (EXAMPLES / "grover2.qasm", EXAMPLES / "grover3.qasm")
    ]
    assert runs[0].public == runs[1].public
    assert [run.majority for run in runs] == ["11", "111"]


def test_a_failed_universal_fit_writes_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(levenberg, "_MOST_STEPS", 0)
    words = "compile", EXAMPLES / "bell.qasm", "--pad", "universal", "--epsilon", "1e-6"
    done = cli(*words, cwd=tmp_path)
    assert done.returncode == 3 and "No other length" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.sweep
@pytest.mark.parametrize("marked", range(8))
def test_grover3_takes_25_columns(marked):
    circuit = grover3(marked)
    found = certkit.compile(circuit, input="quantum", fit=True, epsilon=1e-4, effort="fast")
    assert found.pattern.columns <= 25 and true_error(found, circuit) <= certified_error(found)
    result = certkit.run(found, soundness=1e-3, seed=marked)
    assert result.vouched and result.majority == f"{marked:03b}"


@pytest.mark.parametrize(
    ("qubits", "most"), [(3, 11), pytest.param(6, 37, marks=pytest.mark.sweep)]
)
def test_a_random_state_is_short(qubits, most):
    circuit = preparing(qubits, 1)
    found = certkit.compile(circuit, fit=True, epsilon=1e-4, effort="fast")
    assert found.pattern.columns <= most and state_error(found, circuit) <= certified_error(found)


def test_a_fit_that_is_no_shorter_leaves_the_exact_pattern():
    plain = certkit.compile(EXAMPLES / "bell.qasm", input="quantum")
    found = certkit.compile(EXAMPLES / "bell.qasm", input="quantum", fit=True, epsilon=1e-4)
    assert found.claim == plain.claim


def test_a_fit_reaches_a_padded_length_that_the_search_cannot():
    circuit = random_circuit(2, 300, 0, "h t cx")
    found = certkit.compile(circuit, input="quantum", fit=True, epsilon=1e-4, pad=14, effort="fast")
    assert found.pattern.columns == 14 and true_error(found, circuit) <= 1e-4


def test_ctrl_c_during_a_fit_keeps_the_searchs_pattern(monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(levenberg, "checkpoint", interrupt)
    with pytest.raises(certkit.Interrupted) as stopped:
        certkit.compile(EXAMPLES / "bell.qasm", fit=True, epsilon=1e-4)
    assert stopped.value.certificate["options"]["finished"] is False


def test_too_many_qubits_for_a_fit_are_named(caplog):
    circuit = random_circuit(6, 5, 0, "h cx")
    assert "fit" not in certkit.compile(circuit, input="quantum", fit=True, epsilon=1e-3).terms
    assert "no fit was tried" in caplog.text
    with pytest.raises(certkit.InputError, match="pattern would have 6 rows"):
        certkit.compile(circuit, input="quantum", **UNIVERSAL)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fit": True}, "need --epsilon"),
        ({"pad": "universal"}, "need --epsilon"),
        ({"fit": True, "epsilon": 1e-3, "optimal": True}, "leave out --optimal"),
        (UNIVERSAL | {"alphabet": 64}, "needs an alphabet of"),
        ({"pad": "universal", "epsilon": 1e-10}, "--epsilon"),
    ],
)
def test_options_that_cannot_be_met(options, message):
    with pytest.raises(certkit.InputError, match=message):
        certkit.compile(EXAMPLES / "bell.qasm", **options)


def test_a_batch_fits_once(tmp_path):
    words = "compile", EXAMPLES / "bell.qasm", EXAMPLES / "grover2.qasm", "--pad", "universal"
    said = [cli(*words, "--epsilon", e, cwd=tmp_path).stdout for e in ("1e-3", "1e-3", "1e-4")]
    assert ["up to date" in text for text in said] == [False, True, False]
    assert "with the same state as" in said[0] and "equal to" not in said[0]


@pytest.fixture(scope="module")
def state():
    return certkit.compile(preparing(2, 3), **UNIVERSAL)


def test_a_state_meets_no_requirement_of_a_pattern(state, tmp_path):
    state.save(path := tmp_path / "a.cert.json")
    digest = state.terms["target"]
    assert certkit.check(path, require=[f"state target={digest} fit=state epsilon<=1e-6"])
    for stronger in "pattern", f"pattern target={digest}", "state fit=unitary":
        assert not certkit.check(path, require=[stronger])
    assert "prepares the state" in state.statement and "implements" not in state.statement


def test_a_pattern_meets_a_requirement_of_a_state_but_its_bounds_do_not():
    path = PROOFS / "patterns/bell.cert.json"
    assert certkit.check(path, require=["state columns<=5 epsilon=0", "pattern optimal=true"])
    for bound in "optimal=true", "at_least>=2", "at_least_all>=2", "family=rotation":
        assert not certkit.check(path, require=[f"state {bound}"])


def test_a_batch_names_universal_shapes_that_differ(tmp_path):
    words = "compile", EXAMPLES / "bell.qasm", EXAMPLES / "ccz.qasm", "--epsilon", "1e-3", "--pad"
    assert "--pad 3xuniversal" in cli(*words, "universal", cwd=tmp_path).stderr
    assert "--pad" not in cli(*words, "3xuniversal", cwd=tmp_path).stderr


def test_a_state_takes_no_other_input_and_is_not_shortened(state):
    assert Statevector(certkit.run_state(state)).equiv(Statevector(preparing(2, 3)), atol=1e-5)
    with pytest.raises(certkit.InputError, match="takes an input state"):
        certkit.run_state(state, [0, 1, 0, 0])
    for options in {}, {"input": "quantum"}, {"optimal": True}:
        with pytest.raises(certkit.InputError, match="fitted numerically"):
            certkit.compile(state, **options)


def test_a_fit_has_no_theorem_and_a_row_of_its_own(state, tmp_path):
    state.save(tmp_path / "a.cert.json")
    cli("export", "a.cert.json", "--format", "coq", "-o", "coq", cwd=tmp_path)
    assert not list(tmp_path.glob("coq/claims/*.v"))
    assert cli("export", "a.cert.json", "-o", "a.html", cwd=tmp_path).returncode == 0
    assert "The state of" in (tmp_path / "a.html").read_text()


def test_an_observable_is_estimated_on_a_fitted_state(state):
    observable = SparsePauliOp(["XY", "ZX"], [1, 0.5])
    wanted = Statevector(preparing(2, 3)).expectation_value(observable).real
    found = certkit.estimate(state, observable, shots=4000, seed=1)
    assert found.low <= wanted <= found.high and abs(found.value - wanted) < 0.1
