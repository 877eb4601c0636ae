"""A problem as rotations about Paulis on one or two qubits, followed by one-qubit Cliffords.

It goes by what a run of gates on a pair does, so it does not matter how they are written. Signs and
sizes are left out, as in every search.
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
    position: int  # among the operations
    letters: dict[int, int]  # by qubit
    turns: bool  # whether it has an S about this Pauli. On one qubit, the frame takes that.
    fires: bool  # whether it has a rotation that is no Clifford


def letters_of(pauli: int, qubits: int) -> dict[int, int]:
    letters, support = {}, (pauli | pauli >> qubits) & (1 << qubits) - 1
    while support:
        qubit = support.bit_length() - 1
        letters[qubit] = (pauli >> qubit & 1) * X + (pauli >> qubits + qubit & 1) * Z
        support ^= 1 << qubit
    return letters


def _run_ends(operations: Sequence[Operation]) -> set[int]:
    """The last gate on two wires of each run on one pair."""
    ends: set[int] = set()
    following: dict[int, int] = {}
    for position in reversed(range(len(operations))):
        name, a, b = operations[position]
        if name in ("cx", "cz"):
            if following.get(a, -1) != following.get(b, -2):
                ends.add(position)
            following[a] = following[b] = position
    return ends


def _disentangled(frame: Tableau, position: int, a: int, b: int) -> Iterator[Event]:
    """Up to a swap and one-qubit gates, a Clifford on two qubits is at most one S about a pair."""
    n = frame.rows
    paulis = [frame.x[a], frame.z[a], frame.x[b], frame.z[b]]
    qubits = list(letters_of(paulis[0] | paulis[1], n))
    if len(qubits) == 1:
        return
    for letters in product(LETTERS, repeat=2):
        axis = sum((k & 1 | k >> 1 << n) << qubit for qubit, k in zip(qubits, letters))
        turned = [pauli ^ axis if anticommute(pauli, axis, n) else pauli for pauli in paulis]
        if len(letters_of(turned[0] | turned[1], n)) == 1:
            frame.x[a], frame.z[a], frame.x[b], frame.z[b] = turned
            yield Event(position, dict(zip(qubits, letters)), turns=True, fires=False)
            return


def events_of(problem: Problem) -> Iterator[Event]:
    frame, ends = Tableau(range(problem.qubits)), _run_ends(problem.operations)
    for position, operation in enumerate(problem.operations):
        name, a, b = operation
        if name in ("p", "r", "v"):
            letters, fires = letters_of(frame.z[a], problem.qubits), is_rotation(operation)
            turns = len(letters) == 2 and amount_of(operation) // QUARTER % 2 == 1
            if turns or fires:
                yield Event(position, letters, turns, fires)
            if len(letters) == 2:
                continue
        frame.apply([operation])
        if position in ends:
            yield from _disentangled(frame, position, a, b)
