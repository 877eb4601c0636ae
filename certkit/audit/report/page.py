"""Write the report's page: the results, how to check them, a section for each, and the glossary.

The entry point is `report`.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from certkit.kernel.store.bundle import circuit_of
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import SUFFIX
from certkit.kernel.wording import shown_path
from certkit.prove.records import Result, record_of

from ..coq.coverage import coverage_of
from ..explain import explain, glossed_terms, resources
from ..glossary import GLOSSARY
from . import reasons
from .markup import Linker, anchor_of, code, folded, text
from .results import HEADINGS, result_of

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff;
       max-width: 1120px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
h1 { line-height: 1.2; } h3 { margin-bottom: .3em; } p { max-width: 52em; }
section { border-top: 1px solid #ccd2db; margin-top: 2em; }
a { color: #1f52a5; } a.term { color: inherit; text-decoration: underline dotted #5b6575; }
dl { display: grid; grid-template-columns: 10em 1fr; gap: .4em 1em; }
dt { font-weight: 600; } dd { margin: 0; } dt:target { background: #fff4e5; }
code, pre { background: #eef1f5; padding: .1em .3em; border-radius: 3px; font-size: .9em; }
pre { padding: .6em; white-space: pre-wrap; } summary { cursor: pointer; margin: .4em 0; }
table { border-collapse: collapse; width: 100%; overflow-wrap: break-word; }
td, th { text-align: left; vertical-align: top; padding: .25em .8em .25em 0; }
td { border-top: 1px solid #e3e7ed; } td:first-child { overflow-wrap: anywhere; }
thead th:first-child { width: 22%; } thead th:nth-child(2) { width: 31%; }
td ul { list-style: none; margin: 0; padding: 0; font-size: .9em; }
tbody th { padding-top: 1.1em; } thead th, .key { color: #5b6575; font-size: .9em; }
.claim, .secret { padding: .6em 1em; border-left: 4px solid #2e7d32; background: #eef6ee; }
.secret { border-color: #b45309; background: #fff4e5; }
.refuted .claim { border: 2px dashed #c62828; background: #fdf0f0; }
.verdict { color: #1b5e20; font-weight: 600; } .refuted .verdict { color: #c62828; }
.tiles { display: flex; flex-wrap: wrap; gap: .5em 1em; align-items: flex-start; }
.tiles svg { max-width: 100%; height: auto; }
@media (max-width: 640px) {
  dl { display: block; } dd { margin-bottom: .5em; } thead { display: none; }
  table, tbody, tr, th { display: block; }
  tr:has(td) { border-top: 1px solid #e3e7ed; padding: .3em 0; }
  td { display: block; border: 0; padding: .1em 0; }
}
"""
_OPENING = (
    "In blind quantum computation, a client has a server run a circuit without revealing it. The "
    "server builds a fixed grid of entangled qubits, the brickwork, and measures it one column at "
    "a time. The client's table of measurement angles, the pattern, decides which circuit runs. A "
    "pattern with fewer columns is cheaper, so most results here say that a circuit fits in some "
    "number of columns, or that it cannot fit in fewer.",
    "Each result comes from a certificate: a file with a claim and its evidence. certkit's "
    "checker, the kernel, verified each one when this page was written. "
    '"The paper" is Lee, Kim and Chung, '
    '"BPBO: Blindness-Preserving Brickwork Optimization by Certified Region Resynthesis" (2026), '
    "which defines the problem. Words with a dotted line lead to the glossary.",
)
_READING_RESULTS = (
    "Each result holds under the conditions beside it. A file's name leads to the kernel's full "
    "sentence, the evidence, and what is not claimed."
)
_LABELS = (
    " A circuit's label is only the name that it was given, and nothing checks it. Its section "
    "shows the gates that were checked."
)
_PAGE_STEPS = """
<p>This page describes the certificates, and is not itself evidence. To check a claim yourself, run
<code>certkit check</code> on its file. The end of each section gives the whole command.</p>
"""
_BUNDLE_STEPS = """
<p>This page describes the certificates, and is not itself evidence. To check the claims yourself,
run this command in the unpacked bundle. It needs Python 3.11 or later, and nothing else.</p>
<pre>python3 -I -S check.pyz .</pre>
<p><code>check.pyz</code> is a zip of the checker's source, and came from whoever made the bundle.
Read it first, or use your own copy of certkit: <code>certkit check BUNDLE.zip</code> runs nothing
from the bundle. Any LRAT checker can also check each <code>.lrat</code> file against its
<code>.cnf</code> file.</p>
"""
_SECRET = (
    '<p class="secret">Keep this page from the server. It shows the angles of patterns, which are '
    "the client's secret: a server that sees them learns the computation.</p>"
)
_REFUTED = (
    "This certificate answers a request to prove that a window is too short. That was refuted, and "
    "the kernel verified the counter-example."
)


class _Entry(NamedTuple):
    """One certificate on the page, with its row in the table, its file's name and its section's
    anchor.
    """

    result: Result
    name: str
    certificate: Certificate
    anchor: str

    @property
    def verdict(self) -> str:
        return "refuted" if self.certificate.verdict == "refuted" else "proved"


def _table_row(entry: _Entry, link: Linker) -> str:
    sentence = entry.result.sentence
    # A word in a user's label is no word of the glossary.
    result = text(sentence) if entry.certificate.label else link(sentence)
    conditions = "".join(
        f"<li><b>{text(label)}:</b> {link(words)}</li> " for label, words in entry.result.conditions
    )
    # The sentence beside it is true. What is refuted is the bound that was asked for.
    verdict = "bound refuted" if entry.verdict == "refuted" else entry.verdict
    return (
        f'<tr class="{entry.verdict}">'
        f'<td><a href="#{entry.anchor}">{text(shown_path(entry.name))}</a></td> '
        f"<td>{result}</td> <td><ul>{conditions}</ul></td> "
        f'<td class="verdict">{verdict}</td></tr>'
    )


def _results(entries: Sequence[_Entry]) -> Iterator[str]:
    """The table of results, in groups."""
    is_labelled = any(entry.certificate.label for entry in entries)
    yield f"<h2>Results</h2><p>{text(_READING_RESULTS + (_LABELS if is_labelled else ''))}</p>"
    heads = "File", "Result", "Conditions", "Verdict"
    yield f"<table><thead><tr>{''.join(f'<th>{head}</th>' for head in heads)}</tr></thead>"
    for group, members in groupby(entries, lambda entry: entry.result.group):
        link = Linker()
        yield f'<tbody><tr><th colspan="{len(heads)}">{link(HEADINGS[group])}</th></tr>'
        yield from (_table_row(entry, link) for entry in members)
        yield "</tbody>"
    yield "</table>"


def _facts(facts: Mapping[str, str]) -> str:
    pairs = (f"<dt>{name}</dt><dd>{value}</dd>" for name, value in facts.items() if value)
    return f"<dl>{''.join(pairs)}</dl>"


def _details(entry: _Entry, *, bundled: bool) -> str:
    """The claim's terms and the commands that check it, folded away."""
    certificate = entry.certificate
    program = "python3 -I -S check.pyz" if bundled else "certkit check"
    facts = {
        "Terms": "<br>".join(
            f"{code(term)} {text(gloss)}" for term, gloss in glossed_terms(certificate)
        ),
        "To check it": code(f"{program} {shlex.quote('./' + entry.name)}"),
        "To require it in CI": code(f"--require {shlex.quote(certificate.claim)}"),
        "Label": certificate.label
        and f"{code(certificate.label)} (only a name: nothing checks it)",
    }
    if "pattern" in certificate:
        facts["Resources"] = text("; ".join(map(" ".join, resources(certificate))))
    return folded("The claim's terms, and how to check it yourself", _facts(facts))


def _in_coq(entry: _Entry, link: Linker) -> str:
    """Say what theorem can be exported from the certificate, and how to have Coq check it."""
    coverage = coverage_of(entry.certificate)
    if not coverage.stated:
        return text(coverage)
    export = f"certkit export {shlex.quote('./' + entry.name)} --format coq -o coq"
    return (
        f"A theorem can be exported; Coq was not run for this page. {link(str(coverage))} "
        f"To check it, run {code(export)} and then {code('sh coq/check.sh')}."
    )


def _section(entry: _Entry, *, bundled: bool, ledger: str | None) -> Iterator[str]:
    """All that the page says about one certificate."""
    name, certificate, link = entry.name, entry.certificate, Linker()
    explanation = explain(certificate)
    yield f'<section id="{entry.anchor}" class="{entry.verdict}"><h2>{code(shown_path(name))}</h2>'
    yield f'<p><span class="verdict">{entry.verdict}</span>: {text(explanation.title)}.'
    yield _REFUTED if entry.verdict == "refuted" else ""
    yield "In the kernel's own words:</p>"
    yield f'<p class="claim">{link(certificate.statement)}</p>'
    has_family = not explanation.family.startswith("None:")
    facts = {"Covers": explanation.family if has_family else ""}
    facts |= {"Not claimed": explanation.not_claimed}
    facts |= {"Evidence": explanation.evidence, "In the paper": record_of(certificate).in_the_paper}
    linked = {name: link(words) for name, words in facts.items()}
    yield _facts(linked | {"In Coq": _in_coq(entry, link)})
    yield from reasons.gadget_reasons(certificate, link, ledger)
    yield from reasons.block_reasons(certificate, link)
    if not isinstance(certificate.get("target"), str) and (circuit := circuit_of(certificate)):
        file = name.removesuffix(SUFFIX) + ".qasm" if bundled else None
        yield from reasons.circuit_part(circuit, file)
    if "pattern" in certificate:
        yield from reasons.pattern_part(certificate.pattern, link)
    yield _details(entry, bundled=bundled) + "</section>"


def _order(entry: _Entry) -> tuple[int, int, bool, str]:
    """Give the key by which the results are sorted.

    The strongest results lead. Among equals, CCZ does: it is the paper's central case.
    """
    result = entry.result
    return result.group, result.rank, result.target != "CCZ", entry.name.removesuffix(SUFFIX)


def report(certificates: Mapping[str, Certificate], version: str, bundled: bool) -> str:
    """The HTML for certificates, given by file name. `bundled` says that it goes into a bundle."""
    listed = [_Entry(result_of(each), name, each, anchor="") for name, each in certificates.items()]
    listed.sort(key=_order)
    link = Linker()
    entries = [entry._replace(anchor=f"c{number}") for number, entry in enumerate(listed, 1)]
    ledger = next(
        (e.anchor for e in entries if e.certificate.claim.startswith("ledger wires=3")), None
    )
    terms = (f'<dt id="{anchor_of(t)}">{t}</dt><dd>{text(m)}</dd>' for t, m in GLOSSARY.items())
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy" '
            "content=\"default-src 'none'; style-src 'unsafe-inline'\">",
            f"<title>certkit report</title><style>{_STYLE}</style></head><body>",
            "<h1>Checked claims about blind quantum computation</h1>",
            *(f"<p>{link(paragraph)}</p>" for paragraph in _OPENING),
            *_results(entries),
            _SECRET if any("pattern" in each for each in certificates.values()) else "",
            "<h2>How to check these results</h2>",
            _BUNDLE_STEPS if bundled else _PAGE_STEPS,
            *(part for each in entries for part in _section(each, bundled=bundled, ledger=ledger)),
            f"<section><h2>Glossary</h2><dl>{''.join(terms)}</dl>",
            f"<p>Written by certkit {text(version)}.</p></section></body></html>\n",
        ]
    )
