"""`Pads`: the one-time secrets that hide a column's qubits. Nothing here branches on a secret."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from . import Array
from .secrets import Secrets
from .states import States
from .tracker import adapted, plus_pi


def chosen(mask: Array, marked: Array, other: Array) -> Array:
    """Take `marked` where the mask is 1 and `other` where it is 0: np.where without a branch."""
    result: Array = other + mask * (marked - other)
    return result


class Byproducts(NamedTuple):
    """How the qubits that arrived differ from those that were asked for."""

    negated: Array  # the phase
    shifted: Array  # the phase, by pi
    flipped: Array  # a basis state


class Pads(NamedTuple):
    """The secrets of one column, as arrays of [row, round].

    A vertex is sent as |bit> where it is `in_basis`, and otherwise with the phase `theta`. The bit
    `r` hides its outcome. Without test rounds, only the first column has bits and basis states.
    """

    theta: Array
    r: Array
    bit: Array
    in_basis: Array | None

    @staticmethod
    def draw(secrets: Secrets, shape: tuple[int, ...], n: int, in_basis: Array | None) -> Pads:
        """Draw fresh pads for a column, over an alphabet of `n` angles."""
        theta, r = secrets.pads(shape, n)
        bit = np.zeros((1, 1), np.uint8) if in_basis is None else secrets.bits(shape)
        return Pads(theta, r, bit, in_basis)

    @property
    def basis_mask(self) -> Array:
        """A mask of the vertices that are sent as |0> or |1>."""
        return np.zeros_like(self.r) if self.in_basis is None else self.in_basis

    @property
    def ones(self) -> Array:
        """A mask of the vertices that are sent as |1>."""
        found: Array = self.bit & self.basis_mask
        return found

    def states(self, alphabet: int, shape: tuple[int, ...]) -> States:
        """The qubit states that these pads stand for, in the given shape."""
        codes = self.theta
        if self.in_basis is not None:
            codes = chosen(self.in_basis, alphabet + self.bit.astype(codes.dtype), codes)
        codes = codes.reshape(shape)
        codes.flags.writeable = False  # they are also the pads
        return States(codes, alphabet)

    def replaced(self, mask: Array, fresh: Pads) -> Pads:
        """A copy with the secrets of `fresh` where the mask is 1."""
        theta, r, bit = (chosen(mask, new, old) for new, old in zip(fresh[:3], self[:3]))
        return Pads(theta, r, bit, self.in_basis)

    def steered(self, steering: Byproducts, alphabet: int) -> Pads:
        """The pads of the qubits that arrived, given how they differ from those asked for."""
        theta = plus_pi(adapted(self.theta, steering.negated, alphabet), steering.shifted, alphabet)
        return self._replace(theta=theta, bit=self.bit ^ steering.flipped)
