"""Evaluate OpenQASM 3's expressions, types and references, within their scopes.

The entry point is `Evaluator`, which the interpreter extends with statements.
"""

from __future__ import annotations

import logging
import math
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from openqasm3 import ast

from certkit.kernel import limits

from ...deferral.builder import Builder
from ...expressions import operators
from ...expressions.conditions import FALSE, TRUE, Formula, constant
from ...expressions.values import (
    BIT,
    COMPLEX,
    DURATION,
    FLOAT,
    INT,
    Duration,
    Type,
    Value,
    boolean,
    cast,
    floating,
    from_bits,
)
from ...refusal import Refusal
from . import storage
from .parsing import called
from .storage import Cell, Entity, Symbol, View

# The most expression nodes, statements and register entries that a program may take, together. A
# larger limit admits longer programs, and takes longer to refuse an endless one.
STEPS = 20_000_000
ARRAY_ENTRIES = 1_000_000
REAL_KINDS = ("float", "angle", "complex")  # where a quotient of literals is not rounded

_CONSTANTS = {
    **dict.fromkeys(("pi", "\u03c0"), math.pi),
    **dict.fromkeys(("tau", "\u03c4"), math.tau),
    **dict.fromkeys(("euler", "\u2107"), math.e),
}
_KINDS = {
    ast.BoolType: "bool",
    ast.BitType: "bit",
    ast.IntType: "int",
    ast.UintType: "uint",
    ast.FloatType: "float",
    ast.AngleType: "angle",
    ast.DurationType: "duration",
    ast.StretchType: "duration",
}
_NANOSECONDS = {"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9}
_DEPENDS_ON_INT_WIDTH = (
    "C99's conversions give another result here if this unsigned type is as wide as the machine's "
    "int. certkit computes in an int of 64 bits, and compares by value; write a cast"
)

_log = logging.getLogger("certkit")


class Evaluator(ABC):
    """Evaluates a program's expressions, and holds the names that are in scope.

    `value` gives what an expression is worth, and `entity` what it refers to. `place` is the file
    and line being run. A subclass supplies subroutines and physical qubits.
    """

    def __init__(self, builder: Builder, place: str) -> None:
        self.builder, self.place, self._steps = builder, place, 0
        self.constants = {
            name: Symbol(
                Cell(name, FLOAT, TRUE, Value(FLOAT, number)), writable=False, constant=True
            )
            for name, number in _CONSTANTS.items()
        }
        self._warned: set[str] = set()
        self.globals: dict[str, Symbol] = {}
        self.scope = ChainMap(self.globals, self.constants)

    @abstractmethod
    def call(self, node: Any) -> Value | None:
        """Run a subroutine."""

    @abstractmethod
    def physical_qubit(self, number: int) -> View:
        """Return the qubit that is written `$number`, declaring it if it is new."""

    @abstractmethod
    def is_subroutine(self, name: str) -> bool:
        """Tell whether the program has defined a subroutine of this name."""

    def warn_once(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            _log.warning("%s: %s", self.place, warning)

    def spend(self, steps: int) -> None:
        """Count work done, and refuse a program that takes more than `STEPS`."""
        self._steps += steps
        if self._steps > STEPS:
            raise Refusal(f"evaluating the program is past the limit of {STEPS:,} steps")

    @contextmanager
    def inner_scope(self, constants_only: bool = False) -> Iterator[None]:
        """Open a scope for a `with` block. With `constants_only`, it sees only global constants."""
        outer = self.scope
        self.scope = ChainMap({}, self.constants) if constants_only else outer.new_child()
        try:
            yield
        finally:
            self.scope = outer

    def require_global(self, what: str) -> None:
        """Refuse the declaration of `what` anywhere but at the top level."""
        if self.scope.maps[0] is not self.globals:
            raise Refusal(f"{what} can only be declared at the top level")

    def require_certain(self, condition: Formula, what: str) -> None:
        """Refuse `what` if an `if` on a measured bit has been entered since `condition` held."""
        if self.builder.condition != condition:
            raise Refusal(f"{what} under an `if` on a measured bit is not supported")

    def define(self, name: str, symbol: Symbol) -> None:
        """Declare a name in the innermost scope."""
        if name in self.scope.maps[0]:
            raise Refusal(f"'{name}' is already declared")
        self.scope[name] = symbol
        if symbol.constant and self.scope.maps[0] is self.globals:
            self.constants[name] = symbol

    def symbol(self, name: str) -> Symbol:
        """Look up a name or a physical qubit, and refuse one that is not visible here."""
        found = self.scope.get(name)
        if found is None and name[0] == "$" and len(name) < 12:
            return Symbol(self.physical_qubit(int(name[1:])))
        if found is None and name in self.globals:
            raise Refusal(f"'{name}' is not visible in a definition; pass it in, or make it const")
        if found is None:
            raise Refusal(f"'{name[:40]}' is not defined")
        return found

    def integer(self, node: Any) -> int:
        """Evaluate an expression that must be an integer known at compile time."""
        return node.value if type(node) is ast.IntegerLiteral else self.value(node).integer()

    def size(self, node: Any, most: int = limits.CLBITS, least: int = 1) -> int:
        """Evaluate a width or a length, which must lie from `least` to `most`."""
        size = self.integer(node)
        if not least <= size <= most:
            raise Refusal(f"a size must be from {least} to the limit of {most:,}")
        return size

    def type(self, node: Any) -> Type:
        """Evaluate a type's syntax, such as `uint[n]`. An array type is refused."""
        if isinstance(node, ast.ComplexType):
            return Type("complex", node.base_type and self.type(node.base_type).width)
        if type(node) not in _KINDS:
            raise Refusal("an array type is not allowed here")
        width = getattr(node, "size", None)
        return Type(_KINDS[type(node)], None if width is None else self.size(width))

    def allocate(self, name: str, node: Any) -> Entity:
        """Make the storage for a new variable, register or array of the type that `node` writes."""
        if isinstance(node, ast.BitType) and node.size == ast.IntegerLiteral(0):
            return View("bit", ())  # Qiskit writes empty registers
        is_array = isinstance(node, ast.ArrayType)
        kind = self.type(node.base_type if is_array else node)
        shape = (
            [self.size(size, ARRAY_ENTRIES, least=0) for size in node.dimensions]
            if is_array
            else []
        )
        entries = math.prod(shape) * (kind.bits if kind.kind == "bit" else 1)
        if entries > ARRAY_ENTRIES or len(shape) > 7:
            raise Refusal(
                f"an array is past the limit of {ARRAY_ENTRIES:,} entries in 7 dimensions"
            )
        self.spend(10 * max(entries, math.prod(filter(None, shape))))
        return storage.allocate(name, kind, shape, self.builder.condition)

    def positions(self, index: Any, size: int) -> int | Sequence[int]:
        """Evaluate an index into `size` items: one position, or several for a range or a set."""
        if isinstance(index, ast.DiscreteSet):
            return [storage.position(self.integer(each), size) for each in index.values]
        if not isinstance(index, ast.RangeDefinition):
            return storage.position(self.integer(index), size)
        first, step, last = (
            None if part is None else self.integer(part)
            for part in (index.start, index.step, index.end)
        )
        chosen = storage.positions(first, step, last, size)
        self.spend(len(chosen))
        return chosen

    def _indexed(self, entity: Entity, indices: Sequence[Any], for_writing: bool) -> Entity:
        """Select a part of an entity, with one index for each dimension."""
        if not indices:
            return entity
        if isinstance(entity, Cell) and not for_writing:
            entity.read(self.builder.condition)
            entity = self.copied_bits(entity)
        if isinstance(entity, Cell) or entity.single or (indices[1:] and entity.kind != "array"):
            raise Refusal("there are more indices than dimensions")
        chosen = self.positions(indices[0], len(entity.items))
        picked = entity.pick(chosen)
        if isinstance(chosen, int) or not indices[1:] or isinstance(picked, Cell):
            return self._indexed(picked, indices[1:], for_writing)
        rest = (self._indexed(item, indices[1:], for_writing) for item in picked.items)
        return View("array", tuple(rest))

    def copied_bits(self, cell: Cell) -> View:
        """Copy a variable's bits into a new register. Those of one with no value yet are 0."""
        bits = (cell.value or Value(cell.type, 0)).bits()
        condition = self.builder.condition
        self.spend(len(bits))
        return View("bit", tuple(Cell(cell.name, BIT, condition, Value(BIT, (b,))) for b in bits))

    def select(self, entity: Entity, element: Any, for_writing: bool = False) -> Entity:
        """Select the part of an entity that one pair of square brackets names."""
        indices = [element] if isinstance(element, ast.DiscreteSet) else element
        return self._indexed(entity, indices, for_writing)

    def entity(self, node: Any) -> Entity:
        """Find the storage or qubits that an expression refers to.

        An expression that is no reference gives a copy of its value.
        """
        self.spend(1)
        if isinstance(node, ast.Identifier):
            return self.symbol(node.name).entity
        if isinstance(node, ast.IndexedIdentifier):
            found = self.symbol(node.name.name).entity
            for element in node.indices:
                found = self.select(found, element)
            return found
        if isinstance(node, ast.IndexExpression):
            return self.select(self.entity(node.collection), node.index)
        if isinstance(node, ast.Concatenation):
            joined = storage.joined(self.entity(node.lhs), self.entity(node.rhs))
            self.spend(len(joined.items))
            return joined
        value = self.value(node)
        return Cell("", value.type, TRUE, value)

    def qubits(self, node: Any) -> View:
        """Find the qubits that an operand names, and refuse anything else."""
        found = self.entity(node)
        if not isinstance(found, View) or found.kind != "qubit":
            raise Refusal("expected qubits, not a classical value")
        self.spend(len(found.items))
        return found

    def typed(self, node: Any, kind: Type) -> Value:
        """Evaluate an expression, and cast it to this type."""
        return cast(self.value_for(node, kind), kind)

    def value_for(self, node: Any, kind: Type) -> Value:
        """Evaluate an expression that is about to take this type, without casting it yet."""
        kept = kind.bits if kind.kind in ("int", "uint") else None
        return self.value(node, real=kind.kind in REAL_KINDS, kept=kept)

    def value(self, node: Any, real: bool = False, kept: int | None = None) -> Value:
        """Evaluate an expression to a classical value.

        With `real`, a quotient of integer literals is not rounded. `kept` is the number of low bits
        that matter, if not all do.
        """
        self.spend(1)
        match node:
            case ast.IntegerLiteral():
                return Value(INT, node.value, literal=True)
            case ast.FloatLiteral():
                return floating(FLOAT, node.value)
            case ast.Identifier() | ast.IndexExpression() | ast.Concatenation():
                value = storage.read(self.entity(node), self.builder.condition)
                self.spend(value.type.bits if isinstance(value.data, tuple) else 0)
                return value
            case ast.BinaryExpression():
                return self._binary(node, real, kept)
            case ast.UnaryExpression():
                return operators.unary(node.op.name, self.value(node.expression, real))
            case ast.FunctionCall():
                return self._function(node, real)
            case ast.Cast():
                kind = self.type(node.type)
                return cast(self.value_for(node.argument, kind), kind, written=True)
            case ast.QuantumMeasurement():
                return self.measure(node)
            case ast.BooleanLiteral():
                return boolean(TRUE if node.value else FALSE)
            case ast.BitstringLiteral():
                self.spend(node.width)
                return Value(Type("bit", node.width), constant(node.value, node.width))
            case ast.ImaginaryLiteral():
                return floating(COMPLEX, node.value * 1j)
            case ast.DurationLiteral():
                unit = node.unit.name
                amount = node.value * _NANOSECONDS.get(unit, 1)
                return Value(DURATION, Duration(amount, "dt" if unit == "dt" else "ns"))
            case ast.DurationOf():
                return Value(DURATION, None)
            case ast.SizeOf():
                return self._size_of(node)
            case ast.ArrayLiteral():
                raise Refusal("a list in braces can only fill an array")
        raise Refusal("a gate call cannot be used as a value")

    def measure(self, node: Any) -> Value:
        """Measure an operand's qubits, and return the outcomes as bits."""
        view = self.qubits(node.qubit)
        return from_bits(view.type, tuple(map(self.builder.measure, view.items)))

    def _binary(self, node: Any, real: bool, kept: int | None) -> Value:
        """Evaluate an operator of two operands. `&&` and `||` may skip the second."""
        symbol = node.op.name
        if symbol not in ("&&", "||"):
            real = real and symbol in operators.ARITHMETIC
            inner = kept if symbol in ("+", "-", "*") else None
            left, right = self.value(node.lhs, real, inner), self.value(node.rhs, real, inner)
            self.spend(
                0 if symbol in operators.ARITHMETIC else max(left.type.bits, right.type.bits) // 4
            )
            result = operators.binary(symbol, left, right, real)
            if operators.depends_on_int_width(symbol, left, right, result, kept=kept):
                self.warn_once(_DEPENDS_ON_INT_WIDTH)
            return result
        first = self.value(node.lhs).truth()
        undecided = first if symbol == "&&" else ~first
        if undecided == FALSE:
            return boolean(first)
        with self.builder.when(undecided):  # the second may call a subroutine
            second = self.value(node.rhs).truth()
        return boolean(first & second if symbol == "&&" else first | second)

    def _function(self, node: Any, real: bool) -> Value:
        """Call a built-in function, or a subroutine that returns a value."""
        name = called(node)
        if name not in operators.FUNCTIONS:
            result = self.call(node)
            if result is None:
                raise Refusal(f"'{name}' returns no value")
            return result
        real = real if name in ("mod", "pow") else name not in ("popcount", "rotl", "rotr")
        return operators.function(name, [self.value(each, real) for each in node.arguments], real)

    def _size_of(self, node: Any) -> Value:
        """Evaluate `sizeof`: the length of one dimension of an array or a register."""
        found = self.entity(node.target)
        dimension = node.index and self.integer(node.index)
        for _ in range(min(8, dimension or 0)):
            if isinstance(found, View) and found.kind == "array" and found.items:
                found = found.items[0]
            else:
                found = Cell("", INT, TRUE)  # no such dimension, which is refused below
        if not isinstance(found, View) or (dimension or 0) < 0:
            raise Refusal("`sizeof` needs an array or a register, and one of its dimensions")
        return Value(INT, len(found.items))
