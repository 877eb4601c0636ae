"""Read the windows that a certificate rules out for all patterns.

`refuted_windows` lists them all, and `longest_windows` those that pictures and scripts show.
"""

from typing import NamedTuple

from certkit.kernel.quantum.geometry import window_columns
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted


class Window(NamedTuple):
    """Some consecutive columns of the brickwork, with the evidence that they are too few."""

    columns: int
    evidence: Json  # the "start", the "test" that fails there, and that test's own fields

    def __str__(self) -> str:
        return f"{counted(self.columns, 'column')} at start {self.evidence['start']}"


def refuted_windows(certificate: Certificate) -> list[Window]:
    """List the windows that a certificate rules out for all patterns, the shortest first."""
    if certificate.get("family") != "all":
        return []
    if "shorter" in certificate:
        sizes = enumerate(certificate["shorter"])
        return [Window(window_columns(cells), each) for cells, cases in sizes for each in cases]
    columns = certificate.get("columns") or window_columns(certificate["cells"])
    return [Window(columns, each) for each in certificate.get("windows", ())]


def longest_windows(certificate: Certificate) -> list[Window]:
    """List the refuted windows of the greatest length: one for each start."""
    windows = refuted_windows(certificate)
    return [window for window in windows if window.columns == windows[-1].columns]
