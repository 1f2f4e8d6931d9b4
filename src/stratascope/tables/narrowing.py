"""Tables that repeat their rows for several years, places, draws or parts of a population."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from stratascope.tables.cells import Stored, is_number, quoted
from stratascope.tables.headings import REMARK, TOTAL, is_named, phrase
from stratascope.tables.source import YEAR, latest, listed
from stratascope.tables.table import Column, Table

_WHOLE = re.compile(
    rf"{TOTAL}|t|both sexes|(all )?persons"
    r"|all( races| origins| ethnicities| stages| regions| areas| sexes| marital statuses)?"
)
# Headings under which each label has a table of its own, so that choosing one loses nothing.
_ALTERNATIVES = re.compile(
    r"\b(geo\w*|countr\w+|nation|state|region\w*|regio|province|county|district|city|municipality"
    r"|location|loc|iso\d?|spatial|ref area|area (name|code)|name|code|entity|territory|land|pays"
    r"|país|registry|variant|scenario|year|period|time|date|pgs|discount\w*|perspective)\b"
)
# Headings under which each label is a part of the whole.
_PARTS = re.compile(
    r"\b(marital|marsta|civil|citizen\w*|nationality|birth|origin|race|ethnic\w*|hispanic|urban\w*"
    r"|rural|education|deprivation|quintile|decile|imd|stage|sex|gender)\b"
)
_FLAGS = rf"(obs)?(flags?|status)|islatest.*|index|sortorder|row|id|{REMARK}"
_MOST_SEXES = 3  # with both together


def narrowed(
    table: Table,
    *identity: Column,
    values: Sequence[int] = (),
    needs_sex: bool = False,
    adds_up: bool = False,
) -> Table:
    """Of several years, countries or the like with the same `identity`, the expected one.

    With `needs_sex`, an unknown column may hold the sexes. With `adds_up`, it may hold parts.
    """
    while (place := _crossing(table, identity, values)) is not None:
        parts = table.split(table.cells(place))
        heading = table.heading(place)
        whole = next((label for label in parts if _WHOLE.fullmatch(phrase(label))), None)
        is_known = _PARTS.search(phrase(heading)) or _ALTERNATIVES.search(phrase(heading))
        # A total and two unknown words may be the sexes.
        if whole and (is_known or not needs_sex or len(parts) != _MOST_SEXES):
            table.note(f"{heading} {quoted(whole)}, of {len(parts)}")
            table = table.only(place, whole, f"{quoted(whole)} is read")
        elif year := _latest_with_figures(parts, values):
            _refuse_part_year(table, place, year, parts, identity)
            table.note(f"{heading} {quoted(year)}, the latest to date of {len(parts)}")
            table = table.only(place, year, "another year")
        else:
            _ask(table, place, list(parts), needs_sex, adds_up)
    return table


def _crossing(table: Table, identity: Sequence[Column], values: Sequence[int]) -> int | None:
    """The column that tells repeated rows apart."""
    rows = list(zip(*map(table.cells, identity), strict=True))
    count, crossing = len(set(rows)), {}
    others = {*range(len(table.header))} - {*table.columns.values(), *values}
    for place in sorted(others) if count < len(rows) else ():
        cells = table.cells(place)
        # Most of a country's rows come again for the next; a value's do not.
        pairs = len(set(zip(rows, cells, strict=True)))
        is_flag = is_named(table.header[place], _FLAGS)
        is_known = _ALTERNATIVES.search(phrase(table.header[place])) and not is_number(cells[0])
        needed = 1 if is_known or YEAR.fullmatch(cells[0]) else max(1, 0.6 * len(set(cells)))
        if all(cells) and pairs > count * needed:
            # Years come last, since the latest varies by country.
            crossing[place] = is_flag, bool(YEAR.search(cells[0])), is_number(cells[0])
    return min(crossing, key=crossing.__getitem__, default=None)


def _latest_with_figures(parts: dict[str, Table], values: Sequence[int]) -> str | None:
    filled = [
        label
        for label, part in parts.items()
        if not values or any(is_number(cell) for place in values for cell in part.cells(place))
    ]
    return latest(filled) if latest(parts) else None


def _refuse_part_year(
    table: Table, place: int, year: str, parts: dict[str, Table], identity: Sequence[Column]
) -> None:
    if before := latest(
        [label for label in parts if label != year and latest([label, year]) == year]
    ):
        now, then = (set(zip(*map(parts[y].cells, identity), strict=True)) for y in (year, before))
        if now < then:
            table.ask(
                f"{quoted(year)} is the latest year, but lacks {len(then - now)} of the "
                f"{len(then)} rows of {quoted(before)}. Choose one.",
                where={table.heading(place): before},
            )


def _ask(table: Table, place: int, labels: list[str], needs_sex: bool, adds_up: bool) -> None:
    """The advice names a label only if that alone is sure to be a whole table."""
    heading, text = table.heading(place), phrase(table.heading(place))
    holds = f"{quoted(heading)} holds {listed(labels)}."
    pool = f" To add them up, write `pool: {heading}` instead." if adds_up else ""
    if not _PARTS.search(text):
        if all(map(YEAR.search, labels)):
            table.ask(f"{holds} Choose one.", where={heading: labels[0]})
        if re.search(r"\b(dr|discount\w*)\b", text):
            discounted = next((label for label in labels if re.search("[1-9]", label)), labels[0])
            table.ask(f"{holds} Choose one.", where={heading: discounted})
        if _ALTERNATIVES.search(text):
            table.ask(f"{holds} Choose one.{pool}", where={heading: labels[0]})
        if needs_sex and len(labels) <= _MOST_SEXES:
            problem = (
                f"{holds} If these are sexes, say which is male, female or total. "
                "If they are not, choose one with `where`."
            )
            table.ask_meaning(place, labels, problem, "SEX")
        if not adds_up:
            table.ask(f"{holds} Choose one.", where={heading: labels[0]})
    elif adds_up:
        table.ask(f"{holds} Add them up, or choose one with `where`.", pool=heading)
    problem = f"{holds} None is known to stand for everyone. Choose one.{pool}"
    table.ask(problem, where={heading: "LABEL"})


def pooled(
    table: Table,
    place: int,
    identity: Sequence[int],
    values: Sequence[int],
    combine: Callable[[list[float]], float],
    counts: bool = False,
) -> Table:
    """A new table, with one row for all of those that differ only in this column's label."""
    labels = table.text(place)
    keys = list(zip(*map(table.text, identity), strict=True))
    table.refuse_duplicates(zip(keys, labels, strict=True), "labels")
    figures = [table.as_written(column, counts)[0] for column in values]
    if counts:
        _refuse_hidden_total(table, place, labels, figures[0])
    for column in values:
        table.account.read(table.index, column)
    groups: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(keys):
        groups.setdefault(key, []).append(row)
    rows, every = [], set(labels)
    for key, members in groups.items():
        if lacking := sorted(every - {labels[row] for row in members}):
            problem = f"{listed(key)} has no row for {listed(lacking)}. Add it, or delete the rest."
            table.fail(members[0], problem, place)
        number, cells = table.layout.rows[members[0]]
        cells = [cell if p in identity else "" for p, cell in enumerate(cells)]
        for column, numbers in zip(values, figures, strict=True):
            cells[column] = Stored(repr(combine([numbers[row] for row in members])))
        rows.append((number, cells))
    return replace(Table.of(table.source, table.layout._replace(rows=rows)), columns=table.columns)


def _refuse_hidden_total(table: Table, place: int, labels: list[str], counts: list[float]) -> None:
    sums = dict.fromkeys(labels, 0.0)
    for label, count in zip(labels, counts, strict=True):
        sums[label] += count
    for label, size in sums.items():
        is_half = len(sums) > 2 and math.isclose(2 * size, sum(sums.values()), rel_tol=1e-3)
        if is_half or _WHOLE.fullmatch(phrase(label)):
            table.fail(
                labels.index(label),
                f"{quoted(label)} is the total of the others, so `pool` would count everyone "
                "twice. Remove `pool`, and choose that label with `where`.",
                place,
            )
