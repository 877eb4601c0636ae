"""Floors that grow with the width, and need no solver. docs/trust.md has the arguments.

Z[c][r] is the Pauli that row r's Z stands for in column c. Whatever the angles, it acts only on the
input rows that Z[c-2][r], Z[c-1][r] and the Z across a rung of column c-1 act on.

The entry points are `Cones` and `commuting_floor`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise

from ..errors import require
from ..quantum.geometry import rungs
from .rotation_cnf import Goal, Wire, anticommute

_BRICK_AXES = 3  # Paulis on two qubits that commute with each other, at the most


@cache
def _columns_to_reach(rows: int, start: int) -> list[int]:
    """List, for each w, the first column (from 0) in which a Z can act on w input rows."""
    before = now = [1 << row for row in range(rows)]
    first, column = [0, 0], 0
    while len(first) <= rows:
        following = [a | b for a, b in zip(before, now)]
        for row in rungs(rows, start + column):
            following[row] |= now[row + 1]
            following[row + 1] |= now[row]
        before, now, column = now, following, column + 1
        first += [column] * (max(map(int.bit_count, now)) + 1 - len(first))
    return first


class Cones:
    """Lower bounds on a pattern's columns, from how slowly rungs spread a Pauli over the rows."""

    def __init__(self, goal: Goal, start: int) -> None:
        self._goal, self._rows = goal, len(goal.first)
        # The rungs repeat every 8 columns, except that column 0 has none.
        self._forward = _columns_to_reach(self._rows, 8 + start % 8 if start else 0)
        # Read backwards, a pattern is a brickwork from some start. The cone is widest from a rung.
        self._backward = [_columns_to_reach(self._rows, other) for other in (10, 12, 14, 16)]

    def _inputs(self, pauli: int) -> int:
        """Count the input qubits that a Pauli acts on."""
        return ((pauli | pauli >> self._rows) & (1 << self._rows) - 1).bit_count()

    def _outputs(self, paulis: Sequence[int]) -> int:
        """Count the output qubits that any of these Paulis acts on."""
        return sum(
            any(anticommute(pauli, own, self._rows) for pauli in paulis for own in wire)
            for wire in self._goal.last
        )

    def before(self, pauli: int) -> int:
        """Count the columns that must precede one in which this Pauli's rotation fires."""
        return self._forward[self._inputs(pauli)]

    def after(self, *paulis: int) -> int:
        """Count the columns, output included, that must follow one showing these Paulis."""
        outputs = self._outputs(paulis)
        return max(1, min(first[outputs] for first in self._backward))

    def of_chain(self, chain: Sequence[int]) -> int:
        """Return the columns needed by a chain of rotations, each anticommuting with the next.

        They fire in order, in different columns. A chain with a false link is rejected.
        """
        for earlier, later in pairwise(chain):
            self._goal.require_link(earlier, later)
        axes = self._goal.rotations
        return self.before(axes[chain[0]]) + len(chain) + self.after(axes[chain[-1]])

    def of_output(self, qubit: int) -> int:
        """Return the columns needed for an output qubit to depend on all the inputs that it must.

        The last column's X and Z act within a Z of one column more.
        """
        x, z = self._goal.last[qubit]
        return self.before(x | z)

    def of_input(self, qubit: int) -> int:
        """Return the columns needed for an input qubit to reach all the outputs that it must."""
        return self.after(*self._goal.first[qubit])

    def _unrotated(self, wire: Wire) -> list[int]:
        """Return those of a wire's X, Y and Z that commute with every rotation.

        The unitary itself maps them as its final Clifford does, so every pattern for it must,
        whatever its angles.
        """
        x, z = wire
        return [
            pauli
            for pauli in (x, z, x ^ z)
            if not any(anticommute(pauli, axis, self._rows) for axis in self._goal.rotations)
        ]

    def of_output_for_all(self, qubit: int) -> int:
        """The columns that any pattern needs for this output to depend on enough inputs."""
        support = 0
        for pauli in self._unrotated(self._goal.last[qubit]):
            support |= pauli
        return self.before(support)

    def of_input_for_all(self, qubit: int) -> int:
        """The columns that any pattern needs for this input to reach enough outputs."""
        return self.after(*self._unrotated(self._goal.first[qubit]))


def _basis(paulis: Iterable[int]) -> list[int]:
    """Return a basis over GF(2) for the span of these Paulis."""
    by_top_bit: dict[int, int] = {}
    for pauli in paulis:
        while pauli.bit_length() in by_top_bit:
            pauli ^= by_top_bit[pauli.bit_length()]
        if pauli:
            by_top_bit[pauli.bit_length()] = pauli
    return list(by_top_bit.values())


def commuting_floor(axes: set[int], rows: int, start: int) -> int:
    """Return the columns needed to fire rotations about all these axes, which must commute.

    In a layer, a brick shows Paulis of its own two rows only, so at most three of the axes. A row
    with no partner shows one axis, which is new only in the first layer.
    """
    basis = _basis(axes)
    commute = not any(anticommute(a, b, rows) for a in basis for b in basis)
    require(commute and rows > 1, "the axes do not all commute")
    column = start - start % 4
    shown = rows - 2 * len(rungs(rows, column + 2))
    shown += _BRICK_AXES * len(rungs(rows, column + 2))
    while shown < len(axes):
        column += 4
        shown += _BRICK_AXES * len(rungs(rows, column + 2))
    return max(0, column - start) + 2 if axes else 1
