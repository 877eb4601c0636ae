"""Runs of gates on one or two qubits that give way to others, and a bound on what that changes.

`replaced` applies a list of `Block`s, and `block_error` bounds the error of one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from .. import limits
from ..errors import require
from ..store.document import Json, Node
from .circuit import Circuit, Gate
from .distance import distance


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


def block_error(circuit: Circuit, block: Block, alphabet: int) -> Fraction:
    """An upper bound on the operator-norm distance, up to phase, between old and new."""
    old = [circuit.gates[index] for index in block.replaces]
    wires = sorted({qubit for gate in (*old, *block.gates) for qubit in gate.qubits})
    require(len(wires) <= 2, "a replaced block acts on more than two qubits")

    def local(gates: Iterable[Gate]) -> tuple[Gate, ...]:
        return tuple(gate._replace(qubits=tuple(map(wires.index, gate.qubits))) for gate in gates)

    size = 1 << len(wires)
    return distance(local(old), local(block.gates), size=size, inputs=size, alphabet=alphabet)
