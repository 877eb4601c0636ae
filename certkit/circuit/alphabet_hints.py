"""Word the error for an angle outside the alphabet, and suggest the options that would admit it.

The entry point is `outside_alphabet`. An alphabet of n holds the multiples of 2 pi / n.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from certkit.kernel.quantum.angles import nearest, own_alphabet, step_name
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.operations import TURN

# An angle within this fraction of a step from the alphabet is reported as a near miss. A larger
# value catches more angles typed to a few digits, but also some that were meant as they are.
_NEAR = 0.0125


class Call(NamedTuple):
    """A gate call as the user wrote it, kept so that a message can point to it."""

    place: str
    name: str
    parameters: Sequence[object] = ()


def _multiple(k: int, alphabet: int) -> str:
    """Write k steps of the alphabet as a fraction of pi, such as "3pi/4"."""
    part = Fraction(2 * k, alphabet)
    factor = {0: "0", 1: "pi", -1: "-pi"}.get(part.numerator, f"{part.numerator}pi")
    return factor + (f"/{part.denominator}" if part.denominator > 1 else "")


def _by_alphabet(circuit: Circuit) -> str:
    """Suggest the `--alphabet` that would admit all of the circuit's angles."""
    needed = [own_alphabet(angle) or 0 for angle in circuit.inexact_angles()]
    if all(needed):
        return f"`--alphabet {max(needed)}` makes the circuit exact"
    return "`--alphabet auto --epsilon E` rounds each angle, at one vertex, within a total error E"


def _by_epsilon(angle: str, circuit: Circuit, alphabet: int) -> str:
    """Suggest `--epsilon`, with a value if every stray angle nearly lies on the alphabet."""
    uses = circuit.inexact_angles(alphabet)
    farthest = max(nearest(each, alphabet)[1] for each in uses)
    if farthest < _NEAR * math.tau / alphabet:
        needed = uses.total() * farthest / 2 + circuit.rounding(alphabet).error
        if (exponent := max(-12, math.ceil(math.log10(needed * 1.01)))) < 0:
            k = nearest(angle, alphabet)[0]
            return f"`--epsilon 1e{exponent}` accepts it as {_multiple(k, alphabet)}"
    return "`--epsilon E` approximates it on this alphabet, which can take dozens of columns"


def outside_alphabet(call: Call, angle: str, circuit: Circuit, alphabet: int) -> str:
    """Return the message that refuses `call` because it needs `angle`.

    The suggestions in it take all of the circuit's angles into account.
    """
    shown = [f"{p:.12g}" for p in call.parameters if isinstance(p, float)]
    gate = f"{call.name}({', '.join(shown)})" if shown else call.name
    needs = f"it needs the angle {float(angle):.12g}"
    if alphabet == TURN:
        return (
            f"{call.place}: the gate {gate} is exact on no alphabet: {needs}; "
            "add `--epsilon E` to round such angles within a total error E"
        )
    k, distance = nearest(angle, alphabet)
    where = f"is no multiple of {step_name(alphabet)}"
    if distance < _NEAR * math.tau / alphabet:
        where = f"is {float(distance):.2g} from {_multiple(k, alphabet)}"
        where += ", and is not rounded in silence"
    allowed = "Clifford+T" if alphabet == 8 else f"the alphabet of {alphabet}"
    return (
        f"{call.place}: the gate {gate} is outside {allowed}: {needs}, which {where}; "
        f"{_by_epsilon(angle, circuit, alphabet)}; or {_by_alphabet(circuit)}"
    )
