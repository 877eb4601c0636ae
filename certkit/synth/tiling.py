"""Turn a plan of two-row Cliffords and one-row rotations into columns, each as early as it fits."""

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
    """For each row, a queue of bricks and of the axes of one-row rotations."""

    def __init__(self, frame: Tableau) -> None:
        self.frame = frame.copy()
        self.queues: list[deque[Brick | int]] = [deque() for _ in range(frame.rows)]

    def apply(self, operation: Operation) -> None:
        """Add an operation on one row or on two neighbours."""
        name, a, b = operation
        self.frame.apply([operation])
        if name in ("cx", "cz"):
            self.note_brick(min(a, b))
        elif is_rotation(operation):
            self.queues[a].append(self.frame.z[a])

    def note_brick(self, upper: int) -> None:
        """Record a change that was made to `frame` on rows upper and upper + 1."""
        span = self.frame.x[upper], self.frame.z[upper]
        above, below = self.queues[upper : upper + 2]
        if above and below and isinstance(above[-1], Brick) and above[-1] is below[-1]:
            above[-1].span = span
        else:
            above.append(Brick(span))
            below.append(above[-1])


def _spans(generators: Codes, wanted: Codes) -> bool:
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
    ends = PREIMAGE[kind, STEPS][:, [1, 2, 4, 8][: len(wanted)]]
    moves = np.flatnonzero((ends == wanted).all(axis=1))
    return int(moves[0]) if len(moves) else None


class Tiler:
    """Lays out a plan from a column that is a multiple of 4."""

    def __init__(self, frame: Tableau, column: int) -> None:
        self.frame, self.column = frame.copy(), column
        self._layers: list[Bits] = [np.zeros((0, frame.rows), np.uint8)]

    @property
    def bits(self) -> Bits:
        return np.concatenate(self._layers)

    def _lay(self, moves: list[int]) -> None:
        self._layers.append(move_bits(self.frame.rows, self.column, [moves]))
        for bits in self._layers[-1].tolist():
            self.column += 1
            self.frame.advance(bits, self.column)

    def _drop_idle_bricks(self, plan: TilingPlan) -> None:
        for upper, (above, below) in enumerate(zip(plan.queues, plan.queues[1:])):
            wire = self.frame.x[upper], self.frame.z[upper]
            while above and below and isinstance(above[0], Brick) and above[0] is below[0]:
                if not _spans(wire, above[0].span):
                    break
                above.popleft()
                below.popleft()

    def _move(self, plan: TilingPlan, upper: int, lower: int) -> int:
        queues = [plan.queues[row] if row < self.frame.rows else deque() for row in (upper, lower)]
        if not any(queues):
            return 0
        paulis = self.frame.local_paulis(upper, lower)
        heads = [list(islice(queue, STEPS)) for queue in queues]
        axes = [tuple(map(paulis.index, takewhile(_is_axis, head))) for head in heads]  # type: ignore[arg-type]
        first, second = (head[len(met) :][:1] for head, met in zip(heads, axes))
        brick = first[0] if first and first == second else None
        span = tuple(map(paulis.index, brick.span)) if isinstance(brick, Brick) else ()
        kind = PAIR if lower < self.frame.rows else SINGLE
        move, met, ended = _best_move(kind, (axes[0], axes[1]), span)
        for queue, count in zip(queues, met):
            for _ in range(count + ended):
                queue.popleft()
        return move

    def _finishing_moves(self, goal: Tableau) -> list[int] | None:
        moves = []
        for upper, lower in groups(goal.rows, self.column):
            paulis, wanted = self.frame.local_paulis(upper, lower), goal.local_paulis(upper, lower)
            generators = [wanted[code] for code in (1, 2, 4, 8) if code < len(wanted)]
            if not set(generators) <= set(paulis):
                return None
            kind = PAIR if lower < goal.rows else SINGLE
            if (move := _exact_move(kind, tuple(map(paulis.index, generators)))) is None:
                return None
            moves.append(move)
        return moves

    def run(self, plan: TilingPlan, goal: Tableau) -> None:
        """Lay the plan, then end exactly in `goal`: the plan's frame up to one-row Cliffords."""
        while True:
            self._drop_idle_bricks(plan)
            only_last_bricks = all(len(q) <= 1 and not any(map(_is_axis, q)) for q in plan.queues)
            if only_last_bricks and self.frame.wires() == goal.wires():
                return
            if only_last_bricks and (moves := self._finishing_moves(goal)):
                self._lay(moves)
                return
            if not any(plan.queues):
                raise RuntimeError("the plan does not end in its goal")
            self._lay([self._move(plan, *group) for group in groups(goal.rows, self.column)])


def _is_axis(item: Brick | int) -> bool:
    return isinstance(item, int)
