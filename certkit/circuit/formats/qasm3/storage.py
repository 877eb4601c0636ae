"""The storage behind an OpenQASM 3 name: one variable, or a view of qubits, bits or array elements.

These are `Cell` and `View`, and either is an entity. `allocate` makes one, and `read` gives its
value.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...expressions.conditions import FALSE, TRUE, Formula
from ...expressions.values import BIT, Type, Value
from ...refusal import Refusal


@dataclass(eq=False)
class Cell:
    """The storage of one classical variable, or of one bit of a register."""

    name: str
    type: Type
    condition: Formula  # on measured bits, under which it was declared
    value: Value | None = None
    hint: str = ""  # for a read before it has a value
    unset: Formula = FALSE  # on measured bits, under which a bool has no value yet

    def read(self, when: Formula = TRUE) -> Value:
        """Return the value, and refuse if it may be unset anywhere that `when` holds."""
        if self.value is None:
            raise Refusal(f"'{self.name}' has no value{self.hint}")
        if self.unset & when != FALSE:
            raise Refusal(f"'{self.name}' has a value only for some outcomes of a measurement")
        return self.value


class View(NamedTuple):
    """A register or an array, or a selection from one that shares its storage.

    `kind` is "qubit", with numbers for items; "bit", with cells; or "array", with entities.
    """

    kind: str
    items: tuple[Any, ...]
    single: bool = False  # one qubit or bit, not a register of one

    @property
    def type(self) -> Type:
        """The type of the bits that it holds, or that measuring it gives."""
        return BIT if self.single else Type("bit", len(self.items))

    def pick(self, positions: int | Sequence[int]) -> Entity:
        """Select one item, or a view of several."""
        if not isinstance(positions, int):
            return View(self.kind, tuple(self.items[position] for position in positions))
        item: Entity = self.items[positions]
        return item if self.kind == "array" else View(self.kind, (item,), single=True)


Entity = Cell | View


class Symbol(NamedTuple):
    """What a declared name stands for, and whether it may be assigned to or is a constant."""

    entity: Entity
    writable: bool = True
    constant: bool = False


def allocate(name: str, kind: Type, shape: Sequence[int], condition: Formula) -> Entity:
    """Make the storage for a variable of this type, or for an array if `shape` is not empty.

    Bits start as 0, as in OpenQASM 2. Anything else has no value until it is given one.
    """
    if shape:
        return View(
            "array", tuple(allocate(name, kind, shape[1:], condition) for _ in range(shape[0]))
        )
    if kind.kind != "bit":
        return Cell(name, kind, condition)
    cells = tuple(Cell(name, BIT, condition, Value(BIT, (FALSE,))) for _ in range(kind.bits))
    return View("bit", cells, single=kind.width is None)


def read(entity: Entity, when: Formula = TRUE) -> Value:
    """Return the value of a variable or a register of bits, as read where `when` holds."""
    if isinstance(entity, Cell):
        return entity.read(when)
    if not entity.items:
        raise Refusal("an empty register has no value")
    if entity.kind != "bit":
        found = "an array" if entity.kind == "array" else "qubits"
        raise Refusal(f"expected one classical value, not {found}")
    return Value(entity.type, tuple(cell.read().data[0] for cell in entity.items))


def cells(entity: Entity) -> list[Cell]:
    """List all the cells of a classical entity, with the last index running fastest."""
    return [entity] if isinstance(entity, Cell) else [c for e in entity.items for c in cells(e)]


def shape_of(entity: Entity) -> tuple[list[int], Type]:
    """Return an array's dimensions, or [] for anything else, and the type of its entries."""
    shape = []
    while isinstance(entity, View) and entity.kind == "array":
        shape.append(len(entity.items))
        if not entity.items:
            raise Refusal("an empty array has no entries to pass on")
        entity = entity.items[0]
    return shape, entity.type


def position(index: int, size: int) -> int:
    """Turn an index into a position among `size` items. A negative one counts from the end."""
    if not -size <= index < size:
        raise Refusal(f"the index {index} is out of range for a size of {size}")
    return index % size


def positions(first: int | None, step: int | None, last: int | None, size: int) -> range:
    """List the positions that a slice selects from `size` items. It includes both of its ends."""
    if step == 0:
        raise Refusal("a range cannot have the step 0")
    step = step or 1
    default_first, default_last = (0, -1) if step > 0 else (-1, 0)
    start = position(default_first if first is None else first, size)
    end = default_last if last is None else last
    chosen = range(start, (position(end, size) if end < 0 else end) + (1 if step > 0 else -1), step)
    if not chosen:
        raise Refusal("this range selects nothing")
    position(chosen[-1], size)
    return chosen


def joined(left: Entity, right: Entity) -> View:
    """Concatenate two registers or arrays, as `++` does."""
    if not (isinstance(left, View) and isinstance(right, View)) or left.kind != right.kind:
        raise Refusal("`++` joins two registers or arrays of one kind")
    if left.kind != "array" and set(left.items) & set(right.items):
        raise Refusal("a register cannot be joined with a part of itself")
    return View(left.kind, left.items + right.items)
