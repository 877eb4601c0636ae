"""Paired laying as a method of compiling: when it applies, its alphabet, and where to stop.

The entry point is `Laying.of`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from certkit.kernel.quantum import angles
from certkit.kernel.quantum.geometry import rungs
from certkit.kernel.quantum.operations import QUARTER, TURN, moved, phase, relabelled
from certkit.kernel.quantum.pattern import Pattern, input_layer
from certkit.kernel.quantum.source import Source

from ..angles.alphabets import whole_error
from ..angles.approximate import require_epsilon
from ..compiler import Compilation, Options
from ..phases import amount_of, operations_of
from ..problem import Candidate, Problem
from ..tableau import dual
from ..task import Task
from .bricks import LAYER_COLUMNS
from .laid import Laid, can_be_laid, lay, route_for
from .pairs import NoForm
from .route import Route, layers_of

# A search can gain little where a chain of rotations fills this share of the columns.
_NEARLY_FULL = 0.85
_LOOK_BACK = 8  # rotations on the same qubit, among which a chain's last link is sought


def chain_length(problem: Problem) -> int:
    """The length of a long chain of rotations on one qubit, of which no two in a row commute.

    Each needs a later column than the one before, in any pattern with these rotations.
    """
    chains = defaultdict[int, list[tuple[int, int]]](list)  # by qubit: dual axes, and lengths
    for position, axis in zip(problem.positions, problem.rotations):
        earlier = chains[problem.operations[position][1]]
        lengths = (n for other, n in earlier[-_LOOK_BACK:] if (axis & other).bit_count() % 2)
        earlier.append((dual(axis, problem.qubits), 1 + max(lengths, default=0)))
    return max((length for chain in chains.values() for _, length in chain), default=0)


def starting_from(pattern: Pattern, source: Source, options: Options) -> Compilation:
    """A compile that has this pattern as its first solution.

    Its problem is the pattern's own operations, vertex by vertex. The source's would have other
    Cliffords between the same rotations, and the pattern would be no solution for them.
    """
    rows, on_rows, positions = pattern.rows, [], []
    for column, column_angles in enumerate([*zip(*pattern.angles), ()]):
        on_rows += [("cz", row, row + 1) for row in rungs(rows, column)]
        for row, k in enumerate(column_angles):
            positions.append(len(on_rows))
            on_rows += [phase(row, -k, pattern.alphabet), ("h", row, 0)]
    on_rows += moved(pattern.layout_output, pattern.layout_input)
    qubit_on = sorted(range(rows), key=pattern.layout_input.__getitem__)
    opening = input_layer(rows, pattern.input)
    compilation = Compilation(source, options, [*opening, *relabelled(on_rows, qubit_on)])
    merged = compilation.problem.operations[2 * len(opening) :]
    bits = [amount_of(merged[position]) // QUARTER % 2 for position in positions]
    empty = Candidate.empty(compilation.problem, pattern.layout_input)
    compilation.found.append(empty.with_bits([bits]))
    return compilation


@dataclass(frozen=True)
class Laying:
    """A task with a route for it. The angles, which cost more, are found only on demand."""

    task: Task
    options: Options
    route: Route

    @staticmethod
    def of(task: Task, options: Options) -> Laying | None:
        """Route a task, or return None if paired laying does not apply to it.

        Its angles are real, so the alphabet of 8 hardly ever holds them. A lower bound is about the
        circuit's own rotations, so it needs a pattern that has those.
        """
        read = task.read
        if task.epsilon is None or task.alphabet == 8 or options.budget is not None:
            return None
        if options.start or read.original is not None or not can_be_laid(read.circuit):
            return None
        entry, exit_ = task.on_rows.layouts(options.layout)
        try:
            route = route_for(read.circuit, rows=task.on_rows.rows, entry=entry, exit_=exit_)
        except NoForm:
            return None
        return Laying(task, options, route)

    @property
    def paired_columns(self) -> int:
        """The columns that the CZs take."""
        return LAYER_COLUMNS * max(1, layers_of(self.route)) + 1

    @property
    def columns(self) -> int:
        """The columns of the laid pattern, which has a last layer for one-qubit gates."""
        return LAYER_COLUMNS * (layers_of(self.route) + 1) + 1

    @cached_property
    def laid(self) -> Laid | None:
        """The vertices' real angles, or None if floating point fails to give them."""
        try:
            return lay(self.task.read.circuit, self.route, self.options.window(self.task.read)[0])
        except NoForm:
            return None

    @cached_property
    def source(self) -> Source | None:
        """The laid circuit on the first alphabet allowed that rounds within epsilon, if any."""
        task, budget = self.task, require_epsilon(self.task.epsilon or 0)
        for alphabet in [task.alphabet] if task.alphabet else angles.ALPHABETS:
            if self.laid and self.laid.rounding_error(alphabet) <= budget:
                source = self.laid.source(task.on_rows, alphabet, repr(task.epsilon))
                if whole_error(source) <= budget:
                    return source
        return None

    @cached_property
    def compilation(self) -> Compilation | None:
        """A compile that starts from the laid pattern, or None if no alphabet serves."""
        if self.laid is None or self.source is None:
            return None
        started = starting_from(self.laid.pattern(self.source.alphabet), self.source, self.options)
        started.routed_columns = self.paired_columns
        return started

    def without_search(self) -> Compilation | None:
        """The laid pattern's compile if a search could gain little, and otherwise None.

        That must hold both for the laid rotations and for the circuit's own.
        """
        circuit, enough = self.task.read.circuit, _NEARLY_FULL * self.columns
        operations = operations_of(circuit, {}, TURN)
        if chain_length(Problem(circuit.qubits, operations, 0, None, None)) < enough:
            return None
        if self.compilation is None or chain_length(self.compilation.problem) < enough:
            return None
        return self.compilation
