"""Recognise the circuit formats that certkit does not read, so that an error can name them.

The entry point is `other_format`.
"""

import re

READS = "certkit reads OpenQASM 2 and 3, QPY, .qc files, and its own patterns in JSON"

_MAGIC = {
    b"\x1f\x8b": "gzip data; unpack it first",
    b"PK\x03\x04": "a zip archive",
    b"BC\xc0\xde": "QIR or other LLVM bitcode",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"\x93NUMPY": "a NumPy array; wrap a matrix in a Qiskit UnitaryGate",
    b"%PDF": "a PDF",
}
_JSON = {
    '"cirq_type"': "Cirq JSON; write it with `cirq.qasm`",
    '"braketSchemaHeader"': "Braket JSON; its `source` field is OpenQASM 3",
    '"implicit_permutation"': "pytket JSON; write it with `circuit_to_qasm`",
    '"nbformat"': "a Jupyter notebook",
    '"cells"\\s*:\\s*\\[\\s*\\{': "a Jupyter notebook",
    '"cols"': "Quirk JSON",
    '"(wire|node)_vertices"': "a PyZX graph; extract a circuit, and write it with `to_qasm`",
    '"circuit"\\s*:\\s*\\[': "IonQ JSON",
}
_TEXT = {
    r"^\.(numvars|variables|version)\b": "a RevLib .real file",
    r"^(Inputs: |QGate\[)": "Quipper ASCII; PyZX turns it into OpenQASM",
    r"^(define|declare) \S+ @|__quantum__qis__": "QIR",
    r"^[ \t]*(namespace \S+|operation \w+\s*\()": "Q#",
    r"^[ \t]*(from [\w.]+ import|import \w+)": "Python; pass its circuit to `certkit.compile`",
    r"^name \S+\s+version ": "Blackbird",
    r"^version [0-9]": "cQASM",
    r"^(DECLARE|DEFGATE|MEASURE|PRAGMA) |^(R[XYZ]|C?PHASE)\(.*\) [0-9]+$": "Quil",
    r"^(TICK|DETECTOR|REPEAT [0-9]|QUBIT_COORDS|OBSERVABLE_INCLUDE|(MR?|R|CX) [0-9])": "Stim",
    r"^(H|X|Y|Z|S|T|CNOT|CZ)( [0-9]+)+$": "Quil or Stim",
}


def other_format(data: bytes, content: str) -> str | None:
    """Guess the format of a file that could not be read, or return None."""
    start = content[:65536]
    if re.search(r"^[ \t]*OPENQASM\b", start, re.MULTILINE) and "import " not in start:
        return None
    signs = _JSON if start.lstrip().startswith(("{", "[")) else _TEXT
    found = [name for magic, name in _MAGIC.items() if data.startswith(magic)]
    found += [name for sign, name in signs.items() if re.search(sign, start, re.MULTILINE)]
    return found[0] if found else None
