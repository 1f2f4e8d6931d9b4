"""Efficient frontiers, for one table of strategies or for many risk groups at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

# Decimal inputs that are collinear or tied on paper differ by rounding in binary.
ROUNDING = 1e-12
COLLINEAR = 1e-9


class Frontier(NamedTuple):
    """Each group's efficient strategies, cheapest first. Shorter frontiers repeat their last."""

    strategy: np.ndarray
    """Indices, [group, step]."""
    icer: np.ndarray
    """Against the step before: NaN for the cheapest, infinite past the end."""


def frontier(cost: np.ndarray, effect: np.ndarray) -> Frontier:
    """Drop dominated, then extendedly dominated strategies, in every row of [group, strategy].

    Of identical strategies the first is kept. Collinear ones all stay, as no mix beats them.
    """
    order, first = _by_cost(cost, effect), np.arange(len(cost))[:, None] * cost.shape[1]
    cost, effect = np.ravel(cost), np.ravel(effect)
    # From here on, one list of the strategies that are left, group after group
    left = (first + order)[~_dominated(effect[first + order])]
    group = left // order.shape[1]
    while True:
        follows = np.diff(group, prepend=-1) == 0
        extra, gain = (np.diff(values[left], prepend=0) for values in (cost, effect))
        icer = np.divide(extra, gain, out=np.full(len(left), np.nan), where=follows)
        beaten = np.append(icer[:-1] > icer[1:] * (1 + COLLINEAR), False)
        if not beaten.any():
            break
        left, group = left[~beaten], group[~beaten]

    starts = np.flatnonzero(~follows)
    counts = np.diff(starts, append=len(left))[:, None]
    steps = np.arange(counts.max())
    place = starts[:, None] + np.minimum(steps, counts - 1)
    icers = np.fmax.accumulate(np.where(steps < counts, icer[place], np.inf), axis=1)
    return Frontier(left[place] - first, icers)


def _by_cost(cost: np.ndarray, effect: np.ndarray) -> np.ndarray:
    """Each row's order: by rising cost, then by falling effect."""
    order = np.argsort(cost, axis=1)
    tied = (np.diff(np.sort(cost, axis=1)) == 0).any(axis=1)  # rare, and far slower to sort
    order[tied] = np.lexsort((-effect[tied], cost[tied]))
    return order


def _dominated(effect: np.ndarray) -> np.ndarray:
    """For effects in order of rising cost: whether an earlier one is as large."""
    return np.diff(np.maximum.accumulate(effect, axis=-1), prepend=-np.inf) == 0


def best_strategy(cost: ArrayLike, effect: ArrayLike, wtp: float) -> np.ndarray:
    """The index of the highest net benefit on the last axis. Ties: the cheaper, then the first."""
    cost, worth = np.asarray(cost, float), wtp * np.asarray(effect, float)
    benefit = worth - cost
    slack = ROUNDING * (np.abs(worth) + np.abs(cost)).max(axis=-1, keepdims=True)
    tied = benefit >= benefit.max(axis=-1, keepdims=True) - slack
    cheapest = tied & (cost == np.where(tied, cost, np.inf).min(axis=-1, keepdims=True))
    # At a WTP of 0, equal costs tie whatever their effects.
    return np.where(cheapest, effect, -np.inf).argmax(axis=-1)


def frontier_table(names: Sequence[str], cost: ArrayLike, effect: ArrayLike) -> pd.DataFrame:
    """Each strategy's `status` and `icer`, by rising cost."""
    cost, effect = np.asarray(cost, float), np.asarray(effect, float)
    order = np.lexsort((-effect, cost))
    status = np.empty(len(cost), object)
    status[order] = np.where(_dominated(effect[order]), "dominated", "extended_dominated")
    efficient = frontier(cost[None], effect[None])
    status[efficient.strategy[0]] = "frontier"
    icer = np.full(len(cost), np.nan)
    icer[efficient.strategy[0]] = efficient.icer[0]
    columns = {"strategy": names, "cost": cost, "effect": effect, "status": status, "icer": icer}
    return pd.DataFrame(columns).iloc[order].reset_index(drop=True)
