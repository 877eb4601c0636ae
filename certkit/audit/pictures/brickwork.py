"""Draw a pattern: `band` shows each angle of some columns, and `overview` shades all of it."""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby

from certkit.kernel.quantum.geometry import rungs
from certkit.kernel.quantum.pattern import Pattern

from ..vertices import CLIFFORD, PAULI, ROTATION, kind_of, mark_of
from .drawing import (
    BROWN,
    FAINT,
    INK,
    LIGHT_BLUE,
    ORANGE,
    PALE,
    RULE,
    WHITE,
    Box,
    Discs,
    Drawing,
    Label,
    Lines,
    Point,
)

PITCH, ROW, LEFT = 17, 27, 72
KEY = (
    "A digit k is a measurement at the angle k pi/4, and a small dot one at 0. Orange: a rotation "
    "(a T vertex, if k is odd). Blue: an S vertex. Black: the output. Thick bars are the rungs."
)
OVERVIEW_KEY = "Overview: the darker the orange, the more rotations; blue has S vertices only."

_STYLES = {PAULI: (RULE, WHITE), CLIFFORD: ("#8aa4d0", LIGHT_BLUE), ROTATION: (BROWN, ORANGE)}
_SHADES = PALE, LIGHT_BLUE, "#fbd3a5", ORANGE, BROWN
_OVERVIEW_ROWS = 48


def band_width(columns: int) -> int:
    return LEFT + PITCH * columns + 22


def grid(drawing: Drawing, rows: int, start: int, columns: range, total: int) -> list[list[Point]]:
    """Draw the wires and rungs of some of a pattern's `total` columns, and return the vertices by
    row.
    """
    top = drawing.height
    xs = [LEFT + PITCH * index for index in range(len(columns))]
    ys = [top + 28 + ROW * row for row in range(rows)]
    for x, column in zip(xs[::8], columns[::8]):
        drawing.add(Label(x, top + 12, str(start + column), 10, "middle", FAINT))
    ends = xs[0] - 10 * (columns[0] > 0), xs[-1] + 10 * (columns[-1] < total - 1)
    drawing.add(Lines([((ends[0], y), (ends[1], y)) for y in ys], FAINT, 1.5))
    placed = [(x, ys[row]) for x, c in zip(xs, columns) for row in rungs(rows, start + c)]
    drawing.add(Lines([((x, y), (x, y + ROW)) for x, y in placed], INK, 2.5))
    drawing.add(*(Label(12, y + 3.5, f"row {row}", 10, colour=FAINT) for row, y in enumerate(ys)))
    drawing.height = ys[-1] + 16
    return [[(x, y) for x in xs] for y in ys]


def band(drawing: Drawing, pattern: Pattern, columns: range) -> None:
    """Draw some columns of a pattern, with their angles, below what the drawing holds."""
    points = grid(drawing, pattern.rows, pattern.start, columns, pattern.columns)
    n = pattern.alphabet
    by_kind = defaultdict[int | None, list[Point]](list)
    texts = []
    for row, (angles, places) in enumerate(zip(pattern.angles, points)):
        shown = list(zip(angles[columns[0] : columns[-1] + 1], places))
        for k, place in shown:
            by_kind[kind_of(k, n) if k else None].append(place)
        (first, y), (last, _) = places[0], places[-1]
        if marks := "".join(mark_of(k, n) for k, _ in shown if k):
            texts.append(Label([x for k, (x, _) in shown if k], y + 3.5, marks, 10, "middle"))
        if not columns[0]:
            texts.append(
                Label(first - 10, y + 3.5, f"q{pattern.layout_input.index(row)}", 10, "end")
            )
        if columns[-1] == pattern.columns - 1:
            drawing.add(Discs([places[-1]], INK, 15))
            texts.append(Label(last + 11, y + 3.5, f"q{pattern.layout_output.index(row)}", 10))
    drawing.add(Discs(by_kind[None], FAINT, 5))
    for kind, style in _STYLES.items():
        drawing.ringed(by_kind[kind], *style)
    drawing.add(*texts)


def _shade(angles: list[int], alphabet: int) -> int:
    """Choose a patch's index in `_SHADES`: the larger its share of rotations, the darker."""
    kinds = [kind_of(k, alphabet) for k in angles if k]
    share = kinds.count(ROTATION) / len(angles)
    return 2 + (share > 0.08) + (share > 0.25) if share else int(CLIFFORD in kinds)


def overview(drawing: Drawing, pattern: Pattern) -> None:
    """Draw a whole pattern as shaded patches, each of which stands for a rectangle of vertices."""
    measured, room = pattern.columns - 1, drawing.width - LEFT - 16
    across, down = -(-measured // int(room / 5)), -(-pattern.rows // _OVERVIEW_ROWS)
    firsts = range(0, measured, across)
    top = drawing.height + 18
    width = room / len(firsts)
    height = min(12, 240 // -(-pattern.rows // down))
    for line, row in enumerate(range(0, pattern.rows, down)):
        rows, x = pattern.angles[row : row + down], 0
        patches = ([k for each in rows for k in each[c : c + across]] for c in firsts)
        for shade, run in groupby(_shade(patch, pattern.alphabet) for patch in patches):
            count, y = len(list(run)), top + line * height
            left, length = round(LEFT + x * width, 1), round(count * width + 0.1, 1)
            drawing.add(Box(left, y, length, height, _SHADES[shade]))
            x += count
    bottom = top + height * -(-pattern.rows // down)
    drawing.add(
        Label(LEFT, top - 5, f"column {pattern.start}", 10, colour=FAINT),
        Label(LEFT + room, top - 5, f"{pattern.start + measured:,}", 10, "end", FAINT),
        Label(12, top + 9, "row 0", 10, colour=FAINT),
    )
    if pattern.rows > 1:
        drawing.add(Label(12, bottom - 1, f"row {pattern.rows - 1}", 10, colour=FAINT))
    drawing.height = bottom + 10
