"""Crude odds ratios by outcome, age band and days since the last screening test."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from stratascope.tables.account import accounted
from stratascope.tables.ages import AGE, AgeBand, age_bands
from stratascope.tables.cells import quoted, span
from stratascope.tables.self_selection import OUTCOME
from stratascope.tables.source import Source
from stratascope.tables.table import Table, read_estimators_table

DAYS = "dayssince(last)?test"
_COLUMNS = {"outcome": OUTCOME, "days": DAYS, "odds_ratio": "or|crude(or|oddsratio)?"}
_OPTIONAL = {
    "age": AGE,
    "low": "(ci)?low(er)?(95)?(ci)?|lcl",
    "high": "(ci)?(high|upper)(95)?(ci)?|ucl",
}
_LARGEST = 1000


class OddsRatio(NamedTuple):
    outcome: str
    from_age: int
    to_age: int
    """Included."""
    period: int
    """Its place among the periods since the last test."""
    crude: float
    crude_low: float
    """The 95% interval; NaN if there is none."""
    crude_high: float


def period_names(from_days: Sequence[int]) -> list[str]:
    ends = [f"-{day - 1}" for day in from_days[1:]] + ["+"]
    return [f"{day}{end}" for day, end in zip(from_days, ends, strict=True)]


@accounted
def read_odds_ratios(
    source: Source, outcomes: Sequence[str], ages: range, from_days: Sequence[int]
) -> list[OddsRatio]:
    """Any of `outcomes`, each with every period in age bands that cover `ages`."""
    table = read_estimators_table(source, _COLUMNS, _OPTIONAL)
    found = []
    for outcome, part in table.split(table.choices("outcome", {n: n for n in outcomes})).items():
        bands, periods = _bands(part, outcome, ages), _periods(part, from_days)
        cells = list(zip(bands, periods, strict=True))
        part.refuse_duplicates(cells, "outcome, age and days")
        for band in dict.fromkeys(bands):
            for period, name in enumerate(period_names(from_days)):
                if (band, period) not in cells:
                    part.fail(
                        bands.index(band),
                        f"{quoted(outcome)} from age {band.start} has no odds ratio for {name} "
                        "days. Add its row.",
                    )
        found += sorted(
            OddsRatio(outcome, band.start, int(min(band.end, ages.stop)) - 1, period, *estimate)
            for (band, period), estimate in zip(cells, _estimates(part), strict=True)
        )
    return found


def _bands(table: Table, outcome: str, ages: range) -> list[AgeBand]:
    if "age" not in table:
        return [AgeBand(ages.start, ages.stop)] * len(table)
    bands = age_bands(table)
    whole = f"{ages.start} to {ages[-1]}"
    if min(bands).start > ages.start or max(bands).end < ages.stop:
        table.fail(None, f"{quoted(outcome)} does not cover ages {whole}. Add the rest.", "age")
    for row, band in enumerate(bands):
        if band.end <= ages.start or band.start >= ages.stop:
            table.fail(row, f"the band is outside ages {whole}. Delete the row.", "age")
    return bands


def _periods(table: Table, from_days: Sequence[int]) -> list[int]:
    edges = list(zip(from_days, [*from_days[1:], math.inf], strict=True))
    periods = []
    for row, cell in enumerate(table.text("days")):
        written = span(re.sub(r"d(ays?)?\b", "", cell, flags=re.I))
        # 30-59, 30-60 and 31-60 are the same period.
        fits = [
            period
            for period, (start, end) in enumerate(edges)
            if written and written.low in (start, start + 1) and written.high in (end - 1, end)
        ]
        if not fits:
            names = ", ".join(period_names(from_days))
            table.fail(row, f"{quoted(cell)} is not a period. Write one of {names}.", "days")
        periods.append(fits[0])
    return periods


def _estimates(table: Table) -> list[tuple[float, float, float]]:
    def ratios(column: str) -> list[float]:
        return table.numbers(column, minimum=1 / _LARGEST, maximum=_LARGEST)

    if "low" not in table and "high" not in table:
        return [(ratio, math.nan, math.nan) for ratio in ratios("odds_ratio")]
    if "low" not in table or "high" not in table:
        table.fail_header("an interval needs both 'low' and 'high'. Add the other column.")
    estimates = list(zip(ratios("odds_ratio"), ratios("low"), ratios("high"), strict=True))
    for row, (ratio, low, high) in enumerate(estimates):
        if not low <= ratio <= high:
            table.fail(row, f"{ratio:g} is outside its interval, {low:g} to {high:g}. Check them.")
    return estimates
