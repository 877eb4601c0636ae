"""The four angle tables of Lee, Kim and Chung (2026), which `prove witness` re-checks.

They are evidence to check, never answers: the compiler does not import this package.

`paper_table` looks one up.
"""

from certkit.kernel.quantum.pattern import Pattern
from certkit.kernel.quantum.targets import Target

# A string for each row, a group of digits for each start-5 cell
TABLES = {
    "ccz": (
        "02200003 20002200 00002220",
        "10200023 02240023 22222002",
        "16622100 20230000 20202000",
    ),
    "h3-ccz": (
        "02200003 10330003 20002200",
        "10200023 26200023 02240020",
        "16622100 20622100 20220000",
    ),
    "ccx2": (
        "17227507 10330003 00002220",
        "14221221 26200023 22222002",
        "20222403 20622100 20222000",
    ),
    "ccx1": (
        "30562302 20002200 22062303 30062302",
        "01222223 02200021 22220220 21412202",
        "32214200 20210000 24604260 34003260",
    ),
}


def paper_table(target: Target) -> Pattern | None:
    """The paper's table for a built-in target, with its frame still to be found."""
    if not target.built_in or target.key not in TABLES:
        return None
    angles = tuple(tuple(map(int, row.replace(" ", ""))) for row in TABLES[target.key])
    return Pattern(
        angles,
        start=5,
        input="quantum",
        frame=((0, 0, 0), (0, 0, 0)),
        layout_input=(0, 1, 2),
        layout_output=(0, 1, 2),
    )
