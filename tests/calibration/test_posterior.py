import multiprocessing

import numpy as np
import pytest
from scipy.integrate import quad

from stratascope.calibration.posterior import sample, sample_posterior


def test_a_skewed_posterior_is_sampled_as_quadrature_says():
    def residuals(vector):
        return np.array([(np.exp(vector[0]) - 1) / 0.8, *vector])

    def moment(power):
        return quad(lambda x: x**power * np.exp(-np.sum(residuals([x]) ** 2) / 2), -8, 4)[0]

    chain = sample(residuals, np.zeros(2), 500, np.random.default_rng(1))[..., 0]
    assert chain.mean() == pytest.approx(moment(1) / moment(0), abs=0.05)
    assert moment(1) / moment(0) < -0.2  # where the normal approximation has 0
    assert np.mean(chain**2) == pytest.approx(moment(2) / moment(0), rel=0.15)


@pytest.mark.parametrize(
    ("structure", "setting", "kept", "free"),
    [
        ("stages", "natural_history.years_to_large=30", "years_to_large", "mean_dwell"),
        ("growth", "growth.sojourn_scale=30", "sojourn_scale", "log_onset"),
    ],
)
def test_draws_differ_but_keep_what_the_study_states(tiny, structure, setting, kept, free):
    study = tiny(setting).under(structure)
    histories = sample_posterior(
        study.model(study.structures[0]).history, study.calibration, steps=20, seed=1
    ).histories
    assert {(h.multiplier, getattr(h, kept)) for h in histories} == {
        (study.model(study.structures[0]).history.multiplier, 30)
    }
    assert len({getattr(history, free) for history in histories}) > 5


def test_a_pool_of_processes_gives_the_same_draws(gera):
    given = gera.natural_history, gera.calibration, 16, 1
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert sample_posterior(*given, pool.imap).histories == sample_posterior(*given).histories
