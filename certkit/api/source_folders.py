"""`check --sources`: every circuit in a folder must have a certificate that is about it.

The entry point is `SourceFolders`.
"""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from certkit.circuit.text import included_files
from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.store.certificate import Certificate, PathLike
from certkit.kernel.store.document import SUFFIX
from certkit.kernel.store.files import CIRCUIT_SUFFIXES, walk
from certkit.kernel.store.results import CheckResult, Skipped

from .matching import GivenCircuit


def _circuits_in(folder: PathLike, skipped: list[Skipped]) -> list[Path]:
    if not os.path.isdir(folder):
        raise InputError(f"{folder}: --sources takes a folder; for one file, give --circuit")
    files = [
        place / name
        for place, _, names in walk(folder, skipped)
        for name in names
        if name.lower().endswith(CIRCUIT_SUFFIXES)
    ]
    if not files:
        raise InputError(f"{folder}: no circuit (*.qasm, *.qasm3, *.qpy or *.qc) in this folder")
    return files


class SourceFolders(NamedTuple):
    """The circuit files that need a certificate, by their stem.

    Subfolders may repeat a stem. Then each circuit needs a certificate of that stem, and each
    certificate of that stem must be about one of the circuits.
    """

    by_stem: dict[str, list[Path]]
    included: set[Path]  # these are parts of other circuits, and need no certificate of their own
    drop_idle: bool

    @staticmethod
    def find(
        folders: Iterable[PathLike], *, drop_idle: bool, skipped: list[Skipped]
    ) -> SourceFolders:
        """Search the folders, and add what is passed over to `skipped`."""
        by_stem, included = defaultdict[str, list[Path]](list), set[Path]()
        for file in dict.fromkeys(f for folder in folders for f in _circuits_in(folder, skipped)):
            by_stem[file.stem].append(file)
            parts = included_files(file)
            if file not in parts:  # files that include each other must not excuse each other
                included.update(parts)
        found = SourceFolders(dict(by_stem), included, drop_idle)
        reason = "another circuit includes it, so it needs no certificate of its own"
        skipped += [Skipped(str(file), reason) for file in found.circuits if file in included]
        return found

    @property
    def circuits(self) -> list[Path]:
        return [file for files in self.by_stem.values() for file in files]

    def _verdict_for(self, circuit: Path, path: str, certificate: Certificate) -> CheckResult:
        """Compare a certificate with one circuit file, and if allowed, without its idle qubits."""
        try:
            return GivenCircuit.read(circuit, (), drop_idle=False).verdict(path, certificate)
        except (Rejected, InputError):
            if not self.drop_idle:
                raise
        # One folder may hold certificates that were compiled with --drop-idle, and without.
        return GivenCircuit.read(circuit, (), drop_idle=True).verdict(path, certificate)

    def verdict(self, path: str, certificate: Certificate) -> CheckResult:
        """The result for a verified certificate, once it is compared with its circuits."""
        name = Path(path).name
        stem = name[: -len(SUFFIX)] if name.lower().endswith(SUFFIX) else Path(name).stem
        if stem not in self.by_stem:
            return CheckResult.of(path, certificate.meaning)
        matches: dict[str, CheckResult] = {}
        failures = []
        for circuit in self.by_stem[stem]:
            try:
                matches[str(circuit)] = self._verdict_for(circuit, path, certificate)
            except Rejected as error:
                failures.append(CheckResult(path, False, str(error)))
            except InputError as error:
                failures.append(CheckResult(path, False, str(error), unreadable=True))
        if not matches:
            return failures[0]
        result = next(iter(matches.values()))
        # The claim may be weaker for one file than for another. It is given for those it fits.
        result.sources = tuple(file for file in matches if matches[file].claim == result.claim)
        return result

    def failures(self, results: Iterable[CheckResult]) -> Iterator[CheckResult]:
        """Yield a failed result for each circuit that no verified certificate is about."""
        certified = {file for result in results if result.verified for file in result.sources}
        for file in self.circuits:
            if str(file) not in certified and file not in self.included:
                reason = f"no verified certificate named {file.stem}{SUFFIX} is about this circuit"
                yield CheckResult(str(file), False, f"{reason}; compile it")
