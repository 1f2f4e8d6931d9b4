"""A population's incidence by age band, by sex or not."""

import math
from typing import NamedTuple

from stratascope.errors import InputError
from stratascope.tables.account import accounted
from stratascope.tables.incidence import added, read_rates
from stratascope.tables.source import Source


class BandRates(NamedTuple):
    middle_ages: list[float]
    """Rising, in completed years: 62 for 60-64."""
    rates: list[float]
    """Per 100,000 person-years."""


@accounted
def read_population_rates(source: Source, ages: range) -> dict[str, BandRates]:
    """Rates that can be interpolated at `ages`: for 'male' and 'female', or one sex, or 'both'."""
    found = {}
    for sex, bands in added(list(read_rates(source, unlabelled="rate").values())).items():
        middles, width = [], math.inf
        for band in bands:
            if band.end < math.inf:  # an open band counts as wide as the one before it
                width = band.end - band.start
            middles.append(band.start + (width - 1) / 2)
        too_old = min(middles, default=math.inf) > ages.start
        if too_old or middles[-1] < ages[-1]:
            age, side = (ages.start, "younger") if too_old else (ages[-1], "older")
            raise InputError(
                f"{source.name}: rates are interpolated between the bands' middle ages, which "
                f"do not reach {age}. Add the next {side} band."
            )
        found[sex] = BandRates(middles, [observed.rate for observed in bands.values()])
    return found
