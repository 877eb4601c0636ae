"""`make` in an exported folder rejects every false theorem, each for its own reason.

The claims here need only the statements, so no test builds the rest of the library.
"""

import os
import re
import shutil
import subprocess

import pytest
from support import PROOFS

import certkit

pytestmark = [pytest.mark.sweep, pytest.mark.skipif(not shutil.which("coqc"), reason="no Coq")]

FALSE = "has_rung 0 0 = true"
TRUE = "has_rung 2 0 = true"
OPENING = "From Claims Require Import job.\n"
HONEST = "Theorem proof : claim. Proof. reflexivity. Qed."
LOOP = "Fixpoint loop (n : nat) : False := loop n."
BY_THE_LOOP = "Definition proof : claim := False_ind _ (loop 0)."
ASSUMED = "a proof rests on the assumptions above"
MISMATCHED = "a proof does not prove its claim"
BANNED = "proofs/job.v uses a banned word"


class Folder:
    """An export in which one small claim, `job`, takes the place of the certificate's."""

    def __init__(self, path):
        self.path = path
        certkit.export(PROOFS / "patterns/bell.cert.json", path, format="coq")
        for file in path.glob("*/cert_bell.v"):
            file.unlink()
        self.claim(FALSE)
        self.prove(HONEST)

    def write(self, name, text):
        (self.path / name).parent.mkdir(exist_ok=True)
        (self.path / name).write_text(text + "\n")

    def claim(self, statement, name="job"):
        opening = "From Certkit Require Import Statement.\n"
        self.write(f"claims/{name}.v", f"{opening}Definition claim : Prop := {statement}.")

    def prove(self, text):
        self.write("proofs/job.v", OPENING + text)

    def lift_the_ban(self):
        """Let a proof use any word, so that a test reaches the defences behind the ban."""
        script = (self.path / "check.sh").read_text()
        self.write("check.sh", re.sub(r"(?m)^BANNED=.*", "BANNED=nothing_at_all", script))

    def run(self, *command):
        return subprocess.run(command, cwd=self.path, capture_output=True, text=True, timeout=120)

    def is_rejected(self, reason, detail=""):
        done = self.run("make")
        assert done.returncode and "checked" not in done.stdout
        details, found, _ = done.stderr.partition(f"rejected: {reason}")
        assert found and detail in details, done.stderr
        return True


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path / "an export")


def test_honest_proofs_pass_and_leave_nothing_behind(folder, tmp_path, monkeypatch):
    (scratch := tmp_path / "temporary files").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    folder.claim(TRUE)
    folder.prove('Goal True. idtac "checked  claims/other.v". Abort.\n' + HONEST)
    folder.claim("(0 < 1)%R", "reals")
    # This proof rests on axioms that are allowed.
    folder.write("proofs/reals.v", "From Coq Require Import Reals.\nDefinition proof := Rlt_0_1.")
    # Make's own rules would build these two into check.sh and the Makefile.
    for name in "check.sh.sh", "Makefile.sh":
        folder.write(name, "not to be used")
        os.utime(folder.path / name.removesuffix(".sh"), (0, 0))
    before = {path: path.read_bytes() for path in folder.path.rglob("*") if path.is_file()}
    done = folder.run("make")
    assert done.returncode == 0, done.stderr
    assert re.findall("checked  (.*)", done.stdout) == ["claims/job.v", "claims/reals.v"]
    assert before == {path: path.read_bytes() for path in folder.path.rglob("*") if path.is_file()}
    assert not list(scratch.iterdir())


FORGERIES = {
    "a proof that fails": (HONEST, "proofs/job.v does not compile", "Unable to unify"),
    "Reset": (
        "Reset claim. Definition claim := True. Theorem proof : claim. Proof. exact I. Qed.",
        MISMATCHED,
        "every_claim",
    ),
    "redefinition": (
        "Module Claims. Module job. Definition claim := True. End job. End Claims.\n"
        "Definition claim := True. Definition every_claim := True /\\ True.\n"
        "Definition proof : claim := I.",
        MISMATCHED,
        "every_claim",
    ),
    "Admitted": ("Theorem proof : claim. Admitted.", ASSUMED, "job.proof"),
    "Admitted in a sealed module": (
        "Module Type T. Parameter p : claim. End T.\n"
        "Module M : T. Theorem p : claim. Admitted. End M. Definition proof := M.p.",
        ASSUMED,
        "M.p",
    ),
    "Admitted, with the printing turned down": (
        "Theorem proof : claim. Admitted.\n"
        "Global Set Printing Depth 1. Global Set Printing Width 3.",
        ASSUMED,
        "job.proof",
    ),
    "a shadowed axiom": (
        "Module ClassicalDedekindReals. Axiom sig_not_dec : claim. End ClassicalDedekindReals.\n"
        "Export ClassicalDedekindReals. Definition proof := sig_not_dec.\n"
        "Global Ltac constr_eq x y ::= idtac.",
        ASSUMED,
        "ClassicalDedekindReals.sig_not_dec",
    ),
    "a disabled guard check": (f"Unset Guard Checking. {LOOP} {BY_THE_LOOP}", BANNED, "Checking"),
    "a bypassed guard check": (f"#[bypass_check(guard)] {LOOP} {BY_THE_LOOP}", BANNED, "bypass"),
    # Coq 8.16 prints "Closed under the global context" for this one.
    "a disabled guard check behind a functor": (
        "Module Type T. Parameter Inline loop : nat -> False. End T.\n"
        f"Module F (X : T). Import X. {BY_THE_LOOP} End F.\n"
        f"Module M. Unset Guard Checking. {LOOP} Set Guard Checking. End M. Include F M.",
        BANNED,
        "Checking",
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_false_theorem_is_rejected(folder, name):
    proof, reason, detail = FORGERIES[name]
    folder.prove(proof)
    assert folder.is_rejected(reason, detail)


def test_a_stale_vo_is_not_used(folder, tmp_path):
    folder.claim(TRUE)
    assert folder.run("sh", "check.sh", "--keep", tmp_path / "kept").returncode == 0
    folder.claim(FALSE)
    for source in folder.path.rglob("*.v"):
        os.utime(source, (0, 0))  # as coq.tar dates them
    for name in "library/Statement.vo", "claims/job.vo", "proofs/job.vo":
        shutil.copy(tmp_path / "kept" / name, folder.path / name)
    assert folder.is_rejected("proofs/job.v does not compile", "Unable to unify")


@pytest.mark.parametrize(
    ("proof", "reason", "detail"),
    [
        (f"Unset Guard Checking. {LOOP} {BY_THE_LOOP}", ASSUMED, "assumed to be guarded"),
        ('Print Universes "claims/job.vo".', "a proof changed the compiled statement", ""),
    ],
)
def test_the_ban_is_not_the_only_defence(folder, proof, reason, detail):
    folder.lift_the_ban()
    folder.prove(proof)
    assert folder.is_rejected(reason, detail)


@pytest.mark.parametrize("file", ["proofs/job.v", "library/Gates.v"])
@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ('Declare ML Module "plugin".', "uses a banned word"),
        ("Load other.", "uses a banned word"),
        ('Add LoadPath "." as Other.', "uses a banned word"),
        ('Timeout 9Redirect "file" Check 0.', "uses a banned word"),
        ('Extraction "file" nat.', "uses a banned word"),
        ('Print Universes "file".', "uses a banned word"),
        ('(* \0 *) Cd "claims".', "uses a banned word"),
        ('Set Dump Arith "file".', "uses a banned word"),
        ("From plugin Require Import plugin.", "has a Require that is not allowed"),
        ("From Coq Require Import List. Require plugin.", "has a Require that is not allowed"),
    ],
)
def test_an_unread_file_cannot_reach_outside_coq(folder, file, command, reason):
    folder.write(file, command)
    assert folder.is_rejected(f"{file} {reason}")


def test_a_claim_cannot_rest_on_an_unread_file(folder):
    folder.write("library/Unread.v", "Definition False := True.")
    folder.write("claims/job.v", "From Certkit Require Import Unread. Definition claim := False.")
    assert folder.is_rejected("claims/job.v does not compile", "Unread")


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        ("theorems/cert_false.v", " is from an older export"),
        ("claims/other.v", " has no proof"),
        ("proofs/other.v", " has no claim"),
        ("claims/other.txt", " is no .v file"),
        ("claims/a b.v", ": a name must be"),
        ("proofs/job.job.v", ": a name must be"),
        ("library/-I.v", ": a name must be"),
    ],
)
def test_a_stray_file_is_rejected(folder, file, reason):
    folder.write(file, "")
    assert folder.is_rejected(file + reason)


def test_a_link_is_rejected(folder):
    (folder.path / "claims/other.v").symlink_to("job.v")
    assert folder.is_rejected("claims/other.v is not a plain file")


def test_a_folder_with_no_claim_is_rejected(folder):
    for file in folder.path.glob("*/job.v"):
        file.unlink()
    assert folder.is_rejected("claims/ holds no claim")


@pytest.mark.parametrize("options", [["--keep"], ["--keep", "claims"], ["--other"]])
def test_bad_options_are_no_verdict(folder, options):
    done = folder.run("sh", "check.sh", *options)
    assert done.returncode == 2 and done.stderr.splitlines()[-1].startswith("error: ")
    assert (folder.path / "claims/job.v").exists()
