"""The simulated hardware: the `Simulator` interface, and its plain implementations.

`WindowDevice` is the reference, `ProductDevice` runs test rounds, and `SplitDevice` divides a batch
between two devices. Each measures every vertex, and never sees the circuit.

A device is built from the first column's states, or from a `joint` state of that column.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from typing import Protocol

import numpy as np

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.geometry import rungs
from certkit.protocol import Array
from certkit.protocol.states import States
from certkit.protocol.tracker import across_rungs, plus_pi

MOST_QUBITS = 28  # held at once: 4 GiB of amplitudes


class Draws:
    """The random numbers that decide simulated measurements.

    Outcome 1 comes when a uniform draw is at least the chance of 0.
    """

    def __init__(self, generator: np.random.Generator) -> None:
        self._generator = generator
        self._words = np.zeros(0, "<u8")
        self._bit = 8

    def uniform(self, shape: tuple[int, ...]) -> Array:
        return self._generator.random(shape)

    def coins(self, shape: tuple[int, ...]) -> Array:
        """Draw fair bits, for outcomes whose chance is known to be a half."""
        count = math.prod(shape)
        if self._bit == 8 or 8 * len(self._words) < count:  # a random byte serves eight calls
            self._words = self._generator.bit_generator.random_raw(-(-count // 8))
            self._bit = 0
        coins = self._words >> np.uint64(self._bit) & np.uint64(0x0101010101010101)
        self._bit += 1
        return coins.astype("<u8", copy=False).view(np.uint8)[:count].reshape(shape)


class Simulator(Protocol):
    """Simulated hardware that measures a batch of rounds by column. Arrays are [row, round]."""

    def measure(self, fresh: States, delta: Array, offset: Array | None, draws: Draws) -> Array:
        """Entangle the next column's qubits, and measure this column at delta steps + offset."""

    def read(self, draws: Draws) -> Array:
        """Measure the output column in the computational basis."""


def fits_in_memory(qubits: int, copies: int) -> bool:
    """Whether so many copies of a state vector fit in half of the machine's memory."""
    if qubits > MOST_QUBITS or not hasattr(os, "sysconf"):
        return qubits <= MOST_QUBITS
    return copies * 16 << qubits <= os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2


def require_memory(rows: int, qubits: int, copies: int) -> None:
    if not fits_in_memory(qubits, copies):
        raise InputError(
            f"{rows} rows need 2^{qubits} amplitudes, more than fits in memory (the limit is "
            f"2^{MOST_QUBITS}); test rounds alone run at any width: --verify --shots 0"
        )


def negated_by_rungs(rows: int, column: int) -> Array:
    """A mask of the basis states whose sign the CZs of a column's rungs flip."""
    odd = np.zeros(1 << rows, np.uint8)
    for row in rungs(rows, column):
        odd.reshape(-1, 4, 1 << row)[:, 3] ^= 1
    return odd


def bits_of(states: Array, rows: int) -> Array:
    """Split each round's basis state, an integer, into bits of [row, round]."""
    bits: Array = (states >> np.arange(rows)[:, None] & 1).astype(np.uint8)
    return bits


def product_state(zero: Array, one: Array) -> Array:
    """The tensor product of one-qubit states, as [basis state, round].

    `zero` and `one` are each qubit's two amplitudes, as [row, round].
    """
    state = np.ones((1 << len(zero), zero.shape[1]), one.dtype)
    for row in range(len(zero)):
        np.multiply(state[: 1 << row], one[row], out=state[1 << row : 2 << row])
        state[: 1 << row] *= zero[row]
    return state


def _product_state(states: States) -> Array:
    """The state vector of a column of unentangled qubits, as [round, basis state]."""
    return product_state(*np.moveaxis(states.amplitudes, -1, 0)).T


class WindowDevice:
    """The reference simulator: it holds the paper's window of two columns as a state vector.

    That takes 2^(2 rows) amplitudes a round.
    """

    def __init__(self, first: States, joint: Array | None = None) -> None:
        self._rows, self._column = len(first.codes), 0
        self._state = _product_state(first) if joint is None else joint

    def measure(self, fresh: States, delta: Array, offset: Array | None, draws: Draws) -> Array:
        rows, rounds = self._rows, len(self._state)
        # [round, next column, this column]
        window = _product_state(fresh)[:, :, None] * self.state()[:, None, :]
        states = np.arange(1 << rows)
        for row in range(rows):
            window[:, (states[:, None] & states) >> row & 1 == 1] *= -1
        step = 2 * np.pi / fresh.alphabet
        phases = np.exp(-1j * (step * delta + (0 if offset is None else offset)))
        outcomes = np.zeros((rows, rounds), np.uint8)
        drawn = draws.uniform((rows, rounds))
        for row in range(rows):  # the lowest bit is always the next to be measured
            zero = window[:, :, 0::2]
            one = window[:, :, 1::2] * phases[row][:, None, None]
            outcomes[row] = drawn[row] >= (abs(zero + one) ** 2).sum(axis=(1, 2)) / 2
            window = zero + (1 - 2.0 * outcomes[row])[:, None, None] * one
            window /= np.linalg.norm(window, axis=(1, 2), keepdims=True)
        self._state, self._column = window[:, :, 0], self._column + 1
        return outcomes

    def state(self) -> Array:
        """Each round's state after the current column's rungs, as [round, basis state]."""
        state: Array = self._state * (1 - 2.0 * negated_by_rungs(self._rows, self._column))
        return state

    def read(self, draws: Draws) -> Array:
        cumulative = np.cumsum(abs(self._state) ** 2, axis=1)
        drawn = draws.uniform((1, len(cumulative))).T
        return bits_of((cumulative <= drawn * cumulative[:, -1:]).sum(axis=1), self._rows)


class ProductDevice:
    """A simulator for test rounds, which tracks each qubit alone.

    Every edge of such a round ends in a basis state, so nothing is ever entangled.
    """

    def __init__(self, first: States) -> None:
        self._codes, self._column, self._alphabet = first.codes, 0, first.alphabet
        self._ones_before = np.zeros(first.codes.shape, np.uint8)

    def measure(self, fresh: States, delta: Array, offset: Array | None, draws: Draws) -> Array:
        n = self._alphabet
        ones = (self._codes == n + 1).astype(np.uint8)
        kicked = self._ones_before ^ across_rungs(ones, self._column) ^ (fresh.codes == n + 1)
        steps = plus_pi(delta - self._codes, kicked, n)
        on_equator = self._codes < n
        if offset is None and not ((steps & n // 2 - 1 != 0) & on_equator).any():
            # Each outcome is certain, or a fair coin.
            outcomes: Array = (steps != 0) & on_equator | draws.coins(delta.shape) & ~on_equator
        else:
            zero = (1 + np.cos(2 * np.pi / n * steps + (0 if offset is None else offset))) / 2
            outcomes = draws.uniform(delta.shape) >= np.where(on_equator, zero, 0.5)
        self._codes, self._ones_before, self._column = fresh.codes, ones, self._column + 1
        return outcomes.astype(np.uint8)

    def read(self, draws: Draws) -> Array:
        equator = self._codes < self._alphabet
        return np.where(equator, draws.coins(equator.shape), self._codes & 1).astype(np.uint8)


class SplitDevice:
    """Simulates the unentangled rounds of a batch apart from the rest. No server sees the split."""

    def __init__(
        self, first: States, separable: Array, entangled: Callable[[States], Simulator]
    ) -> None:
        self._shape = first.codes.shape
        self._parts: list[tuple[Array, Simulator]] = [
            (
                np.flatnonzero(rounds),
                kind(States(first.codes.compress(rounds, axis=1), first.alphabet)),
            )
            for rounds, kind in ((separable, ProductDevice), (~separable, entangled))
            if rounds.any()
        ]

    def measure(self, fresh: States, delta: Array, offset: Array | None, draws: Draws) -> Array:
        outcomes = np.empty(delta.shape, np.uint8)
        for rounds, device in self._parts:
            shift = None if offset is None else offset[:, rounds]
            part = States(fresh.codes.take(rounds, axis=1), fresh.alphabet)
            outcomes[:, rounds] = device.measure(part, delta.take(rounds, axis=1), shift, draws)
        return outcomes

    def read(self, draws: Draws) -> Array:
        outcomes = np.empty(self._shape, np.uint8)
        for rounds, device in self._parts:
            outcomes[:, rounds] = device.read(draws)
        return outcomes
