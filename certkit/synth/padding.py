"""Lengthen a solution to a length that tools accept, or that says less about the circuit.

`Padding.parse` reads the user's rule, and `padded` applies it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from certkit.kernel import limits
from certkit.kernel.errors import InputError, Unresolved

from .closing import aligned, completed
from .problem import Candidate
from .search.windows import Windows

SHARED, UNIVERSAL = "shared", "universal"

# Conflicts for one length, and for one try at it. More reaches more lengths, and gives up later.
_SAT_BUDGET, _SAT_ATTEMPT = 400_000, 100_000

_NAMED = {"bfk09": "8L+5", "bfk": "8L+5"}
_FORMS = "a length, 4L+1, bfk09, pow2, universal, or a bucket such as 64L, after ROWSx if wanted"


@dataclass(frozen=True)
class Padding:
    """A rule for the lengths that a pattern may have, and perhaps for its rows.

    With a `step`, they are step L + offset for every L >= 0. With only an `offset`, that is the one
    length. With neither, they are the powers of two. If it `is_universal`, `synth/fit` chooses the
    one length.
    """

    text: str
    step: int = 0
    offset: int = 0
    rows: int | None = None
    is_universal: bool = False

    @staticmethod
    def parse(option: str | int) -> Padding:
        """Read the value of `--pad`, such as 40, "pow2" or "8x64L"."""
        text = str(option).replace(" ", "").lower()
        given_rows = re.fullmatch(r"([1-9][0-9]{0,7})x(.*)", text)
        rows, rule = (int(given_rows[1]), given_rows[2]) if given_rows else (None, text)
        if (rows or 0) > limits.QUBITS:
            raise InputError(f"--pad {option} is past the limit of {limits.QUBITS} rows")
        rule = rule if rule == UNIVERSAL else _NAMED.get(rule, rule).replace("l", "L")
        text = rule if rows is None else f"{rows}x{rule}"
        if rule in ("pow2", UNIVERSAL):
            return Padding(text, rows=rows, is_universal=rule == UNIVERSAL)
        match = re.fullmatch(r"([1-9][0-9]{0,7})(L(?:\+([0-9]{1,8}))?)?", rule)
        if text == SHARED:
            raise InputError("--pad shared is for a batch; in Python, call `compile_alike`")
        if match is None or len(text) > 20:
            raise InputError(f"--pad takes {_FORMS}, not {str(option)!r}")
        step, offset = (int(match[1]), int(match[3] or 0)) if match[2] else (0, int(match[1]))
        return Padding(text, step=step, offset=offset, rows=rows)

    @property
    def whole_layers(self) -> bool:
        """Whether every allowed length ends where a layer of bricks does."""
        return self.step > 0 and self.step % 4 == 0 and self.offset % 4 == 1

    def at_least(self, columns: int) -> int | None:
        """The first allowed length from `columns` on, or None if there is none."""
        if self.step:
            return max(self.offset, columns + (self.offset - columns) % self.step)
        if self.offset:
            return self.offset if self.offset >= columns else None
        return 1 << (columns - 1).bit_length()


def _by_construction(candidate: Candidate, columns: int) -> Candidate | None:
    """Lengthen a solution to exactly so many columns with no solver, or return None.

    Idle layers are the identity. A last, partial layer is undone in advance.
    """
    start = candidate.problem.start
    missing = columns - candidate.columns
    if missing % 8 == 0 and (not missing or start + len(candidate.bits) > 0):
        return candidate.with_zeros(missing)
    goal = candidate.tableau_at(len(candidate.bits))
    partial = (start + columns - 1) % 4
    for column in range(start + columns - 1, start + columns - 1 - partial, -1):
        goal.cross_rungs(column)
        goal.x, goal.z = goal.z, goal.x
    longer = completed(aligned(candidate), None, goal.wires(), range(goal.rows))
    return (
        longer.with_zeros(columns - longer.columns) if longer.columns + partial <= columns else None
    )


def _by_sat(candidate: Candidate, columns: int) -> Candidate | None:
    """Rewrite the ending, for the lengths too near a solution's to be reached from it."""
    windows = Windows(candidate, budget=_SAT_BUDGET)
    for first in dict.fromkeys(max(0, min(columns, candidate.columns) - n) for n in (8, 16, 32)):
        if windows.rewrite(first, None, [columns - first], _SAT_ATTEMPT):
            return windows.best
    return None


def padded(solutions: Sequence[Candidate], padding: Padding) -> Candidate:
    """Return a solution at the first allowed length that can be reached.

    `solutions` has the shortest last. A longer one may reach a length that the shortest cannot.
    """
    best = solutions[-1]
    columns = padding.at_least(best.columns)
    while columns is not None:
        if columns * len(best.entry) > limits.VERTICES:
            raise InputError(
                f"--pad {padding.text} is past the limit of {limits.VERTICES:,} vertices"
            )
        attempts = (
            _by_construction(each, columns) for each in solutions[::-1] if each.columns <= columns
        )
        if found := next(filter(None, attempts), None) or _by_sat(best, columns):
            return found
        columns = padding.at_least(columns + 1)
    raise Unresolved(
        f"no pattern of exactly {padding.text} columns was found; the shortest found has "
        f"{best.columns}, and not every length above it is possible; try a longer --pad"
    )
