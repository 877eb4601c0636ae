"""Route the circuit's gates onto a line with Qiskit, then tile them. This never fails.

The entry point is `route_and_tile`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from certkit.kernel.quantum.operations import Operation, relabelled
from certkit.kernel.quantum.source import Layout

from .closing import completed, opening
from .problem import Candidate, Problem


def without_swaps(qubits: int, operations: Sequence[Operation]) -> list[Operation]:
    """Drop each SWAP of three CNOTs, and rename the wires after it instead."""
    wire = list(range(qubits))
    result = list[Operation]()
    position = 0
    while position < len(operations):
        name, a, b = operations[position]
        following = list(operations[position + 1 : position + 3])
        if name == "cx" and following == [("cx", b, a), ("cx", a, b)]:
            wire[a], wire[b] = wire[b], wire[a]
            position += 3
        else:
            result += relabelled([operations[position]], wire)
            position += 1
    return result


def _embedding_calls() -> int | tuple[int, int]:
    """The limit on Qiskit's search for a layout with no swaps, as this version takes it.

    Qiskit 2.3 takes a second limit, on improving an embedding that it has found.
    """
    from qiskit import __version__

    major, minor = map(int, __version__.split(".")[:2])
    return (5_000_000, 10_000) if (major, minor) >= (2, 3) else 5_000_000


def embedding(skeleton: Any) -> list[int] | None:
    """Each qubit's row, such that a Qiskit circuit acts on neighbours only, or None."""
    from qiskit.transpiler import CouplingMap, PropertySet, passes

    line = CouplingMap.from_line(skeleton.num_qubits)
    search = passes.VF2Layout(line, seed=-1, call_limit=_embedding_calls())
    search(skeleton, found := PropertySet())
    return [found["layout"][qubit] for qubit in skeleton.qubits] if found["layout"] else None


def _on_a_line(skeleton: Any, entry: Layout, seed: int) -> tuple[Any, tuple[int, ...]]:
    """Insert swaps so that a Qiskit circuit acts on neighbours; return it and its starting rows.

    These are the layout and routing passes of Qiskit's level 2. Its preset would load every plugin
    that is installed, which can take seconds.
    """
    from qiskit.transpiler import CouplingMap, PassManager, passes

    line = CouplingMap.from_line(skeleton.num_qubits)
    if entry := entry or embedding(skeleton):
        placing = [passes.FullAncillaAllocation(line), passes.ApplyLayout()]
        swaps = passes.SabreSwap(line, "decay", seed, trials=20)
        stages = [passes.SetLayout(list(entry)), *placing, swaps]
    else:
        stages = [
            passes.SabreLayout(line, seed=seed, max_iterations=2, swap_trials=20, layout_trials=20)
        ]
    routed = PassManager(stages).run(skeleton)
    return routed, tuple(routed.layout.initial_index_layout())


def _routed(problem: Problem, seed: int) -> tuple[tuple[int, ...], list[Operation]]:
    """Route a problem, and return each qubit's starting row and operations on neighbouring rows."""
    qubits = problem.qubits
    operations = without_swaps(problem.qubits, problem.operations)
    if qubits <= 2:
        entry = tuple(problem.entry or range(qubits))
        return entry, list(relabelled(operations, entry))
    from qiskit import QuantumCircuit

    skeleton = QuantumCircuit(qubits)
    before: list[list[int]] = []  # for each two-qubit gate, the operations that end with it
    pending: list[list[int]] = [[] for _ in range(qubits)]
    for index, (name, a, b) in enumerate(operations):
        pending[a].append(index)
        if name in ("cx", "cz"):
            skeleton.rzz(len(before), a, b)  # the angle only numbers the gate
            before.append(pending[b] + pending[a])
            pending[a], pending[b] = [], []
    skeleton, entry = _on_a_line(skeleton, problem.entry, seed)
    row, result = list(entry), list[Operation]()
    for item in skeleton.data:
        if item.name == "swap":
            a, b = (skeleton.find_bit(bit).index for bit in item.qubits)
            result += [("cx", a, b), ("cx", b, a), ("cx", a, b)]
            swapped = {a: b, b: a}
            row = [swapped.get(r, r) for r in row]
        else:
            result += relabelled((operations[i] for i in before[int(item.params[0])]), row)
    result += relabelled((operations[i] for indices in pending for i in indices), row)
    return entry, result


def _paired_columns(rows: int, operations: Sequence[Operation]) -> int:
    """The columns for routed gates with two CX to a brick, if one-qubit gates cost nothing.

    Any run of gates on one pair counts as three CX at most.
    """
    free = [0] * rows  # the first layer that each row has free
    runs: dict[int, tuple[int, int]] = {}  # by upper row: the layer after its last run, and its CX
    for upper in (min(a, b) for name, a, b in operations if name in ("cx", "cz")):
        end, count = runs.get(upper, (-1, 0))
        count = count + 1 if end == free[upper] == free[upper + 1] else 1
        if count in (1, 3):
            layer = max(free[upper], free[upper + 1])
            end = free[upper] = free[upper + 1] = layer + (layer + upper) % 2 + 1
        runs[upper] = end, count
    return 4 * max(1, *free) + 1


class Routing(NamedTuple):
    """A solution from routed gates, and the columns that those take with two CX to a brick."""

    solution: Candidate
    paired_columns: int


def route_and_tile(problem: Problem, seed: int) -> Routing:
    """Route a problem with SABRE, and give each gate the earliest brick."""
    entry, operations = _routed(problem, seed)
    prefix, plan = opening(problem, entry)
    for operation in operations:
        plan.apply(operation)
    solution = completed(prefix, plan, problem.last.wires(), problem.exit)
    return Routing(solution, _paired_columns(problem.qubits, operations))
