import numpy as np
import pytest
from scipy import signal, stats

from stratascope import mcmc

MEAN, COVARIANCE = np.array([1.0, -20.0]), np.array([[1.0, 9.0], [9.0, 100.0]])


def log_normal_density(x):
    return -0.5 * np.sum((x - MEAN) @ np.linalg.inv(COVARIANCE) * (x - MEAN), axis=-1)


def run(steps, seed=1, vectorized=True):
    start = np.random.default_rng(0).normal(size=(16, 2))
    return mcmc.sample(
        log_normal_density, start, steps=steps, warmup=200, seed=seed, vectorized=vectorized
    )


@pytest.fixture
def noise():
    return np.random.default_rng(1).normal(size=(4000, 8))


def test_samples_a_correlated_normal():
    chain = run(2000)
    summary = mcmc.summarize(chain, ["x", "y"])
    assert chain.shape == (2000, 16, 2)
    assert (abs(summary["mean"] - MEAN) < 4 * summary.sd / np.sqrt(summary.ess)).all()
    assert np.cov(chain.reshape(-1, 2).T) == pytest.approx(COVARIANCE, rel=0.08)
    assert mcmc.convergence_warning(summary) is None


def test_walkers_stranded_on_a_negligible_peak_rejoin_the_rest():
    def two_peaks(x):
        return np.logaddexp(log_normal_density(x), log_normal_density(x - 1000) - 100)

    start = MEAN + np.random.default_rng(0).normal(size=(16, 2))
    start[0] += 1000
    chain = mcmc.sample(two_peaks, start, steps=10, warmup=100, seed=1, vectorized=True)
    assert chain.max() < 100


def test_the_seed_alone_decides_the_chain():
    assert run(10) == pytest.approx(run(10, vectorized=False))
    assert run(10) != pytest.approx(run(10, seed=2))


def test_short_chains_are_warned_of():
    warning = mcmc.convergence_warning(mcmc.summarize(run(20), ["x", "y"]))
    assert "not converged for x, y" in warning


def test_a_walker_that_never_moves_is_warned_of(noise):
    noise[:, 0] = 0
    assert "down to 0 " in mcmc.convergence_warning(mcmc.summarize(noise[..., None], ["x"]))


@pytest.mark.parametrize(
    ("distribution", "expected"), [(stats.norm, (-1.96, 1.96)), (stats.expon, (0, np.log(20)))]
)
def test_hpd_is_the_shortest_interval(distribution, expected):
    draws = distribution.ppf(np.linspace(0, 1, 100_001)[1:-1])
    assert mcmc.hpd(draws) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9])
def test_effective_size_of_an_autoregression(noise, correlation):
    draws = signal.lfilter([1], [1, -correlation], noise, axis=0)
    expected = noise.size * (1 - correlation) / (1 + correlation)
    assert mcmc.effective_size(draws) == pytest.approx(expected, rel=0.15)


def test_r_hat_is_one_for_independent_draws_even_with_heavy_tails(noise):
    assert mcmc.r_hat(1 / noise) == pytest.approx(1, abs=0.001)


def test_r_hat_measures_the_spread_between_walkers(noise):
    offsets = np.tile([-0.5, 0.5], 4)
    between = np.tile(offsets, 2).var(ddof=1)
    assert mcmc.r_hat(noise + offsets) == pytest.approx(np.sqrt(1 + between), abs=0.01)


def test_r_hat_sees_a_shared_drift_and_unequal_spreads(noise):
    assert mcmc.r_hat(noise + np.linspace(0, 2, len(noise))[:, None]) > 1.05
    assert mcmc.r_hat(noise * np.tile([1, 3], 4)) > 1.05
