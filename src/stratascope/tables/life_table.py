"""Life tables: qx, lx or mx, by sex or not, in single years or abridged."""

import math
from itertools import pairwise
from statistics import linear_regression, median

from stratascope.inputs import END_AGE, SEXES, LifeTable
from stratascope.tables import headings, remarks
from stratascope.tables.account import accounted
from stratascope.tables.ages import AgeBand, age_bands
from stratascope.tables.cells import is_number, key, quoted, span
from stratascope.tables.measures import Kind
from stratascope.tables.series import read_series
from stratascope.tables.sexes import one_for_each_sex
from stratascope.tables.source import Source, listed
from stratascope.tables.table import Table

_MEANINGS = (
    ("qx", r"\b(\d*|n)qx\b|^q$|(probabilit\w+|chance) of (dying|death)|death ?prob|prob ?death"),
    ("lx", r"\blx\b|number (surviving|of lives)|\bsurvivors\b"),
    ("mx", r"\b[n15]?mx\b|(death|mortality) ?rates?\b|\bhazard\b|\basdr\b"),
)
# Beyond its last closed band a table is extended, which is safe only from old age.
_MUST_REACH = 80
_TREND_YEARS = 20
# Below any nation's yearly risk of death at 80, and above a fifth of nearly any nation's.
_LOWEST_RISK_AT_80 = 0.015


@accounted
def read_life_table(source: Source) -> LifeTable:
    """A table for one sex serves for both."""
    kind = Kind(_MEANINGS, _unlabelled)
    table, found = read_series(source, kind)
    if not found:
        has_sexes = set(SEXES) <= set(map(headings.sex_of, table.header))
        table.ask(
            f"no column of death probabilities, rates or survivors among {listed(table.header)}. "
            "Say which holds the chance of dying (qx); or write mx for a death rate, or lx for "
            "survivors (Lx is person-years).",
            columns=dict.fromkeys(["qx_male", "qx_female"] if has_sexes else ["qx"], "HEADING"),
        )
    measure = min(
        found, key=lambda s: (not s.chosen, list(dict(_MEANINGS)).index(s.meaning))
    ).meaning
    by_sex = one_for_each_sex(found, measure, kind)
    _refuse_one_cause(next(iter(by_sex.values())))
    as_rates = {
        f"mx_{sex}"
        if sex == headings.sex_of(part.heading("value")) != "both"
        else "mx": part.heading("value")
        for sex, part in by_sex.items()
    }
    parts = [_yearly_risks(part, measure, as_rates) for part in by_sex.values()]
    first_age = max(first for first, _ in parts)
    return LifeTable(male=parts[0][1], female=parts[-1][1], first_age=first_age)


def _refuse_one_cause(table: Table) -> None:
    cause = r"\b(from|due to) (\w+ ){0,3}(diseases?|cancers?|neoplasms)|cause specific"
    said = remarks.mention(
        table, cause, unless=r"(all|any|other) cause|excl|except|without|other than"
    )
    if said and not said.is_note:
        table.fail_header(
            f"{said}, but a life table is of all causes of death. Give that one. "
            + remarks.how_to_overrule("all causes")
        )


def _unlabelled(table: Table) -> str:
    """What columns hold that are headed by a sex alone."""
    if [key(heading) for heading in table.header] == ["year", "age", "female", "male", "total"]:
        return "mx"  # the Human Mortality Database's header
    last, cells = span(table.cells("age")[-1]), table.layout.rows[-1][1]
    # In an open band everybody dies, so a lower value there may be a rate.
    is_rate = (
        last and last.high == math.inf and any(c.strip().startswith(("0.", "0,")) for c in cells)
    )
    sexes = list(map(headings.sex_of, table.header))
    return "qx" if "male" in sexes and "both" not in sexes and not is_rate else ""


def _yearly_risks(
    table: Table, measure: str, as_rates: dict[str, str]
) -> tuple[int, tuple[float, ...]]:
    """The table's first age, and the chance of dying at each age from 0.

    `as_rates` names the columns of all the sexes as death rates, in case they are.
    """
    bands = age_bands(table)
    table.refuse_duplicates(bands, "age")
    table, bands = table.take(sorted(range(len(table)), key=bands.__getitem__)), sorted(bands)
    # Agencies leave the oldest ages empty, where too few people are left.
    filled = [is_number(cell) for cell in table.cells("value")]
    for row, band in enumerate(bands):
        if row and not filled[row] and (band.start > END_AGE or not any(filled[row:])):
            what = f"ages from {band.start}"
            table = table.without(range(row, len(table)), what, "no figure")
            break
    risks = [0.0] * bands[0].start
    for band, risk in zip(bands, _band_risks(table, measure, bands), strict=False):
        if band.end < math.inf:  # an open band says nothing of when people die
            years = int(band.end - band.start)
            risks += [
                risk if years == 1 or measure == "mx" else 1 - (1 - risk) ** (1 / years)
            ] * years
    if len(risks) < max(_MUST_REACH, bands[0].start + 1):
        table.fail(
            len(table) - 1,
            f"the table gives death risks only below age {len(risks)}. "
            f"Continue it to age {_MUST_REACH} at least.",
        )
    if len(risks) < END_AGE:
        table.note(f"ages from {len(risks)} on follow the trend")
    risks = _extended(risks)
    if measure == "qx" and all(b.start != 79 for b in bands) and risks[80] < _LOWEST_RISK_AT_80:
        table.ask(
            "in an abridged table qx is for the whole age band, but these look like risks for one "
            "year. If they are yearly death rates, say so.",
            columns=as_rates,
        )
    return bands[0].start, tuple(risks[: END_AGE + 1])


def _band_risks(table: Table, measure: str, bands: list[AgeBand]) -> list[float]:
    """The chance of dying within each band; from a rate, within each of its years."""
    if measure == "lx":
        return _from_lx(table)
    heading, values = table.heading("value"), table.numbers("value", minimum=0, scale=1)
    per = table.source.per or headings.per(heading) or headings.scale(heading)
    if per == 1 and median(values) > 1 and not (per := remarks.denominator(table) or 0):
        problem = "most values are above 1. Unless they are counts, say per how many people."
        table.ask(f"under {quoted(heading)}, {problem}", per="NUMBER")
    if measure == "mx":
        return [-math.expm1(-rate / per) for rate in values]
    _refuse_skipped_ages(table, bands[: len(table)])
    risks = [risk / per for risk in table.numbers("value", minimum=0, maximum=per, scale=1)]
    return risks[:-1] if risks[-1] == 1 else risks


def _refuse_skipped_ages(table: Table, bands: list[AgeBand]) -> None:
    """Among plain ages, a lost row would stretch the qx before it over two bands."""
    plain = [bool(age and age.low == age.high) for age in map(span, table.cells("age"))]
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


def _from_lx(table: Table) -> list[float]:
    alive = table.numbers("value", minimum=0)
    if alive[0] == 0:
        table.fail(0, "nobody is alive at the first age. Give the number of survivors.", "value")
    for row, (before, after) in enumerate(pairwise(alive), 1):
        if after > before:
            table.fail(row, f"survivors rise from {before:g} to {after:g}. They must not.", "value")
    return [1 - after / before if before else 1.0 for before, after in pairwise(alive)]


def _extended(risks: list[float]) -> list[float]:
    """Continues the last years' Gompertz trend (a straight line in log hazard) to END_AGE."""
    ages, beyond = range(len(risks) - _TREND_YEARS, len(risks)), range(len(risks), END_AGE + 1)
    if not all(0 < risks[age] < 1 for age in ages):
        return risks + [risks[-1]] * len(beyond)
    slope, intercept = linear_regression(ages, [math.log(-math.log1p(-risks[a])) for a in ages])
    trend = (-math.expm1(-math.exp(min(intercept + slope * age, 10))) for age in beyond)
    return risks + [max(risk, risks[-1]) for risk in trend]
