"""Choose the engine that simulates each table of angles. The entry point is `sample`."""

from __future__ import annotations

from importlib.util import find_spec

import numpy as np

from certkit.kernel.errors import InputError
from certkit.libraries import missing_extra
from certkit.protocol import Array
from certkit.work import progress

from ..simulators import Draws, fits_in_memory
from . import dense, products, stabilisers
from .angle_tables import AngleTables

ALWAYS_DENSE = 14  # rows, up to which state vectors are used without trying another engine
DENSE_FIRST = 22  # up to here, only Stim is quicker for sure
# A larger bond holds more entanglement, and is slower. The cheap limit is for when there is another
# way, or no need for an answer.
MOST_BOND, CHEAP_BOND = 128, 16
DENSE_COPIES = 2  # state vectors that the dense engine holds at once


def has_stim() -> bool:
    return find_spec("stim") is not None


def has_aer() -> bool:
    return find_spec("qiskit_aer") is not None


def _beyond_amplitudes(rows: int) -> str:
    return f"{rows} rows need 2^{rows} amplitudes, more than fits in memory"


def require_engine(rows: int) -> None:
    """Refuse a width that fits no state vector, unless Stim or Aer is installed."""
    if not (fits_in_memory(rows, DENSE_COPIES) or has_stim() or has_aer()):
        raise missing_extra(f"{_beyond_amplitudes(rows)}; any other way", "wide")


def _sample_one(one: AngleTables, shots: int, draws: Draws) -> Array:
    """Draw shots of one table, as [row, shot], with the first engine that can hold it."""
    if one.is_clifford and has_stim():
        return stabilisers.sample(one, shots, draws)
    fits = fits_in_memory(one.rows, DENSE_COPIES)
    if one.rows > DENSE_FIRST and has_aer():
        try:
            return products.sample(one, shots, draws, CHEAP_BOND if fits else MOST_BOND)
        except products.TooEntangled:
            if not fits:
                raise InputError(
                    f"no engine can hold this run: {_beyond_amplitudes(one.rows)}, its angles are "
                    f"not all Clifford, and a matrix product state needs a bond above {MOST_BOND}. "
                    "Test rounds alone run at any width: --verify --shots 0"
                ) from None
    if not fits:
        raise missing_extra(f"{_beyond_amplitudes(one.rows)}; any other way", "wide")
    return dense.sample(one, np.zeros(shots, int), draws)


def sample(tables: AngleTables, which: Array, draws: Draws) -> Array:
    """Draw the output bits, as [row, round]. `which` gives the index of each round's table."""
    if tables.rows <= ALWAYS_DENSE:
        return dense.sample(tables, which, draws)
    bits = np.empty((tables.rows, len(which)), np.uint8)
    for index in range(tables.number):
        progress("distinct shots simulated", index, tables.number, depth=2)
        rounds = np.flatnonzero(which == index)
        bits[:, rounds] = _sample_one(tables.part(index, index + 1), len(rounds), draws)
    return bits
