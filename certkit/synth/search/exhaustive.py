"""Find the shortest solution on one or two rows, with no compiled loop.

`is_small` says whether that is quick, and `shortest` does it.
"""

from __future__ import annotations

from itertools import permutations, product
from typing import Any

from certkit.kernel.quantum.geometry import rungs

from ..problem import Candidate, Problem
from ..tableau import Tableau, anticommute

MOST_ROTATIONS = 40  # on two rows; past that, loading the beam search is quicker

Wires = tuple[tuple[int, int], ...]  # each row's X and Z
Trail = Any  # (entry,), or (the trail before, a column's S bits)


def is_small(problem: Problem) -> bool:
    """Whether a problem has so few rows and rotations that `shortest` is quick."""
    most = MOST_ROTATIONS if problem.qubits == 2 else 10 * MOST_ROTATIONS
    return problem.qubits <= 2 and len(problem.rotations) <= most


def _crossed(wires: Wires, column: int) -> Wires:
    """The wires after this column's rung, if it has one."""
    if not rungs(len(wires), column):
        return wires
    (xa, za), (xb, zb) = wires
    return (xa ^ zb, za), (xb ^ za, zb)


def _candidate(problem: Problem, trail: Trail) -> Candidate:
    """Unwind a trail of choices into a solution."""
    columns = []
    while len(trail) == 2:
        trail, bits = trail
        columns.append(bits)
    return Candidate.empty(problem, trail[0]).with_bits(columns[::-1])


def shortest(problem: Problem, whole_layers: bool) -> Candidate:
    """Find a shortest solution by breadth-first search, one column at a time.

    A state is a tableau and a mask of the rotations fired. Two rows have only 720 tableaux without
    signs, and a mask is dropped if another at that tableau contains it, so the states stay few.
    """
    n, axes = problem.qubits, problem.rotations
    about: dict[int, list[tuple[int, int]]] = {}  # each rotation's bit, and those it waits for
    for j, axis in enumerate(axes):
        waits_for = sum(anticommute(axis, axes[i], n) << i for i in range(j))
        about.setdefault(axis, []).append((1 << j, waits_for))

    def layouts(given: Any) -> list[tuple[int, ...]]:
        return list(permutations(range(n))) if given is None else [tuple(given)]

    last = problem.last.wires()
    column = problem.start
    everything = (1 << len(axes)) - 1
    endings = {tuple(last[rows.index(r)] for r in range(n)) for rows in layouts(problem.exit)}
    states: dict[Wires, dict[int, Trail]] = {  # by tableau, then by the rotations fired
        _crossed(tuple(Tableau(entry).wires()), column): {0: (entry,)}
        for entry in layouts(problem.entry)
    }
    while True:
        for wires in sorted(endings) if column % 4 == 0 or not whole_layers else ():
            if everything in states.get(wires, ()):
                return _candidate(problem, states[wires][everything])
        column = column + 1
        following = dict[Wires, dict[int, Trail]]()
        for wires, trails in states.items():
            met = [each for _, z in wires for each in about.get(z, ())]
            after = {
                fired | sum(bit for bit, needs in met if needs & fired == needs): trail
                for fired, trail in trails.items()
            }
            # To have fired more is never worse.
            best = [f for f in after if not any(f & other == f != other for other in after)]
            for bits in product((0, 1), repeat=n):
                turned = tuple((z, x ^ z * bit) for (x, z), bit in zip(wires, bits))
                reached = following.setdefault(_crossed(turned, column), {})
                for fired in best:
                    reached.setdefault(fired, (after[fired], bits))
        states = following
