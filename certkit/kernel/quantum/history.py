"""Paulis in time order, which tell quickly whether one commutes with all that came after a point.

A Pauli is a bit vector. It anticommutes with another when its overlap with the other's dual, in
which X and Z are exchanged, is odd. So it commutes with a block of Paulis if it commutes with any
vectors that span the block, and on n qubits 2n vectors are enough.

The entry point is `History`.
"""

from collections.abc import Iterable


def _basis(vectors: Iterable[int]) -> list[int]:
    """Return a basis over GF(2) for the span of these bit vectors."""
    by_top_bit: dict[int, int] = {}
    for vector in vectors:
        top = vector.bit_length()
        while top in by_top_bit:
            vector ^= by_top_bit[top]
            top = vector.bit_length()
        if vector:
            by_top_bit[top] = vector
    return list(by_top_bit.values())


class History:
    """A list of Paulis that tells quickly whether another commutes with all after a position.

    With m Paulis on n qubits, each call costs O(n log m) vector operations on average.
    """

    def __init__(self, qubits: int) -> None:
        self._vectors = [0]  # 0 where one was struck out, and before the first
        self._before, self._after = [0], [0]  # a ring through position 0 and those not struck out
        self._short = 2 * qubits + 8  # this many vectors are read, not summarised
        # By (first, size) of an aligned block: vectors whose span holds all of the block's.
        self._spans: dict[tuple[int, int], list[int]] = {}

    def append(self, vector: int) -> int:
        """Add a Pauli at the end, and return its position."""
        position, last = len(self._vectors), self._before[0]
        self._vectors.append(vector)
        self._before.append(last)
        self._after.append(0)
        self._after[last] = self._before[0] = position
        return position

    def strike(self, position: int) -> None:
        """Remove the Pauli at a position, leaving the others' positions as they are.

        The spans may now be too large. That costs time only, and `_clashes` mends them.
        """
        before, after = self._before[position], self._after[position]
        self._after[before], self._before[after], self._vectors[position] = after, before, 0

    def commutes_after(self, position: int, dual: int) -> bool:
        """Whether the Pauli with this dual commutes with all after one that is not struck out."""
        for _ in range(self._short):  # the nearest few usually settle it
            if not (position := self._after[position]):
                return True
            if (self._vectors[position] & dual).bit_count() & 1:
                return False
        first, end = position + 1, self._before[0] + 1
        while end - first > self._short:
            size = min(first & -first, 1 << (end - first).bit_length() - 1)
            if self._clashes(dual, first, size):
                return False
            first += size
        return not self._clashes(dual, first, end - first)

    def _span(self, first: int, size: int) -> list[int]:
        """Return vectors whose span holds the `size` Paulis from position `first` on."""
        if size <= self._short:
            return list(filter(None, self._vectors[first : first + size]))
        if (first, size) not in self._spans:
            half = size // 2
            both = self._span(first, half) + self._span(first + half, half)
            self._spans[first, size] = _basis(both)
        return self._spans[first, size]

    def _clashes(self, dual: int, first: int, size: int) -> bool:
        """Whether the Pauli with this dual anticommutes with any of the `size` from `first` on."""
        span, half = self._span(first, size), size // 2
        odd = next((vector for vector in span if (vector & dual).bit_count() & 1), 0)
        if not odd or size <= self._short:
            return bool(odd)
        if self._clashes(dual, first, half) or self._clashes(dual, first + half, half):
            return True
        # The whole block commutes, so it lies in the part of the span that does: a dimension less.
        span[:] = filter(None, [v ^ odd if (v & dual).bit_count() & 1 else v for v in span])
        return False
