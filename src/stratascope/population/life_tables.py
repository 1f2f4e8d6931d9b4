"""Death from other causes, by competing-death risk."""

import numpy as np
from numpy.typing import ArrayLike

from stratascope.inputs import END_AGE, START_AGE, LifeTable
from stratascope.structures.risk_index import Floats

# Stands in for the infinite hazard of qx = 1, which would give NaN when multiplied by no time.
CERTAIN_DEATH = 1e9


def sex_shares(male_share: float) -> Floats:
    return np.array([male_share, 1 - male_share])


def survival_curves(
    table: LifeTable, ccd_risks: ArrayLike, ages: ArrayLike, start: int = START_AGE
) -> Floats:
    """[sex, ccd risk, age]: the chance of escaping other causes, from `start` until each age.

    A risk of r means r times each sex's hazard. The hazard is constant within a year,
    and the table's last one goes on for ever: ending lives at 100 is left to the caller.
    """
    risks, ages = np.asarray(ccd_risks, dtype=float), np.asarray(ages, dtype=float)
    hazards = np.array(
        [_cumulative_hazard(qx[start:], ages - start) for qx in (table.male, table.female)]
    )
    return np.exp(-risks[:, None] * hazards[:, None])


def death_ages(table: LifeTable, start: int, sex: int, ccd_risk: float, draws: ArrayLike) -> Floats:
    """From other causes, for these uniform random numbers."""
    ages = np.linspace(start, END_AGE, 24 * (END_AGE - start) + 1)
    survival = survival_curves(table, [ccd_risk], ages, start)[sex, 0]
    return np.interp(np.negative(draws), -survival, ages)


def _cumulative_hazard(qx: tuple[float, ...], years: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        hazard = np.minimum(-np.log1p(-np.array(qx)), CERTAIN_DEATH)
    years = np.maximum(years, 0)
    whole = np.minimum(years.astype(int), hazard.size - 1)
    return np.append(0, np.cumsum(hazard))[whole] + hazard[whole] * (years - whole)
