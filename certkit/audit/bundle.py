"""Write the audit bundle, a zip of certificates with all that checks them: `build_bundle`.

Equal inputs give equal bytes.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterable, Mapping

from certkit.kernel import limits
from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.store.archive import (
    CHECKER,
    FIXED_FILES,
    MANIFEST,
    REPORT,
    SUMS,
    THEOREMS,
    digest,
    is_plain_name,
    sums_text,
)
from certkit.kernel.store.bundle import derive_files
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import SUFFIX, dumps
from certkit.work import counted_off, progress

from .checker import checker, plain_member
from .coq.folder import as_tar, coq_files
from .report.page import report

Scripts = Callable[[Certificate], Iterable[tuple[str, str]]]  # SMT-LIB text by formula name


class _Archive:
    """A zip file that is built in memory, with the digest of each member."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._zip = zipfile.ZipFile(self._buffer, "w")
        self.digests: dict[str, str] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        data = b"".join(chunks)
        self._zip.writestr(plain_member(name), data, zipfile.ZIP_DEFLATED)
        self.digests[name] = digest([data])

    def finish(self) -> bytes:
        self._zip.close()
        if sum(info.file_size for info in self._zip.infolist()) > limits.BUNDLE_BYTES:
            raise InputError(
                f"the bundle would unpack to more than {limits.BUNDLE_BYTES >> 30} GiB"
            )
        return self._buffer.getvalue()


def _least_format(certificates: Iterable[Certificate], *, coq: bool) -> int:
    """The oldest format that holds the bundle, so that older checkers read it."""
    needed = (4 if "reading_error" in each.terms else int(each["format"]) for each in certificates)
    return max(3 if coq else 2, *needed)


def build_bundle(
    files: Mapping[str, bytes],
    origins: Mapping[str, object],
    scripts: Scripts,
    version: str,
    coq: bool,
) -> tuple[bytes, dict[str, Certificate]]:
    """The bundle of these certificate files, and the certificates as verified."""
    archive, taken = _Archive(), set[str]()
    certificates, entries = {}, []

    def add(name: str, chunks: Iterable[bytes]) -> None:
        if not is_plain_name(name) or name.casefold() in taken:
            raise InputError(f"{name}: a bundle cannot hold this name; rename the certificate")
        if len(taken) + len(FIXED_FILES) >= limits.BUNDLE_MEMBERS:
            raise InputError(f"a bundle holds at most {limits.BUNDLE_MEMBERS:,} files")
        taken.add(name.casefold())
        progress(name, 0, 1)
        archive.add(name, chunks)

    for name in counted_off("certificates exported", sorted(files), len(files), depth=0):
        add(name, [files[name]])
        try:
            certificates[name], entry = derive_files(name, files[name], add)
        except Rejected as error:
            raise Rejected(f"{origins[name]}: {error}") from None
        entries.append(entry)
        for formula, script in scripts(certificates[name]):
            add(f"{name.removesuffix(SUFFIX)}.{formula}.smt2", [script.encode()])
    if coq:
        add(THEOREMS, [as_tar(coq_files(certificates))])
    oldest = _least_format(certificates.values(), coq=coq)
    manifest = {"format": oldest, "certkit": version, "certificates": entries}
    archive.add(MANIFEST, [dumps(manifest)])
    archive.add(REPORT, [report(certificates, version, bundled=True).encode()])
    archive.add(CHECKER, [checker()])
    archive.add(SUMS, [sums_text(archive.digests)])
    return archive.finish(), certificates
