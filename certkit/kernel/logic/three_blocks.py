"""The three-block test, as Laurent polynomials in z_k = exp(i angle_k), and on the alphabet.

Let M be blocks of which at most one acts on the lone row. For a Pauli P on that row, write
M^-1 P M as the sum of a_PQ (x) Q. Then the traceless parts of any two a's anticommute to a multiple
of the identity. The condition "PQ P'Q' R" is the coefficient of the Pauli R in half of that
anticommutator; R is written with row 1 first. It must be 0.

The entry points are `ThreeBlockTest` and `condition_names`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement, product

from .. import limits
from ..errors import Unresolved
from ..quantum import exact
from ..quantum.exact import ONE, ZERO, Matrix, Number
from ..quantum.operations import Operation, inverse, pauli
from .peeling import UNKNOWN, Peel

Monomial = tuple[int, ...]  # the exponent of each z
Polynomial = dict[Monomial, Number]
Word = tuple[int, int]  # (x, z) for the product X^x Z^z on three rows, with no phase
Operator = dict[Word, Polynomial]

LETTERS = {"I": (0, 0), "X": (1, 0), "Y": (1, 1), "Z": (0, 1)}


def add_into(total: Polynomial, terms: Iterable[tuple[Monomial, Number]]) -> None:
    """Add terms to a polynomial in place, dropping those that cancel."""
    for monomial, number in terms:
        total[monomial] = exact.plus(total.get(monomial, ZERO), number)
        if total[monomial] == ZERO:
            del total[monomial]


def scaled(terms: Polynomial, factor: Number) -> Iterator[tuple[Monomial, Number]]:
    """Yield a polynomial's terms, each multiplied by a factor."""
    return ((monomial, exact.times(number, factor)) for monomial, number in terms.items())


def _word(letters: str, rows: Sequence[int]) -> Word:
    """Return the word that has these Pauli letters on these rows."""
    x, z = (sum(LETTERS[c][part] << row for c, row in zip(letters, rows)) for part in (0, 1))
    return x, z


def _turns(word: Word) -> int:
    """Return the k for which the Hermitian Pauli is w^k times the word, as Y = i X Z."""
    return 2 * (word[0] & word[1]).bit_count()


def _sign(overlap: int) -> Number:
    """Return -1 if the mask has an odd number of bits, and otherwise 1."""
    return exact.turned(ONE, 4 * overlap.bit_count())


def _adjoint(matrix: Matrix) -> Matrix:
    return [list(map(exact.conjugate, column)) for column in zip(*matrix)]


def conjugated(matrix: Matrix, word: Word) -> Matrix:
    """Conjugate a Pauli word by a three-row matrix: return matrix^dagger word matrix."""
    x, z = ([part >> row & 1 for row in range(3)] for part in word)
    return exact.product(_adjoint(matrix), exact.applied(matrix, pauli(x, z)))


def _through_gate(operator: Operator, gate: Operation, sign: int) -> Operator:
    """Conjugate an operator by one gate: return gate^-1 operator gate.

    An unknown phase is diag(1, z^sign), and its result is doubled to keep it in integers.
    """
    name, row, second = gate
    bit, result = 1 << row, defaultdict[Word, Polynomial](dict)
    for (x, z), terms in operator.items():
        if name == "h":
            swapped = (x ^ z) & bit
            add_into(result[x ^ swapped, z ^ swapped], scaled(terms, _sign(x & z & bit)))
        elif name == "cz":
            a, b = x >> row & 1, x >> second & 1
            add_into(result[x, z ^ a << second ^ b << row], scaled(terms, _sign(a & b)))
        elif not x & bit:
            add_into(result[x, z], scaled(terms, (2, 0, 0, 0)))
        else:  # X becomes X diag(1/z, z), which is half of (1/z + z) X + (1/z - z) X Z
            for power in (-sign, sign):
                moved = {
                    (*m[:second], m[second] + power, *m[second + 1 :]): n for m, n in terms.items()
                }
                add_into(result[x, z], moved.items())
                add_into(result[x, z ^ bit], scaled(moved, _sign(power == sign)))
    return result


class ThreeBlockTest:
    """The conditions that a peeled target must meet if at most one block is left on the lone row.

    The module's M is the target with a peel undone or, with `inverted`, the inverse of that.
    """

    def __init__(self, target: Matrix, peel: Peel, lone: int, inverted: bool) -> None:
        self._before, self._after = peel.undone()
        self._target, self._sign, self._lone = target, 1, lone
        if inverted:
            self._before, self._after = (list(inverse(o)) for o in (self._after, self._before))
            self._target, self._sign = _adjoint(target), -1
        self.unknowns, self._products = len(peel.angles), 0
        self._through_target, self._image = cache(self._expanded), cache(self._moved)
        # Each a is held times `scale`, so a condition is held times its square.
        self.scale = 8 * exact.squared_scale(target) << self.unknowns

    def _spend(self, products: int) -> None:
        """Count products of terms, and give up once they pass the limit."""
        self._products += products
        if self._products > limits.POLYNOMIAL_PRODUCTS:
            raise Unresolved(f"past the limit of {limits.POLYNOMIAL_PRODUCTS:,} products of terms")

    def _expanded(self, word: Word) -> dict[Word, Number]:
        """Conjugate a word by the target, and expand the result in words, up to a scale."""
        image = conjugated(self._target, word)
        parts = {
            (x, z): exact.total(exact.times(image[i ^ x][i], _sign(i & z)) for i in range(8))
            for x, z in product(range(8), repeat=2)
        }
        return {part: number for part, number in parts.items() if number != ZERO}

    def _moved(self, letter: str) -> Operator:
        """Return M^-1 P M times `scale`, for the Pauli P with this letter on the lone row."""
        word = _word(letter, [self._lone])
        operator: Operator = {word: {(0,) * self.unknowns: exact.turned(ONE, _turns(word))}}
        for gate in reversed(self._after):
            operator = _through_gate(operator, gate, self._sign)
        middle = defaultdict[Word, Polynomial](dict)
        for word, terms in operator.items():
            for part, number in self._through_target(word).items():
                self._spend(len(terms))
                add_into(middle[part], scaled(terms, number))
        operator = middle
        for gate in reversed(self._before):
            self._spend(sum(map(len, operator.values())))
            operator = _through_gate(operator, gate, self._sign)
        return operator

    def _traceless(self, letters: str) -> Iterator[tuple[Word, Polynomial]]:
        """Yield the traceless part of a_PQ for the letters "PQ", by words on the other two rows."""
        mask = 1 << self._lone
        wanted = _word(letters[1], [self._lone])
        for (x, z), terms in self._image(letters[0]).items():
            if (x & mask, z & mask) == wanted and (x | z) & ~mask:
                yield (
                    (x & ~mask, z & ~mask),
                    dict(scaled(terms, exact.turned(ONE, -_turns(wanted)))),
                )

    def condition(self, name: str) -> Polynomial:
        """Return the polynomial of the condition named "PQ P'Q' R", times the square of `scale`."""
        first, second, letters = name.split()
        wanted = _word(letters, [1, 2 - self._lone])
        others = dict(self._traceless(second))
        result: Polynomial = {}
        for (x, z), left in self._traceless(first):
            u, v = x ^ wanted[0], z ^ wanted[1]
            if (z & u ^ x & v).bit_count() % 2:  # these two words anticommute
                continue
            right = others.get((u, v), {})
            self._spend(len(left) * len(right))
            for m, a in scaled(left, exact.turned(_sign(z & u), -_turns(wanted))):
                add_into(result, ((tuple(map(sum, zip(m, n))), b) for n, b in scaled(right, a)))
        return result

    def passes_at(self, angles: Sequence[int]) -> bool:
        """Whether the test passes with angle k at angles[k] pi/4, computed by matrices alone."""
        before, after = (
            [
                ("p", a, self._sign * angles[b] % 8) if name == UNKNOWN else (name, a, b)
                for name, a, b in part
            ]
            for part in (self._before, self._after)
        )
        # Every gate here is symmetric, so the transpose takes them in reverse order.
        flipped = exact.applied(exact.transposed(self._target), reversed(before))
        matrix = exact.applied(exact.transposed(flipped), after)
        bit = 1 << self._lone
        rest = [index for index in range(8) if not index & bit]
        seen = list[Matrix]()
        for letter in "XZY":
            image = conjugated(matrix, _word(letter, [self._lone]))
            for i, j in product((0, bit), repeat=2):  # these corners span the a_PQ
                seen.append(_less_trace([[image[r | i][c | j] for c in rest] for r in rest]))
                if not all(_anticommute_to_a_scalar(seen[-1], other) for other in seen):
                    return False
        return True


def _less_trace(matrix: Matrix) -> Matrix:
    """Return four times the traceless part of a 4x4 matrix."""
    trace = exact.total(matrix[i][i] for i in range(4))
    return [
        [
            exact.minus(exact.times(n, (4, 0, 0, 0)), trace if i == j else ZERO)
            for j, n in enumerate(row)
        ]
        for i, row in enumerate(matrix)
    ]


def _anticommute_to_a_scalar(a: Matrix, b: Matrix) -> bool:
    both = [list(map(exact.plus, *rows)) for rows in zip(exact.product(a, b), exact.product(b, a))]
    return all(number == ZERO for row in _less_trace(both) for number in row)


@cache
def condition_names() -> list[str]:
    """List the name "PQ P'Q' R" of every condition, as certificates spell it."""
    parts = ["".join(pair) for pair in product("XYZ", LETTERS)]
    paulis = ["".join(pair) for pair in product(LETTERS, repeat=2)][1:]
    return [f"{a} {b} {r}" for a, b in combinations_with_replacement(parts, 2) for r in paulis]
