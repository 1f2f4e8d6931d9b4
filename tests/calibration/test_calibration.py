import json
import re
from collections import defaultdict

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from stratascope.calibration import mode
from stratascope.calibration.fit import calibrate
from stratascope.calibration.mode import best_vector, mode_of
from stratascope.calibration.objective import Objective
from stratascope.calibration.targets import Targets
from stratascope.cli.calibrate import calibrate as command
from stratascope.errors import InputError
from stratascope.model.closed_form import FINE, Unscreened
from stratascope.population.life_tables import survival_curves
from stratascope.study import load_study

# True risk too narrow for the paper's population, though not for the study's own
NARROW = ["natural_history.risk_variance=0.1", "population.risk_groups={auc: 0.55}"]


def calibrated(*settings):
    study = load_study(settings=settings)
    return calibrate(study.model(study.structures[0]).history, study.calibration)


def run(*options):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, options, catch_exceptions=False).stdout


def numbers(history):
    return history.fitted_values()


@pytest.fixture(scope="module")
def study():
    return load_study()


@pytest.fixture(scope="module")
def result():
    return calibrated()


def test_the_shipped_parameters_are_a_fresh_fit(study, result):
    # Another platform may round the fourth digit the other way.
    assert numbers(study.natural_history) == pytest.approx(numbers(result.history), rel=1e-3)


@pytest.mark.parametrize("structure", ["stages", "growth"])
def test_the_fit_is_inside_its_tolerances_and_tells_sexes_and_sites_apart(structure):
    fit = calibrated(f"structures={structure}").fit
    assert np.sqrt(np.mean(fit.misfit.dropna() ** 2)) < 1.5
    assert fit.model.iloc[-1] == pytest.approx(86, abs=0.05)
    rates = fit.query("target == 'incidence' and group.str.contains('60-69')")
    assert len(rates) == 4
    assert rates.model.tolist() == pytest.approx(rates.observed.tolist(), rel=0.08)


@pytest.mark.parametrize("structure", ["stages", "growth"])
def test_distant_starts_reach_the_same_optimum(study, structure):
    objective = Objective(study.model(structure).history, study.calibration)
    best = mode_of(objective)
    free = study.model(structure).history.free(study.calibration.prior)
    start = best.copy()
    for name, part in objective.parts.items():
        start[part] += np.random.default_rng(5).normal(0, free[name].spread, len(best[part]))
    assert best_vector(objective, start) == pytest.approx(best, abs=1e-3)


def test_a_search_that_only_creeps_towards_its_optimum_is_accepted():
    """Each step of Gauss and Newton's method takes only 0.5% off the distance to 0."""

    class Valley:
        def residuals(self, x):
            return np.array([x[0] + 1, 0.995 * x[0] ** 2 + x[0] - 1])

    assert best_vector(Valley(), np.ones(1)) == pytest.approx([0], abs=1e-3)


def test_incidence_is_cases_over_person_years_among_the_living(study):
    history, calibration = study.natural_history, study.calibration
    people = Unscreened(history, 1)
    ages, free = people.ages[85 * FINE :], people.undiagnosed[85 * FINE :]
    alive = survival_curves(calibration.life_table, [1], ages)[1, 0]
    cases = np.trapezoid(-np.gradient(free, ages) * alive, ages)
    targets = Targets(calibration)
    rows = [i for i, row in enumerate(targets.rows) if re.match(r"women \w+ 85-", row.group)]
    rate = 1e5 * cases / np.trapezoid(free * alive, ages)
    assert targets.model(history)[rows].sum() == pytest.approx(rate, rel=5e-4)


def test_a_users_own_targets_give_back_the_model_behind_them(study, tmp_path):
    truth = study.natural_history.model_copy(
        update={
            "onset": {20: 0.005, 50: 0.012, 80: 0.03},
            "progressive": {25: 0.2, 75: 0.4},
            "mean_dwell": 45,
            "clinical_stages": (0.3, 0.3, 0.25, 0.15),
            "multiplier": 1,
        }
    )
    given, shipped = Targets(study.calibration), study.calibration
    values = defaultdict(list)
    for row, value in zip(given.rows, given.model(truth).tolist(), strict=True):
        values[row.target].append(value)
    bands = zip(shipped.incidence, values["incidence"], strict=True)
    targets = {
        "incidence": [band.model_dump() | {"rate": rate} for band, rate in bands],
        "prevalence": dict(zip(shipped.prevalence, values["prevalence"], strict=True)),
        "detected": None,
        "stages": values["stages"],
        "sizes": dict(
            zip(shipped.sizes, np.reshape(values["sizes"], (3, 3)).tolist(), strict=True)
        ),
        "dwell": values["dwell"][0],
        "tolerance": {"prevalence": 0.002, "sizes": 0.002, "dwell": 0.02},
    }
    (tmp_path / "own.yaml").write_text(json.dumps({"calibration": targets}))
    own = load_study(tmp_path / "own.yaml")
    history, fit = calibrate(own.natural_history, own.calibration)

    assert history.multiplier == 1
    assert not fit.fitted.iloc[-1]
    assert history.clinical_stages == pytest.approx(truth.clinical_stages, abs=0.01)
    assert history.mean_dwell == pytest.approx(45, rel=0.15)
    assert history.onset[50] == pytest.approx(0.012, rel=0.1)
    for sex in (0, 1):
        ours, true = (Unscreened(h, sex, 2).undiagnosed[[100, 130, 180]] for h in (history, truth))
        assert 1 - ours == pytest.approx(1 - true, rel=0.02)


@pytest.mark.parametrize("structure", ["stages", "growth"])
def test_a_table_without_sex_or_site_is_fitted_too(tmp_path, structure):
    (tmp_path / "own.csv").write_text("age,rate\n40-49,18\n50-59,55\n60-69,135\n70-84,270\n")
    fit = calibrated(f"calibration.incidence={tmp_path}/own.csv", f"structures={structure}").fit
    rates = fit.query("target == 'incidence'").model.tolist()
    assert rates == pytest.approx([18, 55, 135, 270], rel=0.06)


def test_a_stated_parameter_is_kept_and_only_the_multiplier_follows(result):
    history, fit = calibrated("natural_history.mean_dwell=50")
    assert history.multiplier < result.history.multiplier
    assert fit.model.iloc[-1] == pytest.approx(86, abs=0.05)
    changes = {"mean_dwell": 50, "multiplier": history.multiplier}
    assert history == result.history.model_copy(update=changes)


def test_the_papers_cases_move_the_multiplier_alone(result):
    history, fit = calibrated("calibration.unscreened_cases=60")
    assert fit.model.iloc[-1] == pytest.approx(60, abs=0.05)
    assert history == result.history.model_copy(update={"multiplier": history.multiplier})


def test_a_kept_multiplier_does_not_need_the_papers_population():
    history, fit = calibrated(*NARROW, "natural_history.multiplier=2")
    assert history.multiplier == 2
    assert np.isnan(fit.model.iloc[-1])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["calibration.unscreened_cases=900"], "multipliers up to 20"),
        (["calibration.keep=[mean_dwel]"], "Did you mean 'mean_dwell'"),
        (["calibration.sizes.15=[1, 0, 0]"], "no adenoma arises until after 20"),
        (["calibration.incidence=[{from_age: 100, to_age: 110, cases: 5, rate: 9}]"], "nobody"),
        (NARROW, "calibration.risk_groups: Predicted"),
        (
            [
                "natural_history.medium_at=0.45",
                "calibration.prior={medium_at: 0.05, large_at: 0.1}",
            ],
            "After calibration.*large_at is below medium_at",
        ),
    ],
)
def test_what_cannot_be_fitted_is_explained(settings, message):
    with pytest.raises(InputError, match=message):
        calibrated(*settings)


def test_the_command_writes_a_study_that_loads_as_the_fit(tmp_path):
    path = tmp_path / "fitted.yaml"
    options = ["--set", "calibration.dwell=10", "--json", "--write", str(path)]
    printed = json.loads(run(*options))
    assert load_study(path).natural_history.model_dump(mode="json") == printed["natural_history"]
    [dwell] = (row for row in printed["fit"] if row["target"] == "dwell")
    assert dwell["model"] == pytest.approx(10, abs=0.5)


def test_the_command_says_what_is_fitted_to_the_paper():
    def shown(*options):
        return " ".join(run(*options).split())

    assert "Only the multiplier is fitted" in shown()
    assert "multiplier kept 1 " in shown("--set", "natural_history.multiplier=1")


def test_a_kept_fit_is_used_only_if_it_is_whole_and_of_the_same_targets(
    study, tmp_path, monkeypatch
):
    searches = []

    def in_a_new_process(calibration):
        monkeypatch.setattr(mode, "_KNOWN", {})
        return mode_of(Objective(study.model(study.structures[0]).history, calibration)).tolist()

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(mode, "best_vector", lambda _, start, ftol: searches.append(1) or start / 3)
    first = in_a_new_process(study.calibration)
    assert (in_a_new_process(study.calibration), len(searches)) == (first, 1)
    (file,) = tmp_path.rglob("*.json")
    file.write_text(file.read_text().replace("3", "4", 1))
    assert (in_a_new_process(study.calibration), len(searches)) == (first, 2)
    in_a_new_process(study.calibration.model_copy(update={"dwell": 11}))
    assert len(searches) == 3
