"""`FailureModel` predicts how often an honest server with some `Noise` fails a test round."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import astuple, dataclass

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.geometry import rungs

Vertex = tuple[int, int]  # (column, row)


@dataclass(frozen=True)
class Noise:
    """A device's noise, as the chance of an error at each kind of operation.

    Args:
        preparation: X, Y or Z on each prepared qubit.
        cz: Any of the 15 Paulis after each CZ.
        readout: A flip of each measured bit.

    >>> certkit.plan_noise("2x5", certkit.Noise()).test_failure
    0.0
    """

    preparation: float = 0
    cz: float = 0
    readout: float = 0

    def __post_init__(self) -> None:
        if not all(0 <= chance <= 0.5 for chance in astuple(self)):
            raise InputError("each noise level must be from 0 to 0.5")

    def times(self, factor: float) -> Noise:
        """This noise with every chance scaled by `factor`, up to 0.5."""
        return Noise(*(min(0.5, factor * chance) for chance in astuple(self)))


def _edges(rows: int, column: int, last: int) -> list[tuple[Vertex, Vertex]]:
    """A column's CZ edges in the order in which they are made: its rungs, then its links onward."""
    made = [((column, row), (column, row + 1)) for row in rungs(rows, column)]
    if column < last:
        made += [((column, row), (column + 1, row)) for row in range(rows)]
    return made


def _exposure(
    rows: int, column: int, last: int, colour: int, *, drop_output: bool
) -> Counter[tuple[str, float]]:
    """Count a column's places of error, by kind and by the share of errors that flip a check."""

    def is_trap(vertex: Vertex) -> bool:
        return sum(vertex) % 2 == colour

    def is_checked(vertex: Vertex) -> bool:
        return is_trap(vertex) == (drop_output or vertex[0] < last)

    own = _edges(rows, column, last)
    edges = own + (_edges(rows, column + 1, last) if column < last else [])
    # A flipped dummy shows in each checked trap that it meets afterwards.
    latest = {a: i for i, edge in enumerate(edges) for a, b in (edge, edge[::-1]) if is_checked(b)}

    def shows(vertex: Vertex, after: int) -> bool:
        return is_checked(vertex) or (not is_trap(vertex) and latest.get(vertex, -1) > after)

    places = Counter[tuple[str, float]]()
    for vertex in ((column, row) for row in range(rows)):
        after_a_trap = column > 0 and not is_trap(vertex)
        places["preparation", 2 / 3] += after_a_trap or shows(vertex, -1)
        places["readout", 1] += is_checked(vertex)
    for index, edge in enumerate(own):
        places["cz", 16 / 15 * (1 - 0.5 ** sum(shows(vertex, index) for vertex in edge))] += 1
    return places


class FailureModel:
    """Predicts the share of test rounds that noise fails, on a pattern of a given size.

    For each of the two colourings it counts the places where an error flips a check, and takes them
    as independent. Errors that cancel each other are not counted, so the rate is an upper bound. It
    is exact to first order.

    With `drop_output` the server builds one column fewer, and its last column's traps are checked.
    """

    def __init__(self, rows: int, columns: int, *, drop_output: bool = False) -> None:
        columns -= drop_output
        # Away from both ends, columns repeat with the period of the rungs.
        alike = {column: len(range(column, columns - 3, 8)) for column in range(1, 9)}
        alike = {column: times for column, times in alike.items() if times}
        alike |= dict.fromkeys([0, *range(max(0, columns - 3), columns)], 1)
        self._places = [Counter[tuple[str, float]](), Counter[tuple[str, float]]()]
        for colour, places in enumerate(self._places):
            for column, times in alike.items():
                exposure = _exposure(rows, column, columns - 1, colour, drop_output=drop_output)
                for place, count in exposure.items():
                    places[place] += times * count

    def failure_rate(self, noise: Noise) -> float:
        """The chance that a test round fails, averaged over the two colourings."""
        logs = (
            sum(
                n * math.log1p(-share * getattr(noise, kind)) for (kind, share), n in places.items()
            )
            for places in self._places
        )
        return sum(-math.expm1(each) for each in logs) / 2

    def highest(self, noise: Noise, rate: float) -> Noise:
        """The noise, in the same proportions, at which this share of the tests fails."""
        shape = noise if any(astuple(noise)) else Noise(0.5, 0.5, 0.5)
        low, high = 0.0, 0.5 / max(astuple(shape))
        for _ in range(80):
            middle = (low + high) / 2
            below = self.failure_rate(shape.times(middle)) < rate
            low, high = (middle, high) if below else (low, middle)
        return shape.times(low)
