"""Run OpenQASM 3's subroutines, with their arguments and results, through `Subroutines`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from openqasm3 import ast

from certkit.kernel import limits

from ...expressions import operators
from ...expressions.conditions import Formula
from ...expressions.values import Value
from ...refusal import TOO_DEEP, TOO_MANY_GATES, Refusal
from ...text import NESTING
from . import storage
from .assignment import fill
from .expressions import Evaluator
from .sizing import Sizer
from .storage import Symbol, View


class _Return(Exception):
    """Raised by `return`, to carry the result, or None, out of a subroutine's body."""

    def __init__(self, result: Value | None) -> None:
        super().__init__()
        self.result = result


class Subroutines:
    """Holds a program's subroutines, and runs each call in place.

    `run` is the interpreter's function that runs a block of statements. `sizes` gives the least
    number of statements that each subroutine runs.
    """

    def __init__(self, context: Evaluator, run: Callable[[Sequence[Any]], None]) -> None:
        self._context, self._run = context, run
        self._definitions: dict[str, Any] = {}
        self._calls: list[tuple[Any, Formula]] = []  # each with the condition where it began
        self.sizes: dict[str, int] = {}

    def define(self, node: Any, sizer: Sizer) -> None:
        """Register a `def` or an `extern`."""
        name = node.name.name
        if name in self._definitions or name in operators.FUNCTIONS:
            raise Refusal(f"'{name}' is already defined")
        self._definitions[name] = node
        if isinstance(node, ast.SubroutineDefinition):
            size = sizer.least(node.body, [each.name.name for each in node.arguments])
            self.sizes[name] = min(size, limits.GATES + 1)

    @contextmanager
    def _in_scope(self, scope: Any) -> Iterator[None]:
        """Switch to another scope for a `with` block."""
        inner, self._context.scope = self._context.scope, scope
        yield
        self._context.scope = inner

    def _argument(self, parameter: Any, node: Any, caller: Any) -> Symbol:
        """Bind one argument to its parameter: qubits and arrays by reference, the rest by value.

        The argument is read in the caller's scope, and its size and type in the subroutine's.
        """
        context, name = self._context, parameter.name.name
        if isinstance(parameter, ast.QuantumArgument):
            size = 1 if parameter.size is None else context.size(parameter.size, limits.QUBITS)
            with self._in_scope(caller):
                view = context.qubits(node)
            if len(view.items) != size:
                raise Refusal(f"'{name}' takes {size} qubit(s), not {len(view.items)}")
            return Symbol(view._replace(single=parameter.size is None))
        if not isinstance(parameter.type, ast.ArrayReferenceType):
            entity = context.allocate(name, parameter.type)
            with self._in_scope(caller):
                fill(context, entity, node)
            return Symbol(entity)
        with self._in_scope(caller):
            entity = context.entity(node)
        (shape, kind) = storage.shape_of(entity)
        wanted = parameter.type.dimensions
        if isinstance(wanted, list):
            fits = shape == list(map(context.integer, wanted))
        else:
            fits = len(shape) == context.integer(wanted)
        if not shape or not fits or kind != context.type(parameter.type.base_type):
            raise Refusal(f"'{name}' takes an array of another type or shape")
        return Symbol(entity, writable=parameter.access.name == "mutable")

    def _definition(self, node: Any) -> Any:
        """Find the subroutine that a call names, and refuse a call that cannot be run."""
        name = node.name.name
        definition = self._definitions.get(name)
        if definition is None:
            raise Refusal(f"the function '{name[:40]}' is not defined")
        if isinstance(definition, ast.ExternDeclaration):
            raise Refusal(f"'{name}' cannot be called as it is `extern`")
        if len(node.arguments) != len(definition.arguments):
            raise Refusal(f"'{name}' takes {len(definition.arguments)} argument(s)")
        if self.sizes[name] > limits.GATES or len(self._calls) >= NESTING:
            raise Refusal(TOO_DEEP if len(self._calls) >= NESTING else TOO_MANY_GATES)
        return definition

    def call(self, node: Any) -> Value | None:
        """Run a call of a subroutine, and return its result, or None if it has none."""
        context = self._context
        definition = self._definition(node)
        result = None
        caller, place = context.scope, context.place
        with context.inner_scope(constants_only=True):
            for parameter, argument in zip(definition.arguments, node.arguments):
                context.define(parameter.name.name, self._argument(parameter, argument, caller))
            views = (symbol.entity for symbol in context.scope.maps[0].values())
            used = [q for v in views if isinstance(v, View) and v.kind == "qubit" for q in v.items]
            if len(set(used)) < len(used):
                raise Refusal(f"'{node.name.name}' is given a duplicate qubit")
            self._calls.append((definition, context.builder.condition))
            try:
                self._run(definition.body)
            except _Return as returned:
                result = returned.result
            self._calls.pop()
        context.place = place
        return result

    def leave(self, node: Any) -> None:
        """Run a `return`: evaluate its result, and leave the innermost subroutine."""
        context = self._context
        definition, condition = self._calls[-1]
        context.require_certain(condition, "`return`")
        if (node.expression is None) != (definition.return_type is None):
            raise Refusal(f"this `return` does not match the type of '{definition.name.name}'")
        kind = definition.return_type and context.type(definition.return_type)
        raise _Return(kind and context.typed(node.expression, kind))
