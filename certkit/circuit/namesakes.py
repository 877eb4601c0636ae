"""Qiskit's synthesis goes by names, and would control a user's own gate "x" as if it were X."""

from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Gate
from qiskit.circuit.library import IGate, get_standard_gate_name_mapping

_STANDARD = get_standard_gate_name_mapping()


def _own_gate(body: QuantumCircuit) -> Gate:
    gate = Gate("own", body.num_qubits, list(body.parameters))
    gate.definition = body
    return gate


def without_namesakes(operation: Any) -> Any:
    """The same operation, in which only standard gates have their names."""
    if isinstance(operation, AnnotatedOperation):
        base = without_namesakes(operation.base_op)
        same = base is operation.base_op
        return operation if same else AnnotatedOperation(base, operation.modifiers)
    if isinstance(operation, IGate):  # the synthesis has no rule for it
        return _own_gate(QuantumCircuit(1))
    standard = _STANDARD.get(operation.name)
    if standard is not None and getattr(operation, "base_class", None) is standard.base_class:
        return operation
    if (definition := getattr(operation, "definition", None)) is None:
        return operation
    given = [item.operation for item in definition.data]
    renamed = list(map(without_namesakes, given))
    if standard is None and all(new is old for new, old in zip(renamed, given)):
        return operation
    body = definition.copy_empty_like()
    for inner, item in zip(renamed, definition.data):
        body.append(inner, item.qubits, item.clbits, copy=False)
    return _own_gate(body)
