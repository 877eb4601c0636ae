"""The textbook pattern for a circuit, with a layer of bricks for each gate.

No result may be longer than this. The entry point is `plain_lowering`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from certkit.kernel.quantum.operations import EIGHTH, TURN, Operation
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.rotation_form import find_frame

from .phases import amount_of

# In multiples of pi/4. The CNOT brick is that of Broadbent, Fitzsimons and Kashefi.
_BRICKS = {"control": (0, 0, 2, 0), "target": (0, 2, 0, 6), "h": (2, 2, 2, 0), "x": (0, 4, 0, 0)}


def _between_neighbours(operations: Sequence[Operation]) -> Iterator[Operation]:
    """Replace each distant CNOT by swaps, a CNOT on neighbours, and the swaps back."""
    for name, a, b in operations:
        if name != "cx":
            yield name, a, b
            continue
        step = 1 if b > a else -1
        swaps = [(row, row + step) for row in range(a, b - step, step)]
        there = [("cx", *pair) for u, v in swaps for pair in ((u, v), (v, u), (u, v))]
        yield from [*there, ("cx", b - step, b), *reversed(there)]


def plain_lowering(
    qubits: int, operations: Sequence[Operation], input_mode: str, alphabet: int = 8
) -> Pattern:
    """Build a pattern gate by gate, with no search. `operations` includes the input layer."""
    bricks = {name: tuple(k * EIGHTH for k in brick) for name, brick in _BRICKS.items()}
    layers: list[dict[int, tuple[int, ...]]] = []
    for name, a, b in _between_neighbours(operations):
        if name == "cx":
            layers += [{}] * ((len(layers) + min(a, b)) % 2)
            layers.append({a: bricks["control"], b: bricks["target"]})
        else:
            layers.append({a: bricks.get(name, (-amount_of((name, a, b)) % TURN, 0, 0, 0))})
    angles = tuple(
        tuple(k * alphabet // TURN for layer in layers for k in layer.get(row, (0, 0, 0, 0)))
        for row in range(qubits)
    )
    rows = tuple(range(qubits))
    unframed = Pattern(
        angles=angles,
        start=0,
        input="quantum",
        frame=((), ()),
        layout_input=rows,
        layout_output=rows,
        alphabet=alphabet,
    )
    return replace(unframed, input=input_mode, frame=find_frame(unframed, operations))
