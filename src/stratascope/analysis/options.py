"""All that a committee could decide: each strategy for everyone, and the tailored policies."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stratascope.analysis.menu import NONE, Menu, menu
from stratascope.analysis.offers import few_schedules
from stratascope.analysis.policies import (
    Steps,
    best_by_unit,
    best_uniform,
    difference,
    policies,
    untested_steps,
)
from stratascope.analysis.resampling import COST, QALYS, USE, Replicates
from stratascope.analysis.variables import RISK_AXES, group_axes
from stratascope.names import (
    AT_WTP,
    BEST_UNIFORM,
    BY_FINDINGS,
    BY_RISK,
    BY_SEX,
    NO_SCREENING,
    PER,
    SINGLE,
    TESTED,
    UNIFORM,
    WITHIN_CAP,
)
from stratascope.study.cases import Case
from stratascope.study.strategies import Strategy
from stratascope.study.wording import in_words

WHOM = {"male": "men", "female": "women"}

Policies = dict[str, np.ndarray]
"""Each group's strategy under each policy, as its place in the cube."""


def named_policies(choices: Menu, cost: np.ndarray, qalys: np.ndarray, case: Case) -> Policies:
    """Those of summary.csv that exist. `cost` and `qalys` are [group, strategy]."""
    wtp, groups = case.economics.wtp, len(choices.weight)
    found = {NO_SCREENING: np.full(groups, NONE), UNIFORM: np.full(groups, choices.comparator)}
    if case.population.has_score:
        steps = Steps(choices.pooled(cost), choices.pooled(qalys))
        chosen = policies(choices, cost, qalys, steps, wtp, PER * case.economics.risk_test_cost)
        found |= {name: p.strategy for name, p in chosen.items() if p.strategy is not None}
    found[BEST_UNIFORM] = np.full(groups, best_uniform(choices, cost, qalys, wtp))
    for name, step in untested_steps(choices).items():
        found[name] = best_by_unit(step, cost, qalys, wtp)
    return found


def best_within(
    choices: Menu,
    benefit: np.ndarray,
    use: np.ndarray,
    cap: float,
    optimiser: Callable = few_schedules,
    count: int | None = None,
) -> np.ndarray | None:
    """Each group's strategy, in the best policy that uses no more than the cap, if one does."""
    worth, used = (choices.mass[:, None] * choices.pooled(values) for values in (benefit, use))
    option = optimiser(worth, used, cap - choices.unaffected(use), count or len(choices.options))
    return None if option is None else choices.assign(option)


def with_capped(choices: Menu, mean: np.ndarray, case: Case, cap: float | None) -> Policies:
    """The named policies, and for each tailored one that exceeds the cap, the best within it."""
    found = named_policies(choices, mean[COST], mean[QALYS], case)
    if cap is None:
        return found
    benefit = case.economics.wtp * mean[QALYS] - mean[COST]
    for name, step in (untested_steps(choices) | {AT_WTP: choices}).items():
        is_over = name in found and step.stratified(mean[USE], found[name]) > cap
        if is_over and (capped := best_within(step, benefit, mean[USE], cap)) is not None:
            found[name + WITHIN_CAP] = capped
    return found


def totals_under(choices: Menu, name: str, strategy: np.ndarray, values: np.ndarray) -> np.ndarray:
    """[..., group, strategy] -> the population's totals under a policy, without its risk test."""
    return (choices if name in TESTED else choices.untested()).stratified(values, strategy)


class Option(NamedTuple):
    name: str
    kind: str
    words: str
    strategy: np.ndarray
    """Each group's."""


class Options:
    """The strategies come first. A policy that only repeats an earlier option is left out."""

    def __init__(
        self, choices: Menu, strategies: Sequence[Strategy], found: Policies, whom: Sequence[str]
    ) -> None:
        """`whom` names each class of people that is known without a risk test, such as men."""
        self.choices, self.strategies, self._whom = choices, strategies, whom
        groups = len(choices.weight)
        self.all = [
            Option(strategies[i].name, SINGLE, in_words(strategies[i]), np.broadcast_to(i, groups))
            for i in choices.options
        ]
        self._singles = len(self.all)
        for step in (BY_SEX, BY_FINDINGS, AT_WTP):
            for name in filter(found.__contains__, (step, step + WITHIN_CAP)):
                if step == AT_WTP:
                    self.all.append(Option(name, BY_RISK, self._by_risk(found[name]), found[name]))
                elif not any(np.array_equal(found[name], other.strategy) for other in self.all):
                    self.all.append(Option(name, BY_SEX, self._by_sex(found[name]), found[name]))
        self.names = [option.name for option in self.all]
        self.kinds = np.array([option.kind for option in self.all])
        self.current = choices.options.tolist().index(choices.comparator)

    def _by_sex(self, strategy: np.ndarray) -> str:
        offered = zip(self._whom, self.choices.untested().by_unit(strategy), strict=True)
        return "; ".join(f"for {whom}, {in_words(self.strategies[i])}" for whom, i in offered)

    def _by_risk(self, strategy: np.ndarray) -> str:
        if not self.choices.needs_test(strategy):
            return "a risk test that changes nobody's schedule"
        used = np.count_nonzero(np.bincount(strategy, self.choices.weight))
        return f"a risk test, and then one of {used} schedules by its result"

    def fees(self, price: float) -> np.ndarray:
        """What a risk test at this price adds to each option's cost."""
        return np.where(self.kinds == BY_RISK, PER * price, 0.0)

    def totals(self, values: np.ndarray) -> np.ndarray:
        """[..., group, strategy] -> [..., option], without the risk test."""
        singles, tailored = self.choices.each_uniform(values), list[np.ndarray]()
        for name, _, _, strategy in self.all[self._singles :]:
            total = totals_under(self.choices, name, strategy, values)
            # A sum in another order must not pass for a gain, which would escape dominance.
            alike = singles[..., np.searchsorted(self.choices.options, strategy[0])]
            for other in (alike, *tailored):
                total = np.where(difference(total, other) == 0, other, total)
            tailored.append(total)
        return np.concatenate([singles, *(total[..., None] for total in tailored)], axis=-1)


def options_of(
    samples: Replicates, case: Case, strategies: Sequence[Strategy], cap: float | None = None
) -> Options:
    choices = menu(samples.cube, case.decision, strategies)
    known = [samples.groups[axis] for axis in group_axes(samples.cube) if axis not in RISK_AXES]
    firsts = np.unique(choices.known, return_index=True)[1]
    whom = [", ".join(WHOM.get(labels[i], str(labels[i])) for labels in known) for i in firsts]
    return Options(choices, strategies, with_capped(choices, samples.mean, case, cap), whom)
