"""Track the gates that an OpenQASM 2 file may call, and give each a private name for Qiskit.

The entry point is `Qasm2Gates`. `with_public_names` restores the names in a message.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from qiskit import qasm2
from qiskit.circuit.library import C3SXGate, CCZGate, CSdgGate, CSGate, IGate, iSwapGate

from certkit.kernel import limits

from ...gates.library import QUANTINUUM
from ...headers import QELIB, standard_words, words
from ...refusal import Refusal
from .undeclared import BQSKIT, DOES_NOTHING, TARGET_NOT_WRITTEN, on_any_qubits

PARAMETER_CHARACTERS = 2000

_WAITS = "u0", "delay"
_STANDARD = {
    gate.name: replace(gate, name=f"std__{gate.name}", builtin=True)
    for gate in (
        *qasm2.LEGACY_CUSTOM_INSTRUCTIONS,
        qasm2.CustomInstruction("ccz", 0, 3, CCZGate),
        qasm2.CustomInstruction("c3sx", 0, 4, C3SXGate),
        qasm2.CustomInstruction("cs", 0, 2, CSGate),
        qasm2.CustomInstruction("csdg", 0, 2, CSdgGate),
        qasm2.CustomInstruction("iswap", 0, 2, iSwapGate),
        *(qasm2.CustomInstruction(name, *known) for name, known in BQSKIT.items()),
        *(qasm2.CustomInstruction(wait, 1, 1, lambda _: IGate()) for wait in _WAITS),
    )
}
_QUANTINUUM = {
    name: qasm2.CustomInstruction(f"hqs__{name}", *known, builtin=True)
    for name, known in QUANTINUUM.items()
}

_PRIVATE_PREFIX = re.compile(r"\b(?:std|usr|hqs|inc|any[0-9]+)__")
_CALL = re.compile(r"(?P<name>\w+)[^;]*+;?", re.ASCII)
# Qiskit declares a wait as opaque, and numbers the name of each further length of delay.
_OPAQUE_WAIT = re.compile(r"(?:u0|delay(?:_[0-9]+)?) \( \w+ \) \w+ ;")


class Size(NamedTuple):
    """What a gate unrolls to: about how many library gates, and through how many definitions."""

    gates: int = 1
    depth: int = 0


class _Defined(NamedTuple):
    """A gate that the file or its header defines."""

    private_name: str
    size: Size
    words: str  # of its definition as Qiskit gets it


def with_public_names(message: str) -> str:
    """Strip the private prefixes from the gate names in a message."""
    return _PRIVATE_PREFIX.sub("", message)


def is_blank(text: str) -> bool:
    """Tell whether a text holds only white space and semicolons."""
    return not text.strip("; \t\n")


def _is_wait(name: str, signature: str) -> bool:
    """Tell whether an opaque declaration is one that Qiskit writes for a delay."""
    return bool(_OPAQUE_WAIT.fullmatch(words(name + signature)))


class Qasm2Gates:
    """The gates in force at one point of a file: its own, then its header's, then the library's."""

    def __init__(self) -> None:
        self._defined: dict[str, _Defined] = {}
        self._library = dict(_STANDARD)
        self._sized: dict[str, qasm2.CustomInstruction] = {}  # for one number of qubits each
        self.replaced: list[str] = []  # the standard gates that the header defines in its own way

    @property
    def built_in(self) -> list[qasm2.CustomInstruction]:
        """The gates that Qiskit must know to parse the rewritten text."""
        return [*_STANDARD.values(), *_QUANTINUUM.values(), *self._sized.values()]

    def include_quantinuum(self) -> None:
        """Make the gates of hqslib1.inc available from here on."""
        self._library |= _QUANTINUUM

    def call(self, text: str, name: str) -> tuple[str, Size]:
        """Rewrite a call of the gate `name` to its private name, and return it with its size."""
        if text.rfind(")") > PARAMETER_CHARACTERS:
            raise Refusal(f"parameters past {PARAMETER_CHARACTERS} characters")
        rest = text[len(name) :]
        if defined := self._defined.get(name):
            return defined.private_name + rest, defined.size
        if name in TARGET_NOT_WRITTEN:
            raise Refusal(
                f"'{name}' is not defined. BQSKit writes it without saying which qubit is the "
                "target, so decompose it before saving"
            )
        gate = self._library.get("u" if name == "U" else name)
        operands = rest[rest.rfind(")") + 1 :]
        qubits = 0 if is_blank(operands) else 1 + operands.count(",")
        if name in ("diag", "gphase") or (name == "id" and qubits != 1):
            gate = self._for_qubits(name, qubits)
        # Qiskit counts parameters only where there are parentheses.
        if gate and gate.num_params and "(" not in text:
            raise Refusal(f"'{name}' takes {gate.num_params} parameter(s), but has none")
        if name in DOES_NOTHING and not qubits:
            return "", Size()
        size = Size(qubits << qubits) if name == "diag" else Size()
        if gate and name != "U":
            return gate.name + rest, size
        return text, size

    def _for_qubits(self, name: str, qubits: int) -> qasm2.CustomInstruction:
        """Declare to Qiskit, for this number of qubits, a gate that can take any number."""
        private = f"any{qubits}__{name}"
        if private not in self._sized:
            known = on_any_qubits(name, qubits)
            self._sized[private] = qasm2.CustomInstruction(private, *known, builtin=True)
        return self._sized[private]

    def _is_standard(self, name: str, signature: str, body: str | None) -> bool:
        """Tell whether a header's gate is the standard one: opaque, or defined as usual."""
        if body is None:
            return name in self._library
        usual = words(f"gate {name}{signature}{{{body}}}") in standard_words(QELIB)
        return usual and not any(call["name"] in self._defined for call in _CALL.finditer(body))

    def define(
        self, keyword: str, name: str, signature: str, body: str | None, *, in_header: bool
    ) -> str:
        """Register a gate, and return its definition for Qiskit, or "" if Qiskit needs none.

        An opaque gate has no body. `in_header` says that it comes from the user's own qelib1.inc.
        """
        sizes: list[Size] = []

        def renamed(call: re.Match[str]) -> str:
            text, size = self.call(call[0], call["name"])
            sizes.append(size)
            return text

        if body is None and name not in self._defined and _is_wait(name, signature):
            self._library[name] = _STANDARD["delay"]
            return ""
        if in_header and self._is_standard(name, signature, body):
            return ""
        earlier = self._defined.get(name)
        # The file's own gate may replace the header's. Qiskit refuses any other second definition.
        private = f"inc__{name}" if in_header else f"usr__{name}"
        if in_header and earlier:
            private = earlier.private_name
        if body is not None:
            signature += "{" + _CALL.sub(renamed, body) + "}"
        definition = f"{keyword}{private}{signature}"
        if earlier and earlier.words == words(definition):  # BQSKit repeats it for each subcircuit
            return ""
        if in_header and name in self._library:
            self.replaced.append(name)
        gates = min(limits.GATES + 1, max(1, sum(size.gates for size in sizes)))
        size = Size(gates, 1 + max((size.depth for size in sizes), default=0))
        self._defined[name] = _Defined(private, size, words(definition))
        return definition
