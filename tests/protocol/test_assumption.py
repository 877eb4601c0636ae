"""A run does not vouch for an answer when its counts refute the error that was assumed."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit
from scipy.stats import binom
from support import PROOFS

import certkit
from certkit.api.programs import admitted
from certkit.api.request import Request
from certkit.devices.ideal import Ideal
from certkit.protocol.tally import Tally
from certkit.protocol.verdict import verdict

GROVER = PROOFS / "patterns/grover2.cert.json"


def judge(**options):
    """The rules for a circuit whose error is not known, and the verdict on so many right shots."""
    plan = Request(error="1/3", **options).plan(admitted(GROVER))
    rules = replace(plan.rules, ideal_error=None)

    def result(right, failed=0):
        counts = Counter({"11": right, "00": rules.shots - right})
        return verdict(rules, Tally(+counts, failed), plan.public)

    return rules, result


def chance_vouched(rules, result, answer, right_rate, failed=0):
    rights = [
        n
        for n in range(rules.shots + 1)
        if (r := result(n, failed)).vouched and r.majority == answer
    ]
    return binom.pmf(rights, rules.shots, right_rate).sum()


def test_a_wrong_answer_is_rarely_vouched_for_and_a_right_one_rarely_refused():
    rules, result = judge(soundness=1e-6)
    assert chance_vouched(rules, result, "00", 0.525) <= 0.02
    assert 1 - chance_vouched(rules, result, "11", 2 / 3) <= 0.001
    refused = result(rules.shots // 2 + 3)
    assert refused.aborted and not refused.counts and "too few if a shot" in refused.doubts[0]


@pytest.mark.parametrize(("noise", "abort"), [(0.02, 0.001), (0.05, 0.02), (0, 1e-5)])
@pytest.mark.sweep
def test_declared_noise_is_allowed_for(noise, abort):
    rules, result = judge(soundness=1e-2, test_failure=noise, abort=abort)
    passing = binom.cdf(rules.rounds.tolerated, rules.tests, noise)
    assert 1 - passing * chance_vouched(rules, result, "11", 2 / 3 * (1 - 2 * noise)) <= abort


def test_with_no_declared_noise_the_failures_that_were_seen_are_allowed_for():
    _, result = judge(verify=True)
    assert result(580).counts and not result(580).vouched and result(580).soundness_error == 1
    assert result(580, failed=60).vouched and result(650).vouched


def test_a_key_keeps_the_noise_and_the_abort_chance(tmp_path):
    from certkit.api.laboratory import read_key

    options = {"soundness": 0.1, "test_failure": 0.01, "abort": 0.05, "table": True}
    certkit.write_rounds(GROVER, tmp_path / "rounds", tmp_path / "key", **options)
    rules = read_key(tmp_path / "key").rules
    assert (rules.test_failure, rules.abort) == (Fraction(1, 100), Fraction(1, 20))


def nearly_a_coin(spectators):
    circuit = QuantumCircuit(1 + spectators, 1)
    circuit.h(circuit.qubits[1:]) if spectators else None
    circuit.rx(2 * np.pi * 31 / 128, 0)
    circuit.measure(0, 0)
    return certkit.compile(circuit, alphabet=128, effort="fast")


def test_qubits_that_no_bit_depends_on_do_not_hide_the_ideal():
    with pytest.raises(certkit.InputError, match=r"own error is 0\.4755"):
        certkit.Client(nearly_a_coin(23), soundness=1e-6, error="1/3")


@pytest.mark.sweep
def test_whole_runs_with_an_error_that_cannot_be_computed(monkeypatch):
    monkeypatch.setattr(Ideal, "error", None)
    program = nearly_a_coin(0)
    runs = [certkit.run(program, soundness=1e-6, seed=seed) for seed in range(200)]
    assert sum(run.vouched and run.majority == "1" for run in runs) <= 4
