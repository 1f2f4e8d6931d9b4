"""Tables by age. Whatever their layout, they become series: one measure, for one sex and site."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from stratascope.tables import remarks
from stratascope.tables.account import ANOTHER_MEASURE
from stratascope.tables.ages import with_ages
from stratascope.tables.by_age import open_by_age, sources_by_sex
from stratascope.tables.cells import quoted
from stratascope.tables.headings import is_named, sex_of
from stratascope.tables.measures import Kind, Measures, named_measures
from stratascope.tables.narrowing import narrowed, pooled
from stratascope.tables.source import Source, listed
from stratascope.tables.table import Table

_MEASURE = re.compile(r"(=?)(\w+?)(?:_((?:fe)?male))?")
_SEX_CODES = {"1": "male", "2": "female", "0": "both", "3": "both"}  # of ISO 5218 and registries
_YEAR = "(calendar)?year|time(period|dim)?|period(en)?|refdate|jaar|jahr|år|año|année"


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
    for name, heading in named_measures(table).items():
        if not any(s.chosen and name.startswith(s.meaning) for s in found):
            table.fail_header(f"no values under {quoted(heading)}, among {listed(table.header)}.")
    return table, found


def _of_sex(table: Table, found: list[Series], sex: str) -> list[Series]:
    """Of a file that the user gave for this sex."""
    stated = {series.sex for series in found} - {"", "both"}
    if not stated and (said := found and remarks.one_sex(found[0].table)):
        stated = {said[1]} - {""}
    if stated and sex not in stated:
        table.fail_header(f"it is given for the {sex} sex, but says {stated.pop()}. Swap the two.")
    has_own = any(series.sex == sex for series in found)
    return [s._replace(sex=sex) for s in found if s.sex == sex or not has_own]


def _series(whole: Table, beside: list[int], kind: Kind) -> Iterator[Series]:
    table, summaries = with_ages(whole)
    measures = Measures(table, beside, kind)
    labels = measures.labels
    for place, cells in measures.texts.items() if kind.is_wanted else ():
        if wanted := set(filter(kind.is_wanted, cells)):
            others = cells - wanted
            table = table.without_labels(place, others, listed(sorted(others), 4), "another site")
            labels = list(dict.fromkeys([*labels, place]))
            break
    for place in labels if kind.is_of_people else ():
        if unknown := sorted(filter(measures.is_unknown, measures.texts[place])):
            problem = f"{listed(unknown)} may be people too. Say what each means, or `ignore` it."
            table.ask_meaning(place, unknown[:12], problem, "MEANING")
    table, summaries = _one_table(table, summaries, labels, measures.values, kind)
    totals = summaries.split(_identities(summaries, labels, strict=False))
    for (sex, *about), part in table.split(_identities(table, labels)).items():
        for place in measures.values:
            label = ", ".join(filter(None, [*about, table.heading(place)]))
            found = _MEASURE.fullmatch(measures.of(label, place))
            what = quoted(", ".join(about) if about and measures.is_bare(place) else label)
            if not found:
                part.leave_out(what, ANOTHER_MEASURE, place)
                continue
            part.leave_out(what + (" of both sexes" if sex == "both" else ""), "not needed", place)
            chosen, measure, named_sex = found.groups()
            yield Series(
                measure,
                sex if sex in ("male", "female") else named_sex or sex or sex_of(label) or "",
                bool(chosen),
                _as_series(part, place, label),
                _as_series(totals.get((sex, *about), part.take([])), place, label),
            )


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
    for place in parts if values else ():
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


def _sexes(table: Table, strict: bool) -> list[str]:
    if "sex" not in table:
        return [""] * len(table)
    cells = table.text("sex", blank=True)
    known = {cell: sex_of(cell) if cell else "both" for cell in dict.fromkeys(cells)}
    if legend := {code: sex for code, sex in remarks.sex_codes(table).items() if code in known}:
        table.note("sex " + ", ".join(f"{code} as {sex}" for code, sex in legend.items()))
        known |= {code: "both" for code in ("0", "3") if code in known} | legend
    elif "2" in known:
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
