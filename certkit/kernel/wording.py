"""Small pieces of sentences, and the ways in which a user's own text may be shown."""

from collections.abc import Collection
from string import ascii_letters, digits

LABEL_CHARACTERS = 32

_PLAIN = frozenset(ascii_letters + digits + "._+-")
_BLANK_LETTERS = "\u115f\u1160\u3164\uffa0"  # Hangul fillers look like spaces


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Collection[object], joiner: str = "and") -> str:
    *head, last = map(str, words)
    return f"{', '.join(head)} {joiner} {last}" if head else last


def _escaped(character: str) -> str:
    return "".join(f"%{byte:02X}" for byte in character.encode(errors="surrogatepass"))


def shown_label(label: str) -> str:
    """Short, in ASCII, and with no space or bracket: it cannot pass for a sentence."""
    text = "".join(c if c in _PLAIN else _escaped(c) for c in label[: LABEL_CHARACTERS + 1])
    return text if len(text) <= LABEL_CHARACTERS else text[: LABEL_CHARACTERS - 1] + "~"


def shown_path(path: str) -> str:
    """A verdict follows the path and ": ". A path that could fake that gets its spaces escaped."""
    if path.isascii() and path.isprintable() and ": " not in path:
        return path
    return "".join(
        c if c in _PLAIN or c in "/\\" or (c.isalnum() and c not in _BLANK_LETTERS) else _escaped(c)
        for c in path
    )
