"""A standardised incidence and a mortality, against what simulated people then get."""

from functools import cache

import numpy as np
import pytest

from stratascope import InputError, calibrate, load_study
from stratascope.calibration.shifts import Shifts, shifted
from stratascope.model.closed_form import Unscreened, expected_lesions
from stratascope.model.events import Event
from stratascope.paths import CONFIG
from stratascope.population.groups import general_population
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import simulate
from stratascope.study.strategies import NO_SCREENING

SEGI_FROM_20 = np.array([8, 8, 6, 6, 6, 6, 5, 4, 4, 3, 2, 1, 0.5, 0.5]) / 100
BANDS = [*range(0, 70, 5)]
STRUCTURES = {"pathways": (16.4, 8.6), "stages": (45, 11.3), "growth": (4, 3.6)}


@cache
def fitted(structure):
    incidence, mortality = STRUCTURES[structure]
    rates = {"incidence": {"standardised": incidence}, "mortality": {"standardised": mortality}}
    study = load_study("first_programme", {"structures": structure, "calibration": rates})
    history, fit = calibrate(study)
    return study.with_history(history), fit


def counted(study, model, people=600_000):
    """Cases, deaths and person-years of simulated people, as [sex, age from 20]."""
    ledger = simulate(model, Sample("study", 1, people, 1, 20), [NO_SCREENING])
    events = ledger.total()[0]
    events = np.einsum(
        "sk,skea->sea", ledger.weights(general_population(model.history), events), events
    )
    cases = events[:, Event.SYMPTOMATIC_1 : Event.SYMPTOMATIC_1 + 4].sum(axis=1)
    deaths = events[:, Event.CRC_DEATH]
    table, men = study.calibration.life_table, study.calibration.male_share
    chances = np.array([table.male, table.female])[:, 20:100] * (np.arange(20, 100) >= 40)
    others = np.cumprod(1 - chances, axis=1) / np.sqrt(1 - chances) * [[men], [1 - men]]
    return others * [cases, deaths, 1 - deaths.cumsum(axis=1) + deaths / 2]


def standardised(study, model):
    *events, years = np.add.reduceat(counted(study, model).sum(axis=1), BANDS, axis=1)
    return 100_000 * (events / years) @ SEGI_FROM_20


@pytest.mark.parametrize("structure", STRUCTURES)
def test_simulated_people_have_the_two_rates(structure):
    study, fit = fitted(structure)
    assert fit.misfit.abs().max() < 5
    rates = standardised(study, study.model(structure))
    assert rates == pytest.approx(STRUCTURES[structure], rel=0.04)


def test_late_stages_take_a_part_only_of_a_poor_outlook_and_only_if_borrowed():
    poor, good = (fitted(name)[0].model(name).history.outlook for name in ("pathways", "stages"))
    assert poor.late_odds == poor.hazards[0] > 1
    assert good.late_odds == 1 > good.hazards[0]
    own = calibrate(load_study("first_programme", ["calibration.stages=[0.18, 0.34, 0.24, 0.24]"]))
    assert own.history.outlook.late_odds == 1
    assert own.history.outlook.hazards[0] > poor.hazards[0]


def test_the_table_shows_survival_as_fitted():
    study, fit = fitted("pathways")
    rows, ratio = fit[fit.target == "survival"], study.pathways.outlook.hazards[0]
    assert rows.fitted.all()
    assert rows.observed.tolist() == pytest.approx([0.94, 0.85, 0.72, 0.13])
    assert rows.model.tolist() == pytest.approx((rows.observed**ratio).tolist(), rel=2e-3)


def test_adenoma_targets_follow_incidence_unless_they_are_stated():
    _, fit = fitted("growth")
    odds = 0.25 / 0.75 * 4 / 35.8
    target = fit.set_index(["target", "group"]).observed["detected", "men 52"]
    assert target == pytest.approx(odds / (1 + odds))
    own = load_study("first_programme", ["calibration.prevalence=!replace {55: 0.3}"]).calibration
    assert own.local("prevalence", own.prevalence) == {55: 0.3}


def test_a_known_survival_is_recovered_from_deaths_by_age_and_sex(tmp_path):
    """With a registry's own tables of incidence and survival."""
    dutch = {
        "structures": "pathways",
        "survival": CONFIG / "tables/netherlands_survival.csv",
        "calibration.incidence": CONFIG / "tables/netherlands_incidence.csv",
        "calibration.life_table": CONFIG / "tables/netherlands_life_table.csv",
    }
    study = load_study(settings=dutch)
    history = calibrate(study).history
    truth = study.model("pathways")._replace(history=history, survival=study.survival.scaled(2))
    _, deaths, years = np.add.reduceat(counted(study, truth), [30, 40, 50, 60], axis=2)
    rows = zip(("50-59", "60-69", "70-79", "80+"), *(100_000 * deaths / years), strict=True)
    table = tmp_path / "deaths.csv"
    table.write_text(
        "age,sex,rate\n" + "".join(f"{a},male,{m:.2f}\n{a},female,{w:.2f}\n" for a, m, w in rows)
    )
    found = calibrate(load_study(settings=dutch | {"calibration.mortality": table})).history
    assert list(found.outlook.hazards.values()) == pytest.approx(
        [2] * len(found.outlook.hazards), rel=0.12
    )
    assert found.without("outlook") == history.without("outlook")


def test_a_mortality_that_no_survival_gives_is_refused():
    with pytest.raises(InputError, match=r"mortality\.standardised is 60, but no survival"):
        calibrate(load_study(settings=["calibration.mortality.standardised=60"]))


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_shift_moves_what_it_names_and_leaves_the_rates(structure):
    study, _ = fitted(structure)
    model = study.model(structure)

    def figures(history):
        stages = Unscreened(history, 0).diagnoses().stages
        old, young = stages[:, 70 * 8 :].sum(), stages[:, : 55 * 8].sum()
        return np.array(
            [old / young, expected_lesions(history, 0), stages[2:].sum() / stages[:2].sum()]
        )

    def moved(**shifts):
        return figures(shifted(model.history, model.survival, Shifts(**shifts))) / figures(
            model.history
        )

    assert moved(age_ratio=2)[0] > 1.2
    assert moved(adenoma_ratio=1.5)[1] == pytest.approx(1.5, rel=0.02)
    assert moved(late_odds=2)[2] == pytest.approx(2, rel=0.15)  # late cancers take longer
    history = shifted(model.history, model.survival, Shifts(0.6, 1.5, 2))
    rates = standardised(study, model._replace(history=history))
    assert rates == pytest.approx(STRUCTURES[structure], rel=0.05)
