"""Fit a pattern's real angles to a unitary or a state, by the Levenberg-Marquardt method.

The entry point is `LeastSquares.solve`. Nothing here is trusted: the kernel bounds the distance of
whatever comes out.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, cho_factor, cho_solve, hadamard
from scipy.linalg.blas import dsyrk

from certkit.kernel.quantum.geometry import rungs
from certkit.work import checkpoint

Array = NDArray[Any]

_MOST_STEPS = 150
_FIRST_DAMPING, _LEAST_DAMPING = 0.3, 1e-14
_MOST_RETRIES = 8  # of one step, each with four times the damping
# A fit is given up once so many steps have together gained less than this share. A longer wait
# rescues a few slow fits, and makes every hopeless one dearer.
_STALL_STEPS, _STALL_GAIN = 8, 0.03


class Solution(NamedTuple):
    """Where a fit ended."""

    turns: Array  # [measured column, row]: the phase that each vertex applies, in radians
    distance: float  # from the target, in the Frobenius norm, at the best global phase


class LeastSquares:
    """The distance from a pattern of one length to a target, as a function of the angles.

    `target` is the unitary [output, input] that the pattern must be. Or it is one column: the state
    that the pattern must make from |+...+>. Row 0 is the least significant bit of an index.
    """

    def __init__(self, target: Array, *, columns: int, start: int) -> None:
        size = len(target)
        self.rows, self.columns = size.bit_length() - 1, columns
        self._is_state = target.shape[1] == 1
        bits = np.arange(size) >> np.arange(self.rows)[:, None] & 1
        self._z = 1.0 - 2 * bits  # [row, basis state]
        self._hadamards = hadamard(size).astype(complex) / size**0.5
        self._rung_signs = np.ones((columns, size))
        for column in range(columns):
            for upper in rungs(self.rows, start + column):
                self._rung_signs[column] *= 1 - 2 * bits[upper] * bits[upper + 1]
        self._target = self._rung_signs[-1][:, None] * target
        self._input = np.full((size, 1), size**-0.5) if self._is_state else np.eye(size)
        self._above = np.triu_indices(size, 1)

    def _partial_products(self, turns: Array) -> Array:
        """[column, output, input]: the unitary of all the columns before each one."""
        diagonals = np.exp(-0.5j * turns @ self._z) * self._rung_signs[:-1]
        products = np.empty((self.columns, *self._hadamards.shape), complex)
        products[0] = np.eye(len(self._hadamards))
        for column, diagonal in enumerate(diagonals):
            np.matmul(self._hadamards * diagonal, products[column], out=products[column + 1])
        return products

    def _pulled_back(self, turns: Array) -> Array:
        """The target with the pattern undone, at the phase nearest to the pattern's input."""
        diagonals = np.exp(0.5j * turns @ self._z) * self._rung_signs[:-1]
        back = self._target
        for diagonal in diagonals[::-1]:
            back = diagonal[:, None] * (self._hadamards @ back)
        overlap = np.vdot(self._input, back)
        return np.asarray(back * np.exp(-1j * np.angle(overlap)))

    def distance(self, turns: Array) -> float:
        return float(np.linalg.norm(self._pulled_back(turns) - self._input))

    def _as_real(self, hermitian: Array) -> Array:
        """The independent real entries of Hermitian matrices, scaled to keep their norms."""
        above = hermitian[..., self._above[0], self._above[1]] * 2**0.5
        diagonal = np.diagonal(hermitian, axis1=-2, axis2=-1).real
        return np.concatenate([diagonal, above.real, above.imag], axis=-1)

    def _linearised(self, turns: Array) -> tuple[Array, Array]:
        """The Jacobian [angle, entry] and the residual [entry], without the global phase.

        Changing an angle by d multiplies the pattern's input by exp(-i d G), where G is half of
        the row's Z, carried back through the columns before it.
        """
        before = self._partial_products(turns)[:-1, None]
        undo = before.conj().swapaxes(-1, -2)
        back, halves = self._pulled_back(turns), 0.5 * self._z[:, :, None]
        if self._is_state:
            moved = (undo @ (halves * (before @ self._input)))[..., 0].reshape(turns.size, -1)
            moved = -1j * (moved - moved.mean(axis=1, keepdims=True))
            return moved.view(float), np.ascontiguousarray((back - back.mean()).ravel()).view(float)
        generators = undo @ (halves * before)
        wanted = 0.5j * (back - back.conj().T)
        return self._as_real(generators).reshape(turns.size, -1), self._as_real(wanted)

    def solve(self, turns: Array, tolerance: float) -> Solution:
        """Descend from these turns, until the distance is within the tolerance or stops falling."""
        distances, damping = [self.distance(turns)], _FIRST_DAMPING
        while turns.size and distances[-1] > tolerance and len(distances) <= _MOST_STEPS:
            checkpoint()
            jacobian, residual = self._linearised(turns)
            # Of the two normal equations for the step, this one has the fewer unknowns.
            by_entries = jacobian.shape[1] < len(jacobian)
            gram = dsyrk(1.0, jacobian.T, trans=not by_entries)
            for _ in range(_MOST_RETRIES):
                try:
                    damped = gram + damping * np.eye(len(gram))
                    factor = cho_factor(damped, overwrite_a=True, check_finite=False)
                except LinAlgError:
                    damping *= 100
                    continue
                if by_entries:
                    step = jacobian @ cho_solve(factor, residual, check_finite=False)
                else:
                    step = cho_solve(factor, jacobian @ residual, check_finite=False)
                trial = turns + step.reshape(turns.shape)
                if (distance := self.distance(trial)) < distances[-1]:
                    turns, damping = trial, max(damping / 5, _LEAST_DAMPING)
                    distances.append(distance)
                    break
                damping *= 4
            else:
                break
            earlier = distances[-1 - _STALL_STEPS] if len(distances) > _STALL_STEPS else np.inf
            if distances[-1] > (1 - _STALL_GAIN) * earlier:
                break
        return Solution(turns, distances[-1])
