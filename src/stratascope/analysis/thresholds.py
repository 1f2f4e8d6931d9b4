"""Where two options tie as an input moves, and how sure that is."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from stratascope.study.thresholds import Input, Range, Threshold, Varied

MOST_TRIES = 6  # near the tie, besides the grid
CLOSE = 0.02  # standard errors of the gain

Gains = Callable[[Varied, Sequence[Sequence[float]]], np.ndarray]
"""What one option gains over the other at each set of values, as [set, replicate]."""


class Tie(NamedTuple):
    value: float
    value_se: float


def _grid(span: Range, varied: Input, points: int) -> np.ndarray:
    values = np.linspace(*span.between, points)
    return np.unique(values.round()) if varied.whole else values


def _error(gains: np.ndarray) -> np.ndarray:
    return gains.std(axis=-1, ddof=1) / np.sqrt(gains.shape[-1])


def _root(known: dict[float, np.ndarray], low: float, high: float) -> float:
    """Of the curve through the known gains, between two values at which different options win."""
    values = sorted(known)
    curve = PchipInterpolator(values, [known[value].mean() for value in values])
    # At its knots the curve is rounded, which must not change the side that they are on.
    return brentq(lambda x: known[x].mean() if x in known else curve(x), low, high, xtol=1e-14)


def find_tie(
    gain_at: Callable[[float], np.ndarray],
    grid: np.ndarray,
    gains: np.ndarray,
    step: int,
    whole: bool = False,
) -> Tie:
    """Between `grid[step]` and the next value. `gains` is [value, replicate].

    Whole numbers have no values between neighbours, so the tie is interpolated there.
    """
    known, (low, high) = (
        dict(zip(grid.tolist(), gains, strict=True)),
        grid[step : step + 2].tolist(),
    )
    for _ in range(MOST_TRIES):
        value = _root(known, low, high)
        if whole:
            value = min(max(round(value), low + 1), high - 1)
        if not low < value < high:
            break
        gain = known[value] = gain_at(value)
        low, high = (value, high) if (gain.mean() > 0) == (known[low].mean() > 0) else (low, value)
        if abs(gain.mean()) <= CLOSE * _error(gain):
            break
    value = _root(known, low, high)
    # The delta method. The slope is the grid's, as close values differ mostly by noise.
    means, share = gains.mean(axis=1), (value - low) / (high - low)
    chord = (means[step + 1] - means[step]) / (grid[step + 1] - grid[step])
    slope = float(PchipInterpolator(grid, means).derivative()(value)) or chord
    return Tie(value, float(_error((1 - share) * known[low] + share * known[high])) / abs(slope))


def analyse(
    threshold: Threshold, ways: Sequence[Varied], gains_at: Gains
) -> tuple[dict[str, object], pd.DataFrame]:
    """Its row of thresholds.csv, and its rows of threshold_curves.csv."""
    one_way, *two_way = ways
    (varied,) = one_way.inputs
    grid = _grid(threshold, varied, threshold.points)
    gains = gains_at(one_way, grid[:, None].tolist())
    wins = gains.mean(axis=1) > 0
    steps, tie = np.flatnonzero(wins[:-1] != wins[1:]), Tie(np.nan, np.nan)
    if len(steps):  # of several, the one nearest to the study's own value
        own = grid[0] if varied.own_value is None else varied.own_value
        step = steps[np.abs((grid[steps] + grid[steps + 1]) / 2 - own).argmin()]
        tie = find_tie(lambda x: gains_at(one_way, [[x]])[0], grid, gains, step, varied.whole)
    at_low, at_high = (threshold.option if each else threshold.against for each in wins[[0, -1]])
    row = tie._asdict() | threshold.model_dump(include={"vary", "option", "against"})
    row |= {"own_value": varied.own_value, "low": grid[0], "high": grid[-1]}
    row |= {"wins_at_low": at_low, "wins_at_high": at_high, "ties": len(steps)}
    curves = [_curve([(value, np.nan) for value in grid], gains)]
    if threshold.by:
        pairs = list(product(grid, _grid(threshold.by, two_way[0].inputs[1], threshold.points)))
        curves.append(_curve(pairs, gains_at(two_way[0], pairs)))
    return row, pd.concat(curves)


def _curve(values: Sequence[tuple[float, float]], gains: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame(values, columns=["value", "by_value"])
    return table.assign(gain=gains.mean(axis=1), gain_se=_error(gains))
