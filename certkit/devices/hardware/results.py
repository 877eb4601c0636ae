"""Read the results of rounds that ran elsewhere: one string of bits for each round.

`parse_results` reads a file's text, and `result_strings` checks and orders the entries.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from certkit.kernel.errors import InputError
from certkit.kernel.wording import counted

_NAME = re.compile(r"(?:.*[/\\])?round-([0-9]{1,9})(?:\.qasm)?")
_ONCE = "a round must run exactly once, or its pads are reused"


def round_name(index: int, rounds: int) -> str:
    """The name of a round's file without its suffix, padded with zeros so that names sort."""
    return f"round-{index:0{len(str(rounds - 1))}}"


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Build a JSON object, and refuse one that repeats a key."""
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a key appears twice")
    return dict(pairs)


def parse_results(text: str, where: str) -> Any:
    """Parse a file of results, which is JSON or has a line for each round. `where` names it."""
    if not text.lstrip().startswith(("[", "{")):
        lines = enumerate(text.splitlines(), 1)
        return [_ResultLine(line.strip(), f"{where}:{n}") for n, line in lines if line.strip()]
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise InputError(f"{where}:{error.lineno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where}: {error}") from None


class _ResultLine:
    """A line of a results file, with its file and line number for error messages."""

    def __init__(self, text: str, place: str) -> None:
        self.text, self.place = text, place


def _register(entry: Any) -> Any:
    """Take the register `c` out of a sampler's result or a mapping, and list its strings.

    Qiskit's classes are known by their methods, so that decoding does not need Qiskit.
    """
    if hasattr(entry, "join_data"):  # a SamplerPubResult
        entry = entry.data
    if hasattr(entry, "keys") and list(entry.keys()) == ["c"]:
        entry = entry["c"]
    if hasattr(entry, "get_bitstrings"):  # a BitArray
        return entry.get_bitstrings()
    return entry.tolist() if hasattr(entry, "tolist") else entry


def _is_bit_list(entry: Any) -> bool:
    return isinstance(entry, list | tuple) and all(isinstance(bit, int) for bit in entry)


def _in_rounds(results: Any, rounds: int, where: str) -> Any:
    """Unwrap what a sampler or a backend returns for all the rounds together."""
    if hasattr(results, "get_counts") and hasattr(results, "results"):  # a backend's Result
        return [results.get_counts(index) for index in range(len(results.results))]
    if not isinstance(results, Mapping) and hasattr(results, "__getitem__"):
        is_one_pub = hasattr(results, "metadata") and len(results) == 1
        results = results[0] if is_one_pub else results
    array = getattr(getattr(results, "data", results), "c", results)
    if getattr(array, "num_shots", 1) != 1 and (array.ndim or array.num_shots != rounds):
        raise InputError(f"{where}: {_ONCE}, and these have {array.num_shots:,} shots")
    return _register(results)


def _one_shot(entry: Any, width: int, place: str) -> str:
    """One round's bit string, from text, a list of bits, or a single shot's counts or memory."""
    if isinstance(entry, _ResultLine):
        entry, place = entry.text, entry.place
    entry = _register(entry)
    if isinstance(entry, Mapping) and not all(isinstance(n, Real) for n in entry.values()):
        raise InputError(f"{place}: expected counts, or the one register c")
    if isinstance(entry, Mapping | list) and not _is_bit_list(entry):
        shots = list(entry.values()) if isinstance(entry, Mapping) else [1] * len(entry)
        if shots != [1]:
            raise InputError(f"{place}: {_ONCE}")
        (entry,) = entry
    if _is_bit_list(entry):
        entry = "".join({0: "0", 1: "1"}.get(bit, "?") for bit in entry)
    bits = entry.replace(" ", "") if isinstance(entry, str) else ""
    if re.fullmatch(r"0x[0-9a-fA-F]+", bits):
        bits = f"{int(bits, 16):0{width}b}"
    if len(bits) != width or bits.strip("01"):
        raise InputError(f"{place}: expected a string of {width} bits")
    return bits


def result_strings(results: Any, rounds: int, width: int, where: str) -> list[str]:
    """Check the results, and return a string of `width` bits for each round, in order.

    They come as a list in the order of the rounds, as a mapping by their files' names, or as a
    Qiskit sampler or backend returns them.
    """
    results = _in_rounds(results, rounds, where)
    if isinstance(results, Mapping):
        names = [_NAME.fullmatch(str(name)) for name in results]
        by_number = {int(name[1]): entry for name, entry in zip(names, results.values()) if name}
        if len(results) != rounds or by_number.keys() != set(range(rounds)):
            first, last = (round_name(index, rounds) for index in (0, rounds - 1))
            raise InputError(f"{where}: expected one result for each of {first} to {last}")
        results = [by_number[index] for index in range(rounds)]
    entries = list(results) if isinstance(results, Iterable) else []
    strings = [_one_shot(e, width, f"{where}: round {i}") for i, e in enumerate(entries)]
    if len(strings) != rounds:
        raise InputError(f"{where}: {counted(len(strings), 'result')} for {rounds:,} rounds")
    return strings
