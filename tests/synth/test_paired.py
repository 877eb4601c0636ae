"""Paired laying: never much longer than the paired baseline, and right by Qiskit's matrices."""

import json
import runpy

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import ParameterVector
from support import ROOT, SHARED, cli, edited, random_circuit, seeds, true_error

import certkit
from certkit.api.sources import Accuracy
from certkit.synth.compiler import Options
from certkit.synth.paired.laying import Laying

FAMILIES = runpy.run_path(ROOT / "benchmarks/families.py")["FAMILIES"]
REAL = {"input": "quantum", "alphabet": "auto", "epsilon": 1e-3}


@pytest.fixture
def paired_baseline(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return runpy.run_path(ROOT / "benchmarks/columns.py")["routed_columns"]


def member(family, qubits, layers, seed=0):
    return FAMILIES[family](qubits, layers, np.random.default_rng(seed))


def laid_alone(circuit, **options):
    """The laid pattern's certificate, before any search."""
    task = Accuracy("auto", 1e-3).task(circuit)
    return Laying.of(task, Options(**options)).compilation.certificate()


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", seeds(4, 1))
def test_laying_is_within_a_layer_of_the_baseline(family, seed, paired_baseline):
    circuit = member(family, 4 + 2 * (seed % 2), 2 + seed // 2, seed)
    found = laid_alone(circuit, input="quantum")
    assert found.pattern.columns <= paired_baseline(circuit) + 4
    assert true_error(found, circuit) <= 1e-3


@pytest.mark.sweep
@pytest.mark.parametrize("family", FAMILIES)
def test_no_compile_is_a_layer_longer_than_the_baseline(family, paired_baseline):
    circuit = member(family, 8, 5, seed=9)
    assert certkit.compile(circuit, **REAL).pattern.columns <= paired_baseline(circuit) + 4


@pytest.mark.parametrize("seed", seeds(40, 6))
def test_any_circuit_is_laid_rightly(seed):
    circuit = random_circuit(2 + seed % 4, 25, seed, "h s t x y sx cx cx cz swap")
    circuit.rx(0.3, 0)
    options = {"input": ("zero", "quantum")[seed % 2], "layout": ("free", "fixed")[seed % 3 == 0]}
    found = laid_alone(circuit, **options)
    assert true_error(found, circuit) <= 1e-3
    assert found.pattern.in_place or options["layout"] == "free"


def test_the_search_improves_on_the_laid_pattern():
    circuit = member("quantum volume", 4, 4, seed=1)
    found = certkit.compile(circuit, effort="fast", **REAL)
    assert found.pattern.columns < laid_alone(circuit, input="quantum").pattern.columns
    assert true_error(found, circuit) <= 1e-3


def test_a_full_wall_needs_no_search(monkeypatch):
    monkeypatch.delattr("certkit.synth.compiler.improving")
    found = certkit.compile(member("wall, two CX", 6, 8), **REAL)
    assert (found.pattern.columns, found.routed_columns) == (37, 33)


def test_a_laid_pattern_is_padded_and_runs():
    circuit = member("wall, two CX", 3, 8)
    found = certkit.compile(circuit, alphabet=1 << 20, epsilon=1e-3, pad="4x64L")
    assert (found.pattern.rows, found.pattern.columns, found.pattern.alphabet) == (4, 64, 1 << 20)
    assert true_error(found, circuit) <= 1e-3
    assert sum(certkit.run(found, shots=8).counts.values()) == 8


def test_an_alphabet_that_is_too_coarse_is_not_used_for_laying():
    task = Accuracy(16, 1e-3).task(member("wall, two CX", 3, 2))
    assert Laying.of(task, Options()).compilation is None


def test_a_batch_knows_a_laid_certificate_as_current(tmp_path):
    for name in "ab":
        qasm2.dump(member("wall, two CX", 3, 8), tmp_path / f"{name}.qasm")
    words = "compile", "a.qasm", "b.qasm", "-o", "out", "--alphabet", "auto", "--epsilon"
    said = [cli(*words, epsilon, cwd=tmp_path).stdout for epsilon in ("1e-3", "1e-3", "1e-4")]
    assert ["up to date" in text for text in said] == [False, True, False]


@pytest.mark.sweep
@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared folder is absent")
@pytest.mark.parametrize(("name", "paired"), [("lucj16", 409), ("lucj24_line", 273)])
def test_chemistry_ansatzes(name, paired):
    found = certkit.compile(SHARED / f"cases/lengths/{name}.qasm", effort="fast", **REAL)
    assert found.pattern.columns <= paired + 4


def ansatz():
    """A wall of two CX to a brick, and a Givens rotation that needs routing."""
    circuit, values = QuantumCircuit(4), ParameterVector("v", 9)
    for layer in range(12):
        for upper in range(layer % 2, 3, 2):
            for turn in range(2):
                for qubit in upper, upper + 1:
                    circuit.u(*(values[(layer + turn + qubit + n) % 9] for n in (0, 2, 5)), qubit)
                circuit.cx(upper, upper + 1)
    circuit.rxx(values[0], 0, 3)
    circuit.ryy(values[1] / 2, 0, 3)
    return circuit


@pytest.fixture(scope="module")
def template():
    return certkit.compile_template(ansatz(), epsilon=1e-3, input="quantum", effort="fast")


@pytest.mark.parametrize(
    "values",
    [
        np.linspace(-3, 4, 9),
        np.zeros(9),
        np.arange(9) * np.pi / 2,
        np.full(9, 1e-9),
        np.full(9, 1e-12),
    ],
)
def test_every_binding_of_a_laid_template_has_its_shape(template, values):
    bound = template.bind(values)
    assert (bound.pattern.columns, bound.pattern.alphabet) == (template.columns, template.alphabet)
    assert true_error(bound, ansatz().assign_parameters(values)) <= 1e-3


def test_a_template_is_as_short_as_a_laid_circuit(template, paired_baseline):
    assert template.columns <= paired_baseline(ansatz().assign_parameters(range(1, 10))) + 4


def test_the_released_laid_template_still_binds():
    template, values = certkit.load_template(ROOT / "tests/released/template2.json"), range(9)
    assert true_error(template.bind(values), ansatz().assign_parameters(values)) <= 1e-3


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("moves", 0, "upper"), 1),
        (("moves", 0, "run"), 5),
        (("moves", 0, "run"), None),
        (("moves", 0, "czs"), 1),
        (("moves", 0, "swaps"), True),
        (("moves",), []),
        (("slots", 0, "gate"), 10**6),
        (("epsilon",), "1e-9"),
        (("template",), 3),
    ],
)
def test_a_damaged_laid_template_is_refused(path, value, tmp_path):
    stored = json.loads((ROOT / "tests/released/template2.json").read_text())
    (file := tmp_path / "t.json").write_text(json.dumps(edited(stored, path, value)))
    with pytest.raises(certkit.CertkitError):
        certkit.load_template(file).bind(range(1, 10))
