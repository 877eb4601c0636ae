"""One module for each claim. Each builds evidence; the kernel decides whether it holds."""

from typing import Any

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.geometry import CLEAN_STARTS
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import least_format


def certify(kind: str, /, **fields: Any) -> Certificate:
    document = {"kind": kind, **fields}
    return Certificate({"format": least_format(document), **document})


def clean_starts(start: int | None) -> tuple[int, ...]:
    if start is not None and start not in CLEAN_STARTS:
        raise InputError(f"--start must be 5 or 7, the clean starts, not {start}")
    return CLEAN_STARTS if start is None else (start,)
