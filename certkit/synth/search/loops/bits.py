"""Read single bits of the beam's states and masks, in compiled code.

The other loops use `has`, `code_of`, `fill_extents`, `mixed`, `count_ones` and `trailing_zeros`.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from certkit.native import step

Array = NDArray[Any]
U: Any = np.uint64


def _ones(_: Any, value: Any) -> Any:
    """Emit the processor's instruction that counts a word's ones."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.int64), emit


def _zeros(_: Any, value: Any) -> Any:
    """Emit the processor's instruction that counts a word's trailing zeros."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

    return value(value), emit


count_ones: Any = intrinsic(_ones)
trailing_zeros: Any = intrinsic(_zeros)


@step
def has(words: Array, slot: int) -> int:
    """Return a slot's bit in a mask of 64-bit words."""
    return int(words[U(slot >> 6)] >> (slot & 63) & 1)


@step
def code_of(state: Array, upper: int, lower: int, slot: int) -> int:
    """Return an item's local Pauli on a brick's two rows, as a code of four bits."""
    word, bit = U(slot >> 6), slot & 63
    first = state[U(2 * upper), word] >> bit & 1 | (state[U(2 * upper + 1), word] >> bit & 1) << 1
    second = state[U(2 * lower), word] >> bit & 1 | (state[U(2 * lower + 1), word] >> bit & 1) << 1
    code: int = first | second << 2
    return code


@step
def mixed(value: int) -> int:
    """Scramble a word, as one round of a hash."""
    value = (value ^ value >> 31 & 0x1FFFFFFFF) * 0x2545F4914F6CDD1D
    return (value ^ value >> 29 & 0x7FFFFFFFF) * 0x5851F42D4C957F2D


@step
def fill_extents(state: Array, active: Array, low: Array, high: Array) -> None:
    """Write the first and the last row of each active, pending item."""
    rows = len(state) // 2 - 1
    for w in range(len(active)):
        for side in range(2):
            unseen, row = active[w] & state[-1, w], side * (rows - 1)
            while unseen and 0 <= row < rows:
                bits = (state[U(2 * row), w] | state[U(2 * row + 1), w]) & unseen
                unseen ^= bits
                while bits:
                    if side:
                        high[U(64 * w + trailing_zeros(bits))] = row
                    else:
                        low[U(64 * w + trailing_zeros(bits))] = row
                    bits &= bits - 1
                row += 1 - 2 * side
