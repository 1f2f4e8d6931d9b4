"""A population's lifetime CRC risk without screening, by closed form."""

import numpy as np

from stratascope.inputs import START_AGE, LifeTable, RiskGroups
from stratascope.model.closed_form import expected_by_age
from stratascope.risk.copula import true_risk
from stratascope.risk.life_tables import survival_curves
from stratascope.study.disease import NaturalHistory

STEPS = 4  # a year


def unscreened_cases(
    history: NaturalHistory, groups: RiskGroups, life_table: LifeTable, male_share: float
) -> float:
    """Cases per 1000 40-year-olds without a diagnosis, of whom each group has its table weight."""
    expected = expected_by_age(history, STEPS)
    followed = expected.ages >= START_AGE
    ages, diagnosed = expected.ages[followed], expected.diagnosed.sum(axis=0)[followed]

    risk = true_risk(groups, history.risk_variance)
    undiagnosed = risk.probability @ np.exp(-np.outer(risk.z, diagnosed))
    cases = -np.diff(undiagnosed) / undiagnosed[:, :1]
    alive = survival_curves(life_table, male_share, groups.ccd_risk, (ages[1:] + ages[:-1]) / 2)
    return 1000 * float(np.sum(np.array(groups.weights) * (cases @ alive.T)))
