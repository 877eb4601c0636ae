"""The check command, and the certificate file as it reaches the kernel."""

import json
import shutil
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import EXAMPLES, HEADER, PROOFS, ROOT, cli, edited, packed, rejection, stored

import certkit
from certkit.kernel import limits

NOGO = PROOFS / "nogo-ccz-2.cert.json"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (NOGO.read_bytes()[:900], "invalid or truncated JSON"),
        (b"[]", "expected an object"),
        (b'{"format": "1"}', "format: expected an integer"),
        (b'{"format": true}', "format: expected an integer"),
        (b'{"format": 1.0}', "no floating point"),
        (b'{"format": NaN}', "no floating point"),
        (b'{"format": 5}', "newer"),
        (b'{"format": 1}', "'kind' is missing"),
        (b'{"format": 1, "kind": ["nogo"]}', "kind: expected one of"),
        (b'{"format": 1, "format": 1}', "appears twice"),
        (b'{"format": ' + b"9" * 9000 + b"}", "too many digits"),
        (b"[" * 200_000, "nested too deeply"),
        (b'{"\xff": 1}', "not Unicode"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_and_the_rest_are_still_checked(write, content, cause):
    bad, good = certkit.check(write("bad.cert.json", content), NOGO)
    assert not bad.verified and cause in bad.text and good.verified


def test_an_oversized_file(tmp_path):
    with open(tmp_path / "big.cert.json", "wb") as file:
        file.truncate(limits.CERTIFICATE_BYTES + 1)
    assert "larger than the limit" in certkit.check(tmp_path)[0].text


def test_packed_proofs_are_bounded():
    real, path = stored("nogo-ccz-2"), ("cases", 0, "proof")
    text = "".join(line + "\n" for line in real["cases"][0]["proof"]).encode()
    certkit.Certificate(edited(real, path, packed(text)))
    for proof, cause in (
        (packed(text, limits.PROOF_BYTES + 1), "expected an integer"),
        (packed(text, 10), "longer than its stated size"),
        (packed(text, len(text) + 1), "stated size"),
        (packed(b"1" * 20_000_000), "line is past the limit"),
        (packed(text) | {"zlib": "!!"}, "not base64"),
        (packed(text) | {"zlib": packed(text)["zlib"][:-8]}, "truncated"),
    ):
        assert cause in rejection(edited(real, path, proof))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_resaved_certificate_still_verifies(write, encoding):
    text = json.dumps(stored("nogo-ccz-2"), indent=4, sort_keys=True).replace("\n", "\r\n")
    assert certkit.load(write("a.cert.json", text.encode(encoding))).verdict == "proved"


def paths_in(value, path=()):
    children = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from paths_in(child, (*path, key))


SMALL = [
    "nogo-ccz-3",
    "floor-tc",
    "ledger-3",
    "closure",
    "hcount-h",
    "witness-ccz",
    "patterns/bell",
]
JUNK = st.sampled_from(
    [None, True, -1, 0, 3, 10**30, "", "x", "\ud800", [], [[]], [0], {}, {"a": 1}]
)


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(SMALL), st.integers(0, 10**6), JUNK)
@pytest.mark.sweep
def test_junk_in_any_field_never_crashes_the_kernel(name, position, junk):
    original = stored(name)
    paths = list(paths_in(original))
    path = paths[position % len(paths)]
    try:
        accepted = certkit.Certificate(json.dumps(edited(original, path, junk)).encode())
    except certkit.Rejected:
        return
    assert accepted.claim == certkit.Certificate(original).claim


def test_exit_codes_and_junit(tmp_path, write):
    assert cli("check", tmp_path).returncode == 2
    assert cli("check", tmp_path / "absent.cert.json", NOGO).returncode == 2
    bad = write("deep/<b>\x1b[2J.cert.json", "{}")
    done = cli("check", NOGO, bad.parent, "--junit", tmp_path / "report.xml")
    assert done.returncode == 1 and "\x1b" not in done.stdout
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["verified", "rejected"]
    suite = ElementTree.parse(tmp_path / "report.xml").getroot()
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")


@pytest.mark.parametrize(
    ("claim", "met"),
    [
        ("nogo target=ccz cells=2 starts=5,7 family=gadget", True),
        ("nogo cells>=2 starts=7", True),
        ("nogo cells=3", False),
        ("nogo family=rotation", False),
        ("nogo-refuted cells=3", True),
        ("pattern columns<=5 optimal=true", True),
        ("pattern columns<=4", False),
        ("ledger", False),
    ],
)
def test_require(claim, met):
    files = NOGO, PROOFS / "nogo-ccz-3.cert.json", PROOFS / "patterns/bell.cert.json"
    assert all(result.verified for result in certkit.check(*files, require=claim)) == met


def test_weakening_or_deleting_a_certificate_fails_the_build(tmp_path, write):
    folder = tmp_path / "proofs"
    certkit.prove_closure().save(folder / "closure.cert.json")
    shutil.copy(NOGO, folder)
    required = "@" + str(
        write("claims.txt", "# pinned\n" + cli("check", folder, "--claims").stdout)
    )
    assert cli("check", folder, "--require", required).returncode == 0
    certkit.prove_nogo(2, start=5).save(folder / NOGO.name)
    assert cli("check", folder, "--require", required).returncode == 1
    (folder / NOGO.name).unlink()
    assert cli("check", folder, "--require", required).returncode == 1
    assert cli("check", folder, "--require", "nogo cells").returncode == 2


@pytest.mark.parametrize(
    ("body", "same"),
    [
        ("h q[0]; cx q[0],q[1]; measure q -> c;", True),
        ("h q[0]; h q[1]; cz q[1],q[0]; h q[1]; measure q -> c;", True),
        ("h q[0]; cx q[0],q[1]; z q[0]; measure q -> c;", False),
        ("h q[1]; cx q[1],q[0]; measure q -> c;", False),
        ("h q[0]; cx q[0],q[1]; rz(0.001) q[0]; measure q -> c;", False),
        ("h q[0]; cx q[0],q[1]; measure q[0] -> c[1]; measure q[1] -> c[0];", False),
        ("qreg idle[1]; h q[0]; cx q[0],q[1]; measure q -> c;", False),
    ],
)
def test_different_circuits_are_never_called_equivalent(write, body, same):
    circuit = write("other.qasm", HEADER + "qreg q[2]; creg c[2];" + body)
    assert certkit.check(PROOFS / "patterns/bell.cert.json", circuit=circuit)[0].verified == same


def test_circuit_on_other_kinds():
    results = certkit.check(NOGO, PROOFS / "closure.cert.json", circuit=EXAMPLES / "ccz.qasm")
    assert [result.verified for result in results] == [True, False]


def test_format_1_still_opens():
    results = certkit.check(ROOT / "tests/released/format1.zip")
    assert len(results) == 19 and results and "superseded" in results[-1].text


def test_format_2_still_opens():
    lines = (ROOT / "tests/released/format2-claims.txt").read_text().splitlines()
    results = certkit.check(ROOT / "tests/released/format2.zip", require=lines)
    assert results and [result.claim for result in results[:-1]] == lines
