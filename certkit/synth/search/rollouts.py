"""Choose each stretch of a solution by looking far ahead in several ways.

A beam's cost only guesses at the future, and a wider beam guesses little better. Here several
beams run well past the next stretch, and the one that has got furthest supplies it. The entry
point is `rolled_out`.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from certkit.work import in_threads

from ..problem import Candidate
from ..replay import PendingRotations
from .beam import Beam, beam_search
from .efforts import Reach
from .loops.bits import Array
from .tunings import Tuning, varied


class _Rollout(NamedTuple):
    """The inputs of one beam that looks so many `layers` past a prefix."""

    prefix: Candidate
    fired: Array
    tuning: Tuning
    width: int
    layers: int
    most_columns: int
    whole_layers: bool


class _Lookahead(NamedTuple):
    """How far one rollout got, and by which columns."""

    finished: bool
    remaining: float  # columns in all if it is finished, or else the rotations left
    path: Candidate
    tuning: Tuning


def _roll(task: _Rollout) -> _Lookahead | None:
    """Run one rollout. The result is None if it reaches `most_columns` unfinished."""
    beam = Beam([task.prefix], task.fired, task.tuning, task.width)
    lefts = []
    while beam.layers < task.layers and beam.left and beam.columns < task.most_columns:
        if found := beam.advance(task.whole_layers):
            return _Lookahead(
                finished=True, remaining=found.columns, path=found, tuning=task.tuning
            )
        lefts.append(beam.left)
    if beam.left and beam.columns >= task.most_columns:
        return None
    if beam.left:
        remaining = lefts[-1] + sum(lefts[-6:]) / 6  # the mean favours a beam that fired early
        return _Lookahead(finished=False, remaining=remaining, path=beam.path(), tuning=task.tuning)
    found = beam_search(beam, task.most_columns, task.whole_layers)
    if found is None:
        return None
    return _Lookahead(finished=True, remaining=found.columns, path=found, tuning=task.tuning)


def _fire(pending: PendingRotations, prefix: Candidate, longer: Candidate) -> list[int]:
    """Fire the rotations in the columns that `longer` adds to `prefix`; return their indices."""
    first, fired = len(prefix.bits), list[int | None]()
    tableau = prefix.tableau_at(first)
    for column, bits in enumerate(longer.bits[first:].tolist(), first):
        fired += [pending.fire(axis, column) for axis in tableau.z]
        tableau.advance(bits, prefix.problem.start + column + 1)
    return [index for index in fired if index is not None]


def rolled_out(
    prefix: Candidate,
    tunings: Sequence[Tuning],
    reach: Reach,
    width: int,
    most_columns: int,
    whole_layers: bool,
    tell: Callable[[float], None],
) -> Candidate | None:
    """Extend a prefix of whole layers to a solution, or return None at `most_columns`.

    In each round, `reach.rivals` beams with varied `tunings` look `reach.horizon` layers ahead, and
    the winner supplies the next `reach.stride` layers. The last winner stays in the race, so no
    gain is lost. `tell` is given the share of the work that is done.
    """
    rng = random.Random(0)
    leader = None
    ended = list[_Lookahead]()
    pending = PendingRotations(prefix.problem)
    fired = np.zeros(len(prefix.problem.rotations), bool)
    fired[_fire(pending, prefix.with_bits([]), prefix)] = True
    while prefix.columns < min([most_columns, *(each.remaining - 4 for each in ended)]):
        tell(prefix.columns / most_columns)
        centres = [
            leader.tuning if leader and i % 2 else rng.choice(tunings) for i in range(reach.rivals)
        ]
        # Once the end is in sight, only whole solutions can be compared.
        layers = most_columns if ended else reach.horizon
        tasks = [
            _Rollout(
                prefix=prefix,
                fired=fired,
                tuning=varied(tuning, rng),
                width=width,
                layers=layers,
                most_columns=most_columns,
                whole_layers=whole_layers,
            )
            for tuning in centres
        ]
        if leader and not leader.finished:
            ahead = fired.copy()
            further = _fire(pending, prefix, leader.path)
            ahead[further] = True
            pending.take_back(further)
            tasks[0] = tasks[0]._replace(
                prefix=leader.path, fired=ahead, tuning=leader.tuning, layers=reach.stride
            )
        outcomes = [each for each in in_threads(_roll, tasks) if each]
        ended += [each for each in outcomes if each.finished]
        if not (ended or outcomes):
            break
        leader = min(ended or outcomes, key=lambda each: each.remaining)
        longer = leader.path.with_bits(leader.path.bits[: len(prefix.bits) + 4 * reach.stride])
        fired[_fire(pending, prefix, longer)] = True
        prefix = longer.marked()
    return min(ended, key=lambda each: each.remaining).path if ended else None
