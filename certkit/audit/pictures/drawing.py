"""Shapes on a page, in pixels from its top left corner.

A `Drawing` collects them, and `formats.py` writes it out.
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from certkit.kernel.errors import printable

INK, FAINT, RULE, PALE, WHITE = "#1c2330", "#5b6575", "#aab2bf", "#eef1f5", "#ffffff"
ORANGE, BROWN, LIGHT_BLUE, BLUE, RED = "#f59e42", "#b45309", "#cfdcf2", "#2f62b5", "#c62828"

Point = tuple[float, float]


class Lines(NamedTuple):
    """Straight strokes of one colour and width."""

    segments: list[tuple[Point, Point]]
    colour: str
    width: float


class Discs(NamedTuple):
    """Filled circles of one colour and size."""

    centres: list[Point]
    colour: str
    diameter: float


class Box(NamedTuple):
    """A filled rectangle, placed by its top left corner."""

    x: float
    y: float
    width: float
    height: float
    colour: str


class Label(NamedTuple):
    """A piece of text. With several values of x, each character stands at its own."""

    x: float | list[float]
    y: float  # of the baseline
    words: str
    size: int = 13
    anchor: str = "start"  # or "middle", or "end"
    colour: str = INK
    bold: bool = False


Shape = Lines | Discs | Box | Label


class Drawing:
    """A picture as a list of shapes. It grows downwards: each new part starts at `height`."""

    def __init__(self, width: float, title: str, height: float = 0) -> None:
        self.width, self.height, self.title = width, height, title
        self.shapes: list[Shape] = []

    def add(self, *shapes: Shape) -> None:
        """Put shapes on top of the others, leaving out sets of lines or discs that are empty."""
        self.shapes += [shape for shape in shapes if isinstance(shape, Box | Label) or shape[0]]

    def line(self, start: Point, end: Point, colour: str = FAINT, width: float = 1.5) -> None:
        self.add(Lines([(start, end)], colour, width))

    def ringed(self, centres: Iterable[Point], rim: str, fill: str, diameter: float = 15) -> None:
        """Add discs that have a rim of another colour."""
        listed = list(centres)
        self.add(Discs(listed, rim, diameter), Discs(listed, fill, diameter - 2))

    def lowered(self, by: float) -> Iterator[Shape]:
        """Yield the shapes moved down by `by` pixels."""
        for shape in self.shapes:
            if isinstance(shape, Lines):
                moved = [((a, b + by), (c, d + by)) for (a, b), (c, d) in shape.segments]
                yield shape._replace(segments=moved)
            elif isinstance(shape, Discs):
                yield shape._replace(centres=[(x, y + by) for x, y in shape.centres])
            else:
                yield shape._replace(y=shape.y + by)

    def paragraph(self, words: str, colour: str = INK, bold: bool = False) -> None:
        """Add text at the bottom, wrapped to the drawing's width."""
        for line in textwrap.wrap(printable(words), int(self.width / (7.6 if bold else 7))):
            self.height += 18
            self.add(Label(16, self.height - 4, line, colour=colour, bold=bold))
        self.height += 6
