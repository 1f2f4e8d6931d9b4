import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from stratascope.estimators.sojourn_model import Likelihood, mean_sojourn, transition_density
from stratascope.tables.rounds import Round

RISK = 0.1
THETAS = [
    (2.6, 0.05, 4.36, 0.08, 3.1, 0.8),  # near the Minnesota posterior
    (0.1, -0.19, 3.55, 0.95, 1.05, 0.11),  # early entry and the heaviest tail
    (4.9, 0.19, 4.2, 0.02, 4.9, 1.95),  # a narrow peak and the briefest sojourn
    (1.0, 0.0, 4.0, 0.02, 4.9, 0.11),  # a long sojourn that ends abruptly
]


def by_quadrature(theta, entry_age, number, interval, mean_age):
    """The chances of detection at a round and of an interval cancer after it, term by term."""
    b0, b1, mu, sigma2, kappa, rho = theta
    k = number - 1
    t = {-1: 0} | {i: entry_age + i * interval for i in range(k + 2)}

    def w(x):
        exponent = -((math.log(x) - mu) ** 2) / (2 * sigma2)
        return RISK * math.exp(exponent) / (x * math.sqrt(2 * math.pi * sigma2))

    def q(years):
        return 1 / (1 + (rho * years) ** kappa)

    def integral(f, i):
        return quad(f, t[i - 1], t[i], epsabs=0, epsrel=1e-9, limit=200)[0]

    def c(i, k):
        return integral(lambda x: w(x) * q(t[k] - x), i)

    missed = [1 - 1 / (1 + math.exp(-b0 - b1 * (t[j] - mean_age))) for j in range(k + 1)]
    detected = (1 - missed[k]) * sum(c(i, k) * math.prod(missed[i:k]) for i in range(k + 1))
    surfaced = sum((c(i, k) - c(i, k + 1)) * math.prod(missed[i:]) for i in range(k + 1))
    return detected, surfaced + integral(lambda x: w(x) * (1 - q(t[k + 1] - x)), k + 1)


@pytest.mark.parametrize("interval", [0.5, 1, 2.3, 10])
def test_likelihood_agrees_with_adaptive_quadrature(interval):
    rounds = [
        Round(age, number, screened - 10 * number, 5 - number, number)
        for age, screened, last in [(45, 3010, 4), (46, 2010, 3), (62.5, 1010, 1), (75, 2010, 2)]
        for number in range(1, last + 1)
    ]
    mean_age = (45 * 3 + 46 * 2 + 62.5 + 75 * 2) / 8
    likelihood = Likelihood(rounds, interval, RISK)
    chances = np.stack(likelihood.probabilities(np.array(THETAS)), axis=-1)
    for theta, ours, total in zip(THETAS, chances, likelihood(np.array(THETAS)), strict=True):
        expected = 0
        for age, number, n, s, r in rounds:
            d, i = by_quadrature(theta, age, number, interval, mean_age)
            column = list(likelihood.entry_ages).index(age)
            assert ours[number - 1, column] == pytest.approx((d, i), rel=1e-3)
            expected += s * math.log(d) + r * math.log(i) + (n - s - r) * math.log(1 - d - i)
        assert total == pytest.approx(expected, abs=0.01)


def test_transition_density_is_a_share_of_a_lognormal():
    ages = np.array([30.0, 60, 90])
    expected = RISK * stats.lognorm(math.sqrt(0.08), scale=math.exp(4.36)).pdf(ages)
    assert transition_density(np.array(THETAS), ages, RISK)[0] == pytest.approx(expected)


def test_mean_sojourn_is_that_of_a_log_logistic():
    assert mean_sojourn(3.1, 0.8) == pytest.approx(stats.fisk(3.1, scale=1 / 0.8).mean())


def test_a_spike_of_a_density_cannot_exceed_the_lifetime_risk():
    spikes = np.array([(5, 0, mu, 1e-6, 5, 0.1) for mu in np.log(np.linspace(50, 62, 500))])
    detected, interval = Likelihood([Round(60, 1, 10, 0, 0)], 1, RISK).probabilities(spikes)
    assert (detected + interval).max() == pytest.approx(RISK, rel=0.01)
