"""The brickwork graph: `rungs` says where CZs join rows, and `window_columns` sizes a window."""

CELL_COLUMNS = 8
CLEAN_STARTS = (5, 7)


def rungs(rows: int, column: int) -> range:
    """The upper row r of each rung (r, r + 1) in an absolute column."""
    if column % 8 in (2, 4):
        return range(0, rows - 1, 2)
    if column % 8 in (6, 0) and column > 0:
        return range(1, rows - 1, 2)
    return range(0)


def window_columns(cells: int) -> int:
    """Columns in a window of macro-cells, its output column included."""
    return CELL_COLUMNS * cells + 1
