"""The whole analysis, from tables to cumulative risk."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stratascope.errors import InputError
from stratascope.estimators.case_control import correction, risk
from stratascope.estimators.case_control.programme import StudiedProgramme, load_programme
from stratascope.tables.cells import quoted
from stratascope.tables.matched_sets import read_matched_sets
from stratascope.tables.odds_ratios import OddsRatio, period_names, read_odds_ratios
from stratascope.tables.population_rates import read_population_rates
from stratascope.tables.self_selection import TrialCounts, outcome_key, read_trial_counts

OWN_RATES = "the model's own unscreened incidence (multiplier 1), not England's"


class CaseControlResult(NamedTuple):
    """Intervals (`_low`, `_high`) are 95%. Rates and risks are per 100,000. `to_age` is included.

    Corrected ratios compare people who are tested with the same people had there been no programme.
    """

    factors: pd.DataFrame
    """By outcome: the trial's counts, and `d`, the self-selection factor."""
    odds_ratios: pd.DataFrame
    """By outcome, from_age, to_age and days since the last test: `crude` and `corrected`."""
    yearly: pd.DataFrame
    """By outcome, from_age, to_age and year (screening or other): `crude` and `corrected`."""
    by_age: pd.DataFrame
    """By outcome and age: `year`, the corrected `rate_ratio`, `rate_without` and `rate_with`."""
    cumulative: pd.DataFrame
    """By outcome: `risk_without`, `risk_with` and `prevented`, over all of the ages."""
    uptake: float
    rates_source: str
    notes: list[str]
    """What a reader must know about the intervals, and what was left out."""


def estimate_case_control(
    *,
    odds_ratios: str | Path | None = None,
    sets: str | Path | None = None,
    trial: str | Path | None = None,
    rates: str | Path | None = None,
    uptake: float | None = None,
) -> CaseControlResult:
    """A programme's effect, from a table of crude `odds_ratios` or from matched `sets`.

    What is not given comes from config/evidence/case_control.yaml, and `rates` from the model.
    """
    if odds_ratios and sets:
        raise InputError("Both odds ratios and matched sets are given. Give one of the two.")
    programme = load_programme()
    uptake = programme.uptake if uptake is None else uptake
    if not 0 < uptake <= 1:
        raise InputError(f"The uptake is {uptake:g}. Give a share above 0 and up to 1, like 0.6.")
    trial = Path(trial or programme.trial)
    factors = correction.self_selection(_trial_counts(trial, programme))
    if rates:
        bands = read_population_rates(Path(rates), programme.ages)
        by_sex = risk.interpolated_rates(bands, programme.ages)
    else:
        by_sex = risk.unscreened_rates(programme.ages)
    if sets:
        estimates, notes = _fitted(Path(sets), programme)
    else:
        table, names = (
            Path(odds_ratios or programme.odds_ratios),
            [*factors.outcome, *programme.outcomes],
        )
        estimates, notes = read_odds_ratios(table, names, programme.ages, programme.from_days), []

    crude = pd.DataFrame(estimates)
    if lacking := sorted(set(crude.outcome) - set(factors.outcome)):
        raise InputError(f"{trial}: no counts for the outcome {quoted(lacking[0])}. Add its row.")
    error = correction.log_error(crude.crude_low, crude.crude_high)
    crude["crude_error"] = crude.crude * error.fillna(0)
    fix = correction.corrections(factors[factors.outcome.isin(crude.outcome)], uptake, trial)
    yearly = risk.yearly_means(crude, programme)
    by_age = risk.ratios_by_age(yearly, programme)
    by_age["rate_without"] = float("nan")
    for name, outcome in programme.outcomes.items():
        if (rows := by_age.outcome == name).any():
            by_age.loc[rows, "rate_without"] = risk.outcome_rates(by_sex, outcome)
    days = dict(enumerate(period_names(programme.from_days)))
    by_days = crude.assign(period=crude.period.map(days)).rename(columns={"period": "days"})
    return CaseControlResult(
        factors=factors,
        odds_ratios=correction.corrected(by_days, fix),
        yearly=correction.corrected(yearly, fix),
        by_age=_with_programme(correction.corrected(by_age, fix)),
        cumulative=risk.cumulative_risk(by_age, fix),
        uptake=uptake,
        rates_source=str(rates or OWN_RATES),
        notes=_notes(crude, factors, programme, uptake) + notes,
    )


def _trial_counts(path: Path, programme: StudiedProgramme) -> list[TrialCounts]:
    """With the programme's spelling of the outcomes that it knows."""
    names = {outcome_key(name): name for name in programme.outcomes}
    return [
        row._replace(outcome=names.get(outcome_key(row.outcome), row.outcome))
        for row in read_trial_counts(path)
    ]


def _fitted(path: Path, programme: StudiedProgramme) -> tuple[list[OddsRatio], list[str]]:
    sets = read_matched_sets(path, programme.ages)
    # statsmodels takes a second or two to import.
    from stratascope.estimators.case_control.fitting import fit_odds_ratios

    alone = sum(not one.controls for one in sets)
    note = f"The odds ratios are fitted to {len(sets) - alone:,} matched sets."
    note += f" Cases without a control are left out: {alone:,}." if alone else ""
    return fit_odds_ratios(sets, programme, path), [note]


def _with_programme(by_age: pd.DataFrame) -> pd.DataFrame:
    return by_age[["outcome", "age", "year"]].assign(
        rate_ratio=by_age.corrected,
        rate_ratio_low=by_age.corrected_low,
        rate_ratio_high=by_age.corrected_high,
        rate_without=by_age.rate_without,
        rate_with=by_age.rate_without * by_age.corrected,
    )


def _notes(
    crude: pd.DataFrame, factors: pd.DataFrame, programme: StudiedProgramme, uptake: float
) -> list[str]:
    notes = [
        "The crude odds ratios have no intervals, so each interval reflects the uncertainty of D "
        "alone, and is too narrow."
        if crude.crude_low.isna().all()
        else "Intervals include the uncertainty of D and of the crude odds ratios. Those of yearly "
        "means and cumulative risks err on the wide side."
    ]
    for row in factors[factors.outcome.isin(crude.outcome)].itertuples():
        if (1 - uptake) * row.d_high >= 1:
            notes.append(
                f"{row.outcome}: D's interval reaches values that are impossible at this uptake, "
                "so its corrected figures cannot be trusted."
            )
        if row.outcome not in programme.outcomes:
            notes.append(
                f"{row.outcome} has no rates or cumulative risk. For them, give its share of the "
                "cases under `outcomes` in config/evidence/case_control.yaml."
            )
    return notes
