"""What each classical case means, by the OpenQASM 3 specification and docs/circuits.md.

This shares no code with certkit. A signed integer never wraps here, so a reader that lets one
overflow disagrees with it. A case with no meaning raises an error.
"""

import math
import operator
import struct
from fractions import Fraction

from classical_cases import ARITHMETIC, BITWISE, LOGIC, RELATIONS, Operand

PYTHON = {
    **dict(zip(RELATIONS, map(vars(operator).get, ("eq", "ne", "lt", "le", "gt", "ge")))),
    **dict(zip(BITWISE, (operator.and_, operator.or_, operator.xor))),
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"%": math.fmod, "**": operator.pow, "<<": operator.lshift, ">>": operator.rshift},
}
WHOLE = {"bool", "bit", "int", "uint"}
INT, BOOL = Operand("int", None, 0), Operand("bool", None, 0)


def _held(like, number):
    """A number in the type of another operand."""
    if like.kind == "int":
        assert -(2 ** (like.size - 1)) <= number < 2 ** (like.size - 1), "overflow"
    elif like.kind == "bool":
        number = int(bool(number))
    elif like.kind in ("bit", "uint", "angle"):
        number %= 2**like.size
    elif like.type == "float[32]":
        (number,) = struct.unpack("f", struct.pack("f", number))
    return Operand(like.kind, like.width, number)


def _converted(a, to):
    if to.kind == "angle" and a.kind == "angle":
        return _held(to, round(a.number * 2 ** (to.size - a.size)))
    if to.kind == "angle" and a.kind != "bit":
        return _held(to, round(Fraction(a.number) / Fraction(math.tau) * 2**to.size))
    if to.kind in ("float", "complex"):
        return _held(to, a.value)
    if to.kind in ("bool", "duration"):
        return _held(to, a.number)
    if "angle" in (a.kind, to.kind):
        assert a.size == to.size and "bit" in (a.kind, to.kind)
    if to.kind == "int" and a.kind in ("bit", "uint") and a.size in (to.size, 64):
        return _held(to, a.number - (a.number >> a.size - 1 << a.size))
    if to.kind != "int" and (a.kind in ("float", "bit") or to.kind == "bit"):
        lowest = -(2**to.size if to.width else 1) if a.kind == "int" else 0
        assert lowest <= int(a.number) < 2**to.size, "too large"
    return _held(to, int(a.number))


def _promoted(*operands):
    """C99's usual conversions, with an int of 64 bits."""
    return next((each for each in operands if each.kind == "uint" and each.size == 64), INT)


def _widest(kind, *operands):
    return max((each for each in operands if each.kind == kind), key=lambda each: each.size)


def _quotient(x, y):
    return abs(x) // abs(y) * (-1 if x * y < 0 else 1)


def _of_integers(symbol, a, b):
    like, x, y = _promoted(a, b), a.number, b.number
    if symbol == "**" and y < 0:
        return Operand("float", None, x**y)
    if like.type == "uint":
        like = INT
    if symbol == "**" and a.kind == b.kind == "uint" and a.width and b.width and x**y >= 2**63:
        like = Operand("uint", 64, 0)
    if symbol in ("/", "%"):
        x, y = _held(like, x).number, _held(like, y).number
        return _held(like, _quotient(x, y) if symbol == "/" else x - y * _quotient(x, y))
    return _held(like, PYTHON[symbol](x, y))


def _arithmetic(symbol, a, b):
    kinds = {a.kind, b.kind}
    if "duration" in kinds:
        x, y = (each.number if each.kind == "duration" else each.value for each in (a, b))
        is_ratio = symbol == "/" and a.kind == b.kind
        return Operand("float" if is_ratio else "duration", None, PYTHON[symbol](x, y))
    if kinds <= WHOLE:
        return _of_integers(symbol, a, b)
    if "complex" in kinds:
        return Operand("complex", None, PYTHON[symbol](a.value, b.value))
    if "angle" in kinds:
        like = _widest("angle", a, b)
        if symbol in ("+", "-") or (symbol == "/" and a.kind == b.kind):
            assert not kinds & {"bit", "bool"}
            x, y = (_converted(each, like).number for each in (a, b))
            if symbol == "/":
                return Operand("uint", like.width, x // y)
            return _held(like, PYTHON[symbol](x, y))
        if symbol == "*" and kinds & WHOLE:
            return _held(like, a.number * b.number)
        if symbol == "/" and b.kind in WHOLE:
            return _held(like, _quotient(a.number, b.number))
    like = _widest("float", a, b) if "float" in kinds else Operand("float", None, 0)
    return _held(like, PYTHON[symbol](a.value, b.value))


def _is_mask(number, *, of):
    is_plain = number.origin == "literal" and number.kind == "int"
    return is_plain and of.kind == "bit" and of.width and number.number < 2**of.size


def _bitwise(symbol, a, b):
    kinds = {a.kind, b.kind}
    if kinds == {"angle"}:
        like = _widest("angle", a, b)
        a, b = _converted(a, like), _converted(b, like)
    elif a.size == b.size and "int" not in kinds and kinds != {"uint", "bool"}:
        assert kinds != {"angle", "uint"}
        like = a
    elif a.type == "bit" or kinds == {"bit"}:
        like, b = a, _converted(b, a)
    elif _is_mask(a, of=b) or _is_mask(b, of=a):
        like = _widest("bit", a, b)
    else:
        assert kinds <= WHOLE
        like = _promoted(a, b)
    return _held(like, PYTHON[symbol](a.number, b.number))


def _binary(symbol, a, b):
    if symbol in ARITHMETIC:
        return _arithmetic(symbol, a, b)
    if symbol in BITWISE:
        return _bitwise(symbol, a, b)
    if symbol in LOGIC:
        return _held(BOOL, (all if symbol == "&&" else any)((a.number, b.number)))
    if symbol in RELATIONS:
        if "angle" in (a.kind, b.kind):
            assert not {a.kind, b.kind} & {"bit", "bool"}
            a, b = (_converted(each, _widest("angle", a, b)) for each in (a, b))
        return _held(BOOL, PYTHON[symbol](a.number, b.number))
    assert b.kind in WHOLE
    return _held(INT if a.kind in ("int", "bool") else a, PYTHON[symbol](a.number, b.number))


def _unary(symbol, a):
    if symbol == "!" or (symbol == "~" and a.kind == "bool"):
        return _held(BOOL, not a.number)
    if symbol == "~":
        return _held(a, ~a.number)
    return _of_integers("-", INT, a) if a.kind in WHOLE else _held(a, -a.number)


def meaning(case):
    """The result, as an Operand."""
    form, symbol, a, b = case
    if form == "unary":
        return _unary(symbol, a)
    if form == "cast" and b.kind == "int" and a.kind in ("int", "uint"):
        half = 2 ** (b.size - 1)
        return _held(b, (a.number + half) % (2 * half) - half)
    if form in ("cast", "store"):
        return _converted(a, b)
    result = _binary(symbol, a, b)
    if form == "compound":
        return _converted(result, a)
    if form == "inverted":
        return _unary("~", result)
    if form == "shifted":
        return _binary("<<", result, INT._replace(number=1))
    return _binary("/", result, INT._replace(number=2)) if form == "halved" else result
