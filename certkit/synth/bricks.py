"""What one brick layer can do to a pair of rows, or to a row without a partner.

A layer is four measured columns, from an absolute column that is a multiple of 4. A move is its
eight S bits: bit 2t for the upper row in step t, and bit 2t+1 for the lower row. A local Pauli
is a code of four bits: upper X, upper Z, lower X, lower Z.

The tables, such as `IMAGE`, say what each move does to each local Pauli. `groups` lists a layer's
bricks, and `move_bits` turns moves into columns.
"""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

PAIR, SINGLE = 0, 1
MOVES, STEPS = 256, 4
UPPER_Z, LOWER_Z = 2, 8


def groups(rows: int, column: int) -> list[tuple[int, int]]:
    """The (upper, lower) rows of a layer's bricks. A row without a partner gets lower = rows."""
    first = column // 4 % 2
    pairs = [(row, row + 1) for row in range(first, rows, 2)]
    return ([(0, rows)] if first else []) + pairs


def _images() -> NDArray[np.int64]:
    """Tabulate what each move makes of each local Pauli.

    The entry [kind, step, move, code] is the code after that many columns and the next one's rungs.
    """
    move, code = np.meshgrid(np.arange(MOVES), np.arange(16), indexing="ij")
    result = np.zeros((2, STEPS + 1, MOVES, 16), np.int64)
    result[:, 0] = code
    for kind in (PAIR, SINGLE):
        xa, za, xb, zb = (code >> bit & 1 for bit in range(4))
        for step in range(1, STEPS + 1):
            xa, za = za ^ xa & move >> 2 * step - 2, xa
            xb, zb = zb ^ xb & move >> 2 * step - 1, xb
            if kind == PAIR and step % 2 == 0:
                za, zb = za ^ xb, zb ^ xa
            result[kind, step] = xa | za << 1 | xb << 2 | zb << 3
    return result


def _numbered(keys: Sequence[Hashable]) -> list[int]:
    """Number the distinct keys in order of appearance, and return each key's number."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


IMAGE = _images()
# [kind, step, move, code]: the Pauli at the layer's start that has this code after the step
PREIMAGE = np.argsort(IMAGE, axis=3)
# [kind, move, code]: where the Pauli ends: 1 on the upper row, 2 on the lower, 3 on both
SUPPORT = (IMAGE[:, STEPS] & 3 > 0) + 2 * (IMAGE[:, STEPS] & 12 > 0)
# [kind, move]: moves of one class differ by one-row Cliffords only. A pair has 19 classes.
CLASS = np.array([_numbered([row.tobytes() for row in kind]) for kind in SUPPORT])
# One move of each of a pair's classes, idle first
CLASS_MOVES = np.unique(CLASS[PAIR], return_index=True)[1]
# [kind, move]: a finer split, which also tells apart the Paulis that end as Z
FINE_CLASS = np.array(
    [
        _numbered((256 * CLASS[kind] + 16 * ends[:, UPPER_Z] + ends[:, LOWER_Z]).tolist())
        for kind, ends in enumerate(PREIMAGE[:, STEPS])
    ]
)


def move_bits(rows: int, column: int, layers: Sequence[ArrayLike]) -> NDArray[np.uint8]:
    """The S bits, [column, row], of layers from this column on, each with a move for each group."""
    bits = np.zeros((len(layers), STEPS, rows + 1), np.uint8)
    for first in range(min(2, len(layers))):
        moves = np.array(layers[first::2])[:, None]
        for side, wires in enumerate(zip(*groups(rows, column + STEPS * first))):
            bits[first::2, :, list(wires)] = moves >> (2 * np.arange(STEPS)[:, None] + side) & 1
    return bits.reshape(-1, rows + 1)[:, :rows]
