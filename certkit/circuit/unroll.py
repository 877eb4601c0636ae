"""Flatten one Qiskit operation to steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    CircuitInstruction,
    ControlFlowOp,
    Measure,
    Qubit,
    Reset,
)
from qiskit.circuit.library import (
    Initialize,
    PauliEvolutionGate,
    PermutationGate,
    UnitaryGate,
)
from qiskit.quantum_info import Clifford, SparsePauliOp
from qiskit.synthesis import MatrixExponential, SuzukiTrotter
from qiskit.transpiler.passes import HighLevelSynthesis

from certkit.kernel import limits
from certkit.kernel.quantum.angles import lies_on
from certkit.kernel.quantum.circuit import DEFINITIONS

from .namesakes import without_namesakes
from .parameters import Parameters, is_free
from .recognise import MOST_QUBITS, exact_circuit, stabiliser_circuit
from .refusal import TEMPLATE_HINT, TOO_DEEP, TOO_MANY_GATES, Refusal
from .steps import Step, distance, evolved, is_unitary, moved
from .tape import Tape
from .text import NESTING
from .variables import is_variable

_COMPARED_QUBITS = 10  # a gate's own matrix is compared with its definition up to this width
_DEFINITION_ERROR = 1e-10
_RECOGNISED_STEPS = 4000
_REMEMBERED = 20_000
_BITS = [Qubit() for _ in range(limits.QUBITS)]
_HOW_TO_PROCEED = "if its definition is what you mean, pass `circuit.decompose()`"

# Qiskit's own one-qubit gates by their Euler angles (theta, phi, lambda)
_EULER: dict[str, Callable[..., tuple[float, float, float]]] = {
    **dict.fromkeys(("rz", "p", "u1"), lambda angle: (0.0, 0.0, angle)),
    **dict.fromkeys(("u", "u3"), lambda theta, phi, lam: (theta, phi, lam)),
    "u2": lambda phi, lam: (math.pi / 2, phi, lam),
    "ry": lambda angle: (angle, 0.0, 0.0),
}


def _standard(name: str, parameters: Sequence[Any]) -> Sequence[Any] | None:
    """A one-qubit gate as gate names and rz angles."""
    if name == "rx":
        return "h", parameters[0], "h"
    if name not in _EULER:
        return None
    theta, phi, lam = _EULER[name](*parameters)
    if theta == 0:
        return (phi + lam,)
    if theta == math.pi:
        return lam - phi, "y"
    return lam, "sdg", "h", theta, "h", "s", phi


def _inexact(steps: Sequence[Step]) -> int:
    """0 with a variable, since such a gate has no matrix to recognise."""
    angles = [step.angle for step in steps if step.angle is not None]
    return 0 if any(map(is_variable, angles)) else sum(not lies_on(angle) for angle in angles)


def _require_exact_evolution(gate: PauliEvolutionGate) -> None:
    parts = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    sums = [
        p if isinstance(p, SparsePauliOp) else SparsePauliOp.from_sparse_observable(p)
        for p in parts
    ]
    terms = SparsePauliOp.sum(sums).paulis
    x, z = terms.x.astype(np.float32), terms.z.astype(np.float32)
    commute = not any(((x @ row_z + z @ row_x) % 2).any() for row_x, row_z in zip(x, z))
    by_terms = commute and isinstance(gate.synthesis, SuzukiTrotter)
    if not by_terms and not isinstance(gate.synthesis, MatrixExponential):
        raise Refusal(
            "this PauliEvolutionGate's definition is a product formula, which only approximates "
            f"its matrix; {_HOW_TO_PROCEED}. For the exact evolution, give it "
            "`synthesis=MatrixExponential()`, and compile with --epsilon"
        )


def _require_own_matrix(gate: Any, steps: Sequence[Step]) -> None:
    """Compare on random states, which a wrong definition cannot survive."""
    if not hasattr(gate, "__array__") or gate.num_qubits > _COMPARED_QUBITS:
        return
    states = np.random.default_rng(0).normal(size=(1 << gate.num_qubits, 2, 2)) @ [1, 1j]
    states /= np.linalg.norm(states, axis=0)
    error = distance(evolved(states, steps), gate.to_matrix() @ states)
    if not error <= _DEFINITION_ERROR:
        raise Refusal(
            f"the definition of the gate {gate.name} is not its matrix: they are about {error:.2g} "
            f"apart; {_HOW_TO_PROCEED}"
        )


class Unroller:
    def __init__(self, recognise: bool, tape: Tape | None = None) -> None:
        self._recognise = recognise
        self.parameters = None if tape is None else Parameters(tape)
        self.names_are_unique = False  # if so, a gate is its definition, and is known by its name
        self._known: dict[Hashable, tuple[list[Step], Any]] = {}
        self._expansions = 0

    def of_gate(self, gate: Any) -> list[Step]:
        return self.steps(CircuitInstruction(gate, _BITS[: gate.num_qubits]))

    def steps(self, item: Any) -> list[Step]:
        """An instruction on its own qubits and bits, numbered from 0."""
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        try:
            return self._steps(item, 0)
        except (Refusal, MemoryError):
            raise
        except Exception:  # Qiskit evaluates a definition's arithmetic only now
            raise Refusal(
                f"cannot unroll {item.name}: its definition cannot be evaluated; look for a "
                "missing parameter, a division by zero, or a function outside its range"
            ) from None

    def exactly(self, steps: list[Step], qubits: int) -> list[Step]:
        """The same gate in Clifford+T, if its other angles cancel. One alone never does."""
        small = self._recognise and qubits <= MOST_QUBITS and len(steps) <= _RECOGNISED_STEPS
        if not small or _inexact(steps) < 2 or not is_unitary(steps):
            return steps
        found = exact_circuit(evolved(np.eye(1 << qubits), steps))
        return steps if found is None else found

    def _numbers(self, item: Any) -> list[Any]:
        try:
            return [p if self.parameters and is_free(p) else float(p) for p in item.params]
        except TypeError:
            cause = f"the gate {item.name} has a parameter with no value; {TEMPLATE_HINT}"
            raise Refusal(cause) from None

    def _one_qubit(self, gate: Any) -> list[Step]:
        """From a gate's name or an rz angle."""
        if isinstance(gate, str):
            return [Step(gate, (0,))]
        if self.parameters and is_free(gate):
            return [Step("rz", (0,), self.parameters.angle(gate))]
        if not abs(angle := float(gate)) <= 1e6:
            raise Refusal("an angle is not a number, or is larger than the limit of 1e6")
        return [Step("rz", (0,), repr(angle))] if angle else []

    def _body(self, circuit: QuantumCircuit, depth: int) -> list[Step]:
        self._expansions += 1
        # Standard gates add a few levels of their own under a user's deepest definition.
        if depth > NESTING + 8 or self._expansions > limits.GATES:
            raise Refusal(TOO_MANY_GATES if self._expansions > limits.GATES else TOO_DEEP)
        steps: list[Step] = []
        for item in circuit.data:
            qubits = [circuit.find_bit(bit).index for bit in item.qubits]
            clbits = [circuit.find_bit(bit).index for bit in item.clbits]
            inner = self._steps(item, depth + 1)
            in_place = not clbits and qubits == list(range(len(qubits)))
            steps += inner if in_place else moved(inner, qubits, clbits)
            if len(steps) > limits.GATES:
                raise Refusal(TOO_MANY_GATES)
        return steps

    def _steps(self, item: Any, depth: int) -> list[Step]:
        # Names alone decide nothing: a user's gate may be called "swap" or "measure".
        standard = item.is_standard_gate()
        if standard and item.name in DEFINITIONS:
            return [Step(item.name, tuple(range(len(item.qubits))))]
        operation = holder = item.operation
        if standard or self.names_are_unique:
            parameters = self._numbers(item)
            key: Hashable = (standard, item.name, len(item.qubits), *parameters)
        else:
            # A definition may be built anew on each look. Holding it keeps its id from another.
            holder = getattr(operation, "definition", None) or operation
            key = id(holder)
        if key not in self._known:
            if standard and (parts := _standard(item.name, parameters)):
                steps = [step for part in parts for step in self._one_qubit(part)]
            else:
                steps = self._defined(operation, depth, standard)
            self._known[key] = self.exactly(steps, len(item.qubits)), holder
        return self._known[key][0]

    def _defined(self, operation: Any, depth: int, standard: bool) -> list[Step]:
        if isinstance(operation, ControlFlowOp):
            raise Refusal(f"`{operation.name}` inside an instruction's definition is not supported")
        if not standard:
            self._require_exact_parts(operation, depth)
        if isinstance(operation, AnnotatedOperation | Clifford | PermutationGate):
            alone = QuantumCircuit(operation.num_qubits)
            alone.append(without_namesakes(operation), alone.qubits)
            basis = [*DEFINITIONS, "u", "rz"]
            synthesis = HighLevelSynthesis(basis_gates=basis, qubits_initially_zero=False)
            return self._body(synthesis(alone), depth)
        if getattr(operation, "definition", None) is None:
            return self._undefined(operation)
        steps = self._body(operation.definition, depth)
        if self._recognise and (found := self._recognised(operation, steps)) is not None:
            return found
        if standard or self.names_are_unique:
            return steps
        if not any(map(is_free, operation.params)):
            _require_own_matrix(operation, steps)
        elif hasattr(operation, "__array__"):  # it can be compared only once it has values
            alone = QuantumCircuit(operation.num_qubits)
            alone.append(operation, alone.qubits)
            values = np.random.default_rng(0).uniform(0.1, 0.9, alone.num_parameters)
            self._steps(alone.assign_parameters(values).data[0], depth + 1)
        return steps

    def _require_exact_parts(self, operation: Any, depth: int) -> None:
        """A controlled or inverted gate is built from its base's definition, faults included."""
        if isinstance(operation, PauliEvolutionGate):
            _require_exact_evolution(operation)
        base = getattr(operation, "base_gate", None) or getattr(operation, "base_op", None)
        if base is not None:
            item = CircuitInstruction(base, _BITS[: base.num_qubits])
            # A standard gate has no such fault, and the base of `cu` is a `u` with four angles.
            if not item.is_standard_gate():
                self._steps(item, depth + 1)

    @staticmethod
    def _recognised(operation: Any, steps: Sequence[Step]) -> list[Step] | None:
        """Qiskit's own circuit for a matrix or a state need not be exact where one exists."""
        if isinstance(operation, UnitaryGate):
            return exact_circuit(operation.to_matrix())
        if not isinstance(operation, Initialize) or not _inexact(steps):
            return None
        qubits = operation.num_qubits
        resets, rest = steps[:qubits], steps[qubits:]
        if qubits > MOST_QUBITS or any(s.name != "reset" for s in resets) or not is_unitary(rest):
            return None
        found = stabiliser_circuit(evolved(np.eye(1 << qubits, 1), rest))
        return None if found is None else [*resets, *found]

    @staticmethod
    def _undefined(operation: Any) -> list[Step]:
        if isinstance(operation, Measure):
            return [Step("measure", (0,), None, (0,))]
        if isinstance(operation, Reset):
            return [Step("reset", (0,))]
        kind = getattr(operation, "base_class", type(operation)).__name__
        if kind in ("Barrier", "Delay", "IGate", "GlobalPhaseGate"):
            return []
        raise Refusal(f"the gate {operation.name} is opaque: it has no definition")
