"""CRC incidence without screening, by age band."""

import math
from pathlib import Path

from stratascope.inputs import END_AGE, IncidenceTarget
from stratascope.tables.ages import AGE_ALIASES, age_bands
from stratascope.tables.table import Table, read_table

_PER = 100_000
_RATE = ("incidence", "incidence_rate", "crude_rate", "rate_per_100000", "rate_per_100k")


def read_incidence(path: Path) -> tuple[IncidenceTarget, ...]:
    table = read_table(
        path,
        {"age": AGE_ALIASES, "cases": ("count", "crc_cases", "new_cases")},
        optional={"rate": _RATE, "person_years": ("population", "pyears", "py", "exposure")},
    )
    bands = age_bands(table)
    table.refuse_duplicates(bands, "age band")
    if table.per("cases"):
        table.fail(None, "this is a rate. Name it 'rate', and give counts under 'cases'.", "cases")
    cases = table.positive("cases")
    rates = _rates(table, cases)
    for row, band in enumerate(bands):
        if band.start >= END_AGE:
            table.fail(row, f"nobody is followed past age {END_AGE}. Delete the row.")
        if not 0 < rates[row] <= _PER:
            table.fail(row, "the rate is not between 0 and one case a person-year. Check it.")
    if max(rates) < 1:
        table.fail(None, "every rate is below 1. Give rates per 100,000 person-years.")
    return tuple(
        IncidenceTarget(from_age=band.start, to_age=min(band.end, END_AGE), cases=count, rate=rate)
        for band, count, rate in sorted(zip(bands, cases, rates, strict=True))
    )


def _rates(table: Table, cases: list[float]) -> list[float]:
    implied = []
    if "person_years" in table:
        exposure = table.positive("person_years")
        implied = [_PER * count / years for count, years in zip(cases, exposure, strict=True)]
    if "rate" not in table:
        if not implied:
            table.fail_header("no column 'rate' (per 100,000) or 'person_years'. Add one of them.")
        return implied
    rates = [rate * (_PER / (table.per("rate") or _PER)) for rate in table.positive("rate")]
    for row, (rate, expected) in enumerate(zip(rates, implied, strict=False)):
        if not math.isclose(rate, expected, rel_tol=0.05, abs_tol=0.5):
            table.fail(
                row,
                f"cases and person-years give {expected:.4g} per 100,000, not {rate:g}. "
                "Correct them, or keep one of the two columns.",
                "rate",
            )
    return rates
