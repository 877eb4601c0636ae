"""The exit code 1 is a verdict. An accident gives another, and one line that names the cause."""

import os
import subprocess
import sys
import tempfile

import pytest
from support import PROOFS, ROOT, cli, pigeons

import certkit
from certkit.cli import run_command
from certkit.solve import cadical

BELL = PROOFS / "patterns/bell.cert.json"
NOGO = PROOFS / "nogo-ccz-2.cert.json"

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full or ulimit")


def started(*words, module="certkit", **streams):
    command = [sys.executable, "-m", module, *map(str, words)]
    return subprocess.run(command, **{"stderr": subprocess.PIPE, "text": True} | streams)


@needs_linux
@pytest.mark.parametrize(
    "words",
    [
        ["check", NOGO],
        ["check", NOGO, "--json"],
        ["export", BELL, "--format", "svg", "-o", "-"],
        ["--help"],
        ["--version"],
    ],
)
def test_a_full_standard_output(words):
    with open("/dev/full", "w") as full:
        done = started(*words, stdout=full)
    errors = [line for line in done.stderr.splitlines() if "note:" not in line]
    assert done.returncode == 2 and len(errors) == 1 and "No space left" in errors[0]


@needs_linux
def test_a_full_standard_output_in_the_bundles_checker():
    with open("/dev/full", "w") as full:
        done = started(NOGO, module="certkit.kernel", stdout=full)
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "No space" in done.stderr


@needs_linux
def test_a_full_standard_error_leaves_the_exit_code():
    with open("/dev/full", "w") as full:
        assert started("check", "absent.cert.json", stderr=full).returncode == 2


@pytest.mark.parametrize("words", [["check", NOGO], ["--help"]])
def test_a_reader_that_has_gone(words):
    reader, writer = os.pipe()
    os.close(reader)
    done = started(*words, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


@needs_linux
def test_a_proof_that_was_cut_short(tmp_path):
    command = f"ulimit -f 1; exec {sys.executable} -B -m certkit prove nogo --cells 2"
    done = subprocess.run(["sh", "-c", command], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.count("\n") == 1
    assert f"temporary file in {tempfile.gettempdir()} was cut short" in done.stderr
    assert not list(tmp_path.iterdir())


@needs_linux
def test_a_solver_in_another_process_reports_a_proof_that_was_cut_short(monkeypatch):
    import resource

    def limited(*arguments, run=subprocess.run, **options):
        limit = resource.RLIMIT_FSIZE, (512, 512)
        return run(*arguments, preexec_fn=lambda: resource.setrlimit(*limit), **options)

    monkeypatch.setattr(subprocess, "run", limited)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    with pytest.raises(certkit.CertkitError, match="cut short"):
        cadical.run_apart(cadical.Task(pigeons(6).clauses, [], None, log_proof=True))


def test_a_missing_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    done = cli("prove", "nogo", "--cells", "2", cwd=tmp_path)
    assert done.returncode == 2 and "temporary file" in done.stderr and "TMPDIR" in done.stderr


@pytest.mark.parametrize("failure", [KeyError("x"), SystemExit(1), EOFError(), RecursionError()])
@pytest.mark.parametrize("place", ["certkit.api.checking.check_file", "certkit.cli.check._parsed"])
def test_the_last_resort(monkeypatch, capsys, failure, place):
    def fail(*_):
        raise failure

    if place.endswith("_parsed") and isinstance(failure, SystemExit):
        failure = AssertionError()  # outside its work, a command's exit is its own
    monkeypatch.setattr(place, fail)
    monkeypatch.delenv("CERTKIT_DEBUG", raising=False)
    with pytest.raises(SystemExit) as ended:
        run_command(["check", str(NOGO), "--json"])
    printed = capsys.readouterr()
    assert ended.value.code == 2 and '"verdict": "error"' in printed.out
    assert printed.err.count("\n") == 1 and type(failure).__name__ in printed.err


def test_a_bundle_that_cannot_be_read_is_not_rejected(monkeypatch):
    def fail(*_):
        raise OSError(5, "Input/output error")

    monkeypatch.setattr("certkit.kernel.store.archive.Members.chunks", fail)
    done = cli("check", ROOT / "tests/released/format3.zip")
    assert done.returncode == 2 and "Input/output error" in done.stderr


@pytest.mark.parametrize(
    ("claim", "suggestion"),
    [
        ("nogoo cells=2", "nogo"),
        ("no-go", "nogo"),
        ("nogo cels>=2", "cells"),
        ("nogo target=cczz", "ccz"),
        ("nogo family=gadet", "gadget"),
        ("pattern optimal=ture", "true"),
    ],
)
def test_a_misspelt_requirement_is_bad_input(write, claim, suggestion):
    done = cli("check", NOGO, "--require", claim)
    assert (done.returncode, done.stdout) == (2, "") and f"mean '{suggestion}'?" in done.stderr
    claims = write("claims.txt", f"nogo\n# a comment\n{claim}\n")
    assert "claims.txt:3: " in cli("check", NOGO, "--require", f"@{claims}").stderr


def test_every_kind_of_claim_can_be_required():
    from importlib import import_module

    from certkit.kernel import verify
    from certkit.kernel.claims import Claim
    from certkit.kernel.store.vocabulary import CLAIM_NAMES

    def names(kind):
        own = {kind.name} if isinstance(getattr(kind, "name", None), str) else set()
        return own.union(*map(names, kind.__subclasses__()))

    for checker in [*verify.CHECKERS.values(), *verify.FOR_ALL_PATTERNS.values()]:
        import_module(f"certkit.kernel.kinds.{checker.file}")
    assert names(Claim) == set(CLAIM_NAMES)
