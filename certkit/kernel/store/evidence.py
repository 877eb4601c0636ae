"""The proofs that a certificate stores.

`Evidence.refutes` checks one against a formula, and `proof_lines` unpacks one.
"""

from __future__ import annotations

import base64
import zlib
from collections.abc import Callable, Collection, Iterator

from .. import limits
from ..errors import Rejected, require
from ..logic.cnf import Cnf
from ..logic.lrat import check_lrat
from .document import Node

# Called with each formula that a claim means: its name, its clauses and its proof, if it has one.
Observer = Callable[[str, Cnf, Node | None], None]


def proof_lines(node: Node) -> Iterator[bytes]:
    """The LRAT lines of a proof field, decompressed a piece at a time."""
    if isinstance(node.value, list):
        for item in node.items():
            yield item.text(limits.PROOF_LINE_BYTES).encode("ascii", "replace")
        return
    node.only("bytes", "zlib")
    remaining = node["bytes"].integer(1, limits.PROOF_BYTES)
    try:
        packed = base64.b64decode(node["zlib"].text(limits.CERTIFICATE_BYTES), validate=True)
        stream, partial = zlib.decompressobj(), bytearray()
        for offset in range(0, len(packed), 4096):  # inflates to at most about 4 MiB
            require(not stream.eof, "data follows the compressed proof")
            piece = stream.decompress(packed[offset : offset + 4096])
            remaining -= len(piece)
            require(remaining >= 0, "the proof is longer than its stated size")
            lines: list[bytes] = []
            partial += piece
            if b"\n" in piece:
                *lines, rest = bytes(partial).split(b"\n")
                partial = bytearray(rest)
            require(len(partial) <= limits.PROOF_LINE_BYTES, "a proof line is past the limit")
            yield from lines
    except (ValueError, zlib.error):
        raise Rejected("the proof is not base64 of zlib data") from None
    whole = stream.eof and not (stream.unused_data or partial or remaining)
    require(whole, "the proof is truncated, or does not have its stated size")


class Evidence:
    """Checks the proofs of one certificate within one size budget."""

    def __init__(self, observer: Observer | None = None) -> None:
        self._observer = observer
        self._budget = limits.PROOF_BYTES

    def satisfiable(self, name: str, build: Callable[[], Cnf]) -> None:
        """Note a formula whose model is checked directly, without the encoding."""
        if self._observer:
            self._observer(name, build(), None)

    def refutes(self, name: str, cnf: Cnf, proof: Node, unused: Collection[int] = ()) -> None:
        """Check that `proof` shows `cnf` unsatisfiable without the clauses numbered in `unused`.

        The observer, if there is one, then gets the formula under `name`.
        """
        if isinstance(proof.value, dict):
            self._budget -= proof["bytes"].integer(1, limits.PROOF_BYTES)
            proof.require(self._budget >= 0, "the proofs together are past the size limit")
        try:
            check_lrat(cnf, proof_lines(proof), unused)
        except Rejected as error:
            proof.fail(str(error).removeprefix(f"{proof.path}: "))
        if self._observer:
            self._observer(name, cnf, proof)
