"""`Tracker` follows the Pauli frame that measurement outcomes leave on the rows.

`adapted` and `plus_pi` correct angles for that frame, without branching on it.
"""

import numpy as np

from certkit.kernel.quantum.geometry import rungs

from . import Array


def across_rungs(bits: Array, column: int) -> Array:
    """Swap the bits of each two rows that a rung joins in this column. Other rows get 0."""
    upper = rungs(len(bits), column)
    result = np.zeros_like(bits)
    if upper:
        above, below = slice(upper.start, upper.stop, 2), slice(upper.start + 1, None, 2)
        result[above], result[below] = bits[below], bits[above]
    return result


class Tracker:
    """The frame X^x Z^z in the current column, after its rungs."""

    def __init__(self, x: Array) -> None:
        self.x, self.z = x, np.zeros_like(x)

    def advance(self, outcomes: Array, next_column: int) -> None:
        """Move the frame to the next column, given this column's outcomes as [row, round]."""
        self.x, self.z = self.z ^ outcomes, self.x
        if rungs(len(self.x), next_column):
            self.z = self.z ^ across_rungs(self.x, next_column)


def adapted(angles: Array, x: Array, alphabet: int = 8) -> Array:
    """Negate the angles where x is 1. `plus_pi` then reduces them modulo the alphabet."""
    result: Array = x * (alphabet - angles - angles)
    result += angles
    return result


def plus_pi(angles: Array, bits: Array, alphabet: int) -> Array:
    """Add pi to the angles where the bit is 1, and reduce them modulo the alphabet."""
    result: Array = bits * angles.dtype.type(alphabet // 2)
    result += angles
    result &= alphabet - 1
    return result
