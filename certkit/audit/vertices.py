"""How a vertex is shown, in one character.

`kind_of` chooses its colour, `mark_of` its character, and `fine_angles` lists what that cannot
show.
"""

from certkit.kernel.quantum.pattern import Pattern

PAULI, CLIFFORD, ROTATION = range(3)
FINE = "*"


def kind_of(k: int, alphabet: int) -> int:
    """Classify the angle 2 pi k / alphabet as PAULI, CLIFFORD or ROTATION."""
    return ROTATION if 4 * k % alphabet else 4 * k // alphabet % 2


def mark_of(k: int, alphabet: int) -> str:
    """Give the angle 2 pi k / alphabet as a digit of pi/4, or as FINE if it is no such multiple."""
    return FINE if 8 * k % alphabet else str(8 * k // alphabet)


def fine_angles(pattern: Pattern, columns: range) -> str:
    """The angles that one character cannot show, in these columns."""
    listed = [
        f"({row},{pattern.start + column}) {angles[column]}"
        for column in columns
        for row, angles in enumerate(pattern.angles)
        if column < len(angles) and mark_of(angles[column], pattern.alphabet) == FINE
    ]
    heading = f"Each {FINE} by (row,column), in steps of 2pi/{pattern.alphabet}: "
    return heading + "; ".join(listed) if listed else ""
