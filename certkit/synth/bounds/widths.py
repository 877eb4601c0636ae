"""Find the best evidence for the lower bounds that grow with the number of rows.

The entry points are `floors_by_width`, `cone_for_all` and `longest_chains`.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.logic.cones import Cones, commuting_floor
from certkit.kernel.logic.rotation_cnf import Goal
from certkit.kernel.store.document import Json

from ..tableau import dual, words_of

LEAST_ROWS = 4  # on fewer, the other methods see more

_LOOKAHEAD = 8192  # rotations among which a successor is sought; more trades time for a floor
_MOST_OUTPUT_TESTS = 3_000_000  # rotations times rows; bounds the time on a long circuit
_SEEDS = 8  # rotations from which a commuting set is grown; more trades time for its size


class Anticommuting:
    """Tests one of a goal's rotations against many others at once."""

    def __init__(self, goal: Goal) -> None:
        qubits = len(goal.first)
        self._axes = words_of(goal.rotations, qubits)
        self._duals = words_of([dual(axis, qubits) for axis in goal.rotations], qubits)

    def among(self, others: slice, index: int) -> NDArray[np.uint8]:
        """Return 1 for each of the other rotations that anticommutes with this one, and else 0."""
        overlap = np.bitwise_xor.reduce(self._axes[others] & self._duals[index], axis=1)
        odd: NDArray[np.uint8] = np.bitwise_count(overlap.view(np.uint64)) & 1
        return odd


def longest_chains(goal: Goal, endings: list[int]) -> tuple[list[int], list[int]]:
    """Find, for each rotation, the next in its longest chain or -1, and that chain's length.

    In a chain each rotation anticommutes with the next. One that stops at rotation i gains
    `endings[i]`. The lengths are filled in from the last rotation backwards.
    """
    crossing, count = Anticommuting(goal), len(goal.rotations)
    lengths, successors = 1 + np.array(endings, int), [-1] * count
    for index in reversed(range(count - 1)):
        later = slice(index + 1, index + 1 + _LOOKAHEAD)
        chains = lengths[later] * crossing.among(later, index)
        if chains.max() >= lengths[index]:
            successors[index] = index + 1 + int(chains.argmax())
            lengths[index] = 1 + chains.max()
    return successors, lengths.tolist()


def _chain(goal: Goal, cones: Cones) -> list[int]:
    """The chain of rotations that needs most columns, with the light cones at both its ends."""
    # In a long circuit only the last rotations are worth the test of their outputs.
    tested = len(goal.rotations) - _MOST_OUTPUT_TESTS // len(goal.first)
    endings = [cones.after(axis) if i >= tested else 1 for i, axis in enumerate(goal.rotations)]
    successors, lengths = longest_chains(goal, endings)
    totals = [cones.before(axis) + length for axis, length in zip(goal.rotations, lengths)]
    chain = [totals.index(max(totals))]
    while successors[chain[-1]] >= 0:
        chain.append(successors[chain[-1]])
    return chain


def _commuting(goal: Goal) -> list[int]:
    """A large set of rotations that commute, grown greedily from several starting points."""
    crossing, count = Anticommuting(goal), min(len(goal.rotations), 4 * _LOOKAHEAD)
    best: dict[int, int] = {}
    for first in range(0, count, -(-count // _SEEDS)):
        chosen, excluded = {}, np.zeros(count, np.uint8)
        for index in [*range(first, count), *reversed(range(first))]:
            if not excluded[index]:
                chosen[goal.rotations[index]] = index
                excluded |= crossing.among(slice(count), index)
        best = max(best, chosen, key=len)
    return sorted(best.values())


def floors_by_width(goal: Goal, start: int) -> Iterator[Json]:
    """Yield a lower bound with its evidence for each method that needs no solver."""
    cones, rows = Cones(goal, start), len(goal.first)
    for method, floor_of in ("output-cone", cones.of_output), ("input-cone", cones.of_input):
        qubit = max(range(rows), key=floor_of)
        yield {"method": method, "columns": floor_of(qubit), "qubit": qubit}
    if goal.rotations:
        chain, chosen = _chain(goal, cones), _commuting(goal)
        yield {"method": "chain-cones", "columns": cones.of_chain(chain), "rotations": chain}
        floor = commuting_floor({goal.rotations[index] for index in chosen}, rows, start)
        yield {"method": "commuting", "columns": floor, "rotations": chosen}


def cone_for_all(goal: Goal, start: int) -> Json:
    """The light cone that gives the highest bound for all patterns."""
    cones, qubits = Cones(goal, start), range(len(goal.first))
    outputs = [cones.of_output_for_all(qubit) for qubit in qubits]
    inputs = [cones.of_input_for_all(qubit) for qubit in qubits]
    # An output wins a tie, since it needs no `side`, and so older checkers read the certificate.
    if max(inputs) > max(1, *outputs):
        return {"side": "input", "qubit": inputs.index(max(inputs)), "columns": max(inputs)}
    return {"qubit": outputs.index(max(outputs)), "columns": max(outputs)}
