"""Read commuting rotations as parities of qubits. The entry point is `phase_polynomial`.

A parity is a set of qubits, stored as a mask of bits.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_

from ..problem import Problem


def members(mask: int) -> Iterator[int]:
    """Yield the positions of a mask's set bits, lowest first."""
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class Span:
    """The span of some vectors over GF(2), which can write another vector as a sum of them."""

    def __init__(self, vectors: Iterable[int]) -> None:
        # By its length in bits: a vector of the span, and a mask of the given ones that sum to it.
        self._pivots: dict[int, tuple[int, int]] = {}
        for index, vector in enumerate(vectors):
            rest, terms = self.divide(vector)
            if rest:
                self._pivots[rest.bit_length()] = rest, terms | 1 << index

    def divide(self, vector: int) -> tuple[int, int]:
        """Subtract given vectors while they can clear the top bit.

        Returns:
            The remainder, which is 0 for a vector of the span, and a mask of those subtracted.
        """
        terms = 0
        while pivot := self._pivots.get(vector.bit_length()):
            vector, terms = vector ^ pivot[0], terms ^ pivot[1]
        return vector, terms


@dataclass(frozen=True)
class Axes:
    """A choice of X, Y or Z on each qubit, in whose eigenbasis every rotation is diagonal.

    Attributes:
        has_x: The mask of the qubits whose axis is X or Y.
        is_y: The mask of those whose axis is Y.
    """

    qubits: int
    has_x: int
    is_y: int

    def split(self, pauli: int) -> tuple[int, int]:
        """A Pauli's X and Z masks in that basis: the qubits it flips, and the parity it reads."""
        x, z = pauli & (1 << self.qubits) - 1, pauli >> self.qubits
        exchanged = (x ^ z) & self.has_x
        return x ^ exchanged ^ (x & self.is_y), z ^ exchanged


@dataclass(frozen=True)
class PhasePolynomial:
    """A problem as phases on parities, followed by a Clifford.

    Attributes:
        axes: The basis in which the parities are read.
        terms: The parity of each rotation.
        outputs: For each output qubit that ends up holding a parity: that parity, and the one whose
            sign a flip of the qubit picks up from the Clifford's own phases.
    """

    axes: Axes
    terms: frozenset[int]
    outputs: dict[int, int]


def phase_polynomial(problem: Problem) -> PhasePolynomial | None:
    """The problem's parities, or None if the rotations use two different axes on some qubit."""
    qubits, used = problem.qubits, reduce(or_, problem.rotations, 0)
    has_x = used & (1 << qubits) - 1
    axes = Axes(qubits, has_x, is_y=has_x & used >> qubits)
    terms = set()
    for rotation in problem.rotations:
        flips, parity = axes.split(rotation)
        if flips:
            return None
        terms.add(parity)
    outputs = {}
    for x, z in problem.last.wires():
        (flips, parity), (_, phases), _ = sorted(map(axes.split, (x, z, x ^ z)))
        if not flips:
            outputs[parity] = phases
    return PhasePolynomial(axes, frozenset(terms), outputs)
