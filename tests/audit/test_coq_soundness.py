"""A soundness error is a theorem in Coq, and a figure that is too low is none."""

import random
import re
from fractions import Fraction

import numpy as np
import pytest
from support import PROOFS, ROOT, cli, stored
from test_coq import evaluated, fails_in_the_kernel, needs_coq, needs_ocaml, theorem_of

import certkit
from certkit.audit.coq import theorems
from certkit.kernel.chance.attacks import Attack
from certkit.kernel.kinds import soundness

README_RUN = PROOFS / "soundness-grover3.cert.json"


def in_one_file(certificates):
    """Several theorems for one run of Coq."""
    imports = r"From Certkit Require .*"
    modules = (
        f"Module Job{number}.\n{re.sub(imports, '', theorem_of(each))}End Job{number}.\n"
        for number, each in enumerate(certificates)
    )
    return "From Certkit Require Import Soundness.\n" + "".join(modules)


def seeded_plans(count):
    rng = random.Random(0)
    for _ in range(count):
        most = rng.choice([2, 6, 40, 150])
        shots, tests = rng.randint(1, most), rng.randint(1, most)
        tolerated = rng.choice([0, rng.randint(0, tests // 4), rng.randint(0, tests)])
        error = rng.choice(["0", "1/3", "0.05", "1/4", "0.499", "1e-30"])
        yield certkit.prove_soundness(shots=shots, tests=tests, tolerated=tolerated, error=error)


@needs_coq
def test_the_kernels_figures_are_theorems(coq):
    plans = list(seeded_plans(40))
    plans.append(certkit.prove_soundness(shots=3000, tests=3000, tolerated=0, error=0))
    assert {"1", "1e-300"} <= {plan["soundness_error"] for plan in plans}
    done = coq(in_one_file(plans))
    assert done.returncode == 0, done.stderr


@needs_coq
def test_coq_and_the_kernel_agree_to_a_millionth(coq):
    """Coq's sum is written apart from the kernel's, and refuses each figure once it is lowered."""
    checks = []
    for plan in seeded_plans(40):
        lowered = Fraction(plan["soundness_error"]) * (1 - Fraction(1, 10**6))
        numbers = [plan["shots"], plan["tests"], plan["tolerated"]]
        numbers += [*Fraction(plan["error"]).as_integer_ratio(), *lowered.as_integer_ratio()]
        checks.append(f"check_soundness {' '.join(map(str, numbers))}")
    done = coq(f"From Certkit Require Import Soundness. Compute [{'; '.join(checks)}].")
    assert re.findall("true|false", done.stdout) == ["false"] * 40, done.stderr


@needs_coq
@pytest.mark.parametrize(
    "forgery",
    [
        {"soundness_error": "9.0917e-7"},
        {"soundness_error": "0"},
        {"error": "0.0547"},
        {"tests": 65},
        {"shots": 29},
        {"tolerated": 1},
    ],
)
def test_too_low_a_figure_fails_in_coq_with_the_kernel_bypassed(coq, monkeypatch, forgery):
    forged = stored("soundness-grover3") | forgery
    with pytest.raises(certkit.Rejected):
        certkit.load(forged)
    monkeypatch.setattr(soundness, "_bounding", lambda node, derived: node.text())
    monkeypatch.setattr(soundness, "wrong_majority", lambda *given: Attack(Fraction(0), 0))
    assert fails_in_the_kernel(coq, theorem_of(certkit.load(forged)))


@needs_coq
def test_a_claim_cannot_state_less_than_its_proof_checks(coq):
    text = theorem_of(certkit.load(README_RUN))
    assert coq(text).returncode == 0
    assert coq(text.replace("(9.0917041e-7)", "(9.0917e-7)")).returncode != 0


FLIPPING = """
From Certkit Require Import Protocol.
Definition line columns zero n k := Build_pattern 1 columns 0 zero n [[k]] [false] [false] [0] [0].
Definition is_one (result : bits) := result 0.
(* The honest server, but that it flips every report of its first m rounds. *)
Definition flipping p (m : nat) : list run_functional :=
  let flip (seen : nat * view) : view :=
    (fst (snd seen), fun r c => xorb (fst seen <? m) (snd (snd seen) r c)) in
  map (fun (K : run_functional) views => K (map flip (combine (seq 0 9) views))) (honest p).
Definition cheating shots tests m :=
  let p := line 1 false 2%Z 0%Z in
  let of_event := chance p is_one shots tests (flipping p m) in
  (of_event (fun _ _ => true),
   of_event (fun failed wrong => (failed =? 0) && (shots <? 2 * wrong))).
Definition undisturbed :=
  let p := line 2 true 8%Z 1%Z in
  (chance p is_one 1 0 (honest p) (fun _ wrong => wrong =? 1),
   own_error p is_one (h 0 ++ tdg 0 ++ h 0)).
"""


@needs_coq
@needs_ocaml
def test_in_the_statement_a_cheat_reaches_the_figure(coq, tmp_path):
    """The definitions are evaluated over every pad. So their chance is not too small to matter."""
    plans = (1, 1), (2, 1)
    attacks = "; ".join(f"cheating {d} {t} {m}" for d, t in plans for m in range(4))
    honest, *chances = evaluated(coq, tmp_path, FLIPPING, f"[undisturbed; {attacks}]")
    assert np.allclose(honest, np.sin(np.pi / 8) ** 2)
    for (shots, tests), found in zip(plans, np.reshape(chances, (2, 4, 2))):
        figure = certkit.prove_soundness(shots=shots, tests=tests, tolerated=0, error=0)
        assert np.allclose(found[:, 0], 1) and np.isclose(found[0, 1], 0)
        assert np.isclose(found[:, 1].max(), float(figure["soundness_error"]))


def test_the_readmes_figure_is_among_the_stored_theorems():
    """`make check-theorems` has Coq check all that `proofs/` holds."""
    grover = certkit.load(PROOFS / "patterns/grover3.cert.json")
    result = certkit.run(grover, soundness=1e-6, seed=1)
    rules, plan = result.rules, certkit.load(README_RUN)
    assert f"Soundness error: {result.soundness_error:.1e}," in (ROOT / "README.md").read_text()
    assert (rules.shots, rules.tests, rules.error) == (30, 66, Fraction(plan["error"]))
    assert result.soundness_error == float(plan["soundness_error"])
    assert "is_sound 30 66 0 (0.05469) (9.0917041e-7)" in theorems.claim_of(plan)


def test_the_bound_for_backends_has_no_theorem_and_the_export_says_so(tmp_path):
    plan = certkit.prove_soundness(shots=30, tests=66, tolerated=0, detection="1/4")
    plan.save(path := tmp_path / "backend.cert.json")
    done = cli("export", path, README_RUN, "--format", "coq", "-o", tmp_path / "out")
    for said in done.stderr, (tmp_path / "out/README.txt").read_text():
        words = " ".join(said.split())
        assert "backend.cert.json: No theorem. Not covered: the bound for backends" in words
        assert "Not covered: runs on a backend" in words
    assert [each.stem for each in (tmp_path / "out/claims").iterdir()] == ["cert_soundness_grover3"]
