"""Find and check the certificates and bundles under the paths that a user names."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import InputError, Rejected
from .archive import FIXED_FILES
from .bundle import NO_HOOKS, Hooks, check_bundle
from .certificate import Certificate, PathLike, read_bytes
from .document import SUFFIX
from .results import CheckResult

_CIRCUIT_SUFFIXES = (".qasm", ".qasm3", ".qc", ".qpy")


def _is_bundle(folder: Path, markers: int) -> bool:
    return sum(os.path.lexists(folder / name) for name in FIXED_FILES) >= markers


def _refuse(error: OSError) -> None:
    raise InputError(f"{error.filename}: cannot read it: {error.strerror}")


def find(path: PathLike, markers: int = 3) -> list[Path]:
    """Certificates and bundles. A folder with `markers` of a bundle's fixed files is a bundle."""
    if not os.path.isdir(path):
        return [Path(path)]
    found = []
    for folder, folders, files in os.walk(path, onerror=_refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        if _is_bundle(Path(folder), markers):
            found.append(Path(folder))
            folders.clear()
        else:
            found += [Path(folder, name) for name in sorted(files) if name.endswith(SUFFIX)]
    if not found:
        raise InputError(f"{path}: no certificate (*{SUFFIX}) in this folder")
    return found


def check_file(path: Path, hooks: Hooks = NO_HOOKS) -> list[CheckResult]:
    if os.path.isdir(path) or (path.suffix.lower() == ".zip" and os.path.isfile(path)):
        return list(check_bundle(path, hooks))
    try:
        data = read_bytes(path)
        if data.startswith(b"PK\x03\x04"):
            return list(check_bundle(path, hooks))
        return [CheckResult.of(str(path), hooks.meaning(Certificate(data)))]
    except Rejected as error:
        if path.suffix.lower() in _CIRCUIT_SUFFIXES and b'"kind"' not in data:
            return [_unreadable(path, InputError("a circuit, not a certificate; compile it first"))]
        return [CheckResult(str(path), False, str(error))]
    except InputError as error:
        return [_unreadable(path, error)]


def _unreadable(path: PathLike, error: InputError) -> CheckResult:
    return CheckResult(str(path), False, str(error).removeprefix(f"{path}: "), unreadable=True)


def gather(paths: Iterable[PathLike], markers: int = 3) -> tuple[list[Path], list[CheckResult]]:
    """What there is to check, and a result for each path that holds nothing."""
    found, failures = [], []
    for path in paths:
        try:
            found += find(path, markers)
        except InputError as error:
            failures.append(_unreadable(path, error))
    return found, failures


def check_alone(paths: Iterable[PathLike]) -> Iterator[CheckResult]:
    """For `check.pyz`, which takes a folder with any of a bundle's fixed files for a bundle."""
    found, failures = gather(paths, markers=1)
    yield from failures
    for path in found:
        yield from check_file(path)
