"""What a claim is about: a built-in name, whose meaning is fixed here, or a stored circuit.

The entry points are `Target.parse` and `Target.named`.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..claims import Subject
from ..store.document import Json, Node
from ..wording import shown_label
from .circuit import Circuit

# name: (words for it, wires, gates)
BUILT_IN = {
    "h": ("H", 1, "h 0"),
    "t": ("T", 1, "t 0"),
    "cx": ("CNOT", 2, "cx 0,1"),
    "cz": ("CZ", 2, "cz 0,1"),
    "swap": ("SWAP", 2, "swap 0,1"),
    "iswap": ("iSWAP", 2, "s 0; s 1; cz 0,1; swap 0,1"),
    "cnot": ("CNOT on wires 0 and 1 of three", 3, "cx 0,1"),
    "cx01-cx21": ("the two CNOTs from wires 0 and 2 to wire 1", 3, "cx 0,1; cx 2,1"),
    "tc": ("the Toffoli phase core", 3, "cx 2,1; tdg 1; cx 0,1; t 1; cx 2,1; tdg 1; cx 0,1"),
    "ccz": ("CCZ", 3, "ccz 0,1,2"),
    "h3-ccz": ("CCZ followed by H on every wire", 3, "ccz 0,1,2; h 0; h 1; h 2"),
    "ccx0": ("Toffoli with target 0", 3, "ccx 1,2,0"),
    "ccx1": ("Toffoli with target 1", 3, "ccx 0,2,1"),
    "ccx2": ("Toffoli with target 2", 3, "ccx 0,1,2"),
}


@dataclass(frozen=True)
class Target:
    """The unitary that a claim is about: a built-in one, or a user's circuit."""

    circuit: Circuit
    built_in: bool = False
    place: str = "the target"  # what messages call a circuit

    @staticmethod
    def named(name: str) -> Target:
        _, wires, gates = BUILT_IN[name]
        return Target(Circuit.of(wires, gates, name), built_in=True)

    @staticmethod
    def parse(node: Node, wires: int | None = None) -> Target:
        """Read a built-in name or a stored circuit, which must have `wires` qubits if given."""
        if isinstance(node.value, dict):
            target = Target(Circuit.parse(node))
        else:
            target = Target.named(node.choice(BUILT_IN))
        node.require(wires in (None, target.circuit.qubits), f"expected {wires} wires")
        return target

    def to_json(self) -> str | Json:
        return self.circuit.name if self.built_in else self.circuit.to_json()

    @property
    def key(self) -> str:
        """The target as `check --require` names it."""
        return self.circuit.name if self.built_in else self.circuit.digest()[:32]

    def subject(self, alphabet: int = 8) -> Subject:
        """Describe the target for a claim, with the error of snapping its angles."""
        key = self.key
        if self.built_in:
            return Subject(key, BUILT_IN[key][0])
        words = f"the circuit {key[:16]}"
        label = shown_label(self.circuit.name)
        rounding = self.circuit.rounding(alphabet)
        origin = self.circuit
        return Subject(
            key,
            words,
            label=label,
            rounding=rounding,
            deferred=origin.deferred,
            dropped=origin.dropped,
            alphabet=alphabet,
        )

    def __str__(self) -> str:
        """Name the target for a message. A claim's sentence uses `subject` instead."""
        return BUILT_IN[self.circuit.name][0] if self.built_in else self.place
