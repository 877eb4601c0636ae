"""Each claim has a record, and the records load no solver."""

import subprocess
import sys

import pytest
from support import PROOFS

import certkit
from certkit.kernel.store.vocabulary import CLAIM_NAMES
from certkit.prove import closure
from certkit.prove.records import all_records, record_of


def test_every_claim_has_a_record_and_none_has_two():
    keys = [(record.name, record.family) for record in all_records()]
    assert {name for name, _ in keys} == set(CLAIM_NAMES)
    assert len(keys) == len(set(keys))


def test_a_claim_without_a_record_raises(monkeypatch):
    monkeypatch.setattr(closure, "RECORDS", ())
    with pytest.raises(LookupError, match="no record of the claim 'closure'"):
        record_of(certkit.load(PROOFS / "closure.cert.json"))


def test_the_records_list_the_stored_proofs():
    groups = [record.stored for record in all_records() if record.stored]
    listed = sorted(f"{stem}.cert.json" for group in groups for stem in group.arguments)
    assert listed == sorted(path.name for path in PROOFS.glob("*.cert.json"))
    assert {group.function for group in groups} <= set(certkit.__all__)


def test_the_records_load_nothing_heavy():
    script = "import sys, certkit.prove.records as r; r.all_records(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"pysat", "z3", "numba", "numpy", "scipy", "sympy", "qiskit"} & set(loaded)
