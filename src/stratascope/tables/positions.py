"""Columns and ranges of cells, named as a spreadsheet names them."""

import math
import re
from typing import NamedTuple

_COLUMN = re.compile(r"(?i:column) ?([A-Za-z]{1,3})|([A-Z]{1,2})|(?:(?i:column) ?)?([1-9]\d{0,2})")
_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}) ?: ?([A-Z]{1,3})([1-9]\d{0,6})?")


class CellRange(NamedTuple):
    columns: slice = slice(0, None)
    first_row: int = 1
    last_row: float = math.inf


def column_number(letters: str) -> int:
    """1 for A."""
    return sum((ord(char) - ord("@")) * 26**place for place, char in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    letters = ""
    while number:
        number, last = divmod(number - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters


def column_position(text: str) -> int | None:
    """2 for 'column B', 'column 2', 'B' or '2'."""
    if not (found := _COLUMN.fullmatch(text.strip())):
        return None
    return int(found[3]) if found[3] else column_number((found[1] or found[2]).upper())


def cell_range(text: str) -> CellRange | None:
    """A5:D40, or A5:D for all the rows from 5."""
    if not (found := _RANGE.fullmatch(text.strip().upper().replace("$", ""))):
        return None
    columns = slice(column_number(found[1]) - 1, column_number(found[3]))
    cells = CellRange(columns, int(found[2]), int(found[4]) if found[4] else math.inf)
    return cells if columns.start < columns.stop and cells.first_row < cells.last_row else None
