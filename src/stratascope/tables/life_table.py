"""Life tables: qx or lx, by sex or not, in single years or abridged."""

import math
import re
from itertools import pairwise
from pathlib import Path
from statistics import linear_regression

from stratascope.inputs import END_AGE, START_AGE, LifeTable
from stratascope.tables.ages import AGE_ALIASES, AgeBand, age_bands
from stratascope.tables.cells import is_number, key, quoted, span, words
from stratascope.tables.layout import Layout, find_layout
from stratascope.tables.limits import MAX_INPUT_ROWS
from stratascope.tables.table import Table, missing_columns

_AGE = {"age": (*AGE_ALIASES, "x", "exact_age")}
_OPTIONAL = {"sex": ("gender",), "year": ("period", "calendar_year")}
_SEXES = {
    **dict.fromkeys(("male", "males", "men", "man", "m"), "male"),
    **dict.fromkeys(("female", "females", "women", "woman", "f"), "female"),
    **dict.fromkeys(("both", "both sexes", "total", "all", "persons"), "both"),
}
_MEASURES = {
    "qx": re.compile(r"\b[n15]?qx\b|^q$|probability of (dying|death)|death probability"),
    "lx": re.compile(r"\blx\b|number surviving|number of lives|^survivors$"),
}
# Beyond its last closed band a table is extended, which is safe only from old age.
_MUST_REACH = 80
_TREND_YEARS = 20
# Below any nation's yearly risk of death at 80, and above a fifth of nearly any nation's.
_LOWEST_RISK_AT_80 = 0.015


def read_life_table(path: Path) -> LifeTable:
    """Of several calendar years, reads the latest. A table for one sex serves for both."""
    layout = find_layout(path, lambda header: missing_columns(header, _AGE), MAX_INPUT_ROWS)
    table = Table(_join_header_rows(layout))
    table.name_columns(_AGE | _OPTIONAL)
    if "year" in table:
        years = table.spans("year")
        latest = max(years)
        table = table.take(row for row, year in enumerate(years) if year == latest)
    measure = "qx" if _measure_columns(table, "qx") else "lx"
    if not (places := _measure_columns(table, measure)):
        table.fail_header(
            "no column of death probabilities or survivors. Name one qx or lx "
            "(Lx is person-years), or two qx_male and qx_female."
        )
    parts = {sex: (table, place) for sex, place in places.items()}
    if "sex" in table and set(places) == {"both"}:
        sexes = table.choices("sex", _SEXES)
        parts = {
            sex: (table.take(row for row, of in enumerate(sexes) if of == sex), places["both"])
            for sex in set(sexes)
        }
    if "male" in parts and "female" in parts:
        male, female = (_yearly_risks(*parts[sex], measure) for sex in ("male", "female"))
    else:
        male = female = _yearly_risks(*parts["both" if "both" in parts else min(parts)], measure)
    return LifeTable(male=male, female=female)


def _join_header_rows(layout: Layout) -> Layout:
    """US life tables head a column with two rows, such as 'Male' over 'Death probability'."""
    number, upper = layout.header
    lower = [cell.strip() for cell in layout.rows[0][1]]
    if len(layout.rows) == 1 or any(is_number(cell) or span(cell) for cell in lower):
        return layout
    header, sex = [], ""
    for top, bottom in zip(upper, lower, strict=False):
        if top:  # a merged cell has its text in its first column only
            sex = top if key(top) in _SEXES else ""
        is_age = not missing_columns([top], _AGE)
        header.append(top if is_age else f"{top or sex} {bottom}".strip())
    return layout._replace(header=(number, header), rows=layout.rows[1:])


def _measure_columns(table: Table, measure: str) -> dict[str, int]:
    """The place of the qx or lx column for each sex."""
    places: dict[str, int] = {}
    # 'Female Male Total' heads the Human Mortality Database's death rates and counts.
    sexes_hold_qx = measure == "qx" and "total" not in map(key, table.header)
    for place in table.other_columns():
        heading = table.header[place]
        named = words(heading)
        sex = next((_SEXES[word] for word in named if word in _SEXES), "both")
        bare = sexes_hold_qx and sex != "both" and key(heading) in _SEXES
        matches = bare or _MEASURES[measure].search(" ".join(named))
        if not matches or re.search(r"L\(?x", heading):  # Lx, with a capital, is person-years
            continue
        if places.setdefault(sex, place) != place:
            table.fail_header(
                f"{quoted(table.header[places[sex]])} and {quoted(heading)} could both be "
                f"{measure}. Keep one, or name them {measure}_male and {measure}_female."
            )
    for sex, other in (("male", "female"), ("female", "male")):
        if sex in places and other not in places:
            table.fail_header(
                f"{measure} is given for the {sex} sex only. Add {measure}_{other}, "
                f"or name the column {measure} to use it for everyone."
            )
    return places


def _yearly_risks(table: Table, place: int, measure: str) -> tuple[float, ...]:
    bands = age_bands(table)
    table.refuse_duplicates(bands, "age")
    table = table.take(sorted(range(len(table)), key=bands.__getitem__))
    bands.sort()
    if bands[0].start > START_AGE:
        table.fail(0, f"the table starts at age {bands[0].start}. Start it by age {START_AGE}.")
    band_risks = _from_qx(table, place, bands) if measure == "qx" else _from_lx(table, place)

    risks = [0.0] * bands[0].start
    for band, risk in zip(bands, band_risks, strict=False):
        years = int(band.end - band.start)
        risks += [risk if years == 1 else 1 - (1 - risk) ** (1 / years)] * years
    if len(risks) < _MUST_REACH:
        table.fail(
            len(table) - 1,
            f"the table gives death risks only below age {len(risks)}. "
            f"Continue it to age {_MUST_REACH} at least.",
        )
    risks = _extended(risks)
    abridged = all(band.start != 79 for band in bands)
    if measure == "qx" and abridged and risks[80] < _LOWEST_RISK_AT_80:
        table.fail(
            None,
            "these look like risks for one year. In an abridged table, give the chance of dying "
            "within the whole age band, or give lx.",
            place,
        )
    return tuple(risks[: END_AGE + 1])


def _from_qx(table: Table, place: int, bands: list[AgeBand]) -> list[float]:
    _refuse_skipped_ages(table, bands)
    # An open band's qx is 1 or a placeholder, and says nothing of when people die.
    open_ended = bands[-1].end == math.inf
    if open_ended and not is_number(table.text(place, blank=True)[-1]):
        table, open_ended = table.take(range(len(table) - 1)), False
    per = table.per(place) or 1
    risks = [risk / per for risk in table.numbers(place, minimum=0, maximum=per)]
    return risks[:-1] if open_ended or risks[-1:] == [1] else risks


def _refuse_skipped_ages(table: Table, bands: list[AgeBand]) -> None:
    """Among plain ages, a lost row would stretch the qx before it over two bands."""
    plain = [found.low == found.high for found in table.spans("age")]
    widths = {
        row: band.end - band.start
        for row, band in enumerate(bands[:-1])
        if plain[row] and band.end > 10
    }
    step = min(widths.values(), default=0)
    for row, width in widths.items():
        if width != step:
            table.fail(
                row + 1,
                f"a gap: age {bands[row].start + step:g} is missing. "
                "Add its row, or write the ages as ranges.",
            )


def _from_lx(table: Table, place: int) -> list[float]:
    alive = table.numbers(place, minimum=0)
    if alive[0] == 0:
        table.fail(0, "nobody is alive at the first age. Give the number of survivors.", place)
    for row, (before, after) in enumerate(pairwise(alive), 1):
        if after > before:
            table.fail(row, f"survivors rise from {before:g} to {after:g}. They must not.", place)
    return [1 - after / before if before else 1.0 for before, after in pairwise(alive)]


def _extended(risks: list[float]) -> list[float]:
    """Continues the last years' Gompertz trend (a straight line in log hazard) to END_AGE."""
    ages, beyond = range(len(risks) - _TREND_YEARS, len(risks)), range(len(risks), END_AGE + 1)
    if not all(0 < risks[age] < 1 for age in ages):
        return risks + [risks[-1]] * len(beyond)
    slope, intercept = linear_regression(ages, [math.log(-math.log1p(-risks[a])) for a in ages])
    trend = (-math.expm1(-math.exp(min(intercept + slope * age, 10))) for age in beyond)
    return risks + [max(risk, risks[-1]) for risk in trend]
