"""People for the direct method: each draws a risk index, lesions and an age of death."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from stratascope.inputs import END_AGE
from stratascope.model.closed_form import expected_lesions
from stratascope.model.parameters import People
from stratascope.model.strata import BLOCK
from stratascope.population.copula import TrueRisk
from stratascope.population.life_tables import survival_curves
from stratascope.structures import NaturalHistory
from stratascope.study.population import PopulationKeys


def death_ages(
    population: PopulationKeys, sex: int, ccd_risk: float, draws: ArrayLike
) -> np.ndarray:
    """From other causes, for these uniform random numbers."""
    start = population.entry_age
    ages = np.linspace(start, END_AGE, 24 * (END_AGE - start) + 1)
    survival = survival_curves(population.life_table, [ccd_risk], ages, start)[sex, 0]
    return np.interp(np.negative(draws), -survival, ages)


def draw_people(
    history: NaturalHistory,
    risk: TrueRisk,
    group: int,
    sex: int,
    dying: Callable[[np.ndarray], np.ndarray],
    size: int,
    key: np.uint64,
) -> Iterator[People]:
    """People of one CRC-risk group and sex. `dying` turns random numbers into ages."""
    random = np.random.default_rng(key)
    for first in range(0, size, BLOCK):
        count = min(BLOCK, size - first)
        risk_index = random.choice(risk.z, count, p=risk.probability[group])
        lesions = random.poisson(risk_index * expected_lesions(history, sex))
        yield People(key, first, sex, lesions, dying(random.random(count)))
