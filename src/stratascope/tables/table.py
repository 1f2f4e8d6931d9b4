"""A user's table, with named columns and errors that say where the trouble is."""

import math
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any, NoReturn, Self, TypeVar

from stratascope.errors import InputError, did_you_mean
from stratascope.tables import headings
from stratascope.tables.account import Account, Omission
from stratascope.tables.cells import Span, Stored, is_number, key, quoted, span, tidy, words
from stratascope.tables.layout import TableLayout, find_layout
from stratascope.tables.limits import MAX_INPUT_ROWS
from stratascope.tables.numbers import AmbiguousMarkError, CellError, decimal_mark, parse_numbers
from stratascope.tables.positions import column_position
from stratascope.tables.source import ChoiceError, Source, listed

# Each column's name, and a pattern for its other headings, without spaces or brackets.
Names = Mapping[str, str]
# A column's name, or its place in the header.
Column = str | int
T = TypeVar("T")
_SAMPLE_ROWS = 200


@dataclass
class Table:
    """Rows count from 0 here. Messages give them as an editor or a spreadsheet shows them."""

    source: Source
    layout: TableLayout
    account: Account
    index: Sequence[int]
    """Each row's place in the table that was opened."""
    columns: dict[str, int] = field(default_factory=dict)
    chosen: tuple[tuple[int, str], ...] = ()
    """The columns and labels by which its rows were picked."""

    @classmethod
    def of(cls, source: Source, layout: TableLayout) -> Self:
        return cls(source, layout, Account(source, layout), range(len(layout.rows)))

    @property
    def header(self) -> list[str]:
        return self.layout.header[1]

    def __len__(self) -> int:
        return len(self.layout.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def note(self, text: str) -> None:
        self.source.notes.append(text)

    def leave_out(self, what: str, why: str, column: Column | None = None) -> None:
        """Explains these rows, or their cells in one column, if they end up unread."""
        place = None if column is None else self._place(column)
        self.account.leave_out(Omission(what, why, self.index, place))

    def without(self, rows: Iterable[int], what: str, why: str) -> Self:
        if not (left := set(rows)):
            return self
        self.take(left).leave_out(what, why)
        return self.take(row for row in range(len(self)) if row not in left)

    def without_labels(self, column: Column, labels: Container[str], what: str, why: str) -> Self:
        cells = enumerate(self.cells(column))
        return self.without((row for row, cell in cells if cell in labels), what, why)

    def find(self, name: str) -> int:
        if (place := place_of(self.layout, name)) is None:
            self.fail_header(f"no one column {quoted(name)}. Choose from {listed(self.header)}.")
        return place

    def name_columns(self, names: Names, also: Iterable[str] = ()) -> None:
        """Finds those of `names` that the header has, and refuses a near miss of the others."""
        for name in self.source.columns.keys() - (known := [*names, *also]):
            self.fail_header(f"no column {quoted(name)} is read. {did_you_mean(name, known)}")
        named = [place_of(self.layout, heading) for heading in self.source.columns.values()]
        for name, pattern in names.items():
            if name in self.source.columns:
                places = [self.find(self.source.columns[name])]
            else:
                places = _places(self.header, key(name)) or _places(self.header, pattern)
                places = [place for place in places if place not in named]
            if len(twins := [self.header[place] for place in places]) > 1:
                self.ask(f"{listed(twins)} could each be '{name}'.", columns={name: twins[0]})
            if places:
                self.columns[name] = places[0]
        absent = {key(name): name for name in names if name not in self}
        for place in self.other_columns():
            if len(written := key(self.header[place])) < 3:
                continue  # SE is no slip for sex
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
        rows = list(rows)
        layout = self.layout._replace(rows=[self.layout.rows[row] for row in rows])
        return replace(self, layout=layout, index=[self.index[row] for row in rows])

    def split(self, labels: Iterable[T]) -> dict[T, Self]:
        """The rows under each label, given a label for each row."""
        rows: dict[T, list[int]] = {}
        for row, label in enumerate(labels):
            rows.setdefault(label, []).append(row)
        return {label: self.take(each) for label, each in rows.items()}

    def only(self, place: int, label: str, why: str) -> Self:
        """The rows with this label."""
        self.account.use_as_labels(place)
        others = dict.fromkeys(cell for cell in self.cells(place) if cell != label)
        what = f"{self.heading(place)} {listed(others, 4)}"
        table = self.without_labels(place, others, what, why)
        return replace(table, chosen=(*self.chosen, (place, label)))

    def filtered(self) -> Self:
        """The rows that the user chose."""
        table = self
        for heading, wanted in self.source.where.items():
            labels = dict.fromkeys(table.cells(place := self.find(heading)))
            same = [c for c in labels if c == wanted] or [
                c for c in labels if words(c) == words(wanted)
            ]
            if not same:
                nearest = [*get_close_matches(wanted[:60], labels), *labels]
                nearest = list(dict.fromkeys(nearest if len(labels) > 12 else labels))
                self.fail(
                    None, f"no row has {quoted(wanted)}. Choose from {listed(nearest)}.", place
                )
            table = table.only(place, same[0], "not chosen")
            self.note(f"{heading} {quoted(same[0])}")
        return table

    def text(self, column: Column, *, blank: bool = False) -> list[str]:
        self.account.use_as_labels(self._place(column))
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
        counts: bool = False,
    ) -> list[float]:
        """Finite numbers, by default times the heading's scale. With a % sign, 5 is 0.05."""
        heading, cells = self.heading(column), self.cells(column)
        scale = scale or headings.scale(heading)
        values, unit = self.as_written(column, counts)
        self.account.read(self.index, self._place(column))
        # A workbook shows 45% and stores 0.45.
        stored_shares = all(isinstance(c, Stored) and float(c) <= 1 for c in cells)
        if (unit == "%" or headings.PERCENT.search(heading)) and not stored_shares:
            scale /= 100
        if scale != 1:
            values = [float(f"{value * scale:.15g}") for value in values]
            self.note(f"{quoted(heading)} times {scale:,.12g}")
        for row, value in enumerate(values):
            if not minimum <= value <= maximum or math.isinf(value):
                bound = f"at least {minimum:g}" if value < minimum else f"at most {maximum:g}"
                self.fail(row, f"{quoted(cells[row])} is out of range. It must be {bound}.", column)
        return values

    def as_written(self, column: Column, counts: bool = False) -> tuple[list[float], str]:
        """The numbers and their unit, without reading them into the account."""
        cells = self.cells(column)
        try:
            return parse_numbers(cells, lambda: self._decimal_mark(cells, counts))
        except CellError as error:
            problem = f"{self.at(error.index, column)}: {error.message}"
            if isinstance(error, AmbiguousMarkError):
                raise ChoiceError(problem, {"thousands_mark": "MARK"}) from None
            raise InputError(problem) from None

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
        self.account.read(self.index, self._place(column))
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
        return self.layout.heading(self._place(column))

    def refuse_duplicates(self, values: Iterable[object], what: str) -> None:
        first: dict[object, int] = {}
        for row, value in enumerate(values):
            if first.setdefault(value, row) != row:
                earlier = self.layout.rows[first[value]][0]
                self.fail(row, f"a duplicate of the {what} in row {earlier}. Keep one of them.")

    def at(self, row: int | None, column: Column | None = None) -> str:
        where = self.layout.name
        if row is not None:
            where += f", row {self.layout.rows[row][0]}"
        if column is not None:
            where += f", column {quoted(self.heading(column))}"
        if (
            row is not None
            and column is not None
            and not self.layout.positions[self._place(column)]
        ):
            # The file has a column for each age or year, where the table has one for all.
            made = [p for p, name in enumerate(self.header) if name in ("age", "year")]
            cells = self.layout.rows[row][1]
            labels = [
                cells[p] for p in made if not self.layout.positions[p] and p != self._place(column)
            ]
            where += f" for {listed(labels)}" if labels else ""
        return where

    def fail(self, row: int | None, message: str, column: Column | None = None) -> NoReturn:
        """Raises InputError. `message` gives the cause and the fix."""
        raise InputError(f"{self.at(row, column)}: {message}") from None

    def fail_header(self, message: str) -> NoReturn:
        raise InputError(f"{self.layout.name}, row {self.layout.header[0]}: {message}")

    def ask(self, problem: str, **setting: Any) -> NoReturn:
        raise ChoiceError(f"{self.layout.name}, row {self.layout.header[0]}: {problem}", setting)

    def ask_meaning(
        self, column: Column, labels: Iterable[str], problem: str, kind: str
    ) -> NoReturn:
        """Of some labels in a column. `kind` stands for the answer."""
        unknown = dict.fromkeys(labels, kind)
        row = self.text(column, blank=True).index(tidy(next(iter(unknown))))
        setting = {self.heading(column): unknown} if any(map(is_number, unknown)) else unknown
        raise ChoiceError(f"{self.at(row, column)}: {problem}", {"labels": setting})

    def _decimal_mark(self, column: list[str], counts: bool) -> str | None:
        rows = [*self.layout.rows[:_SAMPLE_ROWS], *self.account.layout.rows[:_SAMPLE_ROWS]]
        sample, stated = [cells for _, cells in rows], self.source.thousands_mark
        return decimal_mark(column, sample, self.layout.delimiter, stated, counts)

    def _place(self, column: Column) -> int:
        if isinstance(column, int):
            return column
        if column not in self.columns:  # the header had it, or it would not have been found
            self.fail_header(f"`labels` leaves no column '{column}'. Remove that label.")
        return self.columns[column]

    def cells(self, column: Column) -> list[str]:
        place = self._place(column)
        # Stripping would turn a workbook's stored number into ordinary text.
        return [
            cell.strip() if type(cell := cells[place]) is str else cell
            for _, cells in self.layout.rows
        ]


def place_of(layout: TableLayout, name: str) -> int | None:
    """Of a column that the user names, by its heading or else by its position."""
    for form in (str, headings.phrase, key):
        found = [place for place, text in enumerate(layout.header[1]) if form(text) == form(name)]
        if found and form(name):
            return found[0] if len(found) == 1 else None
    position = column_position(name)
    return layout.positions.index(position) if position in layout.positions else None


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
    source: Source, names: Names, optional: Names | None = None, max_rows: int = MAX_INPUT_ROWS
) -> Table:
    """The chosen rows of the table under the first row that has all of `names`."""
    layout = find_layout(source, lambda header: missing_columns(header, names, source), max_rows)
    table = Table.of(source, layout).filtered()
    table.name_columns({**names, **(optional or {})})
    refuse_total(table)
    return table


def read_estimators_table(
    source: Source, names: Names, optional: Names | None = None, max_rows: int = MAX_INPUT_ROWS
) -> Table:
    """An estimator takes no settings for its tables, and needs no column that it does not name."""
    table = read_table(source, names, optional, max_rows)
    table.account.other_columns = "not used in this estimate"
    return table


def refuse_total(table: Table) -> None:
    *_, before, last = [[""], *(cells for _, cells in table.layout.rows[-2:])]
    labels = [key(cell) for cell in last if cell.strip() and not is_number(cell)]
    # 'Total' on several rows is a category, such as both sexes.
    if labels in (["total"], ["sum"], ["grandtotal"]) and key(before[0]) != labels[0]:
        table.fail(len(table) - 1, "a total is not data. Delete the row.")
