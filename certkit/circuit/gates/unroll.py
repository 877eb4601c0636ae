"""Flatten Qiskit's operations to steps, which are made of the kernel's gates.

The entry point is `Unroller`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlFlowOp, Measure, Reset
from qiskit.circuit.library import Initialize, PauliEvolutionGate, StatePreparation, UnitaryGate
from qiskit.exceptions import QiskitError

from certkit.kernel import limits
from certkit.kernel.quantum.angles import lies_on
from certkit.kernel.quantum.circuit import DEFINITIONS

from ..expressions.parameters import Parameters, constant_of, is_free, number_of
from ..expressions.variables import is_variable
from ..reading import NEGLIGIBLE_MISMATCH, Reading
from ..refusal import TEMPLATE_HINT, TOO_DEEP, TOO_MANY_GATES, Refusal
from ..steps import Step, error_in, error_steps, errors_of, evolved, gates_in, is_unitary, moved
from ..text import NESTING
from .definitions import definition_of, is_wait, rebuilt_definition
from .exact_synthesis import MOST_QUBITS, exact_circuit, stabiliser_circuit
from .mismatches import with_base_error, with_mismatch
from .modifiers import alone, unitary_of
from .qiskit_matrices import base_of, has_own_meaning, require_exact_evolution
from .unitaries import Leaf, Unitary, rounding_of

# A longer gate is not tried for a Clifford+T circuit, as its matrix takes too long to compute.
_RECOGNISED_STEPS = 4000
# The most gates whose steps are kept. More would save unrolling some again, and take more memory.
_REMEMBERED = 20_000
_MEASURE = Step("measure", (0,), clbits=(0,))
_RESET = Step("reset", (0,))
# IBM's MidCircuitMeasure and its kin, which QPY loads as plain instructions of these names
_IBM = {
    r"measure_[0-9]+": [_MEASURE],
    r"reset_[0-9]+": [_RESET],
    "measure_reset": [_MEASURE, _RESET],
}

# Qiskit's own one-qubit gates by their Euler angles (theta, phi, lambda)
_EULER: dict[str, Callable[..., tuple[float, float, float]]] = {
    **dict.fromkeys(("rz", "p", "u1"), lambda angle: (0.0, 0.0, angle)),
    **dict.fromkeys(("u", "u3"), lambda theta, phi, lam: (theta, phi, lam)),
    "u2": lambda phi, lam: (math.pi / 2, phi, lam),
    "ry": lambda angle: (angle, 0.0, 0.0),
}


def _standard(name: str, parameters: Sequence[Any]) -> Sequence[Any] | None:
    """Write a one-qubit rotation as a list of gate names and rz angles; None for other gates."""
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
    """Count the angles that are no multiple of pi/4.

    The count is 0 if any is a variable, since such a gate has no matrix to recognise.
    """
    angles = [step.angle for step in gates_in(steps) if step.angle is not None]
    return 0 if any(map(is_variable, angles)) else sum(not lies_on(angle) for angle in angles)


def _require_kept_inverse(item: Any) -> None:
    """Refuse a StatePreparation whose label shows that QPY has lost its inversion."""
    inverted = (item.label or "").endswith(" Dg")
    if inverted and isinstance(item.operation, StatePreparation) and item.name[-3:] != "_dg":
        raise Refusal(
            "this StatePreparation is labelled as an inverse and is none: QPY loses the inversion. "
            "Decompose it before saving, or pass the circuit itself"
        )


def _require_one_angle(item: Any) -> None:
    """Refuse a standard gate whose parameters were changed after it was appended.

    A circuit keeps a standard gate's angles apart from the object that was appended.
    """
    held, own = item.params, item.operation.params
    if any(a is not b and a == a and a != b for a, b in zip(held, own)):  # NaN is refused later
        raise Refusal(
            f"the parameters of {item.name} were changed after it was appended, and Qiskit now "
            "holds both the old and the new ones; append a new gate in its place"
        )


def _same_gates(first: Sequence[Step], second: Sequence[Step]) -> bool:
    """Tell whether two lists of steps have the same gates, up to rounding in their angles.

    Binding a definition's parameters can round its angles otherwise than building it anew.
    """

    def same(a: Step, b: Step) -> bool:
        if a.angle is None or b.angle is None or is_variable(a.angle) or is_variable(b.angle):
            return a == b
        return a.qubits == b.qubits and abs(float(a.angle) - float(b.angle)) < 1e-13

    first, second = gates_in(first), gates_in(second)
    return len(first) == len(second) and all(map(same, first, second))


class Unroller:
    """Flattens Qiskit's operations to steps, and remembers those that it has flattened.

    Use `steps` for an instruction, `of_gate` for a bare gate, and `of_unitary` for a gate with
    modifiers. Each follows definitions down to the kernel's gates. A returned list may be shared,
    so do not change it.
    """

    def __init__(self, reading: Reading) -> None:
        self._recognise, self._mismatch = reading.recognise, reading.mismatch
        self.parameters = None if reading.tape is None else Parameters(reading.tape)
        self.names_are_unique = False  # if so, a gate is its definition, and is known by its name
        self._known: dict[Hashable, tuple[list[Step], Any]] = {}
        self._expansions = 0
        self._of_leaf = lru_cache(4096)(self._unrolled_leaf)

    def of_gate(self, gate: Any) -> list[Step]:
        """Flatten a Qiskit gate that is in no circuit."""
        return self.steps(alone(gate))

    def _unrolled_leaf(self, leaf: Leaf) -> list[Step]:
        if not all(is_free(each) or abs(each) <= 1e6 for each in leaf.parameters):
            raise Refusal("an angle is larger than the limit of 1e6")
        try:
            return self.of_gate(leaf.gate())
        except QiskitError:
            raise Refusal(f"Qiskit has no circuit for {leaf.name} with these modifiers") from None

    def of_unitary(self, unitary: Unitary) -> list[Step]:
        """Flatten a `Unitary`, up to its global phase."""
        steps = error_steps(unitary.error)
        for leaf in unitary.leaves:
            in_place = leaf._replace(qubits=tuple(range(len(leaf.qubits))))
            steps += moved(self._of_leaf(in_place), leaf.qubits)
            if len(steps) > limits.GATES:
                raise Refusal(TOO_MANY_GATES)
        return steps if len(unitary.leaves) < 2 else self.exactly(steps, unitary.qubits)

    def steps(self, item: Any) -> list[Step]:
        """Flatten an instruction to steps on its own qubits and bits, numbered from 0."""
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
        """Replace a small gate's steps by Clifford+T ones, if its other angles cancel.

        One such angle alone never does. If nothing is found, the steps are returned as they are.
        """
        small = self._recognise and qubits <= MOST_QUBITS and len(steps) <= _RECOGNISED_STEPS
        if not small or _inexact(steps) < 2 or not is_unitary(steps):
            return steps
        found = exact_circuit(evolved(np.eye(1 << qubits), steps))
        return steps if found is None else found + errors_of(steps)

    def _numbers(self, item: Any) -> list[Any]:
        """Return a gate's arguments as floats. Only a template's may remain expressions."""
        numbers = list(map(number_of if self.parameters else constant_of, item.params))
        if any(number is None for number in numbers):
            raise Refusal(f"the gate {item.name} has a parameter with no value; {TEMPLATE_HINT}")
        return numbers

    def _one_qubit(self, gate: Any) -> list[Step]:
        """Make the steps for one part that `_standard` gives: a gate's name, or an rz angle."""
        if isinstance(gate, str):
            return [Step(gate, (0,))]
        if self.parameters and is_free(gate):
            return [Step("rz", (0,), self.parameters.angle(gate))]
        if not abs(angle := float(gate)) <= 1e6:
            raise Refusal("an angle is not a number, or is larger than the limit of 1e6")
        return [Step("rz", (0,), repr(angle))] if angle else []

    def _expand(self, depth: int) -> None:
        """Count one more expanded definition, and refuse too many or too deep a nesting."""
        self._expansions += 1
        # Standard gates add a few levels of their own under a user's deepest definition.
        if depth > NESTING + 8 or self._expansions > limits.GATES:
            raise Refusal(TOO_MANY_GATES if self._expansions > limits.GATES else TOO_DEEP)

    def _part(self, item: Any, depth: int) -> list[Step]:
        """Flatten an instruction inside an annotated operation."""
        self._expand(depth)
        return self._steps(item, depth + 1)

    def _body(self, circuit: QuantumCircuit, depth: int) -> list[Step]:
        """Flatten the circuit that defines a gate."""
        self._expand(depth)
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
        """Flatten an instruction that lies `depth` definitions deep, or recall its steps."""
        # Names alone decide nothing: a user's gate may be called "swap" or "measure".
        standard = item.is_standard_gate()
        if standard and item.name in DEFINITIONS:
            return [Step(item.name, tuple(range(len(item.qubits))))]
        if is_wait(item):
            return []
        operation = item.operation
        if standard:
            _require_one_angle(item)
        if standard or self.names_are_unique:
            parameters = self._numbers(item)
            key: Hashable = (standard, item.name, len(item.qubits), *parameters)
        else:
            _require_kept_inverse(item)
            key = id(operation)  # which no other gate can get while `_known` holds this one
        if key not in self._known:
            if standard and (parts := _standard(item.name, parameters)):
                steps = [step for part in parts for step in self._one_qubit(part)]
            else:
                steps = self._defined(item, depth)
            if standard and len(parameters) > 1:  # one angle alone is only halved, which is exact
                steps += error_steps(rounding_of(*parameters))
            self._known[key] = self.exactly(steps, len(item.qubits)), operation
        return self._known[key][0]

    def _defined(self, item: Any, depth: int) -> list[Step]:
        """Flatten a gate through its definition, and compare the result with its matrix if any."""
        operation = item.operation
        standard = item.is_standard_gate()
        if isinstance(operation, ControlFlowOp):
            raise Refusal(f"`{operation.name}` inside an instruction's definition is not supported")
        if isinstance(operation, PauliEvolutionGate):
            require_exact_evolution(operation)
        base = [] if standard else self._of_base(operation, depth)
        if isinstance(operation, AnnotatedOperation):
            steps = self.of_unitary(unitary_of(item, lambda part: self._part(part, depth)))
        else:
            was_built = getattr(operation, "_definition", None) is not None
            if (definition := definition_of(operation)) is None:
                return self._undefined(operation)
            steps = self._body(definition, depth)
            if was_built and not has_own_meaning(operation):
                self._require_current(operation, steps, depth)
            if self._recognise and (found := self._recognised(operation, steps)) is not None:
                return found
        if standard or self.names_are_unique:
            return steps
        if not any(map(is_free, item.params)):
            return with_mismatch(operation, steps, base=base, allowed=self._mismatch)
        steps = with_base_error(operation, steps, base)
        if has_own_meaning(operation):
            self._require_no_mismatch(item, steps, depth)
        return steps

    def _of_base(self, operation: Any, depth: int) -> list[Step]:
        """Read the gate that this one modifies, since its faults and errors pass to this one."""
        base = getattr(operation, "base_op", None) or base_of(operation)
        # A standard gate has none, and the base of `cu` is a `u` with four angles.
        if base is None or (item := alone(base)).is_standard_gate():
            return []
        return self._steps(item, depth + 1)

    def _require_current(self, operation: Any, steps: Sequence[Step], depth: int) -> None:
        """Refuse a gate of Qiskit's library whose definition is that of other parameters."""
        if not operation.params or (rebuilt := rebuilt_definition(operation)) is None:
            return
        if not _same_gates(steps, self._body(rebuilt, depth)):
            raise Refusal(
                f"the definition of the gate {operation.name} is not that of its parameters: one "
                "of the two was changed later; make a new gate"
            )

    def _require_no_mismatch(self, item: Any, steps: Sequence[Step], depth: int) -> None:
        """Refuse a gate with parameters whose definition differs from its matrix at random values.

        Such a mismatch cannot be counted as an error, since it bounds nothing at other values.
        """
        circuit = QuantumCircuit(len(item.qubits))
        circuit.append(item.operation, circuit.qubits)
        values = np.random.default_rng(0).uniform(0.1, 0.9, circuit.num_parameters)
        error = error_in(self._steps(circuit.assign_parameters(values).data[0], depth + 1))
        if error > error_in(steps) + NEGLIGIBLE_MISMATCH:
            raise Refusal(
                f"the definition of the gate {item.name} is not its matrix: they are about "
                f"{error:.2g} apart at some values, and a template needs a bound for all"
            )

    @staticmethod
    def _recognised(operation: Any, steps: Sequence[Step]) -> list[Step] | None:
        """Find exact steps for a UnitaryGate or an Initialize, or return None.

        Qiskit's own circuit for a matrix or a state need not be exact where one exists.
        """
        if isinstance(operation, UnitaryGate):
            return exact_circuit(operation.to_matrix())
        if not isinstance(operation, Initialize) or not _inexact(steps):
            return None
        qubits = operation.num_qubits
        resets, rest = steps[:qubits], steps[qubits:]
        if qubits > MOST_QUBITS or any(s.name != "reset" for s in resets) or not is_unitary(rest):
            return None
        found = stabiliser_circuit(evolved(np.eye(1 << qubits, 1), rest))
        return None if found is None else [*resets, *found, *errors_of(rest)]

    @staticmethod
    def _undefined(operation: Any) -> list[Step]:
        """Flatten a measurement, reset or wait, and refuse any other undefined gate."""
        if isinstance(operation, Measure):
            return [_MEASURE]
        if isinstance(operation, Reset):
            return [_RESET]
        for name, steps in _IBM.items():
            shape = operation.num_qubits, operation.num_clbits
            if re.fullmatch(name, operation.name) and shape == (1, len(steps[0].clbits)):
                return steps
        kind = getattr(operation, "base_class", type(operation)).__name__
        if kind in ("Barrier", "Delay", "IGate", "GlobalPhaseGate"):
            return []
        raise Refusal(f"the gate {operation.name} is opaque: it has no definition")
