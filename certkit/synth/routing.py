"""Route the circuit's gates onto a line with Qiskit, then tile them. This never fails.

The entry point is `route_and_tile`.
"""

from collections.abc import Sequence
from typing import Any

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


def _on_a_line(skeleton: Any, entry: Layout, seed: int) -> tuple[Any, tuple[int, ...]]:
    """Insert swaps so that a Qiskit circuit acts on neighbours; return it and its starting rows.

    These are the layout and routing passes of Qiskit's level 2. Its preset would load every plugin
    that is installed, which can take seconds.
    """
    from qiskit.transpiler import CouplingMap, PassManager, PropertySet, passes

    line = CouplingMap.from_line(skeleton.num_qubits)
    qubits = skeleton.qubits
    if entry is None:
        search = passes.VF2Layout(line, seed=-1, call_limit=_embedding_calls())
        search(skeleton, found := PropertySet())
        entry = found["layout"] and [found["layout"][qubit] for qubit in qubits]
    if entry:
        embedding = [passes.FullAncillaAllocation(line), passes.ApplyLayout()]
        swaps = passes.SabreSwap(line, "decay", seed, trials=20)
        stages = [passes.SetLayout(list(entry)), *embedding, swaps]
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


def route_and_tile(problem: Problem, seed: int) -> Candidate:
    """Solve a problem by routing it with SABRE and giving each gate the earliest brick."""
    entry, operations = _routed(problem, seed)
    prefix, plan = opening(problem, entry)
    for operation in operations:
        plan.apply(operation)
    return completed(prefix, plan, problem.last.wires(), problem.exit)
