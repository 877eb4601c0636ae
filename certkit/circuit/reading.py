"""The options that every reader takes, as the record `Reading`, and the readers' tolerances."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .expressions.tape import Tape

NO_SECOND_READER = "not confirmed: no second reader is used for this format"
NEGLIGIBLE_MISMATCH = 1e-10  # between one gate and its meaning; it needs no --epsilon
SMALL_MISMATCH = 1e-2  # the most that --epsilon can cover; a larger one is a fault


class Reading(NamedTuple):
    """The options that say how a circuit is read, and what is refused."""

    alphabet: int | None = 8  # an angle that does not lie on it is refused; None allows any
    recognise: bool = True  # whether a gate whose other angles cancel gets its Clifford+T circuit
    tape: Tape | None = None  # if given, parameters are allowed, and are recorded on it
    keep_circuit: bool = False  # of a certificate whose pattern alone would say less
    drop_idle: bool = False  # whether to leave out the qubits on which no gate acts
    for_observable: bool = False  # the final state must be the program's, so it cannot be dynamic
    finest: int = 8  # a finer alphabet, on which phases under conditions may go onto parities
    mismatch: float = NEGLIGIBLE_MISMATCH  # a gate that is farther from its meaning is refused
