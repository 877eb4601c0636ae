"""The short summary of each claim that `certkit prove` prints.

A headline is true only with the facts below it, so it says "under these conditions" where it needs
them. `check` and `show` print the kernel's full sentence instead.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from certkit.facts import Fact
from certkit.kernel.claims import TargetClaim
from certkit.kernel.quantum.angles import rounded_up
from certkit.kernel.quantum.geometry import window_columns
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import counted, listed

from .conditions import accuracy, circuit_conditions, input_and_rows, starting


class Summary(NamedTuple):
    """What follows "proved: " or "refuted: ", and the facts below that line."""

    headline: str
    facts: list[Fact]


class _Named(NamedTuple):
    """A certificate with the names of its target."""

    certificate: Certificate
    words: str  # for a sentence: "CCZ", or the user's file
    argument: str  # for a command: "ccz", or the user's file

    def number(self, term: str) -> int:
        return int(str(self.certificate.terms[term]))


_CONDITIONS = "under these conditions"
_GADGET_FAMILY = "the phase-gadget family on three rows"
_ALL_PATTERNS = "all patterns on three rows, with any real angles"
_OBSTACLES = {
    "three-block": "an equation that every such window obeys fails, whatever its angles",
    "five-block": "the window has too few rungs on a row that controls the gate",
    "light-cone": "one row must affect another, and no path of rungs joins them",
}


def _length(claim: _Named) -> str:
    terms = claim.certificate.terms
    if "cells" not in terms:
        return counted(claim.number("columns"), "column")
    cells = claim.number("cells")
    return f"{counted(cells, 'cell')} ({counted(window_columns(cells), 'column')})"


def _windows(claim: _Named, label: str = "Windows") -> Fact:
    scope = claim.certificate.meaning.scope
    return Fact(label, f"{starting(scope)}, for {input_and_rows(scope)}")


def _attained(claim: _Named) -> str:
    starts = claim.certificate.terms["attained"]
    return f"starting at column {listed(starts if isinstance(starts, tuple) else [starts])}"


def _checked(claim: _Named) -> Fact:
    meaning = claim.certificate.meaning
    near = accuracy(meaning.subject) if isinstance(meaning, TargetClaim) else "exactly"
    return Fact("Checked", f"the pattern equals it {near}, up to Paulis that the client undoes")


def _gadget_nogo(claim: _Named) -> Summary:
    why = (
        "no choice of CNOTs in the window brings onto a row each XOR of input bits that needs a T "
        "phase, and also ends with the right outputs"
    )
    return Summary(
        f"{claim.words} does not fit in {_length(claim)}, {_CONDITIONS}",
        [
            Fact("Patterns", f"{_GADGET_FAMILY}. Add --family all to cover every pattern."),
            _windows(claim),
            Fact("Why", why),
        ],
    )


def _gadget_not_ruled_out(claim: _Named) -> Summary:
    found = "a choice of CNOTs that would serve; it has no angles, so it is not yet a pattern"
    return Summary(
        f"this test cannot rule out {_length(claim)} for {claim.words}",
        [
            Fact("Patterns", _GADGET_FAMILY),
            _windows(claim),
            Fact("Found", found),
            Fact("Try", f"`certkit prove witness {claim.argument}` looks for a pattern"),
        ],
    )


def _rotation_nogo(claim: _Named) -> Summary:
    family = (
        "the rotation family: those with this circuit's own T rotations, and a row for each qubit"
    )
    return Summary(
        f"{claim.words} has no pattern of exactly {_length(claim)}, {_CONDITIONS}",
        [
            Fact("Patterns", family),
            _windows(claim),
            Fact("Not covered", "any other length, even a shorter one"),
        ],
    )


def _nogo_for_all(claim: _Named) -> Summary:
    tests = dict.fromkeys(window["test"] for window in claim.certificate["windows"])
    return Summary(
        f"{claim.words} does not fit in {_length(claim)}, {_CONDITIONS}",
        [
            Fact("Patterns", _ALL_PATTERNS),
            _windows(claim),
            Fact("Why", "; or ".join(_OBSTACLES[test] for test in tests)),
        ],
    )


def _pattern_found(claim: _Named) -> Summary:
    return Summary(
        f"{claim.words} does fit in {_length(claim)}, and the certificate holds a pattern",
        [_checked(claim), _windows(claim, "Window")],
    )


def _floor(claim: _Named) -> Summary:
    cells = counted(claim.number("floor"), "cell")
    found = f"a choice of CNOTs for {cells}, {_attained(claim)}; it is not yet a pattern"
    return Summary(
        f"{claim.words} needs at least {cells}, {_CONDITIONS}",
        [
            Fact("Patterns", f"{_GADGET_FAMILY}, with or without an H at each row's ends"),
            _windows(claim),
            Fact("Found", found),
        ],
    )


def _cells(claim: _Named) -> Summary:
    is_for_all = claim.certificate.terms["family"] == "all"
    cells = counted(claim.number("cells"), "whole cell")
    return Summary(
        f"{claim.words} takes exactly {cells}, {_CONDITIONS}",
        [
            Fact("Patterns", _ALL_PATTERNS if is_for_all else _GADGET_FAMILY),
            _windows(claim),
            Fact(
                "Found", f"a pattern {_attained(claim)}; at each start, fewer cells are ruled out"
            ),
        ],
    )


def _witness(claim: _Named) -> Summary:
    size = (
        f"{counted(claim.number('rows'), 'row')} and {counted(claim.number('columns'), 'column')}"
    )
    return Summary(
        f"{claim.words} has a pattern of {size}",
        [
            _checked(claim),
            _windows(claim, "Window"),
            Fact("Not claimed", "that it is the shortest"),
        ],
    )


def _ledger(claim: _Named) -> Summary:
    certificate, wires = claim.certificate, counted(claim.number("wires"), "wire")
    decides = "decides" if certificate["syndrome_invariant"] else "does not decide"
    ways = f"{certificate['kernel']['order']:,} ways to put such phases leave every state as it is"
    return Summary(
        f"on {wires}, a diagonal gate {decides} which XORs of its bits need an odd phase",
        [
            Fact(
                "Phases", "multiples of pi/4 on XORs of the input bits; an odd one takes a T gate"
            ),
            Fact("Counted", ways),
        ],
    )


def _hadamard_count(claim: _Named) -> Summary:
    up_to = "Paulis" if claim.certificate["modulo"] == "frame" else "a global phase"
    return Summary(
        f"{claim.words} takes exactly {counted(claim.number('h'), 'Hadamard')}, {_CONDITIONS}",
        [Fact("Circuits", f"all products of H and T on one qubit, equal to it up to {up_to}")],
    )


def _filtration(claim: _Named) -> Summary:
    most, certificate = claim.number("h"), claim.certificate
    counts = f"gates need at most 0, 1, ... {most} Hadamards"
    return Summary(
        "products of H and T with exactly h Hadamards give all the gates that fewer give",
        [
            Fact("For", f"one qubit, and h = {listed(range(2, most + 1, 2))}"),
            Fact("Up to phase", f"{listed(certificate['up_to_phase'])} {counts}"),
            Fact("Up to Paulis", f"{listed(certificate['up_to_frame'])} {counts}"),
        ],
    )


def _cnot_cost(claim: _Named) -> Summary:
    cost, bricks = claim.number("cost"), counted(claim.number("bricks"), "brick")
    return Summary(
        f"{claim.words} needs at least {counted(cost, 'rung')} ({bricks}), {_CONDITIONS}",
        [
            Fact("Patterns", "all patterns on two rows, with each qubit on its own row"),
            Fact("Why", f"the gate takes {counted(cost, 'CNOT')}, and a rung is only one CZ"),
        ],
    )


def _two_wire_class(claim: _Named) -> Summary:
    is_clifford = claim.certificate.terms["members"] == "clifford"
    gates = "two-qubit Cliffords" if is_clifford else "CNOTs with T gates around them"
    members = len(claim.certificate["members"])
    return Summary(
        f"all {members} {gates} fit in the fewest bricks for their CNOTs, {_CONDITIONS}",
        [
            Fact("Ends", "one-qubit gates at the end may be left to the columns that follow"),
            _windows(claim),
        ],
    )


def _closure(claim: _Named) -> Summary:
    return Summary(
        "random measurement outcomes leave only Paulis, which the client tracks and undoes",
        [
            Fact("For", "any pattern whose angles are multiples of pi/4"),
            Fact(
                "Checked", "each rule of the tracking, exactly; the rest is an induction on columns"
            ),
        ],
    )


def _at_most(chance: object) -> str:
    """Two digits, rounded up."""
    exact = Fraction(str(chance))
    return f"{float(rounded_up(exact, 2)):g}" if exact else "0"


def _soundness(claim: _Named) -> Summary:
    terms = claim.certificate.terms
    rounds = (
        f"{counted(claim.number('shots'), 'shot')} among {counted(claim.number('tests'), 'test')}"
    )
    trusted = "the protocol's theorem on what a server can do, and a client with exact states"
    if "detection" in terms:
        trusted = f"rounds look alike, and an attacked test fails with chance {terms['detection']}"
    honest = f"a server that fails {terms['test_failure']} of the tests is aborted with chance"
    return Summary(
        f"a wrong majority is accepted with chance {_at_most(terms['soundness_error'])} at most, "
        + _CONDITIONS,
        [
            Fact("Rounds", f"{rounds}, of which {claim.number('tolerated'):,} may fail"),
            Fact("Assumes", f"an undisturbed shot is wrong with chance {terms['error']} at most"),
            Fact("Trusted", trusted),
            Fact("If honest", f"{honest} {_at_most(terms['honest_abort'])} at most"),
        ],
    )


_SUMMARIES: dict[tuple[str, str | None], Callable[[_Named], Summary]] = {
    ("nogo", "gadget"): _gadget_nogo,
    ("nogo", "rotation"): _rotation_nogo,
    ("nogo", "all"): _nogo_for_all,
    ("nogo-refuted", "gadget"): _gadget_not_ruled_out,
    ("nogo-refuted", "rotation"): _pattern_found,
    ("nogo-refuted", "all"): _pattern_found,
    ("floor", "gadget"): _floor,
    ("cells", "gadget"): _cells,
    ("cells", "all"): _cells,
    ("witness", None): _witness,
    ("ledger", None): _ledger,
    ("hcount", "all"): _hadamard_count,
    ("filtration", "all"): _filtration,
    ("l2", "all"): _cnot_cost,
    ("l2-class", "rotation"): _two_wire_class,
    ("closure", None): _closure,
    ("soundness", None): _soundness,
}


def summary_of(certificate: Certificate, file: str | None = None) -> Summary:
    """A proved claim in short. `file` is the user's name for a target that is not built in."""
    claim = certificate.meaning
    words = argument = file or "the circuit"
    if isinstance(claim, TargetClaim) and isinstance(certificate["target"], str):
        words, argument = str(claim.subject), certificate["target"]
    headline, facts = _SUMMARIES[claim.name, claim.scope.family](
        _Named(certificate, words, argument)
    )
    return Summary(headline, [*facts, *circuit_conditions(claim)])
