"""`Exchange` carries the messages between a client's round, a server and a simulated device.

The server gets copies and objects of its own. None leads to the pads or to the device's draws.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from certkit.kernel.errors import InputError
from certkit.protocol import Array
from certkit.protocol.plan import Public
from certkit.protocol.rounds import Round
from certkit.protocol.secrets import key_for
from certkit.protocol.states import States
from certkit.protocol.tracker import plus_pi
from certkit.work import checkpoint

from .qubits import Qubits, entangle, measure
from .server import Server, is_honest
from .simulators import Device, Draws


def generator(seed: int | None, purpose: str, stream: int) -> np.random.Generator:
    """A NumPy generator for one purpose and stream, independent of all others of the seed."""
    return np.random.default_rng(int.from_bytes(key_for(seed, purpose, stream)))


class Exchange:
    """Runs one batch of rounds between a client, a server and a simulated device.

    Call `first_column`, build the device from its states, and then call `measure` and `output`.
    With `keep_view`, `view` lists the angles and outcomes that the server saw.
    """

    def __init__(
        self,
        client: Round,
        public: Public,
        server: Server,
        seed: int | None,
        stream: int,
        keep_view: bool = False,
    ) -> None:
        self._client, self._server, self._columns = client, server, public.columns
        self._draws = Draws(generator(seed, "device", stream))
        self._keep_view = keep_view
        self._honest = is_honest(server)  # its hooks change nothing, so it needs no copies
        self.view: dict[str, list[Array]] = {"delta": [], "outcomes": []}
        server.alphabet, (rows, rounds) = public.alphabet, client.shape
        server.begin(rows, public.columns, rounds, generator(seed, "server", stream))

    def _sent(self, column: int) -> tuple[States, Qubits]:
        """Send the next column. Return its true states, and the server's handle on them."""
        states = self._client.prepare()
        held = Qubits(self._client.shape)
        self._server.receive(column, held)
        return states, held

    def first_column(self) -> States:
        """Send column 0, and return its states as the server leaves them."""
        states, self._held = self._sent(0)  # the next column to be measured
        return entangle(states, self._held)

    def measure(self, device: Device, tell: Callable[[float], None] | None = None) -> None:
        """Measure every column but the output. Now and then, `tell` gets the share done."""
        shape = self._client.shape
        for column in range(self._columns - 1):
            checkpoint()
            if tell and (shape[0] > 6 or column % 256 == 255):
                tell(column / self._columns)
            fresh, following = self._sent(column + 1)
            delta = self._client.announce()
            offsets = None if self._honest else self._offsets(column, delta)
            # Z commutes with the CZs, so a late one only turns the measurement by pi.
            late_z, self._held = measure(self._held), following
            angles = delta if late_z is None else plus_pi(delta, late_z, fresh.alphabet)
            outcomes = device.measure(entangle(fresh, following), angles, offsets, self._draws)
            if self._keep_view:
                self.view["delta"].append(delta)
            self._client.record(self._reported(column, outcomes))

    def _offsets(self, column: int, delta: Array) -> Array | None:
        """Ask the server how many radians it adds to a column's angles, and check its answer."""
        if (offset := self._server.offset(column, delta.copy())) is None:
            return None
        try:
            radians = np.broadcast_to(offset, delta.shape).astype(float, casting="same_kind")
            if np.isfinite(radians).all():
                return radians
        except (TypeError, ValueError):
            pass
        raise InputError(
            f"the server's offset for column {column} must be finite real numbers that fit the "
            f"shape {delta.shape}"
        )

    def _reported(self, column: int, outcomes: Array) -> Array:
        """Ask the server which bits it reports for these outcomes, and check its answer."""
        bits, shape = outcomes, outcomes.shape
        if not self._honest:
            bits = np.asarray(self._server.report(column, outcomes.copy()))
            kind = bits.dtype.kind
            if kind not in "biu" and not (kind == "f" and np.isfinite(bits).all()):
                raise InputError(f"the server's report for column {column} is not made of bits")
            bits = bits.astype(np.uint8) & 1
        if bits.shape != shape:
            raise InputError(f"the server reported an array of shape {bits.shape}, not {shape}")
        if self._keep_view:
            self.view["outcomes"].append(bits)
        return bits

    def output(self, device: Device) -> Array:
        """Read the output column, and return the bits that the server reports."""
        measure(self._held)  # Z does not change a reading in the computational basis
        read = device.read(self._draws)
        return self._reported(self._columns - 1, read)
