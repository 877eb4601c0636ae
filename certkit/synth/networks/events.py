"""A problem as rotations about Paulis on one or two qubits, followed by one-qubit Cliffords.

It goes by what a run of gates on a pair does, so it does not matter how they are written. Signs and
sizes are left out, as in every search. The entry point is `events_of`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from certkit.kernel.quantum.operations import QUARTER, Operation

from ..phases import amount_of, is_rotation
from ..problem import Problem
from ..tableau import Tableau, anticommute

X, Z, Y = LETTERS = 1, 2, 3  # the product of two is their XOR


class Event(NamedTuple):
    """A rotation, a quarter turn or both, about a Pauli on one or two qubits."""

    position: int  # among the operations
    letters: dict[int, int]  # by qubit
    turns: bool  # whether it has an S about this Pauli. On one qubit, the tableau takes that.
    fires: bool  # whether it has a rotation that is no Clifford


def letters_of(pauli: int, qubits: int) -> dict[int, int]:
    """A Pauli's letter, X, Y or Z, on each qubit on which it acts."""
    letters, support = {}, (pauli | pauli >> qubits) & (1 << qubits) - 1
    while support:
        qubit = support.bit_length() - 1
        letters[qubit] = (pauli >> qubit & 1) * X + (pauli >> qubits + qubit & 1) * Z
        support ^= 1 << qubit
    return letters


def _run_ends(operations: Sequence[Operation]) -> set[int]:
    """The positions of the two-qubit gates that end a run of gates on one pair."""
    ends: set[int] = set()
    following: dict[int, int] = {}
    for position in reversed(range(len(operations))):
        name, a, b = operations[position]
        if name in ("cx", "cz"):
            if following.get(a, -1) != following.get(b, -2):
                ends.add(position)
            following[a] = following[b] = position
    return ends


def _disentangled(tableau: Tableau, position: int, a: int, b: int) -> Iterator[Event]:
    """Take the entangling part out of two rows of the tableau, and yield it as an event.

    Up to a swap and one-qubit gates, a Clifford on two qubits is at most one S about a pair.
    """
    n = tableau.rows
    paulis = [tableau.x[a], tableau.z[a], tableau.x[b], tableau.z[b]]
    qubits = list(letters_of(paulis[0] | paulis[1], n))
    if len(qubits) == 1:
        return
    for letters in product(LETTERS, repeat=2):
        axis = sum((k & 1 | k >> 1 << n) << qubit for qubit, k in zip(qubits, letters))
        turned = [pauli ^ axis if anticommute(pauli, axis, n) else pauli for pauli in paulis]
        if len(letters_of(turned[0] | turned[1], n)) == 1:
            tableau.x[a], tableau.z[a], tableau.x[b], tableau.z[b] = turned
            yield Event(position, dict(zip(qubits, letters)), turns=True, fires=False)
            return


def events_of(problem: Problem) -> Iterator[Event]:
    """Yield a problem's events, in the circuit's order."""
    tableau, ends = Tableau(range(problem.qubits)), _run_ends(problem.operations)
    for position, operation in enumerate(problem.operations):
        name, a, b = operation
        if name in ("p", "r", "v"):
            letters, fires = letters_of(tableau.z[a], problem.qubits), is_rotation(operation)
            turns = len(letters) == 2 and amount_of(operation) // QUARTER % 2 == 1
            if turns or fires:
                yield Event(position, letters, turns, fires)
            if len(letters) == 2:
                continue
        tableau.apply([operation])
        if position in ends:
            yield from _disentangled(tableau, position, a, b)
