"""From a ledger to outcomes. Mortality, discounting, prices and utilities are weights by age."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from stratascope.economics.variables import VARIABLES
from stratascope.inputs import STAGES, START_AGE
from stratascope.model.events import AGES, FIRST_DURING_YEAR, Event
from stratascope.study.economics import Economics
from stratascope.study.strategies import Strategy

BIRTHDAYS = np.array(AGES, float)
# Where `Pricing` needs survival: birthdays, mid-years, and mid-years a year on
SURVIVAL_AGES = np.concatenate([BIRTHDAYS, BIRTHDAYS + 0.5, BIRTHDAYS + 1.5])

COLONOSCOPIES = (
    (Event.SCREENING_COLONOSCOPY, "screening_colonoscopy", "cost_screening"),
    (Event.FOLLOW_UP_COLONOSCOPY, "diagnostic_colonoscopy", "cost_screening"),
    (Event.SURVEILLANCE_COLONOSCOPY, "surveillance_colonoscopy", "cost_surveillance"),
)
AT_ONCE = 8
TEST_EVENTS = (Event.FIRST_TEST_NEGATIVE, Event.SECOND_TEST_NEGATIVE)


class Term(NamedTuple):
    """What one entry of the ledger adds to a variable, by [competing-death group, age]."""

    variable: str
    event: int
    weight: np.ndarray


Span = tuple[slice, np.ndarray]
"""Neighbouring events, which are read without a copy, and their weights: [event and age, group]."""


class Pricing:
    def __init__(self, economics: Economics, survival: np.ndarray, applied: bool = False) -> None:
        """`survival` is the chance of escaping other causes, as [group, SURVIVAL_AGES].

        `applied` is for ledgers of people who were given an age of death from other causes.
        """
        self._economics = economics
        rate = economics.effect_discount_rate
        self._effect_rate = economics.discount_rate if rate is None else rate
        birthday, midyear, _ = np.split(survival, 3, axis=-1)
        years = midyear * (1 + self._effect_rate) ** -(BIRTHDAYS + 0.5 - START_AGE)
        years_left = np.cumsum(years[:, ::-1], axis=-1)[:, ::-1]
        self._life_expectancy = years_left / np.maximum(birthday, 1e-300)
        alive = np.ones_like(survival) if applied else survival
        self._birthday, self._midyear, self._year_on = np.split(alive, 3, axis=-1)
        self._common = _by_variable([*self._colonoscopies(), *self._cancers(), *self._care()])
        self._known: dict[tuple, list[list[Span]]] = {}

    def value(
        self, ledger: np.ndarray, strategies: Sequence[Strategy], variables: Sequence[str]
    ) -> np.ndarray:
        """[strategy, stratum, event, age] -> [strategy, stratum, competing-death group, variable]

        Gains are still levels here: minus the years lost.
        """
        values = np.zeros((*ledger.shape[:2], len(self._birthday), len(variables)))
        # A few strategies at a time stay in the processor's cache.
        runs = groupby(range(len(ledger)), lambda i: (strategies[i].referring_tests, i // AT_ONCE))
        for (tests, _), run in runs:
            members = list(run)
            own = slice(members[0], members[-1] + 1)
            if (key := (tests, *variables)) not in self._known:
                self._known[key] = self._weights(tests, variables)
            counts = ledger[own].astype(float)
            # A product for each strategy, so that its rounding cannot depend on the others.
            for column, spans in enumerate(self._known[key]):
                values[own, ..., column] = sum(
                    counts[:, :, events].reshape(*counts.shape[:2], -1) @ weight
                    for events, weight in spans
                )
        return values

    def _weights(self, tests: Sequence[str], variables: Sequence[str]) -> list[list[Span]]:
        own = _by_variable(self._tests(tests))
        return [_spans(self._common.get(name, {}) | own[name]) for name in variables]

    def _charge(
        self, part: str, event: int, item: str, amount: np.ndarray, result: str = ""
    ) -> Iterator[Term]:
        """The cost and the QALY loss of `amount` of an item."""
        economics = self._economics
        ages, prices = zip(*sorted(economics.all_prices[item].items()), strict=True)
        priced_at = economics.prices_at_age or BIRTHDAYS
        price = np.array(prices)[np.searchsorted(ages, priced_at, side="right") - 1]
        cost = amount * price * _discount(economics.discount_rate, event)
        loss = amount * economics.disutilities[item + result] * _discount(self._effect_rate, event)
        yield Term("cost", event, cost)
        yield Term(part, event, cost)
        yield Term("qalys_gained", event, -loss)

    def _lose_life(self, event: int, years: np.ndarray) -> Iterator[Term]:
        yield Term("life_years_gained", event, -years)
        yield Term("qalys_gained", event, -years)

    def _tests(self, tests: Sequence[str]) -> Iterator[Term]:
        for negative, test in zip(TEST_EVENTS, tests, strict=False):
            for event, result in ((negative, "_negative"), (negative + 1, "_positive")):
                yield Term("other_tests", event, self._birthday)
                yield from self._charge("cost_screening", event, test, self._birthday, result)

    def _colonoscopies(self) -> Iterator[Term]:
        alive = self._birthday
        for clean, item, part in COLONOSCOPIES:
            polypectomy = clean + 1
            for event in (clean, polypectomy):
                yield Term("colonoscopies", event, alive)
                if clean == Event.SURVEILLANCE_COLONOSCOPY:
                    yield Term("surveillance_colonoscopies", event, alive)
            yield from self._charge(part, clean, item, alive)
            yield from self._charge(part, polypectomy, "polypectomy", alive)
            for name, risk in self._economics.complications.items():
                chance = expit(risk.b * BIRTHDAYS - risk.a) - expit(risk.b * BIRTHDAYS - risk.c)
                yield Term("complications", polypectomy, alive * chance)
                yield from self._charge("cost_complications", polypectomy, name, alive * chance)
            # Too rare to draw: a few simulated deaths would swamp the gaps between schedules.
            fatal = alive * self._economics.fatal_complications
            yield from self._lose_life(polypectomy, fatal * self._life_expectancy)

    def _cancers(self) -> Iterator[Term]:
        for stage in range(len(STAGES)):
            found, symptomatic = Event.SCREEN_DETECTED_1 + stage, Event.SYMPTOMATIC_1 + stage
            for variable in ("crc_cases", f"cases_stage_{stage + 1}"):
                yield Term(variable, found, self._birthday)
                yield Term(variable, symptomatic, self._midyear)
            yield Term("screen_detected", found, self._birthday)
            yield Term("colonoscopies", symptomatic, self._midyear)
            yield from self._charge(
                "cost_care", symptomatic, "diagnostic_colonoscopy", self._midyear
            )
        yield Term("overdiagnoses", Event.LEAD_TIME_STARTS, self._birthday)
        yield Term("overdiagnoses", Event.LEAD_TIME_ENDS, -self._midyear)
        yield Term("crc_deaths", Event.CRC_DEATH, self._midyear)
        discount = _discount(self._effect_rate, Event.YEARS_LOST)
        yield from self._lose_life(Event.YEARS_LOST, self._midyear * discount)

    def _care(self) -> Iterator[Term]:
        """Any time in care is terminal instead for those whom other causes kill within a year."""
        alive, dying = self._midyear, self._midyear - self._year_on
        phases = (
            (Event.INITIAL_1, "initial", self._year_on),
            (Event.INITIAL_1, "terminal_other", dying),
            (Event.CONTINUING_1, "continuing", self._year_on),
            (Event.CONTINUING_1, "terminal_other", dying),
            (Event.TERMINAL_CRC_1, "terminal_crc", alive),
            (Event.TERMINAL_LAG_1, "terminal_crc", -dying),
            (Event.TERMINAL_LAG_1, "terminal_other", dying),
            (Event.TERMINAL_OTHER_1, "terminal_other", alive),
        )
        for stage in range(len(STAGES)):
            for first, phase, share in phases:
                yield from self._charge("cost_care", first + stage, f"{phase}_{stage + 1}", share)


def _discount(rate: float, event: int) -> np.ndarray:
    return (1 + rate) ** -(BIRTHDAYS + 0.5 * (event >= FIRST_DURING_YEAR) - START_AGE)


def _by_variable(terms: Iterable[Term]) -> dict[str, dict[int, np.ndarray]]:
    weights: dict[str, dict[int, np.ndarray]] = defaultdict(dict)
    for variable, event, weight in terms:
        weights[variable][event] = weights[variable].get(event, 0) + weight
    return weights


def _spans(by_event: dict[int, np.ndarray]) -> list[Span]:
    events = np.array(sorted(by_event), int)
    runs = np.split(events, np.flatnonzero(np.diff(events) > 1) + 1) if len(events) else []
    return [(slice(run[0], run[-1] + 1), np.hstack([by_event[e] for e in run]).T) for run in runs]


def against_no_screening(values: np.ndarray, variables: Sequence[str]) -> np.ndarray:
    """Turn levels into gains, in [strategy, ..., variable], whose first strategy is none."""
    return values - values[0] * [VARIABLES[variable].gain for variable in variables]
