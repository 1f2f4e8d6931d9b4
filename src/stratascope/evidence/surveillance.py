"""The risk of cancer after a colonoscopy, by what it found."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stratascope.analysis.pricing import Pricing, survival_ages
from stratascope.analysis.trials import CASES, alive_at_events
from stratascope.engine.simulator import Simulator
from stratascope.inputs import END_AGE, START_AGE, Surveillance
from stratascope.model.closed_form import FINE, Unscreened
from stratascope.model.events import Event
from stratascope.model.strata import Strata
from stratascope.paths import CONFIG
from stratascope.population.copula import true_risk
from stratascope.population.groups import EVERYONE, strata_weights
from stratascope.population.life_tables import sex_shares, survival_curves
from stratascope.study import Study
from stratascope.study.screening import COLONOSCOPY, Adherence
from stratascope.study.strategies import Invitation, Strategy
from stratascope.tables.surveillance import read_surveillance

MOST_PEOPLE = 500_000
AGES = range(START_AGE, END_AGE)
INDEX = [Event.SCREENING_COLONOSCOPY, Event.SCREENING_POLYPECTOMY]
Finding = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Whom to follow, by their number of adenomas and whether any is large."""

MEESTER: dict[str, Finding] = {
    "low_risk": lambda count, large: (count >= 1) & (count <= 2) & ~large,
    "high_risk": lambda count, large: ((count >= 3) | large) & (count <= 10),
}
CLICK: dict[str, Finding] = {
    "none": lambda count, large: count == 0,
    "small": lambda count, large: (count >= 1) & ~large,
    "advanced": lambda count, large: large,
}


class Followed(NamedTuple):
    study: Study
    age: int
    strategies: Sequence[Strategy]
    events: np.ndarray
    """[sex, strategy, event, age], as if nothing but CRC killed."""

    def _people(self) -> np.ndarray:
        """Of each sex."""
        return self.events[:, 0, INDEX, AGES.index(self.age)].sum(axis=1)

    def lifetime_risk(self) -> np.ndarray:
        """Under each strategy, in percent."""
        alive = alive_at_events(self.study, AGES)
        at_start = self._people() @ alive[:, INDEX[0], AGES.index(self.age)]
        return 100 * (self.events * alive[:, None])[:, :, CASES].sum(axis=(0, 2, 3)) / at_start

    def rate(self, years: int) -> float:
        """Cancers per 10,000 person-years, under the first strategy."""
        during = slice(AGES.index(self.age), AGES.index(self.age + years))
        cases, alive = (
            a[:, CASES, during] for a in (self.events[:, 0], alive_at_events(self.study, AGES))
        )
        free = self._people()[:, None] - (cases.cumsum(axis=-1) - cases / 2).sum(axis=1)
        return float(1e4 * (cases * alive).sum() / (free * alive[:, -1]).sum())

    def icers(self) -> np.ndarray:
        """Of each strategy against the one before it."""
        survival = survival_curves(self.study.population.life_table, [1], survival_ages(START_AGE))
        totals = np.zeros((len(self.strategies), 2))
        for sex, events in enumerate(self.events):
            value = Pricing(self.study.economics, sex, survival[sex]).value
            totals += value(events[:, None], self.strategies, ["cost", "qalys_gained"])[:, 0, 0]
        more_cost, more_qalys = np.diff(totals, axis=0).T
        return more_cost / more_qalys


def follow(study: Study, finding: Finding, strategies: Sequence[Strategy]) -> Followed:
    """Those of the general population with this finding at the first strategy's first test."""
    history, age = study.history, strategies[0].invitations[0].age
    screening = study.screening.with_test(COLONOSCOPY, attendance=None).model_copy(
        update={"adherence": Adherence(), "cap_surveillance": False}
    )
    simulator = Simulator(history, study.survival, screening, strategies)
    strata = Strata(history, min(study.simulation.people, MOST_PEOPLE))
    (mixture,) = strata_weights(true_risk(EVERYONE, history.index), history) / strata.sizes
    mixture *= sex_shares(study.population.male_share)[:, None]
    events = np.zeros((len(mixture), len(strategies), len(Event), len(AGES)))
    for sex, stratum in np.ndindex(mixture.shape):
        for people in strata.people(sex, stratum, study.simulation.seed, 0):
            found = simulator.findings(people, age)
            chosen = finding(found["adenomas"], found["large"]) & ~found["cancer"]
            # The others die at birth. Leaving them out would change everyone's random numbers.
            others_dead = people._replace(deaths=people.deaths * chosen)
            events[sex] += mixture[sex, stratum] * simulator.run([others_dead])
    return Followed(study, age, strategies, events)


def _colonoscopy(ages: Sequence[int], surveillance: Surveillance) -> Strategy:
    return Strategy.of((Invitation(age, COLONOSCOPY) for age in ages), surveillance)


def _us_2012(intervals: Sequence[int] = (), **changes: object) -> Surveillance:
    """With other intervals after a low-risk and a high-risk finding, if they are given."""
    rules = list(read_surveillance(CONFIG / "tables/surveillance_us_2012.csv"))
    for row, years in enumerate(intervals, 1):
        own = {"interval": years, "interval_after_high_risk": years}
        rules[row] = rules[row].model_copy(update=own)
    return tuple(rule.model_copy(update=changes) for rule in rules)


def observed_rate(study: Study, finding: str) -> float:
    """As in Click et al.: from 64 for 13 years, with the surveillance of the time."""
    return follow(study, CLICK[finding], [_colonoscopy([64, 74], _us_2012())]).rate(13)


def _population_rate(study: Study, age: int, years: int) -> float:
    """Like `Followed.rate`, for everyone and without screening."""
    ages, cases, at_risk = np.arange(age, age + years + 1), 0.0, 0.0
    alive = survival_curves(study.population.life_table, [1], ages[:-1] + 0.5)[:, 0]
    for sex, share in enumerate(sex_shares(study.population.male_share)):
        free = Unscreened(study.history, sex).undiagnosed[FINE * ages]
        cases += share * alive[sex] @ -np.diff(free)
        at_risk += share * alive[sex] @ (free[1:] + free[:-1]) / 2
    return 1e4 * cases / at_risk


def surveillance_figures(study: Study) -> Iterator[tuple[str, float]]:
    """Under the keys of published.csv."""
    for finding in CLICK:
        yield f"click/{finding}", observed_rate(study, finding)

    unwatched = _us_2012(back_to_screening=True, interval=1, interval_after_high_risk=1)
    clean = follow(study, CLICK["none"], [_colonoscopy([57], unwatched)])
    yield "pilonis", clean.rate(10) / _population_rate(study, 57, 10)

    strategies = {
        "none": _colonoscopy([50], unwatched),
        "screening": _colonoscopy([50, 60, 70], unwatched),
        "low_intensity": _colonoscopy([50], _us_2012([10, 5], stop_age=79)),
        "high_intensity": _colonoscopy([50], _us_2012(stop_age=79)),
    }
    for name, selected in MEESTER.items():
        followed = follow(study, selected, list(strategies.values()))
        unscreened, *risks = followed.lifetime_risk()
        yield f"meester/{name}/none", unscreened
        for strategy, risk in zip([*strategies][1:], risks, strict=True):
            yield f"meester/{name}/{strategy}", 100 * (1 - risk / unscreened)
        yield f"meester/{name}/icer", followed.icers()[-1]
