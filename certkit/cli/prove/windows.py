"""The `prove` commands for claims about how many cells a target takes.

`COMMANDS` lists them. Each function's docstring is its help.
"""

from __future__ import annotations

from typing import Annotated

import typer

import certkit
from certkit.api import DEFAULT_BUDGET
from certkit.kernel.limits import FLOOR_CELLS

from ..options import AsJson, Budget, Force
from .options import TARGET, Output, Start, Subcommand, Table, named
from .results import prove_and_report


def nogo(
    argument: Annotated[
        str | None,
        typer.Argument(metavar="TARGET", help="A built-in name or a circuit file. [default: ccz]"),
    ] = None,
    cells: Annotated[
        int | None, typer.Option(metavar="K", help="The window's length in cells of 8 columns.")
    ] = None,
    columns: Annotated[
        int | None, typer.Option(metavar="L", help="Or, with --family all, its length in columns.")
    ] = None,
    start: Annotated[
        int | None,
        typer.Option(
            metavar="S",
            help="The first column: 5 or 7, or any with --family all. [default: 5 and 7, or 0 with "
            "--columns]",
        ),
    ] = None,
    option: Annotated[
        str | None, typer.Option("--target", metavar="TARGET", help="The same as the argument.")
    ] = None,
    family: Annotated[
        str, typer.Option(metavar="gadget|rotation|all", help="The patterns covered.")
    ] = "gadget",
    budget: Budget = DEFAULT_BUDGET,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """No window of K cells realises the target. Exits 1 with a counter-model if one may."""
    if argument is not None and option is not None:
        raise certkit.InputError("give the target once, as an argument or as --target")
    target = argument or option or "ccz"
    name = f"{named('nogo', target)}-{cells if columns is None else f'{columns}-columns'}"
    if start is not None:
        name += f"-start{start}"
    if family in ("rotation", "all"):
        name += f"-{family}"
    prove_and_report(
        lambda: certkit.prove_nogo(
            cells, columns=columns, target=target, start=start, family=family, budget=budget
        ),
        name=name, inputs=[target], output=output, force=force, as_json=as_json,
    )  # fmt: skip


def floor(
    target: Annotated[str, TARGET],
    start: Annotated[int, typer.Option(metavar="5|7", help="The first column.")] = 5,
    cap: Annotated[int, typer.Option(metavar="K", help="The most cells to try.")] = FLOOR_CELLS,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """A three-wire target's least cells in the phase-gadget family."""
    name = named("floor", target)
    prove_and_report(
        lambda: certkit.prove_floor(target, start=start, cap=cap),
        name=name,
        inputs=[target],
        output=output,
        force=force,
        as_json=as_json,
    )


def cells(
    target: Annotated[str, TARGET],
    table: Table = None,
    start: Start = None,
    family: Annotated[
        str, typer.Option(metavar="gadget|all", help="The patterns covered.")
    ] = "gadget",
    budget: Budget = DEFAULT_BUDGET,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """The exact number of cells: a floor, and a witness at it."""
    name = named("cells", target) + ("-all" if family == "all" else "")
    prove_and_report(
        lambda: certkit.prove_cells(target, table=table, start=start, family=family, budget=budget),
        name=name,
        inputs=[target, table],
        output=output,
        force=force,
        as_json=as_json,
    )


def witness(
    target: Annotated[str, TARGET],
    table: Table = None,
    budget: Budget = DEFAULT_BUDGET,
    output: Output = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Check a table of angles exactly. With none, use the paper's or search."""
    prove_and_report(
        lambda: certkit.prove_witness(target, table=table, budget=budget),
        name=named("witness", target),
        inputs=[target, table],
        output=output,
        force=force,
        as_json=as_json,
    )


COMMANDS = (
    Subcommand(nogo),
    Subcommand(floor),
    Subcommand(cells),
    Subcommand(witness),
)
