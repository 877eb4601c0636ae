"""Check certificates and bundles. `check` is the public call, and the command uses `Check`."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.store.bundle import Hooks
from certkit.kernel.store.certificate import Certificate, PathLike
from certkit.kernel.store.files import check_file, gather
from certkit.kernel.store.requirements import Requirement
from certkit.kernel.store.results import CheckResult, CheckResults, Skipped
from certkit.libraries import naming_libraries
from certkit.parallel import executor
from certkit.work import progress

from .certificate import Evidence, bytes_of, flattened

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable

    from .source_folders import SourceFolders

_log = logging.getLogger("certkit")


class _InMemory(NamedTuple):
    """A certificate that was given as an object. It is checked again, from its bytes."""

    name: str
    data: bytes


def _own_checker() -> bytes:
    """The standalone checker that this version puts into bundles, built only when needed."""
    from certkit.audit.checker import checker

    return checker()


def _check(hooks: Hooks, item: Path | _InMemory) -> list[CheckResult]:
    """Check one file, bundle or certificate in memory. It may run in another process."""
    if isinstance(item, Path):
        return check_file(item, hooks)
    try:
        return [hooks.verdict(item.name, Certificate(item.data))]
    except Rejected as error:
        return [CheckResult(item.name, False, str(error))]


class Check:
    """A pending check of certificates. Building it finds the files, and `results` checks them."""

    def __init__(
        self,
        given: Sequence[Evidence],
        *,
        requirements: Sequence[Requirement],
        circuit: Readable | None,
        sources: Sequence[PathLike],
        drop_idle: bool,
    ) -> None:
        if circuit is not None and sources:
            raise InputError("give --circuit or --sources, not both")
        self._requirements = requirements
        self._hooks = Hooks(checker=_own_checker)
        self._sources: SourceFolders | None = None
        self._items: list[Path | _InMemory] = []
        self._empty_paths: list[CheckResult] = []
        self.skipped: list[Skipped] = []
        if circuit is not None:
            from .matching import GivenCircuit

            paths = [each for each in given if isinstance(each, str | os.PathLike)]
            matcher = GivenCircuit.read(circuit, paths, drop_idle)
            self._hooks = self._hooks._replace(verdict=matcher.verdict)
        if sources:
            from .source_folders import SourceFolders

            self._sources = SourceFolders.find(sources, drop_idle=drop_idle, skipped=self.skipped)
            self._hooks = self._hooks._replace(verdict=self._sources.verdict)
        for number, each in enumerate(given, 1):
            if isinstance(each, str | os.PathLike):
                found, failures = gather([each])
                self._items += found.paths
                self.skipped += found.skipped
                self._empty_paths += failures
            else:
                self._items.append(_InMemory(f"<certificate {number}>", bytes_of(each)))
        self.skipped = list(dict.fromkeys(self.skipped))  # both searches may pass one folder

    @property
    def inputs(self) -> list[Path]:
        """Every file that the check reads, but for one circuit that was given."""
        files = [item for item in self._items if isinstance(item, Path)]
        members = [
            member for folder in files if os.path.isdir(folder) for member in folder.iterdir()
        ]
        sources = [*self._sources.circuits, *self._sources.included] if self._sources else []
        return files + members + sources

    def results(self, *, jobs: int, scheduler: str | None) -> Iterator[CheckResult]:
        """Yield each verdict as it is known, then a failure for each unmet source or
        requirement.
        """
        yield from self._empty_paths
        results: list[CheckResult] = []
        with executor(jobs, scheduler) as pool:
            for done, batch in enumerate(pool.map(partial(_check, self._hooks), self._items), 1):
                progress("files checked", done, len(self._items), depth=0)
                results += batch
                yield from batch
        if self._sources:
            yield from self._sources.failures(results)
        for requirement in self._requirements:
            yield from requirement.failures(results)


@naming_libraries()
def check(
    path: Evidence | Iterable[Evidence],
    *more: Evidence,
    circuit: Readable | None = None,
    sources: PathLike | Iterable[PathLike] | None = None,
    require: str | Iterable[str] = (),
    drop_idle: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> CheckResults:
    """Check certificates, folders and bundles. The list is true if every result is verified.

    Its attribute `skipped` has the `path` and the `reason` of all that was passed over in a folder.

    Args:
        path, more: Each a path, a certificate, or a list of them.
        circuit: Also confirm that each is about this circuit.
        sources: A folder, or several. Each circuit file there must have a verified certificate of
            the same stem, about that circuit.
        require: Claims that must be among those verified.
        drop_idle: Leave out the circuit's idle qubits.
        jobs, scheduler: As in `compile`.

    >>> bool(certkit.check("proofs/patterns/bell.cert.json", circuit="examples/bell.qasm"))
    True
    """
    claims = [require] if isinstance(require, str) else require
    folders = [sources] if isinstance(sources, str | os.PathLike) else list(sources or ())
    if sources is not None and not folders:
        raise InputError("`sources` names no folder")
    pending = Check(
        list(flattened([path, *more])),
        requirements=list(map(Requirement, claims)),
        circuit=circuit,
        sources=folders,
        drop_idle=drop_idle,
    )
    for skipped in pending.skipped:
        _log.warning("%s", skipped)
    results = CheckResults(pending.results(jobs=jobs, scheduler=scheduler))
    results.skipped = tuple(pending.skipped)
    return results
