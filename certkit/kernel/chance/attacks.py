"""The most that a server can achieve against test rounds.

It picks m of the rounds to attack, and cannot tell the d computation rounds from the t tests. An
attacked test fails with a chance of `detection` at least, which is 1/2 for two-colour tests. An
attacked computation round may be wrong, and any other is wrong with chance p at most. So with w
failed tests tolerated, it succeeds with at most

    F(m) = sum over h of  C(d, h) C(t, m - h) / C(d + t, m)
                          * P[Binomial(m - h, detection) <= w]
                          * P[h + Binomial(d - h, p) > most_wrong].

The entry points are `wrong_majority`, `best_attack` and `honest_abort`.
"""

from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple

from . import outward
from .outward import ONE, Number, Table

LEAST = Fraction(1, 10**300)  # a smaller chance is reported as this
TWO_COLOURS = Fraction(1, 2)  # their detection
_KEPT_BITS = 40  # of a bound. Fewer make near-equal ranges tie sooner, and loosen the result.


class Rounds(NamedTuple):
    """The sizes of a verified run: its computation rounds, tests, and tolerated test failures.

    `detection` is the least chance that an attacked test fails.
    """

    shots: int
    tests: int
    tolerated: int
    detection: Fraction = TWO_COLOURS


class Attack(NamedTuple):
    """A bound on a server's chance of success, and how many rounds its best attack takes."""

    chance: Fraction  # at least the greatest F(m), and within 1e-9 of it unless that is below LEAST
    rounds: int  # an m that comes as near


def best_attack(rounds: Rounds, error: Fraction, most_wrong: int) -> Attack:
    """Bound the chance that the tests pass while more than `most_wrong` shots are wrong.

    `error` is the chance that an unattacked shot is wrong. This maximises the module's F(m) by
    branch and bound over m. An attack on k more rounds passes the tests no more often, and hits at
    most k more computation rounds, so one sum bounds F on a whole range.
    """
    d, t, w, detection = rounds
    passing = outward.at_most(w, detection, t)
    tests = Table(list(map(outward.times, outward.binomials(t), passing))[::-1])  # by t - (m - h)
    spoilt = outward.at_most(d - most_wrong - 1, 1 - error, d)[::-1]  # by h
    wrong, ways = Table(spoilt + spoilt[-1:] * d), Table(list(outward.binomials(d)))
    shares = list(outward.binomials(d + t, inverted=True))
    least = outward.scaled(ONE, LEAST.numerator, 2 * LEAST.denominator)

    def bound(first: int, last: int) -> Number:
        """Return an upper bound on F(m) for every m from `first` to `last`."""
        low = max(0, first - t)
        high = min(d, first)
        more = min(d, last - first)
        columns = (ways, low), (wrong, low + more), (tests, t - first + low)
        total = outward.times(outward.dot(columns, high - low + 1), shares[first])
        return outward.coarse(max(least, min(ONE, total)), _KEPT_BITS)

    # The highest bound first. Of equal ones the narrowest, so that a plateau is not explored.
    ranges = [(-ONE[0], -ONE[1], d + t, 0)]
    while True:
        exponent, mantissa, width, first = heappop(ranges)
        if not width:
            return Attack(max(LEAST, outward.fraction((-exponent, -mantissa))), first)
        for low, high in ((first, first + width // 2), (first + width // 2 + 1, first + width)):
            exponent, mantissa = bound(low, high)
            heappush(ranges, (-exponent, -mantissa, high - low, low))


def wrong_majority(rounds: Rounds, error: Fraction) -> Attack:
    """Bound the chance that the tests pass while more than half of the shots are wrong."""
    return best_attack(rounds, error, rounds.shots // 2)


def threshold(error: Fraction, detection: Fraction = TWO_COLOURS) -> Fraction:
    """Return the share of failed tests at which a server can make half of the answers wrong."""
    return detection * (1 - 2 * error) / (2 - 2 * error)


def honest_abort(rounds: Rounds, error: Fraction, test_failure: Fraction) -> Fraction:
    """Bound the chance that a run on an honest but noisy server is aborted.

    That happens if too many tests fail, or the right answer has no majority. Noise that fails a
    share q of the tests disturbs at most q / detection of the rounds.
    """
    d, t, w, detection = rounds
    if test_failure >= detection:
        return Fraction(1)
    failing = outward.at_most(t - w - 1, 1 - test_failure, t)[t]
    undecided = outward.at_most(d // 2, (1 - error) * (1 - test_failure / detection), d)[d]
    total = outward.fraction(min(ONE, outward.plus(failing, undecided)))
    return total and max(LEAST, total)
