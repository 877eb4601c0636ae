"""Evaluate OpenQASM 3's operators and built-in functions on typed values.

The entry points are `binary`, `unary` and `function`. `promotion` chooses the type they work in.
Their flag `real` says that the result is wanted as a real number, as in a gate's angle, so that a
quotient of integer literals is not rounded.
"""

from __future__ import annotations

import cmath
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from ..refusal import Refusal
from .conditions import FALSE, TRUE, Formula, compared, constant
from .promotion import INTEGERS, angle_type, bitwise_type, declared_type, promoted_type
from .values import (
    BIT,
    COMPLEX,
    DURATION,
    FLOAT,
    INT,
    UINT,
    Duration,
    Type,
    Value,
    boolean,
    cast,
    deferred,
    floating,
    from_bits,
    wrapped,
)

LITERAL_BITS = 4096  # arithmetic on literals alone is exact up to this size

RELATIONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": operator.pow,
}
_BITWISE: dict[str, Callable[[Any, Any], Any]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
}
OF_A_FLOAT: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor")},
    **{"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan, "ceiling": math.ceil},
}
_OF_A_COMPLEX: dict[str, Callable[[complex], complex]] = {"exp": cmath.exp, "sqrt": cmath.sqrt}
# The number of arguments of each function
FUNCTIONS = dict.fromkeys([*OF_A_FLOAT, "real", "imag", "popcount"], 1)
FUNCTIONS |= dict.fromkeys(["mod", "pow", "rotl", "rotr"], 2)


def _quotient(a: int, b: int) -> int:
    """Divide two integers, rounding towards zero as C does."""
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _of_integers(symbol: str, left: Value, right: Value, real: bool) -> Value:
    """Do arithmetic on integers. An unsigned result wraps, and a signed overflow is refused."""
    a = left.integer()
    b = right.integer()
    literal = left.literal and right.literal
    kind = INT if literal else promoted_type(left, right)
    if kind == UINT and max(a, b) < 1 << 63:  # with no width to wrap at, `i - 1` may be negative
        kind = INT
    large = symbol == "**" and abs(a) > 1 and b * math.log2(abs(a)) >= 63
    if (symbol == "/" and real and literal) or (symbol == "**" and (b < 0 or (large and real))):
        return _of_floats(symbol, left, right)
    # A product of narrow unsigned numbers may pass the largest int, and its low bits still count.
    narrow = all(v.type.kind == "uint" and v.type.bits < kind.bits for v in (left, right))
    if narrow and (large or (symbol == "*" and a * b >= 1 << 63)):
        kind = Type("uint", kind.bits)
    if symbol in ("/", "%"):
        if kind.kind == "uint":
            a, b = wrapped(kind, a).data, wrapped(kind, b).data
        result = _quotient(a, b) if symbol == "/" else a - b * _quotient(a, b)
    elif large and kind.kind == "uint":
        result = pow(a, b, 1 << kind.bits)
    elif large and b > kind.bits:
        raise Refusal(f"the result of `**` overflows {kind}")
    else:
        result = ARITHMETIC[symbol](a, b)
    value = wrapped(kind, result)
    if value.data == result or (literal and abs(result) < 1 << LITERAL_BITS):
        return Value(kind, result, literal)
    if kind.kind == "int":  # the specification leaves this to the hardware
        raise Refusal(f"the result of `{symbol}` overflows {kind}")
    return value


def _of_floats(symbol: str, left: Value, right: Value) -> Value:
    """Do arithmetic in the widest floating type of the operands, complex if either is."""
    kinds = [value.type for value in (left, right) if value.type.kind in ("float", "complex")]
    widest = max(kinds or [FLOAT], key=lambda kind: kind.bits).width
    is_complex = any(kind.kind == "complex" for kind in kinds)
    if is_complex and symbol == "%":
        raise Refusal("`%` is not defined for complex numbers")
    a, b = (v.number() if is_complex else v.real() for v in (left, right))
    result = ARITHMETIC[symbol](a, b)
    if isinstance(result, complex) and not is_complex:
        raise ValueError
    return floating(Type("complex" if is_complex else "float", widest), result)


def _of_angles(symbol: str, left: Value, right: Value) -> Value:
    """Do arithmetic with an operand of type `angle`, whose bits wrap as an unsigned integer's do.

    Times a float, an angle is its radians.
    """
    for operand in left, right:
        operand.number()  # refuses one that is not known at compile time
    if symbol in ("+", "-") or (symbol == "/" and left.type.kind == right.type.kind):
        kind = angle_type(symbol, left, right)
        a, b = cast(left, kind).data, cast(right, kind).data
        if symbol == "/":
            return wrapped(Type("uint", kind.width), a // b)
        return wrapped(kind, ARITHMETIC[symbol](a, b))
    angle, other = (left, right) if left.type.kind == "angle" else (right, left)
    if other.type.kind in ("int", "uint", "bit", "bool"):
        if symbol == "*":
            return wrapped(angle.type, angle.data * other.integer())
        if symbol == "/" and angle is left:
            return wrapped(angle.type, _quotient(angle.data, other.integer()))
    return _of_floats(symbol, left, right)


def _of_durations(symbol: str, left: Value, right: Value) -> Value:
    """Do arithmetic with a duration. The result is unknown if an operand is, or their units differ.

    Time does not change a pattern, so only a ratio of two known durations has to be a number.
    """
    both = left.type == right.type
    scales = symbol == "*" or (symbol == "/" and left.type == DURATION)
    defined = symbol in ("+", "-", "/") if both else scales
    if not defined:
        raise Refusal(f"`{symbol}` is not defined for {left.type} and {right.type}")
    if not both:
        time, factor = (left, right) if left.type == DURATION else (right, left)
        if time.data is None:
            return time
        amount = ARITHMETIC[symbol](time.data.amount, factor.real())
        return Value(DURATION, Duration(amount, time.data.unit))
    if left.data is None or right.data is None or left.data.unit != right.data.unit:
        if symbol == "/":
            raise Refusal("this ratio of durations is known only to the hardware")
        return Value(DURATION, None)
    result = ARITHMETIC[symbol](left.data.amount, right.data.amount)
    if symbol == "/":
        return floating(FLOAT, result)
    return Value(DURATION, Duration(result, left.data.unit))


def arithmetic(symbol: str, left: Value, right: Value, real: bool) -> Value:
    """Apply `+`, `-`, `*`, `/`, `%` or `**`, or record it on the tape if an operand is symbolic.

    With `real`, as in an angle, a quotient of integer literals is not rounded.
    """
    kinds = {left.type.kind, right.type.kind}
    if left.measured or right.measured:
        raise Refusal(f"`{symbol}` on measured bits is not supported; compare them in an `if`")
    if later := deferred(symbol, left, right):
        return later
    try:
        if "duration" in kinds:
            return _of_durations(symbol, left, right)
        if "angle" in kinds and "complex" not in kinds:
            return _of_angles(symbol, left, right)
        if kinds & {"float", "complex"}:
            return _of_floats(symbol, left, right)
        return _of_integers(symbol, left, right, real)
    except ZeroDivisionError:
        raise Refusal("division by zero") from None
    except (OverflowError, ValueError):
        raise Refusal(f"the result of `{symbol}` is not a number, or is too large") from None


def _ordered_bits(value: Value, width: int) -> tuple[Formula, ...]:
    """Encode an integer in `width` bits that compare, unsigned, as the signed values do."""
    if not isinstance(value.data, tuple):
        return constant(value.integer() + (1 << width - 1), width)
    *low, sign = value.resized(width)
    return (*low, ~sign)


def comparison(symbol: str, left: Value, right: Value) -> Value:
    """Apply a relation such as `<`. The resulting bool may depend on measured bits."""
    if DURATION in (left.type, right.type):
        raise Refusal("a duration cannot be compared")
    if "angle" in (left.type.kind, right.type.kind):
        kind = angle_type(symbol, left, right)
        return boolean(compared(cast(left, kind).bits(), symbol, cast(right, kind).bits()))
    if left.measured or right.measured:
        sizes = (
            v.type.bits if isinstance(v.data, tuple) else v.integer().bit_length()
            for v in (left, right)
        )
        width = max(sizes) + 1
        return boolean(compared(_ordered_bits(left, width), symbol, _ordered_bits(right, width)))
    if "complex" in (left.type.kind, right.type.kind) and symbol not in ("==", "!="):
        raise Refusal("complex numbers have no order")
    return boolean(TRUE if RELATIONS[symbol](left.number(), right.number()) else FALSE)


def bitwise(symbol: str, left: Value, right: Value) -> Value:
    """Apply `&`, `|` or `^` to each pair of bits."""
    if left.literal and right.literal:
        return Value(INT, _BITWISE[symbol](left.data, right.data), literal=True)
    kind = bitwise_type(symbol, left, right)
    a, b = (
        each.resized(kind.bits) if kind.kind in INTEGERS else cast(each, kind).bits()
        for each in (left, right)
    )
    return from_bits(kind, tuple(map(_BITWISE[symbol], a, b)))


def shift(symbol: str, left: Value, right: Value) -> Value:
    """Apply `<<` or `>>`.

    Registers, angles and unsigned integers lose the bits that leave them. An int that overflows is
    refused.
    """
    count = right.integer()
    if count < 0:
        raise Refusal("a shift cannot be negative")
    if left.literal and right.literal and count + left.data.bit_length() <= LITERAL_BITS:
        return left._replace(data=left.data << count if symbol == "<<" else left.data >> count)
    size = len(left.bits())
    if left.type == BIT and symbol == "<<" and count and left.truth() != FALSE:
        raise Refusal("`<<` on one bit gives 0 in some tools and an int in others; write a cast")
    kind = promoted_type(left) if left.type.kind in ("int", "bool") else left.type
    if symbol == ">>":
        return from_bits(kind, left.resized(min(count, size) + kind.bits)[-kind.bits :])
    moved = (*[FALSE] * min(count, kind.bits), *left.resized(kind.bits))
    if kind.kind == "int" and not Value(Type("int", len(moved)), moved).fits(kind):
        raise Refusal(f"the result of `<<` overflows {kind}")
    return from_bits(kind, moved[: kind.bits])


def binary(symbol: str, left: Value, right: Value, real: bool) -> Value:
    """Apply any operator of two operands, except `&&` and `||`, which may skip the second."""
    if symbol in ARITHMETIC:
        return arithmetic(symbol, left, right, real)
    if symbol in RELATIONS:
        return comparison(symbol, left, right)
    return bitwise(symbol, left, right) if symbol in _BITWISE else shift(symbol, left, right)


def depends_on_int_width(
    symbol: str, left: Value, right: Value, result: Value, *, kept: int | None
) -> bool:
    """Tell whether working in the operands' own unsigned type would give another result.

    C99 does that where the type is as wide as the machine's `int`. `kept` is the number of low bits
    that matter, if not all do.
    """
    operands = left, right
    integers = all(v.type.kind in INTEGERS and isinstance(v.data, int) for v in operands)
    if not integers or (left.literal and right.literal) or result.type.kind == "float":
        return False
    kind = declared_type(left, right)
    if kind.kind != "uint":
        return False
    a, b = (wrapped(kind, value.data).data for value in operands)
    if symbol in RELATIONS:
        return kind.bits >= 32 and RELATIONS[symbol](a, b) != (result.truth() == TRUE)
    if symbol in ("+", "-", "*"):
        theirs = wrapped(kind, ARITHMETIC[symbol](a, b)).data
    elif symbol == "**":
        theirs = pow(a, right.data, 1 << kind.bits)
    elif symbol in ("/", "%") and b:
        theirs = a // b if symbol == "/" else a % b
    else:
        return False
    return bool((theirs - result.data) % (1 << kept) if kept else theirs != result.data)


def unary(symbol: str, value: Value) -> Value:
    """Apply `!`, `~` or `-` to a value."""
    if symbol == "!":
        return boolean(~value.truth())
    if symbol == "~" and value.literal and not value.fits(INT):
        return value._replace(data=~value.data)
    if symbol == "~":
        return from_bits(value.type, tuple(~bit for bit in value.bits()))
    if later := deferred("negative", value):
        return later
    if value.type.kind == "angle" and not value.measured:
        return wrapped(value.type, -value.data)
    if value.type.kind in ("float", "complex"):
        return value._replace(data=-value.data)
    return arithmetic("*", Value(INT, -1, literal=True), value, real=False)


def function(name: str, arguments: Sequence[Value], real: bool) -> Value:
    """Call a built-in function, whose name must be in `FUNCTIONS`."""
    if len(arguments) != FUNCTIONS[name]:
        raise Refusal(f"`{name}` takes {FUNCTIONS[name]} argument(s), not {len(arguments)}")
    first = arguments[0]
    if name in ("mod", "pow"):
        return arithmetic("%" if name == "mod" else "**", first, arguments[1], real)
    if name in ("rotl", "rotr"):
        if first.type in (INT, UINT):
            raise Refusal(f"`{name}` needs a type with a width, not {first.type}; write a cast")
        bits = first.bits()
        cut = arguments[1].integer() * (1 if name == "rotr" else -1) % len(bits)
        return from_bits(first.type, bits[cut:] + bits[:cut])
    if name == "popcount":
        first.number()  # refuses a value that is not known at compile time
        if first.type == INT and first.data < 0:
            raise Refusal("`popcount` of a negative int needs a type with a width; write a cast")
        return Value(UINT, first.bits().count(TRUE))
    if name in OF_A_FLOAT and (later := deferred(name, first)):
        return later
    if name in ("real", "imag"):
        return floating(FLOAT, getattr(complex(first.number()), name))
    try:
        if first.type.kind == "complex" and name in _OF_A_COMPLEX:
            return floating(COMPLEX, _OF_A_COMPLEX[name](first.data))
        return floating(
            first.type if first.type.kind == "float" else FLOAT, OF_A_FLOAT[name](first.real())
        )
    except (ValueError, OverflowError):
        raise Refusal(f"`{name}` is not defined for {first.number():.6g}") from None
