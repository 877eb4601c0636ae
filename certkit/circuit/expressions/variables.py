"""A circuit in which some angles are variables, which are numbered in the order of their gates.

Such an angle is the text "FACTOR@ENTRY": a multiple of an entry of the circuit's tape.
"""

from collections.abc import Iterable
from dataclasses import replace

from certkit.kernel.quantum.circuit import Circuit


def is_variable(angle: str | None) -> bool:
    return angle is not None and "@" in angle


def scaled(angle: str, factor: float) -> str:
    """A variable or a number."""
    number, at, entry = angle.partition("@")
    return repr(factor * float(number)) + at + entry


def variables_of(circuit: Circuit) -> list[tuple[int, str]]:
    """Each one's gate and angle."""
    return [(i, str(gate.angle)) for i, gate in enumerate(circuit.gates) if is_variable(gate.angle)]


def with_angles(circuit: Circuit, angles: Iterable[tuple[int, str]]) -> Circuit:
    """The gates with these indices get these angles."""
    gates = list(circuit.gates)
    for index, angle in angles:
        gates[index] = gates[index]._replace(angle=angle)
    return replace(circuit, gates=tuple(gates))


def at_zero(circuit: Circuit) -> Circuit:
    variables = variables_of(circuit)
    return with_angles(circuit, ((index, "0") for index, _ in variables)) if variables else circuit
