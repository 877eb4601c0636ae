"""Store what was proved, and say it in words or as JSON."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import typer

import certkit
from certkit.circuit.text import files_behind
from certkit.file_kinds import FileKind
from certkit.outputs import Outputs

from ..reporting import print_json, reporting, say

_FIGURES = (
    "family", "cells", "columns", "starts", "windows", "enumeration", "floor", "h_count", "modulo",
    "word", "cnot_cost", "wires", "invariant_factors", "syndrome_invariant", "ccz",
    "odd_vector", "reading", "up_to_phase", "up_to_frame", "class", "costs", "lengths",
    "need_gauge",
)  # fmt: skip


def _fields(path: Path, certificate: certkit.Certificate) -> dict[str, Any]:
    fields: dict[str, Any] = {"verdict": certificate.verdict, "path": str(path)}
    fields |= {"statement": certificate.statement, "claim": certificate.claim}
    fields |= {name: certificate[name] for name in _FIGURES if name in certificate}
    if certificate.kind == "soundness":
        fields |= {name: certificate[name] for name in ("shots", "tests", "tolerated")}
        fields |= {name: float(certificate[name]) for name in ("soundness_error", "honest_abort")}
        fields["rounds"] = certificate["shots"] + certificate["tests"]
    if "kernel" in certificate:
        fields["kernel_order"] = certificate["kernel"]["order"]
        fields["kernel_structure"] = certificate["kernel"]["cyclic_orders"][::-1]
    if "pattern" in certificate:
        fields |= {
            key: certificate["pattern"][key] for key in ("rows", "columns", "start", "frame")
        }
    return fields


def _in_words(certificate: certkit.Certificate) -> list[str]:
    from certkit.audit.blocks import window_in_words
    from certkit.audit.explain import explain

    explanation = explain(certificate)
    lines = [f"{certificate.verdict}: {certificate.statement}"]
    for tally in certificate.get("enumeration", ()):
        lines.append(
            f"  At start {tally['start']}, {tally['identity_returning']:,} of "
            f"{tally['assignments']:,} schedules return to the identity."
        )
    for case in certificate.get("cases", ()):
        if "schedule" in case:
            more = ", ..." if len(case["schedule"]) > 20 else ""
            lines.append(
                f"  Schedule at start {case['start']}: {', '.join(case['schedule'][:20])}{more}"
            )
    for case in certificate.get("windows", ()):
        lines += (f"  {line}" for line in window_in_words(case))
    lines += [f"  Family: {explanation.family}", f"  Not claimed: {explanation.not_claimed}"]
    if certificate.get("family") == "gadget" and certificate.verdict == "proved":
        lines.append("  Stronger: --family all covers every pattern, with any real angles.")
    return lines


def prove_and_report(
    build: Callable[[], certkit.Certificate],
    *,
    name: str,
    inputs: Sequence[str | None] = (),
    output: Path | None,
    force: bool,
    as_json: bool,
) -> NoReturn:
    """Build a certificate, store it in `output` or else under `name`, report it and exit."""
    with reporting(as_json):
        outputs = Outputs(files_behind(*inputs), force=force)
        path = outputs.require(output or f"{name}.cert.json", FileKind.CERTIFICATE)
        certificate = build()
        certificate.save(path, force=force)
        if as_json:
            print_json(_fields(path, certificate))
        else:
            say(*_in_words(certificate), f"  Certificate: {path}")
    raise typer.Exit(int(certificate.verdict == "refuted"))


def report_many(written: Mapping[Path, certkit.Certificate], as_json: bool) -> None:
    if as_json:
        results = [_fields(path, certificate) for path, certificate in written.items()]
        print_json({"verdict": "proved", "results": results})
    else:
        say(*(f"{each.verdict:<8}{path}: {each.statement}" for path, each in written.items()))
