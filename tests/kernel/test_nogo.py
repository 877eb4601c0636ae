import itertools
import json
import random

import pytest
from qiskit import QuantumCircuit
from support import cli, edited, implements, random_circuit, rejection, stored

import certkit
from certkit.kernel.logic.demand import Demand
from certkit.kernel.logic.schedule import Enumeration, ScheduleCnf
from certkit.prove import nogo, smtlib
from certkit.solve import sat, smt


def test_two_cells_are_ruled_out_with_the_papers_counts():
    certificate = certkit.prove_nogo(2)
    five, seven = certificate["enumeration"]
    assert certificate.verdict == "proved"
    assert (five["identity_returning"], five["assignments"]) == (13, 6**4)
    assert (seven["identity_returning"], seven["assignments"]) == (28, 3 * 6**3 * 3)
    assert five["coverable"] == [[3, 5, 6], [3, 6], [3, 6, 7]]
    assert seven["coverable"] == sorted([*five["coverable"], [6, 7], [5, 6, 7]])
    cores = [[entry["member"] for entry in case["core"]] for case in certificate["cases"]]
    assert cores == [["x0+x2", "x0+x1+x2", "return"], ["x0+x1", "x0+x2", "x0+x1+x2", "return"]]


def test_the_command_proves_two_cells_and_refutes_three(tmp_path):
    two, three = (cli("prove", "nogo", "--cells", k, cwd=tmp_path) for k in (2, 3))
    assert (two.returncode, three.returncode) == (0, 1)
    assert "phase-gadget family" in two.stdout and "nogo-ccz-2.cert.json" in two.stdout
    assert "a schedule, not an angle witness" in three.stdout
    results = json.loads(cli("check", tmp_path, "--json").stdout)["results"]
    assert [result["verdict"] for result in results] == ["verified"] * 2


@pytest.mark.parametrize(("cells", "verdict"), [(0, "proved"), (1, "proved"), (40, "refuted")])
def test_any_number_of_cells(cells, verdict):
    assert certkit.prove_nogo(cells, start=7).verdict == verdict


def test_cnf_smt_and_enumeration_agree_on_random_demands():
    rng, outcomes = random.Random(3), set()
    skeletons = [s for s in itertools.permutations(range(1, 8), 3) if s[0] ^ s[1] != s[2]]
    for _ in range(60):
        cells, start = rng.randint(0, 3), rng.choice((5, 7))
        demand = Demand(
            (0, 0), rng.choice(skeletons), tuple(sorted(rng.sample(range(1, 8), 4))), True
        )
        expected = Enumeration(cells, start).can_meet(demand, demand.members)
        script = smtlib.schedule_script(cells, start, demand, demand.members)
        assert sat.solve(ScheduleCnf(cells, start, demand)).refuted != expected
        assert (smt.unsat_core(script) is None) == expected
        outcomes.add(expected)
    assert outcomes == {True, False}


def test_solvers_that_disagree_prove_nothing(monkeypatch):
    monkeypatch.setattr(nogo.smt, "unsat_core", lambda script: None)
    with pytest.raises(certkit.CertkitError, match="disagree"):
        certkit.prove_nogo(2)


def first_lemma(change):
    def apply(lines):
        name, *rest = lines[0].split()
        return [" ".join([name, *change(rest)]), *lines[1:]]

    return apply


PROOF, CORE = ("cases", 0, "proof"), ("cases", 0, "core")


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("cells",), 3),
        (("cells",), 1),
        (("starts",), [5]),
        (("starts",), [7, 5]),
        (("target",), "tc"),
        (("target",), "ccx2"),
        (("family",), "rotation"),
        (("verdict",), "refuted"),
        (("statement",), "Three cells are impossible too."),
        (("cases",), lambda cases: cases[:1]),
        (("cases",), lambda cases: [cases[0], cases[0] | {"start": 7}]),
        (("cases", 0, "demand", "syndrome"), [3, 5]),
        (PROOF, lambda lines: lines[1:]),
        (PROOF, lambda lines: lines[:-1]),
        (PROOF, first_lemma(lambda rest: [str(-int(rest[0])), *rest[1:]])),
        (PROOF, first_lemma(lambda rest: [*rest[:-2], "1", "0"])),
        (CORE, lambda core: core[1:]),
        (CORE, lambda core: [*core, core[0]]),
        (CORE, lambda core: [*core, core[0] | {"member": "x0+x1"}]),
        ((*CORE, 0, "member"), "x1+x2"),
        ((*CORE, 0, "model_without"), ["idle"] * 4),
        ((*CORE, 0, "model_without"), lambda model: model[:-1]),
        (("cases", 1, "core", 0, "model_without", 0), "swap"),
        (("enumeration", 0, "identity_returning"), 14),
        (("enumeration", 1, "coverable"), lambda sets: sets[:-1]),
    ],
)
def test_forged_no_go(path, value):
    rejection(edited(stored("nogo-ccz-2"), path, value))


def test_a_consistent_forgery_of_three_cells_fails_on_its_proof():
    forged = stored("nogo-ccz-2") | {"cells": 3, "enumeration": stored("nogo-ccz-3")["enumeration"]}
    for case in forged["cases"]:
        for entry in case["core"]:
            entry["model_without"] += ["idle", "idle"]
    assert "cases[0].proof" in rejection(forged)


@pytest.mark.parametrize(
    ("path", "value"),
    [(("verdict",), "proved"), (("cases", 0, "schedule"), ["idle"] * 6), (("cells",), 2)],
)
def test_forged_counter_model(path, value):
    rejection(edited(stored("nogo-ccz-3"), path, value))


def test_the_rotation_family_rules_out_two_cells_and_gives_a_pattern_for_three():
    assert certkit.prove_nogo(2, family="rotation", start=5).verdict == "proved"
    refuted, toffoli = certkit.prove_nogo(3, family="rotation", target="ccx1"), QuantumCircuit(3)
    toffoli.ccx(0, 2, 1)
    assert refuted.verdict == "refuted" and implements(refuted["pattern"], toffoli)
    for path, value in (
        (("cells",), 2),
        (("target",), "ccz"),
        (("starts",), [7]),
        (("verdict",), "proved"),
    ):
        rejection(edited(json.loads(bytes(refuted)), path, value))


@pytest.mark.parametrize(
    ("path", "value"),
    [(("cells",), 3), (("target",), "tc"), (("proofs",), lambda p: p[::-1]), (("starts",), [5])],
)
def test_forged_rotation_no_go(path, value):
    rejection(edited(stored("nogo-ccz-2-rotation"), path, value))


def test_a_spent_budget_is_unresolved(tmp_path):
    done = cli(
        "prove", "nogo", "--cells", 2, "--family", "rotation", "--budget", 5, "--json", cwd=tmp_path
    )
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (3, "unresolved")
    assert not list(tmp_path.iterdir())


def test_a_target_outside_the_family_is_unresolved():
    with pytest.raises(certkit.Unresolved, match="out of scope"):
        certkit.prove_nogo(2, target=random_circuit(3, 40, 0, "h t cx"))


@pytest.mark.parametrize("options", [{"cells": -1}, {"cells": 10**9}, {"cells": 2, "start": 6}])
def test_bad_options(options):
    with pytest.raises(certkit.InputError):
        certkit.prove_nogo(**options)
