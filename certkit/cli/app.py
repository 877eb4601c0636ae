"""`app`, the Typer application, in which every command is registered."""

from collections.abc import Callable
from typing import Annotated

import typer

import certkit

from . import check, compile, examples, export, laboratory, prove, run, template
from .help import Command

app = typer.Typer(
    name="certkit",
    help="Prove, compile, check and run brickwork patterns for blind quantum computation.\n\n"
    "Exit codes: 0 done, proved or verified; 1 rejected, refuted or aborted; 2 bad usage, bad "
    "input or another error; 3 unresolved; 130 interrupted.",
    epilog="To begin: `certkit examples examples`, and then `certkit run examples/bell.qasm "
    "--verify`. Each command's --help has examples.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"certkit {certkit.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """The version option is handled by its callback."""


def _check(context: typer.Context) -> None:
    check.check(context.args)


app.add_typer(prove.app)
_command: Callable[..., None]
for _command in compile.compile, template.template, template.bind:
    app.command(cls=Command)(_command)
app.command(
    "check",
    help=check.SUMMARY,
    add_help_option=False,
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
)(_check)
for _command in run.run, run.estimate, laboratory.plan, laboratory.rounds, laboratory.decode:
    app.command(cls=Command)(_command)
for _command in export.export, export.show, examples.examples:
    app.command(cls=Command)(_command)
