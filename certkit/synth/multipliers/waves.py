"""The CNOTs of a product's systolic schedule. The entry points are `line_of` and `bricks_of`.

The b's start at the top of the line, above the cells. A b crosses a cell in four layers, and so
does the c that follows it. The next b starts 11 layers later, so n terms take about 15n layers.
"""

from __future__ import annotations

from collections.abc import Iterator

from .products import Product, Shift

Cnots = tuple[tuple[int, int], ...]  # one brick, as the control and the target row of each CNOT
Step = tuple[Cnots, ...]  # bricks, on rows counted from the step's top one

# (c, a) to (a, a + c), the form in which a cell waits for a b
_PREPARE: Step = (((0, 1), (1, 0)),)
# (a, a + c) to (a, c)
_RELEASE: Step = (((0, 1),),)
# (b, a, a + c) to (c, a, b). The middle row shows a + b, b + c and a + b + c on the way.
_TOFFOLI: Step = (((0, 1), (1, 0)), ((2, 1),), ((0, 1),), ((1, 2), (2, 1)), ((1, 0), (0, 1)))
# (c, a, d) to (a, a + d, c), where d is the next cell's c
_PASS: Step = (*_PREPARE, ((1, 2), (2, 1)), ((0, 1),), ((1, 2),))
# (c, a, d) to (a, a + d, c + d)
_TAP: Step = (*_PREPARE, ((2, 1), (1, 2)), ((0, 1),), ((2, 1), (1, 2)))
# (x, y) to (y, x), for which the tiler takes two bricks
_SWAP: Step = (((0, 1), (1, 0), (0, 1)),)


def line_of(product: Product, qubits: int) -> list[int]:
    """The qubit that starts on each row: the b's, the cells, the spare c's, and then any others."""
    cells = (qubit for cell in zip(product.c, product.a) for qubit in cell)
    line = [*reversed(product.b), *cells, *product.spares]
    return line + sorted(set(range(qubits)) - set(line))


def _at(step: Step, *rows: int) -> Iterator[Cnots]:
    """Yield a step's bricks from each of these rows in turn."""
    for row in rows:
        for brick in step:
            yield tuple((row + control, row + target) for control, target in brick)


def _shifted(shift: Shift, cells: range, spares: int) -> Iterator[Cnots]:
    """Yield the top c's wave through the cells that start on these rows, with `spares` below."""
    for following, row in enumerate(cells[:-1], 1):
        yield from _at(_TAP if shift.taps >> following & 1 else _PASS, row)
    if shift.fresh is None:
        yield from _at(_PREPARE, cells[-1])
    else:
        yield from _at(_PASS, cells[-1])
        yield from _at(_SWAP, *range(cells.stop, cells.stop + spares - 1))


def bricks_of(product: Product) -> Iterator[Cnots]:
    """Yield the schedule's bricks, wave by wave, for qubits that start as `line_of` has them."""
    size, spares = len(product.a), len(product.spares)
    for top, shift in zip(range(size, -1, -1), product.shifts):
        cells = range(top, top + 2 * size, 2)
        if shift is not None:
            yield from _shifted(shift, cells, spares)
            spares -= shift.fresh is not None
        elif top:
            yield from _at(_PREPARE, *cells)
        if top:
            yield from _at(_TOFFOLI, *(row - 1 for row in cells))
            yield from _at(_SWAP, *range(cells.stop - 1, cells.stop - 1 + spares))
        elif shift is not None:
            yield from _at(_RELEASE, *cells)
