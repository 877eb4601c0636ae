"""`Device`: a simulated server with the calls that a real one has, to rehearse control code."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from certkit.kernel.errors import InputError
from certkit.protocol import Array
from certkit.protocol.plan import Public, require_seed
from certkit.protocol.states import States, code_type

from .exchange import ServerSide
from .fused import FusedDevice
from .server import Server, server_of
from .simulators import SplitDevice, WindowDevice


def _integers(given: ArrayLike, shape: tuple[int, ...], below: int, what: str) -> Array:
    """A user's numbers as [row, round], if they have this shape and lie from 0 to `below` - 1."""
    try:
        numbers = np.asarray(given)
    except ValueError:
        numbers = np.zeros(0)
    is_valid = numbers.shape == shape and numbers.dtype.kind in "biu"
    if not is_valid or numbers.min() < 0 or numbers.max() >= below:
        raise InputError(f"expected {what}: integers from 0 to {below - 1}, of the shape {shape}")
    return numbers.reshape(shape[0], -1)


class Device:
    """A simulated server for a `Client`. It knows only the public part of the run.

    For each round, `receive` column 0. Then, for each column but the last, `receive` the next one
    and `measure`. Then `read` the last, or `measure` it if the client drops the output column.
    Arrays are [row], or [row, round] for rounds side by side.

    Args:
        public: The client's `public`.
        server, seed: As in `run`. The default server is honest.

    Attributes:
        receive(states): Take the next column's qubits.
        replace(states, rows): Take the marked rows of the newest column again, after a loss.
        measure(angles): Measure a column, and return the bits for `record`.
        read(): Read the last column in the computational basis, and return the bits for `finish`.
        reset(): Forget a round that was abandoned.

    >>> client = certkit.Client("proofs/patterns/grover2.cert.json", shots=3, verify=False)
    >>> device = certkit.Device(client.public)
    >>> for each in client.rounds():
    ...     device.receive(each.prepare())
    ...     for column in range(client.columns - 1):
    ...         device.receive(each.prepare())
    ...         each.record(device.measure(each.announce()))
    ...     each.finish(device.read())
    >>> client.verdict().counts
    {'11': 3}
    """

    def __init__(
        self, public: Public, server: Server | str | None = None, seed: int | None = None
    ) -> None:
        require_seed(seed)
        self._public, self._server, self._seed = Public(*public), server_of(server), seed
        self._batches = self._rounds_before = 0
        self.reset()

    def reset(self) -> None:
        """Forget the round that is under way."""
        self._side: ServerSide | None = None
        self._waiting: list[Array] = []  # the codes of columns that may still be replaced
        self._shape: tuple[int, ...] = ()

    def _codes(self, states: States) -> Array:
        rows, _, alphabet, _ = self._public
        if not isinstance(states, States) or states.alphabet != alphabet:
            raise InputError(f"expected the `States` of a column, on the alphabet of {alphabet}")
        shape = self._shape or (rows, *np.shape(states.codes)[1:2])
        codes = _integers(states.codes, shape, alphabet + 2, "the states' codes")
        self._shape = shape
        return codes.astype(code_type(alphabet))

    @property
    def _received(self) -> int:
        return len(self._waiting) + (self._side.received if self._side else 0)

    def receive(self, states: States) -> None:
        """Take the next column's qubits."""
        if self._received == self._public.columns:
            raise InputError("the round has all its columns; call `reset` if it was abandoned")
        self._waiting.append(self._codes(states))

    def replace(self, states: States, rows: ArrayLike) -> None:
        """Take the marked rows of the newest column again, as `Round.resend` gives them."""
        if not self._waiting:
            raise InputError("only a column that is not yet entangled can be replaced")
        marked = _integers(rows, self._shape, 2, "a mark for each qubit")
        self._waiting[-1] = np.where(marked, self._codes(states), self._waiting[-1])

    def _begin(self) -> ServerSide:
        """Start the simulation of a batch, once its first two columns show which kind each is."""
        rows, columns, alphabet, _ = self._public
        # Only a test has a dummy after the first column. On one row it may have none in the second,
        # so the general simulator serves there. No hook of the server learns of this.
        is_general = rows == 1
        separable: Array = np.zeros(self._waiting[0].shape[1], bool)
        if columns > 1 and not is_general:
            separable = np.asarray((self._waiting[1] >= alphabet).any(axis=0))

        def build(first: States) -> object:
            return WindowDevice(first) if is_general else SplitDevice(first, separable, FusedDevice)

        self._batches += 1
        self._server.first_round = self._rounds_before
        self._rounds_before += len(separable)
        return ServerSide(
            self._public, self._server, separable=separable, build=build, seed=self._seed,
            stream=self._batches,
        )  # fmt: skip

    def _ready(self, call: str) -> ServerSide:
        """The server's side, with the column to be measured and the next one handed over."""
        measured = self._side.measured if self._side else 0
        needed = min(measured + 2, self._public.columns)
        if self._received < needed:
            raise InputError(f"`{call}` is out of order: column {self._received} has not arrived")
        self._side = self._side or self._begin()
        while self._side.received < needed:
            self._side.receive(States(self._waiting.pop(0), self._public.alphabet))
        return self._side

    def _ended(self, bits: Array) -> Array:
        shaped = bits.reshape(self._shape)
        if self._side and self._side.measured == self._public.columns:
            self.reset()
        return shaped

    def measure(self, angles: ArrayLike) -> Array:
        """Measure the next column at these angles, in steps of 2 pi / alphabet."""
        side, alphabet = self._ready("measure"), self._public.alphabet
        delta = _integers(angles, self._shape, alphabet, "angles").astype(code_type(alphabet))
        return self._ended(side.measure(delta))

    def read(self) -> Array:
        """Read the last column in the computational basis."""
        measured = self._side.measured if self._side else 0
        if measured != self._public.columns - 1:
            raise InputError(f"`read` is out of order: column {measured} is not yet measured")
        return self._ended(self._ready("read").read())
