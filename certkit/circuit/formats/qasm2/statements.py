"""Cut an OpenQASM 2 file into statements, with included files in place.

The entry points are `statements` and `without_comments`.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from certkit.kernel import limits
from certkit.kernel.errors import InputError

from ...headers import QELIB, own_header, warn_if_ignored
from ...text import STANDARD_INCLUDES, Includes, Text

STATEMENTS = limits.GATES
QUANTINUUM_INCLUDE = "hqslib1.inc"  # it stands as a statement of its own

_STRING_OR_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)')
_GATE_WITH_BODY = r"gate\s[^{};]*+\{[^{}]*+\}"
_UP_TO_SEMICOLON = r"[^;\s][^;]*+;?"
_STATEMENT = re.compile(f"{_GATE_WITH_BODY}|{_UP_TO_SEMICOLON}")
_INCLUDE = re.compile(r'include\s*"(?P<file>[^"]*)"\s*;')
_VERSION = re.compile(r"OPENQASM\s+2(\.[0-9]+)?\s*;")


class Statement(NamedTuple):
    """The text of one statement, with the file and line on which it starts."""

    path: str
    line: int
    text: str
    in_header: bool = False  # it comes from the project's own qelib1.inc


def without_comments(text: Text) -> str:
    """Return a file's text with its comments blanked out, and every line where it was."""

    def blank(match: re.Match[str]) -> str:
        if match[0].startswith("/*") and not match[0][2:].endswith("*/"):
            line = text.content.count("\n", 0, match.start()) + 1
            raise InputError(f"{text.path}:{line}: this comment is never closed")
        return match[0] if match[0][0] == '"' else " " + "\n" * match[0].count("\n")

    return _STRING_OR_COMMENT.sub(blank, text.content)


def _require_few(path: str, content: str) -> None:
    """Refuse a file that has more statements than the limit."""
    if content.count(";") > STATEMENTS:
        excess = content.split(";", STATEMENTS)[-1]
        line = 1 + content.count("\n", 0, len(content) - len(excess))
        raise InputError(f"{path}:{line}: more than the limit of {STATEMENTS:,} statements")


def _included(name: str, includes: Includes, *, path: str, line: int) -> Iterator[Statement]:
    """Yield the statements that an `include` stands for. A built-in header's file is not read."""
    place = f"{path}:{line}"
    if name == QELIB:
        if own_header(name, includes):
            for statement in statements(includes.open(name, place), includes):
                yield statement._replace(in_header=True)
    elif name in (QUANTINUUM_INCLUDE, "hqslib1_dev.inc"):
        warn_if_ignored(name, includes, place)
        yield Statement(path, line, QUANTINUUM_INCLUDE)
    elif name in STANDARD_INCLUDES:
        warn_if_ignored(name, includes, place)
    else:
        yield from statements(includes.open(name, place), includes)


def statements(text: Text, includes: Includes) -> Iterator[Statement]:
    """Yield a file's statements in order, with includes in place and without the version line."""
    content = without_comments(text)
    _require_few(text.path, content)
    line, position = 1, 0
    for match in _STATEMENT.finditer(content):
        line += content.count("\n", position, match.start())
        position = match.start()
        if include := _INCLUDE.fullmatch(match[0]):
            yield from _included(include["file"], includes, path=text.path, line=line)
        elif not _VERSION.fullmatch(match[0]):
            yield Statement(text.path, line, match[0])
