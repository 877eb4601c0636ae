"""Detect files beside a circuit that have the name of a standard header, such as qelib1.inc.

The entry points are `own_header` and `warn_if_ignored`. `words` lets two sources be compared.
"""

import logging
import re
from functools import cache
from pathlib import Path

from qiskit import qasm2

from .text import Includes, Text

QELIB = "qelib1.inc"

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_log = logging.getLogger("certkit")


def words(source: str) -> str:
    """Reduce source code to its tokens, one space apart, without comments or layout."""
    return " ".join(re.findall(r"\w+|\S", _COMMENT.sub(" ", source)))


@cache
def standard_words(name: str) -> str:
    """Return the tokens of Qiskit's copy of a header, or "" if Qiskit has none."""
    paths = [Path(folder) / name for folder in qasm2.LEGACY_INCLUDE_PATH]
    return next((words(Text.read(path).content) for path in paths if path.is_file()), "")


def own_header(name: str, includes: Includes) -> Path | None:
    """Find the header of this name beside the circuit, unless it is a copy of the standard one."""
    path = includes.unopened(name)
    return path if path and words(Text.read(path).content) != standard_words(name) else None


def warn_if_ignored(name: str, includes: Includes, place: str) -> None:
    """Warn if the user has their own version of a built-in header, since it is never read."""
    if path := own_header(name, includes):
        _log.warning(
            "%s: %s is not read: this name stands for the standard gates. To use the definitions "
            "in that file, give it another name",
            place,
            path,
        )
