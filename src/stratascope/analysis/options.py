"""All that a committee could decide: each strategy for everyone, and the tailored policies."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
import xarray as xr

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
    WITHIN_LIMITS,
)
from stratascope.study.cases import Case
from stratascope.study.programme import Programme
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


def tailoring_steps(choices: Menu, found: Policies) -> dict[str, Menu]:
    """What each tailored policy of those that were `found` may choose from."""
    steps = untested_steps(choices) | {AT_WTP: choices}
    return {name: step for name, step in steps.items() if name in found}


def with_capped(choices: Menu, mean: np.ndarray, case: Case, cap: float | None) -> Policies:
    """The named policies, and for each tailored one that exceeds the cap, the best within it."""
    found = named_policies(choices, mean[COST], mean[QALYS], case)
    if cap is None:
        return found
    benefit = case.economics.wtp * mean[QALYS] - mean[COST]
    for name, step in tailoring_steps(choices, found).items():
        is_over = step.stratified(mean[USE], found[name]) > cap
        if is_over and (capped := best_within(step, benefit, mean[USE], cap)) is not None:
            found[name + WITHIN_CAP] = capped
    return found


def totals_under(choices: Menu, name: str, strategy: np.ndarray, values: np.ndarray) -> np.ndarray:
    """[..., group, strategy] -> the population's totals under a policy, without its risk test."""
    return (choices if name in TESTED else choices.untested()).stratified(values, strategy)


def pays_for(strategy: np.ndarray, comparator: int) -> tuple[bool, bool]:
    """Whether a policy screens anyone, and whether it then does so in a new way."""
    screens = bool(strategy.any())
    return screens, screens and bool((strategy != comparator).any())


def share_tested(cube: xr.Dataset, strategy: np.ndarray) -> float:
    """Of a cube's people, discounted: those who take the risk test that a policy needs."""
    return float(cube["tested"].to_numpy()[strategy].max()) if "tested" in cube else 1.0


def fixed_cost(
    cube: xr.Dataset, programme: Programme | None, kind: tuple[bool, bool], rate: float
) -> float:
    """Per 1000 of a cube's people, under a policy that `pays_for` so much."""
    if not programme or "people" not in cube:
        return 0.0
    return PER * programme.at_present(programme.fixed_costs(*kind), rate) / float(cube["people"])


class Option(NamedTuple):
    name: str
    kind: str
    words: str
    strategy: np.ndarray
    """Each group's."""


class Options:
    """The strategies come first. A policy that only repeats an earlier option is left out."""

    def __init__(
        self,
        choices: Menu,
        strategies: Sequence[Strategy],
        found: Policies,
        whom: Sequence[str],
        labels: xr.Dataset,
    ) -> None:
        """`whom` names each class of people that is known without a risk test, such as men.

        `labels` are those of the cube: a cohort's, or that of everyone who is there at a change.
        """
        self.choices, self.strategies, self._whom = choices, strategies, whom
        self.people = float(labels.get("people", np.nan))
        self._labels = labels
        groups = len(choices.weight)
        self.all = [
            Option(strategies[i].name, SINGLE, in_words(strategies[i]), np.broadcast_to(i, groups))
            for i in choices.options
        ]
        self._singles = len(self.all)
        for step in (BY_SEX, BY_FINDINGS, AT_WTP):
            for name in filter(found.__contains__, (step, step + WITHIN_CAP, step + WITHIN_LIMITS)):
                if step == AT_WTP:
                    self.all.append(Option(name, BY_RISK, self._by_risk(found[name]), found[name]))
                elif not any(np.array_equal(found[name], other.strategy) for other in self.all):
                    self.all.append(Option(name, BY_SEX, self._by_sex(found[name]), found[name]))
        self.names = [option.name for option in self.all]
        self.kinds = np.array([option.kind for option in self.all])
        self.current = choices.options.tolist().index(choices.comparator)

    def _by_sex(self, strategy: np.ndarray) -> str:
        offered = [in_words(self.strategies[i]) for i in self.choices.untested().by_unit(strategy)]
        starts, _, ends = zip(*(words.rpartition(" (") for words in offered), strict=True)
        shared = ""
        if len(set(ends)) == 1 and ends[0].endswith("by the last result)"):
            offered, shared = list(starts), f" (for both, {ends[0]}"
        pairs = zip(self._whom, offered, strict=True)
        return "; ".join(f"for {whom}, {words}" for whom, words in pairs) + shared

    def _by_risk(self, strategy: np.ndarray) -> str:
        if not self.choices.needs_test(strategy):
            return "a risk test that changes nobody's schedule"
        used = np.count_nonzero(np.bincount(strategy, self.choices.weight))
        return f"a risk test, and then one of {used} schedules by its result"

    def fees(self, price: float) -> np.ndarray:
        """What a risk test at this price adds to each option's cost."""
        tested = [share_tested(self._labels, option.strategy) for option in self.all]
        return np.where(self.kinds == BY_RISK, PER * price * np.array(tested), 0.0)

    def pays_for(self, place: int) -> tuple[bool, bool]:
        return pays_for(self.all[place].strategy, self.choices.comparator)

    def fixed_costs(self, programme: Programme | None, rate: float) -> np.ndarray:
        """What a programme's set-up and its yearly costs add to each option's cost."""
        kinds = map(self.pays_for, range(len(self.all)))
        return np.array([fixed_cost(self._labels, programme, kind, rate) for kind in kinds])

    def among(self, choices: Menu) -> "Options":
        """The same options for one cohort, whose groups may have other weights."""
        options = copy(self)
        options.choices, options._labels = choices, xr.Dataset()
        return options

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
    samples: Replicates,
    case: Case,
    strategies: Sequence[Strategy],
    cap: float | None = None,
    planned: Policies | None = None,
) -> Options:
    """`planned` holds any policies that were made to fit a programme's limits."""
    choices = menu(samples.cube, case.decision, strategies)
    known = [samples.groups[axis] for axis in group_axes(samples.cube) if axis not in RISK_AXES]
    firsts = np.unique(choices.known, return_index=True)[1]
    whom = [", ".join(WHOM.get(labels[i], str(labels[i])) for labels in known) for i in firsts]
    found = with_capped(choices, samples.mean, case, cap) | (planned or {})
    return Options(choices, strategies, found, whom, samples.cube)
