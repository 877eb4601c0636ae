"""One self-contained page that explains certificates to someone who has not read the paper."""

import shlex
from collections.abc import Mapping
from html import escape

from certkit.kernel.errors import printable
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import shown_path

from .explain import explain, glossed_terms, resources
from .svg import has_picture, picture

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff;
       max-width: 1100px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
section { border-top: 1px solid #ccd2db; margin-top: 2em; }
dl { display: grid; grid-template-columns: 8em 1fr; gap: .4em 1em; }
dt { font-weight: 600; } dd { margin: 0; }
code, pre { background: #eef1f5; padding: .1em .3em; border-radius: 3px; font-size: .9em; }
pre { padding: .6em; white-space: pre-wrap; }
td, th { text-align: left; vertical-align: top; padding: .15em 1.5em .15em 0; }
.claim { background: #eef6ee; border-left: 4px solid #2e7d32; padding: .6em 1em; }
.secret { background: #fff4e5; border-left: 4px solid #b45309; padding: .6em 1em; }
.picture { overflow: auto; max-height: 46em; border: 1px solid #e3e7ed; border-radius: 4px; }
.picture svg { display: block; }
@media print { .picture { max-height: none; } .picture svg { max-width: 100%; height: auto; } }
"""

_BACKGROUND = """
<p>In blind quantum computation a client has a server run a program without revealing it. The
server builds a fixed grid of qubits, the <b>brickwork</b>, and measures it column by column. The
program is the table of measurement angles, a <b>pattern</b>. Each column costs qubits and a round
trip, so shorter is better.</p>
<p>A <b>certificate</b> is a claim about patterns with the evidence needed to check it. Each
one below was verified when this page was written.</p>
<dl>
<dt>Rung</dt><dd>An entangling link between two rows (wires). Two rungs make a brick.</dd>
<dt>Cell</dt><dd>One period of the grid: eight measured columns. The <b>start</b> is the
column at which a window of cells begins.</dd>
<dt>T vertex</dt><dd>A measurement at an odd multiple of pi/4. These make a computation hard to
simulate.</dd>
<dt>Pauli frame</dt><dd>Known bit and phase flips on the output, which the client undoes.</dd>
<dt>CCZ, Toffoli</dt><dd>The three-qubit gates from which most quantum arithmetic is built.</dd>
<dt>Family</dt><dd>The patterns that a lower bound covers. It says nothing about any others.</dd>
<dt>LRAT proof</dt><dd>A step-by-step proof that a Boolean formula has no solution.</dd>
</dl>
"""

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


def _text(words: str) -> str:
    return escape(printable(words))


def _section(number: int, name: str, certificate: Certificate, bundled: bool) -> str:
    explanation = explain(certificate)
    program = "python3 -I -S check.pyz" if bundled else "certkit check"
    facts = {
        "Terms": "<br>".join(
            f"<code>{_text(term)}</code> {_text(gloss)}"
            for term, gloss in glossed_terms(certificate)
        ),
        "Family": _text(explanation.family),
        "Not claimed": _text(explanation.not_claimed),
        "Evidence": _text(explanation.evidence),
        "Re-check": f"<code>{program} {_text(shlex.quote('./' + name))}</code>",
        "Require in CI": f"<code>--require {_text(shlex.quote(certificate.claim))}</code>",
    }
    if certificate.label:
        facts["Label"] = f"<code>{_text(certificate.label)}</code> (a name; nothing checks it)"
    if "pattern" in certificate:
        facts["Resources"] = _text("; ".join(map(" ".join, resources(certificate))))
    drawn = picture(certificate, with_statement=False) if has_picture(certificate) else ""
    return "\n".join(
        [
            f'<section id="c{number}"><h2>{number}. {_text(explanation.title)}</h2>',
            f"<p><code>{_text(shown_path(name))}</code></p>",
            f'<p class="claim">{_text(certificate.statement)}</p>',
            "<dl>",
            *(f"<dt>{label}</dt><dd>{value}</dd>" for label, value in facts.items()),
            "</dl>",
            f'<div class="picture" tabindex="0">{drawn}</div>' if drawn else "",
            "</section>",
        ]
    )


def report(certificates: Mapping[str, Certificate], version: str, bundled: bool) -> str:
    numbered = list(enumerate(certificates.items(), 1))
    contents = [
        f'<tr><td>{number}</td><td><a href="#c{number}">{_text(shown_path(name))}</a></td>'
        f"<td>{_text(explain(certificate).title)}</td></tr>"
        for number, (name, certificate) in numbered
    ]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy" '
            "content=\"default-src 'none'; style-src 'unsafe-inline'\">",
            f"<title>certkit report</title><style>{_STYLE}</style></head><body>",
            "<h1>Checked claims about blind quantum computation</h1>",
            _SECRET if any("pattern" in each for each in certificates.values()) else "",
            _BACKGROUND,
            "<h2>How to check</h2>",
            _BUNDLE_STEPS
            if bundled
            else "<p>This page is not evidence: run each command below.</p>",
            "<h2>Certificates</h2><table>",
            *contents,
            "</table>",
            *(_section(number, name, each, bundled) for number, (name, each) in numbered),
            f"<section><p>Written by certkit {_text(version)}.</p></section></body></html>\n",
        ]
    )
