"""Leave out the qubits on which no gate acts. From |0>, a bit that reads one is always 0.

The entry points are `without_idle_qubits` and `used_qubits`.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from certkit.kernel.quantum.circuit import Circuit, Deferral, Dropping


def used_qubits(circuit: Circuit) -> list[int]:
    """List the qubits on which a gate acts, or [0] if none, since a pattern needs a row."""
    return sorted({qubit for gate in set(circuit.gates) for qubit in gate.qubits}) or [0]


def _is_transpiled(circuit: Circuit, used: Collection[int]) -> bool:
    """Guess whether a transpiler has laid the circuit out on a device's qubits.

    A file keeps no layout, but bits that read the used qubits out of their order betray one.
    """
    read = [qubit for qubit in circuit.decoder if qubit in used]
    return circuit.transpiled or read != sorted(read)


def without_idle_qubits(circuit: Circuit, *, keep: Collection[int] = ()) -> Circuit:
    """Remove the qubits on which no gate acts, and renumber the others in order.

    The qubits in `keep` stay even if they are idle. The result's `dropped` records what was done.
    """
    used = {qubit for gate in set(circuit.gates) for qubit in gate.qubits}
    number = {qubit: index for index, qubit in enumerate(sorted(used.union(keep)) or [0])}
    if len(number) >= circuit.qubits:
        return circuit
    moved = {g: g._replace(qubits=tuple(number[q] for q in g.qubits)) for g in set(circuit.gates)}
    if deferred := circuit.deferred:
        added = sum(qubit >= circuit.qubits - deferred.added for qubit in number)
        reset = tuple(number[qubit] for qubit in deferred.reset if qubit in number)
        # A certificate counts at least one row as the program's own.
        if added == len(number):
            added, reset = added - 1, (0,)
        deferred = Deferral(added, reset)
    measured = len(set(circuit.decoder) - {-1, *number})
    return replace(
        circuit,
        qubits=len(number),
        gates=tuple(map(moved.__getitem__, circuit.gates)),
        decoder=tuple(number.get(qubit, -1) for qubit in circuit.decoder),
        registers=(),
        deferred=deferred,
        dropped=Dropping(circuit.qubits, tuple(number), measured, _is_transpiled(circuit, number)),
    )
