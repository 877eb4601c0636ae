"""The group of commands `certkit prove`, as `app`. It holds the `COMMANDS` of each module here."""

import typer

from ..help import Command
from ..usages import EXAMPLES
from . import lemmas, windows

app = typer.Typer(
    name="prove",
    help="Prove a claim and store its certificate. TARGET is a circuit file or a built-in name: "
    "h, t; cx, cz, swap, iswap; cnot, cx01-cx21, tc, ccz, h3-ccz, ccx0, ccx1, ccx2.",
    no_args_is_help=True,
)

for _command in (*windows.COMMANDS, *lemmas.COMMANDS):
    _name = _command.name or _command.function.__name__
    if _command.examples:
        EXAMPLES[_name] = _command.examples
    app.command(_name, cls=Command)(_command.function)
