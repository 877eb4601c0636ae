"""The Paulis that each row's X and Z stand for, as Clifford operations steer them.

A Pauli is a vector of 2n bits, x below z, with a sign bit beside it. This arithmetic is written
apart from the kernel's, so that one mistake cannot confirm itself. The searches use `Tableau`,
and `SignedTableau` serves where signs matter.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.quantum.geometry import rungs
from certkit.kernel.quantum.operations import EIGHTH, Operation


def dual(pauli: int, qubits: int) -> int:
    """Exchange a Pauli's X and Z. The result overlaps oddly with those that anticommute with it."""
    return pauli >> qubits | (pauli & (1 << qubits) - 1) << qubits


def words_of(paulis: Sequence[int], qubits: int) -> NDArray[np.int64]:
    """Pack Paulis into an array [Pauli, word] of 64-bit words."""
    words = -(-qubits // 32)
    data = b"".join(pauli.to_bytes(8 * words, "little") for pauli in paulis)
    return np.frombuffer(data, "<i8").reshape(len(paulis), words).copy()


def anticommute(first: int, second: int, qubits: int) -> bool:
    return (first & second >> qubits ^ second & first >> qubits).bit_count() % 2 == 1


class Tableau:
    """A Clifford tableau without signs: the input Paulis that each row's X and Z stand for.

    Row `layout[q]` starts with qubit q.
    """

    def __init__(self, layout: Sequence[int]) -> None:
        self.rows = len(layout)
        qubit_on = sorted(range(self.rows), key=layout.__getitem__)
        self.x = [1 << qubit for qubit in qubit_on]
        self.z = [1 << self.rows + qubit for qubit in qubit_on]

    def copy(self) -> Tableau:
        other = Tableau(range(self.rows))
        other.x, other.z = list(self.x), list(self.z)
        return other

    def wires(self) -> list[tuple[int, int]]:
        """Each row's X and Z, as a pair."""
        return list(zip(self.x, self.z))

    def local_paulis(self, upper: int, lower: int) -> list[int]:
        """The Pauli of each local code on two rows, or on one if `lower` is past the last."""
        paulis = [0]
        for row in (upper, lower)[: 1 + (lower < self.rows)]:
            for generator in (self.x[row], self.z[row]):
                paulis += [pauli ^ generator for pauli in paulis]
        return paulis

    def h(self, row: int) -> None:
        self.x[row], self.z[row] = self.z[row], self.x[row]

    def phase(self, row: int, k: int) -> None:
        """Apply diag(1, exp(i k pi/4)) to a row, for an even k."""
        if k & 2:
            self.x[row] ^= self.z[row]

    def cz(self, a: int, b: int) -> None:
        self.x[a] ^= self.z[b]
        self.x[b] ^= self.z[a]

    def apply(self, operations: Iterable[Operation]) -> None:
        """Apply the Clifford part of each operation."""
        for name, a, b in operations:
            if name == "h":
                self.h(a)
            elif name == "p":
                self.phase(a, b & 6)
            elif name == "r":
                self.phase(a, b // EIGHTH & 6)
            elif name == "cz":
                self.cz(a, b)
            elif name == "cx":
                self.apply((("h", b, 0), ("cz", a, b), ("h", b, 0)))
            elif name == "x":
                self.apply((("h", a, 0), ("p", a, 4), ("h", a, 0)))

    def cross_rungs(self, column: int) -> None:
        """Apply the CZs that join rows in this column of the brickwork."""
        for row in rungs(self.rows, column):
            self.cz(row, row + 1)

    def advance(self, bits: Sequence[int], next_column: int) -> None:
        """Measure a column with these S bits, and cross the rungs of the next. It ignores signs."""
        self.x, self.z = self.z, [x ^ z if bit else x for x, z, bit in zip(self.x, self.z, bits)]
        self.cross_rungs(next_column)


class SignedTableau(Tableau):
    """A Clifford tableau that also tracks the sign of each Pauli.

    A vector stands for a tensor product of I, X, Y and Z, negated if its sign is 1.
    """

    def __init__(self, layout: Sequence[int]) -> None:
        super().__init__(layout)
        self.x_sign, self.z_sign = [0] * self.rows, [0] * self.rows

    def _multiply_x(self, row: int, by_row: int, quarter_turns: int) -> None:
        """Replace X[row] by i^quarter_turns X[row] Z[by_row]."""
        n, left, right = self.rows, self.x[row], self.z[by_row]
        result = left ^ right
        ys = (left & left >> n).bit_count() + (right & right >> n).bit_count()
        turns = quarter_turns + ys - (result & result >> n).bit_count()
        self.x[row] = result
        self.x_sign[row] ^= self.z_sign[by_row] ^ (turns // 2 + (right & left >> n).bit_count()) & 1

    def h(self, row: int) -> None:
        super().h(row)
        self.x_sign[row], self.z_sign[row] = self.z_sign[row], self.x_sign[row]

    def phase(self, row: int, k: int) -> None:
        if k & 2:
            self._multiply_x(row, row, -1)
        self.x_sign[row] ^= k >> 2 & 1

    def cz(self, a: int, b: int) -> None:
        self._multiply_x(a, b, 0)
        self._multiply_x(b, a, 0)
