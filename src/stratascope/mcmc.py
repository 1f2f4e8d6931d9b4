"""Seeded ensemble sampling, and the diagnostics that say whether to trust it.

A chain is an array of steps x walkers x parameters. One parameter's draws are steps x walkers.
"""

from collections.abc import Callable, Sequence
from typing import Any

import emcee
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import chi2, multivariate_t, rankdata

Array = NDArray[np.float64]

MASS = 0.95
# The limits of Vehtari et al., Bayesian Analysis 2021;16:667.
MAX_R_HAT = 1.01
MIN_ESS = 400
_NAMED = 8  # the most parameters that a warning lists
_REGROUPINGS = 8  # in the first half of the warm-up


def sample(
    log_probability: Callable[[Array], Any],
    start: Array,
    *,
    steps: int,
    warmup: int,
    seed: int,
    vectorized: bool = False,
) -> Array:
    """The chain of `steps` steps that follows `warmup` discarded ones.

    Moves are by differential evolution; after the warm-up, half are independent proposals.
    `start` is walkers x parameters, with at least two walkers a parameter, all different. A
    `vectorized` function takes such an array and returns a value for each row.
    """
    walkers, dimensions = start.shape

    def run(state: emcee.State, length: int, moves: list[Any]) -> emcee.EnsembleSampler:
        sampler = emcee.EnsembleSampler(
            walkers, dimensions, log_probability, moves=moves, vectorize=vectorized
        )
        sampler.run_mcmc(state, length)
        return sampler

    # The usual stride suits a normal posterior; the short one gets round bends and into corners.
    stride = 2.38 / np.sqrt(2 * dimensions)
    evolution = [emcee.moves.DEMove(gamma0=stride), emcee.moves.DEMove(gamma0=stride / 2)]
    random = np.random.RandomState(np.random.MT19937(seed))
    state = emcee.State(start, random_state=random.get_state())
    for _ in range(_REGROUPINGS):
        state = _regroup(run(state, warmup // 2 // _REGROUPINGS + 1, evolution))
    warm = run(state, warmup // 2, evolution)
    jump = _independent_move(warm.get_chain(flat=True))
    moves = [(jump, 0.5), *((move, 0.25) for move in evolution)]
    return run(warm.get_last_sample(), steps, moves).get_chain()


def _regroup(sampler: emcee.EnsembleSampler) -> emcee.State:
    """Move walkers that lag far behind to where the best ones have been.

    In a sharp posterior, one that is stranded on a minor peak would never leave it.
    """
    state, earlier = sampler.get_last_sample(), sampler.iteration // 2
    order = np.argsort(state.log_prob)
    floor = state.log_prob.max() - chi2.isf(1e-4, sampler.ndim) / 2
    for worst, best in zip(order[: len(order) // 2], order[::-1], strict=False):
        if state.log_prob[worst] < floor:
            state.coords[worst] = sampler.get_chain()[earlier, best]
            state.log_prob[worst] = sampler.get_log_prob()[earlier, best]
    return state


def _independent_move(draws: Array) -> emcee.moves.MHMove:
    """Proposals from a heavy-tailed likeness of the posterior, which cross it in one step."""
    centre, sd = draws.mean(axis=0), draws.std(axis=0)
    likeness = multivariate_t(shape=np.corrcoef(draws.T), df=8, allow_singular=True)

    def propose(now: Array, random: np.random.RandomState) -> tuple[Array, Array]:
        new = likeness.rvs(len(now), random_state=random).reshape(now.shape)
        return centre + sd * new, likeness.logpdf((now - centre) / sd) - likeness.logpdf(new)

    return emcee.moves.MHMove(propose)


def summarize(chain: Array, names: Sequence[str]) -> pd.DataFrame:
    """A row a parameter: parameter, median, mean, sd, hpd_low, hpd_high, r_hat and ess."""
    return pd.DataFrame(
        [
            (name, np.median(x), x.mean(), x.std(ddof=1), *hpd(x), r_hat(x), effective_size(x))
            for name, x in zip(names, np.moveaxis(chain, -1, 0), strict=True)
        ],
        columns=["parameter", "median", "mean", "sd", "hpd_low", "hpd_high", "r_hat", "ess"],
    )


def convergence_warning(summary: pd.DataFrame) -> str | None:
    """What is wrong with the chains behind a summary, if anything."""
    failed = summary[~((summary.r_hat <= MAX_R_HAT) & (summary.ess >= MIN_ESS))]
    if failed.empty:
        return None
    which = ", ".join(failed.parameter) if len(failed) <= _NAMED else f"{len(failed)} parameters"
    return (
        f"the chains have not converged for {which}: "
        f"R-hat is up to {summary.r_hat.max():.3f} (should be at most {MAX_R_HAT}) and the "
        f"effective sample size down to {summary.ess.min():.0f} (should be at least {MIN_ESS}). "
        "Run more steps."
    )


def hpd(draws: Array, mass: float = MASS) -> tuple[float, float]:
    """The highest posterior density interval: the shortest that holds `mass` of the draws."""
    ordered = np.sort(draws, axis=None)
    inside = int(np.ceil(mass * ordered.size))
    first = np.argmin(ordered[inside - 1 :] - ordered[: ordered.size - inside + 1])
    return float(ordered[first]), float(ordered[first + inside - 1])


def r_hat(draws: Array) -> float:
    """Rank-normalised split R-hat, the larger of that for location and that for spread."""
    half = len(draws) // 2
    halves = np.hstack([draws[:half], draws[-half:]])

    def scale_reduction(values: Array) -> float:
        scores = _normal_scores(values)
        within = scores.var(axis=0, ddof=1).mean()
        between = scores.mean(axis=0).var(ddof=1)
        return float(np.sqrt((half - 1) / half + between / within)) if within else np.inf

    return max(scale_reduction(halves), scale_reduction(np.abs(halves - np.median(halves))))


def effective_size(draws: Array) -> float:
    """The number of draws over their autocorrelation time, or 0 if a walker never moved."""
    if not np.ptp(draws, axis=0).all():
        return 0.0
    time = emcee.autocorr.integrated_time(_normal_scores(draws), tol=0)[0]
    return float(draws.size / max(time, 1))


def _normal_scores(draws: Array) -> Array:
    """Ranks keep the diagnostics valid for a quantity with no finite variance."""
    return ndtri((rankdata(draws).reshape(draws.shape) - 3 / 8) / (draws.size + 1 / 4))
