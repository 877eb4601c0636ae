"""The page: the results, how to check them, a section for each, and the glossary."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from certkit.kernel.store.bundle import circuit_of
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import SUFFIX
from certkit.kernel.wording import shown_path

from ..coq.coverage import coverage_of
from ..explain import explain, glossed_terms, resources
from ..glossary import GLOSSARY
from . import reasons
from .markup import Linker, anchor_of, code, folded, text
from .results import GROUPS, Result, in_the_paper, result_of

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
thead th:first-child { width: 29%; }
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
  td { display: inline; border: 0; padding-right: .3em; } td:first-child { display: block; }
  td.family:not(:empty)::before { content: "("; }
  td.family:not(:empty)::after { content: ")"; }
}
"""
_OPENING = (
    "In blind quantum computation a client has a server run a program without revealing it. The "
    "server measures a brickwork column by column, at angles that the client's pattern decides, so "
    "a shorter pattern is cheaper. Each result below is a certificate, which the kernel verified "
    'when this page was written. "The paper" is Lee, Kim and Chung, "BPBO: Blindness-Preserving '
    'Brickwork Optimization by Certified Region Resynthesis" (2026), which defines the problem.'
)
_BUNDLE_STEPS = """
<p>This page is not evidence. To check the claims, run this in the unpacked bundle, with Python 3.11
or later and nothing else installed:</p>
<pre>python3 -I -S check.pyz .</pre>
<p><code>check.pyz</code> is a zip of the checker's source, and came from whoever made the bundle.
Read it first, or use your own copy of certkit: <code>certkit check BUNDLE.zip</code> runs nothing
from the bundle. Any LRAT checker can also check each <code>.lrat</code> file against its
<code>.cnf</code> file.</p>
"""
_SECRET = (
    '<p class="secret">This page shows angle tables. They are the client\'s secret: a server that '
    "sees them learns the computation.</p>"
)
_REFUTED = "The no-go that was asked for is refuted. What was verified is the counter-example: "


class _Entry(NamedTuple):
    result: Result
    name: str
    certificate: Certificate
    anchor: str

    @property
    def style(self) -> str:
        return "refuted" if self.certificate.verdict == "refuted" else "proved"


def _results(entries: Sequence[_Entry]) -> Iterator[str]:
    heads = "".join(
        f"<th>{head}</th>" for head in ("target", "bound", "length", "family", "verdict")
    )
    yield f"<h2>Results</h2><table><thead><tr>{heads}</tr></thead>"
    for group, members in groupby(entries, lambda entry: entry.result.group):
        link = Linker()
        yield f'<tbody><tr><th colspan="5">{link(GROUPS[group])}</th></tr>'
        for entry in members:
            target, bound, length, family, verdict = entry.result[2:]
            yield (
                f'<tr class="{entry.style}"><td><a href="#{entry.anchor}">{text(target)}</a></td> '
                f'<td>{link(bound)}</td> <td>{link(length)}</td> <td class="family">{link(family)}'
                f'</td> <td class="verdict">{link(verdict)}</td></tr>'
            )
        yield "</tbody>"
    yield '</table><p class="key">A row is short for the sentence in its section.</p>'


def _facts(facts: Mapping[str, str]) -> str:
    pairs = (f"<dt>{name}</dt><dd>{value}</dd>" for name, value in facts.items() if value)
    return f"<dl>{''.join(pairs)}</dl>"


def _details(entry: _Entry, bundled: bool) -> str:
    certificate = entry.certificate
    program = "python3 -I -S check.pyz" if bundled else "certkit check"
    facts = {
        "Terms": "<br>".join(
            f"{code(term)} {text(gloss)}" for term, gloss in glossed_terms(certificate)
        ),
        "Re-check": code(f"{program} {shlex.quote('./' + entry.name)}"),
        "Require in CI": code(f"--require {shlex.quote(certificate.claim)}"),
        "Label": certificate.label and f"{code(certificate.label)} (a name; nothing checks it)",
    }
    if "pattern" in certificate:
        facts["Resources"] = text("; ".join(map(" ".join, resources(certificate))))
    return folded("Terms, and how to re-check it", _facts(facts))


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


def _section(entry: _Entry, bundled: bool, ledger: str | None) -> Iterator[str]:
    (result, name, certificate, anchor), link = entry, Linker()
    explanation = explain(certificate)
    lead = _REFUTED if entry.style == "refuted" else ""
    yield f'<section id="{anchor}" class="{entry.style}"><h2>{text(result.target)}: '
    yield f"{text(explanation.title[0].lower() + explanation.title[1:])}</h2>"
    yield f'<p><span class="verdict">{text(result.verdict)}</span> {code(shown_path(name))}</p>'
    yield f'<p class="claim">{link(lead + certificate.statement)}</p>'
    facts = {"Family": explanation.family, "Not claimed": explanation.not_claimed}
    facts |= {"Evidence": explanation.evidence, "In the paper": in_the_paper(certificate)}
    linked = {name: link(words) for name, words in facts.items()}
    yield _facts(linked | {"In Coq": _in_coq(entry, link)})
    yield from reasons.gadget_reasons(certificate, link, ledger)
    yield from reasons.block_reasons(certificate, link)
    if not isinstance(certificate.get("target"), str) and (circuit := circuit_of(certificate)):
        file = name.removesuffix(SUFFIX) + ".qasm" if bundled else None
        yield from reasons.circuit_part(circuit, file)
    if "pattern" in certificate:
        yield from reasons.pattern_part(certificate.pattern, link)
    yield _details(entry, bundled) + "</section>"


def report(certificates: Mapping[str, Certificate], version: str, bundled: bool) -> str:
    listed = [_Entry(result_of(each), name, each, "") for name, each in certificates.items()]
    listed.sort(key=lambda e: (*e.result[:2], e.result.target != "CCZ", e.result.family, e.name))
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
            f"<p>{Linker()(_OPENING)}</p>",
            *_results(entries),
            _SECRET if any("pattern" in each for each in certificates.values()) else "",
            "<h2>How to check</h2>",
            _BUNDLE_STEPS
            if bundled
            else "<p>This page is not evidence. Each section has its command.</p>",
            *(part for entry in entries for part in _section(entry, bundled, ledger)),
            f"<section><h2>Glossary</h2><dl>{''.join(terms)}</dl>",
            f"<p>Written by certkit {text(version)}.</p></section></body></html>\n",
        ]
    )
