"""Write the audit bundle. Equal inputs give equal bytes."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import resources
from importlib.resources.abc import Traversable

from certkit.kernel import limits
from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.store import bundle
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import SUFFIX, dumps

from .report import report

Scripts = Callable[[Certificate], Iterable[tuple[str, str]]]  # SMT-LIB text by formula name

_MAIN = b"import sys\n\nfrom certkit_kernel.__main__ import main\n\nsys.exit(main())\n"


class _Archive:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._zip = zipfile.ZipFile(self._buffer, "w")
        self.digests: dict[str, str] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        info, data = zipfile.ZipInfo(name), b"".join(chunks)  # dated 1980 by default
        info.create_system, info.external_attr = 3, 0o100644 << 16
        self._zip.writestr(info, data, zipfile.ZIP_DEFLATED)
        self.digests[name] = bundle.digest([data])

    def finish(self) -> bytes:
        self._zip.close()
        if sum(info.file_size for info in self._zip.infolist()) > limits.BUNDLE_BYTES:
            raise InputError(
                f"the bundle would unpack to more than {limits.BUNDLE_BYTES >> 30} GiB"
            )
        return self._buffer.getvalue()


def _sources(folder: Traversable, prefix: str) -> Iterator[tuple[str, bytes]]:
    for item in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if item.is_dir():
            yield from _sources(item, f"{prefix}{item.name}/")
        elif item.name.endswith(".py"):
            yield prefix + item.name, item.read_bytes().replace(b"\r\n", b"\n")


def checker() -> bytes:
    """The kernel's source as one file that Python runs."""
    archive = _Archive()
    archive.add("__main__.py", [_MAIN])
    for name, source in _sources(resources.files("certkit.kernel"), "certkit_kernel/"):
        archive.add(name, [source])
    return archive.finish()


def build_bundle(
    files: Mapping[str, bytes], scripts: Scripts, version: str
) -> tuple[bytes, dict[str, Certificate]]:
    """The bundle of these certificate files, and the certificates as verified."""
    archive, taken = _Archive(), set[str]()
    certificates, entries = {}, []

    def add(name: str, chunks: Iterable[bytes]) -> None:
        if not bundle.is_plain_name(name) or name.casefold() in taken:
            raise InputError(f"{name}: a bundle cannot hold this name; rename the certificate")
        if len(taken) + len(bundle.FIXED_FILES) >= limits.BUNDLE_MEMBERS:
            raise InputError(f"a bundle holds at most {limits.BUNDLE_MEMBERS:,} files")
        taken.add(name.casefold())
        archive.add(name, chunks)

    for name in sorted(files):
        add(name, [files[name]])
        try:
            certificates[name], entry = bundle.derive_files(name, files[name], add)
        except Rejected as error:
            raise Rejected(f"{name}: {error}") from None
        entries.append(entry)
        for formula, script in scripts(certificates[name]):
            add(f"{name.removesuffix(SUFFIX)}.{formula}.smt2", [script.encode()])
    manifest = {"format": bundle.BUNDLE_FORMAT, "certkit": version, "certificates": entries}
    archive.add(bundle.MANIFEST, [dumps(manifest)])
    archive.add(bundle.REPORT, [report(certificates, version, bundled=True).encode()])
    archive.add(bundle.CHECKER, [checker()])
    archive.add(bundle.SUMS, [bundle.sums_text(archive.digests)])
    return archive.finish(), certificates
