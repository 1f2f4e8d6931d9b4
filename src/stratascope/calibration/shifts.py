"""A natural history with the same standardised rates, had what was borrowed been otherwise."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from stratascope.calibration.burden import STEPS, burden, standard
from stratascope.inputs import END_AGE, SEXES, Survival
from stratascope.structures.interface import NaturalHistory

SPAN = 30  # years, from onset at 30 to onset at 60
REACH = 3.0  # of the log of a factor that makes up for a shift
PRECISION = 0.002


class Shifts(NamedTuple):
    age_ratio: float = 1.0
    """Multiplies the onset of lesions at 60 over that at 30."""
    adenoma_ratio: float = 1.0
    """Multiplies the number of lesions. Fewer or more of them then become cancer."""
    late_odds: float = 1.0
    """Multiplies the odds that symptoms come in stage III or IV."""


def shifted(history: NaturalHistory, table: Survival, shifts: Shifts) -> NaturalHistory:
    """Incidence stays, and so does mortality if survival is fitted to it.

    Lesions fall no further than to where all that can become cancer do.
    """
    if shifts == Shifts():
        return history
    weights = standard(np.ones((len(SEXES), END_AGE * STEPS)))

    def level(each: NaturalHistory) -> list[float]:
        return [float(np.vdot(weights, rates)) for rates in burden(each, table)]

    def times(each: NaturalHistory, ratio: float) -> NaturalHistory:
        return each.model_copy(update={"multiplier": each.multiplier * ratio})

    def with_same_cases(each: NaturalHistory) -> NaturalHistory:
        for _ in range(2):  # cases are nearly in proportion to onset
            each = times(each, cases / level(each)[0])
        return each

    def with_outlook(each: NaturalHistory, hazard: float, late_odds: float) -> NaturalHistory:
        hazards = {age: hazard * ratio for age, ratio in each.outlook.hazards.items()}
        changes = {"hazards": hazards, "late_odds": late_odds * each.outlook.late_odds}
        return each.model_copy(update={"outlook": each.outlook.model_copy(update=changes)})

    cases, deaths = level(history)
    later = with_outlook(history, 1, shifts.late_odds)
    sloped = with_same_cases(later.with_onset_slope(math.log(shifts.age_ratio) / SPAN))
    more = times(sloped, shifts.adenoma_ratio)
    factor = _factor(lambda x: level(more.with_progression(x))[0] / cases)
    same = with_same_cases(more.with_progression(factor))
    if not history.outlook.hazards:
        return same
    return with_outlook(same, _factor(lambda x: level(with_outlook(same, x, 1))[1] / deaths), 1)


def _factor(rising: Callable[[float], float]) -> float:
    """At which the function is 1, or nearest to it."""

    @cache
    def gap(log: float) -> float:
        return math.log(max(rising(math.exp(log)), 1e-300))

    if gap(end := REACH if gap(0) < 0 else -REACH) * gap(0) > 0:
        return math.exp(end)
    return math.exp(brentq(gap, 0, end, xtol=PRECISION))
