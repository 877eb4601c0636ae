"""The client's side of one round, or of several that run side by side."""

from __future__ import annotations

import os
from collections.abc import Callable
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from certkit.kernel.errors import InputError

from . import Array
from .pads import Byproducts
from .plan import RunPlan
from .round_state import FinishedRounds, RoundState
from .scheduler import RoundBatch
from .states import States


class _Due(Enum):
    PREPARE = "`prepare` for column {prepared}"
    ANNOUNCE = "`announce` for column {recorded}"
    RECORD = "`record` for column {recorded}"
    FINISH = "`finish`"
    NOTHING = "nothing, since the round is over"


def _as_bits(given: ArrayLike, *shapes: tuple[int, ...]) -> Array:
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
    `announce`, and `record`. Then `finish`. Columns may also be prepared further ahead.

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
        deal: RoundBatch,
        on_end: Callable[[FinishedRounds | None], None] | None,
        alone: bool = False,
    ) -> None:
        """`on_end` gets None for a round that is abandoned."""
        self._plan, self._deal, self._on_end = plan, deal, on_end
        self._rows, self._columns, self._alphabet, _ = plan.public
        self.shape: tuple[int, ...] = (self._rows,) if alone else (self._rows, len(deal.is_test))
        self._process: int | None = None  # in which it began
        self._announced, self._ended = 0, False

    def __getstate__(self) -> dict[str, Any]:
        if self._process is not None:
            raise InputError("a round that has begun cannot be copied: that would reuse its pads")
        return vars(self) | {"_on_end": None}

    @cached_property
    def _play(self) -> RoundState:
        self._process = os.getpid()
        return RoundState(self._plan, self._deal)

    def _due(self) -> _Due:
        play = self._play
        if self._ended:
            return _Due.NOTHING
        if self._announced > play.recorded:
            return _Due.RECORD
        if play.prepared < min(play.recorded + 2, self._columns):
            return _Due.PREPARE
        return _Due.FINISH if play.recorded == self._columns - 1 else _Due.ANNOUNCE

    def _require(self, call: str, in_turn: bool) -> None:
        if self._process not in (None, os.getpid()):
            raise InputError("this round began in another process; a fork would reuse its pads")
        if self._ended or not in_turn:
            play = self._play
            due = self._due().value.format(prepared=play.prepared, recorded=play.recorded)
            raise InputError(f"`{call}` is out of order: the round expects {due}")

    def _require_unused_column(self, call: str) -> None:
        """An announcement has the server entangle the next column too."""
        self._require(call, self._announced < max(1, self._play.prepared - 1))
        self._require(call, self._play.prepared > 0)

    def _bits(self, given: ArrayLike) -> Array:
        return _as_bits(given, self.shape).reshape(self._rows, -1)

    def prepare(self) -> States:
        """The next column's states, to send to the server."""
        self._require("prepare", self._play.prepared < self._columns)
        return self._play.prepare().states(self._alphabet, self.shape)

    def resend(self, lost: ArrayLike) -> States:
        """The column last prepared, with fresh states where `lost` is true. Send only those.

        The other rows are as before, and a second copy of one would give its pad away.
        """
        self._require_unused_column("resend")
        return self._play.resend(self._bits(lost)).states(self._alphabet, self.shape)

    def steered(self, outcomes: ArrayLike) -> None:
        """Take your own bits from preparing the last column at a distance. Keep them secret.

        After a measurement, 1 says that the server holds the state orthogonal to the one that was
        asked for. After a teleportation, give a pair (x, z): it holds X^x Z^z times that state.
        A row's 1 stands until that row is resent, so a later call may repeat it or give 0.
        """
        self._require_unused_column("steered")
        bits = _as_bits(outcomes, self.shape, (2, *self.shape))
        if bits.shape == self.shape:
            orthogonal = bits.reshape(self._rows, -1)
            self._play.steer(Byproducts(np.zeros_like(orthogonal), orthogonal, orthogonal))
        else:
            x, z = bits.reshape(2, self._rows, -1)
            self._play.steer(Byproducts(x, z, x))

    def announce(self) -> Array:
        """The angles at which to measure the next column, in steps of 2 pi / alphabet."""
        self._require("announce", self._due() is _Due.ANNOUNCE)
        self._announced += 1
        return self._play.angles().reshape(self.shape)

    def record(self, outcomes: ArrayLike) -> None:
        """Take the server's bits for the column that was announced."""
        self._require("record", self._due() is _Due.RECORD)
        self._play.record(self._bits(outcomes))

    def finish(self, outcomes: ArrayLike) -> None:
        """Take the server's bits for the last column, read in the computational basis."""
        self._require("finish", self._due() is _Due.FINISH)
        self._end(self._play.finish(self._bits(outcomes)))

    def abandon(self) -> None:
        """Give the whole round up. The client hands it out again, with new pads."""
        self._require("abandon", True)
        self._end(None)

    def _end(self, ending: FinishedRounds | None) -> None:
        self._ended = True
        if self._on_end is not None:
            self._on_end(ending)


class LocalRound(Round):
    """For a simulation that also plays the client's quantum side, on an input and an output."""

    def input_pads(self) -> tuple[Array, Array]:
        """X, and then the phase, that hide the first column."""
        return self._play.tracker.x, self._play.columns[0].theta

    def output_pads(self) -> tuple[Array, Array, Array]:
        """The frame's X and Z, and the last column's phase."""
        return *self._play.frame(), self._play.columns[0].theta
