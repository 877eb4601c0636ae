"""`executor` gives one `map` over this process, local processes or a Dask cluster.

Tasks are pure functions and results come back in order, so every executor gives the same output.
"""

from __future__ import annotations

import logging
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from certkit.kernel.errors import CertkitError, InputError
from certkit.libraries import missing_extra

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_JOBS = 256
CONNECT_SECONDS = 10

_MOST_ON_WINDOWS = 61


def _prepare_worker(started: Any) -> None:
    """Set a new worker up to end with its parent and to ignore Ctrl-C, then set `started`."""
    import multiprocessing
    import threading

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    # The parent handles Ctrl-C, and the processes already fill the cores.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.setdefault("NUMBA_NUM_THREADS", "1")
    started.set()


class Executor:
    """Offers a `map` that runs tasks here, or elsewhere through `submit`.

    At most `ahead` tasks are submitted before their results are taken.
    """

    def __init__(self, submit: Callable[..., Any] | None = None, ahead: int = 1) -> None:
        self._submit: Any = submit
        self._ahead = ahead
        self.map: Callable[..., Iterator[Any]] = map if submit is None else self._elsewhere

    def _elsewhere(
        self, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[Result]:
        """Submit the tasks, and yield their results in order.

        Few tasks run ahead, so a caller that stops early wastes little.
        """
        futures = (self._submit(function, item) for item in items)
        running = deque(islice(futures, self._ahead))
        try:
            while running:
                result = running.popleft().result()
                running.extend(islice(futures, 1))
                yield result
        finally:
            for future in running:
                future.cancel()


def _spawning_context(workers: list[Any]) -> Any:
    """A multiprocessing context that spawns its processes, and lists them in `workers`.

    Forking a process that has threads is unsafe.
    """
    from multiprocessing.context import SpawnContext, SpawnProcess

    def make_worker(*arguments: Any, **options: Any) -> SpawnProcess:
        worker = SpawnProcess(*arguments, **options)
        workers.append(worker)
        return worker

    context: Any = SpawnContext()
    context.Process = make_worker
    return context


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    """Open an executor on local processes, and end them when the block ends."""
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(1)  # this is a worker that is importing the script; its parent will say so
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    workers: list[Any] = []
    start_method = multiprocessing.get_start_method(allow_none=True)
    context = _spawning_context(workers)
    started = context.Event()
    pool = ProcessPoolExecutor(
        jobs, mp_context=context, initializer=_prepare_worker, initargs=(started,)
    )
    try:
        yield Executor(pool.submit, ahead=4 * jobs)
    except BrokenProcessPool:
        if not started.is_set():
            raise InputError(
                "no worker process could start. Each imports your script, so it must be a file, "
                'with its work under `if __name__ == "__main__":`'
            ) from None
        raise CertkitError("a worker process died; it may have run out of memory") from None
    finally:
        for worker in workers:
            if worker.pid is not None:
                worker.terminate()  # nobody waits for the tasks that are still running
        pool.shutdown(cancel_futures=True)
        if start_method is None:  # starting a process has settled it, and that is the user's choice
            multiprocessing.set_start_method(None, force=True)


@contextmanager
def _quiet_once_lost(client: Any) -> Iterator[None]:
    """Drop the tracebacks that a Dask client logs as it tries to reach a lost scheduler."""

    def is_connected(_: logging.LogRecord) -> bool:
        return bool(client.status == "running")

    log = logging.getLogger("distributed.client")
    log.addFilter(is_connected)
    try:
        yield
    finally:
        log.removeFilter(is_connected)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    """Open an executor on a Dask cluster, and turn its failures into certkit's errors."""
    try:
        import distributed
    except ImportError:
        raise missing_extra("--scheduler", "dask") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: cannot reach the Dask scheduler: {error}") from None
    with _quiet_once_lost(client), client:
        try:
            try:
                client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            except TimeoutError:
                raise InputError(f"{address}: the Dask scheduler has no workers") from None
            threads = sum(client.nthreads().values())
            yield Executor(partial(client.submit, pure=False), ahead=4 * threads)
        except CertkitError:
            raise
        except Exception as error:
            # Dask raises errors of several types for this, depending on when it notices.
            if client.status != "running" or isinstance(error, distributed.comm.CommClosedError):
                raise CertkitError(
                    f"{address}: lost the connection to the Dask scheduler"
                ) from None
            if isinstance(error, distributed.KilledWorker | distributed.CancelledError):
                raise CertkitError(f"{address}: the cluster lost a task: {error}") from None
            raise


@contextmanager
def executor(jobs: int = 1, scheduler: str | None = None) -> Iterator[Executor]:
    """Open `jobs` local processes, or connect to the Dask scheduler at an address."""
    if not 1 <= jobs <= MOST_JOBS:
        raise InputError(f"--jobs must be from 1 to {MOST_JOBS}, not {jobs}")
    if scheduler is not None and jobs > 1:
        raise InputError("give --jobs or --scheduler, not both")
    if scheduler is None and jobs == 1:
        yield Executor()
        return
    with _processes(jobs) if scheduler is None else _cluster(scheduler) as opened:
        yield opened
