"""`write_examples` copies out the example circuits and scripts that ship in the package."""

from __future__ import annotations

from pathlib import Path

import certkit
from certkit.kernel.store.certificate import PathLike
from certkit.outputs import Outputs, require_folder

_SUFFIXES = (".qasm", ".py", ".ipynb")


def _home() -> Path:
    """The folder of examples: inside the package in a wheel, and beside it in a clone."""
    package = Path(certkit.__file__).parent
    return package / "examples" if (package / "examples").is_dir() else package.parent / "examples"


def write_examples(folder: PathLike, *, force: bool) -> list[Path]:
    """Copy the examples into a folder. Only `force` replaces one that was changed there."""
    require_folder(folder)
    files = sorted(file for file in _home().iterdir() if file.suffix in _SUFFIXES)
    contents = {Path(folder, file.name): file.read_bytes() for file in files}
    Outputs(force=force).write_into_folder(contents)
    return list(contents)
