import numpy as np
import pytest
from scipy.optimize import approx_fprime

from stratascope.calibration.objective import Objective
from stratascope.calibration.posterior import sample_posterior


def test_the_posterior_is_near_its_normal_approximation(tiny):
    study = tiny("natural_history.years_to_large=30")
    fitted = study.natural_history
    histories = sample_posterior(fitted, study.calibration, steps=400, seed=1).histories
    assert {(h.multiplier, h.years_to_large) for h in histories} == {(fitted.multiplier, 30)}

    objective = Objective(fitted, study.calibration)
    mode = objective.to_vector(tiny().natural_history)
    slopes = approx_fprime(mode, objective.residuals)
    sd = np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes)))
    vectors = np.array([objective.to_vector(history) for history in histories])
    vectors[:, objective.parts[3].stop - 1] = mode[objective.parts[3].stop - 1]  # the kept one
    stages = objective.parts[-1]  # well identified, so nearly normal
    assert vectors[:, stages].std(axis=0) == pytest.approx(sd[stages], rel=0.2)
    assert np.abs((np.median(vectors, axis=0) - mode) / sd).max() < 1
