"""The exported theorems check in Coq, mean what Qiskit means, and cannot be forged."""

import itertools
import random
import re
import shlex
import shutil
import subprocess
import tarfile
import zipfile
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from support import (
    PROOFS,
    cli,
    edited,
    logical_circuit,
    random_circuit,
    random_table,
    rung_pairs,
    stored,
    with_rotations,
)

import certkit
from certkit.audit.coq import theorems
from certkit.audit.coq.folder import coq_files
from certkit.audit.coq.refutations import refuting_tactic
from certkit.audit.coq.syntax import coq_list
from certkit.circuit.formats.pattern_json import read_table
from certkit.circuit.reader import read_source
from certkit.kernel.logic.light_cone import missing_path
from certkit.kernel.logic.peeling import Peel, rung_blocks
from certkit.kernel.logic.three_blocks import ThreeBlockTest
from certkit.kernel.quantum import exact
from certkit.kernel.quantum.circuit import Circuit
from certkit.prove.identity import find_identity
from certkit.prove.windows import Window

BELL = PROOFS / "patterns/bell.cert.json"
MARK = "(* Written by certkit. *)\n"


def needs_coq(test):
    return pytest.mark.sweep(pytest.mark.skipif(not shutil.which("coqc"), reason="no Coq")(test))


def theorem_of(certificate):
    """The claim and its proof in one file, which takes one run of Coq."""
    proof = theorems.proof_of(certificate, "job").replace("From Claims Require Import job.", "")
    return theorems.claim_of(certificate) + proof


def proved(coq, certificate):
    done = coq(theorem_of(certificate))
    assert done.returncode == 0, done.stderr


def fails_in_the_kernel(coq, text):
    """And not for its syntax."""
    return 'The term "eq_refl" has type "true = true"' in " ".join(coq(text).stderr.split())


@needs_coq
@pytest.mark.parametrize(
    ("circuit", "options"),
    [
        (random_circuit(5, 40, 0, "h s sdg t tdg x y z cx cz swap ccx"), {}),
        (random_circuit(3, 20, 1), {"input": "quantum", "layout": "fixed", "start": 14}),
        (random_circuit(2, 9, 2), {"pad": "4x30"}),
        (with_rotations(4, 12, 3, 1 << 32), {"alphabet": 1 << 32}),
        (with_rotations(3, 9, 4), {"alphabet": "auto", "epsilon": 1e-3}),
        (with_rotations(2, 2, 5), {"epsilon": 0.05}),
        (random_table(4, 14, 6, input="zero"), {}),
        (QuantumCircuit(1), {"input": "quantum"}),
    ],
)
def test_compiled_patterns(coq, circuit, options):
    proved(coq, certkit.compile(circuit, effort="fast", **options))


@needs_coq
def test_a_witness_whose_rotations_are_not_its_targets(coq):
    """T on all fifteen parities of four wires is the identity."""
    gates = []
    for parity in range(1, 16):
        *others, last = (q for q in range(4) if parity >> q & 1)
        ladder = [f"cx {other},{last}" for other in others]
        gates += [*ladder, f"t {last}", *ladder]
    made = certkit.prove_witness(Circuit.of(4, "; ".join(gates)), table={"angles": [[0] * 8] * 4})
    proved(coq, made)
    assert fails_in_the_kernel(coq, theorem_of(made).replace("t 3", "tdg 3", 1))


def changed(text, pattern, change):
    result = re.sub(pattern, change, text, count=1)
    assert result != text
    return result


@needs_coq
@pytest.mark.parametrize(
    ("pattern", "change"),
    [
        (r"(angles := \[\s*\[)(\d)", lambda m: f"{m[1]}{int(m[2]) ^ 1}"),
        (r"(frame_x := \[)(\w+)", lambda m: m[1] + {"true": "false", "false": "true"}[m[2]]),
        (r"(frame_z := \[)(\w+)", lambda m: m[1] + {"true": "false", "false": "true"}[m[2]]),
        (r"layout_output := \[0; 1", "layout_output := [1; 0"),
        (r"layout_input := \[0; 1", "layout_input := [1; 1"),
        (r"ccz 0 1 2", "ccx 0 1 2"),
        (r"start := 5", "start := 7"),
        (r"zero_input := false", "zero_input := true"),
        (r"alphabet := 8", "alphabet := 16"),
    ],
)
def test_a_forged_pattern_fails(coq, pattern, change):
    text = theorem_of(certkit.load(PROOFS / "witness-ccz.cert.json"))
    assert fails_in_the_kernel(coq, changed(text, pattern, change))


@pytest.fixture(scope="module")
def no_go():
    real = stored("nogo-ccz-2-all")
    return theorem_of(certkit.load(real | {"starts": [7], "windows": real["windows"][1:]}))


@needs_coq
def test_the_no_go_and_a_three_cell_pattern(coq, no_go):
    assert coq(no_go).returncode == 0
    text = theorem_of(certkit.load(PROOFS / "witness-ccz.cert.json"))
    # So the definition of the no-go is not vacuous either: with three cells it is false.
    text += """
From Certkit Require Import Consistency.
Goal ~ no_window 25 5 circuit.
Proof. exact (pattern_refutes_no_window the_pattern circuit eq_refl proof). Qed.
"""
    done = coq(text)
    assert done.returncode == 0, done.stderr


@needs_coq
@pytest.mark.parametrize(
    ("pattern", "change"),
    [
        (r"\(-4,", "(-2,"),
        (r"whole 2", "whole 4"),
        (r"\(LI,\s+LZ\)", "(LI, LI)"),
        (r"no_window 17", "no_window 25"),
        (r"no_window 17 7", "no_window 17 5"),
        (r"ccz 0 1 2", "cz 0 1"),
        (r"repeat\s+Middle\s+2", "repeat After 2"),
        (r"mirrored := true", "mirrored := false"),
        (r"(?s)terms :=.*whole 2", "terms := []; constant := whole 0"),
    ],
)
def test_a_forged_no_go_fails(coq, no_go, pattern, change):
    assert fails_in_the_kernel(coq, changed(no_go, pattern, change))


@needs_coq
def test_other_targets_windows_and_tests(coq):
    target = Circuit.of(3, "h 1; t 1; cx 1,2")
    made = certkit.prove_nogo(columns=6, target=target, family="all")
    proved(coq, made)
    rows = missing_path(exact.unitary(3, target.operations()), 0, 6)
    cone = [{"start": 0, "test": "light-cone", "rows": list(rows)}]
    text = theorem_of(certkit.load(dict(made) | {"windows": cone}))
    assert "by_the_light_cone" in text and coq(text).returncode == 0
    assert fails_in_the_kernel(coq, changed(text, "no_window 6", "no_window 7"))


@needs_coq
def test_any_peel_with_an_identity_from_either_end(coq):
    operations = (target := Circuit.of(3, "ccz 0,1,2; h 0; t 0; cx 1,2; s 1")).operations()
    windows, matrix = [], exact.unitary(3, operations)
    for (start, columns), before, after, lone, inverted in itertools.product(
        [(0, 7), (4, 8), (7, 10), (2, 1)], range(3), range(3), (0, 2), (False, True)
    ):
        peel = Peel(start, columns, before, after)
        if before + after > len(rung_blocks(start, columns)) or len(peel.angles) > 2:
            continue
        if peel.touching(lone) > 1:
            continue
        test = ThreeBlockTest(matrix, peel, lone, inverted)
        if identity := find_identity(operations, peel, lone, inverted, test):
            evidence = {"start": start, "peel": {"before": before, "after": after}, "lone": lone}
            evidence |= {"test": "three-block", "inverted": inverted, "identity": identity}
            windows.append(Window(columns, evidence))
    chosen = random.Random(0).sample(windows, 16)
    assert len({(w.evidence["lone"], w.evidence["inverted"]) for w in chosen}) == 4
    text = "From Certkit Require Import Statement Windows. Import Named.\n"
    gates = coq_list(theorems._named_gates(target, {}, 8))
    for window in chosen:
        text += f"Goal no_window {window.columns} {window.evidence['start']} (concat {gates}).\n"
        text += f"{refuting_tactic(operations, window)}. Qed.\n"
    done = coq(text)
    assert done.returncode == 0, done.stderr


def zero_branch(given):
    rows, circuit = given["rows"], QuantumCircuit(given["rows"])
    for column in range(given["columns"]):
        for pair in rung_pairs(rows, given["start"] + column):
            circuit.cz(*pair)
        for row in range(rows if column < given["columns"] - 1 else 0):
            circuit.p(-2 * np.pi * given["angles"][row][column] / given.get("alphabet", 8), row)
            circuit.h(row)
    return Operator(circuit)


needs_ocaml = pytest.mark.skipif(not shutil.which("ocaml"), reason="no OCaml")


def evaluated(coq, folder, definitions, pairs):
    """Evaluate a Coq list of pairs of real numbers, as an OCaml program with floats."""
    text = Path(__file__).with_name("evaluate_statement.v").read_text() + definitions
    done = coq(f'{text}\nDefinition all := {pairs}.\nExtraction "all.ml" all.\n')
    assert done.returncode == 0, done.stderr
    with open(folder / "all.ml", "a") as program:
        program.write(';; List.iter (fun (a, b) -> Printf.printf "%.17g %.17g\\n" a b) all\n')
    (folder / "all.mli").unlink()
    printed = subprocess.run(["ocaml", folder / "all.ml"], capture_output=True, text=True)
    assert printed.returncode == 0, printed.stderr
    return np.array(printed.stdout.split(), float).reshape(-1, 2)


@needs_coq
@needs_ocaml
def test_the_statement_evaluates_to_qiskits_matrices(coq, tmp_path):
    """Its two sides differ by what the pattern implements, with the circuit undone."""
    text, cases = "", []
    for seed in range(18):
        rows = (3, 2, 4)[seed % 3]
        given = random_table(
            rows, 1 + 9 // rows + seed % 2, seed, start=seed % 9, alphabet=8 << seed % 3,
            input=("zero", "quantum")[seed // 2 % 2],
        )  # fmt: skip
        circuit = random_circuit(rows, 9, seed, "h s sdg t tdg x y z cx cz swap ccx")
        circuit.rz(2 * np.pi * 5 / 64, 1)
        if rows > 2:
            circuit.ccz(2, 0, 1)
        gates = theorems._named_gates(read_source(circuit, alphabet=64).circuit, {}, 64)
        text += theorems._pattern(read_table(given)).replace("the_pattern", f"p{seed}")
        text += f"\nDefinition c{seed} := concat {coq_list(gates)}.\n"
        cases.append((given, circuit))
    listed = coq_list(f"sides p{seed} c{seed}" for seed in range(18))
    numbers = evaluated(coq, tmp_path, text, f"concat (concat {listed})").view(complex).ravel()
    for given, circuit in cases:
        size, rows = 1 << given["rows"], given["rows"]
        left, right = numbers[: 2 * size**2].reshape(2, size, size)
        numbers = numbers[2 * size**2 :]
        opening, entry = QuantumCircuit(rows), given["layout"]["input"]
        if given["input"] == "zero":
            opening.h(range(rows))
        placed = [sum((i >> q & 1) << row for q, row in enumerate(entry)) for i in range(size)]
        assert np.allclose(left, zero_branch(given).data[:, placed])
        implemented = Operator(logical_circuit(given)) @ Operator(opening)
        wanted = Operator(circuit) @ Operator(opening)
        assert Operator(right.conj().T @ left).equiv(wanted.adjoint() @ implemented)


def test_a_label_cannot_inject_coq_text(tmp_path):
    attack = '*) Axiom bad : False. (* " \n$(shell false)'
    forged = edited(stored("patterns/bell"), ("circuit", "name"), attack)
    certkit.load(forged).save(tmp_path / f"{attack}.cert.json")
    written = certkit.export([certkit.load(forged), tmp_path], tmp_path / "out", format="coq")
    made = [path for path in written if path.parent.name == "claims"]
    assert len(made) == 2 and all(re.fullmatch(r"cert_\w+\.v", path.name) for path in made)
    honest = certkit.load(BELL)
    for path in made:
        proof = tmp_path / "out/proofs" / path.name
        assert path.read_text() == MARK + theorems.claim_of(honest)
        assert proof.read_text() == MARK + theorems.proof_of(honest, path.stem)


def test_what_is_not_covered_is_named(tmp_path):
    names = "cells-ccx0-all", "ledger-3", "patterns/bell", "cells-ccz"
    paths = [PROOFS / f"{name}.cert.json" for name in names]
    done = cli("export", *paths, "--format", "coq", "-o", tmp_path / "out")
    for said in done.stderr, (tmp_path / "out/README.txt").read_text():
        assert "ledger-3.cert.json: No theorem." in said and "Not covered: its lower bound" in said
        assert "that the pattern lies in the phase-gadget family" in " ".join(said.split())
    assert "no_window 17 5" in (tmp_path / "out/claims/cert_cells_ccx0_all.v").read_text()
    assert cli("export", paths[1], "--format", "coq", "-o", tmp_path / "none").returncode == 2
    rounded = certkit.compile(with_rotations(1, 2, 0, 16), alphabet=16)
    assert "with its angles rounded" in theorem_of(rounded)


@needs_coq
@pytest.mark.parametrize(
    ("name", "needed"),
    [("patterns/bell", "Blindness"), ("soundness", "Attacks"), ("nogo-ccz-2", "FiveBlocks")],
)
def test_a_theorem_needs_only_its_own_part_of_the_library(tmp_path, name, needed):
    """check.sh compiles what this same call of coqdep lists."""
    certkit.export(PROOFS / f"{name}.cert.json", tmp_path / "out", format="coq")
    paths = "-Q library Certkit -Q claims Claims -Q proofs Proofs"
    built = subprocess.check_output(
        f"coqdep -sort {paths} proofs/*.v", shell=True, cwd=tmp_path / "out", text=True
    )
    assert re.findall("Blindness|Attacks|FiveBlocks", built) == [needed]


def test_the_library_assumes_nothing():
    for name, data in coq_files({"bell": certkit.load(BELL)}).items():
        if name.endswith(".v"):
            assert not re.search(rb"\b(Admitted|admit|Axiom|Parameter|Unset)\b", data), name


def test_every_file_says_who_wrote_it():
    for name, data in coq_files({"bell": certkit.load(BELL)}).items():
        assert b"Written by certkit" in data[:200], name


def test_the_report_offers_a_theorem_and_does_not_call_it_proved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(BELL, "a job.cert.json")
    (page,) = certkit.export(["a job.cert.json", PROOFS / "ledger-3.cert.json"], "report.html")
    none, offer = sorted(re.findall("<dt>In Coq</dt><dd>(.*?)</dd>", page.read_text()))[::-1]
    assert none == "No theorem."
    assert "Coq was not run" in offer and "Proved" not in offer
    export, check = (shlex.split(unescape(c)) for c in re.findall("<code>(.*?)</code>", offer))
    assert cli(*export[1:]).returncode == 0 and Path(check[1]).exists()


def test_a_bundle_carries_the_folder(tmp_path):
    (bundle,) = certkit.export(BELL, tmp_path / "a.zip", coq=True)
    results = certkit.check(bundle)
    assert results and re.search("not vouch for .*coq.tar", results[-1].text)
    with (
        zipfile.ZipFile(bundle) as archive,
        tarfile.open(fileobj=archive.open("coq.tar")) as folder,
    ):
        names = "Makefile", "check.sh", "claims/cert_bell.v", "proofs/cert_bell.v"
        assert {f"coq/{name}" for name in names} <= set(folder.getnames())
        archive.extractall(tmp_path / "audit")
    assert tmp_path / "coq/Makefile" in certkit.export(
        tmp_path / "audit", tmp_path / "coq", format="coq"
    )
    assert bundle.read_bytes() == certkit.export(BELL, tmp_path / "b.zip", coq=True)[0].read_bytes()
