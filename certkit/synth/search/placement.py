"""Choose starting rows for the qubits, so that those that interact early stand close.

The entry point is `placements`, which takes the pairs that `interactions` lists.
"""

import numpy as np
from numpy.typing import NDArray

from certkit.native import loop

from ..problem import Problem
from ..routing import without_swaps


@loop
def _anneal(
    affinity: NDArray[np.float64], row: NDArray[np.int64], draws: NDArray[np.float64], heat: float
) -> None:
    """Improve `row[qubit]` in place by simulated annealing, to lower affinity times distance.

    `affinity` is [qubit, qubit]. `draws` is [step, 3] of uniform numbers: two choose the qubits to
    swap, and one whether to accept. The temperature falls from `heat` to a thousandth of it.
    """
    qubits, cooling = len(row), 1e-3 ** (1 / len(draws))
    for step in range(len(draws)):
        a, b = int(draws[step, 0] * qubits), int(draws[step, 1] * qubits)
        change = 0.0
        for other in range(qubits):
            if other != a and other != b:
                further = abs(row[b] - row[other]) - abs(row[a] - row[other])
                change += (affinity[a, other] - affinity[b, other]) * further
        if change <= -heat * np.log(1 - draws[step, 2]):
            row[a], row[b] = row[b], row[a]
        heat *= cooling


def interactions(problem: Problem) -> NDArray[np.int64]:
    """List the qubits of each two-qubit gate, as an array [gate, 2]."""
    operations = without_swaps(problem.qubits, problem.operations)
    return np.array([(a, b) for name, a, b in operations if name in ("cx", "cz")], np.int64)


def placements(
    problem: Problem, pairs: NDArray[np.int64], count: int, seed: int
) -> list[tuple[int, ...]]:
    """Propose layouts, each giving every qubit's starting row.

    They are the identity, and `count` annealed ones with their mirror images, which look from a
    short way to all the way into the circuit. A problem with a fixed entry gets only that.
    """
    if problem.entry is not None:
        return [tuple(problem.entry)]
    qubits, rng = problem.qubits, np.random.default_rng(seed)
    found = [tuple(range(qubits))]
    for attempt in range(count if len(pairs) else 0):
        horizon = qubits * (3, 10, 1e6)[attempt % 3]
        affinity = np.zeros((qubits, qubits))
        np.add.at(
            affinity, (pairs[:, 0], pairs[:, 1]), 1 / (1 + np.arange(len(pairs)) / horizon) ** 2
        )
        row = rng.permutation(qubits)
        heat = 2 * affinity.sum() / qubits * (1 + qubits / 16)
        _anneal(affinity + affinity.T, row, rng.random((min(400_000, 60 * qubits**2), 3)), heat)
        found += [tuple(row.tolist()), tuple((qubits - 1 - row).tolist())]
    return list(dict.fromkeys(found))
