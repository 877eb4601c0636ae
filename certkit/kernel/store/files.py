"""Find and check the certificates and bundles under the paths that a user names.

`find` lists them, with all that it passes over, and `check_file` checks one.
"""

import os
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, Rejected
from .archive import FIXED_FILES, UNREADABLE, ZIP_MAGIC
from .bundle import NO_HOOKS, Hooks, check_bundle
from .certificate import Certificate, PathLike, read_bytes
from .document import SUFFIX
from .results import CheckResult, Skipped

CIRCUIT_SUFFIXES = (".qasm", ".qasm3", ".qc", ".qpy")

_HEAD_BYTES = 512  # enough for a certificate's first two fields, or the name of a zip's first file


class Found(NamedTuple):
    """What a search for certificates gave."""

    paths: list[Path]  # certificates, and bundles as zips or as folders
    skipped: list[Skipped]


def _is_unpacked_bundle(folder: Path, markers: int) -> bool:
    return sum(os.path.lexists(folder / name) for name in FIXED_FILES) >= markers


def is_zipped_bundle(path: Path) -> bool:
    """Whether a file is meant as a bundle. One that was cut short is, and fails its check."""
    try:
        with zipfile.ZipFile(path) as archive:
            return len(set(archive.namelist()) & set(FIXED_FILES)) >= 2
    except UNREADABLE:
        head = read_bytes(path, _HEAD_BYTES)
        return head.startswith(ZIP_MAGIC) and SUFFIX.encode() in head


def _refuse(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot read it: {error.strerror}")


def walk(top: PathLike, skipped: list[Skipped]) -> Iterator[tuple[Path, list[str], list[str]]]:
    """Walk a folder like `os.walk`, in the order of names, following links but entering each once.

    Hidden folders are not entered, and are added to `skipped`.
    """
    entered = set()
    for place, folders, files in os.walk(top, onerror=_refuse, followlinks=True):
        folder = Path(place)
        if (real := os.path.realpath(folder)) in entered:
            folders.clear()
            continue
        entered.add(real)
        hidden = sorted(name for name in folders if name.startswith("."))
        skipped += [Skipped(str(folder / name), "a hidden folder") for name in hidden]
        folders[:] = sorted(set(folders) - set(hidden))
        yield folder, folders, sorted(files)


def _reason_to_skip(file: Path) -> str | None:
    """Say why a file that might hold certificates is not checked. Any other file gives None."""
    if not os.path.exists(file):
        return "a link that leads nowhere"
    if file.suffix.lower() == ".zip":
        return "a zip that is not a bundle"
    if file.suffix.lower() == ".json" and os.path.isfile(file) and os.access(file, os.R_OK):
        head = read_bytes(file, _HEAD_BYTES)
        if b'"format"' in head and b'"kind"' in head and b'"template"' not in head:
            return f"it looks like a certificate, but its name does not end in {SUFFIX}"
    return None


def find(path: PathLike, markers: int = 3) -> Found:
    """The certificates and bundles in a folder and below it, or else the path itself.

    A folder that has `markers` of a bundle's fixed files is an unpacked bundle.
    """
    if not os.path.isdir(path):
        return Found([Path(path)], [])
    found = Found([], [])
    for folder, folders, files in walk(path, found.skipped):
        if _is_unpacked_bundle(folder, markers):
            found.paths.append(folder)
            folders.clear()
            continue
        for file in (folder / name for name in files):
            is_zip = file.suffix.lower() == ".zip" and os.path.isfile(file)
            if file.name.lower().endswith(SUFFIX) or (is_zip and is_zipped_bundle(file)):
                found.paths.append(file)
            elif reason := _reason_to_skip(file):
                found.skipped.append(Skipped(str(file), reason))
    if not found.paths:
        raise InputError(f"{path}: no certificate (*{SUFFIX}) in this folder")
    return found


def check_file(path: Path, hooks: Hooks = NO_HOOKS) -> list[CheckResult]:
    """The verdict on a certificate, or those on a bundle's certificates and on the bundle."""
    if os.path.isdir(path) or (path.suffix.lower() == ".zip" and os.path.isfile(path)):
        return list(check_bundle(path, hooks))
    try:
        data = read_bytes(path)
        if data.startswith(ZIP_MAGIC):
            return list(check_bundle(path, hooks))
        return [hooks.verdict(str(path), Certificate(data))]
    except Rejected as error:
        if path.suffix.lower() in CIRCUIT_SUFFIXES and b'"kind"' not in data:
            return [_unreadable(path, InputError("a circuit, not a certificate; compile it first"))]
        return [CheckResult(str(path), False, str(error))]
    except InputError as error:
        return [_unreadable(path, error)]


def _unreadable(path: PathLike, error: InputError) -> CheckResult:
    return CheckResult(str(path), False, str(error).removeprefix(f"{path}: "), unreadable=True)


def gather(paths: Iterable[PathLike], markers: int = 3) -> tuple[Found, list[CheckResult]]:
    """What there is to check under all the paths, and a failure for each that holds nothing."""
    everything, failures = Found([], []), []
    for path in paths:
        try:
            found = find(path, markers)
        except InputError as error:
            failures.append(_unreadable(path, error))
            continue
        everything.paths.extend(found.paths)
        everything.skipped.extend(found.skipped)
    return everything, failures
