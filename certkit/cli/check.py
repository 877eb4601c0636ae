"""`certkit check`. It is parsed without Typer, so that it starts quickly and needs no library."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from certkit.api.checking import Check
from certkit.circuit.text import Text, files_behind
from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import PathLike
from certkit.kernel.store.requirements import Requirement
from certkit.kernel.store.results import CheckResult, exit_code

from .progress import complain
from .reporting import print_json, reporting, say
from .usages import EXAMPLES

SUMMARY = "Re-check certificates with the kernel, which trusts no solver."

_Writer = Callable[[Sequence[CheckResult]], None]


def parser() -> argparse.ArgumentParser:
    """Build the argument parser of `certkit check`."""
    result = argparse.ArgumentParser(
        "certkit check",
        usage="certkit check [OPTIONS] PATH...",
        description=SUMMARY,
        epilog="Examples:\n" + "\n".join(f"  certkit {each}" for each in EXAMPLES["check"]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = result.add_argument
    add("paths", nargs="+", metavar="PATH", help="Certificates, folders or bundles.")
    add("--circuit", metavar="FILE", help="Also confirm that each is about this circuit.")
    add(
        "--sources",
        action="append",
        default=[],
        metavar="FOLDER",
        help="Fail unless each circuit there has a certificate of the same stem, about it.",
    )
    add("--drop-idle", action="store_true", help="Leave out those circuits' idle qubits.")
    add(
        "--require",
        action="append",
        default=[],
        metavar="CLAIM",
        help="Fail unless this claim is verified; @FILE reads one a line.",
    )
    add("--claims", action="store_true", help="Print the verified claims, as --require takes them.")
    add("--junit", "--junit-xml", type=Path, metavar="FILE", help="Also write JUnit XML.")
    add("--force", action="store_true", help="Let it replace a file of another kind.")
    add("--jobs", "-j", type=int, default=1, metavar="N", help="Spread the work over N processes.")
    add("--scheduler", metavar="ADDRESS", help="Or over the Dask cluster at this address.")
    add("--json", action="store_true", help="Print one JSON object on stdout.")
    return result


def _claims_in(path: str) -> list[Requirement]:
    """The requirements in a file with a claim on each line, where # starts a comment."""
    text = Text.read(path)
    lines = (line.partition("#")[0].strip() for line in text.content.split("\n"))
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line]
    if not numbered:
        raise InputError(f"{path}: the file names no claim")
    return [Requirement(line, place=f"{text.path}:{number}:") for number, line in numbered]


def _parsed(words: Sequence[str]) -> argparse.Namespace:
    """Parse the arguments. Options may stand between paths, but all after `--` is a path."""
    return parser().parse_args(words) if "--" in words else parser().parse_intermixed_args(words)


def _junit_writer(path: Path, pending: Check, inputs: list[PathLike], force: bool) -> _Writer:
    """Refuse the report's path now, or return the call that writes it after the check."""
    from certkit.audit.junit import junit_xml
    from certkit.file_kinds import FileKind
    from certkit.outputs import Outputs

    outputs = Outputs([*pending.inputs, *inputs], force=force)
    outputs.require(path, FileKind.JUNIT)
    return lambda results: outputs.write(path, FileKind.JUNIT, junit_xml(results, pending.skipped))


def _check(given: argparse.Namespace) -> list[CheckResult]:
    """Run the check, print each result as it comes, and write any reports."""
    claim_files = [option[1:] for option in given.require if option.startswith("@")]
    requirements = [Requirement(option) for option in given.require if not option.startswith("@")]
    requirements += [claim for path in claim_files for claim in _claims_in(path)]
    pending = Check(
        given.paths,
        requirements=requirements,
        circuit=given.circuit,
        sources=given.sources,
        drop_idle=given.drop_idle,
    )
    if given.junit:
        inputs = [*claim_files, *files_behind(given.circuit)]
        write_junit = _junit_writer(given.junit, pending, inputs, given.force)
    for skipped in pending.skipped:
        complain(str(skipped), wrap=False)
    results = []
    for result in pending.results(jobs=given.jobs, scheduler=given.scheduler):
        results.append(result)
        if result.unreadable or (given.claims and not result.verified):
            complain(f"{result.path}: {result.text}", wrap=False)
        elif not given.json and (result.claim or not given.claims):
            say(result.claim if given.claims else str(result), wrap=False)
    if given.junit:
        write_junit(results)
    if given.json:
        passed_over = {"skipped": [each._asdict() for each in pending.skipped]}
        verdicts = {"results": [result.to_json() for result in results]}
        print_json(verdicts | (passed_over if pending.skipped else {}))
    return results


def check(words: Sequence[str]) -> NoReturn:
    """Run `certkit check` on the words after its name, and exit with its code."""
    given = _parsed(words)
    with reporting(given.json, wrap=False):
        results = _check(given)
    raise SystemExit(exit_code(results))
