"""Find the Clifford+T circuit of a small matrix that is exactly one.

Such a matrix acts on Paulis with entries (a + b sqrt 2) / 2^k. The search undoes pi/4 rotations
that shrink those denominators (Gosset, Kliuchnikov, Mosca and Russo, 2014), until what is left is a
diagonal between Cliffords. It can miss; what it returns has been compared with the matrix.

The entry points are `exact_circuit`, and `stabiliser_circuit` for a state. A channel here is a
unitary's action on Paulis by conjugation: a real array of the shape (4**qubits, 4**qubits).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Pauli
from qiskit.synthesis import synth_circuit_from_stabilizers

from ..steps import Matrix, Step, above_noise, distance, error_steps, evolved

# The widest matrix that is tried. Each further qubit makes its action on Paulis 16 times larger.
MOST_QUBITS = 4
# A wider matrix gets no search, and is found only if it is a diagonal between Cliffords.
_SEARCHED_QUBITS = 3
_TOLERANCE = 1e-12
_SCALE = 1 << 12  # entries up to the denominator sqrt(2)^24 are recognised
_SLOTS = 1 << 18  # of the table in `_multiples`; fewer would save memory, but slots would collide
# Raising any of these finds more circuits, and takes longer on a matrix that has none.
_MOST_ROTATIONS = 48  # the depth of the search
_BEAM = 4  # candidates that are kept at each depth
_PATIENCE = 3  # depths in a row that may bring no improvement
_ROOT_TWO = 2**0.5


class _PauliTable(NamedTuple):
    """All Pauli strings on some qubits, with their matrices and the signs of their products.

    A Pauli's number has its X bits below its Z bits. For n qubits, `matrices` has the shape (4**n,
    2**n, 2**n), and `turned` (4**n, 4**n).
    """

    labels: list[str]
    matrices: Matrix
    turned: Matrix  # [p, q]: the sign of i p q as a Pauli if they anticommute, else 0


@cache
def _paulis(qubits: int) -> _PauliTable:
    wires, count = range(qubits)[::-1], 4**qubits
    labels = [
        "".join("IXZY"[(p >> q & 1) + 2 * (p >> qubits + q & 1)] for q in wires)
        for p in range(count)
    ]
    matrices = np.array([Pauli(label).to_matrix() for label in labels])
    index = np.arange(count)
    first_rows = np.einsum("pj,qjk->pqk", matrices[:, 0], matrices)
    phases = (first_rows * matrices[index[:, None] ^ index, 0].conj()).sum(axis=2)
    return _PauliTable(labels, matrices, np.round((1j * phases).real))


@cache
def _multiples() -> Matrix:
    """Build the table that finds the integer b from the fractional part of b sqrt 2.

    It is indexed by that part times `_SLOTS`. Any two of those parts are over ten slots apart.
    """
    table = np.zeros(_SLOTS, np.int64)
    multiples = np.arange(-_SCALE, _SCALE + 1)
    slots = np.round(multiples * _ROOT_TWO * _SLOTS).astype(np.int64)
    for offset in (-1, 0, 1):
        table[(slots + offset) % _SLOTS] = multiples
    return table


def _exponents(entries: Matrix) -> Matrix:
    """Find the least power of sqrt 2 that clears each entry's denominator; infinite if none does.

    An entry times `_SCALE` must be a + b sqrt 2 for integers a and b. The factors of 2 in those
    then give the power. The result has the shape of `entries`.
    """
    exponents = np.zeros(entries.shape)
    present = abs(entries) > 1e-12
    scaled = entries[present] * _SCALE
    b = _multiples()[np.round(scaled * _SLOTS).astype(np.int64) & _SLOTS - 1]
    a = np.round(scaled - b * _ROOT_TWO)
    whole, root = a.astype(np.int64) | _SCALE, b | _SCALE
    halvings = np.minimum(2 * np.log2(whole & -whole), 2 * np.log2(root & -root) + 1)
    exponents[present] = np.where(abs(a + b * _ROOT_TWO - scaled) < 1e-7, 24 - halvings, np.inf)
    return exponents


def _channel(matrix: Matrix, paulis: _PauliTable) -> Matrix:
    """Compute a unitary's action on Paulis: [q, p] is the part of Pauli q in the image of p."""
    images = (matrix @ paulis.matrices @ matrix.conj().T).reshape(len(paulis.labels), -1)
    channel: Matrix = (paulis.matrices.reshape(images.shape).conj() @ images.T).real / len(matrix)
    return channel


def _clifford_steps(circuit: QuantumCircuit) -> list[Step]:
    return [
        Step(item.name, tuple(circuit.find_bit(bit).index for bit in item.qubits))
        for item in circuit.data
    ]


def _rotation(label: str, gate: str) -> list[Step]:
    """Make the steps of a pi/4 rotation about a Pauli string. `gate` is "t" or "tdg"."""
    letters = {q: letter for q, letter in enumerate(reversed(label)) if letter != "I"}
    *others, last = letters
    into = [
        Step(g, (q,)) for q in letters for g in {"X": ["h"], "Y": ["sdg", "h"], "Z": []}[letters[q]]
    ]
    into += [Step("cx", (q, last)) for q in others]
    back = [step._replace(name="s") if step.name == "sdg" else step for step in into[::-1]]
    return [*into, Step(gate, (last,)), *back]


def _commuting(candidates: Sequence[int], paulis: _PauliTable) -> list[int]:
    """Choose generators of a largest commuting group, among Paulis that form a group."""
    generators, span = list[int](), {0}
    for pauli in candidates:
        if pauli not in span and not paulis.turned[pauli, generators].any():
            generators.append(pauli)
            span |= {pauli ^ other for other in span}
    return generators


class _Basis(NamedTuple):
    """A Clifford that takes the Z strings to a commuting group."""

    enter: list[Step]
    leave: list[Step]
    frame: Clifford


@lru_cache(4096)
def _basis(*generators: str) -> _Basis:
    """Synthesise the change of basis for the group that these commuting Pauli strings generate."""
    circuit = synth_circuit_from_stabilizers(generators)
    return _Basis(_clifford_steps(circuit), _clifford_steps(circuit.inverse()), Clifford(circuit))


def _nearly_diagonal(matrix: Matrix, channel: Matrix, qubits: int) -> list[Step] | None:
    """Write a matrix as a Clifford followed by commuting pi/4 rotations, or return None.

    `channel` is the matrix's. If it maps a full commuting group of Paulis to Paulis, then in those
    two bases the matrix only permutes states and gives them phases. Rotations on parities remove
    the phases that are not Clifford, and Qiskit synthesises the rest.
    """
    paulis, size = _paulis(qubits), len(matrix)
    rows, columns = np.nonzero(abs(channel) > 1 - 1e-9)
    source = dict(zip(rows.tolist(), columns.tolist()))
    after = _commuting(sorted(source, key=lambda p: (p % size, p)), paulis)  # Z strings first
    if len(after) < qubits:
        return None
    outer = _basis(*(paulis.labels[p] for p in after))
    inner = _basis(*(paulis.labels[source[p]] for p in after))
    middle = evolved(matrix @ evolved(np.eye(size), inner.enter), outer.leave)
    entries = middle[np.arange(size), abs(middle).argmax(axis=1)]
    eighths = np.angle(entries / entries[0]) * 4 / np.pi
    phases, parities = np.round(eighths).astype(int), []
    if abs(eighths - phases).max() > 1e-3 or abs(entries).min() < 0.999:
        return None
    for parity in sorted(range(1, size), key=int.bit_count, reverse=True):
        # The coefficient of this product of bits, which only this parity can still change.
        inside = [x for x in range(size) if x & parity == x]
        coefficient = sum((-1) ** (parity ^ x).bit_count() * phases[x] for x in inside)
        if coefficient % 8 >> parity.bit_count() - 1 & 1:
            phases -= [(x & parity).bit_count() % 2 for x in range(size)]
            parities.append(parity)
    axes = [Pauli(paulis.labels[parity * size]) for parity in parities]
    labels = [axis.evolve(outer.frame, frame="s").to_label().lstrip("-") for axis in axes]
    undone = [step for label in labels for step in _rotation(label, "tdg")]
    try:
        rest = Clifford.from_matrix(evolved(matrix, undone)).to_circuit()
    except QiskitError:
        return None
    return _clifford_steps(rest) + [step for label in labels for step in _rotation(label, "t")]


def _undone(channel: Matrix, paulis: _PauliTable) -> Matrix:
    """Follow a channel by T-dagger about each Pauli but the identity, in turn.

    The result has the shape (4**qubits - 1, 4**qubits, 4**qubits).
    """
    index = np.arange(len(channel))
    signs = paulis.turned[1:, :, None]
    mixed = (channel - signs * channel[index[1:, None] ^ index]) / _ROOT_TWO
    return np.where(signs == 0, channel, mixed)


def _reductions(channel: Matrix, qubits: int) -> Iterator[tuple[tuple[int, ...], Matrix]]:
    """Search for rotations whose removal simplifies a channel, and yield each candidate.

    A candidate is the Paulis of the rotations to undo, last first, and the channel that is left.
    The shortest come first. It is a beam search, whose cost is the sum of `_exponents`.
    """
    paulis = _paulis(qubits)
    beam: list[tuple[tuple[int, ...], Matrix]] = [((), channel)]
    best, waited = _exponents(channel).sum(), 0
    for _ in range(_MOST_ROTATIONS):
        yield from beam
        if qubits > _SEARCHED_QUBITS or waited > _PATIENCE:
            return
        children = np.array([_undone(each, paulis) for _, each in beam])
        costs = _exponents(children).sum(axis=(2, 3))
        for parent, (path, _) in enumerate(beam):
            costs[parent, [pauli - 1 for pauli in path[-1:]]] = np.inf  # that would be an S
        chosen = zip(*np.unravel_index(np.argsort(costs, None, "stable")[:_BEAM], costs.shape))
        beam = [((*beam[i][0], int(p) + 1), children[i, p]) for i, p in chosen]
        if costs.min() < best:
            best, waited = costs.min(), 0
        else:
            waited += 1


def _checked(steps: list[Step], actual: Matrix, wanted: Matrix) -> list[Step] | None:
    """Return the steps with their error recorded, or None if `actual` is too far from `wanted`."""
    error = distance(actual, wanted)
    return None if error > _TOLERANCE else steps + error_steps(above_noise(error, steps))


def exact_circuit(matrix: Matrix) -> list[Step] | None:
    """Find Clifford+T steps that equal a unitary up to a phase, or return None.

    `matrix` has the shape (2**qubits, 2**qubits). None does not prove that there is no such
    circuit.
    """
    qubits = len(matrix).bit_length() - 1
    if not 0 < qubits <= MOST_QUBITS or np.isinf(_exponents(abs(matrix[0]) ** 2)).any():
        return None
    found = _searched(np.asarray(matrix, complex).tobytes(), qubits)
    return None if found is None else list(found)


@lru_cache(1024)
def _searched(entries: bytes, qubits: int) -> list[Step] | None:
    """Run the search of `exact_circuit` on a matrix, which is given as bytes so it can be cached.

    The same parts recur in many gates' definitions, and a search that fails is slow.
    """
    matrix, paulis = np.frombuffer(entries, complex).reshape(1 << qubits, -1), _paulis(qubits)
    channel = _channel(matrix, paulis)
    if np.isinf(_exponents(channel)).any():
        return None
    for path, left in _reductions(channel, qubits):
        if (abs(left) > 1 - 1e-9).sum() < len(matrix):
            continue
        undone = [step for pauli in path for step in _rotation(paulis.labels[pauli], "tdg")]
        if (steps := _nearly_diagonal(evolved(matrix, undone), left, qubits)) is not None:
            steps += [step for pauli in path[::-1] for step in _rotation(paulis.labels[pauli], "t")]
            return _checked(steps, evolved(np.eye(len(matrix)), steps), matrix)
    return None


def stabiliser_circuit(state: Matrix) -> list[Step] | None:
    """Find Clifford steps that make a state from |0...0>, or return None.

    `state` has the shape (2**qubits, 1). Qiskit synthesises the circuit from the Paulis whose
    expectation is 1 or -1.
    """
    qubits = len(state).bit_length() - 1
    if not 0 < qubits <= MOST_QUBITS:
        return None
    paulis = _paulis(qubits)
    values = (state.conj().T @ paulis.matrices @ state).real.ravel()
    generators = _commuting(np.flatnonzero(abs(values) > 1 - 1e-9).tolist(), paulis)
    if len(generators) < qubits:
        return None
    signed = ["+-"[int(values[p] < 0)] + paulis.labels[p] for p in generators]
    steps = _clifford_steps(synth_circuit_from_stabilizers(signed))
    return _checked(steps, evolved(np.eye(len(state), 1), steps), state)
