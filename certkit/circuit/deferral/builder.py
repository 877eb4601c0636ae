"""Turn a program's gates, measurements, resets and conditions into one unitary circuit.

A measured qubit keeps its wire unchanged from then on, so the measurement can wait until the end.
The program's qubit is then just a Boolean function of such wires, and gets a row of its own again
only when a gate takes it out of the computational basis.

The entry point is `Builder`. The idea is the principle of deferred measurement: a condition on a
measured bit becomes a quantum control on that bit's wire.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import filterfalse
from operator import and_
from typing import NamedTuple

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.angles import lies_on
from certkit.kernel.quantum.circuit import Circuit, Deferral
from certkit.kernel.quantum.operations import TURN

from ..alphabet_hints import Call, outside_alphabet
from ..expressions.conditions import FALSE, TRUE, Formula
from ..expressions.variables import at_zero, is_variable
from ..gates.unroll import Unroller
from ..reading import Reading
from ..reading_error import compounded, with_reading_error
from ..refusal import DYNAMIC_OBSERVABLE, Refusal
from ..steps import Step, error_in, gates_in
from .parities import MOST_WIRES, on_parities
from .reset_analysis import WireValues
from .wiring import Wiring

_UNDOES = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}
_EIGHTHS = {"s": 2, "sdg": -2, "t": 1, "tdg": -1, "rz": 0}
# A measured qubit is kept as a function of wires up to this many terms. A larger limit saves rows,
# but each later gate that the qubit controls then costs more gates.
_MOST_TERMS = 32


def _only_turns(steps: Sequence[Step]) -> bool:
    """Tell whether all but the rz gates cancel, so that only those need a condition."""
    left: list[tuple[str, tuple[int, ...]]] = []
    for step in steps:
        name, qubits = step.name, step.qubits
        if left and left[-1] == (_UNDOES.get(name, name), qubits):
            left.pop()
        elif name != "rz":
            left.append((name, qubits))
    return not left


class _Phase(NamedTuple):
    """A phase gate under a condition, held back so that it can be merged with its neighbours."""

    name: str
    angle: str | None
    wire: int
    when: Formula
    call: Call

    @property
    def radians(self) -> float:
        return float(self.angle) if self.angle else _EIGHTHS[self.name] * math.pi / 4


class Builder:
    """Collects a program's operations, and makes one circuit that measures only at its end.

    A reader calls `declare`, then `apply`, `measure` and `reset` in the program's order, and last
    `finish`. Each operation takes effect only where `condition` holds, which `when` narrows.

    A qubit is the program's, and a wire is the resulting circuit's. A qubit is live while it has a
    wire. Once measured, it is a `Formula` of the measured wires.
    """

    def __init__(self, reading: Reading) -> None:
        self.unroller = Unroller(reading)
        self.condition = TRUE
        self._wiring, self._values = Wiring(), WireValues()
        self._homes: list[int | Formula] = []  # of each qubit: its wire, or its value
        self._measured_if: dict[Formula, Formula] = {}  # outcomes that are 0 outside a condition
        self._zeroed: set[int] = set()
        self._deferred = False  # by more than leaving out a reset
        self._for_observable, self._error = reading.for_observable, 0.0
        self._alphabet = reading.alphabet
        self._first_inexact: tuple[Call, str] | None = None
        self._finest = reading.finest
        self._held: list[_Phase] = []  # neighbouring phases on one wire, under conditions

    @property
    def qubits(self) -> int:
        """The number of qubits that the program has declared."""
        return len(self._homes)

    @property
    def gates(self) -> int:
        """The number of gates that have been emitted so far."""
        return len(self._wiring.gates)

    def declare(self, count: int) -> range:
        """Add `count` qubits to the program, and return their numbers."""
        declared = self._wiring.declare(count)
        self._homes += declared
        return declared

    @contextmanager
    def when(self, condition: Formula) -> Iterator[None]:
        """Make the operations inside the `with` block depend on this condition too."""
        outer = self.condition
        self.condition = self.condition & condition
        try:
            yield
        finally:
            self.condition = outer

    def chosen(self, new: Formula, old: Formula) -> Formula:
        """Return a bit's value once `new` replaces `old` under the current condition."""
        if self._measured_if.get(new) != self.condition:
            new &= self.condition
        return new ^ (old & ~self.condition)

    def apply(self, steps: Sequence[Step], qubits: Sequence[int], call: Call) -> None:
        """Apply unitary steps, whose wire i is `qubits[i]`."""
        if self.condition == FALSE:
            return
        always = self.condition == TRUE
        if error := error_in(steps):
            self._error, steps = self._error + error, gates_in(steps)
        only_turns = not always and _only_turns(steps)
        for step in steps:
            name, angle = step.name, step.angle
            on = [qubits[wire] for wire in step.qubits]
            homes = [self._homes[qubit] for qubit in on]
            plain = always or (only_turns and name != "rz")
            live = [home for home in homes if isinstance(home, int)]
            if not plain and live and self._can_hold(name, angle):
                if self._held and self._held[0].wire != live[0]:
                    self._release()
                self._held.append(_Phase(name, angle, wire=live[0], when=self.condition, call=call))
                self._deferred = True
                continue
            self._release()
            before = len(self._wiring.gates)
            if plain and len(live) == len(homes):
                self._wiring.emit(name, *live, angle=angle)
            else:
                self._deferred = True
                self._dynamic(name, on, angle, TRUE if plain else self.condition)
            if angle:
                self._note_inexact(before, call)

    def _note_inexact(self, first_gate: int, call: Call) -> None:
        """Remember the first call that emits an angle outside the alphabet, for `finish` to refuse.

        It looks at the gates from `first_gate` on, since a condition may have halved the call's
        angle, or made it needless.
        """
        if self._alphabet and not self._first_inexact:
            emitted = filter(None, (gate.angle for gate in self._wiring.gates[first_gate:]))
            fixed = filterfalse(is_variable, emitted)
            stray = next((each for each in fixed if not lies_on(each, self._alphabet)), None)
            self._first_inexact = (call, stray) if stray else None

    def _can_hold(self, name: str, angle: str | None) -> bool:
        """Tell whether a gate under the current condition is a phase that may go onto parities."""
        is_fixed_phase = name in _EIGHTHS and not is_variable(angle)
        return self._finest > 8 and is_fixed_phase and len(self.condition.wires) <= MOST_WIRES

    def _release(self) -> None:
        """Emit the phases that are held: on parities, unless that would leave the alphabet."""
        if not self._held:
            return
        held, self._held = self._held, []
        wiring, wire = self._wiring, held[0].wire
        angles, error = on_parities((phase.radians, phase.when) for phase in held)
        if self._finest < TURN and not all(lies_on(each, self._finest) for each in angles.values()):
            for phase in held:
                before = len(wiring.gates)
                wiring.phase(phase.name, phase.angle, wire, phase.when)
                self._note_inexact(before, phase.call)
            return
        before = len(wiring.gates)
        for parity, angle in angles.items():
            wiring.parity_phase(parity, wire, angle)
        self._error += error
        self._note_inexact(before, held[0].call)

    def _value(self, qubit: int) -> Formula:
        """Return a qubit's value in the computational basis, as a function of wires."""
        home = self._homes[qubit]
        return Formula.wire(home) if isinstance(home, int) else home

    def _all_set(self, qubits: Sequence[int], when: Formula) -> Formula:
        """Return the condition that `when` holds and all these qubits are 1."""
        return reduce(and_, map(self._value, qubits), when)

    def _wire(self, qubit: int) -> int:
        """Return a qubit's wire. A measured qubit first gets a fresh one, set to its value."""
        home = self._homes[qubit]
        if isinstance(home, int):
            return home
        wire = self._homes[qubit] = self._wiring.fresh_wire()
        self._wiring.flip(wire, home)
        return wire

    def _dynamic(self, name: str, on: Sequence[int], angle: str | None, when: Formula) -> None:
        """Apply one kernel gate that has a condition, or that acts on a measured qubit."""
        *controls, target = on
        live = [qubit for qubit in on if isinstance(self._homes[qubit], int)]
        if name == "swap" and when == TRUE:
            self._homes[on[0]], self._homes[target] = self._homes[target], self._homes[on[0]]
        elif name == "swap":
            for pair, condition in ((on[::-1], TRUE), (on, when), (on[::-1], TRUE)):
                self._dynamic("cx", pair, None, condition)
        elif name == "y":
            self._dynamic("z", on, None, when)
            self._dynamic("x", on, None, when)
        elif name in ("x", "cx", "ccx"):
            self._flip(target, self._all_set(controls, when), may_stay_classical=not live)
        elif name == "h" and when == TRUE:
            self._wiring.emit("h", self._wire(target))
        elif name == "h":
            self._wiring.hadamard(self._wire(target), when)
        elif not live:  # a phase on measured qubits alone changes nothing
            return
        elif name in ("z", "cz", "ccz"):
            others = [qubit for qubit in on if qubit != live[-1]]
            if (condition := self._all_set(others, when)) != FALSE:
                self._wiring.negate(self._wire(live[-1]), condition)
        else:
            self._wiring.phase(name, angle, self._wire(target), when)

    def _flip(self, target: int, when: Formula, may_stay_classical: bool) -> None:
        """Apply X to a qubit where `when` holds, without any gate if it can stay a formula."""
        flipped = self._value(target) ^ when
        if may_stay_classical and len(flipped.terms) <= _MOST_TERMS:
            self._homes[target] = flipped
        elif when != FALSE:
            self._wiring.flip(self._wire(target), when)

    def _copy(self, wire: int) -> Formula:
        """Make a new wire that equals this one where the condition holds, and is 0 elsewhere."""
        self._deferred = True
        copy = self._wiring.fresh_wire()
        self._wiring.flip(copy, self.condition & Formula.wire(wire))
        return Formula.wire(copy)

    def measure(self, qubit: int) -> Formula:
        """Measure a qubit, and return the outcome as a function of the circuit's wires."""
        self._release()
        home = self._homes[qubit]
        if isinstance(home, Formula) or self.condition == FALSE:
            return self._value(qubit)
        if self.condition == TRUE:
            outcome = self._homes[qubit] = Formula.wire(home)
        else:
            outcome = self._copy(home)
            self._measured_if[outcome] = self.condition
        return outcome

    def reset(self, qubit: int) -> None:
        """Put a qubit in |0>. That costs nothing if its gates have already restored it."""
        self._release()
        home = self._homes[qubit]
        if isinstance(home, int) and self._values.is_restored(home, self._wiring.gates):
            self._zeroed.add(home)
            return
        self._deferred = True
        if isinstance(home, Formula):
            self._homes[qubit] = home & ~self.condition
        elif self.condition == TRUE:
            self._homes[qubit] = FALSE
        elif self.condition != FALSE:
            self._wiring.flip(home, self._copy(home))

    def _decoder(self, bits: Sequence[Formula]) -> list[int]:
        """Return the row that each output bit reads, or -1 for a bit that is always 0.

        A bit that is wanted only inverted is inverted in place. Any other function of wires is
        computed on a fresh one.
        """
        wires: dict[Formula, int] = {FALSE: -1}
        inverted, wanted = [], dict.fromkeys(bits)
        for bit in wanted:
            literal = bit.literal()
            if literal and (literal[1] or ~bit not in wanted):
                wires[bit] = literal[0]
                inverted += [] if literal[1] else [literal[0]]
            elif bit != FALSE:
                wires[bit] = self._wiring.fresh_wire()
                self._wiring.flip(wires[bit], bit)
        for wire in inverted:
            self._wiring.emit("x", wire)
        return [self._wiring.row(wires[bit]) for bit in bits]

    def finish(
        self, bits: Sequence[Formula] | None, name: str, registers: Sequence[tuple[str, int]]
    ) -> Circuit:
        """Return the finished circuit, or refuse it if it has an angle outside the alphabet.

        `bits` are the program's output bits; with None, every qubit is measured. `registers` gives
        the name and size of each register of qubits.
        """
        self._release()
        wiring, before = self._wiring, len(self._wiring.gates)
        decoder = self._decoder([*map(self._value, range(self.qubits))] if bits is None else bits)
        named = [(label[:255], size) for label, size in registers if size]
        if named and wiring.added:
            named.append(("added", wiring.added))
        zeroed = tuple(sorted(wire for wire in self._zeroed if wire < wiring.declared))
        deferred = self._deferred or len(wiring.gates) > before
        if deferred and self._for_observable:
            raise Refusal(DYNAMIC_OBSERVABLE)
        circuit = Circuit(
            qubits=wiring.declared + wiring.added,
            gates=wiring.finished_gates(),
            decoder=tuple(decoder),
            name=name[:255],
            registers=tuple(named),
            deferred=Deferral(wiring.added, zeroed) if deferred or self._zeroed else None,
        )
        if self._first_inexact and self._alphabet:  # last: no option would cure another fault
            raise InputError(
                outside_alphabet(*self._first_inexact, at_zero(circuit), self._alphabet)
            )
        angles = (gate.angle for gate in circuit.gates if gate.angle)
        return with_reading_error(
            circuit, compounded(self._error), filterfalse(is_variable, angles)
        )
