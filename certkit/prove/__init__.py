"""Build the evidence for each claim, and say how the claim is worded.

`certify` turns a prover's fields into a verified certificate. `records.py` describes the record
that stands beside each prover.
"""

from typing import Any

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.geometry import CLEAN_STARTS
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.verify import required_format


def certify(kind: str, /, **fields: Any) -> Certificate:
    """Make a certificate of these fields in the oldest format that holds them, and verify it."""
    document = {"kind": kind, **fields}
    return Certificate({"format": required_format(document), **document})


def clean_starts(start: int | None) -> tuple[int, ...]:
    """Turn the user's `--start` into the columns to try: that one, or both 5 and 7."""
    if start is not None and start not in CLEAN_STARTS:
        raise InputError(f"--start must be 5 or 7, the clean starts, not {start}")
    return CLEAN_STARTS if start is None else (start,)
