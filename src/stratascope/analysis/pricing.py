"""From a ledger to outcomes. Mortality, discounting, prices and utilities are weights by age."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from stratascope.analysis.variables import BILLED, KNOWN, OWN_COST, STANDARDISED
from stratascope.inputs import END_AGE, SEXES, STAGES, at_each
from stratascope.model.events import (
    COLONOSCOPY_EVENTS,
    FIRST_DURING_YEAR,
    TEST_EVENTS,
    Event,
    anniversary,
)
from stratascope.study.costs import Cost
from stratascope.study.economics import (
    INVITATION,
    SYMPTOMS,
    YEAR_ITEMS,
    Economics,
    FlatComplication,
)
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.strategies import CountedTests, Strategy

COLONOSCOPIES = (
    (Event.SCREENING_COLONOSCOPY, "screening_colonoscopy", "cost_screening"),
    (Event.FOLLOW_UP_COLONOSCOPY, "diagnostic_colonoscopy", "cost_screening"),
    (Event.SURVEILLANCE_COLONOSCOPY, "surveillance_colonoscopy", "cost_surveillance"),
)
BILLED_EVENTS = {
    "per_invitation": [
        event
        for negative, absent in (*TEST_EVENTS, COLONOSCOPY_EVENTS)
        for event in (negative, negative + 1, absent)
    ],
    "per_positive_test": [negative + 1 for negative, _ in TEST_EVENTS],
    "per_colonoscopy": [event for clean, _, _ in COLONOSCOPIES for event in (clean, clean + 1)],
}
PAID_BY_MEASURES = ("cost", "cost_screening", OWN_COST)
AT_ONCE = 8


def survival_ages(entry_age: int) -> np.ndarray:
    """Where `Pricing` needs survival: birthdays, mid-years, and mid-years a year on."""
    return np.concatenate([np.arange(entry_age, END_AGE) + later for later in (0, 0.5, 1.5)])


class Term(NamedTuple):
    """What one entry of the ledger adds to a variable, by [competing-death group, age]."""

    variable: str
    event: int
    weight: np.ndarray


Span = tuple[slice, np.ndarray]
"""Neighbouring events, which are read without a copy, and their weights: [event and age, group]."""


class Pricing:
    def __init__(
        self,
        economics: Economics,
        sex: int,
        survival: np.ndarray,
        applied: bool = False,
        standard: np.ndarray | None = None,
    ) -> None:
        """`survival` is the chance of escaping other causes, as [group, `survival_ages`].

        `applied` is for ledgers of people who were given an age of death from other causes.
        `standard` is the survival by which deaths are standardised, if it is another.
        """
        self._economics, (birthday, midyear, _) = economics, np.split(survival, 3, axis=-1)
        self._ages = np.arange(END_AGE - birthday.shape[-1], END_AGE, dtype=float)
        utilities = economics.utilities[SEXES[sex]] if economics.utilities else {0: 1.0}
        self._utility = np.array(at_each(utilities, self._ages))
        years = midyear * self._discount(economics.effect_rate, Event.YEARS_LOST)
        self._life_expectancy, self._healthy_expectancy = (
            np.cumsum(each[:, ::-1], axis=-1)[:, ::-1] / np.maximum(birthday, 1e-300)
            for each in (years, years * self._utility)
        )
        alive = np.ones_like(survival) if applied else survival
        self._birthday, self._midyear, self._year_on = np.split(alive, 3, axis=-1)
        terms = [*self._colonoscopies(), *self._cancers(), *self._care(), *self._years_of_care()]
        usual = midyear if standard is None else np.split(standard, 3, axis=-1)[1]
        ratio = usual / np.maximum(midyear, 1e-300)
        terms.append(Term(STANDARDISED, Event.CRC_DEATH, self._midyear * ratio))
        self._common = _by_variable(terms)
        self.events = max(len(Event), 1 + max(term.event for term in terms))
        """How many of a ledger's it may price."""
        self._known: dict[tuple, list[list[Span]]] = {}
        self._dense: dict[tuple, np.ndarray] = {}

    def value(
        self, ledger: np.ndarray, strategies: Sequence[Strategy], variables: Sequence[str]
    ) -> np.ndarray:
        """[strategy, stratum, event, age] -> [strategy, stratum, competing-death group, variable]

        Gains are still levels here: minus the years lost.
        """
        values = np.zeros((*ledger.shape[:2], len(self._birthday), len(variables)))
        # A few strategies at a time stay in the processor's cache.
        runs = groupby(range(len(ledger)), lambda i: (strategies[i].counted_tests, i // AT_ONCE))
        for (tests, _), run in runs:
            members = list(run)
            block = slice(members[0], members[-1] + 1)
            if (key := (tests, *variables)) not in self._known:
                self._known[key] = list(map(_spans, self._by_event(tests, variables)))
            counts = ledger[block].astype(float)
            # A product for each strategy, so that its rounding cannot depend on the others.
            for column, spans in enumerate(self._known[key]):
                values[block, ..., column] = sum(
                    counts[:, :, events].reshape(*counts.shape[:2], -1) @ weight
                    for events, weight in spans
                )
        for of_strategy, events, strategy in zip(values, ledger, strategies, strict=True):
            added = self._billed(events, *billing) if (billing := strategy.billing) else {}
            for name in added.keys() & variables:
                of_strategy[..., variables.index(name)] += added[name]
        return values

    def weights(self, tests: CountedTests, variables: Sequence[str]) -> np.ndarray:
        """What each entry of a ledger adds, as [variable, competing-death group, event, age].

        A measure's own costs are left out.
        """
        if (key := (tests, *variables)) not in self._dense:
            weights = np.zeros((len(variables), len(self._birthday), self.events, len(self._ages)))
            for of_variable, by_event in zip(
                weights, self._by_event(tests, variables), strict=True
            ):
                for event, weight in by_event.items():
                    of_variable[:, event] = weight
            self._dense[key] = weights
        return self._dense[key]

    def _by_event(self, tests: CountedTests, variables: Sequence[str]) -> list[dict]:
        of_tests = _by_variable(self._tests(tests))
        return [self._common.get(name, {}) | of_tests[name] for name in variables]

    def _billed(self, events: np.ndarray, measure: str, since: int) -> dict[str, Any]:
        """From [stratum, event, age]: what a measure's costs by event add to each variable."""
        cost, rate = self._economics.measure_costs[measure], self._economics.discount_rate
        weight = self._birthday * (self._ages >= since) * self._discount(rate, Event.ENROLLED)
        counts = {u: events[:, each].sum(1, float) @ weight.T for u, each in BILLED_EVENTS.items()}
        paid = sum(getattr(cost, unit) * count for unit, count in counts.items())
        added = {BILLED[unit]: count for unit, count in counts.items()}
        return added | dict.fromkeys(PAID_BY_MEASURES, paid)

    def _discount(self, rate: float, event: int) -> np.ndarray:
        ages = self._ages + 0.5 if event >= FIRST_DURING_YEAR else self._ages
        return (1 + rate) ** -(ages - self._ages[0])

    def _pay(
        self, part: str, event: int, amount: np.ndarray, *items: str, ago: int = 0
    ) -> Iterator[Term]:
        """The cost of `amount` of the first of these items that has a price, if any has.

        It is the price for the age so many years `ago`.
        """
        economics = self._economics
        prices = economics.all_prices
        if by_age := next((prices[item] for item in items if item in prices), None):
            ages = (economics.prices_at_age or age - ago for age in self._ages.tolist())
            price = np.array(at_each(by_age, ages))
            cost = amount * price * self._discount(economics.discount_rate, event)
            yield Term("cost", event, cost)
            yield Term(part, event, cost)

    def _suffer(self, event: int, amount: np.ndarray, item: str) -> Term:
        discount = self._discount(self._economics.effect_rate, event)
        return Term("qalys_gained", event, -amount * self._economics.disutilities[item] * discount)

    def _charge(self, part: str, event: int, item: str, amount: np.ndarray) -> Iterator[Term]:
        """The cost and the QALY loss of `amount` of an item."""
        yield from self._pay(part, event, amount, item)
        yield self._suffer(event, amount, item)

    def _invitations(
        self, test: str, negative: int, absent: int, alive: np.ndarray
    ) -> Iterator[Term]:
        for event in (negative, negative + 1, absent):
            yield Term("invitations", event, alive)
            yield from self._pay("cost_screening", event, alive, f"{test}_{INVITATION}", INVITATION)
        for event in (negative, negative + 1):
            yield Term("tests", event, alive)

    def _tests(self, tests: CountedTests) -> Iterator[Term]:
        for events, by_age in zip(TEST_EVENTS, map(dict, tests), strict=False):
            for test in dict.fromkeys(by_age.values()):
                is_counted = [each == test for each in at_each(by_age, self._ages)]
                yield from self._test(test, *events, self._birthday * is_counted)

    def _test(self, test: str, negative: int, absent: int, alive: np.ndarray) -> Iterator[Term]:
        yield from self._invitations(test, negative, absent, alive)
        yield Term("positive_tests", negative + 1, alive)
        for event, result in ((negative, "negative"), (negative + 1, "positive")):
            yield Term("other_tests", event, alive)
            yield from self._pay("cost_screening", event, alive, test)
            yield self._suffer(event, alive, f"{test}_{result}")

    def _colonoscopies(self) -> Iterator[Term]:
        alive = self._birthday
        yield from self._invitations(COLONOSCOPY, *COLONOSCOPY_EVENTS, alive)
        for clean, item, part in COLONOSCOPIES:
            polypectomy = clean + 1
            for event in (clean, polypectomy):
                yield Term("colonoscopies", event, alive)
                if clean == Event.SURVEILLANCE_COLONOSCOPY:
                    yield Term("surveillance_colonoscopies", event, alive)
            yield from self._charge(part, clean, item, alive)
            yield from self._charge(part, polypectomy, "polypectomy", alive)
            for name, event, chance in self._complications(clean, polypectomy):
                yield Term("complications", event, alive * chance)
                yield from self._charge("cost_complications", event, name, alive * chance)
            # Too rare to draw: a few simulated deaths would swamp the gaps between schedules.
            fatal = alive * self._economics.fatal_complications
            yield Term("life_years_gained", polypectomy, -fatal * self._life_expectancy)
            yield Term("qalys_gained", polypectomy, -fatal * self._healthy_expectancy)

    def _complications(self, clean: int, polypectomy: int) -> Iterator[tuple[str, int, Any]]:
        for name, risk in self._economics.complications.items():
            if isinstance(risk, FlatComplication):
                yield from ((name, event, risk.per_colonoscopy) for event in (clean, polypectomy))
            else:
                rise = risk.b * self._ages
                yield name, polypectomy, expit(rise - risk.a) - expit(rise - risk.c)

    def _cancers(self) -> Iterator[Term]:
        for stage in range(len(STAGES)):
            found, symptomatic = Event.SCREEN_DETECTED_1 + stage, Event.SYMPTOMATIC_1 + stage
            for variable in ("crc_cases", f"cases_stage_{stage + 1}"):
                yield Term(variable, found, self._birthday)
                yield Term(variable, symptomatic, self._midyear)
            yield Term("screen_detected", found, self._birthday)
            yield Term("colonoscopies", symptomatic, self._midyear)
            like = "diagnostic_colonoscopy"
            yield from self._pay("cost_care", symptomatic, self._midyear, SYMPTOMS, like)
            yield self._suffer(symptomatic, self._midyear, like)
        yield Term("overdiagnoses", Event.LEAD_TIME_STARTS, self._birthday)
        yield Term("overdiagnoses", Event.LEAD_TIME_ENDS, -self._midyear)
        yield Term("crc_deaths", Event.CRC_DEATH, self._midyear)
        years = self._midyear * self._discount(self._economics.effect_rate, Event.YEARS_LOST)
        yield Term("life_years_gained", Event.YEARS_LOST, -years)
        yield Term("qalys_gained", Event.YEARS_LOST, -years * self._utility)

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
        is_paid = not self._economics.care_by_year
        for stage in range(len(STAGES)):
            for first, phase, share in phases:
                event, item = first + stage, f"{phase}_{stage + 1}"
                yield self._suffer(event, share, item)
                if is_paid:
                    yield from self._pay("cost_care", event, share, item)

    def _years_of_care(self) -> Iterator[Term]:
        """Each is paid in full for whoever starts it, by their age at diagnosis.

        A year without a price lies on the line between its neighbours'.
        """
        by_stage: dict[int, dict[int, str]] = defaultdict(dict)
        for item in self._economics.care_by_year:
            year, stage = YEAR_ITEMS[item]
            by_stage[stage - 1][year - 1] = item
        for stage, items in by_stage.items():
            for first, alive in (
                (Event.SCREEN_DETECTED_1, self._birthday),
                (Event.SYMPTOMATIC_1, self._midyear),
            ):
                yield from self._pay("cost_care", first + stage, alive, items[0])
            for since, priced in product(range(1, max(items) + 1), items):
                if share := np.interp(since, list(items), [year == priced for year in items]):
                    event, amount = anniversary(since) + stage, share * self._midyear
                    yield from self._pay("cost_care", event, amount, items[priced], ago=since)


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
    return values - np.where([KNOWN[variable].gain for variable in variables], values[0], 0)


def overheads(cost: Cost, people: Any, years: Any) -> dict[str, Any]:
    """What a measure adds to each variable, for so many people and years of running it."""
    paid = cost.per_person * people + (cost.per_year * years if cost.per_year else 0)
    counts = {BILLED["per_person"]: people, BILLED["per_year"]: years}
    return counts | dict.fromkeys(PAID_BY_MEASURES, paid)
