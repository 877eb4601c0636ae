"""The work that each effort gives the searches.

It is counted in beam states and solver conflicts, never in seconds, so results are reproducible.
`EFFORTS` has what a user can ask for. `for_rows`, `for_long_chains` and `for_far_lead` adapt that
to a circuit.
"""

from typing import NamedTuple

FULL_ROWS = 100  # past this even the narrowest beam is slow, so there are fewer runs instead


class Reach(NamedTuple):
    """How widely and how far rollouts look ahead."""

    rivals: int  # beams that race for each stretch
    horizon: int  # layers that a beam looks ahead
    stride: int  # layers that are then kept


class Ending(NamedTuple):
    """A SAT window on a solution's last columns, and the conflicts that one attempt may spend."""

    columns: int
    conflicts: int


class Effort(NamedTuple):
    """How much work each stage of the search may do. More of any trades time for length."""

    routings: int  # seeds for Qiskit's router
    trials: int  # narrow beams, each with its own tuning, gate order and placements
    finalists: int  # the best trials, run again with a wide beam
    restarts: int  # beams from a column inside the best solution
    width: int  # of a trial's beam, times the rows
    endings: tuple[Ending, ...]  # at least one, shortest first
    inside: int  # conflicts for a SAT window further in
    conflicts: int  # for all SAT windows together
    near_enough: float  # a share of the length; so near a floor, the search stops
    sweeps: int = 0  # of restarts with varied tunings, from the start and from the end in turn
    reach: Reach | None = None  # None for no rollouts
    skipped_restarts: int = 0  # the earliest, which take longest


# Inner windows get few conflicts, because long solver runs pay only on an ending or a whole
# solution.
EFFORTS = {
    "fast": Effort(
        routings=1,
        trials=4,
        finalists=0,
        restarts=2,
        width=400,
        endings=(Ending(columns=12, conflicts=5000), Ending(columns=20, conflicts=5000)),
        inside=500,
        conflicts=10_000,
        near_enough=0.02,
    ),
    "default": Effort(
        routings=4,
        trials=18,
        finalists=3,
        restarts=12,
        width=900,
        endings=(Ending(columns=12, conflicts=30_000), Ending(columns=20, conflicts=30_000)),
        inside=2000,
        conflicts=60_000,
        near_enough=0.02,
    ),
    "best": Effort(
        routings=8,
        trials=42,
        finalists=4,
        restarts=0,
        width=2400,
        endings=(
            Ending(columns=12, conflicts=50_000),
            Ending(columns=20, conflicts=50_000),
            Ending(columns=28, conflicts=80_000),
        ),
        inside=20_000,
        conflicts=400_000,
        near_enough=0,
        sweeps=5,
        reach=Reach(rivals=6, horizon=28, stride=8),
    ),
}


def for_rows(effort: Effort, rows: int) -> Effort:
    """Cut the number of runs on very many rows, where each is slow, and on two, where few do."""
    if rows <= 2:
        return effort._replace(trials=2, finalists=1, restarts=0, sweeps=0)
    share = min(1, (FULL_ROWS / rows) ** 2)
    return effort._replace(
        routings=int(effort.routings * share),
        trials=max(3, int(effort.trials * share)),
        finalists=int(effort.finalists * share),
        restarts=int(effort.restarts * share),
        sweeps=int(effort.sweeps * share),
    )


def for_long_chains(effort: Effort) -> Effort:
    """Replace the finalists by rollouts, which find as much on long chains in half the time."""
    if effort.reach or not effort.finalists:
        return effort
    reach = Reach(rivals=4, horizon=20, stride=8)
    return effort._replace(trials=6, finalists=0, skipped_restarts=4, reach=reach)


def for_far_lead(effort: Effort) -> Effort:
    """Drop most beams that start from nothing, since they would not catch up with the best."""
    return effort._replace(trials=min(3, effort.trials), finalists=0, reach=None)
