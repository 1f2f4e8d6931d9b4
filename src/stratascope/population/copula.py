"""From predicted risk to the true risk index, integrated numerically.

A Gaussian copula joins the two. It has one parameter, so it can flatten a rare group at high risk.
Where it does, each group's distribution is shifted instead, until its mean is the predicted one.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import ndtr, ndtri, pdtrc, softmax

from stratascope.errors import InputError
from stratascope.inputs import RiskGroups
from stratascope.model.strata import NORMAL, SCORES, on_scores
from stratascope.structures import WIDER_INDEX
from stratascope.structures.risk_index import Floats, RiskIndex

# Integrating over SCORES needs their step to be below the conditional spread.
MAX_CORRELATION = 0.999
SMALLEST_SHARE = 1e-12  # a rarer group's bounds would round to the same score
# A group of at least this share must have a true mean within this much of its predicted one.
COMMON, LEEWAY = 0.001, 0.12
NUDGES = np.array([0, 0.0025, -0.0025, 0.005, -0.005])  # tried on the correlation, to get there
SWEEPS, LAST_SHIFTS = 200, 40
SETTLED = 1e-9  # a shift in normal scores
TINY = 1e-300


class TrueRisk(NamedTuple):
    """The distribution of the risk index within each group of predicted CRC risk."""

    correlation: float
    """Of the copula."""
    z: Floats
    """[node]: values of the risk index, ascending."""
    probability: Floats
    """[crc group, node]: each row sums to 1."""
    copula_error: float
    """The copula's largest relative error in a common group's mean."""
    reshaped: float
    """The share of people whose index would have to change to restore its own distribution."""

    @property
    def mean(self) -> Floats:
        return self.probability @ self.z

    @property
    def shifted(self) -> bool:
        """Whether the copula alone would not do."""
        return self.copula_error > LEEWAY


@lru_cache(maxsize=64)
def true_risk(groups: RiskGroups, index: RiskIndex, slope: float = 1) -> TrueRisk:
    """Join `groups` to the risk index, keeping both distributions.

    The correlation brings each group's mean index nearest to its predicted risk, in least squares
    weighted by group size. A calibration `slope` then raises those means to its power.
    """
    shares = np.maximum(np.sum(groups.weights, axis=1), SMALLEST_SHARE)
    shares /= shares.sum()
    if (spread := groups.crc_moments[1]) > (variance := index.variance):
        raise InputError(
            f"Predicted CRC risk has variance {spread:.3g}, but true risk has only {variance:.3g}: "
            "no calibrated prediction varies more than the truth. Check that the risks are "
            f"relative to the population's mean, or raise {WIDER_INDEX}."
        )
    predicted = np.divide(groups.crc_risk, shares @ groups.crc_risk)
    z, bounds = on_scores(index), _score_bounds(shares)

    def error(probability: Floats, means: Floats) -> float:
        return float(np.abs(probability @ z / means - 1)[shares >= COMMON].max())

    def misfit(correlation: float) -> float:
        return float(shares @ (_conditional(bounds, correlation) @ z - predicted) ** 2)

    correlation = 0.0
    if predicted.size > 1:
        best = minimize_scalar(misfit, bounds=(0, MAX_CORRELATION), options={"xatol": 1e-7}).x
        nearby = np.clip(best + NUDGES, 0, MAX_CORRELATION)
        fitting = (c for c in nearby if error(_conditional(bounds, c), predicted) <= LEEWAY)
        correlation = float(next(fitting, best))
    probability = _conditional(bounds, correlation)
    means, copula_error = probability @ z, error(probability, predicted)
    if copula_error > LEEWAY:
        means, probability = predicted, _conditional(bounds, 0)
    if copula_error > LEEWAY or slope != 1:
        means = means**slope / (shares @ means**slope)
        probability = _with_means(probability, shares, z, means)
        if error(probability, means) > LEEWAY:
            raise InputError(
                f"Predicted CRC risk runs from {means[0]:.3g} to {means[-1]:.3g} times the mean, "
                f"which a true risk of variance {variance:.3g} does not reach. Recalibrate the "
                f"scores, or raise {WIDER_INDEX}."
            )
    reshaped = float(np.abs(shares @ probability - NORMAL).sum() / 2)
    return TrueRisk(correlation, z, probability, copula_error, reshaped)


def _with_means(probability: Floats, shares: Floats, z: Floats, means: Floats) -> Floats:
    """Iterative proportional fitting: restore the population's distribution, then the means.

    The means come last. So they hold even for a group that is riskier than as many people can be
    under the index's distribution, which then has to give way.
    """
    log_weight = np.log(np.maximum(probability, TINY))
    for sweep in range(SWEEPS + LAST_SHIFTS):
        if sweep < SWEEPS:
            log_weight += np.log(NORMAL / np.maximum(shares @ softmax(log_weight, axis=1), TINY))
        shift = _shift(softmax(log_weight, axis=1), z, means)
        log_weight += shift[:, None] * SCORES
        if abs(shift).max() < SETTLED:
            break
    return softmax(log_weight, axis=1)


def _shift(probability: Floats, z: Floats, means: Floats) -> Floats:
    """A Newton step of each group's log mean, in normal scores. Short, so as not to overshoot."""
    mean = probability @ z
    rise = probability @ (z * SCORES) / mean - probability @ SCORES
    return np.clip(np.log(means / mean) / np.maximum(rise, TINY), -1, 1)


def lesion_count_mixture(true_risk: TrueRisk, expected_lesions: float, edges: ArrayLike) -> Floats:
    """[crc group, stratum]: the chance that the lifetime lesion count is in each stratum.

    `edges` are the strata's lowest counts, ascending from 0. The last stratum is open.
    """
    lowest = np.asarray(edges)
    at_least = np.zeros((true_risk.z.size, lowest.size + 1))
    at_least[:, 0] = 1
    at_least[:, 1:-1] = pdtrc(lowest[1:] - 1, expected_lesions * true_risk.z[:, None])
    return true_risk.probability @ (at_least[:, :-1] - at_least[:, 1:])


def normal_shares(bounds: Floats) -> Floats:
    """The standard normal's mass between successive rows of `bounds`, precise in both tails."""
    below, above = ndtr(bounds), ndtr(-bounds)
    return np.where(bounds[:-1] > 0, above[:-1] - above[1:], below[1:] - below[:-1])


def _score_bounds(shares: Floats) -> Floats:
    """The normal scores of predicted risk at which the groups begin and end."""
    inner = ndtri(np.cumsum(shares)[:-1])
    return np.concatenate([[-np.inf], inner, [np.inf]])


def _conditional(bounds: Floats, correlation: float) -> Floats:
    standardised = (bounds[:, None] - correlation * SCORES) / np.sqrt(1 - correlation**2)
    joint = normal_shares(standardised) * NORMAL
    return joint / joint.sum(axis=1, keepdims=True)
