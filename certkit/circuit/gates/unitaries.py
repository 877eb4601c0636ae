"""Represent gates with their exact global phase, so that they can take controls and powers.

A control turns a global phase into a relative one. The entry points are `Unitary`, and `Sequenced`,
which joins several.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator, Statevector
from qiskit.synthesis import OneQubitEulerDecomposer

from certkit.kernel import limits

from ..expressions.parameters import is_free
from ..refusal import TOO_MANY_GATES, Refusal
from ..steps import Matrix
from .library import BRAKET, QISKIT, STANDARD

LIBRARY = STANDARD | BRAKET
CONTROLS = 32
MATRIX_QUBITS = 8  # under a fractional power, controls included
MATRIX_WORK = 1 << 28  # gates times matrix entries

_MATRIX = "a matrix"
_GATES = QISKIT | LIBRARY
_ADDITIVE = {"rx", "ry", "rz", "crx", "cry", "crz"}
_ADDITIVE |= {"p", "phase", "phaseshift", "u1", "cp", "cphase", "cphaseshift"}
# Past this, a power of a rotation multiplies its angle in place of repeating the gate. That saves
# gates, but the product may be rounded.
_MOST_REPEATS = 16


def rounding_of(*numbers: Any) -> float:
    """Bound what a float sum or product of these angles can lose. It is 0 for those up to 4 pi."""
    largest = max((abs(number) for number in numbers if not is_free(number)), default=0)
    return 2 * math.ulp(largest) if largest > 4 * math.pi else 0


def _matters(phase: Any, noise: float) -> bool:
    """Tell whether a phase has a parameter, or is more than `noise` from a multiple of 2 pi."""
    return is_free(phase) or abs(math.remainder(float(phase), math.tau)) > noise


class Leaf(NamedTuple):
    """One gate inside a `Unitary`, which may be controlled or inverted.

    It is a gate of the library, or a matrix, whose entries are then its parameters. `controls`
    gives the value that each control must have.
    """

    name: str
    parameters: tuple[Any, ...]
    qubits: tuple[int, ...]  # the controls come first
    controls: tuple[bool, ...] = ()
    inverted: bool = False

    def gate(self) -> Any:
        """Build the Qiskit gate, with its inversion and controls."""
        count = len(self.controls)
        state = sum(wanted << place for place, wanted in enumerate(self.controls))
        if self.name != _MATRIX:
            gate = _GATES[self.name].build(*self.parameters)
            gate = gate.inverse() if self.inverted else gate
            return gate.control(count, ctrl_state=state, annotated=False) if count else gate
        _require_small(len(self.qubits))
        block = np.reshape(self.parameters, (1 << len(self.qubits) - count, -1))
        whole = np.eye(1 << len(self.qubits), dtype=complex)
        whole[state :: 1 << count, state :: 1 << count] = block.conj().T if self.inverted else block
        return UnitaryGate(whole)


class Unitary(NamedTuple):
    """A sequence of gates with its exact global phase, to which modifiers can be applied.

    `disputed` is the part of `phase` that the OpenQASM 3 specification has and Qiskit does not.
    `ambiguous` is set once that difference has become observable. `error` bounds the distance from
    the gate that it stands for.
    """

    qubits: int
    leaves: Sequence[Leaf] = ()
    phase: float = 0
    disputed: float = 0
    ambiguous: bool = False
    error: float = 0

    @staticmethod
    def known(name: str, parameters: Sequence[float]) -> Unitary:
        """Make the unitary of a library gate, with the phase that the specification gives it."""
        phase = parameters[0] / 2 if name == "U" else 0
        if name in ("u2", "u3"):
            phase = -(parameters[-2] + parameters[-1]) / 2
        qubits = LIBRARY[name].qubits
        leaf = Leaf(name, tuple(parameters), tuple(range(qubits)))
        return Unitary(qubits, [leaf], phase=phase, disputed=phase)

    def _exposed(self) -> bool:
        """Tell whether a control or a fractional power would make the disputed phase observable."""
        return self.ambiguous or _matters(self.disputed, 1e-12)

    def inverse(self) -> Unitary:
        leaves = [leaf._replace(inverted=not leaf.inverted) for leaf in reversed(self.leaves)]
        return self._replace(leaves=leaves, phase=-self.phase, disputed=-self.disputed)

    def controlled(self, controls: Sequence[bool]) -> Unitary:
        """Add controls as the first qubits, each with the value that it must have."""
        count, wires = len(controls), tuple(range(len(controls)))
        leaves = [
            leaf._replace(
                qubits=(*wires, *(qubit + count for qubit in leaf.qubits)),
                controls=(*controls, *leaf.controls),
            )
            for leaf in self.leaves
        ]
        if _matters(self.phase, 1e-15):
            flips = [] if controls[-1] else [Leaf("x", (), wires[-1:])]
            leaves += [
                *flips,
                Leaf("p", (self.phase,), wires, controls=tuple(controls[:-1])),
                *flips,
            ]
        if any(len(leaf.controls) > CONTROLS for leaf in leaves):
            raise Refusal(f"a modifier is past the limit of {CONTROLS} controls")
        error = self.error + rounding_of(self.phase)
        return Unitary(self.qubits + count, leaves, ambiguous=self._exposed(), error=error)

    def power(self, exponent: float) -> Unitary:
        """Raise to a power: a whole one by repeating the gates, any other through the matrix."""
        if exponent != int(exponent):
            error = (self.error + rounding_of(self.phase)) * math.ceil(abs(exponent))
            error += rounding_of(math.pi * exponent)
            return self._principal_power(exponent)._replace(ambiguous=self._exposed(), error=error)
        base = self if exponent > 0 else self.inverse()
        times = abs(int(exponent))
        error = base.error * times
        if times > _MOST_REPEATS and [leaf.name in _ADDITIVE for leaf in base.leaves] == [True]:
            angle = base.leaves[0].parameters[0] * times
            leaves = [base.leaves[0]._replace(parameters=(angle,))]
            error = error + rounding_of(angle)
        elif times * max(1, len(base.leaves)) > limits.GATES:
            raise Refusal(TOO_MANY_GATES)
        else:
            leaves = list(base.leaves) * times
        return base._replace(
            leaves=leaves, phase=base.phase * times, disputed=base.disputed * times, error=error
        )

    def _circuit(self) -> QuantumCircuit:
        circuit = QuantumCircuit(self.qubits, global_phase=self.phase)
        for leaf in self.leaves:
            circuit.append(leaf.gate(), leaf.qubits)
        return circuit

    def after(self, state: Matrix) -> Matrix:
        """Apply the unitary to one state, a vector of 2**qubits amplitudes."""
        found: Matrix = Statevector(state).evolve(self._circuit()).data
        return found

    def matrix(self) -> Matrix:
        """Compute the matrix, or refuse a unitary that is too large or has unbound parameters."""
        _require_small(self.qubits)
        if any(map(is_free, (self.phase, *(p for leaf in self.leaves for p in leaf.parameters)))):
            raise Refusal("a fractional `pow` of a gate that depends on an input is not supported")
        if len(self.leaves) * max(4**self.qubits, 1 << 14) > MATRIX_WORK:
            raise Refusal("a fractional `pow` of so long a gate is past the limit")
        matrix: Matrix = Operator(self._circuit()).data
        return matrix

    def _principal_power(self, exponent: float) -> Unitary:
        """Raise to a fractional power, by multiplying the angle of each eigenvalue.

        Each eigenvalue's angle is taken above -pi and up to pi, as the specification says.
        """
        from scipy.linalg import schur

        diagonal, basis = schur(self.matrix(), output="complex")
        angles = np.angle(np.diag(diagonal))
        angles[angles < -math.pi + 1e-12] = math.pi
        matrix = (basis * np.exp(1j * exponent * angles)) @ basis.conj().T
        if self.qubits == 0:
            return Unitary(0, phase=float(exponent * angles[0]))
        wires = tuple(range(self.qubits))
        if [leaf.name in _ADDITIVE for leaf in self.leaves] == [True]:
            scaled = self.leaves[0]._replace(parameters=(self.leaves[0].parameters[0] * exponent,))
            if np.allclose(Unitary(self.qubits, [scaled]).matrix(), matrix, rtol=0, atol=1e-14):
                return Unitary(self.qubits, [scaled])
        if self.qubits > 1:
            return Unitary(self.qubits, [Leaf(_MATRIX, tuple(matrix.ravel().tolist()), wires)])
        if abs(matrix[0, 1]) < 1e-15:
            turn = float(np.angle(matrix[1, 1] / matrix[0, 0]))
            return Unitary(1, [Leaf("p", (turn,), wires)], phase=float(np.angle(matrix[0, 0])))
        *euler, phase = OneQubitEulerDecomposer("U").angles_and_phase(matrix)
        return Unitary(1, [Leaf("u", tuple(euler), wires)], phase=phase)


def _require_small(qubits: int) -> None:
    if qubits > MATRIX_QUBITS:
        raise Refusal(f"a fractional `pow` is past the limit of {MATRIX_QUBITS} qubits")


class Sequenced:
    """Joins unitaries, one after another, into a single `Unitary`."""

    def __init__(self, qubits: int, phase: Any = 0.0) -> None:
        self._whole = Unitary(qubits, phase=phase)
        self._leaves = list[Leaf]()

    def add(self, unitary: Unitary, qubits: Sequence[int]) -> None:
        """Append a unitary, whose qubit i is `qubits[i]`."""
        if len(self._leaves) + len(unitary.leaves) > limits.GATES:
            raise Refusal(TOO_MANY_GATES)
        for leaf in unitary.leaves:
            self._leaves.append(leaf._replace(qubits=tuple(qubits[q] for q in leaf.qubits)))
        whole = self._whole
        self._whole = whole._replace(
            phase=whole.phase + unitary.phase,
            disputed=whole.disputed + unitary.disputed,
            ambiguous=whole.ambiguous or unitary.ambiguous,
            error=whole.error + unitary.error,
        )

    def unitary(self) -> Unitary:
        return self._whole._replace(leaves=self._leaves)
