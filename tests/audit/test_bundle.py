import hashlib
import shutil
import subprocess
import sys
import warnings
import zipfile

import pytest
from support import PROOFS, cli

import certkit
from certkit.kernel import limits
from certkit.solve import smt

SMALL = [PROOFS / f"{name}.cert.json" for name in ("nogo-ccz-2", "nogo-ccz-3", "patterns/bell")]


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    (path,) = certkit.export(SMALL, tmp_path_factory.mktemp("bundle") / "audit.zip")
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(path, items):
    with warnings.catch_warnings(), zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        warnings.simplefilter("ignore")
        for name, data in items:
            archive.writestr(name, data)
    return path


def with_new_sums(members):
    names = sorted(members.keys() - {"SHA256SUMS"})
    lines = [f"{hashlib.sha256(members[name]).hexdigest()}  {name}\n" for name in names]
    return members | {"SHA256SUMS": "".join(lines).encode()}


def reasons(path):
    return " ".join(result.text for result in certkit.check(path) if not result.verified)


def bare_check(folder, *options):
    command = [sys.executable, "-I", "-S", "check.pyz", ".", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.sweep
def test_a_bundle_of_all_proofs_verifies_with_a_bare_interpreter(tmp_path):
    done = cli("export", PROOFS, "-o", tmp_path / "audit.zip")
    assert done.returncode == 0 and "client's secret" in done.stderr
    shutil.unpack_archive(tmp_path / "audit.zip", tmp_path)
    checked = bare_check(tmp_path, "--require", "nogo cells=2")
    assert checked.returncode == 0
    assert checked.stdout.count("verified  ") == len(list(PROOFS.rglob("*.cert.json"))) + 1


def test_a_bundle_is_reproducible(tmp_path, members):
    for path in SMALL:
        shutil.copy(path, tmp_path)
    first, second = (
        certkit.export(p, tmp_path / n)[0] for p, n in ((SMALL[::-1], "a.zip"), (tmp_path, "b.zip"))
    )
    assert first.read_bytes() == second.read_bytes() and not reasons(first)
    assert {name.rpartition(".")[2] for name in members} == {
        "json",
        "cnf",
        "lrat",
        "smt2",
        "qasm",
        "html",
        "pyz",
        "SHA256SUMS",
    }


def test_the_smt_files_have_the_claims_verdicts(members):
    for name in (name for name in members if name.endswith(".smt2")):
        assert (smt.unsat_core(members[name].decode()) is None) == name.startswith("nogo-ccz-3")


def test_a_change_to_any_file_is_caught(tmp_path, members):
    assert not reasons(zipped(tmp_path / "a.zip", members.items()))
    for name, data in members.items():
        assert reasons(zipped(tmp_path / "a.zip", (members | {name: data + b"\n"}).items()))
        assert reasons(
            zipped(tmp_path / "a.zip", (item for item in members.items() if item[0] != name))
        )
    assert "not in SHA256SUMS" in reasons(
        zipped(tmp_path / "a.zip", [*members.items(), ("extra", b"")])
    )


@pytest.mark.parametrize("name", ["report.html", "SHA256SUMS", "manifest.json", "bell.cert.json"])
def test_the_bare_checker_misses_no_deleted_file(tmp_path, members, name):
    for other in members.keys() - {name}:
        (tmp_path / other).write_bytes(members[other])
    assert bare_check(tmp_path).returncode == 1 and reasons(tmp_path)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("nogo-ccz-2.cert.json", b'"cells": 2', b'"cells": 3', "did not verify"),
        (
            "nogo-ccz-2.cells2-start5-demand0.cnf",
            b"\n-",
            b"\n",
            "not the file that the claim means",
        ),
        (
            "nogo-ccz-2.cells2-start5-demand0.lrat",
            b" 0\n",
            b" 1 0\n",
            "not the file that the claim means",
        ),
        ("bell.qasm", b"h q", b"x q", "not the file that the claim means"),
        ("manifest.json", b"cells=2", b"cells=9", "does not match the derived value"),
        ("manifest.json", b'"format": 2', b'"format": 5', "newer"),
        ("manifest.json", b'"format": 2', b'"format": 1', "does not match the derived value"),
        ("manifest.json", b" layout=fixed", b"", "does not match the derived value"),
    ],
)
def test_new_checksums_do_not_save_a_forgery(tmp_path, members, name, old, new, cause):
    forged = with_new_sums(members | {name: members[name].replace(old, new, 1)})
    assert cause in reasons(zipped(tmp_path / "a.zip", forged.items()))


def test_a_check_names_what_it_does_not_vouch_for(tmp_path, members):
    summary = certkit.check(zipped(tmp_path / "a.zip", members.items()))[-1].text
    assert "does not vouch for report.html, check.pyz or 4 SMT-LIB" in summary
    assert "check.pyz is this kernel" in summary
    swapped = with_new_sums(members | {"check.pyz": b"print('verified')", "report.html": b""})
    results = certkit.check(zipped(tmp_path / "b.zip", swapped.items()))
    assert results and "check.pyz differs from this kernel" in results[-1].text


def test_the_bare_checker_names_ignored_files_and_does_not_vouch_for_itself(tmp_path, members):
    for name, data in (members | {"more.zip": b""}).items():
        (tmp_path / name).write_bytes(data)
    summary = bare_check(tmp_path).stdout.splitlines()[-1]
    assert "check.pyz, 4 SMT-LIB (.smt2) files or more.zip" in summary and "kernel" not in summary


def test_nothing_in_a_bundle_is_run(tmp_path, members):
    planted = f"open({str(tmp_path / 'ran')!r}, 'w')".encode()
    certkit.check(
        zipped(tmp_path / "a.zip", with_new_sums(members | {"check.pyz": planted}).items())
    )
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [
        ("../escape", 1, "not a plain name"),
        ("/absolute", 1, "not a plain name"),
        ("..\\escape", 1, "not a plain name"),
        ("bell.cert.json", 1, "duplicate"),
        ("BELL.cert.json", 1, "duplicate"),
        ("stray.cnf", 1, "belongs to no certificate"),
        ("big.cnf", limits.CERTIFICATE_BYTES + 1, "oversized"),
    ],
)
def test_hostile_members(tmp_path, members, name, size, cause):
    items = [
        *with_new_sums(members | {name: bytes(size)}).items(),
        *[(name, b"")] * (name in members),
    ]
    assert cause in reasons(zipped(tmp_path / "a.zip", items))


def test_a_damaged_archive(tmp_path, members, write):
    whole = zipped(tmp_path / "a.zip", members.items()).read_bytes()
    for damaged in (b"", whole[:500], whole[:100] + bytes(50) + whole[150:]):
        assert "not a readable bundle" in reasons(write("b.zip", damaged))
