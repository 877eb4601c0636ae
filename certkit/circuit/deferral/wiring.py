"""Build the gate list of a deferred circuit, turning conditions into controls on its own wires.

The entry point is `Wiring`.

A condition's wires have been measured, so a phase that depends only on them is dropped.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from certkit.kernel import limits
from certkit.kernel.quantum.angles import lies_on, nearest
from certkit.kernel.quantum.circuit import Gate

from ..expressions.conditions import TRUE, Formula
from ..expressions.variables import is_variable, scaled
from ..refusal import TOO_MANY_GATES, Refusal, require_width

_FIRST_ADDED = limits.QUBITS  # a program may still declare qubits, so added wires wait up here
_HALVES = {"s": ("t", "tdg"), "sdg": ("tdg", "t")}


class Wiring:
    """A growing list of kernel gates, with methods that append a gate under a condition.

    `declared` counts the program's own wires, and `added` those that deferral needed. Added wires
    have provisional numbers until `finished_gates` puts them after the declared ones.
    """

    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self.declared = self.added = 0
        self._clean: int | None = None  # an added wire that is back in |0>
        self._shared: dict[Gate, Gate] = {}

    def row(self, wire: int) -> int:
        """Return a wire's number in the finished circuit."""
        return wire if wire < _FIRST_ADDED else wire - _FIRST_ADDED + self.declared

    def finished_gates(self) -> tuple[Gate, ...]:
        """Return the gates with every wire under its final number."""
        if not self.added:
            return tuple(self.gates)
        rows = {g: g._replace(qubits=tuple(map(self.row, g.qubits))) for g in self._shared}
        return tuple(map(rows.__getitem__, self.gates))

    def emit(self, name: str, *wires: int, angle: str | None = None) -> None:
        """Append one gate. Equal gates share one object, to save memory."""
        if len(self.gates) >= limits.GATES:
            raise Refusal(TOO_MANY_GATES)
        gate = Gate(name, wires, angle)
        self.gates.append(self._shared.setdefault(gate, gate))

    def fresh_wire(self) -> int:
        """Return a wire in |0>: the spare one if there is one, and else a new one."""
        wire, self._clean = self._clean, None
        if wire is not None:
            return wire
        self.added += 1
        if self.declared + self.added > limits.QUBITS:
            raise Refusal(
                f"deferring measurements needs more than the limit of {limits.QUBITS} rows"
            )
        return _FIRST_ADDED + self.added - 1

    def declare(self, count: int) -> range:
        """Add `count` wires for the program's own qubits, and return their numbers."""
        require_width(self.declared + self.added + count, 0)
        self.declared += count
        return range(self.declared - count, self.declared)

    def _each(self, names: Iterable[str], wire: int) -> None:
        """Append these one-qubit gates on a wire, in order."""
        for name in names:
            self.emit(name, wire)

    def _many_controlled_x(self, controls: Sequence[int], target: int) -> None:
        """Append an X with any number of controls, as Toffolis (Barenco et al., 1995).

        It borrows idle wires in any state, and restores them. With n controls and n - 2 idle wires,
        it is two ladders of Toffolis. With fewer, the controls are split in halves, and each half
        borrows the other. A wire is added only if none is idle.
        """
        if len(controls) < 3:
            self.emit(("x", "cx", "ccx")[len(controls)], *controls, target)
            return
        wires = [*range(self.declared), *range(_FIRST_ADDED, _FIRST_ADDED + self.added)]
        busy = {*controls, target}
        idle = [wire for wire in wires if wire not in busy]
        if not idle:
            self._clean = self.fresh_wire()
            idle = [self._clean]
        if len(idle) >= len(controls) - 2:
            chain = [controls[0], *idle[: len(controls) - 2], target]
            ladder = list(zip(controls[1:], chain, chain[1:]))
            for rungs in (ladder, ladder[:-1]):
                for rung in [*rungs[::-1], *rungs[1:]]:
                    self.emit("ccx", *rung)
            return
        half = (len(controls) + 1) // 2
        for _ in range(2):
            self._many_controlled_x(controls[:half], idle[0])
            self._many_controlled_x([*controls[half:], idle[0]], target)

    def flip(self, target: int, when: Formula) -> None:
        """Apply X to `target` where `when` holds, with one controlled X for each of its terms."""
        for cube in when.cubes():
            negated = sorted(wire for wire, value in cube if not value)
            for wire in negated:
                self.emit("x", wire)
            self._many_controlled_x(sorted(dict(cube)), target)
            for wire in negated:
                self.emit("x", wire)

    def negate(self, wire: int, when: Formula) -> None:
        """Apply Z to a wire where `when` holds."""
        if when == TRUE:
            self.emit("z", wire)
            return
        self.emit("h", wire)
        self.flip(wire, when)
        self.emit("h", wire)

    def hadamard(self, wire: int, when: Formula) -> None:
        """Apply H to a wire where `when` holds, as a conditional X in another basis."""
        self._each(["s", "h", "t"], wire)
        self.flip(wire, when)
        self._each(["tdg", "h", "sdg"], wire)

    def phase(self, name: str, angle: str | None, wire: int, when: Formula) -> None:
        """Apply S, T, one of their inverses, or rz to a wire where `when` holds.

        The usual way is two rotations by half the angle, each followed by a conditional X. Half of
        an odd multiple of pi/4 is outside Clifford+T, so that case computes its condition on a
        spare wire and turns that wire.
        """
        fixed = angle and not is_variable(angle) and lies_on(angle)
        if name in ("t", "tdg") or (angle and fixed and nearest(angle)[0] % 2):
            scratch = self.fresh_wire()
            both = when & Formula.wire(wire)
            self.flip(scratch, both)
            self.emit(name, scratch, angle=angle)
            self.flip(scratch, both)
            self._clean = scratch if self._clean is None else self._clean
            return
        for sign, half in zip((1, -1), _HALVES.get(name, ("rz", "rz"))):
            self.emit(half, wire, angle=angle and scaled(angle, sign / 2))
            self.flip(wire, when)

    def parity_phase(self, others: Sequence[int], wire: int, angle: str) -> None:
        """Apply rz(angle) to the XOR of `wire` and the `others`."""
        for other in others:
            self.emit("cx", other, wire)
        self.emit("rz", wire, angle=angle)
        for other in reversed(others):
            self.emit("cx", other, wire)
