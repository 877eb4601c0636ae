"""Bound from below the statements that a block runs, so that a huge one is refused at once.

The entry point is `Sizer.least`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from openqasm3 import ast

from ...refusal import Refusal
from .expressions import Evaluator
from .syntax import bare, blocks_of

_JUMPS = ast.BreakStatement, ast.ContinueStatement, ast.ReturnStatement, ast.EndStatement


def inside(block: Sequence[Any]) -> Iterator[Any]:
    """Yield every statement of a block, at any depth."""
    for statement in map(bare, block):
        yield statement
        for inner in blocks_of(statement):
            yield from inside(inner)


def inclusive(first: int, step: int, last: int) -> tuple[range, int]:
    """Return a loop's range, both ends included, and its length, which may overflow `len`."""
    if step == 0:
        raise Refusal("a range cannot have the step 0")
    return range(first, last + (1 if step > 0 else -1), step), max(0, (last - first) // step + 1)


class Sizer:
    """Bounds from below how many statements a block runs, without running it.

    `gate_size` and `subroutines` give those bounds for what is already defined.
    """

    def __init__(
        self, context: Evaluator, gate_size: Callable[[str], int], subroutines: Mapping[str, int]
    ) -> None:
        self._context, self._gate_size, self._subroutines = context, gate_size, subroutines
        self._hidden: set[str] = set()

    def least(self, block: Sequence[Any], declared: Sequence[str]) -> int:
        """Return the least number of statements that a block runs, or 0 if it may be left early.

        `declared` names its parameters or loop variable, which hide any constants of those names.
        """
        statements = list(inside(block))
        self._context.spend(len(statements))
        if any(isinstance(statement, _JUMPS) for statement in statements[:-1]) or (
            statements
            and isinstance(statements[-1], _JUMPS)
            and statements[-1] is not bare(block[-1])
        ):
            return 0
        named = (getattr(s, field, None) for s in statements for field in ("identifier", "target"))
        self._hidden = {*declared, *(n.name for n in named if isinstance(n, ast.Identifier))}
        return self._block(block)

    def _block(self, block: Sequence[Any]) -> int:
        return max(1, sum(self._statement(bare(statement)) for statement in block))

    def _statement(self, node: Any) -> int:
        if isinstance(node, ast.QuantumGate):
            return self._gate_size(node.name.name)
        if isinstance(node, ast.ForInLoop):
            return max(1, self._rounds(node.set_declaration) * self._block(node.block))
        if isinstance(node, ast.Box | ast.CompoundStatement):
            return self._block(blocks_of(node)[0])
        for field in ("expression", "rvalue", "init_expression"):
            if isinstance(call := getattr(node, field, None), ast.FunctionCall):
                return max(1, self._subroutines.get(call.name.name, 0))
        return 1

    def _is_constant(self, node: Any) -> bool:
        """Tell whether an expression is made only of integer literals and constants in view."""
        if isinstance(node, ast.BinaryExpression):
            return self._is_constant(node.lhs) and self._is_constant(node.rhs)
        if isinstance(node, ast.UnaryExpression):
            return self._is_constant(node.expression)
        if isinstance(node, ast.Identifier) and node.name not in self._hidden:
            symbol = self._context.scope.get(node.name)
            return symbol is not None and symbol.constant
        return isinstance(node, ast.IntegerLiteral)

    def _rounds(self, values: Any) -> int:
        """Count the rounds of a `for` over these values, or return 0 if that is not known yet."""
        if isinstance(values, ast.DiscreteSet):
            return len(values.values)
        if not isinstance(values, ast.RangeDefinition):
            return 0
        parts = values.start, values.step or ast.IntegerLiteral(1), values.end
        if not all(map(self._is_constant, parts)):
            return 0
        try:
            return inclusive(*map(self._context.integer, parts))[1]
        except Refusal:  # running the loop will say why, at its own line
            return 0
