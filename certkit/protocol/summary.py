"""Word a run's result: `tests_in_words` and `soundness_in_words`.

`as_html` and `map_as_html` are for notebooks.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from html import escape

from .rules import Rules
from .statistics.figures import above, below
from .tally import TrapReport

MOST_BARS = 32
NO_MAP = "there is no map of the failures, since a test on a backend is one parity of many vertices"


def soundness_in_words(rules: Rules, error: float) -> str:
    """State the soundness error, with what it assumes and what it bounds."""
    if error == 1 or not rules.shots:
        return f"Soundness error: {error:g}."
    seen = "assumed" if rules.ideal_error is None else f"it is {rules.ideal_error:.4g}"
    if rules.own_error != rules.error:
        seen += f"; the pattern's epsilon of {rules.epsilon:.4g} is counted in"
    return (
        f"Soundness error: {above(error, 8)}, against {rules.threat.words}, if the circuit's own "
        f"error is at most {below(rules.own_error)} ({seen}). That bounds the "
        "chance that a wrong majority is accepted in this one try; k tries have k times the risk."
    )


def tests_in_words(traps: TrapReport) -> str:
    return (
        f"{traps.failed:,} of {traps.tests:,} test rounds failed (detection rate "
        f"{traps.detection_rate:.4f}, tolerance {traps.tolerance:.4f}), with "
        f"{traps.traps_per_round:.1f} traps a round"
    )


def map_as_html(traps: TrapReport | None, draw: Callable[[TrapReport], str] | None) -> str:
    """The map of the failed tests, or why there is none. It is empty unless a test failed."""
    if traps is None or not traps.failed:
        return ""
    if traps.failures is None:
        return f"<p>{NO_MAP.capitalize()}.</p>"
    return f'<div style="overflow-x:auto">{draw(traps)}</div>' if draw else ""


def as_html(counts: Mapping[str, int], verdict: Sequence[str]) -> str:
    """A bar chart of the commonest outcomes as an HTML table, with the verdict's lines below."""
    rows = []
    for bits in sorted(sorted(counts, key=lambda each: -counts[each])[:MOST_BARS]):
        width = round(200 * counts[bits] / max(counts.values()))
        bar = f'<div style="background:#2f62b5;height:.8em;width:{width}px"></div>'
        cells = (
            f"<code>{escape(bits)}</code>",
            f"{counts[bits]:,}",
            f"{counts[bits] / sum(counts.values()):.4f}",
            bar,
        )
        rows.append(f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
    head = "<tr><th>outcome</th><th>count</th><th>share</th><th></th></tr>"
    rest = [f"and {len(counts) - MOST_BARS:,} rarer outcomes"] if len(counts) > MOST_BARS else []
    lines = "".join(f"<p>{escape(line)}</p>" for line in (*rest, *verdict))
    return (f"<table>{head}{''.join(rows)}</table>" if rows else "") + lines
