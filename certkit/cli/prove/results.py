"""Store what was proved, and say it in words or as JSON.

`prove_and_report` serves a command that makes one certificate, and `report_many` one that makes
several.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import typer

import certkit
from certkit.circuit.text import files_behind
from certkit.facts import Fact
from certkit.file_kinds import FileKind
from certkit.outputs import Outputs

from ..reporting import print_json, reporting, say_facts


def _fields(path: Path, certificate: certkit.Certificate) -> dict[str, Any]:
    """Collect what `--json` prints about one certificate."""
    from certkit.prove.records import record_of

    fields: dict[str, Any] = {"verdict": certificate.verdict, "path": str(path)}
    fields |= {"statement": certificate.statement, "claim": certificate.claim}
    if figures := record_of(certificate).figures:
        fields |= figures(certificate)
    if "pattern" in certificate:
        fields |= {
            key: certificate["pattern"][key] for key in ("rows", "columns", "start", "frame")
        }
    return fields


def _report(certificate: certkit.Certificate, path: Path, file: str | None) -> None:
    from certkit.audit.summaries import summary_of

    headline, facts = summary_of(certificate, file)
    say_facts(f"{certificate.verdict}: {headline}", [*facts, Fact("Certificate", str(path))])


def prove_and_report(
    build: Callable[[], certkit.Certificate],
    *,
    name: str,
    inputs: Sequence[str | None] = (),
    output: Path | None,
    force: bool,
    as_json: bool,
) -> NoReturn:
    """Build a certificate, store it in `output` or else under `name`, report it and exit.

    The first of the `inputs` is the target.
    """
    with reporting(as_json):
        outputs = Outputs(files_behind(*inputs), force=force)
        path = outputs.require(output or f"{name}.cert.json", FileKind.CERTIFICATE)
        certificate = build()
        certificate.save(path, force=force)
        if as_json:
            print_json(_fields(path, certificate))
        else:
            _report(certificate, path, file=next(iter(inputs), None))
    raise typer.Exit(int(certificate.verdict == "refuted"))


def report_many(written: Mapping[Path, certkit.Certificate], as_json: bool) -> None:
    """Print the summaries of certificates that are already stored, or one JSON object for all."""
    if as_json:
        results = [_fields(path, certificate) for path, certificate in written.items()]
        print_json({"verdict": "proved", "results": results})
    else:
        for path, certificate in written.items():
            _report(certificate, path, file=None)
