"""OpenQASM 2. Qiskit parses it; a scan beforehand keeps lines, limits and gate names right.

The scan gives each gate a private name. So a user's definition always wins over a standard gate
of the same name, standard gates need no include, and no register name can clash with a gate.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from qiskit import qasm2
from qiskit.circuit.library import CCZGate, CSdgGate, CSGate, IGate, iSwapGate

from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit

from .text import NESTING, STANDARD_INCLUDES, Includes, Text
from .unroll import ONLY_FINAL, TOO_DEEP, TOO_MANY_GATES, require_width, unroll

PARAMETER_CHARACTERS = 2000
STATEMENTS = limits.GATES

_STANDARD = {
    gate.name: replace(gate, name=f"std__{gate.name}", builtin=True)
    for gate in (
        *qasm2.LEGACY_CUSTOM_INSTRUCTIONS,
        qasm2.CustomInstruction("ccz", 0, 3, CCZGate),
        qasm2.CustomInstruction("cs", 0, 2, CSGate),
        qasm2.CustomInstruction("csdg", 0, 2, CSdgGate),
        qasm2.CustomInstruction("iswap", 0, 2, iSwapGate),
        *(qasm2.CustomInstruction(wait, 1, 1, lambda _: IGate()) for wait in ("u0", "delay")),
    )
}
_PRIVATE = re.compile(r"\b(?:std|usr)__")
_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)')
_STATEMENT = re.compile(r"gate\s[^{};]*+\{[^{}]*+\}|[^;\s][^;]*+;?")
_DEFINITION = re.compile(r"((?:gate|opaque)\s+)(\w+)([^{]*+)(?s:\{(.*)\})?", re.ASCII)
_REGISTER = re.compile(r"([qc])reg\s+(\w+)\s*\[\s*([0-9]+)\s*\]", re.ASCII)
_WORD = re.compile(r"\w*", re.ASCII)
_BODY_CALL = re.compile(r"(\w+)[^;]*+", re.ASCII)
_WHOLE_REGISTER = re.compile(r"\b([a-z]\w*+)\s*+(?!\[)", re.ASCII)
_HUGE_INDEX = re.compile(r"\[\s*[0-9]{10}")


class _Size(NamedTuple):
    gates: int = 1
    depth: int = 0


def without_comments(text: Text) -> str:
    def blank(match: re.Match[str]) -> str:
        if match[0].startswith("/*") and not match[0][2:].endswith("*/"):
            line = text.content.count("\n", 0, match.start()) + 1
            raise InputError(f"{text.path}:{line}: this comment is never closed")
        return match[0] if match[0][0] == '"' else " " + "\n" * match[0].count("\n")

    return _COMMENT.sub(blank, text.content)


def _statements(text: Text, includes: Includes) -> Iterator[tuple[str, int, str]]:
    """(path, line, statement), with included files in place."""
    content, line, position = without_comments(text), 1, 0
    if content.count(";") > STATEMENTS:
        line += content.count("\n", 0, len(content) - len(content.split(";", STATEMENTS)[-1]))
        raise InputError(f"{text.path}:{line}: more than the limit of {STATEMENTS:,} statements")
    for match in _STATEMENT.finditer(content):
        line += content.count("\n", position, match.start())
        position = match.start()
        if included := re.fullmatch(r'include\s*"([^"]*)"\s*;', match[0]):
            if included[1] not in STANDARD_INCLUDES:
                yield from _statements(includes.open(included[1], f"{text.path}:{line}"), includes)
        elif not re.fullmatch(r"OPENQASM\s+2(\.[0-9]+)?\s*;", match[0]):
            yield text.path, line, match[0]


class _Scan:
    def __init__(self, text: Text) -> None:
        self.pieces: list[str] = []
        self._origins: list[tuple[str, int]] = []
        self._first_line, self._first_instruction = [1], [0]
        self._registers: dict[str, int] = {}
        self._bits, self._gates = {"q": 0, "c": 0}, 0
        self._defined: dict[str, _Size] = {}
        self.conditional: str | None = None  # the place of the first `if`, where the scan ends
        for path, line, statement in _statements(text, Includes(text)):
            if re.match(r"if\b", statement):
                self.conditional = f"{path}:{line}"
                break
            piece, instructions = self._rewritten(statement, f"{path}:{line}")
            self.pieces.append(piece)
            self._origins.append((path, line))
            self._first_line.append(self._first_line[-1] + piece.count("\n") + 1)
            self._first_instruction.append(self._first_instruction[-1] + instructions)

    def place_of_line(self, line: int) -> str:
        index = max(0, min(bisect_right(self._first_line, line), len(self.pieces)) - 1)
        path, first = self._origins[index]
        return f"{path}:{first + line - self._first_line[index]}"

    def place_of_instruction(self, instruction: int) -> str:
        index = min(bisect_right(self._first_instruction, instruction), len(self.pieces)) - 1
        return self.place_of_line(self._first_line[index])

    def _call(self, call: str, name: str, where: str) -> tuple[str, _Size]:
        if call.rfind(")") > PARAMETER_CHARACTERS:
            raise InputError(f"{where}: parameters past {PARAMETER_CHARACTERS} characters")
        if name in self._defined:
            return f"usr__{call}", self._defined[name]
        # Qiskit counts parameters only where there are parentheses.
        standard = _STANDARD.get("u" if name == "U" else name)
        if standard and (wanted := standard.num_params) and "(" not in call:
            raise InputError(f"{where}: '{name}' takes {wanted} parameter(s), but has none")
        return f"std__{call}" if name in _STANDARD else call, _Size()

    def _definition(self, match: re.Match[str], where: str) -> str:
        keyword, name, signature, body = match.groups()
        sizes: list[_Size] = []

        def renamed(call: re.Match[str]) -> str:
            text, size = self._call(call[0], call[1], where)
            sizes.append(size)
            return text

        if body is None and name in ("delay", "u0"):  # exporters declare these waits as opaque
            return ""
        if body is not None:
            signature += "{" + _BODY_CALL.sub(renamed, body) + "}"
        gates = min(limits.GATES + 1, max(1, sum(size.gates for size in sizes)))
        self._defined[name] = _Size(gates, 1 + max((size.depth for size in sizes), default=0))
        return f"{keyword}usr__{name}{signature}"

    def _rewritten(self, statement: str, where: str) -> tuple[str, int]:
        """The statement as Qiskit gets it, and the number of instructions that it makes."""
        word = _WORD.findall(statement[:PARAMETER_CHARACTERS])[0]
        if _HUGE_INDEX.search(statement):
            raise InputError(f"{where}: a size or index is past the limit of {limits.CLBITS:,}")
        if word in ("OPENQASM", "include"):
            raise InputError(f'{where}: expected `OPENQASM 2.0;` or `include "file";`')
        if definition := _DEFINITION.fullmatch(statement):
            return self._definition(definition, where), 0
        if register := _REGISTER.match(statement):
            self._registers[register[2]] = int(register[3])
            self._bits[register[1]] += int(register[3])
            require_width(self._bits["q"], self._bits["c"], where)
            return statement, 0
        piece, size = self._call(statement, word, where)
        operands = statement[max(len(word), statement.rfind(")")) :]
        widths = [self._registers.get(name, 1) for name in _WHOLE_REGISTER.findall(operands)]
        count = 1 if word == "barrier" else max(widths, default=1)
        self._gates += max(1, count * size.gates, sum(widths) // 8)
        if self._gates > limits.GATES or size.depth > NESTING:
            raise InputError(f"{where}: {TOO_DEEP if size.depth > NESTING else TOO_MANY_GATES}")
        return piece, count


def read_qasm2(text: Text, allow_inexact: bool) -> Circuit:
    scan = _Scan(text)
    try:
        circuit = qasm2.loads(
            "\n".join(scan.pieces), include_path=(), custom_instructions=_STANDARD.values()
        )
    except (qasm2.QASM2ParseError, RecursionError) as error:
        message = _PRIVATE.sub("", getattr(error, "message", str(error)))
        located = re.match(r"<input>:([0-9]+),[0-9]+: (?s:(.*))", message)
        where = scan.place_of_line(int(located[1])) if located else text.path
        cause = located[2] if located else message
        raise InputError(f"{where}: {cause}") from None
    allow_inexact = allow_inexact or scan.conditional is not None
    try:
        where_is = scan.place_of_instruction
        result = unroll(
            circuit, text.name, where_is, allow_inexact=allow_inexact, names_are_unique=True
        )
    except InputError as error:
        raise InputError(_PRIVATE.sub("", str(error))) from None
    if scan.conditional:
        raise InputError(f"{scan.conditional}: an `if` is not supported; {ONLY_FINAL}")
    return result
