"""A reading error counts where a pattern implements a circuit. No bound is said to cover it."""

import json
import zipfile
from dataclasses import replace
from fractions import Fraction

import pytest
from support import PROOFS, ROOT, edited

import certkit
from certkit.audit.explain import explain
from certkit.audit.report.results import result_of
from certkit.kernel.errors import Rejected
from certkit.kernel.quantum.angles import Rounding
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.bundle import derive_files

RELEASED = ROOT / "tests/released"
BOUNDS = [
    *("nogo-ccz-2", "nogo-ccz-2-all", "nogo-ccz-2-rotation", "nogo-ccz-3"),
    *("floor-ccz", "cells-ccz", "cells-ccz-all", "hcount-h", "l2-cx"),
]


def misread(name, error="0.8", more_gates=()):
    """A stored certificate, whose circuit now states a reading error."""
    real = json.loads((PROOFS / f"{name}.cert.json").read_text())
    field = "circuit" if "circuit" in real else "target"
    circuit = real[field]
    if isinstance(circuit, str):
        circuit = Target.named(circuit).circuit.to_json()
    circuit |= {"gates": [*circuit["gates"], *more_gates], "reading_error": error}
    return certkit.Certificate(real | {"format": 3, field: circuit})


def pattern_found(family):
    witness = misread("witness-ccz")
    fields = {"kind": "nogo", "family": family, "cells": 3, "starts": [5], "verdict": "refuted"}
    return certkit.Certificate(json.loads(bytes(witness)) | fields)


@pytest.mark.parametrize("name", BOUNDS)
def test_a_bound_is_for_the_stored_gates_exactly(name):
    made = misread(name)
    assert (made.terms["epsilon"], made.terms["reading_error"]) == ("0", "8e-1")
    assert "rounding" not in made.terms
    assert made.statement.startswith(f"{made.meaning.headline()}, for the stored gates exactly")
    assert "up to 8e-1 away" in made.statement
    assert "counting" not in made.statement and "rounded" not in made.statement
    assert "stored gates exactly" in result_of(made).target


def test_a_pattern_counts_the_error():
    found = (
        misread("witness-ccz"),
        misread("patterns/ccz"),
        *map(pattern_found, ["all", "rotation"]),
    )
    for made in found:
        assert made.terms["epsilon"] == made.terms["reading_error"] == "8e-1"
        assert "within 8e-1 in operator norm, counting an error of 8e-1" in made.statement


def test_a_patterns_bounds_do_not():
    made = misread("patterns/ccz")
    _, in_family, for_all = made.statement.split(". ")
    assert "stored gates exactly" in in_family and "stored gates exactly" in for_all
    assert "stored gates exactly" in explain(made).not_claimed
    assert "stored gates exactly" in result_of(made).length


def test_a_bound_still_counts_its_rounding():
    made = misread("l2-cx", more_gates=["rz(0.0000000008) 0"] * 5)
    assert made.terms["epsilon"] == made.terms["rounding"] == "2e-9"
    assert "total error at most 2e-9)" in made.statement and "once rounded" in made.statement


def test_a_given_files_error_is_not_covered_either():
    claim = certkit.load(PROOFS / "l2-cx.cert.json").meaning
    error = Rounding(angles=0, error=Fraction(1, 2), reading=Fraction(1, 2))
    claim = replace(claim, subject=replace(claim.subject, file_rounding=error))
    assert claim.line().endswith(" epsilon=0 reading_error=5e-1")
    assert "for the stored gates exactly" in claim.sentence()


def test_a_negligible_error_has_no_term_but_is_told():
    made = misread("l2-cx", error="1e-9")
    assert made.claim.endswith(" epsilon=0 rounding=1e-9")
    assert "for the stored gates exactly" in made.statement
    assert misread("l2-cx", error="1.01e-9").claim.endswith(" epsilon=0 reading_error=1.01e-9")


def test_a_bound_within_the_error_cannot_be_required(tmp_path):
    misread("nogo-ccz-2-all").save(path := tmp_path / "a.cert.json")
    assert certkit.check(path, require=["nogo epsilon=0 reading_error<=0.8"])
    assert not certkit.check(path, require=["nogo epsilon>=0.8"])


def manifest_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))


@pytest.mark.parametrize(
    ("error", "coq", "version"), [("0.8", False, 4), ("0.8", True, 4), ("1e-12", False, 3)]
)
def test_only_the_new_term_makes_a_bundle_newer(tmp_path, error, coq, version):
    misread("witness-ccz", error).save(path := tmp_path / "a.cert.json")
    (bundle,) = certkit.export(path, tmp_path / "a.zip", coq=coq)
    assert manifest_of(bundle)["format"] == version and certkit.check(bundle)


def test_a_bundle_of_format_3_verifies_with_its_former_lines():
    bundle = RELEASED / "format3-reading.zip"
    former = [entry["claim"] for entry in manifest_of(bundle)["certificates"]]
    assert all(" epsilon=8" in line and "reading_error" not in line for line in former)
    assert certkit.check(bundle, require=["nogo epsilon=0 reading_error=8e-1"])


def test_a_manifest_has_the_lines_of_its_own_format():
    def line(certificate, version):
        _, entry = derive_files("a.cert.json", bytes(certificate), lambda *_: None, version)
        return entry["claim"]

    made = misread("l2-cx")
    assert line(made, version=3).endswith(" epsilon=8e-1 rounding=8e-1")
    assert line(made, version=4).endswith(" epsilon=0 reading_error=8e-1")
    newer = certkit.Certificate(edited(json.loads(bytes(made)), ("format",), 4))
    with pytest.raises(Rejected, match="newer than its bundle"):
        line(newer, version=3)


def test_format_4_is_released():
    claims = (RELEASED / "format4-claims.txt").read_text().splitlines()
    assert manifest_of(RELEASED / "format4.zip")["format"] == 4
    assert any("at_least_all=27" in line for line in claims)
    assert certkit.check(RELEASED / "format4.zip", require=claims)
