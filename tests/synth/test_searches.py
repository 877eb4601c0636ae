"""The searches behind the efforts: each result is a pattern for its circuit."""

import pytest
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_qft_full
from support import feasible_lengths, implements, random_circuit, seeds, with_rotations

import certkit
from certkit.api.sources import Accuracy
from certkit.kernel.logic.rotation_cnf import Goal
from certkit.synth.pipeline import STAGES, Stage, improving
from certkit.synth.problem import Problem
from certkit.synth.replay import to_pattern
from certkit.synth.routing import route_and_tile
from certkit.synth.search import efforts, exhaustive, portfolio, rollouts, state
from certkit.synth.search.beam import Beam, beam_search
from certkit.synth.search.mirror import Mirror
from certkit.synth.search.rollouts import rolled_out
from certkit.synth.search.state import SearchState
from certkit.synth.search.tunings import COMMUTING, Tuning
from certkit.synth.stages import held_proposal, propose


def problem_of(circuit, start=0, fixed=False):
    rows = range(circuit.num_qubits) if fixed else None
    return Problem(
        circuit.num_qubits,
        Accuracy(32, None).task(circuit).on_alphabet.operations,
        start,
        rows,
        rows,
    )


@pytest.mark.parametrize("seed", range(12))
def test_two_rows_get_their_shortest_length(seed):
    circuit = random_circuit(1 + (seed > 1), 9, seed, "h t s cx")
    problem = problem_of(circuit, seed % 9, seed % 2)
    found = exhaustive.shortest(problem, whole_layers=False)
    goal = Goal.of(problem.qubits, problem.operations)
    assert feasible_lengths(goal, seed % 9, found.columns, not seed % 2) == {found.columns}
    assert implements(to_pattern(found, "quantum").to_json(), circuit)
    assert (seed % 9 + exhaustive.shortest(problem, whole_layers=True).columns) % 4 == 1


@pytest.mark.parametrize("seed", seeds(12, quick=4))
def test_a_solution_from_the_other_end(seed):
    circuit = with_rotations(3 + seed % 3, 14, seed, 32)
    problem = problem_of(circuit, fixed=seed % 2)
    routed = route_and_tile(problem, 0).solution
    forward = beam_search(
        Beam([routed.with_bits([])], [False] * len(problem.rotations), Tuning(), 20), 999
    )
    mirror = Mirror(problem)
    prefix, fired = mirror.ending_of(forward, seed * 2)
    found = mirror.solution(beam_search(Beam([prefix], fired, Tuning(), 20), 999, True))
    pattern = to_pattern(found, "quantum", 32)
    assert implements(pattern.to_json(), circuit) and (pattern.in_place or not seed % 2)


@pytest.mark.parametrize("options", [{}, {"start": 5, "layout": "fixed"}, {"pad": "4L+1"}])
@pytest.mark.sweep
def test_the_best_effort_in_miniature(monkeypatch, options):
    small = efforts.EFFORTS["best"]._replace(trials=6, finalists=1, width=40, conflicts=0, sweeps=2)
    monkeypatch.setitem(efforts.EFFORTS, "best", small)
    monkeypatch.setattr(portfolio, "_SWEPT_COLUMNS", 60)
    circuit, results = random_circuit(5, 60, 1), []
    for threads in "1", "3":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        results.append(certkit.compile(circuit, effort="best", input="quantum", **options))
    assert bytes(results[0]) == bytes(results[1]) and implements(results[0]["pattern"], circuit)


@pytest.mark.parametrize("most_columns", [1, 9, 21, 999])
def test_rollouts_give_up_at_the_length_to_beat(most_columns):
    circuit = with_rotations(5, 60, 1, 32)
    opening = route_and_tile(problem_of(circuit), 0).solution.with_bits([])
    reach = efforts.Reach(rivals=2, horizon=4, stride=1)
    found = rolled_out(opening, [Tuning()], reach, 8, most_columns, False, lambda share: None)
    assert (found is not None) == (most_columns == 999)
    assert not found or implements(to_pattern(found, "quantum", 32).to_json(), circuit)


@pytest.mark.parametrize("options", [{}, {"start": 5, "layout": "fixed", "pad": "4L+1"}])
@pytest.mark.sweep
def test_a_long_chain_gets_rollouts_by_default(monkeypatch, options):
    small = efforts.EFFORTS["default"]._replace(width=40, conflicts=0)
    monkeypatch.setitem(efforts.EFFORTS, "default", small)
    found = []
    monkeypatch.setattr(
        rollouts, "rolled_out", lambda *a, **k: found.append(rolled_out(*a, **k)) or found[-1]
    )
    circuit = random_circuit(4, 2500, 1, "h t cx")
    certificate = certkit.compile(circuit, input="quantum", **options)
    assert len(found) == 1 and implements(certificate["pattern"], circuit)


def test_a_chain_of_words_keeps_all_its_trials(monkeypatch):
    monkeypatch.setattr(state, "for_long_chains", lambda effort: pytest.fail("rollouts"))
    circuit = random_circuit(3, 1, 0, "cx")
    for _ in range(500):
        circuit.h(0)
        circuit.t(0)
    assert certkit.compile(circuit, effort="fast").pattern.columns > 500


@pytest.mark.parametrize("tuning", COMMUTING)
def test_a_cost_for_commuting_rotations_is_tried_and_finishes(monkeypatch, tuning):
    results, execute = [], portfolio._execute

    def watched(run):
        found = execute(run)
        results.extend([found] if found and run.tuning == tuning else [])
        return found

    monkeypatch.setattr(portfolio, "_execute", watched)
    circuit = random_circuit(7, 600, 0, "t cx")
    problem = problem_of(circuit)
    search = SearchState(
        problem, efforts.EFFORTS["default"], solution=route_and_tile(problem, 0).solution
    )
    assert list(improving(search, [Stage(portfolio.first_trial), Stage(portfolio.trials)]))
    assert implements(to_pattern(results[0], "quantum").to_json(), circuit)


def test_a_landmark_changes_no_tableau():
    whole = route_and_tile(problem_of(random_circuit(4, 40, 0)), 0).solution
    marked = whole.with_bits(whole.bits[:20]).marked()
    for bits in whole.bits, whole.bits[:9], 1 - whole.bits:
        for column in 5, 9, 20, 30:
            tableaux = (each.with_bits(bits).tableau_at(column) for each in (marked, whole))
            assert next(tableaux).wires() == next(tableaux).wires()


SMALL_EFFORT = efforts.EFFORTS["best"]._replace(
    trials=3, finalists=1, restarts=2, width=40, conflicts=5000, sweeps=1, near_enough=0.02,
    reach=efforts.Reach(rivals=2, horizon=4, stride=2),
)  # fmt: skip


@pytest.mark.parametrize("stage", STAGES, ids=lambda stage: stage.run.__name__)
def test_each_stage_runs_alone(monkeypatch, stage):
    monkeypatch.setattr(portfolio, "_SWEPT_COLUMNS", 40)
    name = stage.run.__name__
    rows = {"exhaustion": 2, "floor_by_planes": 3}.get(name, 4)
    circuit = random_circuit(rows, 30, 1, "h t cx")
    if name == "parity_networks":
        circuit = synth_qft_full(7, approximation_degree=3)
    if name == "systolic_multiplier":
        circuit = QuantumCircuit(9)
        for pair in range(9):
            circuit.ccx(pair // 3, 3 + pair % 3, 6 + (pair // 3 + pair) % 3)
    problem = problem_of(circuit)
    routed = route_and_tile(problem, 0).solution
    slack = routed.with_zeros(16)  # the same unitary, with room for any stage to gain
    search = SearchState(problem, SMALL_EFFORT, solution=slack, original=routed, held=routed)
    if name == "finalists":
        search.ranking.append((slack.columns, 0, portfolio._trial(search, 0)))
    if name in ("parity_networks", "systolic_multiplier"):
        search.solution = slack.with_zeros(400)
    if name == "giving_way":
        search.rival_columns = routed.columns // 2
    lengths = [search.best.columns, *(found.columns for found in improving(search, [stage]))]
    assert lengths == sorted(set(lengths), reverse=True) and search.best.columns == lengths[-1]
    other_effects = {"floor_by_planes": search.floor > 1, "giving_way": search.is_done}
    assert other_effects.get(name, len(lengths) > 1)
    assert implements(to_pattern(search.best, "quantum", 32).to_json(), circuit)
    assert search.effort is SMALL_EFFORT


@pytest.mark.parametrize("idle_columns", [8, 800])
def test_a_proposal_is_held_unless_it_is_far_ahead(idle_columns):
    problem = problem_of(random_circuit(4, 40, 0))
    routed, effort = (
        route_and_tile(problem, 0).solution,
        SMALL_EFFORT._replace(restarts=0, sweeps=0),
    )
    search = SearchState(problem, effort, solution=routed.with_zeros(idle_columns))
    early = list(improving(search, [Stage(lambda search: propose(search, routed))]))
    late = list(improving(search, [Stage(held_proposal)]))
    assert (len(early), len(late)) == ((1, 0) if idle_columns == 800 else (0, 1))
    assert search.allowance.finalists == (0 if early else effort.finalists)


def test_a_held_proposal_is_swept_where_there_are_no_restarts(monkeypatch):
    monkeypatch.setattr(portfolio, "_SWEPT_COLUMNS", 40)
    problem = problem_of(random_circuit(4, 30, 1, "h t cx"))
    held = route_and_tile(problem, 0).solution
    effort = SMALL_EFFORT._replace(restarts=0)
    search = SearchState(problem, effort, solution=held.with_zeros(8), held=held)
    (stage,) = (each for each in STAGES if each.run.__name__ == "held_proposal")
    assert [found.columns for found in improving(search, [stage])][-1] < held.columns
