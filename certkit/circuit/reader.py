"""Read any input: a circuit file, a Qiskit or graphix object, or a pattern in JSON.

The entry point is `read_source`, and `place_of` names an input for messages. Each format's reader
is imported only when it is needed.
"""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate, PathLike
from certkit.libraries import missing_extra

from .formats.others import READS, other_format
from .formats.pattern_json import from_json, json_in
from .idle import without_idle_qubits
from .reading import Reading
from .text import Text, read_file, shown

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from .deferral.builder import Builder

    Readable: TypeAlias = (
        PathLike | QuantumCircuit | Circuit | Pattern | Certificate | dict[str, Any]
    )

_VERSION_3 = re.compile(
    r'OPENQASM\s+3|(^|;)[^\S\n]*((qubit|bit)(\[|\s+\w+\s*[;=])|include\s*"stdgates\.inc")|\$[0-9]',
    re.MULTILINE,
)
_QC = re.compile(r"(?:\s*+#[^\n]*+)*+\s*+\.[vV]\s")


def _is_qc(text: Text) -> bool:
    return bool(_QC.match(text.content)) or text.name.lower().endswith(".qc")


def _read_text(text: Text, builder: Builder) -> Circuit:
    """Read a .qc, OpenQASM 2 or OpenQASM 3 text, telling which it is from its content and name."""
    from .formats.qasm2.reader import read_qasm2
    from .formats.qasm2.statements import without_comments
    from .formats.qc import read_qc

    if _is_qc(text):
        return read_qc(text, builder)
    code = without_comments(text).lstrip()
    if re.match(r"OPENQASM\s+2", code) or not _VERSION_3.search(code):
        return read_qasm2(text, builder)
    try:
        from .formats.qasm3.interpreter import read_qasm3
    except ImportError:
        raise missing_extra(f"{text.path}: OpenQASM 3", "qasm3") from None
    has_physical_qubits = bool(re.search(r"\$[0-9]", code))
    return replace(read_qasm3(text, builder), transpiled=has_physical_qubits)


def _from_file(path: PathLike, reading: Reading) -> Source:
    """Read a file of any format. If that fails, name the foreign format that it resembles."""
    data = read_file(path)
    text = Text.of(path, data)
    try:
        if text.content.lstrip().startswith(("{", "[")):
            return from_json(json_in(text), text.name, text.path, reading)
        from .deferral.builder import Builder
        from .formats.qpy import MAGIC, read_qpy

        if data.startswith(MAGIC):
            return Source(read_qpy(data, text.name, text.path, reading))
        return Source(_read_text(text, Builder(reading)))
    except InputError:
        if not _is_qc(text) and (name := other_format(data, text.content)):
            raise InputError(f"{text.path}: this looks like {name}. {READS}.") from None
        raise


def _from_object(circuit: Any, reading: Reading) -> Circuit:
    """Read a Qiskit circuit, or a graphix circuit or pattern."""
    from qiskit import QuantumCircuit

    from .deferral.builder import Builder
    from .formats.from_graphix import read_graphix
    from .formats.from_qiskit import read_qiskit

    library = type(circuit).__module__.partition(".")[0]
    if library == "graphix":
        return read_graphix(circuit, Builder(reading))
    if not isinstance(circuit, QuantumCircuit):
        kind = type(circuit).__name__ + (f" of {library}" if library != "builtins" else "")
        raise InputError(
            f"expected a path, a Qiskit or graphix circuit, or a pattern, not a {kind}; another "
            "tool's circuit can be saved as OpenQASM"
        )
    # Qiskit numbers unnamed circuits by a global counter, which must not reach the certificate.
    name = re.sub(r"^circuit-[0-9-]+$", "circuit", circuit.name)
    return read_qiskit(circuit, name, name, Builder(reading))


def place_of(source: Readable) -> str:
    """Return what messages call an input: its path as the user gave it, or its name."""
    if isinstance(source, str | os.PathLike):
        return shown(source)
    return str(getattr(source, "name", "pattern"))


def read_source(source: Readable, **choices: Any) -> Source:
    """Read a file or an object into the kernel's gate list, or raise `InputError`.

    The choices are the fields of `Reading`.
    """
    reading = Reading(**choices)
    if isinstance(source, Pattern):
        source = source.to_json()
    elif isinstance(source, Certificate):
        source = source.root.value if source.kind == "pattern" else source.pattern.to_json()
    if isinstance(source, dict):
        return from_json(source, "pattern", "pattern", reading)
    if isinstance(source, str | os.PathLike):
        result = _from_file(source, reading)
    elif isinstance(source, Circuit):
        result = Source(source)
    else:
        result = Source(_from_object(source, reading))
    if not result.circuit.qubits:
        raise InputError(f"{place_of(source)}: the circuit is empty: it declares no qubits")
    if reading.drop_idle and result.original is None:
        return Source(without_idle_qubits(result.circuit))
    return result
