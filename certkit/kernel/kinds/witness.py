"""Kind "witness": an angle table equals a target up to a Pauli frame, as matrices over Z[w]."""

from ..quantum import exact
from ..quantum.pattern import Frame, Pattern
from ..quantum.targets import Target
from ..store.document import Node
from ..store.evidence import Evidence, Finding, claim


def exact_frame(pattern: Pattern, target: Target) -> Frame | None:
    """The frame under which the pattern implements the target, whatever its rotation family."""
    return exact.as_pauli(exact.unitary(pattern.rows, pattern.residue(target.circuit.operations())))


def frame_masks(frame: Frame) -> tuple[int, ...]:
    """The frame as the paper writes it, (a, b) with row r in bit r."""
    return tuple(sum(bit << row for row, bit in enumerate(bits)) for bits in frame)


def check(root: Node, evidence: Evidence) -> Finding:
    root.only("format", "kind", "target", "pattern")
    pattern = Pattern.parse(root["pattern"])
    target = Target.parse(root["target"], wires=pattern.rows)
    frame = exact_frame(pattern, target)
    root["pattern"].require(frame, "the table is not the target under any Pauli frame")
    root["pattern"].require(frame == pattern.frame, "the output frame is wrong")
    layout = "fixed" if pattern.in_place else "free"
    terms = {"columns": pattern.columns, "start": pattern.start, "input": pattern.input}
    return Finding(
        claim("witness", target=target.key, **terms, layout=layout),
        f"A {pattern.rows}x{pattern.columns} pattern at start {pattern.start} ({pattern.input} "
        f"input, {layout} layout) implements {target} with frame {frame_masks(pattern.frame)}, "
        "exactly over Z[zeta_8].",
    )
