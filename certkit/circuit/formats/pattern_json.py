"""Read a pattern that is given as input: a table of angles, or a certificate.

The entry points are `read_table`, which gives the pattern, and `from_json`, which gives a source to
compile.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any

from certkit.kernel.errors import InputError, Rejected, require
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate, PathLike
from certkit.kernel.store.document import Json, Node, loads

from ..reading import Reading
from ..text import Text


def parse_table(value: Any, where: str) -> Pattern:
    """Parse a pattern in JSON, bare or inside a certificate. Only `angles` is required."""
    try:
        node = Node(value)
        if "pattern" in node:
            node = node["pattern"]
        rows = node["angles"].items()
        node["angles"].require(rows, "a pattern needs a row")
        zeros, in_place = [0] * len(rows), list(range(len(rows)))
        defaults = {"rows": len(rows), "start": 0, "input": "quantum"}
        defaults["columns"] = rows[0].length(1 << 30) + 1
        defaults["frame"] = {"x": zeros, "z": zeros}
        defaults["layout"] = {"input": in_place, "output": in_place}
        return Pattern.parse(Node(defaults | node.value, node.path), any_alphabet=True)
    except Rejected as error:
        raise InputError(f"{where}: not a pattern: {error}") from None


def json_in(text: Text) -> Any:
    """Parse a file's text as JSON, and name the file if that fails."""
    try:
        return loads(text.content.encode())
    except Rejected as error:
        raise InputError(f"{text.path}: {error}") from None


def read_table(source: PathLike | Pattern | Certificate | dict[str, Any]) -> Pattern:
    """Read the pattern of a file, a JSON object or a certificate, without checking any claim."""
    if isinstance(source, Certificate):
        return source.pattern
    if isinstance(source, Pattern | dict):
        return parse_table(source.to_json() if isinstance(source, Pattern) else source, "pattern")
    text = Text.read(source)
    return parse_table(json_in(text), text.path)


def _certified_source(document: Json, original: Pattern) -> Source | None:
    """Return a certificate's own source if it says more than the pattern does, and else None.

    It may state an error, or which bits to read. The certificate is then checked first.
    """
    source = Source.parse(Node(document))
    require(
        source.fit is None,
        "its angles were fitted numerically, so it cannot be shortened or compiled again; "
        "give its circuit instead, with --fit or --pad universal",
    )
    circuit = source.circuit
    exact = circuit.rounding(source.alphabet).error <= Fraction(angles.TOLERANCE)
    plain = circuit.decoder == tuple(range(original.rows)) and not circuit.deferred
    if exact and plain and not circuit.dropped and source.epsilon is None:
        return None
    Certificate({name: value for name, value in document.items() if name != "lower_bound"})
    return replace(source, original=original, keeps_circuit=True)


def from_json(value: Any, name: str, where: str, reading: Reading) -> Source:
    """Turn a pattern or a certificate in JSON into a source to compile.

    The pattern's circuit is called `name`, and messages call the input `where`.
    """
    original = parse_table(value, where)
    try:
        is_certificate = reading.keep_circuit and value.get("kind") == "pattern"
        if is_certificate and (source := _certified_source(value, original)):
            return source
        return Source(original.as_circuit(name), original, alphabet=original.alphabet)
    except Rejected as error:
        raise InputError(f"{where}: {error}") from None
