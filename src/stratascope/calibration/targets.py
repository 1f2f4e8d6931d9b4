"""Calibration targets, and what a natural history gives for each of them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stratascope.calibration.burden import PERSON_YEARS, STEPS, inside
from stratascope.errors import InputError
from stratascope.inputs import END_AGE, SEXES, SIZES, STAGES, IncidenceTarget
from stratascope.model.closed_form import Unscreened
from stratascope.population.life_tables import sex_shares, survival_curves
from stratascope.structures.interface import NaturalHistory, age_grid
from stratascope.structures.risk_index import Floats
from stratascope.study.disease import Calibration

PEOPLE = {"male": "men", "female": "women", None: ""}
LABELS = {
    "incidence": "Incidence per 100,000",
    "standardised": "Standardised incidence per 100,000",
    "mortality": "Mortality per 100,000",
    "survival": "Five-year survival at 65: the table's, and as fitted",
    "late_stage": "Share of diagnoses: as borrowed, and as fitted",
    "prevalence": "Share with an adenoma",
    "detected": "Share with an adenoma found",
    "cancers_found": "Cancers per 1000 sigmoidoscopies",
    "stages": "Share of diagnoses",
    "sizes": "Share by largest adenoma",
    "dwell": "Years as adenoma",
    "sojourn": "Years preclinical",
    "unscreened_cases": "Cases per 1000",
    "positivity": "Share of tests that are positive",
}


class Target(NamedTuple):
    target: str
    group: str
    observed: float
    tolerance: float
    """One standard deviation, in the target's own unit."""
    fitted: bool = True

    def row(self, model: float, at_best: float) -> dict[str, Any]:
        """Of calibration.csv."""
        misfit = (at_best - self.observed) / self.tolerance if self.fitted else math.nan
        return self._asdict() | {"model": model, "misfit": misfit}


class Targets:
    """The targets as rows, with all that does not depend on the parameters worked out once."""

    def __init__(
        self, calibration: Calibration, kind: type[NaturalHistory] = NaturalHistory
    ) -> None:
        rows = list(_rows(calibration, kind))
        self._applies = np.array([row.target not in kind.ignores for row in rows])
        self.rows = list(compress(rows, self._applies))
        self._calibration, ages = calibration, age_grid(STEPS)
        survival = survival_curves(calibration.life_table, [1], ages)[:, 0]
        self._alive = sex_shares(calibration.male_share)[:, None] * survival
        self._within = (self._alive[:, 1:] + self._alive[:, :-1]) / 2
        bands = calibration.incidence_bands
        self._exposure = np.array([exposure("incidence", band, calibration) for band in bands])
        self._sites = np.array(
            [[b.site in (site, None) for site in ("colon", "rectum")] for b in bands]
        )

    def model(self, history: NaturalHistory) -> Floats:
        """The model's value for each row. Sizes are NaN at an age without adenomas."""
        calibration, (*to_adenomas, to_cancer) = self._calibration, self._calibration.detection
        sexes = [Unscreened(history, sex, STEPS) for sex in range(len(SEXES))]
        free = np.array([people.undiagnosed for people in sexes])
        sites, stages, dwell, sojourn = map(
            np.array, zip(*(p.diagnoses() for p in sexes), strict=True)
        )
        cases = (np.tensordot(self._exposure, sites.swapaxes(1, 2), 2) * self._sites).sum(axis=1)
        years = np.tensordot(self._exposure, free[:, 1:] + free[:, :-1], 2) / (2 * STEPS)

        def among_the_living(chance: Callable[..., Floats], targets: Iterable[int]) -> Floats:
            ages = sorted(targets)
            weights = (self._alive * free)[:, STEPS * np.array(ages, int)]
            men, women = (chance(people, ages) for people in sexes)
            return (men * weights[0] + women * weights[1]) / weights.sum(axis=0)

        def by_sex(chance: Callable[..., Floats], targets: Mapping[Any, Iterable[int]]) -> Floats:
            return np.concatenate(
                [
                    chance(p, sorted(targets.get(sex, ())))
                    for p, sex in zip(sexes, SEXES, strict=True)
                ]
            )

        by_stage = (stages * self._within[:, None]).sum(axis=(0, 2))
        with np.errstate(invalid="ignore"):
            largest = among_the_living(Unscreened.largest, calibration.sizes)
            values = [
                PERSON_YEARS * cases / years * history.incidence_factors(),
                among_the_living(Unscreened.detected, calibration.prevalence),
                by_sex(partial(Unscreened.detected, sensitivity=to_adenomas), calibration.detected),
                1000 * to_cancer * by_sex(Unscreened.distal_cancer, calibration.cancers_found),
                by_stage / by_stage.sum(),
                (largest / largest.sum(axis=0)).T.ravel(),
                [np.vdot(time, self._within) / by_stage.sum() for time in (dwell, sojourn)],
            ]
        return np.concatenate(values)[self._applies]


def _rows(calibration: Calibration, kind: type[NaturalHistory]) -> Iterator[Target]:
    tolerance = calibration.tolerance
    for band in calibration.incidence_bands:
        allowance = kind.allowance_from_85 if band.from_age >= 85 else 0
        error = math.hypot(tolerance.incidence, allowance)
        yield band_target("incidence", band, error, band.to_age > kind.too_young)
    for age, share in sorted(calibration.local("prevalence", calibration.prevalence).items()):
        yield Target("prevalence", str(age), share, tolerance.prevalence)
    detected = {sex: calibration.local("detected", x) for sex, x in calibration.detected.items()}
    for group, share in _by_sex_and_age(detected):
        yield Target("detected", group, share, tolerance.detected)
    for group, cancers in _by_sex_and_age(calibration.cancers_found):
        yield Target("cancers_found", group, cancers, cancers * tolerance.cancers_found, False)
    for stage, share in zip(STAGES, calibration.stages, strict=True):
        yield Target("stages", stage, share, tolerance.stages)
    for age, shares in sorted(calibration.sizes.items()):
        for size, share in zip(SIZES, shares, strict=True):
            yield Target("sizes", f"{size} at {age}", share, tolerance.sizes)
    yield Target("dwell", "all", calibration.dwell, tolerance.dwell)
    yield Target("sojourn", "all", calibration.sojourn, tolerance.sojourn, fitted=False)


def _by_sex_and_age(targets: Mapping[Any, Mapping[int, float]]) -> Iterator[tuple[str, float]]:
    for sex in SEXES:
        for age, value in sorted(targets.get(sex, {}).items()):
            yield f"{PEOPLE[sex]} {age}", value


def band_target(name: str, band: IncidenceTarget, tolerance: float, fitted: bool) -> Target:
    """The tolerance is a share of the rate, on top of the Poisson error of its count."""
    ages = f"{band.from_age:g}-{band.to_age - 1:g}"
    group = " ".join(filter(None, [PEOPLE[band.sex], band.site, ages]))
    error = (1 / (band.cases or np.inf) + tolerance**2) ** 0.5
    return Target(name, group, band.rate, band.rate * error, fitted)


def exposure(name: str, band: IncidenceTarget, calibration: Calibration) -> Floats:
    """[sex, step]: the part of each step inside the band, times the share alive in it."""
    survival = survival_curves(calibration.life_table, [1], age_grid(STEPS))[:, 0]
    part = inside(band.from_age, band.to_age)
    shares = sex_shares(calibration.male_share if band.sex is None else band.sex == "male")
    people = shares[:, None] * part * (survival[:, 1:] + survival[:, :-1]) / 2
    if not people.any():
        raise InputError(
            f"calibration.{name} has a band from age {band.from_age:g}, which nobody "
            f"reaches: lives end by {END_AGE}, or as calibration.life_table says. Remove it."
        )
    return people


def fit_rows(fit: pd.DataFrame) -> list[list[str]]:
    """Target against fit as text, the header first."""
    rows = [["Target", "Group", "Fitted", "Observed", "Model", "Off, SD"]]
    for row in fit.itertuples():
        # Those cases are of a US cohort. Unless the multiplier is fitted to them, they are no
        # target, and say nothing about the study's population.
        if row.target == "unscreened_cases" and not row.fitted:
            continue
        off = (row.model - row.observed) / row.tolerance
        numbers = (
            f"{row.observed:.4g}",
            f"{row.model:.4g}",
            "" if math.isnan(off) else f"{off:+z.1f}",
        )
        rows.append([LABELS[row.target], row.group, "yes" if row.fitted else "no", *numbers])
    return rows
