"""Choose p, the chance that an undisturbed shot is wrong. The entry point is `planned_error`.

p is the circuit's own error plus epsilon.

A pattern within epsilon of its circuit, in operator norm, moves no probability by more than that.
"""

from __future__ import annotations

import logging
from fractions import Fraction
from typing import NamedTuple

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.angles import rounded_up
from certkit.protocol.admission import Admitted
from certkit.protocol.rules import NEGLIGIBLE
from certkit.protocol.statistics.figures import above
from certkit.work import caveat

DEFAULT_ERROR = Fraction(1, 3)
ERROR_HINT = "the number of rounds hints at your circuit. To hide that, give --error yourself."
EPSILON_HINT = (
    "the number of rounds hints at the pattern's epsilon, which is added to the circuit's own "
    "error. To hide that, pad the pattern"
)

_log = logging.getLogger("certkit")


class ShotError(NamedTuple):
    """The assumed chance of a wrong shot, with a note if it reveals the circuit's own error."""

    chance: Fraction
    hint: str = ""


def epsilon_of(program: Admitted) -> Fraction:
    """A bound on the distance from a pattern to its circuit: approximation plus rounding."""
    source = program.source
    rounding = source.circuit.rounding(source.alphabet).error
    return Fraction(source.epsilon or 0) + (Fraction(rounded_up(rounding)) if rounding else 0)


def with_epsilon(error: Fraction, epsilon: Fraction) -> Fraction:
    """Add epsilon to an error, rounding up. As in a claim, up to 1e-9 counts as exact."""
    if epsilon <= NEGLIGIBLE:
        return error
    return Fraction(rounded_up(error + epsilon, 12))


def _require_majority(ideal: float | None, epsilon: Fraction) -> None:
    """Refuse a circuit whose error, with epsilon, leaves no answer a majority."""
    advice = "so no majority can be vouched for; `--verify --confidence C` bounds its histogram"
    if ideal is not None and ideal > 0.4999:
        raise InputError(
            f"no answer of this circuit has a chance above 1/2 (the best has {1 - ideal:.4g}), "
            + advice
        )
    if (ideal or 0) + epsilon > 0.4999:
        raise InputError(
            f"with the pattern's epsilon of {float(epsilon):.4g}, an error of {ideal or 0:.4g} "
            f"reaches 1/2, {advice}, or lower --epsilon"
        )


def planned_error(
    *, ideal: float | None, stated: Fraction | None, epsilon: Fraction, is_public: bool
) -> ShotError:
    """Choose the chance of a wrong shot to plan for. Refuse a circuit known to exceed it.

    Args:
        ideal: The circuit's own error, if it could be computed.
        stated: The error that the user gave.
        epsilon: From the pattern to the circuit.
        is_public: Whether p may depend on nothing but `stated`. Then epsilon must fit inside it.
    """
    _require_majority(ideal, epsilon)
    if stated is None and ideal is not None and not is_public:
        own = Fraction(rounded_up(Fraction(repr(ideal)), 4)) if ideal else Fraction(0)
        _require_majority(float(own), epsilon)
        caveat(ERROR_HINT)
        return ShotError(with_epsilon(own, epsilon), ERROR_HINT)
    own = DEFAULT_ERROR if stated is None else stated
    needed = (ideal or 0) + epsilon
    if is_public and needed > own + NEGLIGIBLE:
        raise InputError(
            f"the circuit's own error and the pattern's epsilon come to {float(needed):.4g}, above "
            f"--error {float(own):.4g}; give all the patterns of this shape one higher --error"
        )
    if ideal is not None and ideal > own + NEGLIGIBLE:
        raise InputError(f"the circuit's own error is {ideal:.4g}, above --error {float(own):.4g}")
    is_known_to_fit = ideal is not None and needed <= own + NEGLIGIBLE
    if is_public or is_known_to_fit or epsilon <= NEGLIGIBLE:
        return ShotError(own)
    _require_majority(float(own), epsilon)
    advice = "" if ideal is None else f", or give an --error of {above(needed)} or more"
    _log.warning(EPSILON_HINT + advice)
    return ShotError(with_epsilon(own, epsilon))
