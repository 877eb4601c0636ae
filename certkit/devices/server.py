"""The honest `Server` and those that deviate from it. `server_of` makes one from its name.

A server sees the shape, the qubits and the announced angles, and nothing else.
"""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable

import numpy as np

from certkit.kernel.errors import InputError
from certkit.protocol import Array

from .qubits import Qubits


class Server:
    """The honest server. Override any hook to deviate. Arrays are [row, round].

    Attributes:
        alphabet, first_round: N, and how many rounds came before this batch.
        begin(rows, columns, rounds, rng): A batch starts.
        receive(column, qubits): A column's `Qubits` arrive.
        offset(column, delta): The radians to add to the angles that the client asks for.
        report(column, outcomes): The bits to send back.

    >>> server = certkit.Server()
    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=True, server=server).vouched
    True
    """

    # Set before each batch: N, and how many rounds came before it
    alphabet, first_round = 8, 0

    def begin(self, rows: int, columns: int, rounds: int, rng: np.random.Generator) -> None:
        """A batch of rounds starts."""
        self.rows, self.columns, self.rounds, self.rng = rows, columns, rounds, rng

    def receive(self, column: int, qubits: Qubits) -> None:
        """A column's qubits arrive, before they are entangled."""

    def offset(self, column: int, delta: Array) -> Array | float | None:
        """The radians to add to the angles 2 pi delta / alphabet that the client asks for."""
        return None

    def report(self, column: int, outcomes: Array) -> Array:
        """The bits to send back, for a measured column or for the output column."""
        return outcomes


_HONEST_HOOKS = {name: vars(Server)[name] for name in ("begin", "receive", "offset", "report")}


def is_honest(server: Server) -> bool:
    """Whether this is a plain `Server`, with no hook replaced on it or on the class."""
    return type(server) is Server and all(
        name not in vars(server) and vars(Server)[name] is hook
        for name, hook in _HONEST_HOOKS.items()
    )


class AngleOffset(Server):
    """Measures every vertex off by a fixed angle.

    Args:
        radians: That angle.

    >>> server = certkit.AngleOffset(1.0)
    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=True, server=server).aborted
    True
    """

    def __init__(self, radians: float) -> None:
        if not math.isfinite(radians):
            raise InputError("the angle offset must be a finite number")
        self.radians = radians

    def offset(self, column: int, delta: Array) -> float:
        return self.radians


class _Aimed(Server):
    """A server that attacks one vertex, or a whole column if no row is given.

    If no column is given, it picks a random measured one in each round.
    """

    def __init__(self, column: int | None = None, row: int | None = None) -> None:
        self.column, self.row = column, row

    def begin(self, rows: int, columns: int, rounds: int, rng: np.random.Generator) -> None:
        super().begin(rows, columns, rounds, rng)
        if not (0 <= (self.row or 0) < rows and 0 <= (self.column or 0) < columns):
            raise InputError(
                f"the server aims outside the {rows}x{columns} pattern; give the column first, and "
                "then the row"
            )
        self._aim = (
            rng.integers(max(1, columns - 1), size=rounds) if self.column is None else self.column
        )

    def _hits(self, column: int) -> Array:
        """A mask of the attacked vertices in this column, [row, round]."""
        hits = np.zeros((self.rows, self.rounds), bool)
        hits[slice(None) if self.row is None else self.row] = self._aim == column
        return hits


class ZAttack(_Aimed):
    """Applies Z to a vertex or a column.

    Args:
        column: By default, a random measured one.
        row: By default, all.

    >>> server = certkit.ZAttack(1, 0)
    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=True, server=server).aborted
    True
    """

    def receive(self, column: int, qubits: Qubits) -> None:
        qubits.apply_z(self._hits(column))


class FlipReports(_Aimed):
    """Reports the wrong bit for a vertex or a column.

    Args:
        column, row: As in `ZAttack`.

    >>> server = certkit.FlipReports(1, 0)
    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=True, server=server).aborted
    True
    """

    def report(self, column: int, outcomes: Array) -> Array:
        flipped: Array = outcomes ^ self._hits(column)
        return flipped


class FlipRounds(Server):
    """The attack behind the soundness error: it flips one output bit.

    Args:
        attacked: In so many rounds, from the first.
        row: The row whose bit is flipped.

    >>> server = certkit.FlipRounds(1000)
    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=True, server=server).aborted
    True
    """

    def __init__(self, attacked: int, row: int = 0) -> None:
        self.attacked, self.row = attacked, row

    def report(self, column: int, outcomes: Array) -> Array:
        if not 0 <= self.row < self.rows:
            raise InputError(f"the server aims outside the {self.rows}x{self.columns} pattern")
        if column == self.columns - 1:
            outcomes[self.row, : max(0, self.attacked - self.first_round)] ^= 1
        return outcomes


class Depolarising(Server):
    """A noisy server: each arriving qubit may suffer X, Y or Z, each as likely.

    Args:
        probability: That of the three together.

    >>> server = certkit.Depolarising(0.2)
    >>> certkit.run("proofs/patterns/grover2.cert.json", verify=True, server=server).aborted
    True
    """

    def __init__(self, probability: float) -> None:
        if not 0 <= probability <= 1:
            raise InputError("the depolarising probability must be from 0 to 1")
        self.probability = probability

    def receive(self, column: int, qubits: Qubits) -> None:
        size = math.prod(qubits.shape)
        hit = self.rng.choice(size, self.rng.binomial(size, self.probability), replace=False)
        kinds = self.rng.integers(3, size=len(hit))  # X, Y or Z
        x, z = np.zeros((2, size), bool)
        x[hit], z[hit] = kinds < 2, kinds > 0
        qubits.apply_x(x.reshape(qubits.shape))
        qubits.apply_z(z.reshape(qubits.shape))


_NAMED: dict[str, tuple[Callable[..., Server], Callable[[str], float]]] = {
    "honest": (Server, int),
    "offset": (AngleOffset, float),
    "z": (ZAttack, int),
    "flip": (FlipReports, int),
    "rounds": (FlipRounds, int),
    "depolarise": (Depolarising, float),
    "depolarize": (Depolarising, float),
}
FORMS = (
    "honest, offset:RADIANS, z[:COLUMN[,ROW]], flip[:COLUMN[,ROW]], rounds:COUNT[,ROW], "
    "depolarise:P, MODULE:CLASS"
)


def parse_server(text: str) -> Server:
    """Build a server from the text of `--server`, in one of the `FORMS`."""
    name, _, arguments = text.partition(":")
    try:
        if name in _NAMED:
            build, number = _NAMED[name]
            return build(*map(number, filter(None, arguments.split(","))))
        server = getattr(importlib.import_module(name), arguments)()
    except (AttributeError, ImportError, TypeError, ValueError) as error:
        raise InputError(f"--server {text}: {error}; the forms are {FORMS}") from None
    if not isinstance(server, Server):
        raise InputError(f"--server {text}: the class must derive from certkit.Server")
    return server


def server_of(given: Server | str | None) -> Server:
    """The server that a user gave as an object or as text. None gives the honest one."""
    if not isinstance(given, Server | str | None):
        raise InputError(f"a server is a certkit.Server object, or text: {FORMS}")
    if given is None:
        return Server()
    return parse_server(given) if isinstance(given, str) else given
