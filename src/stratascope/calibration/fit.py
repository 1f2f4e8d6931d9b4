"""Fit the natural history to its targets, and then its multiplier and survival to theirs."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd
import yaml
from pydantic import ValidationError
from scipy.optimize import brentq

from stratascope.calibration.levels import Levels
from stratascope.calibration.mode import mode_of
from stratascope.calibration.objective import Objective
from stratascope.calibration.targets import Target
from stratascope.errors import InputError
from stratascope.inputs import Outlook, Survival
from stratascope.population.unscreened import unscreened_cases
from stratascope.structures.interface import MAX_MULTIPLIER, NaturalHistory
from stratascope.study.cautions import misses
from stratascope.study.disease import Calibration
from stratascope.study.standardised import Standardised

DIGITS = 4
COLUMNS = ["target", "group", "observed", "model", "tolerance", "fitted", "misfit"]


class CalibrationResult(NamedTuple):
    history: NaturalHistory
    fit: pd.DataFrame
    """COLUMNS, a row for each target. `model` is that of `history`, but without its
    multiplier and outlook in the rows that those are not fitted to. `misfit` is that of the best
    fit in standard deviations, before any kept parameters are put back; NaN where the target is
    not fitted."""


def calibrate(
    start: NaturalHistory, calibration: Calibration, survival: Survival | None = None
) -> CalibrationResult:
    """Replace the fitted parameters of `start`, but for those that `calibration.keep` names.

    Kept values are put back after the fit, so that the other parameters do not make up for them.
    `survival` is needed if the calibration `has_levels`.
    """
    objective = Objective(start, calibration)
    best = objective.to_history(mode_of(objective))
    fitted = {name: rounded(getattr(best, name)) for name in start.fitted}
    kept = {name: getattr(start, name) for name in calibration.kept(start)}
    history = _checked(start, fitted | kept | {"outlook": Outlook()})
    model = objective.targets.model(history.model_copy(update={"multiplier": 1.0}))
    rows = list(map(Target.row, objective.targets.rows, model, objective.targets.model(best)))
    if calibration.has_levels:
        assert survival
        levels = Levels(calibration, survival)
        level = levels.fit(history)
        rows += levels.rows(level)
        values = {"multiplier": level.multiplier, "outlook": level.outlook.model_dump()}
        history = _checked(history, rounded(values) | kept)
    if isinstance(calibration.incidence, Standardised):
        return CalibrationResult(history, pd.DataFrame(rows, columns=COLUMNS))

    def cases(multiplier: float) -> float:
        scaled = history.model_copy(update={"multiplier": multiplier})
        try:
            return unscreened_cases(
                scaled, calibration.risk_groups, calibration.life_table, calibration.male_share
            )
        except InputError as error:
            if "multiplier" in kept:  # the cases are then only shown, so they must not stop a run
                return math.nan
            raise InputError(f"calibration.risk_groups: {error}") from None

    if "multiplier" not in kept:
        multiplier = rounded(_fit_multiplier(cases, calibration.unscreened_cases))
        history = history.model_copy(update={"multiplier": multiplier})

    rows.append(
        {
            "target": "unscreened_cases",
            "group": "all",
            "observed": calibration.unscreened_cases,
            "model": cases(history.multiplier),
            "tolerance": calibration.tolerance.unscreened_cases,
            "fitted": "multiplier" not in kept,
        }
    )
    return CalibrationResult(history, pd.DataFrame(rows, columns=COLUMNS))


def checked(result: CalibrationResult, calibration: Calibration) -> CalibrationResult:
    """Refuses a fit that misses its targets badly, unless the study allows it."""
    if not calibration.allow_misfit and (missed := misses(result.fit.to_dict("records"))):
        raise InputError(
            f"{missed} Check the targets' units and ages. To run all "
            "the same, set calibration.allow_misfit to true."
        )
    return result


def fitted_yaml(history: NaturalHistory) -> str:
    """The fitted parameters, as the text of a study file."""
    values = history.model_dump(include=set(history.fitted))
    return (
        "# Written by `stratascope calibrate --write`, from the targets under `calibration`.\n"
        + yaml.safe_dump(
            {history.section: values}, sort_keys=False, default_flow_style=None, width=100
        )
    )


def _fit_multiplier(cases: Callable[[float], float], observed: float) -> float:
    lowest = 1e-6
    if not (fewest := cases(lowest)) < observed < (most := cases(MAX_MULTIPLIER)):
        raise InputError(
            f"calibration.unscreened_cases is {observed:g} per 1000, but multipliers up to "
            f"{MAX_MULTIPLIER} give {fewest:.2g} to {most:.0f}. Change it, or state "
            "natural_history.multiplier."
        )
    return brentq(
        lambda multiplier: cases(multiplier) - observed, lowest, MAX_MULTIPLIER, rtol=1e-7
    )


def rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {age: rounded(item) for age, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(rounded, value))
    return float(f"{value:.{DIGITS}g}")


def _checked(start: NaturalHistory, values: dict[str, Any]) -> NaturalHistory:
    try:
        return start.model_validate(start.model_dump() | values)
    except ValidationError as error:
        problem = error.errors()[0]
        place = ".".join(map(str, (start.section, *problem["loc"])))
        raise InputError(
            f"After calibration, {place} is impossible: "
            f"{problem['msg'].removeprefix('Value error, ')}. "
            "Check the targets, and the fitted parameters that the study states."
        ) from None
