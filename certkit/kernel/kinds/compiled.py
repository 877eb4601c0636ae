"""Kind "pattern": a pattern implements a circuit, and perhaps no shorter one does.

Or it only prepares the circuit's state, which is a claim of its own. The entry point is `check`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from ..claims import Approximation, Claim, Scope, TargetClaim, Terms
from ..quantum import angles
from ..quantum.pattern import Pattern
from ..quantum.plan import execution_plan
from ..quantum.rotation_form import check_implements
from ..quantum.source import Source
from ..quantum.targets import Target
from ..store.document import Node
from ..store.evidence import Evidence
from ..wording import counted

LAYOUTS = ("free", "fixed")
EFFORTS = ("fast", "default", "best")


@dataclass(frozen=True)
class Compiled(TargetClaim):
    """The claim that a pattern implements a circuit, with any lower bounds on its length."""

    name = "pattern"
    counts_reading = True  # in what it implements; its bounds do not
    rows: int
    columns: int
    at_least: int | None  # in the rotation family
    at_least_all: int | None  # among all patterns, with any angles
    words: str | None  # the digest of the approximation, which decides the rotations
    original_columns: int | None
    idle_rows: int
    fit: str | None  # what its angles were fitted to, if they were

    def figures(self) -> Terms:
        found: Terms = {"rows": self.rows, "columns": self.columns}
        found |= {"idle_rows": self.idle_rows} if self.idle_rows else {}
        found |= {"fit": self.fit} if self.fit else {}
        if self.at_least is not None:
            found |= {"at_least": self.at_least} | ({"words": self.words} if self.words else {})
        found |= {"at_least_all": self.at_least_all} if self.at_least_all else {}
        return found | {"optimal": self.at_least == self.columns}

    def headline(self) -> str:
        subject = str(self.subject)
        if self.original_columns:
            subject += (
                f" (read from a {self.rows - self.idle_rows}x{self.original_columns} pattern)"
            )
        if self.idle_rows:
            subject += f" beside {counted(self.idle_rows, 'idle qubit')}"
        steps = f" of multiples of 2pi/{self.scope.alphabet}" if self.scope.alphabet != 8 else ""
        return (
            f"A {self.rows}x{self.columns} pattern{steps} {self.scope.at_start}, "
            f"{self.scope.placing}, {self._what_it_does(subject)}"
        )

    def _what_it_does(self, subject: str) -> str:
        return f"implements {subject} {self.subject.accuracy}"

    def weaker(self) -> tuple[Claim, ...]:
        """Return the claim that it prepares the circuit's state, to which no bound carries over."""
        state = PreparedState(
            replace(self.scope, family=None),
            self.subject,
            rows=self.rows,
            columns=self.columns,
            at_least=None,
            at_least_all=None,
            words=None,
            original_columns=self.original_columns,
            idle_rows=self.idle_rows,
            fit=self.fit,
        )
        return (state,)

    @property
    def _conditions(self) -> str:
        rows = counted(self.rows, "row")
        unitary = "the whole unitary"
        if self.subject.reading:
            unitary += f" of the {'approximation' if self.words else 'stored gates'} exactly,"
        return f"on {rows}, for {unitary} and the same start, input and layout"

    def elaboration(self) -> str:
        if self.at_least_all is None:
            return self._in_its_family()
        outcome = f"it needs at least {self.at_least_all} columns"
        outcome = "it is optimal too" if self.at_least_all == self.columns else outcome
        return (
            f"{self._in_its_family()} Among all patterns with any real angles {self._conditions}, "
            f"{outcome}."
        )

    def _in_its_family(self) -> str:
        """Return the text on the bound in the rotation family, from the headline's full stop on."""
        if self.at_least is None:
            return "."
        family = (
            f". In the rotation family (the patterns with this "
            f"{'approximation' if self.words else 'gate list'}'s rotations) {self._conditions}"
        )
        if self.at_least == self.columns:
            return f"{family}, it is optimal: none is shorter."
        return (
            f"{family}, the shortest length is between {self.at_least} and {self.columns} columns."
        )


@dataclass(frozen=True)
class PreparedState(Compiled):
    """The weaker claim that a pattern makes the same state from |0...0> as a circuit does.

    It has a name of its own, so that it meets no requirement of a "pattern".
    """

    name = "state"

    def _what_it_does(self, subject: str) -> str:
        within = f"within {self.subject.epsilon} in vector norm"
        return f"prepares the state that {subject} makes from |0...0>, {within}"

    def elaboration(self) -> str:
        return ". It is not claimed to implement the circuit on any other input."


def _check_options(node: Node) -> tuple[str, bool]:
    """Return the layout option and whether padding was asked for. The rest claims nothing."""
    node.only("layout", "effort", "pad", "budget", "finished", "fit")
    if "fit" in node:
        node["fit"].expect(True)
    node["effort"].choice(EFFORTS)
    node["finished"].boolean()
    if node["budget"].value is not None:
        node["budget"].integer(1, 1 << 40)
    padded = node["pad"].value is not None
    if padded:
        node["pad"].text(20)
    return node["layout"].choice(LAYOUTS), padded


def check(root: Node, evidence: Evidence) -> Claim:
    """Check a compiled pattern against its source, with its error, its plan and any lower bound."""
    source, pattern = Source.parse(root), Pattern.parse(root["pattern"], any_alphabet=True)
    operations, described = source.operations, source.to_json()
    root.only("format", "kind", "options", "plan", "pattern", "lower_bound", *described)
    layout, padded = _check_options(root["options"])
    placed = source.layouts(layout) in ((None, None), (pattern.layout_input, pattern.layout_output))
    root["pattern"].require(placed, "the layout is not the fixed one")
    subject = Target(source.circuit).subject(source.alphabet)
    if source.epsilon is not None:
        error = source.error_bound()
        within = error <= angles.decimal(source.epsilon)
        root["approximation"].require(within, "the error bound is above epsilon")
        subject = replace(subject, approximation=Approximation(source.epsilon, error))
    if snapped := described.get("exact_angles"):
        root["exact_angles"].expect(snapped)
    check_implements(pattern, source.rows, operations)
    if source.original and source.keeps_circuit:
        width = source.original.rows
        root["original"].require(source.circuit.qubits <= width <= source.rows, "wrong rows")
        check_implements(source.original, width, operations)
    root["plan"].expect(execution_plan(source, pattern, padded))
    bound = for_all = None
    if "lower_bound" in root:
        from . import lower_bound

        root["lower_bound"].require(source.fit is None, "a fitted pattern has no rotation family")
        bound, for_all = lower_bound.check(root["lower_bound"], source, pattern, layout, evidence)
    family: Literal["rotation"] | None = "rotation" if bound else None
    scope = Scope(
        family=family,
        starts=pattern.start,
        input=pattern.input,
        layout="free",
        alphabet=pattern.alphabet,
    )
    if layout == "fixed":  # the option keeps an original's rows, which need not be the qubits' own
        rows = pattern.layout_input, pattern.layout_output
        scope = replace(scope, layout="fixed" if pattern.in_place else rows)
    before = source.original.columns if source.original and not source.keeps_circuit else None
    fit = source.fit.of if source.fit else None
    return (PreparedState if fit == "state" else Compiled)(
        scope,
        subject,
        rows=pattern.rows,
        columns=pattern.columns,
        at_least=bound,
        at_least_all=for_all,
        words=source.approximation_digest(),
        original_columns=before,
        idle_rows=source.idle_rows,
        fit=fit,
    )
