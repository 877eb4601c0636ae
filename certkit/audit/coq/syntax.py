"""Write lists, booleans and records as Coq text, and wrap its long lines."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from textwrap import fill


def coq_list(items: Iterable[object]) -> str:
    return "[" + "; ".join(map(str, items)) + "]"


def coq_runs(items: Iterable[str]) -> str:
    """Write a list, with each run of equal items as a `repeat`."""
    return " ++ ".join(f"repeat {item} {len(list(run))}" for item, run in groupby(items)) or "[]"


def coq_bool(value: object) -> str:
    return "true" if value else "false"


def coq_record(**fields: str) -> str:
    return "{| " + "; ".join(f"{name} := {value}" for name, value in fields.items()) + " |}"


def wrapped(text: str) -> str:
    return fill(text, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
