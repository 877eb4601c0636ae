"""Turn a plan of two-row Cliffords and one-row rotations into columns, each as early as it fits.

Fill a `TilingPlan`, and give it to `Tiler.run`.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from functools import cache
from itertools import islice, takewhile

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.quantum.operations import Operation

from .bricks import LOWER_Z, MOVES, PAIR, PREIMAGE, SINGLE, STEPS, UPPER_Z, groups, move_bits
from .phases import is_rotation
from .problem import Bits
from .tableau import Tableau

Codes = tuple[int, ...]


@dataclass(eq=False)
class Brick:
    """A two-row Clifford, known by the two Paulis that the upper row must span afterwards."""

    span: tuple[int, int]


class TilingPlan:
    """Gates that wait to be laid out: for each row, a queue of bricks and of rotations' axes.

    `tableau` is the tableau after all of them.
    """

    def __init__(self, tableau: Tableau) -> None:
        self.tableau = tableau.copy()
        self.queues: list[deque[Brick | int]] = [deque() for _ in range(tableau.rows)]

    def apply(self, operation: Operation) -> None:
        """Add an operation on one row or on two neighbours."""
        name, a, b = operation
        self.tableau.apply([operation])
        if name in ("cx", "cz"):
            self.note_brick(min(a, b))
        elif is_rotation(operation):
            self.queues[a].append(self.tableau.z[a])

    def note_brick(self, upper: int) -> None:
        """Record a change that was made to `tableau` on rows upper and upper + 1."""
        span = self.tableau.x[upper], self.tableau.z[upper]
        above, below = self.queues[upper : upper + 2]
        if above and below and isinstance(above[-1], Brick) and above[-1] is below[-1]:
            above[-1].span = span
        else:
            above.append(Brick(span))
            below.append(above[-1])


def _spans(generators: Codes, wanted: Codes) -> bool:
    """Whether every wanted Pauli is one of the two generators, or their product."""
    return set(wanted) <= {*generators, generators[0] ^ generators[1]}


@cache
def _best_move(kind: int, axes: tuple[Codes, Codes], span: Codes) -> tuple[int, Codes, bool]:
    """The move that gets furthest, how many axes it meets on each row, and if it ends the brick."""
    paulis, met = PREIMAGE[kind], np.zeros((2, MOVES), int)
    for side, z in enumerate((UPPER_Z, LOWER_Z)):
        wanted = np.array([*axes[side], -1])
        for step in range(STEPS):
            met[side] += wanted[met[side]] == paulis[step, :, z]

    def ends_in(codes: Codes) -> NDArray[np.bool_]:
        x, z = paulis[STEPS, :, 1], paulis[STEPS, :, 2]
        return np.asarray(np.all([(x == c) | (z == c) | (x ^ z == c) for c in codes], axis=0))

    cleared = bool(span) & (met[0] == len(axes[0])) & (met[1] == len(axes[1]))
    # A plain SWAP takes two bricks, and any entangling one can be the first.
    cases = [cleared & ends_in(span), ends_in((1, 2)), cleared & _spans((4, 8), span)]
    progress = np.select(cases, [3, 1, 2])
    move = int(np.argmax(16 * progress + met.sum(axis=0)))
    return move, tuple(met[:, move].tolist()), bool(progress[move] == 3)


@cache
def _exact_move(kind: int, wanted: Codes) -> int | None:
    """The first move after which the rows' X and Z are the wanted local Paulis, if any."""
    ends = PREIMAGE[kind, STEPS][:, [1, 2, 4, 8][: len(wanted)]]
    moves = np.flatnonzero((ends == wanted).all(axis=1))
    return int(moves[0]) if len(moves) else None


class Tiler:
    """Lays out a plan layer by layer, from a column that is a multiple of 4, into `bits`."""

    def __init__(self, tableau: Tableau, column: int) -> None:
        self.tableau, self.column = tableau.copy(), column
        self._layers: list[Bits] = [np.zeros((0, tableau.rows), np.uint8)]

    @property
    def bits(self) -> Bits:
        return np.concatenate(self._layers)

    def _lay(self, moves: list[int]) -> None:
        """Append a layer with one move for each brick."""
        self._layers.append(move_bits(self.tableau.rows, self.column, [moves]))
        for bits in self._layers[-1].tolist():
            self.column += 1
            self.tableau.advance(bits, self.column)

    def _drop_idle_bricks(self, plan: TilingPlan) -> None:
        """Remove the bricks at the front of the plan that the tableau already satisfies."""
        for upper, (above, below) in enumerate(zip(plan.queues, plan.queues[1:])):
            wire = self.tableau.x[upper], self.tableau.z[upper]
            while above and below and isinstance(above[0], Brick) and above[0] is below[0]:
                if not _spans(wire, above[0].span):
                    break
                above.popleft()
                below.popleft()

    def _move(self, plan: TilingPlan, upper: int, lower: int) -> int:
        """Choose the next move on two rows, and take what it achieves off their queues."""
        queues = [
            plan.queues[row] if row < self.tableau.rows else deque() for row in (upper, lower)
        ]
        if not any(queues):
            return 0
        paulis = self.tableau.local_paulis(upper, lower)
        heads = [list(islice(queue, STEPS)) for queue in queues]
        axes = [tuple(map(paulis.index, takewhile(_is_axis, head))) for head in heads]  # type: ignore[arg-type]
        first, second = (head[len(met) :][:1] for head, met in zip(heads, axes))
        brick = first[0] if first and first == second else None
        span = tuple(map(paulis.index, brick.span)) if isinstance(brick, Brick) else ()
        kind = PAIR if lower < self.tableau.rows else SINGLE
        move, met, ended = _best_move(kind, (axes[0], axes[1]), span)
        for queue, count in zip(queues, met):
            for _ in range(count + ended):
                queue.popleft()
        return move

    def _finishing_moves(self, goal: Tableau) -> list[int] | None:
        """The moves of one layer that ends exactly in `goal`, or None if there is none."""
        moves = []
        for upper, lower in groups(goal.rows, self.column):
            paulis, wanted = (
                self.tableau.local_paulis(upper, lower),
                goal.local_paulis(upper, lower),
            )
            generators = [wanted[code] for code in (1, 2, 4, 8) if code < len(wanted)]
            if not set(generators) <= set(paulis):
                return None
            kind = PAIR if lower < goal.rows else SINGLE
            if (move := _exact_move(kind, tuple(map(paulis.index, generators)))) is None:
                return None
            moves.append(move)
        return moves

    def run(self, plan: TilingPlan, goal: Tableau) -> None:
        """Lay the plan, then end exactly in `goal`: the plan's tableau up to one-row Cliffords."""
        while True:
            self._drop_idle_bricks(plan)
            only_last_bricks = all(len(q) <= 1 and not any(map(_is_axis, q)) for q in plan.queues)
            if only_last_bricks and self.tableau.wires() == goal.wires():
                return
            if only_last_bricks and (moves := self._finishing_moves(goal)):
                self._lay(moves)
                return
            if not any(plan.queues):
                raise RuntimeError("the plan does not end in its goal")
            self._lay([self._move(plan, *group) for group in groups(goal.rows, self.column)])


def _is_axis(item: Brick | int) -> bool:
    return isinstance(item, int)
