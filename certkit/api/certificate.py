"""The public `Certificate` and `load`, with helpers that accept a certificate in any form."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, ItemsView, Iterator, KeysView
from functools import wraps
from typing import Any, TypeVar, cast

from certkit.kernel.errors import InputError, Rejected
from certkit.kernel.store import certificate as kernel
from certkit.kernel.store.document import Json, dumps

Function = TypeVar("Function", bound=Callable[..., Any])
Evidence = kernel.Certificate | kernel.PathLike | bytes | Json  # what stands for one certificate


class Certificate(kernel.Certificate):
    """A certificate that the kernel has verified. Jupyter shows it as a picture.

    `bytes(c)` is its file, and `c[field]`, `c.get` and `dict(c)` read its fields.

    Args:
        content: The bytes of a file, or its fields.
        observer: For certkit's own exports.

    Attributes:
        kind, verdict: The verdict is "refuted" for a counter-model, and else "proved".
        statement, claim, terms: What it proves, as a sentence, a line and a dictionary.
        label: The circuit's name. Nothing vouches for it.
        pattern: Its `Pattern`.
        routed_columns, reading: Fresh from `compile`: what the routed gates take with two CX to a
            brick, and whether the circuit's reading was confirmed.
        save(path, force): Write it. Only `force` writes over a file that is no certificate.

    >>> certkit.load("proofs/patterns/bell.cert.json").terms["optimal"]
    True
    """

    routed_columns: int | None = None  # of the paired baseline, if this object came from `compile`
    reading: str | None = None  # from `compile`: whether and how the reading was confirmed

    def keys(self) -> KeysView[str]:
        return self._document.keys()

    def items(self) -> ItemsView[str, Any]:
        return self._document.items()

    def __iter__(self) -> Iterator[str]:
        return iter(self._document)

    def save(self, path: kernel.PathLike, *, force: bool = False) -> None:
        from certkit.outputs import Outputs

        from .saving import save

        save(self, path, Outputs(force=force))

    def _repr_svg_(self) -> str:
        from certkit.audit.pictures.formats import as_svg
        from certkit.audit.pictures.sheets import sheet

        return as_svg(sheet(self))


def public(verified: kernel.Certificate) -> Certificate:
    """Wrap a kernel's certificate as the public class, without checking it a second time."""
    result = Certificate.__new__(Certificate)
    vars(result).update(vars(verified))
    return result


def for_each(function: Function) -> Function:
    """Decorate a function so that a list as its first argument gives a list of results."""
    first = next(iter(inspect.signature(function).parameters))

    @wraps(function)
    def mapped(*arguments: Any, **options: Any) -> Any:
        if not arguments and first in options:
            arguments = (options.pop(first),)
        if not arguments or type(arguments[0]) not in (list, tuple):
            return function(*arguments, **options)
        if len(arguments[0]) > 1 and isinstance(options.get("transcript"), str | os.PathLike):
            raise InputError("one transcript file cannot hold several runs")
        return [function(each, *arguments[1:], **options) for each in arguments[0]]

    return cast(Function, mapped)


def flattened(given: Any) -> Iterator[Evidence]:
    """Yield each certificate or path, from one of them or from any nesting of lists."""
    is_document = isinstance(given, dict) and "kind" in given
    if is_document or isinstance(given, kernel.Certificate | str | os.PathLike | bytes):
        yield given
    elif hasattr(given, "__iter__") and not hasattr(given, "num_qubits"):
        yield from (each for item in given for each in flattened(item))
    else:
        raise InputError(f"expected a certificate or its path, not a {type(given).__name__}")


def bytes_of(given: Evidence) -> bytes:
    """The bytes of a certificate that is given as a path, as fields, or as an object."""
    if isinstance(given, str | os.PathLike):
        return kernel.read_bytes(given)
    try:
        return dumps(given) if isinstance(given, dict) else bytes(given)
    except TypeError:
        raise InputError("a certificate's fields must be JSON values") from None


@for_each
def load(path: Evidence) -> Certificate:
    """Read a certificate and verify it, or raise `Rejected`.

    Args:
        path: A file, its bytes, or its fields.

    >>> certkit.load("proofs/patterns/bell.cert.json").kind
    'pattern'
    """
    if isinstance(path, kernel.Certificate):
        return public(path)
    if list(flattened(path)) != [path]:
        raise InputError(f"expected a certificate or its path, not a {type(path).__name__}")
    try:
        return Certificate(bytes_of(path))
    except Rejected as error:
        if isinstance(path, str | os.PathLike):
            raise Rejected(f"{path}: {error}") from None
        raise
