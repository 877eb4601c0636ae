"""Pictures of why a window is too short.

`schedule_table` draws schedules of the phase-gadget family, and `window` the blocks of a bound for
all patterns.
"""

from __future__ import annotations

from collections.abc import Sequence

from certkit.kernel.logic.demand import JOINT_PARITIES, parity_name
from certkit.kernel.logic.peeling import rung_blocks
from certkit.kernel.store.document import Json

from ..schedules import ScheduleStep
from .brickwork import LEFT, PITCH, ROW, band_width, grid
from .drawing import (
    BLUE,
    BROWN,
    FAINT,
    INK,
    LIGHT_BLUE,
    ORANGE,
    PALE,
    RED,
    WHITE,
    Box,
    Discs,
    Drawing,
    Label,
    Lines,
)

SCHEDULE_KEY = (
    "Each schedule is drawn as the CNOTs and swaps of its blocks, on three wires. Beside it stand "
    "the parities, where + is XOR: a dot if the schedule exposes one to a phase, and a red cross "
    "if it misses one that is demanded."
)
WINDOW_KEY = (
    "Blue: the blocks that are left, each taken as any unitary on its two rows. Grey: a block that "
    "is undone on the target. Orange: its angles, which are unknowns."
)

_BLOCK, _WIRE, _CELL = 28, 10, 38


def _gates(drawing: Drawing, x: float, y: float, action: str) -> None:
    """Draw one block's swap and CNOT, on the wire at height y and the one below it."""
    if action.startswith("swap"):
        drawing.add(Box(x + 2, y - 2, 12, _WIRE + 4, PALE))
        crossing = [((x + 2, y + a), (x + 14, y + _WIRE - a)) for a in (0, _WIRE)]
        drawing.add(Lines(list(crossing), INK, 1.3))
    if "cx" in action:
        x += 20 if action.startswith("swap") else 13
        control, target = (y, y + _WIRE) if action.endswith("down") else (y + _WIRE, y)
        drawing.ringed([(x, target)], INK, WHITE, 9)
        cross = [
            ((x, control), (x, target + (target - control) * 0.35)),
            ((x - 3.5, target), (x + 3.5, target)),
        ]
        drawing.add(Lines(cross, INK, 1.2), Discs([(x, control)], INK, 5))


def schedules_width(blocks: int) -> int:
    return 16 + _BLOCK * blocks + _CELL * len(JOINT_PARITIES) + 20


def schedule_table(
    drawing: Drawing, schedules: Sequence[Sequence[ScheduleStep]], wanted: Sequence[str]
) -> None:
    """Draw schedules under each other, marking the parities that each exposes or misses."""
    names = list(map(parity_name, JOINT_PARITIES))
    end = 12 + _BLOCK * len(schedules[0])
    xs = [end + 24 + _CELL * index + 4 * name.count("+") - 4 for index, name in enumerate(names)]
    drawing.add(*(Label(x, drawing.height + 12, name, 9, "middle") for x, name in zip(xs, names)))
    drawing.height += 18
    for steps in schedules:
        top = drawing.height + 6
        exposed = {name for step in steps for name in step.exposes}
        for index, step in enumerate(steps):
            drawing.add(
                Box(12 + _BLOCK * index, top + _WIRE * step.upper - 5, _BLOCK - 2, _WIRE + 10, PALE)
            )
        wires = [((6, top + _WIRE * wire), (end + 2, top + _WIRE * wire)) for wire in range(3)]
        drawing.add(Lines(list(wires), FAINT, 1))
        for index, step in enumerate(steps):
            _gates(drawing, 12 + _BLOCK * index, top + _WIRE * step.upper, step.action)
        for x, name in zip(xs, names):
            y = top + _WIRE
            if name in exposed:
                drawing.add(Discs([(x, y)], BLUE, 8))
            elif name in wanted:
                drawing.add(Lines([((x - 5, y - a), (x + 5, y + a)) for a in (5, -5)], RED, 2.5))
        drawing.height += 2 * _WIRE + 18


def window(case: Json, columns: int) -> Drawing:
    """Draw the blocks of a window that is ruled out for all patterns, and its unknown angles."""
    drawing = Drawing(band_width(columns) - 14, f"The blocks at start {case['start']}")
    blocks = rung_blocks(case["start"], columns)
    peel = case.get("peel", {})
    left = range(peel.get("before", 0), len(blocks) - peel.get("after", 0))
    for index, block in enumerate(blocks):
        (upper, first), (_, last) = block[0], block[-1]
        x, width = LEFT + PITCH * first - 11, PITCH * (last - first) + 22
        drawing.add(
            Box(x, 19 + ROW * upper, width, ROW + 18, LIGHT_BLUE if index in left else "#dfe2e7")
        )
        name = f"G{index - left.start + 1}" if index in left else "undone"
        drawing.add(Label(x + width / 2, 53 + 2 * ROW, name, 10, "middle", FAINT))
    points = grid(drawing, 3, case["start"], range(columns), columns)
    drawing.add(Discs([point for row in points for point in row], FAINT, 5))
    unknown = [points[row][column] for row, column in peel.get("angles", ())]
    drawing.ringed(unknown, BROWN, ORANGE)
    drawing.add(*(Label(x, y + 3.5, "?", 10, "middle") for x, y in unknown))
    drawing.height += 18
    return drawing
