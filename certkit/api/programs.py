"""`admitted` turns what a user wants to run, a certificate or a circuit, into a pattern."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from certkit.circuit.idle import used_qubits
from certkit.circuit.targets import built_in_or
from certkit.circuit.text import STDIN, decode
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate, read_bytes
from certkit.protocol.admission import Admitted, Refused, admit

from .certificate import bytes_of

if TYPE_CHECKING:
    from certkit.circuit.reader import Readable


def stored_program(program: Certificate | Readable) -> Admitted | None:
    """Admit a program that is a certificate. Return None for a circuit, which needs compiling."""
    program = built_in_or(program)
    if isinstance(program, Certificate | bytes):
        return admit(program)
    if isinstance(program, dict) and "kind" in program:
        return admit(bytes_of(program))
    if isinstance(program, str | os.PathLike) and os.fspath(program) != STDIN:
        data = read_bytes(program)
        if os.fspath(program).endswith(".json") or decode(data[:4096]).lstrip().startswith("{"):
            try:
                return admit(data)
            except Refused as refused:
                raise Refused(refused.reason, f"{program}: {refused.args[1]}") from None
    return None


def _require_fit(source: Source, require_width: Callable[[int], object] | None) -> None:
    """Apply `require_width`, and add advice to its refusal if the circuit has idle qubits."""
    try:
        if require_width is not None:
            require_width(source.rows)
    except InputError as error:
        idle = source.circuit.qubits - len(used_qubits(source.circuit))
        if not idle:
            raise
        raise InputError(
            f"{error}. No gate acts on {idle} of its qubits: compile with --drop-idle"
        ) from None


def admitted(
    program: Certificate | Readable,
    require_width: Callable[[int], object] | None = None,
    *,
    input_mode: str = "zero",
    epsilon: float | None = None,
    alphabet: int | str | None = None,
    drop_idle: bool = False,
) -> Admitted:
    """Admit a certificate, or compile a circuit. `require_width` may refuse its rows first."""
    if found := stored_program(program):
        _require_fit(found.source, require_width)
        return found
    from certkit.synth.compiler import Options, compile_source
    from certkit.synth.methods import compile_task

    from .sources import Accuracy

    task = Accuracy(alphabet, epsilon, drop_idle).task(program)
    _require_fit(task.read, require_width)
    options = Options(input=input_mode, start=0)
    if task.read.original is None:
        return admit(compile_task(task, options))
    circuit = replace(task.on_alphabet, original=None, keeps_circuit=False)
    return admit(compile_source(circuit, options))
