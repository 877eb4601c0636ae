"""Small pieces of sentences, and the ways in which a user's own text may be shown.

`counted` and `listed` build phrases. `shown_label` and `shown_path` make text safe to print.
"""

from collections.abc import Collection
from string import ascii_letters, digits

LABEL_CHARACTERS = 32

_PLAIN = frozenset(ascii_letters + digits + "._+-")
_BLANK_LETTERS = "\u115f\u1160\u3164\uffa0"  # Hangul fillers look like spaces


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, such as "1 cell" or "2 cells"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Collection[object], joiner: str = "and") -> str:
    """Join one or more words as in "a, b and c"."""
    *head, last = map(str, words)
    return f"{', '.join(head)} {joiner} {last}" if head else last


def _escaped(character: str) -> str:
    return "".join(f"%{byte:02X}" for byte in character.encode(errors="surrogatepass"))


def shown_label(label: str) -> str:
    """Shorten and escape a user's label so that it cannot pass for a sentence.

    The result is ASCII, with no space or bracket.
    """
    text = "".join(c if c in _PLAIN else _escaped(c) for c in label[: LABEL_CHARACTERS + 1])
    return text if len(text) <= LABEL_CHARACTERS else text[: LABEL_CHARACTERS - 1] + "~"


def shown_path(path: str) -> str:
    """Escape a path if printing it could fake a verdict, which follows the path and ": "."""
    if path.isascii() and path.isprintable() and ": " not in path:
        return path
    return "".join(
        c if c in _PLAIN or c in "/\\" or (c.isalnum() and c not in _BLANK_LETTERS) else _escaped(c)
        for c in path
    )
