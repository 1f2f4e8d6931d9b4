"""Meet a population's standardised incidence with the multiplier, and its mortality with survival.

One ratio multiplies the hazard of CRC death in every stage. Alone, it would put all of a poor
outlook down to treatment. So where stage at diagnosis is borrowed, a ratio above 1 also multiplies
the odds of a late stage.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.optimize import least_squares

from stratascope.calibration.burden import STEPS, burden, diagnoses, standard
from stratascope.calibration.targets import Target, band_target, exposure
from stratascope.errors import InputError
from stratascope.inputs import STAGES, START_AGE, IncidenceTarget, Outlook, Survival
from stratascope.population.life_tables import sex_shares, survival_curves
from stratascope.structures.interface import NaturalHistory, midpoints
from stratascope.structures.risk_index import Floats
from stratascope.study.disease import Calibration
from stratascope.study.plausibility import five_year_survival
from stratascope.study.standardised import Standardised

MOST_RATIO = 100  # and its inverse is the least
AGE_SPREAD = 0.3  # assumed: of the log ratio, from one band of the survival table to the next
MET = 0.01  # of a standardised rate


class Levels:
    def __init__(self, calibration: Calibration, table: Survival) -> None:
        self._calibration, self._table = calibration, table
        alive = survival_curves(calibration.life_table, [1], midpoints(STEPS))[:, 0]
        self._people = sex_shares(calibration.male_share)[:, None] * alive
        self._targets = [*self._incidence(), *self._mortality()]
        """Each with the weights that give it, from the rates by [sex, step]."""

    def _incidence(self) -> Iterator[tuple[Target, Floats]]:
        if isinstance(given := self._calibration.incidence, Standardised):
            error = given.standardised * self._calibration.tolerance.incidence
            yield Target("standardised", "all", given.standardised, error), standard(self._people)

    def _mortality(self) -> Iterator[tuple[Target, Floats]]:
        given, tolerance = self._calibration.mortality, self._calibration.tolerance.mortality
        if isinstance(given, Standardised):
            rate = given.standardised
            yield (
                Target("mortality", "standardised", rate, rate * tolerance),
                standard(self._people),
            )
            return
        for band in _both_sites(given or ()):
            people = exposure("mortality", band, self._calibration)
            target = band_target("mortality", band, tolerance, band.to_age > START_AGE)
            yield target, people / people.sum()

    def _model(self, history: NaturalHistory) -> Floats:
        cases, deaths = burden(history, self._table)
        return np.array(
            [np.vdot(w, deaths if t.target == "mortality" else cases) for t, w in self._targets]
        )

    def fit(self, history: NaturalHistory) -> NaturalHistory:
        """From multiplier 1, at which a table of incidence holds."""
        calibration, targets = self._calibration, [target for target, _ in self._targets]
        has_level, starts = isinstance(calibration.incidence, Standardised), []
        if isinstance(calibration.mortality, Standardised):
            starts = [0.0]
        elif calibration.mortality:
            starts = sorted({curve.from_age for curve in self._table.curves})

        def changed(logs: Floats) -> NaturalHistory:
            ratios = np.exp(logs).tolist()
            multiplier = ratios.pop() if has_level else 1.0
            late = 1.0
            if starts and "stages" in calibration.following:
                late = max(math.prod(ratios) ** (1 / len(ratios)), 1)
            outlook = Outlook(hazards=dict(zip(starts, ratios, strict=True)), late_odds=late)
            return history.model_copy(update={"multiplier": multiplier, "outlook": outlook})

        def residuals(logs: Floats) -> Floats:
            pairs = zip(targets, self._model(changed(logs)), strict=True)
            # On the log scale, or a model far below its targets would seem near to them
            misfits = [
                math.log(max(model, 1e-9) / t.observed) * _weight(t)
                for t, model in pairs
                if t.fitted
            ]
            return np.append(misfits, np.diff(logs[: len(starts)]) / AGE_SPREAD)

        reach = math.log(MOST_RATIO)
        best = least_squares(residuals, np.zeros(len(starts) + has_level), bounds=(-reach, reach))
        self._check(history := changed(best.x))
        return history

    def _check(self, history: NaturalHistory) -> None:
        for (target, _), model in zip(self._targets, self._model(history), strict=True):
            if target.group == "standardised" and abs(model / target.observed - 1) > MET:
                raise InputError(
                    f"calibration.mortality.standardised is {target.observed:g}, but no survival "
                    f"comes nearer to it than {model:.3g} at this incidence. Check that both are "
                    "of the same population, and per 100,000."
                )

    def rows(self, history: NaturalHistory) -> Iterator[dict]:
        """For calibration.csv: the targets, and then what was fitted, beside where it started."""
        for (target, _), model in zip(self._targets, self._model(history), strict=True):
            yield target.row(model, model)
        outlook, moved = history.outlook, list[tuple[str, str, float, float]]()
        if outlook.hazards:
            given, now = map(five_year_survival, (self._table, outlook.survival(self._table)))
            moved = [("survival", *each) for each in zip(STAGES, given, now, strict=True)]
        if outlook.late_odds != 1:
            before = history.model_copy(update={"outlook": Outlook()})
            moved.append(
                ("late_stage", "III and IV", self._late_share(before), self._late_share(history))
            )
        for name, group, start, fitted in moved:
            yield Target(name, group, start, math.nan).row(fitted, math.nan)

    def _late_share(self, history: NaturalHistory) -> float:
        stages = np.einsum("xsa,xa->s", diagnoses(history), self._people)
        return float(stages[2:].sum() / stages.sum())


def _weight(target: Target) -> float:
    """A table of deaths must move survival, and not the stated incidence."""
    return 10 / MET if target.target == "standardised" else target.observed / target.tolerance


def _both_sites(bands: tuple[IncidenceTarget, ...]) -> Iterator[IncidenceTarget]:
    """Death certificates tell the colon from the rectum too poorly to fit them apart."""
    parts = defaultdict(list)
    for band in bands:
        parts[band.sex, band.from_age, band.to_age].append(band)
    for sites in parts.values():
        deaths = sum(band.cases or 0 for band in sites) or None
        rate = sum(band.rate for band in sites)
        yield sites[0].model_copy(update={"site": None, "rate": rate, "cases": deaths})
