"""Lists of steps, the form that a gate has once it is flattened to the kernel's gates.

`Step` is one entry. `evolved` simulates a list in floating point, and `distance` compares the
results. A list also carries bounds on its own error, which `error_steps` makes and `error_in` adds
up. They stay with the gates when lists are joined or repeated.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.quantum.circuit import PHASE_GATES

Matrix = NDArray[Any]

ERROR = "error"
UNSEEN = "unseen error"  # one that Qiskit's own matrix shares, so that no comparison with it shows
# An error is up to a phase, which a control exposes. That phase is known to about the same error.
UNDER_CONTROL = 2.01


class Step(NamedTuple):
    """One entry of a flattened gate: a kernel gate, a measurement, a reset, or an error bound.

    `name` is that of a kernel gate, "measure", "reset", `ERROR` or `UNSEEN`. `qubits` and `clbits`
    count the flattened gate's own wires from 0. Only "rz" has an `angle`, in radians or as a
    variable. Only `ERROR` and `UNSEEN` have an `error`, in operator norm, and they act on nothing.
    """

    name: str
    qubits: tuple[int, ...]
    angle: str | None = None
    clbits: tuple[int, ...] = ()
    error: float = 0.0


def is_unitary(steps: Iterable[Step]) -> bool:
    return not any(step.name in ("measure", "reset") for step in steps)


def error_steps(error: float, *, unseen: bool = False) -> list[Step]:
    """Make the steps that record an error: one, or none if the error is 0.

    An `unseen` error is one that Qiskit's own matrix shares.
    """
    return [Step(UNSEEN if unseen else ERROR, (), error=float(error))] if error else []


def error_in(steps: Iterable[Step]) -> float:
    """Add up all the errors that the steps record, the unseen ones included."""
    return sum(step.error for step in steps if step.name in (ERROR, UNSEEN))


def unseen_in(steps: Iterable[Step]) -> float:
    """Add up the errors that a comparison with Qiskit's matrix would not show."""
    return sum(step.error for step in steps if step.name == UNSEEN)


def errors_of(steps: Sequence[Step]) -> list[Step]:
    """Return only the steps' errors, added up to at most one step of each kind."""
    unseen = unseen_in(steps)
    return error_steps(max(0, error_in(steps) - unseen)) + error_steps(unseen, unseen=True)


def gates_in(steps: Iterable[Step]) -> list[Step]:
    """Return the gates, measurements and resets, without the steps that record errors."""
    return [step for step in steps if step.name not in (ERROR, UNSEEN)]


def above_noise(measured: float, steps: Sequence[Step]) -> float:
    """Return a measured distance, or 0 if rounding in simulating these steps could explain it."""
    return measured if measured > 1e-15 * (1 + len(steps)) ** 0.5 else 0


def moved(steps: Iterable[Step], qubits: Sequence[int], clbits: Sequence[int] = ()) -> list[Step]:
    """Renumber the steps' wires, so that qubit i becomes `qubits[i]` and bit i `clbits[i]`."""
    return [
        Step(name, tuple(qubits[q] for q in on), angle, tuple(clbits[c] for c in into), error)
        for name, on, angle, into, error in steps
    ]


def evolved(columns: Matrix, steps: Iterable[Step]) -> Matrix:
    """Apply unitary steps to some states, and return the results up to one global phase.

    `columns` and the result have the shape (2**qubits, states). Qubit 0 is the lowest bit of a
    row's index. Passing the identity gives the steps' matrix.
    """
    index = np.arange(len(columns))
    result = np.array(columns, complex)
    for step in gates_in(steps):
        name, qubits, angle = step.name, step.qubits, step.angle
        bit = 1 << qubits[-1]
        mask = sum(1 << qubit for qubit in qubits)
        all_set = index & mask == mask
        if name == "h":
            result = (result[index ^ bit] + np.where(all_set, -1, 1)[:, None] * result) / 2**0.5
        elif name == "swap":
            result = result[np.where(all_set | (index & mask == 0), index, index ^ mask)]
        elif name not in ("x", "cx", "ccx"):
            turn = float(angle) if angle else PHASE_GATES.get(name, 4) * np.pi / 4
            result[all_set] *= np.exp(1j * turn)
        if name in ("x", "y", "cx", "ccx"):
            result = result[np.where((index | bit) & mask == mask, index ^ bit, index)]
    return result


def distance(first: Matrix, second: Matrix) -> float:
    """Return the operator norm of two matrices' difference, with their global phases aligned."""
    phase = np.exp(1j * np.angle(np.vdot(first, second)))
    return float(np.linalg.norm(phase * first - second, 2))
