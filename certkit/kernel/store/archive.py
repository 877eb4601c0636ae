"""A bundle's container, a zip or a folder: its members, their limits and their checksums.

`opened` gives the members, and `checked_digests` checks them.
"""

from __future__ import annotations

import hashlib
import stat
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from .. import limits
from ..errors import Rejected, require

MANIFEST, SUMS, REPORT, CHECKER = "manifest.json", "SHA256SUMS", "report.html", "check.pyz"
THEOREMS = "coq.tar"  # a bundle of format 3 may have it
FIXED_FILES = (MANIFEST, SUMS, REPORT, CHECKER)
ZIP_MAGIC = b"PK\x03\x04"

UNREADABLE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
    OverflowError,
)

_CHANGED_LINE_ENDS = (
    f"{SUMS} has CRLF line ends, so the files were changed after the export, as Git does on "
    "Windows. Check the zip itself; or put the line `* -text` in a .gitattributes file in the "
    "bundle's folder, and check the files out again"
)


def digest(chunks: Iterable[bytes]) -> str:
    hasher = hashlib.sha256()
    for chunk in chunks:
        hasher.update(chunk)
    return hasher.hexdigest()


def sums_text(digests: Mapping[str, str]) -> bytes:
    """Write the SHA256SUMS file for these digests, which are given by file name."""
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests)).encode()


def is_plain_name(name: str) -> bool:
    """Whether a name is safe for a bundle's file: printable, short, not hidden, and no path."""
    unsafe = not name.isprintable() or set(name) & set("/\\:") or name.startswith(".")
    return not unsafe and 0 < len(name.encode()) < 256


class Members(NamedTuple):
    """The files of an open bundle: their names and sizes, a way to open each, and those ignored."""

    sizes: list[tuple[str, int]]
    open: Callable[[str], IO[bytes]]
    ignored: Sequence[str] = ()

    def chunks(self, name: str) -> Iterator[bytes]:
        with self.open(name) as file:
            yield from iter(lambda: file.read(1 << 20), b"")

    def read(self, name: str) -> bytes:
        return b"".join(self.chunks(name))


@contextmanager
def opened(path: Path) -> Iterator[Members]:
    """Open a zip or a folder as a bundle, and reject it if a member is not a plain file."""
    if path.is_dir():
        # Unpacking leaves the archive, and perhaps the file manager's own files, beside the rest.
        everything = sorted(path.iterdir())
        ignored = {f.name for f in everything if f.name.startswith(".") or f.suffix == ".zip"}
        files = [file for file in everything if file.name not in ignored]
        for file in files:
            require(file.is_file() and not file.is_symlink(), f"{file.name!a} is not a plain file")
        sizes = [(file.name, file.stat().st_size) for file in files]
        yield Members(sizes, lambda name: (path / name).open("rb"), sorted(ignored))
        return
    require(path.stat().st_size <= limits.BUNDLE_BYTES, "the bundle is past the size limit")
    with zipfile.ZipFile(path) as archive:
        for info in archive.infolist():
            plain = stat.S_IFMT(info.external_attr >> 16) in (0, stat.S_IFREG)
            usual = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            require(plain and usual, f"{info.filename!a} is not a plain, deflated file")
        yield Members([(i.orig_filename, i.file_size) for i in archive.infolist()], archive.open)


def checked_digests(members: Members) -> dict[str, str]:
    """Check the members' names, sizes and checksums, and return the digests by file name."""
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
    require(b"\r\n" not in sums, _CHANGED_LINE_ENDS)
    digests = {
        line[66:]: line[:64] for line in sums.decode().split("\n")[: limits.BUNDLE_MEMBERS] if line
    }
    require(sums == sums_text(digests) and SUMS not in digests, f"{SUMS} is malformed")
    for name in sorted(digests.keys() ^ names - {SUMS}):
        raise Rejected(f"{name} is missing" if name in digests else f"{name} is not in {SUMS}")
    for name, expected in digests.items():
        require(digest(members.chunks(name)) == expected, f"{name} does not match {SUMS}")
    return digests
