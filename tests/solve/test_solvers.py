import random
from concurrent.futures import ThreadPoolExecutor

import pytest
import z3
from pysat.solvers import Cadical195
from support import formula, pigeons, random_formula

import certkit
from certkit.solve import cadical, sat, smt, trim


@pytest.mark.parametrize("budget", [None, 500, 1500])
def test_a_solve_gives_the_same_answer_from_a_thread(budget):
    with ThreadPoolExecutor(1) as pool:
        for cnf in (pigeons(3), pigeons(7)):
            threaded = pool.submit(sat.solve, cnf, budget=budget, log_proof=True).result()
            assert threaded == sat.solve(cnf, budget=budget, log_proof=True)


def test_the_parts_of_pysat_that_are_not_documented():
    with Cadical195(with_proof=True) as solver:
        assert solver.prfp and solver.prfile.seekable() and callable(cadical.pysolvers.flushpr)
    assert issubclass(cadical.pysolvers.error, Exception)


def test_z3_giving_up_is_unresolved(monkeypatch):
    with pytest.raises(certkit.Unresolved, match="Z3 gave up"):
        smt.unsat_core("(declare-const a Bool) (assert a) (check-sat-using skip)")
    answers = iter(["unknown", '(:reason-unknown "interrupted from keyboard")'])
    monkeypatch.setattr(z3, "Z3_eval_smtlib2_string", lambda *_: next(answers))
    with pytest.raises(KeyboardInterrupt):
        smt.unsat_core("")


def test_a_spent_budget_is_not_a_refutation():
    answer = sat.solve(random_formula(random.Random(5), 170, 800, sizes=(3,)), budget=10)
    assert answer.model is None and not answer.refuted


def test_the_trimmer_gives_the_same_proof_compiled_or_not():
    cnf = random_formula(random.Random(2), 60, 330, sizes=(3,))
    drat = sat.solve(cnf, log_proof=True).drat
    plain, compiled = (
        function(*trim._read(cnf, drat, ()), len(cnf.clauses), cnf.variables)
        for function in (trim._trim, trim._compiled())
    )
    assert len(plain) and plain.tolist() == compiled.tolist()


def test_the_trimmer_refuses_an_unjustified_step():
    with pytest.raises(certkit.Unresolved):
        trim.drat_to_lrat(formula(2, [(1, 2), (1, -2), (-1, 2)]), b"a\x03\x00")
