"""Kind "pattern": a pattern implements a circuit, and perhaps no shorter one does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from .. import limits
from ..logic.rotation_cnf import Goal, Layout, RotationCnf
from ..quantum import angles
from ..quantum.circuit import Circuit
from ..quantum.operations import Operation
from ..quantum.pattern import Pattern, input_layer
from ..quantum.rotation_form import check_implements
from ..quantum.targets import Target
from ..store.document import Json, Node
from ..store.evidence import Evidence, Finding, claim, counted

LAYOUTS = ("free", "fixed")
EFFORTS = ("fast", "default", "best")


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


def plain_columns(operations: Sequence[Operation]) -> int:
    """The length of gate-by-gate lowering: a brick layer for each gate, and for a distant CNOT
    a chain of three-brick SWAPs there and back."""
    layer = 0
    for name, first, second in operations:
        if name in ("cx", "cz"):
            upper = first - (second < first)  # of the first brick, which must suit the layer
            layer += (layer + upper) % 2 + 10 * (abs(first - second) - 1)
        layer += 1
    return 4 * layer + 1


def _geometry(rows: int, columns: int) -> Json:
    sizes = {"vertices": rows * columns, "measured_vertices": rows * (columns - 1)}
    return {"rows": rows, "columns": columns, **sizes}


def saves_columns(source: Source, pattern: Pattern) -> bool:
    """False only for a replacement that is no shorter than its original."""
    original = source.original
    return original is None or pattern == original or pattern.columns < original.columns


def execution_plan(source: Source, pattern: Pattern, padded: bool) -> Json:
    original = source.original
    before = original.columns if original else plain_columns(source.under(pattern.input))
    admissible = pattern.start == 0 and (padded or saves_columns(source, pattern))
    return {
        "before": _geometry(pattern.rows, before),
        "after": _geometry(pattern.rows, pattern.columns),
        "frame": {"x": list(pattern.frame[0]), "z": list(pattern.frame[1])},
        "decoder": [pattern.layout_output[q] if q >= 0 else -1 for q in source.circuit.decoder],
        "status": "validated" if admissible else "witness",
    }


def _check_options(node: Node) -> tuple[str, bool]:
    """Return the layout option and whether padding was asked for. The rest claims nothing."""
    node.only("layout", "effort", "pad", "budget", "finished")
    node["effort"].choice(EFFORTS)
    node["finished"].require(isinstance(node["finished"].value, bool), "expected true or false")
    if node["budget"].value is not None:
        node["budget"].integer(1, 1 << 40)
    padded = node["pad"].value is not None
    if padded:
        node["pad"].text(20)
    return node["layout"].choice(LAYOUTS), padded


def _check_lower_bound(
    node: Node, source: Source, pattern: Pattern, layout: str, evidence: Evidence
) -> int:
    node.only("family", "columns", "refutations")
    node["family"].expect("rotation")
    bound = node["columns"].integer(1, pattern.columns)
    goal = Goal.of(pattern.rows, source.under(pattern.input))
    for columns, proof in enumerate(node["refutations"].items(bound - 1), 1):
        cnf = RotationCnf(goal, pattern.start, [columns], *source.layouts(layout))
        evidence.refutes(f"columns{columns}", cnf, proof)
    return bound


def check(root: Node, evidence: Evidence) -> Finding:
    source, pattern = Source.parse(root), Pattern.parse(root["pattern"])
    described = source.to_json()
    root.only("format", "kind", "options", "plan", "pattern", "lower_bound", *described)
    layout, padded = _check_options(root["options"])
    placed = source.layouts(layout) in ((None, None), (pattern.layout_input, pattern.layout_output))
    root["pattern"].require(placed, "the layout is not the fixed one")
    check_implements(pattern, source.circuit.qubits, source.operations)
    root["plan"].expect(execution_plan(source, pattern, padded))
    target = Target(source.circuit)
    subject = f"the {pattern.rows}x{source.original.columns} pattern of " if source.original else ""
    statement = (
        f"A {pattern.rows}x{pattern.columns} pattern at start {pattern.start} ({pattern.input} "
        f"input, {layout} layout) {'replaces' if subject else 'implements'} {subject}{target}"
    )
    if source.epsilon is None:
        statement += " exactly."
    else:
        within = source.error_bound() <= angles.decimal(source.epsilon)
        root["approximation"].require(within, "the error bound is above epsilon")
        statement += f" within {source.epsilon} in operator norm."
    if snapped := described.get("exact_angles"):
        root["exact_angles"].expect(snapped)
        statement += (
            f" {counted(snapped['count'], 'angle')} within {angles.TOLERANCE} of a multiple of "
            "pi/4 counted as exact."
        )
    terms: Json = {"target": target.key, "columns": pattern.columns, "start": pattern.start}
    terms |= {"input": pattern.input, "layout": layout, "epsilon": source.epsilon or 0}
    bound = None
    if "lower_bound" in root:
        bound = _check_lower_bound(root["lower_bound"], source, pattern, layout, evidence)
        terms |= {"family": "rotation", "at_least": bound}
        family = "rotation family" + " of this approximation" * bool(source.words)
        if bound == pattern.columns:
            statement += f" It is optimal: no pattern of the {family} is shorter."
        else:
            statement += (
                f" The shortest length is between {bound} and {pattern.columns} columns; the "
                f"lower bound is for the {family}."
            )
    return Finding(claim("pattern", **terms, optimal=bound == pattern.columns), statement)
