"""The natural history's posterior: the calibration's objective, sampled instead of minimised.

By randomize-then-optimize (Bardsley et al., SIAM J Sci Comput 2014;36:A1895). Each proposal refits
the model to residuals with noise added, and a Metropolis step corrects for the model's curvature.
The posterior's width comes from `calibration.tolerance`, which allows for the model's misfit.
"""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime, root

from stratascope import mcmc
from stratascope.calibration.mode import mode_of
from stratascope.calibration.objective import Objective
from stratascope.structures import NaturalHistory
from stratascope.structures.interface import LEVELS
from stratascope.structures.risk_index import Floats
from stratascope.study.disease import Calibration

KEPT = 1000  # draws beyond these reuse them
CHAINS = 4

Map = Callable[[Callable, Iterable], Iterable]
"""Proposals do not depend on each other, so a pool of processes may make them."""


class Posterior(NamedTuple):
    histories: list[NaturalHistory]
    summary: pd.DataFrame


def sample_posterior(
    fitted: NaturalHistory, calibration: Calibration, steps: int, seed: int, mapped: Map = map
) -> Posterior:
    """The multiplier, the outlook and whatever `calibration.keep` names stay as in `fitted`."""
    objective, random = Objective(fitted, calibration), np.random.default_rng(seed)
    mode = mode_of(objective)
    chain = sample(objective.residuals, mode, steps // CHAINS, random, mapped)
    histories = [objective.to_history(vector) for vector in chain.reshape(-1, len(mode))]
    values = pd.DataFrame(h.fitted_values() for h in histories).drop(columns="multiplier")
    summary = mcmc.summarize(values.to_numpy().reshape(*chain.shape[:2], -1), values.columns)
    kept = {name: getattr(fitted, name) for name in (*calibration.kept(fitted), *LEVELS)}
    order = random.permutation(len(histories))[:KEPT]
    return Posterior([histories[i].model_copy(update=kept) for i in order], summary)


class _Proposer:
    def __init__(self, residuals: Callable[[Floats], Floats], mode: Floats) -> None:
        self._residuals, self._mode = residuals, mode
        self._tangent, stretch = np.linalg.qr(approx_fprime(mode, residuals))
        self._to_vector = np.linalg.inv(stretch)

    def _along_tangent(self, point: Floats) -> Floats:
        """Near the mode, this is `point` itself."""
        return self._tangent.T @ self._residuals(self._mode + self._to_vector @ point)

    def __call__(self, noise: Floats) -> tuple[Floats, float]:
        """A vector, and the log of its posterior density over its chance of being proposed."""
        along = self._along_tangent
        # Broyden's method starts from the slopes at the mode, which spares working them out.
        guess = {"jac_options": {"alpha": -1}, "fatol": 1e-3, "maxiter": 100}
        refit = root(lambda point: along(point) - noise, noise, method="broyden1", options=guess)
        if not refit.success:
            return self._mode, -np.inf
        vector = self._mode + self._to_vector @ refit.x
        _, log_volume = np.linalg.slogdet(approx_fprime(refit.x, along))
        residuals = self._residuals(vector)
        across = residuals - self._tangent @ (self._tangent.T @ residuals)
        return vector, -log_volume - across @ across / 2


def sample(
    residuals: Callable[[Floats], Floats],
    mode: Floats,
    steps: int,
    random: np.random.Generator,
    mapped: Map = map,
) -> Floats:
    """[step, chain, parameter], from the density exp(-|residuals|² / 2)."""
    noise = random.normal(size=((steps + 1) * CHAINS, len(mode)))
    proposals = iter(mapped(_Proposer(residuals, mode), noise))
    chain, states = np.empty((steps, CHAINS, len(mode))), list(islice(proposals, CHAINS))
    for (step, walker), proposal in zip(np.ndindex(steps, CHAINS), proposals, strict=True):
        if proposal[1] > states[walker][1] + np.log(random.random()):
            states[walker] = proposal
        chain[step, walker] = states[walker][0]
    return chain
