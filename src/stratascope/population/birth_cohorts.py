"""A population as birth cohorts: how many they are, and when each joins the programme.

Everyone has their birthday at the start of the year, and the population is counted then.
"""

import numpy as np

from stratascope.inputs import END_AGE, SEXES
from stratascope.population.life_tables import survival_curves
from stratascope.study.population import PopulationKeys
from stratascope.study.programme import FARTHEST, Programme
from stratascope.tables.people import open_band, single_ages


def joined(programme: Programme, age_at_start: int) -> np.ndarray:
    """The share of a cohort that has joined by each year, and by the year after the last."""
    shares = np.zeros(programme.years + 1)
    for year, who in programme.phasing.items():
        later = year - programme.start
        shares[later] = who if isinstance(who, float) else age_at_start + later in who
    shares[max(programme.phasing, default=programme.start - 1) + 1 - programme.start :] = 1
    return np.maximum.accumulate(shares)


def entrants(programme: Programme, population: PopulationKeys, alive: np.ndarray) -> np.ndarray:
    """[sex, age on joining, age, year]: how many entered, of the cohort of that age in that year.

    Ages count from the entry age, and the last age on joining is END_AGE. `alive` is the share of
    those who enter that lives to each birthday, as [sex, age].
    """
    entry, years = population.entry_age, np.arange(programme.years)
    counts = np.zeros((len(SEXES), END_AGE - entry + 1, END_AGE - entry, programme.years))
    sizes = _sizes(programme, population, alive)
    for age_at_start in range(entry + 1 - programme.years, END_AGE):
        # All who were not yet born when the table was made are alike.
        size = sizes[:, max(age_at_start + programme.counted_after, -1)]
        ages = age_at_start + years
        inside = (ages >= entry) & (ages < END_AGE)
        for later, share in enumerate(np.diff(joined(programme, age_at_start), prepend=0)):
            joining = np.clip(age_at_start + later, entry, END_AGE) - entry
            counts[:, joining, ages[inside] - entry, years[inside]] += share * size[:, None]
    return counts


def _sizes(programme: Programme, population: PopulationKeys, alive: np.ndarray) -> np.ndarray:
    """[sex, age when it was counted]: each cohort's size at entry. Age -1 is for later births."""
    left = _left(population, alive)
    sizes = np.zeros((len(SEXES), left.shape[1] + 1))
    for size, share, sex in zip(sizes, left, SEXES, strict=True):
        counts, living = programme.population[sex], share[:END_AGE]
        np.divide(single_ages(counts), living, out=size[:END_AGE], where=living > 0)
        size[-1] = programme.births / len(SEXES) / share[0]
        # An open band's oldest were many in earlier years, so an even spread will not do.
        first = open_band(counts)
        if programme.counted_after > 0 and first is not None and share[first:].any():
            size[first:-1] = counts[-1] / share[first:].sum()
    return sizes


def _left(population: PopulationKeys, alive: np.ndarray) -> np.ndarray:
    """[sex, age from 0 to beyond END_AGE]: a cohort's size at each age, over its size at entry."""
    table, entry = population.life_table, population.entry_age
    younger = survival_curves(table, [1], range(entry + 1), 0)[:, 0]
    older = survival_curves(table, [1], END_AGE + np.arange(FARTHEST), END_AGE - 1)[:, 0]
    return np.hstack([younger[:, :-1] / younger[:, -1:], alive, alive[:, -1:] * older])
