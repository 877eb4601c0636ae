"""Write a run's rounds for a device elsewhere, and its key: `save_rounds`.

Both hold the client's secrets.
"""

from __future__ import annotations

import logging
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from certkit.file_kinds import FileKind
from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import PathLike
from certkit.kernel.store.document import dumps
from certkit.outputs import OR_FORCE, Outputs
from certkit.protocol import Array
from certkit.protocol.circuit_rounds import require_size, settings_for
from certkit.protocol.key import key_as_json
from certkit.protocol.plan import Public, RunPlan
from certkit.protocol.scheduler import RoundScheduler
from certkit.work import counted_off, note

from .circuits import NOT_HIDDEN, as_qasm3, parameter_names, values_of
from .results import round_name

MOST_FILES = 100_000
CIRCUIT, VALUES = "round.qasm", "values.csv"
ONE_BY_ONE = (
    "do not optimise these files one by one: tests would get fewer gates than computations, and "
    "the soundness error would not hold. `--table` writes one circuit, to transpile once"
)

_ROUND_FILE = re.compile(r"round(-[0-9]+)?\.qasm|values\.csv")

_log = logging.getLogger("certkit")

_File = tuple[str, Iterable[str]]  # a name, and the pieces of its text


def _is_round_file(path: Path) -> bool:
    return path.is_file() and bool(_ROUND_FILE.fullmatch(path.name))


def require_destination(folder: PathLike, key: PathLike, outputs: Outputs) -> None:
    """Refuse a folder or a key file that holds anything, unless the outputs are forced.

    The rule is stricter than for other files: a key that is lost makes paid results worthless.
    Even by force, only a key's file and an earlier run's rounds are replaced.
    """
    outputs.require(key, FileKind.KEY)
    if os.path.exists(key) and not os.path.isfile(key):
        raise InputError(f"{key}: the key needs a regular file")
    if not outputs.force and os.path.exists(key) and os.path.getsize(key):
        raise InputError(
            f"{key}: it exists, and results may still need it; name another key file, {OR_FORCE}"
        )
    if Path(os.path.realpath(key)).is_relative_to(os.path.realpath(folder)):
        raise InputError(f"{key}: keep the key outside the folder of rounds")
    if not os.path.exists(folder):
        return
    if not os.path.isdir(folder) or not all(map(_is_round_file, Path(folder).iterdir())):
        raise InputError(f"{folder}: the rounds need a new or empty folder")
    for file in Path(folder).iterdir():
        outputs.require_no_input(file)
        if not outputs.force:
            raise InputError(f"{folder}: the rounds need a new or empty folder, {OR_FORCE}")


def _private(path: str, flags: int) -> int:
    """An opener for `open` that creates files which only their owner may read."""
    return os.open(path, flags, 0o600)


def _files(public: Public, values: Array, table: bool) -> Iterator[_File]:
    """Yield the files to write: a circuit for each round, or with `table` one circuit and a CSV."""
    rounds = (each.tolist() for each in counted_off("rounds written", values, len(values)))
    if table:
        lines = chain([parameter_names(public)], (map(repr, each) for each in rounds))
        yield CIRCUIT, [as_qasm3(public)]
        yield VALUES, (",".join(line) + "\n" for line in lines)
        return
    for index, each in enumerate(rounds):
        yield f"{round_name(index, public.rounds)}.qasm", [as_qasm3(public, each)]


def _write_all(
    files: Iterable[_File], folder: PathLike, key: PathLike, secret: bytes, outputs: Outputs
) -> list[Path]:
    """Write the rounds and the key under scratch names, and move them into place at the end.

    So a failure while they are written leaves nothing behind. Return the paths of the rounds'
    files.
    """
    final, final_key = Path(os.path.realpath(folder)), Path(os.path.realpath(key))
    paths = []
    scratch = final.with_name(f".{os.urandom(8).hex()}.part")
    scratch_key = final_key.with_name(f".{os.urandom(8).hex()}.part")
    try:
        scratch.mkdir(0o700, parents=True)
        for name, pieces in files:
            with open(scratch / name, "x", newline="", opener=_private) as text:
                text.writelines(pieces)
            paths.append(Path(folder, name))
        final_key.parent.mkdir(parents=True, exist_ok=True)
        with open(scratch_key, "xb", opener=_private) as file:
            file.write(secret)
        require_destination(folder, key, outputs)  # again, since writing may have taken minutes
        if final.exists():
            for earlier in filter(_is_round_file, final.iterdir()):
                earlier.unlink()
            final.rmdir()
        scratch.rename(final)
        scratch_key.replace(final_key)
    except OSError as error:
        raise InputError(f"{folder}, {key}: cannot write them: {error.strerror}") from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if os.path.exists(scratch_key):
            scratch_key.unlink()
    return paths


def save_rounds(
    plan: RunPlan, folder: PathLike, key: PathLike, *, table: bool, outputs: Outputs
) -> list[Path]:
    """Draw all of a plan's rounds, write them and their key, and return the rounds' paths."""
    public = plan.public
    if public.rounds > MOST_FILES:
        raise InputError(f"{public.rounds:,} rounds are past the limit of {MOST_FILES:,} in files")
    require_size(public)
    (batch,) = RoundScheduler(plan).batches(public.rounds)
    settings, answers = settings_for(plan, batch)
    files = _files(public, values_of(settings, public.alphabet), table)
    secret = dumps(key_as_json(public, plan.rules, answers))
    paths = _write_all(files, folder, key, secret, outputs)
    note(NOT_HIDDEN)
    if not table:
        _log.warning(ONE_BY_ONE)
    return paths
