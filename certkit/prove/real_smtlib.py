"""The three-block test as SMT-LIB over the reals, written apart from the kernel's polynomials.

It follows a Pauli through the circuit gate by gate, with a cosine and a sine for each unknown
angle. No matrix is formed.

The entry point is `three_block_script`.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product

from certkit.kernel.quantum.operations import Operation
from certkit.kernel.store.document import Json

Terms = dict[str, str]  # the coefficient of each Pauli, which is written with row 0 first

_FIXED = ["1", "r", "0", "(- r)", "(- 1)", "(- r)", "0", "r"]  # cos(k pi/4)
# A CZ turns the first pair of letters into the second, with this sign.
_CZ = {"XI": "XZ", "YI": "YZ", "IX": "ZX", "IY": "ZY", "XX": "YY", "XY": "-YX"}
_CZ |= {after.lstrip("-"): ("-" if "-" in after else "") + before for before, after in _CZ.items()}


def _negated(term: str) -> str:
    return term[3:-1] if term.startswith("(- ") else f"(- {term})"


def _with(word: str, row: int, letter: str) -> str:
    """Replace one row's letter in a Pauli word."""
    return word[:row] + letter + word[row + 1 :]


class _RealScript:
    """The SMT-LIB definitions that build up while a sum of Paulis is moved through gates."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def hadamard(self, terms: Terms, row: int) -> Terms:
        """Move a sum of Paulis through H, which exchanges X and Z, and negates Y."""
        swapped = {"X": "Z", "Z": "X"}
        return {
            _with(word, row, swapped.get(word[row], word[row])): _negated(t)
            if word[row] == "Y"
            else t
            for word, t in terms.items()
        }

    def rung(self, terms: Terms, a: int, b: int) -> Terms:
        """Move a sum of Paulis through a CZ on the rows `a` and `b`."""
        result = {}
        for word, term in terms.items():
            image = _CZ.get(word[a] + word[b], word[a] + word[b])
            result[_with(_with(word, a, image[-2]), b, image[-1])] = (
                _negated(term) if "-" in image else term
            )
        return result

    def phase(self, terms: Terms, row: int, cos: str, sin: str) -> Terms:
        """Move a sum of Paulis through a phase gate: X becomes cos X - sin Y, and Y becomes cos Y +
        sin X.
        """
        sums: dict[str, list[str]] = {}
        for word, term in terms.items():
            parts = {"X": [("X", cos), ("Y", _negated(sin))], "Y": [("Y", cos), ("X", sin)]}
            for letter, factor in parts.get(word[row], [(word[row], "1")]):
                if factor not in ("0", "(- 0)"):
                    simple = {"1": term, "(- 1)": _negated(term)}.get(factor)
                    sums.setdefault(_with(word, row, letter), []).append(
                        simple or f"(* {factor} {term})"
                    )
        return {word: self._named(parts) for word, parts in sums.items()}

    def _named(self, parts: Sequence[str]) -> str:
        """Return a short term for the sum of `parts`, and define a name for it if it needs one."""
        if len(parts) == 1 and not parts[0].startswith("(*"):
            return parts[0]
        name = f"t{len(self.lines)}"
        self.lines.append(f"(define-fun {name} () Real (+ 0 {' '.join(parts)}))")
        return name

    def through(self, terms: Terms, operation: Operation, sign: int) -> Terms:
        """Move a sum of Paulis through one gate, giving gate^-1 terms gate. A `sign` of -1 inverts
        the gate.
        """
        name, a, b = operation
        if name == "h":
            return self.hadamard(terms, a)
        if name == "cz":
            return self.rung(terms, a, b)
        if name == "cx":
            return self.hadamard(self.rung(self.hadamard(terms, b), a, b), b)
        if name == "x":
            return self.hadamard(self.phase(self.hadamard(terms, a), a, "(- 1)", "0"), a)
        cos, sin = (_FIXED[b], _FIXED[b - 2]) if name == "p" else (f"c{b}", f"s{b}")
        return self.phase(terms, a, cos, sin if sign > 0 else _negated(sin))


def _rungs(start: int, columns: int) -> list[list[tuple[int, int]]]:
    """List the rungs of each brick in a window, as (column, upper row).

    This follows the paper: a brick starts at each column that is 2 mod 4, on alternating rows.
    """
    bricks: dict[int, list[tuple[int, int]]] = {}
    for absolute in range(max(2, start + start % 2), start + columns, 2):
        brick = (absolute - 2) // 4
        bricks.setdefault(brick, []).append((absolute - start, brick % 2))
    return list(bricks.values())


def _undoing(case: Json, columns: int) -> Iterator[list[Operation]]:
    """Yield the gates that undo the window's peeled front, and then those that undo its back."""
    bricks, peel = _rungs(case["start"], columns), case["peel"]
    numbers = {tuple(vertex): index for index, vertex in enumerate(peel["angles"])}
    for peeled, at_end in (
        (bricks[: peel["before"]], False),
        (bricks[len(bricks) - peel["after"] :], True),
    ):
        rungs = dict(r for brick in peeled for r in brick)
        gates = list[Operation]()
        rows = set[int]()
        for column in range(columns) if at_end else reversed(range(columns)):
            rung = [("cz", rungs[column], rungs[column] + 1)] if column in rungs else []
            joined = rows | {row for _, *pair in rung for row in pair}
            turns = [
                ("angle", r, numbers[r, column]) for r in sorted(rows) if (r, column) in numbers
            ]
            turns += [
                ("h", r, 0) for r in sorted(joined if at_end else rows) if column < columns - 1
            ]
            gates = gates + rung + turns if at_end else rung + turns + gates
            rows = joined
        yield gates[::-1]


def _half_anticommutator(first: str, second: str) -> tuple[str, int] | None:
    """Multiply two Paulis that commute, giving a word and a sign. Return None if they do not."""
    letters, turns = "", 0
    for a, b in zip(first, second):
        letters += "IXYZ"["IXYZ".index(a) ^ "IXYZ".index(b)]
        turns += (a + b in "XYZX") - (b + a in "XYZX")
    return None if turns % 2 else (letters, 1 - turns % 4)


def three_block_script(target: Sequence[Operation], case: Json, columns: int) -> str:
    """Write a script that is satisfiable if some angles pass the three-block test."""
    script = _RealScript()
    lone = case["lone"]
    sign = -1 if case["inverted"] else 1
    front, back = _undoing(case, columns)
    parts: dict[str, Terms] = {}
    for letter in "XYZ":
        terms = {_with("III", lone, letter): "1"}
        for operation in [*front, *target, *back][::-sign]:
            terms = script.through(terms, operation, sign)
        for word, term in terms.items():
            if (rest := word[1] + word[2 - lone]) != "II":
                parts.setdefault(letter + word[lone], {})[rest] = term
    lines = [f"; {columns} columns at start {case['start']}: can the three-block test pass?"]
    lines += [
        "(set-logic QF_NRA)",
        "(declare-const r Real)",
        "(assert (and (> r 0) (= (* 2 r r) 1)))",
    ]
    for k in range(len(case["peel"]["angles"])):
        lines += [f"(declare-const c{k} Real)", f"(declare-const s{k} Real)"]
        lines.append(f"(assert (= (+ (* c{k} c{k}) (* s{k} s{k})) 1))")
    lines += script.lines
    for first, second in combinations_with_replacement(sorted(parts), 2):
        sums: dict[str, list[str]] = {}
        for (a, u), (b, v) in product(parts[first].items(), parts[second].items()):
            if a != b and (found := _half_anticommutator(a, b)):
                sums.setdefault(found[0], []).append(
                    f"(* {u} {v if found[1] > 0 else _negated(v)})"
                )
        for pauli, products in sorted(sums.items()):
            lines.append(
                f"(assert (! (= (+ 0 {' '.join(products)}) 0) :named {first}_{second}_{pauli}))"
            )
    return "\n".join([*lines, "(check-sat)", ""])
