"""Find the wires that a circuit has put back as they began, so that a reset of one needs no row.

In each term of the state, a wire's value is a Boolean function of the inputs and of one unknown for
each Hadamard. X, CNOT and Toffoli change the function, and phases do not.

The entry point is `WireValues.is_restored`. It may miss a restored wire, which costs a row.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import count
from operator import and_

from certkit.kernel.quantum.circuit import Gate

from ..expressions.conditions import FALSE, TRUE, Formula

# A function with more terms or more wires is replaced by a new unknown. Larger limits find more
# restored wires, each of which saves a row, but make every gate slower to follow.
_MOST_TERMS = 16
_MOST_FACTORS = 64


class WireValues:
    """Tracks each wire's value as a Boolean function, along a gate list that keeps growing.

    A formula's variable w is the input of wire w, and the negative ones are the unknowns.
    """

    def __init__(self) -> None:
        self._values: dict[int, Formula] = {}
        self._unknowns, self._followed = count(-1, -1), 0

    def _value(self, wire: int) -> Formula:
        return self._values.get(wire) or Formula.wire(wire)

    def _follow(self, gate: Gate) -> None:
        """Update the wires' values for one more gate."""
        *controls, target = gate.qubits
        if gate.name == "swap":
            first, second = map(self._value, gate.qubits)
            self._values[controls[0]], self._values[target] = second, first
        elif gate.name == "h":
            self._values[target] = Formula.wire(next(self._unknowns))
        elif gate.name in ("x", "y", "cx", "ccx"):
            value = self._value(target) ^ reduce(and_, map(self._value, controls), TRUE)
            small = len(value.terms) <= _MOST_TERMS and len(value.wires) <= _MOST_FACTORS
            self._values[target] = value if small else Formula.wire(next(self._unknowns))

    def is_restored(self, wire: int, gates: Sequence[Gate]) -> bool:
        """Tell whether, after these gates, the wire is certainly 0 if it began as 0.

        `gates` must extend the list of the previous call, since only the new ones are followed.
        """
        for gate in gates[self._followed :]:
            self._follow(gate)
        self._followed = len(gates)
        return self._value(wire) in (FALSE, Formula.wire(wire))
