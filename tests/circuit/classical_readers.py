"""The value of each classical case by certkit's interpreter, and by Microsoft's QDK."""

import os
import re
from functools import cache

import openqasm3
from classical_cases import OPERANDS, Operand
from openqasm3 import ast
from support import HEADER3

from certkit.circuit.deferral.builder import Builder
from certkit.circuit.formats.qasm3.interpreter import Interpreter
from certkit.circuit.reading import Reading
from certkit.circuit.refusal import Refusal

# QDK decides on import whether to send telemetry.
os.environ["QDK_PYTHON_TELEMETRY"] = os.environ["QSHARP_PYTHON_TELEMETRY"] = "none"

# QDK has no durations. It also takes a register's bit 0 as the highest, where the specification
# takes it as the lowest, so its qubits are set in reverse.
QDK_DECLARATIONS = " ".join(
    each.declaration(high_bit_first=True) for each in OPERANDS if each.kind != "duration"
)
# The type in which QDK hands over each kind of result. Any other comes as a float, in which an
# unexpected fraction shows.
CARRIERS = {"bit": "int", "uint": "int", "angle": "angle[32]", "complex": "complex"}
BATCH = 1000


@cache
def _parsed(shape):
    return openqasm3.parse(shape).statements


class Certkit:
    """One interpreter, which has declared all the operands."""

    def __init__(self):
        self._interpreter = Interpreter(Builder(Reading()), "case")
        self._interpreter.block(_parsed(" ".join(each.declaration() for each in OPERANDS)))
        self._ones = set()  # the wires that are measured as 1
        for each in OPERANDS:
            if each.origin == "measured":
                bits = self._interpreter.value(ast.Identifier(f"c{each.text}")).data
                wires = [bit.literal()[0] for bit in bits]
                self._ones |= {wire for i, wire in enumerate(wires) if each.number >> i & 1}

    def _is_set(self, formula):
        holds = (all((wire in self._ones) == on for wire, on in cube) for cube in formula.terms)
        return sum(holds) % 2

    def result(self, case):
        """The value as an Operand, or None if the case is refused."""
        interpreter = self._interpreter
        # With the same names in every case, few texts need parsing.
        names = {n: each for n, each in zip("ab", case.operands) if each.origin != "literal"}
        setup, expression = case.program(**{name: name for name in names})
        *statements, last = _parsed(f"{setup} ({expression});")
        with interpreter.inner_scope():
            for name, each in names.items():
                interpreter.define(name, interpreter.symbol(each.text))
            try:
                interpreter.block(statements)
                (kind, width), number, _ = interpreter.value(last.expression)
            except Refusal:
                return None
        if kind == "duration":
            number = number[0]
        elif isinstance(number, tuple):
            bits = list(map(self._is_set, number))
            number = sum(bit << place for place, bit in enumerate(bits))
            number -= bits[-1] << len(bits) if kind == "int" else 0
        return Operand(kind, width, number)


def _qdk_batch(batch):
    from qdk.openqasm import QasmError, run
    from qdk.qsharp import QSharpError

    arrays = {
        carrier: f"out{i}" for i, carrier in enumerate(dict.fromkeys(["float", *CARRIERS.values()]))
    }
    start = [*HEADER3.splitlines(), QDK_DECLARATIONS]
    start += [f"output array[{kind}, {len(batch)}] {name};" for kind, name in arrays.items()]
    places = [CARRIERS.get(kind, "float") for _, kind in batch]
    lines = {}
    for index, (case, _) in enumerate(batch):
        setup, expression = case.program()
        lines[index] = f"{{ {setup} {arrays[places[index]]}[{index}] = {expression}; }}"
    while True:
        try:
            (output,) = run("\n".join([*start, *lines.values()]), shots=1)
            break
        except (QasmError, QSharpError) as error:
            # Each message gives a line, and so a case to leave out.
            numbers = set(map(int, re.findall(r"program\.qasm:(\d+):", str(error))))
            kept = {
                i: line
                for n, (i, line) in enumerate(lines.items(), len(start) + 1)
                if n not in numbers
            }
            assert len(kept) < len(lines), str(error)[:2000]
            lines = kept
    results = dict(zip(arrays, output))
    return [results[places[i]][i] if i in lines else None for i in range(len(batch))]


def qdk_results(cases_and_kinds):
    """QDK's value for each case, given the kind of result to expect. None where it has none."""
    for first in range(0, len(cases_and_kinds), BATCH):
        yield from _qdk_batch(cases_and_kinds[first : first + BATCH])
