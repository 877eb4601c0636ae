"""Flatten a Qiskit circuit to the kernel's gates and a map of its final measurements."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, BoxOp, ControlFlowOp, ForLoopOp
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Clifford
from qiskit.transpiler.passes import HighLevelSynthesis

from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.angles import quarter_turns
from certkit.kernel.quantum.circuit import DEFINITIONS, Circuit, Gate

from .text import NESTING

TOO_MANY_GATES = f"the circuit unrolls to more than the limit of {limits.GATES:,} gates"
TOO_DEEP = f"gate definitions nest deeper than the limit of {NESTING}"
ONLY_FINAL = "certkit compiles unitary circuits with measurements at the end"

# Qiskit's own one-qubit gates by their Euler angles (theta, phi, lambda)
_EULER: dict[str, Callable[..., tuple[float, float, float]]] = {
    **dict.fromkeys(("rz", "p", "u1"), lambda angle: (0.0, 0.0, angle)),
    **dict.fromkeys(("u", "u3"), lambda theta, phi, lam: (theta, phi, lam)),
    "u2": lambda phi, lam: (math.pi / 2, phi, lam),
    "ry": lambda angle: (angle, 0.0, 0.0),
}


class Step(NamedTuple):
    name: str
    qubits: tuple[int, ...]
    angle: str | None = None
    clbits: tuple[int, ...] = ()


class _Refusal(Exception):
    """A cause that still lacks its file and line."""


def _one_qubit(*gates: str | float) -> list[Step]:
    """Steps from gate names and rz angles."""
    if not all(isinstance(gate, str) or abs(gate) <= 1e6 for gate in gates):
        raise _Refusal("an angle is not a number, or is larger than the limit of 1e6")
    return [
        Step(gate, (0,)) if isinstance(gate, str) else Step("rz", (0,), repr(gate))
        for gate in gates
        if gate != 0
    ]


def _standard(name: str, parameters: Sequence[float]) -> list[Step] | None:
    if name == "rx":
        return _one_qubit("h", parameters[0], "h")
    if name not in _EULER:
        return None
    theta, phi, lam = _EULER[name](*parameters)
    if theta == 0:
        return _one_qubit(phi + lam)
    if theta == math.pi:
        return _one_qubit(lam - phi, "y")
    return _one_qubit(lam, "sdg", "h", theta, "h", "s", phi)


class _Unroller:
    def __init__(self, names_are_unique: bool) -> None:
        self._names_are_unique = names_are_unique
        self._known: dict[Hashable, tuple[list[Step], Any]] = {}
        self._expansions = 0

    def placed(self, circuit: QuantumCircuit, item: Any, depth: int) -> list[Step]:
        qubits = [circuit.find_bit(bit).index for bit in item.qubits]
        clbits = [circuit.find_bit(bit).index for bit in item.clbits]
        steps = self._steps(item, depth)
        if not clbits and qubits == list(range(len(qubits))):
            return steps
        return [
            Step(name, tuple(qubits[q] for q in on), angle, tuple(clbits[c] for c in into))
            for name, on, angle, into in steps
        ]

    def _body(self, circuit: QuantumCircuit, depth: int) -> list[Step]:
        self._expansions += 1
        # Standard gates add a few levels of their own under a user's deepest definition.
        if depth > NESTING + 8 or self._expansions > limits.GATES:
            raise _Refusal(TOO_MANY_GATES if self._expansions > limits.GATES else TOO_DEEP)
        steps: list[Step] = []
        for item in circuit.data:
            steps += self.placed(circuit, item, depth + 1)
            if len(steps) > limits.GATES:
                raise _Refusal(TOO_MANY_GATES)
        return steps

    def _loop(self, loop: ForLoopOp, depth: int) -> list[Step]:
        values, variable, body = loop.params
        steps: list[Step] = []
        for value in values:
            bound = variable is not None and variable in body.parameters
            once = self._body(body.assign_parameters({variable: value}) if bound else body, depth)
            if len(values) * max(1, len(once)) > limits.GATES:
                raise _Refusal(TOO_MANY_GATES)
            if not bound:
                return once * len(values)
            steps += once
        return steps

    def _steps(self, item: Any, depth: int) -> list[Step]:
        # Names alone decide nothing: a user's gate may be called "swap" or "measure".
        standard = item.is_standard_gate()
        if standard and item.name in DEFINITIONS:
            return [Step(item.name, tuple(range(len(item.qubits))))]
        operation = item.operation
        if isinstance(operation, ForLoopOp):
            return self._loop(operation, depth)
        if isinstance(operation, BoxOp):
            return self._body(operation.body, depth)
        if isinstance(operation, ControlFlowOp):
            raise _Refusal(f"an `if` or other classical control is not supported; {ONLY_FINAL}")
        if isinstance(operation, AnnotatedOperation | Clifford | PermutationGate):
            alone = QuantumCircuit(operation.num_qubits)
            alone.append(operation, alone.qubits)
            basis = [*DEFINITIONS, "u", "rz"]
            synthesis = HighLevelSynthesis(basis_gates=basis, qubits_initially_zero=False)
            return self._body(synthesis(alone), depth)
        if standard or self._names_are_unique:
            parameters = _numbers(item)
            key: Hashable = (standard, item.name, *parameters)
        else:
            key = id(getattr(operation, "definition", None) or operation)
        if key not in self._known:
            steps = _standard(item.name, parameters) if standard else None
            if steps is None:
                steps = self._defined(operation, depth)
            self._known[key] = steps, operation  # holding the operation keeps its id unique
        return self._known[key][0]

    def _defined(self, operation: Any, depth: int) -> list[Step]:
        definition = getattr(operation, "definition", None)
        if definition is not None:
            return self._body(definition, depth)
        kind = getattr(operation, "base_class", type(operation)).__name__
        if kind == "Measure":
            return [Step("measure", (0,), None, (0,))]
        if kind in ("Barrier", "Delay", "IGate", "GlobalPhaseGate"):
            return []
        if kind == "Reset":
            raise _Refusal(f"a reset is not supported; {ONLY_FINAL}")
        raise _Refusal(f"the gate {operation.name} is opaque: it has no definition")


def _numbers(item: Any) -> list[float]:
    try:
        return [float(parameter) for parameter in item.params]
    except TypeError:
        raise _Refusal(f"the gate {item.name} has a parameter with no value") from None


def _inexact(item: Any, angle: str) -> str:
    shown = [f"{p:.12g}" for p in getattr(item.operation, "params", ()) if isinstance(p, float)]
    gate = f"{item.name}({', '.join(shown)})" if shown else item.name
    return (
        f"the gate {gate} is outside Clifford+T: it needs the angle {float(angle):.12g}, which is "
        "no multiple of pi/4; `compile --epsilon E` approximates it within a total error E"
    )


def unroll(
    circuit: QuantumCircuit,
    name: str,
    where: Callable[[int], str],
    *,
    allow_inexact: bool,
    names_are_unique: bool = False,
) -> Circuit:
    """`where(i)` names the place of instruction i in messages."""
    unroller, gates = _Unroller(names_are_unique), list[Gate]()
    decoder, measured_at = [-1] * circuit.num_clbits, dict[int, int]()
    inexact, total = None, 0
    for index, item in enumerate(circuit.data):
        try:
            steps = unroller.placed(circuit, item, 0)
            if (total := total + len(steps)) > limits.GATES:
                raise _Refusal(TOO_MANY_GATES)
        except _Refusal as cause:
            raise InputError(f"{where(index)}: {cause}") from None
        except Exception as error:  # Qiskit evaluates a definition's arithmetic only now
            raise InputError(f"{where(index)}: cannot unroll {item.name}: {error}") from None
        for step in steps:
            if step.name == "measure":
                decoder[step.clbits[0]] = step.qubits[0]
                measured_at.setdefault(step.qubits[0], index)
                continue
            for qubit in measured_at.keys() & step.qubits:
                raise InputError(
                    f"{where(measured_at[qubit])}: mid-circuit measurement: the qubit is used "
                    f"again at {where(index)}; {ONLY_FINAL}"
                )
            if step.angle and not (allow_inexact or inexact) and quarter_turns(step.angle) is None:
                inexact = f"{where(index)}: {_inexact(item, step.angle)}"
            gates.append(Gate(*step[:3]))
    if inexact:  # last, because --epsilon would not cure the faults above
        raise InputError(inexact)
    registers = [register for register in circuit.qregs if register.size]
    in_order = [bit for register in registers for bit in register] == circuit.qubits
    return Circuit(
        circuit.num_qubits,
        tuple(gates),
        tuple(decoder if measured_at else range(circuit.num_qubits)),
        name[:255],
        tuple((register.name[:255], register.size) for register in registers if in_order),
    )


def require_width(qubits: int, clbits: int, where: str) -> None:
    for count, most, noun in ((qubits, limits.QUBITS, "qubits"), (clbits, limits.CLBITS, "bits")):
        if count > most:
            raise InputError(f"{where}: {count:,} {noun} are more than the limit of {most:,}")
