"""Which columns of a table by age hold figures, and what those measure."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

from stratascope.tables.account import understood
from stratascope.tables.cells import is_number
from stratascope.tables.headings import REMARK, SEXES, SPREAD, is_named, phrase, sex_of, wording
from stratascope.tables.source import YEAR
from stratascope.tables.table import Table, place_of

_ANY_SEX = "|".join(SEXES.values())
# Headings that name no measure.
_BARE = re.compile(
    rf"(obs |fact |numeric )?val(ue)?( numeric)?|({_ANY_SEX})|({YEAR.pattern}|yr\d{{4}}| )+[pe]?"
    rf"|({_ANY_SEX}) ({YEAR.pattern}|{_ANY_SEX})|{YEAR.pattern} ({_ANY_SEX})"
)
_FRACTION = re.compile(r"[.,](\d\d?|\d{4,})$")
_MOST_LABELS = 1000


class Kind(NamedTuple):
    """What a kind of table holds."""

    meanings: Sequence[tuple[str, str]]
    """Measures and the patterns of their labels. The first that fits counts; "" is not read."""
    unlabelled: Callable[[Table], str]
    """The measure of values that no heading, label or title explains."""
    counts: tuple[str, ...] = ()
    """The measures that add up."""
    is_wanted: Callable[[str], object] | None = None
    """Of a column with such cells, those become labels, and rows with others are left out."""

    @property
    def is_of_people(self) -> bool:
        return self.counts == ("people",)


class Measures:
    """Sorts a table's columns into values and labels. It also finds the column of sexes."""

    def __init__(self, table: Table, beside: list[int], kind: Kind) -> None:
        """The columns `beside` ages across the top hold no values by age."""
        self._kind, self._named = kind, named_measures(table)
        others = [p for p in range(len(table.header)) if p not in table.columns.values()]
        texts = {place: set(table.cells(place)) for place in others}
        texts = {
            place: cells
            for place, cells in texts.items()
            if len(cells) <= _MOST_LABELS and not any(map(is_number, cells))
        }
        for place, cells in texts.items():
            if {"male", "female"} <= set(map(sex_of, cells)):
                table.columns.setdefault("sex", place)
        numeric = [place for place in others if place not in texts and place not in beside]
        self.texts = {
            p: cells for p, cells in texts.items() if not is_named(table.header[p], REMARK)
        }

        headed = [place for place in numeric if self.named_by(table.heading(place))]
        self._bare = [
            place
            for place in numeric
            if place not in headed and _BARE.fullmatch(wording(table.header[place]))
        ]
        self.labels = [p for p in self.texts if self._names_measures(table, p, bool(headed))]
        self._otherwise = self._measure_of_bare(table, headed)
        if headed:  # beside 'Total population', 'Male' needs no more words
            self._bare = [p for p in self._bare if self._otherwise and sex_of(table.header[p])]
        self.values = sorted(headed + self._bare)
        if self._named:
            table.account.other_columns = "you named the column to read"

    def named_by(self, label: str) -> str:
        """The measure that a label names, if any. The user's own choice starts with =."""
        text = wording(label)
        for name, heading in self._named.items():
            if f" {phrase(heading)} " in f" {text} ":
                return f"={name}"
        if re.search(r"L\(?x", label) or re.search(SPREAD, text):  # Lx, unlike lx, is person-years
            return ""
        name = self._first_fit(label) or ""
        return "" if name in self._named else name

    def of(self, label: str, place: int) -> str:
        """The measure of the values in this column, in the rows that go by this label."""
        return self.named_by(label) or (self._otherwise if self.is_bare(place) else "")

    def is_bare(self, place: int) -> bool:
        return place in self._bare

    def is_unknown(self, label: str) -> bool:
        return self._first_fit(label) is None and not self._named and not understood(label)

    def _first_fit(self, label: str) -> str | None:
        text = wording(label)
        return next((name for name, words in self._kind.meanings if re.search(words, text)), None)

    def _names_measures(self, table: Table, place: int, are_headed: bool) -> bool:
        cells = self.texts[place]
        pairs = set(zip(table.cells(place), table.cells("age"), strict=True))
        is_code = len(cells) == len(pairs) > 2 and len(set(table.cells("age"))) > 1
        if is_code or not any(map(self.named_by, cells)):
            return False
        # Beside a heading that names one, or as 'Persons' among sexes, a measure shows nothing.
        needs_another = are_headed or place == table.columns.get("sex")
        return not needs_another or "" in map(self._first_fit, cells)

    def _measure_of_bare(self, table: Table, headed: list[int]) -> str:
        if headed:
            shared = {
                self._first_fit(table.header[place]) or ""
                for place in headed
                if self._kind.is_of_people or sex_of(table.header[place])
            }
            return shared.pop() if len(shared) == 1 and not self._named else ""
        if self.labels:
            return ""
        remarks = " ".join(table.layout.title + table.layout.notes)
        return self.named_by(remarks) or self._kind.unlabelled(table)


def named_measures(table: Table) -> dict[str, str]:
    """The heading or label of each measure that the user named."""
    named = {k: text for k, text in table.source.columns.items() if k not in ("age", "sex")}
    places = {name: place_of(table.layout, text) for name, text in named.items()}
    return named | {
        name: table.heading(place)
        for name, place in places.items()
        if place is not None
        and f" {phrase(named[name])} " not in f" {phrase(table.header[place])} "
    }


def ask_for_column(
    table: Table, measure: str, problem: str, must_have_fractions: bool = False
) -> NoReturn:
    """The advice names the columns that could be it, if there is one, or one for each sex."""
    candidates = unknown_columns(table, must_have_fractions)
    by_sex = {f"{measure}_{sex}": c for c in candidates if (sex := sex_of(c)) in ("male", "female")}
    if len(by_sex) == 2 and len(candidates) <= len(SEXES):
        table.ask(problem, columns=by_sex)
    if len(candidates) > 1:
        problem += f" Give each heading its meaning: male, female, total, {measure} or `ignore`."
        table.ask(problem, labels=dict.fromkeys(candidates, "MEANING"))
    table.ask(problem, columns={measure: candidates[0] if candidates else "HEADING"})


def unknown_columns(table: Table, must_have_fractions: bool = False) -> list[str]:
    """The headings, as in the file, of numbers that may be anything."""
    layout = table.account.layout
    return [
        layout.heading(place)
        for place, heading in enumerate(layout.header[1])
        if place not in (table.columns["age"], table.columns.get("sex")) and not understood(heading)
        if any(map(is_number, table.cells(place)))
        if not must_have_fractions or any(map(_FRACTION.search, table.cells(place)))
    ]
