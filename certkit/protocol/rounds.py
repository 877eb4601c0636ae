"""`Round`: the calls through which a client runs one round, or several side by side.

This module checks the order and the arguments of the calls. `round_state` does the arithmetic.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from enum import Enum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from certkit.kernel.errors import InputError

from . import Array
from .finished import FinishedRounds
from .pads import Byproducts
from .plan import RunPlan
from .round_state import RoundState
from .scheduler import RoundBatch
from .states import States


class _Due(Enum):
    """The call that a round expects next. Each value words it for an error message."""

    PREPARE = "`prepare` for column {prepared}"
    ANNOUNCE = "`announce` for column {recorded}"
    RECORD = "`record` for column {recorded}"
    FINISH = "`finish`"
    NOTHING = "nothing, since the round is over"


def _as_bits(given: ArrayLike, *shapes: tuple[int, ...]) -> Array:
    """Convert a user's zeros and ones to uint8, and require one of these shapes."""
    try:
        bits = np.asarray(given)
        valid = bits.shape in shapes and bits.dtype.kind in "biuf"
    except ValueError:
        valid = False
    unsigned = valid and bits.dtype == np.uint8
    if not valid or (bits.max() > 1 if unsigned else ((bits != 0) & (bits != 1)).any()):
        raise InputError(f"expected zeros and ones of the shape {' or '.join(map(str, shapes))}")
    return bits.astype(np.uint8, copy=False)


class Round:
    """One round of a `Client`. Arrays are [row], or [row, round] for rounds side by side.

    Call `prepare` for column 0. Then, for each column but the last: `prepare` for the next one,
    `announce`, and `record`. Then `finish`. Columns may also be prepared further ahead. With
    `drop_output`, the last column is measured too: `announce` its angles before `finish`.

    `with round:` abandons the round if the block is left before `finish`.

    Attributes:
        shape: That of its arrays.
        prepare(): The next column's `States`.
        resend(lost), steered(outcomes): Straight after that, say how the qubits got to the server.
        announce(): The angles at which to measure, in steps of 2 pi / alphabet.
        record(outcomes), finish(outcomes): Take the server's bits; the latter, of the last column.
        abandon(): Give it up. It comes again, with new pads.

    >>> first = next(certkit.Client("proofs/patterns/grover2.cert.json").rounds())
    >>> sent = first.prepare(), first.prepare()
    >>> first.announce().shape
    (2,)
    """

    def __init__(
        self,
        plan: RunPlan,
        batch: RoundBatch,
        on_end: Callable[[FinishedRounds | None], None] | None,
        alone: bool = False,
    ) -> None:
        """Set up a batch's rounds. With `alone`, it is one round and its arrays are [row].

        `on_end` gets the results, or None if the round is abandoned.
        """
        self._plan, self._batch, self._on_end = plan, batch, on_end
        self._rows, self._columns, self._alphabet, _ = plan.public
        self.shape: tuple[int, ...] = (self._rows,) if alone else (self._rows, len(batch.is_test))
        self._process: int | None = None  # in which it began
        self._announced, self._ended = 0, False

    def __getstate__(self) -> dict[str, Any]:
        if self._process is not None:
            raise InputError("a round that has begun cannot be copied: that would reuse its pads")
        return vars(self) | {"_on_end": None}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._ended:
            self.abandon()

    @property
    def _is_under_way(self) -> bool:
        return self._process is not None and not self._ended

    @cached_property
    def _state(self) -> RoundState:
        """The round's secrets. They are drawn at first use, which ties it to this process."""
        self._process = os.getpid()
        return RoundState(self._plan, self._batch)

    def _due(self) -> _Due:
        state = self._state
        if self._ended:
            return _Due.NOTHING
        is_last = state.recorded == self._columns - 1
        if self._announced > state.recorded:
            return _Due.FINISH if is_last else _Due.RECORD
        if state.prepared < min(state.recorded + 2, self._columns):
            return _Due.PREPARE
        return _Due.FINISH if is_last and not self._plan.drop_output else _Due.ANNOUNCE

    def _require(self, call: str, in_turn: bool) -> None:
        """Refuse a call that is out of turn, or that comes from a forked process."""
        if self._process not in (None, os.getpid()):
            raise InputError("this round began in another process; a fork would reuse its pads")
        if self._ended or not in_turn:
            state = self._state
            due = self._due().value.format(prepared=state.prepared, recorded=state.recorded)
            raise InputError(f"`{call}` is out of order: the round expects {due}")

    def _require_unused_column(self, call: str) -> None:
        """Refuse a call unless the newest column is prepared and not yet entangled.

        An announcement has the server entangle the next column too.
        """
        self._require(call, self._announced < max(1, self._state.prepared - 1))
        self._require(call, self._state.prepared > 0)

    def _bits(self, given: ArrayLike) -> Array:
        return _as_bits(given, self.shape).reshape(self._rows, -1)

    def prepare(self) -> States:
        """The next column's states, to send to the server."""
        self._require("prepare", self._state.prepared < self._columns)
        return self._state.prepare().states(self._alphabet, self.shape)

    def resend(self, lost: ArrayLike) -> States:
        """Return the column last prepared, with fresh states where `lost` is true. Send only those.

        The other rows are as before, and a second copy of one would give its pad away.
        """
        self._require_unused_column("resend")
        return self._state.resend(self._bits(lost)).states(self._alphabet, self.shape)

    def steered(self, outcomes: ArrayLike) -> None:
        """Take your own bits from preparing the last column at a distance. Keep them secret.

        After a measurement, 1 says that the server holds the state orthogonal to the one that was
        asked for. After a teleportation, give a pair (x, z): it holds X^x Z^z times that state.
        If you call this twice for one column, a row keeps its first 1. Only `resend` clears it.
        """
        self._require_unused_column("steered")
        bits = _as_bits(outcomes, self.shape, (2, *self.shape))
        if bits.shape == self.shape:
            orthogonal = bits.reshape(self._rows, -1)
            self._state.steer(Byproducts(np.zeros_like(orthogonal), orthogonal, orthogonal))
        else:
            x, z = bits.reshape(2, self._rows, -1)
            self._state.steer(Byproducts(x, z, x))

    def announce(self) -> Array:
        """The angles at which to measure the next column, in steps of 2 pi / alphabet."""
        self._require("announce", self._due() is _Due.ANNOUNCE)
        self._announced += 1
        return self._state.angles().reshape(self.shape)

    def record(self, outcomes: ArrayLike) -> None:
        """Take the server's bits for the column that was announced."""
        self._require("record", self._due() is _Due.RECORD)
        self._state.record(self._bits(outcomes))

    def finish(self, outcomes: ArrayLike) -> None:
        """Take the server's bits for the last column: read, or with `drop_output` measured."""
        self._require("finish", self._due() is _Due.FINISH)
        self._end(self._state.finish(self._bits(outcomes)))

    def abandon(self) -> None:
        """Give the whole round up. The client hands it out again, with new pads."""
        self._require("abandon", True)
        self._end(None)

    def _end(self, finished: FinishedRounds | None) -> None:
        self._ended = True
        if self._on_end is not None:
            self._on_end(finished)


class LocalRound(Round):
    """A round that reveals its pads, for a simulation of a quantum input and output."""

    def input_pads(self) -> tuple[Array, Array]:
        """The pads that hide the first column: an X, and then a phase."""
        return self._state.tracker.x, self._state.columns[0].theta

    def output_pads(self) -> tuple[Array, Array, Array]:
        """The pads that hide the output: the frame's X and Z, and the last column's phase."""
        return *self._state.frame(), self._state.columns[0].theta
