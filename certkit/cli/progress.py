"""Progress on stderr: a bar on a terminal, sparse lines elsewhere, and nothing for quick work.

`Progress` shows the log, and `complain` writes one message.
"""

from __future__ import annotations

import logging
import os
import sys
from time import monotonic
from typing import NamedTuple, TextIO

from certkit.facts import wrapped_message
from certkit.kernel.errors import printable
from certkit.work import ProgressStep

QUIET_SECONDS = 2
_BAR_SECONDS, _LINE_SECONDS = 0.1, 10  # between updates: a bar should move, and a log stay short
_BAR = "{desc}{percentage:3.0f}%|{bar}| {n:,.0f}/{total:,.0f} [{elapsed}<{remaining}]{postfix}"

_bar_width = 0  # of the bar that is on the screen


def clear_bar() -> None:
    global _bar_width
    if _bar_width:
        print("\r" + " " * _bar_width, end="\r", file=sys.stderr, flush=True)
        _bar_width = 0


def silence(stream: TextIO) -> None:
    """Send all that is still written to a broken stream nowhere."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def complain(message: str, *, wrap: bool = True) -> None:
    """Write a line on stderr. If that is full or closed, the result and its exit code stand."""
    if sys.stderr is None:
        return
    try:
        clear_bar()
        line = f"certkit: {printable(message)}"
        print("\n".join(wrapped_message(line)) if wrap else line, file=sys.stderr, flush=True)
    except OSError:
        silence(sys.stderr)


class _Timing(NamedTuple):
    """A task's latest step, with the time and the count at which the task was first seen."""

    step: ProgressStep
    began: float
    done_then: float


class Progress(logging.Handler):
    """Shows certkit's log on stderr. With `result_has_caveats`, it leaves those to the result."""

    def __init__(self, *, result_has_caveats: bool = False) -> None:
        super().__init__()
        self._result_has_caveats = result_has_caveats
        self._due: float | None = None  # counted from the first step, not from loading libraries
        self._tasks: dict[int, _Timing] = {}  # by depth

    def _note(self, step: ProgressStep) -> None:
        """Record a step, and forget the tasks inside it. A finished task is forgotten too."""
        known = self._tasks.get(step.depth)
        same = known is not None and (known.step.task, known.step.total) == (step.task, step.total)
        self._tasks = {depth: task for depth, task in self._tasks.items() if depth < step.depth}
        if step.done < step.total:
            begun = known[1:] if known and same else (monotonic(), step.done)
            self._tasks[step.depth] = _Timing(step, *begun)

    def _outermost(self) -> _Timing | None:
        """The outermost task that has more than one step. The bar shows that one."""
        return next((task for task in self._tasks.values() if task.step.total > 1), None)

    def _draw(self, task: _Timing, detail: str) -> None:
        global _bar_width
        from tqdm import tqdm

        width = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
        step, elapsed = task.step, monotonic() - task.began
        text = tqdm.format_meter(
            step.done, step.total, elapsed, width, f"{step.task} ", ascii=True, bar_format=_BAR,
            postfix=printable(detail)[: width // 3], initial=task.done_then,
        )  # fmt: skip
        print("\r" + text.ljust(_bar_width), end="", file=sys.stderr, flush=True)
        _bar_width = len(text)

    def _show(self, message: str) -> None:
        """Draw the bar on a terminal, or else print a line, and set when the next is due."""
        task, on_terminal = self._outermost(), sys.stderr.isatty()
        self._due = monotonic() + (_BAR_SECONDS if task and on_terminal else _LINE_SECONDS)
        inner = task is not None and not message.startswith(task.step.task)
        if task and on_terminal:
            try:
                return self._draw(task, message if inner else message.partition("; ")[2])
            except ImportError:  # `check` also runs with no library installed
                self._due = monotonic() + _LINE_SECONDS
        if task and inner:
            step = task.step
            message = f"{step.task}: {int(step.done):,} of {int(step.total):,}; {message}"
        complain(message)

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        step = getattr(record, "step", None)
        if record.levelno >= logging.WARNING:
            if not (self._result_has_caveats and hasattr(record, "is_in_result")):
                complain(("note: " if hasattr(record, "is_note") else "warning: ") + message)
            return
        if hasattr(record, "now"):
            complain(message)
            return
        if step is not None:
            self._note(step)
        if self._due is None:
            self._due = monotonic() + QUIET_SECONDS
        if monotonic() >= self._due and (step is None or step.done < step.total):
            self._show(message)
