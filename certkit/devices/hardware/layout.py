"""Choose the line of a device's qubits that a round runs on: `best_line` and `checked_line`."""

from __future__ import annotations

import heapq
from collections import Counter
from itertools import pairwise
from operator import index
from typing import Any

from certkit.kernel.errors import InputError

from .calibration import Calibration, QubitErrors

Line = tuple[int, ...]  # the device's qubit for each of the circuit's

_BEAM = 3000  # the partial lines that the search keeps

# Roughly the share of each kind of error that flips a random test's parity
_READOUT_SHARE, _GATE_SHARE, _COUPLER_SHARE = 0.5, 0.75, 0.6


class _Usage:
    """How often a round does each thing at each place of its line."""

    def __init__(self, circuit: Any) -> None:
        self._uses = Counter[tuple[str, int]]()
        for item in circuit.data:
            places = [circuit.find_bit(qubit).index for qubit in item.qubits]
            if places:
                self._uses["coupler" if len(places) == 2 else item.name, max(places)] += 1
        self._resets: int = circuit.count_ops().get("reset", 0)

    def qubit_cost(self, place: int, errors: QubitErrors) -> float:
        """About how many tests in one this qubit would fail at this place."""
        middle = self._uses["reset", place]
        last = self._uses["measure", place] - middle
        readout = middle * (errors.mid_readout + errors.reset) + last * errors.readout
        # A qubit waits while any other is measured. A test has I, X, Y or Z on it about as often.
        waiting = (self._resets - middle) * errors.mid_seconds
        decay = waiting * (errors.relaxation + 2 * errors.dephasing) / 8
        return (
            _READOUT_SHARE * readout + _GATE_SHARE * self._uses["sx", place] * errors.gate + decay
        )

    def coupler_cost(self, place: int, error: float) -> float:
        """The same, for the coupler between this place and the one before it."""
        return _COUPLER_SHARE * self._uses["coupler", place] * error


def best_line(calibration: Calibration, circuit: Any) -> Line | None:
    """The line of working couplers on which the fewest tests should fail, by a beam search.

    It is None if there is nothing to choose by, or if no line is found.
    """
    if calibration.is_complete:
        return None
    usage = _Usage(circuit)
    beam: list[tuple[float, Line]] = [
        (usage.qubit_cost(0, errors), (qubit,)) for qubit, errors in enumerate(calibration.qubits)
    ]
    for place in range(1, circuit.num_qubits):
        costs = [usage.qubit_cost(place, errors) for errors in calibration.qubits]
        longer = (
            (cost + costs[qubit] + usage.coupler_cost(place, error), (*line, qubit))
            for cost, line in beam
            for qubit, error in calibration.couplers[line[-1]].items()
            if qubit not in line
        )
        beam = heapq.nsmallest(_BEAM, longer)
    return min(beam)[1] if beam else None


def checked_line(calibration: Calibration, given: Any, length: int) -> Line:
    """A user's `initial_layout`, once it is known to be a line of working couplers."""
    name, count = calibration.name, len(calibration.qubits)
    try:
        line = () if isinstance(given, dict | set | bytes) else tuple(map(index, given))
    except (TypeError, KeyError):
        line = ()
    if len(line) != length or len(set(line)) != length:
        raise InputError(f"initial_layout must list {length} different qubits, in a line's order")
    for qubit in line:
        if not 0 <= qubit < count:
            raise InputError(f"initial_layout: {name} has qubits 0 to {count - 1}, and no {qubit}")
    for a, b in pairwise(line):
        if not calibration.joins(a, b):
            raise InputError(f"initial_layout: no working coupler joins {a} and {b} on {name}")
    return line


def line_for(calibration: Calibration, circuit: Any, initial_layout: Any) -> Line | None:
    """The user's line if one was given, and otherwise the best."""
    if initial_layout is None:
        return best_line(calibration, circuit)
    return checked_line(calibration, initial_layout, circuit.num_qubits)
