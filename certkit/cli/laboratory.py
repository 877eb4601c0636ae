"""The commands for real devices: `certkit plan`, `certkit rounds` and `certkit decode`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import certkit
from certkit.facts import Fact
from certkit.kernel.wording import counted

from .options import AsJson
from .outcomes import report
from .reporting import print_json, reporting, say_facts
from .run_options import (
    Abort,
    Confidence,
    DropOutput,
    Error,
    Program,
    Seed,
    Shots,
    Soundness,
    TestFailure,
    Tests,
    Tolerance,
)

_HOW_TO_TRANSPILE = "with certkit.transpile_round, since Qiskit's default can void the bound"


def _level(what: str) -> object:
    """The option for one kind of noise, which defaults to --noise."""
    return typer.Option(metavar="P", help=f"The chance of {what}. [default: --noise]")


def _report_plan(found: certkit.NoisePlan, highest: dict[str, float], *, drop_output: bool) -> None:
    from certkit.kernel.limits import ROUNDS
    from certkit.protocol.statistics.figures import above, below

    plan, rate = found.certificate, above(found.test_failure)
    levels = ", ".join(f"{kind} {below(p, 2)}" for kind, p in highest.items())
    limit = f"at {below(100 * found.threshold, 2)}% or more, no number of rounds is enough"
    facts = [
        Fact("Pattern", f"{counted(found.rows, 'row')} and {counted(found.columns, 'column')}"),
        Fact("Assumes", f"an undisturbed shot is wrong with chance {below(found.error)} at most"),
        Fact("Tests", f"at most {above(100 * found.test_failure, 3)}% fail; {limit}"),
        Fact("Noise limit", levels),
    ]
    if plan is None:
        is_hopeless = found.test_failure >= found.threshold
        rounds = "no number of rounds is" if is_hopeless else f"{ROUNDS:,} rounds are not"
        advice = Fact(
            "Try", "less noise, a shorter pattern (compile --effort best), or a lower --error"
        )
        say_facts(f"unresolved: {rounds} enough at this noise", [*facts, advice])
        return
    error = above(float(plan["soundness_error"]), 2)
    split = f"{plan['shots']:,} shots and {plan['tests']:,} tests"
    split += f", of which {plan['tolerated']:,} may fail"
    options = f"--test-failure {rate}{' --drop-output' if drop_output else ''}"
    say_facts(
        f"{found.rounds:,} rounds give a soundness error of {error} at this noise",
        [Fact("Rounds", split), *facts, Fact("Run with", options)],
    )


def plan(
    program: Annotated[
        str, typer.Argument(metavar="CERT|FILE|SHAPE", help="A shape is such as 3x98.")
    ],
    noise: Annotated[float, typer.Option(metavar="P", help="Each of the next three.")] = 0,
    preparation: Annotated[float | None, _level("X, Y or Z on a prepared qubit")] = None,
    cz: Annotated[float | None, _level("a Pauli error after a CZ")] = None,
    readout: Annotated[float | None, _level("a flipped outcome")] = None,
    soundness: Annotated[str, typer.Option(metavar="E", help="The target.")] = "1e-6",
    error: Error = None,
    drop_output: DropOutput = False,
    as_json: AsJson = False,
) -> None:
    """Give the rounds that verification needs under noise."""
    with reporting(as_json):
        levels = (noise if level is None else level for level in (preparation, cz, readout))
        found = certkit.plan_noise(
            program,
            certkit.Noise(*levels),
            soundness=soundness,
            error=error,
            drop_output=drop_output,
        )
        highest = asdict(found.highest_noise) if found.highest_noise else {}
        if as_json:
            names = "rows", "columns", "test_failure", "threshold", "rounds"
            fields = {name: getattr(found, name) for name in names}
            fields |= {"assumed_error": found.error, "highest_noise": highest}
            if certificate := found.certificate:
                fields |= {name: certificate[name] for name in ("shots", "tests", "tolerated")}
                fields["soundness_error"] = float(certificate["soundness_error"])
            print_json(fields)
        else:
            _report_plan(found, highest, drop_output=drop_output)
    raise typer.Exit(3 if found.certificate is None else 0)


def rounds(
    program: Program,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="For the circuits.")
    ],
    key: Annotated[Path, typer.Option(metavar="FILE", help="The private key, for `decode`.")],
    table: Annotated[
        bool,
        typer.Option("--table", help="One circuit and a table of values, not a file a round."),
    ] = False,
    soundness: Soundness = None,
    test_failure: TestFailure = None,
    abort: Abort = None,
    shots: Shots = None,
    tests: Tests = None,
    error: Error = None,
    tolerance: Tolerance = None,
    seed: Seed = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace the key's file, and an earlier run's rounds.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Write verified rounds as OpenQASM 3, to test a device.

    The circuits hold the client's part, so they hide nothing from the device's operator.
    """
    with reporting(as_json):
        from certkit.api.laboratory import read_key
        from certkit.api.soundness import rate_of

        stated = None if error is None else float(rate_of("error", error))
        verification = certkit.Verification(tests=tests, tolerance=tolerance, error=stated)
        files = certkit.write_rounds(
            program, output, key, shots=shots, verify=verification, soundness=soundness,
            test_failure=test_failure or 0, abort=abort, seed=seed, table=table, force=force,
        )  # fmt: skip
        public = read_key(key).public
        if as_json:
            paths = {"path": str(output), "key": str(key), "files": list(map(str, files))}
            print_json(paths | public._asdict())
        else:
            say_facts(
                f"wrote {public.rounds:,} rounds on {public.rows + 1} qubits in {output}",
                [
                    Fact("Key", f"{key} (keep it from the device's operator)"),
                    Fact("Transpile", _HOW_TO_TRANSPILE if table else ""),
                    Fact(
                        "Next", f"run each round for one shot, then: certkit decode {key} RESULTS"
                    ),
                ],
            )


def decode(
    key: Annotated[str, typer.Argument(metavar="KEY", help="From `certkit rounds`.")],
    results: Annotated[
        str, typer.Argument(metavar="RESULTS", help="Each round's bits: in lines, or in JSON.")
    ],
    confidence: Confidence = None,
    as_json: AsJson = False,
) -> None:
    """Give the verdict on rounds that ran elsewhere."""
    with reporting(as_json):
        from certkit.protocol.verdict import require_confidence

        if confidence is not None:
            require_confidence(confidence)
        result = certkit.decode(key, results)
        report(result, name=results, where="on your device", confidence=confidence, as_json=as_json)
    raise typer.Exit(int(result.aborted))
