"""A fingerprint of the rotations in a set that anticommute with an axis.

Each rotation has a random tag, and the fingerprint is the XOR of the tags. Anticommuting is linear
in the axis, so one word for each of the axis's bits is enough, however large the set. Two different
sets agree with chance 2^-128, and the kernel would reject the result. The entry point is
`Conflicts`.
"""

from collections.abc import Iterator
from hashlib import blake2b

from .tableau import dual


def _bits(vector: int) -> Iterator[int]:
    while vector:
        top = vector.bit_length() - 1
        vector ^= 1 << top
        yield top


class Conflicts:
    """A set of rotations that can tell quickly which of them anticommute with an axis."""

    def __init__(self, qubits: int) -> None:
        self._qubits, self._tags = qubits, [0] * (2 * qubits)

    def toggle(self, number: int, axis: int) -> None:
        """Put the rotation with this number into the set, or take it out."""
        tag = int.from_bytes(blake2b(number.to_bytes(8), digest_size=16).digest())
        for bit in _bits(dual(axis, self._qubits)):
            self._tags[bit] ^= tag

    def of(self, axis: int) -> int:
        """The fingerprint of the set's rotations that anticommute with this axis, or 0."""
        fingerprint = 0
        for bit in _bits(axis):
            fingerprint ^= self._tags[bit]
        return fingerprint
