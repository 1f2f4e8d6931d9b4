"""Finds the table in a file: the header below any title, and the rows above any footnotes."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from stratascope.errors import InputError
from stratascope.tables.cells import is_number, key, quoted, span, unescape
from stratascope.tables.grid import COMMENT, ONE_COLUMN, SHEET, SPACES, Grid, Row, read_grids
from stratascope.tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_TITLE_ROWS

# Given a row's cells, the columns that it lacks to be the header.
Missing = Callable[[list[str]], list[str]]

_LABEL = re.compile(r"(?:data )?(?:sources?|(?:foot)?notes?|abbreviations?|n\.?b\.?)\s*:", re.I)
_MARK = re.compile(r"[*†‡§¹²³#]|[(\[]?\w[)\]]\s")
_NO_VALUE = {"na", "nan", "null", "none", "tbd", "unknown", "div0", "value", "ref", ""}


class Layout(NamedTuple):
    name: str
    delimiter: str
    header: Row
    rows: list[Row]


def find_layout(path: Path, missing: Missing, max_rows: int) -> Layout:
    grid, header = _find_header(path, missing)
    rows: list[Row] = []
    cells_read = 0
    for row in _filled(grid.rows()):
        if row[0] > header[0]:
            rows.append(row)
            cells_read += len(row[1])
            if len(rows) > max_rows or cells_read > MAX_CELLS:
                raise InputError(
                    f"{grid.name}: more than {max_rows:,} rows or {MAX_CELLS:,} cells. "
                    "Keep only those that are needed."
                )
    width = len(header[1])
    if grid.delimiter == SPACES:  # sentences were split into words
        rows = [(n, cells if len(cells) == width else [" ".join(cells)]) for n, cells in rows]
    del rows[_footnotes_start(rows, width) :]
    if not rows:
        raise InputError(f"{grid.name}: no rows below the header. Add at least one.")
    layout = Layout(grid.name, grid.delimiter, header, rows)
    _check_rows(layout)
    return layout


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
        for number, cells in islice(_filled(grid.rows()), MAX_TITLE_ROWS):
            rows.append((number, [unescape(cell.strip()) for cell in cells[: MAX_COLUMNS + 1]]))
    return rows


def _find_header(path: Path, missing: Missing) -> tuple[Grid, Row]:
    found: list[tuple[Grid, Row]] = []
    near: list[tuple[list[str], Grid, Row]] = []
    for grid in read_grids(path):
        top = _top(grid)
        for index, row in enumerate(top):
            if not _could_be_header(row[1], top[index + 1 : index + 2], grid.delimiter):
                continue
            if lacks := missing(row[1]):
                near.append((lacks, grid, row))
            else:
                found.append((grid, row))
                break
        if found and grid.delimiter != SHEET:
            break
    if len(found) > 1:
        raise InputError(
            f"{found[0][0].name} and {found[1][0].name} both hold such a table. "
            "Hide or delete all but one."
        )
    if found:
        return found[0]
    if not near:
        raise InputError(f"{path}: no table found. It needs the columns {', '.join(missing([]))}.")
    lacks, grid, (number, cells) = min(near, key=lambda n: (len(n[0]), len(n[2][1]) == 1))
    raise InputError(
        f"{grid.name}, row {number}: no column {' and no column '.join(map(repr, lacks))} among "
        f"{', '.join(map(quoted, cells[:12]))}. Add it to the header, or rename a column."
    )


def _could_be_header(cells: list[str], below: list[Row], delimiter: str) -> bool:
    if delimiter == SPACES:  # any title splits into words, but no numbers line up under it
        return any(len(row) == len(cells) and any(map(is_number, row)) for _, row in below)
    return len(cells) > 1 or delimiter in (ONE_COLUMN, SHEET)


def _footnotes_start(rows: list[Row], width: int) -> int:
    """Footnotes are the last rows, hold no values, and start with a label, a mark or a gap."""
    start = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        number, cells = rows[index]
        filled = [cell.strip() for cell in cells if cell.strip()]
        text = " ".join(filled)
        if _LABEL.match(text) and (len(cells) != width or sum(map(is_number, filled)) < 2):
            start = index
            continue
        if _may_be_data(filled, fits=len(cells) == width):
            break
        above, cells_above = rows[index - 1]
        under_a_value = len(filled) == 1 and cells[0].strip() and span(cells_above[0].strip())
        set_apart = number > above + 1 or text.endswith(".") or under_a_value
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


def _check_rows(layout: Layout) -> None:
    header = layout.header[1]
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{layout.name}: more than {MAX_COLUMNS:,} columns. Delete unused ones.")
    names = [header]
    if not any(map(is_number, below := layout.rows[0][1])):  # it may continue the header
        names.append(below[: len(header)])
    width = max(index + 1 for row in names for index, name in enumerate(row) if name.strip())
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
    number, cells = layout.rows[-1]
    labels = [key(cell) for cell in cells if cell.strip() and not is_number(cell)]
    column = [key(row[0]) for _, row in layout.rows[-2:]]
    # 'Total' on several rows is a category, such as both sexes.
    if labels in (["total"], ["sum"], ["grandtotal"]) and column.count(labels[0]) == 1:
        raise InputError(f"{layout.name}, row {number}: a total is not data. Delete the row.")
