"""Optimality rests on the rotation-family formula being neither too tight nor too loose."""

import json

import numpy as np
import pytest
from support import (
    EXAMPLES,
    cli,
    document,
    feasible_lengths,
    implements,
    random_circuit,
    random_table,
    rejection,
    seeds,
)

import certkit
from certkit.circuit.formats.pattern_json import read_table
from certkit.circuit.reader import read_source
from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
from certkit.solve import sat
from certkit.synth import compiler
from certkit.synth.routing import route_and_tile


@pytest.mark.parametrize("seed", seeds(36, quick=12))
def test_the_formula_is_satisfiable_exactly_when_search_finds_a_pattern(seed):
    qubits, free, start = 1 + seed % 3, seed % 2 == 1, seed % 8
    most = (9, 13, 6)[qubits - 1]
    circuit = random_circuit(qubits, (14, 9, 3)[qubits - 1], seed, "h t t s cx")
    goal, layout = Goal.of(qubits, read_source(circuit).operations), None if free else range(qubits)
    found = {
        columns
        for columns in range(1, most + 1)
        if sat.solve(RotationCnf(goal, start, [columns], layout, layout)).model is not None
    }
    assert found == feasible_lengths(goal, start, most, free)
    assert sat.solve(RotationCnf(goal, start, range(1, most + 1), layout, layout)).refuted != bool(
        found
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_formula_admits_every_pattern_with_no_rotation_to_merge(seed):
    rows, columns = 1 + seed % 4, 6 + seed % 7
    given = random_table(rows, columns, seed, start=seed % 9)
    odd = np.random.default_rng(seed).random((rows, columns - 1)) < 0.2
    given["angles"] = (np.array(given["angles"]) & 6 | odd).tolist()
    source, pattern = read_source(given), read_table(given)
    goal = Goal.of(rows, source.operations)
    while len(goal.rotations) < odd.sum():  # two rotations merge, so drop one
        row, column = np.argwhere(odd)[0]
        odd[row, column] = False
        given["angles"][row][column] &= 6
        goal = Goal.of(rows, read_source(given).operations)
    for layouts in ((pattern.layout_input, pattern.layout_output), (None, None)):
        assert sat.solve(RotationCnf(goal, pattern.start, [columns], *layouts)).model is not None


def test_a_toffoli_is_proved_optimal(tmp_path):
    options = "--input", "quantum", "--layout", "fixed", "--optimal", "--json"
    done = cli("compile", EXAMPLES / "toffoli1.qasm", *options, cwd=tmp_path)
    fields = json.loads(done.stdout)
    assert (done.returncode, fields["columns"], fields["optimal"]) == (0, 23, True)
    assert "rotation family" in fields["statement"] and fields["lower_bound_all"] == 23


@pytest.mark.parametrize("seed", range(8))
def test_the_proof_itself_finds_the_optimum_from_a_poor_start(monkeypatch, seed):
    circuit, layout = random_circuit(2, 12, seed), ("free", "fixed")[seed % 2]
    searched = certkit.compile(circuit, layout=layout, optimal=True)
    monkeypatch.setattr(
        compiler, "improving", lambda state: [route_and_tile(state.problem, 0).solution]
    )
    proved = certkit.compile(circuit, layout=layout, optimal=True)
    assert proved.claim == searched.claim and "optimal=true" in proved.claim
    assert implements(proved["pattern"], circuit)


def test_a_spent_budget_keeps_the_pattern_and_the_lengths_refuted(tmp_path):
    done = cli(
        "compile", EXAMPLES / "ccz.qasm", "--optimal", "--budget", 2000, "--json", cwd=tmp_path
    )
    fields = json.loads(done.stdout)
    assert (
        done.returncode == 3
        and not fields["optimal"]
        and 1 < fields["lower_bound"] < fields["columns"]
    )
    assert f"between {fields['lower_bound']} and {fields['columns']} columns" in fields["statement"]
    assert certkit.check(tmp_path)[0].verified


def test_a_padded_pattern_cannot_pass_for_optimal():
    real = document(certkit.compile(EXAMPLES / "bell.qasm", input="quantum", optimal=True, pad=6))
    proofs = real["lower_bound"]["refutations"]
    extra = [proofs[-1]] * (5 - len(proofs))
    real["lower_bound"] |= {"columns": 6, "refutations": proofs + extra}
    assert "refutations[" in rejection(real)
