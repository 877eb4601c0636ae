"""Bound what a server can do unnoticed: `attack_chance` and `most_disturbed`.

They use the kernel's exact sum, or a Chernoff bound where there are too many rounds for that.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from fractions import Fraction
from functools import lru_cache

from certkit.kernel import limits
from certkit.kernel.chance.attacks import LEAST, Rounds, best_attack
from certkit.kernel.kinds.soundness import figure


def divergence(seen: float, true: float) -> float:
    """The Kullback-Leibler divergence between two coins, in nats.

    A share as extreme as `seen` in n tosses has a chance of at most exp(-n divergence).
    """
    pairs = (seen, true), (1 - seen, 1 - true)
    return sum(a * math.log(a / b) if b > 0 else math.inf for a, b in pairs if a > 0)


def chernoff(rounds: Rounds, error: float, most_wrong: int) -> float:
    """Bound the chance that the tests pass while more than `most_wrong` shots are wrong.

    `error` is the chance that an untouched shot is wrong. An attack on fewer rounds than some share
    rarely spoils enough, and one on more rarely passes. Bisection finds the share at which the two
    Chernoff bounds meet. Drawing without replacement obeys the same bounds (Hoeffding, 1963).
    """
    d, t, w, detection = rounds

    def exponents(attacked: int) -> tuple[float, float]:
        share = attacked / (d + t)
        wrong, needed = share + (1 - share) * error, (most_wrong + 1) / d
        failing = share * detection
        passing = t * divergence(w / t, failing) if w / t < failing else 0
        return passing, d * divergence(needed, wrong) if wrong < needed else 0

    split = bisect_left(range(d + t), True, key=lambda m: exponents(m)[0] >= exponents(m)[1])
    return max(float(LEAST), math.exp(-min(exponents(split)) * (1 - 1e-6)))


@lru_cache(256)
def attack_chance(rounds: Rounds, error: Fraction, most_wrong: int) -> float:
    """An upper bound on the chance that the tests pass with over `most_wrong` wrong shots."""
    if most_wrong >= rounds.shots:
        return 0
    if rounds.shots + rounds.tests > limits.ROUNDS:
        return chernoff(rounds, float(error), most_wrong)
    return float(figure(best_attack(rounds, error, most_wrong).chance))


def most_disturbed(seen: Rounds, risk: float) -> int:
    """The most shots that an attack can have touched, except with probability `risk`.

    The risk is shared over all numbers of failed tests, so the number that was seen may be used:
    it stands in the place of the tolerated ones.
    """
    shots, tests, failed, _ = seen
    share = risk / ((failed + 1) * (failed + 2))

    def safe(most: int) -> bool:
        return attack_chance(seen, Fraction(0), most) <= share

    def surely_safe(most: int) -> bool:
        return chernoff(seen, 0, most) <= share

    enough = bisect_left(range(shots), True, key=surely_safe)
    # With many rounds the exact sum takes seconds, and gains little.
    return enough if shots + tests > 20_000 else bisect_left(range(enough), True, key=safe)
