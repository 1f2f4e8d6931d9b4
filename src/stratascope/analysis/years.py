"""From a programme's ledger to counts in calendar years, for the whole population."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stratascope.analysis.cube import pricing_for
from stratascope.analysis.menu import Menu
from stratascope.inputs import END_AGE, SEXES
from stratascope.model.events import Event
from stratascope.names import TESTED
from stratascope.population.birth_cohorts import entrants
from stratascope.population.groups import population_of
from stratascope.population.life_tables import sex_shares
from stratascope.simulation.ledger import Ledger
from stratascope.structures import NaturalHistory
from stratascope.study.cases import Case, Valuation
from stratascope.study.programme import Programme
from stratascope.study.strategies import NO_SCREENING, Strategy, as_met_at_any_age

FIGURES = ("invitations", "tests", "colonoscopies", "screen_detected", "crc_cases", "crc_deaths")
SCREENING_COSTS = ("cost_screening", "cost_surveillance", "cost_complications")
PRICED = (*FIGURES, "cost", "positive_tests", "surveillance_colonoscopies", *SCREENING_COSTS)


class Part(NamedTuple):
    """Some of the people, under one strategy."""

    strategy: Strategy
    shares: np.ndarray | None = None
    """Of each of the cube's groups. None for all of them."""


class Counts(NamedTuple):
    yearly: np.ndarray
    """[part, PRICED, year]"""
    lifetime: np.ndarray
    """[part, sex, PRICED, age], for one person who enters and gets the whole strategy."""


class Calendar:
    def __init__(
        self,
        ledger: Ledger,
        strategies: Sequence[Strategy],
        history: NaturalHistory,
        programme: Programme,
        valuation: Valuation,
    ) -> None:
        """The ledger is that of the `cohort_strategies` of these."""
        keys, economics = valuation
        self.years, self._ledger, self._entry = programme.calendar, ledger, keys.entry_age
        self._columns = {met: i for i, met in enumerate(as_met_at_any_age(strategies))}
        self._population = population = population_of(keys, history)
        undiscounted = economics.model_copy(update={"discount_rate": 0, "effect_discount_rate": 0})
        self._pricing = pricing_for(population, undiscounted)

        (unscreened,) = ledger.total(slice(0, 1))
        self._weights = ledger.weights(population.strata, unscreened)[population.mixture.ravel()]
        deaths = np.einsum("gsk,ska->gsa", self._weights, unscreened[:, :, Event.CRC_DEATH])
        escapes_crc = 1 - (deaths.cumsum(axis=-1) - deaths)
        escapes_others = population.survival(np.arange(self._entry, END_AGE))
        escapes_others = escapes_others[:, population.mortality.ravel()]
        self._alive = np.einsum("sg,sga,gsa->sa", population.among_sex, escapes_others, escapes_crc)
        self._entrants = entrants(programme, keys, self._alive)

    def joining(self, last_age: int) -> np.ndarray:
        """In each year, those who join the programme by that age."""
        ages = np.arange(max(last_age + 1 - self._entry, 1))
        return np.einsum("say,sa->y", self._entrants[:, ages, ages], self._alive[:, ages])

    def count(self, parts: list[Part]) -> Counts:
        # Each column is read once, and priced once for all the parts that have the same people.
        wanted: dict[int, dict[int, list[tuple[int, slice]]]] = defaultdict(dict)
        for number, (strategy, shares) in enumerate(parts):
            for column, joining in self._by_joining(strategy):
                wanted[column].setdefault(id(shares), []).append((number, joining))
        people = {id(shares): shares for _, shares in parts}
        mixtures = {key: self._mixture(shares) for key, shares in people.items()}
        yearly = np.zeros((len(parts), len(PRICED), len(self.years)))
        lifetime = np.zeros((len(parts), len(SEXES), len(PRICED), END_AGE - self._entry))
        for block in self._ledger.blocks:
            for column, events in enumerate(self._ledger.total(block), block.start):
                for key, users in wanted[column].items():
                    by_age = self._by_age(events, self._ledger.strategies[column], mixtures[key])
                    for number, joining in users:
                        entered = self._entrants[:, joining].sum(axis=1)
                        yearly[number] += (by_age @ entered).sum(axis=0)
                        if joining.start == 0:
                            lifetime[number] += by_age
        return Counts(yearly, lifetime)

    def _by_joining(self, strategy: Strategy) -> Iterator[tuple[int, slice]]:
        """Each column of the ledger, with the ages on joining that it is for."""
        ends = [each.age + 1 for each in strategy.invitations] + [END_AGE + 1]
        for first, end in zip([self._entry, *ends], ends, strict=False):
            ages = slice(first - self._entry, end - self._entry)
            yield self._columns[strategy.as_met(first)], ages

    def _mixture(self, shares: np.ndarray | None) -> np.ndarray:
        """[sex, mortality, stratum]: the weights of these shares of the groups."""
        population = self._population
        among_sex = population.among_sex if shares is None else shares * population.among_sex
        mortality = np.eye(len(population.ccd_risks))[population.mortality.ravel()]
        return np.einsum("sg,gm,gsk->smk", among_sex, mortality, self._weights)

    def _by_age(self, events: np.ndarray, strategy: Strategy, mixture: np.ndarray) -> np.ndarray:
        """[sex, PRICED, age], for each person who enters."""
        by_mortality = (mixture @ events.reshape(*events.shape[:2], -1)).reshape(
            *mixture.shape[:2], *events.shape[2:]
        )
        weights = (pricing.weights(strategy.referring_tests, PRICED) for pricing in self._pricing)
        return np.array(
            [np.einsum("vmea,mea->va", *pair) for pair in zip(weights, by_mortality, strict=True)]
        )


def cohort_sizes(counts: Counts, case: Case) -> np.ndarray:
    """For each part: how many entrants' discounted colonoscopies equal those of a usual year.

    Net benefit is per entrant and discounted to entry. Times this, it is per year and in that
    year's money, whatever the entry age.
    """
    use, ages = PRICED.index("colonoscopies"), np.arange(counts.lifetime.shape[-1])
    by_age = sex_shares(case.population.male_share) @ counts.lifetime[:, :, use]
    return np.median(counts.yearly[:, use], axis=-1) / (
        by_age @ (1 + case.economics.discount_rate) ** -(1.0 * ages)
    )


def by_strategy(
    counts: np.ndarray, strategies: Sequence[Strategy], choices: Menu, years: range
) -> pd.DataFrame:
    """Each strategy as the one for everyone, from its yearly counts."""
    share = choices.uniform_participation
    counts = share * counts + (1 - share) * counts[0]
    return _table("strategy", [strategy.name for strategy in strategies], counts, years)


def by_policy(
    calendar: Calendar,
    strategies: Sequence[Strategy],
    choices: Menu,
    policies: Mapping[str, np.ndarray],
    risk_test_cost: float,
) -> pd.DataFrame:
    """years.csv. `policies` holds each group's strategy, as its place among the `strategies`."""
    parts = {name: [*_parts(strategies, choices, name, policies[name])] for name in policies}
    counted = iter(calendar.count([part for name in parts for part in parts[name]]).yearly)
    counts = np.array([sum(next(counted) for _ in parts[name]) for name in parts])
    for yearly, name in zip(counts, parts, strict=True):
        if name in TESTED:  # the risk test is for all whom an invitation may still reach
            ages = (each.age for part in parts[name] for each in part.strategy.invitations)
            paid = [PRICED.index("cost"), PRICED.index("cost_screening")]
            yearly[paid] += risk_test_cost * calendar.joining(max(ages, default=0))
    return _table("policy", list(parts), counts, calendar.years)


def _parts(
    strategies: Sequence[Strategy], choices: Menu, name: str, chosen: np.ndarray
) -> Iterator[Part]:
    if name not in TESTED:
        choices = choices.untested()
    follows, keeps = (
        np.divide(part, choices.weight, out=np.full(len(part), blank), where=choices.weight > 0)
        for part, blank in (
            (choices.follows, choices.uniform_participation),
            (choices.keeps_uniform, 0.0),
        )
    )
    for strategy in np.unique(chosen):
        yield Part(strategies[strategy], np.where(chosen == strategy, follows, 0))
    if keeps.any():
        yield Part(strategies[choices.comparator], keeps)
    yield Part(NO_SCREENING, 1 - follows - keeps)


def _table(label: str, names: list[str], counts: np.ndarray, years: range) -> pd.DataFrame:
    """No screening comes first."""
    index = pd.MultiIndex.from_product([names, years], names=[label, "year"])
    values = counts.swapaxes(1, 2).reshape(len(index), -1)
    table, costs = pd.DataFrame(values, index, list(PRICED)), counts[:, PRICED.index("cost")]
    table["screening_cost"] = table[list(SCREENING_COSTS)].sum(axis=1)
    table["budget_impact"] = (costs - costs[0]).ravel()
    return table.drop(columns=list(SCREENING_COSTS)).reset_index()
