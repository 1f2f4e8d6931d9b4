"""Tables by age. Whatever their layout, they become series: one measure, for one sex and site."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from stratascope.tables.ages import AGE, with_ages
from stratascope.tables.cells import is_number, key, quoted
from stratascope.tables.headings import REMARK, SEXES, SPREAD, is_named, phrase, sex_of
from stratascope.tables.layout import TableLayout, find_layout
from stratascope.tables.limits import MAX_ROWS
from stratascope.tables.source import YEAR, Source, listed
from stratascope.tables.table import Table, missing_columns

# Measures and the patterns of their labels. The first that fits counts; "" is not to be read.
Meanings = Sequence[tuple[str, str]]

_YEARS = re.compile(rf"{YEAR.pattern}(?:\W\d{{4}})?")
_AGE_BAND = re.compile(r"(?<![\d.])(?:\d\d? ?(?:[-\u2013_]|to) ?\d\d?\b|\d{2,3} ?\+)(?: years)?")
_BARE = re.compile(rf"(obs |fact )?val(ue)?( numeric)?|{'|'.join(SEXES.values())}")
_SEX_CODES = {"1": "male", "2": "female", "0": "both", "3": "both"}  # of ISO 5218 and registries
_YEAR = "(calendar)?year|(time)?period|refdate"
_MOST_LABELS = 100


class Series(NamedTuple):
    meaning: str
    sex: str
    chosen: bool
    """Whether the user named it."""
    table: Table
    """With the columns `age` and `value`. The latter's heading has all that labels the values."""


def read_series(
    file: Path | Source, meanings: Meanings, unlabelled: Callable[[Table], str], sites: str = "$^"
) -> tuple[Table, list[Series]]:
    """Values that no heading, label or title explains mean what `unlabelled` says.

    Of a column with cells that fit `sites`, those become labels and the others are left out.
    """
    found = []
    for sex, source in _by_sex(Source.of(file)):
        table = _open(source, [name for name, _ in meanings if name])
        found += [s._replace(sex=sex or s.sex) for s in _series(table, meanings, unlabelled, sites)]
    for name, heading in _named_measures(source).items():
        if not any(s.chosen and name.startswith(s.meaning) for s in found):
            table.fail_header(f"no values under {quoted(heading)}, among {listed(table.header)}.")
    return table, found


def _named_measures(source: Source) -> dict[str, str]:
    return {name: text for name, text in source.columns.items() if name not in ("age", "sex")}


def _by_sex(source: Source) -> Iterator[tuple[str, Source]]:
    given = {
        name: value for name in ("file", "sheet") if type(value := getattr(source, name)) is dict
    }
    if not given:
        yield "", source
    for sex in ("male", "female") if given else ():
        yield sex, source.model_copy(update={k: v.get(sex, v) for k, v in given.items()})


def _open(source: Source, measures: list[str]) -> Table:
    def missing(header: list[str]) -> list[str]:
        across = sum(bool(_AGE_BAND.search(cell)) for cell in header) > 4
        return [] if across else missing_columns(header, {"age": AGE}, source)

    layout = _unpivoted(find_layout(source, missing, MAX_ROWS), "year", _YEARS)
    if missing_columns(layout.header[1], {"age": AGE}, source):
        layout = _unpivoted(layout, "age", _AGE_BAND)
    table = Table(source, layout).filtered()
    measures = [name + sex for name in measures for sex in ("", "_male", "_female")]
    table.name_columns({"age": AGE, "sex": "gender|sex(name|label)"}, also=measures)
    return with_ages(table)


def _unpivoted(layout: TableLayout, name: str, pattern: re.Pattern[str]) -> TableLayout:
    """With the years or ages that head several columns in a column of their own."""
    line, header = layout.header
    places = {
        (found[0], pattern.sub("", heading).strip(" ()_") or "value"): place
        for place, heading in enumerate(header)
        if (found := pattern.search(heading))
    }
    labels, measures = (list(dict.fromkeys(pair[i] for pair in places)) for i in (0, 1))
    if len(labels) < 2 or len(places) < len(labels) * len(measures):
        return layout
    kept = [place for place in range(len(header)) if place not in places.values()]
    rows = [
        (number, [*(cells[p] for p in kept), label, *(cells[places[label, m]] for m in measures)])
        for label in labels
        for number, cells in layout.rows
    ]
    return layout._replace(header=(line, [*(header[p] for p in kept), name, *measures]), rows=rows)


def _series(
    table: Table, meanings: Meanings, unlabelled: Callable[[Table], str], sites: str
) -> Iterator[Series]:
    meaning = partial(_meaning, meanings, _named_measures(table.source))
    texts = {
        place: cells
        for place in table.other_columns()
        if len(cells := set(table.cells(place))) <= _MOST_LABELS and not any(map(is_number, cells))
    }
    for place in texts:
        if {"male", "female"} <= set(map(sex_of, texts[place])):
            table.columns.setdefault("sex", place)
    numeric = [place for place in table.other_columns() if place not in texts]
    texts = {p: cells for p, cells in texts.items() if not is_named(table.header[p], REMARK)}
    labels, otherwise = [], ""
    if not (values := [place for place in numeric if meaning(table.header[place])]):
        values = [place for place in numeric if _BARE.fullmatch(phrase(table.header[place]))]
        labels = [place for place in texts if any(map(meaning, texts[place]))]
        otherwise = "" if labels else meaning(table.layout.remarks) or unlabelled(table)
    for place in texts:
        if wanted := {cell for cell in texts[place] if re.search(sites, phrase(cell))}:
            table = table.take(r for r, cell in enumerate(table.cells(place)) if cell in wanted)
            labels = list(dict.fromkeys([*labels, place]))
            break
    for place in filter(lambda p: is_named(table.header[p], _YEAR), table.other_columns()):
        if len(years := set(table.cells(place))) == 1 and not table.source.where:
            table.note(f"{table.header[place]} {listed(years)}")
    table = table.narrowed(*table.columns, *labels, values=values)
    rows = zip(_sexes(table), *map(table.cells, labels), strict=True)
    for (sex, *about), part in table.split(rows).items():
        for place in values:
            label = ", ".join([*about, table.header[place]])
            name = meaning(label) or otherwise
            header = [label if p == place else text for p, text in enumerate(table.header)]
            layout = part.layout._replace(header=(part.layout.header[0], header))
            if found := re.fullmatch(r"=?(\w+?)(?:_((?:fe)?male))?", name):
                columns = {"age": table.columns["age"], "value": place}
                of = found[2] or sex or sex_of(label) or "both"
                yield Series(found[1], of, name[0] == "=", Table(table.source, layout, columns))


def _meaning(meanings: Meanings, named: dict[str, str], label: str) -> str:
    """The measure that a label names, if any. The user's own choice starts with =."""
    text = phrase(label)
    for name, heading in named.items():
        if f" {phrase(heading)} " in f" {text} ":
            return f"={name}"
    if re.search(r"L\(?x", label) or re.search(SPREAD, text):  # Lx, unlike lx, is person-years
        return ""
    name = next((name for name, pattern in meanings if re.search(pattern, text)), "")
    return "" if name in named else name


def _sexes(table: Table) -> list[str]:
    if "sex" not in table:
        return [""] * len(table)
    cells = set(table.text("sex", blank=True))
    if "2" in cells:
        table.note("sex 1 as men, 2 as women")
    named = {cell: sex for cell in cells if (sex := sex_of(cell))}
    named |= _SEX_CODES if "2" in cells else {}
    return table.choices("sex", {"": "both", "male": "male", "female": "female"} | named)


def one_for_each_sex(found: list[Series], meaning: str) -> dict[str, Table]:
    """For men and women if both have one; or else for both together, or for the only sex."""
    best: dict[str, Series] = {}
    for sex in SEXES:
        if fitting := [series for series in found if series[:2] == (meaning, sex)]:
            best[sex] = _likeliest(fitting)
    sexes = ["male", "female"] if {"male", "female"} <= best.keys() else list(best)[:1]
    for sex, (_, _, chosen, table) in best.items():
        label = table.heading("value")
        if len(sexes) == 1 and sex == sex_of(label) != "both" and not chosen:
            problem = (
                f"{meaning} is given for the {sex} sex only. Add the other, or use it for all."
            )
            table.ask(problem, columns={meaning: label})
        if sex in sexes:
            only = f", of the {sex} sex only" if sexes == [sex] and sex != "both" else ""
            table.note(f"{meaning} from {quoted(label)}{only}")
    return {sex: best[sex].table for sex in sexes}


def _likeliest(fitting: list[Series]) -> Series:
    meaning, sex, _, table = fitting[0]
    names = [phrase(name) for name in (meaning, *table.source.columns.values())]
    labels = [series.table.heading("value") for series in fitting]
    ranks = [
        (series.chosen, phrase(label) in names, key(label) == key(meaning))
        for series, label in zip(fitting, labels, strict=True)
    ]
    if ranks.count(max(ranks)) > 1:
        name = meaning if sex == "both" else f"{meaning}_{sex}"
        table.ask(f"{listed(labels)} could each be {name}. Choose one.", columns={name: labels[0]})
    return fitting[ranks.index(max(ranks))]
