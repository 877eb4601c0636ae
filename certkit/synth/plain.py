"""Gate-by-gate lowering, a brick layer for each gate: the length that no result may exceed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.rotation_form import find_frame

_CONTROL, _TARGET = (0, 0, 2, 0), (0, 2, 0, 6)  # the CNOT brick of Broadbent, Fitzsimons, Kashefi


def _between_neighbours(operations: Sequence[Operation]) -> Iterator[Operation]:
    for name, a, b in operations:
        if name != "cx":
            yield name, a, b
            continue
        step = 1 if b > a else -1
        swaps = [(row, row + step) for row in range(a, b - step, step)]
        there = [("cx", *pair) for u, v in swaps for pair in ((u, v), (v, u), (u, v))]
        yield from [*there, ("cx", b - step, b), *reversed(there)]


def plain_lowering(qubits: int, operations: Sequence[Operation], input_mode: str) -> Pattern:
    """`operations` includes the input layer."""
    layers: list[dict[int, tuple[int, ...]]] = []
    for name, a, b in _between_neighbours(operations):
        if name == "cx":
            layers += [{}] * ((len(layers) + min(a, b)) % 2) + [{a: _CONTROL, b: _TARGET}]
        else:
            layers.append({a: {"h": (2, 2, 2, 0), "x": (0, 4, 0, 0), "p": (-b % 8, 0, 0, 0)}[name]})
    angles = tuple(
        tuple(k for layer in layers for k in layer.get(row, (0, 0, 0, 0))) for row in range(qubits)
    )
    rows = tuple(range(qubits))
    unframed = Pattern(angles, 0, "quantum", ((), ()), rows, rows)
    return replace(unframed, input=input_mode, frame=find_frame(unframed, operations))
