"""The server's side of a simulated batch of rounds, and the exchange of messages with a client.

`ServerSide` joins a `Server`'s hooks to a simulator, and `exchange` plays a client's round on it.
The server gets copies and objects of its own. None leads to the pads or to the simulator's draws.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import cached_property
from typing import Any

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
from .simulators import Draws


def generator(seed: int | None, purpose: str, stream: int) -> np.random.Generator:
    """A NumPy generator for one purpose and stream, independent of all others of the seed."""
    return np.random.default_rng(int.from_bytes(key_for(seed, purpose, stream)))


class ServerSide:
    """A server with simulated hardware, for one batch of rounds. Arrays are [row, round].

    `build` makes the simulator from the first column's states. `separable` marks the rounds in
    which nothing is ever entangled. With `keep_view`, `view` lists what the server saw.
    """

    def __init__(
        self,
        public: Public,
        server: Server,
        *,
        separable: Array,
        build: Callable[[States], Any],
        seed: int | None,
        stream: int,
        keep_view: bool = False,
    ) -> None:
        self._public, self._server = public, server
        self.separable, self._build = separable, build
        self._draws = Draws(generator(seed, "device", stream))
        self._keep_view = keep_view
        self._honest = is_honest(server)  # its hooks change nothing, so it needs no copies
        self._arrived: deque[tuple[States, Qubits]] = deque()  # the columns not yet measured
        self.measured = 0
        self.view: dict[str, list[Array]] = {"delta": [], "outcomes": []}
        server.alphabet = public.alphabet
        server.begin(public.rows, public.columns, len(separable), generator(seed, "server", stream))

    @property
    def received(self) -> int:
        return self.measured + len(self._arrived)

    def receive(self, states: States) -> None:
        """Take the next column's qubits."""
        column, held = self.received, Qubits(states.codes.shape)
        self._arrived.append((states, held))
        self._server.receive(column, held)

    @cached_property
    def simulator(self) -> Any:
        """The simulated hardware. Making it entangles the first column."""
        return self._build(entangle(*self._arrived[0]))

    def _beyond_last_column(self) -> States:
        """A column that stands in for a measurement of the last one on the equator.

        Measuring through |+> and reading that qubit gives two bits whose XOR is the outcome of
        measuring alone. A separable round takes |0> instead, which keeps it separable.
        """
        like, alphabet = self._arrived[0][0].codes, self._public.alphabet
        return States(
            (np.zeros_like(like) + self.separable * alphabet).astype(like.dtype), alphabet
        )

    def measure(self, delta: Array) -> Array:
        """Entangle the next column, measure this one at `delta`, and return the report."""
        column, simulator = self.measured, self.simulator
        is_last = column == self._public.columns - 1
        offsets = None if self._honest else self._offsets(column, delta)
        fresh = self._beyond_last_column() if is_last else entangle(*self._arrived[1])
        # Z commutes with the CZs, so a late one only turns the measurement by pi.
        late_z = measure(self._arrived.popleft()[1])
        angles = delta if late_z is None else plus_pi(delta, late_z, fresh.alphabet)
        outcomes = simulator.measure(fresh, angles, offsets, self._draws)
        if is_last:
            outcomes = outcomes ^ simulator.read(self._draws)
        if self._keep_view:
            self.view["delta"].append(delta)
        return self._reported(outcomes)

    def read(self) -> Array:
        """Read the last column in the computational basis, and return the report."""
        simulator = self.simulator
        measure(self._arrived.popleft()[1])  # Z does not change such a reading
        return self._reported(simulator.read(self._draws))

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

    def _reported(self, outcomes: Array) -> Array:
        """Ask the server which bits it reports for a column's outcomes, and check its answer."""
        column, bits, shape = self.measured, outcomes, outcomes.shape
        self.measured += 1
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


def exchange(
    client: Round, side: ServerSide, columns: int, tell: Callable[[float], None] | None = None
) -> None:
    """Send all the columns, and measure all but the last. Now and then, `tell` gets the share."""
    side.receive(client.prepare())
    for column in range(columns - 1):
        checkpoint()
        if tell and (client.shape[0] > 6 or column % 256 == 255):
            tell(column / columns)
        side.receive(client.prepare())
        client.record(side.measure(client.announce()))
