"""A file as a stream of the reference parser's statements, each with its place.

That parser takes a millisecond and many kilobytes for each statement. So runs of statements with no
braces are cut out of the text and parsed one at a time, and plain gate calls skip the parser.
"""

from __future__ import annotations

import contextlib
import io
import logging
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import openqasm3
from openqasm3 import ast

from certkit.kernel.errors import InputError

from ..text import STANDARD_INCLUDES, Includes, Text

PARSED_CHARACTERS = 2 << 20  # that the parser gets at once
BRACKET_DEPTH = 64

_PRIVATE = "certkit__"
_RUN = _PRIVATE + "run"
_KEYWORDS = frozenset(
    [
        "OPENQASM",
        "include",
        "defcalgrammar",
        "def",
        "cal",
        "defcal",
        "gate",
        "extern",
        "box",
        "let",
        "break",
        "continue",
        "if",
        "else",
        "end",
        "return",
        "for",
        "while",
        "in",
        "switch",
        "case",
        "default",
        "nop",
        "pragma",
        "input",
        "output",
        "const",
        "readonly",
        "mutable",
        "qreg",
        "qubit",
        "creg",
        "bool",
        "bit",
        "int",
        "uint",
        "float",
        "angle",
        "complex",
        "array",
        "void",
        "duration",
        "stretch",
        "gphase",
        "inv",
        "pow",
        "ctrl",
        "negctrl",
        "durationof",
        "delay",
        "reset",
        "measure",
        "barrier",
        "true",
        "false",
        "im",
    ]
)
_ASIDE = re.compile(
    r""""[^"\n]*"|'[^'\n]*'|//[^\n]*|/\*(?s:.*?)(?P<close>\*/|\Z)"""
    r"|(?P<pragma>(?<![\w#])#?pragma\b[^\n]*)|(?P<annotation>(?:^|(?<=[;{}]))[^\S\n]*@[^\W\d][^\n]*)",
    re.MULTILINE,
)
_VERSION = re.compile(r"\s*OPENQASM\s+([0-9.]+)\s*;")
_PIECE = re.compile(r"""(?:[^;{}"']++|"[^"\n]*+"|'[^'\n]*+'|["'])*+[;{}]?""")
_NEEDS_CONTEXT = re.compile(r"\b(?:else|break|continue|return|case|default)\b")
_ELSE = re.compile(r"\s*+else\b")
_OPERAND = r"(\$[0-9]{1,9}|[A-Za-z_]\w*+)(?:\s*\[\s*([0-9]{1,9})\s*\])?"
_CALL = re.compile(
    rf"([A-Za-z_]\w*+)(?:\s*\(([^()\[\]]*+)\)\s*|\s+)((?:{_OPERAND}\s*,\s*)*+{_OPERAND})\s*;",
    re.ASCII,
)
_DECIMAL = re.compile(r"[0-9]{1,30}\.[0-9]{1,40}(?:e[-+]?[0-9]{1,2})?")

_log = logging.getLogger("certkit")


class Placed(NamedTuple):
    node: Any
    place: str


class _Unparsable(Exception):
    """Its arguments are a line, counted from 1, and a cause."""


def _require_shallow(source: str) -> None:
    depth = 0
    for bracket in re.finditer(r"[][(){}]", source):
        depth += 1 if bracket[0] in "[({" else -1
        if depth > BRACKET_DEPTH:
            line = source.count("\n", 0, bracket.start()) + 1
            raise _Unparsable(line, f"brackets nest deeper than the limit of {BRACKET_DEPTH}")


def _parsed(source: str) -> list[Any]:
    if len(source) > PARSED_CHARACTERS:
        raise _Unparsable(1, f"past the limit of {PARSED_CHARACTERS >> 20} MiB of nested syntax")
    _require_shallow(source)
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # ANTLR prints what it also raises
            return list(openqasm3.parse(source).statements)
    except RecursionError:
        raise _Unparsable(1, "an expression is too long or too deeply nested") from None
    except Exception as error:
        inner = next(iter(getattr(error.__cause__, "args", ())), None)
        token = getattr(inner, "offendingToken", None)
        if token is not None:
            word = "the end of the file" if token.text == "<EOF>" else repr(token.text[:40])
            word = (
                "the next statement" if token.text.startswith(_RUN) else word.replace(_PRIVATE, "")
            )
            raise _Unparsable(token.line, f"syntax error at {word}") from None
        line, column = getattr(error, "line", None) or 1, getattr(error, "column", None) or 0
        rest = "".join(source.split("\n")[line - 1 : line])[column:].split()
        cause = f"{rest[0][:40]!r} is not allowed here" if rest else "this is not valid OpenQASM 3"
        cause = cause.replace(_PRIVATE, "")
        raise _Unparsable(line, cause) from None


@lru_cache(1024)
def _argument(source: str) -> Any:
    if _DECIMAL.fullmatch(source.removeprefix("-")):
        return ast.FloatLiteral(float(source))
    return _parsed(f"g({source}) q;")[0].arguments[0]


def plain_call(source: str) -> ast.QuantumGate | None:
    """What the parser would give for `name(arguments) a, b[1];`, or None for anything else."""
    call = _CALL.fullmatch(source)
    operands = re.findall(_OPERAND, call[3], re.ASCII) if call else []
    if not call or _KEYWORDS.intersection([call[1], *(name for name, _ in operands)]):
        return None
    arguments = [] if call[2] is None else [each.strip() for each in call[2].split(",")]
    if not all(arguments) or any(name[0] == "$" and index for name, index in operands):
        return None
    qubits = [
        ast.IndexedIdentifier(ast.Identifier(name), [[ast.IntegerLiteral(int(index))]])
        if index
        else ast.Identifier(name)
        for name, index in operands
    ]
    return ast.QuantumGate([], ast.Identifier(call[1]), list(map(_argument, arguments)), qubits)


@lru_cache(4096)
def _statements_in(source: str) -> list[Any]:
    call = plain_call(source)
    return [call] if call else _parsed(source)


def blocks_of(node: Any) -> list[list[Any]]:
    """The lists of statements directly inside a statement."""
    if isinstance(node, ast.SwitchStatement):
        bodies = [body for _, body in node.cases] + [node.default] * (node.default is not None)
        return [body.statements for body in bodies]
    fields = ("body", "block", "if_block", "else_block", "statements")
    return [block for field in fields if isinstance(block := getattr(node, field, None), list)]


def _with_power_calls(code: str) -> str:
    """The parser knows `pow` only as a modifier, so `pow(a, b)` gets a private name."""
    opened, calls = list[int | None](), set[int]()
    for token in re.finditer(r"\bpow\s*+\(|[][(){},]", code):
        if token[0] in ")]}":
            del opened[-1:]
        elif token[0] != ",":
            opened.append(token.start() if token[0].startswith("pow") else None)
        elif opened and opened[-1] is not None:
            calls.add(opened[-1])
    return _PRIVATE.join(code[a:b] for a, b in pairwise([0, *sorted(calls), len(code)]))


def called(node: Any) -> str:
    """The name in a function call."""
    return str(node.name.name).removeprefix(_PRIVATE)


class _File:
    def __init__(self, text: Text) -> None:
        self._path, self._runs = text.path, list[tuple[int, int, int]]()
        self._line, self._counted, self._content = 1, 0, text.content
        code = _ASIDE.sub(self._blanked, text.content)
        if version := _VERSION.match(code):
            if version[1] not in ("3", "3.0", "3.1"):
                line = version[0].count("\n") + 1
                raise InputError(f"{self._path}:{line}: OpenQASM {version[1][:9]} is not supported")
            code = "\n" * version[0].count("\n") + code[version.end() :]
        if misplaced := re.search(rf"\bOPENQASM\b|{_PRIVATE}", code):
            line = code.count("\n", 0, misplaced.start()) + 1
            raise InputError(f"{self._path}:{line}: {misplaced[0]!r} is not allowed here")
        self._code = _with_power_calls(code) if "pow" in code else code

    def _blanked(self, match: re.Match[str]) -> str:
        if match[0][0] in "\"'":
            return match[0]
        self._line += self._content.count("\n", self._counted, match.start())
        self._counted, place = match.start(), f"{self._path}:{self._line}"
        if match["close"] == "":
            raise InputError(f"{place}: this comment is never closed")
        # The specification lets a pragma be ignored, but Braket's are operations.
        if braket := re.match(r"#?pragma\s+braket\s+(\w+)", match["pragma"] or ""):
            if braket[1] == "result":
                _log.warning("%s: Braket's result types are ignored; a run gives counts", place)
            elif braket[1] != "verbatim":
                raise InputError(f"{place}: `#pragma braket {braket[1][:40]}` is not supported")
        return " " + "\n" * match[0].count("\n")

    def _outline(self) -> str:
        """The code with a stand-in for each run, and with every line where it was."""
        parts, line, run, after_brace = [], 1, None, False
        for piece in _PIECE.finditer(self._code):
            source = piece[0]
            # What follows "}" may be the body of a loop over a set, so it stays.
            simple = source.endswith(";") and not after_brace and not _NEEDS_CONTEXT.search(source)
            if simple and not _ELSE.match(self._code, piece.end()):
                run = run or (piece.start(), line)
            else:
                if run:
                    parts.append(f" {_RUN}{len(self._runs)} q;" + "\n" * (line - run[1]))
                    self._runs.append((run[0], piece.start(), run[1]))
                parts.append(source)
                run = None
            line, after_brace = line + source.count("\n"), source.endswith("}")
        return "".join(parts)

    def _run(self, first: int, end: int, line: int) -> Iterator[Placed]:
        for piece in _PIECE.finditer(self._code, first, end):
            source = piece[0].lstrip()
            line += piece[0].count("\n", 0, len(piece[0]) - len(source))
            try:
                nodes = _statements_in(source) if source else []
            except _Unparsable as error:
                raise InputError(
                    f"{self._path}:{line + error.args[0] - 1}: {error.args[1]}"
                ) from None
            yield from (Placed(node, f"{self._path}:{line}") for node in nodes)
            line += source.count("\n")

    def _placed(self, nodes: list[Any]) -> Iterator[Placed]:
        for node in nodes:
            if isinstance(node, ast.QuantumGate) and node.name.name.startswith(_RUN):
                yield from self._run(*self._runs[int(node.name.name.removeprefix(_RUN))])
                continue
            place = f"{self._path}:{node.span.start_line}"
            for block in blocks_of(node):
                block[:] = list(self._placed(block))
            yield Placed(node, place)

    def statements(self) -> Iterator[Placed]:
        if pulses := re.search(r"(?<![\w\"'])(defcal\b|cal(?=\s*\{))", self._code):
            line = self._code.count("\n", 0, pulses.start()) + 1
            raise InputError(f"{self._path}:{line}: `{pulses[0]}`: pulses are not supported")
        outline = self._outline()
        try:
            return self._placed(_parsed(outline) if outline.strip() else [])
        except _Unparsable as error:
            raise InputError(f"{self._path}:{error.args[0]}: {error.args[1]}") from None


def statements(text: Text, includes: Includes) -> Iterator[Placed]:
    """With included files in place. A statement inside a block may be bare, or Placed."""
    for node, place in _File(text).statements():
        if not isinstance(node, ast.Include):
            yield Placed(node, place)
        elif node.filename not in STANDARD_INCLUDES:
            yield from statements(includes.open(node.filename, place), includes)


def bare(statement: Any) -> Any:
    return statement.node if isinstance(statement, Placed) else statement
