"""Cohorts, replayed on the model: each figure is a ratio of weighted sums over people."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from stratascope.analysis.designs.cohort import Cohort, CohortFigure, Group
from stratascope.inputs import END_AGE, SEXES, LifeTable, SurveillanceRule
from stratascope.model.closed_form import Unscreened
from stratascope.population.groups import general_population
from stratascope.population.life_tables import sex_shares, survival_curves
from stratascope.simulation.sample import Sample
from stratascope.simulation.store import Layout, in_memory
from stratascope.simulation.tasks import Runner, Workload, compute
from stratascope.study.model import Model
from stratascope.study.phases import Offer
from stratascope.study.population import PopulationKeys
from stratascope.study.schedules import cutoff_at
from stratascope.study.screening import COLONOSCOPY

if TYPE_CHECKING:
    from stratascope.engine.cohort import Follower
    from stratascope.engine.lesions import Block

AT_ONCE = 1_000_000  # lesions and people, which take about 150 MB
# A numerator and a denominator, and the same among those whom a figure is against
SUMS = 4
NO_SURVEILLANCE = SurveillanceRule(
    min_adenomas=0,
    large=False,
    high_risk=False,
    interval=1,
    interval_after_high_risk=1,
    back_to_screening=True,
)
SIMULATED = {"test", "cutoff", "at", "alongside", "tandem", "surveillance", "entry", "protocol"}


class Estimate(NamedTuple):
    value: float
    """NaN if nobody is in a denominator."""
    error: float
    """Its Monte Carlo standard error."""


class Asked(NamedTuple):
    cohort: Cohort
    figures: Sequence[CohortFigure]


def of_each_group(group: Group) -> dict[str, CohortFigure]:
    """What is told of every group, from its round on."""
    return {
        "share": CohortFigure(of=group, among=Group(round=group.round), per=100),
        "rate": CohortFigure(figure="rate", among=group),
        "incidence": CohortFigure(figure="incidence", among=group),
    }


def follow_cohorts(
    asked: Sequence[Asked], model: Model, population: PopulationKeys, sample: Sample, runner: Runner
) -> list[list[Estimate]]:
    """All on the same lives, each of which enters a cohort at one age."""
    if not (count := sum(len(each.figures) for each in asked)):
        return [[] for _ in asked]
    sizes = {"batch": sample.rows, "task": 1, "figure": count, "sum": SUMS}
    labels = xr.Dataset(coords={dim: np.arange(size) for dim, size in sizes.items()})
    work = partial(_sums, asked, model, population, sample)
    (store,) = compute(
        [Workload(Layout("sums", (*sizes,), labels, [""]), work, 1, in_memory)], runner
    )
    sums = np.array([store.read(row, slice(0, 1))[0] for row in range(sample.rows)], float)
    by_figure = iter(sums.swapaxes(0, 1))
    return [[_estimate(figure, next(by_figure)) for figure in each.figures] for each in asked]


def _estimate(figure: CohortFigure, sums: np.ndarray) -> Estimate:
    """From [batch, SUMS], with the jackknife's error."""
    total, batches = sums.sum(axis=0), len(sums)
    top, bottom, other_top, other_bottom = np.array([total, *(total - sums)]).T
    with np.errstate(divide="ignore", invalid="ignore"):
        values = figure.per * top / bottom
        if figure.against:
            values /= other_top / other_bottom
        value, *without_one = np.where(np.isfinite(values), values, np.nan)
    return Estimate(float(value), float(np.sqrt(batches - 1) * np.std(without_one)))


def _sums(
    asked: Sequence[Asked],
    model: Model,
    population: PopulationKeys,
    sample: Sample,
    row: int,
    _: Sequence[int],
) -> np.ndarray:
    """One task: a batch, as [1, figure, SUMS]."""
    from stratascope.analysis.followed import Followed  # numba is slow to import

    # Studies of one design share its records.
    alike: dict[str, list[int]] = {}
    for number, (cohort, _figures) in enumerate(asked):
        alike.setdefault(repr([getattr(cohort, key) for key in sorted(SIMULATED)]), []).append(
            number
        )
    followers = {key: _follower(asked[numbers[0]].cohort, model) for key, numbers in alike.items()}
    sums = [np.zeros((len(each.figures), SUMS)) for each in asked]
    for sex in range(len(SEXES)):
        unscreened = Unscreened(model.history, sex)
        for blocks, weights in _lives(model, sample, row, sex):
            to_entry, to_death = np.hstack([_luck(block) for block in blocks])
            for key, numbers in alike.items():
                ages = asked[numbers[0]].cohort.ages
                entry = ages.start + (to_entry * len(ages)).astype(int)
                deaths = _deaths(population.life_table, sex, entry, -np.log1p(-to_death))
                records = followers[key].follow(blocks, entry, deaths)
                for number in numbers:
                    cohort, figures = asked[number]
                    share = sex_shares(cohort.male_share(population))[sex]
                    people = Followed(cohort, records, sex, entry, deaths, weights, unscreened)
                    sums[number] += share * np.reshape([*map(people.sums, figures)], (-1, SUMS))
    return np.concatenate(sums)[None]


def _follower(cohort: Cohort, model: Model) -> "Follower":
    from stratascope.engine.cohort import Follower
    from stratascope.engine.panel import refitted

    tests = filter(None, [COLONOSCOPY, cohort.test, cohort.alongside])
    screening = refitted(model.history, cohort.protocol, tests)
    if not cohort.surveillance:
        screening = screening.model_copy(update={"surveillance": (NO_SURVEILLANCE,)})
    test = cohort.test
    offers = [Offer(test, cutoff_at(cohort.cutoff, age)) for age in range(END_AGE) if test]
    under_protocol = model._replace(screening=screening)
    return Follower(under_protocol, cohort.at, offers, cohort.alongside, cohort.tandem)


def _lives(
    model: Model, sample: Sample, row: int, sex: int
) -> Iterator[tuple[list["Block"], np.ndarray]]:
    """Some blocks at a time, with the share of their sex that each person stands for."""
    from stratascope.engine.lesions import origins_of

    origins, blocks, weights = origins_of(model.history, sex), [], []
    shares = general_population(model.history)[sex] / sample.sizes(model.history)[sex]
    for stratum, weight in enumerate(shares):
        for people in sample.lives(model.history, row, sex, stratum):
            for block in origins.blocks(people):
                blocks.append(block)
                weights.append(np.full(len(block.people.lesions), weight))
                if sum(len(b.lesions) + len(b.people.lesions) for b in blocks) > AT_ONCE:
                    yield blocks, np.concatenate(weights)
                    blocks, weights = [], []
    if blocks:
        yield blocks, np.concatenate(weights)


def _deaths(table: LifeTable, sex: int, entry: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """From other causes, among people who are alive at entry. The draws are exponential."""
    ages = np.arange(END_AGE + 1)
    hazard = -np.log(survival_curves(table, [1], ages, 0)[sex, 0].clip(1e-300))
    return np.interp(hazard[entry] + draws, hazard, ages)


def _luck(block: "Block") -> np.ndarray:
    """[entry or death, person]. Each person's stays the same when a parameter changes a little."""
    key, first, _, lesions, *_ = block.people
    random = np.random.Generator(np.random.PCG64(key).advance(2 * first))
    return random.random((len(lesions), 2)).T
