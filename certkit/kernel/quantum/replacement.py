"""Runs of gates on one or two qubits that give way to others, and a bound on what that changes.

`replaced` applies a list of `Block`s, and `block_error` bounds the error of one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import isqrt
from typing import NamedTuple

from .. import limits
from ..errors import require
from ..store.document import Json, Node
from . import angles
from .angles import BITS, ONE
from .circuit import DEFINITIONS, Circuit, Gate
from .operations import EIGHTH, TURN, relabelled

Complex = tuple[int, int]  # times ONE

_HALF_ROOT = isqrt(ONE * ONE // 2)


class Block(NamedTuple):
    """A replacement of some gates of a circuit by others.

    The gates with the indices in `replaces` give way to `gates`, which stand at the index `at`.
    """

    replaces: tuple[int, ...]
    at: int
    gates: tuple[Gate, ...]

    @staticmethod
    def parse(node: Node, circuit: Circuit) -> Block:
        node.only("replaces", "at", "gates")
        last = len(circuit.gates) - 1
        gates = tuple(Gate.parse(text, circuit.qubits) for text in node["gates"].texts())
        return Block(node["replaces"].integers(0, last), node["at"].integer(0, last), gates)

    def to_json(self) -> Json:
        return {"replaces": self.replaces, "at": self.at, "gates": list(map(str, self.gates))}


def replaced(circuit: Circuit, blocks: Sequence[Block]) -> Circuit:
    """Return the circuit with the blocks' gates replaced.

    Each block's old gates first move to its place. That must keep the order on every wire.
    """
    place: dict[int, int] = {}
    for block in blocks:
        increasing = list(block.replaces) == sorted(set(block.replaces))
        require(increasing and block.at in block.replaces, "a block's indices are wrong")
        require(place.keys().isdisjoint(block.replaces), "two blocks replace the same gate")
        place |= dict.fromkeys(block.replaces, block.at)
    latest = [0] * circuit.qubits
    new = {b.at: b.gates for b in blocks}
    gates = list[Gate]()
    for index, gate in enumerate(circuit.gates):
        for qubit in gate.qubits:
            moved = place.get(index, index)
            require(latest[qubit] <= moved, f"gate {index} is in the way of a replaced block")
            latest[qubit] = moved
        gates += new.get(index, ()) if index in place else [gate]
    require(len(gates) <= limits.GATES, f"the blocks are past the limit of {limits.GATES:,} gates")
    return replace(circuit, gates=tuple(gates))


@lru_cache(1 << 12)
def _unit(angle: Fraction) -> Complex:
    """Return exp(i angle) in fixed point."""
    cos, sin = angles.cos_sin(angle)
    return int(cos * ONE), int(sin * ONE)


@lru_cache(1 << 12)
def _of_amount(amount: int) -> Complex:
    """Return exp(2 pi i amount / TURN) in fixed point."""
    return _unit(2 * angles.PI * amount / TURN)


def _times(u: Complex, v: Complex) -> Complex:
    return (u[0] * v[0] - u[1] * v[1]) >> BITS, (u[0] * v[1] + u[1] * v[0]) >> BITS


def _mixed(u: Complex, v: Complex, sign: int) -> Complex:
    """Return (u + sign v) / sqrt 2, which is one output of a Hadamard."""
    return (u[0] + sign * v[0]) * _HALF_ROOT >> BITS, (u[1] + sign * v[1]) * _HALF_ROOT >> BITS


def _steps(gate: Gate, alphabet: int) -> Iterable[tuple[str, int, int, Complex]]:
    """Reduce a gate to operations, each followed by the factor that it applies if it is a phase.

    An angle that lies on the alphabet is its multiple here, as everywhere else.
    """
    name, qubits, angle = gate
    if angle is None:
        operations = relabelled(DEFINITIONS[name], qubits)
        return [(kind, a, b, _of_amount(b * EIGHTH)) for kind, a, b in operations]
    if angles.lies_on(angle, alphabet):
        return [("p", qubits[0], 0, _of_amount(angles.rounded(angle, alphabet)[0]))]
    return [("p", qubits[0], 0, _unit(angles.decimal(angle)))]


def _matrix(gates: Iterable[Gate], size: int, alphabet: int) -> list[Complex]:
    """Return the entries of the gates' matrix in fixed point, row by row.

    A gate adds less than 2^-320 to their error, which is far below SLACK.
    """
    rows = [[(ONE if i == j else 0, 0) for j in range(size)] for i in range(size)]
    for kind, a, b, unit in (step for gate in gates for step in _steps(gate, alphabet)):
        for high in (index for index in range(size) if index >> a & 1):
            low = high ^ 1 << a
            if kind == "h":
                pairs = list(zip(rows[low], rows[high]))
                rows[low], rows[high] = ([_mixed(*p, sign) for p in pairs] for sign in (1, -1))
            elif kind == "p":
                rows[high] = [_times(entry, unit) for entry in rows[high]]
            elif kind == "x":
                rows[low], rows[high] = rows[high], rows[low]
            elif high >> b & 1:
                rows[high], rows[high ^ 1 << b] = rows[high ^ 1 << b], rows[high]
    return [entry for row in rows for entry in row]


@lru_cache(1 << 15)
def _distance(old: tuple[Gate, ...], new: tuple[Gate, ...], size: int, alphabet: int) -> Fraction:
    """Bound the operator-norm distance, up to phase, between two lists of gates.

    It is at most the Frobenius norm, which at the best phase is the root of 2 size - 2
    |trace(old^-1 new)|.
    """
    pairs = zip(_matrix(old, size, alphabet), _matrix(new, size, alphabet))
    real, imaginary = map(sum, zip(*(_times((u[0], -u[1]), v) for u, v in pairs)))
    slack = angles.SLACK * (1 + len(old) + len(new))
    return angles.root_above(2 * (size - Fraction(isqrt(real**2 + imaginary**2), ONE) + slack))


def block_error(circuit: Circuit, block: Block, alphabet: int) -> Fraction:
    """An upper bound on the operator-norm distance, up to phase, between old and new."""
    old = [circuit.gates[index] for index in block.replaces]
    wires = sorted({qubit for gate in (*old, *block.gates) for qubit in gate.qubits})
    require(len(wires) <= 2, "a replaced block acts on more than two qubits")

    def local(gates: Iterable[Gate]) -> tuple[Gate, ...]:
        return tuple(gate._replace(qubits=tuple(map(wires.index, gate.qubits))) for gate in gates)

    return _distance(local(old), local(block.gates), 1 << len(wires), alphabet)
