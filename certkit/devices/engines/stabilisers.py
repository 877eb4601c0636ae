"""Simulate Clifford circuits of any width with Stim: `support_of` and `sample`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from certkit.kernel.quantum.geometry import rungs
from certkit.protocol import Array

from ..simulators import Draws
from .angle_tables import AngleTables


class Support(NamedTuple):
    """The possible outcomes of a stabiliser state: `outcome` XOR any sum of `flips`.

    All of them are equally likely.
    """

    outcome: Array  # [qubit]
    flips: Array  # [which, qubit]


def support_of(lines: Iterable[str], qubits: int) -> Support:
    """The possible outcomes of a circuit in Stim's language, run from |0...0>."""
    import stim

    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(qubits)
    simulator.do_circuit(stim.Circuit("\n".join(lines)))
    flips = np.array([each.to_numpy()[0] for each in simulator.canonical_stabilizers()], np.uint8)
    outcome = np.zeros(qubits, np.uint8)
    for qubit in range(qubits):  # with no random choice, so that our own seed decides
        outcome[qubit] = simulator.peek_z(qubit) < 0
        simulator.postselect_z(qubit, desired_value=bool(outcome[qubit]))
    return Support(outcome, flips[flips.any(axis=1)])


def _lines(one: AngleTables) -> Iterator[str]:
    """One Clifford table as a circuit in Stim's language. Its angles must be 0 or pi/2."""
    names = np.array(list(map(str, range(one.rows))), object)
    everywhere = "H " + " ".join(names)
    crossings = [
        "CZ " + " ".join(f"{row} {row + 1}" for row in rungs(one.rows, 8 + column))
        for column in range(8)
    ]
    yield "H " + " ".join(names[one.in_basis[:, 0] == 0])
    for column, steps in enumerate(one.steps[:, :, 0], 1):
        yield from ("S_DAG " + " ".join(names[steps != 0]), everywhere, crossings[column % 8])


def sample(one: AngleTables, shots: int, draws: Draws) -> Array:
    """Draw shots of one Clifford table, as [row, shot]."""
    outcome, flips = support_of(_lines(one), one.rows)
    sums = flips.T.astype(np.float32) @ draws.coins((len(flips), shots)).astype(np.float32)
    bits: Array = (sums % 2).astype(np.uint8) ^ outcome[:, None]
    return bits
