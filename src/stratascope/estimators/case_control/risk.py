"""From odds ratios by time since the last test to rates by age and cumulative risk."""

import numpy as np
import pandas as pd

from stratascope.estimators.case_control.correction import corrected
from stratascope.estimators.case_control.programme import Outcome, StudiedProgramme
from stratascope.inputs import SEXES
from stratascope.model.closed_form import Unscreened
from stratascope.structures.risk_index import Floats
from stratascope.study import load_study
from stratascope.tables.incidence import PER
from stratascope.tables.population_rates import BandRates

BAND = ["outcome", "from_age", "to_age"]
CRUDE = ["crude", "crude_error"]


def unscreened_rates(ages: range) -> dict[str, Floats]:
    """The default study's incidence at each age, at the risk of its calibration targets."""
    history = load_study().natural_history.model_copy(update={"multiplier": 1})
    sexes = (Unscreened(history, sex) for sex in range(len(SEXES)))
    free = (np.interp([*ages, ages.stop], people.ages, people.undiagnosed) for people in sexes)
    return {sex: -PER * np.diff(np.log(share)) for sex, share in zip(SEXES, free, strict=True)}


def interpolated_rates(by_sex: dict[str, BandRates], ages: range) -> dict[str, Floats]:
    return {sex: np.interp(ages, *bands) for sex, bands in by_sex.items()}


def outcome_rates(by_sex: dict[str, Floats], outcome: Outcome) -> Floats:
    return np.mean([rates * outcome.share(sex) for sex, rates in by_sex.items()], axis=0)


def yearly_means(crude: pd.DataFrame, programme: StudiedProgramme) -> pd.DataFrame:
    """Each band's mean odds ratio in a screening year and in any other.

    Published odds ratios come without covariances, so their errors are averaged as if perfectly
    correlated, here and in `cumulative_risk`. That errs on the wide side.
    """
    rows = []
    for band, periods in crude.groupby(BAND, sort=False):
        for year in ("screening", "other"):
            weights = [getattr(programme.periods[at], f"{year}_year") for at in periods.period]
            rows.append((*band, year, *np.average(periods[CRUDE], axis=0, weights=weights)))
    return pd.DataFrame(rows, columns=[*BAND, "year", *CRUDE])


def ratios_by_age(yearly: pd.DataFrame, programme: StudiedProgramme) -> pd.DataFrame:
    ages = pd.DataFrame({"age": programme.ages})
    ages["year"] = np.where(ages.age.isin(programme.screening_ages), "screening", "other")
    rows = yearly[["outcome"]].drop_duplicates().merge(ages, how="cross").merge(yearly, how="left")
    inside = rows.age.between(rows.from_age, rows.to_age)
    return rows[inside].drop(columns=["from_age", "to_age"]).reset_index(drop=True)


def cumulative_risk(by_age: pd.DataFrame, corrections: pd.DataFrame) -> pd.DataFrame:
    """Sums of the yearly rates, from rows of crude ratios and `rate_without`."""
    known = by_age.dropna(subset="rate_without")
    weighted = known[CRUDE].mul(known.rate_without, axis=0).assign(risk_without=known.rate_without)
    sums = corrected(weighted.groupby(known.outcome, sort=False).sum().reset_index(), corrections)
    return sums[["outcome", "risk_without"]].assign(
        risk_with=sums.corrected,
        prevented=sums.risk_without - sums.corrected,
        prevented_low=sums.risk_without - sums.corrected_high,
        prevented_high=sums.risk_without - sums.corrected_low,
    )
