import json

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from stratascope.calibration.fit import best_vector, calibrate
from stratascope.calibration.objective import Objective
from stratascope.calibration.targets import Targets
from stratascope.cli.calibrate import calibrate as command
from stratascope.errors import InputError
from stratascope.model.closed_form import undiagnosed
from stratascope.risk.life_tables import survival_curves
from stratascope.study import load_study
from stratascope.study.disease import Fitted

# True risk too narrow for the paper's population, though not for the study's own
NARROW = ["natural_history.risk_variance=0.1", "population.risk_groups={auc: 0.55}"]


def calibrated(*settings):
    study = load_study(settings=settings)
    return calibrate(study.natural_history, study.calibration)


def run(*options):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, options, catch_exceptions=False).stdout


def numbers(history):
    values = (getattr(history, name) for name in Fitted.model_fields)
    return np.hstack([np.ravel(sorted(v.items())) if isinstance(v, dict) else v for v in values])


@pytest.fixture(scope="module")
def study():
    return load_study()


@pytest.fixture(scope="module")
def result():
    return calibrated()


def test_the_shipped_parameters_are_a_fresh_fit(study, result):
    # Another platform may round the fourth digit the other way.
    assert numbers(study.natural_history) == pytest.approx(numbers(result.history), rel=1e-3)


def test_every_target_is_met_within_two_tolerances(result):
    fit = result.fit
    assert ((fit.model - fit.observed).abs() < 2 * fit.tolerance).all()
    assert fit.target[~fit.fitted].tolist() == ["sojourn"]
    assert fit.model.iloc[-1] == pytest.approx(86, abs=0.05)


def test_distant_starts_reach_the_same_optimum(study):
    objective = Objective(study.natural_history, study.calibration)
    best = best_vector(objective, objective.centre)
    for shift in np.random.default_rng(5).normal(0, 2, (3, best.size)):
        assert best_vector(objective, best + shift) == pytest.approx(best, abs=1e-4)


def test_a_vector_gives_back_its_natural_history(study):
    history = study.natural_history.model_copy(update={"multiplier": 1})
    objective = Objective(history, study.calibration)
    again = objective.to_history(objective.to_vector(history))
    assert numbers(again) == pytest.approx(numbers(history), rel=2e-4)


def test_incidence_is_cases_over_person_years_among_the_living(study):
    history, calibration = study.natural_history, study.calibration
    ages = np.linspace(80, 100, 321)
    free = undiagnosed(history, ages)
    alive = survival_curves(calibration.life_table, calibration.male_share, [1], ages)[0]
    cases = np.trapezoid(-np.gradient(free, ages) * alive, ages)
    targets = Targets(calibration)
    row = [row.group for row in targets.rows].index("80-99")
    rate = 1e5 * cases / np.trapezoid(free * alive, ages)
    assert targets.model(history)[row] == pytest.approx(rate, rel=5e-4)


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
    *values, dwell, _ = Targets(study.calibration).model(truth)
    rates, prevalence, stages, sizes = np.split(values, [6, 12, 16])
    bands = [
        band.model_dump() | {"rate": rate}
        for band, rate in zip(study.calibration.incidence, rates.tolist(), strict=True)
    ]
    targets = {
        "incidence": bands,
        "prevalence": dict(zip(study.calibration.prevalence, prevalence.tolist(), strict=True)),
        "stages": stages.tolist(),
        "sizes": dict(zip(study.calibration.sizes, sizes.reshape(3, 3).tolist(), strict=True)),
        "dwell": dwell,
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
    ages = [50, 65, 90]
    assert 1 - undiagnosed(history, ages) == pytest.approx(1 - undiagnosed(truth, ages), rel=0.02)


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
