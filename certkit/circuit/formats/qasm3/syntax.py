"""Turn an OpenQASM 3 file into a stream of the reference parser's statements, each with its place.

That parser takes a millisecond and many kilobytes for each statement. So runs of statements with no
braces are cut out of the text and parsed one at a time.

The entry point is `statements`.
"""

from __future__ import annotations

import logging
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from openqasm3 import ast

from certkit.kernel.errors import InputError

from ...headers import warn_if_ignored
from ...text import STANDARD_INCLUDES, Includes, Text
from .parsing import PRIVATE, RUN, Unparsable, parsed, statements_in, with_power_calls

_ASIDE = re.compile(
    r""""[^"\n]*"|'[^'\n]*'|//[^\n]*|/\*(?s:.*?)(?P<close>\*/|\Z)"""
    r"|(?P<pragma>(?<![\w#])#?pragma\b[^\n]*)|(?P<annotation>(?:^|(?<=[;{}]))[^\S\n]*@[^\W\d][^\n]*)",
    re.MULTILINE,
)
_VERSION = re.compile(r"\s*OPENQASM\s+([0-9.]+)\s*;")
_PIECE = re.compile(r"""(?:[^;{}"']++|"[^"\n]*+"|'[^'\n]*+'|["'])*+[;{}]?""")
_NEEDS_CONTEXT = re.compile(r"\b(?:else|break|continue|return|case|default)\b")
_ELSE = re.compile(r"\s*+else\b")
_log = logging.getLogger("certkit")


class Placed(NamedTuple):
    """A parsed statement with its place, as "file:line"."""

    node: Any
    place: str


def blocks_of(node: Any) -> list[list[Any]]:
    """Return the lists of statements directly inside a statement."""
    if isinstance(node, ast.SwitchStatement):
        bodies = [body for _, body in node.cases]
        if node.default is not None:
            bodies.append(node.default)
        return [body.statements for body in bodies]
    fields = ("body", "block", "if_block", "else_block", "statements")
    return [block for field in fields if isinstance(block := getattr(node, field, None), list)]


class _Run(NamedTuple):
    """A stretch of simple statements that is cut out of the code, to be parsed one at a time."""

    start: int  # its offsets in the code
    end: int
    line: int  # on which it starts


class _File:
    """One OpenQASM 3 file, which is cleared of comments and then parsed in pieces."""

    def __init__(self, text: Text) -> None:
        self._path, self._runs = text.path, list[_Run]()
        self._line, self._counted, self._content = 1, 0, text.content
        code = _ASIDE.sub(self._blanked, text.content)
        if version := _VERSION.match(code):
            if version[1] not in ("3", "3.0", "3.1"):
                line = version[0].count("\n") + 1
                raise InputError(f"{self._path}:{line}: OpenQASM {version[1][:9]} is not supported")
            code = "\n" * version[0].count("\n") + code[version.end() :]
        if misplaced := re.search(rf"\bOPENQASM\b|{PRIVATE}", code):
            line = code.count("\n", 0, misplaced.start()) + 1
            raise InputError(f"{self._path}:{line}: {misplaced[0]!r} is not allowed here")
        self._code = with_power_calls(code) if "pow" in code else code

    def _blanked(self, match: re.Match[str]) -> str:
        """Replace a comment, pragma or annotation by blank space with as many lines."""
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
        """Cut out the runs of simple statements, and return the code with a stand-in for each.

        Every line stays where it was.
        """
        parts, line, after_brace = [], 1, False
        run: _Run | None = None  # the one that is still open
        for piece in _PIECE.finditer(self._code):
            source = piece[0]
            # What follows "}" may be the body of a loop over a set, so it stays.
            simple = source.endswith(";") and not after_brace and not _NEEDS_CONTEXT.search(source)
            if simple and not _ELSE.match(self._code, piece.end()):
                run = run or _Run(start=piece.start(), end=piece.end(), line=line)
            else:
                if run:
                    parts.append(f" {RUN}{len(self._runs)} q;" + "\n" * (line - run.line))
                    self._runs.append(run._replace(end=piece.start()))
                parts.append(source)
                run = None
            line = line + source.count("\n")
            after_brace = source.endswith("}")
        return "".join(parts)

    def _run(self, run: _Run) -> Iterator[Placed]:
        """Parse the statements of a run that was cut out, one at a time."""
        line = run.line
        for piece in _PIECE.finditer(self._code, run.start, run.end):
            source = piece[0].lstrip()
            line += piece[0].count("\n", 0, len(piece[0]) - len(source))
            try:
                nodes = statements_in(source) if source else []
            except Unparsable as error:
                raise InputError(f"{self._path}:{line + error.line - 1}: {error.cause}") from None
            yield from (Placed(node, f"{self._path}:{line}") for node in nodes)
            line += source.count("\n")

    def _placed(self, nodes: list[Any]) -> Iterator[Placed]:
        """Give the outline's statements their places, and put each run back for its stand-in."""
        for node in nodes:
            if isinstance(node, ast.QuantumGate) and node.name.name.startswith(RUN):
                yield from self._run(self._runs[int(node.name.name.removeprefix(RUN))])
                continue
            place = f"{self._path}:{node.span.start_line}"
            for block in blocks_of(node):
                block[:] = list(self._placed(block))
            yield Placed(node, place)

    def statements(self) -> Iterator[Placed]:
        """Parse the file, without following its includes."""
        if pulses := re.search(r"(?<![\w\"'])(defcal\b|cal(?=\s*\{))", self._code):
            line = self._code.count("\n", 0, pulses.start()) + 1
            raise InputError(f"{self._path}:{line}: `{pulses[0]}`: pulses are not supported")
        outline = self._outline()
        try:
            return self._placed(parsed(outline) if outline.strip() else [])
        except Unparsable as error:
            raise InputError(f"{self._path}:{error.line}: {error.cause}") from None


def statements(text: Text, includes: Includes) -> Iterator[Placed]:
    """Yield a file's statements with their places, and with included files in place.

    A statement inside a block may be bare, or `Placed`.
    """
    for node, place in _File(text).statements():
        if not isinstance(node, ast.Include):
            yield Placed(node, place)
        elif node.filename in STANDARD_INCLUDES:
            warn_if_ignored(node.filename, includes, place)
        else:
            yield from statements(includes.open(node.filename, place), includes)


def bare(statement: Any) -> Any:
    """Return a statement without its place, if it has one."""
    return statement.node if isinstance(statement, Placed) else statement
