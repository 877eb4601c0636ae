"""OpenQASM 3's classical types and values, and the casts between them.

The entry points are `Type`, `Value` and `cast`. `boolean`, `wrapped`, `from_bits` and `floating`
make values.
"""

from __future__ import annotations

import cmath
import math
import struct
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ..refusal import Refusal
from .conditions import FALSE, TRUE, Formula, any_set, constant

MACHINE_BITS = 64  # of a type with no width
MEASURED = "depends on a measurement, but is needed at compile time"

_PACKING = {16: "e", 32: "f", 64: "d", None: "d"}
_TURN = Fraction(2 * math.pi)


class Type(NamedTuple):
    """A classical type of OpenQASM 3, such as `uint[8]`. `width` is None if none was written."""

    kind: str  # bool, bit, int, uint, float, angle, complex or duration
    width: int | None = None

    @property
    def bits(self) -> int:
        """Return the value's bits, lowest first, or refuse a type that has none."""
        return self.width or (1 if self.kind in ("bit", "bool") else MACHINE_BITS)

    def __str__(self) -> str:
        return self.kind + (f"[{self.width}]" if self.width is not None else "")


BOOL, BIT, INT, UINT = Type("bool"), Type("bit"), Type("int"), Type("uint")
FLOAT, COMPLEX, DURATION = Type("float"), Type("complex"), Type("duration")


@dataclass(frozen=True, eq=False)
class Symbolic:
    """A float or an angle whose value a template gets later, known by its entry on the tape.

    `record` puts a further step on that tape.
    """

    entry: int
    record: Callable[[str | Type, Sequence[Value]], Value]


class Duration(NamedTuple):
    """A length of time that is known at compile time."""

    amount: float
    unit: str  # "ns", or "dt" for the hardware's own time step


class Value(NamedTuple):
    """A classical value with its type. It may depend on measurements or a template's parameters.

    `data` is a number, or a tuple of formulas with the lowest bit first: always for bit and bool,
    and for an integer or angle that depends on a measurement. An angle is its bits, as an integer.
    A duration is a `Duration`, or None if only the hardware knows it. In a template, a float or an
    angle may be `Symbolic`.
    """

    type: Type
    data: Any
    literal: bool = False  # an integer made of literals alone

    @property
    def measured(self) -> bool:
        """Whether the value depends on the outcome of a measurement."""
        return (
            self.type != DURATION
            and isinstance(self.data, tuple)
            and not all(bit.known for bit in self.data)
        )

    @property
    def symbolic(self) -> bool:
        """Whether the value depends on a template's parameter."""
        return isinstance(self.data, Symbolic)

    def fits(self, kind: Type) -> bool:
        """Tell whether a type of integers or bits holds this integer, whatever was measured."""
        signed = kind.kind == "int"
        if not isinstance(self.data, tuple):
            lowest = -(1 << kind.bits - 1) if signed else 0
            return bool(lowest <= self.data < lowest + (1 << kind.bits))
        bits = self.resized(max(kind.bits, len(self.data)) + 1)
        return set(bits[kind.bits - signed :]) == {bits[-1] if signed else FALSE}

    def resized(self, width: int) -> tuple[Formula, ...]:
        """Return this integer's low `width` bits in two's complement, extending it if needed."""
        self._require_bound()
        if not isinstance(self.data, tuple):
            return constant(self.data, width)
        fill = self.data[-1] if self.type.kind == "int" else FALSE
        return (*self.data, *[fill] * width)[:width]

    def _require_bound(self) -> None:
        """Refuse a value that depends on a template's parameter."""
        if self.symbolic:
            raise Refusal("a value depends on an input, but decides more than a gate's angle")

    def bits(self) -> tuple[Formula, ...]:
        self._require_bound()
        if self.type.kind in ("float", "complex", "duration"):
            raise Refusal(f"a value of type {self.type} has no bits")
        if self.literal and not self.fits(self.type):
            raise Refusal(f"a number does not fit in {self.type}; cast it to a wider type")
        return self.data if isinstance(self.data, tuple) else constant(self.data, self.type.bits)

    def truth(self) -> Formula:
        """Return the condition under which the value is not zero."""
        self._require_bound()
        if self.type == DURATION:
            raise Refusal("a duration is neither true nor false")
        if isinstance(self.data, tuple):
            return any_set(self.data)
        return TRUE if self.data else FALSE

    def number(self) -> Any:
        """Return the value as a Python number, in radians for an angle, or refuse it."""
        self._require_bound()
        if self.measured:
            raise Refusal(f"a value {MEASURED}; use an `if` on the bit")
        if self.type == DURATION:
            raise Refusal("a duration is not a number")
        if self.type.kind == "angle":
            return float(_TURN * self.data / (1 << self.type.bits))
        return _unsigned(self.data) if isinstance(self.data, tuple) else self.data

    def real(self) -> float:
        if self.type.kind == "complex":
            raise Refusal("expected a real number, not a complex one")
        try:
            return float(self.number())
        except OverflowError:
            raise Refusal("a number is too large") from None

    def integer(self) -> int:
        if self.type.kind not in ("int", "uint", "bit", "bool"):
            raise Refusal(f"expected an integer, not a value of type {self.type}")
        return int(self.number())


def _unsigned(bits: tuple[Formula, ...]) -> int:
    """Read constant bits, lowest first, as an unsigned number."""
    return sum(1 << place for place, bit in enumerate(bits) if bit.terms)


def deferred(operation: str | Type, *operands: Value) -> Value | None:
    """Record an operation on the tape and return its result, or None if no operand is symbolic."""
    for value in operands:
        if isinstance(value.data, Symbolic):
            return value.data.record(operation, operands)
    return None


def boolean(formula: Formula) -> Value:
    """Make a value of type `bool` that is true where the formula holds."""
    return Value(BOOL, (formula,))


def wrapped(kind: Type, number: int) -> Value:
    """Make a value of this type from the low bits of a number, in two's complement."""
    if kind.kind in ("bit", "bool"):
        return Value(kind, constant(number, kind.bits))
    half = 1 << kind.bits - 1 if kind.kind == "int" else 0
    return Value(kind, (number + half) % (1 << kind.bits) - half)


def from_bits(kind: Type, bits: tuple[Formula, ...]) -> Value:
    """Make a value of this type from its bits, lowest first, which may depend on measurements."""
    return wrapped(kind, _unsigned(bits)) if all(bit.known for bit in bits) else Value(kind, bits)


def floating(kind: Type, number: Any) -> Value:
    """Make a float or complex value, rounded to the type's width. It must be finite."""
    if kind.width not in _PACKING:
        raise Refusal(f"{kind} is not supported; a float has 16, 32 or 64 bits")
    packing = _PACKING[kind.width]
    try:
        parts = struct.unpack(packing * 2, struct.pack(packing * 2, number.real, number.imag))
    except (OverflowError, struct.error):
        parts = math.inf, 0
    if not cmath.isfinite(complex(*parts)):
        raise Refusal(f"a value is not a number, or is too large for {kind}")
    return Value(kind, complex(*parts) if kind.kind == "complex" else parts[0])


def _to_angle(value: Value, kind: Type) -> Value:
    """Convert a value to the nearest angle of this type, with ties to even.

    A measured angle must need no rounding.
    """
    if value.type.kind == "angle" and value.measured:
        padded = (*[FALSE] * kind.bits, *value.data)
        if set(padded[: -kind.bits]) == {FALSE}:
            return from_bits(kind, padded[-kind.bits :])
    if value.type.kind == "angle" and not value.measured:
        turns = Fraction(value.data, 1 << value.type.bits)
    else:
        turns = Fraction(value.real()) / _TURN
    return wrapped(kind, round(turns * (1 << kind.bits)))


def _does_not_fit(value: Value, kind: Type) -> Refusal:
    if value.measured:
        return Refusal(f"a measured {value.type} may not fit in {kind}; take a slice of its bits")
    number = value.number()
    return Refusal(f"{number if abs(number) < 1e30 else 'a number'} does not fit in {kind}")


def _to_integer(value: Value, kind: Type, *, written: bool) -> Value:
    """Convert a value to an integer type.

    A float loses its fraction. An integer keeps its low bits in an unsigned type or a written cast.
    The specification leaves any other loss to the hardware, so it is refused.
    """
    if value.type.kind == "float":
        whole = Value(INT, int(value.data))
        if not whole.fits(kind):
            raise _does_not_fit(value, kind)
        return Value(kind, whole.data)
    if (
        kind.kind == "int"
        and kind.bits < value.type.bits == MACHINE_BITS
        and value.type.kind == "uint"
    ):
        # C99 makes a negative number unsigned beside a uint, and this brings it back.
        value = from_bits(INT, value.bits())
    same_size = value.type.bits == kind.bits and value.type.kind != "int"
    wraps = (written or kind.kind == "uint") and value.type.kind != "bit"
    if not (same_size or wraps or value.fits(kind)):
        raise _does_not_fit(value, kind)
    if value.measured:
        return from_bits(kind, value.resized(kind.bits))
    return wrapped(kind, value.number())


def cast(value: Value, kind: Type, *, written: bool = False) -> Value:
    """Convert a value to another type, or refuse if the specification does not allow it.

    `written` says that the program asks for it, as in `int[4](n)`.
    """
    source = value.type
    if source == kind and (kind != INT or not value.literal):
        return value
    if later := deferred(kind, value):
        return later
    not_real = source.kind == "complex" and kind.kind != "complex"
    if DURATION in (source, kind) or not_real or (source == BOOL and kind.kind == "angle"):
        raise Refusal(f"a value of type {source} cannot become {kind}")
    if kind.kind == "bool":
        return boolean(value.truth())
    if kind.kind in ("float", "complex"):
        return floating(kind, value.number())
    if kind.kind == "angle" and source.kind != "bit":
        return _to_angle(value, kind)
    if kind.kind == "bit" and source.kind in ("int", "uint"):
        # A negative mask leaves ones above a register, as it does in `c ^ -1`.
        signed = Type("int", kind.bits + (kind.width is not None))
        if not (value.fits(kind) or value.fits(signed)):
            raise _does_not_fit(value, kind)
        return from_bits(kind, value.resized(kind.bits))
    if kind.kind == "bit" and source == BOOL:
        return Value(kind, (*value.data, *[FALSE] * (kind.bits - 1)))
    if kind.kind in ("bit", "angle"):
        if len(value.bits()) != kind.bits:
            raise Refusal(f"{source} and {kind} differ in size")
        return from_bits(kind, value.bits())
    if source.kind == "angle":
        raise Refusal(f"a value of type {source} cannot become {kind}")
    return _to_integer(value, kind, written=written)
