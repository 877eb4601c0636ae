"""Record how a template's angles follow from its parameters, as steps with no branch or loop.

The steps are OpenQASM 3's operators on typed values, so an `angle[8]` wraps here as it does there.

The entry point is `Tape`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from certkit.kernel import limits
from certkit.kernel.store.document import Json, Node

from ..refusal import Refusal
from . import operators
from .values import FLOAT, Symbolic, Type, Value, cast, floating, wrapped

REAL = ("float", "angle")
_OF_TWO = tuple(operators.ARITHMETIC)
_OF_ONE = ("negative", "abs", *operators.OF_A_FLOAT)
_WITH_TYPE = ("parameter", "constant", "cast")
_ARITY = {"parameter": 0, "constant": 0, "cast": 1}
_ARITY |= dict.fromkeys(_OF_ONE, 1) | dict.fromkeys(_OF_TWO, 2)
_NO_WIDTH = "-"


class _Entry(NamedTuple):
    """One step of a tape, which computes one value from those of earlier entries."""

    operation: str  # "parameter", "constant", "cast", an operator or a function
    operands: tuple[int, ...] = ()  # the entries that it reads
    type: Type = FLOAT  # of a parameter, a constant or a cast; other operations ignore it
    constant: str = ""  # a constant's value, as it is stored

    def text(self) -> str:
        """Write the entry as a template stores it, such as "cast angle 8 3" or "+ 0 1"."""
        words = [self.operation]
        if self.operation in _WITH_TYPE:
            width = self.type.width
            words += [self.type.kind, _NO_WIDTH if width is None else str(width)]
        if self.operation == "constant":
            words.append(self.constant)
        return " ".join([*words, *map(str, self.operands)])


def _computed(operation: str, operands: Sequence[Value]) -> Value:
    """Apply one of a tape's operators or functions to values that are known."""
    if operation in _OF_TWO:
        return operators.arithmetic(operation, operands[0], operands[1], real=True)
    if operation == "abs":
        return floating(FLOAT, abs(operands[0].real()))
    if operation == "negative":
        return operators.unary("-", operands[0])
    return operators.function(operation, operands, real=True)


def _constant(kind: Type, text: str) -> Value:
    """Read a stored constant as a value of this type."""
    return floating(kind, float(text)) if kind.kind == "float" else wrapped(kind, int(text))


class Tape:
    """A straight-line program that computes a template's angles from its parameters.

    Reading a circuit fills it, through `parameter` and `record`. Each step gives one value, and is
    known by its number, its entry. `run` computes them all once the parameters have values.
    """

    def __init__(self) -> None:
        self.names: list[str] = []  # of the parameters
        self._steps: list[_Entry] = []

    def __len__(self) -> int:
        return len(self._steps)

    def _add(self, kind: Type, step: _Entry) -> Value:
        """Append a step, and return the symbolic value of this type that stands for its result."""
        if len(self._steps) >= limits.GATES:
            raise Refusal(f"computing the angles is past the limit of {limits.GATES:,} steps")
        self._steps.append(step)
        return Value(kind, Symbolic(len(self._steps) - 1, self.record))

    def parameter(self, name: str, kind: Type = FLOAT) -> Value:
        """Add an input of the template, and return the symbolic value that stands for it."""
        self.names.append(name)
        return self._add(kind, _Entry("parameter", type=kind))

    def entry(self, value: Value) -> int:
        """Return the entry that holds a value. A known value is added as a constant."""
        if not isinstance(value.data, Symbolic):
            if value.type.kind in REAL:
                value.real()  # refuses an angle that depends on a measurement
            else:
                number = value.integer()
                wide = value.type.kind in ("bit", "bool") or value.literal
                value = Value(Type("int", limits.CLBITS) if wide else value.type, number)
            step = _Entry("constant", type=value.type, constant=repr(value.data))
            value = self._add(value.type, step)
        return int(value.data.entry)

    def record(self, operation: str | Type, operands: Sequence[Value]) -> Value:
        """Append an operation on these operands, and return its symbolic result.

        A type as the operation stands for the cast to it. The result's type is found by trying the
        operation on sample values.
        """
        samples = [cast(Value(FLOAT, 0.9), v.type) if v.symbolic else v for v in operands]
        samples = [v._replace(data=1) if v.type.kind == "angle" else v for v in samples]
        kind = operation if isinstance(operation, Type) else self._type_of(operation, samples)
        if kind.kind not in REAL:
            raise Refusal(f"a value of type {kind} cannot depend on an input; only angles can")
        entries = tuple(map(self.entry, operands))
        if isinstance(operation, Type):
            return self._add(kind, _Entry("cast", entries, type=operation))
        return self._add(kind, _Entry(operation, entries))

    @staticmethod
    def _type_of(operation: str, samples: Sequence[Value]) -> Type:
        """Find the type of an operation's result, by trying it on sample operands."""
        harmless = "*" if operation in ("**", "%") else operation  # the same type, for any values
        angular = any(value.type.kind == "angle" for value in samples)
        return FLOAT if angular and harmless != operation else _computed(harmless, samples).type

    def run(self, parameters: Sequence[float]) -> list[Value]:
        """Compute the value of every entry, from the parameters' values in the order of `names`."""
        given, values = iter(parameters), list[Value]()
        for step in self._steps:
            if step.operation == "parameter":
                values.append(cast(floating(FLOAT, next(given)), step.type))
            elif step.operation == "constant":
                values.append(_constant(step.type, step.constant))
            elif step.operation == "cast":
                values.append(cast(values[step.operands[0]], step.type))
            else:
                values.append(_computed(step.operation, [values[each] for each in step.operands]))
        return values

    def to_json(self) -> Json:
        return {"parameters": self.names, "steps": [step.text() for step in self._steps]}

    def load(self, node: Node) -> None:
        """Fill this empty tape from what `to_json` wrote, and reject anything malformed."""
        node.only("parameters", "steps")
        self.names = node["parameters"].texts()
        node["parameters"].require(len(set(self.names)) == len(self.names), "a name repeats")
        for item in node["steps"].items():
            try:
                self._steps.append(self._parsed(item.text(1400).split()))
            except (ValueError, IndexError, Refusal):
                item.fail("not a step")
        count = sum(step.operation == "parameter" for step in self._steps)
        node["steps"].require(count == len(self.names), "each name needs one parameter step")

    def _parsed(self, words: Sequence[str]) -> _Entry:
        """Read the next entry from the words that `_Entry.text` wrote, or raise."""
        operation, *rest = words
        kind, constant = FLOAT, ""
        if operation in _WITH_TYPE:
            name, width, *rest = rest
            kind = Type(name, None if width == _NO_WIDTH else int(width))
            kinds = (*REAL, "int", "uint") if operation == "constant" else REAL
            if kind.kind not in kinds or not 1 <= kind.bits <= limits.CLBITS:
                raise ValueError
        if operation == "constant":
            constant, *rest = rest
            _constant(kind, constant)  # raises if it is no value of this type
        entries = tuple(map(int, rest))
        if _ARITY.get(operation) != len(entries) or not all(0 <= e < len(self) for e in entries):
            raise ValueError
        return _Entry(operation, entries, type=kind, constant=constant)
