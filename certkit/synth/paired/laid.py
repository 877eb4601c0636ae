"""A circuit that is laid on the brickwork, and the source and pattern that certify it.

`route_for` searches for a route, and `lay` follows one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from certkit.kernel.quantum import angles
from certkit.kernel.quantum.circuit import PHASE_GATES, Circuit, Gate
from certkit.kernel.quantum.operations import EIGHTH, TURN
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.replacement import replaced
from certkit.kernel.quantum.source import Layout, Passes, Source

from .bricks import Bricks
from .pairs import pair_runs, replacement
from .route import Route, shortest_route

# An angle this near a special value is taken as it. Floats are good to about 1e-15, and the
# kernel bounds what this changes.
TOLERANCE = 1e-12


def can_be_laid(circuit: Circuit) -> bool:
    """Whether no gate has three qubits. A replaced block has two at most, so cannot split one."""
    return all(len(gate.qubits) <= 2 for gate in set(circuit.gates))


def route_for(circuit: Circuit, *, rows: int, entry: Layout, exit_: Layout) -> Route:
    """The shortest route found for a circuit on so many rows. It may raise NoForm."""
    runs = pair_runs(circuit)
    return shortest_route(runs, rows=rows, entry=entry, exit_=exit_, tolerance=TOLERANCE)


def _amount(gate: Gate, alphabet: int) -> int:
    """A phase gate's angle once it is rounded, in 2^32 parts of a turn."""
    if gate.angle is None:
        return PHASE_GATES[gate.name] * EIGHTH
    return angles.rounded(gate.angle, alphabet)[0]


@dataclass(frozen=True)
class Laid:
    """A circuit's vertices with their real angles, and the blocks that lead there."""

    route: Route
    input: str
    passes: Passes
    bricks: Bricks

    @property
    def columns(self) -> int:
        return self.bricks.columns

    @cached_property
    def radians(self) -> list[float]:
        """The angles that are no multiples of pi/4, and so may have to be rounded."""
        return [float(g.angle) for turn in self.bricks.turns for g in turn.gates if g.angle]

    def rounding_error(self, alphabet: int) -> float:
        """In floating point: what rounding to an alphabet adds up to."""
        steps = np.array(self.radians) * alphabet / math.tau
        return float(abs(steps - steps.round()).sum() * math.pi / alphabet)

    def source(self, read: Source, alphabet: int, epsilon: str) -> Source:
        """The source whose rotations are the pattern's."""
        is_exact = not self.passes  # a circuit that has no one-qubit gate
        error = None if is_exact else epsilon
        return replace(read, epsilon=error, words={}, alphabet=alphabet, passes=self.passes)

    def pattern(self, alphabet: int, columns: int | None = None) -> Pattern:
        """The pattern, with idle layers up to so many columns. Its frame is trivial."""
        rows = len(self.route.entry)
        table = [[0] * ((columns or self.columns) - 1) for _ in range(rows)]
        for row, column, gates in self.bricks.turns:
            amount = sum(_amount(gate, alphabet) for gate in gates)
            table[row][column] = (table[row][column] - amount * alphabet // TURN) % alphabet
        return Pattern(
            angles=tuple(map(tuple, table)),
            start=0,
            input=self.input,
            frame=((0,) * rows, (0,) * rows),
            layout_input=self.route.entry,
            layout_output=self.bricks.exit,
            alphabet=alphabet,
        )


def lay(circuit: Circuit, route: Route, input_mode: str) -> Laid:
    """Lay a circuit along a route. It raises NoForm if a run cannot do with its move's CZs."""
    moves = {move.run: move for move in route.moves}
    pair_blocks = []
    for index, run in enumerate(pair_runs(circuit)):
        czs, swaps = (moves[index].czs, moves[index].swaps) if index in moves else (0, False)
        if block := replacement(run, czs, swaps, TOLERANCE):
            pair_blocks.append(block)
    bricks = Bricks(replaced(circuit, pair_blocks), route, input_mode, TOLERANCE)
    passes = tuple(tuple(blocks) for blocks in (pair_blocks, bricks.blocks) if blocks)
    return Laid(route, input_mode, passes, bricks)
