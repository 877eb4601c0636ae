"""Simulate a whole run, in batches of rounds against a server: `play_rounds`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from certkit.kernel.errors import InputError
from certkit.kernel.store.document import Json
from certkit.protocol.finished import FinishedRounds
from certkit.protocol.plan import Public, RunPlan, unknown_ideal
from certkit.protocol.rounds import Round
from certkit.protocol.scheduler import RoundBatch, RoundScheduler
from certkit.protocol.states import States
from certkit.protocol.tally import Tally
from certkit.protocol.verdict import RunResult, Verdict
from certkit.work import Mapper, progress, threaded

from .duration import announce_duration
from .engines.choice import require_engine
from .exchange import ServerSide, exchange
from .fused import FusedDevice
from .server import Server, is_honest
from .simulators import SplitDevice, WindowDevice, require_memory

MOST_TRANSCRIPT_VERTICES = 20_000_000
SIMULATORS = ("fused", "window")

# A larger batch spreads Python's overhead over more rounds, and takes more memory.
_MOST_ROUNDS = 32768  # in a batch
_COLUMN_ENTRIES = 1 << 19  # rows times rounds: a column stays in the cache
_KEPT_ANGLES = 1 << 26  # of a batch in which every round may differ


@dataclass(frozen=True)
class Settings:
    """How to simulate a run: the server, the simulator, and whether to keep a transcript."""

    server: Server
    simulator: str = "fused"
    transcript: bool = False

    def __post_init__(self) -> None:
        if self.simulator not in SIMULATORS:
            raise InputError(f"--simulator must be one of {', '.join(SIMULATORS)}")

    def require_amplitudes(self, rows: int) -> None:
        """Refuse a width whose state vector does not fit in memory."""
        if self.simulator == "window":
            require_memory(rows, 2 * rows, copies=4)
        else:
            require_memory(rows, rows, copies=3)

    def require_width(self, rows: int) -> None:
        """Refuse a width that this simulator cannot hold with any installed engine."""
        if self.simulator == "window":
            self.require_amplitudes(rows)
        else:
            require_engine(rows)

    @property
    def device(self) -> Callable[..., Any]:
        """The class of the chosen simulator."""
        return WindowDevice if self.simulator == "window" else FusedDevice

    def batch_size(self, plan: RunPlan) -> int:
        """The number of rounds to simulate side by side.

        It does not depend on the machine, so that a seed gives the same run on any.
        """
        rows, columns = plan.public.rows, plan.public.columns
        size = min(_MOST_ROUNDS, _COLUMN_ENTRIES // rows)
        if self.simulator == "window" and plan.rules.shots:
            # A round has 4^rows amplitudes. Stay in the cache, but take 16 rounds if they fit.
            in_cache, in_memory = (1 << 19) >> 2 * rows, (1 << 24) >> 2 * rows
            size = min(size, max(in_cache, min(16, in_memory)))
        elif not is_honest(self.server):
            size = min(size, _KEPT_ANGLES // (rows * columns))
        return max(1, size)


class _PlayedBatch(NamedTuple):
    """A batch that was played. Its results are added up already, or still raw."""

    number: int
    results: Tally | FinishedRounds
    view: list[Json]


def _tell(done: float, public: Public) -> None:
    progress("rounds", min(done, public.rounds), public.rounds)


def _run_batch(plan: RunPlan, settings: Settings, size: int, batch: RoundBatch) -> _PlayedBatch:
    """Simulate one batch. `size` is that of a full batch, which places this one in the run."""
    number, is_test, _ = batch
    finished: list[Any] = []
    client = Round(plan, batch, finished.append)
    simulator, keep_view = settings.device, settings.transcript
    server = Server() if is_honest(settings.server) else settings.server
    server.first_round = before = (number - 1) * size

    def build(first: States) -> Any:
        return SplitDevice(first, is_test, simulator) if is_test.any() else simulator(first)

    side = ServerSide(
        plan.public, server, separable=is_test, build=build, seed=plan.seed, stream=number,
        keep_view=keep_view,
    )  # fmt: skip
    public = plan.public
    exchange(client, side, public.columns, lambda done: _tell(before + done * len(is_test), public))
    client.finish(side.measure(client.announce()) if plan.drop_output else side.read())
    tables = [
        np.array(columns, np.int64).reshape(-1, *client.shape).T.tolist()
        for columns in side.view.values()
        if keep_view
    ]
    view = [dict(zip(side.view, seen)) for seen in zip(*tables)]
    # A user's server could time the adding up, which depends on the results.
    results = finished[0].tally(plan) if is_honest(settings.server) else finished[0]
    return _PlayedBatch(number, results, view)


def play_rounds(plan: RunPlan, settings: Settings, mapper: Mapper = map) -> Verdict:
    """Simulate all the rounds of a plan, and return the call that gives their verdict."""
    rows, columns, alphabet, total = plan.public
    if settings.transcript and total * rows * columns > MOST_TRANSCRIPT_VERTICES:
        raise InputError(
            f"a transcript holds at most {MOST_TRANSCRIPT_VERTICES:,} vertices; lower --shots"
        )
    if plan.rules.shots:
        settings.require_width(rows)
    size = settings.batch_size(plan)
    announce_duration(
        plan, size, by_window=settings.simulator == "window", honest=is_honest(settings.server)
    )
    scheduler, view = RoundScheduler(plan), list[Json]()
    # Any other server may keep state, so its batches cannot run in threads.
    if is_honest(settings.server) and rows <= (8 if settings.simulator == "window" else 16):
        mapper = threaded(mapper)
    bare = replace(plan, ideal=unknown_ideal)  # a worker needs no circuit
    task = partial(_run_batch, bare, settings, size)
    for outcome in mapper(task, scheduler.batches(size)):
        if isinstance(outcome.results, Tally):
            scheduler.settle(outcome.number, outcome.results)
        else:
            scheduler.finish(outcome.number, outcome.results)
        view += outcome.view
        _tell(outcome.number * size, plan.public)
    transcript = {"rows": rows, "columns": columns, "rounds": view}
    transcript |= {"alphabet": alphabet} if alphabet != 8 else {}

    def verdict() -> RunResult:
        return replace(scheduler.verdict(), transcript=transcript if settings.transcript else None)

    return verdict
