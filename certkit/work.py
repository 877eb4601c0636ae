"""What long work needs in any package: progress, threads, and a way to be stopped.

The entry points are `progress`, `note`, `caveat`, `in_threads` and `checkpoint`.
"""

from __future__ import annotations

import logging
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

MOST_THREADS = 16

_log = logging.getLogger("certkit")
_thread = threading.local()


class ProgressStep(NamedTuple):
    """How far a task has got, attached to a log record as `step`.

    Work inside a step of other work has a greater depth.
    """

    task: str
    done: float
    total: float
    depth: int


def progress(task: str, done: float, total: float, detail: str = "", depth: int = 1) -> None:
    """Log how much of a task is done.

    Depth 0 is for files and certificates, 1 for the work on one, and 2 for its parts.
    """
    if _log.isEnabledFor(logging.INFO):
        counts = f": {int(done):,} of {int(total):,}" if total > 1 else ""
        step = {"step": ProgressStep(task, done, total, depth)}
        _log.info("%s%s%s", task, counts, detail and f"; {detail}", extra=step)


def note(message: str) -> None:
    """Tell the user something that they should know, and need not change."""
    _log.warning(message, extra={"is_note": True})


def caveat(message: str) -> None:
    """Warn of something that a command says in its own result, so that it is not said twice."""
    _log.warning(message, extra={"is_in_result": True})


def counted_off(task: str, items: Iterable[Item], total: int, depth: int = 1) -> Iterator[Item]:
    """Yield the items, and log the progress through them."""
    for done, item in enumerate(items):
        progress(task, done, total, depth=depth)
        yield item
    progress(task, total, total, depth=depth)


def thread_count() -> int:
    """The number of threads to use: one for each usable core, or NUMBA_NUM_THREADS."""
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(MOST_THREADS, int(asked) if asked.isdecimal() else cores or 1))


class _Stopped(Exception):
    """Raised to end a thread whose result nobody waits for any more."""


def checkpoint() -> None:
    """Stop this thread if its result is no longer wanted. Long tasks call it now and then."""
    if (stop := getattr(_thread, "stop", None)) is not None and stop.is_set():
        raise _Stopped


def in_threads(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Map a function over items in threads, and yield the results in order.

    It pays only for work that releases the interpreter's lock.
    """
    threads, stream = thread_count(), iter(items)
    first = list(islice(stream, 2 * threads))
    if threads == 1 or len(first) < 2 or hasattr(_thread, "stop"):
        yield from map(function, first)
        yield from map(function, stream)
        return
    from concurrent.futures import ThreadPoolExecutor

    stop = threading.Event()
    # A few tasks all run at once, since the last of them would otherwise leave cores idle.
    size = len(first) if len(first) < 2 * threads else threads
    pool = ThreadPoolExecutor(
        size, thread_name_prefix="certkit", initializer=setattr, initargs=(_thread, "stop", stop)
    )
    try:
        running = deque(pool.submit(function, item) for item in first)
        while running:
            result = running.popleft().result()
            running.extend(pool.submit(function, item) for item in islice(stream, 1))
            yield result
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)


def threaded(mapper: Mapper) -> Mapper:
    """Replace the built-in `map` by `in_threads`, and leave any other mapper as it is."""
    return in_threads if mapper is map else mapper
