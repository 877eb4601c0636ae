"""The map of a run's failed tests: `map_as_svg` draws it, and `MapFile` writes it.

It is here because `protocol/`, which has the counts, may not import `audit/`, which draws.
"""

from __future__ import annotations

import os
from pathlib import Path

from certkit.circuit.text import files_behind
from certkit.file_kinds import FileKind
from certkit.kernel.errors import InputError
from certkit.outputs import Outputs
from certkit.protocol.summary import NO_MAP
from certkit.protocol.tally import TrapReport
from certkit.protocol.verdict import RunResult


def map_as_svg(traps: TrapReport) -> str:
    """Draw the failures of a run's tests on the brickwork."""
    from certkit.audit.pictures.failures import failure_map
    from certkit.audit.pictures.formats import as_svg

    if traps.failures is None or traps.checks is None:
        raise InputError(NO_MAP)
    return as_svg(failure_map(traps.failures, traps.checks, failed=traps.failed, tests=traps.tests))


class MapFile:
    """The file of `run --map`. Building it checks the path, so that a refusal precedes the run."""

    def __init__(
        self, path: Path, *, program: object, transcript: Path | None, force: bool
    ) -> None:
        self._outputs = Outputs(files_behind(program), force=force)
        self._path = self._outputs.require(path, FileKind.SVG)
        if path.suffix.lower() not in ("", ".svg"):
            raise InputError(f"{path}: --map writes SVG; name a file that ends in .svg")
        if transcript and os.path.realpath(transcript) == os.path.realpath(path):
            raise InputError(f"{path}: --map and --transcript need a file each")

    def write(self, result: RunResult) -> None:
        self._outputs.write(self._path, FileKind.SVG, result.failure_map().encode())
