"""Floors that grow with the width are never above a real pattern, and cannot be forged."""

from itertools import product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp
from support import (
    document,
    edited,
    feasible_lengths,
    logical_circuit,
    random_circuit,
    random_table,
    rejection,
    rung_pairs,
)

import certkit
from certkit.circuit.reader import read_source
from certkit.kernel.errors import Rejected
from certkit.kernel.logic.cones import Cones, commuting_floor
from certkit.kernel.logic.rotation_cnf import Goal
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.document import Node
from certkit.synth.bounds.widths import cone_for_all, floors_by_width


def floors(goal, start):
    found = {each["method"]: each["columns"] for each in floors_by_width(goal, start)}
    return found | {"all": cone_for_all(goal, start)["columns"]}


def test_no_floor_is_above_a_real_pattern_and_the_cones_meet_some():
    tight = set()
    for seed in range(600):
        rng = np.random.default_rng(seed)
        rows, columns = int(rng.integers(2, 13)), int(rng.integers(1, 22))
        given = random_table(rows, columns, seed, start=seed % 17)
        odd = rng.random((rows, columns - 1)) < rng.choice([0, 0.03, 0.3, 1])
        given["angles"] = (np.array(given["angles"], int) & 6 | odd).tolist()
        goal = Goal.of(rows, read_source(given).operations)
        for method, floor in floors(goal, given["start"]).items():
            assert floor <= columns, (seed, method)
            tight |= {method} if floor == columns > 4 else set()
    assert tight >= {"input-cone", "output-cone", "chain-cones", "all"}


@pytest.mark.parametrize("seed", range(16))
def test_no_floor_is_above_the_shortest_length(seed):
    qubits, start = 2 + seed % 2, seed % 9
    circuit = random_circuit(qubits, (9, 5)[qubits - 2], seed, "h t cx cx")
    goal = Goal.of(qubits, read_source(circuit).operations)
    floor = max(floors(goal, start).values())
    assert not feasible_lengths(goal, start, min(floor - 1, 7 if qubits == 3 else 99), True)


@pytest.mark.parametrize("start", range(9))
def test_the_cone_is_that_of_generic_real_angles(start):
    """Exactly so, by Qiskit's matrices: the constant is right, and cannot be raised."""
    rng, circuit = np.random.default_rng(start), QuantumCircuit(5)
    cones, widest = Cones(Goal.of(5, []), start), []
    for column in range(12):
        for pair in rung_pairs(5, start + column):
            circuit.cz(*pair)
        unitary, sizes = Operator(circuit), []
        for row in range(5):
            z = Operator(Pauli("I" * (4 - row) + "Z" + "I" * row))
            terms = SparsePauliOp.from_operator(unitary.adjoint() @ z @ unitary, 1e-9).paulis
            sizes.append((terms.x | terms.z).any(axis=0).sum())
            circuit.p(rng.uniform(0.3, 1.2), row)
            circuit.h(row)
        widest.append(max(sizes))
    for width in range(1, max(widest) + 1):
        assert cones.before((1 << width) - 1) == np.searchsorted(widest, width)


def test_anticommuting_axes_are_no_commuting_set():
    with pytest.raises(Rejected, match="do not all commute"):
        commuting_floor({0b0001, 0b0010, 0b0100}, 2, 0)


def ladder(rows):
    circuit = QuantumCircuit(rows)
    circuit.cx(range(rows - 1), range(1, rows))
    return circuit


@pytest.fixture(scope="module")
def by_method():
    chain, parities = ladder(8), QuantumCircuit(5)
    for gate in "tht":
        getattr(chain, gate)(7)
    chain.compose(ladder(8).inverse(), inplace=True)
    for parity in range(1, 32):
        *others, last = (q for q in range(5) if parity >> q & 1)
        for step in ("cx", "rz", "cx"):
            for other in others if step == "cx" else ():
                parities.cx(other, last)
            parities.rz(np.pi / 8 if step == "rz" else 0, last)
    options = {"input": "quantum", "optimal": True, "effort": "fast", "budget": 1}
    return {
        "chain-cones": document(certkit.compile(chain, **options)),
        "commuting": document(certkit.compile(parities, alphabet=16, **options)),
        "cone": document(certkit.compile(ladder(8), **options)),
    }


def with_floor(real, floor):
    bound = {"family": "rotation", "columns": floor["columns"], "floor": floor, "refutations": []}
    return real | {"lower_bound": bound}


def test_each_floor_verifies_and_one_column_more_does_not(by_method):
    for real in by_method.values():
        goal = Goal.of(real["pattern"]["rows"], Source.parse(Node(real)).operations)
        for floor in floors_by_width(goal, 0):
            if floor["columns"] > 1:
                assert certkit.Certificate(with_floor(real, floor)).terms["at_least"] > 1
                assert "format 2" in rejection(with_floor(real, floor) | {"format": 2})
            rejection(with_floor(real, floor | {"columns": floor["columns"] + 1}))


def test_forged_evidence(by_method):
    real = by_method["chain-cones"]
    floor = real["lower_bound"]["floor"]
    assert (floor["method"], floor["rotations"]) == ("chain-cones", [0, 1])
    for rotations in [], [0], [1, 0], [0, 0, 1], [0, 1, 2], [-1, 1]:
        rejection(with_floor(real, floor | {"rotations": rotations}))
    assert "commute" in rejection(with_floor(real, floor | {"method": "commuting"}))
    real = by_method["commuting"]
    many = {"method": "commuting", "columns": 18, "rotations": list(range(31))}
    certkit.Certificate(with_floor(real, many))
    rejection(with_floor(real, many | {"rotations": [0] * 31}))
    for qubit in -1, 5:
        rejection(with_floor(real, {"method": "input-cone", "columns": 2, "qubit": qubit}))


def test_a_cone_of_a_clifford_holds_for_all_patterns(by_method):
    real = by_method["cone"]
    certificate = certkit.Certificate(real)
    assert certificate.terms["at_least_all"] == 15 and "any real angles" in certificate.statement
    cone = "lower_bound", "cone"
    rejection(edited(edited(real, (*cone, "columns"), 16), ("lower_bound", "columns"), 16))
    rejection(edited(real, (*cone, "qubit"), 3))
    rejection(real | {"format": 2})


def test_a_cone_that_only_the_rotation_form_has_is_not_for_all_patterns():
    """Its final Clifford is a ladder, but no output Pauli passes the rotations unchanged."""
    circuit = ladder(6)
    for gate in "tht":
        getattr(circuit, gate)(range(6))
    goal = Goal.of(6, read_source(circuit).operations)
    assert floors(goal, 0)["output-cone"] == 11 and floors(goal, 0)["all"] == 0


def tree(rows):
    """Qubit 0 spreads to all the others, and no output depends on more than a few inputs."""
    circuit = QuantumCircuit(rows)
    for target in range(1, rows):
        circuit.cx(target - (1 << target.bit_length() - 1), target)
    return circuit


def bounded(circuit, **options):
    return certkit.compile(circuit, optimal=True, effort="fast", budget=1, **options)


def with_cone(real, cone):
    bound = {"family": "rotation", "columns": cone["columns"], "cone": cone, "refutations": []}
    return real | {"format": 4, "lower_bound": bound}


@pytest.fixture(scope="module")
def spread():
    return document(bounded(tree(16), input="quantum"))


def test_an_inputs_cone_holds_for_all_patterns(spread):
    assert spread["lower_bound"]["cone"] == {"side": "input", "qubit": 0, "columns": 27}
    assert spread["format"] == 4 and certkit.Certificate(spread).terms["at_least_all"] == 27


def test_an_inputs_cone_is_stored_only_where_it_says_more(by_method):
    real = by_method["cone"]
    assert real["format"] == 3 and list(real["lower_bound"]["cone"]) == ["qubit", "columns"]
    everywhere = ladder(4).compose(ladder(4).reverse_bits())
    assert "side" not in cone_for_all(Goal.of(4, read_source(everywhere).operations), 0)


def test_a_forged_cone_of_an_input(spread):
    cone = spread["lower_bound"]["cone"]
    assert spread["pattern"]["columns"] > 27
    for change in {"columns": 28}, {"qubit": 1}, {"qubit": 15}, {"side": "output"}:
        assert "wide enough sooner" in rejection(with_cone(spread, cone | change))
    assert "wide enough sooner" in rejection(with_cone(spread, {"qubit": 0, "columns": 27}))
    for side in "both", "Input", "", None, 1, ["input"]:
        assert "cone.side" in rejection(with_cone(spread, cone | {"side": side}))
    for qubit in -16, 16:
        assert "cone.qubit" in rejection(with_cone(spread, cone | {"qubit": qubit}))
    assert "format 3" in rejection(spread | {"format": 3})


def test_an_input_that_meets_a_rotation_gives_no_bound_for_all_patterns():
    """The final Clifford spreads qubit 0, but a rotation stops each of its Paulis."""
    circuit = QuantumCircuit(8)
    for gate in "tht":
        getattr(circuit, gate)(0)
    real = document(bounded(circuit.compose(tree(8)), input="quantum"))
    goal = Goal.of(8, Source.parse(Node(real)).operations)
    assert Cones(goal, 0).of_input(0) == 11
    cone = {"side": "input", "qubit": 0, "columns": 2}
    assert "wide enough sooner" in rejection(with_cone(real, cone))


def test_one_pauli_that_passes_the_rotations_is_enough_in_either_input_mode():
    """After the T, the Z of qubit 0 spreads. From "zero", that is the input's X."""
    circuit = QuantumCircuit(8)
    circuit.t(0)
    circuit.h(0)
    for mode in "quantum", "zero":
        made = bounded(circuit.compose(tree(8)), input=mode)
        assert made["lower_bound"]["cone"] == {"side": "input", "qubit": 0, "columns": 11}


def test_an_approximation_has_no_cone_for_all_patterns():
    circuit = tree(8)
    circuit.rz(0.3, 7)
    real = document(bounded(circuit, input="quantum", alphabet=1024, epsilon=0.01))
    assert "cone" not in real["lower_bound"]
    cone = {"side": "input", "qubit": 0, "columns": 2}
    assert "approximation" in rejection(with_cone(real, cone))


def reached(unitary, qubit):
    """By Qiskit's matrices, the number of outputs on which an input's Paulis act."""
    rows, touched = unitary.num_qubits, False
    for letter in "XZ":
        pauli = Operator(Pauli("I" * (rows - 1 - qubit) + letter + "I" * qubit))
        terms = SparsePauliOp.from_operator(unitary @ pauli @ unitary.adjoint(), 1e-9).paulis
        touched |= (terms.x | terms.z).any(axis=0)
    return int(touched.sum())


def test_no_real_angles_spread_an_input_sooner_than_its_cone():
    """And for each width, some start is that quick: the bound cannot be raised for all starts."""
    rows, soonest = 6, {}
    for start, columns in product(range(9), range(1, 10)):
        given = random_table(
            rows, columns, start, start=start, input=("zero", "quantum")[start % 2]
        )
        given["angles"] = np.random.default_rng(start).uniform(0, 8, (rows, columns - 1))
        unitary = Operator(logical_circuit(given))
        for width in range(1, 1 + max(reached(unitary, qubit) for qubit in range(rows))):
            soonest[width] = min(soonest.get(width, columns), columns)
    assert list(soonest) == [1, 2, 3, 4, 5, 6]
    for width, columns in soonest.items():
        goal = Goal.of(rows, [("cx", 0, target) for target in range(1, width)])
        assert Cones(goal, 0).of_input_for_all(0) == columns


def test_an_inputs_bound_is_never_above_a_pattern_with_fine_angles():
    """Patterns with any start, input mode, frame and layout, and a few angles that are generic."""
    tight = 0
    for seed in range(150):
        rng, alphabet = np.random.default_rng(seed), 1 << 32
        rows, columns = int(rng.integers(2, 6)), int(rng.integers(1, 11))
        fields = {"start": seed % 17, "input": ("zero", "quantum")[seed % 2], "alphabet": alphabet}
        given = random_table(rows, columns, seed, **fields)
        angles = np.array(given["angles"], np.int64)
        generic = rng.random(angles.shape) < rng.choice([0, 0.05, 0.2, 1])
        given["angles"] = np.where(generic, angles, angles & 3 << 30).tolist()
        goal = Goal.of(rows, read_source(given, alphabet=None).under(given["input"]))
        cones, unitary = Cones(goal, given["start"]), Operator(logical_circuit(given))
        for qubit in range(rows):
            bound = cones.of_input_for_all(qubit)
            fan = Goal.of(rows, [("cx", 0, row) for row in range(1, reached(unitary, qubit))])
            assert bound <= Cones(fan, 0).of_input_for_all(0) <= columns, (seed, qubit)
            tight += bound == columns > 1
    assert tight
