"""Load circuit files as text, with their encodings, size limits and includes.

The entry points are `Text.read`, `Includes`, `rereadable` and `files_behind`.
"""

from __future__ import annotations

import codecs
import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import PathLike, read_bytes

FILE_BYTES = 32 << 20  # a file and its includes together
NESTING = 64  # of gate definitions
INCLUDES = 64
STANDARD_INCLUDES = ("qelib1.inc", "stdgates.inc")
STDIN = "-"

# A comment is matched too, so that an include inside it is passed over.
_INCLUDE = re.compile(r"""//[^\n]*|/\*.*?(?:\*/|\Z)|\binclude\s*["']([^"'\n\0]{1,255})["']""", re.S)


def decode(data: bytes) -> str:
    """Decode a file's bytes as UTF-8, UTF-16 or UTF-32, and make its line ends uniform.

    A byte-order mark is honoured. Bytes of another code page are replaced, since only comments hold
    them.
    """
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    text = data.decode(encoding, "replace").replace("\ufeff", "").replace("\xa0", " ")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def shown(path: PathLike) -> str:
    """Return a path as messages give it, with "stdin" for "-"."""
    return "stdin" if os.fspath(path) == STDIN else os.fspath(path)


@dataclass(frozen=True)
class _Kept:
    """A path with the bytes that were read from it, for input that can be read only once."""

    path: str
    data: bytes

    def __fspath__(self) -> str:
        return self.path


def rereadable(source: Any) -> Any:
    """Make an input safe to read twice, by keeping the bytes of standard input or a pipe."""
    is_path = isinstance(source, str | os.PathLike)
    if not is_path or (os.fspath(source) != STDIN and os.path.isfile(source)):
        return source
    return _Kept(os.fspath(source), read_file(source))


def read_file(path: PathLike) -> bytes:
    """Read the bytes of a file, or of standard input for "-", within the size limit."""
    if isinstance(path, _Kept):
        return path.data
    from_stdin = os.fspath(path) == STDIN
    data = sys.stdin.buffer.read(FILE_BYTES + 1) if from_stdin else read_bytes(path, FILE_BYTES)
    if len(data) > FILE_BYTES:
        raise InputError(f"{shown(path)}: larger than the limit of {FILE_BYTES >> 20} MiB")
    return data


@dataclass(frozen=True)
class Text:
    """The decoded content of a circuit file, with where it came from."""

    path: str  # as messages give it
    content: str
    folder: Path | None  # where includes resolve; standard input has none

    @staticmethod
    def read(path: PathLike) -> Text:
        return Text.of(path, read_file(path))

    @staticmethod
    def of(path: PathLike, data: bytes) -> Text:
        """Decode bytes that have already been read from `path`."""
        folder = None if os.fspath(path) == STDIN else Path(path).parent
        return Text(shown(path), decode(data), folder)

    @property
    def name(self) -> str:
        return Path(self.path).name


class Includes:
    """Opens the files that one circuit includes: only those beside it, and each only once."""

    def __init__(self, main: Text) -> None:
        self._folder, self._size = main.folder, len(main.content)
        self._opened = {main.name}

    def unopened(self, name: str) -> Path | None:
        """Find the file of this name beside the circuit, unless it is already included."""
        if self._folder is None or name in self._opened:
            return None
        return self._folder / name if os.path.isfile(self._folder / name) else None

    def open(self, name: str, where: str) -> Text:
        """Read an included file. `where` is the place of the `include`, for messages."""
        problem = f'{where}: cannot include "{name}"'
        if self._folder is None:
            raise InputError(f"{problem}: standard input has no folder to look in")
        path = self._folder / name
        if "\0" in name or Path(os.path.realpath(path)).parent != self._folder.resolve():
            raise InputError(f"{problem}: only a file in the circuit's own folder can be included")
        if not os.path.isfile(path):
            raise InputError(f"{problem}: there is no such file beside the circuit")
        if path.name in self._opened:
            raise InputError(f"{problem}: it is included twice, or includes itself")
        self._opened.add(path.name)
        text = Text.read(path.absolute() if os.fspath(path) == STDIN else path)
        self._size += len(text.content)
        if self._size > FILE_BYTES or len(self._opened) > INCLUDES:
            raise InputError(f"{problem}: past the limit of {INCLUDES} files or their total size")
        return text


def included_files(path: PathLike) -> list[Path]:
    """List the files that a circuit includes, directly or not, without parsing it.

    A circuit that includes itself is among them. One that cannot be read includes nothing.
    """
    found: list[Path] = []
    waiting = [Path(path)]
    while waiting and len(found) <= INCLUDES:
        file = waiting.pop()
        if not os.path.isfile(file) or not os.access(file, os.R_OK):
            continue
        names = _INCLUDE.findall(decode(read_bytes(file, FILE_BYTES)))
        for name in dict.fromkeys(filter(None, names)):
            if (included := file.parent / name) not in found and os.path.isfile(included):
                found.append(included)
                waiting.append(included)
    return found


def files_behind(*sources: object) -> list[PathLike]:
    """List the files that reading these inputs opens. An object, or None, has none."""
    paths = [source for source in sources if isinstance(source, str | os.PathLike)]
    return [*paths, *(file for path in paths for file in included_files(path))]
