"""Each strategy for everyone who is there at a change, or enters in the programme's years.

They are followed for life, and all is discounted to the year of the change.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import xarray as xr

from stratascope.analysis.census import CLASSES, Census, Lot, steadied
from stratascope.analysis.cube import as_cube, pricing_for
from stratascope.analysis.pricing import Pricing, against_no_screening
from stratascope.analysis.resampling import signs
from stratascope.analysis.variables import COUNT, KNOWN, STANDARDISED, TOTALS, YEARS
from stratascope.inputs import END_AGE, SEXES
from stratascope.names import PER
from stratascope.simulation.cohorts import Cohort
from stratascope.study.cases import Valuation
from stratascope.study.economics import Economics


def lifetimes(
    census: Census, valuation: Valuation, variables: Sequence[str] = (*TOTALS,)
) -> xr.Dataset:
    """A cube of replicates, per 1000 of those people. Gains are over stopping at the change.

    The replicates differ by the noise alone, with signs that leave their mean the estimate.
    """
    people, economics, populations = census.valued, valuation.economics, census.populations
    totals = lifetime_totals(census, valuation, variables)
    totals *= np.divide(PER, people, out=np.zeros(len(people)), where=people > 0)[:, None]
    if STANDARDISED in variables:  # with equal other deaths, a group would keep its share at entry
        by_group = people.reshape(len(populations.shares), -1)
        kept = by_group.sum(axis=1) / (populations.shares * people.sum())
        totals[..., list(variables).index(STANDARDISED)] *= np.repeat(kept, by_group.shape[1])
    replicates = signs(1 + CLASSES) * np.append(1, np.full(CLASSES, np.sqrt(CLASSES)))
    values = np.einsum("rc,ocgv->rgov", replicates, totals, optimize=True)
    values = values.reshape(len(values), *populations.weight.shape, *values.shape[2:])
    cube = as_cube(values, variables, populations, census.options, economics)
    tested = [
        census.programme.at_present(census.tested([option]), economics.discount_rate) / people.sum()
        for option in range(len(census.options))
    ]
    return cube.assign(
        weight=cube["weight"].copy(data=np.reshape(people / people.sum(), cube["weight"].shape)),
        people=((), people.sum(), {"long_name": "People who are valued"}),
        tested=("strategy", tested, {"long_name": "Discounted share who would take a risk test"}),
    )


def lifetime_totals(census: Census, valuation: Valuation, variables: Sequence[str]) -> np.ndarray:
    """[option, the estimate and then each class of noise, cell, variable], of all those people."""
    options, pricing = census.never.stop, pricing_for(census.populations, valuation)
    totals = np.zeros((options, 1 + CLASSES, len(census.valued), len(variables)))
    for lot in census.lots(range(options)):
        by_age: dict[int, np.ndarray] = defaultdict(lambda: np.zeros((len(SEXES), len(variables))))
        for cohort in lot.cohorts:
            first = census.valued_from(cohort) - cohort.born
            by_age[first] += _discounted(census, valuation.economics, cohort, variables)
        for age, sizes in by_age.items():
            if sizes.any():
                values = _value(census, lot, pricing[lot.group], age, sizes, variables)
                for users, of_column in zip(lot.users, values, strict=True):
                    totals[users, :, census.populations.cells(lot.group)] += of_column
    for option in range(len(census.options)):
        for name, yearly in census.overheads(option, valuation.economics).items():
            if name in variables:
                totals[option, 0, :, variables.index(name)] += _by_cell(census, valuation, yearly)
    return against_no_screening(steadied(totals)[:-1], variables)


def _by_cell(census: Census, valuation: Valuation, yearly: np.ndarray) -> np.ndarray:
    """From [group, year]: its present value, shared among each group's people."""
    people, rate = census.valued.reshape(len(yearly), -1), valuation.economics.discount_rate
    amounts = np.array([census.programme.at_present(each, rate) for each in yearly])
    return np.ravel(amounts[:, None] * people / people.sum(axis=1, keepdims=True))


def _discounted(
    census: Census, economics: Economics, cohort: Cohort, variables: Sequence[str]
) -> np.ndarray:
    """[sex, variable]: its size, times what moves a value from its entry to the change."""
    rates = {COUNT: 0.0, YEARS: economics.effect_rate}
    yearly = 1 + np.array([rates.get(KNOWN[v].units, economics.discount_rate) for v in variables])
    later = cohort.born + census.entry - census.programme.ahead.start
    return np.outer(census.size(cohort, census.valued_from(cohort)), yearly**-later)


def _value(
    census: Census,
    lot: Lot,
    pricing: list[Pricing],
    age: int,
    sizes: np.ndarray,
    variables: Sequence[str],
) -> np.ndarray:
    """From this age on, as [column, the estimate and then each class of noise, cell, variable]."""
    population = census.populations.members[lot.group]
    is_ahead = np.arange(census.entry, END_AGE) >= age
    values = np.zeros((len(lot.events), 1 + CLASSES, population.weight.size, len(variables)))
    mixture, mortality = population.mixture.ravel(), population.mortality.ravel()
    for sex, (prices, among_sex) in enumerate(zip(pricing, population.among_sex, strict=True)):
        weights = among_sex[:, None] * lot.weights[mixture, sex]
        events, noise = (
            prices.value(each[:, sex] * is_ahead, lot.strategies, variables) * sizes[sex]
            for each in (lot.events, lot.noise)
        )
        for stratum, kind in enumerate(lot.classes[sex]):
            values[:, 0] += weights[:, [stratum]] * events[:, stratum, mortality]
            values[:, 1 + kind] += weights[:, [stratum]] * noise[:, stratum, mortality]
    return values
