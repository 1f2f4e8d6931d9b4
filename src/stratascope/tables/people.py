"""Tables with one figure for each age band, by sex or not: head counts, and utilities."""

import re
from collections.abc import Sequence

from stratascope.inputs import END_AGE, SEXES
from stratascope.tables import headings, remarks
from stratascope.tables.account import accounted
from stratascope.tables.ages import AgeBand, age_bands
from stratascope.tables.cells import quoted
from stratascope.tables.measures import Kind, ask_for_column
from stratascope.tables.series import read_series
from stratascope.tables.sexes import one_for_each_sex
from stratascope.tables.source import Source, listed, warn_once
from stratascope.tables.table import Table

OPEN_BAND = 10  # years, over which the people of a last band such as 85+ are spread
OLDEST = 200  # a band that ends later is open
# No country has more thousands of people, and hardly any programme has fewer people.
_MOST_THOUSANDS, _FEW_PEOPLE = 2_000_000, 20_000
_NOT_PEOPLE = rf"{headings.DEATHS}|\bbirths\b|\bcases\b|percent|\b(pc|pct|share)\b"
_RESIDENTS = r"population|\bpop|\b(inhabitants|residents|einwohner|bevolking|población)\b"
_PEOPLE = Kind(
    (
        ("", rf"{_NOT_PEOPLE}|\brates?\b|\bratio|proportion|density|growth|birth"),
        ("people", r"\b(thousands|millions)\b"),
        (
            "people",
            rf"{_RESIDENTS}|\b(people|persons|counts?|numbers?|anzahl|aantal|antal|nombre)\b",
        ),
    ),
    lambda _: "people",
    counts=("people",),
)
_LOSSES = r"disutilit|decrement|\b(loss(es)?|lost)\b|disability weight"
_UTILITY = Kind(
    (("", _LOSSES), ("utility", r"utilit|\beq ?5d|\b(hr)?qol\b|quality of life|\bweights?\b")),
    lambda _: "utility",
)


def _read(source: Source, kind: Kind) -> dict[str, Table]:
    name = kind.meanings[-1][0]
    table, found = read_series(source, kind)
    if not (by_sex := one_for_each_sex(found, name, kind)):
        problem = f"no column of {name} among {listed(table.header)}. Say which it is."
        ask_for_column(table, name, problem)
    return by_sex


def _by_band(table: Table, values: list[float]) -> dict[AgeBand, float]:
    table.refuse_duplicates(bands := age_bands(table), "age band")
    return dict(zip(bands, values, strict=True))


@accounted
def read_utilities(source: Source) -> dict[str, dict[int, float]]:
    """From each age on. A table without sex serves for both."""
    tables = _read(source, _UTILITY).values()
    for table in tables:
        if (said := remarks.mention(table, _LOSSES)) and not said.is_note:
            table.fail_header(
                f"{said}, but this table must have the quality of life that is left, with 1 for "
                f"full health. {remarks.how_to_overrule('utility')}"
            )
    found = [_by_band(table, table.numbers("value", minimum=0, maximum=1)) for table in tables]
    return {
        sex: {band.start: value for band, value in sorted(by_band.items()) if band.start <= END_AGE}
        for sex, by_band in zip(SEXES, (found[0], found[-1]), strict=True)
    }


@accounted
def read_head_counts(source: Source) -> dict[str, tuple[float, ...]]:
    """By age from 0. A band's people are spread evenly over its years.

    A table that stops under END_AGE has END_AGE figures. Any other has a different number, and its
    last figure is everyone of that age or older.
    """
    tables = _read(source, _PEOPLE)
    by_band = {sex: _by_band(table, _people(table)) for sex, table in tables.items()}
    table = next(iter(tables.values()))
    extents = {(min(bands).start, max(bands).end) for bands in by_band.values()}
    if len(extents) > 1:
        table.fail(None, "men and women do not cover the same ages. Add the missing rows.", "age")
    ((first, end),) = extents
    if first or end < END_AGE:
        lacking = [f"under {first}"] if first else []
        lacking += [f"of {end:g} or over"] if end < END_AGE else []
        table.note(f"nobody {' or '.join(lacking)}")
    if both := by_band.pop("both", None):
        table.note("half of them as men")
        by_band = {sex: {band: people / 2 for band, people in both.items()} for sex in SEXES}
    nobody = dict.fromkeys(next(iter(by_band.values())), 0.0)
    try:
        return with_people({sex: _by_age(by_band.get(sex, nobody)) for sex in SEXES})
    except ValueError as problem:
        table.fail(None, f"{problem}.")


def _people(table: Table) -> list[float]:
    """In the unit that the user, the heading or the title gives."""
    heading = table.heading("value")
    _refuse_other_counts(table)
    unit = table.source.per or (headings.scale(heading) if headings.scale(heading) != 1 else None)
    unit = unit or _unit_in_remarks(table)
    people = table.numbers("value", minimum=0, maximum=1e10, scale=unit, counts=not unit)
    has_fractions = any(count % 1 for count in people)
    if not unit and 0 < sum(people) < (_MOST_THOUSANDS if has_fractions else _FEW_PEOPLE) / 2:
        warn_once(
            f"{table.layout.name} has very few people, or fractions of them. If its figures are in "
            "thousands, add `per: 1000`. If not, `per: 1` ends this warning."
        )
    return people


def _refuse_other_counts(table: Table) -> None:
    said = None
    if not re.search(_RESIDENTS, headings.phrase(table.heading("value"))):
        said = remarks.mention(table, _NOT_PEOPLE, unless=_RESIDENTS)
    # 'Population (%)' names both, and its figures tell.
    if not said and sum(table.as_written("value", counts=True)[0]) < 101:
        said = remarks.mention(table, rf"{_NOT_PEOPLE}|distribution")
    if said:
        remarks.refuse(table, said, "have numbers of people", "population")


def _unit_in_remarks(table: Table) -> float | None:
    if not (found := remarks.unit(table)):
        return None
    said, unit = found
    written = sum(table.as_written("value", counts=True)[0])
    # Whole numbers of this size are people already. A note on them tells where they came from.
    are_people = written > _MOST_THOUSANDS and all(map(str.isdigit, table.cells("value")))
    if said.is_note and are_people:
        return None
    if not unit or said.is_note or are_people:
        table.ask(
            f"{said}, and {quoted(table.heading('value'))} starts with "
            f"{quoted(table.cells('value')[0])}. Say how many people a 1 stands for.",
            per=int(unit) if unit and written < _FEW_PEOPLE else "NUMBER",
        )
    table.note(f"a unit of {unit:,.0f}, as {said}")
    return unit


def with_people(counts: dict[str, tuple[float, ...]]) -> dict[str, tuple[float, ...]]:
    if not any(any(single_ages(by_age)) for by_age in counts.values()):
        raise ValueError(f"nobody is under {END_AGE}. Give the number of people at each age")
    return counts


def _by_age(bands: dict[AgeBand, float]) -> tuple[float, ...]:
    counts = [0.0] * (END_AGE + 1)
    for (start, end), people in sorted(bands.items()):
        if end > OLDEST and start < END_AGE - 1:
            return (*counts[:start], people)
        years = range(start, start + OPEN_BAND if end > OLDEST else int(end))
        for age in years:
            counts[min(age, END_AGE)] += people / len(years)
    return tuple(counts if counts[-1] else counts[:-1])


def open_band(counts: Sequence[float]) -> int | None:
    """The age from which the last of these head counts holds everyone, if it does."""
    return None if len(counts) == END_AGE else len(counts) - 1


def single_ages(counts: Sequence[float]) -> tuple[float, ...]:
    """At each age under END_AGE, with an open band spread evenly."""
    if open_band(counts) is None:
        return tuple(counts)
    spread = (counts[-1] / OPEN_BAND,) * OPEN_BAND
    return (*counts[:-1], *spread, *(0.0,) * END_AGE)[:END_AGE]
