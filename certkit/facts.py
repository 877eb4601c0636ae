"""The shape of what a command prints: its result first, then one labelled fact to a line.

`fact_lines` lays out each `Fact`, and `wrapped` and `wrapped_message` break long lines.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

WIDTH = 100

_LEAST_LABEL_WIDTH = len("Certificate:")  # so that the facts of most commands line up
_LONG_PATH = re.compile(r"(?=\S{24})\S*[/\\]\S*")


class Fact(NamedTuple):
    """One labelled line under a result."""

    label: str
    text: str


def wrapped(line: str, indent: str = "  ") -> list[str]:
    """Break a line to fit the width. A path or a bit string is never split, however long."""
    if len(line) <= WIDTH:
        return [line]
    return textwrap.wrap(
        line, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def wrapped_message(message: str) -> list[str]:
    """A message for stderr, broken between its clauses so that a search of a log finds them whole.

    A long path does not count towards the width: it should stay on the line of its cause.
    """

    def fits(line: str) -> bool:
        return len(_LONG_PATH.sub("", line)) <= WIDTH

    lines: list[str] = []
    for clause in re.split(r"(?<=[;.]) ", message):
        # Only a clause that no line can hold is broken between its words.
        for piece in [clause] if fits(f"  {clause}") else clause.split(" "):
            if lines and fits(f"{lines[-1]} {piece}"):
                lines[-1] += f" {piece}"
            else:
                lines.append(f"  {piece}" if lines else piece)
    return lines


def fact_lines(facts: Iterable[Fact]) -> Iterator[str]:
    """The facts, indented and aligned. One with nothing to say is left out."""
    said = [fact for fact in facts if fact.text]
    width = max([_LEAST_LABEL_WIDTH, *(len(fact.label) + 1 for fact in said)])
    for label, text in said:
        opening = f"  {label + ':':<{width}} "
        first, *rest = wrapped(" " * len(opening) + text, indent=" " * len(opening))
        yield from (opening + first.lstrip(), *rest)
