"""The five-block test in Coq, and the bounds for families that follow from those for all."""

import itertools
import re

import pytest
from support import PROOFS, ROOT
from test_coq import changed, fails_in_the_kernel, needs_coq, proved, theorem_of

import certkit
from certkit.audit.coq import theorems
from certkit.audit.coq.coverage import coverage_of
from certkit.audit.coq.refutations import refuting_tactic
from certkit.audit.coq.syntax import coq_list
from certkit.kernel.logic.five_blocks import refuting_control
from certkit.kernel.quantum.circuit import Circuit
from certkit.prove.windows import Window

OPENING = "From Certkit Require Import Statement Controls. Import Named.\n"


def no_go(target, start, columns):
    window = Window(columns, {"start": start, "test": "five-block"})
    gates = coq_list(theorems._named_gates(target, {}, 8))
    tactic = refuting_tactic(target.operations(), window)
    return f"Goal no_window {columns} {start} (concat {gates}).\n{tactic}. Qed.\n"


@needs_coq
def test_controls_in_any_basis_and_windows_with_any_peel(coq):
    targets = [
        "ccz 0,1,2",
        "s 0; h 0; ccx 1,2,0; h 2; x 2",
        "h 0; h 2; ccx 0,2,1; t 0; t 2; x 0; h 0; s 0; x 2; h 2; s 2; cx 1,2",
        "cx 0,1; t 1; h 1; ccz 0,1,2; t 2; x 2; h 2; s 2; swap 0,1",
        "cz 1,2; ccx 0,1,2; h 1; h 2; cz 1,2; h 1; h 2",
    ]
    cases = {}
    for gates, start, columns in itertools.product(targets, range(10), range(24, 0, -1)):
        target = Circuit.of(3, gates)
        if found := refuting_control(target.operations(), start, columns):
            peel, control = found
            cases.setdefault((gates, peel.before, peel.after, control), (target, start, columns))
    assert len({key[1:3] for key in cases}) == 4 and len({key[3] for key in cases}) >= 6
    done = coq(OPENING + "".join(no_go(*case) for case in cases.values()))
    assert done.returncode == 0, done.stderr


@needs_coq
@pytest.mark.parametrize(
    ("pattern", "change"),
    [
        (r"no_window 22", "no_window 25"),  # false: a pattern of three cells exists
        (r"ccz 0 1 2", "cz 0 1"),  # rank two, or none
        (r"ccz 0 1 2", "h 1"),
        (r"ccz 0 1 2", "ccz 0 1 2; h 0; h 2"),  # no control in these bases
        (r"ccz 0 1 2", "ccz 0 1 2; rz 1 16 1"),  # outside the exact arithmetic
        (r"entering := \[", "entering := [Hadamard 0; Hadamard 2] ++ ["),
        (r"\(Turns 0 8\)", "(Turns 1 8)"),
        (r"leaving := \[", "leaving := [Sign [0; 2]; Sign [0; 2]] ++ ["),  # not on the control
        (r"peeled := ", "peeled := repeat After 9 ++ "),
    ],
)
def test_forged_evidence_fails(coq, pattern, change):
    text = OPENING + no_go(Circuit.of(3, "ccz 0,1,2"), 5, 22)
    assert fails_in_the_kernel(coq, changed(text, pattern, change))


@needs_coq
def test_no_evidence_refutes_a_pattern_that_exists(coq):
    """CCZ takes 23 columns at start 5, so the bound cannot be raised by reusing its last step."""
    text = theorem_of(certkit.load(PROOFS / "patterns/ccz-start5.cert.json"))
    longer = changed(text, r"(?s)(\{\|(?:(?!\{\|).)*\|\})\]\.", r"\1; \1].")
    assert fails_in_the_kernel(coq, changed(longer, "n < 23", "n < 24"))
    assert "Unable to unify" in coq(changed(text, "n < 23", "n < 24")).stderr


@pytest.mark.parametrize(
    ("name", "row", "statement"),
    [
        ("ccz-start5", "CCZ, at start 5", "n < 23 -> no_window n 5"),
        ("toffoli2", "Toffoli, target 2", "n < 23 -> no_window n 0"),
        ("toffoli1-start5", "Toffoli, target 1, at start 5", "n < 22 -> no_window n 5"),
    ],
)
def test_the_readmes_optimal_rows_are_stored_theorems(name, row, statement):
    certificate = certkit.load(PROOFS / f"patterns/{name}.cert.json")
    line = rf"\| {row} \| \d+ \| {certificate.pattern.columns}, optimal among all patterns \|"
    assert re.search(line, (ROOT / "README.md").read_text())
    assert f"(forall n, 0 < {statement} circuit)" in theorems.claim_of(certificate)
    assert not coverage_of(certificate).left


@needs_coq
def test_a_bound_from_the_zero_state_is_for_the_circuit_after_its_opening(coq):
    circuit = Circuit.of(3, "h 0; h 1; h 2; ccz 0,1,2")
    made = certkit.compile(circuit, layout="fixed", optimal=True)
    assert "no_window n 0 (opening the_pattern ++ circuit)" in theorems.claim_of(made)
    proved(coq, made)


@pytest.mark.parametrize("name", ["nogo-ccz-2", "nogo-ccz-2-rotation"])
def test_a_no_go_for_a_family_has_the_theorem_for_all_patterns(name):
    certificate = certkit.load(PROOFS / f"{name}.cert.json")
    claim = theorems.claim_of(certificate)
    assert re.findall(r"no_window \d+ \d", claim) == ["no_window 17 5", "no_window 17 7"]
    assert not coverage_of(certificate).left


def test_a_refuted_no_go_has_no_bound():
    assert not coverage_of(certkit.load(PROOFS / "nogo-ccz-3.cert.json")).stated


@pytest.mark.sweep
@pytest.mark.parametrize(
    "target",
    [Circuit.of(3, "t 0; h 1; t 1"), Circuit.of(2, "cx 0,1")],
)
def test_a_bound_that_holds_only_in_its_family_is_named_and_not_stated(target):
    made = certkit.prove_nogo(cells=0, target=target, family="rotation", start=5)
    assert made["verdict"] == "proved"
    assert str(coverage_of(made)) == (
        "No theorem. Not covered: its family's bound for 1 column at start 5."
    )
