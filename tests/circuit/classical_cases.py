"""Small OpenQASM 3 calculations: each operator and cast on each pair of types."""

import math
from itertools import product
from typing import NamedTuple

ARITHMETIC = "+", "-", "*", "/", "%", "**"
BITWISE, SHIFTS = ("&", "|", "^"), ("<<", ">>")
RELATIONS, LOGIC = ("==", "!=", "<", "<=", ">", ">="), ("&&", "||")
UNARY = "-", "~", "!"


class Operand(NamedTuple):
    """`origin` is "literal", "variable" or "measured". An angle's `number` is its bits."""

    kind: str
    width: int | None
    number: complex
    origin: str = "variable"

    @property
    def type(self):
        return f"{self.kind}[{self.width}]" if self.width else self.kind

    @property
    def size(self):
        return self.width or (1 if self.kind in ("bit", "bool") else 64)

    @property
    def value(self):
        """As a Python number, with an angle in radians."""
        return math.tau * self.number / 2**self.size if self.kind == "angle" else self.number

    @property
    def literal(self):
        if self.kind == "complex":
            return f"{self.number.real} + {self.number.imag}im"
        if self.kind == "bit" and self.width:
            return f'"{self.number:0{self.width}b}"'
        if self.kind == "bool":
            return "true" if self.number else "false"
        return f"{self.value}{'ns' if self.kind == 'duration' else ''}"

    @property
    def text(self):
        return f"({self.literal})" if self.origin == "literal" else NAMES[self]

    def declaration(self, *, high_bit_first=False):
        """A measured operand reads fresh qubits, which X gates have set to its bits."""
        name = self.text
        if self.origin != "measured":
            return f"{self.type} {name} = {self.literal};" if self.origin == "variable" else ""
        size = self.width or (1 if self.size == 1 else 3)
        digits = f"{self.number % 2**size:0{size}b}"[:: 1 if high_bit_first else -1]
        ones = "".join(f"x q{name}[{i}]; " for i, digit in enumerate(digits) if digit == "1")
        bits = f"c{name}[0]" if self.size == 1 else f"c{name}"
        if self.size == 64:
            bits = f"uint[{size}]({bits})"
        return (
            f"qubit[{size}] q{name}; {ones}bit[{size}] c{name} = measure q{name}; "
            f"{self.type} {name} = {self.type}({bits});"
        )


def _operands(origin, *rows):
    return [Operand(kind, width, n, origin) for kind, width, *numbers in rows for n in numbers]


OPERANDS = [
    *_operands(
        "variable",
        ("bool", None, 0, 1),
        ("bit", None, 0, 1),
        ("bit", 4, 2, 13),
        ("bit", 2, 3),
        ("int", None, 0, 2, -7, 21),
        ("int", 4, 7, -3),
        ("uint", None, 3),
        ("uint", 4, 2, 11),
        ("uint", 8, 200),
        ("uint", 64, 5),
        ("float", None, 2.0, -2.7),
        ("float", 32, 1.5),
        ("angle", 4, 3, 10),
        ("angle", 8, 41),
        ("complex", None, 1.5 + 2j),
        ("duration", None, 4),
    ),
    *_operands("literal", ("int", None, 1, 6), ("float", None, 0.75), ("bool", None, 1)),
    *_operands(
        "measured",
        ("bool", None, 1),
        ("bit", None, 0, 1),
        ("bit", 4, 2, 11),
        ("int", None, 6),
        ("int", 4, -3),
        ("uint", 4, 13),
        ("angle", 4, 10),
    ),
]
NAMES = {each: f"v{index}" for index, each in enumerate(OPERANDS)}
TYPES = list({each.type: each._replace(number=0) for each in OPERANDS}.values())


class Case(NamedTuple):
    """`form` says how the operator is applied. For a cast, `right` only gives the type."""

    form: str
    operator: str
    left: Operand
    right: Operand | None = None

    @property
    def operands(self):
        return [self.left] if self.form in ("unary", "cast", "store") else [self.left, self.right]

    @property
    def measured(self):
        return any(each.origin == "measured" for each in self.operands)

    def program(self, a=None, b=None):
        """Statements to run first, and then the expression whose value counts.

        `a` and `b` are other names for the operands.
        """
        a, symbol = a or self.left.text, self.operator
        if self.form == "unary":
            return "", f"{symbol}({a})"
        if self.form == "cast":
            return f"{self.right.type} w = {self.right.type}({a});", "w"
        if self.form == "store":
            return f"{self.right.type} w = {a};", "w"
        b = b or self.right.text
        if self.form == "compound":
            return f"{self.left.type} w = {a}; w {symbol}= {b};", "w"
        # A further operator shows the width and the type that the result has.
        shapes = {"binary": "{}", "shifted": "({}) << 1", "inverted": "~({})", "halved": "({}) / 2"}
        return "", shapes[self.form].format(f"{a} {symbol} {b}")

    def __str__(self):
        operands = ", ".join(f"{o.text}: {o.origin} {o.type} {o.number}" for o in self.operands)
        return f"{' '.join(self.program()).strip()} with {operands}"


def cases():
    for left in OPERANDS:
        yield from (Case("unary", symbol, left) for symbol in UNARY)
        yield from (Case(form, "=", left, to) for form in ("cast", "store") for to in TYPES)
    for left, right in product(OPERANDS, repeat=2):
        for symbol in (*ARITHMETIC, *BITWISE, *SHIFTS, *RELATIONS, *LOGIC):
            yield Case("binary", symbol, left, right)
        if left.origin != "literal":
            for symbol in (*ARITHMETIC, *BITWISE, *SHIFTS):
                yield Case("compound", symbol, left, right)
        yield Case("shifted", "|", left, right)
        yield Case("inverted", "^", left, right)
        yield Case("halved", "+", left, right)
