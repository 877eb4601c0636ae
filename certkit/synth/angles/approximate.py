"""Round the angles that lie off the alphabet, and give the rest Clifford+T words.

The entry point is `approximated`. The words come from pygridsynth, which implements Ross and
Selinger's algorithm.
"""

import math
import threading
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from certkit.circuit.reading_error import UNSTATED
from certkit.kernel import limits
from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.source import Source
from certkit.kernel.wording import counted
from certkit.libraries import missing_extra
from certkit.work import progress

SMALLEST_EPSILON = 1e-12

_one_at_a_time = threading.Lock()  # pygridsynth has one generator, and mpmath one precision


def require_epsilon(epsilon: float) -> Fraction:
    """Check the range of `--epsilon`, and return the error that is there to spend."""
    if not SMALLEST_EPSILON <= epsilon <= 1:
        raise InputError(f"--epsilon must be from {SMALLEST_EPSILON} to 1, not {epsilon}")
    return Fraction(repr(epsilon)) - UNSTATED


def _nearest_word(angle: str) -> str:
    """The power of T that is nearest to a rotation by this angle."""
    return "T" * (angles.nearest(angle)[0] % 8)


def _word(angle: str, allowed: Fraction) -> str:
    """A word whose error, by the kernel's own bound, is at most `allowed`."""
    if angles.error_bound(angle, _nearest_word(angle)) <= allowed:
        return _nearest_word(angle)
    try:
        import mpmath
        from pygridsynth.gridsynth import gridsynth_gates
    except ImportError:
        raise missing_extra("--epsilon on this alphabet", "approx") from None
    # gridsynth's own measure is looser than the distance up to phase, so start generously.
    for factor in (2.0, 1.0, 0.5, 0.1):
        with _one_at_a_time, mpmath.workdps(60):
            tolerance = mpmath.mpf(min(0.5, float(allowed) * factor))
            product: str = gridsynth_gates(mpmath.mpf(angle), tolerance, up_to_phase=True, seed=0)
        word = product.replace("W", "")[::-1]  # a matrix product reads right to left
        if angles.error_bound(angle, word) <= allowed:
            return word
    raise Unresolved(f"no Clifford+T word was found within {float(allowed):.3g} of rz({angle})")


def _to_round(uses: Mapping[str, int], alphabet: int, budget: Fraction) -> dict[str, Fraction]:
    """Choose the angles to round rather than give a word, and return them with their errors.

    Each one saves a word, and leaves less error for the other words, which take about three T gates
    for each bit of precision.
    """
    errors = {angle: angles.rounded(angle, alphabet)[1] for angle in uses}
    order = sorted(uses, key=errors.__getitem__)
    words = sum(uses.values())
    prices = []
    for angle in order:
        prices.append(words * (1 + 3 * max(1, math.log2(words / budget))))
        budget, words = budget - uses[angle] * errors[angle], words - uses[angle]
        if budget < 0 or (words and budget < SMALLEST_EPSILON**2):
            break
    else:
        prices.append(0)
    return {angle: errors[angle] for angle in order[: prices.index(min(prices))]}


def approximated(
    source: Source, epsilon: float, where: str, reserved: Fraction = Fraction(0)
) -> Source:
    """Return the source with each inexact angle rounded or given a word, within `epsilon` in all.

    Words share the error evenly, and what one leaves unused passes to the rest. `reserved` is kept
    back for variables, and `where` names the circuit in error messages.
    """
    uses = source.inexact_angles.copy()
    rounding = source.circuit.rounding(source.alphabet)
    left = require_epsilon(epsilon) - rounding.error - reserved - source.block_error()
    if left <= 0 and (uses or rounding.error > Fraction(angles.TOLERANCE)):
        step = angles.step_name(source.alphabet)
        causes = ["reading it"] if rounding.reading else []
        if rounding.angles or not causes:
            causes.append(f"rounding {counted(rounding.angles, 'angle')} to multiples of {step}")
        raise InputError(
            f"{where}: {' and '.join(causes)} may alone add up to "
            f"{angles.rounded_up(rounding.error or Fraction(epsilon))}; raise --epsilon"
        )
    if not uses:
        return source
    words: dict[str, str] = {}
    for angle, error in _to_round(uses, source.alphabet, left).items():
        if source.alphabet == 8:  # as a word, it needs nothing that format 1 lacks
            words[angle] = _nearest_word(angle)
            error = angles.error_bound(angle, words[angle])
        left -= uses.pop(angle) * error
    gates = len(source.stages[-1].gates)
    occurrences = uses.total()
    for done, (angle, count) in enumerate(uses.items()):
        progress("angles approximated", done, len(uses))
        words[angle] = _word(angle, left / occurrences)
        left -= count * angles.error_bound(angle, words[angle])
        occurrences -= count
        if (gates := gates + count * len(words[angle])) > limits.GATES:
            raise InputError(
                f"{where}: the approximation is past the limit of "
                f"{limits.GATES:,} gates; raise --epsilon"
            )
    in_order = {angle: words[angle] for angle in source.inexact_angles if angle in words}
    return replace(source, epsilon=repr(epsilon), words=in_order)
