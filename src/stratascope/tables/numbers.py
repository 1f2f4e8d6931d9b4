"""Reads a column of numbers, working out its decimal mark from the cells themselves."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

from stratascope.tables.cells import NUMBER, Stored, amount, decimal_marks, quoted, span
from stratascope.tables.grid import ONE_COLUMN, SPACES

_NOT_PLAIN = re.compile(r"[^0-9.,eE+-]")
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


class CellError(Exception):
    """A cell cannot be read. The table adds the file, the row and the column."""

    def __init__(self, index: int, message: str) -> None:
        self.index, self.message = index, message


class AmbiguousMarkError(CellError):
    """All of a column reads like 1,234."""


def shown_marks(column: Iterable[str]) -> set[str]:
    """The decimal marks that a column of numbers or ranges leaves no doubt about."""
    shown: set[str] = set()
    for cell in column:
        if isinstance(cell, Stored):
            continue
        digits = amount(cell).digits
        if marks := decimal_marks(digits):
            shown |= marks if len(marks) == 1 else set()
        elif not span(cell):
            return set()
        elif not cell.strip().startswith(("[", "(")):
            shown |= set(digits) & {".", ","}
    return shown


def decimal_mark(
    column: list[str],
    top: list[list[str]],
    delimiter: str,
    thousands_mark: str | None,
    counts: bool,
) -> str | None:
    """What to assume if all of a column reads like 1,234 or 1.234. `top` is some rows."""
    text = "".join(column)
    written = "," if "," in text else "."
    if thousands_mark:
        return {",": ".", ".": ","}.get(thousands_mark, written)
    if shown := set().union(*map(shown_marks, zip(*top, strict=False))):
        return shown.pop() if len(shown) == 1 else None
    # Comma-separated and aligned files come from programs that write decimal points.
    if written == "." and delimiter in (",", SPACES, ONE_COLUMN):
        return "."
    if counts:  # people come whole
        return "." if written == "," else ","
    usual, other = (",", ".") if delimiter == ";" else (".", ",")
    if other in text:
        return "." if delimiter == "," and "$" in text else None
    # A number such as 26000 shows that thousands are not set off.
    return usual if any(c.isdigit() and len(c) > 3 for cells in top for c in cells) else None


def parse_numbers(
    cells: Sequence[str], fallback_mark: Callable[[], str | None]
) -> tuple[list[float], str]:
    """The cells' values and their common unit. The fallback decides if all read like 1,234."""
    digits, unit = _without_units(cells)
    typed = {i: text for i, text in enumerate(digits) if not isinstance(cells[i], Stored)}
    fitting = [m for m, pattern in NUMBER.items() if all(map(pattern.fullmatch, typed.values()))]
    if not fitting:
        raise _unreadable(cells, typed)
    mark = fitting[0]
    if len(fitting) == 2:
        doubtful = next((i for i, text in typed.items() if "." in text or "," in text), None)
        if doubtful is not None and not (mark := fallback_mark() or ""):
            raise AmbiguousMarkError(
                doubtful,
                f"{quoted(cells[doubtful])} is ambiguous: its mark may set off thousands or "
                "decimals. Give the thousands mark: ',' or '.' or none.",
            )
    to_python = _TO_PYTHON[mark]
    values = [
        float(text.translate(to_python) if i in typed else text) for i, text in enumerate(digits)
    ]
    for index, value in enumerate(values):
        if not math.isfinite(value):
            raise CellError(index, f"{quoted(cells[index])} is too large. Write a finite number.")
    return values, unit


def _without_units(cells: Sequence[str]) -> tuple[Sequence[str], str]:
    if not _NOT_PLAIN.search("".join(cells)):
        return cells, ""
    amounts = list(map(amount, cells))
    unit = next((found.unit for found in amounts if found.unit), "")
    for index, found in enumerate(amounts):
        # A bare number may share its column's currency, but 5 beside 5% could mean 500%.
        differs = found.unit or (unit == "%" and re.search("[1-9]", found.digits))
        if found.unit != unit and differs:
            raise CellError(
                index, f"{quoted(cells[index])} is not in {unit} like other cells. Use one unit."
            )
    return [found.digits for found in amounts], unit


def _unreadable(cells: Sequence[str], typed: dict[int, str]) -> CellError:
    possible, settled_by = set(NUMBER), 0
    for index, text in typed.items():
        marks = decimal_marks(text)
        if not cells[index]:
            return CellError(index, "the cell is empty. Write a number, or start a note with '# '.")
        if not marks:
            return CellError(index, f"{quoted(cells[index])} is not a number. Write one like 12.5.")
        if not marks & possible:
            break
        if marks < possible:
            possible, settled_by = marks, index
    return CellError(
        index,
        f"{quoted(cells[index])} and {quoted(cells[settled_by])} above it use different decimal "
        "marks. Use one of them throughout.",
    )
