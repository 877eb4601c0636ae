"""The command `certkit compile`, for one circuit or a batch."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import certkit
from certkit.api import DEFAULT_BUDGET
from certkit.prove.conditions import circuit_conditions

from .options import (
    Alphabet,
    AsJson,
    Budget,
    DropIdle,
    Effort,
    Epsilon,
    Force,
    InputMode,
    Jobs,
    Layout,
    Pad,
    Scheduler,
)
from .patterns import accuracy_of, fields_of, is_for_state, reading_fact, report_pattern
from .progress import complain
from .reporting import (
    INTERRUPTED,
    failure_fields,
    print_json,
    reporting,
    say_facts,
)

if TYPE_CHECKING:
    from certkit.api.compiling import BatchItem
    from certkit.kernel.store.certificate import Certificate


_BUDGET_SPENT = (
    "unresolved: the budget ran out before every shorter length was ruled out. The pattern and its "
    "bound so far are stored; try a higher --budget"
)


def _exit_code(certificate: Certificate) -> int:
    """A compile's exit code: 3 if a proof of optimality ran out of budget, and otherwise 0."""
    asked = "lower_bound" in certificate and certificate["options"]["pad"] is None
    return (
        3
        if asked and certificate["lower_bound"]["columns"] < certificate["pattern"]["columns"]
        else 0
    )


def _report_one(
    certificate: Certificate, *, name: str, path: Path, code: int, as_json: bool
) -> None:
    if as_json:
        print_json(fields_of(path, certificate) | {"interrupted": code == INTERRUPTED})
    else:
        report_pattern(certificate, name, path)
    if code == 3:
        complain(_BUDGET_SPENT)


def _report_item(item: BatchItem, certificate: Certificate) -> None:
    """Print a batch's line for one file, with a fact below for each unusual condition."""
    pattern = certificate["pattern"]
    shape = f"{pattern['rows']}x{pattern['columns']}"
    relation = "with the same state as" if is_for_state(certificate) else "equal to"
    line = f"compiled  {item.output}: {shape}, {relation} {item.file} {accuracy_of(certificate)}"
    if item.skipped:
        line = f"skipped   {item.output}: {shape}, already up to date"
    reading = reading_fact(certificate)
    doubts = [] if reading.text.startswith("confirmed") else [reading]
    say_facts(line, [*circuit_conditions(certificate.meaning), *doubts])


def _report_batch(items: Iterable[BatchItem], as_json: bool) -> int:
    """Print each file's result, and return the lowest non-zero exit code, or 0."""
    results, codes = [], {0}
    for item in items:
        file, output, outcome, skipped = item
        if isinstance(outcome, certkit.CertkitError):
            complain(str(outcome) if str(file) in str(outcome) else f"{file}: {outcome}")
            results.append({"file": str(file), **failure_fields(outcome)})
            codes.add(outcome.exit_code)
            continue
        results.append({"file": str(file), "skipped": skipped, **fields_of(output, outcome)})
        codes.add(_exit_code(outcome))
        if not as_json:
            _report_item(item, outcome)
    if as_json:
        print_json({**(results[0] if len(results) == 1 else {}), "results": results})
    if 3 in codes and any(each.get("lower_bound") for each in results):
        complain(_BUDGET_SPENT)
    return min(codes - {0}, default=0)


def compile(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="OpenQASM 2 or 3, QPY, .qc, a pattern in JSON, a folder, - for stdin, or a "
            "built-in name such as toffoli.",
        ),
    ],
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="The certificate, or a folder for a batch."
        ),
    ] = None,
    input_mode: InputMode = None,
    layout: Layout = "free",
    effort: Effort = "default",
    optimal: Annotated[
        bool, typer.Option("--optimal", help="Refute every shorter length in the rotation family.")
    ] = False,
    budget: Budget = DEFAULT_BUDGET,
    start: Annotated[
        int | None, typer.Option(metavar="S", help="The first column; only 0 can run. [default: 0]")
    ] = None,
    epsilon: Epsilon = None,
    alphabet: Alphabet = None,
    pad: Pad = None,
    fit: Annotated[
        bool,
        typer.Option(
            "--fit",
            help="Also fit angles numerically: to the unitary on up to 5 qubits, or with --input "
            "zero to the state on up to 8. Needs --epsilon.",
        ),
    ] = False,
    drop_idle: DropIdle = False,
    force: Force = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Find a short pattern for a circuit, and certify it. Ctrl-C keeps the best so far."""
    with reporting(as_json):
        from certkit.api import require_budget
        from certkit.api.compiling import certificate_name, compile_batch, compile_batch_alike
        from certkit.api.saving import save, save_interrupted
        from certkit.api.sources import Accuracy
        from certkit.circuit.text import files_behind, shown
        from certkit.file_kinds import FileKind
        from certkit.outputs import Outputs
        from certkit.synth.compiler import Options
        from certkit.synth.padding import SHARED, Padding

        shared = (pad or "").lower() == SHARED
        into_folder = output is not None and (
            os.path.isdir(output) or output.endswith(("/", os.sep))
        )
        if len(files) > 1 or os.path.isdir(files[0]) or into_folder:
            if output and output.endswith(".json"):
                raise certkit.InputError(f"{output}: a batch needs a folder for its output")
            options = Options(
                input=input_mode,
                layout=layout,
                effort=effort,
                start=start,
                padding=None if shared or pad is None else Padding.parse(pad),
                budget=require_budget(budget) if optimal else None,
                fit=fit,
            )
            batch = compile_batch_alike if shared else compile_batch
            accuracy = Accuracy(alphabet, epsilon, drop_idle)
            items = batch(
                files, output or ".", options, accuracy, force=force, jobs=jobs, scheduler=scheduler
            )
            code = _report_batch(items, as_json)
        else:
            outputs = Outputs(files_behind(files[0]), force=force)
            path = outputs.require(output or certificate_name(files[0]), FileKind.CERTIFICATE)
            try:
                certificate: Certificate = certkit.compile(
                    files[0], input=input_mode, layout=layout, effort=effort, optimal=optimal,
                    budget=budget, start=start, epsilon=epsilon, alphabet=alphabet, pad=pad,
                    fit=fit, drop_idle=drop_idle, jobs=jobs, scheduler=scheduler,
                )  # fmt: skip
            except certkit.Interrupted as interrupted:
                certificate = save_interrupted(interrupted.certificate, path, outputs)
                code = INTERRUPTED
            else:
                save(certificate, path, outputs)
                code = _exit_code(certificate)
            _report_one(certificate, name=shown(files[0]), path=path, code=code, as_json=as_json)
    raise typer.Exit(code)
