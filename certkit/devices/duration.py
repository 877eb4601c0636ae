"""Warn at the start of a simulated run that will take long: `announce_duration`.

The rates are those of one modern core.
"""

from __future__ import annotations

import logging

from certkit.protocol.plan import RunPlan

from .engines import choice, dense
from .simulators import fits_in_memory

LONG_SECONDS = 30

# Seconds for one vertex
_CLIENT = 5e-9
_STIM = 3e-7
_WINDOW = 2e-8  # for each amplitude
_PRODUCTS = 5e-5  # in a matrix product state, while its bonds are small

_log = logging.getLogger("certkit")


def _in_words(seconds: float) -> str:
    for unit, size in ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} seconds"


def _seconds_a_vertex(plan: RunPlan) -> tuple[float, float]:
    """The seconds to simulate one vertex of one angle table, at best and at worst."""
    rows = plan.public.rows
    if rows > choice.ALWAYS_DENSE and choice.has_stim() and not plan.pattern.rotation_vertices:
        return _STIM, _STIM
    if not fits_in_memory(rows, choice.DENSE_COPIES):
        return _PRODUCTS, 100 * _PRODUCTS
    amplitudes = dense.SECONDS_A_STEP * 2**rows
    return _PRODUCTS if rows > choice.DENSE_FIRST and choice.has_aer() else amplitudes, amplitudes


def announce_duration(plan: RunPlan, batch: int, by_window: bool, honest: bool) -> None:
    """Log an estimate of the run's time, if it may reach `LONG_SECONDS`.

    `batch` is the number of rounds in a batch, and `by_window` selects the window simulator's rate.
    """
    rows, columns, _, rounds = plan.public
    shots = plan.rules.shots
    least = most = _CLIENT * rounds
    if shots and by_window:
        least = most = least + _WINDOW * shots * 4**rows / rows
    elif shots:
        (best, worst), batches = _seconds_a_vertex(plan), min(shots, -(-rounds // batch))
        least, most = least + best * batches, most + worst * (batches if honest else shots)
    least, most = least * rows * columns, most * rows * columns
    if most < LONG_SECONDS:
        return
    estimate = f"about {_in_words(most)}"
    if most > 2 * least:
        cause = "how entangled it is" if honest else "how many shots the server changes"
        estimate = f"from {_in_words(max(2, least))} to {estimate}, depending on {cause}"
    _log.info("this run will take %s", estimate, extra={"now": 1})
