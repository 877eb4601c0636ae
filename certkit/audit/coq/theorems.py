"""A certificate as two Coq files: its claim in the words of the statements, and the proof.

Only numbers and fixed words go into the text, so nothing that a user wrote can become Coq.

`claim_of` writes the first file, and `proof_of` the second.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from certkit.kernel.quantum import angles
from certkit.kernel.quantum.circuit import Circuit, Gate
from certkit.kernel.quantum.operations import TURN
from certkit.kernel.quantum.pattern import Pattern, gates_of
from certkit.kernel.quantum.source import Source
from certkit.kernel.quantum.targets import Target
from certkit.kernel.store.certificate import Certificate

from .bounds import bound_of, five_block_floor, operations_of
from .coverage import can_run, coverage_of
from .refutations import floor_tactic, refuting_tactic
from .syntax import coq_bool, coq_list, wrapped

_GATES_IN_A_LIST = 500  # longer lists read more easily, but nest more deeply in Coq


class _Part(NamedTuple):
    """One statement of a claim, the tactic that proves it, and the library file that has that."""

    statement: str
    tactic: str
    library: str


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
    lists = (f"concat {coq_list(gates[first : first + _GATES_IN_A_LIST])}" for first in firsts)
    return wrapped(f"Definition circuit : list gate := {' ++ '.join(lists)}.")


def _pattern(pattern: Pattern) -> str:
    """Write a pattern as a Coq record."""
    table = ";\n    ".join(coq_list(row) for row in pattern.angles)
    fields = {
        "rows": pattern.rows,
        "columns": f"N.to_nat {pattern.columns}" if pattern.columns > 4000 else pattern.columns,
        "start": pattern.start,
        "zero_input": coq_bool(pattern.input == "zero"),
        "alphabet": pattern.alphabet,
        "angles": f"[\n    {table}]%Z",
        "frame_x": coq_list(map(coq_bool, pattern.frame[0])),
        "frame_z": coq_list(map(coq_bool, pattern.frame[1])),
        "layout_input": coq_list(pattern.layout_input),
        "layout_output": coq_list(pattern.layout_output),
    }
    lines = ";\n".join(f"  {name} := {value}" for name, value in fields.items())
    return f"Definition the_pattern : pattern := {{|\n{lines} |}}."


def _pattern_part(certificate: Certificate) -> _Part:
    implements = "implements the_pattern circuit"
    if not can_run(certificate):
        return _Part(implements, "by_checking_the_pattern", "Patterns")
    runs = "is_runnable the_pattern /\\ runs_correctly the_pattern circuit"
    statement = f"({implements} /\\\n   {runs} /\\\n   is_blind the_pattern /\\ pads_are_needed)"
    return _Part(statement, "by_checking_the_runs", "Runs")


def _bound_parts(certificate: Certificate) -> Iterator[_Part]:
    """Yield the statements that no angles give the circuit in a window."""
    if floor := five_block_floor(certificate):
        pattern = certificate.pattern
        circuit = "(opening the_pattern ++ circuit)" if pattern.input == "zero" else "circuit"
        yield _Part(
            f"(forall n, 0 < n < {floor} -> no_window n {pattern.start} {circuit})",
            floor_tactic(operations_of(certificate), pattern.start, floor),
            "Controls",
        )
    for window in bound_of(certificate).for_all:
        yield _Part(
            f"no_window {window.columns} {window.evidence['start']} circuit",
            refuting_tactic(operations_of(certificate), window),
            "Controls" if window.evidence["test"] == "five-block" else "Windows",
        )


def _soundness_parts(certificate: Certificate) -> list[_Part]:
    # The kernel has seen that each chance is a plain decimal or fraction, which Coq reads alike.
    chances = certificate["error"], certificate["soundness_error"]
    rounds = " ".join(str(certificate[name]) for name in ("shots", "tests", "tolerated"))
    ratios = (f"{part}%Z" for chance in chances for part in Fraction(chance).as_integer_ratio())
    return [
        _Part(
            f"is_sound {rounds} ({chances[0]}) ({chances[1]})",
            f"by_checking_the_attacks {' '.join(ratios)}",
            "Soundness",
        ),
        _Part("honest_passes", "exact the_honest_server_passes", "Soundness"),
        _Part("honest_runs_the_circuit", "exact the_honest_server_computes", "Soundness"),
    ]


def _parts(certificate: Certificate) -> list[_Part]:
    """The statements that make up the claim."""
    if certificate.kind == "closure":
        return [_Part("branches_close", "exact every_branch_closes", "Branches")]
    if certificate.kind == "soundness":
        return _soundness_parts(certificate)
    of_pattern = [_pattern_part(certificate)] if "pattern" in certificate else []
    return [*of_pattern, *_bound_parts(certificate)]


def claim_of(certificate: Certificate) -> str:
    """The file for claims/, which an auditor reads whole. The certificate must have a theorem."""
    statements = " /\\\n  ".join(part.statement for part in _parts(certificate))
    sections = [
        wrapped(f"(* {coverage_of(certificate)} *)"),
        "From Certkit Require Import Statement Protocol.\nImport Named.",
        *([] if certificate.kind in ("closure", "soundness") else [_circuit(certificate)]),
        *([_pattern(certificate.pattern)] if "pattern" in certificate else []),
        f"Definition claim : Prop :=\n  {statements}.",
    ]
    return "\n\n".join(sections) + "\n"


def proof_of(certificate: Certificate, module: str) -> str:
    """The file for proofs/, which proves the claim in claims/`module`.v."""
    *others, last = parts = _parts(certificate)
    libraries = dict.fromkeys(part.library for part in parts)
    lines = [
        f"From Certkit Require Import {' '.join(libraries)}.",
        f"From Claims Require Import {module}.",
        "",
        "Theorem proof : claim.",
        "Proof.",
        "  unfold claim.",
        *(wrapped(f"  split. {{ {part.tactic}. }}") for part in others),
        wrapped(f"  {last.tactic}."),
        "Qed.",
    ]
    return "\n".join(lines) + "\n"
