import itertools
import json
from collections import Counter

import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector, random_statevector
from qiskit_aer import AerSimulator
from support import (
    EXAMPLES,
    PROOFS,
    certificate_for,
    cli,
    document,
    edited,
    logical_circuit,
    random_circuit,
    random_table,
    rung_pairs,
    seeds,
    stored,
    table,
    with_rotations,
    within_sampling_error,
)

import certkit
from certkit.circuit.formats.pattern_json import read_table
from certkit.devices.fused import FusedDevice
from certkit.devices.simulators import ProductDevice, WindowDevice
from certkit.protocol import admission, secrets
from certkit.protocol.plan import RunPlan
from certkit.protocol.round_state import RoundState
from certkit.protocol.rounds import Round
from certkit.protocol.rules import Rules
from certkit.protocol.scheduler import RoundBatch
from certkit.protocol.states import States

GROVER = PROOFS / "patterns/grover3.cert.json"
MARKED = 0.9453125


def full_graph(codes, angles, draws):
    """Prepare and entangle every vertex first, then measure. Arguments are [column, row]."""
    columns, rows = codes.shape
    state = np.ones(1, complex)
    for code in codes.ravel():
        state = np.kron(States(code).amplitudes, state)
    edges = [(v, v + rows) for v in range(rows * (columns - 1))]
    edges += [(c * rows + a, c * rows + b) for c in range(columns) for a, b in rung_pairs(rows, c)]
    index, outcomes = np.arange(len(state)), []
    for a, b in edges:
        state = state * (1 - 2 * (index >> a & index >> b & 1))
    for angle, draw in zip(angles.ravel(), draws.ravel()):
        branches = [state[0::2] + sign * np.exp(-1j * angle) * state[1::2] for sign in (1, -1)]
        outcomes.append(int(draw >= np.linalg.norm(branches[0]) ** 2 / 2))
        state = branches[outcomes[-1]] / np.linalg.norm(branches[outcomes[-1]])
    return outcomes, state


class Fixed:
    """The same draws for every device, so that all take the same branch."""

    def __init__(self, numbers):
        self.numbers = numbers

    def uniform(self, shape):
        return self.numbers[: shape[0]]

    def coins(self, shape):
        return (self.numbers >= 0.5).astype(np.uint8)


def drive(kind, codes, delta, offset, draws):
    device, columns = kind(States(codes[0])), zip(codes[1:], delta, offset, map(Fixed, draws))
    return np.array([device.measure(States(c), *rest) for c, *rest in columns]), device


@pytest.mark.parametrize(
    ("rows", "columns", "rounds"),
    [(1, 9, 9), (2, 6, 3), (2, 6, 8), (3, 5, 16), (3, 6, 2), (4, 24, 19), (5, 9, 43), (7, 8, 9)],
)
def test_full_graph_window_and_fast_path_agree_branch_by_branch(rows, columns, rounds):
    rng, shape = np.random.default_rng(rows), (columns - 1, rows, rounds)
    codes = rng.integers(0, 8, (columns, rows, rounds), np.uint8)
    codes[0] = rng.integers(0, 10, (rows, rounds))
    delta, draws = rng.integers(0, 8, shape, np.uint8), rng.random(shape)
    offset = rng.normal(size=shape) / 9 * (np.arange(columns - 1) % 2)[:, None, None]
    offsets = [each if each.any() else None for each in offset]
    kinds = FusedDevice, WindowDevice
    (fast, fused), (plain, window) = (drive(kind, codes, delta, offsets, draws) for kind in kinds)
    states = fused.state()
    states *= np.exp(1j * np.angle((states.conj() * window.state()).sum(axis=1)))[:, None]
    assert (fast == plain).all() and np.allclose(states, window.state())
    for shot in range(rounds if rows * columns <= 18 else 0):
        angles = (delta * np.pi / 4 + offset)[..., shot]
        outcomes, state = full_graph(codes[..., shot], angles, draws[..., shot])
        assert outcomes == fast[..., shot].ravel().tolist() and np.allclose(state, states[shot])


def test_the_product_simulator_agrees_on_test_rounds():
    rng, shape = np.random.default_rng(0), (19, 4, 50)
    is_trap = np.indices((20, 4, 50)).sum(axis=0) % 2 == 0
    codes = np.where(is_trap, rng.integers(0, 8, (20, 4, 50)), rng.integers(8, 10, (20, 4, 50)))
    delta, offset = rng.integers(0, 8, shape, np.uint8), rng.normal(size=shape)
    arguments = codes.astype(np.uint8), delta, offset, rng.random(shape)
    assert (drive(ProductDevice, *arguments)[0] == drive(WindowDevice, *arguments)[0]).all()


@pytest.mark.parametrize(("rows", "columns", "shots"), [(3, 30, 70_000), (17, 4, 16)])
def test_the_number_of_threads_changes_nothing(monkeypatch, rows, columns, shots):
    program, results = certificate_for(random_table(rows, columns, 0)), []
    for threads in "1", "3":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(certkit.run(program, shots=shots, blind=True, seed=1))
    assert results[0] == results[1] and len(results[0].counts) > 1


@pytest.mark.parametrize("blind", [False, True])
@pytest.mark.parametrize("simulator", ["fused", "window"])
def test_the_corrected_output_state(blind, simulator):
    for seed in range(12):
        given = random_table(1 + seed % 4, 1 + seed, seed, input=("quantum", "zero")[seed % 3 == 0])
        state = (
            random_statevector(1 << given["rows"], seed) if given["input"] == "quantum" else None
        )
        output = certkit.run_state(
            certificate_for(given), state, seed=seed, blind=blind, simulator=simulator
        )
        start = state or Statevector.from_int(0, 1 << given["rows"])
        assert start.evolve(logical_circuit(given)).equiv(output)


@pytest.mark.parametrize(
    "options", [{}, {"blind": True}, {"verify": True}, {"simulator": "window"}]
)
def test_grover_3(options):
    result = certkit.run(GROVER, shots=6000, seed=1, **options)
    assert sum(result.counts.values()) == 6000 and result.majority == "111"
    assert within_sampling_error(result.counts["111"], 6000, MARKED)


@pytest.mark.parametrize("two_columns", [False, True])
@pytest.mark.sweep
def test_grover_3_on_aer(two_columns):
    circuit = qasm3.loads(certkit.to_qasm3(certkit.load(GROVER), two_columns=two_columns))
    counts = AerSimulator(seed_simulator=1).run(circuit, shots=600).result().get_counts()
    assert circuit.num_qubits == (6 if two_columns else 4)
    assert within_sampling_error(counts["111"], 600, MARKED)


def on_graphix(certificate, seed):
    from graphix.states import BasicStates

    start = BasicStates.ZERO if certificate.pattern.input == "quantum" else BasicStates.PLUS
    state = certkit.to_graphix(certificate).simulate(
        input_state=start, rng=np.random.default_rng(seed)
    )
    return Statevector(state.flatten()).reverse_qargs()


def test_grover_3_on_graphix():
    assert on_graphix(certkit.load(GROVER), 0).probabilities()[7] == pytest.approx(MARKED)


@pytest.mark.parametrize("seed", seeds(2, quick=1))
@pytest.mark.sweep
def test_asymmetric_circuits_confirm_the_bit_order(seed):
    circuit = random_circuit(4, 18, seed)
    certificate = certkit.compile(circuit, effort="fast", input=("zero", "quantum")[seed % 2])
    ideal = Statevector(circuit)
    exported = AerSimulator(seed_simulator=0).run(
        qasm3.loads(certkit.to_qasm3(certificate)), shots=400
    )
    for counts in (
        certkit.run(certificate, shots=4000, blind=True, seed=0).counts,
        exported.result().get_counts(),
    ):
        for index, probability in enumerate(ideal.probabilities().clip(0, 1)):
            assert within_sampling_error(
                counts.get(f"{index:04b}", 0), sum(counts.values()), probability
            )
    assert on_graphix(certificate, seed).equiv(ideal)


class EverySecret(secrets.Secrets):
    """One round for each value of a 1x3 pattern's secrets, with some of their bits held at 0."""

    def __init__(self, alphabet, mask):
        pads = [theta + r for theta in range(alphabet) for r in (0, 128)]
        every = itertools.product(pads, range(2), pads, range(alphabet))
        self.values = np.array(list(every), np.uint8)
        self.columns = iter(self.values.T & np.array([[mask], [1], [mask], [mask]], np.uint8))

    def draw(self, shape):
        return next(self.columns).reshape(shape)


def server_view(angles, mode, n, mask=255):
    """For each way to report and each delta seen, the unnormalised state of the qubits received."""
    view = np.zeros((4, n * n, 8, 8), complex)
    pattern = read_table(table([angles], input=mode, alphabet=n))
    for reports in range(4):
        pads = EverySecret(n, mask)
        rounds = len(pads.values)
        batch = RoundBatch(1, np.zeros(rounds, bool), pads)
        sender = Round(RunPlan(pattern, Rules((), rounds, blind=True)), batch, None)
        codes, seen = [sender.prepare().codes[0]], 0
        for column in range(2):
            codes.append(sender.prepare().codes[0])
            seen = n * seen + sender.announce()[0].astype(int)
            sender.record(np.full((1, rounds), reports >> column & 1, np.uint8))
        parts = (States(code, n).amplitudes for code in codes)
        states = np.einsum("na,nb,nc->nabc", *parts).reshape(-1, 8)
        for value in np.unique(seen):
            view[reports, value] = states[seen == value].T @ states[seen == value].conj()
    return view


@pytest.mark.parametrize("n", [8, 16])
def test_two_computations_give_the_server_the_same_view(n):
    first = server_view([1, 2], "zero", n)
    assert np.allclose(first, server_view([6, 3], "zero", n))
    assert np.allclose(first, server_view([0, n - 3], "quantum", n))


@pytest.mark.parametrize(
    ("n", "mask"),
    [(8, 0b10000000), (8, 0b01111111), (16, 0b11111110)],
    ids=["no theta", "no r", "theta from only 8 of 16 values"],
)
def test_a_client_without_a_whole_pad_is_not_blind(n, mask):
    views = (server_view(angles, "zero", n, mask) for angles in ([1, 2], [6, 3]))
    assert not np.allclose(*views)


@pytest.mark.parametrize("bits", [4, 6, 7, 16, 32])
def test_every_bit_of_every_pad_is_drawn(bits):
    source = secrets.Secrets()
    (theta, r), flip = source.pads((4000,), 1 << bits), source.bits((4000,))
    drawn = np.array([*(theta >> bit & 1 for bit in range(bits)), r, flip], float)
    assert theta.max() < 1 << bits and abs(drawn.mean(axis=1) - 0.5).max() < 0.05
    assert abs(np.corrcoef(drawn) - np.eye(bits + 2)).max() < 0.1


@pytest.mark.parametrize("bits", [4, 7, 32])
@pytest.mark.parametrize("simulator", ["fused", "window"])
def test_output_states_on_finer_alphabets(bits, simulator):
    given, state = random_table(3, 11, bits, alphabet=1 << bits), random_statevector(8, bits)
    output = certkit.run_state(certificate_for(given), state, blind=True, simulator=simulator)
    assert state.evolve(logical_circuit(given)).equiv(output)


def test_a_fine_alphabet_agrees_with_qiskit_everywhere():
    circuit = with_rotations(3, 9, 5)
    certificate = certkit.compile(circuit, alphabet=1 << 16, epsilon=1e-3, effort="fast")
    ideal, loaded = Statevector(circuit), qasm3.loads(certkit.to_qasm3(certificate))
    verified = certkit.run(certificate, shots=4000, verify=True, seed=0)
    for counts in (
        certkit.run(certificate, shots=20000, blind=True, seed=0).counts,
        verified.counts,
        AerSimulator(seed_simulator=0).run(loaded, shots=1500).result().get_counts(),
    ):
        for index, probability in enumerate(ideal.probabilities()):
            shots = sum(counts.values())
            assert within_sampling_error(counts.get(f"{index:03b}", 0), shots, probability)
    assert abs(on_graphix(certificate, 0).inner(ideal)) > 1 - 1e-6 and not verified.traps.failed
    assert certkit.run(certificate, verify=True, server=certkit.ZAttack(3, 1)).aborted
    view = certkit.run(certificate, shots=50, blind=True, transcript=True).transcript
    deltas = np.array([each["delta"] for each in view["rounds"]])
    assert view["alphabet"] == 1 << 16 and 60000 < deltas.max() < 1 << 16


@pytest.mark.parametrize("dropped", [None, "outcomes", "pads", "static"])
def test_every_decoder_term_is_needed(monkeypatch, dropped):
    def record(self, reported):
        r = self.columns.popleft().r
        self.recorded += 1
        self.tracker.advance(
            reported * (dropped != "outcomes") ^ r * (dropped != "pads"), self.recorded
        )

    given = table(
        [[0] * 12] * 3,
        frame={"x": [1, 0, 0], "z": [0] * 3},
        layout={"input": [0, 1, 2], "output": [1, 2, 0]},
    )
    expected = dict.fromkeys(
        Statevector(logical_circuit(given)).probabilities_dict(decimals=6), 200
    )
    assert certkit.run(certificate_for(given), shots=200, blind=True, seed=0).counts == expected
    monkeypatch.setattr(RoundState, "record", record)
    if dropped == "static":
        monkeypatch.setattr(RoundState, "frame", lambda self: (self.tracker.x, self.tracker.z))
    counts = certkit.run(certificate_for(given), shots=200, blind=True, seed=0).counts
    assert (counts == expected) == (dropped is None)


@pytest.mark.sweep
def test_secrets_come_from_the_operating_system_unless_seeded(monkeypatch):
    def deltas(seed):
        rounds = certkit.run(GROVER, shots=2, blind=True, seed=seed, transcript=True).transcript[
            "rounds"
        ]
        return [row[0] for each in rounds for row in each["delta"]]

    assert deltas(3) == deltas(3) != deltas(4)
    assert deltas(None) != deltas(None)
    monkeypatch.setattr(secrets.os, "urandom", bytes)
    assert deltas(None) == deltas(None)


def test_the_command_prints_a_histogram_and_saves_the_servers_view(tmp_path):
    done = cli(
        "run",
        EXAMPLES / "bell.qasm",
        "--blind",
        "--shots",
        400,
        "--transcript",
        tmp_path / "view.json",
    )
    assert [line.split()[::3][:2] for line in done.stdout.splitlines()[-2:]] == [
        ["00", "0.5000"],
        ["11", "0.5000"],
    ]
    view = json.loads((tmp_path / "view.json").read_text())
    assert view.keys() == {"rows", "columns", "rounds"} and len(view["rounds"]) == 400
    assert len(Counter(each["delta"][0][0] for each in view["rounds"])) == 8


@pytest.mark.parametrize("options", [{}, {"blind": True}, {"verify": True}])
def test_more_columns_than_a_byte_counts(options):
    assert certkit.run(certificate_for(table([[0] * 600])), shots=3, **options).counts == {"0": 3}


def test_a_width_that_cannot_fit_is_refused():
    with pytest.raises(certkit.InputError, match="fits in memory"):
        certkit.run(certificate_for(table([[0]] * 40)), simulator="window")
    with pytest.raises(certkit.InputError, match="fits in memory"):
        certkit.run_state(certificate_for(table([[0]] * 40)))


SHORT = table([[1, 1], [0, 0]])
LONG = table([[1, 1] + [0] * 8, [0] * 10])
REJECTION_CORPUS = {
    "malformed": lambda bell: [bell],
    "not_a_pattern": lambda bell: stored("witness-ccz"),
    "nonstandard_graph": lambda bell: stored("patterns/toffoli1-three-cells"),
    "nonstandard_graph: an extra edge": lambda bell: edited(bell, ("pattern", "edges"), [[0, 3]]),
    "nonstandard_graph: a short row": lambda bell: edited(bell, ("pattern", "angles", 0), [0]),
    "angle_alphabet": lambda bell: edited(bell, ("pattern", "angles", 0, 0), 8),
    "semantics": lambda bell: edited(bell, ("pattern", "angles", 0, 0), lambda k: k ^ 1),
    "output_frame": lambda bell: edited(bell, ("pattern", "frame", "z", 0), lambda bit: 1 - bit),
    "output_frame: not a Pauli": lambda bell: edited(bell, ("pattern", "frame", "z", 0), 2),
    "plan_mismatch": lambda bell: edited(bell, ("plan", "after", "columns"), 4),
    "no_saving": lambda bell: document(certificate_for(SHORT, LONG)),
    "certificate_rejected": lambda bell: edited(bell, ("lower_bound", "refutations", 0), []),
}


@pytest.mark.parametrize("case", REJECTION_CORPUS)
def test_each_gate_refuses_by_name(write, case):
    path = write("a.cert.json", json.dumps(REJECTION_CORPUS[case](stored("patterns/bell"))))
    with pytest.raises(certkit.Refused) as refused:
        certkit.run(path)
    assert refused.value.reason == case.split(":")[0]


def test_the_branch_gate_catches_a_wrong_tracker(monkeypatch):
    monkeypatch.setattr(admission, "adapted", lambda angles, x, n: angles + 0 * x)
    with pytest.raises(certkit.Refused, match="branch_frame"):
        certkit.run(GROVER)


def test_padding_is_admitted_without_a_saving():
    assert sum(certkit.run(certificate_for(SHORT, LONG, pad="11"), shots=5).counts.values()) == 5


def test_a_refusal_on_the_command_line():
    done = cli("run", PROOFS / "patterns/toffoli1-three-cells.cert.json", "--json")
    assert (done.returncode, json.loads(done.stdout)["reason"]) == (1, "nonstandard_graph")
