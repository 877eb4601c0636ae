"""The rule on what may be written over: every option that writes, against every kind of file."""

import inspect
import json
import os
import shutil
from pathlib import Path
from typing import get_args, get_type_hints

import pytest
import typer
from support import EXAMPLES, HEADER, PROOFS, ROOT, cli

import certkit
from certkit.cli import check
from certkit.cli.app import app
from certkit.synth import methods

BELL = PROOFS / "patterns/bell.cert.json"
NOGO = PROOFS / "nogo-ccz-2.cert.json"
FAST = ["--effort", "fast"]

# By command and option: the kind that it writes, a name for that, and the rest of its command line.
WRITERS = {
    ("check", "--junit"): [("junit", "out.xml", [BELL])],
    ("compile", "--output"): [("certificate", "out.json", [EXAMPLES / "bell.qasm", *FAST])],
    ("template", "--output"): [
        ("template", "out.json", [EXAMPLES / "bell.qasm", "--alphabet", "8", *FAST])
    ],
    ("bind", "--output"): [("certificate", "out.json", ["../bell.template.json"])],
    ("run", "--transcript"): [("transcript", "out.json", [BELL, "--shots", "1"])],
    ("run", "--map"): [("svg", "out.svg", [BELL, "--shots", "1", "--verify"])],
    ("rounds", "--key"): [("new key", "out.json", [BELL, "--shots", "1", "--table", "-o", "r"])],
    ("export", "--output"): [
        (kind, "out", [BELL, "--format", kind])
        for kind in ("bundle", "html", "qasm3", "svg", "tikz", "pdf", "png")
    ],
    **{
        (f"prove {claim}", "--output"): [("certificate", "out.json", rest)]
        for claim, *rest in (
            ["nogo", "--cells", "1"],
            ["floor", "cnot"],
            ["cells", "ccz"],
            ["witness", "ccz"],
            ["ledger", "--wires", "1"],
            ["hcount", "h"],
            ["l2", "cx"],
            ["soundness", "--shots", "1", "--tests", "1", "--tolerated", "0"],
            ["closure"],
        )
    },
}
# These name a folder. Each has the name of a file that it would write there, and its command line.
FOLDER_WRITERS = {
    ("compile", "--output"): [("bell.cert.json", [EXAMPLES / "bell.qasm", *FAST])],
    ("export", "--output"): [
        ("Makefile", [BELL, "--format", "coq"]),
        ("bell.qasm", [BELL, "--format", "qasm3"]),
        ("bell.svg", [BELL, "--format", "svg"]),
        ("bell.tex", [BELL, "--format", "tikz"]),
        ("bell.pdf", [BELL, "--format", "pdf"]),
        ("bell.png", [BELL, "--format", "png"]),
        ("nogo-ccz-2.cells2-start5-demand0.cnf", [NOGO, "--format", "encodings"]),
    ],
    ("rounds", "--output"): [("notes", [BELL, "--shots", "1", "--key", "k.json"])],
    ("prove all", "--output"): [("closure.cert.json", [])],
}
# It is filled by `export --format encodings`, after a minute of proving. See its own test.
ENCODINGS = ("prove all", "--encodings")
READ_ONLY = {
    "--circuit", "--sources", "--values", "--table", "--target",
}  # fmt: skip
NO_PATH = {
    "--require", "--scheduler", "--input", "--layout", "--effort", "--alphabet", "--pad", "--error",
    "--soundness", "--test-failure", "--traps", "--server", "--simulator", "--observable",
    "--format", "--family", "--modulo", "--abort", "--detection",
}  # fmt: skip


def options_that_take_text():
    def below(command, words):
        for name, each in getattr(command, "commands", {}).items():
            yield from below(each, [*words, name])
        hints = get_type_hints(inspect.unwrap(command.callback)) if command.callback else {}
        for option in (each for each in command.params if each.param_type_name == "option"):
            hint = hints.get(option.name, bool)  # Typer adds flags of its own
            if not {*(get_args(hint) or [hint])} <= {int, float, bool, type(None)}:
                yield " ".join(words), option.opts[0]

    yield from below(typer.main.get_command(app), [])
    for action in check.parser()._actions:
        if action.option_strings and action.nargs != 0 and action.type is not int:
            yield "check", action.option_strings[0]


def test_no_option_that_writes_is_missing_here():
    """A new option that takes text fails this, until it is listed as writing or as not writing."""
    found = {each for each in options_that_take_text() if each[1] not in READ_ONLY | NO_PATH}
    assert found == {*WRITERS, *FOLDER_WRITERS, ENCODINGS}


def test_only_the_rule_opens_files_for_writing():
    writing = ("write_bytes(", "write_text(", '"xb"', '"wb"', '"x"', "savefig(path", "os.replace(")
    found = {
        path.relative_to(ROOT / "certkit").as_posix()
        for path in (ROOT / "certkit").rglob("*.py")
        for line in path.read_text().splitlines()
        if any(word in line for word in writing) and ("open(" in line or "write_" in line)
    }
    assert found == {"outputs.py", "devices/hardware/files.py"}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("overwrites")


@pytest.fixture(scope="module")
def samples(home):
    """The bytes of a file of each kind."""
    certkit.compile_template(EXAMPLES / "bell.qasm", alphabet=8, effort="fast").save(
        template := home / "bell.template.json"
    )
    certkit.run(BELL, shots=1, transcript=home / "view")
    cli("check", BELL, "--junit", home / "junit")
    found = {
        "certificate": (PROOFS / "closure.cert.json").read_bytes(),
        "circuit": (EXAMPLES / "grover2.qasm").read_bytes(),
        "template": template.read_bytes(),
        "key": (ROOT / "tests/released/key2.json").read_bytes(),
        "transcript": (home / "view").read_bytes(),
        "junit": (home / "junit").read_bytes(),
        "claims": b"nogo target=ccz cells>=2\n",
        "makefile": b"all: ;\n",
        "table": b'{"angles": [[7, 0]]}',
        "paper": b"% my paper\n\\documentclass{article}\n",
        "xml": b'<?xml version="1.0"?>\n<project/>',
        "zip": Path(shutil.make_archive(home / "other", "zip", EXAMPLES)).read_bytes(),
    }
    for kind in "bundle", "html", "qasm3", "svg", "tikz", "pdf", "png":
        found[kind] = certkit.export(BELL, home / kind, format=kind)[0].read_bytes()
    return found


@pytest.fixture
def scratch(home, samples, request):
    folder = home / str(abs(hash(request.node.name)))
    folder.mkdir()
    return folder


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def cases(writers):
    return [
        pytest.param(command.split(), option, *case, id=f"{command} {option} {case[0]}")
        for (command, option), each in writers.items()
        for case in each
    ]


@pytest.mark.parametrize(("command", "option", "kind", "name", "rest"), cases(WRITERS))
@pytest.mark.sweep
def test_a_named_file_is_replaced_only_by_its_own_kind(
    scratch, samples, command, option, kind, name, rest
):
    def attempt(content, name, *more):
        (path := scratch / name).write_bytes(content)
        before = snapshot(scratch)
        done = cli(*command, option, name, *rest, *more, cwd=scratch)
        changed = snapshot(scratch) != before
        path.unlink()
        shutil.rmtree(scratch / "r", ignore_errors=True)
        return done, changed

    for other in samples.keys() - {kind}:
        # A suffix that fits excuses only content that certkit cannot place.
        for each in {"out", *([name] if other not in ("claims", "makefile") else [])}:
            done, changed = attempt(samples[other], each)
            assert (done.returncode, changed) == (2, False), (other, each, done.stderr)
            assert "--force" in done.stderr
    done, changed = attempt(samples["circuit"], name, "--force")
    assert (done.returncode, changed) == (0, True), done.stderr
    done, changed = attempt(b"", name)
    assert (done.returncode, changed) == (0, True), done.stderr
    if kind in samples:
        assert attempt(samples[kind], "out")[0].returncode == 0


@pytest.mark.parametrize(("command", "option", "name", "rest"), cases(FOLDER_WRITERS))
def test_a_folder_keeps_the_users_files(scratch, samples, command, option, name, rest):
    (scratch / "out").mkdir()
    users = {kind: samples[kind] for kind in ("circuit", "template", "key", "table", "paper")}
    if not name.endswith(".cert.json"):
        users |= {"certificate": samples["certificate"], "makefile": samples["makefile"]}
        users |= {"drawing": b"<svg></svg>", "pdf": b"%PDF-1.4\n", "png": b"\x89PNG\r\n"}
    for kind, content in users.items():
        (scratch / "out" / name).write_bytes(content)
        before = snapshot(scratch)
        done = cli(*command, option, "out", *rest, cwd=scratch)
        assert (done.returncode, snapshot(scratch)) == (2, before), (kind, done.stderr)
    if command in (["export"], ["compile"]):
        assert cli(*command, option, "out", *rest, "--force", cwd=scratch).returncode == 0
        assert (scratch / "out" / name).read_bytes() != content


@pytest.mark.parametrize("format", ["coq", "qasm3", "svg", "tikz", "pdf", "png", "encodings"])
def test_an_export_replaces_its_own_files_after_the_certificate_has_changed(tmp_path, format):
    (tmp_path / "out").mkdir()
    names = ["ledger-3", "ledger-4"] if format == "encodings" else []
    states = []
    for name in names or ["patterns/bell", "patterns/grover2"]:
        shutil.copy(PROOFS / f"{name}.cert.json", tmp_path / "job.cert.json")
        certkit.export(tmp_path / "job.cert.json", tmp_path / "out", format=format)
        states.append(snapshot(tmp_path / "out"))
    assert any(states[1][path] != data for path, data in states[0].items())


def test_every_stored_encoding_is_known_as_certkits_own():
    from certkit.file_kinds import is_certkits_own

    files = (ROOT / "encodings").iterdir()
    assert [file.name for file in files if not is_certkits_own(file)] == ["README.md"]


def test_the_encodings_of_prove_all_need_a_folder(tmp_path, write):
    circuit = write("mine.qasm", HEADER)
    done = cli("prove", "all", "-o", "proofs", "--encodings", circuit, "--force", cwd=tmp_path)
    assert done.returncode == 2 and snapshot(tmp_path) == {circuit: HEADER.encode()}


@pytest.mark.parametrize(
    "words",
    [
        "check w --junit w/bell.cert.json",
        "check w --junit link",
        "check w --junit hard",
        "check w --require @claims.txt --junit claims.txt",
        "check w --circuit bell.qasm --junit bell.qasm",
        "check w --sources . --junit gates.inc",
        "check unpacked --junit unpacked/report.html",
        "compile bell.qasm -o bell.qasm",
        "compile bell.qasm -o gates.inc",
        "compile w/bell.cert.json -o link",
        "export w --format svg -o hard",
        "run w/bell.cert.json --transcript link",
        "run w/bell.cert.json --verify --map link",
        "rounds w/bell.cert.json -o r --key hard",
        "template bell.qasm --alphabet 8 -o bell.qasm",
        "prove l2 bell.qasm -o gates.inc",
        "prove witness t --table table.json -o table.json",
    ],
)
def test_not_even_force_replaces_an_input(tmp_path, write, words):
    write("w/bell.cert.json", BELL.read_bytes())
    write("claims.txt", "pattern\n")
    write("table.json", '{"angles": [[7, 0]]}')
    write("gates.inc", "gate pair a, b { h a; cx a, b; }")
    write("bell.qasm", HEADER + 'include "gates.inc"; qreg q[2]; pair q[0], q[1];')
    os.symlink("w/bell.cert.json", tmp_path / "link")
    os.link(tmp_path / "w/bell.cert.json", tmp_path / "hard")
    if "unpacked" in words:
        shutil.unpack_archive(certkit.export(BELL, tmp_path / "a.zip")[0], tmp_path / "unpacked")
    before = snapshot(tmp_path)
    done = cli(*words.split(), "--force", cwd=tmp_path)
    assert done.returncode == 2 and "overwrite an input" in done.stderr
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("words", ["check w --junit w/out.xml", "export w -o w/audit.zip"])
def test_an_output_inside_the_input_folder_can_be_written_again(tmp_path, write, words):
    write("w/bell.cert.json", BELL.read_bytes())
    for _ in range(2):
        done = cli(*words.split(), cwd=tmp_path)
        assert done.returncode == 0 and "skipped" not in done.stderr


def test_python_calls_follow_the_rule(tmp_path, write):
    template = certkit.compile_template(EXAMPLES / "bell.qasm", alphabet=8, effort="fast")
    calls = {
        certkit.Certificate.save: certkit.load(BELL).save,
        certkit.Template.save: template.save,
        certkit.export: lambda path, **o: certkit.export(BELL, path, format="svg", **o),
        certkit.run: lambda path, **o: certkit.run(BELL, shots=1, transcript=path, **o),
        certkit.write_rounds: lambda path, **o: certkit.write_rounds(
            BELL, tmp_path / "r", path, shots=1, table=True, **o
        ),
    }
    for call in calls.values():
        path = write("mine", HEADER)
        with pytest.raises(certkit.InputError, match="this is a circuit"):
            call(path)
        assert path.read_text() == HEADER
        call(path, force=True)
        assert path.read_bytes() != HEADER.encode()
    functions = filter(inspect.isfunction, (getattr(certkit, name) for name in certkit.__all__))
    writing = {"output", "folder", "transcript", "force"}
    writers = {each for each in functions if writing & set(inspect.signature(each).parameters)}
    assert writers <= {*calls, certkit.prove_all}


def test_forced_rounds_replace_an_earlier_run_and_nothing_else(tmp_path, write):
    words = ["rounds", BELL, "--shots", "1", "-o", "r", "--key", "k.json"]
    assert cli(*words, cwd=tmp_path).returncode == 0
    first = snapshot(tmp_path)
    assert cli(*words, cwd=tmp_path).returncode == 2 and snapshot(tmp_path) == first
    assert cli(*words, "--table", "--force", cwd=tmp_path).returncode == 0
    assert sorted(os.listdir(tmp_path / "r")) == ["round.qasm", "values.csv"]
    assert (tmp_path / "k.json").stat().st_mode & 0o777 == 0o600
    write("r/results.txt", "0")
    second = snapshot(tmp_path)
    assert cli(*words, "--force", cwd=tmp_path).returncode == 2 and snapshot(tmp_path) == second


OPTIONS = [EXAMPLES / "ccz.qasm", "--input", "quantum", "--layout", "fixed", *FAST]


@pytest.mark.parametrize("output", ["ccz.cert.json", "."])
def test_a_plain_compile_says_which_proof_it_replaced(tmp_path, write, output):
    write("ccz.cert.json", (PROOFS / "patterns/ccz.cert.json").read_bytes())
    columns = json.loads((tmp_path / "ccz.cert.json").read_text())["pattern"]["columns"]
    done = cli("compile", *OPTIONS, "-o", output, cwd=tmp_path)
    assert done.returncode == 0
    assert f"lower bound of {columns} columns in the rotation family, which proved" in done.stderr
    assert cli("compile", *OPTIONS, "-o", output, cwd=tmp_path).stderr == ""


@pytest.mark.parametrize("output", ["ccz.cert.json", "."])
@pytest.mark.parametrize(
    ("old", "more", "kept"), [("ccz", [], True), ("ccz", ["--force"], False), ("bell", [], False)]
)
def test_ctrl_c_keeps_a_better_certificate(tmp_path, write, monkeypatch, output, old, more, kept):
    def interrupted(source, options, *_):
        raise certkit.Interrupted(methods.compile_task(source, options))

    monkeypatch.setattr("certkit.api.compiling.compile_task", interrupted)
    path = write("ccz.cert.json", before := (PROOFS / f"patterns/{old}.cert.json").read_bytes())
    done = cli("compile", *OPTIONS, "-o", output, *more, cwd=tmp_path)
    assert done.returncode == 130
    assert (path.read_bytes() == before) == kept == ("kept as it was" in done.stderr)
    assert certkit.check(path, circuit=EXAMPLES / "ccz.qasm")
