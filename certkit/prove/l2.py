"""The CNOT cost of a two-wire target, and witnesses for the paper's two finite classes.

The provers are `prove_l2` and `prove_class`.
"""

from collections.abc import Sequence
from itertools import count, product

from certkit.facts import Fact
from certkit.kernel.errors import Unresolved
from certkit.kernel.kinds.l2 import (
    CLASSES,
    GAUGES,
    cnot_cost,
    floor_columns,
    t_contexts,
    tallied,
    with_gauge,
)
from certkit.kernel.logic.rotation_cnf import Goal, RotationCnf
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted
from certkit.solve import sat
from certkit.work import progress

from . import certify
from .phrases import (
    BY_DERIVING,
    CONDITIONS,
    OUTSIDE_ROTATION,
    ROTATION_DEFINITION,
    placing_fact,
    target_name,
    windows_fact,
)
from .records import (
    ClaimRecord,
    Explanation,
    Group,
    NamedClaim,
    Result,
    StoredProofs,
    Summary,
    stored_fields,
    term_number,
)
from .witness import pattern_in_window


def prove_l2(target: Target) -> Certificate:
    """Certify how many CNOTs a two-wire target takes, and so how many bricks at least."""
    cost = cnot_cost(target.circuit.operations())
    return certify("l2", target=target.to_json(), cnot_cost=cost, floor=(cost + 1) // 2)


def cliffords() -> list[str]:
    """A gate list for each two-qubit Clifford modulo Paulis, found breadth first."""
    found, seen = [""], {tuple(Goal.of(2, []).last)}
    for gates in found:
        for gate in ("h 0", "h 1", "s 0", "s 1", "cx 0,1"):
            longer = f"{gates}; {gate}" if gates else gate
            tableau = tuple(Goal.of(2, Circuit.of(2, longer).operations()).last)
            if tableau not in seen:
                seen.add(tableau)
                found.append(longer)
    return found


def _witness(operations: Sequence[Operation], columns: int) -> Sequence[Sequence[int]] | None:
    """Search for the angles of a two-row pattern with exactly this many columns."""
    pattern = pattern_in_window(operations, rows=2, start=0, columns=columns, budget=None)
    return None if pattern is None else pattern.angles


def _member(gates: str) -> Json:
    """Build the evidence for one gate list of a class.

    That is a shortest pattern, a proof that none is shorter, and a pattern at the floor that may
    leave one-qubit gates to later columns.
    """
    operations = Circuit.of(2, gates).operations()
    cost = cnot_cost(operations)
    shortest = next(filter(None, (_witness(operations, columns) for columns in count(1))))
    member: Json = {"gates": gates, "cnot_cost": cost, "shortest": shortest}
    for gauge in sorted(product(GAUGES, repeat=2), key=lambda pair: str(pair).count("T")):
        if at_floor := _witness(with_gauge(operations, gauge), floor_columns(cost)):
            member |= {"gauge": gauge, "at_floor": at_floor}
            break
    if shorter := range(1, len(shortest[0]) + 1):
        cnf = RotationCnf(Goal.of(2, operations), 0, shorter, (0, 1), (0, 1))
        member["proof"] = sat.refute(cnf, readable_lines=0)
    return member


def prove_class(name: str) -> Certificate:
    """Prove that every member of the class "clifford" or "t-context" reaches its floor."""
    listing = cliffords() if name == "clifford" else t_contexts()
    members = list[Json]()
    for gates in listing:
        progress(f"members of {name}", len(members), len(listing))
        members.append(_member(gates))
    if missing := [member["gates"] for member in members if "gauge" not in member]:
        raise Unresolved(f"these members meet their floor under no gauge: {missing}")
    costs = [member["cnot_cost"] for member in members]
    lengths = [len(member["shortest"][0]) + 1 for member in members]
    summary = {
        "class": name,
        "costs": tallied(costs),
        "lengths": tallied(lengths),
        "need_gauge": sum(length > floor_columns(cost) for cost, length in zip(costs, lengths)),
    }
    return certify("l2-class", **summary, members=members)


def _cnot_cost_summary(claim: NamedClaim) -> Summary:
    cost, bricks = claim.number("cost"), counted(claim.number("bricks"), "brick")
    return Summary(
        f"{claim.words} needs at least {counted(cost, 'rung')} ({bricks}), {CONDITIONS}",
        [
            Fact("Patterns", "all patterns on two rows, with each qubit on its own row"),
            Fact("Why", f"the gate takes {counted(cost, 'CNOT')}, and a rung is only one CZ"),
        ],
    )


def _cnot_cost_result(certificate: Certificate) -> Result:
    rungs = counted(term_number(certificate, "cost"), "rung")
    among = Fact("Among", "all patterns on two rows, with each qubit on its own row")
    return Result(
        group=Group.SMALL_GATES,
        rank=0,
        target=target_name(certificate),
        verb="needs at least",
        length=rungs,
        conditions=[among],
    )


def _two_wire_class_summary(claim: NamedClaim) -> Summary:
    is_clifford = claim.certificate.terms["members"] == "clifford"
    gates = "two-qubit Cliffords" if is_clifford else "CNOTs with T gates around them"
    members = len(claim.certificate["members"])
    return Summary(
        f"all {members} {gates} fit in their fewest bricks, {CONDITIONS}",
        [
            Fact("Ends", "one-qubit gates at the end may be left to the columns that follow"),
            windows_fact(claim),
        ],
    )


def _two_wire_class_result(certificate: Certificate) -> Result:
    is_clifford = certificate.terms["members"] == "clifford"
    gates = (
        "two-qubit Cliffords, up to Paulis," if is_clifford else "CNOTs with T gates around them"
    )
    target = f"all {len(certificate['members'])} {gates}"
    gauge = Fact("Gauge", "one-qubit gates at the end may be left to the columns that follow")
    length = "the fewest bricks that their CNOTs allow"
    return Result(
        group=Group.SMALL_GATES,
        rank=2,
        target=target,
        verb="fit in",
        length=length,
        conditions=[gauge, placing_fact(certificate)],
    )


RECORDS = (
    ClaimRecord(
        name="l2",
        family="all",
        explanation=Explanation(
            title="A least number of rungs",
            family="All patterns on two wires, with any angles.",
            not_claimed="The floor counts rungs only, and need not be reachable. A pattern whose "
            "qubits change rows can be shorter.",
            evidence=BY_DERIVING,
        ),
        summary=_cnot_cost_summary,
        result=_cnot_cost_result,
        in_the_paper="This is the corollary 'Entangling grading'.",
        figures=stored_fields("floor", "cnot_cost"),
        stored=StoredProofs(
            function="prove_l2",
            place=10,
            arguments={f"l2-{name}": {"target": name} for name in ("cx", "iswap", "swap")},
        ),
    ),
    ClaimRecord(
        name="l2-class",
        family="rotation",
        explanation=Explanation(
            title="A whole class of two-wire gates",
            family=ROTATION_DEFINITION,
            not_claimed="A gauge is work left to later columns; it is not free at "
            f"the end. {OUTSIDE_ROTATION}",
            evidence="For each member, a witness at its floor, a shortest witness with no gauge, "
            "and an LRAT proof that refutes all shorter lengths.",
        ),
        summary=_two_wire_class_summary,
        result=_two_wire_class_result,
        in_the_paper="This is one of the finite classes in the corollary 'Entangling grading'.",
        figures=stored_fields("class", "costs", "lengths", "need_gauge"),
        stored=StoredProofs(
            function="prove_l2_class",
            place=0,
            arguments={f"l2-{name}": {"name": name} for name in CLASSES},
        ),
    ),
)
