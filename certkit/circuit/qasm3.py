"""OpenQASM 3, through qiskit-qasm3-import, with lines, limits, loops and real division added."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Any

import openqasm3
from openqasm3 import ast
from qiskit_qasm3_import import types
from qiskit_qasm3_import.converter import ConvertVisitor
from qiskit_qasm3_import.data import Scope, Symbol
from qiskit_qasm3_import.state import LocalScope

from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit

from .text import NESTING, STANDARD_INCLUDES, Includes, Text
from .unroll import ONLY_FINAL, TOO_DEEP, require_width, unroll

# The importer is pure Python and copies definitions eagerly, so its limits are lower.
FILE_BYTES = 2 << 20
GATES = 100_000
MODIFIED_QUBITS = 8

_TOO_MANY = f"the circuit unrolls to more than OpenQASM 3's limit of {GATES:,} gates"
_USER = "__usr"


def _parsed(text: Text) -> Any:
    if len(text.content) > FILE_BYTES:
        raise InputError(f"{text.path}: larger than OpenQASM 3's limit of {FILE_BYTES >> 20} MiB")
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # ANTLR prints what it also raises
            return openqasm3.parse(text.content)
    except Exception as error:
        inner = next(iter(getattr(error.__cause__, "args", ())), None)
        token = getattr(inner, "offendingToken", None)
        line = token.line if token else getattr(error, "line", None) or 1
        cause = f"syntax error at {token.text[:40]!r}" if token else f"cannot parse: {error}"
        raise InputError(f"{text.path}:{line}: {cause}") from None


def _statements(text: Text, includes: Includes) -> Iterator[tuple[str, Any]]:
    for node in _parsed(text).statements:
        if not isinstance(node, ast.Include):
            yield text.path, node
        elif node.filename not in STANDARD_INCLUDES:
            where = f"{text.path}:{node.span.start_line}"
            yield from _statements(includes.open(node.filename, where), includes)
        else:
            node.filename = "stdgates.inc"
            yield text.path, node


def _real(node: Any) -> Any:
    """Make each division a real one: `pow(1/2)` is a square root, never the identity."""
    if isinstance(node, ast.UnaryExpression):
        node.expression = _real(node.expression)
    elif isinstance(node, ast.BinaryExpression):
        node.lhs, node.rhs = _real(node.lhs), _real(node.rhs)
        if node.op is ast.BinaryOperator["/"]:
            node.lhs = ast.BinaryExpression(
                ast.BinaryOperator["*"], ast.FloatLiteral(1.0), node.lhs
            )
    return node


class _Preparation:
    """Gives users' gates private names, and sizes their definitions before any is built."""

    def __init__(self) -> None:
        self.sizes: dict[str, tuple[int, int]] = {}  # gates and depth

    def prepare(self, node: Any, path: str) -> tuple[int, int]:
        where = f"{path}:{node.span.start_line}"
        if isinstance(node, ast.BranchingStatement | ast.WhileLoop):
            raise InputError(f"{where}: an `if` or `while` is not supported; {ONLY_FINAL}")
        if isinstance(node, ast.ConstantDeclaration) and isinstance(node.type, ast.FloatType):
            _real(node.init_expression)
        if isinstance(node, ast.QuantumGate | ast.QuantumPhase):
            powers = [m.argument for m in node.modifiers if m.modifier.name == "pow"]
            is_gate = isinstance(node, ast.QuantumGate)
            for expression in powers + (node.arguments if is_gate else [node.argument]):
                _real(expression)
            if is_gate and node.name.name + _USER in self.sizes:
                node.name.name += _USER
                return self.sizes[node.name.name]
        body = getattr(node, "body", None) or getattr(node, "block", ())
        inner = [self.prepare(statement, path) for statement in body]
        size = max(1, sum(gates for gates, _ in inner)), max((d + 1 for _, d in inner), default=0)
        if size[0] > GATES or size[1] > NESTING:
            raise InputError(f"{where}: {_TOO_MANY if size[0] > GATES else TOO_DEEP}")
        if isinstance(node, ast.QuantumGateDefinition):
            node.name.name += _USER
            self.sizes[node.name.name] = size
        return size


class _Converter(ConvertVisitor):  # type: ignore[misc]
    def __init__(self, statements: list[tuple[str, Any]]) -> None:
        super().__init__()
        self._statements, self._preparation = statements, _Preparation()
        self._path, self.where = "", ""
        self._gates, self._repeats = 0, 1
        self.places: list[str] = []
        for path, node in statements:
            self._preparation.prepare(node, path)

    def _spend(self, gates: int) -> None:
        if self._gates + gates * self._repeats > GATES:
            raise InputError(f"{self.where}: {_TOO_MANY}")
        self._gates += gates

    def _statement(self, node: Any, context: Any) -> None:
        where = self.where = f"{self._path}:{node.span.start_line}"
        name = node.name.name if isinstance(node, ast.QuantumGate) else ""
        self._spend(self._preparation.sizes.get(name, (1, 0))[0])
        self.visit(node, context)
        require_width(context.circuit.num_qubits, context.circuit.num_clbits, where)
        if context.scope is not Scope.GATE:
            added = len(context.circuit.data) - len(self.places)
            self.places += [where] * added
            self._spend(max(0, added - 1))

    def visit_Program(self, node: Any, context: Any) -> Any:
        for path, statement in self._statements:
            self._path = path
            self._statement(statement, context)
        return context

    def visit_ConstantDeclaration(self, node: Any, context: Any) -> Any:
        value, kind = self._resolve_generic(node.init_expression, context, strict=True)
        if not isinstance(node.type, ast.IntType | ast.UintType):
            value, kind = float(value), types.Float(const=True)
        elif not isinstance(value, int) or abs(value) >> 64:
            raise InputError(f"{self.where}: the constant is not a 64-bit integer")
        context.symbol_table.insert(Symbol(node.identifier.name, value, kind, context.scope, node))
        return context

    def visit_ForInLoop(self, node: Any, context: Any) -> Any:
        declared = node.set_declaration
        if isinstance(declared, ast.RangeDefinition):
            first, last, step = (
                self._resolve_generic(part, context, strict=True)[0]
                for part in (declared.start, declared.end, declared.step or ast.IntegerLiteral(1))
            )
            values = range(first, last + (1 if step > 0 else -1), step)[: GATES + 1]
        else:
            values = self._resolve_generic(declared, context, strict=True)[0]
        self._spend(len(values))
        outer = self._repeats
        for done, value in enumerate(values):
            self._repeats = outer * len(values) if done == 0 else 1  # refuse in the first pass
            with LocalScope(context) as inner:
                counter = Symbol(node.identifier.name, value, types.Int(True), Scope.LOCAL, node)
                inner.symbol_table.insert(counter)
                for statement in node.block:
                    self._statement(statement, inner)
        self._repeats = outer
        return context

    def _resolve_constant_int(self, node: Any, context: Any) -> int:
        value: int = super()._resolve_constant_int(node, context)
        if value > limits.CLBITS:
            raise InputError(f"{self.where}: {value:,} is past the limit of {limits.CLBITS:,}")
        return value

    def _apply_gate_modifier(self, modifier: Any, gate: Any, context: Any) -> Any:
        width = gate.num_qubits
        if modifier.modifier.name == "pow":
            power = self._resolve_constant_float(modifier.argument, context)
            if power == int(power) != 0:  # repetition is exact; a matrix power is not
                self._spend(abs(int(power)))
                return (gate if power > 0 else gate.inverse()).repeat(abs(int(power)))
        elif modifier.modifier.name != "inv":
            width += self._resolve_constant_int(modifier.argument or ast.IntegerLiteral(1), context)
        if width > MODIFIED_QUBITS and modifier.modifier.name != "inv":
            raise InputError(f"{self.where}: a modifier past {MODIFIED_QUBITS} qubits")
        return super()._apply_gate_modifier(modifier, gate, context)


def read_qasm3(text: Text, allow_inexact: bool) -> Circuit:
    converter = None
    try:
        converter = _Converter(list(_statements(text, Includes(text))))
        circuit = converter.convert(ast.Program([])).circuit
        return unroll(circuit, text.name, converter.places.__getitem__, allow_inexact=allow_inexact)
    except InputError as error:
        raise InputError(str(error).replace(_USER, "")) from None
    except Exception as error:  # the importer lets Qiskit's and Python's own errors through
        cause = re.sub(r"^[0-9]+,[0-9]+: ", "", str(error)).replace(_USER, "")
        raise InputError(f"{converter.where if converter else text.path}: {cause}") from None
