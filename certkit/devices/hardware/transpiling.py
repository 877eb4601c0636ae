"""Transpile a round for a device, and check that the soundness bound still covers it.

The bound for backends needs a Pauli fault between any two gates to be a Pauli fault of the round as
written. That holds if every fixed gate is a Clifford, and each parameter turns exactly one gate
about a Pauli axis. A transpiler can break both, since it only keeps the product of the gates.

The entry points are `transpiled_for` and `flaw_of`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache, reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from certkit.kernel.errors import CertkitError, InputError
from certkit.protocol import Array

from .calibration import MID_MEASURE, Calibration
from .layout import Line, line_for

# Level 1 merges one-qubit gates, and 0 only translates. Higher levels synthesise pairs of qubits
# anew, with any angles.
_LEVELS = (1, 0)
_NO_GATES = ("measure", "reset", "delay", "barrier")
_TOLERANCE = 1e-9
_ONE_QUBIT_PAULIS = np.array(
    [[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]
)


class Transpiled(NamedTuple):
    """A round for a device, its qubits there, and why the bound does not cover it, if so."""

    circuit: QuantumCircuit
    flaw: str | None
    qubits: Line


@cache
def _paulis(qubits: int) -> Array:
    """The matrices of all Paulis on so many qubits, as [Pauli, out, in], the identity first."""
    return np.array([reduce(np.kron, each) for each in product(_ONE_QUBIT_PAULIS, repeat=qubits)])


def _pauli_weights(matrix: Array) -> Array:
    """The sizes of a unitary's coefficients over the Paulis, with the identity's first."""
    paulis = _paulis(len(matrix).bit_length() - 1)
    weights: Array = abs(np.einsum("pij,ji->p", paulis, matrix)) / len(matrix)
    return weights


def _is_pauli(matrix: Array) -> bool:
    return bool(np.sort(_pauli_weights(matrix))[-2] < _TOLERANCE)


def _is_clifford(matrix: Array) -> bool:
    paulis = _paulis(len(matrix).bit_length() - 1)
    return all(_is_pauli(matrix @ pauli @ matrix.conj().T) for pauli in paulis)


def _is_clifford_then_rotation(gate: Any, parameter: Any) -> bool:
    """Whether a gate is a Clifford, followed by a turn of `parameter` about a Pauli axis."""
    alone = QuantumCircuit(gate.num_qubits)
    alone.append(gate, alone.qubits)

    def at(radians: float) -> Array:
        return np.asarray(Operator(alone.assign_parameters({parameter: radians})).data)

    start = at(0)
    identity, *others = _pauli_weights(at(1) @ start.conj().T)  # one radian is no special angle
    is_turn = abs(identity - np.cos(0.5)) + abs(max(others) - np.sin(0.5)) < _TOLERANCE
    return bool(is_turn) and _is_clifford(start)


def _gates(circuit: QuantumCircuit) -> Iterator[Any]:
    """Yield every gate of a circuit, including those under a condition."""
    for item in circuit.data:
        if item.is_control_flow():
            for block in item.operation.blocks:
                yield from _gates(block)
        elif not item.name.startswith(_NO_GATES):  # devices add kinds such as measure_2
            yield item.operation


def flaw_of(circuit: QuantumCircuit) -> str | None:
    """Why the soundness bound does not cover a transpiled round, or None if it does."""
    uses, passed = Counter[Any](), set[tuple[str, ...]]()
    for gate in _gates(circuit):
        parameters = {each for value in gate.params for each in getattr(value, "parameters", ())}
        uses.update(parameters)
        if len(parameters) > 1 or any(uses[each] > 1 for each in parameters):
            return "a parameter is spread over several gates, or shares one with another"
        parameter = next(iter(parameters), None)
        # Gates that differ only in their parameter's name are judged once.
        form = (gate.name, *(str(value).replace(str(parameter), "p") for value in gate.params))
        if form in passed:
            continue
        if gate.num_qubits > 2:
            return f"the gate {gate.name} acts on more than two qubits"
        if parameter is None and not _is_clifford(np.asarray(Operator(gate).data)):
            return f"a fixed {gate.name} gate is not a Clifford"
        if parameter is not None and not _is_clifford_then_rotation(gate, parameter):
            return f"a {gate.name} gate with a parameter is not a turn about a Pauli axis"
        passed.add(form)
    return None


def require_fit(device: Any, circuit: QuantumCircuit) -> None:
    """Refuse a device that is too small for a round, or has no dynamic circuits."""
    if device.num_qubits < circuit.num_qubits:
        raise InputError(
            f"{device.name} has {device.num_qubits} qubits; {circuit.num_qubits} are needed"
        )
    needed = {"if_else", "reset"} & set(circuit.count_ops())
    if missing := sorted(needed - set(device.operation_names)):
        raise InputError(f"{device.name} has no dynamic circuits: it lacks {', '.join(missing)}")


def _qubits_of(circuit: QuantumCircuit, item: Any) -> list[int]:
    return [circuit.find_bit(qubit).index for qubit in item.qubits]


def _require_working_couplers(calibration: Calibration, circuit: QuantumCircuit) -> None:
    """Refuse a round that Qiskit, for want of a line, has routed across a dead coupler."""
    for item in circuit.data:
        if len(item.qubits) == 2 and not item.is_directive():
            a, b = _qubits_of(circuit, item)
            if not calibration.joins(a, b):
                raise InputError(
                    f"no line of working couplers on {calibration.name} was found for the round, "
                    f"and the coupler of {a} and {b} is dead; give one as initial_layout"
                )


def _use_mid_measures(device: Any, calibration: Calibration, circuit: QuantumCircuit) -> None:
    """Replace each measurement that a reset follows by the device's own kind for that, if any."""
    is_reset_later = set[int]()
    for position, item in reversed(list(enumerate(circuit.data))):
        if item.name == "reset":
            is_reset_later.update(_qubits_of(circuit, item))
        elif item.name == "measure":
            (qubit,) = _qubits_of(circuit, item)
            if qubit in is_reset_later and calibration.mid_measure(qubit) == MID_MEASURE:
                operation = device.target.operation_from_name(MID_MEASURE)
                circuit.data[position] = item.replace(operation=operation)


def transpiled_for(
    device: Any, circuit: QuantumCircuit, *, initial_layout: Any = None
) -> Transpiled:
    """The first transpilation that the bound covers, or else the shortest, with its flaw.

    The round goes on `initial_layout`, or on the best line by the device's calibration.
    """
    require_fit(device, circuit)
    calibration, flawed = Calibration(device), []
    line = line_for(calibration, circuit, initial_layout)
    for level in _LEVELS:
        try:
            result = transpile(
                circuit, device, optimization_level=level, seed_transpiler=0,
                initial_layout=line and list(line),
            )  # fmt: skip
        except QiskitError as error:
            message = f"the round cannot be transpiled for {device.name}: {error}"
            raise CertkitError(message) from None
        _require_working_couplers(calibration, result)
        _use_mid_measures(device, calibration, result)
        qubits = tuple(range(circuit.num_qubits))
        if result.layout is not None:
            qubits = tuple(result.layout.initial_index_layout(filter_ancillas=True))
        if (flaw := flaw_of(result)) is None:
            return Transpiled(result, None, qubits)
        flaw = f"once the round is transpiled for {device.name}, {flaw}"
        flawed.append(Transpiled(result, flaw, qubits))
    return flawed[0]
