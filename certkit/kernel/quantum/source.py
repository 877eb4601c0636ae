"""What a pattern certificate was compiled from.

`Source.parse` reads it, `Source.operations` gives what is implemented, and `Source.error_bound` how
far that is from the circuit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from hashlib import sha256
from itertools import accumulate
from typing import NamedTuple

from .. import limits
from ..errors import require
from ..store.document import Json, Node, dumps
from . import angles
from .circuit import Circuit
from .distance import distance, work_of
from .operations import Operation
from .pattern import Pattern, alphabet_of, input_layer
from .replacement import Block, block_error, replaced

Layout = Sequence[int] | None  # the row of each qubit; None leaves the choice open
Passes = tuple[tuple[Block, ...], ...]  # each is applied to what the one before it left


class Fit(NamedTuple):
    """A pattern whose angles were fitted numerically, and whose gates replace all the circuit's."""

    of: str  # "unitary", or "state" if only the output from |0...0> was fitted
    pattern: Pattern


def _parse_passes(node: Node, circuit: Circuit) -> Passes:
    """Read the passes of replaced blocks, each against the circuit that the one before left."""
    passes = []
    for blocks in node.items(most=limits.BLOCK_PASSES):
        passes.append(tuple(Block.parse(block, circuit) for block in blocks.items()))
        circuit = replaced(circuit, passes[-1])
    return tuple(passes)


@dataclass(frozen=True)
class Source:
    """What was compiled: a circuit, or an earlier pattern and the circuit that it implements.

    With `epsilon`, blocks are replaced first. Then each angle that does not lie on the alphabet
    becomes its word, or else the nearest multiple. With a `fit`, there are no blocks or words.
    """

    circuit: Circuit
    original: Pattern | None = None
    epsilon: str | None = None
    words: Mapping[str, str] = field(default_factory=dict)
    alphabet: int = 8
    passes: Passes = ()
    idle_rows: int = 0  # further qubits, on which the circuit does nothing
    keeps_circuit: bool = False  # the circuit is that of the original's certificate, and is stored
    fit: Fit | None = None

    @staticmethod
    def parse(root: Node) -> Source:
        original = None
        keeps_circuit = "original" in root and "circuit" in root
        if "original" in root:
            root["original"].only("name", "pattern")
            original = Pattern.parse(root["original"]["pattern"], any_alphabet=True)
            name = root["original"]["name"].text()
        if original is None or keeps_circuit:
            circuit = Circuit.parse(root["circuit"])
        else:
            circuit = original.as_circuit(name)
        room = limits.QUBITS - circuit.qubits
        idle = root["idle_rows"].integer(1, room) if "idle_rows" in root else 0
        alphabet = alphabet_of(root["pattern"])
        source = Source(
            circuit, original, alphabet=alphabet, idle_rows=idle, keeps_circuit=keeps_circuit
        )
        exact = source.is_read_from_pattern or "approximation" not in root
        if not exact and "fit" in root["approximation"]:
            pattern = Pattern.parse(root["pattern"], any_alphabet=True)
            return source._fitted(root["approximation"], pattern)
        return source if exact else source._approximated(root["approximation"])

    @property
    def is_read_from_pattern(self) -> bool:
        return self.original is not None and not self.keeps_circuit

    def _fitted(self, node: Node, pattern: Pattern) -> Source:
        """Return this source with the certificate's own pattern as its approximation."""
        node.only("epsilon", "fit")
        of = node["fit"].choice(limits.FIT_ROWS)
        node.require(self.original is None, "a fitted pattern replaces no original")
        node.require(pattern.rows == self.rows, "the pattern's rows are not the circuit's")
        node.require(of == "unitary" or pattern.input == "zero", "a state needs zero input")
        most = limits.FIT_ROWS[of]
        node.require(self.rows <= most, f"the fit of a {of} is past the limit of {most} rows")
        is_small = pattern.rows * pattern.columns <= limits.FIT_VERTICES
        node.require(is_small, f"the fit is past the limit of {limits.FIT_VERTICES:,} vertices")
        return replace(self, epsilon=node["epsilon"].text(), fit=Fit(of, pattern))

    def _approximated(self, node: Node) -> Source:
        """Return this source with a stored approximation's epsilon, words and blocks."""
        passes = _parse_passes(node["blocks"], self.circuit) if "blocks" in node else ()
        given = node["words"].keys()
        words = {angle: node["words"][angle].text(limits.WORD_LETTERS) for angle in given}
        source = replace(self, epsilon=node["epsilon"].text(), words=words, passes=passes)
        uses = source.inexact_angles
        known = (uses or passes) and words.keys() <= uses.keys()
        node["words"].require(known and ("rounded" in node or not source.rounded), "wrong angles")
        derived = source._approximation()
        node.only(*derived)
        if source.rounded:
            node["rounded"].expect(source.rounded)
        return source

    def _approximation(self) -> Json:
        if self.fit:
            return {"epsilon": self.epsilon, "fit": self.fit.of}
        result: Json = {"epsilon": self.epsilon, "words": dict(self.words)}
        result |= {"rounded": self.rounded} if self.rounded else {}
        blocks = [[block.to_json() for block in blocks] for blocks in self.passes]
        return result | ({"blocks": blocks} if blocks else {})

    def to_json(self) -> Json:
        result: Json = {"idle_rows": self.idle_rows} if self.idle_rows else {}
        if self.original is not None:
            result["original"] = {"name": self.circuit.name, "pattern": self.original.to_json()}
        if self.is_read_from_pattern:
            return result
        result["circuit"] = self.circuit.to_json()
        if count := self.circuit.snapped_angles(self.alphabet):
            result["exact_angles"] = {"count": count, "tolerance": angles.TOLERANCE}
        if self.epsilon is not None:
            result["approximation"] = self._approximation()
        return result

    @property
    def rows(self) -> int:
        return self.circuit.qubits + self.idle_rows

    @cached_property
    def stages(self) -> list[Circuit]:
        """The circuit, and what each pass makes of it, or else the fitted pattern's gates."""
        if self.fit:
            return [self.circuit, self.fit.pattern.as_circuit(self.circuit.name)]
        return list(accumulate(self.passes, replaced, initial=self.circuit))

    @cached_property
    def inexact_angles(self) -> Counter[str]:
        return self.stages[-1].inexact_angles(self.alphabet)

    @property
    def rounded(self) -> int:
        """The number of gates whose angle does not lie on the alphabet, and has no word."""
        return sum(n for angle, n in self.inexact_angles.items() if angle not in self.words)

    @cached_property
    def operations(self) -> list[Operation]:
        """The circuit's operations, after any approximation."""
        words = None if self.epsilon is None else self.words
        return self.stages[-1].operations(words, self.alphabet)

    def error_bound(self) -> Fraction:
        """Bound the operator-norm distance, up to phase, from the circuit to its approximation.

        Angles that lie on the alphabet are taken as their multiples. For the fit of a state, it is
        the distance between the two outputs from |0...0>.
        """
        return self._fit_error(self.fit) if self.fit else self.block_error() + self.angle_error()

    def _fit_error(self, fit: Fit) -> Fraction:
        size = 1 << self.rows
        inputs = size if fit.of == "unitary" else 1
        old, new = (stage.gates for stage in self.stages)
        is_quick = work_of((*old, *new), size * inputs) <= limits.FIT_WORK
        require(is_quick, f"the fit is past the limit of {limits.FIT_WORK:,} steps of work")
        return distance(old, new, size=size, inputs=inputs, alphabet=self.alphabet)

    def block_error(self) -> Fraction:
        """Bound the error that the replaced blocks add."""
        stages = zip(self.stages, self.passes)
        errors = (block_error(c, block, self.alphabet) for c, blocks in stages for block in blocks)
        return sum(errors, Fraction(0))

    def angle_error(self) -> Fraction:
        """Bound the error of replacing angles off the alphabet by words or nearest multiples."""
        total = Fraction(0)
        for angle, times in self.inexact_angles.items():
            if angle in self.words:
                total += times * angles.error_bound(angle, self.words[angle])
            else:
                total += times * angles.rounded(angle, self.alphabet)[1]
        return total

    def approximation_digest(self) -> str | None:
        """Return a hash of the approximation's words and blocks, or None if there is none.

        With the circuit and the alphabet, these decide the rotations.
        """
        if self.epsilon is None:
            return None
        content = [*sorted(self.words.items()), *self._approximation().get("blocks", ())]
        return sha256(dumps(content)).hexdigest()[:32]

    def layouts(self, layout: str) -> tuple[Layout, Layout]:
        """The rows that qubits must enter and leave on. "fixed" keeps an original's rows."""
        if layout == "free":
            return None, None
        if self.original is None:
            return (tuple(range(self.rows)),) * 2
        idle = range(self.original.rows, self.rows)
        return (*self.original.layout_input, *idle), (*self.original.layout_output, *idle)

    def under(self, input_mode: str) -> list[Operation]:
        """The operations that a pattern with this input mode has to perform."""
        return [*input_layer(self.rows, input_mode), *self.operations]
