"""`check --circuit`: whether a certificate is about the circuit in a user's file.

The entry point is `GivenCircuit`.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from certkit.circuit.idle import used_qubits, without_idle_qubits
from certkit.circuit.reader import place_of, read_source
from certkit.circuit.reading import SMALL_MISMATCH
from certkit.circuit.targets import built_in_or
from certkit.circuit.text import decode, rereadable
from certkit.kernel.claims import Approximation, Claim, Subject, TargetClaim
from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.operations import QUARTER, TURN, inverse
from certkit.kernel.quantum.rotation_form import RotationForm
from certkit.kernel.store.archive import ZIP_MAGIC
from certkit.kernel.store.bundle import circuit_of
from certkit.kernel.store.certificate import Certificate, PathLike, read_bytes
from certkit.kernel.store.document import SUFFIX
from certkit.kernel.store.results import CheckResult

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable


def _is_evidence(path: PathLike) -> bool:
    """Whether this is meant as a certificate or a bundle, however damaged it is."""
    if os.path.isdir(path) or os.fspath(path).lower().endswith((SUFFIX, ".zip")):
        return True
    data = read_bytes(path)
    text = decode(data).lstrip()
    return data.startswith(ZIP_MAGIC) or (text.startswith("{") and '"kind"' in text)


def _require_usage(paths: Iterable[PathLike], circuit: Readable) -> None:
    """Refuse a command in which the certificate and the circuit look swapped."""
    if not isinstance(circuit, str | os.PathLike):
        return
    strays = [path for path in paths if os.path.isfile(path) and not _is_evidence(path)]
    # A pipe is not looked into: it can be read only once.
    if strays and (os.path.isfile(circuit) or os.path.isdir(circuit)) and _is_evidence(circuit):
        raise InputError(
            f"{strays[0]} is no certificate, so the arguments look swapped; write "
            f"`certkit check {circuit} --circuit {strays[0]}`"
        )


class _Difference(RotationForm):
    """The product of one circuit and the inverse of another, which vanishes if they are equal.

    Every angle is put on the finest alphabet.

    Rounding can leave a few steps of a sum that should vanish. Those are dropped, and counted.
    """

    def __init__(self, first: Circuit, second: Circuit, slack: int) -> None:
        self._slack, self.dropped = slack, 0
        operations = [*first.operations({}, TURN), *inverse(second.operations({}, TURN))]
        super().__init__(first.qubits, operations)

    def _sum(self, first: int, second: int) -> int:
        """Add two angles, and snap a sum within `slack` steps of a Clifford angle onto it."""
        stray = (first + second + QUARTER // 2) % QUARTER - QUARTER // 2
        stray = stray if abs(stray) <= self._slack else 0
        self.dropped += abs(stray)
        return first + second - stray

    @property
    def vanishes(self) -> bool:
        """Whether the product is the identity, up to a phase."""
        return self.as_pauli() == ((0,) * len(self.x),) * 2


def _for_the_file(subject: Subject, stored: Circuit, given: Circuit) -> Subject | None:
    """Restate a claim's subject for the `given` circuit, or return None if that differs.

    The result carries the error that holds for the given gates in place of the `stored` ones.
    """
    if stored.qubits != given.qubits:
        return None
    alphabet = subject.alphabet
    if not stored.inexact_angles(alphabet) and not given.inexact_angles(alphabet):
        same = _Difference(stored, given, slack=0).vanishes
        return replace(subject, file_rounding=given.rounding(alphabet)) if same else None
    if subject.approximation is None or not (both := _Difference(stored, given, slack=8)).vanishes:
        return None
    turns = filter(None, (gate.angle for gate in (*stored.gates, *given.gates)))
    distance = sum(angles.rounded(angle, TURN)[1] for angle in turns)
    distance += Fraction(given.reading_error or 0)
    stated, bound = subject.approximation
    distance += both.dropped * Fraction(22, 7 * TURN)  # a step moves a gate by pi / TURN
    return replace(subject, approximation=Approximation(stated, bound + distance))


def _read(source: Readable, **choices: Any) -> Circuit:
    """Read a circuit with any angles and any small mismatch. The result states their error."""
    return read_source(source, alphabet=None, mismatch=SMALL_MISMATCH, **choices).circuit


class GivenCircuit(NamedTuple):
    """A user's circuit, to compare certificates with. `source` lets it be read again."""

    circuit: Circuit
    source: Readable
    drop_idle: bool

    @staticmethod
    def read(circuit: Readable, beside: Iterable[PathLike], drop_idle: bool) -> GivenCircuit:
        """Read the circuit. `beside` are the certificates' paths, to notice swapped arguments."""
        _require_usage(beside, circuit)
        circuit = rereadable(built_in_or(circuit))
        return GivenCircuit(_read(circuit, drop_idle=drop_idle), circuit, drop_idle)

    def _may_lack_rows(self, stored: Circuit) -> bool:
        """Whether dropping idle qubits may have removed some that the certificate has rows for.

        A template has a row for a qubit whose gates vanish at some values, such as 0.
        """
        return self.drop_idle and (self.circuit.qubits < stored.qubits or not self.circuit.gates)

    def _on_rows_of(self, stored: Circuit, **choices: Any) -> Circuit:
        """Read the circuit again, and keep each idle qubit that has a row in the certificate."""
        if self._may_lack_rows(stored):
            whole = _read(self.source, **choices)
            if whole.qubits == stored.qubits:
                return whole
            if stored.dropped and stored.dropped.qubits == whole.qubits:
                return without_idle_qubits(whole, keep=stored.dropped.kept)
        return _read(self.source, drop_idle=self.drop_idle, **choices)

    def _other_readings(self, stored: Circuit, alphabet: int) -> Iterator[Circuit]:
        """Yield the other ways in which a compile may have read this circuit.

        On a finer alphabet, phases under conditions may lie on parities. And an older certificate
        may approximate a gate that is now recognised as exact.
        """
        if not stored.inexact_angles():
            return
        if self.circuit.deferred:
            for finest in dict.fromkeys([TURN, alphabet]):
                yield self._on_rows_of(stored, finest=finest)
        yield self._on_rows_of(stored, recognise=False)

    def _reading_for(self, stored: Circuit, subject: Subject) -> Circuit:
        """The reading of this circuit that matches the stored one, or else the usual reading."""
        given = self._on_rows_of(stored) if self._may_lack_rows(stored) else self.circuit
        if stored.gates == given.gates:
            return given
        for other in self._other_readings(stored, subject.alphabet):
            if stored.gates == other.gates or _for_the_file(subject, stored, other):
                return other
        return given

    def _meaning(self, certificate: Certificate) -> Claim:
        """The certificate's claim as it holds for this circuit, rounded or deferred."""
        claim = certificate.meaning
        stored = circuit_of(certificate)
        place = place_of(self.source)
        if stored is None or not isinstance(claim, TargetClaim):
            raise Rejected(f"a {certificate.kind} certificate is not about a circuit")
        given = self._reading_for(stored, claim.subject)
        if given.qubits > stored.qubits == len(used_qubits(given)):
            raise Rejected(
                f"the certificate's circuit is not that of {place}, which has more qubits; if it "
                "was compiled with --drop-idle, give that here too"
            )
        subject = replace(claim.subject, deferred=given.deferred, dropped=given.dropped)
        if (stored.qubits, stored.gates) != (given.qubits, given.gates):
            if (matched := _for_the_file(subject, stored, given)) is None:
                raise Rejected(f"the certificate's circuit is not that of {place}")
            subject = matched
        elif Fraction(given.reading_error or 0) > subject.rounding.reading:
            subject = replace(subject, rounding=given.rounding(subject.alphabet))
        if certificate.kind == "pattern" and stored.decoder != given.decoder:
            raise Rejected(f"the certificate's measurements are not those of {place}")
        return replace(claim, subject=subject)

    def verdict(self, path: str, certificate: Certificate) -> CheckResult:
        """The result for a verified certificate that is about this circuit, or raise Rejected."""
        result = CheckResult.of(path, self._meaning(certificate))
        result.reading = self.circuit.confirmation
        return result
