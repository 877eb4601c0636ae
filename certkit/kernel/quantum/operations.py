"""The operations that circuits and patterns are both reduced to.

An `Operation` is a triple. `phase`, `pauli` and `hadamards` make them, and `inverse` and
`relabelled` transform them.
"""

from collections.abc import Iterable, Iterator, Sequence

# ("h", q, 0), ("x", q, 0), ("cx", c, t), ("cz", a, b), ("p", q, k) for diag(1, exp(i k pi/4)),
# and ("r", q, k) for any other phase, diag(1, exp(2 pi i k / TURN))
Operation = tuple[str, int, int]

TURN = 1 << 32  # the finest alphabet
EIGHTH, QUARTER = TURN // 8, TURN // 4


def phase(qubit: int, k: int, alphabet: int = TURN) -> Operation:
    """Return the phase gate diag(1, exp(2 pi i k / alphabet)) on a qubit."""
    amount = k * (TURN // alphabet) % TURN
    return ("r", qubit, amount) if amount % EIGHTH else ("p", qubit, amount // EIGHTH)


def inverse(operations: Sequence[Operation]) -> Iterator[Operation]:
    """Yield the operations that undo these, in time order."""
    for name, first, second in reversed(operations):
        if name == "p":
            yield name, first, -second % 8
        elif name == "r":
            yield name, first, TURN - second
        else:
            yield name, first, second


def relabelled(operations: Iterable[Operation], wire: Sequence[int]) -> Iterator[Operation]:
    """Yield the operations with each qubit q replaced by wire[q]."""
    for name, first, second in operations:
        yield name, wire[first], wire[second] if name in ("cx", "cz") else second


def moved(source: Sequence[int], destination: Sequence[int]) -> Iterator[Operation]:
    """Swaps that carry wire source[i] to wire destination[i], for every i."""
    position = list(source)
    for qubit, goal in enumerate(destination):
        here = position[qubit]
        if here != goal:
            yield from (("cx", here, goal), ("cx", goal, here), ("cx", here, goal))
            position[position.index(goal)] = here
            position[qubit] = goal


def hadamards(mask: int) -> list[Operation]:
    """Return a Hadamard on each qubit whose bit is set in the mask."""
    return [("h", q, 0) for q in range(mask.bit_length()) if mask >> q & 1]


def pauli(x: Sequence[int], z: Sequence[int]) -> list[Operation]:
    """Return the operations of the Pauli that is X^x[q] Z^z[q] on each wire q."""
    phases = [("p", q, 4) for q, bit in enumerate(z) if bit]
    return phases + [("x", q, 0) for q, bit in enumerate(x) if bit]
