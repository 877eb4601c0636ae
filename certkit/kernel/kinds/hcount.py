"""Kinds "hcount" and "filtration": the Hadamards that one-wire unitaries need.

A word (a0, ..., ah) is T^a0, H, T^a1, H, ..., T^ah in time order, and has h Hadamards.

The entry points are `check_hcount` and `check_filtration`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

from ..claims import ANY, Claim, Scope, TargetClaim, Terms
from ..quantum import exact
from ..quantum.operations import Operation, inverse, pauli
from ..quantum.targets import Target
from ..store.document import Json, Node
from ..store.evidence import Evidence
from ..wording import counted, listed

QUOTIENTS = {"frame": "up to a Pauli frame", "phase": "up to a global phase"}
FILTRATION_PAIRS = 3  # of Hadamards; the paper calls a pair a one-wire cell

_Key = tuple[exact.Number, ...]


@dataclass(frozen=True)
class HadamardCount(TargetClaim):
    """The claim that a one-wire unitary takes exactly so many Hadamards as a word in H and T."""

    name = "hcount"
    modulo: str
    hadamards: int

    def figures(self) -> Terms:
        return {"wires": 1, "modulo": self.modulo, "h": self.hadamards}

    def headline(self) -> str:
        return (
            f"Among all one-wire words in H and T, {self.subject} takes exactly "
            f"{counted(self.hadamards, 'Hadamard')} {QUOTIENTS[self.modulo]}"
        )

    def elaboration(self) -> str:
        reason = ": a word attains it, and the denominator of its Bloch matrix rules out fewer."
        if self.scope.input is None:  # a pattern has a frame, so it may do with fewer
            return reason
        return (
            f"{reason} So a one-row pattern with {self.scope.input} input and multiples of pi/4 "
            f"needs at least {counted(self.hadamards, 'measured column')} for it."
        )


@dataclass(frozen=True)
class Filtration(Claim):
    """The claim that words with an even number of Hadamards reach all that those with fewer do.

    It covers even numbers up to `hadamards`, and counts the unitaries that are reached.
    """

    name = "filtration"
    hadamards: int
    up_to_phase: tuple[int, ...]
    up_to_frame: tuple[int, ...]

    def figures(self) -> Terms:
        return {"wires": 1, "h": self.hadamards}

    def headline(self) -> str:
        return (
            f"For h = {listed(range(2, self.hadamards + 1, 2))}, the one-wire words in H and T "
            "with exactly h Hadamards reach every unitary that those with fewer reach"
        )

    def elaboration(self) -> str:
        return (
            f". The unitaries with at most 0 to {self.hadamards} Hadamards number "
            f"{listed(self.up_to_phase)} up to phase, and {listed(self.up_to_frame)} up to a Pauli "
            "frame."
        )


def word_operations(word: Sequence[int]) -> list[Operation]:
    """Turn a word (a0, ..., ah) into its phases, with a Hadamard between each two."""
    return [operation for k in word for operation in (("h", 0, 0), ("p", 0, k))][1:]


def lower_bound(operations: Sequence[Operation], modulo: str) -> tuple[int, int]:
    """Bound the Hadamards of a one-wire unitary U from below, and return (exponent, bound).

    The exponent is the least power of sqrt 2 that clears the denominator of <Z, U Z U^-1>.

    On the Bloch sphere H is an integer matrix and T^a has denominator sqrt 2 at most. The outer
    two phases fix Z, so h Hadamards give a denominator of sqrt(2)^(h-1) at most. With h = 0 the
    entry is 1, and with h = 1 it is 0. A Pauli frame only changes its sign.
    """
    matrix = exact.unitary(1, operations)
    scale, corner = exact.squared_scale(matrix), matrix[0][0]
    whole, root, _, _ = exact.times(corner, exact.conjugate(corner))
    whole, root = 2 * whole - scale, 2 * root  # the entry is (whole + root sqrt 2) / scale
    if root == 0 and whole % scale == 0:
        return 0, {1: 0, 0: 1, -1: 0 if modulo == "frame" else 2}[whole // scale]
    # sqrt 2 divides the numerator this often:
    powers = [2 * (n & -n).bit_length() - 2 + odd for odd, n in enumerate((whole, root)) if n]
    exponent = 2 * (scale.bit_length() - 1) - min(powers)
    return exponent, exponent + 1


def check_hcount(root: Node, evidence: Evidence) -> Claim:
    """Check a Hadamard count: derive the lower bound, and check a word that attains it."""
    root.only("format", "kind", "target", "modulo", "word", "exponent", "h_count", "floor")
    target = Target.parse(root["target"], wires=1)
    modulo = root["modulo"].choice(QUOTIENTS)
    operations = target.circuit.operations()
    exponent, count = lower_bound(operations, modulo)
    floor = (count + 1) // 2
    root.expect_fields({"exponent": exponent, "h_count": count, "floor": floor})
    word = word_operations(root["word"].integers(0, 7, count + 1))
    frame = exact.as_pauli(exact.unitary(1, [*inverse(operations), *word]))
    equal = frame is not None and (modulo == "frame" or frame == ((0,), (0,)))
    root["word"].require(equal, "the word is not the target")
    scope = Scope("all", starts=ANY, input="quantum") if modulo == "frame" else Scope("all")
    return HadamardCount(scope, target.subject(), modulo, count)


def _key(matrix: exact.Matrix) -> _Key:
    """One representative for all scalar multiples of a matrix."""
    entries = [*matrix[0], *matrix[1]]
    while all((a - c) % 2 == 0 == (b - d) % 2 for a, b, c, d in entries):  # divide by sqrt 2
        entries = [
            ((b - d) // 2, (a + c) // 2, (b + d) // 2, (c - a) // 2) for a, b, c, d in entries
        ]
    leading = entries[0] if entries[0] != exact.ZERO else entries[1]
    turn = min(range(8), key=lambda k: exact.turned(leading, k))
    return tuple(exact.turned(entry, turn) for entry in entries)


def _followed_by(key: _Key, operations: Sequence[Operation]) -> _Key:
    return _key(exact.applied([list(key[:2]), list(key[2:])], operations))


@cache  # a bundle may hold thousands of these certificates, of 200 bytes each
def filtration() -> Json:
    """Count the unitaries by Hadamards, and test that 2k of them reach all with h <= 2k."""
    frames = [pauli([x], [z]) for x, z in product((0, 1), repeat=2)]
    exactly = {_key(exact.unitary(1, [("p", 0, k)])) for k in range(8)}
    successors: dict[_Key, list[_Key]] = {}
    at_most: set[_Key] = set()
    classes: set[_Key] = set()
    result: Json = {"up_to_phase": [], "up_to_frame": [], "cells_reach_all": []}
    for count in range(2 * FILTRATION_PAIRS + 1):
        if count:
            for key in exactly - successors.keys():
                successors[key] = [_followed_by(key, [("h", 0, 0), ("p", 0, k)]) for k in range(8)]
            exactly = {after for key in exactly for after in successors[key]}
        classes |= {min(_followed_by(key, frame) for frame in frames) for key in exactly - at_most}
        at_most |= exactly
        result["up_to_phase"].append(len(at_most))
        result["up_to_frame"].append(len(classes))
        if count and count % 2 == 0:
            result["cells_reach_all"].append(exactly == at_most)
    return result


def check_filtration(root: Node, evidence: Evidence) -> Claim:
    """Check the stored counts of one-wire unitaries by enumerating them again."""
    derived = filtration()
    root.only("format", "kind", *derived)
    root.expect_fields(derived)
    root.require(all(derived["cells_reach_all"]), "the filtration is not exact")
    counts = tuple(derived["up_to_phase"]), tuple(derived["up_to_frame"])
    return Filtration(Scope("all"), 2 * FILTRATION_PAIRS, *counts)
