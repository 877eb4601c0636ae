"""The audit bundle: which files each certificate implies, and the check that a bundle has them."""

from __future__ import annotations

import hashlib
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from .. import limits
from ..errors import Rejected, require
from ..kinds.compiled import Source
from ..logic.cnf import Cnf
from ..quantum.circuit import Circuit
from ..quantum.targets import Target
from .certificate import Certificate
from .document import SUFFIX, Json, Node, loads
from .evidence import counted, parse_claim, proof_lines
from .results import CheckResult

BUNDLE_FORMAT = 1
MANIFEST, SUMS, REPORT, CHECKER = "manifest.json", "SHA256SUMS", "report.html", "check.pyz"
FIXED_FILES = (MANIFEST, SUMS, REPORT, CHECKER)

Emit = Callable[[str, Iterable[bytes]], None]
Extra = Callable[[Certificate], None] | None  # a further test that may raise Rejected

_UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    OverflowError,
)


def circuit_of(certificate: Certificate) -> Circuit | None:
    if certificate.kind == "pattern":
        return Source.parse(certificate.root).circuit
    return Target.parse(certificate.root["target"]).circuit if "target" in certificate else None


def derive_files(name: str, data: bytes, emit: Emit) -> tuple[Certificate, Json]:
    """Verify a certificate, emit its formulas, proofs and circuit, and give its manifest entry."""
    stem, formulas = name.removesuffix(SUFFIX), []

    def observe(formula: str, cnf: Cnf, proof: Node | None) -> None:
        formulas.append({"name": formula, "unsatisfiable": proof is not None})
        emit(f"{stem}.{formula}.cnf", [cnf.dimacs()])
        if proof is not None:
            emit(f"{stem}.{formula}.lrat", (line + b"\n" for line in proof_lines(proof)))

    certificate = Certificate(data, observe)
    if (circuit := circuit_of(certificate)) is not None:
        emit(f"{stem}.qasm", [circuit.qasm().encode()])
    _, terms = parse_claim(certificate.claim)
    entry = {"file": name, "format": certificate["format"], "kind": certificate.kind}
    entry |= {"claim": certificate.claim, "family": terms.get("family"), "formulas": formulas}
    return certificate, entry


def digest(chunks: Iterable[bytes]) -> str:
    hasher = hashlib.sha256()
    for chunk in chunks:
        hasher.update(chunk)
    return hasher.hexdigest()


def sums_text(digests: Mapping[str, str]) -> bytes:
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests)).encode()


def is_plain_name(name: str) -> bool:
    unsafe = not name.isprintable() or set(name) & set("/\\:") or name.startswith(".")
    return not unsafe and 0 < len(name.encode()) < 256


class _Members(NamedTuple):
    sizes: list[tuple[str, int]]
    open: Callable[[str], IO[bytes]]

    def chunks(self, name: str) -> Iterator[bytes]:
        with self.open(name) as file:
            yield from iter(lambda: file.read(1 << 20), b"")

    def read(self, name: str) -> bytes:
        return b"".join(self.chunks(name))


@contextmanager
def _opened(path: Path) -> Iterator[_Members]:
    if path.is_dir():
        # Unpacking leaves the archive, and perhaps the file manager's own files, beside the rest.
        files = [f for f in path.iterdir() if not f.name.startswith(".") and f.suffix != ".zip"]
        for file in files:
            require(file.is_file() and not file.is_symlink(), f"{file.name} is not a plain file")
        yield _Members([(f.name, f.stat().st_size) for f in files], lambda n: (path / n).open("rb"))
        return
    require(path.stat().st_size <= limits.BUNDLE_BYTES, "the bundle is past the size limit")
    with zipfile.ZipFile(path) as archive:
        for info in archive.infolist():
            plain = stat.S_IFMT(info.external_attr >> 16) in (0, stat.S_IFREG)
            usual = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            require(plain and usual, f"{info.filename} is not a plain, deflated file")
        yield _Members([(i.orig_filename, i.file_size) for i in archive.infolist()], archive.open)


def _checked_digests(members: _Members) -> dict[str, str]:
    require(len(members.sizes) <= limits.BUNDLE_MEMBERS, "the bundle has too many files")
    seen: set[str] = set()
    for name, size in members.sizes:
        require(is_plain_name(name), f"the path {name!r} is not a plain name in the bundle's root")
        require(name.casefold() not in seen, f"duplicate name {name!r}")
        most = limits.PROOF_BYTES if name.endswith(".lrat") else limits.CERTIFICATE_BYTES
        require(size <= most, f"{name} is oversized: the limit is {most >> 20} MiB")
        seen.add(name.casefold())
    total = sum(size for _, size in members.sizes)
    require(total <= limits.BUNDLE_BYTES, "the unpacked bundle is past the size limit")
    names = {name for name, _ in members.sizes}
    for name in FIXED_FILES:
        require(name in names, f"{name} is missing")
    sums = members.read(SUMS)
    listed = {
        line[66:]: line[:64] for line in sums.decode().split("\n")[: limits.BUNDLE_MEMBERS] if line
    }
    require(sums == sums_text(listed) and SUMS not in listed, f"{SUMS} is malformed")
    for name in sorted(listed.keys() ^ names - {SUMS}):
        raise Rejected(f"{name} is missing" if name in listed else f"{name} is not in {SUMS}")
    for name, expected in listed.items():
        require(digest(members.chunks(name)) == expected, f"{name} does not match {SUMS}")
    return listed


def _check_members(label: str, members: _Members, extra: Extra) -> Iterator[CheckResult]:
    digests, manifest = _checked_digests(members), Node(loads(members.read(MANIFEST)), MANIFEST)
    version = manifest["format"].integer(1, 1 << 30)
    require(version <= BUNDLE_FORMAT, f"bundle format {version} is newer than this checker")
    manifest.only("format", "certkit", "certificates")
    manifest["certkit"].text(40)
    names = sorted(name for name in digests if name.endswith(SUFFIX))
    require(names, "the bundle holds no certificate")
    explained, failures = {*FIXED_FILES, *names}, 0

    def compare(name: str, chunks: Iterable[bytes]) -> None:
        require(digests.get(name) == digest(chunks), f"{name} is not the file that the claim means")
        explained.update([name, name.removesuffix(".cnf") + ".smt2"])

    for name, stored in zip(names, manifest["certificates"].items(len(names))):
        try:
            certificate, entry = derive_files(name, members.read(name), compare)
            stored.expect(entry)
            if extra:
                extra(certificate)
            yield CheckResult.of(f"{label}/{name}", certificate)
        except Rejected as error:
            failures += 1
            yield CheckResult(f"{label}/{name}", False, str(error))
    require(not failures, f"{counted(failures, 'certificate')} in the bundle did not verify")
    for name in sorted(digests.keys() - explained):
        raise Rejected(f"{name} belongs to no certificate")
    yield CheckResult(
        label,
        True,
        f"The bundle's {len(digests):,} files match {SUMS}, and its manifest, DIMACS, LRAT and "
        "circuit files are those that the claims mean.",
    )


def check_bundle(path: Path, extra: Extra = None) -> Iterator[CheckResult]:
    """Check a zip or an unpacked folder. Nothing in it is unpacked or run."""
    try:
        with _opened(path) as members:
            yield from _check_members(str(path), members, extra)
    except Rejected as error:
        yield CheckResult(str(path), False, str(error))
    except _UNREADABLE as error:
        yield CheckResult(str(path), False, f"not a readable bundle: {error}")
