"""The soundness error of given rounds, or the fewest rounds for a target."""

from fractions import Fraction
from functools import lru_cache

from certkit.kernel import limits
from certkit.kernel.chance.attacks import (
    TWO_COLOURS,
    Rounds,
    honest_abort,
    threshold,
    wrong_majority,
)
from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.kinds.soundness import figure
from certkit.kernel.store.certificate import Certificate

from . import certify


def spelled(chance: Fraction) -> str:
    """As a decimal where that is short and exact."""
    short = chance.denominator < 10**20 and Fraction(figure(chance)) != chance
    return str(chance) if short else figure(chance)


def prove_rounds(rounds: Rounds, error: Fraction, test_failure: Fraction) -> Certificate:
    if min(rounds.shots, rounds.tests) < 1 or not 0 <= rounds.tolerated <= rounds.tests:
        raise InputError(
            "--shots and --tests must be at least 1, and --tolerated from 0 to --tests"
        )
    if rounds.shots + rounds.tests > limits.ROUNDS:
        raise Unresolved(f"that is past the limit of {limits.ROUNDS:,} rounds in all; try fewer")
    chances = {"error": spelled(error), "test_failure": spelled(test_failure)}
    error, test_failure = map(Fraction, chances.values())
    given = rounds._asdict() | {"detection": str(rounds.detection)}
    if rounds.detection == TWO_COLOURS:
        del given["detection"]
    return certify(
        "soundness",
        **given,
        **chances,
        soundness_error=figure(wrong_majority(rounds, error).chance),
        honest_abort=figure(honest_abort(rounds, error, test_failure)),
    )


@lru_cache(32)  # planning takes about a second, and a script may make many runs of one plan
def prove_fewest(
    soundness: Fraction,
    error: Fraction,
    test_failure: Fraction,
    abort: Fraction,
    detection: Fraction,
) -> Certificate:
    from .planner import RoundPlanner

    if test_failure >= threshold(error, detection):
        raise Unresolved(
            f"no number of rounds is enough: at this --error, fewer than "
            f"{float(threshold(error, detection)):.4g} of the tests may fail; try a lower "
            "--error or --test-failure"
        )
    planner = RoundPlanner(
        float(soundness), float(error), float(test_failure), float(abort), detection
    )
    rounds = planner.fewest()
    while rounds is not None:
        found = prove_rounds(rounds, error, test_failure)
        figures = Fraction(found["soundness_error"]), Fraction(found["honest_abort"])
        if figures[0] <= soundness and figures[1] <= abort:
            return found
        total = rounds.shots + rounds.tests
        rounds = planner.fewest(total + 1 + total // 100) if total < 0.99 * limits.ROUNDS else None
    raise Unresolved(
        f"no plan was found within the limit of {limits.ROUNDS:,} rounds; try a higher "
        "--soundness, or a lower --error or --test-failure"
    )
