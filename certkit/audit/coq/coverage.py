"""Which part of a certificate has a theorem, and which has none."""

from __future__ import annotations

from typing import NamedTuple

from certkit.kernel.quantum.geometry import window_columns
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted, listed


class Window(NamedTuple):
    columns: int
    evidence: Json

    @property
    def has_theorem(self) -> bool:
        return bool(self.evidence["test"] != "five-block")

    def __str__(self) -> str:
        return f"{counted(self.columns, 'column')} at start {self.evidence['start']}"


def windows_of(certificate: Certificate) -> list[Window]:
    """Those that it refutes for all patterns."""
    if certificate.get("family") != "all":
        return []
    if "shorter" in certificate:
        sizes = enumerate(certificate["shorter"])
        return [Window(window_columns(cells), each) for cells, cases in sizes for each in cases]
    columns = certificate.get("columns") or window_columns(certificate["cells"])
    return [Window(columns, each) for each in certificate.get("windows", ())]


class Coverage(NamedTuple):
    """What a certificate's theorem states, and what it leaves out. Only Coq can say it holds."""

    stated: list[str]
    left: list[str]

    def __str__(self) -> str:
        if not self.stated:
            return "No theorem."
        rest = f" Not covered: {'; '.join(self.left)}." if self.left else ""
        return f"The theorem states: {'; '.join(self.stated)}.{rest}"


def _circuit_in_words(certificate: Certificate) -> tuple[str, list[str]]:
    if "approximation" in certificate:
        return "the circuit as it was approximated", ["the error of that approximation"]
    if "rounding" in certificate.terms or "exact_angles" in certificate:
        return "the circuit with its angles rounded", ["the error of that rounding"]
    return "the circuit", []


def coverage_of(certificate: Certificate) -> Coverage:
    windows, stated = windows_of(certificate), []
    circuit, left = _circuit_in_words(certificate)
    if "pattern" in certificate:
        stated.append(f"the pattern implements {circuit}")
    if covered := [window for window in windows if window.has_theorem]:
        stated.append(f"no angles give {circuit} in {listed(covered, 'or')}")
    left += [f"the five-block test of {window}" for window in windows if not window.has_theorem]
    if "lower_bound" in certificate:
        left.append("its lower bound")
    if "below" in certificate:
        left.append("its bound in the phase-gadget family")
    return Coverage(stated, left)
