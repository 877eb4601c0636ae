"""Call the reference parser, with its faults put in words and a shortcut for plain gate calls.

The entry points are `parsed` and `statements_in`. `with_power_calls` prepares a text for them.
"""

from __future__ import annotations

import contextlib
import io
import re
from functools import lru_cache
from itertools import pairwise
from typing import Any

import openqasm3
from openqasm3 import ast

PARSED_CHARACTERS = 2 << 20  # that the parser gets at once
BRACKET_DEPTH = 64

PRIVATE = "certkit__"
RUN = PRIVATE + "run"
_KEYWORD = re.compile(
    "OPENQASM|include|defcalgrammar|def|cal|defcal|gate|extern|box|let|break|continue|if|else|end|"
    "return|for|while|in|switch|case|default|nop|pragma|input|output|const|readonly|mutable|qreg|"
    "qubit|creg|bool|bit|int|uint|float|angle|complex|array|void|duration|stretch|gphase|inv|pow|"
    "ctrl|negctrl|durationof|delay|reset|measure|barrier|true|false|im"
)
# The specification's text has these, and its grammar does not.
_NOT_IN_THE_GRAMMAR = {
    "++": "`++` is supported only in a `let`; name the joined array with one, then copy it",
    "in": "`in` is supported only in a `for`; to test membership, compare with `==` and `||`",
}
_OPERAND = r"(\$[0-9]{1,9}|[A-Za-z_]\w*+)(?:\s*\[\s*([0-9]{1,9})\s*\])?"
_CALL = re.compile(
    rf"([A-Za-z_]\w*+)(?:\s*\(([^()\[\]]*+)\)\s*|\s+)((?:{_OPERAND}\s*,\s*)*+{_OPERAND})\s*;",
    re.ASCII,
)
_DECIMAL = re.compile(r"[0-9]{1,30}\.[0-9]{1,40}(?:e[-+]?[0-9]{1,2})?")


class Unparsable(Exception):
    """A syntax error, with its cause and its line in the parsed text, counted from 1."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause


def _require_shallow(source: str) -> None:
    """Refuse brackets that nest deeper than the limit, before the parser recurses into them."""
    depth = 0
    for bracket in re.finditer(r"[][(){}]", source):
        depth += 1 if bracket[0] in "[({" else -1
        if depth > BRACKET_DEPTH:
            line = source.count("\n", 0, bracket.start()) + 1
            raise Unparsable(line, f"brackets nest deeper than the limit of {BRACKET_DEPTH}")


def parsed(source: str) -> list[Any]:
    """Parse a text into its statements with the reference parser, or raise `Unparsable`."""
    if len(source) > PARSED_CHARACTERS:
        raise Unparsable(1, f"past the limit of {PARSED_CHARACTERS >> 20} MiB of nested syntax")
    _require_shallow(source)
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # ANTLR prints what it also raises
            return list(openqasm3.parse(source).statements)
    except RecursionError:
        raise Unparsable(1, "an expression is too long or too deeply nested") from None
    except Exception as error:
        inner = next(iter(getattr(error.__cause__, "args", ())), None)
        token = getattr(inner, "offendingToken", None)
        if token is not None:
            word = "the end of the file" if token.text == "<EOF>" else repr(token.text[:40])
            word = "the next statement" if token.text.startswith(RUN) else word.replace(PRIVATE, "")
            hint = (
                f": {_NOT_IN_THE_GRAMMAR[token.text]}" if token.text in _NOT_IN_THE_GRAMMAR else ""
            )
            raise Unparsable(token.line, f"syntax error at {word}{hint}") from None
        line, column = getattr(error, "line", None) or 1, getattr(error, "column", None) or 0
        rest = "".join(source.split("\n")[line - 1 : line])[column:].split()
        cause = f"{rest[0][:40]!r} is not allowed here" if rest else "this is not valid OpenQASM 3"
        cause = cause.replace(PRIVATE, "")
        raise Unparsable(line, cause) from None


@lru_cache(1024)
def _argument(source: str) -> Any:
    """Parse one argument of a gate. A plain decimal needs no parser."""
    if _DECIMAL.fullmatch(source.removeprefix("-")):
        return ast.FloatLiteral(float(source))
    return parsed(f"g({source}) q;")[0].arguments[0]


def plain_call(source: str) -> ast.QuantumGate | None:
    """Parse a call such as `name(arguments) a, b[1];` quickly, or return None for anything else.

    The result is what the reference parser would give.
    """
    call = _CALL.fullmatch(source)
    operands = re.findall(_OPERAND, call[3], re.ASCII) if call else []
    if not call or any(map(_KEYWORD.fullmatch, [call[1], *(name for name, _ in operands)])):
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
def statements_in(source: str) -> list[Any]:
    """Parse a short text, by the shortcut if possible. Do not change the cached result."""
    call = plain_call(source)
    return [call] if call else parsed(source)


def with_power_calls(code: str) -> str:
    """Give each call `pow(a, b)` a private name, as the parser knows `pow` only as a modifier."""
    opened, calls = list[int | None](), set[int]()
    for token in re.finditer(r"\bpow\s*+\(|[][(){},]", code):
        if token[0] in ")]}":
            del opened[-1:]
        elif token[0] != ",":
            opened.append(token.start() if token[0].startswith("pow") else None)
        elif opened and opened[-1] is not None:
            calls.add(opened[-1])
    return PRIVATE.join(code[a:b] for a, b in pairwise([0, *sorted(calls), len(code)]))


def called(node: Any) -> str:
    """Return the name in a function call, without any private prefix."""
    return str(node.name.name).removeprefix(PRIVATE)
