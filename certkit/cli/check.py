"""`certkit check`."""

from pathlib import Path
from typing import Annotated

import typer

from .common import AsJson, Jobs, Scheduler, complain, print_json, reporting, require_writable, say


def _required(options: list[str]) -> list[str]:
    """Each option is a claim, or @FILE for a file with a claim on each line."""
    from certkit.circuit.text import Text
    from certkit.kernel.errors import InputError

    claims = [option for option in options if not option.startswith("@")]
    for path in (option[1:] for option in options if option.startswith("@")):
        lines = [line.partition("#")[0].strip() for line in Text.read(path).content.split("\n")]
        if not any(lines):
            raise InputError(f"{path}: the file names no claim")
        claims += filter(None, lines)
    return claims


def check(
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="Certificates, folders or bundles.")
    ],
    circuit: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Also confirm that each is about this circuit."),
    ] = None,
    require: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CLAIM", help="Fail unless this claim is verified; @FILE reads one a line."
        ),
    ] = None,
    claims: Annotated[
        bool,
        typer.Option("--claims", help="Print the verified claims, in the form --require takes."),
    ] = False,
    junit: Annotated[
        Path | None,
        typer.Option("--junit", "--junit-xml", metavar="FILE", help="Also write JUnit XML."),
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Re-check certificates with the kernel, which trusts no solver."""
    with reporting(as_json):
        from certkit.api.checking import checked
        from certkit.kernel.certificate import write_atomically
        from certkit.kernel.results import exit_code

        if junit:
            require_writable(junit, circuit, *paths)
        results = []
        for result in checked(
            paths, circuit, _required(require) if require else [], jobs, scheduler
        ):
            results.append(result)
            if result.unreadable or (claims and not result.verified):
                complain(f"{result.path}: {result.text}")
            elif not as_json and (result.claim or not claims):
                say(result.claim if claims else str(result))
        if junit:
            from certkit.audit.junit import junit_xml

            write_atomically(junit, junit_xml(results))
        if as_json:
            print_json({"results": [result.to_json() for result in results]})
    raise typer.Exit(exit_code(results))
