"""Turn a product's schedule into a solution. The entry point is `by_systolic_schedule`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..closing import completed, opening, plan_closing
from ..problem import Candidate, Problem
from ..tableau import Tableau
from .parities import PhasePolynomial, Span, members, phase_polynomial
from .products import Product, factor_size, find_product
from .waves import Cnots, bricks_of, line_of

Visit = tuple[Cnots, dict[int, int]]  # a brick, and by row the parities that it is first to show


def _visits(product: Product, line: Sequence[int]) -> Iterator[Visit]:
    """Yield the inputs, as an empty brick, and then each brick of the schedule."""
    parities = [1 << qubit for qubit in line]
    seen = set(parities)
    yield (), dict(enumerate(parities))
    for brick in bricks_of(product):
        for control, target in brick:
            parities[target] ^= parities[control]
        new = {row: parities[row] for row in brick[0] if parities[row] not in seen}
        seen.update(new.values())
        yield brick, new


def _with_s(polynomial: PhasePolynomial, shown: Sequence[int]) -> set[int]:
    """The shown parities on which S gates make the final Clifford's phases, as far as they can.

    Those phases are a symmetric matrix over GF(2), to which an S on the parity v adds v v^T. An S
    on an output qubit is free, since the tiler ends with any one-row Cliffords.
    """
    qubits = polynomial.axes.qubits

    def outer(left: int, right: int) -> int:
        return sum(right << qubits * row for row in members(left))

    wanted = 0
    for parity, phases in polynomial.outputs.items():
        wanted ^= outer(parity, phases)
    choices = [*polynomial.outputs, *shown]
    _, chosen = Span(outer(parity, parity) for parity in choices).divide(wanted)
    return {choices[index] for index in members(chosen) if index >= len(polynomial.outputs)}


def _laid(problem: Problem, polynomial: PhasePolynomial, product: Product) -> Candidate:
    """Tile the schedule with its phases. Sweeps make a fixed layout and any Clifford left."""
    line = line_of(product, problem.qubits)
    rows = sorted(range(problem.qubits), key=line.__getitem__)
    prefix, plan = opening(problem, rows if problem.entry is None else problem.entry)
    plan.tableau = plan_closing(plan, Tableau(range(problem.qubits)).wires(), rows)
    for qubit in members(polynomial.axes.is_y):
        plan.apply(("p", rows[qubit], 2))
    for qubit in members(polynomial.axes.has_x):
        plan.apply(("h", rows[qubit], 0))
    visits = list(_visits(product, line))
    with_s = _with_s(polynomial, [parity for _, new in visits for parity in new.values()])
    for brick, new in visits:
        for control, target in brick:
            plan.apply(("cx", control, target))
        for row, parity in new.items():
            # A T stands for the rotation, whatever its angle: the plan keeps only the axis.
            plan.apply(("p", row, (parity in polynomial.terms) + 2 * (parity in with_s)))
    return completed(prefix, plan, problem.last.wires(), problem.exit)


def by_systolic_schedule(problem: Problem) -> Candidate | None:
    """A solution of about 60n columns if the rotations multiply two polynomials of n terms."""
    size = factor_size(len(problem.rotations), problem.qubits)
    if size is None or (polynomial := phase_polynomial(problem)) is None:
        return None
    product = find_product(polynomial, size)
    return None if product is None else _laid(problem, polynomial, product)
