"""The model against outside evidence, as one table."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import pandas as pd

from stratascope.analysis.trial_designs import load_trials
from stratascope.analysis.trials import Replayed, for_trials, outcomes, replay_trial
from stratascope.calibration.fit import calibrate, calibrated
from stratascope.calibration.targets import LABELS, Targets
from stratascope.engine.panel import refitted
from stratascope.estimators.case_control import CaseControlResult, estimate_case_control
from stratascope.estimators.sojourn import estimate_sojourn
from stratascope.evidence import reproductions
from stratascope.evidence.concentrations import QFIT, StoolSamples, panel_of
from stratascope.evidence.netherlands import tailoring_figures, yearly_figures
from stratascope.evidence.surveillance import Clinic, surveillance_figures
from stratascope.inputs import END_AGE
from stratascope.paths import CONFIG
from stratascope.simulation.tasks import IN_THREADS, Runner
from stratascope.structures import STRUCTURES, Stages
from stratascope.study import load_study
from stratascope.study.model import Model

SOURCES = {
    "trials": "Trials",
    "yields": "What trials found, per 1000 tested",
    "netherlands": "The Dutch programme",
    "fit_rounds": "Later rounds of FIT, and other programmes",
    "qfit": "What quantitative FIT was fitted to",
    "surveillance": "Risk after a colonoscopy",
    "risk_score": "What the risk score is worth under each guideline",
    "guideline": "US guideline models",
    "gera": "van den Puttelaar 2023",
    "polygenic": "Naber 2020",
    "sojourn": "Sojourn time, Minnesota",
    "case_control": "England's guaiac programme",
    "calibration": "Calibration targets",
}
ESTABLISHED = ["MISCAN", "SimCRC", "CRC-SPIN", "CRC-AIM"]
TOLERANCES = 2  # how many of its own a calibration target may be off
CASE_CONTROL_OUTCOMES = {"Any stage": "incidence", "Dukes D": "stage_4_incidence"}


class Row(NamedTuple):
    source: str
    quantity: str
    published: float
    low: float
    high: float
    model: float
    basis: str = "predicted"


def columns(structure: str) -> tuple[str, str]:
    """Of a structure's figure and verdict."""
    return ("model", "verdict") if structure == Stages.name else (structure, f"{structure}_verdict")


def validate(settings: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each comparison. `settings` apply to every study run.

    `model` and `verdict` are those of `stages`, `growth` and `growth_verdict` those of `growth`.
    """
    return compare_with_evidence(settings, IN_THREADS)


def compare_with_evidence(settings: Sequence[str], runner: Runner) -> pd.DataFrame:
    published = reproductions.published()
    estimates = estimate_sojourn().summary, estimate_case_control()
    table = None
    for structure in STRUCTURES:
        rows = pd.DataFrame(_rows(structure, settings, runner, published, *estimates))
        within = rows.model.between(rows.low, rows.high)
        rows["verdict"] = within.map({True: "match", False: "MISS"})
        rows = rows.rename(columns=dict(zip(("model", "verdict"), columns(structure), strict=True)))
        table = rows if table is None else table.merge(rows, "left")
    assert table is not None
    table = table.merge(published[["source", "quantity", *ESTABLISHED]], "left")
    table = table.sort_values("source", key=lambda s: s.map(list(SOURCES).index), kind="stable")
    return table.assign(source=table.source.map(SOURCES)).reset_index(drop=True)


def _rows(
    structure: str,
    settings: Sequence[str],
    runner: Runner,
    published: pd.DataFrame,
    sojourn: pd.DataFrame,
    case_control: CaseControlResult,
) -> Iterator[Row]:
    settings = [*settings, f"structures={structure}"]
    gera = load_study(CONFIG / "gera.yaml", [*reproductions.AT_WTP_0, *settings])
    guideline = calibrated(load_study(CONFIG / "evidence/guideline.yaml", settings))
    trials, simulation = load_trials(CONFIG / "evidence/trials.yaml", gera), gera.simulation
    general = for_trials(gera.model(structure), gera.calibration)
    replayed = {
        name: replay_trial(trial, [general], gera.population, simulation, runner)[0]
        for name, trial in trials.items()
    }
    ours: dict[str, Mapping[str, float]] = dict.fromkeys(
        ("trials", "yields"), reproductions.trial_figures(trials, replayed)
    )
    ours["guideline"] = reproductions.guideline_figures(guideline, runner)
    clinic = Clinic(general, gera.population, simulation.seed, runner, simulation.people)
    ours["surveillance"] = dict(surveillance_figures(clinic, gera.economics))
    dutch = calibrated(load_study(CONFIG / "netherlands.yaml", settings))
    ours["netherlands"] = dict(
        chain(yearly_figures(dutch, runner), tailoring_figures(dutch, runner))
    )
    ours |= _concentrations(
        dutch.model(structure), dutch.simulation.people, published, ours["trials"]
    )
    ours["risk_score"] = reproductions.break_even_prices(fitted := calibrated(gera), runner)
    if structure == Stages.name:  # that of both papers' model
        polygenic = calibrated(load_study(CONFIG / "polygenic.yaml", ["scenarios=null", *settings]))
        ours["gera"] = reproductions.study_figures(fitted, runner)
        ours["polygenic"] = reproductions.study_figures(polygenic, runner) | {
            key: reproductions.copula_figure(polygenic, *map(float, key.split("/")[1:]))
            for key in published.key[published.key.str.startswith("copula/")]
        }
    for r in published[published.source.isin(ours)].itertuples():
        yield Row(r.source, r.quantity, r.published, r.low, r.high, ours[r.source][r.key], r.basis)
    yield from _calibration(calibrate(gera.model(structure).history, gera.calibration).fit)
    every = Targets(gera.calibration)  # also those that the structure ignores
    values = zip(every.rows, every.model(general.history), strict=True)
    yield from _sojourn(sojourn, next(value for row, value in values if row.target == "sojourn"))
    yield from _case_control(case_control, replayed["england"])


def _concentrations(
    dutch: Model, people: int, published: pd.DataFrame, trials: Mapping[str, float]
) -> dict[str, Mapping[str, float]]:
    """The shipped test for what it was fitted to, and the Dutch refit for what it predicts."""
    panel, found = panel_of(dutch, people), {}
    refit = refitted(*dutch, [QFIT])
    for source, screening in (("qfit", dutch.screening), ("fit_rounds", refit)):
        samples, keys = StoolSamples(panel, screening), published.key[published.source == source]
        found[source] = {key: trials[key] if key in trials else samples[key] for key in keys}
    return dict(found)


def _calibration(fit: pd.DataFrame) -> Iterator[Row]:
    for row in fit.itertuples():
        label = LABELS[row.target] + ("" if row.group == "all" else f", {row.group}")
        low, high = (row.observed + sign * TOLERANCES * row.tolerance for sign in (-1, 1))
        basis = "fitted" if row.fitted else "predicted"
        yield Row("calibration", label, row.observed, low, high, row.model, basis)


def _sojourn(estimates: pd.DataFrame, years_preclinical: float) -> Iterator[Row]:
    for row in estimates.query("parameter == 'mean_sojourn'").itertuples():
        label = f"Mean sojourn time in years, {row.group} (our estimate from the trial)"
        yield Row("sojourn", label, row.median, row.hpd_low, row.hpd_high, years_preclinical)


def _case_control(result: CaseControlResult, replayed: Replayed) -> Iterator[Row]:
    arms = outcomes(replayed.invited), outcomes(replayed.controls)
    for row in result.yearly.itertuples():
        like = result.by_age.query("outcome == @row.outcome and year == @row.year")
        ages = like.age[like.age.between(row.from_age, row.to_age)] - END_AGE  # from the last
        invited, controls = (arm[CASE_CONTROL_OUTCOMES[row.outcome]][:, ages].sum() for arm in arms)
        label = f"{row.outcome}, {row.from_age}-{row.to_age}: rate ratio in {row.year} years"
        limits = row.corrected_low, row.corrected_high
        yield Row("case_control", label, row.corrected, *limits, invited / controls)
