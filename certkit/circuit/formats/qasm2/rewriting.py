"""Rewrite each statement for Qiskit, and count what it makes before anything is built.

The entry point is `Rewriting`.
"""

import logging
import re
from typing import NamedTuple

from certkit.kernel import limits
from certkit.kernel.errors import InputError

from ...refusal import TOO_DEEP, TOO_MANY_GATES, Refusal, require_width
from ...text import NESTING, Includes, Text
from .gates import PARAMETER_CHARACTERS, Qasm2Gates, is_blank
from .places import Places
from .statements import QUANTINUUM_INCLUDE, Statement, statements

_DEFINITION = re.compile(
    r"""(?P<keyword>(?:gate|opaque)\s+) (?P<name>\w+) (?P<signature>[^{]*+)
        (?:\{(?P<body>.*)\})?""",
    re.ASCII | re.VERBOSE | re.DOTALL,
)
_REGISTER = re.compile(r"(?P<kind>[qc])reg\s+(?P<name>\w+)\s*\[\s*(?P<size>[0-9]+)\s*\]", re.ASCII)
_CONDITION = re.compile(
    r"""if \s* \( \s* (?P<register>\w+) \s*
        (?: \[ \s* (?P<bit>[0-9]{1,9}) \s* \] \s* )?
        (?P<relation>[=!<>]=|[<>]) \s* (?P<value>[0-9]{1,1300}) \s* \) \s*""",
    re.ASCII | re.VERBOSE,
)
_IF = re.compile(r"if\b")
_NO_OPERATION = re.compile(r"(if|gate|opaque|qreg|creg)\b|$")
_ASSIGNMENT = re.compile(r"\w+\s*(\[[^]]*\]\s*)?=")
_WORD = re.compile(r"\w*", re.ASCII)
_WHOLE_REGISTER = re.compile(r"\b([a-z]\w*+)\s*+(?!\[)", re.ASCII)
_HUGE_INDEX = re.compile(r"\[\s*[0-9]{10}")
_log = logging.getLogger("certkit")


class Condition(NamedTuple):
    """The test of an `if` that was taken off its statement. `bit` is None for a whole register."""

    register: str
    bit: int | None
    relation: str
    value: int
    instructions: int  # that it governs


class _Piece(NamedTuple):
    """One rewritten statement, with the number of instructions that it makes."""

    text: str
    instructions: int = 0  # in Qiskit's circuit


class Rewriting:
    """An OpenQASM 2 file, rewritten so that Qiskit can parse it.

    `text` has the includes in place, private gate names, and no `if`. `conditions` holds the tests
    that were taken off, `gates` what Qiskit must know, and `places` the way back to the user's
    lines.
    """

    def __init__(self, text: Text) -> None:
        self.places = Places()
        self.conditions: dict[int, Condition] = {}  # by first instruction
        self.gates = Qasm2Gates()
        self._sizes: dict[str, int] = {}  # of the registers
        self._classical: set[str] = set()
        self._declared = {"q": 0, "c": 0}
        self._unrolled = 0
        pieces, header = [], None
        for statement in statements(text, Includes(text)):
            if statement.text == QUANTINUUM_INCLUDE:
                self.gates.include_quantinuum()
                continue
            try:
                piece = self._rewritten(statement)
            except Refusal as cause:
                raise InputError(f"{statement.path}:{statement.line}: {cause}") from None
            pieces.append(piece.text)
            self.places.add(statement, piece.text, piece.instructions)
            if self.gates.replaced and not header:
                header = f"{statement.path}:{statement.line}"
        self.text = "\n".join(pieces)
        if header:
            _log.warning(
                "%s: certkit follows this header's own definitions of %s. Qiskit ignores the "
                "file, and uses the standard gates",
                header,
                ", ".join(self.gates.replaced),
            )

    def _rewritten(self, statement: Statement) -> _Piece:
        if _HUGE_INDEX.search(statement.text):
            raise Refusal(f"a size or index is past the limit of {limits.CLBITS:,}")
        if definition := _DEFINITION.fullmatch(statement.text):
            parts = definition.groupdict()
            return _Piece(self.gates.define(**parts, in_header=statement.in_header))
        rewrite = self._conditional if _IF.match(statement.text) else self._plain
        return rewrite(statement.text)

    def _conditional(self, statement: str) -> _Piece:
        """Rewrite an `if` as its bare operation, and note the test in `conditions`."""
        test = _CONDITION.match(statement)
        if not test or _NO_OPERATION.match(statement, test.end()):
            raise Refusal("expected `if (register == number)`, then one operation")
        name = test["register"]
        bit = None if test["bit"] is None else int(test["bit"])
        if name not in self._classical or (bit or 0) >= self._sizes[name]:
            shown = name[:40] if bit is None else f"{name[:40]}[{bit}]"
            raise Refusal(f"the `if` tests {shown}, which is no declared classical bit")
        text, count = self._plain(statement[test.end() :])
        if count:
            condition = Condition(
                register=name,
                bit=bit,
                relation=test["relation"],
                value=int(test["value"]),
                instructions=count,
            )
            self.conditions[self.places.instructions] = condition
        return _Piece("\n" * test[0].count("\n") + text, count)

    def _plain(self, statement: str) -> _Piece:
        """Rewrite a register's declaration or an operation."""
        word = _WORD.findall(statement[:PARAMETER_CHARACTERS])[0]
        if word in ("OPENQASM", "include"):
            raise Refusal('expected `OPENQASM 2.0;` or `include "file";`')
        if register := _REGISTER.match(statement):
            kind, name, size = register["kind"], register["name"], int(register["size"])
            # BQSKit declares the same bits again for each measurement, before the first gate.
            repeated = kind == "c" and name in self._classical and self._sizes[name] == size
            if repeated and not self.places.instructions and statement[register.end() :] == ";":
                return _Piece("")
            self._declare(kind, name, size)
            return _Piece(statement)
        if _ASSIGNMENT.match(statement):
            raise Refusal("classical assignment is not supported in OpenQASM 2")
        return self._operation(statement, word)

    def _declare(self, kind: str, name: str, size: int) -> None:
        self._sizes[name] = size
        self._declared[kind] += size
        if kind == "c":
            self._classical.add(name)
        require_width(self._declared["q"], self._declared["c"])

    def _operation(self, statement: str, name: str) -> _Piece:
        """Rewrite a gate call, measurement, reset or barrier, and count it against the limits.

        On whole registers, it is repeated for each of their qubits.
        """
        text, size = self.gates.call(statement, name)
        operands = statement[max(len(name), statement.rfind(")")) :]
        widths = [self._sizes.get(each, 1) for each in _WHOLE_REGISTER.findall(operands)]
        repeats = 0 if 0 in widths else max(widths, default=1)
        count = 1 if name == "barrier" else repeats
        self._unrolled += max(1, count * size.gates, sum(widths) // 8)
        if size.depth > NESTING:
            raise Refusal(TOO_DEEP)
        if self._unrolled > limits.GATES:
            raise Refusal(TOO_MANY_GATES)
        return _Piece(text, 0 if is_blank(text) else count)
