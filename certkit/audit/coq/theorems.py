"""A certificate as two Coq files: its claim in the words of the statements, and the proof.

Only numbers and fixed words go into the text, so nothing that a user wrote can become Coq.

`claim_of` writes the first file, and `proof_of` the second.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from textwrap import fill

from certkit.kernel.logic.peeling import rung_blocks
from certkit.kernel.quantum import angles
from certkit.kernel.quantum.circuit import Circuit, Gate
from certkit.kernel.quantum.geometry import rungs
from certkit.kernel.quantum.operations import TURN
from certkit.kernel.quantum.pattern import Pattern, gates_of
from certkit.kernel.quantum.source import Source
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.prove.windows import Window, refuted_windows

from .coverage import can_run, coverage_of, has_theorem

_GATES_IN_A_LIST = 500  # longer lists read more easily, but nest more deeply in Coq


def _list(items: Iterable[object]) -> str:
    return "[" + "; ".join(map(str, items)) + "]"


def _bool(value: object) -> str:
    return "true" if value else "false"


def _wrapped(text: str) -> str:
    return fill(text, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def _named_gates(circuit: Circuit, words: Mapping[str, str], alphabet: int) -> Iterator[str]:
    """Yield a circuit's gates in Coq, each angle rounded or replaced by its Clifford+T word."""

    def named(gate: Gate) -> str:
        qubits = " ".join(map(str, gate.qubits))
        if gate.angle is None:
            return f"{gate.name} {qubits}"
        steps = angles.rounded(gate.angle, alphabet)[0] * alphabet // TURN
        return f"rz {steps % alphabet} {alphabet} {qubits}"

    for gate in circuit.gates:
        if gate.angle and gate.angle in words:
            operations = angles.word_operations(words[gate.angle], gate.qubits[0])
            yield from (named(each) for operation in operations for each in gates_of(operation))
        else:
            yield named(gate)


def _circuit(certificate: Certificate) -> str:
    """Write the Coq definition of the circuit that a certificate is about."""
    if certificate.kind == "pattern":
        source = Source.parse(certificate.root)
        gates = list(_named_gates(source.stages[-1], source.words, source.alphabet))
    else:
        gates = list(_named_gates(Target.parse(certificate.root["target"]).circuit, {}, 8))
    firsts = range(0, max(1, len(gates)), _GATES_IN_A_LIST)
    lists = (f"concat {_list(gates[first : first + _GATES_IN_A_LIST])}" for first in firsts)
    return _wrapped(f"Definition circuit : list gate := {' ++ '.join(lists)}.")


def _pattern(pattern: Pattern) -> str:
    """Write a pattern as a Coq record."""
    table = ";\n    ".join(_list(row) for row in pattern.angles)
    fields = {
        "rows": pattern.rows,
        "columns": f"N.to_nat {pattern.columns}" if pattern.columns > 4000 else pattern.columns,
        "start": pattern.start,
        "zero_input": _bool(pattern.input == "zero"),
        "alphabet": pattern.alphabet,
        "angles": f"[\n    {table}]%Z",
        "frame_x": _list(map(_bool, pattern.frame[0])),
        "frame_z": _list(map(_bool, pattern.frame[1])),
        "layout_input": _list(pattern.layout_input),
        "layout_output": _list(pattern.layout_output),
    }
    lines = ";\n".join(f"  {name} := {value}" for name, value in fields.items())
    return f"Definition the_pattern : pattern := {{|\n{lines} |}}."


def _place(*, is_early: bool, is_late: bool) -> str:
    if is_early:
        return "Before"
    return "After" if is_late else "Middle"


def _places(window: Window) -> Iterator[str]:
    """Say of each gate in a window whether it is undone at the front, at the back, or left in the
    middle.

    What lies outward of a peeled rung is peeled.
    """
    start, peel = window.evidence["start"], window.evidence["peel"]
    blocks = rung_blocks(start, window.columns)
    before = [rung for block in blocks[: peel["before"]] for rung in block]
    after = [rung for block in blocks[len(blocks) - peel["after"] :] for rung in block]
    for column in range(window.columns):
        for row in rungs(3, start + column):
            rung = row, column
            yield _place(is_early=rung in before, is_late=rung in after)
        for row in range(3) if column < window.columns - 1 else ():
            is_early = any(0 <= row - upper <= 1 and column < at for upper, at in before)
            passed = [at for upper, at in after if 0 <= row - upper <= 1 and at <= column]
            place = _place(is_early=is_early, is_late=bool(passed))
            yield "Middle" if passed == [column] else place  # a phase commutes with its rung
            yield place


def _runs(items: Iterable[str]) -> str:
    """Write a list in Coq, with each run of equal items as a `repeat`."""
    return " ++ ".join(f"repeat {item} {len(list(run))}" for item, run in groupby(items)) or "[]"


def _term(name: str, number: list[int]) -> str:
    """Write one term of an identity in Coq, with its coefficient doubled.

    Twice the real part of a + bw + cw^2 + dw^3 is 2a + (b - d) sqrt 2.
    """
    selector = ", ".join(f"(L{letters[0]}, L{letters[1]})" for letters in name.split())
    return f"(({2 * number[0]}, {number[1] - number[3]})%Z, ({selector}))"


def _three_blocks(window: Window) -> str:
    """Write the Coq tactic that rules a window out by its stored identity."""
    evidence: Json = window.evidence
    identity = evidence["identity"]
    fields = {
        "mirrored": _bool(evidence["lone"] == 2),
        "inverted": _bool(evidence["inverted"]),
        "places": _runs(_places(window)),
        "terms": _list(_term(*term) for term in identity["terms"].items()),
        "constant": f"whole {2 * identity['denominator']}",
    }
    record = "; ".join(f"{name} := {value}" for name, value in fields.items())
    return f"by_three_blocks {{| {record} |}}"


def _parts(certificate: Certificate) -> dict[str, str]:
    """The statements that make up the claim, each with the tactic that proves it."""
    if certificate.kind == "closure":
        return {"branches_close": "exact every_branch_closes"}
    parts = {}
    if can_run(certificate):
        runs = "runs_correctly the_pattern circuit /\\\n   is_blind the_pattern"
        parts[f"(implements the_pattern circuit /\\ {runs})"] = "by_checking_the_runs"
    elif "pattern" in certificate:
        parts["implements the_pattern circuit"] = "by_checking_the_pattern"
    for window in refuted_windows(certificate):
        if not has_theorem(window):
            continue
        statement = f"no_window {window.columns} {window.evidence['start']} circuit"
        if window.evidence["test"] == "light-cone":
            parts[statement] = f"by_the_light_cone {window.evidence['rows'][1]}"
        else:
            parts[statement] = _three_blocks(window)
    return parts


def claim_of(certificate: Certificate) -> str:
    """The file for claims/, which an auditor reads whole. The certificate must have a theorem."""
    statements = " /\\\n  ".join(_parts(certificate))
    sections = [
        _wrapped(f"(* {coverage_of(certificate)} *)"),
        "From Certkit Require Import Statement Protocol.\nImport Named.",
        *([_circuit(certificate)] if certificate.kind != "closure" else []),
        *([_pattern(certificate.pattern)] if "pattern" in certificate else []),
        f"Definition claim : Prop :=\n  {statements}.",
    ]
    return "\n\n".join(sections) + "\n"


def proof_of(certificate: Certificate, module: str) -> str:
    """The file for proofs/, which proves the claim in claims/`module`.v."""
    libraries = ["Branches"] if certificate.kind == "closure" else []
    if "pattern" in certificate:
        libraries.append("Runs" if can_run(certificate) else "Patterns")
    if any(has_theorem(window) for window in refuted_windows(certificate)):
        libraries.append("Windows")
    *others, last = _parts(certificate).values()
    lines = [
        f"From Certkit Require Import {' '.join(libraries)}.",
        f"From Claims Require Import {module}.",
        "",
        "Theorem proof : claim.",
        "Proof.",
        *(_wrapped(f"  split. {{ {tactic}. }}") for tactic in others),
        _wrapped(f"  {last}."),
        "Qed.",
    ]
    return "\n".join(lines) + "\n"
