"""A circuit as certificates hold it: a flat gate list and its final measurements.

`Circuit.parse` reads one, and `Circuit.operations` reduces it for checking.
"""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import chain
from typing import NamedTuple

from .. import limits
from ..errors import Rejected, require
from ..store.document import Json, Node, dumps
from . import angles
from .operations import Operation, phase, relabelled

PHASE_GATES = {"t": 1, "s": 2, "z": 4, "sdg": 6, "tdg": 7}

# pi x0 x1 x2 as phases on the seven parities of three wires
_CCZ: list[Operation] = [
    ("p", 0, 1), ("p", 1, 1), ("p", 2, 1),
    ("cx", 1, 2), ("p", 2, 7), ("cx", 0, 2), ("p", 2, 1), ("cx", 1, 2), ("p", 2, 7), ("cx", 0, 2),
    ("cx", 0, 1), ("p", 1, 7), ("cx", 0, 1),
]  # fmt: skip
DEFINITIONS: dict[str, list[Operation]] = {
    **{name: [("p", 0, k)] for name, k in PHASE_GATES.items()},
    "h": [("h", 0, 0)],
    "x": [("x", 0, 0)],
    "y": [("p", 0, 4), ("x", 0, 0)],
    "cx": [("cx", 0, 1)],
    "cz": [("h", 1, 0), ("cx", 0, 1), ("h", 1, 0)],
    "swap": [("cx", 0, 1), ("cx", 1, 0), ("cx", 0, 1)],
    "ccz": _CCZ,
    "ccx": [("h", 2, 0), *_CCZ, ("h", 2, 0)],
}
_ARITY = dict.fromkeys([*DEFINITIONS, "rz"], 1) | {"cx": 2, "cz": 2, "swap": 2, "ccz": 3, "ccx": 3}
_GATE = re.compile(r"([a-z]+)(?:\(([^()]+)\))? ([0-9]{1,6}(?:,[0-9]{1,6})*)")


class Gate(NamedTuple):
    """One gate of a stored circuit, such as "cx 0,1" or "rz(0.3) 2"."""

    name: str
    qubits: tuple[int, ...]
    angle: str | None = None  # decimal radians, for rz

    @staticmethod
    def parse(text: str, width: int) -> Gate:
        """Read a gate from its text, for a circuit of `width` qubits."""
        match = _GATE.fullmatch(text)
        if match is None or match[1] not in _ARITY or (match[1] == "rz") != bool(match[2]):
            raise Rejected(f"{text[:40]!r} is not a gate")
        qubits = tuple(map(int, match[3].split(",")))
        valid = len(qubits) == len(set(qubits)) == _ARITY[match[1]] and max(qubits) < width
        require(valid, f"the gate {text[:40]!r} has wrong operands")
        if match[2]:
            angles.decimal(match[2])
        return Gate(match[1], qubits, match[2])

    @property
    def head(self) -> str:
        """The gate's text without its qubits."""
        return self.name if self.angle is None else f"{self.name}({self.angle})"

    def __str__(self) -> str:
        return f"{self.head} {','.join(map(str, self.qubits))}"


class Deferral(NamedTuple):
    """A record that a circuit stands for a dynamic one, with its measurements moved to the end.

    It does so only if these qubits start in |0>.
    """

    added: int  # the last qubits, which the program did not have
    reset: tuple[int, ...]  # the program's own, whose reset was left out

    @staticmethod
    def parse(node: Node, qubits: int) -> Deferral:
        node.only("added", "reset")
        added = node["added"].integer(0, qubits - 1)
        reset = node["reset"].integers(0, qubits - added - 1)
        node["reset"].require(list(reset) == sorted(set(reset)), "expected increasing qubits")
        return Deferral(added, reset)


class Dropping(NamedTuple):
    """A record that a circuit stands for a wider one, whose idle qubits were taken as |0>."""

    qubits: int  # of the wider circuit
    kept: tuple[int, ...]  # for each qubit here, its number there
    measured: int  # how many of the qubits that were left out are measured
    transpiled: bool  # whether the wider circuit's qubits are known to be those of a device

    @staticmethod
    def parse(node: Node, qubits: int) -> Dropping:
        node.only(*Dropping._fields)
        wider = node["qubits"].integer(qubits + 1, limits.QUBITS)
        kept = node["kept"].integers(0, wider - 1, qubits)
        node["kept"].require(list(kept) == sorted(set(kept)), "expected increasing qubits")
        measured = node["measured"].integer(0, wider - qubits)
        return Dropping(wider, kept, measured, node["transpiled"].boolean())

    @property
    def idle(self) -> int:
        return self.qubits - len(self.kept)


@dataclass(frozen=True)
class Circuit:
    """A quantum circuit: a list of gates, and the qubits that are measured at its end.

    `decoder[b]` is the qubit that classical bit b reads, or -1 if the bit stays 0.

    `name` and `registers` are labels: they change no verdict. `reading_error` is how far the gates
    may be from the program that they were read from; it only adds to a claim's error.
    """

    qubits: int
    gates: tuple[Gate, ...]
    decoder: tuple[int, ...]
    name: str = "circuit"
    registers: tuple[tuple[str, int], ...] = ()
    deferred: Deferral | None = None
    reading_error: str | None = None
    dropped: Dropping | None = None
    # The reader's words, which are not stored: how its reading was confirmed, and whether the
    # qubits are those of a device.
    confirmation: str = field(default="", compare=False)
    transpiled: bool = field(default=False, compare=False)

    @staticmethod
    def of(qubits: int, gates: str, name: str = "circuit") -> Circuit:
        """A circuit from text such as "h 0; cx 0,1", with every qubit measured."""
        parsed = tuple(Gate.parse(g.strip(), qubits) for g in gates.split(";") if g.strip())
        return Circuit(qubits, parsed, tuple(range(qubits)), name)

    @staticmethod
    def parse(node: Node) -> Circuit:
        optional = "deferred", "reading_error", "dropped"
        node.only("name", "qubits", "registers", "gates", "decoder", *optional)
        qubits = node["qubits"].integer(1, limits.QUBITS)
        parsed = cache(partial(Gate.parse, width=qubits))
        gates = tuple(map(parsed, node["gates"].texts()))
        decoder = node["decoder"].integers(-1, qubits - 1)
        node["decoder"].require(0 < len(decoder) <= limits.CLBITS, "no bits, or too many")
        registers = []
        for item in node["registers"].items(most=qubits):
            item.only("name", "size")
            registers.append((item["name"].text(), item["size"].integer(1, qubits)))
        covered = sum(size for _, size in registers)
        node["registers"].require(covered in (0, qubits), "sizes do not add up to the qubits")
        deferred = Deferral.parse(node["deferred"], qubits) if "deferred" in node else None
        error = node["reading_error"].text() if "reading_error" in node else None
        node.require(error is None or angles.decimal(error) > 0, "a reading error must be positive")
        name = node["name"].text()
        dropped = Dropping.parse(node["dropped"], qubits) if "dropped" in node else None
        return Circuit(
            qubits,
            gates,
            decoder,
            name=name,
            registers=tuple(registers),
            deferred=deferred,
            reading_error=error,
            dropped=dropped,
        )

    def to_json(self) -> Json:
        result: Json = {
            "name": self.name,
            "qubits": self.qubits,
            "registers": [{"name": name, "size": size} for name, size in self.registers],
            "gates": [str(gate) for gate in self.gates],
            "decoder": list(self.decoder),
        }
        if self.deferred:
            result["deferred"] = {"added": self.deferred.added, "reset": list(self.deferred.reset)}
        if self.reading_error:
            result["reading_error"] = self.reading_error
        if self.dropped:
            result["dropped"] = self.dropped._asdict() | {"kept": list(self.dropped.kept)}
        return result

    def digest(self) -> str:
        """Return the hash of the width, gates and decoder, which names the circuit in claims."""
        content = [self.qubits, list(map(cache(str), self.gates)), self.decoder]
        return hashlib.sha256(dumps({"circuit": content})).hexdigest()

    @cached_property
    def _angles(self) -> Counter[str]:
        return Counter(gate.angle for gate in self.gates if gate.angle is not None)

    def inexact_angles(self, alphabet: int = 8) -> Counter[str]:
        """How often each angle occurs that does not lie on the alphabet."""
        return Counter({a: n for a, n in self._angles.items() if not angles.lies_on(a, alphabet)})

    def snapped_angles(self, alphabet: int = 8) -> int:
        """Count the rz gates whose angle counts as lying on the alphabet."""
        return self._angles.total() - self.inexact_angles(alphabet).total()

    def rounding(self, alphabet: int = 8) -> angles.Rounding:
        """Return the error of snapping angles to the alphabet, with the reading error added."""
        count, error, _ = angles.rounding(self._angles, alphabet)
        reading = Fraction(self.reading_error or 0)
        return angles.Rounding(count, error + reading, reading)

    def operations(
        self, words: Mapping[str, str] | None = None, alphabet: int = 8
    ) -> list[Operation]:
        """Reduce the gates to h, x, cx and phases.

        Without `words`, every angle must lie on the alphabet. With them, any other angle is its
        word, or else the nearest multiple.
        """
        known = words or {}
        letters = sum(len(word) * self._angles[angle] for angle, word in known.items())
        most = limits.GATES
        require(letters <= most, f"the approximation is past the limit of {most:,} gates")
        allowed = "Clifford+T" if alphabet == 8 else f"the multiples of 2pi/{alphabet}"

        @cache
        def expanded(gate: Gate) -> list[Operation]:
            name, qubits, angle = gate
            if angle is None:
                return list(relabelled(DEFINITIONS[name], qubits))
            if angle in known:
                return angles.word_operations(known[angle], qubits[0])
            exact = angles.lies_on(angle, alphabet)
            require(exact or words is not None, f"rz({angle}) is outside {allowed}")
            return [phase(qubits[0], angles.rounded(angle, alphabet)[0])]

        return list(chain.from_iterable(map(expanded, self.gates)))

    def qasm(self) -> str:
        """OpenQASM 2 text. It holds no label, so no user's text can become code."""
        lines = ["OPENQASM 2.0;", 'include "qelib1.inc";']
        lines += [f"qreg q[{self.qubits}];", f"creg c[{len(self.decoder)}];"]
        for gate in self.gates:
            wires = [f"q[{q}]" for q in gate.qubits]
            operands = ",".join(wires)
            if gate.name == "ccz":
                lines.append(f"h {wires[2]}; ccx {operands}; h {wires[2]};")
            elif gate.name == "swap":
                lines.append(f"cx {operands}; cx {wires[1]},{wires[0]}; cx {operands};")
            else:
                lines.append(f"{gate.head} {operands};")
        lines += [f"measure q[{q}] -> c[{b}];" for b, q in enumerate(self.decoder) if q >= 0]
        return "\n".join(lines) + "\n"
