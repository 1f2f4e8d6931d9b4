"""Tables by age. Whatever their layout, they become series: one measure, for one sex and site."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, NoReturn

from stratascope.tables import remarks
from stratascope.tables.account import ANOTHER_MEASURE, understood
from stratascope.tables.ages import with_ages
from stratascope.tables.by_age import open_by_age, sources_by_sex
from stratascope.tables.cells import is_number, quoted
from stratascope.tables.headings import REMARK, SEXES, SPREAD, is_named, phrase, sex_of, wording
from stratascope.tables.narrowing import narrowed, pooled
from stratascope.tables.source import YEAR, Source, listed
from stratascope.tables.table import Table, place_of

_ANY_SEX = "|".join(SEXES.values())
_BARE = re.compile(
    rf"(obs |fact |numeric )?val(ue)?( numeric)?|({_ANY_SEX})|({YEAR.pattern}|yr\d{{4}}| )+"
    rf"|({_ANY_SEX}) ({YEAR.pattern}|{_ANY_SEX})|{YEAR.pattern} ({_ANY_SEX})"
)
_SEX_CODES = {"1": "male", "2": "female", "0": "both", "3": "both"}  # of ISO 5218 and registries
_YEAR = "(calendar)?year|time(period|dim)?|period(en)?|refdate|jaar|jahr|år|año|année"
_FRACTION = re.compile(r"[.,](\d\d?|\d{4,})$")
_OF_SEX = {"male": " of men", "female": " of women", "both": " of both sexes"}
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


class Series(NamedTuple):
    meaning: str
    sex: str
    """Empty if nothing says."""
    chosen: bool
    """Whether the user named it."""
    table: Table
    """With the columns `age` and `value`. The latter's heading has all that labels the values."""
    summaries: Table
    """Its rows for all ages, or an unknown one."""


def read_series(source: Source, kind: Kind) -> tuple[Table, list[Series]]:
    """The table, of the last sex if each has its own, and the series of all."""
    found = []
    for sex, own_source in sources_by_sex(source):
        table, beside = open_by_age(own_source, [name for name, _ in kind.meanings if name])
        series = list(_series(table, beside, kind))
        found += _of_sex(table, series, sex) if sex else series
    for name, heading in _named_measures(table).items():
        if not any(s.chosen and name.startswith(s.meaning) for s in found):
            table.fail_header(f"no values under {quoted(heading)}, among {listed(table.header)}.")
    return table, found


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


def _of_sex(table: Table, found: list[Series], sex: str) -> list[Series]:
    """Of a file that the user gave for this sex."""
    stated = {series.sex for series in found} - {"", "both"}
    if not stated and (said := found and remarks.one_sex(found[0].table)):
        stated = {said[1]}
    if stated and sex not in stated:
        table.fail_header(f"it is given for the {sex} sex, but says {stated.pop()}. Swap the two.")
    has_own = any(series.sex == sex for series in found)
    return [s._replace(sex=sex) for s in found if s.sex == sex or not has_own]


def _named_measures(table: Table) -> dict[str, str]:
    """The heading or label of each measure that the user named."""
    named = {k: text for k, text in table.source.columns.items() if k not in ("age", "sex")}
    places = {name: place_of(table.layout, text) for name, text in named.items()}
    return named | {
        name: table.heading(place)
        for name, place in places.items()
        if place is not None
        and f" {phrase(named[name])} " not in f" {phrase(table.header[place])} "
    }


def _series(whole: Table, beside: list[int], kind: Kind) -> Iterator[Series]:
    table, summaries = with_ages(whole)
    named = _named_measures(table)
    meaning = partial(_meaning, kind, named)
    others = [p for p in range(len(table.header)) if p not in table.columns.values()]
    texts = {
        place: cells
        for place in others
        if len(cells := set(table.cells(place))) <= _MOST_LABELS and not any(map(is_number, cells))
    }
    for place in texts:
        if {"male", "female"} <= set(map(sex_of, texts[place])):
            table.columns.setdefault("sex", place)
    numeric = [place for place in others if place not in texts and place not in beside]
    texts = {p: cells for p, cells in texts.items() if not is_named(table.header[p], REMARK)}
    texts.pop(table.columns.get("sex", -1), None)
    headed = [place for place in numeric if meaning(table.heading(place))]
    bare = [p for p in numeric if p not in headed and _BARE.fullmatch(wording(table.header[p]))]
    labels = [] if headed else [place for place in texts if any(map(meaning, texts[place]))]
    otherwise = _shared_measure(table, headed, kind, named)
    if not headed and not labels:
        otherwise = meaning(" ".join(table.layout.title + table.layout.notes)) or kind.unlabelled(
            table
        )
    if headed:  # beside 'Total population', 'Male' needs no more words
        bare = [p for p in bare if otherwise and sex_of(table.header[p])]
    values = sorted(headed + bare)
    if named:
        table.account.other_columns = "you named the column to read"

    for place in texts if kind.is_wanted else ():
        if wanted := set(filter(kind.is_wanted, texts[place])):
            rows = (row for row, cell in enumerate(table.cells(place)) if cell not in wanted)
            table = table.without(rows, listed(sorted(texts[place] - wanted), 4), "another site")
            labels = list(dict.fromkeys([*labels, place]))
            break
    table, summaries = _one_table(table, summaries, labels, values, kind)
    totals = summaries.split(_identities(summaries, labels, strict=False))
    for identity, part in table.split(_identities(table, labels)).items():
        sex, *about = identity
        for place in values:
            label = ", ".join(filter(None, [*about, table.heading(place)]))
            name = meaning(label) or (otherwise if place in bare else "")
            found = re.fullmatch(r"=?(\w+?)(?:_((?:fe)?male))?", name)
            what = quoted(label) + _OF_SEX.get(sex, "")
            part.leave_out(what, "not needed" if found else ANOTHER_MEASURE, place)
            if found:
                own, own_totals = (
                    _as_series(rows, place, label)
                    for rows in (part, totals.get(identity, part.take([])))
                )
                of = found[2] or sex or sex_of(label) or ""
                yield Series(found[1], of, name[0] == "=", own, own_totals)


def _shared_measure(table: Table, headed: list[int], kind: Kind, named: dict[str, str]) -> str:
    """The one measure of the columns that name both a measure and a sex."""
    found = {
        _meaning(kind, {}, table.header[place])
        for place in headed
        if kind.is_of_people or sex_of(table.header[place])
    }
    return found.pop() if len(found) == 1 and not named else ""


def _one_table(
    table: Table, summaries: Table, labels: list[int], values: list[int], kind: Kind
) -> tuple[Table, Table]:
    """For one year and place, with any parts added up."""
    for place in filter(lambda p: is_named(table.header[p], _YEAR), table.other_columns()):
        if len(years := set(table.cells(place))) == 1 and place not in dict(table.chosen):
            table.account.use_as_labels(place)
            table.note(f"{table.header[place]} {listed(years)}")
    identity = [*table.columns.values(), *labels]
    parts = [table.find(table.source.pool)] if table.source.pool else []
    has_sexes = "sex" in table or any(sex_of(table.header[place]) for place in values)
    table = narrowed(
        table, *identity, *parts, values=values, needs_sex=not has_sexes, adds_up=kind.is_of_people
    )
    for place, label in table.chosen:
        summaries = summaries.take(r for r, c in enumerate(summaries.cells(place)) if c == label)
    for place in parts:
        table.note(f"the sum over {quoted(table.heading(place))}")
        constant = [p for p in table.other_columns() if len(set(table.cells(p))) == 1]
        table = pooled(table, place, identity + constant, values, sum, counts=True)
        summaries = table.take([])
    return table, summaries


def _identities(table: Table, labels: list[int], strict: bool = True) -> list[tuple[str, ...]]:
    return list(zip(_sexes(table, strict), *map(table.cells, labels), strict=True))


def _as_series(table: Table, place: int, label: str) -> Table:
    header = [label if p == place else text for p, text in enumerate(table.header)]
    layout = table.layout._replace(header=(table.layout.header[0], header))
    return replace(table, layout=layout, columns={"age": table.columns["age"], "value": place})


def _meaning(kind: Kind, named: dict[str, str], label: str) -> str:
    """The measure that a label names, if any. The user's own choice starts with =."""
    text = wording(label)
    for name, heading in named.items():
        if f" {phrase(heading)} " in f" {text} ":
            return f"={name}"
    if re.search(r"L\(?x", label) or re.search(SPREAD, text):  # Lx, unlike lx, is person-years
        return ""
    name = next((name for name, pattern in kind.meanings if re.search(pattern, text)), "")
    return "" if name in named else name


def _sexes(table: Table, strict: bool) -> list[str]:
    if "sex" not in table:
        return [""] * len(table)
    cells = table.text("sex", blank=True)
    known = {cell: sex_of(cell) if cell else "both" for cell in dict.fromkeys(cells)}
    if "2" in known:
        table.note("sex 1 as men, 2 as women")
        known |= {code: sex for code, sex in _SEX_CODES.items() if code in known}
    if strict and (unknown := [cell for cell, sex in known.items() if not sex]):
        table.ask_meaning(
            "sex",
            list(filter(None, known))[:12],
            f"{quoted(unknown[0])} is not known as a sex. Say which label is male, female or "
            "total, or `ignore` to leave its rows out.",
            "SEX",
        )
    return [known[cell] or "unknown" for cell in cells]
