"""The natural history's posterior: the calibration's objective, sampled instead of minimised.

Its width comes from `calibration.tolerance`, which allows for the model's misfit.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime
from scipy.special import log_expit, logit

from stratascope import mcmc
from stratascope.calibration.fit import best_vector
from stratascope.calibration.objective import Objective
from stratascope.study.disease import Calibration, NaturalHistory

KEPT = 1000  # draws beyond these reuse them


class Posterior(NamedTuple):
    histories: list[NaturalHistory]
    summary: pd.DataFrame
    warning: str | None


def sample_posterior(
    fitted: NaturalHistory, calibration: Calibration, steps: int, seed: int
) -> Posterior:
    """The multiplier, and whatever `calibration.keep` names, stay as in `fitted`."""
    objective = Objective(fitted, calibration)
    onset, progressive = objective.parts[:2]

    # Sampled as the root of onset and the log of the progressive share. That straightens the ridge
    # along which a longer dwell makes up for more progressive adenomas.
    def to_vector(point: np.ndarray) -> np.ndarray:
        vector = point.copy()
        vector[onset], vector[progressive] = (
            2 * np.log(point[onset]),
            logit(np.exp(point[progressive])),
        )
        return vector

    def log_probability(point: np.ndarray) -> float:
        if point[onset].min() <= 0 or point[progressive].max() >= 0:
            return -np.inf
        jacobian = -np.log(point[onset]).sum() - np.log(-np.expm1(point[progressive])).sum()
        return jacobian - np.sum(objective.residuals(to_vector(point)) ** 2) / 2

    # Walkers start in the normal approximation at the mode, which shortens the warm-up.
    mode = best_vector(objective, objective.centre)
    slopes, random = approx_fprime(mode, objective.residuals), np.random.default_rng(seed)
    start = random.multivariate_normal(
        mode, np.linalg.inv(slopes.T @ slopes), 2 * len(mode) + 2, method="cholesky"
    )
    start[:, onset], start[:, progressive] = (
        np.exp(start[:, onset] / 2),
        log_expit(start[:, progressive]),
    )

    chain = mcmc.sample(log_probability, start, steps=steps, warmup=steps // 4, seed=seed)
    thinned = chain[:: max(1, steps // 1000)]
    histories = [objective.to_history(to_vector(point)) for point in thinned.reshape(-1, len(mode))]
    values = pd.DataFrame(history.fitted_values() for history in histories).drop(
        columns="multiplier"
    )
    summary = mcmc.summarize(values.to_numpy().reshape(*thinned.shape[:2], -1), values.columns)
    kept = {name: getattr(fitted, name) for name in (*calibration.keep, "multiplier")}
    draws = [
        histories[i].model_copy(update=kept) for i in random.permutation(len(histories))[:KEPT]
    ]
    return Posterior(draws, summary, mcmc.convergence_warning(summary))
