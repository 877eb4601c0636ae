"""Print docs/brickwork.svg: the stored pattern for a Toffoli gate, with its parts named."""

from pathlib import Path

import certkit
from certkit.audit.pictures import brickwork
from certkit.audit.pictures.brickwork import LEFT, PITCH, ROW
from certkit.audit.pictures.drawing import BLUE, LIGHT_BLUE, PALE, Box, Drawing, Label
from certkit.audit.pictures.formats import as_svg

TOP = 56
WIDTH = 620
FIRST_ROW = TOP + 28


def x_of(column: float) -> float:
    return LEFT + PITCH * column


def name(drawing: Drawing, words: str, x: float, y: float, pointing_at: float) -> None:
    drawing.line((x, y + 4 if y < pointing_at else y - 12), (x, pointing_at), BLUE, 1)
    drawing.add(Label(x - 4, y, words, 12, colour=BLUE))


def annotated(pattern: certkit.Pattern) -> Drawing:
    drawing, bottom = Drawing(WIDTH, "A Toffoli gate on the brickwork", TOP), FIRST_ROW + 2 * ROW
    drawing.add(Box(x_of(4.5), FIRST_ROW - 12, 8 * PITCH, 2 * ROW + 24, PALE))
    drawing.add(Box(x_of(0.5), FIRST_ROW - 12, PITCH, 2 * ROW + 24, LIGHT_BLUE))
    brickwork.band(drawing, pattern, range(pattern.columns))
    turned = next(c for c, k in enumerate(pattern.angles[0]) if k and c > 1 and c % 8)
    name(drawing, "a column: measured together, in one round trip", x_of(1), 18, FIRST_ROW - 12)
    name(
        drawing,
        "a secret angle: a digit k is k pi/4, and a dot is 0",
        x_of(turned),
        42,
        FIRST_ROW - 9,
    )
    name(drawing, "a cell: 8 columns. This one starts at 5", x_of(5), bottom + 58, bottom + 12)
    name(drawing, "a rung entangles two rows", x_of(14), bottom + 34, bottom + 4)
    for line, words in enumerate(
        ("a row carries a qubit", "from its input to", "the black output")
    ):
        drawing.add(
            Label(
                x_of(pattern.columns) + 26, FIRST_ROW + ROW - 12 + 16 * line, words, 12, colour=BLUE
            )
        )
    drawing.height = bottom + 72
    return drawing


if __name__ == "__main__":
    stored = Path(__file__).parent.parent / "proofs/patterns/toffoli2.cert.json"
    print(as_svg(annotated(certkit.load(stored).pattern)), end="")
