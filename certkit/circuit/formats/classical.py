"""Evaluate a Qiskit circuit's bits, variables and classical expressions, as Boolean formulas.

The entry point is `Memory`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from ..deferral.builder import Builder
from ..expressions.conditions import FALSE, TRUE, Bits, Formula, any_set, compared, constant
from ..refusal import Refusal, require_width

Numbers = Mapping[Any, int]  # of a block's qubits and bits, in the whole circuit

_RELATIONS = {
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
}
_BITWISE = {"AND": Formula.__and__, "OR": Formula.__or__, "XOR": Formula.__xor__}


def equals(bits: Bits, value: int) -> Formula:
    """Return the condition that the bits, as an unsigned number, equal `value`."""
    return compared(bits, "==", constant(value, value.bit_length())) if value >= 0 else FALSE


def _width(node: Any) -> int:
    """Return the number of bits in an expression's type, which must be Bool or Uint."""
    if not isinstance(node.type, types.Bool | types.Uint):
        raise Refusal("only bits and unsigned integers are supported in classical expressions")
    width: int = node.type.width if isinstance(node.type, types.Uint) else 1
    require_width(0, width)
    return width


def bits_in(condition: Any) -> set[Clbit]:
    """Collect the classical bits that a condition or a switch's target reads."""
    if isinstance(condition, expr.Expr):
        return {bit for each in expr.iter_vars(condition) for bit in bits_in(each.var)}
    if isinstance(condition, tuple):
        return bits_in(condition[0])
    if isinstance(condition, ClassicalRegister):
        return set(condition)
    return {condition} if isinstance(condition, Clbit) else set()


class Memory:
    """The current values of a Qiskit circuit's bits and variables, as formulas of measured wires.

    The circuit's own bits come first. A variable gets further ones when it is first stored.
    """

    def __init__(self, clbits: int, builder: Builder) -> None:
        self.bits, self._builder = [FALSE] * clbits, builder
        self._variables: dict[Any, range] = {}

    def set(self, index: int, value: Formula) -> None:
        """Assign to one bit, under the builder's current condition."""
        self.bits[index] = self._builder.chosen(value, self.bits[index])

    def store(self, target: Any, source: Any, numbers: Numbers) -> None:
        """Carry out a `Store`: evaluate `source`, and assign it to `target`."""
        value = self.value(source, numbers)
        if isinstance(target, expr.Var) and target.standalone and target not in self._variables:
            self._variables[target] = range(len(self.bits), len(self.bits) + _width(target))
            self.bits += [FALSE] * _width(target)
            require_width(0, len(self.bits))
        for index, bit in zip(self._places(target, numbers), value):
            self.set(index, bit)

    def _number(self, node: Any, numbers: Numbers, what: str) -> int:
        """Evaluate an expression that must be known at compile time. Messages call it `what`."""
        bits = self.value(node, numbers)
        if not all(bit.known for bit in bits):
            raise Refusal(f"{what} that depends on a measurement is not supported")
        return sum(1 << place for place, bit in enumerate(bits) if bit == TRUE)

    def _index(self, node: Any, numbers: Numbers) -> int:
        index = self._number(node.index, numbers, "an index")
        size = _width(node.target)
        if index >= size:
            raise Refusal(f"the index {index} is outside a register of {size}")
        return index

    def _places(self, node: Any, numbers: Numbers) -> list[int]:
        """Find the indices in `bits` of a bit, a register, a variable, or one bit of these."""
        if isinstance(node, expr.Index):
            return [self._places(node.target, numbers)[self._index(node, numbers)]]
        if isinstance(node, expr.Var) and node.standalone:
            if node not in self._variables:
                raise Refusal(f"the variable {node.name[:40]} is an input, or has no value yet")
            return list(self._variables[node])
        node = node.var if isinstance(node, expr.Var) else node
        return [numbers[bit] for bit in ([node] if isinstance(node, Clbit) else node)]

    def value(self, node: Any, numbers: Numbers) -> Bits:
        """Evaluate a bit, a register or a classical expression to its bits, lowest first."""
        if isinstance(node, Clbit | ClassicalRegister | expr.Var):
            return [self.bits[index] for index in self._places(node, numbers)]
        width = _width(node)
        if isinstance(node, expr.Value):
            return constant(int(node.value), width)
        if isinstance(node, expr.Index):
            return [self.value(node.target, numbers)[self._index(node, numbers)]]
        if isinstance(node, expr.Cast):
            bits = self.value(node.operand, numbers)
            if isinstance(node.type, types.Bool):
                return [any_set(bits)]
            return [*bits, *[FALSE] * width][:width]
        if node.op.name in ("BIT_NOT", "LOGIC_NOT"):
            return [~bit for bit in self.value(node.operand, numbers)]
        return self._binary(node, numbers)

    def _binary(self, node: Any, numbers: Numbers) -> Bits:
        operator = node.op.name
        family, _, kind = operator.partition("_")
        if operator not in _RELATIONS and kind not in _BITWISE and family != "SHIFT":
            raise Refusal(f"the classical operator {operator.lower()} is not supported")
        left = self.value(node.left, numbers)
        if family == "SHIFT":
            zeros = [FALSE] * min(len(left), self._number(node.right, numbers, "a shift"))
            return [*zeros, *left][: len(left)] if kind == "LEFT" else [*left[len(zeros) :], *zeros]
        right = self.value(node.right, numbers)
        if operator in _RELATIONS:
            return [compared(left, _RELATIONS[operator], right)]
        return list(map(_BITWISE[kind], left, right))

    def truth(self, condition: Any, numbers: Numbers) -> Formula:
        """Evaluate an `if`'s condition: an expression, or a pair (register or bit, value)."""
        if isinstance(condition, tuple):
            return equals(self.value(condition[0], numbers), int(condition[1]))
        return any_set(self.value(condition, numbers))
