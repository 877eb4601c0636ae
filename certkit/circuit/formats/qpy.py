"""Read Qiskit's QPY files. A damaged one can abort the process that loads it, so a child does.

The entry point is `read_qpy`. The child process runs this module, and so `_serve`.
"""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
from dataclasses import replace
from typing import Any

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.store.document import Node

from ..deferral.builder import Builder
from ..expressions.tape import Tape
from ..expressions.variables import at_zero, variables_of, with_angles
from ..reading import Reading
from ..refusal import Refusal
from .from_qiskit import read_qiskit

MAGIC = b"QISKIT"
_MEMORY_BYTES, _SECONDS = 8 << 30, 600
_DAMAGED = "the QPY file is damaged, or holds more than circuits"


def _require_no_losses(circuit: Any, data: bytes, place: str) -> None:
    """Refuse a loaded circuit that may differ from the one that was saved."""
    from .qpy_losses import Losses

    losses, where = Losses(data), place
    try:
        losses.require_kept_controls()
        for index, item in enumerate(circuit.data):
            where = f"{place}: instruction {index}"
            losses.require_intact(item)
    except Refusal as cause:
        raise InputError(f"{where}: {cause}") from None


def load(data: bytes, name: str, place: str, builder: Builder) -> Circuit:
    """Read a QPY file's one circuit in this process, which a damaged file may abort."""
    from qiskit import qpy
    from qiskit.circuit import CircuitError

    if len(data) > 6 and data[6] > qpy.QPY_VERSION:
        raise InputError(f"{place}: QPY version {data[6]} is newer than this Qiskit reads")
    try:
        circuits = qpy.load(io.BytesIO(data))
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in Qiskit's Rust is no Exception
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        if isinstance(error, TypeError | AttributeError | ImportError | CircuitError):
            raise InputError(
                f"{place}: Qiskit cannot rebuild an instruction of this QPY file ({cause}); "
                "decompose the circuit before saving it, or pass the circuit itself"
            ) from None
        raise InputError(f"{place}: {_DAMAGED} ({cause})") from None
    if len(circuits) != 1:
        raise InputError(f"{place}: the QPY file holds {len(circuits)} circuits; save one a file")
    _require_no_losses(circuits[0], data, place)
    return read_qiskit(circuits[0], name, place, builder)


def read_qpy(data: bytes, name: str, place: str, reading: Reading) -> Circuit:
    """Read a QPY file's bytes in a child process, with limits on its time and, on Linux, memory."""
    choices = reading._replace(tape=None)._asdict()
    as_template = reading.tape is not None
    task = json.dumps({"name": name, "place": place, "choices": choices, "template": as_template})
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", "-m", __name__, task]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, env=environment, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{place}: loading it is past the limit of {_SECONDS} s") from None
    if done.returncode:
        last = done.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        raise InputError(
            f"{place}: loading it ended with status {done.returncode} ({last or 'no message'}); "
            "the QPY file may be damaged"
        )
    answer = json.loads(done.stdout)
    if isinstance(answer, str):
        raise InputError(answer)
    if not answer["circuit"]["qubits"]:
        return Circuit(0, (), ())
    if reading.tape is not None:
        reading.tape.load(Node(answer["tape"]))
    circuit = with_angles(Circuit.parse(Node(answer["circuit"])), answer["variables"])
    return replace(circuit, confirmation=answer["confirmation"], transpiled=answer["transpiled"])


def _serve() -> None:
    """Do the child's work: read QPY from standard input, and print the circuit as JSON.

    The task is the first argument. A JSON string in place of the circuit is an error's message.
    """
    task = json.loads(sys.argv[1])
    if sys.platform == "linux":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES if hard < 0 else hard, hard))
    answer: Any
    try:
        tape = Tape()
        builder = Builder(
            Reading(**task["choices"])._replace(tape=tape if task["template"] else None)
        )
        circuit = load(sys.stdin.buffer.read(), task["name"], task["place"], builder)
        answer = {"circuit": at_zero(circuit).to_json(), "variables": variables_of(circuit)}
        answer |= {"tape": tape.to_json(), "confirmation": circuit.confirmation}
        answer |= {"transpiled": circuit.transpiled}
    except InputError as error:
        answer = str(error)
    print(json.dumps(answer))


if __name__ == "__main__":
    _serve()
