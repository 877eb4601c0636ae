"""No window of K cells realises a target, in the phase-gadget or the rotation family."""

import logging
from collections.abc import Sequence

from certkit.kernel import limits
from certkit.kernel.errors import CertkitError, InputError, Unresolved
from certkit.kernel.logic.demand import Demand, distinct_demands
from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
from certkit.kernel.logic.schedule import Enumeration, ScheduleCnf
from certkit.kernel.quantum.geometry import window_columns
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.solve import sat, smt
from certkit.solve.steering import read_steering
from certkit.solve.trim import drat_to_lrat

from . import certify, clean_starts
from .smtlib import schedule_script
from .witness import signed_pattern

_log = logging.getLogger("certkit")


def demands_of(target: Target) -> list[Demand]:
    demands = distinct_demands(target.circuit.operations())
    if not demands:
        raise Unresolved(
            f"{target} is out of scope: the phase-gadget family holds only circuits of CNOT and T, "
            "with or without an H at each row's ends. Try `certkit compile --optimal`, which gives "
            "bounds for any circuit"
        )
    return demands


def _schedule(cnf: ScheduleCnf, members: Sequence[str]) -> list[str] | None:
    model = sat.solve(cnf, unused=cnf.outside(members)).model
    if model is None:
        return None
    return [action for choice in cnf.choices for action in choice if choice[action] in model]


def _require_agreement(script: str, satisfiable: bool) -> None:
    if (smt.unsat_core(script) is None) != satisfiable:
        raise CertkitError(
            "CaDiCaL and Z3 disagree; this is a bug in certkit, and nothing is proved"
        )


def _case(cells: int, start: int, demand: Demand) -> Json:
    cnf = ScheduleCnf(cells, start, demand)
    case = {"start": start, "demand": demand.to_json()}
    schedule = _schedule(cnf, demand.members)
    _require_agreement(schedule_script(cells, start, demand, demand.members), schedule is not None)
    if schedule is not None:
        return case | {"schedule": schedule}
    core = demand.members
    for member in demand.members:
        rest = [other for other in core if other != member]
        core = rest if _schedule(cnf, rest) is None else core
    _require_agreement(schedule_script(cells, start, demand, core), False)
    entries = [
        {"member": member, "model_without": _schedule(cnf, [m for m in core if m != member])}
        for member in core
    ]
    return case | {"core": entries, "proof": sat.refute(cnf, unused=cnf.outside(core))}


def decide(cells: int, starts: Sequence[int], demands: Sequence[Demand]) -> list[Json]:
    """For each start and demand, a schedule or a minimal core with its proof."""
    _log.info("deciding %d cells", cells)
    return [_case(cells, start, demand) for start in starts for demand in demands]


def feasible(cases: Sequence[Json]) -> bool:
    return any("schedule" in case for case in cases)


def _in_gadget_family(target: Target, cells: int, starts: Sequence[int]) -> Json:
    cases = decide(cells, starts, demands_of(target))
    counted = starts if cells <= limits.FLOOR_CELLS else ()
    return {
        "verdict": "refuted" if feasible(cases) else "proved",
        "enumeration": [Enumeration(cells, start).to_json() for start in counted],
        "cases": cases,
    }


def _in_rotation_family(target: Target, cells: int, starts: Sequence[int], budget: int) -> Json:
    rows = target.circuit.qubits
    operations = target.circuit.operations()
    goal, proofs = Goal.of(rows, operations), []
    for start in starts:
        _log.info("deciding %d cells at start %d", cells, start)
        cnf = RotationCnf(goal, start, [window_columns(cells)], range(rows), range(rows))
        answer = sat.solve(cnf, budget=budget, log_proof=True)
        if answer.model is not None:
            pattern = signed_pattern(read_steering(cnf, answer.model), start, operations)
            return {"verdict": "refuted", "pattern": pattern.to_json()}
        if answer.refuted:
            proofs.append(sat.pack(drat_to_lrat(cnf, answer.drat)))
    if len(proofs) < len(starts):
        raise Unresolved(f"the budget of {budget:,} conflicts ran out; raise --budget")
    return {"verdict": "proved", "proofs": proofs}


def prove_nogo(
    target: Target, cells: int, start: int | None, family: str, budget: int
) -> Certificate:
    if not 0 <= cells <= limits.CELLS:
        raise InputError(f"--cells must be from 0 to the limit of {limits.CELLS}, not {cells}")
    starts = clean_starts(start)
    if family == "gadget":
        evidence = _in_gadget_family(target, cells, starts)
    else:
        evidence = _in_rotation_family(target, cells, starts, budget)
    claim = {"family": family, "target": target.to_json(), "cells": cells, "starts": starts}
    return certify("nogo", **claim, **evidence)
