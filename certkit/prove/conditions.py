"""The conditions of a claim in plain words, for the short summaries that commands print.

`input_and_rows`, `starting` and `accuracy` give phrases, and `circuit_conditions` whole lines.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from certkit.facts import Fact
from certkit.kernel.claims import ANY, Claim, Scope, TargetClaim
from certkit.kernel.quantum import angles
from certkit.kernel.wording import counted, listed

_INPUTS = {"quantum": "any input state", "zero": "the input |0...0>", ANY: "any input"}


def input_and_rows(scope: Scope) -> str:
    """Word a claim's input and layout, as in "any input state, with each qubit on its own row"."""
    if scope.layout == "fixed":
        rows = "each qubit on its own row"
    elif scope.layout == "free":
        rows = "each qubit free to enter and leave on any row"
    else:
        rows = "the qubits on given rows, which `certkit show` draws"
    return f"{_INPUTS[str(scope.input)]}, with {rows}"


def starting(scope: Scope) -> str:
    """Word the columns at which a claim's windows begin, as in "starting at column 5 or 7"."""
    if scope.starts == ANY:
        return "starting at any column"
    starts = scope.starts if isinstance(scope.starts, tuple) else (scope.starts,)
    return f"starting at column {listed(starts, 'or')}"


def accuracy(claim: TargetClaim) -> str:
    """Word how near a pattern is to its target: "exactly", or "within 0.001 (operator norm)"."""
    epsilon = claim.subject.epsilon
    norm = "vector" if claim.terms().get("fit") == "state" else "operator"
    return "exactly" if epsilon == "0" else f"within {float(Fraction(epsilon)):g} ({norm} norm)"


def circuit_conditions(claim: Claim) -> Iterator[Fact]:
    """How the gates that a claim is about differ from the user's circuit, if they do."""
    if not isinstance(claim, TargetClaim):
        return
    subject = claim.subject
    if subject.rounding.angles and subject.approximation is None:
        step = angles.step_name(subject.alphabet)
        near = f"within {angles.TOLERANCE} of a multiple of {step}"
        yield Fact("Angles", f"each angle that is {near} counts as that multiple")
    if "reading_error" in claim.terms():
        distance = float(Fraction(angles.rounded_up(subject.reading)))
        read = f"the gates as read may be {distance:g} from your circuit"
        yield Fact("As read", f"{read}; any bound or count is for those gates exactly")
    if subject.deferred:
        added, reset = subject.deferred
        rows = f", on {counted(added, 'added row')}" if added else ""
        zeroed = "; added rows and qubits that are reset start in |0>" if added or reset else ""
        yield Fact("Deferred", f"every measurement waits until the end{rows}{zeroed}")
    if dropped := subject.dropped:
        read = f", with {counted(dropped.measured, 'measured qubit')} taken as 0"
        yield Fact(
            "Dropped", counted(dropped.idle, "idle qubit") + (read if dropped.measured else "")
        )
