"""Turn a solver's binary DRAT proof into LRAT that holds only what the refutation needs.

The method is backward checking with core-first propagation (Wetzler, Heule and Hunt, 2014). `_trim`
is plain Python over arrays: small proofs run it as it is, large ones compile it.

The entry point is `drat_to_lrat`.
"""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certkit.kernel.errors import Unresolved
from certkit.kernel.logic.cnf import Cnf

Ints = NDArray[Any]

_COMPILE_FROM_BYTES = 12_000  # below this, loading numba costs more than it saves
_DELETE_EVERY = 500  # lemmas; rarer deletions make a shorter proof that takes more memory to check


def _trim(literals: Ints, bounds: Ints, steps: Ints, originals: int, variables: int) -> Ints:
    """Return records (clause, hint count, hints...) for the needed lemmas, last lemma first.

    Literals are 2v for v and 2v+1 for -v. Clause i is literals[bounds[i]:bounds[i+1]], and a
    step is i to add it or -1-i to delete it. The last step adds the empty clause.
    """
    count = len(bounds) - 1
    live = np.zeros(count, np.bool_)
    needed = np.zeros(count, np.bool_)
    false = np.zeros(2 * variables + 2, np.bool_)
    reason = np.full(variables + 1, -1, np.int32)
    seen = np.zeros(variables + 1, np.bool_)
    trail = np.zeros(variables + 1, np.int32)
    # Watch lists are linked: clause i owns nodes 2i and 2i+1, for its first two literals. A
    # literal has one list of needed clauses (0) and one of the others (1).
    head = np.full((2, 2 * variables + 2), -1, np.int32)
    following = np.full(2 * count, -1, np.int32)
    linked = np.zeros(2 * count, np.bool_)
    units = np.flatnonzero(bounds[1:] - bounds[:-1] == 1)
    cursor = np.zeros(2, np.int64)
    records = np.zeros(1 << 12, np.int32)
    used = 0

    def link(node: int, literal: int) -> None:
        """Put a clause's node at the head of a literal's watch list."""
        tier = 0 if needed[node >> 1] else 1
        following[node] = head[tier, literal]
        head[tier, literal] = node
        linked[node] = True

    def revive(clause: int) -> None:
        """Make a clause take part in propagation again."""
        live[clause] = True
        if bounds[clause + 1] - bounds[clause] > 1:
            for side in range(2):
                if not linked[2 * clause + side]:
                    link(2 * clause + side, literals[bounds[clause] + side])

    def visit(tier: int, literal: int, size: int) -> tuple[int, int]:
        """Walk one watch list of a false literal; return a conflict or -1, and the trail size."""
        node, previous, conflict = head[tier, literal], -1, -1
        while node >= 0 and conflict < 0:
            after, clause, side = following[node], node >> 1, node & 1
            first, watch = bounds[clause], literal
            other = literals[first + 1 - side]
            if live[clause] and not false[other ^ 1]:
                for position in range(first + 2, bounds[clause + 1]):
                    if not false[literals[position]]:
                        watch = literals[position]
                        literals[first + side], literals[position] = watch, literal
                        break
                if watch == literal and false[other]:
                    conflict = clause
                elif watch == literal:
                    false[other ^ 1], reason[other >> 1], trail[size] = True, clause, other ^ 1
                    size += 1
            if live[clause] and watch == literal and (tier == 0 or not needed[clause]):
                previous = node
            else:
                if previous < 0:
                    head[tier, literal] = after
                else:
                    following[previous] = after
                linked[node] = False
                if live[clause]:
                    link(node, watch)
            node = after
        return conflict, size

    live[:originals] = True
    for step in steps:
        live[step if step >= 0 else -1 - step] = step >= 0
    for clause in range(count):
        if live[clause]:
            revive(clause)
    needed[count - 1] = True
    for step in steps[::-1]:
        if step < 0:
            revive(-1 - step)
            continue
        live[step] = False
        if not needed[step]:
            continue
        size, conflict = 0, -1
        for literal in literals[bounds[step] : bounds[step + 1]]:
            false[literal], reason[literal >> 1], trail[size] = True, -1, literal
            size += 1
        for unit in units:
            literal = literals[bounds[unit]]
            if live[unit] and conflict < 0 and false[literal]:
                conflict = int(unit)
            elif live[unit] and conflict < 0 and not false[literal ^ 1]:
                false[literal ^ 1], reason[literal >> 1], trail[size] = True, unit, literal ^ 1
                size += 1
        cursor[:] = 0
        while conflict < 0 and cursor[1] < size:
            tier = 0 if cursor[0] < size else 1
            conflict, size = visit(tier, trail[cursor[tier]], size)
            cursor[tier] += 1
        if conflict < 0:
            return records[:0]
        if used + size + 3 > len(records):
            records = np.concatenate((records, np.zeros(len(records) + size + 3, np.int32)))
        end = used + 2
        for position in range(size, -1, -1):
            clause = conflict
            if position < size:
                variable = trail[position] >> 1
                clause = reason[variable] if seen[variable] else -1
                false[trail[position]] = False
            if clause >= 0:
                needed[clause], records[end] = True, clause
                end += 1
                for literal in literals[bounds[clause] : bounds[clause + 1]]:
                    seen[literal >> 1] = True
            if position < size:
                seen[trail[position] >> 1] = False
        records[used], records[used + 1] = step, end - used - 2
        used = end
    return records[:used]


@cache
def _compiled() -> Callable[..., Ints]:
    """Compile `_trim` with numba, or load it from the cache."""
    from certkit.native import loop

    return loop(_trim)


def _numbers(drat: bytes) -> Ints:
    """Decode base-128 integers. The step tags "a" and "d" decode as numbers too."""
    data = np.frombuffer(drat, np.uint8)
    ends = np.flatnonzero(data < 128)
    values = data[ends].astype(np.int32)
    unfinished = np.flatnonzero(data[ends - 1] >= 128)
    back = 1
    while len(unfinished):
        values[unfinished] = values[unfinished] << 7 | data[ends[unfinished] - back] & 127
        back += 1
        unfinished = unfinished[data[ends[unfinished] - back] >= 128]
    return values


def _read(cnf: Cnf, drat: bytes, unused: Collection[int]) -> tuple[Ints, Ints, Ints]:
    """Decode a formula and its binary proof into the literals, bounds and steps of `_trim`."""
    formula = [sorted({2 * abs(v) + (v < 0) for v in clause}) for clause in cnf.clauses]
    pieces = [np.fromiter((literal for clause in formula for literal in clause), np.int32)]
    sizes = list(map(len, formula))
    steps = [-number for number in sorted(unused)]
    copies: dict[bytes, list[int]] = {}
    numbers = _numbers(drat)
    for before, end in pairwise([-1, *np.flatnonzero(numbers == 0).tolist()]):
        clause = np.sort(numbers[before + 2 : end])
        if not len(clause):
            break
        # Only lemmas are deleted: keeping the formula's own clauses makes the proof shorter.
        if numbers[before + 1] == ord("a"):
            copies.setdefault(clause.tobytes(), []).append(len(sizes))
            steps.append(len(sizes))
            pieces.append(clause)
            sizes.append(len(clause))
        elif len(clause) > 1 and (held := copies.get(clause.tobytes())):
            steps.append(-1 - held.pop())
    return np.concatenate(pieces), np.cumsum([0, *sizes, 0]), np.array([*steps, len(sizes)])


def drat_to_lrat(cnf: Cnf, drat: bytes, unused: Collection[int] = ()) -> Iterator[str]:
    """Convert the solver's proof of `cnf` into the lines of a trimmed LRAT proof.

    `unused` numbers the clauses that the solver was not given, counting from 1.
    """
    originals = len(cnf.clauses)
    for number, clause in enumerate(cnf.clauses, 1):
        if not clause and number not in unused:
            return iter([f"{originals + 1} 0 {number} 0"])
    literals, bounds, steps = _read(cnf, drat, unused)
    worth_compiling = len(drat) >= _COMPILE_FROM_BYTES or _compiled.cache_info().currsize
    trim = _compiled() if worth_compiling else _trim
    records = trim(literals, bounds, steps, originals, cnf.variables)
    if not len(records):
        raise Unresolved(
            "the solver's proof has a step that unit propagation does not justify; a full disk may "
            "have damaged its temporary file"
        )
    return _lines(records, np.where(literals & 1, -1, 1) * (literals >> 1), bounds, originals)


def _lines(records: Ints, signed: Ints, bounds: Ints, originals: int) -> Iterator[str]:
    """Write the records of `_trim` as LRAT lines, renumbered, with deletions of spent lemmas."""
    lemmas, position = [], 0
    while position < len(records):
        end = position + 2 + int(records[position + 1])
        lemmas.append((int(records[position]), records[position + 2 : end][::-1]))
        position = end
    lemmas.reverse()
    number = np.arange(1, len(bounds))
    last_use = np.full(len(number), -1)
    for index, (lemma, hints) in enumerate(lemmas):
        number[lemma] = originals + 1 + index
        last_use[hints] = index
    # Batched deletions keep the checker's memory near the size of the solver's own database.
    batch_of = last_use[originals:] // _DELETE_EVERY
    for index, (lemma, hints) in enumerate(lemmas):
        name = originals + 1 + index
        if index and index % _DELETE_EVERY == 0:
            spent = number[originals:][batch_of == index // _DELETE_EVERY - 1]
            yield " ".join(map(str, [name - 1, "d", *spent.tolist(), 0]))
        clause = signed[bounds[lemma] : bounds[lemma + 1]].tolist()
        yield " ".join(map(str, [name, *clause, 0, *number[hints].tolist(), 0]))
