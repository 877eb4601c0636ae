"""The certificate file: strict JSON in, canonical JSON out, typed access in between.

`loads` reads it, `dumps` writes it, and checkers reach its fields through `Node`.
"""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any, NoReturn

from .. import limits
from ..errors import Rejected, require

FORMAT = 4
SUFFIX = ".cert.json"

_FORMAT_2_FIELDS = (
    "circuit.deferred",
    "target.deferred",
    "lower_bound.floor",
    "lower_bound.all_patterns",
    "pattern.alphabet",
    "original.pattern.alphabet",
    "approximation.rounded",
    "approximation.blocks",
    "idle_rows",
)
_FORMAT_3_FIELDS = (
    "detection",
    "circuit.reading_error",
    "target.reading_error",
    "lower_bound.cone",
)
_FORMAT_4_FIELDS = (
    "lower_bound.cone.side",
    "circuit.dropped",
    "target.dropped",
    "approximation.fit",
    "options.fit",
)
WIDTH_METHODS = ("input-cone", "output-cone", "chain-cones", "commuting")  # of a floor, in format 3

_one_line = json.JSONEncoder(separators=(",", ":")).encode

Json = dict[str, Any]


def _has(value: Any, path: str) -> bool:
    """Whether nested objects have the field with this dotted path."""
    key, _, rest = path.partition(".")
    return isinstance(value, dict) and key in value and (not rest or _has(value[key], rest))


def least_format(document: Json) -> int:
    """Return the oldest format number that has all of a document's fields.

    A certificate is written in that format, so that older checkers read it. A kind that came
    later needs a later one: see `verify.required_format`.
    """
    if any(_has(document, path) for path in _FORMAT_4_FIELDS):
        return 4
    keeps_circuit = "original" in document and "circuit" in document
    has_method = _has(document, "lower_bound.floor.method")
    by_width = has_method and document["lower_bound"]["floor"]["method"] in WIDTH_METHODS
    if keeps_circuit or by_width or any(_has(document, path) for path in _FORMAT_3_FIELDS):
        return 3
    newer = any(_has(document, path) for path in _FORMAT_2_FIELDS)
    newer = newer or document.get("family") == "all"
    return 2 if newer else 1


def _unique_keys(pairs: list[tuple[str, Any]]) -> Json:
    result: Json = {}
    for key, value in pairs:
        require(key not in result, f"the key {key[:40]!r} appears twice in one object")
        result[key] = value
    return result


def _refuse_number(text: str) -> NoReturn:
    raise Rejected(f"{text[:40]} is not an integer; certificates hold no floating point")


def loads(data: bytes) -> Any:
    """Parse JSON saved as UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    size = limits.CERTIFICATE_BYTES
    require(len(data) <= size, f"the file is larger than the limit of {size >> 20} MiB")
    require(data.strip(), "the file is empty")
    try:
        return json.loads(
            data,
            object_pairs_hook=_unique_keys,
            parse_float=_refuse_number,
            parse_constant=_refuse_number,
        )
    except json.JSONDecodeError as error:
        raise Rejected(f"line {error.lineno}: invalid or truncated JSON: {error.msg}") from None
    except UnicodeDecodeError as error:
        raise Rejected(f"byte {error.start}: the file is not Unicode text") from None
    except RecursionError:
        raise Rejected("the JSON is nested too deeply") from None
    except ValueError:
        raise Rejected("an integer has too many digits") from None


def dumps(value: Any) -> bytes:
    """Serialise with one item a line, except that a list of integers stays on its line."""
    return (_indented(value, "") + "\n").encode()


def _indented(value: Any, margin: str) -> str:
    if isinstance(value, str):
        return _one_line(value)
    inner = margin + " "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_one_line(k)}: {_indented(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{margin}}}"
    if isinstance(value, list | tuple) and value and not isinstance(value[0], int):
        return "[\n" + ",\n".join(inner + _indented(v, inner) for v in value) + f"\n{margin}]"
    return _one_line(value)


def _same(stored: Any, derived: Any) -> bool:
    """Compare a stored JSON value with a derived one, telling true from 1."""
    if isinstance(derived, dict):
        return (
            isinstance(stored, dict)
            and stored.keys() == derived.keys()
            and all(_same(stored[key], derived[key]) for key in derived)
        )
    if isinstance(derived, list | tuple):
        return (
            isinstance(stored, list)
            and len(stored) == len(derived)
            and all(map(_same, stored, derived))
        )
    return type(stored) is type(derived) and bool(stored == derived)


class Node:
    """An untrusted JSON value, with the path that error messages give for it."""

    def __init__(self, value: Any, path: str = "") -> None:
        self.value = value
        self.path = path

    def fail(self, reason: str) -> NoReturn:
        """Raise `Rejected`, with this value's path before the reason."""
        raise Rejected(f"{self.path or 'top level'}: {reason}")

    def require(self, condition: object, reason: str) -> None:
        if not condition:
            self.fail(reason)

    def keys(self) -> list[str]:
        self.require(isinstance(self.value, dict), "expected an object")
        return list(self.value)

    def __contains__(self, key: str) -> bool:
        self.require(isinstance(self.value, dict), "expected an object")
        return key in self.value

    def __getitem__(self, key: str) -> Node:
        self.require(key in self, f"the field {key!r} is missing")
        return Node(self.value[key], f"{self.path}.{key}" if self.path else key)

    def only(self, *known: str) -> None:
        """Refuse unknown fields: unchecked text must not ride along in a verified file."""
        for key in self.keys():
            self.require(key in known, f"unknown field {key[:40]!r}")

    def integer(self, low: int, high: int) -> int:
        valid = type(self.value) is int and low <= self.value <= high
        self.require(valid, f"expected an integer from {low} to {high}")
        return int(self.value)

    def text(self, longest: int = 1024) -> str:
        valid = isinstance(self.value, str) and len(self.value) <= longest
        self.require(valid, f"expected text of at most {longest} characters")
        return str(self.value)

    def boolean(self) -> bool:
        self.require(isinstance(self.value, bool), "expected true or false")
        return bool(self.value)

    def choice(self, options: Collection[str]) -> str:
        """Return the value, which must be one of these strings."""
        valid = isinstance(self.value, str) and self.value in options
        self.require(valid, f"expected one of {', '.join(options)}")
        return str(self.value)

    def _list(self, length: int | None, most: int) -> list[Any]:
        self.require(isinstance(self.value, list), "expected a list")
        found = len(self.value)
        self.require(length in (None, found), f"expected {length} entries, found {found}")
        self.require(length is not None or found <= most, f"more than the limit of {most} entries")
        return list(self.value)

    def length(self, most: int) -> int:
        return len(self._list(None, most))

    def items(self, length: int | None = None, most: int = limits.GATES) -> list[Node]:
        """Return a list's entries as nodes: exactly `length` of them if given, or else up to
        `most`.
        """
        return [Node(v, f"{self.path}[{i}]") for i, v in enumerate(self._list(length, most))]

    def texts(self, longest: int = 1024) -> list[str]:
        values = self._list(None, limits.GATES)
        for index, value in enumerate(values):
            if not isinstance(value, str) or len(value) > longest:
                Node(value, f"{self.path}[{index}]").text(longest)
        return values

    def integers(self, low: int, high: int, length: int | None = None) -> tuple[int, ...]:
        """Return a list's integers, each from `low` to `high` inclusive, and `length` of them if
        given.
        """
        values = self._list(length, limits.GATES)
        valid = all(type(v) is int and low <= v <= high for v in values)
        self.require(valid, f"expected integers from {low} to {high}")
        return tuple(values)

    def expect(self, derived: Any) -> None:
        """Compare a stored figure with the one that the kernel derived."""
        if not _same(self.value, derived):
            self.fail(f"does not match the derived value {json.dumps(derived)[:200]}")

    def expect_fields(self, derived: Json) -> None:
        """Require each of these fields to equal the value that the kernel derived."""
        for key, value in derived.items():
            self[key].expect(value)
