"""The best single strategy, and stratified policies: at a WTP, or matched to the comparator."""

from typing import NamedTuple

import numpy as np

from stratascope.economics.frontier import ROUNDING, Frontier, best_strategy
from stratascope.economics.menu import Menu
from stratascope.economics.names import AT_WTP, EQUAL_COST, EQUAL_QALY

# At an ICER itself the cheaper strategy wins, so a step is taken just above it.
JUST_ABOVE = 1 + 1e-7


class Policy(NamedTuple):
    wtp: float
    strategy: np.ndarray | None
    """Each group's. None if there is no such policy."""
    note: str = ""
    neighbour: np.ndarray | None = None
    """The policy one step away, on the other side of an exact match."""
    mix: float = np.nan
    """The share of people who must follow the neighbour for that match."""


def difference(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Exactly 0 where the two differ only by rounding, as two sums of the same terms do."""
    return np.where(np.abs(one - other) <= ROUNDING * np.abs(other), 0, one - other)


def best_uniform(menu: Menu, cost: np.ndarray, qalys: np.ndarray, wtp: float) -> np.ndarray:
    """[..., group, strategy] -> the strategy with the most net benefit if everyone gets it."""
    return menu.options[best_strategy(menu.each_uniform(cost), menu.each_uniform(qalys), wtp)]


class Path(NamedTuple):
    """Population totals as the WTP rises: step functions, with a step at each unit's ICERs."""

    wtp: np.ndarray
    """Where each step is taken, from 0."""
    cost: np.ndarray
    qalys: np.ndarray


def expansion_path(menu: Menu, cost: np.ndarray, qalys: np.ndarray, efficient: Frontier) -> Path:
    icers = efficient.icer[:, 1:]
    taken = np.isfinite(icers)
    thresholds, step = np.unique(icers[taken], return_inverse=True)

    def totals(values: np.ndarray) -> np.ndarray:
        along = np.take_along_axis(menu.pooled(values), efficient.strategy, axis=1)
        along *= menu.mass[:, None]
        rises = np.bincount(step, np.diff(along)[taken], len(thresholds))
        return np.cumsum(np.append(menu.unaffected(values) + along[:, 0].sum(), rises))

    halfway = (thresholds + np.append(thresholds[1:], np.inf)) / 2
    wtp = np.append(0, np.minimum(thresholds * JUST_ABOVE, halfway))
    return Path(wtp, totals(cost), totals(qalys))


def policies(
    menu: Menu, cost: np.ndarray, qalys: np.ndarray, efficient: Frontier, wtp: float, fee: float
) -> dict[str, Policy]:
    """`cost` and `qalys` are [group, strategy], and `efficient` the frontier of the menu's units.

    `fee` is what the risk test adds to the total cost.
    """
    path = expansion_path(menu, cost, qalys, efficient)

    def strategy_at(step: int) -> np.ndarray:
        reached = (efficient.icer[:, 1:] < path.wtp[step]).sum(axis=1)
        return menu.assign(efficient.strategy[np.arange(len(reached)), reached])

    def at_step(step: int, note: str) -> Policy:
        return Policy(path.wtp[step], strategy_at(step), note)

    def matched(gap: np.ndarray, step: int, toward: int) -> Policy:
        beyond = step + toward if gap[step] else step
        mix = gap[step] / (gap[step] - gap[beyond]) if gap[step] else 0.0
        return Policy(path.wtp[step], strategy_at(step), "", strategy_at(beyond), mix)

    more_qalys = difference(path.qalys, menu.uniform(qalys))
    more_cost = difference(path.cost + fee, menu.uniform(cost))
    unmatched = "No WTP matches uniform screening's"
    if more_qalys[-1] < 0:
        equal_qaly = Policy(np.nan, None, f"{unmatched} QALYs: stratifying gains fewer at any WTP.")
    elif more_qalys[0] > 0:
        note = f"{unmatched} QALYs: stratifying gains more even at a WTP of 0, which is shown."
        equal_qaly = at_step(0, note)
    else:
        equal_qaly = matched(more_qalys, np.flatnonzero(more_qalys >= 0)[0], -1)
    if more_cost[0] > 0:
        note = f"{unmatched} cost: stratifying costs more even at a WTP of 0."
        equal_cost = Policy(np.nan, None, note)
    elif more_cost[-1] < 0:
        note = f"{unmatched} cost: even the most effective policy, which is shown, costs less."
        equal_cost = at_step(-1, note)
    else:
        equal_cost = matched(more_cost, np.flatnonzero(more_cost <= 0)[-1], 1)
    best = best_strategy(menu.pooled(cost), menu.pooled(qalys), wtp)
    return {AT_WTP: Policy(wtp, menu.assign(best)), EQUAL_QALY: equal_qaly, EQUAL_COST: equal_cost}
