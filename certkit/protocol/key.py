"""The key file: what a client keeps of rounds written as files, to decode their results later.

`key_as_json` writes a key, `Key.parse` reads one, and `Key.decode` gives the verdict.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certkit.kernel import limits
from certkit.kernel.quantum.pattern import alphabet_of
from certkit.kernel.store.document import Json, Node

from . import Array
from .circuit_rounds import MOST_VERTICES, Answers
from .plan import Public
from .rules import CIRCUIT_FAULTS, HONEST_ABORT, LAYOUTS, MOST_ROUNDS, Rules, no_fault
from .tally import Tally, counts_of
from .tracker import Tracker
from .verdict import RunResult, verdict

FORMAT = 2

_FORMAT_1_THREAT = no_fault(
    "the circuits of a format 1 key can hide a fault; write the rounds again"
)

REVERSED = (
    "the tests would pass with each round's bits reversed, so the device probably lists bit 0 "
    "first; certkit expects it last, and does not accept these results as they are"
)


def bits_of(texts: Sequence[str], columns: int, rows: int) -> Array:
    """Turn one bit string for each round into an array of [column, row, round].

    A string has bit column * rows + row counted from its right.
    """
    digits = np.frombuffer("".join(text[::-1] for text in texts).encode(), np.uint8) & 1
    return digits.reshape(len(texts), columns, rows).transpose(1, 2, 0)


def _texts(bits: Array) -> list[str]:
    """Turn an array whose last axis is the round into bit strings. `bits_of` undoes it."""
    flat = bits.reshape(math.prod(bits.shape[:-1]), bits.shape[-1])[::-1].T + np.uint8(ord("0"))
    return [each.tobytes().decode() for each in flat]


def _parse_bits(node: Node, columns: int, rows: int, rounds: int) -> Array:
    texts = [item.text(MOST_VERTICES) for item in node.items(rounds)]
    valid = all(len(text) == rows * columns and not text.strip("01") for text in texts)
    node.require(valid, f"expected {rows * columns} bits for each round")
    return bits_of(texts, columns, rows)


def _share(node: Node, below: float) -> float:
    """Read a number that is stored as text, and require 0 <= number < `below`."""
    try:
        value = float(node.text())
    except ValueError:
        value = math.nan
    node.require(0 <= value < below, f"expected a number from 0 and below {below}")
    return value


def _chance(node: Node) -> Fraction:
    """Read a probability below 1 as an exact decimal fraction."""
    return Fraction(repr(_share(node, 1)))


def _parse_rules(root: Node, rows: int, is_test: Array, version: int) -> Rules:
    numerator, denominator = root["error"].integers(0, 10**30, 2)
    root["error"].require(denominator, "expected a fraction")
    ideal = root["ideal_error"]
    epsilon = _share(root["epsilon"], 1e7)
    error = Fraction(numerator, denominator)
    root["error"].require(error - Fraction(epsilon) < 0.5, "expected less than 1/2")
    return Rules(
        reads=root["reads"].integers(-1, rows - 1),
        shots=int((~is_test).sum()),
        blind=True,
        tests=int(is_test.sum()),
        layout=root["layout"].choice(LAYOUTS),
        tolerance=_share(root["tolerance"], 1),
        error=error + Fraction(epsilon) if version == 1 else error,
        ideal_error=None if ideal.value is None else _share(ideal, 2),
        epsilon=epsilon,
        strict=root["strict"].boolean(),
        threat=_FORMAT_1_THREAT if version == 1 else CIRCUIT_FAULTS,
        test_failure=_chance(root["test_failure"]) if "test_failure" in root else None,
        abort=_chance(root["abort"]) if "abort" in root else HONEST_ABORT,
    )


class _Format1Answers(NamedTuple):
    """The secrets in a key of format 1, which check its tests and decode its shots.

    Its tests are two-colour ones, and its `bits` those of a round with no feed-forward.
    """

    is_test: Array
    known: Array
    bits: Array  # in a computation round, the output's pad

    def tally(self, measured: Array, reads: tuple[int, ...]) -> Tally:
        """Check the tests and count the shots in `measured`, which is [column, row, round]."""
        columns, reported = len(measured), np.empty_like(measured)
        tracker = Tracker(np.zeros_like(measured[0]))
        for column in range(columns - 1):
            reported[column] = measured[column] ^ tracker.z
            tracker.advance(reported[column], column + 1)
        reported[-1] = measured[-1] ^ tracker.x
        wrong = (self.known & (reported ^ self.bits)).max(axis=1)[:, self.is_test]
        first_faults = wrong.argmax(axis=0)[wrong.any(axis=0)]
        counts = counts_of((measured[-1] ^ self.bits[-1])[:, ~self.is_test], reads)
        saved = int((columns - 1 - first_faults).sum())
        return Tally(counts, len(first_faults), int(self.known[:-1].sum()), saved)


def _passed(result: RunResult) -> bool:
    return result.traps is not None and result.traps.accepted


class Key(NamedTuple):
    """A parsed key file: a run's dimensions, its rules, and the secrets that decode it."""

    public: Public
    rules: Rules
    answers: Answers | _Format1Answers

    def decode(self, results: Sequence[str]) -> RunResult:
        """Give the verdict on the measured bits, which come as one string for each round.

        If only their order seems wrong, `REVERSED` is among the doubts. The run stays aborted,
        since accepting either order would give a device two tries.
        """
        result = self._verdict(results)
        if not _passed(result) and _passed(self._verdict([bits[::-1] for bits in results])):
            return replace(result, doubts=(*result.doubts, REVERSED))
        return result

    def _verdict(self, results: Sequence[str]) -> RunResult:
        measured = bits_of(results, self.public.columns, self.public.rows)
        return verdict(self.rules, self.answers.tally(measured, self.rules.reads), self.public)

    @staticmethod
    def parse(root: Node) -> Key:
        version = root["key"].integer(1, 1 << 30)
        root["key"].require(version <= FORMAT, "it is of a newer format; upgrade certkit")
        rows = root["rows"].integer(1, limits.QUBITS)
        columns = root["columns"].integer(1, MOST_VERTICES)
        rounds = root["is_test"].length(MOST_ROUNDS)
        is_test = np.array(root["is_test"].integers(0, 1, rounds), bool)
        root["is_test"].require(is_test.any(), "there is no test round")
        rules = _parse_rules(root, rows, is_test, version)
        if version == 1:  # it does not hold the alphabet
            known, bits = (_parse_bits(root[n], columns, rows, rounds) for n in ("known", "bits"))
            return Key(
                Public(rows, columns, 0, rounds), rules, _Format1Answers(is_test, known, bits)
            )
        answers = Answers(
            is_test,
            _parse_bits(root["checked"], columns, rows, rules.tests),
            np.array(root["parities"].integers(0, 1, rules.tests), np.uint8),
            _parse_bits(root["pads"], 1, rows, rules.shots)[0],
            root["traps"].integer(0, MOST_VERTICES),
        )
        return Key(Public(rows, columns, alphabet_of(root), rounds), rules, answers)


def key_as_json(public: Public, rules: Rules, answers: Answers) -> Json:
    """The fields of a key file. Readers from before `abort` and `test_failure` ignore those."""
    noise = {} if rules.test_failure is None else {"test_failure": repr(float(rules.test_failure))}
    return {
        "key": FORMAT,
        "rows": public.rows,
        "columns": public.columns,
        "alphabet": public.alphabet,
        "reads": rules.reads,
        "layout": rules.layout,
        "tolerance": repr(float(rules.tolerance)),
        "error": [rules.error.numerator, rules.error.denominator],
        "ideal_error": None if rules.ideal_error is None else repr(rules.ideal_error),
        "epsilon": repr(float(rules.epsilon)),
        "strict": rules.strict,
        "abort": repr(float(rules.abort)),
        **noise,
        "is_test": answers.is_test.astype(int).tolist(),
        "traps": answers.traps,
        "checked": _texts(answers.checked),
        "parities": answers.parities.tolist(),
        "pads": _texts(answers.pads),
    }
