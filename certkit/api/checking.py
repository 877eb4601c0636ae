"""Check certificates and bundles."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from certkit.kernel.errors import Rejected
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.operations import inverse
from certkit.kernel.quantum.rotation_form import RotationForm
from certkit.kernel.store.bundle import circuit_of
from certkit.kernel.store.certificate import Certificate, PathLike
from certkit.kernel.store.files import check_file, gather
from certkit.kernel.store.results import CheckResult, Requirement
from certkit.parallel import executor

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable

_log = logging.getLogger("certkit")


def _same_unitary(stored: Circuit, given: Circuit) -> bool:
    if (stored.qubits, stored.gates) == (given.qubits, given.gates):
        return True
    if stored.qubits != given.qubits or stored.inexact_angles() or given.inexact_angles():
        return False
    form = RotationForm(given.qubits, [*stored.operations(), *inverse(given.operations())])
    return form.as_pauli() == ((0,) * given.qubits,) * 2


def _require_circuit(given: Circuit, certificate: Certificate) -> None:
    stored = circuit_of(certificate)
    if stored is None:
        raise Rejected(f"a {certificate.kind} certificate is not about a circuit")
    if not _same_unitary(stored, given):
        raise Rejected(f"the certificate's circuit is not that of {given.name}")
    if certificate.kind == "pattern" and stored.decoder != given.decoder:
        raise Rejected(f"the certificate's measurements are not those of {given.name}")


def checked(
    paths: Iterable[PathLike],
    circuit: Readable | None,
    require: Iterable[str],
    jobs: int,
    scheduler: str | None,
) -> Iterator[CheckResult]:
    """The results of `check`, each as soon as it is known."""
    requirements, extra = list(map(Requirement, require)), None
    if circuit is not None:
        from certkit.circuit.reader import read_source

        extra = partial(_require_circuit, read_source(circuit, allow_inexact=True).circuit)
    found, results = gather(paths)
    yield from results
    with executor(jobs, scheduler) as pool:
        for done, batch in enumerate(pool.map(partial(check_file, extra=extra), found), 1):
            _log.info("checked %d of %d files", done, len(found))
            results += batch
            yield from batch
    for requirement in requirements:
        yield from requirement.failures(results)


def check(
    path: PathLike,
    *more: PathLike,
    circuit: Readable | None = None,
    require: str | Iterable[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
) -> list[CheckResult]:
    """Check certificates, folders and bundles. All is well if every result is `verified`."""
    claims = [require] if isinstance(require, str) else require
    return list(checked([path, *more], circuit, claims, jobs, scheduler))
