"""The command `certkit examples`, which writes the example files into a folder."""

from pathlib import Path
from typing import Annotated

import typer

from certkit.facts import Fact

from .options import AsJson, Force
from .reporting import print_json, reporting, say_facts


def examples(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where they go.")],
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write the example circuits and scripts into a folder."""
    with reporting(as_json):
        from certkit.api.examples import write_examples

        files = write_examples(folder, force=force)
        if as_json:
            print_json({"path": str(folder), "files": list(map(str, files))})
            return
        circuits = [file.name for file in files if file.suffix == ".qasm"]
        scripts = [file.name for file in files if file.suffix != ".qasm"]
        say_facts(
            f"wrote {len(files)} examples in {folder}",
            [
                Fact("Circuits", ", ".join(circuits)),
                Fact("Python", ", ".join(scripts)),
                Fact("Try", f"certkit run {folder / 'grover3.qasm'} --soundness 1e-6"),
            ],
        )
