"""Store a certificate, and say what is lost if the one that it replaces was better.

The entry points are `save` and `save_interrupted`.
"""

from __future__ import annotations

import logging
import os
from pathlib import Path

from certkit.file_kinds import FileKind
from certkit.kernel.errors import CertkitError
from certkit.kernel.store.certificate import Certificate, PathLike, read_bytes
from certkit.kernel.store.document import loads
from certkit.outputs import Outputs

_log = logging.getLogger("certkit")


def _rival_at(path: Path, new: Certificate) -> Certificate | None:
    """The verified pattern certificate in a file, if its fields suggest that it is better."""
    if new.kind != "pattern" or not os.path.isfile(path):
        return None
    try:
        data = read_bytes(path)
        fields = loads(data)
        # Verifying can take long, so it is done only where something may be lost.
        if "lower_bound" in fields or fields["pattern"]["columns"] < new["pattern"]["columns"]:
            old = Certificate(data)
            return old if old.kind == "pattern" else None
    except (CertkitError, KeyError, TypeError):
        _log.debug("%s holds no pattern certificate that verifies", path)
    return None


def _has_same_circuit(old: Certificate, new: Certificate) -> bool:
    return old.terms["target"] == new.terms["target"]


def _is_shorter(old: Certificate, new: Certificate) -> bool:
    return bool(old["pattern"]["columns"] < new["pattern"]["columns"])


def _lost_bounds(old: Certificate, new: Certificate) -> list[str]:
    """In words, each lower bound of the old certificate that the new one does not reach."""
    lost = []
    for term, family in (
        ("at_least", "in the rotation family"),
        ("at_least_all", "for all patterns"),
    ):
        before, after = old.terms.get(term, 0), new.terms.get(term, 0)
        if not (isinstance(before, int) and isinstance(after, int)):
            continue
        # The bounds for two circuits do not compare, so there only a missing one is a loss.
        if before > after and (_has_same_circuit(old, new) or not after):
            optimal = ", which proved it optimal" if before == old["pattern"]["columns"] else ""
            lost.append(f"a lower bound of {before:,} columns {family}{optimal}")
    return lost


def _shorter_pattern(old: Certificate) -> str:
    return f"a shorter pattern, of {old['pattern']['columns']:,} columns"


def save(certificate: Certificate, path: PathLike, outputs: Outputs) -> None:
    """Write a certificate. Warn if that loses a lower bound, or a shorter pattern."""
    path = outputs.require(path, FileKind.CERTIFICATE)
    old = _rival_at(path, certificate)
    outputs.write(path, FileKind.CERTIFICATE, bytes(certificate))
    if old is None:
        return
    same_circuit = _has_same_circuit(old, certificate)
    is_padded = certificate["options"]["pad"] is not None  # then it is longer on purpose
    lost = _lost_bounds(old, certificate)
    advice = ". `compile --optimal` proves lower bounds" if lost else ""
    if same_circuit and _is_shorter(old, certificate) and not is_padded:
        lost.insert(0, _shorter_pattern(old))
    if lost:
        which = "" if same_circuit else " for another circuit"
        message = "%s: this replaced a certificate%s; it held %s%s"
        _log.warning(message, path, which, "; and ".join(lost), advice)


def save_interrupted(certificate: Certificate, path: PathLike, outputs: Outputs) -> Certificate:
    """Write the best that was found before Ctrl-C, and return the certificate now in the file.

    Unless forced, it keeps one for the same circuit that is shorter, or proves more.
    """
    old = None if outputs.force else _rival_at(Path(path), certificate)
    if old is not None and _has_same_circuit(old, certificate):
        shorter = [_shorter_pattern(old)] if _is_shorter(old, certificate) else []
        if better := shorter + _lost_bounds(old, certificate):
            _log.warning("%s: kept as it was, since it holds %s", path, "; and ".join(better))
            return old
    save(certificate, path, outputs)
    return certificate
