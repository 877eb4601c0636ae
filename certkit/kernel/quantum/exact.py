"""Small unitaries over Z[w], w = exp(i pi/4), each kept up to a scalar.

`unitary` builds a matrix from operations. `as_pauli` and `monomial` recognise its form.
"""

from collections.abc import Iterable, Sequence
from itertools import islice

from .. import limits
from ..errors import require
from .operations import Operation

Number = tuple[int, int, int, int]  # a + b w + c w^2 + d w^3
Matrix = list[list[Number]]

ZERO: Number = (0, 0, 0, 0)
ONE: Number = (1, 0, 0, 0)

_RUN = 8192  # scales the longest unsplit run: longer means larger entries, but fewer products


def plus(u: Number, v: Number) -> Number:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2], u[3] + v[3]


def minus(u: Number, v: Number) -> Number:
    return u[0] - v[0], u[1] - v[1], u[2] - v[2], u[3] - v[3]


def times(u: Number, v: Number) -> Number:
    a, b, c, d = u
    e, f, g, h = v
    return (
        a * e - b * h - c * g - d * f,
        a * f + b * e - c * h - d * g,
        a * g + b * f + c * e - d * h,
        a * h + b * g + c * f + d * e,
    )


def total(terms: Iterable[Number]) -> Number:
    result = ZERO
    for term in terms:
        result = plus(result, term)
    return result


def conjugate(u: Number) -> Number:
    return u[0], -u[3], -u[2], -u[1]


def turned(u: Number, k: int) -> Number:
    """Multiply a number by w^k."""
    a, b, c, d = (-u[0], -u[1], -u[2], -u[3]) if k & 4 else u
    if k & 2:
        a, b, c, d = -c, -d, a, b
    return (-d, a, b, c) if k & 1 else (a, b, c, d)


def applied(matrix: Matrix, operations: Iterable[Operation]) -> Matrix:
    """The matrix followed by the operations. H is left unnormalised."""
    rows, size = list(matrix), len(matrix)
    for name, first, second in operations:
        require(name != "r", "an exact matrix takes only multiples of pi/4")
        bit = 1 << first
        for high in (index for index in range(size) if index & bit):
            low = high ^ bit
            if name == "h":
                pair = rows[low], rows[high]
                rows[low], rows[high] = list(map(plus, *pair)), list(map(minus, *pair))
            elif name == "x":
                rows[low], rows[high] = rows[high], rows[low]
            elif name == "p":
                rows[high] = [turned(entry, second) for entry in rows[high]]
            elif name == "cz" and high >> second & 1:
                rows[high] = [minus(ZERO, entry) for entry in rows[high]]
            elif name == "cx" and high >> second & 1:
                other = high ^ 1 << second
                rows[high], rows[other] = rows[other], rows[high]
    return rows


def unitary(qubits: int, operations: Iterable[Operation]) -> Matrix:
    """Return the exact matrix of the operations, up to a scalar. Qubit q is bit q of an index."""
    most = limits.DENSE_QUBITS
    require(qubits <= most, f"exact matrices are limited to {most} qubits, not {qubits}")
    size = 1 << qubits
    most = limits.DENSE_WORK // size**2 + 1
    listed = list(islice(operations, most + 1))
    require(len(listed) <= most, f"past the limit of {most:,} operations for an exact matrix")
    return _by_halves(size, listed)


def _by_halves(size: int, operations: Sequence[Operation]) -> Matrix:
    """Multiply out the operations, splitting a long list in two and cancelling powers of two.

    Entries grow with the Hadamards, so one long run would cost the square of its length.
    """
    if len(operations) <= _RUN * size // 2:
        identity = [[ONE if i == j else ZERO for j in range(size)] for i in range(size)]
        return applied(identity, operations)
    half = len(operations) // 2
    matrix = product(_by_halves(size, operations[half:]), _by_halves(size, operations[:half]))
    twos = min((n & -n).bit_length() - 1 for row in matrix for entry in row for n in entry if n)
    return [[(a >> twos, b >> twos, c >> twos, d >> twos) for a, b, c, d in row] for row in matrix]


def transposed(matrix: Matrix) -> Matrix:
    return [list(column) for column in zip(*matrix)]


def product(left: Matrix, right: Matrix) -> Matrix:
    return [[total(map(times, row, column)) for column in zip(*right)] for row in left]


def squared_scale(matrix: Matrix) -> int:
    """The power of two by which matrix^dagger matrix exceeds the identity."""
    return total(times(entry, conjugate(entry)) for entry in matrix[0])[0]


def monomial(matrix: Matrix) -> tuple[list[int], list[int]] | None:
    """Recognise a permutation matrix with phases, and return (image, phase), or else None.

    The matrix is then a scalar times |x> -> w^phase[x] |image[x]>.
    """
    image, entries = [], []
    for column in zip(*matrix):
        filled = [row for row, entry in enumerate(column) if entry != ZERO]
        if len(filled) != 1:
            return None
        image.append(filled[0])
        entries.append(column[filled[0]])
    turns = [turned(entries[0], k) for k in range(8)]
    if not all(entry in turns for entry in entries):
        return None
    return image, [turns.index(entry) for entry in entries]


def as_pauli(matrix: Matrix) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
    """The x and z bits of the Pauli that the matrix is a multiple of, or None."""
    form = monomial(matrix)
    if form is None:
        return None
    image, phase = form
    wires = range(len(matrix).bit_length() - 1)
    z = sum(1 << q for q in wires if phase[1 << q])
    if any(
        image[x] != x ^ image[0] or phase[x] != 4 * ((x & z).bit_count() % 2)
        for x in range(len(matrix))
    ):
        return None
    return tuple(image[0] >> q & 1 for q in wires), tuple(z >> q & 1 for q in wires)
