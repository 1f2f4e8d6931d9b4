"""Risk groups for a hypothetical test of a given AUC (Naber et al., JNCI Cancer Spectrum 2020).

Predicted risk sums many small effects, so it is normal on the logit scale.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import expit, logit

from stratascope.errors import InputError
from stratascope.inputs import RiskGroups
from stratascope.population.copula import normal_shares
from stratascope.structures import WIDER_INDEX
from stratascope.structures.risk_index import Floats, RiskIndex

SCORES = np.linspace(-8, 8, 3201)
DENSITY = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
MAX_SPREAD = 50  # on the logit scale; its AUC is above 0.999
EMPTY = 1e-9  # a share of the population that counts as nobody


def groups_from_auc(
    auc: float, lifetime_risk: float, index: RiskIndex, edges: ArrayLike
) -> RiskGroups:
    """The population by predicted relative risk, with no competing-death axis.

    `lifetime_risk` is the unscreened chance of CRC. `edges` are the groups' lower edges, from 0;
    the last group is open. Empty groups are left out.
    """
    if not 0 < lifetime_risk < 1:
        raise InputError(
            f"An AUC needs a lifetime CRC risk between 0 and 1, not {lifetime_risk:.3g}. "
            "Check natural_history and population.life_table."
        )
    best = min(highest_auc(lifetime_risk, index), _auc(MAX_SPREAD, lifetime_risk))
    if not 0.5 < auc <= best:
        raise InputError(
            f"population.risk_groups.auc is {auc:g}, but must be above 0.5 and at most "
            f"{np.floor(best * 1000) / 1000}, the AUC of a test that reveals the true risk. "
            f"Only a higher {WIDER_INDEX} allows more."
        )
    spread = brentq(lambda spread: _auc(spread, lifetime_risk) - auc, 0, MAX_SPREAD)

    lower = np.asarray(edges, dtype=float)
    logits = logit(np.minimum(np.append(lower * lifetime_risk, 1), 1))
    shares = normal_shares((logits - _centre(spread, lifetime_risk)) / spread)
    widths = np.diff(lower)
    midpoints = np.round(lower + np.append(widths, widths[-1]) / 2, 10)
    filled = shares > EMPTY
    return RiskGroups(
        crc_risk=tuple(midpoints[filled].tolist()),
        ccd_risk=(1.0,),
        weights=tuple((share,) for share in (shares[filled] / shares[filled].sum()).tolist()),
    )


def highest_auc(lifetime_risk: float, index: RiskIndex) -> float:
    """The AUC of the risk index itself, when the chance of CRC is 1 - exp(-z H)."""
    z = index.at_scores(SCORES)

    def risks(log_hazard: float) -> Floats:
        return -np.expm1(-z * np.exp(log_hazard))

    return _area(risks(brentq(lambda level: DENSITY @ risks(level) - lifetime_risk, -40, 400)))


def _risks(centre: float, spread: float) -> Floats:
    return expit(centre + spread * SCORES)


def _centre(spread: float, lifetime_risk: float) -> float:
    """The mean logit at which the mean risk is `lifetime_risk`."""
    middle, reach = logit(lifetime_risk), spread * SCORES[-1] + 1
    return brentq(
        lambda centre: DENSITY @ _risks(centre, spread) - lifetime_risk,
        middle - reach,
        middle + reach,
    )


def _auc(spread: float, lifetime_risk: float) -> float:
    return _area(_risks(_centre(spread, lifetime_risk), spread))


def _area(risks: Floats) -> float:
    """Under the ROC curve, of risks that rise with SCORES."""
    cases = DENSITY * risks
    others = DENSITY - cases
    return float(cases @ (np.cumsum(others) - others / 2) / (cases.sum() * others.sum()))
