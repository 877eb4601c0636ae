"""Draw where a run's tests failed, on the brickwork. The entry point is `failure_map`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.wording import counted

from .brickwork import LEFT, band_width, grid
from .drawing import FAINT, INK, ORANGE, RED, RULE, WHITE, Discs, Drawing, Label, Point
from .sheets import BAND_COLUMNS

Table = NDArray[Any]  # [row, column]

MOST_VERTICES = 2000  # a larger graph is drawn in patches, so that its file stays small
MOST_ROWS, MOST_COLUMNS = 40, 6 * BAND_COLUMNS  # so is one that would make a very tall page
SHADES = "#fde3b0", ORANGE, RED, "#5c0d12"  # a quarter of the scale each, from the lowest

# A vertex's level is one of these two, or else 1 + its index in SHADES.
_UNCHECKED, _NEVER_WRONG = -1, 0
_LEAST_WIDTH = 640
_PATCH_PITCH, _MOST_PATCH_COLUMNS = 10, 96


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.3g}'):g}%"


def _mark(drawing: Drawing, centres: list[Point], level: int, diameter: float = 15) -> None:
    """Add the marks of one level. Only a vertex that was wrong gets the full diameter."""
    if level == _UNCHECKED:
        drawing.ringed(centres, FAINT, WHITE, diameter / 2)
    elif level == _NEVER_WRONG:
        drawing.add(Discs(centres, RULE, diameter / 2))
    else:
        drawing.ringed(centres, INK, SHADES[level - 1], diameter)


def _mark_all(drawing: Drawing, points: list[list[Point]], levels: Table, diameter: float) -> None:
    for level in np.unique(levels).tolist():
        centres = [points[row][column] for row, column in np.argwhere(levels == level)]
        _mark(drawing, centres, level, diameter)


def _vertices(drawing: Drawing, levels: Table) -> None:
    """Draw every vertex with its edges, in bands of columns."""
    rows, total = levels.shape
    for first in range(0, total, BAND_COLUMNS):
        columns = range(first, min(total, first + BAND_COLUMNS))
        points = grid(drawing, rows, start=0, columns=columns, total=total)
        _mark_all(drawing, points, levels[:, first : columns.stop], diameter=15)


def _patches(drawing: Drawing, levels: Table) -> None:
    """Draw a dot for each rectangle of vertices. It shows the worst, so that no fault is lost."""
    rows, columns = levels.shape
    down, across = -(-rows // MOST_ROWS), -(-columns // _MOST_PATCH_COLUMNS)
    first_rows, first_columns = range(0, rows, down), range(0, columns, across)
    worst = np.maximum.reduceat(np.maximum.reduceat(levels, first_rows), first_columns, axis=1)
    size = f"{counted(down, 'row')} and {counted(across, 'column')}"
    drawing.paragraph(f"Each dot shows the worst vertex in a patch of {size}.", FAINT)
    top = drawing.height
    xs = [LEFT + _PATCH_PITCH * index for index in range(len(first_columns))]
    ys = [top + 26 + _PATCH_PITCH * index for index in range(len(first_rows))]
    for x, column in zip(xs[::8], first_columns[::8]):
        drawing.add(Label(x, top + 12, f"{column:,}", 10, "middle", FAINT))
    for y, row in zip(ys[::4], first_rows[::4]):
        drawing.add(Label(12, y + 3.5, f"row {row}", 10, colour=FAINT))
    _mark_all(drawing, [[(x, y) for x in xs] for y in ys], worst, diameter=_PATCH_PITCH - 1)
    drawing.height = ys[-1] + 16


def _legend(drawing: Drawing, highest: float, *, has_unchecked: bool) -> None:
    """Explain the marks. The shades divide the shares from 0 to `highest` evenly."""
    entries = {_UNCHECKED: "not checked"} if has_unchecked else {}
    entries[_NEVER_WRONG] = "never"
    for level in range(1, len(SHADES) + 1) if highest else ():
        entries[level] = f"up to {_percent(highest * level / len(SHADES))}"
    drawing.paragraph("How often a vertex was wrong, of the tests that checked it:", FAINT)
    x, y = 24, drawing.height + 8
    for level, words in entries.items():
        _mark(drawing, [(x, y)], level)
        drawing.add(Label(x + 12, y + 4, words, 12))
        x += 34 + 6 * len(words)
    drawing.height = y + 20


def _shares(failures: Table, checks: Table) -> Table:
    shares: Table = failures / np.maximum(checks, 1)
    return shares


def failures_in_words(failures: Table, checks: Table) -> str:
    """Say how many vertices were ever wrong, and name the one with the highest share."""
    wrong = int(np.count_nonzero(failures))
    if not wrong:
        return "no vertex was wrong"
    row, column = np.unravel_index(_shares(failures, checks).argmax(), failures.shape)
    place = f"column {column}, row {row}"
    often = f"{failures[row, column]:,} of {counted(int(checks[row, column]), 'check')}"
    if wrong == 1:
        return f"only {place} was wrong, in {often}"
    return f"{wrong:,} of {failures.size:,} vertices were wrong; the worst is {place}, in {often}"


def failure_map(failures: Table, checks: Table, *, failed: int, tests: int) -> Drawing:
    """Draw the brickwork, with each vertex shaded by the share of its checks that it failed.

    `failed` of the `tests` rounds failed. The scale ends at the worst vertex's share, so that weak
    noise shows too.
    """
    rows, columns = failures.shape
    shares = _shares(failures, checks)
    highest = float(shares.max())
    levels = np.ceil(shares / (highest or 1) * len(SHADES)).astype(np.int8)
    levels[checks == 0] = _UNCHECKED
    is_small = failures.size <= MOST_VERTICES and rows <= MOST_ROWS and columns <= MOST_COLUMNS
    title = f"{failed:,} of {counted(tests, 'test round')} failed on the {rows}x{columns} brickwork"
    width = band_width(min(columns, BAND_COLUMNS) if is_small else BAND_COLUMNS)
    drawing = Drawing(max(_LEAST_WIDTH, width), title, height=8)
    drawing.paragraph(title, bold=True)
    drawing.paragraph(f"{failures_in_words(failures, checks).capitalize()}.")
    (_vertices if is_small else _patches)(drawing, levels)
    _legend(drawing, highest, has_unchecked=not checks.all())
    return drawing
