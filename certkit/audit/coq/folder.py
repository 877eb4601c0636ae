"""The folder in which check.sh has Coq check the theorems. Equal inputs give equal bytes.

`coq_files` gives its files, and `as_tar` packs them for a bundle.
"""

from __future__ import annotations

import io
import re
import tarfile
from collections.abc import Mapping
from importlib.resources import files
from itertools import count

from certkit.kernel.errors import InputError
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import SUFFIX
from certkit.kernel.wording import shown_path
from certkit.work import note

from .coverage import coverage_of
from .theorems import claim_of, proof_of

# The rule against overwriting knows certkit's own files by these words. The Makefile and check.sh
# have them in their source.
_MARK = "Written by certkit."
_OPENING = f"""{_MARK}

Run `sh check.sh`. It needs Coq 8.16, and nothing else. `make` does the same, but it would obey a
stray GNUmakefile or makefile in place of the Makefile.

Read check.sh, library/Statement.v, library/Protocol.v and all of claims/, and the Makefile if you
use it. You need not read proofs/ or the rest of library/. This list and the comments in those files
are no evidence.
"""


def _module(name: str, taken: set[str]) -> str:
    """Turn a file's name into a Coq module's name that is not yet in `taken`, and add it there."""
    stem = "cert_" + re.sub(r"[^a-z0-9]+", "_", name.removesuffix(SUFFIX).lower())[:60]
    names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
    taken.add(module := next(each for each in names if each not in taken))
    return module


def _marked(source: str) -> bytes:
    return f"(* {_MARK} *)\n{source}".encode()


def coq_files(certificates: Mapping[str, Certificate]) -> dict[str, bytes]:
    """The folder's files, by their paths in it."""
    package = files(__package__)
    library = (each for each in (package / "library").iterdir() if each.name.endswith(".v"))
    contents = {f"library/{each.name}": _marked(each.read_text("utf-8")) for each in library}
    for script in "Makefile", "check.sh":
        contents[script] = (package / script).read_text("utf-8").encode()
    lines, modules = [_OPENING], set[str]()
    for name, certificate in certificates.items():
        coverage, shown = coverage_of(certificate), shown_path(name)
        if not coverage.stated or coverage.left:
            note(f"{shown}: {coverage}")
        if coverage.stated:
            module = _module(name, modules)
            contents[f"claims/{module}.v"] = _marked(claim_of(certificate))
            contents[f"proofs/{module}.v"] = _marked(proof_of(certificate, module))
            shown += f", in claims/{module}.v"
        lines.append(f"{shown}: {coverage}")
    if not modules:
        raise InputError(
            "none of these certificates has a theorem in Coq; patterns that were not fitted do, "
            "as do witnesses, the closure, soundness errors for two-colour tests, and bounds on "
            "three rows that hold for all patterns"
        )
    contents["README.txt"] = ("\n".join(lines) + "\n").encode()
    return dict(sorted(contents.items()))


def as_tar(contents: Mapping[str, bytes]) -> bytes:
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        for path, content in contents.items():
            member = tarfile.TarInfo(f"coq/{path}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return data.getvalue()
