"""The `certkit` command: thin commands over the public API, each importing only what it runs.

`main` is the console script, and `run_command` runs one command line.
"""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from typing import NoReturn

import certkit

_HELP_WITHOUT_LIBRARIES = """\
Usage: certkit check [OPTIONS] PATH...

  Re-check certificates. See `certkit check --help`.

certkit is installed without its libraries, so only `check` works. For the other commands, install
it again without --no-deps."""


def _dispatch(words: Sequence[str]) -> None:
    """Run the command. `check`, the version and a short help need no library."""
    if words and words[0] == "check":
        from .check import check

        check(words[1:])
    elif words and words[0] == "--version":
        print(f"certkit {certkit.__version__}")
    elif words and words[0] in ("--help", "-h") and find_spec("typer") is None:
        print(_HELP_WITHOUT_LIBRARIES)
    else:
        from .app import app

        app(list(words), prog_name="certkit")


def run_command(words: Sequence[str]) -> NoReturn:
    """Run a command line, and exit. This is the last resort for a failure outside its work."""
    from .reporting import exit_code_for, flush_stdout

    code: str | int | None = 0
    try:
        try:
            _dispatch(words)
        except SystemExit as ended:
            if isinstance(ended.__context__, BrokenPipeError):  # Typer exits with 1 for that
                raise ended.__context__ from None
            code = ended.code
        flush_stdout()
    except BaseException as failure:
        code = exit_code_for(failure, as_json="--json" in words)
    raise SystemExit(code)


def main() -> None:
    # Loading Qiskit makes a great many objects that last. Collecting among them, as it loads and
    # again at exit, would take a quarter of a small compile.
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    run_command(sys.argv[1:])
