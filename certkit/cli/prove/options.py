"""The options that the `prove` commands share, and `Subcommand`, which lists a command."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

TARGET = typer.Argument(metavar="TARGET", help="A built-in name or a circuit file.")
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="The certificate.")
]
Start = Annotated[int | None, typer.Option(metavar="5|7", help="The first column. [default: both]")]
Table = Annotated[
    str | None,
    typer.Option("--table", "--pattern", metavar="FILE", help="Your angle table, in JSON."),
]


class Subcommand(NamedTuple):
    """One command under `certkit prove`, as a module's `COMMANDS` lists it."""

    function: Callable[..., None]
    name: str | None = None  # if it is not the function's
    examples: tuple[str, ...] = ()  # for its help, unless `cli/usages.py` has them


def named(claim: str, target: str) -> str:
    """Make a certificate's default stem from its claim and its target, such as "floor-ccz"."""
    return f"{claim}-{Path(target).stem}"
