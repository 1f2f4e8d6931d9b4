"""A programme in each draw: every option's years and, with a change, its value for everyone.

Each option is a column with a key of its own, so a new plan simulates only what it needs.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from stratascope.analysis.census import Census
from stratascope.analysis.lifetimes import lifetime_totals
from stratascope.analysis.sampling import ARRAY, HALVES, Sampling
from stratascope.analysis.variables import HEADLINE
from stratascope.analysis.years import FIGURES, Calendar, Part
from stratascope.fingerprint import fingerprint
from stratascope.names import PER
from stratascope.simulation.cohorts import Cohorts
from stratascope.simulation.keepers import scratch
from stratascope.simulation.simulate import simulate_all
from stratascope.simulation.store import Keeper, Layout
from stratascope.simulation.tasks import IN_TURN, Workload
from stratascope.source import source_hash
from stratascope.study.programme import Programme
from stratascope.study.running import FEWER_FOR_YEARS, MIN_BATCH
from stratascope.study.strategies import NO_SCREENING, Strategy
from stratascope.study.timeline import Course

RISK_TESTS = "risk_tests"  # how many people would take one, as a further yearly figure


class Plan(NamedTuple):
    name: str
    parts: tuple[tuple[Strategy, tuple[float, ...]], ...]
    """Each strategy that it uses, with its share of each group, or of everyone."""


class Drawn(NamedTuple):
    years: np.ndarray
    """[draw, plan, FIGURES and then RISK_TESTS, year]"""
    totals: np.ndarray
    """[draw, half, HEADLINE, plan], per 1000 of those who are there at a change."""
    by_group: np.ndarray
    """[draw, HEADLINE, named group, plan], per 1000 of those in it."""

    @classmethod
    def of(cls, values: np.ndarray, programme: Programme) -> "Drawn":
        """From [draw, plan, figure]."""
        years, totals = np.split(values, [(len(FIGURES) + 1) * programme.years], axis=-1)
        years = years.reshape(*values.shape[:2], len(FIGURES) + 1, -1)
        totals = np.moveaxis(totals.reshape(*values.shape[:2], -1, len(HEADLINE)), 1, -1).astype(
            float
        )
        return cls(years, totals[:, :HALVES], totals[:, HALVES:].swapaxes(1, 2))


class YearSampling(NamedTuple):
    sampling: Sampling
    programme: Programme
    course: Course | None
    plans: Sequence[Plan]

    def outcomes(self, draw: int, columns: Sequence[int]) -> np.ndarray:
        """[plan, figure], as `Drawn.of` reads it."""
        plans, (drawn, models, sample) = [self.plans[i] for i in columns], self.sampling.of(draw)
        valuation, groups = drawn.valuation, len(drawn.valuation.population.groups)
        used = [*dict.fromkeys([NO_SCREENING, *(s for plan in plans for s, _ in plan.parts)])]
        sums = [[Part(used.index(s), shares) for s, shares in plan.parts] for plan in plans]
        if not self.course:
            sample = replace(sample, size=max(sample.size // FEWER_FOR_YEARS, MIN_BATCH))
        # Without a past they meet few strategies, so one sample is far quicker than one for each.
        apart = bool(self.course and self.course.past.strategies)
        cohorts = Cohorts(models, list(map(drawn.option, used)), self.course, apart)
        with scratch() as keeper:
            (ledger,) = simulate_all([(cohorts.experiment(sample), keeper)], IN_TURN)
            census = Census(ledger, cohorts, self.programme, valuation.population)
            years = Calendar(census, valuation).count(sums).yearly[:, 0]
            totals = np.zeros((len(plans), HALVES + groups, len(HEADLINE)))
            if self.course:
                totals[:] = _totals(
                    census, sums, lifetime_totals(census, valuation, list(HEADLINE))
                )
        tested = [census.tested(part.option for part in parts) for parts in sums]
        return np.hstack([x.reshape(len(plans), -1) for x in (years, np.array(tested), totals)])

    def workload(self, draws: int, keeper: Keeper) -> Workload:
        figures = [
            f"{f} {year}" for f in (*FIGURES, RISK_TESTS) for year in self.programme.calendar
        ]
        figures += [f"{name} half {half}" for half in range(HALVES) for name in HEADLINE]
        groups = self.sampling.valuation.population.groups
        figures += [f"{name} in {group}" for group in groups for name in HEADLINE]
        labels = xr.Dataset(
            coords={
                "draw": np.arange(draws),
                "option": np.array([plan.name for plan in self.plans]),
                "figure": np.array(figures),
            },
            attrs={"seed": self.sampling.seed},
        )
        drawn = self.sampling.key, self.programme, self.course, source_hash(__name__)
        shared = fingerprint(drawn)
        keys = [fingerprint([shared, plan.parts]) for plan in self.plans]
        layout = Layout(ARRAY, ("draw", "option", "figure"), labels, keys)
        return Workload(layout, self.outcomes, len(keys), keeper)


def _totals(census: Census, sums: Sequence[Sequence[Part]], totals: np.ndarray) -> np.ndarray:
    """[plan, each half and then each named group, HEADLINE], from `lifetime_totals`."""
    mean, noise, people = totals[:, 0], totals[:, 1:].sum(axis=1), census.valued
    rows = [PER * (mean + sign * noise) / people.sum() for sign in (1, -1)]
    for group in range(len(census.populations.names)):
        cells, is_in = census.populations.cells(group), np.zeros((len(people), 1))
        is_in[cells] = 1
        rows.append(PER * is_in * mean / people[cells].sum())
    by_option, everyone = np.stack(rows, axis=1), np.ones(len(people))
    return np.array([sum((everyone * of) @ by_option[i] for i, of in parts) for parts in sums])
