"""`Ideal` computes a circuit's own output distribution. No run samples from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from certkit.kernel.quantum.circuit import DEFINITIONS, Circuit
from certkit.kernel.quantum.operations import relabelled
from certkit.protocol import Array
from certkit.protocol.plan import Distribution
from certkit.protocol.tally import bit_string

from .engines import choice, products, stabilisers

_MOST_QUBITS = 22
_MOST_WORK = 200_000_000  # amplitudes times steps: about a second
_MOST_PRODUCT_STEPS = 5000
_NARROW = 16  # bits, up to which every outcome is listed
_MOST_LISTED = 1 << 12  # otherwise

_MATRICES = {"h": products.HADAMARD, "x": np.eye(2)[::-1], "cx": np.eye(4)[[0, 3, 2, 1]]}

Step = tuple[str, tuple[int, ...], float]  # h, x, cx, or p with its radians


class _Outcomes(NamedTuple):
    """A circuit's output distribution and its largest probability, each None if unknown."""

    distribution: Distribution | None = None  # None if there are too many to list
    likeliest: float | None = None


def _steps(circuit: Circuit) -> Iterator[Step]:
    """Break a circuit into h, x, cx and phase steps, with phases as written and not rounded."""
    for name, qubits, angle in circuit.gates:
        if angle is not None:
            yield "p", qubits, float(angle)
            continue
        for kind, first, second in relabelled(DEFINITIONS[name], qubits):
            yield (
                (kind, (first, second), 0) if kind == "cx" else (kind, (first,), second * np.pi / 4)
            )


def _read_qubits(circuit: Circuit) -> list[int]:
    return sorted(set(circuit.decoder) - {-1})


def _listed(shares: Iterable[tuple[int, float]], circuit: Circuit) -> _Outcomes:
    """Sum the probabilities of basis states into those of the circuit's classical outcomes."""
    sums: defaultdict[str, float] = defaultdict(float)
    for basis, share in shares:
        sums[bit_string(basis, circuit.decoder)] += share
    distribution = {bits: round(share, 12) for bits, share in sorted(sums.items())}
    return _Outcomes(distribution, max(distribution.values()))


def _final_state(circuit: Circuit) -> Array:
    """The state vector that the circuit makes from |0...0>, with an axis for each qubit."""
    state = np.zeros((2,) * circuit.qubits, complex)
    state.flat[0] = 1
    for name, qubits, radians in _steps(circuit):
        view = np.moveaxis(state, qubits, range(len(qubits)))
        view = view[1] if name == "cx" else view
        zero, one = view[:1], view[1:]
        if name == "p":
            one *= np.exp(1j * radians)
        elif name == "h":
            zero += one
            zero *= 0.5**0.5
            one *= -(2**0.5)
            one += zero
        else:
            zero[:], one[:] = one, zero.copy()
    return state


def _by_amplitudes(circuit: Circuit) -> _Outcomes:
    """Compute the outcomes from the full state vector."""
    read = _read_qubits(circuit)
    unread = tuple(set(range(circuit.qubits)) - set(read))
    shares = (abs(_final_state(circuit)) ** 2).sum(axis=unread, keepdims=True)
    found = np.nonzero(shares > 1e-14)
    if len(read) > _NARROW and len(found[0]) > _MOST_LISTED:
        return _Outcomes(None, float(shares.max()))
    states = sum(bits << qubit for qubit, bits in enumerate(found))
    return _listed(zip(np.asarray(states).tolist(), shares[found].tolist()), circuit)


def _clifford_lines(circuit: Circuit) -> list[str] | None:
    """The circuit in Stim's language, or None if it has a phase that is not Clifford."""
    lines = []
    for name, qubits, radians in _steps(circuit):
        if name == "p":
            quarters = radians / (np.pi / 2)
            if abs(quarters - round(quarters)) > 1e-13:
                return None
            name = ("I", "S", "Z", "S_DAG")[round(quarters) % 4]
        lines.append(" ".join([name.upper(), *map(str, qubits)]))
    return lines


def _by_stabilisers(lines: list[str], circuit: Circuit) -> _Outcomes:
    """Compute a Clifford circuit's outcomes, which are uniform on an affine space of bits."""
    outcome, flips = stabilisers.support_of(lines, circuit.qubits)
    read = _read_qubits(circuit)
    first, *vectors = (sum(int(bits[q]) << q for q in read) for bits in (outcome, *flips))
    independent: list[int] = []
    for vector in vectors:
        for earlier in independent:
            vector = min(vector, vector ^ earlier)
        if vector:
            independent.append(vector)
    share, states = 0.5 ** len(independent), [first]
    if len(read) > _NARROW and 1 << len(independent) > _MOST_LISTED:
        return _Outcomes(None, share)
    for vector in independent:
        states += [state ^ vector for state in states]
    return _listed(((state, share) for state in states), circuit)


def _by_products(circuit: Circuit) -> _Outcomes:
    """Compute the outcomes from a matrix product state, unless it gets too entangled."""
    gates = (
        (qubits, np.diag([1, np.exp(1j * radians)]) if name == "p" else _MATRICES[name])
        for name, qubits, radians in _steps(circuit)
    )
    try:
        tensors = products.tensors_of(gates, circuit.qubits, choice.CHEAP_BOND)
    except products.TooEntangled:
        return _Outcomes()
    shares = products.outcomes_of(tensors, _MOST_LISTED)
    return _Outcomes() if shares is None else _listed(shares.items(), circuit)


def _within_light_cone(circuit: Circuit) -> Circuit:
    """The circuit with only the gates and qubits that can affect a measured bit."""
    live, gates = set(_read_qubits(circuit)), []
    for gate in reversed(circuit.gates):
        if not live.isdisjoint(gate.qubits):
            live.update(gate.qubits)
            gates.append(gate)
    number = {qubit: index for index, qubit in enumerate(sorted(live))}
    moved = {g: g._replace(qubits=tuple(number[q] for q in g.qubits)) for g in set(gates)}
    return Circuit(
        qubits=max(1, len(number)),
        gates=tuple(moved[gate] for gate in reversed(gates)),
        decoder=tuple(number.get(qubit, -1) for qubit in circuit.decoder),
    )


class Ideal:
    """A circuit's output distribution from |0...0>, computed once and on demand.

    Call it to get the distribution, or None where that is not cheap.
    """

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit

    @cached_property
    def _outcomes(self) -> _Outcomes:
        """Simulate the circuit with the cheapest engine that can hold it."""
        circuit = _within_light_cone(self._circuit)
        qubits = circuit.qubits
        steps = sum(1 if gate.angle else len(DEFINITIONS[gate.name]) for gate in circuit.gates)
        is_cheap = qubits <= _MOST_QUBITS and steps << max(qubits, 12) <= _MOST_WORK
        is_small = is_cheap and qubits <= _NARROW
        if not is_small and choice.has_stim() and (lines := _clifford_lines(circuit)) is not None:
            return _by_stabilisers(lines, circuit)
        if is_cheap:
            return _by_amplitudes(circuit)
        # A gate between distant qubits costs a swap for each one that it passes.
        moves = sum(max(gate.qubits) - min(gate.qubits) for gate in circuit.gates)
        if choice.has_aer() and steps + moves <= _MOST_PRODUCT_STEPS:
            return _by_products(circuit)
        return _Outcomes()

    def __call__(self) -> Distribution | None:
        return self._outcomes.distribution

    @property
    def error(self) -> float | None:
        """The chance of any answer but the likeliest."""
        likeliest = self._outcomes.likeliest
        return None if likeliest is None else round(max(0, 1 - likeliest), 12)
