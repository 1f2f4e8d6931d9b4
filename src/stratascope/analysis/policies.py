"""The best single strategy, and stratified policies: at a WTP, or matched to the comparator."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stratascope.analysis.frontier import ROUNDING, best_strategy, frontier
from stratascope.analysis.menu import Menu
from stratascope.analysis.resampling import error_of_mean
from stratascope.names import AT_WTP, BY_FINDINGS, BY_GROUP, BY_SEX, EQUAL_COST, EQUAL_QALY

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


def lead(benefit: np.ndarray, over: int) -> tuple[np.ndarray, np.ndarray]:
    """[replicate, option] -> each option's mean gain over one of them, and its standard error."""
    gains = difference(benefit, benefit[:, [over]])
    return gains.mean(axis=0), error_of_mean(gains)


def best_uniform(menu: Menu, cost: np.ndarray, qalys: np.ndarray, wtp: float) -> np.ndarray:
    """[..., group, strategy] -> the strategy with the most net benefit if everyone gets it."""
    menu = menu.untuned()
    return menu.options[best_strategy(menu.each_uniform(cost), menu.each_uniform(qalys), wtp)]


def best_by_unit(menu: Menu, cost: np.ndarray, qalys: np.ndarray, wtp: float) -> np.ndarray:
    """[group, strategy] -> each group's strategy, if each unit gets its best."""
    return menu.assign(best_strategy(menu.pooled(cost), menu.pooled(qalys), wtp))


def untested_steps(menu: Menu) -> dict[str, Menu]:
    """The policies between the best uniform one and the risk test, of those that are open."""
    steps = {BY_SEX: menu.untuned().by_sex()} if menu.sex.any() else {}
    if menu.known.max() > menu.sex.max():
        steps[BY_GROUP] = menu.untuned().untested()
    if len(menu.untuned_options) < len(menu.options):
        steps[BY_FINDINGS] = menu.untested()
    return steps


class Steps:
    """What each unit adds as the WTP rises: a step at each ICER of its frontier.

    Who takes part does not enter, so scenarios that differ only in that share their steps.
    """

    def __init__(self, cost: np.ndarray, qalys: np.ndarray) -> None:
        """Both are [unit, option]."""
        self.efficient = frontier(cost, qalys)
        icers = self.efficient.icer[:, 1:]
        taken = np.isfinite(icers)
        self._unit, self._icer = np.nonzero(taken)[0], icers[taken]
        thresholds, self._step = np.unique(self._icer, return_inverse=True)
        halfway = (thresholds + np.append(thresholds[1:], np.inf)) / 2
        self.wtp = np.append(0, np.minimum(thresholds * JUST_ABOVE, halfway))
        """Where each step is taken, from 0."""
        along = (np.take_along_axis(v, self.efficient.strategy, axis=1) for v in (cost, qalys))
        self._rises = [(values[:, 0], np.diff(values)[taken]) for values in along]

    def totals(self, mass: np.ndarray) -> Iterator[np.ndarray]:
        """The cost, and then the QALYs, after each step, with this weight in each unit."""
        for cheapest, rises in self._rises:
            by_step = np.bincount(self._step, mass[self._unit] * rises, len(self.wtp) - 1)
            yield np.cumsum(np.append(mass @ cheapest, by_step))

    def options(self, wtp: float) -> np.ndarray:
        """Each unit's most effective option whose ICER is below the WTP."""
        reached = np.bincount(self._unit, self._icer < wtp, len(self.efficient.icer)).astype(int)
        return self.efficient.strategy[np.arange(len(reached)), reached]


def policies(
    menu: Menu, cost: np.ndarray, qalys: np.ndarray, steps: Steps, wtp: float, fee: float
) -> dict[str, Policy]:
    """`cost` and `qalys` are [group, strategy], and `steps` those of the menu's units.

    `fee` is what the risk test adds to the total cost.
    """

    def strategy_at(step: int) -> np.ndarray:
        return menu.assign(steps.options(steps.wtp[step]))

    def at_step(step: int, note: str) -> Policy:
        return Policy(steps.wtp[step], strategy_at(step), note)

    def matched(gap: np.ndarray, step: int, toward: int) -> Policy:
        beyond = step + toward if gap[step] else step
        mix = gap[step] / (gap[step] - gap[beyond]) if gap[step] else 0.0
        return Policy(steps.wtp[step], strategy_at(step), "", strategy_at(beyond), mix)

    spent, gained = steps.totals(menu.mass)
    more_qalys = difference(gained + menu.unaffected(qalys), menu.uniform(qalys))
    more_cost = difference(spent + menu.unaffected(cost) + fee, menu.uniform(cost))
    unmatched = "No WTP matches uniform screening's"
    if more_qalys[-1] < 0:
        equal_qaly = Policy(np.nan, None, f"{unmatched} health: stratifying gains less at any WTP.")
    elif more_qalys[0] > 0:
        note = f"{unmatched} health: stratifying gains more even at a WTP of 0, which is shown."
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
    below_wtp = wtp * (1 - ROUNDING)  # at an ICER of just the WTP, the cheaper strategy wins
    return {
        AT_WTP: Policy(wtp, menu.assign(steps.options(below_wtp))),
        EQUAL_QALY: equal_qaly,
        EQUAL_COST: equal_cost,
    }
