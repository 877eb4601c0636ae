"""Export a pattern as OpenQASM 3, with mid-circuit measurement, reset and feed-forward.

The entry point is `dynamic_circuit`.
"""

from collections.abc import Sequence

from certkit.kernel.quantum.geometry import rungs
from certkit.kernel.quantum.pattern import Pattern


def dynamic_circuit(pattern: Pattern, decoder: Sequence[int], two_columns: bool) -> str:
    """Write the OpenQASM 3 program that runs a pattern, unblinded, on a few reused qubits.

    It uses rows + 1 qubits, or with `two_columns` the paper's window of 2 * rows. Output bit i
    reads qubit `decoder[i]`, or none if that is -1. The text holds no user's label.
    """
    rows = pattern.rows
    width = 2 * rows if two_columns else rows + 1
    # Outcomes pass through bits that the final measurements overwrite, so counts need no decoding.
    scratch = [bit for bit, qubit in enumerate(decoder) if qubit >= 0]
    lines = [
        f"// A {rows}x{pattern.columns} brickwork pattern, not blinded: it reveals its angles.",
        f"// Input qubit i starts on q[{list(pattern.layout_input)}[i]].",
        "OPENQASM 3.0;",
        'include "stdgates.inc";',
        f"qubit[{width}] q;",
        f"bit[{max(1, len(decoder))}] c;",
    ]

    def qubit(row: int, column: int) -> str:
        return f"q[{(column * rows + row) % width}]"

    def entangle(row: int, column: int) -> list[str]:
        fresh = qubit(row, column + 1)
        return [f"h {fresh};", f"cz {qubit(row, column)}, {fresh};"]

    def measure(row: int, column: int) -> list[str]:
        old, k = qubit(row, column), pattern.angles[row][column]
        bit = f"c[{scratch[row % len(scratch)] if scratch else 0}]"
        correction = f"if ({bit}) x {qubit(row, column + 1)};"
        turn = [f"rz(-{k}*pi/{pattern.alphabet // 2}) {old};"] if k else []
        return [*turn, f"h {old};", f"{bit} = measure {old};", correction, f"reset {old};"]

    lines += [f"h {qubit(row, 0)};" for row in range(rows) if pattern.input == "zero"]
    last = pattern.columns - 1
    for column in range(pattern.columns):
        lines.append(f"// column {column}")
        lines += [f"cz {qubit(r, column)}, {qubit(r + 1, column)};" for r in rungs(rows, column)]
        steps = [
            (step, row) for row in range(rows) for step in (entangle, measure) if column < last
        ]
        if two_columns:
            steps.sort(key=lambda item: item[0] is measure)
        lines += [line for step, row in steps for line in step(row, column)]
    for gate, bits in zip("xz", pattern.frame):
        lines += [f"{gate} {qubit(row, last)};" for row in range(rows) if bits[row]]
    for bit in scratch:
        lines.append(f"c[{bit}] = measure {qubit(pattern.layout_output[decoder[bit]], last)};")
    return "\n".join(lines) + "\n"
