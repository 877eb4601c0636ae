"""The least number of cells in the phase-gadget family: as a floor, and joined with a witness.

`prove_floor` gives the lower bound alone, and `prove_cells` adds a pattern that reaches it.
"""

from collections.abc import Iterator, Sequence

from certkit.facts import Fact
from certkit.kernel import limits
from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.kinds.floor import gadget_reading
from certkit.kernel.kinds.nogo import fills_window
from certkit.kernel.logic.demand import Demand, gauged_demands
from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
from certkit.kernel.logic.schedule import blocks
from certkit.kernel.quantum.geometry import window_columns
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted
from certkit.solve import sat
from certkit.solve.steering import read_steering

from . import certify, clean_starts
from .nogo import decide, demands_of, feasible
from .paper import paper_table
from .phrases import (
    BY_CORES,
    CONDITIONS,
    GADGET_DEFINITION,
    GADGET_FAMILY,
    OUTSIDE_GADGET,
    attained_at,
    bound_result,
    cells_result,
    cells_summary,
    windows_fact,
)
from .records import (
    ClaimRecord,
    Explanation,
    NamedClaim,
    Result,
    StoredProofs,
    Summary,
    stored_fields,
    term_number,
)
from .smtlib import schedule_scripts
from .witness import framed, signed_pattern


def _up_to_floor(target: Target, starts: Sequence[int], cap: int) -> list[list[Json]]:
    """Decide 0, 1, 2, ... cells until a schedule exists, and return the cases of each length."""
    if not 0 <= cap <= limits.FLOOR_CELLS:
        raise InputError(f"--cap must be from 0 to {limits.FLOOR_CELLS}, not {cap}")
    demands, decided = demands_of(target), []
    for cells in range(cap + 1):
        decided.append(decide(cells, starts, demands))
        if feasible(decided[-1]):
            return decided
    raise Unresolved(f"no schedule for {target} within the cap of {cap} cells; raise --cap")


def prove_floor(target: Target, start: int, cap: int) -> Certificate:
    """Prove the fewest cells in which the target has a schedule, trying at most `cap`."""
    starts = clean_starts(start)
    *below, at_floor = _up_to_floor(target, starts, cap)
    claim = {"target": target.to_json(), "starts": starts, "floor": len(below)}
    return certify("floor", **claim, below=below, at_floor=at_floor)


def _gadget_witness(
    target: Target, cells: int, start: int, demand: Demand, budget: int
) -> Pattern | None:
    """Search the rotation family for a pattern whose rows carry parities between blocks."""
    operations = target.circuit.operations()
    cnf = RotationCnf(Goal.of(3, operations), start, [window_columns(cells)], range(3), range(3))
    off_axis = [q + 3 * (demand.gauge[0] >> q & 1) for q in range(3)]
    for block in blocks(cells, start):
        column = block.columns[-1] + 1  # no rung here, so these two columns' Z span each row
        for first, second in zip(cnf.z[column - 1], cnf.z[column]):
            ways = cnf.vector(3)
            cnf.add(*ways)
            for way, terms in zip(ways, ([first], [second], [first, second])):
                for bit in off_axis:
                    cnf.parity([term[bit] for term in terms], 0, way)
    model = sat.solve(cnf, budget=budget).model
    return None if model is None else signed_pattern(read_steering(cnf, model), start, operations)


def prove_cells(
    target: Target, table: Pattern | None, start: int | None, budget: int
) -> Certificate:
    """Prove the floor, and join it with a pattern of that length in the phase-gadget family.

    The pattern is `table` if that is given, and else the paper's or one that the solver finds.
    """
    starts = clean_starts(start)
    operations = target.circuit.operations()
    *below, _ = _up_to_floor(target, starts, limits.FLOOR_CELLS)
    cells = len(below)

    def fits(pattern: Pattern | None) -> bool:
        return (
            pattern is not None
            and fills_window(pattern, cells, starts)
            and gadget_reading(pattern, operations) is not None
        )

    witness = framed(table, target) if table else paper_table(target)
    if table and not fits(witness):
        raise Unresolved(
            f"the table is not a phase-gadget witness in {cells} clean cells, the floor; try "
            "--family all, or leave out --table"
        )
    if not fits(witness):
        searches = ((s, demand) for s in starts for demand in gauged_demands(operations))
        found = (_gadget_witness(target, cells, s, demand, budget) for s, demand in searches)
        witness = next(filter(fits, found), None)
    if witness is None:
        raise Unresolved(
            f"no witness in the family was found at the floor of {cells}; try --family all, or a "
            "higher --budget"
        )
    return certify(
        "cells",
        target=target.to_json(),
        starts=starts,
        cells=cells,
        pattern=framed(witness, target).to_json(),
        reading=gadget_reading(witness, operations),
        below=below,
    )


def _floor_summary(claim: NamedClaim) -> Summary:
    cells = counted(claim.number("floor"), "cell")
    found = f"a choice of CNOTs for {cells}, {attained_at(claim)}; it is not yet a pattern"
    return Summary(
        f"{claim.words} needs at least {cells}, {CONDITIONS}",
        [
            Fact("Patterns", f"{GADGET_FAMILY}, with or without an H at each row's ends"),
            windows_fact(claim),
            Fact("Found", found),
        ],
    )


def _floor_result(certificate: Certificate) -> Result:
    length = counted(term_number(certificate, "floor"), "whole cell")
    return bound_result(certificate, rank=2, verb="needs at least", length=length)


def _scripts_up_to_floor(certificate: Certificate) -> Iterator[tuple[str, str]]:
    return schedule_scripts(certificate, range(len(certificate["below"]) + 1))


def _scripts_below_floor(certificate: Certificate) -> Iterator[tuple[str, str]]:
    return schedule_scripts(certificate, range(len(certificate["below"])))


RECORDS = (
    ClaimRecord(
        name="floor",
        family="gadget",
        explanation=Explanation(
            title="A least number of cells",
            family=GADGET_DEFINITION,
            not_claimed=f"The floor need not be reachable with real angles. {OUTSIDE_GADGET}",
            evidence=BY_CORES,
        ),
        summary=_floor_summary,
        result=_floor_result,
        in_the_paper="This is the corollary 'Parity coverage' of the theorem 'Supply-Demand "
        "Floor'.",
        figures=stored_fields("starts", "floor"),
        scripts=_scripts_up_to_floor,
        stored=StoredProofs(
            function="prove_floor",
            place=6,
            arguments={
                f"floor-{name}": {"target": name}
                for name in ("cnot", "cx01-cx21", "tc", "ccz", "ccx1", "h3-ccz")
            },
        ),
    ),
    ClaimRecord(
        name="cells",
        family="gadget",
        explanation=Explanation(
            title="An exact number of cells",
            family=GADGET_DEFINITION,
            not_claimed=OUTSIDE_GADGET,
            evidence=f"{BY_CORES} It checks the witness exactly, and reads a "
            "schedule off its angles to confirm that it lies in the family.",
        ),
        summary=cells_summary,
        result=cells_result,
        in_the_paper="For CCZ, this follows from the theorems 'Phase-gadget two-cell no-go' and "
        "'Three-cell witness'.",
        figures=stored_fields("cells", "starts", "reading"),
        scripts=_scripts_below_floor,
        stored=StoredProofs(
            function="prove_cells",
            place=7,
            arguments={f"cells-{name}": {"target": name} for name in ("ccz", "ccx1")},
        ),
    ),
)
