"""Draw the settings of rounds that run as whole circuits, and the answers that decode them.

The entry point is `settings_for`. In these rounds a fault can strike the client's gates too.

Such a circuit undoes each outcome's X on the next qubit at once, so its angles need not adapt.
Paulis inside a vertex's own gates can negate its angle, and no isolated trap sees that. So a test
here measures a uniformly random stabiliser of the graph. docs/trust.md shows that this catches
every harmful fault a quarter of the time.

Arrays are [column, row, round].
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.pattern import Pattern

from . import Array
from .finished import FinishedRounds
from .plan import Public, RunPlan
from .rules import COLOURING
from .scheduler import RoundBatch
from .secrets import Secrets
from .tally import Tally, counts_of
from .tracker import Tracker, across_rungs, adapted, plus_pi

MOST_VERTICES = 20_000_000  # in all rounds together


class CircuitSettings(NamedTuple):
    """How each round's circuit prepares and measures each vertex, as [column, row, round].

    A vertex starts as |bit> where it is `in_basis`, and otherwise as |0> + (-1)^bit |1>.
    """

    in_basis: Array
    bits: Array
    angles: Array  # of all but the output column, in steps of the alphabet


class Answers(NamedTuple):
    """The secrets with which the client checks the tests and decodes the shots of a batch."""

    is_test: Array
    checked: Array  # [column, row, test]: the bits whose parity is known
    parities: Array  # [test]
    pads: Array  # [row, shot]: of the output
    traps: int  # in all tests together

    def finished(self, measured: Array) -> FinishedRounds:
        """Check the tests and decode the shots in `measured`, which is [column, row, round]."""
        rounds, tests = len(self.is_test), self.is_test
        passing, output = np.ones(rounds, np.uint8), measured[-1].copy()
        passing[tests] = _parity(measured[:, :, tests] & self.checked) == self.parities
        output[:, ~tests] ^= self.pads
        traps = np.zeros(rounds, np.int32)
        traps[0] = self.traps  # only their sum is kept
        # A parity is known only at the end, so a failed test saves no column.
        return FinishedRounds(tests, output, passing, np.full(rounds, len(measured) - 1), traps)

    def tally(self, measured: Array, reads: tuple[int, ...]) -> Tally:
        """Check the tests and count the shots in `measured`, which is [column, row, round]."""
        found = _parity(measured[:, :, self.is_test] & self.checked)
        rows = measured[-1][:, ~self.is_test] ^ self.pads
        return Tally(counts_of(rows, reads), int((found != self.parities).sum()), self.traps)


def require_size(public: Public) -> None:
    """Refuse a run that has too many vertices to be written as circuits."""
    if public.rounds * public.rows * public.columns > MOST_VERTICES:
        raise InputError(
            f"{public.rounds:,} rounds of this pattern are past the limit of "
            f"{MOST_VERTICES:,} vertices"
        )


def _parity(bits: Array) -> Array:
    """The XOR of all the bits of each round: [column, row, round] gives [round]."""
    found: Array = np.bitwise_xor.reduce(bits, axis=(0, 1))
    return found


def _computations(pattern: Pattern, shots: int, secrets: Secrets) -> tuple[CircuitSettings, Array]:
    """Draw the settings of computation rounds, and their output's pads as [row, shot].

    Every bit that is measured is a fair coin.
    """
    shape = (pattern.columns, pattern.rows, shots)
    n = pattern.alphabet
    bits = secrets.bits(shape)
    flips = secrets.bits(shape)
    in_basis = np.zeros(shape, np.uint8)
    # The output has no angle, so its flips are spare. X leaves |+> as it is, so they can pad that.
    if pattern.input == "quantum":
        in_basis[0] = 1
        tracker = Tracker(bits[0])
    else:
        tracker = Tracker(flips[-1])
        tracker.z = bits[0]
    angles = np.zeros(shape, np.int64)[:-1]
    for column, base in enumerate(np.array(pattern.angles, np.int64).T):
        angles[column] = plus_pi(adapted(base[:, None], tracker.x, n), flips[column], n)
        tracker.advance(flips[column], column + 1)
        tracker.z = tracker.z ^ bits[column + 1]
    pads = tracker.x ^ np.array(pattern.frame[0], np.uint8)[:, None]
    return CircuitSettings(in_basis, bits, angles), pads


def _readout_tests(
    shape: tuple[int, ...], secrets: Secrets
) -> tuple[CircuitSettings, Array, Array]:
    """Draw tests for a pattern of one column, which has only its readout to test.

    Return the settings, the bits to check, and the parity that those must have.
    """
    bits, checked = secrets.bits(shape), secrets.bits(shape)
    settings = CircuitSettings(np.ones(shape, np.uint8), bits, np.zeros(shape, np.int64)[:-1])
    return settings, checked, _parity(bits & checked)


def _stabiliser_tests(
    traps: Array, alphabet: int, secrets: Secrets
) -> tuple[CircuitSettings, Array, Array]:
    """Draw tests that each measure the product of their traps' graph stabilisers.

    `traps` is a mask of [column, row, test]; the other measured vertices are dummies. Return the
    settings, a mask of the bits to check, and the parity that those must have, as [test].
    """
    bits, flips = secrets.bits(traps.shape), secrets.bits(traps.shape)
    partners = np.array([across_rungs(each, column) for column, each in enumerate(traps)])
    odd = partners.copy()  # whether an odd number of a vertex's neighbours are traps
    odd[1:] ^= traps[:-1]
    odd[:-1] ^= traps[1:]
    dummies, in_y = 1 - traps, traps & odd
    dummies[-1] = 0
    angles = plus_pi(in_y.astype(np.int64) * (alphabet // 4), flips, alphabet)[:-1]
    # The feed-forward cancels an outcome's own share in the parity, unless it flips a dummy.
    checked = np.concatenate([(dummies & odd)[1:], odd[-1:]])
    # Each edge between traps gives a sign, and so does each pair of Ys.
    halves = (traps & partners).sum(axis=(0, 1)) + in_y.sum(axis=(0, 1))
    sign = _parity(traps[:-1] & traps[1:]) ^ (halves >> 1 & 1).astype(np.uint8)
    pads = _parity(traps & (bits ^ flips)) ^ _parity(dummies & odd & bits)
    return CircuitSettings(dummies, bits, angles), checked, sign ^ pads


def _traps(shape: tuple[int, int, int], layout: str, secrets: Secrets) -> Array:
    """Draw a random mask of traps, [column, row, test]. The output column has none."""
    traps = secrets.bits(shape)
    traps[-1] = 0
    if layout == "reference":
        traps[np.indices(shape[:2]).sum(axis=0) % 2 == 1] = 0
    return traps


def _tests(
    public: Public, count: int, layout: str, secrets: Secrets
) -> tuple[CircuitSettings, Array, Array, int]:
    """Draw tests: their settings, the bits to check, their parities, and the number of traps."""
    traps = _traps((public.columns, public.rows, count), layout, secrets)
    if public.columns == 1:
        return *_readout_tests(traps.shape, secrets), int(traps.sum())
    return *_stabiliser_tests(traps, public.alphabet, secrets), int(traps.sum())


def sample_tests(public: Public, count: int) -> tuple[CircuitSettings, Array]:
    """The settings and checked bits of typical tests, for predictions. They are not secret."""
    return _tests(public, count, COLOURING, Secrets(0, 0))[:2]


def settings_for(plan: RunPlan, batch: RoundBatch) -> tuple[CircuitSettings, Answers]:
    """Draw the circuit settings of a batch of rounds, and the answers that the client keeps."""
    _, is_test, secrets = batch
    computing, pads = _computations(plan.pattern, int((~is_test).sum()), secrets)
    tests = int(is_test.sum())
    testing, checked, parities, traps = _tests(plan.public, tests, plan.rules.layout, secrets)
    merged = []
    for of_shots, of_tests in zip(computing, testing):
        both = np.empty((*of_shots.shape[:2], len(is_test)), of_shots.dtype)
        both[:, :, ~is_test], both[:, :, is_test] = of_shots, of_tests
        merged.append(both)
    return CircuitSettings(*merged), Answers(is_test, checked, parities, pads, traps)
