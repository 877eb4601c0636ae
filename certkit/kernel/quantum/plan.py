"""A compiled pattern's execution plan, which is derived again whenever it is checked.

The entry point is `execution_plan`.
"""

from collections.abc import Sequence
from dataclasses import replace

from ..store.document import Json
from .operations import TURN, Operation
from .pattern import Pattern
from .source import Source


def plain_columns(operations: Sequence[Operation]) -> int:
    """Return the columns that a pattern would take if it were compiled gate by gate.

    That is a brick layer for each gate, and for a distant CNOT a chain of three-brick SWAPs there
    and back.
    """
    layer = 0
    for name, first, second in operations:
        if name in ("cx", "cz"):
            upper = first - (second < first)  # of the first brick, which must suit the layer
            layer += (layer + upper) % 2 + 10 * (abs(first - second) - 1)
        layer += 1
    return 4 * layer + 1


def _geometry(rows: int, columns: int) -> Json:
    sizes = {"vertices": rows * columns, "measured_vertices": rows * (columns - 1)}
    return {"rows": rows, "columns": columns, **sizes}


def saves_columns(source: Source, pattern: Pattern) -> bool:
    """Whether a pattern is shorter than the original that it replaces, equals it, or has none."""
    original = source.original
    if original is None or pattern.columns < original.columns:
        return True
    return pattern.on_alphabet(TURN) == original.on_alphabet(TURN)


def execution_plan(source: Source, pattern: Pattern, padded: bool) -> Json:
    """Derive a certificate's plan: the sizes before and after, frame, decoder and status.

    The status is "validated" if the pattern starts at column 0 and is padded or saves columns.
    """
    original = source.original
    written = replace(source, fit=None) if source.fit else source
    before = original.columns if original else plain_columns(written.under(pattern.input))
    admissible = pattern.start == 0 and (padded or saves_columns(source, pattern))
    return {
        "before": _geometry(original.rows if original else source.circuit.qubits, before),
        "after": _geometry(pattern.rows, pattern.columns),
        "frame": {"x": list(pattern.frame[0]), "z": list(pattern.frame[1])},
        "decoder": [pattern.layout_output[q] if q >= 0 else -1 for q in source.circuit.decoder],
        "status": "validated" if admissible else "witness",
    }
