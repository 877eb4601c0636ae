"""Read a Qiskit circuit, with its measurements, resets and classical control.

The entry point is `read_qiskit`. The OpenQASM 2 reader drives a `Walk` itself.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, Store
from qiskit.circuit.classical import expr

from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit

from ..alphabet_hints import Call
from ..deferral.builder import Builder
from ..expressions.conditions import FALSE, TRUE, Formula
from ..gates.confirm import confirmed
from ..refusal import TOO_DEEP, TOO_MANY_GATES, UNBOUNDED_LOOP, Refusal, require_width
from ..steps import is_unitary
from ..text import NESTING
from .classical import Memory, Numbers, bits_in, equals

_LOST_CONDITION = (
    "a nested condition reads a bit that its instruction does not hold. `compose` leaves that "
    "behind when it reorders the bits of nested blocks, and the condition is then the wrong one; "
    "build the blocks in the final circuit, or list the bit among the instruction's own"
)


class Walk:
    """Feeds a Qiskit circuit's instructions to a builder, one at a time."""

    def __init__(self, circuit: QuantumCircuit, builder: Builder) -> None:
        require_width(circuit.num_qubits, circuit.num_clbits)
        builder.declare(circuit.num_qubits)
        if parameters := builder.unroller.parameters:
            for parameter in circuit.parameters:
                parameters.declare(parameter)
        self.circuit, self.builder = circuit, builder
        self.numbers = {
            b: i for bits in (circuit.qubits, circuit.clbits) for i, b in enumerate(bits)
        }
        self.memory = Memory(circuit.num_clbits, builder)
        self._measured = False
        self._ends: list[int] = []  # the number of gates after each instruction
        self._conditional = False
        self._place, self._visited = "", 0

    def instruction(self, item: Any, place: str) -> None:
        """Read the next top-level instruction. `place` names it in messages."""
        self._place = place
        try:
            self._item(item, self.numbers, 0)
        except Refusal as cause:
            raise InputError(f"{place}: {cause}") from None
        self._ends.append(self.builder.gates)
        self._conditional |= self.builder.condition != TRUE

    def finish(self, name: str, place: Callable[[int], str]) -> Circuit:
        """Return the circuit that was read, confirmed against Qiskit where that is possible.

        `place` names an instruction, given its index.
        """
        registers = self.circuit.qregs
        in_order = [bit for register in registers for bit in register] == self.circuit.qubits
        named = [(register.name, register.size) for register in registers if in_order]
        bits = self.memory.bits[: self.circuit.num_clbits] if self._measured else None
        read = self.builder.finish(bits, name, named)
        unroller = self.builder.unroller
        tape = unroller.parameters.tape if unroller.parameters else None
        ends = None if self._conditional else self._ends
        return confirmed(
            self.circuit, read, ends, place, tape=tape, by_text=unroller.names_are_unique
        )

    def _spend(self, instructions: int) -> None:
        """Count visited instructions, and refuse a circuit whose loops unroll to too many."""
        self._visited += instructions
        if self._visited > 2 * limits.GATES:
            raise Refusal(TOO_MANY_GATES)

    def _item(self, item: Any, numbers: Numbers, depth: int) -> None:
        """Read an instruction inside `depth` blocks, whose qubits and bits `numbers` locates."""
        self._spend(1)
        if item.is_control_flow():
            self._control_flow(item, numbers, depth)
            return
        if item.name == "store" and isinstance(store := item.operation, Store):
            self.memory.store(store.lvalue, store.rvalue, numbers)
            return
        if item.name in ("break_loop", "continue_loop"):
            raise Refusal(f"`{item.name}` is not supported")
        steps = self.builder.unroller.steps(item)
        qubits = [numbers[bit] for bit in item.qubits]
        call = Call(self._place, item.name, getattr(item, "params", ()))
        if is_unitary(steps):
            self.builder.apply(steps, qubits, call)
            return
        for step in steps:
            if step.name == "measure":
                self._measured = True
                outcome = self.builder.measure(qubits[step.qubits[0]])
                self.memory.set(numbers[item.clbits[step.clbits[0]]], outcome)
            elif step.name == "reset":
                self.builder.reset(qubits[step.qubits[0]])
            else:
                self.builder.apply([step], qubits, call)

    def _control_flow(self, item: Any, numbers: Numbers, depth: int) -> None:
        """Read an `if`, `switch`, `for` or `box`, each block under its condition."""
        operation = item.operation
        if depth > NESTING:
            raise Refusal(TOO_DEEP)
        tested = getattr(operation, "condition", getattr(operation, "target", None))
        if depth and item.clbits and not bits_in(tested) <= set(item.clbits):
            raise Refusal(_LOST_CONDITION)

        def run(block: QuantumCircuit, condition: Formula = TRUE) -> None:
            outer = [numbers[bit] for bit in (*item.qubits, *item.clbits)]
            inner = {**numbers, **dict(zip((*block.qubits, *block.clbits), outer))}
            with self.builder.when(condition):
                for each in block.data:
                    self._item(each, inner, depth + 1)

        if operation.name == "if_else":
            condition = self.memory.truth(operation.condition, numbers)
            for block, wanted in zip(operation.blocks, (condition, ~condition)):
                run(block, wanted)
        elif operation.name == "switch_case":
            target = self.memory.value(operation.target, numbers)
            left = TRUE
            for labels, block in operation.cases_specifier():
                matches = FALSE
                for label in labels:
                    matches ^= FALSE if label is CASE_DEFAULT else equals(target, int(label))
                run(block, left if CASE_DEFAULT in labels else matches)
                left ^= matches
        elif operation.name == "for_loop":
            self._loop(operation, run)
        elif operation.name == "box":
            run(operation.body)
        else:
            raise Refusal(UNBOUNDED_LOOP)

    def _loop(self, loop: Any, run: Callable[[Any], None]) -> None:
        """Unroll a `for` loop, by calling `run` on its body for each value."""
        values, variable, body = loop.params
        if not isinstance(values, Sequence) or isinstance(variable, expr.Var):
            raise Refusal("a `for` loop over a run-time range or variable is not supported")
        bound = variable is not None and variable in body.parameters
        for done, value in enumerate(values):
            before = self._visited
            self._spend(1)
            run(body.assign_parameters({variable: value}) if bound else body)
            if done == 0 and (self._visited - before) * len(values) > 2 * limits.GATES:
                raise Refusal(TOO_MANY_GATES)


def read_qiskit(circuit: QuantumCircuit, name: str, place: str, builder: Builder) -> Circuit:
    """Read a Qiskit circuit into a gate list called `name`. Messages call the circuit `place`."""
    try:
        walk = Walk(circuit, builder)
        for index, item in enumerate(circuit.data):
            walk.instruction(item, f"{place}: instruction {index}")
        read = walk.finish(name, lambda index: f"{place}: instruction {index}")
        return replace(read, transpiled=circuit.layout is not None)
    except Refusal as cause:
        raise InputError(f"{place}: {cause}") from None
