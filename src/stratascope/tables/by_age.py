"""Opens a table by age, wherever it has its ages."""

import re
from collections.abc import Iterator
from itertools import pairwise

from stratascope.errors import InputError
from stratascope.tables import reshaping
from stratascope.tables.account import understood
from stratascope.tables.ages import AGE, MAX_AGE, is_total
from stratascope.tables.cells import is_number, key, quoted, span
from stratascope.tables.headings import SEX, is_named, phrase
from stratascope.tables.layout import TableLayout, find_layout
from stratascope.tables.limits import MAX_ROWS
from stratascope.tables.source import ChoiceError, Source, listed
from stratascope.tables.table import Table, missing_columns, place_of

# Of the headings that fit AGE, those that may give a band's width.
_WIDTH = r"\b(interval|n)\b"


def sources_by_sex(source: Source) -> Iterator[tuple[str, Source]]:
    """One for each sex, if the user gave a file, a sheet or cells for each."""
    settings = {name: getattr(source, name) for name in ("file", "sheet", "cells")}
    if not (given := {name: value for name, value in settings.items() if type(value) is dict}):
        yield "", source
    for sex in ("male", "female") if given else ():
        if lacking := [name for name, value in given.items() if sex not in value]:
            raise ChoiceError(
                f"{source.name}: `{lacking[0]}` is given for one sex only. Add the other.",
                {lacking[0]: {sex: lacking[0].upper()}},
            )
        yield sex, source.model_copy(update={name: value[sex] for name, value in given.items()})


def open_by_age(source: Source, measures: list[str]) -> tuple[Table, list[int]]:
    """With a row for each age. Also gives the columns that stood beside ages across the top."""

    def missing(header: list[str]) -> list[str]:
        if reshaping.ages_across(header):
            return []
        # A row of figures may have a cell that says 'Age group'.
        is_figures = any(is_number(cell) and not cell.isdigit() for cell in header)
        return ["age"] if is_figures else missing_columns(header, {"age": AGE}, source)

    layout = reshaping.bare_figures(find_layout(source, missing, MAX_ROWS, _recognise), source)
    named = [place_of(layout, heading) for name, heading in source.columns.items() if name != "age"]
    wide = reshaping.with_years_down(layout)
    if all(place is None or layout.positions[place] in wide.positions for place in named):
        layout = wide
    across = reshaping.ages_across(layout.header[1])
    beside: list[int] = []
    if (age := _age_column(layout, source, across)) is not None:
        layout = reshaping.filled_down(reshaping.with_ages_apart(layout, age), age)
    elif across:
        layout = reshaping.with_ages_down(layout, across)
        age = layout.header[1].index("age")
        beside = list(range(age))
    table = Table.of(source, layout).filtered()
    by_sex = [name + sex for name in measures for sex in ("", "_male", "_female")]
    if age is None:
        table.name_columns({"age": AGE, "sex": SEX}, also=by_sex)
        table.ask(f"no column of ages among {listed(table.header)}.", columns={"age": "HEADING"})
    table.columns["age"] = age
    table.name_columns({"sex": SEX}, also=["age", *by_sex])
    _refuse_unknown_bands(table, beside)
    return table, beside


def _age_column(
    layout: TableLayout, source: Source, across: dict[int, tuple[str, str]]
) -> int | None:
    header = layout.header[1]
    places = [p for p, heading in enumerate(header) if is_named(heading, AGE) and p not in across]
    _refuse_panels(layout, source)
    if "age" in source.columns:
        return place_of(layout, source.columns["age"])
    places = [p for p in places if is_named(header[p], "age")] or places
    places = [p for p in places if not re.search(_WIDTH, phrase(header[p]))] or places
    return places[0] if len(places) == 1 else None


def _refuse_panels(layout: TableLayout, source: Source) -> None:
    """Print sets the older ages beside the younger."""
    names = f"{AGE}|{key(source.columns.get('age', 'age'))}"
    ages = [
        {found for _, cells in layout.rows if (found := span(cells[place].strip()))}
        for place, heading in enumerate(layout.header[1])
        if is_named(heading, names)
    ]
    for first, later in pairwise(filter(None, ages)):
        if len(later) > 1 and max(first).low < min(later).low <= min(max(first).high + 10, MAX_AGE):
            raise InputError(
                f"{layout.name}, row {layout.header[0]}: the ages go on in a second panel, to the "
                "right of the first. Move its rows below those of the first."
            )


def _recognise(cells: list[str]) -> str | None:
    """Bands, or plain ages from 0 that are not row numbers."""
    ages = [found[0] for cell in cells if (found := reshaping.split_age(cell.strip()))]
    if len(set(ages)) < 3 or 2 * len(ages) <= len(cells):
        return None
    plain = [each.low for age in ages if (each := span(age)) and is_number(age)]
    return "age" if len(plain) < len(ages) or (plain[0] != 1 and plain == sorted(plain)) else None


def _refuse_unknown_bands(table: Table, beside: list[int]) -> None:
    """Among ages across the top, a column of numbers may be one more band in other words."""
    unknown = [
        table.heading(place)
        for place in beside
        if place not in table.columns.values()
        and place not in dict(table.chosen)
        and not is_total(table.header[place])
        and all(map(is_number, table.cells(place)))
        and (not understood(table.header[place]) or re.search(r"\d", table.header[place]))
        and not re.search(r"\bper\b|%|\d{4}|iso", table.header[place], re.I)
    ]
    if unknown:
        table.ask(
            f"the ages run across the top, and {quoted(unknown[0])} is not known as one. Say which "
            "ages it holds, like 0-4 or 85+, or `total`, or `ignore` to leave it out.",
            labels=dict.fromkeys(unknown, "MEANING"),
        )
