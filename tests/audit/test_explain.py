"""A lower bound's limits and evidence are told from its own layout and its own fields."""

import pytest
from support import PROOFS, document, random_table

import certkit
from certkit.audit.explain import explain
from certkit.audit.report.page import report
from certkit.kernel.store.document import WIDTH_METHODS
from certkit.prove.compiled import _FLOORS

STAR = "qreg q[4]; h q[0]; cx q[0],q[1]; cx q[0],q[2]; cx q[0],q[3];"


def bounded(source, **options):
    return certkit.compile(source, optimal=True, effort="fast", budget=1, **options)


@pytest.fixture
def star(tmp_path):
    (path := tmp_path / "star.qasm").write_text(STAR)
    return path


def test_a_free_layout_is_not_said_to_be_left_out(star):
    made = bounded(star)
    told, page = explain(made), report({"star.cert.json": made}, "0", bundled=False)
    assert told.family.startswith("All patterns on 4 rows")
    assert "more rows" in told.not_claimed and "one state" in told.not_claimed
    assert "light cone of output qubit 0" in told.evidence and "7 columns" in told.evidence
    assert "LRAT" not in told.evidence and "block" not in told.evidence
    assert "change rows" not in page and "must reach every input" in page


@pytest.mark.sweep
def test_a_fixed_layout_and_a_given_one_are_named(star):
    assert "qubits that change rows" in explain(bounded(star, layout="fixed")).not_claimed
    nogo = certkit.load(PROOFS / "nogo-ccz-2-all.cert.json")
    assert "qubits that change rows" in explain(nogo).not_claimed
    given = bounded(random_table(4, 3, seed=1), layout="fixed")
    assert given.terms["layout"] == "given"
    assert "other rows than the given ones" in explain(given).not_claimed


def test_an_inputs_cone_is_told_as_one(star):
    cone = {"side": "input", "qubit": 0, "columns": 3}
    bound = {"family": "rotation", "columns": 3, "cone": cone, "refutations": []}
    real = document(bounded(star, input="quantum")) | {"format": 4, "lower_bound": bound}
    assert "light cone of input qubit 0" in explain(certkit.Certificate(real)).evidence


@pytest.mark.parametrize(
    ("name", "told", "absent"),
    [
        ("ccz", "five-block test shows that all patterns need at least 24", "LRAT"),
        ("bell", "LRAT proof refutes each of 1 to 4 columns", "five-block"),
        ("grover3", "rotation family needs at least 53", "LRAT"),
    ],
)
def test_only_stored_evidence_is_told(name, told, absent):
    explanation = explain(certkit.load(PROOFS / f"patterns/{name}.cert.json"))
    assert told in explanation.evidence and absent not in explanation.evidence
    assert explanation.family.startswith("All patterns") == (name == "ccz")


def test_every_floor_has_its_words():
    assert set(_FLOORS) == {"planes", "chains", "deadlines", *WIDTH_METHODS}
