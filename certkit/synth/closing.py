"""Reach any tableau from any other in O(rows) layers, by a construction that always ends.

Each qubit in turn is swept to its row at the edge of the unfinished rows: one staircase of bricks
for its X, and one for its Z. Staircases follow each other two layers apart.

`opening` begins a solution, `completed` ends one, and `aligned` brings one to the start of a layer.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.logic.rotation_cnf import Wire
from certkit.kernel.quantum.source import Layout

from .bricks import CLASS_MOVES, PAIR, PREIMAGE, STEPS, SUPPORT
from .problem import Candidate, Problem
from .tableau import Tableau, dual, words_of
from .tiling import Tiler, TilingPlan

_SUPPORT = SUPPORT[PAIR, CLASS_MOVES]
_WEIGHT = (_SUPPORT & 1) + (_SUPPORT >> 1)


def _overlaps(first: NDArray[np.int64], second: NDArray[np.int64]) -> NDArray[np.int64]:
    """The matrix [i, j] that is 1 where first[i] and second[j] share an odd number of bits."""
    a, b = (
        np.unpackbits(each.view(np.uint8), axis=1).astype(np.float32) for each in (first, second)
    )
    return np.asarray(a @ b.T, np.int64) & 1


class _Closer:
    """Adds bricks to a plan until each wanted X and Z stands alone on one row.

    Generator 2q is qubit q's wanted X, and generator 2q + 1 its Z.
    """

    def __init__(self, plan: TilingPlan, wires: Sequence[Wire]) -> None:
        self._plan, tableau, n = plan, plan.tableau, plan.tableau.rows
        # codes[row, 2q + i]: what qubit q's X (i = 0) or Z (i = 1) has on the row
        goals = words_of([dual(pauli, n) for wire in wires for pauli in wire], n)
        odd = [_overlaps(words_of(paulis, n), goals) for paulis in (tableau.z, tableau.x)]
        self.codes = (odd[0] + 2 * odd[1]).astype(np.uint8)

    def _brick(self, upper: int, needs: dict[int, int]) -> None:
        """Move each given generator onto the given side, and keep the others light."""
        local = self.codes[upper] | self.codes[upper + 1] << 2
        fits = np.all([_SUPPORT[:, local[g]] | side == side for g, side in needs.items()], axis=0)
        if not fits.any():  # a plain SWAP is wanted, which takes two bricks
            self._apply(upper, int(CLASS_MOVES[1]))
            self._brick(upper, needs)
        elif not fits[0]:
            weight = _WEIGHT @ np.bincount(local, minlength=16)
            self._apply(upper, int(CLASS_MOVES[np.argmin(np.where(fits, weight, np.inf))]))

    def _apply(self, upper: int, move: int) -> None:
        """Add one brick's move on rows upper and upper + 1 to the plan."""
        tableau, preimage = self._plan.tableau, PREIMAGE[PAIR, STEPS, move]
        after = np.argsort(preimage)[self.codes[upper] | self.codes[upper + 1] << 2]
        self.codes[upper], self.codes[upper + 1] = after & 3, after >> 2
        paulis = tableau.local_paulis(upper, upper + 1)
        new = [paulis[preimage[code]] for code in (1, 2, 4, 8)]
        tableau.x[upper], tableau.z[upper], tableau.x[upper + 1], tableau.z[upper + 1] = new
        self._plan.note_brick(upper)

    def reach(self, generator: int, edge: int) -> int:
        """The distance from the row `edge` to the furthest row on which a generator acts."""
        return int(np.abs(np.flatnonzero(self.codes[:, generator]) - edge).max())

    def distances(self, top: int, bottom: int) -> list[list[int]]:
        """The reach of each qubit's X plus that of its Z, as [edge][qubit]."""
        present = self.codes[top : bottom + 1] != 0
        reaches = (bottom - top - rows.argmax(axis=0) for rows in (present[::-1], present))
        return [(each[0::2] + each[1::2]).tolist() for each in reaches]

    def sweep(self, qubit: int, edge: int, inward: int) -> None:
        """Gather a qubit's X and Z on the row `edge`. `inward` is 1 from the top, -1 from the
        bottom.
        """
        side = 1 if inward > 0 else 2
        first, second = sorted((2 * qubit, 2 * qubit + 1), key=lambda g: self.reach(g, edge))
        for generator in (first, second):
            for distance in range(self.reach(generator, edge), 0, -1):
                needs = {generator: side} | ({first: side} if distance == 1 else {})
                self._brick(min(edge + inward * distance, edge + inward * (distance - 1)), needs)


def plan_closing(plan: TilingPlan, wires: Sequence[Wire], exit_: Layout) -> Tableau:
    """Extend the plan until each row holds one of the wires; return the tableau to end in."""
    closer, goal = _Closer(plan, wires), plan.tableau.copy()
    left = list(range(len(wires)))
    top = 0
    bottom = len(wires) - 1
    while left:
        # Changing sides stalls the pipeline, so the bottom takes only a qubit that is there.
        options = [
            (distance[q], q, edge)
            for edge, distance in zip((top, bottom), closer.distances(top, bottom))
            for q in left
            if exit_ is None or exit_[q] == edge
        ]
        _, qubit, edge = min(option for option in options if option[2] == top or not option[0])
        closer.sweep(qubit, edge, 1 if edge == top else -1)
        goal.x[edge], goal.z[edge] = wires[qubit]
        left.remove(qubit)
        top, bottom = (top + 1, bottom) if edge == top else (top, bottom - 1)
    return goal


def aligned(candidate: Candidate) -> Candidate:
    """Add zero columns until a layer begins."""
    return candidate.with_zeros(-(candidate.problem.start + len(candidate.bits)) % STEPS)


def opening(problem: Problem, entry: Sequence[int]) -> tuple[Candidate, TilingPlan]:
    """An empty solution, and a plan that starts with each qubit alone on its entry row."""
    prefix = aligned(Candidate.empty(problem, entry))
    plan = TilingPlan(prefix.tableau_at(len(prefix.bits)))
    # A window that opens on a rung, or inside a brick, has entangled the rows already.
    plan.tableau = plan_closing(plan, Tableau(range(problem.qubits)).wires(), entry)
    return prefix, plan


def completed(
    prefix: Candidate, plan: TilingPlan | None, wires: Sequence[Wire], exit_: Layout
) -> Candidate:
    """Finish a solution: after the prefix, lay the plan, and then bring the wires to their rows.

    The prefix must end where a layer does, and the plan must start from its last tableau.
    """
    tableau = prefix.tableau_at(len(prefix.bits))
    plan = plan or TilingPlan(tableau)
    goal = plan_closing(plan, wires, exit_)
    tiler = Tiler(tableau, prefix.problem.start + len(prefix.bits))
    tiler.run(plan, goal)
    return prefix.with_bits(prefix.bits, tiler.bits)
