"""Judge a finished run: `verdict` turns its tally into a `RunResult`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from certkit.kernel.errors import InputError
from certkit.kernel.store.document import Json

from .observables import observable_of, value_on
from .plan import Distribution, Public
from .rules import CIRCUIT_FAULTS, NEGLIGIBLE, Rules
from .statistics.assumption import refutes_assumed_error
from .statistics.bounds import attack_chance, most_disturbed
from .statistics.figures import below, outward_sum
from .statistics.intervals import Interval, added, mean_interval, share_interval
from .summary import NO_MAP, as_html, map_as_html, soundness_in_words, tests_in_words
from .tally import Tally, TrapReport

TOO_LIKELY = 0.05  # a run with a higher soundness error vouches for nothing


def require_confidence(confidence: float) -> float:
    """Check that a confidence is between 0 and 1, and return the risk, 1 - confidence."""
    if not 0 < confidence <= 1 - 1e-15:
        raise InputError(f"--confidence must be above 0 and below 1, not {confidence}")
    return 1 - confidence


@dataclass(frozen=True)
class RunResult:
    """What a run gave, and how far it can be relied on.

    Attributes:
        counts: By bit string, with classical bit 0 rightmost. It is empty after an abort.
        majority, aborted, vouched: The answer of over half the shots, and what the tests say of it.
        doubts: The reasons, if any, why a verified run vouches for no majority.
        soundness_error: A bound on the chance that a wrong majority is accepted, in one try.
        holds_against: For what that and the intervals hold. On a backend it is not any server.
        traps, public, transcript: A `TrapReport`, a `Public`, and the server's view if it was kept.
        ideal: The circuit's own distribution, where that is cheap.
        added_rows: Those of a deferred circuit.
        qubits: On a device, the line of its qubits that the rounds ran on.
        in_words(): The verdict, a line for each point.
        failure_map(): An SVG picture of where the tests failed. A backend's run has none.
        intervals(confidence): An `Interval` for each outcome, and under "other" for each one not
            seen.
        expectation(observable, confidence): An `Interval` for a sum of Z strings.

    >>> certkit.run("proofs/patterns/bell.cert.json", verify=True).expectation("ZZ").estimate
    1.0
    """

    counts: dict[str, int]
    traps: TrapReport | None = None
    transcript: Json | None = None
    soundness_error: float | None = None
    doubts: tuple[str, ...] = ()
    rules: Rules | None = field(default=None, repr=False)
    public: Public | None = None
    added_rows: int | None = field(default=None, repr=False)
    _ideal: Callable[[], Distribution | None] | None = field(
        default=None, repr=False, compare=False
    )
    confidence: float | None = field(default=None, repr=False)
    qubits: tuple[int, ...] | None = None
    # The API supplies the drawing, since this package may not import the pictures.
    _draw_map: Callable[[TrapReport], str] | None = field(default=None, repr=False, compare=False)

    @property
    def ideal(self) -> Distribution | None:
        """The circuit's own distribution, if it is at hand and cheap to compute."""
        return None if self._ideal is None else self._ideal()

    @property
    def aborted(self) -> bool:
        """Whether the run was refused: too many tests failed, or a strict run has no answer."""
        undecided = self.rules is not None and self.rules.strict and not self.counts
        return undecided or (self.traps is not None and not self.traps.accepted)

    @property
    def majority(self) -> str | None:
        """The answer of more than half of the computation rounds, if there is one."""
        shots = sum(self.counts.values())
        return next((bits for bits, count in self.counts.items() if 2 * count > shots), None)

    @property
    def vouched(self) -> bool:
        """Whether the test rounds stand behind the majority."""
        return self.traps is not None and self.majority is not None and not self.doubts

    @property
    def holds_against(self) -> str | None:
        """What the tests of a verified run guard against."""
        return self.rules.threat.words if self.rules and self.traps else None

    def _repr_html_(self) -> str:
        return as_html(self.counts, self.in_words()) + map_as_html(self.traps, self._draw_map)

    def failure_map(self) -> str:
        """Draw the failures of the tests on the brickwork, and return the text of an SVG file."""
        if self.traps is not None and self.traps.failures is None:
            raise InputError(NO_MAP)
        if self.traps is None or self._draw_map is None:
            raise InputError("a map needs the result of a verified `run` or `Client`")
        return self._draw_map(self.traps)

    def in_words(self) -> list[str]:
        """The verdict of a verified run, a line for each point."""
        traps, rules, error = self.traps, self.rules, self.soundness_error
        if traps is None or rules is None or error is None:
            return []
        lines = [f"{'aborted' if self.aborted else 'accepted'}: {tests_in_words(traps)}."]
        if self.doubts and traps.accepted:
            lines.append(f"This run vouches for nothing as a majority: {'; '.join(self.doubts)}.")
        if traps.failed and self.public and rules.threat != CIRCUIT_FAULTS:
            saved = f"{traps.columns_saved:.1f} of {self.public.columns}"
            lines.append(f"Stopping a failed round early saves {saved} columns.")
        if self.majority:
            lines.append(f"Majority: {self.majority}{'' if self.vouched else ' (not vouched for)'}")
        elif self.counts:
            lines.append("Majority: none, so the protocol vouches for no single answer")
        return [*lines, soundness_in_words(rules, error)]

    def _risk(self, confidence: float | None) -> float:
        return require_confidence((self.confidence or 0.99) if confidence is None else confidence)

    def _disturbed(self, risk: float) -> tuple[Rules, int]:
        """Return the rules, and the most shots that an attack can have touched, but for `risk`."""
        rules, traps = self.rules, self.traps
        if rules is None or traps is None or rules.layout != "colouring" or not self.counts:
            raise InputError("an interval needs the shots of an accepted run with colouring traps")
        if rules.threat.flaw:
            return rules, rules.shots
        return rules, most_disturbed(rules.rounds._replace(tolerated=traps.failed), risk)

    def intervals(self, confidence: float | None = None) -> dict[str, Interval]:
        """Give an interval for the probability of each outcome.

        The entry "other" is for each outcome that was not seen. They hold all together, against
        what `holds_against` names.
        """
        risk = self._risk(confidence) / 2
        rules, disturbed = self._disturbed(risk)
        each, result = risk / 2 ** len(set(rules.reads) - {-1}), {}
        for bits, count in (self.counts | {"other": 0}).items():
            low, high = share_interval(count, rules.shots, disturbed, each)
            widened = max(0, low - rules.epsilon), min(1, high + rules.epsilon)
            result[bits] = Interval(count / rules.shots, *widened)
        return result

    def expectation(self, observable: Any, confidence: float | None = None) -> Interval:
        """Give an interval for the mean of a sum of Z strings on the classical bits.

        It holds against what `holds_against` names.
        """
        risk = self._risk(confidence) / 2
        rules, disturbed = self._disturbed(risk)
        terms = observable_of(observable, len(rules.reads))
        if set("".join(terms)) - set("IZ"):
            raise InputError("counts give only I and Z terms; `certkit.estimate` takes X and Y too")
        shift = terms.pop("I" * len(rules.reads), 0)
        reach = outward_sum(map(abs, terms.values()), math.inf)
        values = Counter[float]()
        for bits, count in self.counts.items():
            values[value_on(terms, bits)] += count
        mean, low, high = mean_interval(values, reach, disturbed, risk)
        slack = 2 * rules.epsilon * reach
        low = max(-reach, low - slack)
        high = min(reach, high + slack)
        return added([Interval(shift, shift, shift), Interval(mean, low, high)])


def _void_because(rules: Rules) -> list[str]:
    """The reasons why the protocol's theorem does not apply."""
    reasons = []
    if rules.threat.flaw:
        reasons.append(rules.threat.flaw)
    if rules.layout == "reference":
        reasons.append("the reference layout never tests half of the vertices")
    if 2 * rules.error >= 1:
        reasons.append(
            f"with the pattern's epsilon of {rules.epsilon:.4g}, the error that was assumed "
            "reaches 1/2"
        )
    elif (rules.ideal_error or 0) > rules.own_error + NEGLIGIBLE:
        reasons.append(
            f"the circuit's own error is {rules.ideal_error or 0:.4g}, above the "
            f"{float(rules.own_error):.4g} that was assumed"
        )
    return reasons


def _refutation(rules: Rules, tally: Tally) -> str | None:
    """Say how the counts contradict the error that was assumed, or return None.

    An error that was computed from the circuit is not tested.
    """
    top_count = max(tally.counts.values())
    if rules.ideal_error is not None:
        return None
    if not refutes_assumed_error(rules, top_count=top_count, failed=tally.failed):
        return None
    return (
        f"the commonest answer has only {top_count:,} of {rules.shots:,} shots, too few if a shot "
        f"is wrong at most {below(100 * rules.error, 3)}% of the time, as was assumed; give a "
        "higher --error"
    )


def verdict(rules: Rules, tally: Tally, public: Public) -> RunResult:
    """The result of a run, from the sum of all its rounds."""
    counts = dict(sorted(tally.counts.items()))
    if not rules.tests:
        return RunResult(counts, rules=rules, public=public)
    report = TrapReport(
        tests=rules.tests,
        failed=tally.failed,
        tolerance=rules.tolerance,
        traps_per_round=tally.traps / rules.tests,
        columns_saved=tally.columns_saved / max(1, tally.failed),
        by_vertex=tally.by_vertex,
    )
    has_majority = RunResult(counts).majority is not None
    doubts = _void_because(rules)
    refutation = (
        _refutation(rules, tally) if report.accepted and has_majority and not doubts else None
    )
    if refutation:
        doubts.append(refutation)
    error = 1.0 if doubts else attack_chance(rules.rounds, rules.error, rules.shots // 2)
    if error > TOO_LIKELY and not doubts and not rules.strict:
        doubts.append(f"there are too few rounds for a soundness error below {TOO_LIKELY}")
    if report.accepted and not has_majority:
        doubts.append("no answer has a majority" if rules.shots else "it has no shots")
    aborted = not report.accepted or (rules.strict and (not has_majority or bool(refutation)))
    return RunResult(
        counts={} if aborted else counts,
        traps=report,
        soundness_error=float(error),
        doubts=tuple(doubts),
        rules=rules,
        public=public,
    )


# What playing a run's rounds gives. The statistics take a time that depends on the results, so
# they wait for this call, which comes after the last round that a server could time.
Verdict = Callable[[], RunResult]
