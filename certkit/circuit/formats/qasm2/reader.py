"""Have Qiskit parse the rewritten text, and walk its circuit with the conditions put back.

The entry point is `read_qasm2`.
"""

import re

from qiskit import QuantumCircuit, qasm2

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit

from ...deferral.builder import Builder
from ...expressions.conditions import TRUE, Formula, compared, constant
from ...refusal import Refusal
from ...text import Text
from ..from_qiskit import Walk
from .gates import with_public_names
from .rewriting import Condition, Rewriting

_LOCATED = re.compile(r"<input>:(?P<line>[0-9]+),[0-9]+: (?P<cause>.*)", re.DOTALL)


def _loaded(rewriting: Rewriting, path: str) -> QuantumCircuit:
    """Parse the rewritten text with Qiskit, and report a fault at the user's own line."""
    try:
        return qasm2.loads(
            rewriting.text, include_path=(), custom_instructions=rewriting.gates.built_in
        )
    except RecursionError:
        raise InputError(f"{path}: an expression is nested too deeply") from None
    except qasm2.QASM2ParseError as error:
        if located := _LOCATED.match(error.message):
            where = rewriting.places.of_line(int(located["line"]))
            raise InputError(f"{where}: {located['cause']}") from None
        raise InputError(f"{path}: {error.message}") from None


def _formula(condition: Condition, walk: Walk) -> Formula:
    """Evaluate an `if`'s test on the bits as they are at this point of the walk."""
    (register,) = (each for each in walk.circuit.cregs if each.name == condition.register)
    tested = register if condition.bit is None else register[condition.bit]
    value = constant(condition.value, condition.value.bit_length())
    return compared(walk.memory.value(tested, walk.numbers), condition.relation, value)


def _walked(text: Text, builder: Builder) -> Circuit:
    """Do the work of `read_qasm2`, with the private gate names still in any message."""
    builder.unroller.names_are_unique = True
    rewriting = Rewriting(text)
    circuit = _loaded(rewriting, text.path)
    if rewriting.conditions and len(circuit.data) != rewriting.places.instructions:
        raise InputError(f"{text.path}: cannot tell which gates each `if` governs")
    where = text.path
    condition_ends = 0
    try:
        walk = Walk(circuit, builder)
        for index, item in enumerate(circuit.data):
            where = rewriting.places.of_instruction(index)
            if condition := rewriting.conditions.get(index):
                builder.condition = _formula(condition, walk)
                condition_ends = index + condition.instructions
            walk.instruction(item, where)
            if index + 1 == condition_ends:
                builder.condition = TRUE
        return walk.finish(text.name, rewriting.places.of_instruction)
    except Refusal as cause:
        raise InputError(f"{where}: {cause}") from None


def read_qasm2(text: Text, builder: Builder) -> Circuit:
    """Read an OpenQASM 2 file into a gate list, or raise `InputError` with the fault's place."""
    try:
        return _walked(text, builder)
    except InputError as error:
        raise InputError(with_public_names(str(error))) from None
