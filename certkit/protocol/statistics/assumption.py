"""Test the counts of a run against the error that was assumed for its circuit.

The soundness error rests on that assumption. Where certkit cannot compute the circuit's own error,
this test is a safeguard: it refuses counts that an honest run would give too rarely.

The entry point is `refutes_assumed_error`.
"""

from __future__ import annotations

from ..rules import Rules


def _noise_and_risk(rules: Rules, failed: int) -> tuple[float, float]:
    """The share of tests that an honest server may fail, and the chance left for a false alarm."""
    from scipy.special import bdtrc, betaincinv

    abort = float(rules.abort)
    if rules.test_failure is not None:
        noise = float(rules.test_failure)
        too_many_failures = float(bdtrc(rules.rounds.tolerated, rules.tests, noise))
        return noise, abort - too_many_failures
    # No noise was declared but the tolerance. The failures that were seen may show less than that.
    upper_bound = 1 - float(betaincinv(rules.tests - failed, failed + 1, abort / 2))
    return min(rules.tolerance, upper_bound), abort / 2


def refutes_assumed_error(rules: Rules, *, top_count: int, failed: int) -> bool:
    """Whether the commonest outcome is too rare for the assumed error, in an accepted run.

    If the assumption holds, each shot of an honest run is right with a chance of at least
    (1 - error)(1 - noise / detection), and the commonest outcome is no rarer than the right one.
    """
    from scipy.special import bdtr

    noise, risk = _noise_and_risk(rules, failed)
    undisturbed = max(0, 1 - noise / float(rules.threat.detection))
    right = float(1 - rules.error) * undisturbed
    return top_count < rules.shots and float(bdtr(top_count, rules.shots, right)) <= risk
