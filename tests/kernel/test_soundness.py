"""The soundness sum against exact fractions and SciPy, its forgeries, and the planner."""

import itertools
import json
import random
from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy import stats
from support import ROOT, cli, edited, rejection, stored

import certkit
from certkit.kernel.chance import outward
from certkit.kernel.chance.attacks import Rounds, best_attack, honest_abort
from certkit.protocol.statistics.bounds import chernoff


def at_most(most, size, chance):
    return sum(
        comb(size, k) * chance**k * (1 - chance) ** (size - k) for k in range(min(most, size) + 1)
    )


def exact_sum(d, t, w, p, most_wrong, detection=Fraction(1, 2)):
    return max(
        sum(
            Fraction(comb(d, h) * comb(t, m - h), comb(d + t, m))
            * at_most(w, m - h, detection)
            * (1 - at_most(most_wrong - h, d - h, p))
            for h in range(max(0, m - t), min(d, m) + 1)
        )
        for m in range(d + t + 1)
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_bound_is_the_exact_sum_rounded_up(seed):
    rng = random.Random(seed)
    d, t = rng.randint(1, 18), rng.randint(1, 18)
    w, p = rng.choice([0, 1, t // 4, t]), Fraction(rng.choice([0, 1, 20, 33, 49]), 100)
    most = rng.choice([d // 2, rng.randrange(d)])
    exact, found = exact_sum(d, t, w, p, most), best_attack(Rounds(d, t, w), p, most).chance
    assert exact <= found <= exact * (1 + Fraction(1, 10**9))
    assert exact <= chernoff(Rounds(d, t, w), float(p), most)
    q = Fraction(rng.randrange(40), 100)
    abort = min(1, 1 - at_most(w, t, q) + at_most(d // 2, d, (1 - p) * (1 - 2 * q)))
    assert abort <= honest_abort(Rounds(d, t, w), p, q) <= abort * (1 + Fraction(1, 10**20))


@pytest.mark.parametrize("seed", range(20))
def test_a_lower_detection_is_the_exact_sum_too(seed):
    rng = random.Random(seed)
    d, t, detection = rng.randint(1, 18), rng.randint(1, 18), Fraction(1, rng.choice([3, 4, 9]))
    w, p, q = rng.choice([0, 1, t // 4]), Fraction(rng.choice([0, 20]), 100), Fraction(seed, 50)
    found = certkit.prove_soundness(
        shots=d, tests=t, tolerated=w, error=p, test_failure=q, detection=detection
    )
    exact = exact_sum(d, t, w, p, d // 2, detection)
    assert exact <= Fraction(found["soundness_error"]) <= exact * Fraction("1.000001")
    assert exact <= chernoff(Rounds(d, t, w, detection), float(p), d // 2)
    right = (1 - p) * max(0, 1 - q / detection)
    abort = min(1, 1 - at_most(w, t, q) + at_most(d // 2, d, right))
    assert abort <= Fraction(found["honest_abort"]) <= abort * Fraction("1.000001")


def test_a_lower_detection_is_stated_and_cannot_be_forged():
    plan = certkit.prove_soundness(soundness=0.01, error=0, detection="1/4")
    assert "detection=1/4" in plan.claim and "at least 1/4" in plan.statement.split(". ")[0]
    assert "any server" not in plan.statement and plan["format"] == 3
    d, t = plan["shots"], plan["tests"]
    assert exact_sum(d, t, 0, 0, d // 2, Fraction(1, 4)) <= 0.01
    for value in ("1/5", "1/3", "1/2", "1", "0", "-1/4", 0, None):
        assert rejection(dict(plan) | {"detection": value})
    assert "format 2 does not have" in rejection(dict(plan) | {"format": 2})
    assert rejection({name: value for name, value in plan.items() if name != "detection"})
    assert rejection(stored("soundness") | {"format": 3, "detection": "1/4"})


def test_the_sum_is_the_chance_that_counting_every_case_gives():
    d, t, w, p = 3, 3, 1, Fraction(1, 5)
    chances = []
    for m in range(d + t + 1):
        total, picks = Fraction(0), list(itertools.combinations(range(d + t), m))
        for attacked, bad in itertools.product(picks, itertools.product((0, 1), repeat=d + t)):
            odds = [1 if i in attacked else p for i in range(d)]
            odds += [Fraction(i in attacked, 2) for i in range(d, d + t)]
            if sum(bad[:d]) > d / 2 and sum(bad[d:]) <= w:
                total += np.prod([o if b else 1 - o for o, b in zip(odds, bad)]) / Fraction(
                    len(picks)
                )
        chances.append(total)
    assert max(chances) == exact_sum(d, t, w, p, 1)


@pytest.mark.parametrize(
    ("d", "t", "w", "p"), [(700, 900, 60, 0.25), (3, 1500, 99, 0.4), (1400, 90, 0, 0)]
)
def test_many_rounds_agree_with_scipy(d, t, w, p):
    h, j = np.ogrid[: d + 1, : t + 1]
    terms = stats.binom.pmf(h, d, 0.5) * stats.binom.sf(d // 2 - h, d - h, p)
    logs = np.log(terms + 1e-320) + stats.binom.logpmf(j, t, 0.5) + stats.binom.logcdf(w, j, 0.5)
    logs -= stats.binom.logpmf(np.arange(d + t + 1), d + t, 0.5)[h + j]
    sums = np.bincount((h + j).ravel(), np.exp(np.where(terms > 1e-300, logs, -np.inf)).ravel())
    found = certkit.prove_soundness(shots=d, tests=t, tolerated=w, error=p)
    assert float(found["soundness_error"]) == pytest.approx(sums.max(), rel=1e-6)
    assert found.meaning.attacked == sums.argmax()


def test_outward_arithmetic_never_rounds_down():
    rng = random.Random(0)
    for _ in range(60):
        ratios = [
            Fraction(rng.getrandbits(rng.randrange(1, 200)), rng.getrandbits(150) + 1)
            for _ in range(300)
        ]
        numbers = [outward.scaled(outward.ONE, *each.as_integer_ratio()) for each in ratios]
        table, count = outward.Table(numbers), rng.randrange(1, 200)
        for exact, found in (
            (ratios[0] + ratios[1], outward.plus(*numbers[:2])),
            (ratios[0] * ratios[1], outward.times(*numbers[:2])),
            (ratios[0], outward.coarse(numbers[0], 70)),
            (
                sum(ratios[i] * ratios[i + 99] for i in range(count)),
                outward.dot([(table, 0), (table, 99)], count),
            ),
        ):
            assert (
                exact
                <= outward.fraction(found)
                <= exact * (1 + Fraction(1, 10**15)) + Fraction(1, 10**999)
                or not exact
            )


@pytest.mark.parametrize(
    ("d", "t", "w", "p", "value"),
    [
        (1, 100, 6, "1/3", "0.377114"),
        (101, 100, 6, 1 / 3, "0.0388562"),
        (37, 56, 0, 0, "9.51782e-07"),
        (1024, 1024, 64, Fraction(1, 3), "1.41617e-06"),
    ],
)
def test_the_known_values(d, t, w, p, value):
    found = certkit.prove_soundness(shots=d, tests=t, tolerated=w, error=p)
    assert f"{float(found['soundness_error']):.6g}" == value and found["error"] in ("1/3", "0")
    assert (
        found.statement.startswith("If the protocol's twirl holds") and "Trusted" in found.statement
    )


@pytest.mark.parametrize(("p", "q", "most"), [(0, 0, 85), (0, 0.05, 326), (0.055, 0.05, 384)])
def test_the_planner(p, q, most):
    plan = certkit.prove_soundness(soundness=1e-6, error=p, test_failure=q)
    assert plan["shots"] + plan["tests"] <= most and float(plan["soundness_error"]) <= 1e-6
    assert (
        stats.binom.sf(plan["tolerated"], plan["tests"], q) <= float(plan["honest_abort"]) <= 1e-3
    )


def test_no_plan_has_fewer_rounds():
    plan = certkit.prove_soundness(soundness=0.02, error=0)
    for total in range(2, plan["shots"] + plan["tests"]):
        assert all(exact_sum(d, total - d, 0, 0, d // 2) > 0.02 for d in range(1, total))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("shots", 1023),
        ("shots", 0),
        ("shots", 99_000),
        ("tests", 1023),
        ("tolerated", 65),
        ("tolerated", -1),
        ("error", "0.34"),
        ("error", "1/2"),
        ("error", "-1/3"),
        ("error", "1/0"),
        ("error", "1e-999"),
        ("soundness_error", "1.4161743e-6"),
        ("soundness_error", "0"),
        ("soundness_error", "1"),
        ("soundness_error", "1.4161744e-6. It is 0"),
        ("test_failure", "0.05"),
        ("honest_abort", "0"),
        ("format", 1),
        ("family", "all"),
    ],
)
def test_forgeries(field, value):
    assert rejection(edited(stored("soundness"), (field,), value))


def test_the_claim_can_be_required_and_is_released():
    path = ROOT / "tests/released/format2-soundness.zip"
    assert certkit.check(path, require="soundness error>=0.33 error=1/3 soundness_error<=2e-6")
    assert not certkit.check(path, require="soundness soundness_error<=1e-6")


@pytest.mark.parametrize(
    ("options", "failure"),
    [
        ({}, certkit.InputError),
        ({"shots": 5, "tests": 5}, certkit.InputError),
        ({"shots": 5, "soundness": 0.1}, certkit.InputError),
        ({"shots": 5, "tests": 5, "tolerated": 6}, certkit.InputError),
        ({"shots": 60_000, "tests": 60_000, "tolerated": 0}, certkit.Unresolved),
        *(
            ({"soundness": bad}, certkit.InputError)
            for bad in (0, 1, "x", float("nan"), "1e-99999")
        ),
        ({"soundness": 0.1, "error": 0.5}, certkit.InputError),
        *(({"soundness": 0.1, "detection": bad}, certkit.InputError) for bad in (0, 0.6, "1e-99")),
        ({"soundness": 0.1, "test_failure": 0.0625, "detection": 0.25}, certkit.Unresolved),
        ({"soundness": 0.1, "test_failure": 0.125}, certkit.Unresolved),
    ],
)
def test_refusals(options, failure):
    with pytest.raises(failure):
        certkit.prove_soundness(**options)


def test_the_command(tmp_path):
    done = cli("prove", "soundness", "--soundness", "1e-6", "--error", 0, "--json", cwd=tmp_path)
    fields = json.loads(done.stdout)
    assert (fields["shots"] + fields["tests"], fields["tolerated"]) == (85, 0)
    assert fields["soundness_error"] <= 1e-6 and certkit.check(tmp_path)
