"""Export a pattern to graphix, with the brickwork's flow as its corrections.

The entry point is `graphix_pattern`.
"""

from typing import Any

from certkit.kernel.quantum.geometry import rungs
from certkit.kernel.quantum.pattern import Pattern
from certkit.libraries import missing_extra


def graphix_pattern(pattern: Pattern, *, drop_output: bool = False) -> Any:
    """Build the graphix Pattern that does what this brickwork pattern does.

    Vertex (row, column) is node column * rows + row. Inputs and outputs are in qubit order.

    With `drop_output` the last column is left out, and there are no outputs. The outcomes of the
    column before it are then the bits that reading the output rows would give.
    """
    try:
        import graphix
        from graphix import command
        from graphix.clifford import Clifford
        from graphix.measurements import Measurement
    except ImportError:
        raise missing_extra("to_graphix", "graphix") from None
    rows, last = pattern.rows, pattern.columns - 1
    result = graphix.Pattern(input_nodes=list(pattern.layout_input))
    built = pattern.columns - drop_output
    for column in range(built):
        upper, base = rungs(rows, column), column * rows
        for row in upper:
            result.add(command.E((base + row, base + row + 1)))
        for row, node in enumerate(range(base, base + rows)):
            across = []  # the node that a rung joins this one to, if any
            if row in upper:
                across = [node + 1]
            elif row - 1 in upper:
                across = [node - 1]
            flips = {node - rows} if column else set()
            shifts = {other - rows for other in (node - rows, *across) if other >= rows}
            if column < last:
                half_turns = 2 * pattern.angles[row][column] / pattern.alphabet
                if column + 1 < built:
                    result.add(command.N(node + rows))
                    result.add(command.E((node, node + rows)))
                else:  # half a turn flips the outcome, as the frame's X would flip the output
                    half_turns = (half_turns + pattern.frame[0][row]) % 2
                basis = Measurement.XY(half_turns)
                result.add(command.M(node, basis, flips, shifts))
                continue
            result.extend([command.X(node, flips), command.Z(node, shifts)])
            for gate, bits in zip((Clifford.X, Clifford.Z), pattern.frame):
                if bits[row]:
                    result.add(command.C(node, gate))
    if not drop_output:
        result.reorder_output_nodes([last * rows + row for row in pattern.layout_output])
    return result
