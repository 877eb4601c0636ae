"""Tell which part of a certificate has a theorem in Coq, and which has none: `coverage_of`."""

from __future__ import annotations

from typing import NamedTuple

from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import listed
from certkit.prove.records import record_of
from certkit.prove.windows import Window, refuted_windows


def has_theorem(window: Window) -> bool:
    """Whether the Coq library can prove the test that rules this window out."""
    return bool(window.evidence["test"] != "five-block")


def can_run(certificate: Certificate) -> bool:
    """Whether it has a pattern that starts at column 0, and so gets the theorems about runs."""
    return "pattern" in certificate and certificate["pattern"]["start"] == 0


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
    """Name the circuit that the theorem is about, and the errors that it therefore leaves out."""
    if "approximation" in certificate:
        return "the circuit as it was approximated", ["the error of that approximation"]
    if "rounding" in certificate.terms or "exact_angles" in certificate:
        return "the circuit with its angles rounded", ["the error of that rounding"]
    return "the circuit", []


def coverage_of(certificate: Certificate) -> Coverage:
    if "fit" in certificate.terms:  # a theorem could only say that the pattern implements itself
        return Coverage([], ["the distance of the fitted pattern"])
    if certificate.kind == "closure":
        return Coverage(["every branch of any pattern follows from its zero branch"], [])
    windows, stated = refuted_windows(certificate), []
    circuit, left = _circuit_in_words(certificate)
    if "pattern" in certificate:
        stated.append(f"the pattern implements {circuit}")
    if can_run(certificate):
        stated += ["so does every branch of an honest run", "a round is blind to any server"]
    if covered := [window for window in windows if has_theorem(window)]:
        stated.append(f"no angles give {circuit} in {listed(covered, 'or')}")
    left += [f"the five-block test of {window}" for window in windows if not has_theorem(window)]
    if not_in_coq := record_of(certificate).not_in_coq:
        left.append(not_in_coq)
    return Coverage(stated, left)
