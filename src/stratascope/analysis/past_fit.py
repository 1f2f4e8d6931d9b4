"""Fit a structure to what was observed while a programme was running.

The closed forms know no screening. So the past is simulated, to see by what factor it changes each
target, and they are fitted with those factors. As the factors depend a little on the fit, the two
take turns.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stratascope.analysis.later_rounds import fitted_scale
from stratascope.calibration import fit
from stratascope.calibration.fit import CalibrationResult, rounded
from stratascope.calibration.mode import ROUGHLY, best_vector
from stratascope.calibration.objective import Objective
from stratascope.inputs import END_AGE, SEXES, STAGES, EraEffects, IncidenceTarget
from stratascope.model.events import Event
from stratascope.population.groups import general_population
from stratascope.population.life_tables import sex_shares, survival_curves
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import simulate
from stratascope.structures import NaturalHistory
from stratascope.study import Study
from stratascope.study.disease import Calibration
from stratascope.study.fitting import Era, Fitting, of_later_rounds
from stratascope.study.model import Model
from stratascope.study.strategies import NO_SCREENING
from stratascope.study.timeline import Timeline

# The people in each turn. In the last, a band's factor has a standard error of about 0.5%.
TURNS = (500_000, 500_000, 4_000_000)
LONGER = 1.25  # a sojourn time, to see how the factors move with it
CASES, DISTAL, YEARS = range(3)


def calibrate(fitting: Fitting) -> CalibrationResult:
    start, calibration, era, survival = fitting

    def fitted(effects: EraEffects) -> CalibrationResult:
        return fit.calibrate(start.model_copy(update={"era": effects}), calibration, survival)

    if not era:
        return fitted(EraEffects())
    if calibration.incidence_years:
        # Only roughly at first: without screening, no history may have such rates.
        plain = Objective(start.model_copy(update={"era": EraEffects()}), calibration)
        history = plain.to_history(best_vector(plain, plain.centre, ROUGHLY))
        for people in TURNS:
            result = fitted(_effects(_with_scales(history, era)[0], calibration, era, people))
            history = result.history
    else:
        result = fitted(EraEffects())
    history, rows = _with_scales(result.history, era)
    return CalibrationResult(history, pd.DataFrame([*result.fit.to_dict("records"), *rows]))


def checked_fit(fitting: Fitting) -> CalibrationResult:
    return fit.checked(calibrate(fitting), fitting.calibration)


def calibrated(study: Study) -> Study:
    """In each of its structures."""
    for structure in study.structures:
        study = study.with_history(checked_fit(study.fitting(structure)).history)
    return study


def _with_scales(history: NaturalHistory, era: Era) -> tuple[NaturalHistory, list[dict[Any, Any]]]:
    """With the rows of calibration.csv that show the fit."""
    scales, rows = {}, []
    for name, test in of_later_rounds(era.screening).items():
        factor, shares = fitted_scale(history, era, name)
        scales[name] = rounded(factor)
        for seen, share in zip(test.positivity, shares, strict=True):
            when = f"in {seen.year}" if seen.year else "at a first test"
            whom = "" if seen.sex == "both" else f", {seen.sex}"
            rows.append(
                {"target": "positivity", "group": f"{name} at {seen.cutoff:g} {when}{whom}"}
                | {"observed": seen.positive, "model": share, "tolerance": seen.positive / 10}
                | {"fitted": True, "misfit": math.nan}
            )
    effects = history.era.model_copy(update={"scales": scales})
    return history.model_copy(update={"era": effects}), rows


def _effects(
    history: NaturalHistory, calibration: Calibration, era: Era, people: int
) -> EraEffects:
    """How far incidence rises under screening tells of the sojourn time, where that is fitted."""
    factors = _factors(history, calibration, era, people)
    if not (key := history.sojourn_key):
        return EraEffects(incidence=factors)
    longer = history.model_copy(update={key: LONGER * getattr(history, key)})
    powers = np.log(np.divide(_factors(longer, calibration, era, people), factors)) / np.log(LONGER)
    return EraEffects(incidence=factors, sojourn=getattr(history, key), powers=rounded((*powers,)))


def _factors(
    history: NaturalHistory, calibration: Calibration, era: Era, people: int
) -> tuple[float, ...]:
    """For each band of incidence: its rate in those years, over that of the closed forms."""
    assert calibration.incidence_years
    (first, last), entry = calibration.incidence_years, era.entry_age
    timeline, cohorts = (
        Timeline(era.past, era.screening, entry),
        range(first + 1 - END_AGE, last - entry + 1),
    )
    met = [
        (born, life.as_strategy(), share)
        for born in cohorts
        for (life, _), share in timeline.lives(born, last + 1, {}).items()
    ]
    strategies = list(dict.fromkeys([NO_SCREENING, *(strategy for _, strategy, _ in met)]))
    model, sample = Model(history, era.survival, era.screening), Sample("fit", 0, people, 1, entry)
    ledger = simulate(model, sample, strategies)
    counts = np.concatenate([_counts(ledger.batch(0, block)) for block in ledger.blocks])
    unscreened = ledger.batch(0, slice(0, 1))[0]

    def of(column: int, onset: float) -> np.ndarray:
        weights = ledger.weights(general_population(history, onset), unscreened)
        return np.einsum("sk,skca->sca", weights, counts[column])

    ages, then = np.arange(entry, END_AGE), np.zeros((len(SEXES), 3, END_AGE - entry))
    for born, strategy, share in met:
        is_then = (first <= born + ages) & (born + ages <= last)
        then += share * is_then * of(strategies.index(strategy), era.trend.of(born, entry).onset)
    alive = survival_curves(calibration.life_table, [1], ages + 0.5)
    weights = sex_shares(calibration.male_share)[:, None, None] * alive
    both = np.array([then, (last + 1 - first) * of(0, 1)]) * weights
    bands = calibration.incidence_bands
    return tuple(rounded(_factor(band, both, history, era, (first, last))) for band in bands)


def _counts(events: np.ndarray) -> np.ndarray:
    """[..., event, age] -> [..., CASES or DISTAL or YEARS without a diagnosis, age]"""
    found, symptomatic = (
        events[..., first : first + len(STAGES), :].sum(axis=-2, dtype=float)
        for first in (Event.SCREEN_DETECTED_1, Event.SYMPTOMATIC_1)
    )
    distal = events[..., [Event.SCREEN_DETECTED_DISTAL, Event.SYMPTOMATIC_DISTAL], :].sum(axis=-2)
    years = np.cumsum(events[..., Event.ENROLLED, :] - found - symptomatic, -1) + symptomatic / 2
    return np.stack([found + symptomatic, distal, years], axis=-2)


def _factor(
    band: IncidenceTarget, both: np.ndarray, history: NaturalHistory, era: Era, years: Sequence[int]
) -> float:
    """`both` is [then or without screening, sex, CASES or DISTAL or YEARS, age]."""
    ages = np.arange(era.entry_age, END_AGE)
    sexes = [i for i, sex in enumerate(SEXES) if band.sex in (sex, None)]
    inside = (band.from_age <= ages) & (ages < band.to_age)
    cases, distal, person_years = both[:, sexes][..., inside].sum(axis=(1, 3)).T
    if band.from_age < era.entry_age or not (distal.all() and (cases - distal).all()):
        # Nobody so young is screened, and their few cancers are in proportion to onset.
        return float(np.mean([era.trend.of(born, END_AGE).onset for born in _born(band, years)]))
    if band.site:
        # The ledger has the rectum together with the sigmoid, which screening treats alike.
        adenomas, middle = history.pathways[0], (band.from_age + min(band.to_age, END_AGE)) / 2
        rectum = np.mean([adenomas.rectum_share(sex, middle - 10) for sex in sexes])
        rectal = distal * rectum / (rectum + (1 - rectum) * adenomas.sigmoid_share)
        cases = rectal if band.site == "rectum" else cases - rectal
    then, without = cases / person_years
    return float(then / without)


def _born(band: IncidenceTarget, years: Sequence[int]) -> Iterator[int]:
    for age in range(int(band.from_age), min(math.ceil(band.to_age), END_AGE)):
        yield from range(years[0] - age, years[-1] - age + 1)
