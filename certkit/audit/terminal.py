"""Draw a certificate in plain ASCII, for `certkit show`: `drawing`."""

import textwrap
from collections.abc import Iterator, Sequence

from certkit.kernel.quantum.geometry import rungs
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.store.certificate import Certificate

from . import schedules
from .blocks import windows_in_words
from .explain import explain, lengths, resources
from .vertices import ROTATION, fine_angles, kind_of, mark_of

MOST_VERTICES = 40_000


def _vertex(k: int, alphabet: int) -> str:
    return ("[{}]" if kind_of(k, alphabet) == ROTATION else "-{}-").format(mark_of(k, alphabet))


def _brickwork(pattern: Pattern, width: int) -> Iterator[str]:
    """Yield the lines that draw a pattern's angles and rungs, in bands that fit the width."""
    yield "k is the angle k pi/4; [k] is a T vertex, o the output and | a rung."
    shown = range(min(pattern.columns, MOST_VERTICES // pattern.rows))
    band = max(8, (width - 12) // 24 * 8)
    last = pattern.columns - 1
    for first in shown[::band]:
        columns = shown[first : first + band]
        yield ""
        yield (" " * 7 + "".join(f"{pattern.start + c:<24}" for c in columns[::8])).rstrip()
        for row, angles in enumerate(pattern.angles):
            marks = ("-o " if c == last else _vertex(angles[c], pattern.alphabet) for c in columns)
            entering = "" if first else f"q{pattern.layout_input.index(row)}"
            leaving = f"q{pattern.layout_output.index(row)}" if last in columns else ""
            yield f"{entering:>5} {''.join(marks)}{leaving}"
            if row < pattern.rows - 1:
                bars = (
                    " | " if row in rungs(pattern.rows, pattern.start + c) else "   "
                    for c in columns
                )
                yield (" " * 6 + "".join(bars)).rstrip()
        yield from textwrap.wrap(fine_angles(pattern, columns), width)
    if len(shown) < pattern.columns:
        yield f"Only the first {len(shown):,} columns are drawn."


def _table(rows: Sequence[tuple[str, object]]) -> Iterator[str]:
    yield ""
    yield from (f"  {label:<25} {value}" for label, value in rows)


def _lines(certificate: Certificate, width: int) -> Iterator[str]:
    explanation = explain(certificate)
    for paragraph in (
        certificate.statement,
        *([] if certificate.meaning.scope.family is None else [f"Family: {explanation.family}"]),
        f"Not claimed: {explanation.not_claimed}",
    ):
        yield from (*textwrap.wrap(paragraph, width), "")
    if certificate.label:
        yield from (f"[label: {certificate.label}]", "")
    if "pattern" in certificate:
        yield from _brickwork(certificate.pattern, width)
        frame = certificate.pattern.frame
        yield from _table(
            [*resources(certificate), ("output frame", f"x={list(frame[0])} z={list(frame[1])}")]
        )
    if "plan" in certificate:
        bars = [
            (label, f"{n:,} columns" if n else "none proved") for label, n in lengths(certificate)
        ]
        yield from _table([*bars, ("status", certificate["plan"]["status"])])
    for line in windows_in_words(certificate):
        yield from ("", *textwrap.wrap(line, width))
    for case in schedules.cases(certificate):
        yield from ("", case.heading)
        for caption, steps in case.schedules:
            yield f"  {caption}"
            for upper, action, exposes, wires in steps:
                exposed, carried = ", ".join(exposes), ", ".join(wires)
                block = f"wires {upper},{upper + 1}  {action:<13}"
                yield f"    {block} exposes {exposed:<23} leaves {carried}"


def drawing(certificate: Certificate, width: int) -> str:
    """Write all that `show` prints about a certificate, within `width` characters a line."""
    return "\n".join(_lines(certificate, width)).replace("\n\n\n", "\n\n").rstrip()
