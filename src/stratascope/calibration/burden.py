"""Cases and deaths without screening, as a registry counts them: among all who are alive."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from stratascope.inputs import END_AGE, SEXES, SITES, STAGES, START_AGE, Sex, Survival
from stratascope.model.closed_form import Unscreened
from stratascope.structures.interface import NaturalHistory, age_grid, midpoints
from stratascope.structures.risk_index import Floats
from stratascope.study.standardised import AGES, SEGI
from stratascope.tables.people import single_ages

STEPS = 2  # a year: the grid's error is then far inside any tolerance
PERSON_YEARS = 100_000


class Burden(NamedTuple):
    """Per 100,000 person-years, as [sex, step of age]."""

    cases: Floats
    deaths: Floats


def diagnoses(history: NaturalHistory) -> Floats:
    """[sex, stage, step], for each person born who dies of nothing else."""
    sexes = range(len(SEXES))
    return np.array([Unscreened(history, sex, STEPS).diagnoses().stages for sex in sexes])


def burden(history: NaturalHistory, table: Survival) -> Burden:
    cases = diagnoses(history)
    deaths = _deaths(cases, history.outlook.survival(table))
    years = (1 - deaths.cumsum(axis=1) + deaths / 2) / STEPS
    return Burden(PERSON_YEARS * cases.sum(axis=1) / years, PERSON_YEARS * deaths / years)


def _deaths(cases: Floats, survival: Survival) -> Floats:
    """From [sex, stage, step] to [sex, step]. Where survival differs by site, each counts alike."""
    ages = midpoints(STEPS)  # and the times from a diagnosis to the ends of that step and the next
    starts = sorted({curve.from_age for curve in survival.curves})
    alive = np.zeros((len(starts), len(STAGES), len(SITES), len(ages)))
    for curve in sorted(survival.curves, key=lambda curve: curve.site is not None):
        logs = np.log(np.maximum([1, *curve.survival], 1e-12))
        site = slice(None) if curve.site is None else SITES.index(curve.site)
        shares = np.exp(np.interp(ages, [0, *survival.years], logs))
        alive[starts.index(curve.from_age), curve.stage, site] = shares
    dying = -np.diff(alive.mean(axis=2), prepend=1)
    bands, deaths = np.searchsorted(starts, ages, "right") - 1, np.zeros((len(SEXES), len(ages)))
    for sex, band, stage in np.ndindex(len(SEXES), *dying.shape[:2]):
        diagnosed = cases[sex, stage] * (bands == band)
        deaths[sex] += np.convolve(diagnosed, dying[band, stage])[: len(ages)]
    return deaths


def inside(first: float, end: float) -> Floats:
    """The part of each step of age that lies in a band."""
    return np.diff(np.clip(age_grid(STEPS), first, end)) * STEPS


def standard(people: Floats) -> Floats:
    """The weights that give Segi's standardised rate, if `people` are so many by [sex, step]."""
    bands = (people * inside(*ages) for ages in AGES)
    shares = [band / (band.sum() or 1) for band in bands]
    return np.tensordot(SEGI, shares, 1) / sum(SEGI)


def a_year(rates: Floats, people: Mapping[Sex, Sequence[float]], age: int = START_AGE) -> float:
    """The count among those of this age and over."""
    by_age = rates.reshape(len(SEXES), END_AGE, STEPS).mean(axis=2)
    counts = np.array([single_ages(people[sex])[:END_AGE] for sex in SEXES])
    return float(np.vdot(by_age[:, age : counts.shape[1]], counts[:, age:])) / PERSON_YEARS
