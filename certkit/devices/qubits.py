"""`Qubits`, a server's handle on a column, and the simulator's `entangle` and `measure`."""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from certkit.kernel.errors import InputError
from certkit.protocol import Array
from certkit.protocol.states import States


class _Stage(Enum):
    """How far a column has got, which decides what a server may still do to it."""

    ARRIVED = auto()
    ENTANGLED = auto()
    MEASURED = auto()


class Qubits:
    """A column as a server holds it. A server can act on it, but not read it.

    Z may be applied until the column is measured. X may be applied until the column is entangled:
    that is after `offset` for the column before it, and just before `offset` for column 0.
    A later call raises `InputError`.

    Args:
        codes: An array or a shape. Only the shape is kept.

    Attributes:
        shape: (rows, rounds).
        apply_x(where), apply_z(where): Where the mask, which broadcasts to that, is true.

    >>> certkit.Qubits((2, 100)).apply_z([[True], [False]])
    """

    def __init__(self, codes: Array | tuple[int, ...]) -> None:
        """Make a handle from a shape, or from an array, of which only the shape is kept."""
        self._shape = codes if isinstance(codes, tuple) else np.shape(codes)
        self._flips: dict[str, Array] = {}
        self._stage = _Stage.ARRIVED

    @property
    def shape(self) -> tuple[int, ...]:
        """The size of the column: (rows, rounds)."""
        return self._shape

    def _flip(self, axis: str, where: Array) -> None:
        if self._stage is _Stage.MEASURED:
            raise InputError("the server acts on a column that is already measured")
        if self._stage is _Stage.ENTANGLED and axis == "x":
            raise InputError(
                "the server applies X to a column that is already entangled, which the simulator "
                "cannot do; apply it in `receive`"
            )
        mask = np.broadcast_to(np.asarray(where, bool), self._shape)
        self._flips[axis] = mask ^ self._flips[axis] if axis in self._flips else mask.copy()

    def apply_x(self, where: Array) -> None:
        """Apply X where the mask, which broadcasts to `shape`, is true."""
        self._flip("x", where)

    def apply_z(self, where: Array) -> None:
        """Apply Z where the mask, which broadcasts to `shape`, is true."""
        self._flip("z", where)


def entangle(states: States, held: Qubits) -> States:
    """Mark a column as entangled, and return its states with the server's X and Z applied.

    Only plain arrays are taken from the server's handle.
    """
    flips, held._flips, held._stage = held._flips, {}, _Stage.ENTANGLED
    if not flips:
        return states
    codes, n = states.codes.copy(), states.alphabet
    flat = codes.reshape(-1)
    for axis in sorted(flips):
        hit = np.flatnonzero(np.asarray(flips[axis], bool))
        old = flat[hit]
        if axis == "x":
            flat[hit] = np.where(old < n, (n - old) & n - 1, old ^ 1)
        else:
            flat[hit] = np.where(old < n, old ^ n // 2, old)
    return States(codes, n)


def measure(held: Qubits) -> Array | None:
    """End the server's hold on a column. Return 1 where it applied Z after the entangling."""
    held._stage = _Stage.MEASURED
    return np.array(held._flips["z"], np.uint8) if "z" in held._flips else None
