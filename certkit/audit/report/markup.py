"""Small pieces of HTML. Everything passes through `text`, so nothing can become markup.

`Linker` links words to the glossary, `tiles` lays out drawings, and `folded` hides details.
"""

import re
from collections.abc import Iterable
from html import escape

from certkit.kernel.errors import printable

from ..glossary import GLOSSARY
from ..pictures.drawing import Drawing
from ..pictures.formats import as_svg

_SPELLINGS = {
    **{term.lower(): term for term in GLOSSARY},
    **{term.lower() + "s": term for term in GLOSSARY},
    **{"parities": "parity", "frame": "Pauli frame", "toffoli": "CCZ", "syndrome": "demand"},
    **{"vertices": "vertex", "phase-gadget": "phase-gadget family"},
}
_TERM = re.compile(rf"\b({'|'.join(sorted(_SPELLINGS, key=len, reverse=True))})\b", re.IGNORECASE)


def text(words: object) -> str:
    """Escape any value for HTML, and make its control characters visible."""
    return escape(printable(str(words)))


def code(words: object) -> str:
    return f"<code>{text(words)}</code>"


def anchor_of(term: str) -> str:
    return "term-" + term.lower().replace(" ", "-")


class Linker:
    """Links each word of the glossary, the first time that it comes."""

    def __init__(self) -> None:
        self._seen: set[str] = set()

    def _link(self, match: re.Match[str]) -> str:
        if (term := _SPELLINGS[match[0].lower()]) in self._seen:
            return match[0]
        self._seen.add(term)
        meaning = text(GLOSSARY[term])
        return f'<a class="term" href="#{anchor_of(term)}" title="{meaning}">{match[0]}</a>'

    def __call__(self, words: str) -> str:
        return _TERM.sub(self._link, text(words))


def tiles(drawings: Iterable[Drawing]) -> str:
    """Lay drawings out side by side where there is room, and under each other where not."""
    drawn = "".join(map(as_svg, drawings))
    return drawn and f'<div class="tiles">{drawn}</div>'


def folded(summary: str, html: str, shown: bool = False) -> str:
    """Wrap HTML in a part that opens on a click, or is open at first if `shown`."""
    return f"<details{' open' if shown else ''}><summary>{text(summary)}</summary>{html}</details>"
