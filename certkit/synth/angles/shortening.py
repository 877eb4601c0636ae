"""Find the runs on one or two qubits that can do with fewer rotations, as blocks to replace.

The entry point is `Shortener.alternatives`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from certkit.circuit.expressions.variables import is_variable
from certkit.circuit.steps import distance
from certkit.kernel.quantum.circuit import Circuit, Gate
from certkit.kernel.quantum.replacement import Block, replaced
from certkit.kernel.quantum.source import Passes
from certkit.work import progress

from .decompose import eighths, euler_form, kak_forms, matrix_of, merged


def _rotations(gates: Sequence[Gate]) -> list[Gate]:
    return [gate for gate in gates if gate.name in ("rz", "t", "tdg")]


class Prices(NamedTuple):
    """What rotations cost, in T gates, for comparing equal lists of gates."""

    angle: int  # of a rotation by any other angle, where a T costs 1
    tolerance: float  # an angle this near a multiple of pi/4 is taken as it

    def of(self, gates: Sequence[Gate]) -> int:
        """The price of gates in which every rz is by an angle that is no multiple of pi/4."""
        return sum(self.angle if gate.angle else 1 for gate in _rotations(gates))

    def as_given(self, gates: Sequence[Gate]) -> int:
        """The price of gates as the user wrote them, where an rz may be a multiple of pi/4."""
        ks = (eighths(float(g.angle), self.tolerance) if g.angle else 1 for g in _rotations(gates))
        return sum(self.angle if k is None else k % 2 for k in ks)


class _GateRun(NamedTuple):
    """Gates on one qubit, or on one pair, that can be replaced as a whole."""

    indices: list[int]  # in the circuit
    at: int  # the index at which a replacement goes
    first: str = "z"  # for one qubit: the axes that commute with the gates before and after it
    last: str = "z"


def _is_fixed_on(gate: Gate, qubits: int) -> bool:
    """Whether a gate acts on so many qubits, and has no variable angle."""
    return len(gate.qubits) == qubits and not is_variable(gate.angle)


def _one_qubit_runs(circuit: Circuit) -> Iterator[_GateRun]:
    """Yield each longest run of fixed one-qubit gates on a wire."""
    pending = [list[int]() for _ in range(circuit.qubits)]
    axis = ["z"] * circuit.qubits
    for index, gate in enumerate(circuit.gates):
        if _is_fixed_on(gate, 1):
            pending[gate.qubits[0]].append(index)
            continue
        for qubit in gate.qubits:
            passes = "x" if gate.name in ("cx", "ccx") and qubit == gate.qubits[-1] else "z"
            if pending[qubit]:
                yield _GateRun(pending[qubit], pending[qubit][0], axis[qubit], passes)
            pending[qubit], axis[qubit] = [], passes
    yield from (_GateRun(run, run[0], first) for run, first in zip(pending, axis) if run)


def _two_qubit_runs(circuit: Circuit) -> list[_GateRun]:
    """List the longest runs of fixed gates on one pair of qubits.

    A one-qubit gate joins the run before it on its wire, or else the one after it.
    """
    runs, current = list[_GateRun](), dict[int, _GateRun]()
    pending = [list[int]() for _ in range(circuit.qubits)]
    for index, gate in enumerate(circuit.gates):
        a, b = gate.qubits[0], gate.qubits[-1]
        if _is_fixed_on(gate, 1):
            (current[a].indices if a in current else pending[a]).append(index)
        elif _is_fixed_on(gate, 2):
            if a not in current or current[a] is not current.get(b):
                current[a] = current[b] = _GateRun(sorted(pending[a] + pending[b]), index)
                pending[a], pending[b] = [], []
                runs.append(current[a])
            current[a].indices.append(index)
        else:
            for qubit in gate.qubits:
                current.pop(qubit, None)
                pending[qubit] = []
    return runs


def _core(gates: Sequence[Gate]) -> Sequence[Gate]:
    """A run without the one-qubit gates at its ends, which can join those of its neighbours."""
    joint = [index for index, gate in enumerate(gates) if len(gate.qubits) > 1]
    return gates[joint[0] : joint[-1]] if joint else ()


class Shortener:
    """Rewrites a circuit's short runs of gates in cheaper forms, at the given prices."""

    def __init__(self, prices: Prices) -> None:
        self._prices, self._forms = prices, cache(self._equal_forms)

    def _equal_forms(
        self, gates: tuple[Gate, ...], qubits: int, first: str, last: str
    ) -> list[list[Gate]]:
        """List gate lists with the run's unitary. The first is the run with its angles added up."""
        tolerance = self._prices.tolerance
        own = merged(gates, qubits, tolerance)
        # Fewer rotations than this are already as few as a decomposition needs.
        counted, needed = (_core(own), 2) if qubits > 1 else (own, 3)
        if len(_rotations(counted)) < needed:
            return [own]
        matrix = matrix_of(gates, qubits)
        forms: Iterable[list[Gate]] = (
            kak_forms(matrix, tolerance)
            if qubits > 1
            else [euler_form(matrix, 0, tolerance, first, last)]
        )
        allowed = tolerance * (1 + sum(gate.name == "rz" for gate in gates))
        others = (merged(form, qubits, tolerance) for form in forms)
        return [own, *(f for f in others if distance(matrix_of(f, qubits), matrix) <= allowed)]

    def _better(self, gates: tuple[Gate, ...], run: _GateRun, hopeful: bool) -> list[Gate] | None:
        """Return the cheapest form of a run, or None if the run should stay as it is.

        A `hopeful` choice counts on its outer rotations merging with those of its neighbours.
        """
        price = self._prices.of
        qubits = 1 + max(max(gate.qubits) for gate in gates)
        own, *others = forms = self._forms(gates, qubits, run.first, run.last)
        if hopeful and qubits > 1:
            best = min(forms, key=lambda form: (price(_core(form)), price(form)))
        else:
            best = min([*others, own] if hopeful else forms, key=price)
        return best if best is not own or price(own) < self._prices.as_given(gates) else None

    def _blocks(self, circuit: Circuit, runs: Sequence[_GateRun], hopeful: bool) -> Iterator[Block]:
        """Yield a replacement for each of these runs that has a better form."""
        for done, run in enumerate(runs):
            progress("runs shortened", done, len(runs))
            gates = [circuit.gates[index] for index in run.indices]
            wires = circuit.gates[run.at].qubits
            local = tuple(g._replace(qubits=tuple(map(wires.index, g.qubits))) for g in gates)
            if len(gates) > 1 and (better := self._better(local, run, hopeful)) is not None:
                placed = (g._replace(qubits=tuple(wires[q] for q in g.qubits)) for g in better)
                yield Block(tuple(run.indices), run.at, tuple(placed))

    def _passes(self, circuit: Circuit, *stages: tuple[int, bool]) -> Passes:
        """Shorten the circuit in several passes, each given as (qubits in a run, hopeful)."""
        passes = []
        for qubits, hopeful in stages:
            runs = _two_qubit_runs(circuit) if qubits > 1 else list(_one_qubit_runs(circuit))
            if blocks := tuple(self._blocks(circuit, runs, hopeful)):
                passes.append(blocks)
                circuit = replaced(circuit, blocks)
        return tuple(passes)

    def alternatives(self, circuit: Circuit) -> list[Passes]:
        """List ways to shorten the circuit, beginning with the one that changes nothing.

        Only the whole circuit's price shows which is best, so the caller chooses.
        """
        plans = [
            [],
            [(1, False)],
            [(2, False), (1, False)],
            [(1, True), (2, False)],
            [(2, False), (1, True), (2, False)],
            [(2, True), (1, True), (2, False)],
        ]
        return list(dict.fromkeys(self._passes(circuit, *plan) for plan in plans))
