"""Store values in variables, bits and arrays, also under a condition on measured bits.

The entry points are `assign` for a statement, `fill` for an expression, and `store` for a value.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from openqasm3 import ast

from ...expressions import operators
from ...expressions.conditions import FALSE, TRUE
from ...expressions.values import BIT, Value, cast, from_bits
from ...refusal import Refusal
from . import storage
from .expressions import REAL_KINDS, Evaluator
from .storage import Cell, Entity, View


def _store_cell(context: Evaluator, cell: Cell, value: Value) -> None:
    """Set one variable. Under a narrower condition than its own, it must be a bit or bool."""
    if cell.condition == context.builder.condition:
        cell.value, cell.unset = value, FALSE
    elif cell.type.kind in ("bit", "bool"):
        old, unset = (FALSE, TRUE) if cell.value is None else (cell.value.data[0], cell.unset)
        cell.value = Value(cell.type, (context.builder.chosen(value.data[0], old),))
        cell.unset = unset & ~context.builder.condition
    else:
        raise Refusal(
            f"'{cell.name}' is assigned under an `if` on a measured bit; only bits and bools can be"
        )


def store(context: Evaluator, target: Entity, value: Value) -> None:
    """Cast a value to the type of a variable or a register of bits, and store it there."""
    if isinstance(target, Cell):
        _store_cell(context, target, cast(value, target.type))
    elif target.kind == "bit" and target.items:
        context.spend(len(target.items))
        for cell, bit in zip(target.items, cast(value, target.type).data):
            _store_cell(context, cell, Value(BIT, (bit,)))
    else:
        what = {"array": "an array", "qubit": "a qubit", "bit": "an empty register"}[target.kind]
        raise Refusal(f"one value cannot be assigned to {what}")


def _is_array(entity: Entity) -> bool:
    return isinstance(entity, View) and entity.kind == "array"


def _pairs(context: Evaluator, target: Entity, source: Any) -> Iterator[tuple[Entity, Value]]:
    """Yield each place in the target with its new value, from an expression or an entity."""
    context.spend(1)
    if isinstance(target, Cell) or not _is_array(target):
        if isinstance(source, Cell | View):
            yield target, storage.read(source, context.builder.condition)
        else:
            yield target, context.value_for(source, target.type)
        return
    if isinstance(source, ast.ArrayLiteral):
        parts = source.values
    else:
        found = source if isinstance(source, Cell | View) else context.entity(source)
        parts = found.items if isinstance(found, View) and _is_array(found) else ()
    if len(parts) != len(target.items):
        raise Refusal(f"expected an array of {len(target.items)} entries")
    for item, part in zip(target.items, parts):
        yield from _pairs(context, item, part)


def fill(context: Evaluator, target: Entity, source: Any) -> None:
    """Copy an expression's value into a variable, a register or a whole array."""
    for place, value in list(_pairs(context, target, source)):  # read all before any is written
        store(context, place, value)


def assign(context: Evaluator, target: Any, symbol: str, source: Any) -> None:
    """Run an assignment statement. `symbol` is "=", or one such as "+="."""
    indices = getattr(target, "indices", [])
    name = target.name.name if indices else target.name
    if not context.symbol(name).writable:
        raise Refusal(f"'{name}' is read-only")
    whole, entity = None, context.symbol(name).entity
    for element in indices:
        if isinstance(entity, Cell):  # some bits of an integer or an angle: change a copy of them
            whole, entity = entity, context.copied_bits(entity)
            copy = entity
        entity = context.select(entity, element, for_writing=True)
    if symbol == "=":
        fill(context, entity, source)
    else:
        old = storage.read(entity, context.builder.condition)
        real = old.type.kind in REAL_KINDS
        store(
            context, entity, operators.binary(symbol[:-1], old, context.value(source, real), real)
        )
    if whole is not None:
        store(context, whole, from_bits(whole.type, storage.read(copy).data))
