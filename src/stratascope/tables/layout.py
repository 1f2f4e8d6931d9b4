"""Finds the table in a file: the header below any title, and the rows above any footnotes."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import accumulate, islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from stratascope.errors import InputError
from stratascope.tables.cells import is_number, key, quoted, span, unescape
from stratascope.tables.grid import (
    COMMENT,
    ONE_COLUMN,
    SHEET,
    SPACES,
    Grid,
    Row,
    comments,
    read_grids,
)
from stratascope.tables.headings import phrase, sex_of
from stratascope.tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_TITLE_ROWS
from stratascope.tables.source import ChoiceError, Source, latest, listed

# Given a row's cells, the columns that it lacks to be the header.
Missing = Callable[[list[str]], list[str]]

_LABEL = re.compile(r"(?:data )?(?:sources?|(?:foot)?notes?|abbreviations?|n\.?b\.?)\s*:", re.I)
_MARK = re.compile(r"[*†‡§¹²³#~^©]|[(\[]?\w[)\]]\s")
_NO_VALUE = {"na", "nan", "null", "none", "tbd", "unknown", "div0", "value", "ref", ""}


class TableLayout(NamedTuple):
    name: str
    delimiter: str
    header: Row
    rows: list[Row]
    remarks: str
    """The title and the footnotes."""


def find_layout(source: Source, missing: Missing, max_rows: int) -> TableLayout:
    grid, (*title, (line, header)) = _find_header(source, missing)
    source.comments.extend(comments(grid.top[: line - 1]))
    rows: list[Row] = []
    cells_read = 0
    for row in _filled(grid.rows()):
        if row[0] > line:
            rows.append(row)
            cells_read += len(row[1])
            if len(rows) > max_rows or cells_read > MAX_CELLS:
                raise InputError(
                    f"{grid.name}: more than {max_rows:,} rows or {MAX_CELLS:,} cells. "
                    "Keep only those that are needed."
                )
    if grid.delimiter == SPACES:  # sentences were split into words
        rows = [(n, cells if len(cells) == len(header) else [" ".join(cells)]) for n, cells in rows]
    end = _footnotes_start(rows, len(header))
    remarks, rows = " ".join(c for _, cells in title + rows[end:] for c in cells), rows[:end]
    while len(rows) > 1 and not rows[0][1][0].strip() and not _holds_values(rows[0][1]):
        header = _joined(header, rows.pop(0)[1])
    if not rows:
        raise InputError(f"{grid.name}: no rows below the header. Add at least one.")
    layout = TableLayout(grid.name, grid.delimiter, (line, header), rows, remarks)
    _check_rows(layout)
    _tell_twins_apart(layout, title[-1][1] if title else [])
    return layout


def _holds_values(cells: list[str]) -> bool:
    return any(is_number(cell) or span(cell) for cell in cells)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """'Male' over 'qx' gives 'Male (qx)'. A merged cell has its text in its first column only."""
    pairs = [(top.strip(), low.strip()) for top, low in zip_longest(upper, lower, fillvalue="")]
    spread: Iterator[str] = accumulate((top for top, _ in pairs), lambda left, top: top or left)
    return [
        f"{over} ({low})" if over and low else top or low
        for over, (top, low) in zip(spread, pairs, strict=True)
    ]


def _tell_twins_apart(layout: TableLayout, above: list[str]) -> None:
    """A repeated heading is a copy of a column, or stands under another, as qx under 'Males'."""
    header = layout.header[1]
    for place, heading in enumerate(header):
        first = header.index(heading)
        if first < place and all(cells[first] == cells[place] for _, cells in layout.rows):
            header[place] = ""
    twins = {heading for heading in header if heading and header.count(heading) > 1}
    header[:] = [
        joined if heading in twins else heading
        for heading, joined in zip(header, _joined(above, header), strict=False)
    ]


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    for row in rows:
        text = " ".join(row[1]).strip()
        if text and not (text[0] == "#" and _is_comment(row[1])):
            yield row


def _is_comment(cells: list[str]) -> bool:
    """A row such as '#1,100,2' is data: a name may start with #."""
    filled = [cell for cell in cells if cell.strip()]
    if COMMENT.match(filled[0]):
        return True
    return key(filled[0]) not in _NO_VALUE and not any(map(_is_value, filled[1:]))


def _is_value(cell: str) -> bool:
    return is_number(cell) or span(cell) is not None or key(cell) in _NO_VALUE


def _top(grid: Grid) -> list[Row]:
    rows = []
    with suppress(InputError):  # the wrong delimiter breaks quotations; the right one says so later
        for number, cells in islice((r for r in grid.rows() if any(r[1])), MAX_TITLE_ROWS):
            rows.append((number, [unescape(cell.strip()) for cell in cells[: MAX_COLUMNS + 1]]))
    return rows


def _find_header(source: Source, missing: Missing) -> tuple[Grid, list[Row]]:
    """The grid, and its rows down to the header."""
    found: dict[str, tuple[Grid, list[Row]]] = {}
    near: list[tuple[list[str], Grid, Row]] = []
    for grid in _grids(source):
        top = _top(grid)
        # A title may name the columns too, so the last such row above the values counts.
        for index, row in enumerate(top):
            if grid.sheet in found and _holds_values(row[1]):
                break
            if not _could_be_header(row[1], top[index + 1 : index + 2], grid.delimiter):
                continue
            if lacks := missing(row[1]):
                near.append((lacks, grid, row))
            else:
                found[grid.sheet] = grid, top[: index + 1]
        if found and grid.delimiter != SHEET:
            break
    if found:
        return found[_pick_sheet(source, list(found))]
    if not near:
        raise InputError(f"{source.file}: no table found. It needs {', '.join(missing([]))}.")
    lacks, grid, (number, cells) = min(near, key=lambda n: (len(n[0]), len(n[2][1]) == 1))
    raise ChoiceError(
        f"{grid.name}, row {number}: no column {' and no column '.join(map(repr, lacks))} among "
        f"{listed(cells)}. Add it, or say which it is.",
        {"columns": dict.fromkeys(lacks, "HEADING")},
    )


def _grids(source: Source) -> list[Grid]:
    if not isinstance(source.file, Path) or isinstance(source.sheet, dict):
        raise InputError(f"{source.name}: this table is not by sex. Give one file and sheet.")
    grids = read_grids(source.file)
    named = [g for g in grids if source.sheet is None or phrase(g.sheet) == phrase(source.sheet)]
    if source.sheet and not named:
        sheets = listed([grid.sheet for grid in grids if grid.sheet]) or "none"
        raise InputError(f"{source.file}: no sheet {quoted(source.sheet)}. It has {sheets}.")
    return named


def _pick_sheet(source: Source, sheets: list[str]) -> str:
    if (sheet := sheets[0] if len(sheets) == 1 else latest(sheets)) is None:
        by_sex = {sex: s for s in sheets[::-1] if (sex := sex_of(s)) in ("male", "female")}
        raise ChoiceError(
            f"{source.file}: the sheets {listed(sheets)} each hold such a table. Choose.",
            {"sheet": by_sex if len(by_sex) == 2 else sheets[0]},
        )
    if sheet:
        among = f", the latest of {len(sheets)}" if len(sheets) > 1 else ""
        source.notes.append(f"sheet {quoted(sheet)}{among}")
    return sheet


def _could_be_header(cells: list[str], below: list[Row], delimiter: str) -> bool:
    # A comment may be the header, as in PLINK's files, and any title splits into words.
    if delimiter == SPACES or cells[0].startswith("#"):
        return any(len(row) == len(cells) and any(map(is_number, row)) for _, row in below)
    return len(cells) > 1 or delimiter in (ONE_COLUMN, SHEET)


def _footnotes_start(rows: list[Row], width: int) -> int:
    """Footnotes are the last rows, hold no values, and start with a label, a mark or a gap."""
    # CDC WONDER rules its notes off.
    start = next((i for i, row in enumerate(rows) if i and row[1][0].strip() == "---"), len(rows))
    for index in range(start - 1, 0, -1):
        number, cells = rows[index]
        filled = [cell.strip() for cell in cells if cell.strip()]
        text = " ".join(filled)
        if _LABEL.match(text) and (len(cells) != width or sum(map(is_number, filled)) < 2):
            start = index
            continue
        if _may_be_data(filled, fits=len(cells) == width):
            break
        under_values = len(filled) == 1 and cells[0].strip() and span(rows[0][1][0].strip())
        set_apart = number > rows[index - 1][0] + 1 or text.endswith(".") or under_values
        if _MARK.match(text) or (set_apart and len(text.split()) > 2):
            start = index
    return start


def _may_be_data(filled: list[str], fits: bool) -> bool:
    if fits and len(filled) > 1:
        return True
    if _MARK.match(filled[0]) and len(filled) == 1:
        return False
    # A row typed with another delimiter arrives as one cell that ends in numbers.
    ends_in_numbers = all(map(is_number, re.split(r"[\s;|,]+", filled[-1])[-2:]))
    return ends_in_numbers or any(map(_is_value, filled))


def _check_rows(layout: TableLayout) -> None:
    header = layout.header[1]
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{layout.name}: more than {MAX_COLUMNS:,} columns. Delete unused ones.")
    width = max(index + 1 for index, name in enumerate(header) if name)
    # A split number pushes a cell into an empty last column, and leaves the row too long.
    last_is_optional = any(len(c) == width and not c[-1].strip() for _, c in layout.rows)
    for number, cells in layout.rows:
        if len(cells) == width:
            continue
        if layout.delimiter == SPACES or (
            len(cells) > width and (last_is_optional or "".join(cells[width:]).strip())
        ):
            raise InputError(
                f"{layout.name}, row {number}: the cells do not match the {width} column names. "
                "Name every column, put quotation marks around a cell that holds a comma, "
                "and start a note with '# '."
            )
        cells.extend([""] * (width - len(cells)))
    del header[width:]
