"""Find other gate lists for the unitary of a short run on one or two qubits, in floating point.

The entry points are `merged`, `euler_form` for one qubit, and `kak_forms` for two.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitWeylDecomposition

from certkit.circuit.steps import Matrix, Step, evolved
from certkit.kernel.quantum.circuit import DEFINITIONS, Gate
from certkit.kernel.quantum.operations import TURN, Operation, relabelled
from certkit.kernel.quantum.pattern import gates_of

from ..problem import Problem

Gates = list[Gate]

AXES = "zxy"
_ONTO_Z = {"z": "", "x": "h", "y": "sdg h"}  # the Cliffords that turn an axis into Z
_FROM_Z = {"z": "", "x": "h", "y": "h s"}
_EULER = OneQubitEulerDecomposer("ZXZ")


def matrix_of(gates: Sequence[Gate], qubits: int) -> Matrix:
    return evolved(np.eye(1 << qubits), (Step(*gate) for gate in gates))


def on(qubit: int, names: str) -> Gates:
    """The named one-qubit gates, such as "sdg h", on this qubit."""
    return [Gate(name, (qubit,)) for name in names.split()]


def turn(qubit: int, axis: str, angle: float) -> Gates:
    """The gates of a rotation about X, Y or Z."""
    rz = Gate("rz", (qubit,), repr(float(angle)))
    return [*on(qubit, _ONTO_Z[axis]), rz, *on(qubit, _FROM_Z[axis])]


def eighths(angle: float, tolerance: float) -> int | None:
    """Return k, modulo 8, if the angle is within `tolerance` of k pi/4, and else None."""
    k = round(angle * 4 / math.pi)
    return k % 8 if abs(angle - k * math.pi / 4) <= tolerance else None


def merged(gates: Sequence[Gate], qubits: int, tolerance: float) -> Gates:
    """Add up the rotations that can be brought together, and return the new gates.

    A sum within `tolerance` of a multiple of pi/4 becomes that multiple.
    """
    values: list[float] = []

    def phase(qubit: int, angle: float) -> Operation:
        if (k := eighths(angle, tolerance)) is not None:
            return "p", qubit, k
        values.append(math.remainder(angle, math.tau))
        return "v", qubit, len(values) - 1

    operations: list[Operation] = []
    for name, on, angle in gates:
        operations += [phase(on[0], float(angle))] if angle else relabelled(DEFINITIONS[name], on)
    while True:
        problem = Problem(qubits, operations, start=0, entry=None, exit_=None)
        if problem.operations == operations:
            break
        totals = {
            number: sum(sign * values[n] for n, sign in each.signs.items())
            + each.constant * math.tau / TURN
            for number, each in problem.sums.items()
        }
        operations = [
            phase(a, totals[b]) if name == "v" else (name, a, b)
            for name, a, b in problem.operations
        ]
    return [
        gate
        for name, a, b in operations
        for gate in (turn(a, "z", values[b]) if name == "v" else gates_of((name, a, b)))
    ]


@cache
def clifford(names: str) -> Matrix:
    """The matrix of named one-qubit gates, such as "sdg h". It is shared, so do not change it."""
    return matrix_of(on(0, names), 1)


def _euler_angles(matrix: Matrix, first: str, last: str, tolerance: float) -> list[float]:
    """Split a 2x2 unitary into angles about the first axis, one across it, and the last axis."""
    inner = clifford(_FROM_Z[last]).conj().T @ matrix @ clifford(_ONTO_Z[first]).conj().T
    theta, phi, lam = _EULER.angles(inner)
    if abs(math.remainder(theta, math.pi)) <= tolerance:  # the outer two are then one
        return [lam + phi * round(math.cos(theta)), theta, 0]
    return [lam, theta, phi]


def zxz_angles(matrix: Matrix, tolerance: float) -> list[float]:
    """The angles of the Rz, Rx and Rz that make a one-qubit unitary, in the order of time."""
    return _euler_angles(matrix, "z", "z", tolerance)


def euler_turns(matrix: Matrix, qubit: int) -> Gates:
    """A one-qubit unitary as Rz, Rx and Rz."""
    return [g for axis, a in zip("zxz", zxz_angles(matrix, 0)) for g in turn(qubit, axis, a)]


def euler_form(
    matrix: Matrix, qubit: int, tolerance: float, first: str = "z", last: str = "z"
) -> Gates:
    """Write a 2x2 unitary as gates with the fewest rotations, by trying each pair of outer axes.

    Of equal choices, it takes that with the axes `first` and `last`.
    """
    axes = product(dict.fromkeys(first + AXES), dict.fromkeys(last + AXES))
    options = {pair: _euler_angles(matrix, *pair, tolerance) for pair in axes}

    def rotations(pair: tuple[str, str]) -> list[int]:
        steps = math.pi / 2, math.pi / 4
        return [sum(abs(math.remainder(a, s)) > tolerance for a in options[pair]) for s in steps]

    first, last = min(options, key=rotations)
    turns = [g for axis, a in zip("zxz", options[first, last]) for g in turn(qubit, axis, a)]
    return [*on(qubit, _ONTO_Z[first]), *turns, *on(qubit, _FROM_Z[last])]


def _interaction(a: float, b: float, c: float) -> Gates:
    """The gates of exp(i (a XX + b YY + c ZZ)). A CNOT turns those three into XI, -XZ and IZ."""
    cx, cz = Gate("cx", (0, 1)), Gate("cz", (0, 1))
    pair = [cz, *turn(0, "x", 2 * b), cz] if abs(b) > 1e-15 else []
    return [cx, *turn(0, "x", -2 * a), *turn(1, "z", -2 * c), *pair, cx]


def kak_forms(matrix: Matrix, tolerance: float) -> Iterator[Gates]:
    """Yield gate lists for a 4x4 unitary, from Qiskit's KAK (Weyl) decomposition.

    Where the decomposition has a choice, Qiskit simplifies its first one-qubit gates. So the
    inverse gives a form with simple last ones.
    """
    for inverted, fidelity in product((False, True), (1 - max(1e-15, tolerance**2), None)):
        try:
            weyl = TwoQubitWeylDecomposition(matrix.conj().T if inverted else matrix, fidelity)
        except QiskitError:
            continue
        ends = [(weyl.K2r, weyl.K2l), (weyl.K1r, weyl.K1l)]
        sign = -1 if inverted else 1
        if inverted:
            ends = [(low.conj().T, high.conj().T) for low, high in reversed(ends)]
        before, after = (
            [*euler_form(low, 0, tolerance), *euler_form(high, 1, tolerance)] for low, high in ends
        )
        yield [*before, *_interaction(sign * weyl.a, sign * weyl.b, sign * weyl.c), *after]
