"""The DIMACS and SMT-LIB files of a certificate, as the encodings folder holds them.

The entry point is `encoding_files`.
"""

from certkit.kernel.logic.cnf import Cnf
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Node

from .bundle import Scripts


def encoding_files(stem: str, data: bytes, scripts: Scripts) -> dict[str, bytes]:
    """Verify a certificate, and return its formulas as files whose names begin with `stem`.

    Long series are left to bundles: a class gives no file, and an optimality proof only its last.
    """
    files: dict[str, bytes] = {}

    def observe(name: str, cnf: Cnf, proof: Node | None) -> None:
        if name.startswith("columns"):
            files.clear()
        if not name.startswith("member"):
            files[f"{stem}.{name}.cnf"] = cnf.dimacs()

    certificate = Certificate(data, observe)
    return files | {f"{stem}.{name}.smt2": text.encode() for name, text in scripts(certificate)}
