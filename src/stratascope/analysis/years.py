"""From a programme's ledger to counts in calendar years, for the whole population."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from stratascope.analysis.cube import pricing_for, survival_to_price
from stratascope.analysis.menu import Menu
from stratascope.analysis.names import STRATIFIED
from stratascope.inputs import END_AGE, SEXES
from stratascope.model.events import Event
from stratascope.model.strata import Strata
from stratascope.population.birth_cohorts import entrants
from stratascope.population.groups import cohort
from stratascope.population.life_tables import sex_shares
from stratascope.study import Study
from stratascope.study.schema import BASE
from stratascope.study.strategies import NO_SCREENING, Strategy, as_met_at_any_age

FIGURES = ("invitations", "tests", "colonoscopies", "screen_detected", "crc_cases", "crc_deaths")
SCREENING_COSTS = ("cost_screening", "cost_surveillance", "cost_complications")
PRICED = (*FIGURES, "cost", "positive_tests", "surveillance_colonoscopies", *SCREENING_COSTS)

Ledgers = Callable[[], Iterable[tuple[slice, np.ndarray]]]
"""Gives blocks of `as_met_at_any_age`, each as [strategy, sex, stratum, event, age]."""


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
    def __init__(self, study: Study, ledgers: Ledgers) -> None:
        assert study.programme
        self.years, self._ledgers, population = study.programme.calendar, ledgers, study.population
        self._entry = population.entry_age
        self._columns = {s: i for i, s in enumerate(as_met_at_any_age(study.base_strategies))}
        people = cohort(population.model_copy(update={"by_sex": False}), study.history)
        self._weight, risks = people.weight, people.labels["ccd_risk"]
        rates = {"discount_rate": 0, "effect_discount_rate": 0}
        undiscounted = study.cases[BASE]._replace(
            economics=study.economics.model_copy(update=rates)
        )
        self._pricing = pricing_for(undiscounted, risks)

        unscreened = next(iter(ledgers()))[1][0]
        mixture = people.strata / Strata.of(study).sizes
        enrolled = unscreened[:, :, Event.ENROLLED].sum(axis=-1)
        self._mixture = mixture / (mixture * enrolled).sum(axis=-1, keepdims=True)
        deaths = np.einsum("rsk,ska->rsa", self._mixture, unscreened[:, :, Event.CRC_DEATH])
        escapes_others = survival_to_price(population, risks)[..., : END_AGE - self._entry]
        escapes_crc = 1 - (deaths.cumsum(axis=-1) - deaths)
        self._alive = np.einsum("rc,sca,rsa->sa", self._weight, escapes_others, escapes_crc)
        self._entrants = entrants(study.programme, population, self._alive)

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
        counts, strategies = np.zeros((len(parts), len(PRICED), len(self.years))), [*self._columns]
        lifetime = np.zeros((len(parts), len(SEXES), len(PRICED), END_AGE - self._entry))
        for block, ledger in self._ledgers():
            for column, events in zip(range(block.start, block.stop), ledger, strict=True):
                for users in wanted[column].values():
                    by_age = self._by_age(events, strategies[column], parts[users[0][0]].shares)
                    for number, joining in users:
                        entered = self._entrants[:, joining].sum(axis=1)
                        counts[number] += (by_age @ entered).sum(axis=0)
                        lifetime[number] += by_age * (joining.start == 0)
        return Counts(counts, lifetime)

    def _by_joining(self, strategy: Strategy) -> Iterator[tuple[int, slice]]:
        """Each column of the ledger, with the ages on joining that it is for."""
        ends = [each.age + 1 for each in strategy.invitations] + [END_AGE + 1]
        for first, end in zip([self._entry, *ends], ends, strict=False):
            ages = slice(first - self._entry, end - self._entry)
            yield self._columns[strategy.as_met(first)], ages

    def _by_age(
        self, events: np.ndarray, strategy: Strategy, shares: np.ndarray | None
    ) -> np.ndarray:
        """[sex, PRICED, age], for each person who enters."""
        shape = (len(SEXES), *self._weight.shape)
        part = 1 if shares is None else shares.reshape(-1, *shape[1:])
        weight = np.broadcast_to(part * self._weight, shape)
        mixture = np.einsum("src,rsk->sck", weight, self._mixture)
        by_group = (mixture @ events.reshape(*events.shape[:2], -1)).reshape(
            *mixture.shape[:2], *events.shape[2:]
        )
        weights = (own.weights(strategy.referring_tests, PRICED) for own in self._pricing)
        return np.array(
            [np.einsum("vcea,cea->va", *pair) for pair in zip(weights, by_group, strict=True)]
        )


def cohort_sizes(counts: Counts, study: Study) -> np.ndarray:
    """For each part: how many entrants' discounted colonoscopies equal those of a usual year.

    Net benefit is per entrant and discounted to entry. Times this, it is per year and in that
    year's money, whatever the entry age.
    """
    use, ages = PRICED.index("colonoscopies"), np.arange(counts.lifetime.shape[-1])
    by_age = sex_shares(study.population.male_share) @ counts.lifetime[:, :, use]
    return np.median(counts.yearly[:, use], axis=-1) / (
        by_age @ (1 + study.economics.discount_rate) ** -(1.0 * ages)
    )


def by_strategy(counts: np.ndarray, study: Study, choices: Menu) -> pd.DataFrame:
    """Each of `base_strategies` as the one for everyone, from its yearly counts."""
    assert study.programme
    strategies, share = study.base_strategies, choices.uniform_participation
    counts = share * counts + (1 - share) * counts[0]
    table = _table(
        "strategy", [strategy.name for strategy in strategies], counts, study.programme.calendar
    )
    costs = table.cost.to_numpy().reshape(len(strategies), -1)
    return table.drop(columns=list(SCREENING_COSTS)).assign(
        screening_cost=table[list(SCREENING_COSTS)].sum(axis=1),
        budget_impact=(costs - costs[0]).ravel(),
    )


def by_policy(
    calendar: Calendar, study: Study, choices: Menu, policies: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """years.csv. `policies` holds each group's strategy, as its place in `base_strategies`."""
    parts = {name: list(_parts(study, choices, name, own)) for name, own in policies.items()}
    counted = iter(calendar.count([part for own in parts.values() for part in own]).yearly)
    counts = np.array([sum(next(counted) for _ in own) for own in parts.values()])
    for own, name in zip(counts, parts, strict=True):
        if name in STRATIFIED:  # the risk test is for all whom an invitation may still reach
            ages = (each.age for part in parts[name] for each in part.strategy.invitations)
            tested = calendar.joining(max(ages, default=0))
            own[PRICED.index("cost")] += study.economics.risk_test_cost * tested
    return _table("policy", list(parts), counts, calendar.years)[
        ["policy", "year", *FIGURES, "cost"]
    ]


def _parts(study: Study, choices: Menu, name: str, chosen: np.ndarray) -> Iterator[Part]:
    choices, strategies = (
        choices if name in STRATIFIED else choices.untested(),
        study.base_strategies,
    )
    follows, keeps = (
        np.divide(part, choices.weight, out=np.full(len(part), blank), where=choices.weight > 0)
        for part, blank in (
            (choices.own, choices.uniform_participation),
            (choices.keeps_uniform, 0.0),
        )
    )
    for strategy in np.unique(chosen):
        yield Part(strategies[strategy], follows * (chosen == strategy))
    if keeps.any():
        yield Part(strategies[choices.comparator], keeps)
    yield Part(NO_SCREENING, 1 - follows - keeps)


def _table(label: str, names: list[str], counts: np.ndarray, years: range) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([names, years], names=[label, "year"])
    values = counts.swapaxes(1, 2).reshape(len(index), -1)
    return pd.DataFrame(values, index, list(PRICED)).reset_index()
