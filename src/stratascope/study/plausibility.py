"""Figures that a user knows by heart, and the bounds that no population passes."""

import math
from itertools import accumulate
from typing import Any

from stratascope.inputs import (
    END_AGE,
    SEXES,
    START_AGE,
    IncidenceTarget,
    LifeTable,
    RiskGroups,
    Survival,
)

# Assumed, and wide: the eighteenth century and the projections for 2100 are inside.
LIFE_EXPECTANCY = (15, 55)
# Per 100,000, in the worst band from OLD on. Registries report from about 10 to about 700.
PEAK_INCIDENCE, OLD = (5, 1500), 60
AGE_AT_DIAGNOSIS, YEARS = 65, 5


def _alive(qx: tuple[float, ...], age: int = START_AGE) -> list[float]:
    """At each birthday from this age to END_AGE."""
    return list(accumulate(qx[age:END_AGE], lambda alive, q: alive * (1 - q), initial=1.0))


def life_expectancy(qx: tuple[float, ...], age: int = START_AGE) -> float:
    """Cut at END_AGE."""
    alive = _alive(qx, age)
    return sum(alive) - (alive[0] + alive[-1]) / 2


def rate_at(bands: tuple[IncidenceTarget, ...], sex: str, age: int) -> float:
    """Of the nearest band, over both sites. A table for one sex serves for both."""
    of_sex = [band for band in bands if band.sex in (sex, None)] or bands
    by_site = ([band for band in of_sex if band.site == site] for site in (None, "colon", "rectum"))
    return sum(
        min(each, key=lambda band: max(band.from_age - age, age + 1 - band.to_age)).rate
        for each in by_site
        if each
    )


def peak_rate(bands: tuple[IncidenceTarget, ...]) -> float:
    return max(rate_at(bands, sex, age) for sex in SEXES for age in range(END_AGE))


def lifetime_risk(bands: tuple[IncidenceTarget, ...], table: LifeTable, sex: str) -> float:
    """From START_AGE."""
    alive, risk, free = _alive(getattr(table, sex)), 0.0, 1.0
    for year, age in enumerate(range(START_AGE, END_AGE)):
        cases = -free * math.expm1(-rate_at(bands, sex, age) / 100_000)
        risk, free = risk + cases * (alive[year] + alive[year + 1]) / 2, free - cases
    return risk


def five_year_survival(survival: Survival) -> list[float]:
    """By stage, at AGE_AT_DIAGNOSIS, averaged over any sites. Log-linear between the years."""
    age = max(c.from_age for c in survival.curves if c.from_age <= AGE_AT_DIAGNOSIS)
    years = (0, *survival.years)
    after = next((i for i, year in enumerate(years) if year >= YEARS), len(years) - 1)
    part = min((YEARS - years[after - 1]) / (years[after] - years[after - 1]), 1)
    by_stage: dict[int, list[float]] = {}
    for curve in survival.curves:
        if curve.from_age == age:
            before, then = (1, *curve.survival)[after - 1 : after + 1]
            by_stage.setdefault(curve.stage, []).append(before ** (1 - part) * then**part)
    return [sum(values) / len(values) for _, values in sorted(by_stage.items())]


def risk_quartiles(groups: RiskGroups) -> list[float]:
    """Of the individuals, if the groups were made from them."""
    if groups.description:
        return [groups.description[f"crc_risk_{part}"] for part in ("q1", "median", "q3")]
    below = list(zip(groups.crc_risk, accumulate(map(sum, groups.weights)), strict=True))
    return [next(risk for risk, share in below if share >= level) for level in (0.25, 0.5, 0.75)]


def problem(table: Any) -> str | None:
    """What no population has, if anything."""
    match table:
        case LifeTable() if table.first_age <= START_AGE:
            low, high = LIFE_EXPECTANCY
            for years in map(life_expectancy, (table.male, table.female)):
                if not low <= years <= high:
                    return (
                        f"life expectancy at {START_AGE} would be {years:.1f} years, where "
                        f"populations have {low} to {high}."
                    )
        case (IncidenceTarget(), *_):
            low, high = PEAK_INCIDENCE
            peak, end = peak_rate(table), max(band.to_age for band in table)
            if end <= START_AGE:
                return f"its ages end at {end:g}, before nearly all colorectal cancer."
            if peak > high or (peak < low and end > OLD):
                return f"the rate peaks at {peak:.4g} per 100,000, not between {low} and {high}."
        case Survival():
            first, *_, last = five_year_survival(table)
            if last > first:
                return f"{last:.0%} would survive stage IV for five years, but {first:.0%} stage I."
    return None
