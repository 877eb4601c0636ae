"""`prove_soundness` certifies a run's soundness error. The rest reads chances from options."""

from __future__ import annotations

from fractions import Fraction

from certkit.kernel.chance.attacks import LEAST, TWO_COLOURS, Rounds
from certkit.kernel.errors import InputError
from certkit.libraries import naming_libraries
from certkit.protocol.rules import HONEST_ABORT
from certkit.prove.soundness import prove_fewest, prove_rounds

from .certificate import Certificate, public

Chance = float | str | Fraction

_PLACES = 10**18


def chance_of(option: str, given: Chance, below: Fraction = Fraction(1, 2)) -> Fraction:
    """Read an option's value as an exact probability, from 0 and less than `below`.

    A float stands for the simple fraction or the decimal that it was written as.
    """
    try:
        text = str(given).strip()
        if len(text.lower().partition("e")[2]) > 4:  # a vast exponent would take long
            raise ValueError
        chance = Fraction(text)
        if isinstance(given, float) and float(simple := chance.limit_denominator(1000)) == given:
            chance = simple
    except (ValueError, ZeroDivisionError):
        raise InputError(f"--{option} takes a decimal or a fraction, not {given!r}") from None
    if not 0 <= chance < below:
        raise InputError(f"--{option} must be at least 0 and below {float(below):g}")
    return chance


def rate_of(option: str, given: Chance) -> Fraction:
    """Read an error rate below 1/2, rounded up to as many places as a certificate holds."""
    chance = chance_of(option, given)
    short = (
        chance if chance.denominator <= _PLACES else Fraction(-(-chance * _PLACES // 1), _PLACES)
    )
    return chance_of(option, short)


def target_of(option: str, given: Chance) -> Fraction:
    """Read a probability to aim for, which must be at least 1e-250 and below 1."""
    if (chance := chance_of(option, given, Fraction(1))) < LEAST * 10**50:
        raise InputError(f"--{option} must be at least 1e-250")
    return chance


@naming_libraries()
def prove_soundness(
    *,
    shots: int | None = None,
    tests: int | None = None,
    tolerated: int | None = None,
    soundness: Chance | None = None,
    error: Chance = Fraction(1, 3),
    test_failure: Chance = 0,
    abort: Chance = float(HONEST_ABORT),
    detection: Chance = TWO_COLOURS,
) -> Certificate:
    """Bound the chance that a wrong majority is accepted.

    Args:
        shots, tests, tolerated: The computation rounds, the test rounds, and how many may fail.
        soundness: In their place, a target for which the fewest rounds are sought.
        error: The computation's own chance of a wrong answer.
        test_failure: The share of tests that an honest server fails.
        abort: The most that an honest server may be aborted.
        detection: The chance that an attacked test fails: 1/2 on a quantum link, and 1/4 for rounds
            that run as circuits.

    >>> certkit.prove_soundness(soundness=1e-6, error=0)["tests"]
    61
    """
    caught = chance_of("detection", detection, Fraction(1))
    if not 0 < caught <= TWO_COLOURS or caught.denominator > _PLACES:
        raise InputError("--detection must be above 0 and at most 0.5, with at most 18 places")
    own_error, failure_rate = rate_of("error", error), rate_of("test-failure", test_failure)
    if soundness is not None and (shots, tests, tolerated) == (None,) * 3:
        target, most_aborts = target_of("soundness", soundness), target_of("abort", abort)
        return public(prove_fewest(target, own_error, failure_rate, most_aborts, caught))
    if soundness is not None or shots is None or tests is None or tolerated is None:
        raise InputError("give either --soundness, or all of --shots, --tests and --tolerated")
    rounds = Rounds(shots=int(shots), tests=int(tests), tolerated=int(tolerated), detection=caught)
    return public(prove_rounds(rounds, own_error, failure_rate))
