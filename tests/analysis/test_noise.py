"""Taking Monte Carlo noise out of draws, against the same draws without it."""

import numpy as np
import pytest

from stratascope.analysis.noise import optimism, without_noise


def noisy(truth, sd):
    """[draw, half, ...], whose mean over the halves has that much noise."""
    shape = (len(truth), 2, *truth.shape[1:])
    return truth[:, None] + np.random.default_rng(1).normal(0, sd * np.sqrt(2), shape)


def test_intervals_and_chances_are_those_of_the_inputs_alone():
    truth = np.random.default_rng(0).normal([1, -30], [1, 20], (100_000, 2))
    halves = noisy(truth, np.array([0.6, 5]))
    ends = np.quantile(truth, [0.025, 0.975], axis=0)
    assert np.quantile(without_noise(halves), [0.025, 0.975], axis=0) == pytest.approx(
        ends, rel=0.03
    )
    assert (without_noise(halves) > 0).mean(0) == pytest.approx((truth > 0).mean(0), abs=0.003)
    assert (halves.mean(axis=1)[:, 0] > 0).mean() < (truth[:, 0] > 0).mean() - 0.03


def test_noise_that_hides_everything_does_not_pass_for_certainty():
    halves = noisy(np.ones(200), 10)
    assert without_noise(halves).var() == pytest.approx(halves.mean(axis=1).var() / 2)


def test_draws_without_noise_stay_as_they_are():
    halves = noisy(np.random.default_rng(0).normal(5, 2, 100), 1)
    halves[:60] = 0
    values = without_noise(halves)
    assert not values[:60].any()
    assert values.mean() == pytest.approx(halves.mean())
    assert values[60:].var() < halves[60:].mean(axis=1).var()


def test_the_best_of_noisy_options_is_worth_what_it_is_without_noise():
    truth = np.random.default_rng(0).normal(0, 1, (100_000, 10))
    halves = noisy(truth, 0.3)
    worth = halves.mean(axis=1).max(axis=1)
    crossfit = np.take_along_axis(halves[:, ::-1], halves.argmax(axis=2)[..., None], 2).mean((1, 2))
    bias = worth.mean() - truth.max(axis=1).mean()
    assert optimism(worth, crossfit).mean() == pytest.approx(bias, rel=0.1)
