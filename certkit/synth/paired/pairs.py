"""Runs of gates on one pair of qubits, and their KAK forms with the fewest CZs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.synthesis import TwoQubitWeylDecomposition

from certkit.circuit.steps import Matrix, distance
from certkit.kernel.quantum.circuit import Circuit, Gate
from certkit.kernel.quantum.replacement import Block

from ..angles.decompose import euler_turns, matrix_of, on, turn

SWAP_CZS = 3

_SWAP = np.eye(4)[[0, 2, 1, 3]]
_CX, _CZ = Gate("cx", (0, 1)), Gate("cz", (0, 1))


class NoForm(Exception):
    """No KAK form with the wanted number of CZs was found within the tolerance."""


class PairRun(NamedTuple):
    """A longest run of gates on two qubits, from its first two-qubit gate to its last."""

    qubits: tuple[int, ...]
    indices: list[int]  # in the circuit
    gates: list[Gate]  # with the qubits numbered 0 and 1

    @property
    def own_czs(self) -> int:
        """The CZs that its gates take as they are."""
        return sum(SWAP_CZS if g.name == "swap" else len(g.qubits) - 1 for g in self.gates)

    def matrix(self, swapped: bool) -> Matrix:
        """Its unitary, followed by a SWAP if that is asked for."""
        own = matrix_of(self.gates, 2)
        return _SWAP @ own if swapped else own


def pair_runs(circuit: Circuit) -> list[PairRun]:
    """The runs of a circuit that has no gate on three qubits, in the order of their beginnings."""
    runs: list[PairRun] = []
    latest: dict[int, PairRun] = {}  # by qubit
    since: list[list[int]] = [[] for _ in range(circuit.qubits)]  # its one-qubit gates after that
    for index, gate in enumerate(circuit.gates):
        if len(gate.qubits) == 1:
            since[gate.qubits[0]].append(index)
            continue
        a, b = gate.qubits
        if a in latest and latest[a] is latest.get(b):
            latest[a].indices.extend(sorted(since[a] + since[b]))
        else:
            latest[a] = latest[b] = PairRun(gate.qubits, [], [])
            runs.append(latest[a])
        latest[a].indices.append(index)
        since[a], since[b] = [], []
    for qubits, indices, local in runs:
        for gate in (circuit.gates[index] for index in indices):
            local.append(gate._replace(qubits=tuple(map(qubits.index, gate.qubits))))
    return runs


def _weyl(matrix: Matrix) -> TwoQubitWeylDecomposition:
    try:
        return TwoQubitWeylDecomposition(matrix, fidelity=None)  # None: do not approximate
    except QiskitError:
        raise NoForm from None


def fewest_czs(matrix: Matrix, tolerance: float) -> int:
    """The CZs that a unitary on two qubits needs, from its Weyl coordinates."""
    weyl = _weyl(matrix)
    if abs(weyl.c) > tolerance:
        return 3
    if weyl.b > tolerance or tolerance < weyl.a < math.pi / 4 - tolerance:
        return 2
    return int(weyl.a > tolerance)


def _interaction(a: float, b: float, c: float, czs: int) -> list[Gate]:
    """exp(i (a XX + b YY + c ZZ)) with so many CZs or CNOTs, if its coordinates allow that."""
    if czs == 0:
        return []
    if czs == 1:
        return [*on(0, "h"), *on(1, "h"), _CZ, *on(0, "sdg h"), *on(1, "sdg h")]
    if czs == 2:  # a quarter turn about X makes YY into ZZ, and a CNOT makes XX and ZZ local
        core = [_CX, *turn(0, "x", -2 * a), *turn(1, "z", -2 * b), _CX]
        return [*on(0, "h s h"), *on(1, "h s h"), *core, *on(0, "h sdg h"), *on(1, "h sdg h")]
    # A CNOT turns the three terms into XI, -XZ and IZ. A CZ and a CNOT then make one controlled Y.
    opening = [_CX, *turn(0, "x", -2 * a), *turn(1, "z", -2 * c), _CZ, *turn(0, "x", 2 * b)]
    return [*opening, *on(1, "sdg"), _CX, *on(1, "s"), *on(0, "sdg")]


def _kak_form(run: PairRun, czs: int, swapped: bool) -> list[Gate]:
    """Gates for the run's own unitary. A swapped form has a SWAP straight after its last CZ."""
    weyl = _weyl(run.matrix(swapped))
    gates = [
        *euler_turns(weyl.K2r, 0),
        *euler_turns(weyl.K2l, 1),
        *_interaction(weyl.a, weyl.b, weyl.c, czs),
        *euler_turns(weyl.K1r, 0),
        *euler_turns(weyl.K1l, 1),
    ]
    if not swapped:
        return gates
    end = 1 + max(index for index, gate in enumerate(gates) if len(gate.qubits) == 2)
    exchanged = (gate._replace(qubits=(1 - gate.qubits[0],)) for gate in gates[end:])
    return [*gates[:end], Gate("swap", (0, 1)), *exchanged]


def replacement(run: PairRun, czs: int, swapped: bool, tolerance: float) -> Block | None:
    """The block that gives a run so many CZs, or None if its own gates already have them."""
    if czs == run.own_czs and not swapped and all(gate.name != "swap" for gate in run.gates):
        return None
    gates = _kak_form(run, czs, swapped)
    if distance(matrix_of(gates, 2), run.matrix(swapped=False)) > 8 * tolerance:
        raise NoForm
    return Block(tuple(run.indices), run.indices[0], placed(gates, run.qubits))


def placed(gates: Sequence[Gate], qubits: Sequence[int]) -> tuple[Gate, ...]:
    """Gates on the qubits 0 and 1, moved to these."""
    return tuple(gate._replace(qubits=tuple(qubits[q] for q in gate.qubits)) for gate in gates)
