"""`observable_on` puts a user's observable on the qubits of a compiled circuit."""

from __future__ import annotations

import logging
from typing import Any

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit, Dropping
from certkit.kernel.wording import listed
from certkit.protocol.observables import Observable, observable_of

_log = logging.getLogger("certkit")


def _on_kept_qubits(terms: Observable, dropped: Dropping) -> Observable:
    """Restrict terms on all the program's qubits to the qubits that were kept.

    A dropped qubit is |0>, so Z on it is 1, and X or Y is 0.
    """
    idle = set(range(dropped.qubits)) - set(dropped.kept)
    result: Observable = {}
    for label, weight in terms.items():
        letters = label[::-1]  # by qubit
        if all(letters[qubit] in "IZ" for qubit in idle):
            short = "".join(letters[qubit] for qubit in reversed(dropped.kept))
            result[short] = result.get(short, 0) + weight
    return result or {"I" * len(dropped.kept): 0.0}


def observable_on(circuit: Circuit, given: Any) -> Observable:
    """Read a user's observable as terms with a letter for each of the circuit's qubits.

    After `drop_idle`, an observable has a letter for each qubit of the original circuit. One with a
    letter for each kept qubit is taken too, unless it may be meant for a transpiler's input.
    """
    dropped = circuit.dropped
    if dropped is None:
        return observable_of(given, circuit.qubits)
    terms = observable_of(given, dropped.qubits, circuit.qubits)
    if not terms or len(next(iter(terms))) == dropped.qubits:
        return _on_kept_qubits(terms, dropped)
    advice = (
        f"give it a letter for each of the circuit's {dropped.qubits} qubits, as "
        "`observable.apply_layout(circuit.layout)` does in Qiskit"
    )
    if dropped.transpiled:
        raise InputError(f"the circuit's qubits may not be in the observable's order; {advice}")
    _log.warning(
        "the observable is applied, from the right, to the qubits that were kept: %s. If the "
        "circuit was transpiled, %s",
        listed(dropped.kept),
        advice,
    )
    return terms
