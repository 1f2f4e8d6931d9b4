"""Brings publishers' layouts into one: a row for each year and age, and bare numbers."""

import re
from itertools import pairwise

from stratascope.tables.ages import is_age, is_total
from stratascope.tables.cells import is_number, span
from stratascope.tables.layout import TableLayout
from stratascope.tables.source import YEAR, Source

_YEARS = re.compile(rf"{YEAR.pattern}(?:\W\d{{4}})?")
_AGE_IN_TEXT = re.compile(
    r"(?<![\d.,])(?:(?:under|below|less than|<) ?\d\d?|\d\d? ?(?:[-\u2013_]|to) ?\d{1,3}"
    r"|\d{1,3}[ _]?(?:years? )?(?:\+|plus|(?:and|or|&) (?:over|above|older|more)))"
    r"(?![\d%]|[.,]\d)(?: years?)?",
    re.I,
)
_ENDING = re.compile(r"\d.*")
_SINGLE_AGE = re.compile(r"(?<![\d.,])\d{1,3}(?![\d%]|[ .,]\d| %)")
_AGE_WORD = re.compile(r"(?<![a-z])age[sd]?(?: groups?)?(?![a-z])|\( *\)|\[ *\]", re.I)
_ALL_AGES = re.compile(r"(?<![a-z])(?:all[ _]ages|total)(?![a-z])", re.I)
_FEWEST_BANDS, _FEWEST_AGES = 3, 8
_FIGURE = r"[-\u2212]?[$€£]?\d[\d.,]*%?"
_INTERVAL = rf"(?:95% ?(?:CI|UI|CrI)[:,]? ?)?{_FIGURE}(?: ?(?:[-\u2013;,]|to) ?{_FIGURE})?"
# A figure with its interval, or with a footnote's mark or one of Eurostat's flags.
_ANNOTATED = re.compile(
    rf"(.*?[\d%]) ?(?:\({_INTERVAL}\)|\[{_INTERVAL}\]|± ?{_FIGURE}|\*+|[(\[][a-z][)\]])"
    r"|(.*?[\d:]) [bdeprsu]{1,3}"
)


def bare_figures(layout: TableLayout, source: Source) -> TableLayout:
    """Without what follows a figure in its cell."""
    bare = {}
    for cell in set().union(*(cells for _, cells in layout.rows)):
        found = _ANNOTATED.fullmatch(cell.strip()) if len(cell) < 100 else None
        if found and (is_number(figure := found[1] or found[2]) or figure == ":"):
            bare[cell] = figure
    if bare:
        source.left_out.append("intervals and flags in the cells (not the figure itself)")
        for _, cells in layout.rows:
            cells[:] = [bare.get(cell, cell) for cell in cells]
    return layout


def with_years_down(layout: TableLayout) -> TableLayout:
    """With the years that head several columns in a column of their own."""
    found = {
        place: (year[0], _YEARS.sub("", heading).replace("[YR]", "").strip(" ()_"))
        for place, heading in enumerate(layout.header[1])
        if (year := _YEARS.search(heading))
    }
    years, measures = ({pair[i] for pair in found.values()} for i in (0, 1))
    if len(years) < 2 or len(set(found.values())) < len(years) * len(measures):
        return layout
    return _unpivoted(layout, "year", found)


def split_age(text: str, single: bool = False) -> tuple[str, str] | None:
    """The age in a label such as 'Males aged 0-4', and the rest. `single` allows a plain one."""
    if is_age(text):
        return text, ""
    found = _AGE_IN_TEXT.search(text)
    if not found and (ending := _ENDING.search(text)) and not is_number(ending[0]):
        found = ending if is_age(ending[0]) else None
    found = found or (_SINGLE_AGE.search(text) if single else None)
    if not found or not is_age(found[0]):
        return None
    return found[0], _rest(text, found)


def _rest(text: str, found: re.Match[str]) -> str:
    rest = _AGE_WORD.sub(" ", _AGE_WORD.sub(" ", text[: found.start()] + " " + text[found.end() :]))
    return " ".join(rest.split()).replace(" ,", ",").strip(" _,")


def ages_across(header: list[str]) -> dict[int, tuple[str, str]]:
    """The age and the rest of each heading that has one, if the ages run across the top."""
    if sum(any(map(str.isdigit, heading)) for heading in header) < _FEWEST_BANDS:
        return {}
    found = {p: parts for p, text in enumerate(header) if (parts := split_age(text, single=True))}
    spans = {p: span(age) for p, (age, _) in found.items()}
    plain = sorted({s.low for s in spans.values() if s and s.low == s.high})
    steps = [after - before for before, after in pairwise(plain)]
    if len(plain) >= _FEWEST_AGES and 4 * sum(s in (1, 5, 10) for s in steps) > 3 * len(steps):
        return found
    bands = {p: found[p] for p, s in spans.items() if not s or s.low < s.high}
    if len({age for age, _ in bands.values()}) < _FEWEST_BANDS:
        return {}
    rests = {rest for _, rest in bands.values()}
    return {p: parts for p, parts in found.items() if parts[1] in rests}


def with_ages_down(layout: TableLayout, found: dict[int, tuple[str, str]]) -> TableLayout:
    """A column for all ages becomes a row of totals."""
    found, measures = dict(found), {rest for _, rest in found.values()}
    for place, heading in enumerate(layout.header[1]):
        word = _ALL_AGES.search(heading)
        if place in found or not (word or is_total(heading)):
            continue
        rest = _rest(heading, word) if word else ""
        if rest.casefold() in ("", "population") and rest not in measures:
            rest = heading if heading in measures else ""
        if rest in measures:
            found[place] = (word[0] if word else heading, rest)
    return _unpivoted(layout, "age", found)


def _unpivoted(layout: TableLayout, name: str, found: dict[int, tuple[str, str]]) -> TableLayout:
    places = {pair: place for place, pair in reversed(found.items())}
    labels, measures = (list(dict.fromkeys(pair[i] for pair in found.values())) for i in (0, 1))
    kept = [place for place in range(len(layout.positions)) if place not in places.values()]

    def figures(cells: list[str], label: str) -> list[str]:
        return [cells[places[label, m]] if (label, m) in places else "" for m in measures]

    rows = [
        (number, [*(cells[place] for place in kept), label, *figures(cells, label)])
        for label in labels
        for number, cells in layout.rows
    ]
    return layout.rebuilt(kept, [name, *(measure or "value" for measure in measures)], rows)


def with_ages_apart(layout: TableLayout, place: int) -> TableLayout:
    """If a column has labels such as 'Men aged 0-4', their other words get a column too."""
    labels = {cells[place].strip() for _, cells in layout.rows}
    if any(map(is_age, labels)) or not any(map(split_age, labels)):
        return layout
    parts = {label: split_age(label, single=True) or (label, "") for label in labels}
    rests = {rest for age, rest in parts.values() if rest}
    for label in labels:  # 'Population, male' is the total of 'Population ages 0-4, male'
        if label in rests:
            parts[label] = ("all ages", label)
    rows = []
    for number, cells in layout.rows:
        age, rest = parts[cells[place].strip()]
        rows.append((number, [*cells[:place], age, *cells[place + 1 :], rest]))
    return layout.rebuilt(list(range(len(layout.positions))), ["label"], rows)


def filled_down(layout: TableLayout, age: int) -> TableLayout:
    """A label that is written once for all the ages below it, as in merged cells."""
    first = layout.rows[0][1]
    for place in range(age):
        filled = [cells for _, cells in layout.rows if cells[place].strip()]
        if first[place].strip() and all(cells[age] == first[age] for cells in filled):
            for (_, above), (_, cells) in pairwise(layout.rows):
                cells[place] = cells[place].strip() or above[place]
    return layout
