"""The message for an angle outside Clifford+T."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from certkit.kernel.quantum.angles import nearest_quarter
from certkit.kernel.quantum.circuit import Circuit

_NEAR = 0.01  # radians


class Call(NamedTuple):
    """A gate as the user wrote it."""

    place: str
    name: str
    parameters: Sequence[object] = ()


def _multiple(k: int) -> str:
    part = Fraction(k, 4)
    factor = {0: "0", 1: "pi", -1: "-pi"}.get(part.numerator, f"{part.numerator}pi")
    return factor + f"/{part.denominator}" * (part.denominator > 1)


def outside_clifford_t(call: Call, angle: str, circuit: Circuit) -> str:
    shown = [f"{p:.12g}" for p in call.parameters if isinstance(p, float)]
    gate = f"{call.name}({', '.join(shown)})" if shown else call.name
    k, distance = nearest_quarter(angle)
    uses = circuit.inexact_angles()
    farthest = max(nearest_quarter(each)[1] for each in uses)
    where = f"is {float(distance):.2g} from {_multiple(k)}, and is not rounded in silence"
    cure = "`compile --epsilon E` approximates it within a total error E"
    if farthest < _NEAR:  # the error is shared evenly, so each angle needs the largest share
        needed = uses.total() * farthest / 2 + circuit.rounding().error
        if (exponent := math.ceil(math.log10(needed * 1.01))) < 0:
            cure = f"`--epsilon 1e{exponent}` accepts it as {_multiple(k)}"
    return (
        f"{call.place}: the gate {gate} is outside Clifford+T: it needs the angle "
        f"{float(angle):.12g}, which {where if distance < _NEAR else 'is no multiple of pi/4'}; "
        f"{cure}"
    )
