"""The schedules inside a certificate, laid out for drawing.

The entry point is `cases`.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from certkit.kernel.logic.demand import IDENTITY, RETURN, RUNG, parity_name
from certkit.kernel.logic.schedule import blocks
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted, listed

MOST_BLOCKS = 17  # that are drawn of one schedule; more make the picture wider
MOST_LISTED_CELLS = 2  # up to here every schedule is tried; their number grows exponentially


class ScheduleStep(NamedTuple):
    """One block of a schedule: its upper row, its gates, and the parities that it exposes and
    leaves.
    """

    upper: int
    action: str
    exposes: list[str]
    wires: list[str]  # after the block


class Schedule(NamedTuple):
    """A choice of CNOTs and swaps for each block of a window, with the caption to draw above it."""

    caption: str
    steps: list[ScheduleStep]


class Case(NamedTuple):
    """The schedules to draw for one window, and the parities that they should expose (`wanted`)."""

    heading: str
    wanted: list[str]
    schedules: list[Schedule]
    total: int = 0  # the window's schedules, if they are few enough to list
    returning: Sequence[list[ScheduleStep]] = ()  # those of them that have the required ending


def _steps(cells: int, start: int, actions: Sequence[str]) -> list[ScheduleStep]:
    """Play a schedule's actions through the window's blocks, tracking the parity on each wire."""
    wires: tuple[int, ...] = IDENTITY
    steps = []
    for block, action in zip(blocks(cells, start)[:MOST_BLOCKS], actions):
        exposes = block.span(wires)
        wires = block.after(wires, action)
        joint = [parity_name(parity) for parity in exposes if parity not in IDENTITY]
        steps.append(ScheduleStep(block.upper, action, joint, list(map(parity_name, wires))))
    return steps


def _in_words(member: str) -> str:
    return {RETURN: "the required ending", RUNG: "a rung"}.get(member, member)


def _case(cells: int, case: Json) -> Case:
    """Lay out one stored case: its schedule, or those that show why each constraint is needed."""
    start = case["start"]
    window = f"{counted(cells, 'cell')} at start {start}"
    if "schedule" in case:
        wanted = [parity_name(parity) for parity in case["demand"]["syndrome"]]
        cut = f" (its first {MOST_BLOCKS} blocks)" if len(case["schedule"]) > MOST_BLOCKS else ""
        schedule = Schedule(f"Every demand is met{cut}:", _steps(cells, start, case["schedule"]))
        return Case(f"{window}: a schedule, not an angle witness", wanted, [schedule])
    core = [entry["member"] for entry in case["core"]]
    schedules = [
        Schedule(
            f"Without {_in_words(entry['member'])}, the rest can be met:",
            _steps(cells, start, entry["model_without"]),
        )
        for entry in case["core"]
    ]
    heading = f"{window}: no schedule has {listed(list(map(_in_words, core)))}"
    wanted = [parity_name(parity) for parity in case["demand"]["syndrome"]]
    if not 0 < cells <= MOST_LISTED_CELLS:
        return Case(heading, wanted, schedules if cells else [])
    menus = (b.menu for b in blocks(cells, start))
    ending = case["demand"]["skeleton"]
    every = [_steps(cells, start, actions) for actions in product(*menus)]
    returning = [steps for steps in every if steps[-1].wires == list(map(parity_name, ending))]
    return Case(heading, wanted, schedules, len(every), returning)


def cases(certificate: Certificate) -> Iterator[Case]:
    """Yield the cases to draw: all of a no-go's, and for a floor those just below it and at it."""
    if "cases" in certificate:
        yield from (_case(certificate["cells"], case) for case in certificate["cases"])
    if "below" in certificate and (below := certificate["below"]):
        yield from (_case(len(below) - 1, case) for case in below[-1])
    if "at_floor" in certificate:
        feasible = (case for case in certificate["at_floor"] if "schedule" in case)
        yield _case(certificate["floor"], next(feasible))
