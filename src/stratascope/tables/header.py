"""Finds the header of a table: its sheet, its delimiter and its row."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import accumulate, islice, zip_longest
from typing import NamedTuple

from stratascope.errors import InputError
from stratascope.tables.cells import holds_figures, is_number, span, unescape
from stratascope.tables.grid import ONE_COLUMN, SHEET, SPACES, Grid, Row
from stratascope.tables.headings import sex_of
from stratascope.tables.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from stratascope.tables.positions import column_letters, column_position
from stratascope.tables.source import ChoiceError, Source, latest, listed

# Given a row's cells, the columns that it lacks to be the header.
Missing = Callable[[list[str]], list[str]]
# Given the cells below a heading, the name of the column that they look like, if any.
Recognise = Callable[[list[str]], str | None]
_ROWS_TO_RECOGNISE = 12


class Found(NamedTuple):
    grid: Grid
    above: list[Row]
    header: Row


class NoHeaderError(ChoiceError):
    """No row has the headings that are needed."""


def find_header(
    source: Source, grids: list[Grid], missing: Missing, recognise: Recognise | None, offset: int
) -> Found:
    """`offset` columns of the file were cut off on the left."""
    positions = {name for name, text in source.columns.items() if column_position(text)}
    near: list[tuple[list[str], Grid, list[Row]]] = []
    # 'B' or '2' is a position only if no heading reads so.
    for by_position in (set(), positions) if positions else (set(),):
        found: dict[str, Found] = {}
        for grid in grids:
            top = _top(grid)
            # A title may name the columns too, so the last such row above the values counts.
            for index, row in enumerate(top):
                if grid.sheet in found and _holds_values(row[1]):
                    break
                if not _could_be_header(row[1], top[index + 1 : index + 3], grid.delimiter):
                    continue
                lacks = missing(row[1])
                if not lacks or (set(lacks) <= by_position and _heads_figures(top[index:])):
                    found[grid.sheet] = Found(grid, top[:index], row)
                else:
                    near.append((lacks, grid, top[index : index + 1 + _ROWS_TO_RECOGNISE]))
            if found and grid.delimiter != SHEET:
                break
        if found:
            return found[_pick_sheet(source, list(found), [grid.sheet for grid in grids])]
    if not near:
        raise InputError(f"{source.file}: no table found. It needs {', '.join(missing([]))}.")
    lacks, grid, rows = min(near, key=_distance)
    raise _no_header(grid, rows, lacks, recognise, offset)


def _distance(near: tuple[list[str], Grid, list[Row]]) -> tuple[int, bool, bool, bool]:
    lacks, grid, rows = near
    return len(lacks), len(rows[0][1]) == 1, grid.delimiter == SPACES, not _heads_figures(rows)


def _no_header(
    grid: Grid, rows: list[Row], lacks: list[str], recognise: Recognise | None, offset: int
) -> NoHeaderError:
    (number, header), *below = rows
    setting = dict.fromkeys(lacks, "HEADING")
    problem = f"no column {' and no column '.join(map(repr, lacks))} among {listed(header)}."
    fix = "Add it, or say which it is, by its heading or as in 'column B'."
    columns = zip_longest(*(cells for _, cells in below), fillvalue="")
    for place, (heading, cells) in enumerate(zip_longest(header, columns)):
        if recognise and cells and setting.get(name := recognise(list(cells)) or "") == "HEADING":
            position = f"column {column_letters(offset + place + 1)}"
            setting[name] = heading if heading and header.count(heading) == 1 else position
            fix = f"It may be {position}, which starts with {listed(cells[:2])}."
    return NoHeaderError(f"{grid.name}, row {number}: {problem} {fix}", {"columns": setting})


def _holds_values(cells: list[str]) -> bool:
    return any(is_number(cell) or span(cell) for cell in cells)


def _heads_figures(rows: list[Row]) -> bool:
    """Whether the first row has a heading over a figure, with at most a block's name between."""
    (_, header), *below = rows
    cells = next((cells for _, cells in below[:2] if any(cells[1:])), [])
    under = [cell for heading, cell in zip(header[1:], cells[1:], strict=False) if heading]
    return holds_figures(under) and not holds_figures(header)


def _top(grid: Grid) -> list[Row]:
    rows = []
    with suppress(InputError):  # the wrong delimiter breaks quotations; the right one says so later
        for number, cells in islice((r for r in grid.rows() if any(r[1])), MAX_TITLE_ROWS):
            rows.append((number, [unescape(cell.strip()) for cell in cells[: MAX_COLUMNS + 1]]))
    return rows


def _could_be_header(cells: list[str], below: list[Row], delimiter: str) -> bool:
    # A comment may be the header, as in PLINK's files, and any title splits into words.
    if delimiter == SPACES or cells[0].startswith("#"):
        fits = [len(row) == len(cells) and any(map(is_number, row)) for _, row in below]
        return fits[:1] == [True] and (all(fits) or len(below[1][1]) > 1)
    return len(cells) > 1 or delimiter in (ONE_COLUMN, SHEET)


def _pick_sheet(source: Source, sheets: list[str], every: list[str]) -> str:
    if (sheet := sheets[0] if len(sheets) == 1 else latest(sheets)) is None:
        by_sex = {sex: s for s in sheets[::-1] if (sex := sex_of(s)) in ("male", "female")}
        raise ChoiceError(
            f"{source.file}: the sheets {listed(sheets)} each hold such a table. Choose.",
            {"sheet": by_sex if len(by_sex) == 2 else sheets[0]},
        )
    if sheet:
        among = f", the latest of {len(sheets)}" if len(sheets) > 1 else ""
        source.notes.append(f"sheet {listed([sheet])}{among}")
    if others := [name for name in every if name and name not in sheets]:
        source.left_out.append(f"sheet {listed(others)} (no such table)")
    return sheet


def one_header(upper: list[str], lower: list[str]) -> list[str]:
    """'Male' over 'qx' gives 'Male (qx)'. A merged cell has its text in its first column only."""
    pairs = [(top.strip(), low.strip()) for top, low in zip_longest(upper, lower, fillvalue="")]
    spread: Iterator[str] = accumulate((top for top, _ in pairs), lambda left, top: top or left)
    return [
        f"{over} ({low})" if over and low else top or low
        for over, (top, low) in zip(spread, pairs, strict=True)
    ]
