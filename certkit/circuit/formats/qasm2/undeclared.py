"""Gates that BQSKit and PennyLane call in OpenQASM 2 without defining them.

Each is right up to a global phase, which nothing in OpenQASM 2 can expose.

The entry points are the table `BQSKIT`, and `on_any_qubits`.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, library

from ...gates.library import Known
from ...refusal import Refusal

Parts = Sequence[tuple[Any, *tuple[int, ...]]]  # each a gate, then its qubits

DIAGONAL_QUBITS = 8
# PennyLane lists any number of qubits for these, or none. The values count their parameters.
DOES_NOTHING = {"gphase": 1, "id": 0}
# BQSKit's multiplexed rotations may have any of their qubits as the target.
TARGET_NOT_WRITTEN = "mpry", "mprz"


def _known(name: str, parts: Callable[..., Parts], *, parameters: int, qubits: int) -> Known:
    """Make a library gate whose definition is what `parts` returns for its angles."""

    def build(*angles: float) -> Any:
        gate, body = Gate(name, qubits, list(angles)), QuantumCircuit(qubits)
        for part, *wires in parts(*angles):
            body.append(part, wires)
        gate.definition = body
        return gate

    return Known(parameters, qubits, build)


def _xx_yy(xx: float, yy: float) -> Parts:
    return [(library.RXXGate(xx), 0, 1), (library.RYYGate(yy), 0, 1)]


def _fsim(swap: float, phase: float) -> Parts:
    """Decompose the fSim gate: a partial swap, then a controlled phase."""
    return [*_xx_yy(swap, swap), (library.CPhaseGate(-phase), 0, 1)]


def _phased_xz(*half_turns: float) -> Parts:
    """Decompose the PhasedXZ gate, whose three angles are in units of pi."""
    # Whole turns go first, since a large multiple of pi would lose digits.
    x, z, axis = (math.pi * math.remainder(each, 2) for each in half_turns)
    return [(library.RZGate(-axis), 0), (library.RXGate(x), 0), (library.RZGate(axis + z), 0)]


def _parity_rotations(angles: Sequence[float], qubits: int) -> Iterator[Any]:
    """Decompose a diagonal gate into an rz on each parity of its qubits, by Walsh's transform.

    `angles` are the phases of all basis states but the first, and qubit 0 is the highest bit.
    """
    phases = [0, *(cmath.phase(cmath.rect(1, angle)) for angle in angles)]
    for parity in range(1, 1 << qubits):
        signed = ((-1) ** (parity & state).bit_count() * a for state, a in enumerate(phases))
        if angle := -2 * math.fsum(signed) / len(phases):
            *others, last = (q for q in range(qubits) if parity >> (qubits - 1 - q) & 1)
            gather = [(library.CXGate(), other, last) for other in others]
            yield from (*gather, (library.RZGate(angle), last), *gather)


def on_any_qubits(name: str, qubits: int) -> Known:
    """Make BQSKit's `diag`, or a gate of `DOES_NOTHING`, for this many qubits."""
    if name in DOES_NOTHING:
        return _known(name, lambda *_: [], parameters=DOES_NOTHING[name], qubits=qubits)
    if not 1 <= qubits <= DIAGONAL_QUBITS:
        raise Refusal(f"'{name}' takes from 1 to the limit of {DIAGONAL_QUBITS} qubits")
    return _known(
        name,
        lambda *angles: list(_parity_rotations(angles, qubits)),
        parameters=(1 << qubits) - 1,
        qubits=qubits,
    )


def _i_toffoli() -> Parts:
    """Decompose the gate that applies iX under two controls."""
    return [(library.CCXGate(), 0, 1, 2), (library.CSGate(), 0, 1)]


BQSKIT = {
    "ryy": Known(1, 2, library.RYYGate),
    "U1q": Known(2, 1, library.RGate),
    "st": Known(0, 1, lambda: library.PhaseGate(math.pi / 8)),
    "ct": Known(0, 2, lambda: library.CPhaseGate(math.pi / 4)),
    "cu2": Known(2, 2, lambda phi, lam: library.CU3Gate(math.pi / 2, phi, lam)),
    "ccp": _known("ccp", lambda a: [(library.MCPhaseGate(a, 2), 0, 1, 2)], parameters=1, qubits=3),
    "iccx": _known("iccx", _i_toffoli, parameters=0, qubits=3),
    "b": _known("b", lambda: _xx_yy(-math.pi / 2, -math.pi / 4), parameters=0, qubits=2),
    "sqisw": _known("sqisw", lambda: _xx_yy(-math.pi / 4, -math.pi / 4), parameters=0, qubits=2),
    "syc": _known("syc", lambda: _fsim(math.pi / 2, math.pi / 6), parameters=0, qubits=2),
    "fsim": _known("fsim", _fsim, parameters=2, qubits=2),
    "pxz": _known("pxz", _phased_xz, parameters=3, qubits=1),
}
