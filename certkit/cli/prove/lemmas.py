"""The `prove` commands for the paper's lemmas, the soundness error, and all claims at once.

`COMMANDS` lists them. Each function's docstring is its help.
"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import certkit
from certkit.file_kinds import FileKind
from certkit.outputs import Outputs, require_folder

from ..options import AsJson, Force, Jobs, Scheduler
from ..reporting import reporting
from ..run_options import TestFailure
from .options import TARGET, Output, Subcommand, named
from .results import prove_and_report, report_many


def ledger(
    wires: Annotated[int, typer.Option(metavar="N", help="From 1 to 6.")] = 3,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Whether a gate decides which parities need an odd phase."""
    prove_and_report(
        lambda: certkit.prove_ledger(wires),
        name=f"ledger-{wires}",
        output=output,
        force=force,
        as_json=as_json,
    )


def hcount(
    target: Annotated[str | None, TARGET] = None,
    modulo: Annotated[
        str, typer.Option(metavar="frame|phase", help="Count up to a Pauli frame, or a phase only.")
    ] = "frame",
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """A one-wire target's least Hadamard count (L1). With no target, the filtration."""
    if target is None:
        prove_and_report(
            lambda: certkit.prove_filtration(),
            name="filtration",
            output=output,
            force=force,
            as_json=as_json,
        )
    else:
        name = named("hcount", target)
        prove_and_report(
            lambda: certkit.prove_hcount(target, modulo=modulo),
            name=name,
            inputs=[target],
            output=output,
            force=force,
            as_json=as_json,
        )


def l2(
    target: Annotated[str | None, TARGET] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH",
            help="The certificate. With no target: a folder, or the Clifford class's file, with "
            "the other beside it.",
        ),
    ] = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:  # fmt: skip
    """A two-wire target's CNOT cost (L2). With no target, the two finite classes."""
    if target is not None:
        prove_and_report(
            lambda: certkit.prove_l2(target),
            name=named("l2", target),
            inputs=[target],
            output=output,
            force=force,
            as_json=as_json,
        )
    with reporting(as_json):
        paths = {
            name: Path(output or ".", f"l2-{name}.cert.json") for name in ("clifford", "t-context")
        }
        if output and output.suffix == ".json":
            stem = output.stem.removesuffix(".cert")
            paths = {
                "clifford": output,
                "t-context": output.with_name(f"{stem}-t-context.cert.json"),
            }
        for path in paths.values():
            Outputs(force=force).require(path, FileKind.CERTIFICATE)
        written = {path: certkit.prove_l2_class(name) for name, path in paths.items()}
        for path, certificate in written.items():
            certificate.save(path, force=force)
        report_many(written, as_json)


def soundness(
    shots: Annotated[int | None, typer.Option(metavar="D", help="Computation rounds.")] = None,
    tests: Annotated[int | None, typer.Option(metavar="T", help="Test rounds.")] = None,
    tolerated: Annotated[
        int | None, typer.Option(metavar="W", help="How many tests may fail.")
    ] = None,
    target: Annotated[
        str | None,
        typer.Option("--soundness", metavar="E", help="Or, find the fewest rounds for this error."),
    ] = None,
    error: Annotated[str, typer.Option(metavar="P", help="The computation's own error.")] = "1/3",
    test_failure: TestFailure = None,
    abort: Annotated[
        str, typer.Option(metavar="A", help="The most that an honest server may be aborted.")
    ] = "0.001",
    detection: Annotated[
        str,
        typer.Option(metavar="R", help="The chance that an attacked test fails; 1/4 on a backend."),
    ] = "1/2",
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Bound the chance that a wrong majority is accepted."""
    prove_and_report(
        lambda: certkit.prove_soundness(
            shots=shots, tests=tests, tolerated=tolerated, soundness=target, error=error,
            test_failure=test_failure or 0, abort=abort, detection=detection,
        ),
        name="soundness", output=output, force=force, as_json=as_json,
    )  # fmt: skip


def closure(output: Output = None, force: Force = False, as_json: AsJson = False) -> None:
    """Random outcomes leave only a Pauli frame that is tracked."""
    prove_and_report(
        lambda: certkit.prove_closure(), name="closure", output=output, force=force, as_json=as_json
    )


def everything(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="For the certificates.")
    ],
    encodings: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For their DIMACS and SMT-LIB. [default: DIR/encodings]"),
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """A certificate for each result of the paper."""
    with reporting(as_json):
        encodings = encodings or output / "encodings"
        require_folder(encodings)
        written = certkit.prove_all(output, force=force, jobs=jobs, scheduler=scheduler)
        certkit.export(written, encodings, format="encodings", force=force)
        report_many(written, as_json)


COMMANDS = (
    Subcommand(ledger),
    Subcommand(hcount),
    Subcommand(l2),
    Subcommand(soundness),
    Subcommand(closure),
    Subcommand(everything, name="all"),
)
