"""A user's table, with named columns and errors that say where the trouble is."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn, Self, TypeVar

from stratascope.errors import InputError, did_you_mean
from stratascope.tables.cells import Span, Stored, key, quoted, span, tidy, words
from stratascope.tables.grid import ONE_COLUMN, SPACES
from stratascope.tables.layout import Layout, find_layout
from stratascope.tables.limits import MAX_INPUT_ROWS
from stratascope.tables.numbers import CellError, parse_numbers, shown_marks

# Each column's name, and the other names that it goes by.
Columns = Mapping[str, Sequence[str]]
# A column's name, or its place in the header.
Column = str | int
T = TypeVar("T")

_PER = re.compile(r"per[\s_]*(\d+(?:[,. ]\d{3})*)(k?)", re.I)
_SCALED = re.compile(r"thousand|million|(?<![\d.,])(?:1,?)?000|\bk[$€£]|[$€£][km]\b", re.I)
# 'Share (%)' is in percent; 'Cost (3% discount)' is not.
_PERCENT = re.compile(r"(?:^|[^\d\s])\s*%")
_SAMPLE_ROWS = 200


class Table:
    """Rows count from 0 here. Messages give them as an editor or a spreadsheet shows them."""

    def __init__(self, layout: Layout, columns: dict[str, int] | None = None) -> None:
        self._layout = layout
        self.header = layout.header[1]
        self.columns = columns or {}

    def __len__(self) -> int:
        return len(self._layout.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def name_columns(self, columns: Columns) -> None:
        """Finds those of `columns` that the header has, and refuses a near miss of the others."""
        for name, aliases in columns.items():
            places = _places(self.header, [name]) or _places(self.header, aliases)
            if len(places) > 1:
                twins = " and ".join(quoted(self.header[place]) for place in places[:2])
                self.fail_header(f"{twins} could both be '{name}'. Delete or rename one.")
            if places:
                self.columns[name] = places[0]
        absent = {key(name): name for name in columns if name not in self}
        for place in self.other_columns():
            written = key(self.header[place])
            for near in get_close_matches(written, absent, cutoff=0.8):
                if near[0] == written[0]:  # 'height' is no slip for 'weight'
                    self.fail_header(
                        f"{quoted(self.header[place])} looks like '{absent[near]}'. "
                        "Spell it so, or give it a clearly different name."
                    )

    def other_columns(self) -> list[int]:
        """The places of the columns that have a heading but were not asked for."""
        named = self.columns.values()
        return [place for place, name in enumerate(self.header) if name and place not in named]

    def take(self, rows: Iterable[int]) -> Self:
        chosen = [self._layout.rows[row] for row in rows]
        return type(self)(self._layout._replace(rows=chosen), self.columns)

    def text(self, column: Column, *, blank: bool = False) -> list[str]:
        cells = [tidy(cell) for cell in self._cells(column)]
        if not blank and "" in cells:
            self.fail(cells.index(""), "the cell is empty. Fill it in.", column)
        return cells

    def numbers(
        self, column: Column, *, minimum: float = -math.inf, maximum: float = math.inf
    ) -> list[float]:
        """Finite numbers within the bounds. With % in the cells or the heading, 5 is 0.05."""
        heading = self.header[self._place(column)]
        if _SCALED.search(_PER.sub("", heading)):
            self.fail(None, "the values are scaled. Write them in full, and say so here.", column)
        cells = self._cells(column)
        try:
            values, unit = parse_numbers(cells, lambda: self._decimal_mark(cells))
        except CellError as error:
            self.fail(error.index, error.message, column)
        if unit == "%" or _PERCENT.search(heading):
            # A workbook shows 45% and stores 0.45.
            stored_shares = all(isinstance(c, Stored) and float(c) <= 1 for c in cells)
            values = values if stored_shares else [float(f"{v / 100:.15g}") for v in values]
        for row, value in enumerate(values):
            if not minimum <= value <= maximum:
                bound = f"at least {minimum:g}" if value < minimum else f"at most {maximum:g}"
                self.fail(row, f"{quoted(cells[row])} is out of range. It must be {bound}.", column)
        return values

    def positive(self, column: Column) -> list[float]:
        values = self.numbers(column, minimum=0)
        if 0 in values:
            self.fail(values.index(0), "0 is out of range. It must be above 0.", column)
        return values

    def integers(self, column: Column, *, minimum: float = 0, maximum: float = 1e15) -> list[int]:
        values = self.numbers(column, minimum=minimum, maximum=maximum)
        for row, value in enumerate(values):
            if not value.is_integer():
                self.fail(row, f"{value:g} has a fraction. Write a whole number.", column)
        return list(map(int, values))

    def choices(self, column: Column, meanings: Mapping[str, T]) -> list[T]:
        """What each cell means, whatever its case and punctuation."""
        known = {"".join(words(word)): meaning for word, meaning in meanings.items()}
        cells = self.text(column, blank="" in meanings)
        keys = ["".join(words(cell)) for cell in cells]
        for row, cell in enumerate(cells):
            if keys[row] not in known:
                hint = did_you_mean(cell[:60].casefold(), filter(None, meanings))
                self.fail(row, f"{quoted(cell)} is not known. {hint}", column)
        return [known[word] for word in keys]

    def flags(self, column: Column) -> list[bool]:
        yes, no = ("yes", "y", "true", "1"), ("no", "n", "false", "0")
        return self.choices(column, dict.fromkeys(yes, True) | dict.fromkeys(no, False))

    def spans(self, column: Column) -> list[Span]:
        """Ranges such as 50-59, 80+ or 0.1-0.2, or plain numbers."""
        found = []
        for row, cell in enumerate(self.text(column)):
            if (value := span(cell)) is None or value.high < value.low:
                self.fail(
                    row,
                    f"{quoted(cell)} is not a number from 0 up or a rising range. "
                    "Write it like 2, 1-4 or 5+, or start a note with '# '.",
                    column,
                )
            found.append(value)
        return found

    def per(self, column: Column) -> float | None:
        """The denominator that a heading such as 'rate (per 1000)' states."""
        if found := _PER.search(self.header[self._place(column)]):
            return float(re.sub(r"\D", "", found[1])) * (1000 if found[2] else 1)
        return None

    def refuse_duplicates(self, values: Iterable[object], what: str) -> None:
        first: dict[object, int] = {}
        for row, value in enumerate(values):
            if first.setdefault(value, row) != row:
                earlier = self._layout.rows[first[value]][0]
                self.fail(row, f"a duplicate of the {what} in row {earlier}. Keep one of them.")

    def fail(self, row: int | None, message: str, column: Column | None = None) -> NoReturn:
        """Raises InputError. `message` gives the cause and the fix."""
        where = self._layout.name
        if row is not None:
            where += f", row {self._layout.rows[row][0]}"
        if column is not None:
            where += f", column {quoted(self.header[self._place(column)])}"
        raise InputError(f"{where}: {message}") from None

    def fail_header(self, message: str) -> NoReturn:
        raise InputError(f"{self._layout.name}, row {self._layout.header[0]}: {message}")

    def _place(self, column: Column) -> int:
        return column if isinstance(column, int) else self.columns[column]

    def _cells(self, column: Column) -> list[str]:
        place = self._place(column)
        # Stripping would turn a workbook's stored number into ordinary text.
        return [
            cell.strip() if type(cell := cells[place]) is str else cell
            for _, cells in self._layout.rows
        ]

    def _decimal_mark(self, column: list[str]) -> str | None:
        """What to assume if all of a column reads like 1,234 or 1.234."""
        delimiter, text = self._layout.delimiter, "".join(column)
        top = [cells for _, cells in self._layout.rows[:_SAMPLE_ROWS]]
        if shown := set().union(*map(shown_marks, zip(*top, strict=False))):
            return shown.pop() if len(shown) == 1 else None
        usual, other = (",", ".") if delimiter == ";" else (".", ",")
        if other in text:
            return "." if delimiter == "," and "$" in text else None
        # Comma-separated and aligned files come from programs that write decimal points.
        # Elsewhere, a number such as 26000 shows that thousands are not set off.
        ungrouped = any(cell.isdigit() and len(cell) > 3 for cells in top for cell in cells)
        return usual if ungrouped or delimiter in (",", SPACES, ONE_COLUMN) else None


def _places(header: list[str], names: Sequence[str]) -> list[int]:
    keys = set(map(key, names))
    return [place for place, heading in enumerate(header) if key(heading) in keys]


def missing_columns(header: list[str], columns: Columns) -> list[str]:
    keys = set(map(key, header))
    return [name for name, others in columns.items() if keys.isdisjoint(map(key, [name, *others]))]


def read_table(
    path: Path, columns: Columns, optional: Columns | None = None, max_rows: int = MAX_INPUT_ROWS
) -> Table:
    """Reads the table under the first row that names all of `columns`."""
    table = Table(find_layout(path, lambda header: missing_columns(header, columns), max_rows))
    table.name_columns({**columns, **(optional or {})})
    return table
