"""What a verified run vouches for, and that no server does better than the figure says."""

import gc
import json
import types
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp, Statevector
from support import PROOFS, certificate_for, cli, table, with_rotations, within_sampling_error

import certkit
from certkit import Verification
from certkit.api.programs import admitted
from certkit.api.request import Request
from certkit.devices.session import Settings, play_rounds
from certkit.kernel.chance.attacks import Rounds, wrong_majority
from certkit.protocol.statistics.intervals import mean_interval, share_interval

GROVER2, GROVER3, BELL = (
    PROOFS / f"patterns/{n}.cert.json" for n in ("grover2", "grover3", "bell")
)


def test_a_sound_run_gives_the_certified_figure():
    result = certkit.run(GROVER3, verify=True, seed=0)
    assert result.vouched and result.majority == "111" and not result.doubts
    assert result.soundness_error == float(
        certkit.load(PROOFS / "soundness.cert.json")["soundness_error"]
    )
    assert certkit.run(GROVER3, shots=9).soundness_error is None


@pytest.mark.parametrize(
    ("program", "options", "reason"),
    [
        (GROVER2, {"shots": 1, "verify": Verification(tests=1)}, "too few rounds"),
        (
            GROVER3,
            {"verify": Verification(layout="reference"), "server": certkit.FlipReports(52, 1)},
            "reference layout",
        ),
        (BELL, {"shots": 1001, "verify": True}, "own error is 0.5, above the 0.3333"),
        (GROVER3, {"verify": Verification(error=0.01)}, "own error is 0.05469"),
    ],
)
def test_an_accepted_majority_that_is_not_vouched_for(caplog, program, options, reason):
    result = certkit.run(program, seed=1, **options)
    assert not result.aborted and result.majority and not result.vouched
    assert reason in result.doubts[0] and reason in caplog.text and result.soundness_error > 0.5


@pytest.mark.sweep
def test_no_majority_aborts_only_the_strict_form():
    spread = certificate_for(table([[1, 1]] * 30, input="zero"))  # too wide for its ideal
    loose = certkit.run(spread, shots=9, verify=True)
    assert not loose.aborted and "no answer has a majority" in loose.doubts
    strict = certkit.run(spread, soundness=0.3)
    assert strict.aborted and strict.counts == {} and strict.traps.accepted


def test_the_strict_form_picks_its_rounds():
    sure, likely = (certkit.run(each, soundness=1e-6, seed=0) for each in (GROVER2, GROVER3))
    assert (sure.majority, sum(sure.counts.values()) + sure.traps.tests) == ("11", 85)
    assert (
        likely.vouched
        and likely.soundness_error <= 1e-6
        and 85 < likely.traps.tests + likely.rules.shots < 130
    )
    assert certkit.run(GROVER2, soundness=1e-6, server=certkit.FlipRounds(85)).aborted
    noisy = certkit.run(
        GROVER2, soundness=1e-3, test_failure=0.05, server=certkit.Depolarising(0.004), seed=0
    )
    assert noisy.vouched and noisy.traps.failed > 0


@pytest.mark.parametrize(
    ("program", "options", "message"),
    [
        (BELL, {"soundness": 1e-6}, "no majority can be vouched for"),
        (GROVER3, {"soundness": 1e-6, "verify": Verification(error=0)}, "above --error"),
        (GROVER2, {"soundness": 1e-6, "shots": 5}, "picks the rounds"),
        (GROVER2, {"soundness": 1e-6, "verify": Verification(layout="reference")}, "picks the"),
        (GROVER2, {"test_failure": 0.1}, "needs --soundness"),
    ],
)
def test_the_strict_form_refuses(program, options, message):
    with pytest.raises(certkit.InputError, match=message):
        certkit.run(program, **options)


def test_past_the_kernels_limit_there_is_still_a_figure():
    result = certkit.run(GROVER2, shots=3, verify=Verification(tests=100_000, tolerance=0.01))
    below = wrong_majority(Rounds(3, 1000, 10), Fraction(1, 3)).chance
    assert below * 0.9 < result.soundness_error <= 1


def test_the_command_says_so():
    done = cli("run", GROVER3, "--verify", "--traps", "reference", "--server", "flip:52,1")
    assert done.returncode == 0 and "reference layout never tests" in done.stdout
    assert "(not vouched for)" in done.stdout and "Soundness error: 1, so nothing" in done.stdout
    fields = json.loads(cli("run", BELL, "--confidence", 0.9, "--seed", 0, "--json").stdout)
    assert (fields["soundness_error"], fields["vouched"], fields["aborted"]) == (1, False, False)
    assert fields["intervals"]["00"][0] < 0.5 < fields["intervals"]["00"][1] < 0.6


SHOTS, TESTS, TOLERATED = 3, 5, 1


def wrong_majorities(server, trials):
    ready = admitted(certificate_for(table([[0, 0]] * 2)))
    verify = Verification(TESTS, error=0, tolerance=TOLERATED / TESTS)
    plan = Request(shots=SHOTS, verify=verify).plan(ready)
    runs = (play_rounds(replace(plan, seed=seed), Settings(server))() for seed in range(trials))
    return sum(run.majority not in (None, "00") for run in runs)


@pytest.mark.sweep
def test_the_best_attack_meets_the_figure_and_no_server_beats_it():
    chance, attacked = wrong_majority(Rounds(SHOTS, TESTS, TOLERATED), Fraction(0))
    best = wrong_majorities(certkit.FlipRounds(attacked), 2500)
    assert 0.2 < chance < 0.5 and within_sampling_error(best, 2500, float(chance))
    for server in (
        certkit.FlipRounds(attacked - 3),
        certkit.FlipRounds(8),
        certkit.FlipReports(1, 0),
        certkit.ZAttack(),
        certkit.AngleOffset(1.2),
        certkit.Depolarising(0.3),
    ):
        wrong = wrong_majorities(server, 250)
        assert wrong < 250 * chance or within_sampling_error(wrong, 250, float(chance))


class Hoarder(certkit.Server):
    """Keeps everything that it is handed."""

    def __init__(self):
        self.kept, self.outcomes = [], []

    def receive(self, column, qubits):
        self.kept.append(qubits)

    def offset(self, column, delta):
        self.kept.append(delta)

    def report(self, column, outcomes):
        self.outcomes.append(outcomes)
        return outcomes


def reachable(root):
    found, code = {id(root): root}, (type, types.ModuleType, types.FunctionType)
    for item in (queue := [root]):
        for other in [*gc.get_referents(item), getattr(item, "base", None)]:
            if id(other) not in found and not isinstance(other, code):
                queue.append(found.setdefault(id(other), other))
    return list(found.values())


@pytest.mark.parametrize("seed", [None, 7])
def test_nothing_handed_to_a_server_leads_to_a_secret(seed):
    certkit.run(GROVER2, shots=50, verify=True, server=(server := Hoarder()), seed=seed)
    objects = reachable(server)
    ours = {type(each).__name__ for each in objects if type(each).__module__.startswith("certkit")}
    arrays = [each for each in objects if isinstance(each, np.ndarray) and each.size > 8]
    assert ours == {"Qubits", "_Stage"} and len(arrays) == 5 + 6  # only the angles and the outcomes
    assert sum(isinstance(each, np.random.Generator) for each in objects) == 1
    origin = server.rng.bit_generator.seed_seq
    assert origin.spawn_key == () and origin.entropy.bit_length() > 200


@pytest.mark.parametrize("seed", [None, 7])
def test_a_servers_generator_is_not_the_devices(monkeypatch, seed):
    made, build = [], np.random.default_rng
    monkeypatch.setattr(np.random, "default_rng", lambda key: made.append(key) or build(key))
    certkit.run(GROVER2, shots=40_000, blind=True, seed=seed)
    keys = [key for key in made if key]
    assert len(keys) >= 4 and all(
        90 < (a ^ b).bit_count() < 166 for a in keys for b in keys if a is not b
    )


@pytest.mark.parametrize("mode", ["zero", "quantum"])
def test_a_one_column_pattern_has_an_output_pad(mode):
    class Constant(certkit.Server):
        def report(self, column, outcomes):
            return 0 * outcomes

    program = certificate_for(table([[]], input=mode))
    counts = certkit.run(program, shots=2000, blind=True, server=Constant(), seed=0).counts
    assert within_sampling_error(counts["0"], 2000, 0.5)


def test_intervals_hold_against_the_worst_replacement():
    rng, missed = np.random.default_rng(0), np.zeros(2)
    for _ in range(400):
        ones = min(200, rng.binomial(200, 0.3) + 25)  # 25 shots were turned into ones
        missed[0] += share_interval(ones, 200, 25, 0.2)[0] > 0.3
        missed[1] += mean_interval({2.0: ones, -2.0: 200 - ones}, 2, 25, 0.2).low > -0.8
    assert missed.min() > 0 and missed.max() <= 400 * 0.1 + 15


def test_a_server_that_skews_a_histogram_widens_it_or_is_caught():
    program, accepted = certificate_for(table([[0, 0]])), 0
    for attacked in (0, 4, 12, 30, 44, 120):
        for seed in range(4):
            run = certkit.run(
                program, shots=150, verify=True, server=certkit.FlipRounds(attacked), seed=seed
            )
            if not run.aborted:
                accepted += attacked > 0
                zeros, sign = run.intervals(0.95)["0"], run.expectation("2*Z + I", 0.95)
                assert zeros.high == 1 and zeros.low > (0.85 if not attacked else 0.3)
                assert run.intervals(0.95).get("1", run.intervals(0.95)["other"]).low == 0
                assert sign.low <= sign.estimate <= sign.high == 3
    assert accepted >= 8 and run.aborted
    for unfit in (run, certkit.run(program)):
        with pytest.raises(certkit.InputError, match="accepted run"):
            unfit.intervals()


def test_the_expectation_of_a_pauli_sum():
    circuit, terms = (
        with_rotations(3, 6, 2),
        {"ZZI": 1, "IXY": -0.5, "ZII": 0.3, "XXI": 0.4, "III": 2},
    )
    options = {"alphabet": "auto", "epsilon": 1e-3, "effort": "fast", "seed": 0}
    exact = Statevector(circuit).expectation_value(SparsePauliOp.from_list(terms.items())).real
    found = certkit.estimate(
        circuit, "ZZI - 0.5*IXY + .3 ZII + 4e-1*XXI + 2III", shots=12_000, **options
    )
    assert found.low < exact < found.high < found.low + 0.3 and abs(found.value - exact) < 0.05
    assert list(found.runs) == ["ZZI", "XXY"]
    caught = certkit.estimate(GROVER2, SparsePauliOp("ZZ"), server=certkit.ZAttack(1), **options)
    assert caught.aborted and (caught.low, caught.high) == (-1, 1)


@pytest.mark.parametrize("bad", ["Z", "ZZ ZZ", "ZA", "", "ZZ+", {"ZZ": 1j}, {"ZZ": np.nan}, 5, [1]])
def test_bad_observables(bad):
    with pytest.raises(certkit.InputError, match="observable"):
        certkit.estimate(GROVER2, bad)
