"""The LRAT checker. Every lemma must follow by unit propagation along its hints: no search.

RAT steps (negative hints) are refused; the prover switches off what would make them.
"""

from collections.abc import Collection, Iterable

from ..errors import Rejected
from .cnf import Cnf

_ALPHABET = b"0123456789 -d\r\n"


def check_lrat(cnf: Cnf, lines: Iterable[bytes], unused: Collection[int] = ()) -> int:
    """Check a refutation that avoids the clauses numbered in `unused`; count its lemmas."""
    # Clause numbers stay text: a dictionary look-up is cheaper than parsing each hint.
    clauses = {b"%d" % n: c for n, c in enumerate(cnf.clauses, 1) if n not in unused}
    # false_in[literal] is the last line in which the literal was false; negatives index backwards.
    false_in = [0] * (2 * cnf.variables + 1)
    last, lemmas, refuted = len(cnf.clauses), 0, False
    for number, line in enumerate(lines, 1):
        try:
            if refuted:
                raise Rejected("text follows the empty clause")
            if line.translate(None, _ALPHABET):
                raise ValueError
            name, *fields, end = line.split()
            if end != b"0" or not name.isdigit():
                raise ValueError
            if fields[:1] == [b"d"]:
                for deleted in fields[1:]:
                    del clauses[deleted]
                continue
            split = fields.index(b"0")
            lemma = tuple(map(int, fields[:split]))
            if int(name) <= last or not all(0 < abs(each) <= cnf.variables for each in lemma):
                raise Rejected("a clause number or a literal is out of range")
            _propagate(lemma, map(clauses.__getitem__, fields[split + 1 :]), false_in, number)
        except KeyError as error:
            missing = error.args[0][:20].decode()
            raise Rejected(f"proof line {number}: clause {missing} is not available") from None
        except ValueError:
            raise Rejected(f"proof line {number}: not an LRAT step") from None
        except Rejected as error:
            raise Rejected(f"proof line {number}: {error}") from None
        clauses[name] = lemma
        last, lemmas, refuted = int(name), lemmas + 1, not lemma
    if not refuted:
        raise Rejected("the proof does not derive the empty clause")
    return lemmas


def _propagate(
    lemma: tuple[int, ...], hints: Iterable[tuple[int, ...]], false_in: list[int], now: int
) -> None:
    """With the lemma false, each hint must force a literal, and the last one must be false."""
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
