"""What a pattern certificate was compiled from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from .. import limits
from ..store.document import Json, Node
from . import angles
from .circuit import Circuit
from .operations import Operation
from .pattern import Pattern, input_layer

Layout = Sequence[int] | None  # the row of each qubit; None leaves the choice open


@dataclass(frozen=True)
class Source:
    """What was compiled: a circuit, or an earlier pattern and the circuit that it implements."""

    circuit: Circuit
    original: Pattern | None = None
    epsilon: str | None = None
    words: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def parse(root: Node) -> Source:
        if "original" in root:
            root["original"].only("name", "pattern")
            original = Pattern.parse(root["original"]["pattern"])
            return Source(original.as_circuit(root["original"]["name"].text()), original)
        circuit = Circuit.parse(root["circuit"])
        if "approximation" not in root:
            return Source(circuit)
        node, uses = root["approximation"], circuit.inexact_angles()
        node.only("epsilon", "words")
        node["words"].require(uses and uses.keys() == set(node["words"].keys()), "wrong angles")
        words = {angle: node["words"][angle].text(limits.WORD_LETTERS) for angle in uses}
        return Source(circuit, None, node["epsilon"].text(), words)

    def to_json(self) -> Json:
        if self.original is not None:
            return {"original": {"name": self.circuit.name, "pattern": self.original.to_json()}}
        result: Json = {"circuit": self.circuit.to_json()}
        if count := self.circuit.snapped_angles():
            result["exact_angles"] = {"count": count, "tolerance": angles.TOLERANCE}
        if self.words:
            result["approximation"] = {"epsilon": self.epsilon, "words": dict(self.words)}
        return result

    @cached_property
    def operations(self) -> list[Operation]:
        return self.circuit.operations(self.words)

    def error_bound(self) -> Fraction:
        uses = self.circuit.inexact_angles()
        return sum((n * angles.error_bound(a, self.words[a]) for a, n in uses.items()), Fraction(0))

    def layouts(self, layout: str) -> tuple[Layout, Layout]:
        """The rows that qubits must enter and leave on. "fixed" keeps an original's rows."""
        if layout == "free":
            return None, None
        if self.original is not None:
            return self.original.layout_input, self.original.layout_output
        return (tuple(range(self.circuit.qubits)),) * 2

    def under(self, input_mode: str) -> list[Operation]:
        """The operations that a pattern with this input mode has to perform."""
        return [*input_layer(self.circuit.qubits, input_mode), *self.operations]
