"""Choose each stretch of a solution by looking far ahead in several ways.

A beam's cost only guesses at the future, and a wider beam guesses little better. Here several
beams run well past the next stretch, and the one that has got furthest supplies it.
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
    prefix: Candidate
    fired: Array
    tuning: Tuning
    width: int
    layers: int
    most_columns: int
    whole_layers: bool


class _Lookahead(NamedTuple):
    finished: bool
    remaining: float  # columns in all if it is finished, or else the rotations left
    path: Candidate
    tuning: Tuning


def _roll(task: _Rollout) -> _Lookahead | None:
    beam = Beam([task.prefix], task.fired, task.tuning, task.width)
    lefts = []
    while beam.layers < task.layers and beam.left and beam.columns < task.most_columns:
        if found := beam.advance(task.whole_layers):
            return _Lookahead(True, found.columns, found, task.tuning)
        lefts.append(beam.left)
    if beam.left and beam.columns >= task.most_columns:
        return None
    if beam.left:
        return _Lookahead(False, lefts[-1] + sum(lefts[-6:]) / 6, beam.path(), task.tuning)
    found = beam_search(beam, task.most_columns, task.whole_layers)
    return None if found is None else _Lookahead(True, found.columns, found, task.tuning)


def _fire(agenda: PendingRotations, prefix: Candidate, longer: Candidate) -> list[int]:
    """The rotations that fire in the further columns."""
    first, fired = len(prefix.bits), list[int | None]()
    frame = prefix.frame_at(first)
    for column, bits in enumerate(longer.bits[first:].tolist(), first):
        fired += [agenda.fire(axis, column) for axis in frame.z]
        frame.advance(bits, prefix.problem.start + column + 1)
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
    """From a prefix of whole layers. The last winner stays in the race, so no gain is lost."""
    rng = random.Random(0)
    leader = None
    ended = list[_Lookahead]()
    agenda = PendingRotations(prefix.problem)
    fired = np.zeros(len(prefix.problem.rotations), bool)
    fired[_fire(agenda, prefix.with_bits([]), prefix)] = True
    while prefix.columns < min([most_columns, *(each.remaining - 4 for each in ended)]):
        tell(prefix.columns / most_columns)
        centres = [
            leader.tuning if leader and i % 2 else rng.choice(tunings) for i in range(reach.rivals)
        ]
        # Once the end is in sight, only whole solutions can be compared.
        sizes = width, most_columns if ended else reach.horizon, most_columns, whole_layers
        tasks = [_Rollout(prefix, fired, varied(tuning, rng), *sizes) for tuning in centres]
        if leader and not leader.finished:
            ahead = fired.copy()
            ahead[further := _fire(agenda, prefix, leader.path)] = True
            agenda.take_back(further)
            tasks[0] = _Rollout(leader.path, ahead, leader.tuning, width, reach.stride, *sizes[2:])
        outcomes = [each for each in in_threads(_roll, tasks) if each]
        ended += [each for each in outcomes if each.finished]
        if not (ended or outcomes):
            break
        leader = min(ended or outcomes, key=lambda each: each.remaining)
        longer = leader.path.with_bits(leader.path.bits[: len(prefix.bits) + 4 * reach.stride])
        fired[_fire(agenda, prefix, longer)] = True
        prefix = longer.marked()
    return min(ended, key=lambda each: each.remaining).path if ended else None
