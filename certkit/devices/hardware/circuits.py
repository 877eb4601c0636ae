"""Write a round as a dynamic circuit on a line of rows + 1 qubits: `as_qasm3` and `as_qiskit`.

Rounds differ only in their parameters, which `values_of` gives.

Such a circuit holds the client's part too. It tests a device, and hides nothing from its operator.
The soundness bound needs every gate to be a fixed Clifford, but for one rz of each parameter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from certkit.kernel.quantum.geometry import rungs
from certkit.protocol import Array
from certkit.protocol.circuit_rounds import CircuitSettings
from certkit.protocol.plan import Public

NOT_HIDDEN = (
    "these circuits hold the client's part: they test the device, and hide nothing from its "
    "operator, who could therefore cheat"
)


class Instruction(NamedTuple):
    """One operation of a round's circuit, in a form that both writers take."""

    name: str
    qubits: tuple[int, ...]
    number: int = 0  # the parameter of rz, or the bit of measure and of x, which it controls


def _preparation(qubit: int, vertex: int) -> list[Instruction]:
    """The gates that prepare a vertex from |0>, in the state that its parameter selects."""
    half_turn = Instruction("sx", (qubit,))
    return [half_turn, Instruction("rz", (qubit,), vertex), half_turn]


def instructions(rows: int, columns: int) -> Iterator[Instruction]:
    """Yield the operations of a round's circuit in order.

    A vertex is measured into bit column * rows + row. Odd columns lie one qubit further up the
    line.
    """
    for row in range(rows):
        yield from _preparation(row, row)
    for column in range(columns):
        shift = column % 2
        for row in rungs(rows, column):
            yield Instruction("cz", (row + shift, row + shift + 1))
        if column == columns - 1:
            for row in range(rows):
                yield Instruction("measure", (row + shift,), column * rows + row)
            return
        for row in range(rows) if shift else reversed(range(rows)):  # the free qubit's side first
            old, fresh, vertex = row + shift, row + 1 - shift, column * rows + row
            yield Instruction("rz", (old,), rows * columns + vertex)
            yield from _preparation(fresh, vertex + rows)
            yield Instruction("cz", (old, fresh))
            yield Instruction("sx", (old,))
            yield Instruction("measure", (old,), vertex)
            yield Instruction("x", (fresh,), vertex)
            yield Instruction("reset", (old,))


def parameter_names(public: Public) -> list[str]:
    """Name the parameters: one to prepare each vertex, then one for each measurement angle.

    The names sort in this order.
    """
    count = public.rows * (2 * public.columns - 1)
    digits = len(str(count - 1))
    return [f"p{number:0{digits}}" for number in range(count)]


def values_of(settings: CircuitSettings, alphabet: int) -> Array:
    """The circuit's parameter values for these settings, as [round, parameter] in radians."""
    # sx rz(a) sx takes |0> to |1>, |+>, |0> or |->, as a grows from 0 in steps of pi/2.
    preparing = (1 + settings.in_basis + 2 * settings.bits) % 4 * (np.pi / 2)
    # Before a measurement, H is rz(pi/2) and then sx.
    measuring = (alphabet // 4 - settings.angles) % alphabet * (2 * np.pi / alphabet)
    return np.concatenate([preparing, measuring]).reshape(-1, settings.bits.shape[2]).T


def as_qasm3(public: Public, values: Sequence[float] | None = None) -> str:
    """A round as OpenQASM 3. With no values, the parameters are the program's inputs."""
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    if values is None:
        angles = parameter_names(public)
        lines += [f"input float[64] {name};" for name in angles]
    else:
        angles = list(map(repr, values))
    lines += [f"qubit[{public.rows + 1}] q;", f"bit[{public.rows * public.columns}] c;"]
    for name, qubits, number in instructions(public.rows, public.columns):
        operands = ", ".join(f"q[{qubit}]" for qubit in qubits)
        if name == "rz":
            lines.append(f"rz({angles[number]}) {operands};")
        elif name == "measure":
            lines.append(f"c[{number}] = measure {operands};")
        elif name == "x":
            lines.append(f"if (c[{number}]) x {operands};")
        else:
            lines.append(f"{name} {operands};")
    return "\n".join(lines) + "\n"


def as_qiskit(public: Public) -> Any:
    """A round as a Qiskit circuit with open parameters, so one transpilation serves every round."""
    from qiskit import QuantumCircuit
    from qiskit.circuit import ParameterVector

    circuit = QuantumCircuit(public.rows + 1, public.rows * public.columns, name="round")
    parameters = ParameterVector("p", len(parameter_names(public)))
    for name, qubits, number in instructions(public.rows, public.columns):
        if name == "rz":
            circuit.rz(parameters[number], *qubits)
        elif name == "measure":
            circuit.measure(qubits[0], number)
        elif name == "x":
            with circuit.if_test((circuit.clbits[number], 1)):
                circuit.x(*qubits)
        else:
            getattr(circuit, name)(*qubits)
    return circuit
