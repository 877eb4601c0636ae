"""Write a drawing as SVG, TikZ, PDF or PNG.

The entry points are `as_svg`, `as_tikz` and `as_image`.
"""

from __future__ import annotations

import io
from collections.abc import Iterator
from html import escape
from typing import Any

from certkit.file_kinds import MARK
from certkit.kernel.errors import printable
from certkit.libraries import missing_extra

from .drawing import WHITE, Box, Discs, Drawing, Label, Lines, Shape

MOST_PIXELS = 60_000_000
_POINTS = 0.75  # in a pixel
_TEX = {c: f"\\symbol{{{ord(c)}}}" for c in '\\{}$&#%_~^<>|"'}


def _characters(text: Label) -> Iterator[tuple[float, str]]:
    """Split a label into the pieces that are placed on their own, each with its x."""
    return zip(text.x, text.words) if isinstance(text.x, list) else iter([(text.x, text.words)])


def _svg_shape(shape: Shape) -> str:
    if isinstance(shape, Lines):
        path = "".join(f"M{a:g} {b:g}L{c:g} {d:g}" for (a, b), (c, d) in shape.segments)
        return f'<path d="{path}" stroke="{shape.colour}" stroke-width="{shape.width:g}"/>'
    if isinstance(shape, Discs):  # a round-capped stroke of no length takes few bytes
        path = "".join(f"M{x:g} {y:g}h0" for x, y in shape.centres)
        return f'<path d="{path}" stroke="{shape.colour}" stroke-width="{shape.diameter:g}"/>'
    if isinstance(shape, Box):
        size = " ".join(f'{name}="{value:g}"' for name, value in zip(Box._fields[:4], shape))
        return f'<rect {size} fill="{shape.colour}"/>'
    x = " ".join(f"{each:g}" for each, _ in _characters(shape))
    style = f'font-size="{shape.size}" text-anchor="{shape.anchor}" fill="{shape.colour}"'
    if shape.bold:
        style += ' font-weight="bold"'
    return f'<text x="{x}" y="{shape.y:g}" {style}>{escape(printable(shape.words))}</text>'


def as_svg(drawing: Drawing) -> str:
    width, height = f"{drawing.width:g}", f"{drawing.height:g}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" font-family="Helvetica,Arial,sans-serif" '
        f'stroke-linecap="round">\n<title>{escape(printable(drawing.title))}</title>\n'
        f'<rect width="{width}" height="{height}" fill="{WHITE}"/>\n'
        + "".join(_svg_shape(shape) + "\n" for shape in drawing.shapes)
        + "</svg>\n"
    )


def _tikz_shape(shape: Shape) -> Iterator[str]:
    colour = f"ck{shape.colour[1:]}"
    if isinstance(shape, Lines):
        style = f"\\draw[{colour},line width={shape.width * _POINTS:g}pt]"
        yield from (f"{style} ({a:g},{b:g}) -- ({c:g},{d:g});" for (a, b), (c, d) in shape.segments)
    elif isinstance(shape, Discs):
        radius = f"{shape.diameter / 2 * _POINTS:g}pt"
        yield from (f"\\fill[{colour}] ({x:g},{y:g}) circle ({radius});" for x, y in shape.centres)
    elif isinstance(shape, Box):
        size = f"{shape.width:g},{shape.height:g}"
        yield f"\\fill[{colour}] ({shape.x:g},{shape.y:g}) rectangle +({size});"
    else:
        anchor = {"start": "base west", "middle": "base", "end": "base east"}[shape.anchor]
        size = f"{shape.size * _POINTS:g}"
        font = f"\\sffamily\\fontsize{{{size}}}{{{size}}}\\selectfont"
        if shape.bold:
            font += "\\bfseries"
        style = f"{colour},anchor={anchor},font={font}"
        for x, words in _characters(shape):
            plain = "".join(_TEX.get(c, c) for c in ascii(words)[1:-1])
            yield f"\\node[{style}] at ({x:g},{shape.y:g}) {{{plain}}};"


def as_tikz(drawing: Drawing) -> str:
    """One `tikzpicture`, for `\\input`. It needs no library."""
    colours = sorted({shape.colour[1:] for shape in drawing.shapes})
    lines = [f"\\begin{{tikzpicture}}[x={_POINTS}pt,y=-{_POINTS}pt,inner sep=0,line cap=round]"]
    lines += [f"\\definecolor{{ck{colour}}}{{HTML}}{{{colour.upper()}}}" for colour in colours]
    lines += [line for shape in drawing.shapes for line in _tikz_shape(shape)]
    return "\n".join([*lines, "\\end{tikzpicture}\n"])


def _plot(axes: Any, shape: Shape, order: int) -> None:
    """Draw one shape with Matplotlib, above those of a lower `order`."""
    from matplotlib.collections import LineCollection

    style: dict[str, Any] = {"color": shape.colour, "zorder": order}
    if isinstance(shape, Lines):
        axes.add_collection(LineCollection(shape.segments, lw=shape.width * _POINTS, **style))
    elif isinstance(shape, Discs):
        axes.scatter(*zip(*shape.centres), s=(shape.diameter * _POINTS) ** 2, lw=0, **style)
    elif isinstance(shape, Box):
        axes.bar(shape.x, shape.height, shape.width, shape.y, align="edge", lw=0, **style)
    else:
        style["ha"] = {"start": "left", "middle": "center", "end": "right"}[shape.anchor]
        style |= {"size": shape.size * _POINTS, "weight": "bold" if shape.bold else "normal"}
        for x, words in _characters(shape):
            axes.text(x, shape.y, words, parse_math=False, **style)


def as_image(drawing: Drawing, format: str) -> bytes:
    """Render a drawing with Matplotlib, in the format "pdf" or "png"."""
    try:
        from matplotlib import rc_context
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("a PDF or PNG file", "figures") from None
    figure = Figure((drawing.width / 96, drawing.height / 96))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    for order, shape in enumerate(drawing.shapes):
        _plot(axes, shape, order)
    axes.set(xlim=(0, drawing.width), ylim=(drawing.height, 0))
    dots = min(288, 96 * (MOST_PIXELS / drawing.width / drawing.height) ** 0.5)
    # The mark lets a later export know the file. With no date, equal inputs give equal bytes.
    metadata = {"Creator": MARK, "CreationDate": None} if format == "pdf" else {"Software": MARK}
    with rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        figure.savefig(data := io.BytesIO(), format=format, dpi=dots, metadata=metadata)
    return data.getvalue()
