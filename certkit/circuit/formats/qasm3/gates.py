"""Run OpenQASM 3's gate definitions, and its gate calls with their modifiers and broadcasting.

The entry point is `Qasm3Gates`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from openqasm3 import ast

from certkit.kernel import limits

from ...alphabet_hints import Call
from ...expressions.conditions import TRUE
from ...expressions.values import DURATION, FLOAT, Value
from ...gates.unitaries import CONTROLS, LIBRARY, Sequenced, Unitary
from ...refusal import TOO_DEEP, TOO_MANY_GATES, Refusal
from ...steps import Step
from ...text import NESTING
from .expressions import Evaluator
from .sizing import Sizer, inside
from .storage import Cell, Symbol, View

_IN_A_GATE = ast.QuantumGate, ast.QuantumPhase, ast.QuantumBarrier, ast.DelayInstruction
_AROUND_GATES = ast.ForInLoop, ast.BranchingStatement, ast.Box, ast.AliasStatement
_PHASE = "gphase"
_DISPUTED_PHASE = (
    "this modifier exposes the phase of U, u2 or u3, on which the OpenQASM 3 specification and "
    "Qiskit differ. Braket and MQT have Qiskit's U. certkit follows the specification, whose U is "
    "exp(i theta/2) times theirs; write `u` for theirs"
)
_REGISTER_OF_ONE = (
    "a register of one qubit is repeated beside a longer one; the specification calls registers "
    "of unequal sizes an error, so index it"
)


class _Definition(NamedTuple):
    """A user's gate: its syntax, the least number of statements it runs, and how deep it nests."""

    node: Any
    number: int  # its body sees only the definitions before it
    size: int
    depth: int


class _Modified(NamedTuple):
    """A gate call with its arguments and modifiers evaluated, and without its qubits.

    It is the key under which an expansion is cached. `defined` says that the gate is the user's.
    Controls commute with powers, so they are kept apart.
    """

    name: str
    defined: bool
    parameters: tuple[Any, ...]  # floats, or in a template Qiskit's parameters
    powers: tuple[float | None, ...]  # innermost first; None is `inv`
    controls: tuple[bool, ...]


class _Body(NamedTuple):
    """A gate definition that is being expanded: its number, and the gates collected so far."""

    number: int
    parts: Sequenced


def _broadcast(operands: Sequence[View]) -> Iterator[list[int]]:
    """Yield the qubits of each single gate that a call on whole registers stands for."""
    sizes = {len(view.items) for view in operands} - {1}
    if len(sizes) > 1:
        raise Refusal("the registers of one gate must have the same size")
    for index in range(sizes.pop() if sizes else 1):
        qubits = [view.items[index if len(view.items) > 1 else 0] for view in operands]
        if len(set(qubits)) < len(qubits):
            raise Refusal("a gate is given a duplicate qubit")
        yield qubits


class Qasm3Gates:
    """Holds a program's gate definitions, and expands its gate calls for the builder.

    `run` is the interpreter's function that runs a block of statements.
    """

    def __init__(self, context: Evaluator, run: Callable[[Sequence[Any]], None]) -> None:
        self._context, self._run = context, run
        self._definitions: dict[str, _Definition] = {}
        self._bodies: list[_Body] = []
        self._unitary = lru_cache(256)(self._expanded)
        self._steps = lru_cache(4096)(self._realised)

    @property
    def defining(self) -> bool:
        """Whether the body of a gate definition is being run."""
        return bool(self._bodies)

    def size(self, name: str) -> int:
        """Return the least number of statements that a call of this gate runs."""
        return self._definitions[name].size if name in self._definitions else 1

    def _is_defined(self, name: str) -> bool:
        """Tell whether a name means a user's gate here, which wins over one of the library.

        A name that means neither is refused.
        """
        found = self._definitions.get(name)
        if found and (not self._bodies or found.number < self._bodies[-1].number):
            return True
        if name not in LIBRARY and self._context.is_subroutine(name):
            raise Refusal(
                f"'{name[:40]}' is a subroutine, not a gate; pass its qubits in parentheses"
            )
        if name not in LIBRARY:
            raise Refusal(f"the gate '{name[:40]}' is not defined")
        return False

    def define(self, node: Any, sizer: Sizer) -> None:
        """Check and register a gate definition. Its body is run only when it is called."""
        name, depth = node.name.name, 1
        if name in self._definitions:
            raise Refusal(f"the gate '{name}' is already defined")
        for statement in inside(node.body):
            if not isinstance(statement, _IN_A_GATE + _AROUND_GATES):
                raise Refusal(f"the gate '{name}' may hold only gates, and loops over them")
            if isinstance(statement, ast.QuantumGate) and self._is_defined(statement.name.name):
                depth = max(depth, 1 + self._definitions[statement.name.name].depth)
        size = sizer.least(node.body, [each.name for each in (*node.arguments, *node.qubits)])
        size = min(size, limits.GATES + 1)
        self._definitions[name] = _Definition(
            node, number=len(self._definitions), size=size, depth=depth
        )

    def _number(self, value: Value) -> Any:
        """Turn a gate's argument into a float, or into a Qiskit parameter if it is symbolic."""
        parameters = self._context.builder.unroller.parameters
        return parameters.stand_in(value) if parameters and value.symbolic else value.real()

    def _modified(self, node: Any) -> _Modified:
        """Evaluate the modifiers and arguments of a gate call."""
        context, powers, controls = self._context, list[float | None](), list[bool]()
        for modifier in node.modifiers:
            kind, argument = modifier.modifier.name, modifier.argument
            if kind in ("inv", "pow"):
                powers.insert(
                    0, None if kind == "inv" else context.value(argument, real=True).real()
                )
                continue
            count = 1 if argument is None else context.integer(argument)
            if not 1 <= count <= CONTROLS:
                raise Refusal(f"a modifier takes from 1 to the limit of {CONTROLS} controls")
            controls += [kind == "ctrl"] * count
        is_phase = isinstance(node, ast.QuantumPhase)
        name, arguments = (
            (_PHASE, [node.argument]) if is_phase else (node.name.name, node.arguments)
        )
        parameters = tuple(self._number(context.value(each, real=True)) for each in arguments)
        defined = not is_phase and self._is_defined(name)
        return _Modified(name, defined, parameters, powers=tuple(powers), controls=tuple(controls))

    def _require_arity(self, call: _Modified, operands: int) -> None:
        if call.defined:
            node = self._definitions[call.name].node
            parameters, qubits = len(node.arguments), len(node.qubits)
        elif call.name == _PHASE:  # it may list qubits, on which it does nothing
            parameters = 1
            qubits = max(0, operands - len(call.controls))
        else:
            parameters, qubits, _ = LIBRARY[call.name]
        for noun, wanted, given in (
            ("parameter", parameters, len(call.parameters)),
            ("qubit", qubits + len(call.controls), operands),
        ):
            if wanted != given:
                raise Refusal(f"'{call.name}' takes {wanted} {noun}(s) here, but has {given}")

    def _body(self, call: _Modified) -> Unitary:
        """Run the body of a user's gate on these arguments, and collect it as one unitary."""
        node, number, size, depth = self._definitions[call.name]
        if size > limits.GATES or depth > NESTING:
            raise Refusal(TOO_DEEP if depth > NESTING else TOO_MANY_GATES)
        context, place = self._context, self._context.place
        body = _Body(number, Sequenced(len(node.qubits)))
        parameters = context.builder.unroller.parameters
        with context.inner_scope(constants_only=True):
            for name, angle in zip(node.arguments, call.parameters):
                value = parameters.value(angle) if parameters else Value(FLOAT, angle)
                cell = Cell(name.name, FLOAT, TRUE, value)
                context.define(name.name, Symbol(cell, writable=False))
            for index, name in enumerate(node.qubits):
                context.define(name.name, Symbol(View("qubit", (index,), single=True)))
            # The result is remembered, so it must not depend on the caller's condition.
            self._bodies.append(body)
            outer, context.builder.condition = context.builder.condition, TRUE
            self._run(node.body)
            context.builder.condition = outer
            self._bodies.pop()
        context.place = place
        return body.parts.unitary()

    def _expanded(self, call: _Modified) -> Unitary:
        """Make the unitary of a call, with its inverses, powers and controls applied."""
        if call.defined:
            unitary = self._body(call)
        elif call.name == _PHASE:
            unitary = Unitary(0, phase=call.parameters[0])
        else:
            unitary = Unitary.known(call.name, call.parameters)
        for power in call.powers:
            self._context.spend(len(unitary.leaves))
            if power is not None and power != int(power):
                self._context.spend(len(unitary.leaves) * 50 + 4 ** min(unitary.qubits, 10))
            unitary = unitary.inverse() if power is None else unitary.power(power)
        return unitary.controlled(call.controls) if call.controls else unitary

    def _realised(self, call: _Modified) -> list[Step]:
        """Flatten a call to steps, and warn if they depend on the disputed phase of `U`."""
        unitary = self._unitary(call)
        self._context.spend(len(unitary.leaves))
        if unitary.ambiguous:
            self._context.warn_once(_DISPUTED_PHASE)
        return self._context.builder.unroller.of_unitary(unitary)

    def call(self, node: Any) -> None:
        """Run a gate call: add it to the definition being expanded, or else to the circuit."""
        context = self._context
        call = self._modified(node)
        operands = list(map(context.qubits, node.qubits))
        self._require_arity(call, len(operands))
        if getattr(node, "duration", None) is not None:
            context.typed(node.duration, DURATION)
        sizes = {len(view.items) for view in operands if not view.single}
        if 1 in sizes and len(sizes) == 2:
            context.warn_once(_REGISTER_OF_ONE)
        for qubits in _broadcast(operands):
            if self._bodies:
                unitary = self._unitary(call)
                context.spend(len(unitary.leaves))
                self._bodies[-1].parts.add(unitary, qubits)
            else:
                steps = self._steps(call)
                context.spend(len(steps))
                context.builder.apply(
                    steps, qubits, Call(context.place, call.name, call.parameters)
                )
