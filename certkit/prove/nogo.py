"""Prove that a window is too short for a target, in the phase-gadget or the rotation family.

The prover is `prove_nogo`. The floor's prover shares `demands_of`, `decide` and `feasible`.
"""

import logging
from collections.abc import Iterator, Sequence

from certkit.facts import Fact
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

from . import certify, clean_starts
from .phrases import (
    BY_CORES,
    BY_ROTATIONS,
    CONDITIONS,
    GADGET_DEFINITION,
    GADGET_FAMILY,
    ONE_TABLE,
    OUTSIDE_GADGET,
    OUTSIDE_ROTATION,
    ROTATION_DEFINITION,
    nogo_result,
    pattern_found_summary,
    refuted_nogo_result,
    window_length,
    windows_fact,
)
from .records import (
    ClaimRecord,
    Explanation,
    NamedClaim,
    StoredProofs,
    Summary,
    stored_fields,
)
from .smtlib import schedule_script, schedule_scripts
from .witness import signed_pattern

_log = logging.getLogger("certkit")


def demands_of(target: Target) -> list[Demand]:
    """List what the target requires of a schedule, or raise if it is outside the family."""
    demands = distinct_demands(target.circuit.operations())
    if not demands:
        raise Unresolved(
            f"{target} is out of scope: the phase-gadget family holds only circuits of CNOT and T, "
            "with or without an H at each row's ends. Try `certkit compile --optimal`, which gives "
            "bounds for any circuit"
        )
    return demands


def _schedule(cnf: ScheduleCnf, members: Sequence[str]) -> list[str] | None:
    """Find an action for each block so that the named constraints hold, or return None."""
    model = sat.solve(cnf, unused=cnf.outside(members)).model
    if model is None:
        return None
    return [action for choice in cnf.choices for action in choice if choice[action] in model]


def _require_agreement(script: str, satisfiable: bool) -> None:
    """Have Z3 decide the same question as CaDiCaL, and raise if the answers differ."""
    if (smt.unsat_core(script) is None) != satisfiable:
        raise CertkitError(
            "CaDiCaL and Z3 disagree; this is a bug in certkit, and nothing is proved"
        )


def _case(cells: int, start: int, demand: Demand) -> Json:
    """Decide one start and demand: give a schedule, or a minimal set of constraints that none
    meets.

    The set is found by dropping each constraint in turn, and keeping it only if that admits a
    schedule.
    """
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
    """Whether any of the decided cases has a schedule."""
    return any("schedule" in case for case in cases)


def _in_gadget_family(target: Target, cells: int, starts: Sequence[int]) -> Json:
    """Find the verdict and its evidence among phase-gadget patterns."""
    cases = decide(cells, starts, demands_of(target))
    enumerated = starts if cells <= limits.FLOOR_CELLS else ()
    return {
        "verdict": "refuted" if feasible(cases) else "proved",
        "enumeration": [Enumeration(cells, start).to_json() for start in enumerated],
        "cases": cases,
    }


def _in_rotation_family(target: Target, cells: int, starts: Sequence[int], budget: int) -> Json:
    """Find the verdict and its evidence among patterns with the target's own rotations."""
    from certkit.solve.trim import drat_to_lrat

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
    """Prove that no window of `cells` in the family makes the target, or give a counter-example."""
    if not 0 <= cells <= limits.CELLS:
        raise InputError(f"--cells must be from 0 to the limit of {limits.CELLS}, not {cells}")
    starts = clean_starts(start)
    if family == "gadget":
        evidence = _in_gadget_family(target, cells, starts)
    else:
        evidence = _in_rotation_family(target, cells, starts, budget)
    claim = {"family": family, "target": target.to_json(), "cells": cells, "starts": starts}
    return certify("nogo", **claim, **evidence)


def _gadget_nogo_summary(claim: NamedClaim) -> Summary:
    why = (
        "no choice of CNOTs in the window brings onto a row each XOR of input bits that needs a T "
        "phase, and also ends with the right outputs"
    )
    return Summary(
        f"{claim.words} does not fit in {window_length(claim.certificate)}, {CONDITIONS}",
        [
            Fact("Patterns", f"{GADGET_FAMILY}. Add --family all to cover every pattern."),
            windows_fact(claim),
            Fact("Why", why),
        ],
    )


def _gadget_not_ruled_out_summary(claim: NamedClaim) -> Summary:
    found = "a choice of CNOTs that would serve; it has no angles, so it is not yet a pattern"
    return Summary(
        f"this test cannot rule out {window_length(claim.certificate)} for {claim.words}",
        [
            Fact("Patterns", GADGET_FAMILY),
            windows_fact(claim),
            Fact("Found", found),
            Fact("Try", f"`certkit prove witness {claim.argument}` looks for a pattern"),
        ],
    )


def _rotation_nogo_summary(claim: NamedClaim) -> Summary:
    family = (
        "the rotation family: those with this circuit's own T rotations, and a row for each qubit"
    )
    return Summary(
        f"{claim.words} has no pattern of exactly {window_length(claim.certificate)}, {CONDITIONS}",
        [
            Fact("Patterns", family),
            windows_fact(claim),
            Fact("Not covered", "any other length, even a shorter one"),
        ],
    )


def _scripts(certificate: Certificate) -> Iterator[tuple[str, str]]:
    return schedule_scripts(certificate, [certificate["cells"]])


_FIGURES = stored_fields("family", "cells", "starts", "enumeration")

RECORDS = (
    ClaimRecord(
        name="nogo",
        family="gadget",
        explanation=Explanation(
            title="A window that is too short",
            family=GADGET_DEFINITION,
            not_claimed=OUTSIDE_GADGET,
            evidence=BY_CORES,
        ),
        summary=_gadget_nogo_summary,
        result=nogo_result,
        in_the_paper="For CCZ and two cells, this is the theorem 'Phase-gadget two-cell no-go'.",
        figures=_FIGURES,
        scripts=_scripts,
        stored=StoredProofs(function="prove_nogo", place=1, arguments={"nogo-ccz-2": {"cells": 2}}),
    ),
    ClaimRecord(
        name="nogo-refuted",
        family="gadget",
        explanation=Explanation(
            title="A window that is not ruled out",
            family=GADGET_DEFINITION,
            not_claimed="A schedule is not a table of angles: no pattern of this "
            "length is claimed to exist.",
            evidence="The schedule, which the checker plays through block by block.",
        ),
        summary=_gadget_not_ruled_out_summary,
        result=refuted_nogo_result,
        figures=_FIGURES,
        scripts=_scripts,
        stored=StoredProofs(function="prove_nogo", place=2, arguments={"nogo-ccz-3": {"cells": 3}}),
    ),
    ClaimRecord(
        name="nogo",
        family="rotation",
        explanation=Explanation(
            title="A window that is too short",
            family=ROTATION_DEFINITION,
            not_claimed=f"Other lengths are not covered, not even shorter ones. {OUTSIDE_ROTATION}",
            evidence="An LRAT proof for each start, against a formula that the checker rebuilds.",
        ),
        summary=_rotation_nogo_summary,
        result=nogo_result,
        figures=_FIGURES,
        stored=StoredProofs(
            function="prove_nogo",
            place=3,
            arguments={"nogo-ccz-2-rotation": {"cells": 2, "family": "rotation"}},
        ),
    ),
    ClaimRecord(
        name="nogo-refuted",
        family="rotation",
        explanation=Explanation(
            title="A window that is long enough",
            family=ONE_TABLE,
            not_claimed="No lower bound.",
            evidence=BY_ROTATIONS,
        ),
        summary=pattern_found_summary,
        result=refuted_nogo_result,
        figures=_FIGURES,
    ),
)
