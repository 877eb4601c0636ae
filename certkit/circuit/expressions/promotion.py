"""Choose the type in which an operator works, given the types of its operands.

The specification gives bool, int and uint the conversions of C99, and here an `int` has 64 bits.
Bitwise operators on registers of one size keep that size.

The entry points are `promoted_type`, `declared_type`, `angle_type` and `bitwise_type`.
"""

from __future__ import annotations

from ..refusal import Refusal
from .values import BIT, INT, MACHINE_BITS, Type, Value

INTEGERS = ("int", "uint")


def _undefined(symbol: str, left: Value, right: Value) -> Refusal:
    return Refusal(f"`{symbol}` is not defined for {left.type} and {right.type}; write a cast")


def _integer_type(value: Value) -> Type:
    """Return the integer type that a value counts as in arithmetic.

    Bits and bools count as an `int`, unless the register is too long for one.
    """
    if value.type.kind in INTEGERS:
        return value.type
    return INT if value.type.bits < MACHINE_BITS else Type("uint", value.type.bits)


def declared_type(*operands: Value) -> Type:
    """Return the operands' widest integer type, and the unsigned one of two equally wide."""
    return max(map(_integer_type, operands), key=lambda kind: (kind.bits, kind.kind == "uint"))


def promoted_type(*operands: Value) -> Type:
    """Return the type of integer arithmetic: anything narrower than an `int` becomes one."""
    kind = declared_type(*operands)
    return INT if kind.bits < MACHINE_BITS else kind


def angle_type(symbol: str, left: Value, right: Value) -> Type:
    """Return the type in which an angle is added or compared: the operands' widest angle type."""
    if {left.type.kind, right.type.kind} & {"bit", "bool"}:  # they could be radians, or its bits
        raise _undefined(symbol, left, right)
    return max((v.type for v in (left, right) if v.type.kind == "angle"), key=lambda t: t.bits)


def bitwise_type(symbol: str, left: Value, right: Value) -> Type:
    """Return the type of the result of `&`, `|` or `^`, or refuse these operands."""
    kinds = {left.type.kind, right.type.kind}
    same_size = left.type.bits == right.type.bits
    if kinds == {"angle"}:
        return angle_type(symbol, left, right)
    if kinds == {"angle", "bit"} and same_size:
        return left.type
    if kinds - {"bool", "bit", "int", "uint"}:
        raise _undefined(symbol, left, right)
    # One bit on the left stays a bit, and two registers stay one. The right side must fit.
    if left.type == BIT or kinds == {"bit"} or (same_size and kinds in ({"uint"}, {"bool"})):
        return left.type
    for bits, mask in ((left, right), (right, left)):
        # Qiskit writes a register's mask as a plain number, on either side.
        is_mask = bits.type.width and mask.literal and mask.fits(bits.type)
        if bits.type.kind == "bit" and (is_mask or (same_size and mask.type.kind != "int")):
            return bits.type
    kind = promoted_type(left, right)
    for mask in (left, right):
        if mask.literal and not (mask.fits(INT) or mask.fits(kind)):
            return Type("int", max(kind.bits, mask.data.bit_length()) + 1)
    return kind
