"""Whole-process timing, and Markdown tables."""

import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent

# A child's peak memory starts at its parent's, so a small process launches and measures it.
_LAUNCHER = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stderr=subprocess.DEVNULL).pid, 0)
seconds = time.perf_counter() - began
print(seconds, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=sys.stderr)
"""


class Measured(NamedTuple):
    """The time, peak memory, output and exit code of one process."""

    seconds: float
    megabytes: int
    stdout: str
    exit_code: int


def certkit(*arguments: object) -> Measured:
    """Run the command as a user would, start-up included."""
    return timed(sys.executable, "-m", "certkit", *arguments)


def timed(*words: object) -> Measured:
    command = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    seconds, kilobytes, exit_code = done.stderr.split()
    return Measured(float(seconds), int(kilobytes) >> 10, done.stdout, int(exit_code))


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(names: Sequence[str]) -> None:
    print()
    print_row(names)
    print_row(["---"] * len(names))
