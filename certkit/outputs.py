"""`Outputs` writes certkit's files, under one rule on what may be written over.

1. An input is never replaced.
2. A file that the user names is replaced only by one of the same kind.
3. In a folder that the user names, an export replaces only what certkit wrote there.

`force` lifts the second and the third. A file that is empty holds nothing to lose.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from certkit.file_kinds import FileKind, is_certkits_own, kind_of
from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import PathLike, read_bytes

STANDARD_STREAM = "-"

OR_FORCE = "or give --force (force=True in Python)"


def _identity(path: PathLike) -> tuple[int, int] | None:
    """A file's device and inode, which all its names share. None if it is no regular file."""
    try:
        is_stdin = os.fspath(path) == STANDARD_STREAM
        status = os.fstat(sys.stdin.fileno()) if is_stdin else os.stat(path)
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if is_stdin or os.path.isfile(path) else None


def _has_content(path: Path) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _require_writable(path: Path) -> None:
    if str(path) == STANDARD_STREAM:
        raise InputError("only `export` writes to standard output; name a file")
    if os.path.isdir(path):
        raise InputError(f"{path}: the output is a folder; name a file")
    nearest = next(parent for parent in path.absolute().parents if os.path.exists(parent))
    if not os.path.exists(path) and not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"{path}: cannot write it: {nearest} is not a writable folder")


def require_folder(path: PathLike) -> None:
    """Refuse a path that is neither a folder nor a place where one can be made."""
    if not os.path.isdir(path):
        if os.path.lexists(path):
            raise InputError(f"{path}: this is a file, and the output needs a folder")
        _require_writable(Path(path))


def _write_atomically(path: Path, data: bytes) -> None:
    """Write a file through a temporary one, so that a failure never leaves a part of it."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or pipe is not replaced
            path.write_bytes(data)
            return
        final = Path(os.path.realpath(path))
        final.parent.mkdir(parents=True, exist_ok=True)
        temporary = final.with_name(f".{os.urandom(8).hex()}.part")
        try:
            with open(temporary, "xb") as file:
                if final.exists():  # angle tables are secrets: keep a file as private as it was
                    temporary.chmod(final.stat().st_mode)
                file.write(data)
            os.replace(temporary, final)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None


class Outputs:
    """The files that one command or call writes, given the files that it reads.

    Call `require` before any long work, so that a refusal comes early and changes nothing.
    """

    def __init__(self, inputs: Iterable[PathLike] = (), *, force: bool = False) -> None:
        self._inputs = {_identity(path) for path in inputs} - {None}
        self.force = force

    def require_no_input(self, path: PathLike) -> None:
        if _identity(path) in self._inputs:
            raise InputError(f"{path}: the output would overwrite an input")

    def require(self, path: PathLike, kind: FileKind) -> Path:
        """Return the path if a file of this kind may be written there, or raise InputError."""
        path = Path(path)
        _require_writable(path)
        self.require_no_input(path)
        if not self.force and _has_content(path) and (existing := kind_of(path, kind)) is not kind:
            raise InputError(
                f"{path}: this is {existing.value}, and {kind.value} would replace it; "
                f"name another file, {OR_FORCE}"
            )
        return path

    def write(self, path: PathLike, kind: FileKind, data: bytes) -> None:
        """Write a file that the user named."""
        _write_atomically(self.require(path, kind), data)

    def write_into_folder(self, contents: Mapping[Path, bytes]) -> None:
        """Write files whose names certkit chose. If one is refused, none is written."""
        for path, data in contents.items():
            _require_writable(path)
            self.require_no_input(path)
            if self.force or not _has_content(path) or is_certkits_own(path):
                continue
            if read_bytes(path, len(data)) != data:
                raise InputError(
                    f"{path}: certkit did not write this file, and the export would replace it; "
                    f"name another folder, {OR_FORCE}"
                )
        for path, data in contents.items():
            _write_atomically(path, data)
