"""Options that several commands share."""

from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object on stdout.")]
Jobs = Annotated[
    int, typer.Option("--jobs", "-j", metavar="N", help="Spread the work over N processes.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Spread the work over the Dask cluster at this address."),
]
Budget = Annotated[
    int, typer.Option(metavar="N", help="The solver conflicts that a proof may spend.")
]
Epsilon = Annotated[
    float | None,
    typer.Option(metavar="E", help="Approximate other angles within a total error E."),
]
