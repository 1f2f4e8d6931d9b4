"""Correcting odds ratios for self-selection: those who refuse screening differ from the rest."""

from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd

from stratascope.errors import InputError
from stratascope.tables.cells import quoted
from stratascope.tables.self_selection import TrialCounts

Z = NormalDist().inv_cdf(0.975)


def self_selection(counts: list[TrialCounts]) -> pd.DataFrame:
    """D, the risk in refusers over that in the uninvited, with Katz's interval for a risk ratio."""
    trial = pd.DataFrame(counts)
    d = (trial.refuser_cases / trial.refusers) / (trial.uninvited_cases / trial.uninvited)
    variance = 1 / trial.refuser_cases - 1 / trial.refusers
    variance += 1 / trial.uninvited_cases - 1 / trial.uninvited
    return trial.assign(d=d, **interval("d", d, np.sqrt(variance)))


def corrections(factors: pd.DataFrame, uptake: float, source: Path) -> pd.DataFrame:
    """By outcome: the multiplier p D / (1 - (1 - p) D), and the standard error of its log."""
    factors = factors.set_index("outcome")
    attenders = 1 - (1 - uptake) * factors.d  # their share of the cases without screening
    if attenders.min() <= 0:
        d = factors.d.max()
        raise InputError(
            f"{source}: D is {d:.3g} for {quoted(str(factors.d.idxmax()))}, so at an uptake of "
            f"{uptake:g} refusers would have more than all the cases. "
            f"Check the counts, or give an uptake above {1 - 1 / d:.3g}."
        )
    # The delta method: d log(multiplier) / d log(D) is 1 / attenders.
    error = log_error(factors.d_low, factors.d_high) / attenders
    return pd.DataFrame({"multiplier": uptake * factors.d / attenders, "error": error})


def corrected(crude: pd.DataFrame, by_outcome: pd.DataFrame) -> pd.DataFrame:
    """Adds `corrected` and its interval to rows of `outcome`, `crude` and `crude_error`.

    `crude_error` is the standard error of `crude` itself, not of its log; 0 if unknown.
    """
    ratio = crude.crude * crude.outcome.map(by_outcome.multiplier)
    error = np.hypot(crude.crude_error / crude.crude, crude.outcome.map(by_outcome.error))
    return crude.drop(columns="crude_error").assign(
        corrected=ratio, **interval("corrected", ratio, error)
    )


def interval(name: str, ratio: pd.Series, error: pd.Series) -> dict[str, pd.Series]:
    with np.errstate(over="ignore"):  # a D at the edge of the possible has no upper limit
        factor = np.exp(Z * error)
    return {f"{name}_low": ratio / factor, f"{name}_high": ratio * factor}


def log_error(low: pd.Series, high: pd.Series) -> pd.Series:
    """The standard error of a log ratio, from the ratio's 95% interval."""
    return np.log(high / low) / (2 * Z)
