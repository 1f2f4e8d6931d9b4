"""What a programme simulates: each strategy, as each birth cohort meets it.

Without a change, that is its tail from each of its ages on, on the study's own lives, which serves
every start and phasing-in. With one, a cohort's past comes first. Each cohort that is there then
has a small sample of its own, as the sum over cohorts averages the noise.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from stratascope.inputs import END_AGE
from stratascope.simulation.lineup import SHARED, Columns
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import Experiment
from stratascope.study.biography import Biography, Policy
from stratascope.study.model import Model
from stratascope.study.past import joined_by
from stratascope.study.programme import Programme
from stratascope.study.running import COHORT_ROWS, COHORTS_IN_SAMPLE, MIN_BATCH
from stratascope.study.strategies import NO_SCREENING, Strategy, as_met_at_any_age
from stratascope.study.timeline import Course, Timeline, spans


class Cohort(NamedTuple):
    """People of one birth year and one group who are offered the same."""

    born: int
    share: float
    """Of that group's."""
    joins: int
    """The year from which the options hold for them."""
    columns: tuple[int, ...]
    """Of the ledger: for each option, and then for never having been invited: on its own
    lives, and on the study's."""
    group: int


class Stretch(NamedTuple):
    """Those of a birth cohort who have the same past, and the same place in every mix."""

    share: float
    joins: int
    life: Biography
    place: float


class Cohorts(Columns):
    """The columns of a programme's ledger. The first is no screening, on the study's own lives."""

    def __init__(
        self,
        models: Mapping[str, Model],
        options: Sequence[Strategy],
        course: Course | None,
        apart: bool = True,
    ) -> None:
        """Unless they are `apart`, the cohorts of a change share the study's lives too."""
        super().__init__(models)
        self.options, self._course, self._apart = options, course, apart
        today = [course.comparator] if course else []
        self._spans = spans(cut for option in (*options, *today) for cut in option.cuts)
        self._policy = cache(partial(Policy, screening=self.models[0].screening))
        self._from_age, self._stretches = cache(self._tails), cache(self._before)
        self._met_by = cache(self._after)
        self._met: dict[tuple[int, int], list[Cohort]] = {}
        self.unscreened = []
        """For each group: the column of no screening, on the study's own lives."""
        for group, name in enumerate(self.groups):
            self.unscreened.append(self._column(group, SHARED, NO_SCREENING, NO_SCREENING.name))
            if course:
                self._follow(course, group)
            else:
                given = (each for option in options for each, _ in option.portions(name))
                for met, label in as_met_at_any_age(given).items():
                    self._column(group, SHARED, met, label)

    def experiment(self, sample: Sample) -> Experiment:
        """`sample` is the study's. The ledger keeps few sums, as it has many columns."""
        shared = replace(sample, pooled_into=COHORT_ROWS)
        size = max(sample.size * sample.batches // (COHORTS_IN_SAMPLE * COHORT_ROWS), MIN_BATCH)
        return self._experiment(
            lambda born: shared if born == SHARED else sample.of_cohort(born, size, COHORT_ROWS)
        )

    def of(self, programme: Programme, entry_age: int) -> Iterator[Cohort]:
        """All who are of the model's ages in any of its years, and those who enter next."""
        years = range(programme.start + 1 - END_AGE, programme.calendar.stop + 1 - entry_age)
        for group, born in product(range(len(self.groups)), years):
            if self._course:
                for cohort in self._met[group, min(born, _last_born(self._course))]:
                    yield cohort._replace(born=born)
            else:
                yield from self._joining(programme, group, born, entry_age)

    def _joining(self, programme: Programme, group: int, born: int, entry: int) -> Iterator[Cohort]:
        shares, joined = defaultdict[int, float](float), 0.0
        for year in range(programme.start, max([programme.start, *programme.phasing]) + 2):
            if more := joined_by(year, born, programme.phasing) - joined:
                shares[max(year, born + entry)] += more
                joined = joined_by(year, born, programme.phasing)
        for (joins, share), (low, high) in product(shares.items(), self._spans):
            columns = self._from_age(group, (low + high) / 2, joins - born)
            yield Cohort(born, share * (high - low), joins, columns, group)

    def _tails(self, group: int, place: float, age: int) -> tuple[int, ...]:
        met = (option.at(place, self.groups[group]).as_met(age) for option in self.options)
        never = self.unscreened[group]
        return (*(self._column(group, SHARED, each, "") for each in met), never, never)

    def _follow(self, course: Course, group: int) -> None:
        entrants = range(course.change.year - course.entry_age + 1, _last_born(course) + 1)
        for born in (*entrants, *range(course.start + 1 - END_AGE, entrants.start)):
            stretches = self._stretches(born)
            met = [
                [
                    self._met_by(option.at(place, self.groups[group]), life, joins - born)
                    for option in self.options
                ]
                for _, joins, life, place in stretches
            ]
            is_invited = any(strategy.phases for strategies in met for strategy in strategies)
            lives = born if self._apart and is_invited and born not in entrants else SHARED
            never = self._column(group, lives, NO_SCREENING, f"none, born {born}")
            cohorts = self._met[group, born] = []
            for part, (stretch, strategies) in enumerate(zip(stretches, met, strict=True)):
                labels = (f"{option.name}, born {born}, part {part + 1}" for option in self.options)
                columns = map(partial(self._column, group, lives), strategies, labels)
                all_columns = (*columns, never, self.unscreened[group])
                cohorts.append(Cohort(born, stretch.share, stretch.joins, all_columns, group))

    def _before(self, born: int) -> list[Stretch]:
        """Up to the year in which the change reaches them."""
        assert self._course
        past, change, comparator, _, entry_age = self._course
        timeline, stretches = Timeline(past, self.models[0].screening, entry_age), []
        for span in self._spans:
            place, lives = sum(span) / 2, timeline.lives(born, change.year, change.phasing, span)
            today = self._policy(comparator.at(place))
            for (life, joins), share in lives.items():
                until_then = today.follow(life, change.year - born, joins - born)
                stretches.append(Stretch(share, joins, until_then, place))
        return stretches

    def _after(self, strategy: Strategy, life: Biography, age: int) -> Strategy:
        return self._policy(strategy).follow(life, age).as_strategy()


def _last_born(course: Course) -> int:
    """All who are born later are like those of this year."""
    return max([course.change.year, *course.change.phasing]) + 1 - course.entry_age
