"""Kind "witness": an angle table equals a target up to a Pauli frame, as matrices over Z[w].

The entry point is `check`.
"""

from dataclasses import dataclass

from ..claims import Claim, Scope, TargetClaim, Terms
from ..quantum import exact
from ..quantum.pattern import Frame, Pattern
from ..quantum.targets import Target
from ..store.document import Node
from ..store.evidence import Evidence


@dataclass(frozen=True)
class Witness(TargetClaim):
    """The claim that a pattern implements a target up to a given Pauli frame."""

    name = "witness"
    counts_reading = True
    rows: int
    columns: int
    frame: tuple[int, ...]

    def figures(self) -> Terms:
        return {"rows": self.rows, "columns": self.columns}

    def headline(self) -> str:
        return (
            f"A {self.rows}x{self.columns} pattern {self.scope.at_start}, {self.scope.placing}, "
            f"implements {self.subject} with frame {self.frame}, {self.subject.accuracy}"
            + (" over Z[zeta_8]" if self.subject.epsilon == "0" else "")
        )


def exact_frame(pattern: Pattern, target: Target) -> Frame | None:
    """The frame under which the pattern implements the target, whatever its rotation family."""
    return exact.as_pauli(exact.unitary(pattern.rows, pattern.residue(target.circuit.operations())))


def frame_masks(frame: Frame) -> tuple[int, ...]:
    """The frame as the paper writes it, (a, b) with row r in bit r."""
    return tuple(sum(bit << row for row, bit in enumerate(bits)) for bits in frame)


def check(root: Node, evidence: Evidence) -> Claim:
    """Check by exact matrices that the pattern implements the target with its stored frame."""
    root.only("format", "kind", "target", "pattern")
    pattern = Pattern.parse(root["pattern"])
    target = Target.parse(root["target"], wires=pattern.rows)
    frame = exact_frame(pattern, target)
    root["pattern"].require(frame, "the table is not the target under any Pauli frame")
    root["pattern"].require(frame == pattern.frame, "the output frame is wrong")
    scope = Scope(
        starts=pattern.start, input=pattern.input, layout="fixed" if pattern.in_place else "free"
    )
    return Witness(
        scope, target.subject(), pattern.rows, pattern.columns, frame_masks(pattern.frame)
    )
