"""Confirm a reading, by simulating the gate list beside the Qiskit circuit it was read from.

The entry point is `confirmed`. Qiskit's own Statevector follows the circuit from a random state,
and the two are compared after each instruction.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Measure, Reset
from qiskit.circuit.library import Initialize, PauliEvolutionGate
from qiskit.quantum_info import Statevector

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit
from certkit.work import counted_off

from ..expressions.tape import Tape
from ..expressions.variables import Variable, variables_of, with_angles
from ..steps import Matrix, Step, distance, evolved
from .definitions import definition_of, is_wait
from .qiskit_matrices import MATRIX_QUBITS, after_evolution, has_matrix, random_states

# A larger circuit is read without being confirmed as a whole. The time that confirming takes grows
# with the gates, and doubles with each qubit.
MOST_QUBITS = 12
MOST_GATES = 50_000
TOLERANCE = 1e-8  # for one instruction, on a random state

# Keeping more saves rebuilding a repeated gate's matrix, at up to 16 MiB each.
_KEPT_MATRICES = 16
_DYNAMIC = "it is dynamic"
_TOO_LONG = f"it has more than {MOST_GATES:,} gates"


class _OutOfReach(Exception):
    """Raised when a circuit is too large or too dynamic to confirm. Its message says why."""


def as_steps(circuit: Circuit) -> list[Step]:
    """Turn a circuit's gates into steps, which `evolved` can simulate."""
    return [Step(*gate) for gate in circuit.gates]


def _acted_on(body: Any, qubits: Sequence[int], zeroed: Collection[int]) -> Iterator[int]:
    """Yield the qubits that Statevector must hold.

    The others only wait, are measured, or stay in |0>.
    """
    for item in body.data:
        inner = [qubits[body.find_bit(bit).index] for bit in item.qubits]
        if item.is_control_flow():
            for block in item.operation.blocks:
                yield from _acted_on(block, inner, zeroed)
        elif item.is_standard_gate():
            yield from () if item.name == "id" else inner
        elif not is_wait(item):
            stays_zero = isinstance(item.operation, Reset) and inner[0] in zeroed
            yield from () if stays_zero or isinstance(item.operation, Measure) else inner


class _Reference:
    """A simulation of the user's circuit by Qiskit alone, to compare certkit's reading with.

    It holds only the qubits in use, and `axes` gives each one's place in the state.

    With `by_definitions`, a gate that is not standard has no meaning but its definition.
    """

    def __init__(self, state: Matrix, axes: Mapping[int, int], by_definitions: bool) -> None:
        self._axes = axes
        self.state = Statevector(state)
        self._by_definitions = by_definitions
        self.reads: dict[int, int] = {}  # the qubit of each bit
        self._measured: set[int] = set()
        self._followed = 0
        self._matrices: dict[int, tuple[Any, Matrix]] = {}  # by the id of the gate that it holds

    def _follow_all(self, body: Any, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        for item in body.data:
            inner = [qubits[body.find_bit(bit).index] for bit in item.qubits]
            self.follow(item, inner, [clbits[body.find_bit(bit).index] for bit in item.clbits])

    def _control_flow(self, operation: Any, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        if operation.name == "box":
            self._follow_all(operation.body, qubits, clbits)
        elif operation.name == "for_loop":
            values, variable, body = operation.params
            for value in values:
                bound = (
                    body.assign_parameters({variable: value}, strict=False) if variable else body
                )
                self._follow_all(bound, qubits, clbits)
        else:
            raise _OutOfReach(_DYNAMIC)

    def _evolution(self, gate: Any, qubits: Sequence[int]) -> None:
        """Apply a PauliEvolutionGate to these qubits of the state."""
        count = self.state.num_qubits
        axes = [count - 1 - qubit for qubit in reversed(qubits)]
        tensor = np.moveaxis(self.state.data.reshape((2,) * count), axes, range(len(axes)))
        turned = after_evolution(gate, tensor.reshape(1 << len(axes), -1)).reshape(tensor.shape)
        self.state = Statevector(np.moveaxis(turned, range(len(axes)), axes).ravel())

    def _matrix(self, operation: Any) -> Matrix:
        """Return a gate's matrix, from a small cache if the same object was met before."""
        if id(operation) not in self._matrices:
            if len(self._matrices) == _KEPT_MATRICES:
                self._matrices.clear()
            self._matrices[id(operation)] = operation, np.asarray(operation.to_matrix())
        return self._matrices[id(operation)][1]

    def follow(self, item: Any, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        """Simulate one instruction on these qubits and bits. A measurement is only noted."""
        self._followed += 1
        if self._followed > 2 * MOST_GATES:
            raise _OutOfReach(_TOO_LONG)
        if is_wait(item):
            return
        operation = item.operation
        if item.is_control_flow():
            self._control_flow(operation, qubits, clbits)
        elif isinstance(operation, Measure):
            self._measured.add(qubits[0])
            self.reads[clbits[0]] = qubits[0]
        elif not clbits and item.name != "store":
            self._act(item, qubits)
        elif (definition := definition_of(operation)) is not None:
            self._follow_all(definition, qubits, clbits)
        else:
            raise _OutOfReach(_DYNAMIC)

    def _act(self, item: Any, qubits: Sequence[int]) -> None:
        """Apply a gate, or a reset of qubits that are already in |0>, to the state."""
        operation = item.operation
        resets = isinstance(operation, Reset | Initialize)
        if self._measured.intersection(qubits):
            raise _OutOfReach(_DYNAMIC)
        if not qubits or qubits[0] not in self._axes:  # a global phase, or an idle qubit
            return
        axes = [self._axes[qubit] for qubit in qubits]
        if resets and self.state.probabilities(axes)[1:].sum() > 1e-20:
            raise _OutOfReach(_DYNAMIC)
        has_own = has_matrix(operation) and not self._by_definitions
        if isinstance(operation, PauliEvolutionGate):
            self._evolution(operation, axes)
        elif has_own and len(qubits) > MATRIX_QUBITS:
            raise _OutOfReach(f"the matrix of {item.name} is too large")
        elif resets or item.is_standard_gate():
            self.state = self.state.evolve(operation, axes)
        elif has_own:
            self.state = self.state.evolve(self._matrix(operation), axes)
        elif (definition := definition_of(operation)) is not None:
            self._follow_all(definition, qubits, ())
        else:
            raise _OutOfReach(_DYNAMIC)


def _with_values(program: Any, read: Circuit, tape: Tape | None) -> tuple[Any, Circuit]:
    """Give the parameters the same random values in the program and in its reading."""
    rng = random.Random(0)
    values = [rng.uniform(0.1, 0.9) for _ in program.parameters]
    if not values:
        return program, read
    try:
        entries = tape.run(values) if tape else []
        angles = []
        for gate, angle in variables_of(read):
            variable = Variable.parse(angle)
            angles.append((gate, repr(variable.factor * entries[variable.entry].real())))
        return program.assign_parameters(values), with_angles(read, angles)
    except Exception:  # Qiskit too may find no value for an expression
        raise _OutOfReach("its angles have no value at a random point") from None


def _axes(program: Any, read: Circuit) -> dict[int, int]:
    """Number the qubits that the program or its reading acts on."""
    used = {qubit for gate in set(read.gates) for qubit in gate.qubits}
    if len(used) <= MOST_QUBITS:
        zeroed = set(read.deferred.reset if read.deferred else ())
        used.update(_acted_on(program, range(program.num_qubits), zeroed))
    if len(used) > MOST_QUBITS:
        raise _OutOfReach(f"it has more than {MOST_QUBITS} qubits in use")
    return {qubit: axis for axis, qubit in enumerate(sorted(used) or [0])}


def _compare(
    program: Any,
    read: Circuit,
    *,
    axes: Mapping[int, int],
    ends: Sequence[int],
    place: Callable[[int], str],
    by_text: bool,
) -> None:
    """Raise `InputError` at the first instruction whose reading differs from Qiskit's simulation.

    The measurements are compared last. The arguments are those of `confirmed`, and `_axes`' result.
    """
    state = random_states(len(axes), 1)[:, 0]
    for qubit in axes.keys() & (read.deferred.reset if read.deferred else ()):
        state.reshape(-1, 2, 1 << axes[qubit])[:, 1] = 0
    reference = _Reference(state / np.linalg.norm(state), axes, by_definitions=by_text)
    steps = [Step(name, tuple(axes[q] for q in on), angle) for name, on, angle in read.gates]
    tolerance = TOLERANCE + float(read.reading_error or 0)
    first = 0
    items = counted_off("instructions compared with Qiskit", program.data, len(ends), depth=2)
    for index, (item, end) in enumerate(zip(items, ends)):
        ours = evolved(reference.state.data[:, None], steps[first:end])
        numbers = ([program.find_bit(b).index for b in bits] for bits in (item.qubits, item.clbits))
        reference.follow(item, *numbers)
        if not (error := distance(ours, reference.state.data[:, None])) <= tolerance:
            raise InputError(
                f"{place(index)}: the reading of {item.name} is not confirmed: on a random state "
                f"it is {error:.2g} from what Qiskit's Statevector makes of it"
            )
        first = end
    reads = [reference.reads.get(bit, -1) for bit in range(program.num_clbits)]
    decoder = tuple(reads if reference.reads else range(read.qubits))
    if first != len(read.gates) or decoder != read.decoder:
        raise InputError(
            f"{place(len(ends) - 1)}: the measurements that were read are not Qiskit's"
        )


def confirmed(
    program: QuantumCircuit,
    read: Circuit,
    ends: Sequence[int] | None,
    place: Callable[[int], str],
    tape: Tape | None = None,
    by_text: bool = False,
) -> Circuit:
    """Compare a gate list with the Qiskit circuit it was read from, and refuse it if they differ.

    The result is `read`, whose `confirmation` says that it was confirmed, or why it could not be.
    `place` names an instruction for messages, and `tape` computes a template's angles.

    Instruction i was read as the gates up to `ends[i]`; None marks a dynamic circuit. With
    `by_text`, Qiskit parsed the program for certkit, so the parse itself has no second opinion.
    """
    try:
        if ends is None or read.qubits != program.num_qubits:
            raise _OutOfReach(_DYNAMIC)
        if max(len(ends), len(read.gates)) > MOST_GATES:
            raise _OutOfReach(_TOO_LONG)
        if read.qubits:
            axes = _axes(program, read)
            bound_program, bound_read = _with_values(program, read, tape)
            _compare(bound_program, bound_read, axes=axes, ends=ends, place=place, by_text=by_text)
    except _OutOfReach as reason:
        return replace(read, confirmation=f"not confirmed as a whole: {reason}")
    parse = ", on Qiskit's parse" if by_text else ""
    return replace(read, confirmation=f"confirmed against Qiskit's Statevector{parse}")
