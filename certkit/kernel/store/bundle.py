"""The audit bundle: which files each certificate implies, and the check that a bundle has them.

`check_bundle` checks a bundle. `derive_files` makes the files of one certificate.
"""

from __future__ import annotations

import errno
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ..claims import Terms
from ..errors import Rejected, require
from ..logic.cnf import Cnf
from ..quantum.circuit import Circuit
from ..quantum.source import Source
from ..quantum.targets import Target
from ..wording import counted, listed, shown_label
from . import format1, format3
from .archive import (
    CHECKER,
    FIXED_FILES,
    MANIFEST,
    REPORT,
    SUMS,
    THEOREMS,
    UNREADABLE,
    Members,
    checked_digests,
    digest,
    opened,
)
from .certificate import Certificate
from .document import SUFFIX, Json, Node, loads
from .evidence import proof_lines
from .results import CheckResult

BUNDLE_FORMAT = 4  # format 3, and it may hold certificates of format 4, and `reading_error` terms

Emit = Callable[[str, Iterable[bytes]], None]


def _own_verdict(path: str, certificate: Certificate) -> CheckResult:
    return CheckResult.of(path, certificate.meaning)


class Hooks(NamedTuple):
    """What an installed certkit adds to a check."""

    # The result for a certificate that has verified. It may test more, and raise Rejected.
    verdict: Callable[[str, Certificate], CheckResult] = _own_verdict
    checker: Callable[[], bytes] | None = None  # the check.pyz of the kernel that is running


NO_HOOKS = Hooks()


def circuit_of(certificate: Certificate) -> Circuit | None:
    """Return the circuit that a certificate is about, or None if it has none."""
    if certificate.kind == "pattern":
        return Source.parse(certificate.root).circuit
    return Target.parse(certificate.root["target"]).circuit if "target" in certificate else None


def _manifest_claim(certificate: Certificate, version: int) -> tuple[str, Terms]:
    """The claim's line and terms, as a bundle of this format spells them."""
    if version == 1:
        return format1.manifest_claim(certificate)
    if version <= 3:
        return format3.manifest_claim(certificate)
    return certificate.claim, certificate.terms


def derive_files(
    name: str, data: bytes, emit: Emit, version: int = BUNDLE_FORMAT
) -> tuple[Certificate, Json]:
    """Verify a certificate, emit its formulas, proofs and circuit, and give its manifest entry."""
    stem, formulas = name.removesuffix(SUFFIX), []

    def observe(formula: str, cnf: Cnf, proof: Node | None) -> None:
        formulas.append({"name": formula, "unsatisfiable": proof is not None})
        emit(f"{stem}.{formula}.cnf", cnf.dimacs_pieces())
        if proof is not None:
            emit(f"{stem}.{formula}.lrat", (line + b"\n" for line in proof_lines(proof)))

    certificate = Certificate(data, observe)
    if (circuit := circuit_of(certificate)) is not None:
        emit(f"{stem}.qasm", [circuit.qasm().encode()])
    require(certificate["format"] <= version, "the certificate is newer than its bundle")
    claim, terms = _manifest_claim(certificate, version)
    entry = {"file": name, "format": certificate["format"], "kind": certificate.kind}
    entry |= {"claim": claim, "family": terms.get("family"), "formulas": formulas}
    return certificate, entry


def _at_most(size: int, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield chunks until they pass `size` bytes, so a small file cannot force much work."""
    for chunk in chunks:
        yield chunk
        if (size := size - len(chunk)) < 0:
            return


def _summary(digests: Mapping[str, str], members: Members, version: int, hooks: Hooks) -> str:
    """Write the verdict on a bundle that has verified, naming the files not vouched for."""
    scripts = sum(name.endswith(".smt2") for name in digests)
    unchecked = [REPORT, CHECKER] + ([counted(scripts, "SMT-LIB (.smt2) file")] if scripts else [])
    if THEOREMS in digests:
        unchecked.append(THEOREMS)
    unchecked += [shown_label(name) for name in members.ignored[:3]]
    if members.ignored[3:]:
        unchecked.append(counted(len(members.ignored) - 3, "more ignored file"))
    manifest = "manifest, " if version > 1 else ""
    text = (
        f"The bundle's {len(digests):,} files match {SUMS}, and its {manifest}DIMACS, LRAT and "
        "circuit files are those that the claims mean. This check does not vouch for "
        f"{listed(unchecked, 'or')}: anyone can change a file and recompute its checksum."
    )
    if version == 1:
        text += f" The claims in its format 1 {MANIFEST} are superseded by those of this check."
    if hooks.checker:
        same = digest([hooks.checker()]) == digests[CHECKER]
        text += (
            f" Its {CHECKER} is this kernel, byte for byte."
            if same
            else f" Its {CHECKER} differs from this kernel: it is of another release, or altered."
        )
    return text


def _check_members(label: str, members: Members, hooks: Hooks) -> Iterator[CheckResult]:
    """Yield a verdict on each certificate and then on the bundle, or raise `Rejected`.

    The formulas, proofs and circuits are derived again, and must equal the stored files.
    """
    digests = checked_digests(members)
    manifest = Node(loads(members.read(MANIFEST)), MANIFEST)
    version = manifest["format"].integer(1, 1 << 30)
    sizes = dict(members.sizes)
    require(version <= BUNDLE_FORMAT, f"bundle format {version} is newer than this checker")
    manifest.only("format", "certkit", "certificates")
    manifest["certkit"].text(40)
    names = sorted(name for name in digests if name.endswith(SUFFIX))
    require(names, "the bundle holds no certificate")
    explained, failures = {*FIXED_FILES, *names}, 0
    if version > 2:
        explained.add(THEOREMS)

    def compare(name: str, chunks: Iterable[bytes]) -> None:
        derived = digest(_at_most(sizes.get(name, 0), chunks))
        require(digests.get(name) == derived, f"{name} is not the file that the claim means")
        explained.update([name, name.removesuffix(".cnf") + ".smt2"])

    for name, stored in zip(names, manifest["certificates"].items(len(names))):
        try:
            certificate, entry = derive_files(name, members.read(name), compare, version)
            stored.expect(entry)
            yield hooks.verdict(f"{label}/{name}", certificate)
        except Rejected as error:
            failures += 1
            yield CheckResult(f"{label}/{name}", False, str(error))
    require(not failures, f"{counted(failures, 'certificate')} in the bundle did not verify")
    for name in sorted(digests.keys() - explained):
        # A claim with no Boolean formula may still have an SMT-LIB one.
        is_script = name.endswith(".smt2") and name.rsplit(".", 2)[0] + SUFFIX in digests
        require(version > 1 and is_script, f"{name} belongs to no certificate")
    yield CheckResult(label, True, _summary(digests, members, version, hooks))


def check_bundle(path: Path, hooks: Hooks = NO_HOOKS) -> Iterator[CheckResult]:
    """Check a zip or an unpacked folder. Nothing in it is unpacked or run."""
    try:
        with opened(path) as members:
            yield from _check_members(str(path), members, hooks)
    except Rejected as error:
        yield CheckResult(str(path), False, str(error))
    except UNREADABLE as error:
        # A disk that fails says nothing about the bundle. A seek out of a damaged zip is EINVAL.
        is_accident = isinstance(error, OSError) and error.errno not in (None, errno.EINVAL)
        reason = f"not a readable bundle: {error}"
        yield CheckResult(str(path), False, reason, unreadable=is_accident)
