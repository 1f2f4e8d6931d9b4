"""Finds the table in a file: the header below any title, and the rows above any notes."""

import re
from functools import partial
from typing import NamedTuple, Self

from stratascope.errors import InputError
from stratascope.tables.blocks import (
    Block,
    has_data,
    is_comment,
    notes_start,
    stacked,
    text_of,
    titles,
)
from stratascope.tables.cells import holds_figures, is_number, is_year, quoted, span
from stratascope.tables.grid import SHEET, SPACES, Grid, Row, comments
from stratascope.tables.header import (
    Found,
    Missing,
    NoHeaderError,
    Recognise,
    find_header,
    one_header,
)
from stratascope.tables.labels import Labels
from stratascope.tables.limits import MAX_CELLS, MAX_COLUMNS
from stratascope.tables.positions import column_letters
from stratascope.tables.selection import around, chosen_cells, chosen_grids, inside, turned
from stratascope.tables.source import IGNORE, ChoiceError, Source, listed, row_numbers

_BLOCK = "block"  # the column that is given the names of stacked blocks
_ENDS_IN_A_FIGURE = re.compile(r"[,;\s|][\d.]*\d[,;]*$")


class TableLayout(NamedTuple):
    name: str
    delimiter: str
    header: Row
    rows: list[Row]
    positions: list[int]
    """Each column's in the file, from 1. A column that was put together has 0."""
    title: list[str]
    notes: list[str]
    """Footnotes, and lines that start with #."""

    def heading(self, place: int) -> str:
        return self.header[1][place] or f"column {column_letters(self.positions[place])}"

    def rebuilt(self, kept: list[int], added: list[str], rows: list[Row]) -> Self:
        """With these columns and then new ones. `rows` holds the cells of both."""
        line, header = self.header
        return self._replace(
            header=(line, [header[place] for place in kept] + added),
            positions=[self.positions[place] for place in kept] + [0] * len(added),
            rows=rows,
        )


def find_layout(
    source: Source,
    missing: Missing,
    max_rows: int,
    recognise: Recognise | None = None,
    may_be_turned: bool = False,
) -> TableLayout:
    """`may_be_turned` allows a table whose headings run down its first column."""
    labels, cells = Labels(source), chosen_cells(source)
    whole = [labels.applied_to(grid) for grid in chosen_grids(source)]
    grids = [grid._replace(rows=partial(inside, grid, cells)) for grid in whole]
    offset = cells.columns.start
    try:
        found = find_header(source, grids, missing, recognise, offset)
    except NoHeaderError as error:
        if not may_be_turned:
            raise
        try:
            found = find_header(source, list(map(turned, grids)), missing, None, 0)
        except InputError:
            raise error from None
        source.notes.append("rows as columns")
    layout = _laid_out(source, found, labels, missing, max_rows, offset)
    title, notes = layout.title, layout.notes
    if source.cells:
        reading = (found.grid.sheet, found.grid.delimiter)
        near, far = around(next(g for g in whole if (g.sheet, g.delimiter) == reading), cells)
        title, notes = title + near, notes + far
        source.left_out.append(f"all outside {source.cells} (not chosen)")
    title, notes = (list(filter(None, map(labels.in_text, lines))) for lines in (title, notes))
    return layout._replace(title=title, notes=notes)


def _laid_out(
    source: Source, found: Found, labels: Labels, missing: Missing, max_rows: int, offset: int
) -> TableLayout:
    grid, above, header = found
    source.comments.extend(comments(grid.top[: header[0] - 1]))
    rows, remarked = _rows_below(grid, header, max_rows)
    end = notes_start(rows, len(header[1]))
    rows, notes = rows[:end], rows[end:]
    lines, names = [header], header[1]
    while len(rows) > 1 and _continues_header(rows[0][1]):
        lines.append(rows.pop(0))
        names = one_header(names, lines[-1][1])
    blocks = stacked(above, lines, rows)
    if not (rows := [row for block in blocks for row in block.rows]):
        raise InputError(f"{grid.name}: no rows below the header. Add at least one.")
    positions = list(range(offset + 1, offset + len(names) + 1))
    layout = TableLayout(grid.name, grid.delimiter, (header[0], names), rows, positions, [], [])
    _refuse_second_table(layout, missing)
    _check_rows(layout)
    in_header = _tell_twins_apart(layout, above)
    blocks = [Block(title[: len(title) - in_header], rows) for title, rows in blocks]
    block_names, title, between = titles(blocks)
    layout = _with_block_column(_labelled(layout, labels, source), blocks, block_names)

    left_out = {
        "above the header": [r for r in above[: len(above) - in_header] if not is_comment(r[1])],
        "notes": notes,
        "after a #": [row for row in remarked if _ENDS_IN_A_FIGURE.search(text_of(row))],
    }
    for why, left in left_out.items():
        if numbers := [number for number, _ in left if number]:
            source.left_out.append(f"{row_numbers(numbers)} ({why})")
    return layout._replace(
        title=[grid.sheet, *title],
        notes=[*map(text_of, notes), *between, *source.comments, *map(text_of, remarked)],
    )


def _continues_header(cells: list[str]) -> bool:
    """A row with one age is data, even if its figures are withheld."""
    ages = [cell for cell in cells if span(cell) and not is_year(cell)]
    return not cells[0].strip() and not holds_figures(cells) and len(ages) not in (1, 2)


def _rows_below(grid: Grid, header: Row, max_rows: int) -> tuple[list[Row], list[Row]]:
    """Those that are not blank, and apart from them those that start with #."""
    rows: list[Row] = []
    remarked = [(number, [line]) for number, line in grid.comments.items() if number > header[0]]
    cells_read = 0
    for number, cells in grid.rows():
        if number <= header[0] or not (text := " ".join(cells).strip()):
            continue
        if text[0] == "#" and is_comment(cells):
            remarked.append((number, cells))
            continue
        if grid.delimiter == SPACES and len(cells) != len(header[1]):
            cells = [text]  # a sentence was split into words
        rows.append((number, cells))
        cells_read += len(cells)
        if len(rows) > max_rows or cells_read > MAX_CELLS:
            raise InputError(
                f"{grid.name}: more than {max_rows:,} rows or {MAX_CELLS:,} cells. "
                "Keep only those that are needed."
            )
    return rows, remarked


def _refuse_second_table(layout: TableLayout, missing: Missing) -> None:
    """One under other headings, after a blank row."""
    rows = layout.rows
    for index in range(1, len(rows) - 1):
        if rows[index][0] == rows[index - 1][0] + 1 or not has_data(rows[index - 1]):
            continue
        between = index
        while between < len(rows) and not has_data(rows[between]):
            between += 1
        if index < between < len(rows) and sum(map(bool, rows[between - 1][1])) > 1:
            first, last = (column_letters(layout.positions[place]) for place in (0, -1))
            cells = f"{first}{layout.header[0]}:{last}{rows[index - 1][0]}"
            is_alike = not missing(rows[between - 1][1])
            raise ChoiceError(
                f"{layout.name}, row {rows[index][0]}: a second table starts here, under "
                f"{listed(list(filter(None, rows[between - 1][1])))}. Say which cells to read. The "
                f"first table is {cells}."
                + (" With one for each sex, write {male: ..., female: ...}." if is_alike else ""),
                {"cells": "CELLS" if is_alike else cells},
            )


def _check_rows(layout: TableLayout) -> None:
    header = layout.header[1]
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{layout.name}: more than {MAX_COLUMNS:,} columns. Delete unused ones.")
    width = max(index + 1 for index, name in enumerate(header) if name)
    # A last column may lack a heading. In text, a number there may be the end of a split one.
    for place in range(width, len(header)):
        filled = [cells[place] for _, cells in layout.rows if "".join(cells[place : place + 1])]
        is_column = layout.delimiter == SHEET or len(filled) == len(layout.rows) > 1
        if filled and (is_column or not any(map(is_number, filled))):
            width = place + 1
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
        cells[:] = (cells + [""] * width)[:width]
    del header[width:], layout.positions[width:]


def _tell_twins_apart(layout: TableLayout, above: list[Row]) -> int:
    """A repeated heading is a copy of a column, or stands under another, as qx under 'Males'.

    Gives the number of rows above that were taken into the header.
    """
    header = layout.header[1]
    for place, heading in enumerate(header):
        first = header.index(heading)
        if first < place and all(cells[first] == cells[place] for _, cells in layout.rows):
            header[place] = ""
    taken = 0
    for _, upper in reversed(above):
        if not (twins := _twins(header)) or not any(upper[1:]):
            break
        is_full = all(upper[1 : len(header)])
        for place, both in enumerate(one_header(upper, header)[: len(header)]):
            if header[place] in twins or (place and header[place] and is_full):
                header[place] = both
        taken += 1
    twins = _twins(header)
    for place, heading in enumerate(header):
        if heading in twins:
            header[place] = f"{heading} [{column_letters(layout.positions[place])}]"
    return taken


def _twins(header: list[str]) -> set[str]:
    return {heading for heading in header if heading and header.count(heading) > 1}


def _labelled(layout: TableLayout, labels: Labels, source: Source) -> TableLayout:
    """With the user's meanings, and without the columns and rows that they leave out."""
    if not source.labels:
        return layout
    header, kept, by_column = layout.header[1], [], []
    for place, position in enumerate(layout.positions):
        names = (header[place], f"column {column_letters(position)}", f"column {position}")
        by_column.append(labels.within(*names))
        if (meaning := labels.of_heading(*names)) == IGNORE:
            source.left_out.append(f"{quoted(layout.heading(place))} (as you asked)")
        else:
            header[place] = meaning or header[place]
            kept.append(place)
    if ignored := set(labels.ignored_rows(layout.rows, by_column, header)):
        numbers = row_numbers(layout.rows[index][0] for index in ignored)
        source.left_out.append(f"{numbers} (as you asked)")
    rows = [
        (number, [cells[place] for place in kept])
        for index, (number, cells) in enumerate(layout.rows)
        if index not in ignored
    ]
    if not rows or not kept:
        raise InputError(f"{layout.name}: `labels` leaves nothing to read. Ignore less.")
    return layout.rebuilt(kept, [], rows)


def _with_block_column(layout: TableLayout, blocks: list[Block], names: list[str]) -> TableLayout:
    """Stacked blocks become one table, with their names in a column of it."""
    if not any(names):  # a header is also repeated on each page
        return layout
    name_of = {
        row[0]: name for name, block in zip(names, blocks, strict=True) for row in block.rows
    }
    rows = [(number, [*cells, name_of[number] or "untitled"]) for number, cells in layout.rows]
    return layout.rebuilt(list(range(len(layout.positions))), [_BLOCK], rows)
