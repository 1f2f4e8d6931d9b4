"""Figures that were observed under screening, made up from a known natural history."""

import numpy as np
import pytest

from stratascope import InputError, calibrate, load_study
from stratascope.analysis.past_fit import calibrated
from stratascope.calibration.targets import Targets
from stratascope.engine.panel import refitted
from stratascope.inputs import EraEffects
from stratascope.model.events import Event
from stratascope.paths import CONFIG
from stratascope.population.groups import general_population
from stratascope.population.life_tables import survival_curves
from stratascope.simulation.ledger import per_entrant
from stratascope.simulation.sample import Sample, as_mixture
from stratascope.simulation.simulate import simulate
from stratascope.structures import STRUCTURES

POLICY, BEGAN = "qfit15_55_75_2", 2014
STUDY = {
    "structures": "pathways",
    "scenarios": None,
    "population.risk_groups": None,
    "calibration.incidence": CONFIG / "tables/netherlands_incidence.csv",
    "screening.adherence.invitation": 0.8,
    "decision.comparator": POLICY,
    "programme": {
        "population": CONFIG / "tables/netherlands_population.csv",
        "population_year": 2015,
        "past": {BEGAN: POLICY},
        "change": 2027,
    },
}


def in_years(study, years, people):
    """[year, sex, event, age], by the tails of the policy and on lives that no fit has."""
    model, policy = study.model(study.structures[0]), study.strategy(POLICY)
    tails = [policy.from_age(age) for age in range(55, 77)]
    sample = Sample(
        "study", 7, people, 1, 40, mixture=as_mixture(general_population(model.history))
    )
    events = per_entrant(simulate(model, sample, tails).total())
    undiagnosed = 1 - cases(events).cumsum(axis=-1) + symptomatic(events) / 2
    events[:, :, Event.ENROLLED] = undiagnosed
    ages = np.arange(40, 100)
    met = [np.clip(ages - (year - BEGAN), 55, 76) - 55 for year in years]
    return np.array([events[tail, :, :, ages - 40].transpose(1, 2, 0) for tail in met])


def symptomatic(events):
    return events[..., Event.SYMPTOMATIC_1 : Event.SYMPTOMATIC_4 + 1, :].sum(axis=-2)


def cases(events):
    found = events[..., Event.SCREEN_DETECTED_1 : Event.SCREEN_DETECTED_4 + 1, :]
    return found.sum(axis=-2) + symptomatic(events)


def other_targets(known):
    """As the known history has them. The shipped ones would pull a second fit further their way."""
    given, targets = known.calibration, Targets(known.calibration)
    values = {}
    history = known.model(known.structures[0]).history
    for row, value in zip(targets.rows, targets.model(history).tolist(), strict=True):
        values.setdefault(row.target, []).append(value)

    def by_age(ages, figures):
        return dict(zip(sorted(ages), figures.tolist(), strict=True))

    men, women = np.reshape(values["detected"], (2, -1))
    return {
        "calibration.stages": values["stages"],
        "calibration.dwell": values["dwell"][0],
        "calibration.prevalence": by_age(given.prevalence, np.array(values["prevalence"])),
        "calibration.detected.male": by_age(given.detected["male"], men),
        "calibration.detected.female": by_age(given.detected["female"], women),
        "calibration.sizes": by_age(given.sizes, np.reshape(values["sizes"], (-1, 3))),
    }


def recovered(structure, years, folder, people):
    """Takes further settings, and gives the incidence that they fit over the known one."""
    known = calibrated(load_study(settings=STUDY | {"structures": structure}))
    events = in_years(known, range(years[0], years[1] + 1), people).sum(axis=0)
    events *= survival_curves(known.calibration.life_table, [1], np.arange(40, 100) + 0.5)
    counts, exposure = (
        x.reshape(2, 12, 5).sum(-1) for x in (cases(events), events[:, Event.ENROLLED])
    )
    rows = [
        f"{sex},{age}-{age + 4},{1e5 * counts[s, i] / exposure[s, i]}"
        for s, sex in enumerate(("male", "female"))
        for i, age in enumerate(range(40, 90, 5))
    ]
    (folder / "era.csv").write_text("\n".join(["sex,age,rate", *rows]))
    settings = STUDY | other_targets(known)
    settings |= {"structures": structure, "calibration.incidence": folder / "era.csv"}

    def ratios(**calibration):
        study = load_study(
            settings=settings | {f"calibration.{k}": v for k, v in calibration.items()}
        )
        fit, targets = calibrate(study).history, Targets(study.calibration)
        unscreened = fit.model_copy(update={"era": EraEffects()})
        return (targets.model(unscreened) / targets.model(known.model(structure).history))[
            : len(rows)
        ]

    return ratios


def test_incidence_under_a_known_past_gives_back_the_known_natural_history(tmp_path):
    ratios = recovered("pathways", (2020, 2024), tmp_path, 3_000_000)
    np.testing.assert_allclose(ratios(incidence_years=[2020, 2024]), 1, rtol=0.03)
    assert ratios().min() < 0.8


@pytest.mark.validation
@pytest.mark.parametrize("structure", STRUCTURES)
def test_it_does_so_in_every_structure(tmp_path, structure):
    ratios = recovered(structure, (2020, 2024), tmp_path, 12_000_000)
    np.testing.assert_allclose(ratios(incidence_years=[2020, 2024]), 1, rtol=0.03)


def test_positivity_in_a_later_round_gives_back_the_known_scale():
    known = calibrated(load_study(settings=STUDY | {"screening.tests.qfit.scale": 1.7}))
    (events,) = in_years(known, [2020], 400_000)[..., 55 - 40 : 76 - 40].sum(axis=(1, 3))
    positive = events[Event.FIRST_TEST_POSITIVE]
    positive /= events[Event.FIRST_TEST_NEGATIVE] + positive
    seen = {"cutoff": 15, "positive": float(positive), "ages": [55, 75]}

    def scale(**more):
        study = load_study(settings=STUDY | {"screening.tests.qfit.positivity": seen | more})
        return refitted(calibrate(study).history, study.screening, ["qfit"]).tests["qfit"].scale

    assert scale(year=2020) == pytest.approx(1.7, rel=0.04)
    assert scale() < 1.4
    nobody = {"screening.tests.qfit.positivity": seen | {"year": 2020}}
    with pytest.raises(InputError, match="no scale of the test makes"):
        calibrate(load_study(settings=STUDY | nobody | {"screening.adherence.invitation": 0}))
