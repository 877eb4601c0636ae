"""The check of a fitted pattern rejects each forgery, and its bound is never too low."""

import json
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from qiskit.quantum_info import Operator
from support import ROOT, edited, rejection, seeds, with_rotations

import certkit
from certkit.circuit.reader import read_source
from certkit.kernel import limits
from certkit.kernel.quantum.distance import distance

BUNDLE = ROOT / "tests/released/format4-fit.zip"


def released(name):
    with zipfile.ZipFile(BUNDLE) as bundle:
        (member,) = (each for each in bundle.namelist() if each.endswith(f"{name}.cert.json"))
        return json.loads(bundle.read(member))


def with_its_plan(forged):
    """So that it is the distance that rejects a forgery, and not a stale plan."""
    pattern = forged["pattern"]
    plan = {"frame": pattern["frame"], "decoder": pattern["layout"]["output"]}
    return forged | {"plan": forged["plan"] | plan}


def test_the_released_bundle_with_fits_still_opens():
    claims = (ROOT / "tests/released/format4-fit-claims.txt").read_text().splitlines()
    assert len(claims) == 3 and certkit.check(BUNDLE, require=claims)


@pytest.mark.parametrize("name", ["unitary", "state"])
@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("pattern", "angles", 1, 3), lambda k: k ^ 1 << 10),
        (("pattern", "frame", "x", 0), 1),
        (("pattern", "frame", "z", 2), 1),
        (("pattern", "layout", "output"), [1, 0, 2]),
        (("pattern", "start"), 4),
        (("pattern", "alphabet"), lambda n: 2 * n),
        (("approximation", "epsilon"), "1e-7"),
        (("circuit", "gates"), lambda gates: [*gates, "t 0"]),
    ],
)
def test_a_forged_fit_is_too_far_from_its_circuit(name, path, value):
    assert "above epsilon" in rejection(with_its_plan(edited(released(name), path, value)))


def test_a_unitarys_input_rows_and_mode_count():
    for path, value in (("layout", "input"), [1, 0, 2]), (("input",), "zero"):
        assert "above epsilon" in rejection(edited(released("unitary"), ("pattern", *path), value))


def test_a_state_does_not_pass_for_a_unitary():
    state = released("state")
    assert "above epsilon" in rejection(edited(state, ("approximation", "fit"), "unitary"))
    assert "needs zero input" in rejection(edited(state, ("pattern", "input"), "quantum"))
    assert rejection(edited(state, ("approximation",), {"epsilon": "0.0001", "words": {}}))
    assert rejection({key: value for key, value in state.items() if key != "approximation"})


@pytest.mark.parametrize("name", ["unitary", "state"])
@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("lower_bound",), {"family": "rotation", "columns": 1, "refutations": []}, "no rotation"),
        (("format",), 3, "does not have all its fields"),
        (("approximation", "words"), {}, "words"),
        (("approximation", "fit"), "nothing", "fit"),
        (("idle_rows",), 1, "rows are not"),
        (("options", "fit"), False, "fit"),
    ],
)
def test_a_fit_carries_nothing_else(name, path, value, message):
    assert message in rejection(edited(released(name), path, value))


def test_a_fit_replaces_no_original():
    fitted = released("unitary")
    original = {"name": "a", "pattern": fitted["pattern"]}
    assert "no original" in rejection(fitted | {"original": original})


@pytest.mark.parametrize(
    ("limit", "value"), [("FIT_WORK", 100), ("FIT_VERTICES", 10), ("FIT_ROWS", {"unitary": 2})]
)
def test_the_limits_hold(limit, value, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    assert "past the limit" in rejection(released("unitary"))


@pytest.mark.parametrize("seed", seeds(30, 6))
def test_the_bound_is_the_frobenius_distance_from_above(seed):
    qubits = 3 + seed % 2
    first, second = with_rotations(qubits, 12, seed), with_rotations(qubits, 12, seed)
    second.rx(10.0 ** -(seed % 6), seed % qubits)
    old, new = (read_source(each, alphabet=None).circuit.gates for each in (first, second))
    for inputs in 1, 1 << qubits:
        a, b = (Operator(each).data[:, :inputs] for each in (first, second))
        true = np.linalg.norm(a * np.exp(1j * np.angle(np.vdot(a, b))) - b)
        bound = distance(old, new, size=1 << qubits, inputs=inputs, alphabet=8)
        assert isinstance(bound, Fraction) and float(bound) == pytest.approx(true, abs=1e-12)
