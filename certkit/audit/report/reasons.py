"""Why a claim holds, and what it is about, in words and pictures.

A section of the page is made of `gadget_reasons`, `block_reasons`, `circuit_part` and
`pattern_part`.
"""

from __future__ import annotations

from collections.abc import Iterator
from urllib.parse import quote

from certkit.kernel.quantum.circuit import Circuit
from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted, listed, shown_label
from certkit.prove.windows import longest_windows

from .. import schedules
from ..blocks import window_in_words
from ..pictures import arguments, brickwork
from ..pictures.circuit import circuit_pieces
from ..pictures.drawing import Drawing
from ..vertices import fine_angles
from .markup import Linker, code, folded, text, tiles

_TILE_COLUMNS, _TILE_SCHEDULES = 16, 7
# Higher limits show more of a large pattern or circuit, and make the page longer and heavier.
_OPEN_VERTICES, _MOST_VERTICES, _MOST_GATES = 400, 6000, 300

_THREE_BLOCKS = (
    "Each one-qubit gate in a window can be merged into a block. So the window is a product of "
    "two-qubit gates, on alternating pairs of rows.",
    "Suppose that the window made the target. Undo the blocks at the window's ends on the target, "
    "with their angles as unknowns; this is called peeling. What is left would be three blocks, of "
    "which only the middle one touches one of the outer rows.",
    "Every such product passes the three-block test. It turns each Pauli on that outer row into "
    "parts that all belong to one qubit, so the anticommutator of any two traceless parts is a "
    "multiple of the identity.",
    "Below, a bracket [PQ P'Q' R] names two such parts, and stands for the amount of the Pauli R "
    "in their anticommutator. Each bracket is a polynomial in the unknown angles, and would have "
    "to be 0. But the kernel adds up the brackets and gets a number that is not 0. So no angles "
    "can make the target.",
)
_FIVE_BLOCKS = (
    "Each one-qubit gate in a window can be merged into a block, so only the blocks count. One row "
    "controls the target: the other two get one gate if it is 0, and another if it is 1. These two "
    "gates differ in the phase of a single state.",
    "By the five-block test, such a target needs three blocks on the controlling row. The kernel "
    "checks that the target has this form, and that the window has fewer blocks there. It does not "
    "check the argument behind the test, which is written out in certkit's manual.",
)
_LIGHT_CONE = (
    "Only a rung lets one row affect another. So an output cannot depend on an input unless a path "
    "of rungs leads from that input to it. The target needs a path that this window lacks.",
)
_CCZ_PARITIES = (
    "CCZ gives the input bits x0, x1 and x2 the phase pi x0 x1 x2. With + for XOR inside the "
    "brackets, 4 x0 x1 x2 = x0 + x1 + x2 - (x0+x1) - (x0+x2) - (x1+x2) + (x0+x1+x2). So CCZ is a "
    "phase of pi/4 or -pi/4 on each of the seven parities. "
)
_TARGET_PARITIES = (
    "Apart from Hadamards at its ends, the target is made of CNOTs, and of phases on "
    "parities of its input bits. "
)
_EXPOSING = (
    "In the phase-gadget family, a parity can get a phase only while a block exposes it. So a "
    "schedule must expose each of those parities, and still end with the right parity on each row."
)
_ARGUMENTS = {"three-block": _THREE_BLOCKS, "five-block": _FIVE_BLOCKS, "light-cone": _LIGHT_CONE}


def _note(link: Linker, words: str) -> str:
    return f'<p class="key">{link(words)}</p>'


def _table(steps: list[list[schedules.ScheduleStep]], wanted: list[str]) -> Drawing:
    drawing = Drawing(arguments.schedules_width(len(steps[0])), "Schedules, and what each exposes")
    arguments.schedule_table(drawing, steps, wanted)
    return drawing


def _case(case: schedules.Case, link: Linker) -> Iterator[str]:
    """Yield the HTML for one window's schedules."""
    yield f"<h4>{link(case.heading)}</h4>"
    if case.total:
        found = list(case.returning)
        demanded = listed(case.wanted) if case.wanted else "a rung"
        each = f" Each of them misses one of the parities that it must expose: {demanded}."
        words = (
            f"Of the window's {case.total:,} schedules, {len(found):,} end with the right parity "
            "on each row."
        )
        yield f"<p>{link(words + each if found else words)}</p>"
        parts = (found[i : i + _TILE_SCHEDULES] for i in range(0, len(found), _TILE_SCHEDULES))
        yield tiles(_table(part, case.wanted) for part in parts)
    shown = [
        _note(link, words) + tiles([_table([steps], case.wanted)])
        for words, steps in case.schedules
        if steps
    ]
    if case.total:
        yield folded("Why each of these demands is needed", "".join(shown))
    else:
        yield from shown


def gadget_reasons(certificate: Certificate, link: Linker, ledger: str | None) -> Iterator[str]:
    """Explain a claim about the phase-gadget family, with the schedules that it rests on.

    `ledger` is the anchor of the ledger on three wires, if the report has it.
    """
    if not (cases := list(schedules.cases(certificate))):
        return
    opening = (_CCZ_PARITIES if certificate["target"] == "ccz" else _TARGET_PARITIES) + (
        "Any other way to make the same gate from phases on parities puts odd multiples of pi/4 on "
        "the same parities. That is what the ledger shows"
    )
    proved = f'<a href="#{ledger}">proved here</a>' if ledger else code("certkit prove ledger")
    yield f"<h3>Why</h3><p>{link(opening)} ({proved}).</p><p>{link(_EXPOSING)}</p>"
    yield _note(link, arguments.SCHEDULE_KEY)
    for case in cases:
        yield from _case(case, link)


def _window(case: Json, columns: int, link: Linker) -> Iterator[str]:
    yield tiles([arguments.window(case, columns)])
    for line in window_in_words(case):
        yield f"<pre>{text(line.strip())}</pre>" if "] =" in line else f"<p>{link(line)}</p>"


def block_reasons(certificate: Certificate, link: Linker) -> Iterator[str]:
    """Explain a bound for all patterns, with a picture of each window that it rules out."""
    if not (windows := longest_windows(certificate)):
        return
    yield f"<h3>Why {windows[0].columns} columns are too few</h3>"
    for test in dict.fromkeys(case["test"] for _, case in windows):
        yield from (f"<p>{link(paragraph)}</p>" for paragraph in _ARGUMENTS[test])
    yield _note(link, arguments.WINDOW_KEY)
    for columns, case in windows:
        yield from _window(case, columns, link)


def circuit_part(circuit: Circuit, file: str | None) -> Iterator[str]:
    """Draw and list the stored circuit. `file` is its name in the bundle, if there is one."""
    sizes = f"{counted(circuit.qubits, 'qubit')} and {counted(len(circuit.gates), 'gate')}"
    if circuit.registers:
        sizes += ". Its registers are " + ", ".join(
            f"{shown_label(n)}[{size}]" for n, size in circuit.registers
        )
    whole = (
        f' The bundle has it as <a href="./{quote(file, errors="replace")}">{text(file)}</a>.'
        if file
        else ""
    )
    yield f"<h3>The circuit</h3><p>It has {text(sizes)}.{whole}</p>"
    yield (drawn := tiles(circuit_pieces(circuit)))
    gates = "; ".join(map(str, circuit.gates[:_MOST_GATES]))
    if len(circuit.gates) > _MOST_GATES:
        gates += "; ..."
    yield folded("Its gates", f"<pre>{text(gates)}</pre>", shown=not drawn)


def _bands(pattern: Pattern, shown: range) -> Iterator[Drawing]:
    """Yield the shown columns of a pattern as tiles that fit a narrow page."""
    for first in shown[::_TILE_COLUMNS]:
        # An output column alone would make a tile with nothing to read.
        columns = shown[first : first + _TILE_COLUMNS + (len(shown) == first + _TILE_COLUMNS + 1)]
        if first == 0 or first < len(shown) - 1:
            drawing = Drawing(brickwork.band_width(len(columns)) - 8, f"From column {first}")
            brickwork.band(drawing, pattern, columns)
            yield drawing


def pattern_part(pattern: Pattern, link: Linker) -> Iterator[str]:
    """Draw the pattern's angles. A large one gets an overview, with its angles folded away."""
    shape = f"{counted(pattern.rows, 'row')} and {counted(pattern.columns, 'column')}"
    yield f"<h3>The pattern: {shape}</h3>"
    shown = range(min(pattern.columns, max(_TILE_COLUMNS, _MOST_VERTICES // pattern.rows)))
    detail = _note(link, brickwork.KEY) + tiles(_bands(pattern, shown))
    detail += _note(link, fine) if (fine := fine_angles(pattern, shown)) else ""
    if pattern.rows * pattern.columns <= _OPEN_VERTICES or pattern.columns <= _TILE_COLUMNS:
        yield detail
        return
    drawing = Drawing(560, "An overview of the pattern")
    brickwork.overview(drawing, pattern)
    which = "Every angle" if len(shown) == pattern.columns else f"The first {len(shown)} columns"
    yield _note(link, brickwork.OVERVIEW_KEY) + tiles([drawing])
    yield folded(which, detail)
