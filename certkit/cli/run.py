"""The commands `certkit run` and `certkit estimate`, which simulate runs."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import certkit
from certkit.circuit.text import shown
from certkit.facts import Fact
from certkit.kernel.errors import InputError
from certkit.kernel.wording import counted

from .options import Alphabet, AsJson, DropIdle, Effort, Epsilon, Force, Jobs, Scheduler
from .outcomes import report
from .reporting import print_json, reporting, say_facts
from .run_options import (
    Abort,
    Confidence,
    DropOutput,
    Error,
    Program,
    Seed,
    ServerKind,
    Shots,
    Soundness,
    TestFailure,
    Tests,
    Tolerance,
    server_of,
)


def run(
    program: Program,
    shots: Shots = None,
    seed: Seed = None,
    blind: Annotated[
        bool, typer.Option("--blind", help="Hide the angles from the server.")
    ] = False,
    verify: Annotated[bool, typer.Option("--verify", help="Run blind, among test rounds.")] = False,
    soundness: Soundness = None,
    test_failure: TestFailure = None,
    abort: Abort = None,
    confidence: Confidence = None,
    tests: Tests = None,
    traps: Annotated[
        str | None,
        typer.Option(metavar="colouring|reference", help="The trap layout. [default: colouring]"),
    ] = None,
    error: Error = None,
    tolerance: Tolerance = None,
    server: ServerKind = "honest",
    simulator: Annotated[
        str,
        typer.Option(metavar="fused|window", help="The fast path, or the two-column reference."),
    ] = "fused",
    drop_output: DropOutput = False,
    transcript: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the server's view.")
    ] = None,
    map_file: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE.svg", help="Draw where the tests failed."),
    ] = None,
    force: Force = False,
    epsilon: Epsilon = None,
    alphabet: Alphabet = None,
    drop_idle: DropIdle = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Admit a pattern and run it from |0...0>, measuring every vertex."""
    with reporting(as_json):
        picture = None
        if map_file is not None:
            from certkit.api.failure_maps import MapFile

            if not verify and soundness is None and confidence is None:
                raise InputError("--map draws failed tests, so it needs --verify or --soundness")
            picture = MapFile(map_file, program=program, transcript=transcript, force=force)
        result = certkit.run(
            program, shots=shots, seed=seed, blind=blind, verify=verify,
            confidence=confidence, tests=tests, traps=traps, error=error, tolerance=tolerance,
            soundness=soundness, test_failure=test_failure or 0, abort=abort,
            server=server_of(server), simulator=simulator, drop_output=drop_output,
            transcript=transcript or False,
            force=force, epsilon=epsilon, alphabet=alphabet, drop_idle=drop_idle, jobs=jobs,
            scheduler=scheduler,
        )  # fmt: skip
        if picture:
            picture.write(result)
        where = "simulated on " + ("the cluster" if scheduler else "this machine")
        report(
            result,
            name=shown(program),
            where=where,
            confidence=confidence,
            as_json=as_json,
            map_file=map_file,
        )
    raise typer.Exit(int(result.aborted))


def _report_estimate(found: certkit.Estimate) -> None:
    from certkit.protocol.statistics.figures import shown_interval

    reports = [run.traps for run in found.runs.values() if run.traps]
    failed, tests = sum(each.failed for each in reports), sum(each.tests for each in reports)
    facts = [
        Fact("Ran", f"a simulated run for each choice of bases: {', '.join(found.runs)}"),
        Fact("Tests", f"{failed:,} of {counted(tests, 'test round')} failed"),
    ]
    if found.value is None:
        why = "the server cheats, or is noisier than --tolerance allows, so no value is given"
        advice = "for an honest but noisy server, a higher --tolerance, which widens the interval"
        say_facts(
            found.in_words().removesuffix("."), [Fact("Why", why), Fact("Try", advice), *facts]
        )
        return
    value, low, high = shown_interval(found.value, found.low, found.high, least_digits=3)
    interval = f"from {low} to {high}, with confidence {found.confidence}, against any server"
    say_facts(f"accepted: the expectation is about {value}", [Fact("Interval", interval), *facts])


def estimate(
    program: Program,
    observable: Annotated[
        str, typer.Option(metavar="SUM", help='Such as "0.5*ZZ - XI", with qubit 0 rightmost.')
    ],
    confidence: Annotated[
        float, typer.Option(metavar="C", help="With which the interval holds.")
    ] = 0.99,
    shots: Shots = None,
    tests: Tests = None,
    tolerance: Tolerance = None,
    seed: Seed = None,
    server: ServerKind = "honest",
    epsilon: Epsilon = None,
    alphabet: Alphabet = None,
    effort: Effort = "default",
    as_json: AsJson = False,
) -> None:
    """Bound the expectation of a Pauli sum, against any server."""
    with reporting(as_json):
        found = certkit.estimate(
            program, observable, shots=shots, confidence=confidence, seed=seed, effort=effort,
            verify=certkit.Verification(tests, tolerance=tolerance),
            server=server_of(server), epsilon=epsilon, alphabet=alphabet,
        )  # fmt: skip
        failed = {bases: run.traps.failed for bases, run in found.runs.items() if run.traps}
        if as_json:
            names = "value", "low", "high", "confidence", "holds_against", "aborted"
            print_json({name: getattr(found, name) for name in names} | {"failed_tests": failed})
        else:
            _report_estimate(found)
    raise typer.Exit(int(found.aborted))
