"""The result of a run, in words or as JSON. `report` prints either."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import certkit
from certkit.facts import Fact
from certkit.kernel.wording import counted

from .reporting import print_json, say, say_facts

if TYPE_CHECKING:
    from certkit.protocol.rules import Rules

DEFAULT_CONFIDENCE = 0.99

_MOST_BARS = 32
_BAR_WIDTH = 40
_IF_NOISY = "for an honest but noisy server, give its failure rate: --soundness E --test-failure Q"

Ideal = Mapping[str, float] | None
Intervals = Mapping[str, "certkit.Interval"]


def _histogram(counts: Mapping[str, int], ideal: Ideal, intervals: Intervals) -> Iterator[str]:
    """Yield a table of the commonest outcomes, with bars, and any ideal shares and intervals."""
    shots, expected = sum(counts.values()), ideal or {}
    outcomes = sorted({*counts, *expected}, key=lambda bits: (-counts.get(bits, 0), bits))
    width, tallest = max(7, len(outcomes[0])), max(counts.values())
    more = ("   ideal" if ideal else "") + ("    from      to" if intervals else "")
    yield f"{'outcome':<{width}} {'count':>9}   share{more}"
    for bits in sorted(outcomes[:_MOST_BARS]):
        count = counts.get(bits, 0)
        beside = f"  {expected.get(bits, 0):.4f}" if ideal else ""
        if intervals:
            _, low, high = intervals.get(bits, intervals["other"])
            ends = math.floor(Fraction(low) * 10_000), math.ceil(Fraction(high) * 10_000)
            beside += "".join(f"  {end / 10_000:.4f}" for end in ends)
        bar = "#" * round(_BAR_WIDTH * count / tallest)
        yield f"{bits:<{width}} {count:>9}  {count / shots:.4f}{beside}  {bar}".rstrip()
    if len(outcomes) > _MOST_BARS:
        yield f"and {len(outcomes) - _MOST_BARS:,} rarer outcomes; --json gives them all"


def _fields(result: certkit.RunResult, confidence: float | None) -> dict[str, Any]:
    """The JSON object for a run's result."""
    fields: dict[str, Any] = {"counts": result.counts}
    if result.public and result.rules:
        fields |= {"shots": result.rules.shots, **result.public._asdict()}
        fields |= {"added_rows": result.added_rows or 0, "blind": result.rules.blind}
    fields |= {name: getattr(result, name) for name in ("ideal", "aborted", "majority")}
    if result.traps and result.rules:
        fields["traps"] = asdict(result.traps) | {"detection_rate": result.traps.detection_rate}
        fields["assumed_error"] = float(result.rules.own_error)
        fields["epsilon"] = result.rules.epsilon
        fields |= {"tests": result.rules.tests, "tolerated": result.rules.rounds.tolerated}
        for name in "soundness_error", "holds_against", "vouched", "doubts":
            fields[name] = getattr(result, name)
    if confidence and result.counts:
        ends = {bits: [low, high] for bits, (_, low, high) in result.intervals(confidence).items()}
        fields |= {"confidence": confidence, "intervals": ends}
    return fields


def percent(share: float | Fraction) -> str:
    """Print a share as a percentage, to the nearest two digits. Do not use it for a bound."""
    return f"{float(f'{100 * float(share):.2g}'):g}%"


def _tests_line(result: certkit.RunResult, traps: certkit.TrapReport, rules: Rules) -> str:
    """The verdict's first line: accepted or aborted, and how many tests failed."""
    tests = counted(traps.tests, "test round")
    if not traps.failed:
        said = f"all {tests} passed" if traps.tests > 1 else "the test round passed"
    else:
        allowed = rules.rounds.tolerated
        said = f"{traps.failed:,} of {tests} failed ({percent(traps.detection_rate)}), and "
        said += f"up to {allowed:,} are allowed" if allowed else "none is allowed to"
    if result.aborted and traps.accepted:
        return f"aborted: {said}, but no answer can be vouched for"
    return f"{'aborted' if result.aborted else 'accepted'}: {said}"


def _assumption(rules: Rules) -> Fact:
    """The fact that states the chance of a wrong shot on which the soundness error rests."""
    from certkit.protocol.statistics.figures import above, below

    # A figure that was checked must stay true, and one that is assumed must stay enough.
    shown = below if rules.ideal_error is None else above
    if rules.error:
        wrong = f"is wrong at most {shown(100 * rules.error, 3)}% of the time"
    else:
        wrong = "is never wrong"
    source = (
        "certkit could not compute this" if rules.ideal_error is None else "checked by simulation"
    )
    epsilon = ", epsilon included" if rules.own_error != rules.error else ""
    return Fact("Assumes", f"an undisturbed shot {wrong}{epsilon} ({source})")


def _run_facts(result: certkit.RunResult, rules: Rules, where: str) -> Iterator[Fact]:
    """What ran, and what the server could learn from it."""
    from certkit.protocol.rules import ANY_SERVER

    if rules.tests:
        yield Fact("Ran", f"{counted(rules.shots, 'shot')} among the tests, {where}")
    if result.added_rows is not None:
        added = counted(result.added_rows, "added row")
        yield Fact("Deferred", f"every measurement waits until the end, with {added}")
    if rules.tests and rules.threat != ANY_SERVER:
        yield Fact("Covers", rules.threat.words)
    elif not rules.blind:
        yield Fact(
            "Server saw", "every angle. --blind hides them, and --verify also tests the server."
        )
    elif result.public:
        rows, columns, alphabet, rounds = result.public
        shape = f"{counted(rows, 'row')}, {counted(columns, 'column')}"
        sizes = f"{shape}, an alphabet of {alphabet:,} angles, and {counted(rounds, 'round')}"
        yield Fact("Server saw", sizes)
    yield Fact("Note", rules.rounds_hint)


def _abort_facts(result: certkit.RunResult, traps: certkit.TrapReport) -> list[Fact]:
    """The facts that say why a run was aborted, and what to try."""
    from certkit.protocol.rules import ANY_SERVER

    if traps.accepted:
        advice = "--verify, which gives an interval for each outcome"
        return [Fact("Why", "; ".join(result.doubts)), Fact("Try", advice)]
    saved = f"would have saved {traps.columns_saved:.0f} columns of a failed round, on average"
    is_link = result.rules is not None and result.rules.threat == ANY_SERVER
    return [
        Fact(
            "Why", "the server cheats, or is noisier than this run allows, so no counts are given"
        ),
        Fact("Try", _IF_NOISY),
        Fact("Early stop", saved if is_link and round(traps.columns_saved) > 1 else ""),
    ]


def _map_fact(traps: certkit.TrapReport, file: Path) -> Fact:
    """The fact that names the map's file, and says what it shows."""
    from certkit.audit.pictures.failures import failures_in_words
    from certkit.protocol.summary import NO_MAP

    if traps.failures is None or traps.checks is None:
        return Fact("Map", NO_MAP)
    return Fact("Map", f"{file} ({failures_in_words(traps.failures, traps.checks)})")


def _has_no_single_answer(result: certkit.RunResult, rules: Rules) -> bool:
    return result.majority is None or (rules.ideal_error or 0) >= 0.5


def _answer(result: certkit.RunResult, rules: Rules) -> tuple[list[str], list[Fact]]:
    """The lines on the majority of an accepted run, and the facts that they rest on."""
    from certkit.protocol.rules import ANY_SERVER
    from certkit.protocol.statistics.figures import above

    if not rules.shots:
        return ["This run has no shots, so it only tests the server."], []
    if _has_no_single_answer(result, rules):
        why = "no outcome has more than half of the shots"
        if (rules.ideal_error or 0) >= 0.5:
            why = "no outcome has a chance above one half"
        what = "This circuit has" if (rules.ideal_error or 0) >= 0.5 else "These counts have"
        so = ", so each outcome gets an interval" if rules.layout == "colouring" else ""
        reason = Fact("Why", f"{why}, so there is no majority to vouch for")
        return [f"{what} no single answer{so}."], [reason]
    error = 1 if result.soundness_error is None else result.soundness_error
    cheat = "any server gets" if rules.threat == ANY_SERVER else "faults get"
    bound = f"a bound on the chance that {cheat} a wrong majority accepted"
    lines = [
        f"Majority: {result.majority}{'' if result.vouched else ' (not vouched for)'}",
        f"Soundness error: {above(error, 2)}, {bound if error < 1 else 'so nothing is guaranteed'}",
    ]
    if result.vouched:
        return lines, [
            _assumption(rules),
            Fact("Holds for", "one try; k tries have k times the risk"),
        ]
    advice = "--soundness 1e-6 in place of --verify, which picks the rounds and the tests for you"
    return lines, [Fact("Why not", "; ".join(result.doubts)), Fact("Try", advice)]


def report(
    result: certkit.RunResult,
    *,
    name: str,
    where: str,
    confidence: float | None,
    as_json: bool,
    map_file: Path | None = None,
) -> None:
    """Print the result of running the user's `name`.

    `where` says on what it ran, and `map_file` is where the map of its failures was written.
    """
    rules, traps, intervals = result.rules, result.traps, {}
    if as_json or rules is None:
        print_json(_fields(result, confidence) | ({"map": str(map_file)} if map_file else {}))
        return
    if traps is None:
        kind = "blind shot" if rules.blind else "shot"
        lines, facts = [f"ran {name}: {counted(rules.shots, kind)}, {where}"], list[Fact]()
    elif result.aborted:
        lines, facts = [_tests_line(result, traps, rules)], _abort_facts(result, traps)
    else:
        lines, facts = _answer(result, rules)
        lines.insert(0, _tests_line(result, traps, rules))
        is_wanted = confidence is not None or _has_no_single_answer(result, rules)
        if is_wanted and result.counts and rules.layout == "colouring":
            confidence = confidence or DEFAULT_CONFIDENCE
            intervals = result.intervals(confidence)
            against = "any server" if result.holds_against == "any server" else "what is covered"
            held = f"all hold together with confidence {confidence}, against {against}"
            facts.append(Fact("Intervals", held))
    if map_file and traps:
        facts.append(_map_fact(traps, map_file))
    say(*lines[:-1])
    say_facts(lines[-1], [*facts, *_run_facts(result, rules, where)])
    if result.counts:
        say("", *_histogram(result.counts, result.ideal, intervals), wrap=False)
