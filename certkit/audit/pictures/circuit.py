"""Draw a small circuit, in pieces that each fit a narrow page: `circuit_pieces`."""

from __future__ import annotations

from collections.abc import Iterator

from certkit.kernel.quantum.circuit import Circuit, Gate

from .drawing import FAINT, INK, LIGHT_BLUE, ORANGE, WHITE, Box, Discs, Drawing, Label, Lines

MOST_QUBITS, MOST_GATES = 10, 150

_STEP, _WIRE, _STEPS = 29, 26, 10
_NAMES = {"sdg": "S\u2020", "tdg": "T\u2020", "rz": "Rz"}


def _draw(drawing: Drawing, gate: Gate, x: float) -> None:
    ys = [16 + _WIRE * qubit for qubit in gate.qubits]
    if len(ys) == 1:
        colour = ORANGE if gate.name in ("t", "tdg", "rz") else LIGHT_BLUE
        drawing.add(Box(x - 11, ys[0] - 10, 22, 20, colour))
        drawing.add(Label(x, ys[0] + 4, _NAMES.get(gate.name, gate.name.upper()), 11, "middle"))
        return
    drawing.line((x, min(ys)), (x, max(ys)), INK)
    if gate.name == "swap":
        drawing.add(Lines([((x - 4, y - a), (x + 4, y + a)) for y in ys for a in (4, -4)], INK, 2))
        return
    drawing.add(Discs([(x, y) for y in ys], INK, 8))
    if gate.name.endswith("x"):
        drawing.ringed([(x, y := ys[-1])], INK, WHITE, 17)
        drawing.add(Lines([((x - 7, y), (x + 7, y)), ((x, y - 7), (x, y + 7))], INK, 1.3))


def circuit_pieces(circuit: Circuit) -> Iterator[Drawing]:
    """Yield drawings of a circuit from left to right, or nothing if it is too large to draw."""
    if circuit.qubits > MOST_QUBITS or len(circuit.gates) > MOST_GATES:
        return
    free, placed = [0] * circuit.qubits, []
    for gate in circuit.gates:
        low, high = min(gate.qubits), max(gate.qubits) + 1
        step = max(free[low:high])
        placed.append((step, gate))
        free[low:high] = [step + 1] * (high - low)
    for first in range(0, max(1, *free), _STEPS):
        width = 34 + _STEP * min(_STEPS, max(1, *free) - first)
        drawing = Drawing(width, "The circuit", 6 + _WIRE * circuit.qubits)
        for qubit in range(circuit.qubits):
            drawing.line((22, 16 + _WIRE * qubit), (width - 4, 16 + _WIRE * qubit))
            drawing.add(Label(1, 20 + _WIRE * qubit, f"q{qubit}", 10, colour=FAINT))
        for step, gate in placed:
            if first <= step < first + _STEPS:
                _draw(drawing, gate, 42 + _STEP * (step - first))
        yield drawing
