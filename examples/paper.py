"""Write the paper's tables and figures, with certkit's results beside them.

    python paper.py DIR

The paper is Lee, Kim and Chung, "BPBO: Blindness-Preserving Brickwork Optimization by Certified
Region Resynthesis" (2026). Its numbers are typed in below, under names that begin with PAPER. All
of certkit's are computed when this runs, from the circuits that lie beside this file.

The tables are Markdown. The figures are PNG files, and need matplotlib.
"""

from __future__ import annotations

import argparse
import logging
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from qiskit import QuantumCircuit, transpile

import certkit

HERE = Path(__file__).resolve().parent
SEED = 1
TEST_ROUNDS = 20_000
MARK = "Written by certkit's paper.py"  # near the start of each file, so that a rerun knows its own
CREDIT = (
    'The paper is Lee, Kim and Chung, "BPBO: Blindness-Preserving Brickwork Optimization by '
    "Certified Region Resynthesis\" (2026). Its numbers are copied; certkit's are computed."
)


class Case(NamedTuple):
    """A circuit of the paper, and the columns that the paper reports for it."""

    name: str
    file: str
    rows: int
    columns: int
    plain: int | None = None  # before the paper optimises it
    start: int = 0  # the first column; only a pattern that starts at 0 can run


# The paper's Tables I, II and III
PAPER_GROVER3 = Case("Grover-3", "grover3.qasm", rows=3, columns=98, plain=725)
PAPER_CASES = (
    Case("Bell", "bell.qasm", rows=2, columns=5, plain=13),
    Case("Grover-2", "grover2.qasm", rows=2, columns=29, plain=125),
    Case("Toffoli, target 2", "toffoli2.qasm", rows=3, columns=33),
    PAPER_GROVER3,
    Case("CCZ block", "ccz.qasm", rows=3, columns=25, start=5),
    Case("Toffoli block, target 2", "toffoli2.qasm", rows=3, columns=25, start=5),
    Case("Toffoli block, target 1", "toffoli1.qasm", rows=3, columns=33, start=5),
)
# Its Figure 3: Grover-3 after the authors' earlier optimiser
PAPER_EARLIER_COLUMNS = 301
# Its Section V C, by certkit's names for the gates
PAPER_FLOORS = {"cnot": 1, "cx01-cx21": 1, "tc": 2, "ccz": 3, "ccx1": 3, "h3-ccz": 3}
# Its Tables V to VIII
PAPER_FRAMES = {"ccz": (3, 5), "h3-ccz": (4, 6), "ccx2": (0, 3), "ccx1": (7, 6)}
# Its Figure 4
PAPER_SHOTS = 4000
PAPER_SHARES = {
    "000": 0.00725, "001": 0.0095, "010": 0.0075, "011": 0.0085,
    "100": 0.00825, "101": 0.0075, "110": 0.007, "111": 0.9445,
}  # fmt: skip
# Its Section VIII E
PAPER_TRAPS = 73
PAPER_OFFSETS = (0.05, 0.2)  # radians: the range over which it checks its formula
PAPER_Z_DETECTION = 0.63
PAPER_SAVING = "51% to 56%"

OFFSETS = (0.05, 0.075, 0.1, 0.125, 0.15, 0.175, 0.2)
GREY, BLUE, ORANGE = "#8a919c", "#1f52a5", "#d97706"


def paper_detection(offset: float) -> float:
    """The paper's formula for the chance that a test round notices an offset in every angle."""
    return 1 - (1 - math.sin(offset / 2) ** 2) ** PAPER_TRAPS


# certkit's results. Each is computed once, and serves both a table and a figure.


@cache
def for_any_input(case: Case) -> certkit.Certificate:
    """A pattern that takes any input state, with each qubit on its own row."""
    return certkit.compile(HERE / case.file, input="quantum", layout="fixed", start=case.start)


@cache
def from_zero(case: Case) -> certkit.Certificate:
    """A pattern that starts from |0...0>, with its qubits on any rows. This is the default."""
    return certkit.compile(HERE / case.file)


def plain_columns(case: Case) -> int:
    """The columns of certkit's plain lowering, which lays the gates one after another."""
    return int(for_any_input(case)["plan"]["before"]["columns"])


@cache
def grover3_run() -> certkit.RunResult:
    """Blind shots of Grover-3, on the simulator that keeps two columns alive, as the paper does."""
    program = from_zero(PAPER_GROVER3)
    return certkit.run(program, shots=PAPER_SHOTS, blind=True, simulator="window", seed=SEED)


def grover3_shares() -> tuple[dict[str, float], dict[str, float]]:
    """Each outcome's share of certkit's shots, and its ideal probability."""
    run = grover3_run()
    if run.ideal is None:
        raise certkit.CertkitError("the ideal distribution of Grover-3 could not be computed")
    measured = {bits: run.counts.get(bits, 0) / PAPER_SHOTS for bits in PAPER_SHARES}
    return measured, {bits: run.ideal.get(bits, 0.0) for bits in PAPER_SHARES}


@cache
def padded_grover3() -> certkit.Certificate:
    """Grover-3 at the paper's length. Test rounds depend on the size, and not on the angles."""
    return certkit.compile(HERE / PAPER_GROVER3.file, pad=PAPER_GROVER3.columns)


@cache
def tested(server: str, *, traps: str) -> certkit.TrapReport:
    """How test rounds go against a server, which is named as on the command line."""
    run = certkit.run(
        padded_grover3(), verify=True, shots=1, tests=TEST_ROUNDS, traps=traps, server=server,
        seed=SEED,
    )  # fmt: skip
    if run.traps is None:
        raise certkit.CertkitError("the run had no test rounds")
    return run.traps


def saving(report: certkit.TrapReport) -> float:
    """The share of the columns that a failed round skips, if it stops at its first wrong bit."""
    return report.columns_saved / PAPER_GROVER3.columns


# Why the two plain lowerings differ. Only the rows of a gate matter for its length.

Gate = tuple[int, ...]


def qiskit_gates(case: Case) -> list[Gate]:
    """The rows of each gate, once Qiskit has rewritten the circuit in the paper's gates."""
    circuit = QuantumCircuit.from_qasm_file(str(HERE / case.file))
    circuit.remove_final_measurements()
    flat = transpile(circuit, basis_gates=["h", "cx", "t", "tdg", "x"], optimization_level=0)
    return [tuple(flat.find_bit(qubit).index for qubit in gate.qubits) for gate in flat.data]


def between_neighbours(gates: Iterable[Gate], *, by_swaps: bool) -> Iterator[Gate]:
    """Replace each CNOT between rows 0 and 2 by CNOTs between neighbours: seven, or else four."""
    for gate in gates:
        if set(gate) != {0, 2}:
            yield gate
            continue
        near, far = (gate[0], 1), (1, gate[1])
        swap = [near] * 3
        yield from [*swap, far, *swap] if by_swaps else [far, near, far, near]


def laid_columns(gates: Iterable[Gate], *, rows: int, all_in_bricks: bool) -> int:
    """The columns that gates take, if each has a layer of four columns to itself.

    Even layers have a brick on rows 0 and 1, and odd layers on rows 1 and 2. A CNOT waits for a
    brick on its rows. With `all_in_bricks`, so does a one-qubit gate.
    """
    layers = 0
    for gate in gates:
        upper = layers % 2
        has_brick = upper + 1 < rows and set(gate) <= {upper, upper + 1}
        waits = not has_brick and (all_in_bricks or len(gate) == 2)
        layers += 2 if waits else 1
    return 4 * layers + 1


def lowering_steps(case: Case) -> dict[str, int]:
    """The columns of certkit's plain lowering, and then after each change to its rule."""
    swapped = between_neighbours(qiskit_gates(case), by_swaps=True)
    bridged = list(between_neighbours(qiskit_gates(case), by_swaps=False))
    in_bricks = laid_columns(bridged, rows=case.rows, all_in_bricks=True)
    return {
        "certkit's plain lowering": plain_columns(case),
        "with the gates in Qiskit's order": laid_columns(
            swapped, rows=case.rows, all_in_bricks=False
        ),
        "and four CNOTs for a distant CNOT, in place of seven": laid_columns(
            bridged, rows=case.rows, all_in_bricks=False
        ),
        "and each one-qubit gate waiting for a brick on its row": in_bricks,
        "and the length rounded up to 5 mod 8": in_bricks + (5 - in_bricks) % 8,
    }


# Tables. Each function gives a page's title, and then its paragraphs and tables.


def table(head: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    """A Markdown table, aligned so that it also reads as plain text."""
    cells = [list(head), *([str(cell) for cell in line] for line in lines)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in cells)


def geometries() -> Iterator[str]:
    def sizes(case: Case) -> list[str]:
        lengths = (
            case.plain,
            plain_columns(case) if case.start == 0 else None,
            case.columns,
            for_any_input(case).pattern.columns,
            from_zero(case).pattern.columns if case.start == 0 else None,
        )
        return [f"{case.rows}x{columns}" if columns else "-" for columns in lengths]

    def costs(case: Case) -> list[str]:
        both = case.columns, for_any_input(case).pattern.columns
        return [
            " / ".join(str(case.rows * columns) for columns in both),
            " / ".join(str(case.rows * (columns - 1)) for columns in both),
            " / ".join(str(columns - 1) for columns in both),
            str(2 * case.rows),
        ]

    yield "Geometries (the paper's Tables I, II and III, and its Figure 3)"
    yield (
        "A geometry is a pattern's rows x columns. A plain one lays the gates one after another, "
        "with no optimisation; lowering.md says why the two differ. certkit compiles each circuit "
        "twice: for any input state with each qubit on its own row, and from |0...0> with the "
        "qubits on any rows. A block starts at column 5, so it stands inside a longer pattern and "
        "does not run alone."
    )
    head = "paper, plain", "certkit, plain", "paper", "certkit, any input", "certkit, from zero"
    yield table(("circuit", *head), ([case.name, *sizes(case)] for case in PAPER_CASES))
    yield (
        "What the optimised patterns cost to run, as paper / certkit for any input. Each vertex is "
        "a qubit to prepare, and each cycle is a round trip between client and server. Only two "
        "columns are alive at a time, so both need the same number of active qubits."
    )
    head_of_costs = "circuit", "vertices", "measurements", "cycles", "active qubits"
    yield table(head_of_costs, ([case.name, *costs(case)] for case in PAPER_CASES))


def lowering() -> Iterator[str]:
    cases = [case for case in PAPER_CASES if case.plain]
    steps = [lowering_steps(case) for case in cases]
    yield "From certkit's plain lowering to the paper's (its Table II)"
    yield (
        "Plain lowering gives each gate a layer of four columns. Each line below changes one more "
        "thing in certkit's rule, and counts the columns again. The paper does not state its rule, "
        "so this is a reconstruction: other rules could give the same numbers."
    )
    lines = [[rule, *(each[rule] for each in steps)] for rule in steps[0]]
    lines.append(["the paper", *(case.plain for case in cases)])
    yield table(["columns", *(case.name for case in cases)], lines)


def floors() -> Iterator[str]:
    yield "The floor battery (the paper's Section V C)"
    yield (
        "A floor is a lower bound on a gate's length, in cells of eight columns. These are for the "
        "phase-gadget family (patterns that work like a circuit of CNOT and T gates) on three "
        "rows, starting at column 5, for any input state and with each qubit on its own row. "
        "`certkit prove floor GATE` proves one."
    )
    yield table(
        ("gate", "paper", "certkit"),
        ((gate, floor, certkit.prove_floor(gate)["floor"]) for gate, floor in PAPER_FLOORS.items()),
    )


def witnesses() -> Iterator[str]:
    def found(gate: str) -> tuple[str, tuple[int, ...]]:
        pattern = certkit.prove_witness(gate).pattern
        frame = tuple(sum(bit << row for row, bit in enumerate(bits)) for bits in pattern.frame)
        return f"{pattern.rows}x{pattern.columns}", frame

    yield "The witnesses (the paper's Tables V to VIII)"
    yield (
        "certkit multiplies out each of the paper's tables of angles exactly. Each makes its gate, "
        "followed by a frame (a, b): an X on row r if bit r of a is set, and a Z if bit r of b is. "
        "`certkit prove witness GATE` checks one."
    )
    yield table(
        ("gate", "frame, paper", "geometry", "frame, certkit"),
        ((gate, frame, *found(gate)) for gate, frame in PAPER_FRAMES.items()),
    )


def histogram() -> Iterator[str]:
    measured, ideal = grover3_shares()
    pattern = from_zero(PAPER_GROVER3).pattern
    lines = [
        [bits, *(f"{shares[bits]:.5f}" for shares in (PAPER_SHARES, measured, ideal))]
        for bits in ideal
    ]
    paper_distance, distance = (
        sum(abs(shares[bits] - ideal[bits]) for bits in ideal) / 2
        for shares in (PAPER_SHARES, measured)
    )
    yield "The outcomes of Grover-3 (the paper's Figure 4)"
    yield (
        f"Each outcome's share of {PAPER_SHOTS:,} shots. certkit ran its {pattern.rows}x"
        f"{pattern.columns} pattern blind, on a simulator. The two samples differ by chance."
    )
    yield table(("outcome", "paper", "certkit", "ideal"), lines)
    yield (
        f"The total variation distance from the ideal is {paper_distance:.4f} for the paper's "
        f"sample, and {distance:.4f} for certkit's."
    )


def traps() -> Iterator[str]:
    def line(name: str, *, server: str, paper: str) -> list[str]:
        reference, colouring = tested(server, traps="reference"), tested(server, traps="colouring")
        saved = f"{saving(reference):.1%}" if reference.failed else "-"
        rates = (f"{report.detection_rate:.1%}" for report in (reference, colouring))
        return [name, paper, *rates, saved]

    reference, colouring = tested("honest", traps="reference"), tested("honest", traps="colouring")
    yield "Test rounds (the paper's Section VIII E)"
    yield (
        "A trap is a vertex whose outcome the client knows. A test round fails if any of its traps "
        f"is wrong. Each rate below is the share of {TEST_ROUNDS:,} test rounds that failed, on "
        f"the paper's {PAPER_GROVER3.rows}x{PAPER_GROVER3.columns} geometry. The paper's rates for "
        "angle offsets come from its formula."
    )
    yield (
        f"The paper has about {PAPER_TRAPS} traps in a round. With the paper's layout of traps "
        f"(`--traps reference`), certkit has {reference.traps_per_round:.1f} on average. With its "
        f"default layout (`--traps colouring`), it has {colouring.traps_per_round:.1f}."
    )
    lines = [line("is honest", server="honest", paper="-")]
    for offset in OFFSETS:
        name, paper = f"adds {offset} rad to each angle", f"{paper_detection(offset):.1%}"
        lines.append(line(name, server=f"offset:{offset}", paper=paper))
    lines.append(line("applies Z to a random column", server="z", paper=f"{PAPER_Z_DETECTION:.0%}"))
    head = "the server", "paper", "certkit, reference", "certkit, colouring", "columns saved"
    yield table(head, lines)
    yield (
        "A failed round can stop at its first wrong trap. The columns saved are the share that it "
        f"then skips, with the reference layout. The paper reports {PAPER_SAVING}."
    )


# Figures. Each function draws on a matplotlib Axes.


def draw_geometries(axes: Any) -> None:
    case = PAPER_GROVER3
    bars = (
        ("paper,\nplain", case.plain or 0, GREY),
        ("certkit,\nplain", plain_columns(case), BLUE),
        ("paper,\nearlier optimiser", PAPER_EARLIER_COLUMNS, GREY),
        ("paper,\noptimised", case.columns, GREY),
        ("certkit,\ncompiled", for_any_input(case).pattern.columns, BLUE),
    )
    for name, columns, colour in bars:
        bar = axes.bar(name, case.rows * columns, color=colour)
        axes.bar_label(bar, [f"{case.rows}x{columns} = {case.rows * columns:,}"], padding=2)
    axes.set(title="The size of Grover-3 (the paper's Figure 3)", ylabel="vertices")
    axes.margins(y=0.1)


def draw_histogram(axes: Any) -> None:
    measured, ideal = grover3_shares()
    places = range(len(ideal))
    for name, shares, colour, shift in (
        ("paper", PAPER_SHARES, GREY, -0.2),
        ("certkit", measured, BLUE, 0.2),
    ):
        errors = [math.sqrt(share * (1 - share) / PAPER_SHOTS) for share in shares.values()]
        centres = [place + shift for place in places]
        axes.bar(centres, list(shares.values()), width=0.4, yerr=errors, color=colour, label=name)
    left, right = ([place + shift for place in places] for shift in (-0.46, 0.46))
    axes.hlines(list(ideal.values()), left, right, color=ORANGE, label="ideal")
    axes.set_xticks(places, list(ideal))
    axes.set(title="The outcomes of Grover-3 (the paper's Figure 4)", xlabel="outcome")
    axes.set(yscale="log", ylim=(0.002, 1.5), ylabel=f"share of {PAPER_SHOTS:,} shots")
    axes.legend(title="error bars: one standard deviation", loc="upper left")


def draw_traps(axes: Any) -> None:
    low, high = PAPER_OFFSETS
    curve = [low + (high - low) * step / 50 for step in range(51)]
    axes.plot(curve, list(map(paper_detection, curve)), color=GREY, label="the paper's formula")
    for layout, name, marker, colour in (
        ("reference", "certkit, with the paper's traps", "o", BLUE),
        ("colouring", "certkit, with its default traps", "s", ORANGE),
    ):
        rates = [tested(f"offset:{offset}", traps=layout).detection_rate for offset in OFFSETS]
        axes.plot(OFFSETS, rates, marker, color=colour, label=name)
    axes.set(title="Catching a server that measures at wrong angles (the paper's Section VIII E)")
    axes.set(xlabel="offset added to every angle, in radians", ylim=(0, 1))
    axes.set(ylabel=f"share of {TEST_ROUNDS:,} test rounds that fail")
    axes.legend(loc="upper left")


TABLES: dict[str, Callable[[], Iterator[str]]] = {
    "geometries.md": geometries,
    "lowering.md": lowering,
    "floors.md": floors,
    "witnesses.md": witnesses,
    "histogram.md": histogram,
    "traps.md": traps,
}
FIGURES: dict[str, Callable[[Any], None]] = {
    "geometries.png": draw_geometries,
    "histogram.png": draw_histogram,
    "traps.png": draw_traps,
}


def write_table(path: Path) -> None:
    title, *parts = TABLES[path.name]()
    page = "\n\n".join([f"<!-- {MARK} -->", f"# {title}", *parts, CREDIT])
    path.write_text(page + "\n", encoding="utf-8")


def write_figure(path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    FIGURES[path.name](figure.subplots())
    figure.supxlabel("The paper: Lee, Kim and Chung, BPBO (2026)", fontsize="small", color=GREY)
    figure.savefig(path, dpi=150, metadata={"Software": MARK})


def may_replace(path: Path) -> bool:
    """Whether nothing is at this path, or only a file that this script wrote."""
    if not path.is_file():
        return not path.exists() and not path.is_symlink()
    with path.open("rb") as file:
        return MARK.encode() in file.read(512)


def write_all(folder: Path, *, force: bool) -> None:
    """Write every table and figure. If one would replace another's file, write none."""
    can_draw = find_spec("matplotlib") is not None
    paths = [folder / name for name in (*TABLES, *(FIGURES if can_draw else ()))]
    if folder.exists() and not folder.is_dir():
        raise certkit.InputError(f"{folder}: this is a file, and the output needs a folder")
    for path in paths:
        if not force and not may_replace(path):
            raise certkit.InputError(
                f"{path}: this script did not write this file, and would replace it; "
                "name another folder, or give --force"
            )
    for file in sorted({case.file for case in PAPER_CASES}):
        if not (HERE / file).is_file():
            raise certkit.InputError(
                f"{HERE / file} is missing; `certkit examples DIR` writes this script together "
                "with its circuits"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for number, path in enumerate(paths, 1):
        print(f"[{number}/{len(paths)}] working on {path.name}", file=sys.stderr, flush=True)
        write = write_table if path.name in TABLES else write_figure
        write(path)
    figures = f" and {len(FIGURES)} figures" if can_draw else ""
    print(f"wrote {len(TABLES)} tables{figures} to {folder}")
    if not can_draw:
        print("The figures need certkit's `figures` extra: run `pip install matplotlib`.")


def main() -> int:
    parser = argparse.ArgumentParser(
        description="Write the paper's tables and figures, with certkit's results beside them."
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="where the files go")
    parser.add_argument(
        "--force", action="store_true", help="write over files that this script did not write"
    )
    arguments = parser.parse_args()
    # The runs here only count failed tests, so a warning that they vouch for no answer is noise.
    logging.getLogger("certkit").setLevel(logging.ERROR)
    try:
        write_all(arguments.folder, force=arguments.force)
    except (certkit.CertkitError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
