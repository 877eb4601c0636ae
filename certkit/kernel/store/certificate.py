"""A certificate that the kernel has verified. The entry point is `Certificate`."""

from __future__ import annotations

import os
from typing import Any

from .. import limits
from ..claims import Terms, label_of
from ..errors import InputError
from ..quantum.pattern import Pattern
from ..verify import verify
from .document import Json, Node, dumps, loads
from .evidence import Observer

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike, limit: int = limits.CERTIFICATE_BYTES) -> bytes:
    """At most limit + 1 bytes of a file, so that the caller can refuse an oversized one."""
    try:
        with open(path, "rb") as file:
            return file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


class Certificate:
    """A verified certificate: its bytes, its fields and the claim that it proves.

    Building one runs the kernel, and raises Rejected unless all the evidence checks.
    """

    def __init__(self, content: bytes | Json, observer: Observer | None = None) -> None:
        # Checking the bytes, not the caller's object, means that what is saved was checked.
        self._bytes = content if isinstance(content, bytes) else dumps(content)
        self._document: Json = loads(self._bytes)
        self.meaning = verify(self._document, observer)
        self.claim, self.statement = self.meaning.line(), self.meaning.sentence()

    def __getitem__(self, field: str) -> Any:
        """Return a top-level field of the document. The caller must not change it."""
        return self._document[field]

    def get(self, field: str, default: Any = None) -> Any:
        return self._document.get(field, default)

    def __contains__(self, field: str) -> bool:
        return field in self._document

    def __bytes__(self) -> bytes:
        return self._bytes

    def __repr__(self) -> str:
        return f"<Certificate {self.claim}>"

    @property
    def kind(self) -> str:
        return str(self["kind"])

    @property
    def terms(self) -> Terms:
        return self.meaning.terms()

    @property
    def label(self) -> str:
        """The circuit's name, cut short and escaped. Nothing vouches for it."""
        return label_of(self.meaning)

    @property
    def verdict(self) -> str:
        """The outcome: "refuted" for a counter-model to a no-go, and otherwise "proved"."""
        return str(self.get("verdict", "proved"))

    @property
    def pattern(self) -> Pattern:
        if "pattern" not in self:
            raise InputError(f"this {self.kind} certificate holds no pattern")
        return Pattern.parse(Node(self["pattern"]), any_alphabet=True)

    @property
    def root(self) -> Node:
        return Node(self._document)
