"""Decide whether a certificate's pattern may run. The entry point is `admit`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from certkit.kernel import limits
from certkit.kernel.errors import Rejected, require
from certkit.kernel.quantum.pattern import Pattern, alphabet_of
from certkit.kernel.quantum.plan import execution_plan, saves_columns
from certkit.kernel.quantum.rotation_form import find_frame
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json, Node, loads

from .tracker import Tracker, adapted, plus_pi


class Refused(Rejected):
    """A `Rejected` for a pattern that may not run.

    Args:
        reason: The gate of admission that it failed.
        detail: How it failed.

    >>> certkit.run("proofs/closure.cert.json")
    Traceback (most recent call last):
    certkit.protocol.admission.Refused: ...not_a_pattern...
    """

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(reason, detail)
        self.reason = reason

    def __str__(self) -> str:
        return f"not admitted ({self.args[0]}): {self.args[1]}"


@dataclass(frozen=True)
class Admitted:
    """A pattern that may run, with the circuit and the options that it was compiled from."""

    pattern: Pattern
    source: Source
    options: Json  # of its compile

    @property
    def has_declared_shape(self) -> bool:
        """Whether its size was chosen to hide the circuit: by padding, a batch or a template."""
        return self.options["pad"] is not None


@contextmanager
def _gate(reason: str) -> Iterator[None]:
    """Turn a rejection inside the block into a `Refused` that names this check."""
    try:
        yield
    except Rejected as error:
        raise Refused(reason, str(error)) from None


def _replay_a_branch(pattern: Pattern, source: Source) -> None:
    """Check the client's `Tracker` against the kernel, on one arbitrary set of outcomes.

    The tracker must predict the Pauli frame that the kernel finds for those outcomes.
    """
    rng = np.random.default_rng(0)
    tracker = Tracker(np.zeros((pattern.rows, 1), np.uint8))
    columns = []
    angles = np.array(pattern.angles, np.int64)
    n = pattern.alphabet
    for column in range(pattern.columns - 1):
        outcomes = rng.integers(0, 2, (pattern.rows, 1), np.uint8)
        columns.append(plus_pi(adapted(angles[:, column, None], tracker.x, n), outcomes, n))
        tracker.advance(outcomes, column + 1)
    table = np.hstack([angles[:, :0], *columns]).tolist()
    found = find_frame(replace(pattern, angles=tuple(map(tuple, table))), source.operations)
    predicted = np.array([tracker.x[:, 0], tracker.z[:, 0]]) ^ pattern.frame
    require((predicted == found).all(), "the tracker's frame is not the branch's frame")


def admit(certificate: Certificate | bytes) -> Admitted:
    """Check that a certificate holds a pattern that may run, or raise `Refused`.

    The named checks come before the kernel's full check, so that a refusal can say which failed.
    """
    with _gate("malformed"):
        root = Node(loads(bytes(certificate)))
        kind = root["kind"].text(40)
    with _gate("not_a_pattern"):
        require(kind == "pattern", f"a {kind} certificate has no plan; `certkit compile` makes one")
        table = root["pattern"]
    with _gate("angle_alphabet"):
        for row in table["angles"].items():
            row.integers(0, alphabet_of(table) - 1, row.length(limits.VERTICES))
    with _gate("output_frame"):
        for part in ("x", "z"):
            table["frame"][part].integers(0, 1, len(table["angles"].items()))
    with _gate("nonstandard_graph"):
        pattern = Pattern.parse(table, any_alphabet=True)
        require(pattern.start == 0, f"it starts at column {pattern.start}; compile with --start 0")
    with _gate("malformed"):
        source = Source.parse(root)
        padded = root["options"]["pad"].value is not None
    with _gate("semantics"):
        require(pattern.rows == source.rows, "rows and qubits differ")
        frame = find_frame(pattern, source.operations)
    with _gate("output_frame"):
        require(frame == pattern.frame, "the stored frame is not the pattern's frame")
    with _gate("branch_frame"):
        _replay_a_branch(pattern, source)
    with _gate("no_saving"):
        saves = padded or saves_columns(source, pattern)
        require(saves, "the replacement is no shorter than its original, and is not padding")
    with _gate("plan_mismatch"):
        root["plan"].expect(execution_plan(source, pattern, padded))
    with _gate("certificate_rejected"):
        if not isinstance(certificate, Certificate):
            Certificate(certificate)
    return Admitted(pattern, source, root["options"].value)
