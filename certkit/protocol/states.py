"""`States`: the one-qubit states that a client prepares, stored as integer codes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from . import Array

SMALL_ALPHABET = 64  # up to here a vertex's angle and its secret bit fit in a byte


def code_type(alphabet: int) -> type[np.uint8 | np.int64]:
    """The integer type that holds the angles and state codes of this alphabet."""
    return np.uint8 if alphabet <= SMALL_ALPHABET else np.int64


@dataclass(frozen=True)
class States:
    """One column of qubits to send. They are the client's secret, so nothing here branches on them.

    Args:
        codes: k below N is |0> + exp(2 pi i k / N)|1>, N is |0>, and N + 1 is |1>.
        alphabet: N.

    Attributes:
        polar, phase: On the Bloch sphere, in radians.
        amplitudes: Those of |0> and |1>, on a last axis.

    >>> first = next(certkit.Client("proofs/patterns/grover2.cert.json").rounds())
    >>> first.prepare().amplitudes.shape
    (2, 2)
    """

    codes: Array
    alphabet: int = 8

    def _kinds(self) -> tuple[Array, Array]:
        """Two masks: the states on the equator, and the states |1>.

        They are made by shifts, since NumPy branches when it converts a Boolean.
        """
        in_basis = np.asarray(self.codes) >> self.alphabet.bit_length() - 1
        return 1 - in_basis, in_basis & self.codes

    @property
    def polar(self) -> Array:
        """Each state's polar angle on the Bloch sphere, in radians: pi/2, or else 0 or pi."""
        equator, one = self._kinds()
        angles: Array = (equator + 2 * one) * (np.pi / 2)
        return angles

    @property
    def phase(self) -> Array:
        """Each state's angle about the Z axis, in radians. It is 0 for a basis state."""
        angles: Array = self.codes * self._kinds()[0] * (2 * np.pi / self.alphabet)
        return angles

    @property
    def amplitudes(self) -> Array:
        """Each state's amplitudes of |0> and |1>, on a last axis."""
        equator, one = self._kinds()
        half = 0.5**0.5 * equator
        # A whole turn is added, since the exponential is quicker at 0.
        turn = np.exp(2j * np.pi * (1 + self.codes / self.alphabet))
        return np.stack([half + (1 - equator - one), half * turn + one], axis=-1)
