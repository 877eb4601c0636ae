"""Each fault of the circuit that a backend gets is harmless, or is caught at the assumed rate.

Stim follows the faults through the very circuit and values that a sampler is handed.
"""

import itertools
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import stim
from qiskit.circuit import ParameterExpression
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.primitives import BaseSamplerV2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit_aer.primitives import SamplerV2
from support import PROOFS, certificate_for, logical_circuit, table

import certkit
from certkit.api.laboratory import read_key

TESTS = 700
CLIFFORDS = (g for g in stim.gate_data().values() if g.is_unitary and g.is_single_qubit_gate)
NAMED = {str(gate.tableau): gate.name for gate in CLIFFORDS}


@cache
def stim_name(name, *angles):
    assert np.allclose(np.sin(2 * np.array(angles)), 0), "it is no Clifford"
    if name in ("cx", "cz"):
        return name.upper()
    matrix = type(get_standard_gate_name_mapping()[name])(*angles).to_matrix()
    return NAMED[str(stim.Tableau.from_unitary_matrix(matrix, endian="little"))]


def steps_of(circuit):
    """(name, qubits, the bit or else the angles); an angle is (parameter or None, offset)."""
    position = {parameter: index for index, parameter in enumerate(circuit.parameters)}

    def angle(value):
        if not isinstance(value, ParameterExpression) or not value.parameters:
            return None, float(value)
        (parameter,) = value.parameters
        offset = float(value.bind({parameter: 0}))
        assert float(value.bind({parameter: 1})) == pytest.approx(offset + 1)
        return position[parameter], offset

    for item in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        if item.name == "if_else":
            assert [each.name for each in item.operation.blocks[0].data] == ["x"]
            yield "if", qubits, circuit.find_bit(item.operation.condition[0]).index
        elif item.name == "measure":
            yield "measure", qubits, circuit.find_bit(item.clbits[0]).index
        else:
            yield item.name, qubits, list(map(angle, item.params))


def lines_of(steps, values):
    measured = []
    for name, qubits, detail in steps:
        if name == "measure":
            measured.append(detail)
            gate = "M"
        elif name == "if":
            gate = f"CX rec[{measured.index(detail) - len(measured)}]"
        elif name == "reset":
            gate = "R"
        else:
            angles = (offset + (0 if at is None else values[at]) for at, offset in detail)
            gate = stim_name(name, *angles)
        yield f"{gate} {' '.join(map(str, qubits))}"


instruction = cache(stim.Circuit)


class Canned(BaseSamplerV2):
    """Keeps what it is sent, and answers with the given bits, [round, bit]."""

    seed = 0  # so it gets the whole run as one job, as files do

    def __init__(self, device, answers=None):
        self.backend, self.answers, self.values = device, answers, []

    def run(self, pubs, *, shots=None):
        ((self.circuit, values),) = pubs
        bits = np.zeros((len(values), self.circuit.num_clbits), np.uint8)
        if self.answers is not None:
            bits = self.answers[len(self.values) :][: len(values)].astype(np.uint8)
        self.values += values.tolist()
        texts = [row.tobytes().decode() for row in bits[:, ::-1] + np.uint8(ord("0"))]
        data = SimpleNamespace(c=SimpleNamespace(get_bitstrings=lambda: texts))
        return SimpleNamespace(result=lambda: [SimpleNamespace(data=data)])


class Bench:
    """The rounds of one seeded run. A fault is X or Z before a step, or a flipped record."""

    def __init__(self, given, device, **options):
        self.program, self.options, self.device = certificate_for(given), options, device
        self.result(None)
        self.steps = list(steps_of(self.sampler.circuit))
        self.rounds = [list(lines_of(self.steps, values)) for values in self.sampler.values]
        self.order = np.argsort([bit for name, _, bit in self.steps if name == "measure"])
        self.places = [(at, q) for at, (_, qubits, _) in enumerate(self.steps) for q in qubits]

    def result(self, answers):
        self.sampler = Canned(self.device, answers)
        return certkit.run(self.program, backend=self.sampler, seed=0, **self.options)

    def sample(self, edit=lambda at, line: line):
        found = []
        for seed, lines in enumerate(self.rounds):
            simulator = stim.TableauSimulator(seed=seed)
            simulator.do(stim.Circuit("\n".join(itertools.starmap(edit, enumerate(lines)))))
            found.append(simulator.current_measurement_record())
        return np.array(found)[:, self.order]

    def flips(self):
        """[fault, round, bit]: the bits that each fault flips."""
        count, width = 2 * len(self.places), self.sampler.circuit.num_qubits
        masks = {}
        for lane, ((at, qubit), pauli) in enumerate(itertools.product(self.places, "XZ")):
            masks.setdefault(at, {p: np.zeros((width, count), bool) for p in "XZ"})
            masks[at][pauli][qubit, lane] = True
        found = []
        for lines in self.rounds:
            simulator = stim.FlipSimulator(
                batch_size=count, num_qubits=width, disable_stabilizer_randomization=True
            )
            for at, line in enumerate(lines):
                for pauli, mask in masks[at].items():
                    simulator.broadcast_pauli_errors(pauli=pauli, mask=mask)
                simulator.do(instruction(line))
            found.append(simulator.get_measurement_flips()[self.order])
        records = np.eye(len(self.order), dtype=bool)[:, None].repeat(len(found), axis=1)
        return np.concatenate([np.array(found).transpose(2, 0, 1), records])


def known_parities(given):
    """[parity, row]: those of the output that Qiskit finds certain."""
    states = np.flatnonzero(Statevector(logical_circuit(given)).probabilities() > 1e-9).tolist()
    rows = range(given["rows"])
    masks = (
        m for m in range(1, 1 << len(rows)) if len({(m & s).bit_count() % 2 for s in states}) < 2
    )
    return np.array([[mask >> row & 1 for row in rows] for mask in masks]).reshape(-1, len(rows))


def clifford_tables(rows, columns, count):
    rng = np.random.default_rng(0)
    for index in range(count):
        angles = 2 * rng.integers(0, 4, (rows, columns - 1))
        yield table(angles, input=("zero", "quantum")[index % 2])


@cache
def faults_of(rows, columns, gates):
    """The tests, the bits that each fault flips in them, and the answers that it changes."""
    device = gates and GenericBackendV2(
        rows + 1, gates.split(), coupling_map=[[q, q + 1] for q in range(rows)], control_flow=True
    )
    harm = []
    for given in clifford_tables(rows, columns, 50):
        output = Bench(given, device, shots=1, blind=True).flips()[:, 0, -rows:]
        harm.append(output @ known_parities(given).T % 2)
    tests = Bench(given, device, shots=0, verify=certkit.Verification(tests=TESTS))
    if device:  # transpile once, not for each verdict
        tests.device = None
    return tests, tests.sample(), tests.flips(), np.hstack(harm).astype(bool)


def caught_often_enough(result, harm=1):
    rate = harm * float(result.rules.rounds.detection)
    return result.traps.failed >= TESTS * rate - 4 * np.sqrt(TESTS * rate * (1 - rate))


def uncaught(shape, sets):
    """The harmful sets of faults that too few tests notice. Equal effects are tried once."""
    tests, clean, flips, harm = faults_of(*shape)
    assert tests.result(clean).traps.failed == 0
    harmful = [each for each in sets if np.logical_xor.reduce(harm[each]).any()]
    effects = {np.packbits(np.logical_xor.reduce(flips[each])).tobytes(): each for each in harmful}
    assert harmful
    return [
        each
        for each in effects.values()
        if not caught_often_enough(tests.result(clean ^ np.logical_xor.reduce(flips[each])))
    ]


SHAPES = [(3, 8, None), (1, 4, None), (2, 1, None), (2, 4, "rz sx x cx")]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.sweep
def test_every_single_fault(shape):
    tests, _, flips, _ = faults_of(*shape)
    singles = [[fault] for fault in range(len(flips))]
    ys = [[2 * place, 2 * place + 1] for place in range(len(tests.places))]
    assert uncaught(shape, singles + ys) == []


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.sweep
def test_seeded_sets_of_faults(shape):
    """Near ones, which can hide each other, and scattered ones."""
    rng, count = np.random.default_rng(1), len(faults_of(*shape)[2])
    near = [(rng.integers(count) + rng.integers(30, size=2 + i % 4)) % count for i in range(60)]
    scattered = [rng.integers(count, size=size) for size in range(2, 22)]
    assert uncaught(shape, near + scattered) == []


def rank(matrix):
    basis = {}
    for row in matrix:
        vector = int.from_bytes(np.packbits(row).tobytes())
        while vector.bit_length() in basis:
            vector ^= basis[vector.bit_length()]
        if vector:
            basis[vector.bit_length()] = vector
    return len(basis)


@pytest.mark.parametrize("shape", SHAPES)
def test_no_set_of_faults_does_harm_and_passes_every_test(shape, tmp_path):
    """Effects add modulo 2, so this is a question of rank. The key tells what each test checks."""
    tests, _, flips, harm = faults_of(*shape)
    options = {"seed": 0, "table": True, **tests.options}
    certkit.write_rounds(tests.program, tmp_path / "r", tmp_path / "k", **options)
    checked = read_key(tmp_path / "k").answers.checked.reshape(-1, TESTS).T
    noticed = np.logical_xor.reduce(flips & (checked == 1), axis=2)
    assert rank(np.hstack([noticed, harm])) == rank(noticed)


@pytest.mark.parametrize("inverted", [False, True])
def test_feed_forward_that_is_dead_or_inverted(inverted):
    """A dead one is wrong only when its bit is 1, which halves both the harm and the detection."""
    tests = faults_of(1, 4, None)[0]
    conditions = [at for at, (name, _, _) in enumerate(tests.steps) if name == "if"]
    for size in (1, 2, 3):
        for broken in itertools.combinations(conditions, size):

            def edit(at, line, broken=broken):
                if at not in broken:
                    return line
                return f"{line}\nX {line.split()[-1]}" if inverted else ""

            harm = 1 if inverted else 1 - 0.5**size
            assert caught_often_enough(tests.result(tests.sample(edit)), harm)


def test_the_measured_bits_tell_a_device_nothing_of_the_round():
    """So a fault may depend on them. Every parity of them is a fair coin in both kinds."""
    tests, clean, _, _ = faults_of(1, 4, None)
    masks = np.array(list(itertools.product((0, 1), repeat=4)))[1:]
    shots = Bench(table([[0, 0, 2]], input="zero"), None, shots=TESTS, blind=True)
    assert len(tests.rounds) == len(shots.rounds)
    for bits in (clean, shots.sample()):
        assert abs((bits @ masks.T % 2).mean(axis=0) - 0.5).max() < 2 / np.sqrt(TESTS)


class XAfterACondition(BaseSamplerV2):
    def run(self, pubs, *, shots=None):
        ((circuit, values),) = pubs
        faulty = circuit.copy_empty_like()
        for item in circuit.data:
            faulty.append(item)
            if item.name == "if_else" and item.operation.condition[0] == circuit.clbits[155]:
                faulty.x(item.qubits[0])
        return SamplerV2(seed=0).run([(faulty, values)], shots=shots)


def test_grover_3_with_one_fixed_fault_is_aborted():
    grover = PROOFS / "patterns/grover3.cert.json"
    result = certkit.run(grover, soundness=1e-3, backend=XAfterACondition(), seed=0)
    assert result.aborted and not result.vouched and result.traps.detection_rate > 0.15
