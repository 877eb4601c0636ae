"""Run an OpenQASM 3 program's statements at compile time. Each is understood, or refused by name.

The entry point is `read_qasm3`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from openqasm3 import ast

from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit

from ...deferral.builder import Builder
from ...expressions import operators
from ...expressions.conditions import FALSE, TRUE, Formula
from ...expressions.tape import REAL
from ...expressions.values import DURATION, INT, Value
from ...reading import NO_SECOND_READER
from ...refusal import TEMPLATE_HINT, TOO_MANY_GATES, UNBOUNDED_LOOP, Refusal, require_width
from ...text import Includes, Text
from . import storage
from .assignment import assign, fill, store
from .expressions import Evaluator
from .gates import Qasm3Gates
from .parsing import called
from .sizing import Sizer, inclusive
from .storage import Cell, Entity, Symbol, View
from .subroutines import Subroutines
from .syntax import Placed, statements

OPEN_ROUNDS = 100_000  # of a loop whose length is not known beforehand

_MIXED = "physical qubits such as $0 cannot be mixed with declared ones"
_TOO_MANY_ROUNDS = f"the loop is past the limit of {OPEN_ROUNDS:,} rounds"


class _Jump(Exception):
    """An exception that carries `break`, `continue` or `end` out of the blocks around it."""


class _Break(_Jump):
    """Raised by `break`, to leave the innermost loop."""


class _Continue(_Jump):
    """Raised by `continue`, to start the innermost loop's next round."""


class _End(_Jump):
    """Raised by `end`, to stop the program."""


class Interpreter(Evaluator):
    """Runs an OpenQASM 3 program, and feeds its quantum operations to a builder.

    Loops are unrolled and subroutines are run in place. An `if` on a measured bit runs both of its
    branches, each under its condition.
    """

    def __init__(self, builder: Builder, place: str) -> None:
        super().__init__(builder, place)
        self.gates = Qasm3Gates(self, self.block)
        self._subroutines = Subroutines(self, self.block)
        self._sizer = Sizer(self, self.gates.size, self._subroutines.sizes)
        self._registers: list[tuple[str, int]] = []
        self._bits: list[Cell] = []
        self._outputs: list[Cell] = []
        self._stored_a_measurement = False
        self._loop_condition = TRUE

    def block(self, block: Iterable[Any]) -> None:
        """Run statements in order, in the current scope."""
        for statement in block:
            if isinstance(statement, Placed):
                statement, self.place = statement
            self.spend(1)
            self._statement(statement)

    def _scoped(self, block: Sequence[Any]) -> None:
        """Run statements in a new scope of their own."""
        with self.inner_scope():
            self.block(block)

    def _statement(self, node: Any) -> None:
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self.gates.call(node)
            case ast.QuantumMeasurementStatement(measure=ast.QuantumMeasurement(), target=None):
                for qubit in self.qubits(node.measure.qubit).items:
                    self.builder.measure(qubit)
            case ast.QuantumMeasurementStatement():
                assign(self, node.target, "=", node.measure)
            case ast.QuantumReset():
                for qubit in self.qubits(node.qubits).items:
                    self.builder.reset(qubit)
            case ast.QuantumBarrier() | ast.DelayInstruction() | ast.QuantumNop():
                self._timing(node)
            case ast.ClassicalAssignment():
                assign(self, node.lvalue, node.op.name, node.rvalue)
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration() | ast.IODeclaration():
                self._declare(node)
            case ast.QubitDeclaration():
                self._declare_qubits(node)
            case ast.AliasStatement():
                self._alias(node)
            case ast.BranchingStatement():
                condition = self.value(node.condition).truth()
                self._branch(condition, node.if_block)
                self._branch(~condition, node.else_block)
            case ast.SwitchStatement():
                self._switch(node)
            case ast.ForInLoop():
                self._for(node)
            case ast.WhileLoop():
                self._while(node)
            case ast.BreakStatement() | ast.ContinueStatement():
                self.require_certain(self._loop_condition, "`break` or `continue`")
                raise _Break if isinstance(node, ast.BreakStatement) else _Continue
            case ast.ReturnStatement():
                self._subroutines.leave(node)
            case ast.EndStatement():
                self.require_certain(TRUE, "`end`")
                raise _End
            case ast.ExpressionStatement(expression=ast.FunctionCall()):
                built_in = called(node.expression) in operators.FUNCTIONS
                if built_in:
                    self.value(node.expression)
                else:
                    self.call(node.expression)
            case ast.ExpressionStatement():
                self.value(node.expression)
            case ast.QuantumGateDefinition():
                self.require_global("a gate")
                self.gates.define(node, self._sizer)
            case ast.SubroutineDefinition() | ast.ExternDeclaration():
                self.require_global("a subroutine")
                self._subroutines.define(node, self._sizer)
            case ast.Box():
                self._timing(node)
                self._scoped(node.body)
            case ast.CompoundStatement():
                self._scoped(node.statements)
            case ast.CalibrationGrammarDeclaration():
                pass
            case _:
                words = re.sub(r"\B(?=[A-Z])", " ", type(node).__name__).lower()
                raise Refusal(f"`{words}` is not supported here")

    def _timing(self, node: Any) -> None:
        """Check the operands of a barrier, delay, nop or box. Time does not change a pattern."""
        for operand in (*getattr(node, "qubits", ()), *getattr(node, "operands", ())):
            self.qubits(operand)
        if getattr(node, "duration", None) is not None:
            self.typed(node.duration, DURATION)

    def measure(self, node: Any) -> Value:
        self._stored_a_measurement = True
        return super().measure(node)

    def physical_qubit(self, number: int) -> View:
        if self.gates.defining:
            raise Refusal("a gate's definition cannot name a physical qubit")
        if self._registers:
            raise Refusal(_MIXED)
        self.builder.declare(max(0, number + 1 - self.builder.qubits))
        return View("qubit", (number,), single=True)

    def _declare_qubits(self, node: Any) -> None:
        self.require_global("a qubit")
        if self.builder.qubits > sum(size for _, size in self._registers):
            raise Refusal(_MIXED)
        size = 1 if node.size is None else self.size(node.size, limits.QUBITS, least=0)
        view = View("qubit", tuple(self.builder.declare(size)), single=node.size is None)
        self.define(node.qubit.name, Symbol(view))
        self._registers.append((node.qubit.name, size))

    def _declare(self, node: Any) -> None:
        """Declare a classical variable, constant, input or output, and give it any first value."""
        name = node.identifier.name
        constant = isinstance(node, ast.ConstantDeclaration)
        direction = node.io_identifier.name if isinstance(node, ast.IODeclaration) else None
        entity = self.allocate(name, node.type)
        bits = entity.items if isinstance(entity, View) and entity.kind == "bit" else ()
        if direction:
            self.require_global(f"an {direction}")
        if direction == "output" and not bits:
            raise Refusal(f"the output '{name}' is not of bits, and a run gives only bits")
        if direction == "input":
            self._declare_input(name, entity)
        elif getattr(node, "init_expression", None) is not None:
            fill(self, entity, node.init_expression)
        elif isinstance(node.type, ast.StretchType) and isinstance(entity, Cell):
            entity.value = Value(DURATION, None)
        if constant and storage.read(entity).measured:
            raise Refusal(f"the constant '{name}' depends on a measurement")
        self.define(name, Symbol(entity, writable=not constant, constant=constant))
        if self.scope.maps[0] is self.globals and not constant and direction != "input":
            self._bits += bits
            self._outputs += bits if direction else ()
            require_width(0, len(self._bits))

    def _declare_input(self, name: str, entity: Entity) -> None:
        """Make each float or angle of an `input` a parameter of the template.

        Any other input, or any outside a template, has no value, and is refused when it is read.
        """
        parameters, shape = self.builder.unroller.parameters, storage.shape_of(entity)[0]
        indices = (f"[{','.join(map(str, i))}]" if i else "" for i in product(*map(range, shape)))
        for cell in storage.cells(entity):
            cell.value = None
            cell.hint = f": it is an input; {TEMPLATE_HINT}"
            if parameters and cell.type.kind in REAL:
                cell.value = parameters.tape.parameter(name + next(indices), cell.type)
            elif parameters:
                cell.hint = ": a template's inputs are floats and angles"

    def _alias(self, node: Any) -> None:
        """Run a `let`. The new name is writable only if all its parts are."""
        entity = self.entity(node.value)
        writable = True
        parts = [node.value]
        for part in parts:  # the list grows as its expressions are taken apart
            if isinstance(part, ast.Concatenation):
                parts += [part.lhs, part.rhs]
            elif isinstance(part, ast.IndexExpression):
                parts.append(part.collection)
            elif isinstance(part, ast.Identifier) and isinstance(self.entity(part), View):
                writable &= self.symbol(part.name).writable
            else:
                raise Refusal("`let` can only name qubits, bits or a part of an array")
        self.define(node.target.name, Symbol(entity, writable))

    def _branch(self, condition: Formula, block: Sequence[Any]) -> None:
        """Run a block under a condition, unless that can never hold."""
        with self.builder.when(condition):
            if self.builder.condition != FALSE:
                self._scoped(block)

    def _switch(self, node: Any) -> None:
        target = self.value(node.target)
        left = TRUE
        seen = set[int]()
        for labels, body in node.cases:
            matches = FALSE
            for label in map(self.integer, labels):
                if label in seen:
                    raise Refusal(f"the case {label} appears twice")
                seen.add(label)
                matches ^= operators.comparison("==", target, Value(INT, label)).truth()
            self._branch(matches, body.statements)
            left ^= matches
        self._branch(left, node.default.statements if node.default else [])

    def _loop_values(self, node: Any) -> tuple[Iterable[Value], int]:
        """Return the values that a `for` runs over, and how many there are."""
        values, kind = node.set_declaration, self.type(node.type)
        if isinstance(values, ast.DiscreteSet):
            return [self.typed(each, kind) for each in values.values], len(values.values)
        if isinstance(values, ast.RangeDefinition):
            if values.start is None or values.end is None:
                raise Refusal("a loop's range needs both of its ends")
            parts = values.start, values.step or ast.IntegerLiteral(1), values.end
            numbers, count = inclusive(*map(self.integer, parts))
            return (Value(INT, number) for number in numbers), count
        view = self.entity(values)
        if not isinstance(view, View):
            raise Refusal("a loop runs over a range, a set, bits or an array")
        return [storage.read(view.pick(i)) for i in range(len(view.items))], len(view.items)

    def _round(self, block: Sequence[Any]) -> bool:
        """Run a loop's body once. False if it breaks."""
        outer, place = self._loop_condition, self.place
        self._loop_condition = self.builder.condition
        self.spend(1)
        try:
            with suppress(_Continue):
                self._scoped(block)
        except _Break:
            return False
        finally:
            self._loop_condition = outer
        self.place = place
        return True

    def _for(self, node: Any) -> None:
        (values, count) = self._loop_values(node)
        name = node.identifier.name
        if count > 1 and count * self._sizer.least(node.block, [name]) > limits.GATES:
            raise Refusal(TOO_MANY_GATES)
        for done, value in enumerate(values):
            if count > limits.GATES and done == OPEN_ROUNDS:  # only a `break` could end it in time
                raise Refusal(_TOO_MANY_ROUNDS)
            with self.inner_scope():
                variable = self.allocate(name, node.type)
                store(self, variable, value)
                self.define(name, Symbol(variable))
                if not self._round(node.block):
                    return

    def _while(self, node: Any) -> None:
        for _ in range(OPEN_ROUNDS + 1):
            condition = self.value(node.while_condition).truth()
            if not condition.known:
                raise Refusal(UNBOUNDED_LOOP)
            if condition == FALSE or not self._round(node.block):
                return
        raise Refusal(_TOO_MANY_ROUNDS)

    def call(self, node: Any) -> Value | None:
        if self.gates.defining:
            raise Refusal(f"'{node.name.name[:40]}' cannot be called in a gate's definition")
        return self._subroutines.call(node)

    def is_subroutine(self, name: str) -> bool:
        return name in self._subroutines.sizes

    def finish(self, name: str) -> Circuit:
        """Return the circuit that the program has built.

        Its output is the `output` bits, or else the global bits if a measurement was stored.
        Failing both, every qubit is measured.
        """
        cells = self._outputs or self._bits
        measured = self._outputs or (cells and self._stored_a_measurement)
        bits = [cell.read().data[0] for cell in cells] if measured else None
        return self.builder.finish(bits, name, self._registers)


def read_qasm3(text: Text, builder: Builder) -> Circuit:
    """Read an OpenQASM 3 file into a gate list, or raise `InputError` with the fault's place."""
    interpreter = Interpreter(builder, text.path)
    try:
        with suppress(_End):
            interpreter.block(statements(text, Includes(text)))
        return replace(interpreter.finish(text.name), confirmation=NO_SECOND_READER)
    except Refusal as cause:
        raise InputError(f"{interpreter.place}: {cause}") from None
    except RecursionError:
        raise InputError(f"{interpreter.place}: the program is nested too deeply") from None
