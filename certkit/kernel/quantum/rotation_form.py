"""Operations as Pauli rotations followed by one Clifford, in polynomial time.

`check_implements` and `find_frame` compare a pattern with a circuit, by reducing the pattern's
residue to a `RotationForm`. Success proves them equal. Failure does not prove them different.
"""

from collections.abc import Iterable, Sequence

from ..errors import Rejected, require
from .history import History
from .operations import EIGHTH, QUARTER, Operation
from .pattern import Frame, Pattern

Pauli = tuple[int, int, int]  # (x, z, k) for i^k X^x Z^z


def _times(left: Pauli, right: Pauli, turns: int = 0) -> Pauli:
    """Return the product of two Paulis, times i^turns."""
    swaps = (left[1] & right[0]).bit_count()
    return left[0] ^ right[0], left[1] ^ right[1], (left[2] + right[2] + 2 * swaps + turns) % 4


def _negated(pauli: Pauli) -> Pauli:
    return pauli[0], pauli[1], pauli[2] ^ 2


class RotationForm:
    """A unitary held as a list of Pauli rotations R, followed by one Clifford C.

    The operations so far, as C R_m ... R_1 with R = exp(-i a/2 P) and 0 < a < pi/2.

    `x[q]` and `z[q]` are C^-1 X_q C and C^-1 Z_q C. Two rotations about one axis, with only
    commuting rotations between them, are added, and the sum's multiple of pi/2 joins C.
    """

    def __init__(self, qubits: int, operations: Iterable[Operation] = ()) -> None:
        self.x: list[Pauli] = [(1 << q, 0, 0) for q in range(qubits)]
        self.z: list[Pauli] = [(0, 1 << q, 0) for q in range(qubits)]
        self._kept: dict[int, tuple[Pauli, int]] = {}  # P and a, by position in the history
        self._positions: dict[int, list[int]] = {}  # of the kept rotations, by axis
        self._history = History(qubits)
        self.apply(operations)

    @property
    def rotations(self) -> list[Pauli]:
        """The axes of the rotations that have not cancelled, in time order."""
        return [axis for axis, _ in self._kept.values()]

    def apply(self, operations: Iterable[Operation]) -> None:
        """Append operations: Cliffords update C, and any other phase is a rotation."""
        x, z = self.x, self.z
        for name, a, b in operations:
            if name == "h":
                x[a], z[a] = z[a], x[a]
            elif name == "cz":
                x[a], x[b] = _times(x[a], z[b]), _times(x[b], z[a])
            elif name == "cx":
                x[a], z[b] = _times(x[a], x[b]), _times(z[a], z[b])
            elif name == "x":
                z[a] = _negated(z[a])
            else:
                amount = b * EIGHTH if name == "p" else b
                quarters = (self._rotate(z[a], amount) if amount % QUARTER else amount) // QUARTER
                if quarters & 2:
                    x[a] = _negated(x[a])
                if quarters & 1:
                    x[a] = _times(x[a], z[a], 3)

    def _sum(self, first: int, second: int) -> int:
        """Add the amounts of two rotations that merge."""
        return first + second

    def _rotate(self, pauli: Pauli, amount: int) -> int:
        """Add a rotation, merged with an earlier one if it can be, and return the Clifford part.

        Amounts are in units of 2 pi / TURN, and the one returned is a multiple of `QUARTER`.
        """
        x, z, sign = pauli
        axis, dual = x | z << len(self.z), z | x << len(self.z)
        positions = self._positions.setdefault(axis, [])
        if not (positions and self._history.commutes_after(positions[-1], dual)):
            positions.append(self._history.append(axis))
            self._kept[positions[-1]] = pauli, amount % QUARTER
            return amount - amount % QUARTER
        earlier, before = self._kept[positions[-1]]
        direction = 1 if earlier[2] == sign else -1
        total = self._sum(before, direction * amount)
        if remainder := total % QUARTER:
            self._kept[positions[-1]] = earlier, remainder
        else:
            self._history.strike(positions[-1])
            del self._kept[positions.pop()]
        return direction * (total - remainder)

    def as_pauli(self) -> Frame | None:
        """The Pauli that the form reduces to, or None."""
        if self._kept or any(
            x[:2] != (1 << q, 0) or z[:2] != (0, 1 << q)
            for q, (x, z) in enumerate(zip(self.x, self.z))
        ):
            return None
        return tuple(z[2] // 2 for z in self.z), tuple(x[2] // 2 for x in self.x)


def find_frame(pattern: Pattern, circuit: Sequence[Operation]) -> Frame:
    """Return the Pauli frame under which the pattern implements the circuit, or reject it."""
    form = RotationForm(pattern.rows, pattern.residue(circuit))
    frame = form.as_pauli()
    if frame is None:
        left = f"{len(form.rotations)} rotations do not cancel"
        cause = left if form.rotations else "their Clifford parts differ"
        raise Rejected(f"the pattern does not match the circuit: {cause}")
    return frame


def check_implements(pattern: Pattern, qubits: int, circuit: Sequence[Operation]) -> None:
    """Reject the pattern unless it is shown to implement the circuit with its stored frame."""
    require(pattern.rows == qubits, f"the pattern has {pattern.rows} rows for {qubits} qubits")
    require(find_frame(pattern, circuit) == pattern.frame, "the pattern's output frame is wrong")
