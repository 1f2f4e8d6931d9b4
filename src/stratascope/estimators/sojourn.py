"""Test sensitivity, entry into the preclinical state and sojourn time, from screening rounds."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit
from scipy.stats import poisson

from stratascope import mcmc
from stratascope.errors import InputError
from stratascope.estimators.sojourn_model import (
    PARAMETERS,
    Likelihood,
    mean_sojourn,
    sensitivity,
    transition_density,
)
from stratascope.estimators.sojourn_settings import SojournPrior, SojournSettings, load_settings
from stratascope.mcmc import Array
from stratascope.paths import CONFIG
from stratascope.tables.ages import MAX_AGE
from stratascope.tables.rounds import Round, read_rounds

MINNESOTA = CONFIG / "tables" / "minnesota_fobt.csv"
STEPS, MIN_STEPS, MAX_STEPS = 3000, 10, 200_000
MIN_INTERVAL = 0.01
WALKERS = 24
_CURVE_DRAWS = 4000
_MISFIT_P = 0.001


class SojournResult(NamedTuple):
    summary: pd.DataFrame
    """group, parameter, median, mean, sd, hpd_low, hpd_high, r_hat, ess."""
    p_b1_positive: dict[str, float]
    """By group, the posterior probability that sensitivity rises with age."""
    mean_entry_age: dict[str, float]
    """By group, the age at which the logit of sensitivity is b0."""
    curves: pd.DataFrame
    """group, quantity (sensitivity or transition), age, median, low, high: a central 95% band."""
    cancers: pd.DataFrame
    """group, kind (screen-detected or interval), observed, expected: how well the model fits."""
    warnings: list[str]
    settings: SojournSettings
    interval: float
    seed: int
    steps: int


def estimate_sojourn(
    table: str | Path | None = None,
    *,
    interval: float = 1.0,
    seed: int = 1,
    steps: int = STEPS,
    model: str | Path | None = None,
) -> SojournResult:
    """Fit each group of a table of rounds, by default the Minnesota trial's.

    `interval` is the years between rounds, `steps` the steps kept of each walker, and `model` a
    YAML file that changes the lifetime risk or the priors.
    """
    path = MINNESOTA if table is None else Path(table)
    groups, settings = read_rounds(path), load_settings(model)
    _check_options(interval, seed, steps)
    for rounds in groups.values():
        _check_ages(path, rounds, interval)

    summaries, curves, cancers = {}, {}, {}
    p_b1_positive, mean_entry_age = {}, {}
    warnings: list[str] = []
    for group, rounds in groups.items():
        likelihood = Likelihood(rounds, interval, settings.lifetime_risk)
        chain = _posterior(likelihood, settings.prior, steps, seed)
        _, b1, _, _, kappa, rho = np.moveaxis(chain, -1, 0)
        extended = np.dstack([chain, mean_sojourn(kappa, rho)])
        summaries[group] = mcmc.summarize(extended, [*PARAMETERS, "mean_sojourn"])
        p_b1_positive[group] = float(np.mean(b1 > 0))
        mean_entry_age[group] = likelihood.mean_entry_age
        draws = chain[:: max(1, steps * WALKERS // _CURVE_DRAWS)].reshape(-1, len(PARAMETERS))
        ages = _ages(rounds, interval)
        curves[group] = _curves(draws, ages, likelihood.mean_entry_age, settings.lifetime_risk)
        cancers[group] = _cancers(likelihood, draws)
        found = [mcmc.convergence_warning(summaries[group]), _fit_warning(cancers[group])]
        warnings += [f"{group}: {warning}" for warning in found if warning]
    return SojournResult(
        summary=_stack(summaries, "group"),
        p_b1_positive=p_b1_positive,
        mean_entry_age=mean_entry_age,
        curves=_stack(curves, "group"),
        cancers=_stack(cancers, "group"),
        warnings=warnings,
        settings=settings,
        interval=interval,
        seed=seed,
        steps=steps,
    )


def _check_options(interval: float, seed: int, steps: int) -> None:
    if not interval >= MIN_INTERVAL:
        raise InputError(
            f"the interval is {interval:g}. Give the years between rounds, {MIN_INTERVAL} or more."
        )
    if seed < 0:
        raise InputError(f"the seed is {seed}. Give a whole number of 0 or more.")
    if not MIN_STEPS <= steps <= MAX_STEPS:
        raise InputError(f"{steps} steps are out of range. Give {MIN_STEPS} to {MAX_STEPS}.")


def _check_ages(path: Path, rounds: tuple[Round, ...], interval: float) -> None:
    for each in rounds:
        if each.screened and each.entry_age + each.number * interval > MAX_AGE:
            raise InputError(
                f"{path}: at an interval of {interval:g} years, round {each.number} follows those "
                f"who entered at {each.entry_age:g} past age {MAX_AGE}. "
                "Give the interval in years, not months."
            )


def _posterior(likelihood: Likelihood, prior: SojournPrior, steps: int, seed: int) -> Array:
    """Walkers move on the logit scale of each prior's range, where there is no edge to hit."""
    low, high = np.array([getattr(prior, name) for name in PARAMETERS]).T

    def parameters(logits: Array) -> Array:
        return low + (high - low) * expit(logits)

    def log_density(logits: Array) -> Array:
        jacobian = (log_expit(logits) + log_expit(-logits)).sum(axis=1)
        with np.errstate(all="ignore"):  # a wild proposal can round sigma2 or rho to 0
            density = likelihood(parameters(logits)) + jacobian
        return np.where(np.isfinite(density), density, -np.inf)

    # Each walker starts at the best of its own draws from the prior.
    tries = np.random.default_rng(seed).logistic(size=(WALKERS, 50, len(PARAMETERS)))
    start = np.array([drawn[np.argmax(log_density(drawn))] for drawn in tries])
    warmup = max(200, steps // 4)
    return parameters(
        mcmc.sample(log_density, start, steps=steps, warmup=warmup, seed=seed, vectorized=True)
    )


def _ages(rounds: tuple[Round, ...], interval: float) -> Array:
    """The whole ages that the trial covers."""
    attended = [each for each in rounds if each.screened]
    last = max(each.entry_age + each.number * interval for each in attended)
    return np.arange(np.floor(attended[0].entry_age), np.ceil(last) + 1)


def _curves(draws: Array, ages: Array, mean_entry_age: float, lifetime_risk: float) -> pd.DataFrame:
    def band(values: Array) -> pd.DataFrame:
        tail = (1 - mcmc.MASS) / 2
        median, low, high = np.quantile(values, [0.5, tail, 1 - tail], axis=0)
        return pd.DataFrame({"age": ages, "median": median, "low": low, "high": high})

    bands = {
        "sensitivity": band(sensitivity(draws, ages, mean_entry_age)),
        "transition": band(transition_density(draws, ages, lifetime_risk)),
    }
    return _stack(bands, "quantity")


def _cancers(likelihood: Likelihood, draws: Array) -> pd.DataFrame:
    screened = likelihood.counts.sum(axis=0)
    expected = sum(
        np.sum(np.array(likelihood.probabilities(batch)) * screened, axis=(1, 2, 3))
        for batch in np.split(draws, len(draws) // WALKERS)
    )
    return pd.DataFrame(
        {
            "kind": ["screen-detected", "interval"],
            "observed": likelihood.counts[:2].sum(axis=(1, 2)).astype(int),
            "expected": expected / len(draws),
        }
    )


def _fit_warning(cancers: pd.DataFrame) -> str | None:
    if not cancers.observed.any():
        return "there are no cancers, so sensitivity and sojourn time rest on the priors."
    for kind, observed, expected in cancers.itertuples(index=False):
        if min(poisson.cdf(observed, expected), poisson.sf(observed - 1, expected)) < _MISFIT_P:
            return (
                f"the fit expects {expected:.1f} {kind} cancers, and the table has {observed}. "
                "Check the interval, or change the lifetime risk or the priors with --model."
            )
    return None


def _stack(frames: dict[str, pd.DataFrame], name: str) -> pd.DataFrame:
    return pd.concat(frames, names=[name]).reset_index(name).reset_index(drop=True)
