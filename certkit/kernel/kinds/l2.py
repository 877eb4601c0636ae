"""Kinds "l2" and "l2-class": the CNOT cost of two-wire unitaries, and the bricks that it forces.

A brick has two rungs. The boundary gauge is, on each output, a one-qubit Clifford and perhaps a T:
the phase that the output column supplies once a longer pattern measures it.

The entry points are `check_l2` and `check_class`. `cnot_cost` computes the cost.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from .. import limits
from ..claims import ANY, Claim, Scope, TargetClaim, Terms
from ..logic.rotation_cnf import Goal, RotationCnf
from ..quantum import exact
from ..quantum.angles import word_operations
from ..quantum.circuit import Circuit
from ..quantum.operations import Operation, pauli
from ..quantum.pattern import Pattern
from ..quantum.rotation_form import find_frame
from ..quantum.targets import Target
from ..store.document import Node
from ..store.evidence import Evidence
from ..wording import counted, listed

CLASSES = {
    "clifford": "two-qubit Cliffords modulo Paulis",
    "t-context": "{I, T, T-dagger} contexts around a CNOT",
}
GAUGES = [word + phase for phase in ("", "T") for word in ("", "H", "S", "HS", "SH", "HSH")]
_CLIFFORDS = 720  # the order of Sp(4, 2)
_REASONS = (
    "G1 = 1",
    "G1 = 0 and G2 = 1",
    "G1 is real and not negative",
    "G1 is negative or complex",
)


@dataclass(frozen=True)
class CnotCost(TargetClaim):
    """The claim that a two-wire unitary needs as many rungs as its CNOT cost."""

    name = "l2"
    cost: int

    @property
    def bricks(self) -> int:
        return (self.cost + 1) // 2

    def figures(self) -> Terms:
        return {"wires": 2, "cost": self.cost, "bricks": self.bricks}

    def headline(self) -> str:
        return (
            f"Among all two-wire patterns with each qubit on its own row, {self.scope.at_start}, "
            f"{self.subject} needs at least {counted(self.cost, 'rung')} "
            f"({counted(self.bricks, 'brick')})"
        )

    def elaboration(self) -> str:
        rounded = "once rounded, " if self.subject.as_stored().proviso else ""
        return (
            f": {rounded}its CNOT cost is {self.cost}, as its exact Makhlin invariants show "
            f"({_REASONS[self.cost]})."
        )


@dataclass(frozen=True)
class TwoWireClass(Claim):
    """The claim that, with a gauge, each unitary of a class fits the bricks that its cost forces.

    `costs` and `lengths` hold (value, number of members) pairs.
    """

    name = "l2-class"
    members: str
    costs: list[tuple[int, int]]
    lengths: list[tuple[int, int]]
    need_gauge: int
    use_phase: int

    def figures(self) -> Terms:
        return {"members": self.members}

    def headline(self) -> str:
        return (
            f"Under the boundary gauge, all {sum(n for _, n in self.costs)} "
            f"{CLASSES[self.members]} ({listed([f'{n} at cost {c}' for c, n in self.costs])}) fit "
            f"in the fewest bricks that their CNOT cost allows, on two rows "
            f"{self.scope.at_start}, {self.scope.placing}"
        )

    def elaboration(self) -> str:
        columns, members = zip(*self.lengths)
        return (
            f". In the rotation family of each one's gate list, {self.need_gauge} need a gauge for "
            f"that; of the gauges stored, {self.use_phase} use its T. With no gauge, the shortest "
            f"two-row patterns of that family for the whole unitary have {listed(columns)} "
            f"columns, for {listed(members)} of them."
        )


def tallied(values: Iterable[int]) -> list[tuple[int, int]]:
    """Return each value with how often it occurs, in increasing order."""
    return sorted(Counter(values).items())


def _determinant(matrix: exact.Matrix) -> exact.Number:
    """Return the determinant of a 4x4 matrix, by Laplace's expansion along the first two rows."""

    def minor(row: int, i: int, j: int) -> exact.Number:
        upper, lower = matrix[row : row + 2]
        return exact.minus(exact.times(upper[i], lower[j]), exact.times(upper[j], lower[i]))

    pairs = list(combinations(range(4), 2))
    return exact.total(
        exact.turned(exact.times(minor(0, *pair), minor(2, *rest)), 4 * (sum(pair) + 1))
        for pair, rest in zip(pairs, reversed(pairs))
    )


def cnot_cost(operations: Sequence[Operation]) -> int:
    """Return the fewest CNOTs, 0 to 3, that a two-qubit unitary U needs beside one-qubit gates.

    It applies the criteria of Shende, Bullock and Markov to Makhlin's invariants G1 = tr(m)^2 / 16
    det U and G2 = (tr(m)^2 - tr(m^2)) / 4 det U, where m = U YY U^T YY.
    """
    matrix = exact.unitary(2, operations)
    yy = pauli((1, 1), (1, 1))
    m = exact.product(exact.applied(matrix, yy), exact.applied(exact.transposed(matrix), yy))
    trace = exact.total(m[i][i] for i in range(4))
    trace_of_square = exact.total(exact.times(m[i][j], m[j][i]) for i in range(4) for j in range(4))
    square = exact.times(trace, trace)
    determinant = _determinant(matrix)
    if square == exact.times((16, 0, 0, 0), determinant):
        return 0
    if trace == exact.ZERO and trace_of_square == exact.times((-4, 0, 0, 0), determinant):
        return 1
    g1 = exact.times(square, exact.conjugate(determinant))  # a positive multiple of G1
    whole, root = g1[:2]
    return 2 if g1 == exact.conjugate(g1) and whole * abs(whole) + 2 * root * abs(root) >= 0 else 3


def check_l2(root: Node, evidence: Evidence) -> Claim:
    """Check a stored CNOT cost and its number of bricks by computing them again."""
    root.only("format", "kind", "target", "cnot_cost", "floor")
    target = Target.parse(root["target"], wires=2)
    cost = cnot_cost(target.circuit.operations())
    floor = (cost + 1) // 2
    root.expect_fields({"cnot_cost": cost, "floor": floor})
    return CnotCost(
        Scope(family="all", starts=ANY, input=ANY, layout="fixed", alphabet=ANY),
        target.subject(),
        cost,
    )


def floor_columns(cost: int) -> int:
    """The length from column 0 that ends with the last rung of ceil(cost / 2) bricks."""
    return max(1, 8 * ((cost + 1) // 2) - 3)


def t_contexts() -> list[str]:
    """List the 162 circuits of a CNOT, either way up, with I, T or T-dagger on each leg."""
    members = []
    for cx, phases in product(("cx 0,1", "cx 1,0"), product(("", "t", "tdg"), repeat=4)):
        gates = [f"{name} {slot % 2}" if name else "" for slot, name in enumerate(phases)]
        members.append("; ".join(filter(None, [*gates[:2], cx, *gates[2:]])))
    return members


def with_gauge(operations: Sequence[Operation], gauge: Sequence[str]) -> list[Operation]:
    """Follow the operations by one gauge word on each of the two wires."""
    return [*operations, *word_operations(gauge[0], 0), *word_operations(gauge[1], 1)]


def _witness_columns(node: Node, operations: Sequence[Operation]) -> int:
    """Check that a two-row angle table implements the operations, and return its columns."""
    upper = node.items(2)[0].integers(0, 7)
    angles = upper, node.items(2)[1].integers(0, 7, len(upper))
    pattern = Pattern(
        angles,
        start=0,
        input="quantum",
        frame=((0, 0), (0, 0)),
        layout_input=(0, 1),
        layout_output=(0, 1),
    )
    find_frame(pattern, operations)  # any frame will do
    return len(upper) + 1


def _check_member(node: Node, name: str, evidence: Evidence) -> tuple[Goal, int, int]:
    """Check one member of a class. Return its goal, CNOT cost and shortest length with no gauge."""
    operations = Circuit.of(2, node["gates"].text()).operations()
    goal, cost = Goal.of(2, operations), cnot_cost(operations)
    node["cnot_cost"].expect(cost)
    columns = _witness_columns(node["shortest"], operations)
    node["shortest"].require(columns <= limits.CELLS, "too long")
    node.only(
        "gates", "cnot_cost", "shortest", "gauge", "at_floor", *(["proof"] if columns > 1 else [])
    )
    if columns > 1:
        cnf = RotationCnf(goal, start=0, lengths=range(1, columns), entry=(0, 1), exit_=(0, 1))
        evidence.refutes(name, cnf, node["proof"])
    gauged = with_gauge(operations, [item.choice(GAUGES) for item in node["gauge"].items(2)])
    at_floor = _witness_columns(node["at_floor"], gauged) == floor_columns(cost)
    node["at_floor"].require(at_floor, "the witness does not have the floor's length")
    return goal, cost, columns


def check_class(root: Node, evidence: Evidence) -> Claim:
    """Check every member of a class of two-wire unitaries, and that none is missing."""
    root.only("format", "kind", "class", "costs", "lengths", "need_gauge", "members")
    name = root["class"].choice(CLASSES)
    members = root["members"].items(_CLIFFORDS if name == "clifford" else len(t_contexts()))
    goals, costs, lengths = zip(
        *(_check_member(member, f"member{i}", evidence) for i, member in enumerate(members))
    )
    if name == "clifford":
        different = {tuple(goal.last) for goal in goals if not goal.rotations}
        root["members"].require(len(different) == _CLIFFORDS, "not 720 different Cliffords")
    else:
        for member, gates in zip(members, t_contexts()):
            member["gates"].expect(gates)
    need_gauge = sum(length > floor_columns(cost) for cost, length in zip(costs, lengths))
    by_cost, by_length = tallied(costs), tallied(lengths)
    root.expect_fields({"costs": by_cost, "lengths": by_length, "need_gauge": need_gauge})
    use_phase = sum("T" in "".join(member["gauge"].value) for member in members)
    scope = Scope(family="rotation", starts=0, input="quantum", layout="fixed")
    return TwoWireClass(
        scope,
        members=name,
        costs=by_cost,
        lengths=by_length,
        need_gauge=need_gauge,
        use_phase=use_phase,
    )
