"""Find a sparse combination of the three-block conditions that equals 1.

The conditions are evaluated here in floating point, at random angles and apart from the kernel. A
linear program chooses a few of them, and sympy solves for their exact coefficients.

The entry point is `find_identity`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, reduce
from itertools import product
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from sympy import QQ
from sympy.polys.matrices import DomainMatrix

from certkit.kernel.logic.peeling import UNKNOWN, Peel
from certkit.kernel.logic.three_blocks import ThreeBlockTest, condition_names, scaled
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.store.document import Json

Array = NDArray[Any]

MOST_TERMS = 64  # a longer identity would settle more windows, but is slow to solve exactly
_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_ONE_AND_ROOT_TWO = (1, 0, 0, 0), (0, 1, 0, -1)
_REWEIGHTINGS = 3  # each costs a linear program, and may shorten the identity
_SPARE_SAMPLES = 12  # beyond the rank; more cost time, and make a false fit less likely


def matrices(operations: Sequence[Operation], angles: Array) -> Array:
    """Multiply out operations on three wires, once for each choice of the unknown angles.

    `angles` has the shape (samples, unknowns), and the result (samples, 8, 8).
    """
    index = np.arange(8)
    result = np.tile(np.eye(8, dtype=complex), (len(angles), 1, 1))
    for name, a, b in operations:
        bit = index >> a & 1
        if name == "h":
            result = (result[:, index ^ 1 << a] + (1 - 2 * bit)[:, None] * result) / 2**0.5
        elif name in ("x", "cx"):
            result = result[:, index ^ (bit << b if name == "cx" else 1 << a)]
        elif name == "cz":
            result = result * (1 - 2 * (bit & index >> b))[:, None]
        else:
            turn = angles[:, b, None, None] if name == UNKNOWN else b * np.pi / 4
            result = result * np.exp(1j * turn * bit[:, None])
    return result


@cache
def _pairs() -> tuple[Array, Array]:
    """Tabulate the 15 traceless Paulis of two rows, and their anticommutators.

    The shapes are (15, 4, 4) and (15, 15, 15). Entry [i, j, r] is the part of r in half of {i, j}.
    """
    paulis = np.array([np.kron(a, b) for a, b in product(_PAULIS, repeat=2)])[1:]
    return paulis, np.einsum("iab,jbc,rca->ijr", paulis, paulis, paulis).real / 4


def conditions(middle: Array, lone: int) -> Array:
    """Evaluate the three-block conditions, which are all 0 for a product of three blocks.

    `middle` has the shape (samples, 8, 8), and `lone` is the outer row that only one block touches.
    The result has the shape (samples, conditions), in the order of the kernel's names.
    """
    paulis, halves = _pairs()
    rows = (1, 0, 2) if lone == 0 else (1, 2, 0)  # axes of row 1, the far row and the lone row
    shaped = middle.reshape(-1, *[2] * 6).transpose(
        0, *(1 + a for a in rows), *(4 + a for a in rows)
    )
    ordered = shaped.reshape(-1, 1, 8, 8)
    on_lone = np.kron(np.eye(4), _PAULIS[1:])
    images = (ordered.conj().swapaxes(2, 3) @ on_lone @ ordered).reshape(-1, 64)
    basis = np.array([np.kron(pair, q) for q in _PAULIS for pair in paulis]).reshape(60, 64)
    parts = (images @ basis.conj().T).real.reshape(-1, 12, 15) / 8
    both = parts[:, None] @ halves.transpose(2, 0, 1) @ parts.swapaxes(1, 2)[:, None]
    first, second = np.triu_indices(12)
    values: Array = both[:, :, first, second].swapaxes(1, 2).reshape(len(middle), -1)
    return values


def _span(values: Array) -> tuple[Array, Array]:
    """Pick the distinct nonzero columns of `values`, and an orthonormal basis of their span."""
    distinct = np.unique(np.round(abs(values[:8]), 9), axis=1, return_index=True)[1]
    used = np.sort(distinct[abs(values[:, distinct]).max(axis=0) > 1e-9])
    basis, sizes, _ = np.linalg.svd(values[:, used], full_matrices=False)
    return used, basis[:, sizes > 1e-8]


def _support(sampled: Callable[[int], Array]) -> list[int] | None:
    """Choose a few conditions of which some combination is constant, or return None.

    `sampled(n)` gives their values at n random points, with the shape (n, conditions). Linear
    programs minimise the sum of the coefficients' sizes, reweighted so that small ones vanish.
    """
    samples = _SPARE_SAMPLES * 4
    basis = np.eye(_SPARE_SAMPLES * 4)
    while basis.shape[1] > samples - _SPARE_SAMPLES:  # too few samples span anything
        samples *= 2
        values, one = sampled(samples), np.ones(samples)
        used, basis = _span(values)
        if abs(one - basis @ (basis.T @ one)).max() > 1e-7:
            return None
    reduced, weights = basis.T @ values[:, used], 1 + np.arange(len(used)) * 1e-6
    for _ in range(_REWEIGHTINGS):
        found = linprog(
            np.tile(weights, 2), A_eq=np.hstack([reduced, -reduced]), b_eq=basis.T @ one
        )
        if not found.success:
            return None
        sizes = found.x.reshape(2, -1).sum(axis=0)
        weights = (1 + np.arange(len(used)) * 1e-6) / (sizes + 0.1)
    return list(map(int, used[sizes > 1e-7]))


def _solved(test: ThreeBlockTest, names: Sequence[str]) -> Json | None:
    """Solve exactly for coefficients that make the named conditions add up to 1, or return None.

    The conditions are real, so coefficients p + q sqrt 2 are enough.
    """
    equations: dict[object, dict[int, Any]] = {}
    for index, name in enumerate(names):
        condition = test.condition(name)
        for column, unit in enumerate(_ONE_AND_ROOT_TWO, 2 * index):
            for monomial, number in scaled(condition, unit):
                for part in (part for part in range(4) if number[part]):
                    equations.setdefault((monomial, part), {})[column] = QQ(number[part])
    last = 2 * len(names)
    equations.setdefault(((0,) * test.unknowns, 0), {})[last] = QQ(test.scale**2)
    system = DomainMatrix(dict(enumerate(equations.values())), (len(equations), last + 1), QQ)
    echelon, pivots = system.rref()
    if last in pivots:
        return None
    solution = {pivot: echelon[row, last].element for row, pivot in enumerate(pivots)}
    denominator = reduce(lcm, (int(value.denominator) for value in solution.values()))
    whole = [int(solution.get(column, 0) * denominator) for column in range(last)]
    terms = {n: [p, q, 0, -q] for n, p, q in zip(names, whole[::2], whole[1::2]) if p or q}
    return {"denominator": denominator, "terms": terms}


def find_identity(
    operations: Sequence[Operation], peel: Peel, lone: int, inverted: bool, test: ThreeBlockTest
) -> Json | None:
    """Find a combination of conditions that is 1 at all angles, so that they cannot all be 0.

    `operations` is the target, `peel` the blocks that are undone on it, and `lone` the outer row
    that is left with one block. `inverted` tests the inverse. `test` holds the kernel's exact
    polynomials for the same choice. Returns the certificate's "identity" field, or None.
    """
    (before, after) = peel.undone()
    target = matrices(operations, np.zeros((1, 0)))

    def sampled(count: int) -> Array:
        angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (count, len(peel.angles)))
        middle = matrices(after, angles) @ target @ matrices(before, angles)
        return conditions(middle.conj().swapaxes(1, 2) if inverted else middle, lone)

    support, names = _support(sampled), condition_names()
    if support is None or len(support) > MOST_TERMS:
        return None
    return _solved(test, [names[index] for index in support])
