"""The model against outside evidence, as one table."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from stratascope.calibration.fit import calibrate, calibrated
from stratascope.calibration.targets import LABELS
from stratascope.estimators.case_control import estimate_case_control
from stratascope.estimators.sojourn import estimate_sojourn
from stratascope.evidence import reproductions
from stratascope.paths import CONFIG
from stratascope.study import load_study

SOURCES = {
    "calibration": "Calibration targets",
    "gera": "van den Puttelaar 2023",
    "polygenic": "Naber 2020",
    "guideline": "US guideline models",
    "trials": "Trials",
    "sojourn": "Sojourn time, Minnesota",
    "case_control": "England's guaiac programme",
}
TOLERANCES = 2  # how many of its own a calibration target may be off
CASE_CONTROL_OUTCOMES = {"Any stage": "cases", "Dukes D": "stage_4"}


class Row(NamedTuple):
    source: str
    quantity: str
    published: float
    low: float
    high: float
    model: float
    basis: str = "predicted"


def validate(settings: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each comparison, with its `verdict`. `settings` apply to every study run."""
    gera = calibrated(load_study(CONFIG / "gera.yaml", [*reproductions.AT_WTP_0, *settings]))
    polygenic = calibrated(load_study(CONFIG / "polygenic.yaml", ["scenarios=null", *settings]))
    guideline = calibrated(load_study(CONFIG / "evidence/guideline.yaml", settings))
    fit = calibrate(gera.natural_history, gera.calibration).fit
    arms = reproductions.trial_arms(gera)
    ours = {
        "gera": reproductions.study_figures(gera),
        "polygenic": reproductions.study_figures(polygenic),
        "guideline": reproductions.guideline_figures(guideline),
        "trials": {
            f"{trial}/{outcome}": ratio
            for trial, (invited, controls) in arms.items()
            for outcome, ratio in (invited.sum() / controls.sum()).items()
        },
    }

    def model(source: str, key: str) -> float:
        kind, *risks = key.split("/")
        if kind == "copula":
            return reproductions.copula_figure(polygenic, *map(float, risks))
        return ours[source][key]

    published = pd.read_csv(CONFIG / "evidence/published.csv", comment="#").itertuples()
    table = pd.DataFrame(
        [
            *_calibration(fit),
            *(
                Row(
                    r.source,
                    r.quantity,
                    r.published,
                    r.low,
                    r.high,
                    model(r.source, r.key),
                    r.basis,
                )
                for r in published
            ),
            *_sojourn(fit.set_index("target").model["sojourn"]),
            *_case_control(*arms["england"]),
        ]
    )
    table["verdict"] = table.model.between(table.low, table.high).map(
        {True: "match", False: "MISS"}
    )
    return table.assign(source=table.source.map(SOURCES))


def _calibration(fit: pd.DataFrame) -> Iterator[Row]:
    for row in fit.itertuples():
        label = LABELS[row.target] + ("" if row.group == "all" else f", {row.group}")
        low, high = (row.observed + sign * TOLERANCES * row.tolerance for sign in (-1, 1))
        basis = "fitted" if row.fitted else "predicted"
        yield Row("calibration", label, row.observed, low, high, row.model, basis)


def _sojourn(years_preclinical: float) -> Iterator[Row]:
    for row in estimate_sojourn().summary.query("parameter == 'mean_sojourn'").itertuples():
        label = f"Mean sojourn time in years, {row.group} (our estimate from the trial)"
        yield Row("sojourn", label, row.median, row.hpd_low, row.hpd_high, years_preclinical)


def _case_control(invited: pd.DataFrame, controls: pd.DataFrame) -> Iterator[Row]:
    result = estimate_case_control()
    for row in result.yearly.itertuples():
        like = result.by_age.query("outcome == @row.outcome and year == @row.year")
        ages = like.age[like.age.between(row.from_age, row.to_age)]
        outcome = CASE_CONTROL_OUTCOMES[row.outcome]
        ratio = invited.loc[ages, outcome].sum() / controls.loc[ages, outcome].sum()
        label = f"{row.outcome}, {row.from_age}-{row.to_age}: rate ratio in {row.year} years"
        yield Row(
            "case_control", label, row.corrected, row.corrected_low, row.corrected_high, ratio
        )
