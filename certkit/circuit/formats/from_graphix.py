"""Read a graphix circuit or pattern, and confirm that with the simulator of graphix.

The entry point is `read_graphix`. It goes by way of a Qiskit circuit.
"""

import logging
import math
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import metadata
from numbers import Real
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from certkit.kernel.errors import InputError
from certkit.kernel.quantum.circuit import Circuit

from ..deferral.builder import Builder
from ..gates.confirm import MOST_QUBITS, TOLERANCE, as_steps
from ..gates.qiskit_matrices import random_states
from ..refusal import Refusal, require_width
from ..steps import Matrix, distance, evolved
from .from_qiskit import read_qiskit

OLDEST_GRAPHIX = 0, 4, 1  # for reading; `to_graphix` works with older ones
MOST_HELD = 20  # qubits that graphix's simulator holds at once
MOST_WORK = 1 << 32  # its commands times its amplitudes

_SAME_NAME = "h s sdg t tdg sx sxdg x y z p rx ry rz u cy cz cp crx cry crz cu rzz swap cswap ccx"
_NAMES = {name.upper(): name for name in _SAME_NAME.split()} | {"CNOT": "cx", "I": "id"}
_ANGLES = ("angle", "theta", "phi", "lambda_", "gamma")
_TO_Z_BASIS = {"X": ["h"], "Y": ["sdg", "h"], "Z": []}
_BRANCHES = 3  # simulations, each with other outcomes; more would be surer, and slower

_log = logging.getLogger("certkit")
_filtering = threading.Lock()


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence the warnings of graphix inside a `with` block, for one thread at a time.

    The filters are global, so two threads that overlapped would leave them changed.
    """
    with _filtering, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="graphix|certkit")
        yield


def _require_recent_graphix() -> None:
    """Refuse a graphix that lacks the calls made here, so that its objects do not get the blame."""
    try:
        installed = metadata.version("graphix")
    except metadata.PackageNotFoundError:  # a source tree, whose version is not known
        return
    if tuple(map(int, re.findall(r"\d+", installed)[:3])) < OLDEST_GRAPHIX:
        oldest = ".".join(map(str, OLDEST_GRAPHIX))
        raise InputError(
            f"reading a graphix circuit or pattern needs graphix {oldest} or later, and this is "
            f'{installed}: run `pip install "graphix>={oldest}"`'
        )


def _extracted(pattern: Any) -> tuple[Any, list[int], dict[int, Any]]:
    """Extract a circuit from a graphix pattern, which must have a Pauli flow.

    The result is the circuit of its graph, the qubits that get Z before it, and the matrix of the
    Clifford on each output.
    """
    from graphix import Measurement

    if len(pattern.input_nodes) != len(pattern.output_nodes):
        raise Refusal("the graphix pattern is no unitary: its inputs and outputs differ in number")
    try:
        with _quietly():
            # The graph alone ignores the corrections, so first make sure that they are right.
            pattern.to_pauliflow().check_well_formed()
            graph = pattern.to_opengraph()
            # `to_circuit` drops the sign of -X and -Y on an input. Such a sign is a Z beforehand.
            positive = {-Measurement.X: Measurement.X, -Measurement.Y: Measurement.Y}
            measurements, negated = dict(graph.measurements), []
            for qubit, node in enumerate(graph.input_nodes):
                if measurements.get(node) in positive:
                    measurements[node] = positive[measurements[node]]
                    negated.append(qubit)
            circuit = replace(graph, measurements=measurements, output_cliffords={}).to_circuit()
    except Exception:
        raise Refusal(
            "its corrections are not a Pauli flow on nodes that start in |+>, so it has no circuit"
        ) from None
    qubit_of = {node: qubit for qubit, node in enumerate(graph.output_nodes)}
    last = {qubit_of[node]: gate.matrix for node, gate in graph.output_cliffords.items()}
    return circuit, negated, last


def _radians(instruction: Any) -> list[float]:
    """Return an instruction's angles in radians. graphix gives them in units of pi."""
    angles = [getattr(instruction, field) for field in _ANGLES if hasattr(instruction, field)]
    if not all(isinstance(angle, Real) for angle in angles):
        raise Refusal(f"the gate {instruction.kind.name} has a parameter with no value")
    return [math.pi * angle for angle in angles]


def _qubits(instruction: Any) -> list[int]:
    """List an instruction's qubits, with the controls first."""
    found = []
    for field in ("control", "target"):
        found += [getattr(instruction, field)] if hasattr(instruction, field) else []
        found += getattr(instruction, field + "s", ())
    return found


def _is_pattern(program: Any) -> bool:
    return type(program).__name__ == "Pattern"


def _as_qiskit(program: Any) -> QuantumCircuit:
    """Convert a graphix circuit or pattern to a Qiskit circuit.

    Bit i is qubit i, measured where the program measures it, and else at the end.
    """
    source, negated, last = _extracted(program) if _is_pattern(program) else (program, [], {})
    if not hasattr(source, "instruction"):
        raise Refusal(f"a graphix {type(program).__name__} is no circuit or pattern")
    require_width(source.width, 0)
    circuit = QuantumCircuit(source.width, source.width, name="graphix")
    measured = set()
    for qubit in negated:
        circuit.z(qubit)
    for instruction in source.instruction:
        kind = instruction.kind.name
        angles = _radians(instruction)
        qubits = _qubits(instruction)
        if len(set(qubits)) < len(qubits) or not all(0 <= q < source.width for q in qubits):
            raise Refusal(f"the gate {kind} has a repeated or unknown qubit")
        if kind in _NAMES:
            getattr(circuit, _NAMES[kind])(*angles, *qubits)
        elif kind in ("J", "CJ"):
            getattr(circuit, "cp" if kind == "CJ" else "p")(*angles, *qubits)
            getattr(circuit, "ch" if kind == "CJ" else "h")(*qubits)
        elif kind == "M":
            for gate in _TO_Z_BASIS[instruction.axis.name]:
                getattr(circuit, gate)(*qubits)
            circuit.measure(qubits, qubits)
            measured.update(qubits)
        elif kind != "GPHASE":
            raise Refusal(f"the graphix instruction {kind} is not supported")
    for qubit in sorted(last):
        circuit.unitary(last[qubit], qubit)
    for qubit in sorted(set(range(source.width)) - measured):
        circuit.measure(qubit, qubit)
    return circuit


def _narrowed(pattern: Any) -> Any:
    """Reorder a pattern so that graphix's simulator can hold it, or refuse it as too large."""
    if pattern.max_space() > MOST_QUBITS + 2:
        pattern = pattern.copy()
        pattern.minimize_space()
    held = pattern.max_space()
    if held > MOST_HELD or len(pattern) << held > MOST_WORK:
        raise Refusal(
            f"the graphix pattern is too large to confirm: its {len(pattern):,} commands need "
            f"{held} qubits at once, and the limit is {MOST_HELD}. graphix's conversion is not "
            "trusted alone; pass the circuit that it came from"
        )
    return pattern


def _reversed(state: Matrix) -> Matrix:
    """Reverse the order of a state's qubits, and return it as a column.

    graphix has qubit 0 as the most significant.
    """
    return state.reshape((2,) * (state.size.bit_length() - 1)).T.reshape(-1, 1)


def _require_same(program: Any, read: Circuit) -> None:
    """Refuse a reading that differs from graphix's own simulation on a few random states."""
    for seed, state in enumerate(random_states(read.qubits, _BRANCHES).T):
        given = _reversed(state).ravel()
        rng = np.random.default_rng(seed)
        try:
            found = program.simulate(input_state=given, rng=rng)
        except Exception as error:
            raise Refusal(f"graphix cannot simulate it, so it is not confirmed: {error}") from None
        theirs = _reversed(getattr(found, "state", found).flatten())
        error_size = distance(evolved(state[:, None], as_steps(read)), theirs)
        if not error_size <= TOLERANCE:
            raise Refusal(
                f"its reading is not confirmed: on a random state it is {error_size:.2g} from what "
                "graphix's simulator makes of it"
            )


def _confirmed(program: Any, read: Circuit) -> str:
    """Confirm a reading with graphix where possible, and return the sentence that says so."""
    if _is_pattern(program):
        program = _narrowed(program)
    elif read.qubits > MOST_QUBITS:
        return read.confirmation
    elif any(each.kind.name == "M" for each in program.instruction):
        return "not confirmed as a whole: it measures"
    _require_same(program, read)
    return "confirmed against graphix's simulator"


def read_graphix(program: Any, builder: Builder) -> Circuit:
    """Read a graphix circuit or pattern, and warn that graphix starts its qubits in |+>."""
    _require_recent_graphix()
    try:
        read = read_qiskit(_as_qiskit(program), name="graphix", place="graphix", builder=builder)
        with _quietly():
            confirmation = _confirmed(program, read) if read.qubits else ""
    except Refusal as cause:
        raise InputError(f"graphix: {cause}") from None
    _log.warning(
        "graphix starts its qubits in |+>, and a run of certkit in |0>; begin with H on each qubit "
        "for graphix's results"
    )
    return replace(read, confirmation=confirmation)
