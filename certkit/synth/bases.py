"""Turn a pattern's output into other bases, in a shape that does not depend on which.

From any column on, idle columns are the identity once each of their rungs has met its twin. The
first of them turns a row about Z, and the second about X. The entry point is `measured_in`.
"""

from __future__ import annotations

from dataclasses import replace

from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Gate
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.rotation_form import find_frame
from certkit.kernel.quantum.source import Fit, Source
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json

from .compiler import document_of

# A quarter turn about Z takes X to Y, and one about X takes Y to Z.
_QUARTER_TURNS = {"I": (0, 0), "Z": (0, 0), "Y": (0, 1), "X": (1, 1)}


def measured_in(bases: str, source: Source, pattern: Pattern, options: Json) -> Certificate:
    """Extend a pattern so that it measures each qubit in a Pauli basis, and certify it.

    Bit i of its result is qubit i, measured in the basis that is letter i of `bases` from the
    right.
    """
    added = 4 if (pattern.columns - 1) % 4 < 2 else 8
    if pattern.rows * (pattern.columns + added) > limits.VERTICES:
        raise InputError(f"the pattern is past the limit of {limits.VERTICES:,} vertices")
    tails = [[0] * added for _ in range(pattern.rows)]
    turning: list[Gate] = []
    for qubit, letter in enumerate(reversed(bases)):
        about_z, about_x = _QUARTER_TURNS[letter]
        quarter = pattern.alphabet // 4
        tails[pattern.layout_output[qubit]][:2] = about_z * quarter, about_x * quarter
        turning += [Gate(name, (qubit,)) for name in ["s"] * about_z + ["h", "s", "h"] * about_x]
    gates, decoder = (*source.circuit.gates, *turning), tuple(range(len(bases)))
    circuit = replace(source.circuit, gates=gates, decoder=decoder)
    operations = [*source.operations, *replace(circuit, gates=tuple(turning)).operations()]
    longer = replace(pattern, angles=tuple((*a, *b) for a, b in zip(pattern.angles, tails)))
    framed = replace(longer, frame=find_frame(longer, operations))
    fit = source.fit and Fit(source.fit.of, framed)
    source = replace(source, circuit=circuit, original=None, keeps_circuit=False, fit=fit)
    return Certificate(document_of(source, framed, options | {"layout": "free", "budget": None}))
