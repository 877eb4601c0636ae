"""Search for the fewest rounds that reach a soundness error: `RoundPlanner.fewest`.

It evaluates the kernel's sum in floating point. Nothing here is trusted, since the kernel checks
the plan.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr, bdtrc, gammaln

from certkit.kernel import limits
from certkit.kernel.chance.attacks import Rounds

# Up to this many rounds, many numbers of tests are tried: a slower search, for fewer rounds.
_EVERY_SPLIT = 700
_GRID = 9  # points in each pass of `_zoomed`; more take fewer passes, but each costs more

_log = logging.getLogger("certkit")


def _zoomed(
    score: Callable[[NDArray[Any]], NDArray[Any]], first: int, last: int, finest: int = 1
) -> int:
    """Find where a score with one broad peak is highest, on ever finer grids from `first` to
    `last`.
    """
    while True:
        grid = np.unique(np.linspace(first, last, _GRID).round().astype(int))
        best = int(np.argmax(score(grid)))
        if last - first < _GRID * finest:
            return int(grid[best])
        first, last = grid[max(0, best - 1)], grid[min(len(grid) - 1, best + 1)]


class RoundPlanner:
    """A search for the fewest shots and tests that keep a wrong majority unlikely.

    `soundness` is the chance to stay below, and `error` the computation's own. An honest server
    fails the share `test_failure` of the tests, and may be aborted with the chance `abort`. An
    attacked test fails with the chance `detection`.
    """

    def __init__(
        self, soundness: float, error: float, test_failure: float, abort: float, detection: Fraction
    ) -> None:
        self._detection = detection
        self._target, self._error = np.log(soundness), error
        self._failure, self._abort = test_failure, abort
        self._factorials = gammaln(np.arange(1, limits.ROUNDS + 2))
        self._best_split = cache(self._split)

    def _choose(self, size: int, chosen: NDArray[Any]) -> NDArray[Any]:
        """Compute the logarithms of the binomial coefficients C(size, chosen)."""
        logs = self._factorials
        return np.asarray(logs[size] - logs[chosen] - logs[size - chosen])

    def _rounds(self, total: int, tests: int) -> Rounds | None:
        """Split `total` rounds, tolerating the fewest failures that let an honest server pass often
        enough.
        """
        shots = total - tests
        right = (1 - self._error) * (1 - self._failure / self._detection)
        allowed = self._abort * (1 - 1e-6) - bdtr(shots // 2, shots, right)
        mean, low, high = tests * self._failure, -1, tests
        high = min(high, int(mean + 40 * mean**0.5 + 200))
        while high - low > 1:
            middle = (low + high) // 2
            fits = bdtrc(middle, tests, self._failure) <= allowed
            low, high = (low, middle) if fits else (middle, high)
        return Rounds(shots, tests, high, self._detection) if allowed > 0 else None

    def _log_error(self, rounds: Rounds | None) -> float:
        """Estimate the logarithm of the best attack's chance. For None it is 1, above any."""
        if rounds is None:
            return 1
        d, t, w, detection = rounds
        hit, tested = np.arange(d + 1), np.arange(t + 1)
        wrong = bdtrc(np.maximum(d // 2 - hit, -1), d - hit, self._error)
        with np.errstate(divide="ignore"):
            shots = self._choose(d, hit) + np.log(wrong)
            passing = bdtr(np.minimum(w, tested), tested, float(detection))
            tests = self._choose(t, tested) + np.log(passing)
        # Far below the target everything may underflow; keep a slope towards the peak.
        shots = np.maximum(shots, self._choose(d, hit) - 800 - (d - hit) / d)
        tests = np.maximum(tests, self._choose(t, tested) - 800 - tested / t)

        def chances(attacks: NDArray[Any]) -> NDArray[Any]:
            sums = []
            for m in attacks.tolist():
                low, high = max(0, m - t), min(d, m)
                terms = shots[low : high + 1] + tests[m - high : m - low + 1][::-1]
                top = terms.max()
                sums.append(top + np.log(np.exp(terms[terms > top - 40] - top).sum()))
            return np.asarray(sums - self._choose(d + t, attacks))

        return float(chances(np.array([0, _zoomed(chances, 0, d + t)])).max())

    def _split(self, total: int) -> tuple[float, Rounds | None]:
        """Find the best share of tests among `total` rounds, and the logarithm of its error.

        Failures are whole numbers, which makes the error jagged, so the neighbours of the peak are
        tried too.
        """
        _log.info("planning with %d rounds", total)

        @cache
        def error_with(tests: int) -> float:
            rounds = self._rounds(total, tests)
            return self._log_error(rounds) + (tests / total if rounds is None else 0)

        def scores(grid: NDArray[Any]) -> NDArray[Any]:
            return -np.array([error_with(tests) for tests in grid.tolist()])

        centre = _zoomed(scores, 1, total - 1, finest=1 + total // 400)
        # A wider reach can save a few rounds, but each try costs more as the total grows.
        if total <= _EVERY_SPLIT:
            reach = 8 + total // 8
        elif total < 10_000:
            reach = 30
        else:
            reach = 0
        nearby = range(max(1, centre - reach), min(total, centre + reach + 1))
        tests = min(nearby, key=error_with)
        return error_with(tests), self._rounds(total, tests)

    def _serves(self, total: int) -> bool:
        """Whether this many rounds can reach the target."""
        return bool(self._best_split(total)[0] <= self._target - 1e-7)

    def fewest(self, at_least: int = 2) -> Rounds | None:
        """Find the fewest rounds that reach the target, by bisection, or None if the kernel's limit
        is too low.
        """
        low, high = at_least - 1, max(at_least, 32)
        while not self._serves(high):
            if high == limits.ROUNDS:
                return None
            low, high = high, min(limits.ROUNDS, 3 * high)
        while high - low > 1 + high // 5000:
            middle = (low + high) // 2
            low, high = (low, middle) if self._serves(middle) else (middle, high)
        nearby = range(max(at_least, high - 3 * (high <= _EVERY_SPLIT)), high + 1)
        return self._best_split(next(filter(self._serves, nearby)))[1]
