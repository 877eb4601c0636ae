"""The options of the commands that make rounds."""

from __future__ import annotations

import os
import sys
from typing import Annotated

import typer

import certkit

Program = Annotated[
    str,
    typer.Argument(
        metavar="CERT|FILE",
        help="A circuit file, or a built-in name such as toffoli, is compiled first.",
    ),
]
Shots = Annotated[
    int | None,
    typer.Option(metavar="N", help="Computation rounds. [default: 1024, or as --soundness needs]"),
]
Seed = Annotated[
    int | None,
    typer.Option(metavar="S", help="Repeat a run. For simulation only: it fixes the secrets."),
]
Tests = Annotated[
    int | None, typer.Option(metavar="N", help="Test rounds. [default: the shots, at least 100]")
]
Error = Annotated[
    str | None,
    typer.Option(
        metavar="P",
        help="The computation's own error. [default: 1/3; with --soundness and no padding, "
        "the ideal one's]",
    ),
]
Tolerance = Annotated[
    float | None,
    typer.Option(
        metavar="W", help="The share of tests that may fail. [default: half the protocol's bound]"
    ),
]
Soundness = Annotated[
    str | None,
    typer.Option(metavar="E", help="Pick the fewest rounds for this soundness error."),
]
TestFailure = Annotated[
    str | None,
    typer.Option(metavar="Q", help="The share of tests that an honest server fails. [default: 0]"),
]
Abort = Annotated[
    str | None,
    typer.Option(metavar="A", help="The most that an honest run may be refused. [default: 0.001]"),
]
DropOutput = Annotated[
    bool, typer.Option("--drop-output", help="Have the server build one column fewer.")
]
Confidence = Annotated[
    float | None,
    typer.Option(metavar="C", help="Give each outcome an interval that holds where the tests do."),
]
ServerKind = Annotated[
    str,
    typer.Option(
        "--server",
        metavar="KIND",
        help="honest, offset:RADIANS, z[:COLUMN[,ROW]], flip[:COLUMN[,ROW]], rounds:COUNT[,ROW], "
        "depolarise:P, or MODULE:CLASS.",
    ),
]


def server_of(kind: str) -> certkit.Server:
    """Build the server for --server. A user's class may be in the current folder."""
    from certkit.devices.server import parse_server

    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())  # last, so that it serves a user's server class and no more
    return parse_server(kind)
