"""Where two options tie as an input moves, and how sure that is."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from stratascope.analysis.resampling import error_of_mean
from stratascope.study.thresholds import Input, Range, Threshold, Varied

MOST_TRIES, HALVINGS = 6, 10  # near a tie, besides the grid
CLOSE = 0.02  # standard errors of the gain

Gains = Callable[[Varied, Sequence[Sequence[float]]], np.ndarray]
"""What one option gains over the other at each set of values, as [set, replicate]."""


class Tie(NamedTuple):
    value: float
    value_se: float
    below: float
    above: float
    """The sign of the gain on each side. It is 0 where the two options are the same."""


class Curve:
    """The gain along one input, with each replicate's, at the values tried so far."""

    def __init__(
        self,
        grid: np.ndarray,
        gains: np.ndarray,
        gain_at: Callable[[float], np.ndarray],
        whole: bool,
    ) -> None:
        self._grid, self._gain_at, self._whole = grid.tolist(), gain_at, whole
        self._known = dict(zip(self._grid, gains, strict=True))

    def _mean(self, value: float) -> float:
        if value not in self._known:
            self._known[value] = self._gain_at(value)
        return float(self._known[value].mean())

    def sign(self, value: float) -> float:
        return float(np.sign(self._mean(value)))

    def _between(self, value: float, low: float, high: float) -> float | None:
        """The nearest that may be tried, if any lies between the two."""
        value = min(max(round(value), low + 1), high - 1) if self._whole else value
        return value if low < value < high else None

    def _root(self, low: float, high: float) -> float:
        values = sorted(self._known)
        curve = PchipInterpolator(values, list(map(self._mean, values)))
        # At its knots the curve is rounded, which must not change the side that they are on.
        return brentq(lambda x: self._mean(x) if x in self._known else curve(x), low, high)

    def _crossing(self, start: float, end: float) -> tuple[float, float]:
        """Each option wins at one end. Between whole neighbours the tie is interpolated."""
        low, high = start, end
        for _ in range(MOST_TRIES):
            if (value := self._between(self._root(low, high), low, high)) is None:
                break
            low, high = (value, high) if self.sign(value) == self.sign(low) else (low, value)
            if abs(self._mean(value)) <= CLOSE * error_of_mean(self._known[value]):
                break
        value = self._root(low, high)
        # The delta method. The slope is the grid's, as close values differ mostly by noise.
        share, chord = (value - low) / (high - low), self._slope(start, end)
        curve = PchipInterpolator(self._grid, list(map(self._mean, self._grid)))
        error = error_of_mean((1 - share) * self._known[low] + share * self._known[high])
        return value, float(error / abs(curve.derivative()(value) or chord))

    def _parting(self, same: float, apart: float) -> tuple[float, float]:
        """The options are the same at one end, as when the best for everyone is today's."""
        start, near = same, apart
        for _ in range(HALVINGS):
            if (value := self._between((same + near) / 2, *sorted((same, near)))) is None:
                break
            same, near = (same, value) if self.sign(value) else (value, near)
        if same == start or self._whole or near == apart:  # they are the same by definition
            return same, 0.0
        error = error_of_mean(self._known[near]) / abs(self._slope(near, apart))
        return (same + near) / 2, float(error)

    def _slope(self, one: float, other: float) -> float:
        return (self._mean(other) - self._mean(one)) / (other - one) or np.nan

    def ties(self) -> list[Tie]:
        """In rising order."""
        found: list[Tie] = []
        for low, high in zip(self._grid, self._grid[1:], strict=False):
            below, above = self.sign(low), self.sign(high)
            if below == above:
                continue
            if below and above:
                tie = Tie(*self._crossing(low, high), below, above)
            else:
                tie = Tie(*self._parting(*((high, low) if below else (low, high))), below, above)
            if found and found[-1].value == tie.value:  # they meet in just one point of the grid
                tie = tie._replace(below=found.pop().below)
            found.append(tie)
        return found


def _grid(span: Range, varied: Input, points: int) -> np.ndarray:
    values = np.linspace(*span.between, points)
    return np.unique(values.round()) if varied.whole else values


def analyse(
    threshold: Threshold, ways: Sequence[Varied], gains_at: Gains
) -> tuple[dict[str, object], pd.DataFrame]:
    """Its row of thresholds.csv, and its rows of threshold_curves.csv."""
    one_way, *two_way = ways
    (varied,) = one_way.inputs
    grid = _grid(threshold, varied, threshold.points)
    gains = gains_at(one_way, grid[:, None].tolist())
    curve = Curve(grid, gains, lambda value: gains_at(one_way, [[value]])[0], varied.whole)
    ties, own = curve.ties(), grid[0] if varied.own_value is None else varied.own_value
    tie = min(ties, key=lambda each: abs(each.value - own), default=Tie(np.nan, np.nan, 0, 0))
    winner = {1.0: threshold.option, -1.0: threshold.against, 0.0: ""}
    row = threshold.model_dump(include={"vary", "option", "against"}) | {
        "value": tie.value,
        "value_se": tie.value_se,
        "own_value": varied.own_value,
        "low": grid[0],
        "high": grid[-1],
        "wins_at_low": winner[curve.sign(grid[0])],
        "wins_at_high": winner[curve.sign(grid[-1])],
        "wins_below": winner[tie.below],
        "wins_above": winner[tie.above],
        "ties": len(ties),
        "other_values": " ".join(f"{each.value:.10g}" for each in ties if each is not tie),
    }
    curves = [_table([(value, np.nan) for value in grid], gains)]
    if threshold.by:
        pairs = list(product(grid, _grid(threshold.by, two_way[0].inputs[1], threshold.points)))
        curves.append(_table(pairs, gains_at(two_way[0], pairs)))
    return row, pd.concat(curves)


def _table(values: Sequence[tuple[float, float]], gains: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame(values, columns=["value", "by_value"])
    return table.assign(gain=gains.mean(axis=1), gain_se=error_of_mean(gains, axis=1))
