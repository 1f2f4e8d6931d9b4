"""The people who are there: a programme's birth cohorts, their sizes, and their events.

The ledger has two rows of independent lives. Their gap is noise, and is independent between
samples, sexes and strata. Summed in a few classes of those, it gives standard errors.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from stratascope.analysis.pricing import overheads
from stratascope.analysis.survival_trend import with_survival
from stratascope.inputs import END_AGE, SEXES
from stratascope.model.events import Event
from stratascope.population.birth_cohorts import entrants
from stratascope.population.named_groups import populations_of
from stratascope.simulation.cohorts import Cohort, Cohorts
from stratascope.simulation.ledger import Ledger
from stratascope.study.economics import Economics
from stratascope.study.population import PopulationKeys
from stratascope.study.programme import Programme
from stratascope.study.running import MAX_REPLICATES
from stratascope.study.strategies import Strategy
from stratascope.study.trend import Fortune

CLASSES = MAX_REPLICATES - 1


class Lot(NamedTuple):
    """Columns of the ledger that serve the same cohorts, with the same lives and tests."""

    cohorts: list[Cohort]
    strategies: list[Strategy]
    users: list[list[int]]
    """For each column, the options under which those cohorts meet it."""
    events: np.ndarray
    """[column, sex, stratum, event, age]"""
    noise: np.ndarray
    """The same, with a mean of 0 and their variance."""
    classes: np.ndarray
    """[sex, stratum]: of that noise."""
    weights: np.ndarray
    """[mixture, sex, stratum]: what turns events into those of one man or woman who enters."""

    @property
    def group(self) -> int:
        return self.cohorts[0].group


class Census:
    """Its `cells` are the groups of a cube, flattened. A `group` is a named one."""

    def __init__(
        self, ledger: Ledger, cohorts: Cohorts, programme: Programme, keys: PopulationKeys
    ) -> None:
        self.programme, self.options, self.entry = programme, cohorts.options, keys.entry_age
        self.populations = populations_of(keys, cohorts.history)
        self.cohorts = list(cohorts.of(programme, self.entry))
        self._ledger, self._columns, self._lives = ledger, cohorts, cohorts.lives
        self._fortunes = [keys.trend.of(cohort.born, self.entry) for cohort in self.cohorts]
        self._joining = cache(self._joining_by)
        self._weights: dict[tuple[int, float], np.ndarray] = {}
        self._unscreened = [ledger.total([column])[0] for column in cohorts.unscreened]
        self.never = range(len(self.options), len(self.options) + 2)
        """Stand for never having been invited, as further options. `steadied` needs both."""

        self._alive = list(map(self._alive_in, range(len(self.populations.members))))
        by_sex = np.tensordot(self.populations.shares, np.sum(self._alive, axis=2), 1)
        self._entrants = entrants(programme, keys, by_sex)

    def _alive_in(self, group: int) -> np.ndarray:
        """[sex, cell, age]: the share of the group's entrants that is in it at each birthday."""
        population = self.populations.members[group]
        weights = self._weights_of(group, Fortune(1.0, ()))[population.mixture.ravel()]
        deaths = np.einsum("gsk,ska->sga", weights, self._unscreened[group][:, :, Event.CRC_DEATH])
        others = population.survival(np.arange(self.entry, END_AGE))
        alive = others[:, population.mortality.ravel()] * (1 - deaths.cumsum(-1) + deaths)
        return population.among_sex[..., None] * alive

    def size(self, cohort: Cohort, year: int) -> np.ndarray:
        """[sex]: how many of it entered, by the count of that year. 0 if it is not counted then."""
        is_counted = year in self.programme.calendar and self.entry <= year - cohort.born < END_AGE
        return self.sizes(cohort, year) if is_counted else np.zeros(len(SEXES))

    def sizes(self, cohort: Cohort, years: np.ndarray | int) -> np.ndarray:
        """[sex, year]: the same for years in which it is counted."""
        ages, places = years - cohort.born - self.entry, years - self.programme.start
        share = cohort.share * self.populations.shares[cohort.group]
        return share * self._entrants[:, ages, places]

    def living(self, cohort: Cohort, year: int) -> np.ndarray:
        """[cell of its group]: how many of it are alive in that year."""
        age = np.clip(year - cohort.born, self.entry, END_AGE - 1) - self.entry
        return self.size(cohort, year) @ self._alive[cohort.group][..., age]

    def valued_from(self, cohort: Cohort) -> int:
        """The year in which the options begin, or else in which it enters."""
        return max(self.programme.ahead.start, cohort.born + self.entry)

    @cached_property
    def valued(self) -> np.ndarray:
        """[cell]: those who are alive when the options begin, or enter in the years ahead."""
        people = np.zeros(self.populations.weight.size)
        for each in self.cohorts:
            people[self.populations.cells(each.group)] += self.living(each, self.valued_from(each))
        return people

    def tested(self, options: Iterable[int]) -> np.ndarray:
        """In each year, who would take a risk test: all whom any of these may still invite."""
        return self._first_reached(options).sum(axis=0)

    def overheads(self, option: int, economics: Economics) -> dict[str, np.ndarray]:
        """By variable, as [group, year]: what a measure costs by the person and the year."""
        if not (measure := self.options[option].measure):
            return {}
        is_for = np.array([measure.includes(name) for name in self._columns.groups])[:, None]
        shares = self.populations.shares[:, None] / self.populations.share_of(measure.groups)
        years = shares * np.isin(self.programme.calendar, self.programme.ahead)
        cost = economics.measure_costs[self.options[option].name]
        return overheads(cost, is_for * self._first_reached([option]), is_for * years)

    def _first_reached(self, options: Iterable[int]) -> np.ndarray:
        """[group, year]"""
        ages = (each.age for option in options for each in self.options[option].invitations)
        return self._joining(max(ages, default=0))

    def _joining_by(self, last_age: int) -> np.ndarray:
        calendar = self.programme.calendar
        joining = np.zeros((len(self.populations.members), len(calendar)))
        for cohort in self.cohorts:
            year = max(cohort.joins, cohort.born + self.entry)
            if year in calendar and year - cohort.born <= max(last_age, self.entry):
                joining[cohort.group, year - calendar.start] += self.living(cohort, year).sum()
        return joining

    def lots(self, options: Collection[int]) -> Iterator[Lot]:
        """All that these options need."""
        users, ledger = self._users(options), self._ledger
        for block in ledger.blocks:
            alike: dict[tuple, list[int]] = defaultdict(list)
            for column in range(block.start, block.stop):
                for cohorts in users.get(column, ()):
                    tests = ledger.strategies[column].counted_tests
                    alike[cohorts, self._lives[column], tests].append(column)
            halves = [ledger.batch(row, block) for row in range(ledger.rows) if alike]
            for (cohorts, lives, _), columns in alike.items():
                first, second = (half[np.subtract(columns, block.start)] for half in halves)
                fortune, entered = self._fortunes[cohorts[0]], _entered(first[0] + second[0])
                group = self.cohorts[cohorts[0]].group
                survival = self._columns.models[group].fitted_survival
                # An odd number of batches splits unevenly.
                evening = np.sqrt(_entered(second[0]).sum() / _entered(first[0]).sum())
                events = np.add(first, second, dtype=float)
                noise = first * np.float32(evening) - second / np.float32(evening)
                scale = _entered(self._unscreened[group]) / np.maximum(entered, 1)
                places = np.arange(entered.size).reshape(entered.shape)
                yield Lot(
                    [self.cohorts[number] for number in cohorts],
                    [ledger.strategies[column] for column in columns],
                    [users[column][cohorts] for column in columns],
                    with_survival(events, survival, fortune.hazard_ratios),
                    with_survival(noise, survival, fortune.hazard_ratios),
                    (places + lives) % CLASSES,
                    self._weights_of(group, fortune) * scale,
                )

    def _users(self, options: Collection[int]) -> dict[int, dict[tuple[int, ...], list[int]]]:
        """By column, and then by cohorts that fare alike: the options under which they meet it."""
        kinds: dict[tuple[int, Fortune], int] = {}
        fates = zip((cohort.group for cohort in self.cohorts), self._fortunes, strict=True)
        kind_of = [kinds.setdefault(fate, len(kinds)) for fate in fates]
        users: dict[int, dict[tuple[int, ...], list[int]]] = defaultdict(dict)
        for option in options:
            meeting: dict[tuple[int, int], list[int]] = defaultdict(list)
            for number, cohort in enumerate(self.cohorts):
                meeting[cohort.columns[option], kind_of[number]].append(number)
            for (column, _), cohorts in meeting.items():
                users[column].setdefault(tuple(cohorts), []).append(option)
        return users

    def _weights_of(self, group: int, fortune: Fortune) -> np.ndarray:
        if (key := (group, fortune.onset)) not in self._weights:
            population = self.populations.members[group].with_fortune(
                fortune, self._columns.history
            )
            self._weights[key] = self._ledger.weights(population.strata, self._unscreened[group])
        return self._weights[key]


def _entered(events: np.ndarray) -> np.ndarray:
    """[sex, stratum]"""
    return events[:, :, Event.ENROLLED].sum(axis=-1, dtype=float)


def steadied(values: np.ndarray) -> np.ndarray:
    """From [some options and then both of `Census.never`, ...], to those options and one of never.

    A cohort's small sample has more or fewer cancers by chance, screened or not. That shows against
    the study's own lives, and is taken out: a control variate. No difference between options moves.
    """
    return np.concatenate([values[:-2] + (values[-1] - values[-2]), values[-1:]])
