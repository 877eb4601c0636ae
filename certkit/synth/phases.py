"""Split a phase gate into a Clifford part and a rotation.

`amount_of`, `is_rotation` and `rotation_part` read one operation, and `operations_of` lists a
circuit's. Beside the kernel's operations, the searches take ("v", q, n): a phase by variable number
n. It has no Clifford part and is always a rotation, whatever value it gets later.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count, groupby

from certkit.circuit.expressions.variables import is_variable
from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.operations import EIGHTH, QUARTER, Operation


def amount_of(operation: Operation) -> int:
    """A phase's angle, in 2^32 parts of a turn. It is 0 for a variable and for other gates."""
    name, _, k = operation
    if name == "p":
        return k * EIGHTH
    return k if name == "r" else 0


def is_rotation(operation: Operation) -> bool:
    """Whether an operation is a phase that is no Clifford, and so needs a vertex to fire at."""
    name, _, k = operation
    return name in ("r", "v") or (name == "p" and k % 2 == 1)


def rotation_part(operation: Operation) -> int:
    """What is left of a phase's angle without its whole quarter turns."""
    return amount_of(operation) % QUARTER


def operations_of(circuit: Circuit, words: Mapping[str, str], alphabet: int) -> list[Operation]:
    """List a circuit's operations, with a numbered "v" for each gate whose angle is a variable."""
    operations, numbers = list[Operation](), count()
    for variable, gates in groupby(circuit.gates, lambda gate: is_variable(gate.angle)):
        if variable:
            operations += [("v", gate.qubits[0], next(numbers)) for gate in gates]
        else:
            operations += replace(circuit, gates=tuple(gates)).operations(words, alphabet)
    return operations
