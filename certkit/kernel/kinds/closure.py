"""Kind "closure": measurement outcomes change a pattern's map only by a Pauli that is tracked.

The entry point is `check`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from ..claims import ANY, Claim, Scope, Terms
from ..quantum import exact
from ..quantum.operations import Operation, inverse, pauli
from ..store.document import Node
from ..store.evidence import Evidence

_H, _X, _Z, _CZ = ("h", 0, 0), ("x", 0, 0), ("p", 0, 4), ("cz", 0, 1)


@dataclass(frozen=True)
class Closure(Claim):
    """The claim that every branch of a pattern is its zero branch followed by the tracked Pauli."""

    name = "closure"

    def figures(self) -> Terms:
        return {}

    def headline(self) -> str:
        return (
            "The four local identities hold exactly, and the tracker's rules are right for every "
            "frame, outcome and multiple of pi/4"
        )

    def elaboration(self) -> str:
        return (
            ". By induction on columns, each branch of any pattern with such angles is its zero "
            "branch followed by the tracked Pauli."
        )


def _equal(left: Sequence[Operation], right: Sequence[Operation], turns: int = 0) -> bool:
    """Whether left = w^turns right, both in time order and with equally many Hadamards."""
    shifted = [[exact.turned(entry, turns) for entry in row] for row in exact.unitary(2, right)]
    return exact.unitary(2, left) == shifted


def identities() -> dict[str, bool]:
    """Test the four local identities by exact matrices, and return whether each holds, by name."""
    angles = range(8)
    return {
        "Rz(t) X = exp(it) X Rz(-t)": all(
            _equal([_X, ("p", 0, k)], [("p", 0, -k % 8), _X], k) for k in angles
        ),
        "CZ XI = XZ CZ": _equal([_X, _CZ], [_CZ, _X, ("p", 1, 4)]),
        "Rz(t + pi) = Rz(t) Z": all(
            _equal([("p", 0, (k + 4) % 8)], [_Z, ("p", 0, k)]) for k in angles
        ),
        "H X = Z H, H Z = X H": _equal([_X, _H], [_H, _Z]) and _equal([_Z, _H], [_H, _X]),
    }


def _check_rule(node: Node, wires: int, ideal: list[Operation], real: list[Operation]) -> None:
    """Check that `real` equals `ideal` followed by the Pauli frame that the rule names."""
    frame = exact.as_pauli(exact.unitary(wires, [*inverse(ideal), *real]))
    node.require(frame, "the step does not end in a Pauli frame")
    node.expect(frame)


def check(root: Node, evidence: Evidence) -> Claim:
    """Check the identities, and the stored tracking rules for a measurement and for a rung."""
    root.only("format", "kind", "identities", "measurement_rule", "rung_rule")
    holding = identities()
    root.require(all(holding.values()), "a local identity fails")
    root["identities"].expect(list(holding))
    for (x, z, s), rule in zip(product((0, 1), repeat=3), root["measurement_rule"].items(8)):
        rule.only("x", "z", "outcome", "after")
        rule.expect_fields({"x": x, "z": z, "outcome": s})
        for k in range(8):
            adapted = (-k if x else k) + 4 * s
            real = [*pauli([x], [z]), ("p", 0, -adapted % 8), _H]
            _check_rule(rule["after"], 1, [("p", 0, -k % 8), _H], real)
    frames = product(product((0, 1), repeat=2), repeat=2)
    for (xs, zs), rule in zip(frames, root["rung_rule"].items(16)):
        rule.only("x", "z", "after")
        rule.expect_fields({"x": xs, "z": zs})
        _check_rule(rule["after"], 2, [_CZ], [*pauli(xs, zs), _CZ])
    return Closure(Scope(starts=ANY))
