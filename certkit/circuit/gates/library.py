"""The gates that a file may call without defining them, by the tool whose files do so.

The tables are `QISKIT`, `STANDARD`, `BRAKET` and `QUANTINUUM`. Each maps a name to a `Known`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import library as qiskit


class Known(NamedTuple):
    """A library gate: how many parameters and qubits it takes, and how to build it in Qiskit."""

    parameters: int
    qubits: int
    build: Callable[..., Any]


def _composed(qubits: int, *parts: tuple[Any, *tuple[int, ...]], phase: float = 0) -> Any:
    """Join parts, each a Qiskit gate and its qubits, into one gate with this global phase."""
    circuit = QuantumCircuit(qubits, global_phase=phase)
    for gate, *wires in parts:
        circuit.append(gate, wires)
    return circuit.to_gate()


def _phase_on(first: int, second: int) -> Known:
    """Make the two-qubit gate that puts a phase on the basis state with these two values."""
    flips = [(qiskit.XGate(), wire) for wire, value in enumerate((first, second)) if not value]
    return Known(1, 2, lambda a: _composed(2, *flips, (qiskit.CPhaseGate(a), 0, 1), *flips))


def _phased_swap(angle: float) -> Any:
    """Build Braket's `pswap`: a swap, with a phase where the two qubits differ."""
    parity = qiskit.CXGate(), 0, 1
    return _composed(2, (qiskit.SwapGate(), 0, 1), parity, (qiskit.PhaseGate(angle), 1), parity)


def _molmer_sorensen(first: float, second: float, angle: float) -> Any:
    """Build Braket's `ms`: an XX rotation by `angle`, with each qubit's axis turned about Z."""

    def turns(sign: int) -> list[tuple[Any, int]]:
        return [(qiskit.RZGate(sign * first), 0), (qiskit.RZGate(sign * second), 1)]

    return _composed(2, *turns(-1), (qiskit.RXXGate(angle), 0, 1), *turns(1))


def _canonical(*angles: float) -> Any:
    """Build the product of an XX, a YY and a ZZ rotation by these three angles."""
    gates = qiskit.RXXGate, qiskit.RYYGate, qiskit.RZZGate
    return _composed(2, *((gate(angle), 0, 1) for gate, angle in zip(gates, angles)))


def _standard(names: str) -> dict[str, Known]:
    """Look up Qiskit's standard gates by their names, which spaces separate."""
    gates = qiskit.get_standard_gate_name_mapping()
    return {
        name: Known(len(gates[name].params), gates[name].num_qubits, gates[name].base_class)
        for name in names.split()
    }


QISKIT = _standard(" ".join(qiskit.get_standard_gate_name_mapping()))
QISKIT |= {"mcx": Known(0, 4, qiskit.C3XGate)}  # a standard gate that the mapping leaves out


# stdgates.inc, and the further gates of Qiskit that Cirq and PyZX write
STANDARD = _standard(
    "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu id "
    "u1 u2 u3 u sxdg ccz cs csdg csx cu1 cu3 rxx ryy rzz iswap ecr"
)
STANDARD |= {"U": STANDARD["u"], "CX": STANDARD["cx"]}
STANDARD |= {"phase": STANDARD["p"], "cphase": STANDARD["cp"]}

_BRAKET_NAMES = {
    **{"i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "phaseshift": "p"},
    **{"cnot": "cx", "ccnot": "ccx", "cv": "csx", "cphaseshift": "cp"},
    **{"xx": "rxx", "yy": "ryy", "zz": "rzz"},
}
BRAKET = {name: STANDARD[ours] for name, ours in _BRAKET_NAMES.items()} | {
    **{f"cphaseshift{a}{b}": _phase_on(a, b) for a, b in ((0, 0), (0, 1), (1, 0))},
    "xy": Known(1, 2, lambda angle: qiskit.XXPlusYYGate(-angle)),
    "pswap": Known(1, 2, _phased_swap),
    "prx": Known(2, 1, qiskit.RGate),
    "gpi": Known(1, 1, lambda a: _composed(1, (qiskit.RGate(math.pi, a), 0), phase=math.pi / 2)),
    "gpi2": Known(1, 1, lambda angle: qiskit.RGate(math.pi / 2, angle)),
    "ms": Known(3, 2, _molmer_sorensen),
}

# What pytket's hqslib1.inc has beyond qelib1.inc. Its c3sqrtx is the inverse of Qiskit's.
QUANTINUUM = {
    "Rz": STANDARD["rz"],
    "U1q": Known(2, 1, qiskit.RGate),
    "ZZ": Known(0, 2, lambda: qiskit.RZZGate(math.pi / 2)),
    "RZZ": STANDARD["rzz"],
    "Rxxyyzz": Known(3, 2, _canonical),
    "c3sqrtx": Known(0, 4, lambda: qiskit.SXdgGate().control(3, annotated=False)),
}
