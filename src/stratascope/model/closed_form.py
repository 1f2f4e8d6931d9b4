"""The unscreened natural history without simulation.

Lesions arise as a Poisson process and then grow independently, so the number in any state at any
age is Poisson too. Its mean is the onset rate convolved with one lesion's chance of that state.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import exprel

from stratascope.inputs import END_AGE
from stratascope.study.disease import NaturalHistory

Floats = NDArray[np.float64]

FINE = 16  # steps a year; the error of the midpoint rule falls with their square


class Expected(NamedTuple):
    """Expected lesions of a person with risk index 1 who neither dies nor is treated."""

    ages: Floats
    """An even grid from 0 to END_AGE."""
    adenomas: Floats
    """[size, age]: small, medium and large."""
    preclinical: Floats
    """[age]."""
    diagnosed: Floats
    """[stage, age]: cancers that have caused symptoms by that age."""

    def undiagnosed(self, variance: float) -> Floats:
        """The chance of no diagnosis by each age, over the gamma-distributed risk index."""
        return (1 + variance * self.diagnosed.sum(axis=0)) ** (-1 / variance)

    def at_least(self, variance: float) -> Floats:
        """[size, age]: the chance of an adenoma of that size or above, given no diagnosis.

        Preclinical cancers do not count.
        """
        # Having escaped diagnosis leaves the index gamma-distributed, with a smaller scale.
        scale = variance / (1 + variance * self.diagnosed.sum(axis=0))
        as_large = np.cumsum(self.adenomas[::-1], axis=0)[::-1]
        return 1 - (1 + scale * as_large) ** (-1 / variance)

    def prevalence(self, variance: float) -> Floats:
        return self.at_least(variance)[0]

    def largest(self, variance: float) -> Floats:
        """[size, age]: the chance that a person's largest adenoma has that size."""
        return -np.diff(self.at_least(variance), axis=0, append=0)


class Diagnoses(NamedTuple):
    """Averages over the first cancers that are diagnosed in life."""

    stages: Floats
    dwell: float
    sojourn: float


def expected_lesions(history: NaturalHistory) -> float:
    """Lesions that arise by END_AGE at risk index 1."""
    ages, rates = _knots(history.onset)
    area = np.trapezoid(np.append(rates, rates[-1]), np.append(ages, END_AGE))
    return history.multiplier * float(area)


def undiagnosed(history: NaturalHistory, ages: ArrayLike) -> Floats:
    """The chance of no diagnosis by each age, with no screening and no other cause of death."""
    expected = expected_by_age(history)
    return np.interp(np.asarray(ages), expected.ages, expected.undiagnosed(history.risk_variance))


def prevalence(history: NaturalHistory, ages: ArrayLike) -> Floats:
    """The chance of any adenoma at each age, among those not diagnosed by then."""
    expected = expected_by_age(history)
    return np.interp(np.asarray(ages), expected.ages, expected.prevalence(history.risk_variance))


def age_grid(steps: int = FINE) -> Floats:
    return np.arange(END_AGE * steps + 1) / steps


def expected_by_age(history: NaturalHistory, steps: int = FINE) -> Expected:
    """Expected numbers at risk index 1, multiplier included, on a grid of `steps` a year."""
    ages = age_grid(steps)
    lag = ages[1:] - 0.5 / steps
    progressive, nonprogressive = _onsets(history, lag)

    def outlasts(mean: float) -> Floats:
        return np.exp(-lag / mean) if mean > 0 else np.zeros_like(lag)

    adenoma = outlasts(history.mean_dwell)
    small = outlasts(history.medium_at * history.mean_dwell)
    large = history.cancer_from_large * (adenoma - outlasts(history.large_at * history.mean_dwell))
    adenomas = _convolve(progressive, small, adenoma - small - large, large)

    small = outlasts(history.years_to_medium)
    grown = 1 - outlasts(history.years_to_medium + history.years_to_large)
    large = history.nonprogressive_to_large * grown
    adenomas += _convolve(nonprogressive, small, 1 - small - large, large)

    shares, years = _clinical_stages(history)
    latent = _preclinical(history.mean_dwell, years, lag)
    cancers = _convolve(
        progressive, (shares * latent).sum(axis=0), *shares * (1 - adenoma - latent)
    )
    return Expected(ages, adenomas, preclinical=cancers[0], diagnosed=cancers[1:])


def first_diagnoses(history: NaturalHistory, expected: Expected, alive: Floats) -> Diagnoses:
    """What is diagnosed in a cohort of which the share `alive` reaches each of `expected.ages`."""
    lag = (expected.ages[1:] + expected.ages[:-1]) / 2
    progressive, _ = _onsets(history, lag)
    # A cancer counts if it is the first in a living person: E[z exp(-z H)] times survival.
    variance = history.risk_variance
    counts = (alive * expected.undiagnosed(variance) ** (1 + variance))[1:]
    counts[-1] /= 2  # the trapezoid rule's end point
    by_lag = np.correlate(counts, progressive, "full")[lag.size - 1 :]

    shares, years = _clinical_stages(history)
    cases = by_lag * shares * _preclinical(history.mean_dwell, years, lag) / years
    cases /= cases.sum()
    # Given the lag from onset to diagnosis, the dwell time is a truncated exponential.
    dwell = lag * _truncated_mean(lag * (1 / history.mean_dwell - 1 / years))
    return Diagnoses(
        cases.sum(axis=1), float((cases * dwell).sum()), float((cases * (lag - dwell)).sum())
    )


def _knots(curve: dict[int, float]) -> tuple[Floats, Floats]:
    ages, values = np.array(sorted(curve.items()), dtype=float).T
    return ages, values


def _onsets(history: NaturalHistory, midpoints: Floats) -> tuple[Floats, Floats]:
    """Progressive and non-progressive adenomas that arise within each step."""
    rate = history.multiplier * np.interp(midpoints, *_knots(history.onset), left=0)
    arising = rate * END_AGE / midpoints.size
    progressive = arising * np.interp(midpoints, *_knots(history.progressive))
    return progressive, arising - progressive


def _clinical_stages(history: NaturalHistory) -> tuple[Floats, Floats]:
    """Each clinical stage's share and mean preclinical time, as columns."""
    shares = np.array(history.clinical_stages)
    return (shares / shares.sum())[:, None], np.cumsum(history.stage_years)[:, None]


def _preclinical(mean_dwell: float, mean_sojourn: Floats, lag: Floats) -> Floats:
    """The chance of being preclinical `lag` years after onset; exact for equal means too."""
    gap = np.abs(1 / mean_dwell - 1 / mean_sojourn)
    slower = np.maximum(mean_dwell, mean_sojourn)
    return lag / mean_dwell * np.exp(-lag / slower) * exprel(-lag * gap)


def _truncated_mean(rate: Floats) -> Floats:
    """The mean of the density proportional to exp(-rate x) on (0, 1), for a rate of any sign."""
    mean = np.full_like(rate, 0.5)
    return np.divide(1 - 1 / exprel(rate), rate, out=mean, where=np.abs(rate) > 1e-6)


def _convolve(onsets: Floats, *chances: Floats) -> Floats:
    """[state, age]: lesions in each state, from one lesion's chance of it by time since onset."""
    numbers = np.zeros((len(chances), onsets.size + 1))
    for row, chance in zip(numbers, chances, strict=True):
        row[1:] = np.convolve(onsets, chance)[: onsets.size]
    return numbers
