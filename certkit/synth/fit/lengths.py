"""Choose the lengths at which to fit: ever shorter ones, or the one that serves every circuit.

The entry points are `shortest_fit` and `universal_fit`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from certkit.kernel.errors import InputError, Unresolved
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.source import Source

from ..padding import Padding
from .fitter import Fitter

# By rows. Each is a little above the fewest columns that have enough free angles, so that a fit
# seldom ends in a local minimum. They are part of what a server may expect, so do not change them.
UNIVERSAL_COLUMNS = {
    "unitary": {1: 5, 2: 13, 3: 33, 4: 93, 5: 285},
    "state": {1: 5, 2: 9, 3: 13, 4: 21, 5: 29, 6: 45, 7: 69, 8: 109},
}
# The random starts at one length, by rows. A start on three rows is far cheaper than
# one on five, and a length below the universal one often needs many.
_TRIES = {
    "unitary": {1: 8, 2: 16, 3: 40, 4: 4, 5: 1},
    "state": {1: 8, 2: 8, 3: 16, 4: 16, 5: 8, 6: 4, 7: 2, 8: 1},
}
_UNIVERSAL_TRIES = 8  # times as many, since there is no other length to fall back on
_ROUNDING_SHARE = 1 / 2  # of epsilon, for the expected error of rounding


def _longest_below(columns: int, step: int) -> int:
    """The greatest length under `columns` whose measured columns are a multiple of `step`."""
    return columns - 1 - (columns - 2) % step


def shortest_fit(
    fitter: Fitter, *, below: int | None, alphabet: int | None, padding: Padding | None
) -> Iterator[Source]:
    """Yield ever shorter fits, all of fewer columns than `below`.

    It steps down through whole layers of bricks, and halves its step at each failure.
    """
    universal = UNIVERSAL_COLUMNS[fitter.of][fitter.rows]
    fitter.require_quick_check(universal)
    alphabets = [alphabet] if alphabet else angles.ALPHABETS
    step, failed = max(4, 1 << (universal // 16).bit_length()), set[int]()
    best = below or math.inf
    wanted = universal if best > universal else _longest_below(int(best), step)
    while step and best > 1:
        columns = (padding.at_least(wanted) or padding.offset) if padding else wanted
        source = None
        if columns < best and columns not in failed:
            fitter.require_quick_check(columns)
            source = fitter.at(columns, tries=_TRIES[fitter.of][fitter.rows], alphabets=alphabets)
        if source:
            best = columns
            yield source
        else:
            failed.add(columns)
            step //= 2
        if step:
            wanted = _longest_below(int(min(best, universal + 1)), step)


def universal_alphabet(fitter: Fitter, columns: int) -> int:
    """The alphabet on which rounding any angles is all but sure to stay within epsilon.

    Rounding moves each angle by a step over the root of 12, as a root mean square. That moves the
    pattern by half as much for each input, and the errors add as independent ones do.
    """
    in_steps = math.sqrt(fitter.rows * (columns - 1) * fitter.inputs / 12) / 2
    for alphabet in angles.ALPHABETS:
        if in_steps * math.tau / alphabet <= _ROUNDING_SHARE * fitter.epsilon:
            return alphabet
    raise InputError(
        f"no alphabet up to 2^32 rounds a fit within {fitter.epsilon}; raise --epsilon"
    )


def universal_fit(fitter: Fitter, alphabet: int | None) -> Source:
    """A fit whose shape says nothing about the circuit, or raise `Unresolved`."""
    columns = UNIVERSAL_COLUMNS[fitter.of][fitter.rows]
    fitter.require_quick_check(columns)
    least = universal_alphabet(fitter, columns)
    if alphabet is not None and alphabet < least:
        raise InputError(
            f"--pad universal needs an alphabet of {least} or more for this error, not {alphabet}"
        )
    tries = _UNIVERSAL_TRIES * _TRIES[fitter.of][fitter.rows]
    if source := fitter.at(columns, tries=tries, alphabets=[alphabet or least]):
        return source
    raise Unresolved(
        f"{fitter.where}: none of {tries} fits at the universal length of {columns} columns came "
        f"within {fitter.epsilon}. No other length was tried, since it would tell the server "
        "something; try a higher --epsilon"
    )
