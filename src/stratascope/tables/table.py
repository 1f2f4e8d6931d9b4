"""A user's table, with named columns and errors that say where the trouble is."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NoReturn, Self, TypeVar

from stratascope.errors import InputError, did_you_mean
from stratascope.tables import headings
from stratascope.tables.cells import Span, Stored, is_number, key, quoted, span, tidy, words
from stratascope.tables.grid import ONE_COLUMN, SPACES
from stratascope.tables.layout import TableLayout, find_layout
from stratascope.tables.limits import MAX_INPUT_ROWS
from stratascope.tables.numbers import CellError, parse_numbers, shown_marks
from stratascope.tables.source import YEAR, ChoiceError, Source, latest, listed

# Each column's name, and a pattern for its other headings, without spaces or brackets.
Names = Mapping[str, str]
# A column's name, or its place in the header.
Column = str | int
T = TypeVar("T")

# 'Share (%)' is in percent; 'Cost (3% discount)' is not.
_PERCENT = re.compile(r"(?:^|[^\d\s])\s*%")
_WHOLE = re.compile(r"total|all( races| origins| ethnicities| stages| regions)?")
_SAMPLE_ROWS = 200


@dataclass
class Table:
    """Rows count from 0 here. Messages give them as an editor or a spreadsheet shows them."""

    source: Source
    layout: TableLayout
    columns: dict[str, int] = field(default_factory=dict)

    @property
    def header(self) -> list[str]:
        return self.layout.header[1]

    def __len__(self) -> int:
        return len(self.layout.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def note(self, text: str) -> None:
        self.source.notes.append(text)

    def find(self, heading: str) -> int:
        """The place of a column that the user names."""
        matches = (
            [place for place, text in enumerate(self.header) if form(text) == form(heading)]
            for form in (str, headings.phrase, key)
        )
        if len(found := next(filter(None, matches), [])) != 1:
            self.fail_header(f"no one column {quoted(heading)}. Choose from {listed(self.header)}.")
        return found[0]

    def name_columns(self, names: Names, also: Iterable[str] = ()) -> None:
        """Finds those of `names` that the header has, and refuses a near miss of the others."""
        for name in self.source.columns.keys() - (known := [*names, *also]):
            self.fail_header(f"no column {quoted(name)} is read. {did_you_mean(name, known)}")
        for name, pattern in names.items():
            if name in self.source.columns:
                places = [self.find(self.source.columns[name])]
            else:
                places = _places(self.header, key(name)) or _places(self.header, pattern)
            if len(twins := [self.header[place] for place in places]) > 1:
                self.ask(f"{listed(twins)} could each be '{name}'.", columns={name: twins[0]})
            if places:
                self.columns[name] = places[0]
        absent = {key(name): name for name in names if name not in self}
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
        chosen = [self.layout.rows[row] for row in rows]
        return replace(self, layout=self.layout._replace(rows=chosen))

    def split(self, labels: Iterable[T]) -> dict[T, Self]:
        """The rows under each label, given a label for each row."""
        rows: dict[T, list[int]] = {}
        for row, label in enumerate(labels):
            rows.setdefault(label, []).append(row)
        return {label: self.take(each) for label, each in rows.items()}

    def filtered(self) -> Self:
        """The rows that the user chose."""
        table = self
        for heading, wanted in self.source.where.items():
            parts = table.split(table.cells(self.find(heading)))
            same = [c for c in parts if c == wanted] or [
                c for c in parts if words(c) == words(wanted)
            ]
            if not same:
                self.fail(
                    None,
                    f"no row has {quoted(wanted)}. Choose from {listed(parts)}.",
                    self.find(heading),
                )
            table = parts[same[0]]
            self.note(f"{heading} {quoted(same[0])}")
        return table

    def narrowed(self, *identity: Column, values: Sequence[int] = ()) -> Self:
        """Of several years, countries or the like with the same `identity`, the expected one."""
        rows = list(zip(*map(self.cells, identity), strict=True))
        count, crossing = len(set(rows)), {}
        for place in sorted({*self.other_columns()} - {*values}) if count < len(rows) else ():
            cells = self.cells(place)
            # Most of a country's rows come again for the next; a value's do not.
            pairs = len(set(zip(rows, cells, strict=True)))
            if all(cells) and pairs > count * max(1, 0.6 * len(set(cells))):
                crossing[place] = bool(YEAR.search(cells[0])), is_number(cells[0])
        if not crossing:
            return self
        place = min(crossing, key=crossing.__getitem__)  # years last: the latest varies by country
        heading, parts = self.header[place], self.split(self.cells(place))
        whole = next((cell for cell in parts if _WHOLE.fullmatch(headings.phrase(cell))), None)
        if (chosen := whole or latest(parts)) is None:
            problem = f"{quoted(heading)} holds {listed(parts)}. Choose one."
            self.ask(problem, where={heading: next(iter(parts))})
        self.note(
            f"{heading} {quoted(chosen)}, {'' if whole else 'the latest to date '}of {len(parts)}"
        )
        return parts[chosen].narrowed(*identity, values=values)

    def text(self, column: Column, *, blank: bool = False) -> list[str]:
        cells = [tidy(cell) for cell in self.cells(column)]
        if not blank and "" in cells:
            self.fail(cells.index(""), "the cell is empty. Fill it in.", column)
        return cells

    def numbers(
        self,
        column: Column,
        *,
        minimum: float = -math.inf,
        maximum: float = math.inf,
        scale: float | None = None,
    ) -> list[float]:
        """Finite numbers, by default times the heading's scale. With a % sign, 5 is 0.05."""
        heading, cells = self.heading(column), self.cells(column)
        scale = scale or headings.scale(heading)
        try:
            values, unit = parse_numbers(cells, lambda: self._decimal_mark(cells))
        except CellError as error:
            self.fail(error.index, error.message, column)
        # A workbook shows 45% and stores 0.45.
        stored_shares = all(isinstance(c, Stored) and float(c) <= 1 for c in cells)
        if (unit == "%" or _PERCENT.search(heading)) and not stored_shares:
            scale /= 100
        if scale != 1:
            values = [float(f"{value * scale:.15g}") for value in values]
            self.note(f"{quoted(heading)} times {scale:,.12g}")
        for row, value in enumerate(values):
            if not minimum <= value <= maximum or math.isinf(value):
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

    def heading(self, column: Column) -> str:
        return self.header[self._place(column)]

    def refuse_duplicates(self, values: Iterable[object], what: str) -> None:
        first: dict[object, int] = {}
        for row, value in enumerate(values):
            if first.setdefault(value, row) != row:
                earlier = self.layout.rows[first[value]][0]
                self.fail(row, f"a duplicate of the {what} in row {earlier}. Keep one of them.")

    def fail(self, row: int | None, message: str, column: Column | None = None) -> NoReturn:
        """Raises InputError. `message` gives the cause and the fix."""
        where = self.layout.name
        if row is not None:
            where += f", row {self.layout.rows[row][0]}"
        if column is not None:
            where += f", column {quoted(self.heading(column))}"
        raise InputError(f"{where}: {message}") from None

    def fail_header(self, message: str) -> NoReturn:
        raise InputError(f"{self.layout.name}, row {self.layout.header[0]}: {message}")

    def ask(self, problem: str, **setting: Any) -> NoReturn:
        raise ChoiceError(f"{self.layout.name}, row {self.layout.header[0]}: {problem}", setting)

    def _place(self, column: Column) -> int:
        return column if isinstance(column, int) else self.columns[column]

    def cells(self, column: Column) -> list[str]:
        place = self._place(column)
        # Stripping would turn a workbook's stored number into ordinary text.
        return [
            cell.strip() if type(cell := cells[place]) is str else cell
            for _, cells in self.layout.rows
        ]

    def _decimal_mark(self, column: list[str]) -> str | None:
        """What to assume if all of a column reads like 1,234 or 1.234."""
        delimiter, text = self.layout.delimiter, "".join(column)
        top = [cells for _, cells in self.layout.rows[:_SAMPLE_ROWS]]
        if shown := set().union(*map(shown_marks, zip(*top, strict=False))):
            return shown.pop() if len(shown) == 1 else None
        usual, other = (",", ".") if delimiter == ";" else (".", ",")
        if other in text:
            return "." if delimiter == "," and "$" in text else None
        # Comma-separated and aligned files come from programs that write decimal points.
        # Elsewhere, a number such as 26000 shows that thousands are not set off.
        ungrouped = any(cell.isdigit() and len(cell) > 3 for cells in top for cell in cells)
        return usual if ungrouped or delimiter in (",", SPACES, ONE_COLUMN) else None


def _places(header: list[str], pattern: str) -> list[int]:
    return [place for place, heading in enumerate(header) if headings.is_named(heading, pattern)]


def missing_columns(header: list[str], names: Names, source: Source) -> list[str]:
    return [
        name
        for name, pattern in names.items()
        if not _places(
            header, f"{key(source.columns.get(name, name))}|{key(name)}|{pattern or key(name)}"
        )
    ]


def read_table(
    file: Path | Source, names: Names, optional: Names | None = None, max_rows: int = MAX_INPUT_ROWS
) -> Table:
    """The chosen rows of the table under the first row that has all of `names`."""
    source = Source.of(file)
    layout = find_layout(source, lambda header: missing_columns(header, names, source), max_rows)
    table = Table(source, layout).filtered()
    table.name_columns({**names, **(optional or {})})
    refuse_total(table)
    return table


def refuse_total(table: Table) -> None:
    *_, before, last = [[""], *(cells for _, cells in table.layout.rows[-2:])]
    labels = [key(cell) for cell in last if cell.strip() and not is_number(cell)]
    # 'Total' on several rows is a category, such as both sexes.
    if labels in (["total"], ["sum"], ["grandtotal"]) and key(before[0]) != labels[0]:
        table.fail(len(table) - 1, "a total is not data. Delete the row.")
