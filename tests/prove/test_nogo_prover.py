import itertools
import json
import random

import pytest
from support import cli, random_circuit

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
    assert "it is not yet a pattern" in three.stdout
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
