"""The kernel's gates on a gate's own wires, and their matrices in floating point."""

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
    """A gate of the kernel, "measure", "reset", or an error of `angle` in operator norm."""

    name: str
    qubits: tuple[int, ...]
    angle: str | None = None
    clbits: tuple[int, ...] = ()


def is_unitary(steps: Iterable[Step]) -> bool:
    return not any(step.name in ("measure", "reset") for step in steps)


def error_steps(error: float, *, unseen: bool = False) -> list[Step]:
    return [Step(UNSEEN if unseen else ERROR, (), repr(float(error)))] if error else []


def error_in(steps: Iterable[Step]) -> float:
    return sum(float(step.angle or 0) for step in steps if step.name in (ERROR, UNSEEN))


def unseen_in(steps: Iterable[Step]) -> float:
    return sum(float(step.angle or 0) for step in steps if step.name == UNSEEN)


def errors_of(steps: Sequence[Step]) -> list[Step]:
    """The errors alone, with those of each kind added up."""
    unseen = unseen_in(steps)
    return error_steps(max(0, error_in(steps) - unseen)) + error_steps(unseen, unseen=True)


def gates_in(steps: Iterable[Step]) -> list[Step]:
    return [step for step in steps if step.name not in (ERROR, UNSEEN)]


def above_noise(measured: float, steps: Sequence[Step]) -> float:
    """0 for a distance that following these steps in floating point could have made alone."""
    return measured if measured > 1e-15 * (1 + len(steps)) ** 0.5 else 0


def moved(steps: Iterable[Step], qubits: Sequence[int], clbits: Sequence[int] = ()) -> list[Step]:
    return [
        Step(name, tuple(qubits[q] for q in on), angle, tuple(clbits[c] for c in into))
        for name, on, angle, into in steps
    ]


def evolved(columns: Matrix, steps: Iterable[Step]) -> Matrix:
    """Each column, a state, after the steps. Up to one global phase."""
    index = np.arange(len(columns))
    result = np.array(columns, complex)
    for name, qubits, angle, _ in gates_in(steps):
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
    """In operator norm, once their global phases are aligned."""
    phase = np.exp(1j * np.angle(np.vdot(first, second)))
    return float(np.linalg.norm(phase * first - second, 2))
