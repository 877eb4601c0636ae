"""The fast path is exact for every server, and each engine agrees with Qiskit."""

import logging
import tracemalloc

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, Kraus, Statevector
from scipy.stats import chi2
from support import (
    certificate_for,
    logical_circuit,
    random_circuit,
    random_table,
    rung_pairs,
    table,
    with_rotations,
)

import certkit
from certkit.circuit.reader import read_source
from certkit.devices import ideal, session
from certkit.devices.engines import choice, dense
from certkit.devices.engines.angle_tables import AngleTables
from certkit.protocol.round_state import RoundState
from certkit.protocol.tracker import Tracker


def as_vector(counts, rows):
    return np.array([counts.get(f"{index:0{rows}b}", 0) for index in range(1 << rows)])


def follows(counts, probabilities):
    seen = as_vector(counts, len(probabilities).bit_length() - 1)
    expected = seen.sum() * probabilities
    common = expected > 5
    if seen[probabilities < 1e-12].any():
        return False
    seen, expected = (np.append(each[common], each[~common].sum()) for each in (seen, expected))
    return chi2.sf(((seen - expected) ** 2 / np.maximum(expected, 1)).sum(), len(seen)) > 1e-5


def alike(first, second, rows):
    a, b = as_vector(first, rows), as_vector(second, rows)
    return chi2.sf(((a - b) ** 2 / np.maximum(a + b, 1)).sum(), len(a)) > 1e-5


def probabilities(given):
    return Statevector(logical_circuit(given)).probabilities()


@pytest.fixture
def simulated(monkeypatch):
    """The number of distinct tables in each batch."""
    numbers, sample = [], choice.sample

    def counting(tables, *rest):
        numbers.append(tables.number)
        return sample(tables, *rest)

    monkeypatch.setattr(choice, "sample", counting)
    return numbers


def sparse_table(rows, columns, seed, alphabet, **fields):
    """Mostly Cliffords, so that the first column's pads stay hidden for long."""
    rng = np.random.default_rng(seed)
    shape = rows, columns - 1
    angles = rng.integers(0, 4, shape) * alphabet // 4
    angles += rng.integers(0, alphabet // 4, shape) * (rng.random(shape) < 0.15)
    return table(angles, **fields) | ({"alphabet": alphabet} if alphabet != 8 else {})


@pytest.mark.parametrize("alphabet", [8, 1 << 16])
@pytest.mark.parametrize("start", ["zero", "quantum"])
def test_honest_shots_are_simulated_once(simulated, alphabet, start):
    for seed in range(12):
        given = sparse_table(1 + seed % 6, 1 + 3 * seed, seed, alphabet, input=start)
        counts = certkit.run(certificate_for(given), shots=3000, verify=True, seed=seed).counts
        assert follows(counts, probabilities(given)), seed
    assert simulated == [1] * 12


class Erratic(certkit.Server):
    """It turns some rounds' early vertices, by angles that depend on what it has seen."""

    def offset(self, column, delta):
        if column in (0, 1, 6):
            return (self.rng.random(delta.shape) < 0.1) * (0.4 + np.pi / 2 * (delta % 3))

    def report(self, column, outcomes):
        return outcomes ^ (outcomes[0] & (column == 3))


SERVERS = (
    "offset:0.4",
    "z:5,1",
    "z",
    "flip:4,1",
    "flip",
    "rounds:2000,1",
    "depolarise:0.02",
    Erratic(),
)


@pytest.mark.parametrize("alphabet", [8, 1 << 16])
@pytest.mark.parametrize("server", ["honest", *SERVERS], ids=lambda each: str(each)[:13])
def test_every_server_gives_the_distribution_of_the_window(alphabet, server):
    given = sparse_table(3, 12, 8, alphabet, input="zero" if alphabet == 8 else "quantum")
    fused, window = (
        certkit.run(
            certificate_for(given), shots=6000, blind=True, seed=seed, server=server, simulator=kind
        ).counts
        for seed, kind in enumerate(["fused", "window"])
    )
    assert alike(fused, window, 3)
    assert follows(fused, probabilities(given)) == (server == "honest")


def disturbed(given, before):
    """Qiskit's probabilities, with `before(circuit, column, row)` ahead of each measurement."""
    rows, step = given["rows"], 2 * np.pi / given.get("alphabet", 8)
    circuit = QuantumCircuit(rows)
    circuit.h(range(rows))
    for column in range(given["columns"] - 1):
        for pair in rung_pairs(rows, column):
            circuit.cz(*pair)
        for row in range(rows):
            circuit.p(-given["angles"][row][column] * step, row)
            before(circuit, column, row)
            circuit.h(row)
    return circuit


@pytest.mark.parametrize("alphabet", [8, 1 << 16])
def test_every_server_gives_the_distribution_that_qiskit_predicts(alphabet):
    given = sparse_table(3, 12, 8, alphabet, input="zero")

    def z_on(hits):
        return lambda circuit, column, row: hits(column, row) and circuit.z(row)

    def turned(circuit, column, row):  # the pads give the offset either sign
        gates = [np.diag([1, np.exp(0.4j * sign)]) * 0.5**0.5 for sign in (1, -1)]
        circuit.append(Kraus(gates), [row])

    def shares(before):
        return DensityMatrix(disturbed(given, before)).probabilities()

    honest = shares(lambda *_: None)
    any_column = np.mean([shares(z_on(lambda c, _, k=k: c == k)) for k in range(11)], axis=0)
    for server, expected in {
        "z:5,1": shares(z_on(lambda *vertex: vertex == (5, 1))),
        "flip:2": shares(z_on(lambda column, _: column == 2)),
        "z": any_column,
        "flip": any_column,
        "rounds:3000,1": (honest + honest[np.arange(8) ^ 2]) / 2,
        "offset:0.4": shares(turned),
        "depolarise:0.75": np.full(8, 1 / 8),
    }.items():
        result = certkit.run(certificate_for(given), shots=6000, blind=True, seed=0, server=server)
        assert follows(result.counts, expected), server


@pytest.mark.parametrize("fault", ["tracker", "pad"])
def test_a_fault_in_the_client_gives_wrong_counts(monkeypatch, fault):
    given = sparse_table(3, 12, 8, 8, input="zero")
    client = certificate_for(given)
    advance, announce = Tracker.advance, RoundState.angles

    def forgetful(self, outcomes, column):
        advance(self, outcomes, column)
        if self.z.shape[-1] > 100 and column == 6:
            self.z = self.z * 0

    def angles(self):
        pad = self.columns[0].theta * (self.recorded == 5) * (np.arange(3) == 1)[:, None]
        return (announce(self) - pad.astype(np.uint8)) & 7

    if fault == "tracker":
        monkeypatch.setattr(Tracker, "advance", forgetful)
    else:
        monkeypatch.setattr(RoundState, "angles", angles)
    fused, window = (
        certkit.run(client, shots=6000, blind=True, seed=seed, simulator=kind).counts
        for seed, kind in enumerate(["fused", "window"])
    )
    assert not follows(fused, probabilities(given)) and alike(fused, window, 3)


@pytest.mark.parametrize("rows", range(1, 8))
def test_diamonds_and_bricks_give_qiskits_state(monkeypatch, rows):
    for columns in range(1, 23):
        given = random_table(rows, columns, columns, input="zero")
        steps = np.array(given["angles"], np.uint8).T[:, :, None]
        tables = AngleTables(np.zeros((rows, 1), np.uint8), steps, 8)
        circuit = disturbed(given, lambda *_: None)
        for pair in rung_pairs(rows, columns - 1):
            circuit.cz(*pair)
        for least in 1, 99:
            monkeypatch.setattr(dense, "_DIAMONDS_FROM", least)
            assert Statevector(circuit).equiv(dense.states_of(tables)[0]), (columns, least)


@pytest.mark.parametrize("start", ["zero", "quantum"])
@pytest.mark.parametrize("engine", ["stim", "products"])
def test_the_wide_engines_agree_with_qiskit(monkeypatch, engine, start):
    monkeypatch.setattr(choice, "ALWAYS_DENSE", 0)
    monkeypatch.setattr(choice, "DENSE_FIRST", 0)
    monkeypatch.setattr(dense, "sample", None)
    for seed in range(6):
        given = random_table(2 + seed, 3 + 5 * seed, seed, input=start)
        if engine == "stim":
            given["angles"] = (np.array(given["angles"]) & 6).tolist()
            monkeypatch.setattr(choice.products, "sample", None)
        counts = certkit.run(certificate_for(given), shots=4000, blind=True, seed=seed).counts
        assert follows(counts, probabilities(given)), seed


def test_a_wide_clifford_pattern_runs_verified_beside_its_ideal():
    circuit = QuantumCircuit(70)
    circuit.h(0)
    circuit.cx(range(69), range(1, 70))
    circuit.x(3)
    result = certkit.run(certkit.compile(circuit, effort="fast"), shots=200, verify=True)
    expected = {"0" * 66 + "1000": 0.5, "1" * 66 + "0111": 0.5}
    assert result.ideal == expected and result.counts.keys() == expected.keys()
    with pytest.raises(certkit.InputError, match=r"the best has 0\.5"):
        certkit.run(certkit.compile(circuit, effort="fast"), soundness=1e-6)


def test_a_w_state_past_the_amplitudes():
    circuit = QuantumCircuit(30)
    circuit.x(0)
    for qubit in range(29):
        circuit.cry(2 * np.arccos((30 - qubit) ** -0.5), qubit, qubit + 1)
        circuit.cx(qubit + 1, qubit)
    made = certkit.compile(circuit, alphabet="auto", epsilon=1e-4, effort="fast")
    result = certkit.run(made, shots=3000, blind=True, seed=0)
    assert result.ideal == pytest.approx({f"{1 << q:030b}": 1 / 30 for q in range(30)})
    assert result.counts.keys() == result.ideal.keys()
    assert min(result.counts.values()) > 55 and max(result.counts.values()) < 145


def test_what_no_engine_holds_is_refused(monkeypatch):
    program = certificate_for(random_table(32, 80, 0))
    monkeypatch.setattr(choice, "MOST_BOND", 8)
    with pytest.raises(certkit.InputError, match=r"no engine can hold .* a bond above 8"):
        certkit.run(program, shots=2)
    monkeypatch.setattr(choice, "find_spec", lambda name: None)
    with pytest.raises(certkit.InputError, match="`wide` extra"):
        certkit.run(program, shots=2)


@pytest.mark.parametrize("engine", ["amplitudes", "stabilisers", "products"])
def test_each_ideal_distribution_is_qiskits(engine):
    for seed in range(8):
        if engine == "stabilisers":
            circuit = random_circuit(6, 12, seed, "h s x y cx cz swap")
        else:
            circuit = with_rotations(6, 12, seed)
        read = [4, 0, 5, 2, 1, 3][: 1 + seed]
        expected = Statevector(circuit).probabilities_dict(read, decimals=10)
        measured = QuantumCircuit(6, len(read)).compose(circuit)
        measured.measure(read, range(len(read)))
        source = read_source(measured, alphabet=None).circuit
        lines = [ideal._clifford_lines(source)] if engine == "stabilisers" else []
        found, likeliest = getattr(ideal, f"_by_{engine}")(*lines, source)
        assert {k: v for k, v in found.items() if v > 1e-10} == pytest.approx(expected, abs=1e-9)
        assert likeliest == pytest.approx(max(expected.values()))


def test_memory_is_bounded_when_every_shot_differs(monkeypatch, simulated):
    monkeypatch.setattr(session, "_KEPT_ANGLES", 1 << 14)
    program, peaks = certificate_for(random_table(6, 20, 0)), []
    for shots in 400, 4000:
        tracemalloc.start()
        certkit.run(program, shots=shots, blind=True, server="offset:0.1")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert sum(simulated) == 4400 and peaks[1] < 1.5 * peaks[0]


def test_a_long_run_says_so_before_its_first_round(monkeypatch, caplog):
    def stop(*_):
        raise KeyboardInterrupt

    caplog.set_level(logging.INFO, "certkit")
    program = certificate_for(random_table(20, 30, 0))
    monkeypatch.setattr(session, "_run_batch", stop)
    for server, is_long in ("honest", False), ("offset:0.1", True):
        with pytest.raises(KeyboardInterrupt):
            certkit.run(program, server=server)
        assert ("to about 3 minutes, depending on how many shots" in caplog.text) == is_long
