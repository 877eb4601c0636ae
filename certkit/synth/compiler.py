"""Compile one circuit: search for a pattern, bound its length, pad it, and certify it.

The entry point is `compile_source`, which takes `Options`. `Compilation` offers the same steps one
at a time.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from certkit.kernel import limits
from certkit.kernel.errors import InputError
from certkit.kernel.kinds.compiled import EFFORTS, LAYOUTS
from certkit.kernel.quantum.operations import Operation
from certkit.kernel.quantum.pattern import INPUTS, Pattern, input_layer
from certkit.kernel.quantum.plan import execution_plan, plain_columns
from certkit.kernel.quantum.source import Source
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json, least_format
from certkit.solve.interrupts import plain_interrupts
from certkit.work import Mapper, progress

from .padding import Padding, padded
from .pipeline import improving
from .plain import plain_lowering
from .problem import Candidate, Problem
from .replay import to_pattern
from .search import efforts
from .search.state import SearchState

if TYPE_CHECKING:
    from certkit.solve.sat import Proof

    from .bounds.floors import FloorSearch

_log = logging.getLogger("certkit")


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user asks of a compile, apart from the circuit and its accuracy.

    Attributes:
        input: "zero" starts from |0...0>, and "quantum" from any state. None takes an original
            pattern's own, or else "zero".
        layout: "free" chooses each qubit's rows, and "fixed" keeps qubit i on row i.
        effort: How much work the search may do: "fast", "default" or "best".
        start: The first column. None takes an original pattern's own, or else 0.
        padding: The lengths that the pattern may have. None allows any.
        budget: The solver conflicts for a proof of optimality. None asks for no proof.
        fit: Whether to try fitted angles too. Universal padding tries nothing else.
    """

    input: str | None = None
    layout: str = "free"
    effort: str = "default"
    start: int | None = None
    padding: Padding | None = None
    budget: int | None = None
    fit: bool = False

    def __post_init__(self) -> None:
        for name, allowed in (("input", (*INPUTS, None)), ("layout", LAYOUTS), ("effort", EFFORTS)):
            if getattr(self, name) not in allowed:
                raise InputError(f"--{name} must be one of {', '.join(filter(None, allowed))}")
        if not 0 <= (self.start or 0) <= limits.START:
            raise InputError(f"--start must be from 0 to {limits.START:,}, not {self.start}")
        if self.fits and self.budget is not None:
            raise InputError(
                "--optimal bounds the patterns that have the circuit's own rotations, and a fitted "
                "one has others; leave out --optimal, or else --fit and --pad universal"
            )

    @property
    def is_universal(self) -> bool:
        """Whether the pattern must have the one shape of every circuit on its rows."""
        return self.padding is not None and self.padding.is_universal

    @property
    def fits(self) -> bool:
        """Whether any angles are fitted numerically."""
        return self.fit or self.is_universal

    @property
    def rows(self) -> int | None:
        """The number of rows that the padding asks for, if any."""
        return None if self.padding is None else self.padding.rows

    def window(self, source: Source) -> tuple[str, int]:
        """The input mode and the first column for this source, with the defaults filled in."""
        original = source.original
        input_mode, start = (original.input, original.start) if original else ("zero", 0)
        return self.input or input_mode, start if self.start is None else self.start

    def to_json(self, finished: bool = True) -> Json:
        """The certificate's `options` field. `finished` is False after an interrupt."""
        return {
            "layout": self.layout,
            "effort": self.effort,
            "pad": self.padding and self.padding.text,
            "budget": self.budget,
            "finished": finished,
            **({"fit": True} if self.fits else {}),
        }


class CompiledCertificate(Certificate):
    """A certificate fresh from the compiler, with two facts about how it was made.

    Nothing could check these, so they stay out of the file.

    Attributes:
        routed_columns: The columns that the routed gates take, with two CX to a brick.
        reading: Whether a second reader confirmed the circuit's reading, and which.
    """

    def __init__(self, document: Json, *, routed_columns: int | None, reading: str | None) -> None:
        super().__init__(document)
        self.routed_columns = routed_columns
        self.reading = reading


class Interrupted(KeyboardInterrupt):
    """The `KeyboardInterrupt` of a compile.

    Args:
        certificate: The best found before it.

    >>> try:
    ...     best = certkit.compile("examples/bell.qasm")
    ... except certkit.Interrupted as stopped:
    ...     best = stopped.certificate
    """

    def __init__(self, certificate: Certificate) -> None:
        super().__init__()
        self.certificate = certificate


class Compilation:
    """One compile in progress, which keeps what it has found so that an interrupt loses nothing.

    Call `search`, and then `certificate`.
    """

    def __init__(
        self, source: Source, options: Options, operations: Sequence[Operation] | None = None
    ) -> None:
        """Set up the problem. `operations` replace the source's if some angles are variables."""
        self.source, self.options = source, options
        self.input, start = options.window(source)
        own = source.operations if operations is None else operations
        self.operations = [*input_layer(source.rows, self.input), *own]
        layouts = source.layouts(options.layout)
        self.problem = Problem(source.rows, self.operations, start, *layouts)
        self.found: list[Candidate] = []  # each shorter than the one before
        self.routed_columns: int | None = None  # of the routed gates, with two CX to a brick
        self.for_all = 1  # columns that every pattern needs
        self.cone: Json | None = None  # more of them, by a light cone
        self.floor: FloorSearch | None = None
        self.proofs: list[Proof] = []  # for the lengths from the floor on

    def _original_solution(self) -> Candidate | None:
        """The original pattern as a solution to improve on, if it lies in its rotation family."""
        original, problem = self.source.original, self.problem
        if original is None or (original.input, original.start) != (self.input, problem.start):
            return None
        if (
            original.rotation_vertices != len(problem.rotations)
            or original.rows != self.source.rows
        ):
            return None
        quarter = original.alphabet // 4
        bits = [[-k // quarter & 1 for k in column] for column in zip(*original.angles)]
        return Candidate.empty(problem, original.layout_input).with_bits(bits)

    def search(self, mapper: Mapper, rival_columns: int | None = None) -> None:
        """Add ever shorter solutions to `found`, then prove a lower bound if asked to.

        It stops early if it is far behind `rival_columns`, which another method has reached.
        """
        options = self.options
        whole_layers = options.padding is not None and options.padding.whole_layers
        state = SearchState(
            self.problem,
            efforts.EFFORTS[options.effort],
            whole_layers=whole_layers,
            mapper=mapper,
            original=self._original_solution(),
            solution=self.found[-1] if self.found else None,
            rival_columns=rival_columns,
        )
        for found in improving(state):
            self.found.append(found)
        self.routed_columns = self.routed_columns or state.routed_columns
        if options.budget is not None:
            self._bound(options.budget, mapper)

    def _bound(self, budget: int, mapper: Mapper) -> None:
        """Prove a lower bound within `budget` conflicts, and adopt any shorter pattern found.

        `problem` keeps the circuit's own order, so its rotations are the kernel's.
        """
        from certkit.kernel.kinds.lower_bound import all_patterns_floor
        from certkit.kernel.logic.rotation_cnf import Goal

        from .bounds.floors import FloorSearch
        from .bounds.optimal import refutations
        from .bounds.widths import LEAST_ROWS, cone_for_all

        problem, columns = self.problem, self.found[-1].columns
        self.for_all = all_patterns_floor(
            self.source, self.input, problem.start, self.options.layout
        )
        goal = Goal.of(problem.qubits, problem.operations)
        if problem.qubits >= LEAST_ROWS and self.source.epsilon is None:
            cone = cone_for_all(goal, problem.start)
            self.cone = cone if cone["columns"] > 1 else None
        floor = self.floor = FloorSearch(
            goal, problem, known=self._known, columns=columns, budget=budget // 2
        )
        floor.run()
        left = budget - budget // 2 + floor.budget
        for outcome in refutations(goal, problem, range(floor.columns, columns), left, mapper):
            if isinstance(outcome, Candidate):
                self.found.append(outcome)
            else:
                self.proofs.append(outcome)

    @property
    def _known(self) -> int:
        """The columns that every pattern is known to need, whatever its family."""
        return max(self.for_all, self.cone["columns"]) if self.cone else self.for_all

    def _lower_bound(self, columns: int) -> Json:
        """The certificate's `lower_bound` field, for a pattern of so many columns."""
        covered = self.floor.columns if self.floor else self._known
        proofs = self.proofs[: columns - covered]
        bound: Json = {"family": "rotation", "columns": covered + len(proofs)}
        bound |= {"all_patterns": self.for_all} if self.for_all > 1 else {}
        bound |= {"cone": self.cone} if self.cone else {}
        bound |= {"floor": self.floor.best} if self.floor and self.floor.best else {}
        return bound | {"refutations": proofs}

    def _pattern(self, best: Candidate) -> Pattern:
        """The best solution, unless the original or plain lowering is at least as short."""
        original, problem, padding = self.source.original, self.problem, self.options.padding
        alphabet = self.source.alphabet
        if padding is not None:
            return to_pattern(padded(self.found, padding), self.input, alphabet)
        if original is None:
            if problem.start == 0 and plain_columns(self.operations) < best.columns:
                return plain_lowering(problem.qubits, self.operations, self.input, alphabet)
        elif (original.input, original.start) == (self.input, problem.start):
            kept = original.on_alphabet(alphabet)
            return kept if kept.columns <= best.columns else to_pattern(best, self.input, alphabet)
        return to_pattern(best, self.input, alphabet)

    def best(self) -> Candidate:
        """The shortest solution found. Raises if it has more vertices than the kernel accepts."""
        if self.found[-1].columns * self.problem.qubits > limits.VERTICES:
            raise InputError(f"the pattern is past the limit of {limits.VERTICES:,} vertices")
        return self.found[-1]

    def certificate(
        self, finished: bool = True, pattern: Pattern | None = None
    ) -> CompiledCertificate:
        """Have the kernel check a pattern, by default the best found, and return the result."""
        pattern = pattern or self._pattern(self.best())
        bound = None if self.options.budget is None else self._lower_bound(pattern.columns)
        options = self.options.to_json(finished)
        return certified(
            self.source, pattern, options, bound=bound, routed_columns=self.routed_columns
        )


def certified(
    source: Source,
    pattern: Pattern,
    options: Json,
    *,
    bound: Json | None = None,
    routed_columns: int | None = None,
) -> CompiledCertificate:
    """Have the kernel check a pattern against its source, and return the certificate."""
    progress(f"checking the {pattern.rows}x{pattern.columns} pattern", 0, 1)
    return CompiledCertificate(
        document_of(source, pattern, options, bound),
        routed_columns=routed_columns,
        reading=source.circuit.confirmation or None,
    )


def document_of(source: Source, pattern: Pattern, options: Json, bound: Json | None = None) -> Json:
    """Assemble the fields of a pattern certificate, for the kernel to check."""
    document = {
        "kind": "pattern",
        "options": options,
        "plan": execution_plan(source, pattern, options["pad"] is not None),
        "pattern": pattern.to_json(),
        **source.to_json(),
        **({"lower_bound": bound} if bound else {}),
    }
    return {"format": least_format(document), **document}


@contextmanager
def certifying_on_interrupt(compilations: Sequence[Compilation]) -> Iterator[None]:
    """Turn Ctrl-C into `Interrupted`, with the shortest pattern that these have found by then."""
    try:
        with plain_interrupts():
            yield
    except KeyboardInterrupt:
        solved = [each for each in compilations if each.found]
        if not solved:
            raise
        _log.warning("interrupted: certifying the best pattern so far; Ctrl-C again abandons it")
        best = min(solved, key=lambda each: each.found[-1].columns)
        raise Interrupted(best.certificate(finished=False)) from None


def compile_source(source: Source, options: Options, mapper: Mapper = map) -> CompiledCertificate:
    """Find a short pattern and certify it. Ctrl-C raises `Interrupted`, with the best so far."""
    if options.layout == "fixed" and source.original and not source.original.in_place:
        _log.warning("the original moves qubits between rows; --layout fixed keeps those rows")
    compilation = Compilation(source, options)
    with certifying_on_interrupt([compilation]):
        compilation.search(mapper)
    return compilation.certificate()
