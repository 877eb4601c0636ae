"""Replace angles that are no multiple of pi/4 by Clifford+T words, within a total error."""

import logging
from dataclasses import replace
from fractions import Fraction

from certkit.kernel import limits
from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.source import Source
from certkit.kernel.wording import counted

SMALLEST_EPSILON = 1e-12

_log = logging.getLogger("certkit")


def _word(angle: str, allowed: Fraction) -> str:
    """A word whose error, by the kernel's own bound, is at most `allowed`."""
    nearest = round(float(angle) / 0.7853981633974483) % 8
    if angles.error_bound(angle, "T" * nearest) <= allowed:
        return "T" * nearest
    try:
        import mpmath
        from pygridsynth.gridsynth import gridsynth_gates
    except ImportError:
        raise InputError("--epsilon needs certkit's `approx` extra (pygridsynth)") from None
    # gridsynth's own measure is looser than the distance up to phase, so start generously.
    for factor in (2.0, 1.0, 0.5, 0.1):
        with mpmath.workdps(60):
            tolerance = mpmath.mpf(min(0.5, float(allowed) * factor))
            product: str = gridsynth_gates(mpmath.mpf(angle), tolerance, up_to_phase=True, seed=0)
        word = product.replace("W", "")[::-1]  # a matrix product reads right to left
        if angles.error_bound(angle, word) <= allowed:
            return word
    raise Unresolved(f"no Clifford+T word was found within {float(allowed):.3g} of rz({angle})")


def approximated(source: Source, epsilon: float, where: str) -> Source:
    """Share the error evenly; what one angle leaves unused passes to the rest."""
    if not SMALLEST_EPSILON <= epsilon <= 1:
        raise InputError(f"--epsilon must be from {SMALLEST_EPSILON} to 1, not {epsilon}")
    uses, rounding = source.circuit.inexact_angles(), source.circuit.rounding()
    left, occurrences = Fraction(repr(epsilon)) - rounding.error, uses.total()
    if left <= 0 and (uses or rounding.error > Fraction(angles.TOLERANCE)):
        raise InputError(
            f"{where}: rounding {counted(rounding.angles, 'angle')} to multiples of pi/4 may alone "
            f"add up to {angles.rounded_up(rounding.error)}; raise --epsilon"
        )
    if not uses:
        return source
    words: dict[str, str] = {}
    gates = len(source.circuit.gates)
    for angle, count in uses.items():
        _log.info("approximating angle %d of %d", len(words) + 1, len(uses))
        words[angle] = _word(angle, left / occurrences)
        left -= count * angles.error_bound(angle, words[angle])
        occurrences -= count
        if (gates := gates + count * len(words[angle])) > limits.GATES:
            raise InputError(
                f"{where}: the approximation is past the limit of "
                f"{limits.GATES:,} gates; raise --epsilon"
            )
    return replace(source, epsilon=repr(epsilon), words=words)
