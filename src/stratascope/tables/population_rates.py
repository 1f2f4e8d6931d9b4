"""A population's incidence by age band, by sex or not."""

import math
from pathlib import Path
from typing import NamedTuple

from stratascope.tables.ages import AGE_ALIASES, age_bands
from stratascope.tables.table import Table, read_table

PER = 100_000
_SEXES = {
    "male": ("male", "males", "men", "m"),
    "female": ("female", "females", "women", "f"),
    "both": ("both", "both sexes", "total", "all", "persons"),
}
_OPTIONAL = {
    "sex": ("gender",),
    "rate": ("rates", "incidence", "incidence_rate", "rate_per_100000", "rate_per_100k"),
    **{
        sex: [
            form.format(word)
            for word in _SEXES[sex]
            for form in ("{}", "rate_{}", "{}_rate", "{}_rates")
        ]
        for sex in ("male", "female")
    },
}


class BandRates(NamedTuple):
    middle_ages: list[float]
    """Rising, in completed years: 62 for 60-64."""
    rates: list[float]
    """Per 100,000 person-years."""


def read_population_rates(path: Path, ages: range) -> dict[str, BandRates]:
    """Rates that can be interpolated at `ages`: for 'male' and 'female', or one sex, or 'both'."""
    table = read_table(path, {"age": AGE_ALIASES}, _OPTIONAL)
    parts = {sex: (table, sex) for sex in ("male", "female") if sex in table}
    if len(parts) == 1:
        table.fail_header(
            "only one sex has a column. Name the two 'male' and 'female', or keep one 'rate'."
        )
    if not parts:
        if "rate" not in table:
            table.fail_header("no column of rates. Name one 'rate', or two 'male' and 'female'.")
        meanings = {word: sex for sex, names in _SEXES.items() for word in names}
        sexes = table.choices("sex", meanings) if "sex" in table else ["both"] * len(table)
        wanted = {"male", "female"} if {"male", "female"} <= set(sexes) else {min(sexes)}
        parts = {
            sex: (table.take(row for row, of in enumerate(sexes) if of == sex), "rate")
            for sex in sorted(wanted)
        }
    return {sex: _band_rates(part, column, ages) for sex, (part, column) in parts.items()}


def _band_rates(table: Table, column: str, ages: range) -> BandRates:
    bands = age_bands(table)
    table.refuse_duplicates(bands, "age band")
    per = table.per(column) or PER
    rates = [rate * PER / per for rate in table.numbers(column, minimum=0, maximum=per)]
    if max(rates) < 1:
        table.fail(None, "every rate is below 1. Give rates per 100,000 person-years.", column)
    middles, width = [], math.inf
    for band in sorted(bands):
        if band.end < math.inf:  # an open band counts as wide as the one before it
            width = band.end - band.start
        middles.append(band.start + (width - 1) / 2)
    for age, side, reached in (
        (ages.start, "younger", middles[0] <= ages.start),
        (ages[-1], "older", middles[-1] >= ages[-1]),
    ):
        if not reached:
            table.fail(
                None,
                f"rates are interpolated between the bands' middle ages, which do not reach {age}. "
                f"Add the next {side} band.",
                "age",
            )
    return BandRates(middles, [rate for _, rate in sorted(zip(bands, rates, strict=True))])
