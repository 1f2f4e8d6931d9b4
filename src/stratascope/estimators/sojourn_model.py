"""The model of Wu, Erwin and Rosner, Cancer Causes Control 2009, doi 10.1007/s10552-008-9215-9.

People enter a preclinical state at a lognormal age and stay in it for a log-logistic sojourn time,
unless a screen finds them. `theta` has a row for each set of parameters, in the order of
PARAMETERS, and every result has a row for each of those.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, ndtr

from stratascope.mcmc import Array
from stratascope.tables.rounds import Round

PARAMETERS = ("b0", "b1", "mu", "sigma2", "kappa", "rho")
_TINY = np.finfo(float).tiny
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
# In years before a screen. The panels are narrow where the sojourn time's survivor function falls
# fast, and never too wide for the transition density's peak, or its rise after birth.
_PANEL_EDGES = np.array([0, 0.25, 0.5, 1, 2, 4, *range(8, 136, 8)])


def sensitivity(theta: Array, ages: Array, mean_entry_age: float) -> Array:
    b0, b1 = theta.T[:2, :, None]
    return expit(b0 + b1 * (ages - mean_entry_age))


def transition_density(theta: Array, ages: Array, lifetime_risk: float) -> Array:
    """The chance, per year of age, of entering the preclinical state."""
    return lifetime_risk * np.exp(_lognormal_coefficients(theta) @ _powers_of_log(ages))


def mean_sojourn(kappa: Array, rho: Array) -> Array:
    return np.pi / kappa / (rho * np.sin(np.pi / kappa))


class Likelihood:
    """Of one group's rounds. What does not depend on the parameters is worked out once."""

    def __init__(self, rounds: Sequence[Round], interval: float, lifetime_risk: float) -> None:
        entry_age, number, screened, detected, interval_cancers = np.array(rounds, float).T
        self.entry_ages, column = np.unique(entry_age, return_inverse=True)
        self.mean_entry_age = float(
            np.average(entry_age, weights=np.where(number == 1, screened, 0))
        )
        self._lifetime_risk = lifetime_risk
        self._rounds = int(number.max())
        self.counts = np.zeros((3, self._rounds, len(self.entry_ages)))
        """Screen-detected, interval cancers and the rest, by round and entry age."""
        rest = screened - detected - interval_cancers
        self.counts[:, number.astype(int) - 1, column] = detected, interval_cancers, rest
        self._seen = np.flatnonzero(self.counts)

        elapsed = interval * np.arange(self._rounds + 1, dtype=np.float64)
        ages = elapsed[:, None] + self.entry_ages
        self._screen_ages = ages[:-1].ravel()
        self._before_entry = _Onsets(self.entry_ages, self.entry_ages.max(), elapsed)
        # Cohorts share most of their intervals: 50 to 51 is one's first and another's second.
        ends, self._interval_of = np.unique(ages[1:], return_inverse=True)
        self._within_interval = _Onsets(ends, interval, elapsed[:-1])

    def __call__(self, theta: Array) -> Array:
        """The log likelihood, without the multinomial coefficients."""
        detected, interval = self.probabilities(theta)
        chances = np.hstack([detected, interval, 1 - detected - interval]).reshape(len(theta), -1)
        # Far from the data a chance underflows to 0, which must not stop a walker from moving on.
        floored = np.maximum(chances[:, self._seen], _TINY)
        return np.log(floored) @ self.counts.flat[self._seen]

    def probabilities(self, theta: Array) -> tuple[Array, Array]:
        """Of detection at a screen, and of an interval cancer after it, by round and entry age."""
        beta = sensitivity(theta, self._screen_ages, self.mean_entry_age)
        beta = beta.reshape(len(theta), self._rounds, -1)
        # Those not yet found, by the screen at which they would still be preclinical.
        _, unfound = self._before_entry(theta)
        entered, staying = self._within_interval(theta)
        detected, interval = np.empty_like(beta), np.empty_like(beta)
        for k, ends in enumerate(self._interval_of):
            detected[:, k] = beta[:, k] * unfound[:, 0]
            missed = (1 - beta[:, k, None]) * unfound
            unfound = missed[:, 1:] + staying[:, : self._rounds - k, ends]
            interval[:, k] = missed[:, 0] + entered[:, ends] - unfound[:, 0]
        return self._lifetime_risk * detected, self._lifetime_risk * interval


class _Onsets:
    """Gauss-Legendre integrals over entries into the preclinical state in the `years` before each
    of `ages`. All ages share their nodes' lags, so the integrals are one matrix product."""

    def __init__(self, ages: Array, years: float, delays: Array) -> None:
        edges = np.append(_PANEL_EDGES[years > _PANEL_EDGES], years)
        half = np.diff(edges)[:, None] / 2
        lags = (edges[:-1, None] + half * (1 + _NODES)).ravel()
        self._weights = (half * _WEIGHTS).ravel()
        self._log_times = np.log(delays[:, None] + lags)
        onset_ages = (ages - lags[:, None]).ravel()
        self._log_limits = np.log(np.maximum([ages - years, ages], _TINY))
        self._born = onset_ages > 0
        self._powers = _powers_of_log(np.where(self._born, onset_ages, 1))

    def __call__(self, theta: Array) -> tuple[Array, Array]:
        """The share who enter, by age; and who enter and are still there, by delay and age."""
        density = np.exp(_lognormal_coefficients(theta) @ self._powers) * self._born
        density = density.reshape(len(theta), len(self._weights), -1)
        mu, sigma2, kappa, rho = theta.T[2:, :, None, None]
        survivor = expit(-kappa * (np.log(rho) + self._log_times))
        # The nodes only share out the exact total. Otherwise a spike of a density that sat on one
        # could give a chance above the lifetime risk, and trap the sampler.
        entered = np.diff(ndtr((self._log_limits - mu) / np.sqrt(sigma2)), axis=1)
        total = np.maximum(self._weights @ density, _TINY)[:, None]
        return entered[:, 0], entered * ((self._weights * survivor) @ density / total)


def _lognormal_coefficients(theta: Array) -> Array:
    """The log of a lognormal density is a quadratic in log age, with these coefficients."""
    mu, sigma2 = theta.T[2:4]
    constant = -0.5 * (mu**2 / sigma2 + np.log(2 * np.pi * sigma2))
    return np.column_stack([constant, mu / sigma2 - 1, -0.5 / sigma2])


def _powers_of_log(ages: Array) -> Array:
    return np.log(ages) ** np.arange(3)[:, None]
