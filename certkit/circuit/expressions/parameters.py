"""Record Qiskit's parameters, and the expressions that its gates make of them, on a tape.

The entry point is `Parameters`. `is_free`, `number_of` and `constant_of` tell a number from an
expression that still has parameters.
"""

from __future__ import annotations

import random
from collections.abc import Iterable
from functools import reduce
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression

from ..refusal import Refusal
from .tape import Tape
from .values import FLOAT, Value, cast, floating
from .variables import Variable

_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log")}
_FUNCTIONS |= {"asin": "arcsin", "acos": "arccos", "atan": "arctan", "Abs": "abs"}
_OPERATORS = {"Add": "+", "Mul": "*", "Pow": "**"}


def is_free(number: Any) -> bool:
    """Tell whether a gate's argument is an expression with parameters that have no value."""
    return isinstance(number, ParameterExpression) and bool(number.parameters)


def parameters_in(numbers: Iterable[Any]) -> set[Any]:
    """Collect the unbound Qiskit parameters that occur in these arguments of a gate."""
    return {parameter for number in numbers if is_free(number) for parameter in number.parameters}


def number_of(parameter: Any) -> Any:
    """Turn a gate's argument into a float, or leave it as it is if it depends on a parameter.

    `a - a` depends on none.
    """
    if not is_free(parameter):
        return float(parameter)
    if isinstance(parameter, Parameter):
        return parameter
    try:
        return float(parameter.numeric(strict=False))
    except TypeError:
        return parameter


def constant_of(parameter: Any) -> float | None:
    """Return an expression's value if all its parameters cancel, and else None.

    It is slower than `number_of`, and finds more.
    """
    if not is_free(number := number_of(parameter)):
        return float(number)
    tree = number.sympify().expand()
    return None if tree.free_symbols or not tree.is_real else float(tree)


class Parameters:
    """Translates between Qiskit's parameter expressions and the entries of a template's tape."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        self._values: dict[Any, Value] = {}
        self._stand_ins: dict[int, Any] = {}

    def declare(self, parameter: Any) -> None:
        """Make a Qiskit parameter the template's next input."""
        self._values[parameter] = self.tape.parameter(parameter.name)

    def stand_in(self, value: Value) -> Any:
        """Return a Qiskit parameter that stands for this value, for use in Qiskit's gates."""
        entry = self.tape.entry(value)
        if entry not in self._stand_ins:
            self._stand_ins[entry] = Parameter(f"entry{entry}")
            self._values[self._stand_ins[entry]] = cast(value, FLOAT)
        return self._stand_ins[entry]

    def value(self, number: Any) -> Value:
        """Turn a number or a Qiskit expression into a value, recording it if it is new."""
        if not is_free(number):
            return floating(FLOAT, float(number))
        if number not in self._values:
            self._values[number] = self._recorded(number)
        return self._values[number]

    def angle(self, number: Any) -> str:
        """Return the text for `Gate.angle` of the variable that equals this expression."""
        return Variable(factor=1.0, entry=self.tape.entry(self.value(number))).as_angle()

    def _recorded(self, expression: Any) -> Value:
        """Put an expression on the tape by way of SymPy, and return its symbolic value."""
        own = sorted(expression.parameters, key=lambda parameter: parameter.name)
        if unknown := [each.name for each in own if each not in self._values]:
            raise Refusal(f"the parameter {unknown[0][:40]} is not one of the circuit's own")
        plain = {each: Parameter(f"x{index}") for index, each in enumerate(own)}
        tree = expression.subs(plain).sympify()
        _require_same(expression, tree, own)
        return _on_tape(tree, self.tape, [self._values[each] for each in own])


def _on_tape(tree: Any, tape: Tape, values: list[Value]) -> Value:
    """Record a SymPy expression on the tape. Its symbols x0, x1, ... stand for `values`."""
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
    """Refuse an expression whose SymPy form differs from Qiskit's own value at a random point."""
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
