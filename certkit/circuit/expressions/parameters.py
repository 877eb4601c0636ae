"""Qiskit's parameters, and the expressions that its gates make of them, as entries of a tape."""

from __future__ import annotations

import random
from collections.abc import Iterable
from functools import reduce
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression

from ..refusal import Refusal
from .tape import Tape
from .values import FLOAT, Value, cast, floating

_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log")}
_FUNCTIONS |= {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "Abs": "abs"}
_OPERATORS = {"Add": "+", "Mul": "*", "Pow": "**"}


def is_free(number: Any) -> bool:
    return isinstance(number, ParameterExpression) and bool(number.parameters)


def parameters_in(numbers: Iterable[Any]) -> set[Any]:
    return {parameter for number in numbers if is_free(number) for parameter in number.parameters}


def number_of(parameter: Any) -> Any:
    """A float, unless it depends on a parameter: `a - a` does not."""
    if not is_free(parameter):
        return float(parameter)
    if isinstance(parameter, Parameter):
        return parameter
    try:
        return float(parameter.numeric(strict=False))
    except TypeError:
        return parameter


def constant_of(parameter: Any) -> float | None:
    """Its value, if all its parameters cancel. Slower than `number_of`, and finds more."""
    if not is_free(number := number_of(parameter)):
        return float(number)
    tree = number.sympify().expand()
    return None if tree.free_symbols or not tree.is_real else float(tree)


class Parameters:
    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self._values: dict[Any, Value] = {}
        self._stand_ins: dict[int, Any] = {}

    def declare(self, parameter: Any) -> None:
        self._values[parameter] = self.tape.parameter(parameter.name)

    def stand_in(self, value: Value) -> Any:
        """A parameter for Qiskit's gates that means this value."""
        entry = self.tape.entry(value)
        if entry not in self._stand_ins:
            self._stand_ins[entry] = Parameter(f"entry{entry}")
            self._values[self._stand_ins[entry]] = cast(value, FLOAT)
        return self._stand_ins[entry]

    def value(self, number: Any) -> Value:
        if not is_free(number):
            return floating(FLOAT, float(number))
        if number not in self._values:
            self._values[number] = self._recorded(number)
        return self._values[number]

    def angle(self, number: Any) -> str:
        return f"1.0@{self.tape.entry(self.value(number))}"

    def _recorded(self, expression: Any) -> Value:
        own = sorted(expression.parameters, key=lambda parameter: parameter.name)
        if unknown := [each.name for each in own if each not in self._values]:
            raise Refusal(f"the parameter {unknown[0][:40]} is not one of the circuit's own")
        plain = {each: Parameter(f"x{index}") for index, each in enumerate(own)}
        tree = expression.subs(plain).sympify()
        _require_same(expression, tree, own)
        return _on_tape(tree, self.tape, [self._values[each] for each in own])


def _on_tape(tree: Any, tape: Tape, values: list[Value]) -> Value:
    kind = type(tree).__name__
    if tree.is_Symbol:
        return values[int(tree.name[1:])]
    if not tree.free_symbols and tree.is_real:
        return floating(FLOAT, float(tree))
    operands = [_on_tape(each, tape, values) for each in tree.args]
    if kind in _FUNCTIONS:
        return tape.record(_FUNCTIONS[kind], operands)
    if kind not in _OPERATORS:
        raise Refusal(f"an angle's expression uses `{kind}`, which a template does not support")
    return reduce(lambda left, right: tape.record(_OPERATORS[kind], (left, right)), operands)


def _require_same(expression: Any, tree: Any, own: list[Any]) -> None:
    """The angles are computed from Qiskit's conversion, so compare it with Qiskit's own value."""
    rng, tape = random.Random(0), Tape()
    entry = tape.entry(_on_tape(tree, tape, [tape.parameter(each.name) for each in own]))
    numbers = [rng.uniform(0.1, 0.9) for _ in own]
    try:
        ours = tape.run(numbers)[entry].real()
        theirs = float(expression.bind(dict(zip(own, numbers))))
    except (Refusal, TypeError, ZeroDivisionError):  # it has no real value at this point
        return
    if abs(ours - theirs) > 1e-12 * (1 + abs(theirs)):
        raise Refusal(f"the expression {str(expression)[:80]} cannot be converted faithfully")
