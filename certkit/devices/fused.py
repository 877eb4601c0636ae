"""`FusedDevice`, the fast simulator: it evolves each distinct table of angles only once.

A fresh qubit on the equator makes the outcome before it a fair coin, by Born's rule. Its phase
commutes with every CZ, so it only shifts the angle at which that qubit is measured. A vertex thus
applies a phase and H, up to Paulis. Pushed to the end, those leave a table of angles modulo pi,
and a frame. Honest rounds all have one table. The device sees nothing but states and angles.
"""

from __future__ import annotations

import numpy as np

from certkit.kernel.quantum.geometry import rungs
from certkit.protocol import Array
from certkit.protocol.states import States

from .engines import choice, dense
from .engines.angle_tables import FINE, AngleTables
from .simulators import Draws, product_state

_SAMPLE = 15  # rounds that vote on what is usual: more guess better, and take longer to sort


def _usual(values: Array) -> Array:
    """Guess each row's commonest value, as the median of a sample: [row, round] gives [row, 1].

    The simulation is exact with any guess. The commonest value saves the most work.
    """
    sample = np.sort(values[:, :: -(-values.shape[1] // _SAMPLE)])
    return sample[:, sample.shape[1] // 2, None]


def _signed(angles: Array, x: Array) -> Array:
    """Negate the angles where x is 1. The result may wrap by whole turns."""
    ones = x.astype(angles.dtype, copy=False)
    signed: Array = angles ^ -ones
    signed += ones
    return signed


class _Paulis:
    """Several Pauli operators X^x Z^z on the rows, as bit arrays of [row, operator]."""

    def __init__(self, x: Array, z: Array) -> None:
        self.x, self.z = x, z

    def advance(self, next_column: int) -> None:
        """Push the operators through H on each row, and then through that column's rungs."""
        self.x, self.z = self.z, self.x
        if upper := rungs(len(self.x), next_column):
            above, below = slice(upper.start, upper.stop, 2), slice(upper.start + 1, None, 2)
            self.z[above] ^= self.x[below]
            self.z[below] ^= self.x[above]


class _Symmetries(_Paulis):
    """Paulis that leave the state as it is, in the rounds marked `shared`.

    A client may hide one in its frame, and so negate some later angles to no effect. Each is spent
    on the first rotation that it would negate, to give that the same sign in every round.
    """

    def __init__(self, in_basis: Array) -> None:
        usual = _usual(in_basis)
        super().__init__(np.diag(1 - usual[:, 0]), np.diag(usual[:, 0]))
        self.shared = (in_basis == usual).all(axis=0)

    def _spend(self, row: int, where: Array, frame: _Paulis) -> None:
        """Use up one symmetry that has X on `row`, multiplying it into the frames in `where`.

        The other symmetries with X there are multiplied by it too, so that they lose that X.
        """
        crossing = np.flatnonzero(self.x[row])
        for own, framed in (self.x, frame.x), (self.z, frame.z):
            pivot = own[:, crossing[:1]]
            framed ^= pivot & where
            own[:, crossing] ^= pivot
        self.x, self.z = (np.delete(own, crossing[0], axis=1) for own in (self.x, self.z))

    def settle(self, angles: Array, turn: int, frame: _Paulis) -> None:
        """Spend symmetries on a column's rotations, and push the rest through its angles."""
        quarter = turn // 4
        is_rotation = np.minimum(angles & quarter - 1, 1)
        kinds = (angles >> quarter.bit_length() - 1 | is_rotation) & 1
        kinds += is_rotation  # 0 for a Pauli, 1 for S, 2 for any other angle
        usual = _usual(kinds)
        self.shared &= (kinds == usual).all(axis=0)
        for row in np.flatnonzero(usual == 2).tolist():
            if self.x[row].any():
                negative = _signed(angles[row], frame.x[row]) & quarter != 0
                self._spend(row, (negative & self.shared).view(np.uint8), frame)
        self.z ^= self.x & (usual == 1)


class FusedDevice:
    """A simulator that records the rounds' angles, and evolves a state only at the end.

    Rounds whose angles agree up to Paulis share one simulation, as the module's docstring explains.
    """

    def __init__(self, first: States, joint: Array | None = None) -> None:
        """Start from the first column's states, or from a `joint` state in a batch of one round."""
        self._alphabet, self._joint = first.alphabet, joint
        codes = first.codes if joint is None else np.zeros_like(first.codes)
        self._in_basis = (codes >= first.alphabet).view(np.uint8)
        self._phases = codes * (1 - self._in_basis)
        ones = (codes & self._in_basis).astype(np.uint8)
        self._frame = _Paulis(ones, np.zeros_like(ones))
        self._symmetries = _Symmetries(self._in_basis) if joint is None else None
        self._is_odd = (self._in_basis != _usual(self._in_basis)).any(axis=0)
        self._columns: list[tuple[Array, int]] = []  # angles by round or for all; their turn

    def measure(self, fresh: States, delta: Array, offset: Array | None, draws: Draws) -> Array:
        """Draw a column's outcomes as fair coins, and record its angles. Arrays are [row, round].

        Every fresh qubit must be on the equator, as in a computation round.
        """
        angles: Array = delta - self._phases
        turn = self._alphabet
        if offset is not None:
            shift = np.round(offset / (2 * np.pi) % 1 * FINE).astype(np.int64)
            angles, turn = angles.astype(np.int64) * (FINE // turn) + shift, FINE
        if not self._columns:
            angles *= 1 - self._in_basis  # a phase does nothing to |0>
        frame, column = self._frame, len(self._columns) + 1
        if self._symmetries and self._symmetries.x.size:
            self._symmetries.settle(angles, turn, frame)
            self._symmetries.advance(column)
        outcomes = draws.coins(delta.shape)
        angles, half = _signed(angles, frame.x), turn // 2
        frame.z ^= (angles & half != 0).view(np.uint8)
        frame.z ^= outcomes
        frame.advance(column)
        angles &= half - 1
        usual = _usual(angles)
        differs = (angles != usual).any(axis=0)
        self._is_odd |= differs
        self._columns.append((angles if differs.any() else usual.copy(), turn))
        self._phases = fresh.codes
        return outcomes

    def _distinct_tables(self) -> tuple[AngleTables, Array]:
        """The distinct angle tables of the batch, and the index of each round's table."""
        odd, plain = np.flatnonzero(self._is_odd), np.flatnonzero(~self._is_odd)[:1]
        varying = [self._in_basis, *(each for each, _ in self._columns if each.shape[1] > 1)]
        keys = np.concatenate([each.take(odd, axis=1) for each in varying]).T.copy()
        as_bytes = keys.view(f"V{keys.itemsize * keys.shape[1]}").ravel().tolist()
        numbers: dict[bytes, int] = {}
        found = np.array([numbers.setdefault(key, len(numbers)) for key in as_bytes], int)
        which = np.full(len(self._is_odd), len(numbers))
        which[odd] = found
        chosen = np.concatenate([odd[np.unique(found, return_index=True)[1]], plain])
        turn = max((turn for _, turn in self._columns), default=self._alphabet)
        kind = np.int64 if turn == FINE else self._phases.dtype
        steps = np.empty((len(self._columns), len(self._in_basis), len(chosen)), kind)
        for line, (angles, own_turn) in zip(steps, self._columns):
            line[:] = angles.take(chosen, axis=1, mode="clip")
            line *= turn // own_turn
        return AngleTables(self._in_basis[:, chosen], steps, turn), which

    def state(self) -> Array:
        """Each round's state after the current column's rungs: [round, basis state], up to
        a phase.
        """
        tables, which = self._distinct_tables()
        states = dense.states_of(tables, self._joint)[which]
        x, z = self._frame.x, self._frame.z
        states *= product_state(np.ones(z.shape), 1 - 2.0 * z).T
        for state, flips in zip(states, x.T):
            axes = tuple(np.flatnonzero(flips[::-1]).tolist())
            state[:] = np.flip(state.reshape((2,) * len(x)), axes).ravel()
        turns = np.exp(2j * np.pi / self._alphabet * self._phases)
        states *= product_state(np.ones(turns.shape), turns).T
        return states

    def read(self, draws: Draws) -> Array:
        """Simulate the recorded angles, and draw the output bits as [row, round]."""
        bits: Array = choice.sample(*self._distinct_tables(), draws) ^ self._frame.x
        return bits
