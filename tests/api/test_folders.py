"""What a check of a folder covers, and what it says of the rest."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from support import EXAMPLES, HEADER, HEADER3, PROOFS, ROOT, cli

import certkit

GOOD = (PROOFS / "nogo-ccz-2.cert.json").read_bytes()
FORGED = GOOD.replace(b'"cells": 2', b'"cells": 3')
BELL = PROOFS / "patterns/bell.cert.json"


def test_a_linked_folder_is_checked_and_exported(tmp_path, write):
    write("proofs/good.cert.json", GOOD)
    write("shared/forged.cert.json", FORGED)
    os.symlink("../shared", tmp_path / "proofs/more")
    os.symlink("../proofs", tmp_path / "shared/back")
    results = certkit.check(tmp_path / "proofs")
    assert [result.verified for result in results] == [True, False]
    assert results[1].path.endswith("more/forged.cert.json")
    with pytest.raises(certkit.Rejected, match="forged"):
        certkit.export(tmp_path / "proofs", tmp_path / "audit.zip")


def test_a_bundle_in_a_folder_is_checked_even_if_it_was_cut_short(tmp_path, write):
    write("proofs/good.cert.json", GOOD)
    (bundle,) = certkit.export(BELL, tmp_path / "proofs/audit.zip")
    assert len(results := certkit.check(tmp_path / "proofs")) == 3 and results
    assert (
        "skipped  proofs/audit.zip" in cli("export", "proofs", "-o", "b.zip", cwd=tmp_path).stderr
    )
    bundle.write_bytes(bundle.read_bytes()[:5000])
    assert cli("check", tmp_path / "proofs").returncode == 1


def test_whatever_is_skipped_is_named(tmp_path, write):
    write("p/good.cert.json", GOOD)
    write("p/broken.zip", "broken")
    write("p/.hidden/forged.cert.json", FORGED)
    write("p/renamed.json", FORGED)
    write("p/notes.txt", "nothing to check")
    shutil.make_archive(tmp_path / "p/circuits", "zip", EXAMPLES)
    os.symlink("nowhere", tmp_path / "p/lost")
    names = {
        f"p/{name}" for name in ("broken.zip", ".hidden", "renamed.json", "circuits.zip", "lost")
    }
    done = cli("check", "p", "--json", "--junit", "out.xml", cwd=tmp_path)
    alone = subprocess.run(
        [sys.executable, "-m", "certkit.kernel", "p"], cwd=tmp_path, capture_output=True, text=True
    )
    for each in done, alone, cli("export", "p", "-o", "a.zip", cwd=tmp_path):
        assert each.returncode == 0 and set(re.findall(r"skipped  (\S+):", each.stderr)) == names
    assert {each["path"] for each in json.loads(done.stdout)["skipped"]} == names
    cases = ElementTree.parse(tmp_path / "out.xml").findall(".//testcase[skipped]")
    assert {case.get("name") for case in cases} == names
    assert len(certkit.check(tmp_path / "p").skipped) == len(names)


def test_junit_names_are_unique_and_failures_have_text(tmp_path):
    claims = ["--require", "nogo", "--require", "floor", "--require", "floor"]
    assert cli("check", BELL, BELL, *claims, "--junit", tmp_path / "out.xml").returncode == 1
    cases = ElementTree.parse(tmp_path / "out.xml").findall(".//testcase")
    assert len({case.get("name") for case in cases}) == len(cases) == 5
    assert cases[2].get("name") == "--require nogo"
    assert cases[2].find("failure").text == "no verified certificate claims: nogo"


def test_a_bundle_with_changed_line_ends_is_told_the_cure(tmp_path):
    def git(*words):
        author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        subprocess.run(["git", *author, *words], cwd=tmp_path, check=True, capture_output=True)

    def checked_out_on_windows(name):
        git("-C", "repo", "add", ".")
        git("-C", "repo", "commit", "-m", name)
        git("-c", "core.autocrlf=true", "clone", "repo", name)
        return certkit.check(tmp_path / name / "bundle")

    with zipfile.ZipFile(certkit.export(BELL, tmp_path / "a.zip")[0]) as bundle:
        bundle.extractall(tmp_path / "repo/bundle")
    git("init", "repo")
    (result,) = checked_out_on_windows("first")
    assert not result and "CRLF" in result.text and "`* -text`" in result.text
    (tmp_path / "repo/bundle/.gitattributes").write_text("* -text\n")
    assert checked_out_on_windows("second")


def documented_commands():
    page = (ROOT / "docs/audit.md").read_text()
    workflow = re.search(r"- run: certkit (check .*)", page)[1]
    hook = re.search(r"id: certkit-check-sources\n *args: \[(.*)\]", page)[1]
    assert re.search(r"id: certkit-check-sources\n(  .*\n)*  entry: certkit check\n", HOOKS)
    assert "vars." not in page and 'run: pip install "certkit' in page
    return shlex.split(workflow), ["check", *shlex.split(hook.replace(",", " "))]


HOOKS = (ROOT / ".pre-commit-hooks.yaml").read_text()


@pytest.fixture
def repository(tmp_path, write):
    for name in "bell", "grover2":
        write(f"circuits/{name}.qasm", (EXAMPLES / f"{name}.qasm").read_bytes())
    assert cli("compile", "circuits", "-o", "proofs", "--effort", "fast", cwd=tmp_path).stdout
    write("claims.txt", cli("check", "proofs", "--claims", cwd=tmp_path).stdout)
    return tmp_path


def replace_in(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def forge(path):
    fields = json.loads(path.read_text())
    fields["pattern"]["angles"][0][0] ^= 1
    path.write_text(json.dumps(fields))


SLIPS = {
    "none": lambda top: None,
    "an edited gate": lambda top: replace_in(top / "circuits/bell.qasm", "h q[0]", "h q[1]"),
    "a new circuit": lambda top: shutil.copy(EXAMPLES / "ccz.qasm", top / "circuits"),
    "a deleted certificate": lambda top: (top / "proofs/bell.cert.json").unlink(),
    "a forged certificate": lambda top: forge(top / "proofs/bell.cert.json"),
    "a renamed circuit": lambda top: (top / "circuits/bell.qasm").rename(top / "circuits/b.qasm"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_the_documented_workflow_and_hook_catch_each_slip(repository, slip):
    SLIPS[slip](repository)
    for words in documented_commands():
        assert cli(*words, cwd=repository).returncode == (slip != "none")
    found = certkit.check(repository / "proofs", sources=repository / "circuits")
    assert bool(found) == (slip == "none")


def test_sources_in_subfolders_may_share_a_stem(tmp_path, write):
    for folder, name in ("a", "bell"), ("b", "grover2"):
        write(f"circuits/{folder}/job.qasm", (EXAMPLES / f"{name}.qasm").read_bytes())
        write(
            f"proofs/{folder}/job.cert.json", (PROOFS / f"patterns/{name}.cert.json").read_bytes()
        )
    assert certkit.check(tmp_path / "proofs", sources=tmp_path / "circuits", jobs=2)
    assert not certkit.check(tmp_path / "proofs/a", sources=tmp_path / "circuits")
    assert not certkit.check(tmp_path / "proofs", sources=tmp_path / "circuits/a")


def test_an_included_file_needs_no_certificate_but_its_edits_count(tmp_path, write):
    write("c/gates.qasm", "gate pair a, b { h a; cx a, b; }")
    main = write("c/main.qasm", HEADER + 'include "gates.qasm"; qreg q[3]; pair q[0], q[1];')
    certkit.compile(main, effort="fast", drop_idle=True).save(path := tmp_path / "main.cert.json")
    found = certkit.check(path, sources=main.parent, drop_idle=True)
    assert found and [each.path for each in found.skipped] == [str(main.with_name("gates.qasm"))]
    assert "--drop-idle" in certkit.check(path, sources=main.parent)[0].text
    replace_in(main.with_name("gates.qasm"), "h a", "h b")
    assert not certkit.check(path, sources=main.parent, drop_idle=True)


@pytest.mark.parametrize(
    "files",
    [
        {"a": '// include "b.qasm";', "b": ""},
        {"a": 'include "b.qasm";', "b": 'include "a.qasm";'},
        {"b": 'include "b.qasm";'},
    ],
)
def test_no_false_include_excuses_a_circuit(tmp_path, write, files):
    for name, text in files.items():
        write(f"c/{name}.qasm", text)
    results = certkit.check(BELL, sources=tmp_path / "c")
    assert str(tmp_path / "c/b.qasm") in [result.path for result in results if not result]


def test_sources_that_cannot_be_compared_are_bad_input(tmp_path, write):
    (tmp_path / "empty").mkdir()
    write("bad/bell.qasm", "qreg q[2]; nothing q;")
    for words in ["empty"], ["absent"], ["bad"], ["bad", "--circuit", EXAMPLES / "bell.qasm"]:
        assert cli("check", BELL, "--sources", *words, cwd=tmp_path).returncode == 2


def test_a_batch_compiles_or_names_all_that_sources_will_ask_for(tmp_path, write):
    write("c/three.qasm3", HEADER3 + "qubit[2] q; h q[0];")
    write("c/sub/deep.qasm", HEADER + "qreg q[1]; h q[0];")
    done = cli("compile", "c", "-o", "p", "--effort", "fast", cwd=tmp_path)
    assert "three.cert.json" in done.stdout and "skipped  c/sub: " in done.stderr
