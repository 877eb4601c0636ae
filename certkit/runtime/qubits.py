"""The qubits that a client sends."""

from __future__ import annotations

import numpy as np

from . import Array

BASIS = 8  # codes 0 to 7 are |+_theta> with theta = code pi/4; 8 and 9 are |0> and |1>

# [code]: the amplitudes of |0> and |1>
AMPLITUDES = np.array(
    [*([0.5**0.5, 0.5**0.5 * np.exp(0.25j * np.pi * k)] for k in range(8)), [1, 0], [0, 1]]
)


class Qubits:
    """One column of qubits for a batch of rounds. A server can act on them, but not read them.

    The private fields stand for the physical state: only the simulated device looks at them.
    """

    def __init__(self, codes: Array, joint_state: Array | None = None) -> None:
        self._codes, self._joint_state = codes, joint_state

    @property
    def shape(self) -> tuple[int, ...]:
        """(rows, rounds)."""
        return self._codes.shape

    def apply_x(self, where: Array) -> None:
        """Apply X where the mask, which broadcasts to `shape`, is true."""
        codes = self._codes
        self._codes = np.where(where, np.where(codes < BASIS, (8 - codes) & 7, codes ^ 1), codes)

    def apply_z(self, where: Array) -> None:
        """Apply Z where the mask, which broadcasts to `shape`, is true."""
        codes = self._codes
        self._codes = np.where(np.logical_and(where, codes < BASIS), codes ^ 4, codes)
