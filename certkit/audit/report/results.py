"""Each claim as a plain result with its conditions, and its place in the table of results."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import NamedTuple

from certkit.facts import Fact
from certkit.kernel.claims import ANY, TargetClaim
from certkit.kernel.quantum.angles import step_name
from certkit.kernel.quantum.geometry import window_columns
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.wording import counted, listed

from ..conditions import accuracy, circuit_conditions, input_and_rows, starting


class Group(IntEnum):
    """The parts of the table, in their order."""

    ALL_PATTERNS = 0
    COMPILED = 1
    ONE_FAMILY = 2
    SMALL_GATES = 3
    WITNESSES = 4
    LEMMAS = 5
    REFUTED = 6


HEADINGS = {
    Group.ALL_PATTERNS: "Lower bounds for all patterns on three rows",
    Group.COMPILED: "Compiled circuits",
    Group.ONE_FAMILY: "Lower bounds for one family of patterns",
    Group.SMALL_GATES: "Gates on one and two qubits",
    Group.WITNESSES: "Patterns that show that a length is enough",
    Group.LEMMAS: "Test rounds, and lemmas that other results use",
    Group.REFUTED: "Lower bounds that were asked for and refuted",
}


class Result(NamedTuple):
    """A short sentence, such as "CCZ does not fit in 2 cells", and the conditions that it needs."""

    group: Group
    rank: int  # within the group; the strongest is 0
    target: str
    verb: str
    length: str  # or whatever else ends the sentence
    conditions: list[Fact]

    @property
    def sentence(self) -> str:
        first_word = self.target.split()[0]
        # A gate's name, such as iSWAP, keeps its own capitals.
        initial = self.target[0].upper() if first_word.islower() else self.target[0]
        return f"{initial}{self.target[1:]} {self.verb} {self.length}."


def _number(certificate: Certificate, term: str) -> int:
    return int(str(certificate.terms[term]))


def _target(certificate: Certificate) -> str:
    """A built-in gate's name. A user's circuit is marked as such, whatever its label says."""
    claim = certificate.meaning
    if not isinstance(claim, TargetClaim):
        raise TypeError(f"a {claim.name} claim has no target")
    name = str(claim.subject)
    if not isinstance(certificate.get("target"), str):
        name = f"the circuit labelled “{certificate.label}”" if certificate.label else "the circuit"
    if "reading_error" in certificate.terms and not claim.counts_reading:
        name += " (its stored gates exactly)"
    return name


def _window_length(certificate: Certificate) -> str:
    if "cells" in certificate.terms:
        cells = _number(certificate, "cells")
        return f"{counted(cells, 'cell')} ({counted(window_columns(cells), 'column')})"
    return counted(_number(certificate, "columns"), "column")


def _shape(certificate: Certificate) -> str:
    rows, columns = _number(certificate, "rows"), _number(certificate, "columns")
    return f"{counted(rows, 'row')} and {counted(columns, 'column')}"


def _family(certificate: Certificate) -> Fact:
    """The patterns that a claim about a window covers."""
    families = {
        "all": "all patterns on three rows, with any real angles",
        "gadget": "the phase-gadget family on three rows",
        "rotation": "the rotation family, with a row for each qubit",
    }
    return Fact("Among", families[str(certificate.meaning.scope.family)])


def _placing(certificate: Certificate) -> Fact:
    scope = certificate.meaning.scope
    return Fact("For", f"{input_and_rows(scope)}, {starting(scope)}")


def _pattern_conditions(certificate: Certificate) -> Iterator[Fact]:
    """The conditions of a claim that a stored pattern implements its target."""
    claim = certificate.meaning
    yield _placing(certificate)
    if isinstance(claim, TargetClaim) and claim.subject.epsilon != "0":
        yield Fact("Accuracy", accuracy(claim.subject))
    if claim.scope.alphabet not in (8, ANY):
        yield Fact(
            "Alphabet", f"the angles are multiples of {step_name(int(claim.scope.alphabet))}"
        )


def _bound(certificate: Certificate, *, rank: int, verb: str, length: str) -> Result:
    """A lower bound on the length of a window."""
    is_for_all = certificate.meaning.scope.family == "all"
    group = Group.ALL_PATTERNS if is_for_all else Group.ONE_FAMILY
    conditions = [_family(certificate), _placing(certificate)]
    return Result(group, rank, _target(certificate), verb, length, conditions)


def _nogo(certificate: Certificate) -> Result:
    # In the rotation family, a length that is ruled out says nothing about shorter ones.
    is_one_length = certificate.meaning.scope.family == "rotation"
    verb = "has no pattern of exactly" if is_one_length else "does not fit in"
    return _bound(certificate, rank=0, verb=verb, length=_window_length(certificate))


def _refuted_nogo(certificate: Certificate) -> Result:
    if certificate.meaning.scope.family == "gadget":
        found = Fact("Found", "a schedule, which has no angles and so is not yet a pattern")
        verb, conditions = (
            "is not ruled out in",
            [_family(certificate), _placing(certificate), found],
        )
    else:
        verb, conditions = "does fit in", list(_pattern_conditions(certificate))
    length = _window_length(certificate)
    return Result(Group.REFUTED, 0, _target(certificate), verb, length, conditions)


def _exact_cells(certificate: Certificate) -> Result:
    # The count is in whole cells. Giving it in columns too would be false: fewer columns may do.
    length = counted(_number(certificate, "cells"), "whole cell")
    if certificate.terms["attained"] != certificate.terms["starts"]:
        length += ", from the better start"
    result = _bound(certificate, rank=1, verb="takes exactly", length=length)
    attained = certificate.terms["attained"]
    starts = listed(attained if isinstance(attained, tuple) else [attained])
    found = Fact("Found", f"a pattern of this length, starting at column {starts}")
    return result._replace(conditions=[*result.conditions, found])


def _floor(certificate: Certificate) -> Result:
    length = counted(_number(certificate, "floor"), "whole cell")
    return _bound(certificate, rank=2, verb="needs at least", length=length)


def _compiled(certificate: Certificate) -> Result:
    terms, length = certificate.terms, _shape(certificate)
    conditions = list(_pattern_conditions(certificate))
    rank, bound = 3, ""
    if terms.get("at_least_all") == terms["columns"]:
        rank, bound = 0, "Among all patterns with any real angles, none is shorter"
    elif terms["optimal"]:
        rank, bound = 1, "In its rotation family, no pattern is shorter"
    elif "at_least" in terms:
        least = counted(_number(certificate, "at_least"), "column")
        rank, bound = 2, f"In its rotation family, it needs at least {least}"
    if bound:
        length += f". {bound}"
        if "reading_error" in terms:
            length += ", for the stored gates exactly"
        unitary = "the stored approximation's" if "words" in terms else "the circuit's"
        conditions.append(Fact("Bound for", f"{unitary} whole unitary, on as many rows"))
    return Result(Group.COMPILED, rank, _target(certificate), "fits in", length, conditions)


def _witness(certificate: Certificate) -> Result:
    target, conditions = _target(certificate), list(_pattern_conditions(certificate))
    return Result(Group.WITNESSES, 0, target, "fits in", _shape(certificate), conditions)


def _cnot_cost(certificate: Certificate) -> Result:
    rungs = counted(_number(certificate, "cost"), "rung")
    among = Fact("Among", "all patterns on two rows, with each qubit on its own row")
    return Result(Group.SMALL_GATES, 0, _target(certificate), "needs at least", rungs, [among])


def _hadamard_count(certificate: Certificate) -> Result:
    hadamards = counted(_number(certificate, "h"), "Hadamard")
    up_to = "a Pauli frame" if certificate["modulo"] == "frame" else "a global phase"
    among = Fact("Among", f"all products of H and T on one qubit that equal it up to {up_to}")
    return Result(Group.SMALL_GATES, 1, _target(certificate), "takes exactly", hadamards, [among])


def _two_wire_class(certificate: Certificate) -> Result:
    is_clifford = certificate.terms["members"] == "clifford"
    gates = (
        "two-qubit Cliffords, up to Paulis," if is_clifford else "CNOTs with T gates around them"
    )
    target = f"all {len(certificate['members'])} {gates}"
    gauge = Fact("Gauge", "one-qubit gates at the end may be left to the columns that follow")
    length = "the fewest bricks that their CNOTs allow"
    return Result(Group.SMALL_GATES, 2, target, "fit in", length, [gauge, _placing(certificate)])


def _filtration(certificate: Certificate) -> Result:
    counts = listed(range(2, _number(certificate, "h") + 1, 2))
    target, length = "products of H and T with exactly h Hadamards", "every gate that fewer give"
    conditions = [Fact("For", f"one qubit, and h = {counts}")]
    return Result(Group.SMALL_GATES, 3, target, "give", length, conditions)


def _soundness(certificate: Certificate) -> Result:
    terms = certificate.terms
    shots = counted(_number(certificate, "shots"), "shot")
    tests = counted(_number(certificate, "tests"), "test round")
    trusted = "the twirl, and a client that prepares its states exactly"
    if "detection" in terms:
        trusted = (
            "rounds cannot be told apart, and an attacked test fails with a chance of at least "
            f"{terms['detection']}"
        )
    conditions = [
        Fact("Rounds", f"{shots} and {tests}; {terms['tolerated']} of the tests may fail"),
        Fact("Assumes", f"an undisturbed shot is wrong with a chance of at most {terms['error']}"),
        Fact("Trusted", trusted),
    ]
    chance = f"with a chance of at most {terms['soundness_error']}"
    return Result(Group.LEMMAS, 0, "a wrong majority", "is accepted", chance, conditions)


def _ledger(certificate: Certificate) -> Result:
    target = f"a diagonal gate on {counted(_number(certificate, 'wires'), 'qubit')}"
    verb = "decides" if certificate["syndrome_invariant"] else "does not decide"
    conditions = [Fact("For", "gates that are made of phases on parities, in multiples of pi/4")]
    length = "which parities get an odd multiple of pi/4"
    return Result(Group.LEMMAS, 1, target, verb, length, conditions)


def _closure(certificate: Certificate) -> Result:
    target, length = "random measurement outcomes", "a Pauli frame, which the client can track"
    conditions = [Fact("For", "any pattern whose angles are multiples of pi/4")]
    return Result(Group.LEMMAS, 2, target, "leave only", length, conditions)


_RESULTS: dict[str, Callable[[Certificate], Result]] = {
    "nogo": _nogo,
    "nogo-refuted": _refuted_nogo,
    "cells": _exact_cells,
    "floor": _floor,
    "pattern": _compiled,
    "witness": _witness,
    "l2": _cnot_cost,
    "hcount": _hadamard_count,
    "l2-class": _two_wire_class,
    "filtration": _filtration,
    "soundness": _soundness,
    "ledger": _ledger,
    "closure": _closure,
}


def result_of(certificate: Certificate) -> Result:
    """A certificate's claim in short, with all of its conditions."""
    result = _RESULTS[certificate.meaning.name](certificate)
    conditions = [*result.conditions, *circuit_conditions(certificate.meaning)]
    return result._replace(conditions=conditions)
