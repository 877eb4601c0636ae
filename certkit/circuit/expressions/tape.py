"""How a template's angles follow from its parameters: a list of steps with no branch or loop.

The steps are OpenQASM 3's operators on typed values, so an `angle[8]` wraps here as it does there.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from certkit.kernel import limits
from certkit.kernel.store.document import Json, Node

from ..refusal import Refusal
from . import operators
from .values import FLOAT, Symbolic, Type, Value, cast, floating, wrapped

Step = list[Any]  # an operation, then its type or the entries that it reads

REAL = ("float", "angle")
_OF_TWO = tuple(operators.ARITHMETIC)
_OF_ONE = ("negative", "abs", *operators.OF_A_FLOAT)


def _computed(operation: str, operands: Sequence[Value]) -> Value:
    if operation in _OF_TWO:
        return operators.arithmetic(operation, operands[0], operands[1], real=True)
    if operation == "abs":
        return floating(FLOAT, abs(operands[0].real()))
    if operation == "negative":
        return operators.unary("-", operands[0])
    return operators.function(operation, operands, real=True)


def _constant(kind: Type, text: str) -> Value:
    return floating(kind, float(text)) if kind.kind == "float" else wrapped(kind, int(text))


class Tape:
    def __init__(self) -> None:
        self.names: list[str] = []  # of the parameters
        self._steps: list[Step] = []

    def __len__(self) -> int:
        return len(self._steps)

    def _add(self, kind: Type, *step: Any) -> Value:
        if len(self._steps) >= limits.GATES:
            raise Refusal(f"computing the angles is past the limit of {limits.GATES:,} steps")
        self._steps.append(list(step))
        return Value(kind, Symbolic(len(self._steps) - 1, self.record))

    def parameter(self, name: str, kind: Type = FLOAT) -> Value:
        self.names.append(name)
        return self._add(kind, "parameter", *kind)

    def entry(self, value: Value) -> int:
        if not isinstance(value.data, Symbolic):
            if value.type.kind in REAL:
                value.real()  # refuses an angle that depends on a measurement
            else:
                number = value.integer()
                wide = value.type.kind in ("bit", "bool") or value.literal
                value = Value(Type("int", limits.CLBITS) if wide else value.type, number)
            value = self._add(value.type, "constant", *value.type, repr(value.data))
        return int(value.data.entry)

    def record(self, operation: str | Type, operands: Sequence[Value]) -> Value:
        """A type stands for the cast to it. Any values of the operands give the result's type."""
        samples = [cast(Value(FLOAT, 0.9), v.type) if v.symbolic else v for v in operands]
        samples = [v._replace(data=1) if v.type.kind == "angle" else v for v in samples]
        kind = operation if isinstance(operation, Type) else self._type_of(operation, samples)
        if kind.kind not in REAL:
            raise Refusal(f"a value of type {kind} cannot depend on an input; only angles can")
        entries = list(map(self.entry, operands))
        head = ("cast", *operation) if isinstance(operation, Type) else (operation,)
        return self._add(kind, *head, *entries)

    @staticmethod
    def _type_of(operation: str, samples: Sequence[Value]) -> Type:
        harmless = "*" if operation in ("**", "%") else operation  # the same type, for any values
        angular = any(value.type.kind == "angle" for value in samples)
        return FLOAT if angular and harmless != operation else _computed(harmless, samples).type

    def run(self, parameters: Sequence[float]) -> list[Value]:
        """The value of every entry."""
        given, values = iter(parameters), list[Value]()
        for operation, *rest in self._steps:
            if operation == "parameter":
                values.append(cast(floating(FLOAT, next(given)), Type(*rest)))
            elif operation == "constant":
                values.append(_constant(Type(*rest[:2]), rest[2]))
            elif operation == "cast":
                values.append(cast(values[rest[2]], Type(*rest[:2])))
            else:
                values.append(_computed(operation, [values[entry] for entry in rest]))
        return values

    def to_json(self) -> Json:
        return {"parameters": self.names, "steps": [" ".join(map(_word, s)) for s in self._steps]}

    def load(self, node: Node) -> None:
        node.only("parameters", "steps")
        self.names = node["parameters"].texts()
        node["parameters"].require(len(set(self.names)) == len(self.names), "a name repeats")
        for item in node["steps"].items():
            try:
                self._steps.append(self._parsed(item.text(1400).split()))
            except (ValueError, IndexError, Refusal):
                item.fail("not a step")
        count = sum(step[0] == "parameter" for step in self._steps)
        node["steps"].require(count == len(self.names), "each name needs one parameter step")

    def _parsed(self, words: Sequence[str]) -> Step:
        operation, *rest = words
        step: Step = [operation]
        if operation in ("parameter", "constant", "cast"):
            kind = Type(rest[0], None if rest[1] == "-" else int(rest[1]))
            kinds = (*REAL, "int", "uint") if operation == "constant" else REAL
            if kind.kind not in kinds or not 1 <= kind.bits <= limits.CLBITS:
                raise ValueError
            step, rest = [operation, *kind], rest[2:]
        if operation == "constant":
            _constant(kind, rest[0])
            step, rest = [*step, rest[0]], rest[1:]
        arity = {"parameter": 0, "constant": 0, "cast": 1}
        arity |= dict.fromkeys(_OF_ONE, 1) | dict.fromkeys(_OF_TWO, 2)
        entries = list(map(int, rest))
        if arity.get(operation) != len(entries) or not all(0 <= e < len(self) for e in entries):
            raise ValueError
        return step + entries


def _word(part: object) -> str:
    return "-" if part is None else str(part)
