"""Take rounds out of certkit: column by column, or as files to run elsewhere.

`Client` hands rounds to the user's own hardware. `write_rounds`, `transpile_round` and `decode` go
through files.
"""

from __future__ import annotations

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from certkit.circuit.text import decode as as_text
from certkit.circuit.text import files_behind
from certkit.devices.hardware.files import require_destination, save_rounds
from certkit.devices.hardware.results import parse_results, result_strings
from certkit.kernel import limits
from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.store.certificate import Certificate, PathLike, read_bytes
from certkit.kernel.store.document import Node, loads
from certkit.libraries import naming_libraries
from certkit.outputs import Outputs
from certkit.protocol import client
from certkit.protocol.key import REVERSED, Key
from certkit.protocol.rules import CIRCUIT_FAULTS, Verification
from certkit.protocol.verdict import RunResult
from certkit.work import note

from .programs import admitted
from .request import Request, with_warning
from .soundness import Chance

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from certkit.circuit.reader import Readable

ONE_TRY = (
    "an operator who has read the files can cheat, and a key is good for one try: decoding k sets "
    "of results has k times the risk"
)

_log = logging.getLogger("certkit")


class Client(client.BaseClient):
    """The client of a blind run, with no simulator behind it.

    Args:
        program, shots, verify, soundness, test_failure, abort, error, seed, drop_output: As in
            `run`.
        journal: A secret file that keeps the finished rounds. After a crash, the same call goes on
            from them.

    Attributes:
        public, rows, columns, alphabet, shots, tests: The plan of the run.
        remaining: The rounds that are not finished.
        rounds(together): Each `Round` that is left, or up to so many side by side.
        verdict(): The `RunResult`.
        close(): Let another process open the journal, before the run is finished.

    >>> certkit.Client("proofs/patterns/grover2.cert.json", shots=5).remaining
    105
    """

    def __init__(
        self,
        program: Certificate | Readable,
        *,
        shots: int | None = None,
        verify: bool | Verification = True,
        soundness: Chance | None = None,
        test_failure: Chance = 0,
        abort: Chance | None = None,
        error: Chance | None = None,
        seed: int | None = None,
        drop_output: bool = False,
        journal: PathLike | None = None,
    ) -> None:
        request = Request(
            shots=shots, blind=True, verify=verify, soundness=soundness, test_failure=test_failure,
            abort=abort, error=error, seed=seed, drop_output=drop_output,
        )  # fmt: skip
        super().__init__(request.plan(admitted(program)), journal)

    def verdict(self) -> RunResult:
        return with_warning(super().verdict())


@naming_libraries()
def write_rounds(
    program: Certificate | Readable,
    folder: PathLike,
    key: PathLike,
    *,
    shots: int | None = None,
    verify: Verification | None = None,
    soundness: Chance | None = None,
    test_failure: Chance = 0,
    abort: Chance | None = None,
    error: Chance | None = None,
    seed: int | None = None,
    table: bool = False,
    force: bool = False,
) -> list[Path]:
    """Write the rounds of a verified run as OpenQASM 3, and return the files.

    Args:
        program, shots, verify, soundness, test_failure, abort, error, seed: As in `run`.
        folder, key: For the rounds, and for the private key. Both must be new or empty. Only you
            may read them, except on Windows, which ignores that setting.
        table: Write one circuit with inputs, and each round's values as CSV. Prefer that: files
            that are optimised one by one no longer have the same gates.
        force: Replace the key's file, and an earlier run's rounds.

    >>> len(certkit.write_rounds("proofs/patterns/grover2.cert.json", "a", "a.key", table=True))
    2
    """
    request = Request(
        shots=shots, verify=verify or True, soundness=soundness, test_failure=test_failure,
        abort=abort, error=error, seed=seed, threat=CIRCUIT_FAULTS,
    )  # fmt: skip
    outputs = Outputs(files_behind(program), force=force)
    require_destination(folder, key, outputs)
    return save_rounds(request.plan(admitted(program)), folder, key, table=table, outputs=outputs)


@naming_libraries()
def transpile_round(
    circuit: QuantumCircuit, backend: Any, *, initial_layout: Sequence[int] | None = None
) -> QuantumCircuit:
    """Transpile the circuit of `write_rounds(table=True)` so that the soundness error still holds.

    It raises `InputError` if no such transpilation is found for the device.

    Args:
        circuit: `round.qasm`, as `qiskit.qasm3.load` reads it, with its parameters still open.
        backend: A Qiskit backend or sampler.
        initial_layout: As in `run`. The result's `layout` has the qubits that were chosen.

    >>> from qiskit import qasm3
    >>> files = certkit.write_rounds("proofs/patterns/bell.cert.json", "c", "c.key", table=True)
    >>> certkit.transpile_round(qasm3.load(files[0]), device).num_parameters
    18
    """
    from certkit.devices.hardware.targets import device_of, most_rounds_a_job
    from certkit.devices.hardware.transpiling import transpiled_for

    if not getattr(circuit, "num_parameters", 0):
        raise InputError("expected the Qiskit circuit of round.qasm, before any value is bound")
    if (device := device_of(backend, initial_layout=initial_layout)) is None:
        return circuit
    result, flaw, _ = transpiled_for(device, circuit, initial_layout=initial_layout)
    if flaw:
        raise InputError(f"{flaw}, so the soundness error would not hold")
    if most := most_rounds_a_job(device, result):
        note(f"IBM's limits allow {most:,} of these rounds in one job")
    return result


def read_key(path: PathLike) -> Key:
    try:
        return Key.parse(Node(loads(read_bytes(path))))
    except Rejected as error:
        raise InputError(f"{path}: not a key: {error}") from None


def decode(key: PathLike, results: Any) -> RunResult:
    """Give the verdict on the results of rounds that `write_rounds` wrote.

    Its figures hold against faults that ignore the circuits' parameters, and not against an
    operator who reads the files. Decoding k sets of results with one key has k times the risk.

    Args:
        key: The key file that `write_rounds` wrote.
        results: A file, what it would hold, or what a Qiskit sampler or backend returned, such as
            a `BitArray`.

    >>> files = certkit.write_rounds("proofs/patterns/bell.cert.json", "b", "b.key", shots=1)
    >>> certkit.decode("b.key", ["0" * 10] * len(files)).aborted
    True
    """
    secret, where = read_key(key), "the results"
    if isinstance(results, str | os.PathLike):
        where, data = os.fspath(results), read_bytes(results)
        if len(data) > limits.CERTIFICATE_BYTES:
            raise InputError(f"{where}: past the limit of {limits.CERTIFICATE_BYTES >> 20} MiB")
        results = parse_results(as_text(data), where)
    rows, columns, _, rounds = secret.public
    result = secret.decode(result_strings(results, rounds, rows * columns, where))
    if REVERSED in result.doubts:
        _log.warning(REVERSED)
    note(ONE_TRY)
    return with_warning(result)
