"""The LRAT checker. Every lemma must follow by unit propagation along its hints: no search.

RAT steps (negative hints) are refused; the prover switches off what would make them.

The entry point is `check_lrat`.
"""

from collections.abc import Collection, Iterable, Sequence

from .. import limits
from ..errors import Rejected, require
from .cnf import Clause, Cnf

_ALPHABET = b"0123456789 -d\r\n"


class _Clauses(dict[bytes, Clause]):
    """The clauses that a hint may name. Those of the formula are fetched at their first use.

    Clause numbers stay text: a dictionary look-up is cheaper than parsing each hint.
    """

    def __init__(self, cnf: Cnf, unused: Collection[int]) -> None:
        self._cnf, self._taken = cnf, set(unused)
        self.held = 0  # literals, with an allowance for each clause

    def __missing__(self, name: bytes) -> Clause:
        number = int(name) if name.isdigit() and len(name) < 20 and name[:1] != b"0" else 0
        if not 0 < number <= self._cnf.count or number in self._taken:
            raise KeyError(name)
        self._taken.add(number)
        self.hold(name, self._cnf.clause(number - 1))
        return self[name]

    def hold(self, name: bytes, clause: Clause) -> None:
        """Keep a clause under its number, within the limit on held literals."""
        self[name] = clause
        self.held += len(clause) + 4
        if self.held > limits.HELD_LITERALS:
            raise Rejected(f"past the limit of {limits.HELD_LITERALS:,} undeleted literals")

    def delete(self, name: bytes) -> None:
        self.held -= len(self[name]) + 4
        del self[name]


def check_lrat(cnf: Cnf, lines: Iterable[bytes], unused: Collection[int] = ()) -> int:
    """Check that the LRAT lines prove a formula unsatisfiable, and return the number of lemmas.

    A line deletes clauses, or gives a lemma and the clauses (hints) from which unit propagation
    proves it. The last lemma must be empty. The clauses numbered in `unused`, from 1, may not be
    hints. Any fault raises `Rejected`.
    """
    clauses = _Clauses(cnf, unused)
    # false_in[literal] is the last line in which the literal was false; negatives index backwards.
    false_in = [0] * (2 * cnf.variables + 1)
    longest = 4 * cnf.variables + limits.SPARE_STEP_NUMBERS  # a longer step must repeat itself
    last, lemmas, refuted, reads_left = cnf.count, 0, False, limits.SPARE_READS
    for number, line in enumerate(lines, 1):
        try:
            require(not refuted, "text follows the empty clause")
            if line.translate(None, _ALPHABET):
                raise ValueError
            name, *fields, end = line.split()
            if end != b"0" or not name.isdigit():
                raise ValueError
            if fields[:1] == [b"d"]:
                for deleted in fields[1:]:
                    clauses.delete(deleted)
                continue
            if len(fields) > longest:
                raise Rejected(f"past the limit of {longest:,} literals and hints in one step")
            split = fields.index(b"0")
            lemma = tuple(set(map(int, fields[:split])))
            if int(name) <= last or not all(0 < abs(each) <= cnf.variables for each in lemma):
                raise Rejected("a clause number or a literal is out of range")
            hints = list(map(clauses.__getitem__, fields[split + 1 :]))
            reads_left += limits.READS_PER_BYTE * len(line) - sum(map(len, hints))
            if reads_left < 0:
                raise Rejected(f"past the limit of {limits.READS_PER_BYTE} literals read a byte")
            _propagate(lemma, hints, false_in, number)
            clauses.hold(name, lemma)
        except KeyError as error:
            missing = error.args[0][:20].decode()
            raise Rejected(f"proof line {number}: clause {missing} is not available") from None
        except ValueError:
            raise Rejected(f"proof line {number}: not an LRAT step") from None
        except Rejected as error:
            raise Rejected(f"proof line {number}: {error}") from None
        last, lemmas, refuted = int(name), lemmas + 1, not lemma
    if not refuted:
        raise Rejected("the proof does not derive the empty clause")
    return lemmas


def _propagate(lemma: Clause, hints: Sequence[Clause], false_in: list[int], now: int) -> None:
    """Check that a lemma follows from its hints by unit propagation.

    With the lemma false, each hint must force a literal, and the last one must be false. A literal
    is false if its entry in `false_in` is `now`.
    """
    for literal in lemma:
        false_in[literal] = now
    forced = -1
    for clause in hints:
        if not forced:
            raise Rejected("hints follow the conflict")
        forced = 0
        for literal in clause:
            if false_in[literal] != now:
                if forced and forced != literal:
                    raise Rejected("a hint is not a unit clause")
                forced = literal
        false_in[-forced] = now
    if forced:
        raise Rejected("the hints end without a conflict")
