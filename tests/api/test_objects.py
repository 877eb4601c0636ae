"""Wherever a certificate is wanted, an object, a path or a list of them will do."""

import inspect
import json
import zipfile

import nbclient
import nbformat
import pytest
from qiskit import QuantumCircuit
from support import EXAMPLES, PROOFS, edited

import certkit

PATH = PROOFS / "patterns/grover2.cert.json"
USES = {
    "load": lambda given: certkit.load(given),
    "compile": lambda given: certkit.compile(given),
    "run": lambda given: certkit.run(given, seed=1),
    "run_state": lambda given: certkit.run_state(given, seed=1),
    "to_qasm3": lambda given: certkit.to_qasm3(given),
    "to_graphix": lambda given: certkit.to_graphix(given),
    "plan_noise": lambda given: certkit.plan_noise(given, 1e-4, soundness=0.01),
    "estimate": lambda given: certkit.estimate(given, "ZZ", shots=50, seed=1),
}


@pytest.fixture(scope="module")
def certificate():
    return certkit.load(PATH)


def plain(result):
    if isinstance(result, certkit.Certificate):
        return result.claim
    return repr(list(result)) if hasattr(result, "input_nodes") else repr(result)


@pytest.mark.parametrize("name", USES)
def test_one_or_a_list(certificate, name):
    one, several = USES[name](certificate), USES[name]([PATH, str(PATH), certificate])
    assert list(map(plain, several)) == [plain(one)] * 3


@pytest.mark.parametrize("name", [*USES, "check"])
@pytest.mark.parametrize("given", [3, None, object(), [3], {"kind": {1}}])
def test_anything_else_is_named(name, given):
    with pytest.raises(certkit.CertkitError):
        USES.get(name, certkit.check)(given)


def test_check(certificate):
    results = certkit.check([certificate, [PATH]], dict(certificate), require="pattern columns=6")
    assert results and [result.claim for result in results] == [certificate.claim] * 3
    assert certkit.check(certificate, circuit=EXAMPLES / "grover2.qasm")
    assert not certkit.check(certificate, circuit=EXAMPLES / "bell.qasm")
    assert not certkit.check([])
    with pytest.raises(certkit.InputError, match="not a QuantumCircuit"):
        certkit.check(QuantumCircuit(1))


def test_a_changed_copy_is_rejected_and_leaves_the_original_alone():
    certificate = certkit.load(PATH)
    assert dict(certificate) == json.loads(PATH.read_text())
    forged = edited(dict(certificate), ("pattern", "angles", 0, 0), lambda k: k ^ 1)
    assert not certkit.check(forged)
    dict(certificate)["pattern"]["angles"][0][0] ^= 1
    assert certkit.check(certificate) and certkit.run(certificate).majority == "11"


def test_export(certificate, tmp_path):
    (path,) = certkit.export([certificate, PATH, certkit.prove_closure()], tmp_path / "a.zip")
    names = [name for name in zipfile.ZipFile(path).namelist() if name.endswith(".cert.json")]
    assert len(names) == 3 and "closure.cert.json" in names and certkit.check(path)


def test_a_server_by_name_and_a_transcript_by_path(certificate, tmp_path):
    options = {"verify": True, "shots": 50, "seed": 1}
    named = certkit.run(PATH, server="depolarise:0.1", transcript=tmp_path / "t.json", **options)
    assert named.traps == certkit.run(PATH, server=certkit.Depolarising(0.1), **options).traps
    assert json.loads((tmp_path / "t.json").read_text()) == named.transcript and named.aborted
    for bad in {"server": "nobody"}, {"server": 3}, {"transcript": PATH}:
        with pytest.raises(certkit.InputError):
            certkit.run(PATH, **bad)


@pytest.mark.sweep
def test_the_notebook_runs_and_shows_its_results(tmp_path):
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert any("<svg" in each.get("image/svg+xml", "") for each in shown)
    honest, cheating = (each["text/html"] for each in shown if "text/html" in each)
    assert "<code>11</code>" in honest and "accepted" in honest
    assert "aborted" in cheating and "<table" not in cheating


def test_run_takes_what_the_command_takes():
    from certkit.cli.run import run

    options = set(inspect.signature(run).parameters) - {"as_json", "map_file"}
    assert options <= set(inspect.signature(certkit.run).parameters)
    program, given = PROOFS / "patterns/grover2.cert.json", {"tests": 150, "error": "1/10"}
    result = certkit.run(program, confidence=0.9, tolerance=0.01, **given)
    assert (result.traps.tests, result.traps.tolerance, float(result.rules.error)) == (
        150,
        0.01,
        0.1,
    )
    assert result.intervals() == result.intervals(0.9) != result.intervals(0.99)
    for verify, cause in (False, "need --verify"), (certkit.Verification(tests=9), "not both"):
        with pytest.raises(certkit.InputError, match=cause):
            certkit.run(program, verify=verify, **given)
