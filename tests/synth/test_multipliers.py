"""Products of polynomials are found from their rotations, however they are written."""

import itertools
import random

import pytest
from qiskit import QuantumCircuit
from support import CORPUS, implements, needs_corpus, random_circuit, seeds

import certkit
from certkit.api.sources import Accuracy
from certkit.kernel.quantum.rotation_form import check_implements
from certkit.synth.multipliers import laying
from certkit.synth.multipliers.laying import by_systolic_schedule
from certkit.synth.problem import Problem
from certkit.synth.replay import to_pattern

# Irreducible polynomials, as their exponents. Under the third, x has order 5, so parities repeat.
FIELDS = [
    (3, 1, 0),
    (4, 3, 0),
    (4, 3, 2, 1, 0),
    (5, 4, 3, 2, 0),
    (8, 4, 3, 1, 0),
    (8, 7, 6, 5, 4, 2, 0),
    (9, 1, 0),
    (13, 4, 3, 1, 0),
]


def circuit_of(qubits, blocks, seed):
    """The blocks of commuting X gates, each in a random order, on shuffled qubits."""
    rng, circuit = random.Random(seed), QuantumCircuit(qubits)
    names = rng.sample(range(qubits), qubits)
    for block in blocks:
        for *controls, target in rng.sample(block, len(block)):
            rng.shuffle(controls)
            gate = circuit.ccx if len(controls) == 2 else circuit.cx
            gate(*(names[qubit] for qubit in (*controls, target)))
    return circuit


def field_product(exponents, seed=0, style="horner"):
    """Horner's rule: multiply c by x and add a b_j, for each j from the highest.

    The style "bare" leaves out the first multiplication, "trailing" moves it to the end, and
    "adding" first divides c by x^n, so that the whole adds a b to c.
    """
    n, *taps, _ = exponents
    c, shifts, sums = list(range(2 * n, 3 * n)), [], []
    for j in reversed(range(n)):
        c = [c[-1], *c[:-1]]
        shifts.append([(c[0], c[tap]) for tap in taps])
        sums.append([(i, n + j, c[i]) for i in range(n)])
    blocks = [block for pair in zip(shifts, sums) for block in pair]
    styles = {
        "horner": blocks,
        "bare": blocks[1:],
        "trailing": blocks[1:] + blocks[:1],
        "adding": shifts[::-1] + blocks,
    }
    return circuit_of(3 * n, styles[style], seed)


def toffolis(n, length):
    """The gates of a product modulo x^length - 1, which is a plain one at length 2n - 1."""
    pairs = itertools.product(range(n), repeat=2)
    return [(i, n + j, 2 * n + (i + j) % length) for i, j in pairs]


def cyclic_product(n, seed=0):
    return circuit_of(3 * n, [toffolis(n, n)], seed)


def plain_product(n, seed=0):
    return circuit_of(4 * n - 1, [toffolis(n, 2 * n - 1)], seed)


def problem_of(circuit, start=0, fixed=False):
    rows = range(circuit.num_qubits) if fixed else None
    operations = Accuracy(32, None).task(circuit).on_alphabet.operations
    return Problem(circuit.num_qubits, operations, start, rows, rows)


def columns(circuit, **window):
    """The schedule's length, once the kernel has accepted it, and Qiskit too if it is small."""
    problem = problem_of(circuit, **window)
    pattern = to_pattern(by_systolic_schedule(problem), "quantum", 32)
    check_implements(
        pattern, circuit.num_qubits, Accuracy(32, None).task(circuit).on_alphabet.operations
    )
    assert circuit.num_qubits > 11 or implements(pattern.to_json(), circuit)
    if window.get("fixed"):
        assert pattern.in_place
    return pattern.columns


@pytest.mark.parametrize("style", ["horner", "bare", "trailing"])
@pytest.mark.parametrize("exponents", FIELDS, ids=str)
def test_a_product_in_a_field(exponents, style):
    assert columns(field_product(exponents, sum(exponents), style)) <= 60 * exponents[0] + 1


@pytest.mark.parametrize("exponents", FIELDS, ids=str)
def test_a_product_that_is_added_to_c(exponents):
    assert columns(field_product(exponents, style="adding")) <= 80 * exponents[0]


@pytest.mark.parametrize("n", [3, 4, 7, 8, 12])
def test_cyclic_and_plain_products(n):
    assert columns(cyclic_product(n, seed=n)) <= 60 * n
    assert columns(plain_product(n, seed=n)) <= 68 * n


@pytest.mark.parametrize("seed", seeds(16, quick=4))
def test_any_axes_window_idle_qubit_and_final_clifford(seed):
    circuit = random_circuit(10, 30, seed, "h s")
    circuit.compose(field_product(FIELDS[0], seed), range(9), inplace=True)
    circuit.compose(random_circuit(10, 10, seed, "h s cx"), inplace=True)
    columns(circuit, start=seed, fixed=seed % 2)


GATES = toffolis(4, 4)
NEAR_MISSES = {
    "a Toffoli missing": [GATES[1:]],
    "a Toffoli on another target": [[(0, 4, 9), *GATES[1:]]],
    "a Toffoli more": [[(0, 1, 8), *GATES]],
    "a Latin square that no shift makes": [[(i, j, 8 + (i ^ j - 4)) for i, j, _ in GATES]],
    "a factor that changes midway": [GATES[:8], [(8, 4)], GATES[8:]],
}


@pytest.mark.parametrize("name", NEAR_MISSES)
def test_a_near_miss_is_not_recognised(name):
    assert by_systolic_schedule(problem_of(circuit_of(12, NEAR_MISSES[name], 0))) is None


def test_one_stray_rotation_is_not_recognised():
    circuit = cyclic_product(4)
    circuit.t(0)
    circuit.h(0)
    circuit.t(0)
    assert by_systolic_schedule(problem_of(circuit)) is None


@pytest.mark.parametrize("seed", seeds(100, quick=20))
@pytest.mark.sweep
def test_a_damaged_product_is_refused_or_laid_correctly(seed):
    rng = random.Random(seed)
    circuit = rng.choice([field_product(FIELDS[0], seed), cyclic_product(3), plain_product(3)])
    damage = random_circuit(circuit.num_qubits, 1, seed, "t s h cx cz")
    circuit.data.insert(rng.randrange(len(circuit.data) + 1), damage.data[0])
    if by_systolic_schedule(problem_of(circuit)) is not None:
        columns(circuit)


@pytest.mark.parametrize("seed", range(5))
def test_other_circuits_fail_before_any_search(monkeypatch, seed):
    monkeypatch.setattr(laying, "find_product", None)
    assert by_systolic_schedule(problem_of(random_circuit(18, 400, seed, "h t cx"))) is None


@pytest.mark.sweep
@pytest.mark.parametrize("input_mode", ["zero", "quantum"])
def test_the_compiler_takes_the_schedule(input_mode):
    certificate = certkit.compile(field_product(FIELDS[-1]), effort="fast", input=input_mode)
    assert certificate.pattern.columns <= 60 * 13


@needs_corpus
@pytest.mark.sweep
@pytest.mark.parametrize("n", [8, 10, 16])
def test_the_public_multipliers(n):
    path = CORPUS / "feynman" / f"gf2^{n}_mult.qasm"
    certificate = certkit.compile(path, input="quantum", alphabet="auto", epsilon=1e-3)
    assert certificate.pattern.columns <= 60 * n - 31
