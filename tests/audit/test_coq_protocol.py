"""The client of Protocol.v is certkit's client, and its statements are not empty."""

import re

import numpy as np
import pytest
from support import PROOFS, certificate_for, random_table, rung_pairs
from test_coq import needs_coq, proved

import certkit
from certkit.audit.coq import theorems
from certkit.audit.coq.folder import coq_files
from certkit.audit.coq.syntax import coq_bool, coq_list
from certkit.protocol import round_state, traps

TABLES = """
Definition at_ {A} (none : A) (columns : list (list A)) : table A :=
  fun row column => nth row (nth column columns []) none.
Definition transcript p (is_test colour : bool) secret reported : list Z :=
  let kind := if is_test then Test (dummies colour) else Computation in
  let each (f : nat -> Z) := map f (seq 0 (rows p)) in
  let code column row := let a := secret row column in
    if is_in_basis kind p row column then (alphabet p + bit (flipped a))%Z else theta a in
  flat_map (fun column => each (code column)) (seq 0 (columns p)) ++
  flat_map (fun column => each (fun row => announced_in kind p secret reported row column))
    (seq 0 (columns p - 1)) ++
  match kind with
  | Computation =>
      each (fun row => bit (decoded p secret reported (fun r => reported r (columns p - 1)) row))
  | Test _ => [bit (test_fails p colour secret reported)]
  end.
"""


def as_table(none, columns):
    return f"(at_ {none} {coq_list(map(coq_list, columns))})"


def truths(columns):
    return as_table("false", [map(coq_bool, column) for column in columns])


def nearly_honest(pads, rng):
    """Reports that pass a test, or would but for one bit. Random ones nearly always fail."""
    ones = np.array([column.ones.ravel() for column in pads])
    reports = np.array([column.r.ravel() for column in pads])
    reports[1:] ^= ones[:-1]
    reports[:-1] ^= ones[1:]
    for column, bits in enumerate(reports):
        for upper, lower in rung_pairs(len(bits), column):
            bits[[upper, lower]] ^= ones[column, [lower, upper]]
    reports[-1] = ones[-1]
    if rng.random() < 0.75:
        reports[rng.choice([-1, rng.integers(len(pads))]), rng.integers(reports.shape[1])] ^= 1
    return reports


def played(each, pattern, rng):
    """Play a round. Return its Coq arguments, and what the client did."""
    state, pads, sent, heard = each._state, [], [], []
    for _ in range(pattern.columns):
        sent += each.prepare().codes.tolist()
        pads.append(state.columns[-1])
    reports = rng.integers(0, 2, (pattern.columns, pattern.rows))
    if is_test := bool(state._is_test[0]):
        reports = nearly_honest(pads, rng)
    for bits in reports[:-1]:
        heard += each.announce().tolist()
        each.record(bits)
    finished = state.finish(reports[-1][:, None].astype(np.uint8))
    each.abandon()
    written = [
        [
            f"Build_pad {theta} {coq_bool(r)} {coq_bool(bit)}"
            for theta, r, bit in np.hstack(np.broadcast_arrays(*column[:3])).tolist()
        ]
        for column in pads
    ]
    kind = f"{coq_bool(is_test)} {coq_bool(pads[0].basis_mask[0, 0])}"
    result = [1 - int(finished.passing[0])] if is_test else finished.output.ravel().tolist()
    return f"{kind} {as_table('no_pad', written)} {truths(reports)}", sent + heard + result


def both_transcripts(coq, statement=None):
    text, calls, wanted, failures = "", [], [], []
    six_tests = certkit.Verification(tests=6, error=0)
    for seed in range(6):
        given = random_table(
            2 + seed % 3,
            10 + seed,
            seed,
            alphabet=8 << 3 * (seed % 3),
            input=("zero", "quantum")[seed % 2],
        )
        certificate = certificate_for(given)
        client = certkit.Client(certificate, shots=3, verify=six_tests, seed=seed)
        text += theorems._pattern(certificate.pattern).replace("the_pattern", f"p{seed}") + "\n"
        rounds, rng = client.rounds(), np.random.default_rng(seed)
        for each in [next(rounds) for _ in range(9)]:
            arguments, transcript = played(each, certificate.pattern, rng)
            calls.append(f"transcript p{seed} {arguments}")
            wanted += transcript
            failures += transcript[-1:] if arguments.startswith("true") else []
    assert len(failures) == 36 and 0 < sum(failures) < 36
    opening = statement or "From Certkit Require Import Protocol."
    evaluation = f"Set Printing Depth 100000. Compute concat {coq_list(calls)}."
    done = coq(f"{opening}\n{TABLES}{text}{evaluation}\n")
    assert done.returncode == 0, done.stderr
    return list(map(int, re.findall(r"[0-9]+", done.stdout))), wanted


@needs_coq
def test_the_coq_client_is_our_client(coq):
    found, wanted = both_transcripts(coq)
    assert found == wanted


@needs_coq
@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (round_state, "adapted", lambda angles, x, n: angles + 0 * x),
        (traps, "across_rungs", lambda ones, column: 0 * ones),
        (traps.Traps, "output", lambda *arguments: None),
    ],
)
def test_a_fault_in_our_client_shows(coq, monkeypatch, owner, name, fault):
    monkeypatch.setattr(owner, name, fault)
    found, wanted = both_transcripts(coq)
    assert len(found) == len(wanted) and found != wanted


@needs_coq
@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("((row =? upper) && x_bit f (S upper))", "false"),
        ("(nth row (frame_x p) false)", "false"),
        ("negb (zero_input p)", "false"),
        ("(same v b && value_at x a)", "false"),
        ("xorb (value_at reported v) (value_at ones v)", "false"),
        ("Nat.odd (row + column)", "Nat.odd column"),
    ],
)
def test_a_fault_in_the_coq_client_shows(coq, right, wrong):
    statement = coq_files({"a": certkit.load(PROOFS / "closure.cert.json")})["library/Protocol.v"]
    assert statement.decode().count(right) == 1
    found, wanted = both_transcripts(coq, statement.decode().replace(right, wrong))
    assert len(found) == len(wanted) and found != wanted


@needs_coq
def test_the_closure_has_its_theorem(coq):
    proved(coq, certkit.load(PROOFS / "closure.cert.json"))


@needs_coq
def test_a_client_with_no_pads_is_not_blind(coq):
    done = coq("From Certkit Require Import Blindness. Check (without_pads : pads_are_needed).")
    assert done.returncode == 0, done.stderr


@needs_coq
def test_a_wrong_pattern_gets_no_theorem_about_its_runs(coq):
    certificate = certkit.load(PROOFS / "patterns/bell.cert.json")
    claim, proof = theorems.claim_of(certificate), theorems.proof_of(certificate, "job")
    text = claim + proof.replace("From Claims Require Import job.", "")
    assert "runs_correctly" in claim and "is_blind" in claim and coq(text).returncode == 0
    assert coq(text.replace("cx 0 1", "cz 0 1")).returncode != 0
