"""The client of a computation round: it hides its angles, and decodes what comes back."""

from __future__ import annotations

import math
import os
from collections import deque

import numpy as np

from certkit.kernel.quantum.pattern import Pattern

from . import Array
from .qubits import BASIS, Qubits
from .tracker import Tracker, adapted


class Secrets:
    """The client's randomness: the operating system's, unless a seed asks for a repeatable run."""

    def __init__(self, seed: np.random.SeedSequence | None = None) -> None:
        self._source = os.urandom if seed is None else np.random.default_rng(seed).bytes

    def draw(self, shape: tuple[int, ...]) -> Array:
        """Uniform bytes."""
        return np.frombuffer(self._source(math.prod(shape)), np.uint8).reshape(shape)

    def pads(self, shape: tuple[int, ...]) -> tuple[Array, Array, Array]:
        """For each vertex: theta in 0..7, the bit r, and one more bit."""
        drawn = self.draw(shape)
        return drawn & 7, drawn >> 3 & 1, drawn >> 4 & 1


class NoSecrets(Secrets):
    """For a plain run: every pad is zero."""

    def draw(self, shape: tuple[int, ...]) -> Array:
        return np.zeros(shape, np.uint8)


def permuted(state: Array, layout: tuple[int, ...]) -> Array:
    """Move qubit i of a state vector to position layout[i]."""
    last = len(layout) - 1
    tensor = state.reshape((2,) * len(layout))
    return np.moveaxis(tensor, range(last, -1, -1), [last - row for row in layout]).reshape(-1)


def _on_each_row(state: Array, flips: Array, turns: Array) -> Array:
    """X^flips, then the phase turns pi/4, on each row of a state vector."""
    result = state.astype(complex)
    for row, (flip, turn) in enumerate(zip(flips, turns)):
        halves = result.reshape(-1, 2, 1 << row)
        halves[:] = halves[:, ::-1] if flip else halves
        halves[:, 1] *= np.exp(0.25j * np.pi * int(turn))
    return result


class Client:
    """Prepares columns in order, one ahead of the column that is being measured."""

    def __init__(
        self, pattern: Pattern, rounds: int, secrets: Secrets, input_state: Array | None = None
    ) -> None:
        self._pattern, self._secrets, self._input_state = pattern, secrets, input_state
        self._shape = pattern.rows, rounds
        self._pads: deque[tuple[Array, Array]] = deque()  # theta and r of the columns in flight
        # The frame is linear in the outcomes, so reported bits and the r pads are tracked apart.
        self.branch = Tracker(np.zeros(self._shape, np.uint8))
        self.pad = Tracker(np.zeros(self._shape, np.uint8))

    def prepare(self, column: int) -> Qubits:
        theta, r, flip = self._secrets.pads(self._shape)
        self._pads.append((theta, r))
        if column > 0 or self._pattern.input == "zero":
            return Qubits(theta)
        self.pad = Tracker(flip)  # an input that is not |+> needs an X pad as well
        if self._input_state is None:
            return Qubits(BASIS + flip)
        placed = permuted(self._input_state, self._pattern.layout_input)
        return Qubits(theta, np.array([_on_each_row(placed, *pad) for pad in zip(flip.T, theta.T)]))

    def angles(self, column: int) -> Array:
        """delta = phi' + theta + r pi."""
        theta, r = self._pads[0]
        base = np.array([[row[column]] for row in self._pattern.angles], np.uint8)
        delta: Array = adapted(base, self.branch.x ^ self.pad.x) + theta + 4 * r & 7
        return delta

    def record(self, column: int, reported: Array) -> None:
        self.branch.advance(reported, column + 1)
        self.pad.advance(self._pads.popleft()[1], column + 1)

    def _frame(self) -> tuple[Array, Array]:
        x, z = np.array(self._pattern.frame, np.uint8)[:, :, None]
        return self.branch.x ^ self.pad.x ^ x, self.branch.z ^ self.pad.z ^ z

    def decode(self, reported: Array) -> Array:
        """The circuit's qubits, [qubit, round], from the output column's reported bits."""
        decoded: Array = (reported ^ self._frame()[0])[list(self._pattern.layout_output)]
        return decoded

    def correct(self, states: Array) -> Array:
        """The circuit's output states, from the output column's: both [round, basis state]."""
        (x, z), theta = self._frame(), self._pads[0][0]
        qubit_on = tuple(np.argsort(self._pattern.layout_output).tolist())
        turns = adapted(8 - theta, x) + 4 * z
        return np.array(
            [permuted(_on_each_row(*each), qubit_on) for each in zip(states, x.T, turns.T)]
        )
