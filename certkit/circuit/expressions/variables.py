"""Handle the angles of a template's circuit that are variables, and get their values later.

The kernel's `Gate.angle` is text, so a `Variable` travels there as text, which only that class
writes and parses. `variables_of` finds a circuit's variables, which are numbered in the order of
their gates. `with_angles` and `at_zero` replace them by numbers.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from certkit.kernel.quantum.circuit import Circuit

_SEPARATOR = "@"  # no number has it


class Variable(NamedTuple):
    """An angle that a template gets later: `factor` times the value of one entry of its tape."""

    factor: float
    entry: int

    @staticmethod
    def parse(angle: str) -> Variable:
        """Read back the variable that `as_angle` wrote."""
        factor, _, entry = angle.partition(_SEPARATOR)
        return Variable(factor=float(factor), entry=int(entry))

    def as_angle(self) -> str:
        """Write the variable as text for `Gate.angle`, such as "0.5@3"."""
        return f"{self.factor!r}{_SEPARATOR}{self.entry}"


def is_variable(angle: str | None) -> bool:
    """Tell whether a gate's angle is a `Variable`, as opposed to a number or no angle."""
    return angle is not None and _SEPARATOR in angle


def scaled(angle: str, factor: float) -> str:
    """Multiply a gate's angle, which may be a number or a variable, by a factor."""
    if not is_variable(angle):
        return repr(factor * float(angle))
    variable = Variable.parse(angle)
    return variable._replace(factor=factor * variable.factor).as_angle()


def variables_of(circuit: Circuit) -> list[tuple[int, str]]:
    """List the index and the angle of each gate whose angle is a variable."""
    return [(i, str(gate.angle)) for i, gate in enumerate(circuit.gates) if is_variable(gate.angle)]


def with_angles(circuit: Circuit, angles: Iterable[tuple[int, str]]) -> Circuit:
    """Copy a circuit with some angles replaced, each given as a gate's index and its new angle."""
    gates = list(circuit.gates)
    for index, angle in angles:
        gates[index] = gates[index]._replace(angle=angle)
    return replace(circuit, gates=tuple(gates))


def at_zero(circuit: Circuit) -> Circuit:
    """Return the circuit with the angle 0 in place of every variable."""
    variables = variables_of(circuit)
    return with_angles(circuit, ((index, "0") for index, _ in variables)) if variables else circuit
