"""How commands talk: results on stdout, progress on stderr, and failures as exit codes.

A command works inside `reporting`, and prints with `say`, `say_facts` or `print_json`.
"""

from __future__ import annotations

import json
import logging
import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from certkit.facts import Fact, fact_lines, wrapped
from certkit.kernel.errors import CertkitError, Rejected, Unresolved, printable
from certkit.libraries import missing_library
from certkit.solve.interrupts import plain_interrupts

from .progress import Progress, clear_bar, complain, silence

INTERRUPTED, BROKEN_PIPE = 130, 141  # as shells report those signals
DEBUG_VARIABLE = "CERTKIT_DEBUG"  # if it is set, an unexpected error keeps its traceback


def _print(text: str, end: str = "\n") -> None:
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        error.filename = "standard output"
        raise


def flush_stdout() -> None:
    _print("", end="")


def say(*lines: str, wrap: bool = True) -> None:
    """Print lines on stdout, with any control character escaped."""
    clear_bar()
    for line in map(printable, lines):
        _print("\n".join(wrapped(line)) if wrap else line)


def say_facts(result: str, facts: Iterable[Fact]) -> None:
    """Print a result, and under it one labelled fact to a line."""
    say(result)
    say(*fact_lines(Fact(label, printable(text)) for label, text in facts), wrap=False)


def print_json(fields: dict[str, Any]) -> None:
    clear_bar()
    _print(json.dumps(fields))


def failure_fields(error: CertkitError) -> dict[str, Any]:
    """The JSON object for an error: its verdict, its message, and any reason."""
    verdict = "unresolved" if isinstance(error, Unresolved) else "error"
    fields = {
        "verdict": "rejected" if isinstance(error, Rejected) else verdict,
        "error": str(error),
    }
    return fields | ({"reason": error.reason} if hasattr(error, "reason") else {})


def _as_reported(error: BaseException) -> CertkitError:
    """Turn any failure into a one-line error with an exit code. Only `Rejected` has code 1."""
    if isinstance(error, CertkitError):
        return error
    if isinstance(error, ModuleNotFoundError):
        return missing_library(error)
    if isinstance(error, MemoryError):
        return Unresolved("out of memory")
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return CertkitError(place + error.strerror)
    if os.environ.get(DEBUG_VARIABLE):
        traceback.print_exception(error)
    return CertkitError(
        f"unexpected {type(error).__name__}: {str(error)[:200]} ({DEBUG_VARIABLE}=1 shows where)"
    )


def _finish_stdout(last_words: dict[str, Any] | None) -> None:
    """Flush standard output. If it fails, Python must not fail on it again as it exits."""
    try:
        if last_words is not None:
            print_json(last_words)
        flush_stdout()
    except OSError:
        silence(sys.stdout)


def exit_code_for(failure: BaseException, as_json: bool, *, wrap: bool = True) -> int:
    """Tell the user of whatever ended a command early, and return the exit code for it."""
    if isinstance(failure, BrokenPipeError):  # the reader has gone: `certkit check proofs | head`
        _finish_stdout(None)
        return BROKEN_PIPE
    if isinstance(failure, KeyboardInterrupt):
        complain("interrupted")
        fields = {"verdict": "unresolved", "error": "interrupted", "interrupted": True}
        _finish_stdout(fields if as_json else None)
        return INTERRUPTED
    error = _as_reported(failure)
    is_accident = type(error) is CertkitError  # those are short, and a log should keep them whole
    complain(f"{failure_fields(error)['verdict']}: {error}", wrap=wrap and not is_accident)
    _finish_stdout(failure_fields(error) if as_json else None)
    return error.exit_code


@contextmanager
def reporting(as_json: bool, *, wrap: bool = True) -> Iterator[None]:
    """Show the progress and warnings of a command's work, and turn a failure into an exit.

    A command gives its own exit code after this block. An exit from inside it is an accident, such
    as a `sys.exit(1)` in a user's server class.
    """
    log = logging.getLogger("certkit")
    level = log.level
    progress = Progress(result_has_caveats=not as_json)
    log.addHandler(progress)
    log.setLevel(logging.INFO)
    try:
        with plain_interrupts():
            yield
    except BaseException as failure:
        raise SystemExit(exit_code_for(failure, as_json, wrap=wrap)) from None
    finally:
        log.removeHandler(progress)
        log.setLevel(level)
        clear_bar()
