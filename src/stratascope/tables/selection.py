"""The sheet and the cells that the user chose from a file."""

from collections.abc import Iterator
from itertools import islice, zip_longest
from pathlib import Path

from stratascope.errors import InputError
from stratascope.tables.blocks import has_data, is_note, text_of
from stratascope.tables.cells import quoted
from stratascope.tables.grid import Grid, Row, read_grids
from stratascope.tables.headings import phrase
from stratascope.tables.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from stratascope.tables.positions import CellRange, cell_range
from stratascope.tables.source import Source, listed


def chosen_grids(source: Source) -> list[Grid]:
    if not isinstance(source.file, Path) or dict in (type(source.sheet), type(source.cells)):
        raise InputError(f"{source.name}: this table is not by sex. Give one file and sheet.")
    grids = read_grids(source.file)
    if not source.sheet:
        return grids
    if not (named := [g for g in grids if phrase(g.sheet) == phrase(str(source.sheet))]):
        sheets = listed([grid.sheet for grid in grids if grid.sheet]) or "none"
        raise InputError(f"{source.file}: no sheet {quoted(str(source.sheet))}. It has {sheets}.")
    return named


def chosen_cells(source: Source) -> CellRange:
    if not isinstance(source.cells, str):
        return CellRange()
    if (cells := cell_range(source.cells)) is None:
        raise InputError(
            f"{source.name}: {quoted(source.cells)} is no range of cells. Write it like A5:D40, "
            "from the first heading to the last figure."
        )
    return cells


def inside(grid: Grid, cells: CellRange) -> Iterator[Row]:
    if cells == CellRange():
        return grid.rows()
    return (
        (number, row[cells.columns])
        for number, row in grid.rows()
        if cells.first_row <= number <= cells.last_row
    )


def around(grid: Grid, cells: CellRange) -> tuple[list[str], list[str]]:
    """The title just above the chosen cells, and apart from it the file's title and notes."""
    near: list[str] = []
    far: list[str] = []
    run: list[Row] = []  # of text, since the last figures
    is_first = True
    for row in grid.rows():
        if row[0] == cells.first_row:
            near = [text_of((number, line[cells.columns])) for number, line in run]
        if has_data(row):
            far += map(text_of, run[:-1] if is_first else filter(is_note, run))
            run, is_first = [], False
        elif any(row[1]):
            run.append(row)
    return near, (far + list(map(text_of, run)))[:MAX_TITLE_ROWS]


def turned(grid: Grid) -> Grid:
    def rows() -> Iterator[Row]:
        filled = [row[1] for row in islice(grid.rows(), MAX_COLUMNS) if any(row[1])]
        text = [cells for cells in filled if not any(cells[1:])]
        table = [cells for cells in filled if any(cells[1:])]
        yield from ((0, cells[:1]) for cells in text)
        yield from enumerate(map(list, zip_longest(*table, fillvalue="")), 1)

    return grid._replace(name=f"{grid.name}, with columns as rows", rows=rows, comments={})
