"""Tell which part of a certificate has a theorem in Coq, and which has none: `coverage_of`."""

from __future__ import annotations

from typing import NamedTuple

from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import counted, listed

from .bounds import bound_of, five_block_floor


def can_run(certificate: Certificate) -> bool:
    """Whether it has a pattern that starts at column 0, and so gets the theorems about runs."""
    return "pattern" in certificate and certificate["pattern"]["start"] == 0


class Coverage(NamedTuple):
    """What a certificate's theorem states, and what it leaves out. Only Coq can say it holds."""

    stated: list[str]
    left: list[str]

    def __str__(self) -> str:
        rest = f" Not covered: {'; '.join(self.left)}." if self.left else ""
        if not self.stated:
            return f"No theorem.{rest}"
        return f"The theorem states: {'; '.join(self.stated)}.{rest}"


def _circuit_in_words(certificate: Certificate) -> tuple[str, list[str]]:
    """Name the circuit that the theorem is about, and the errors that it therefore leaves out."""
    if "approximation" in certificate:
        return "the circuit as it was approximated", ["the error of that approximation"]
    if "rounding" in certificate.terms or "exact_angles" in certificate:
        return "the circuit with its angles rounded", ["the error of that rounding"]
    return "the circuit", []


def _of_soundness(certificate: Certificate) -> Coverage:
    if "detection" in certificate:
        rate = certificate["detection"]
        return Coverage([], [f"the bound for backends, whose tests detect at a rate of {rate}"])
    stated = [
        "in a run with two-colour tests, no server gets a wrong majority accepted with a chance "
        f"above {certificate['soundness_error']}, if the circuit's own error is at most "
        f"{certificate['error']}",
        "an honest server with no noise passes every test, and runs the circuit",
    ]
    left = ["runs on a backend or with --drop-output", "the chance that an honest run is aborted"]
    return Coverage(stated, left)


def _of_compiled_bound(certificate: Certificate, circuit: str) -> Coverage:
    """Cover the lower bound of `compile --optimal`, as far as the five-block test gives it."""
    if (floor := five_block_floor(certificate)) is None:
        return Coverage([], ["its lower bound"])
    start, least = certificate.pattern.start, certificate["lower_bound"]["columns"]
    stated = f"no angles give {circuit} in fewer than {counted(floor, 'column')} at start {start}"
    beyond = f"its lower bound of {least} columns in the rotation family"
    return Coverage([stated], [beyond] if least > floor else [])


def _of_windows(certificate: Certificate, circuit: str) -> Coverage:
    """Cover the windows that a no-go, a floor or a count of cells rules out."""
    for_all, in_family_only = bound_of(certificate)
    stated = [f"no angles give {circuit} in {listed(for_all, 'or')}"] if for_all else []
    left = [f"its family's bound for {listed(in_family_only, 'and')}"] if in_family_only else []
    if certificate.kind == "floor":
        left.append("that a schedule exists at the floor")
    elif "reading" in certificate:
        left.append("that the pattern lies in the phase-gadget family")
    return Coverage(stated, left)


def coverage_of(certificate: Certificate) -> Coverage:
    if "fit" in certificate.terms:  # a theorem could only say that the pattern implements itself
        return Coverage([], ["the distance of the fitted pattern"])
    if certificate.kind == "closure":
        return Coverage(["every branch of any pattern follows from its zero branch"], [])
    if certificate.kind == "soundness":
        return _of_soundness(certificate)
    circuit, errors = _circuit_in_words(certificate)
    stated = [f"the pattern implements {circuit}"] if "pattern" in certificate else []
    if can_run(certificate):
        stated += ["so does every branch of an honest run", "a round is blind to any server"]
    of_bound = _of_compiled_bound if "lower_bound" in certificate else _of_windows
    bound = of_bound(certificate, circuit)
    stated += bound.stated
    return Coverage(stated, (errors if stated else []) + bound.left)
