"""Clifford+T operations as pi/4 Pauli rotations followed by one Clifford, in polynomial time."""

from collections.abc import Iterable, Sequence

from ..errors import Rejected, require
from .history import History
from .operations import Operation
from .pattern import Frame, Pattern

Pauli = tuple[int, int, int]  # (x, z, k) for i^k X^x Z^z


def _times(left: Pauli, right: Pauli, turns: int = 0) -> Pauli:
    swaps = (left[1] & right[0]).bit_count()
    return left[0] ^ right[0], left[1] ^ right[1], (left[2] + right[2] + 2 * swaps + turns) % 4


def _negated(pauli: Pauli) -> Pauli:
    return pauli[0], pauli[1], pauli[2] ^ 2


class RotationForm:
    """The operations so far, as C R(P_m) ... R(P_1) with R(P) = exp(-i pi/8 P).

    `x[q]` and `z[q]` are C^-1 X_q C and C^-1 Z_q C. Two rotations about one axis, with only
    commuting rotations between them, are merged into C.
    """

    def __init__(self, qubits: int, operations: Iterable[Operation] = ()) -> None:
        self.x: list[Pauli] = [(1 << q, 0, 0) for q in range(qubits)]
        self.z: list[Pauli] = [(0, 1 << q, 0) for q in range(qubits)]
        self._kept: dict[int, Pauli] = {}  # the rotations, by position in the history
        self._positions: dict[int, list[int]] = {}  # of the kept rotations, by axis
        self._history = History(qubits)
        self.apply(operations)

    @property
    def rotations(self) -> list[Pauli]:
        return list(self._kept.values())

    def apply(self, operations: Iterable[Operation]) -> None:
        x, z = self.x, self.z
        for name, a, b in operations:
            if name == "h":
                x[a], z[a] = z[a], x[a]
            elif name == "p":
                if b & 4:
                    x[a] = _negated(x[a])
                if b & 2:
                    x[a] = _times(x[a], z[a], 3)
                if b & 1:
                    self._rotate(a)
            elif name == "cz":
                x[a], x[b] = _times(x[a], z[b]), _times(x[b], z[a])
            elif name == "cx":
                x[a], z[b] = _times(x[a], x[b]), _times(z[a], z[b])
            else:
                z[a] = _negated(z[a])

    def _rotate(self, qubit: int) -> None:
        x, z, sign = self.z[qubit]
        axis, dual = x | z << len(self.z), z | x << len(self.z)
        positions = self._positions.setdefault(axis, [])
        if positions and self._history.commutes_after(positions[-1], dual):
            self._history.strike(positions[-1])
            if self._kept.pop(positions.pop())[2] == sign:  # T T = S; opposite signs cancel
                self.x[qubit] = _times(self.x[qubit], self.z[qubit], 3)
        else:
            positions.append(self._history.append(axis))
            self._kept[positions[-1]] = self.z[qubit]

    def as_pauli(self) -> Frame | None:
        """The Pauli that the form reduces to, or None."""
        if self._kept or any(
            x[:2] != (1 << q, 0) or z[:2] != (0, 1 << q)
            for q, (x, z) in enumerate(zip(self.x, self.z))
        ):
            return None
        return tuple(z[2] // 2 for z in self.z), tuple(x[2] // 2 for x in self.x)


def find_frame(pattern: Pattern, circuit: Sequence[Operation]) -> Frame:
    """The frame under which the pattern implements the circuit."""
    form = RotationForm(pattern.rows, pattern.residue(circuit))
    frame = form.as_pauli()
    if frame is None:
        left = f"{len(form.rotations)} rotations do not cancel"
        cause = left if form.rotations else "their Clifford parts differ"
        raise Rejected(f"the pattern does not match the circuit: {cause}")
    return frame


def check_implements(pattern: Pattern, qubits: int, circuit: Sequence[Operation]) -> None:
    require(pattern.rows == qubits, f"the pattern has {pattern.rows} rows for {qubits} qubits")
    require(find_frame(pattern, circuit) == pattern.frame, "the pattern's output frame is wrong")
