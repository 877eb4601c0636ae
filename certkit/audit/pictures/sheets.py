"""Draw a whole certificate: `sheet` with its words, or `figure` bare, for a paper."""

from __future__ import annotations

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import shown_label
from certkit.prove.windows import longest_windows

from .. import schedules
from ..blocks import window_in_words
from ..explain import lengths
from ..vertices import fine_angles
from . import arguments, brickwork
from .drawing import BLUE, FAINT, ORANGE, RULE, Box, Drawing, Label

BAND_COLUMNS = 56  # whole periods, so the rungs of all bands line up
MOST_VERTICES = 40_000
FIGURE_VERTICES = 3000  # a larger pattern's figure is its overview

_WIDTH = 1080
_BARS = {"original pattern": RULE, "this pattern": BLUE}


def _bands(drawing: Drawing, pattern: Pattern, shown: range, with_angles: bool) -> None:
    for first in shown[::BAND_COLUMNS]:
        columns = shown[first : first + BAND_COLUMNS]
        brickwork.band(drawing, pattern, columns)
        if with_angles and (fine := fine_angles(pattern, columns)):
            drawing.paragraph(fine, FAINT)


def _pattern(drawing: Drawing, certificate: Certificate) -> None:
    pattern = certificate.pattern
    drawing.paragraph(f"The {pattern.rows}x{pattern.columns} pattern", bold=True)
    if pattern.columns > BAND_COLUMNS:
        drawing.paragraph(brickwork.OVERVIEW_KEY, FAINT)
        brickwork.overview(drawing, pattern)
    drawing.paragraph(brickwork.KEY, FAINT)
    if stored := certificate.get("circuit", {}).get("registers"):
        registers = ", ".join(f"{shown_label(each['name'])}[{each['size']}]" for each in stored)
        drawing.paragraph(f"Qubits, in order: {registers}", FAINT)
    shown = range(min(pattern.columns, max(BAND_COLUMNS, MOST_VERTICES // pattern.rows)))
    _bands(drawing, pattern, shown, with_angles=True)
    if len(shown) < pattern.columns:
        drawing.paragraph(f"Only the first {len(shown):,} columns are drawn.", FAINT)


def _lengths(drawing: Drawing, certificate: Certificate) -> None:
    """Draw bars that compare the pattern's columns with the original's and with the floor."""
    bars = [(label, columns) for label, columns in lengths(certificate) if columns]
    if len(bars) < 2:
        return
    drawing.paragraph("Columns", bold=True)
    for label, columns in bars:
        width = max(2, round(780 * columns / max(n for _, n in bars)))
        y = drawing.height
        drawing.add(Label(16, y + 13, label), Box(170, y, width, 17, _BARS.get(label, ORANGE)))
        drawing.add(Label(176 + width, y + 13, f"{columns:,}"))
        drawing.height += 23


def _below(drawing: Drawing, part: Drawing) -> None:
    """Append `part` at the bottom of the drawing."""
    drawing.add(*part.lowered(drawing.height))
    drawing.width, drawing.height = max(drawing.width, part.width), drawing.height + part.height


def _cases(drawing: Drawing, certificate: Certificate) -> None:
    for index, case in enumerate(schedules.cases(certificate)):
        if index == 0:
            drawing.paragraph(arguments.SCHEDULE_KEY, FAINT)
        drawing.paragraph(case.heading, bold=True)
        for caption, steps in case.schedules:
            drawing.paragraph(caption)
            arguments.schedule_table(drawing, [steps], case.wanted)


def sheet(certificate: Certificate) -> Drawing:
    """Draw a certificate's statement, pattern and evidence on one page."""
    drawing = Drawing(_WIDTH, certificate.statement, 16)
    drawing.paragraph(certificate.statement)
    if certificate.label:
        drawing.paragraph(f"[label: {certificate.label}]", FAINT)
    if "pattern" in certificate:
        _pattern(drawing, certificate)
    if "plan" in certificate:
        _lengths(drawing, certificate)
    _cases(drawing, certificate)
    for index, (columns, case) in enumerate(longest_windows(certificate)):
        drawing.paragraph((arguments.WINDOW_KEY if index == 0 else ""), FAINT)
        _below(drawing, arguments.window(case, columns))
        for line in window_in_words(case):
            drawing.paragraph(line)
    drawing.height += 16
    return drawing


def figure(certificate: Certificate) -> Drawing:
    """Draw a certificate's pattern or evidence alone, with no statement, key or label."""
    drawing = Drawing(0, "A brickwork figure")
    if "pattern" in certificate:
        pattern = certificate.pattern
        drawing.width = brickwork.band_width(min(BAND_COLUMNS, pattern.columns))
        if pattern.rows * pattern.columns > FIGURE_VERTICES and pattern.columns > BAND_COLUMNS:
            brickwork.overview(drawing, pattern)
        else:
            _bands(drawing, pattern, range(pattern.columns), with_angles=False)
        return drawing
    for columns, case in longest_windows(certificate):
        _below(drawing, arguments.window(case, columns))
    for each in schedules.cases(certificate):
        if shown := each.returning or [schedule.steps for schedule in each.schedules]:
            drawing.width = max(drawing.width, arguments.schedules_width(len(shown[0])))
            arguments.schedule_table(drawing, shown, each.wanted)
    if not drawing.shapes:
        raise InputError(f"this {certificate.kind} certificate has no figure")
    return drawing
