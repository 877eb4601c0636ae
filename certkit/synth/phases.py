"""A phase as a Clifford part and a rotation.

Beside the kernel's operations, the searches take ("v", q, n): a phase by variable number n. It has
no Clifford part and is always a rotation, whatever value it gets later.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count, groupby

from certkit.circuit.expressions.variables import is_variable
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.operations import EIGHTH, QUARTER, Operation


def amount_of(operation: Operation) -> int:
    """In 2^32 parts of a turn; 0 for a variable, and for what is no phase."""
    name, _, k = operation
    return k * EIGHTH if name == "p" else k if name == "r" else 0


def is_rotation(operation: Operation) -> bool:
    name, _, k = operation
    return name in ("r", "v") or (name == "p" and k % 2 == 1)


def rotation_part(operation: Operation) -> int:
    return amount_of(operation) % QUARTER


def operations_of(circuit: Circuit, words: Mapping[str, str], alphabet: int) -> list[Operation]:
    """The circuit may have variables."""
    operations, numbers = list[Operation](), count()
    for variable, gates in groupby(circuit.gates, lambda gate: is_variable(gate.angle)):
        if variable:
            operations += [("v", gate.qubits[0], next(numbers)) for gate in gates]
        else:
            operations += replace(circuit, gates=tuple(gates)).operations(words, alphabet)
    return operations
