"""`Journal` keeps a run's secret order and its finished rounds on disk, to go on after a crash.

The file is one line that names its format, and then records. Each has its length, a checksum of the
length, a body, and a checksum of the body. A body's first byte says what it holds:

    P  the digest of the plan, and a bit for each round that is a test. It is the first record.
    O  nothing more: the journal was opened. Their number keeps seeded pads from being used again.
    R  finished rounds: the first one's place, their number, and the arrays of `FinishedRounds`.

Records have the same size for tests as for shots, and are on the disk before the client goes on.
"""

from __future__ import annotations

import hashlib
import io
import os
import struct
import sys
import zlib
from collections.abc import Iterator
from typing import IO

import numpy as np

from certkit.file_kinds import JOURNAL_MAGIC
from certkit.kernel.errors import CertkitError, InputError
from certkit.kernel.store.certificate import PathLike
from certkit.kernel.store.document import dumps

from . import Array
from .finished import FinishedRounds
from .plan import RunPlan

FORMAT = 1

_FIRST_LINE = JOURNAL_MAGIC + b"%d\n" % FORMAT
_PLAN, _OPENED, _ROUNDS = b"P", b"O", b"R"
_LENGTH, _CHECKSUM = struct.Struct("<Q"), struct.Struct("<I")
_PLACE = struct.Struct("<QQ?")  # the first round, their number, and whether vertices are counted
_DIGEST_BYTES = 32


def _digest(plan: RunPlan) -> bytes:
    """Identifies what the rounds and their verdict depend on. Stored journals hold it."""
    rules = plan.rules
    options = {
        "reads": rules.reads,
        "shots": rules.shots,
        "tests": rules.tests,
        "blind": rules.blind,
        "layout": rules.layout,
        "strict": rules.strict,
        "drop_output": plan.drop_output,
        "tolerated": rules.rounds.tolerated if rules.tests else 0,
        "chances": list(map(str, [rules.error, rules.abort, rules.threat.detection])),
        "seed": str(plan.seed),
    }
    return hashlib.sha256(dumps({"pattern": plan.pattern.to_json(), **options})).digest()


def _with_checksum(data: bytes) -> bytes:
    return data + _CHECKSUM.pack(zlib.crc32(data))


def _record(body: bytes) -> bytes:
    return _with_checksum(_LENGTH.pack(len(body))) + _with_checksum(body)


def _lock(file: IO[bytes]) -> None:
    """Take the file for this opening alone. The system releases it when the process ends."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _private(path: str, flags: int) -> int:
    return os.open(path, flags | os.O_CREAT, 0o600)


class Journal:
    """The journal of one plan, open and locked. A new file takes `order`, and an old one its own.

    `order` marks the rounds that are tests. `finished` holds the batches that the file had, each by
    the place of its first round, and `openings` counts how often it was opened before.
    """

    def __init__(self, path: PathLike, plan: RunPlan, order: Array) -> None:
        self._path, self._plan = os.fspath(path), plan
        self.order, self.openings = order, 0
        self.finished: dict[int, FinishedRounds] = {}
        self._size = 0  # of the file, up to the end of its last whole record
        self._file = self._open()
        try:
            self._read()
            if not self._size:
                tests = np.packbits(order).tobytes()
                self._append(_FIRST_LINE + _record(_PLAN + _digest(plan) + tests))
            self._append(_record(_OPENED))
        except BaseException:
            self.close()
            raise

    def _open(self) -> IO[bytes]:
        if os.path.exists(self._path) and not os.path.isfile(self._path):
            raise InputError(f"{self._path}: a journal needs a regular file")
        try:
            os.makedirs(os.path.dirname(self._path) or ".", exist_ok=True)
            file = open(self._path, "r+b", buffering=0, opener=_private)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"{self._path}: cannot open the journal: {error.strerror}") from None
        try:
            _lock(file)
        except OSError:
            file.close()
            raise InputError(f"{self._path}: another run has this journal open") from None
        return file

    def _damaged(self) -> InputError:
        return InputError(f"{self._path}: the journal is damaged after byte {self._size:,}")

    def _bodies(self, data: bytes) -> Iterator[bytes]:
        """Yield each whole record's body. Only the last record may be torn, and it is dropped."""
        position, head_size = len(_FIRST_LINE), _LENGTH.size + _CHECKSUM.size
        while len(head := data[position : position + head_size]) == head_size:
            if head != _with_checksum(head[: _LENGTH.size]):
                if data[position + head_size :].strip(b"\0"):  # a power cut can leave zeros
                    raise self._damaged()
                return
            end = position + head_size + _LENGTH.unpack(head[: _LENGTH.size])[0] + _CHECKSUM.size
            stored = data[position + head_size : end]
            if end > len(data) or stored != _with_checksum(stored[: -_CHECKSUM.size]):
                if end < len(data):
                    raise self._damaged()
                return
            yield stored[: -_CHECKSUM.size]
            position = self._size = end

    def _read(self) -> None:
        first_line = self._file.read(len(_FIRST_LINE))
        if not _FIRST_LINE.startswith(first_line):
            is_newer = first_line.startswith(JOURNAL_MAGIC)
            cause = "it is of a newer format; upgrade certkit" if is_newer else "name another file"
            raise InputError(f"{self._path}: this is no journal that certkit can open; {cause}")
        try:
            for body in self._bodies(first_line + self._file.read()):
                kind, content = body[:1], body[1:]
                if kind == _PLAN and not self._size:
                    self._read_plan(content)
                elif kind == _OPENED and self._size:
                    self.openings += 1
                elif kind == _ROUNDS and self._size:
                    self._read_rounds(io.BytesIO(content))
                else:
                    raise self._damaged()
        except (ValueError, struct.error):
            raise self._damaged() from None
        places = sorted((first, first + len(each.is_test)) for first, each in self.finished.items())
        if any(end > following for (_, end), (following, _) in zip(places, places[1:])):  # noqa: RUF007
            raise self._damaged()

    def _read_plan(self, content: bytes) -> None:
        if content[:_DIGEST_BYTES] != _digest(self._plan):
            raise InputError(
                f"{self._path}: this journal is for another certificate, or for other options"
            )
        tests = np.frombuffer(content[_DIGEST_BYTES:], np.uint8)
        self.order = np.unpackbits(tests, count=len(self.order)).astype(bool)
        if self.order.sum() != self._plan.rules.tests:
            raise self._damaged()

    def _read_rounds(self, content: io.BytesIO) -> None:
        def array(kind: np.dtype[np.generic] | str, *shape: int) -> Array:
            size = int(np.prod(shape)) * np.dtype(kind).itemsize
            return np.frombuffer(content.read(size), kind).reshape(shape)

        first, count, has_vertices = _PLACE.unpack(content.read(_PLACE.size))
        if first in self.finished or not 0 < count <= len(self.order) - first:
            raise self._damaged()
        rows, columns = self._plan.public.rows, self._plan.public.columns
        self.finished[first] = FinishedRounds(
            is_test=self.order[first : first + count],
            output=array("u1", rows, count),
            passing=array("u1", count),
            columns_passed=array("<i4", count),
            traps=array("<i4", count),
            by_vertex=array(_count_type(count), 2, rows, columns) if has_vertices else None,
        )

    def _append(self, data: bytes) -> None:
        """Write after the last whole record, and wait until the disk has it."""
        try:
            self._file.truncate(self._size)
            self._file.seek(self._size)
            rest = memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise CertkitError(
                f"{self._path}: cannot write the journal: {error.strerror}"
            ) from None
        self._size += len(data)

    def write(self, first: int, rounds: FinishedRounds) -> None:
        """Record a finished batch, whose first round has this place in the order."""
        count = len(rounds.is_test)
        arrays = [
            rounds.output.astype("u1"),
            rounds.passing.astype("u1"),
            rounds.columns_passed.astype("<i4"),
            rounds.traps.astype("<i4"),
        ]
        if rounds.by_vertex is not None:
            arrays.append(rounds.by_vertex.astype(_count_type(count)))
        place = _PLACE.pack(first, count, rounds.by_vertex is not None)
        self.reopen()
        self._append(_record(b"".join([_ROUNDS, place, *(each.tobytes() for each in arrays)])))

    def close(self) -> None:
        """Let another run open the file."""
        self._file.close()

    def reopen(self) -> None:
        """Take the file again after `close`, unless another run has used it since."""
        if not self._file.closed:
            return
        self._file = self._open()
        if os.fstat(self._file.fileno()).st_size != self._size:
            self.close()
            raise InputError(f"{self._path}: another run has gone on from this journal")


def _count_type(rounds: int) -> np.dtype[np.generic]:
    """The smallest type that counts up to a batch's rounds."""
    return np.min_scalar_type(rounds).newbyteorder("<")
