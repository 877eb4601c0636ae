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
Alphabet = Annotated[
    str | None,
    typer.Option(
        metavar="N|auto",
        help="Measure at multiples of 2 pi/N, for a power of two N up to 2^32. N is public. "
        "[default: 8]",
    ),
]
InputMode = Annotated[
    str | None,
    typer.Option(
        "--input",
        metavar="zero|quantum",
        help="Start from |0...0>, or from any state. [default: zero]",
    ),
]
Layout = Annotated[
    str,
    typer.Option(metavar="free|fixed", help="Choose each qubit's rows, or keep qubit i on row i."),
]
Effort = Annotated[str, typer.Option(metavar="fast|default|best", help="How long to search.")]
Pad = Annotated[
    str | None,
    typer.Option(
        metavar="RULE",
        help="Pad to a length N, to 4L+1, bfk09, pow2, or a bucket such as 64L. ROWSxRULE adds "
        "idle rows. In `compile`, `shared` gives a batch one shape, and `universal` every small "
        "circuit.",
    ),
]
DropIdle = Annotated[
    bool, typer.Option("--drop-idle", help="Give no row to a qubit on which no gate acts.")
]
Force = Annotated[
    bool, typer.Option("--force", help="Write over a file of another kind, but never an input.")
]
