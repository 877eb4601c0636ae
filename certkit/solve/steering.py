"""Read a model of the rotation-family formula as a pattern without its signs.

The entry point is `read_steering`.
"""

from __future__ import annotations

from dataclasses import dataclass

from certkit.kernel.logic.rotation_cnf import RotationCnf


@dataclass(frozen=True)
class SteeringBits:
    """A pattern as the solver chose it: its S gates, the vertex of each rotation, and the qubits'
    rows.

    `bits[column][row]` is the vertex's S bit.
    """

    bits: list[list[int]]
    fired: dict[tuple[int, int], int]  # (column, row): the index of the rotation
    entry: tuple[int, ...]
    exit: tuple[int, ...]


def read_steering(cnf: RotationCnf, model: frozenset[int]) -> SteeringBits:
    """Decode the true variables of a solved formula into the pattern that they describe."""
    columns = min(length for length, chosen in cnf.ends.items() if chosen in model)
    s_bits = [[int(bit in model) for bit in bits] for bits in cnf.s[: columns - 1]]
    fired = {}
    for index, (axis, done) in enumerate(zip(cnf.goal.rotations, cnf.done)):
        column = [flag in model for flag in done].index(True) - 1
        axes = [sum((bit in model) << i for i, bit in enumerate(bits)) for bits in cnf.z[column]]
        fired[column, axes.index(axis)] = index
    entry, exit_ = (
        tuple(row for (_, row), placed in placement.items() if placed in model)
        for placement in (cnf.entry, cnf.exit)
    )
    return SteeringBits(s_bits, fired, entry, exit_)
