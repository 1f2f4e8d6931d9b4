"""A population as birth cohorts: how many they are, and when each joins the programme.

Everyone has their birthday at the start of the year, and the population is counted then.
"""

import numpy as np

from stratascope.inputs import END_AGE, SEXES
from stratascope.population.life_tables import survival_curves
from stratascope.study.population import PopulationKeys
from stratascope.study.programme import Programme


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
    counted_after = (programme.population_year or programme.start) - programme.start
    for age_at_start in range(entry + 1 - programme.years, END_AGE):
        size = _size(programme, population, alive, age_at_start + counted_after)
        ages = age_at_start + years
        inside = (ages >= entry) & (ages < END_AGE)
        for later, share in enumerate(np.diff(joined(programme, age_at_start), prepend=0)):
            joining = np.clip(age_at_start + later, entry, END_AGE) - entry
            counts[:, joining, ages[inside] - entry, years[inside]] += share * size[:, None]
    return counts


def _size(
    programme: Programme, population: PopulationKeys, alive: np.ndarray, age: int
) -> np.ndarray:
    """By sex, at entry, of the cohort that had this age when it was counted."""
    entry = population.entry_age
    if age >= END_AGE:
        return np.zeros(len(SEXES))
    born = programme.births / len(SEXES)
    counted = np.array([born if age < 0 else programme.population[sex][age] for sex in SEXES])
    if age < entry:
        start = max(age, 0)
        return counted * survival_curves(population.life_table, [1], [entry], start)[:, 0, 0]
    left = alive[:, age - entry]
    return np.divide(counted, left, out=np.zeros(len(SEXES)), where=left > 0)
