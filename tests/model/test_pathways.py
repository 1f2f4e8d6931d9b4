"""`pathways` and imperfect endoscopy, against closed forms and brute force."""

import gc
import re

import numpy as np
import pytest
from scipy.stats import betabinom, multivariate_normal, norm

from stratascope import InputError, load_study, trace_life
from stratascope.analysis.sampling import Sampling
from stratascope.calibration.fit import calibrate
from stratascope.calibration.shipped_posterior import drawn
from stratascope.engine.lesions import Origins
from stratascope.engine.panel import Panel, refitted
from stratascope.engine.simulator import Simulator
from stratascope.inputs import FEMALE, MALE
from stratascope.model.closed_form import FINE, Unscreened, expected_lesions, serrated_share
from stratascope.model.events import Event
from stratascope.model.parameters import People
from stratascope.pipeline.checks import before_simulating
from stratascope.population.groups import population_of
from stratascope.study.accuracy import as_it_works
from stratascope.study.cautions import misses
from stratascope.study.phases import Invitation
from stratascope.study.strategies import Strategy
from stratascope.tables.surveillance import read_surveillance

PATHWAYS = "structures=pathways"


def people(counts, sex=MALE):
    return People(np.uint64(4), 0, sex, np.asarray(counts), np.full(len(counts), 100.0))


def lesions_of(history, counts, sex=MALE):
    return np.concatenate([b.lesions for b in Origins(history, sex).blocks(people(counts, sex))])


def everyone(history, size, sex=MALE):
    random = np.random.default_rng(3)
    index = history.index.at_scores(random.normal(size=size))
    return people(random.poisson(index * expected_lesions(history, sex)), sex)


@pytest.mark.parametrize("age", [45, 80])
def test_every_state_of_both_pathways_matches_drawn_lesions(gera, age):
    history = gera.pathways
    lesions = lesions_of(history, [20] * 40_000, FEMALE)
    per_lesion = len(lesions) / expected_lesions(history, FEMALE)
    for pathway in history.pathways:
        own = lesions[(lesions["serrated"] == pathway.is_serrated) & (lesions["onset"] <= age)]
        polyp = (age < own["cancer"]) & (age < own["gone"])
        size = (own["medium"] <= age).astype(int) + (own["large"] <= age)
        latent = (own["cancer"] <= age) & (age < own["symptoms"])
        states = [*(polyp & (size == k) for k in range(3)), latent, latent & (own["position"] < 2)]
        states += [(own["symptoms"] <= age) & (own["position"] < 1), own["symptoms"] <= age]
        expected = pathway.expected(FEMALE, FINE)
        numbers = [*expected.adenomas, expected.preclinical.sum(axis=0), expected.distal]
        numbers += [expected.diagnosed[1], expected.diagnosed.sum(axis=0)]
        wanted = per_lesion * np.array(numbers)[:, FINE * age]
        # Clustering makes the count of each kind vary by up to 2% more.
        assert (np.abs(np.sum(states, axis=1) - wanted) < 4 * np.sqrt(wanted) + 0.02 * wanted).all()


def test_serrated_lesions_are_beta_binomial_and_all_lie_in_order_of_onset(gera):
    history = gera.pathways
    lesions = lesions_of(history, [6] * 50_000).reshape(-1, 6)
    assert (np.diff(lesions["onset"]) >= 0).all()
    mean, size = serrated_share(history, MALE), 1 / history.serrated_clustering - 1
    wanted = betabinom.pmf(range(7), 6, mean * size, (1 - mean) * size)
    assert np.bincount(lesions["serrated"].sum(axis=1)) / 50_000 == pytest.approx(wanted, abs=0.007)


def test_without_serrated_onset_there_is_one_pathway(tiny):
    history = tiny("pathways.serrated.onset=!replace {20: 0, 80: 0}").pathways
    assert not lesions_of(history, [5] * 200)["serrated"].any()
    assert Unscreened(history, MALE).undiagnosed[-1] < 1


def test_a_groups_predicted_risk_is_its_risk_of_all_cancers(tiny, cubes):
    study = tiny(
        PATHWAYS,
        "strategies=!replace {}",
        "simulation={people: 600_000, batches: 2}",
        "population.only={crc_risk: [0.45, 0.95, 1.95], ccd_risk: [0.9]}",
    )
    (cube,) = cubes(study, [study.cases["base"]], ["crc_cases"])
    hazard = -np.log1p(-cube.mean(axis=0)[:, 0, 0, 0] / 1000)
    assert hazard / hazard[1] == pytest.approx(np.array([0.45, 0.95, 1.95]) / 0.95, rel=0.12)
    true = population_of(study.population, study.pathways).true_risk.mean
    assert hazard / hazard[1] == pytest.approx(true / true[1], rel=0.06)


def test_lesions_stay_hard_to_see_and_some_are_left_behind(tiny):
    """One small adenoma each, at two colonoscopies."""
    sensitivity, lasting, sd, left = 0.6, 0.5, 0.7, 0.2
    study = tiny(
        "natural_history={onset: !replace {20: 1, 21: 0}, progressive: !replace {0: 0}}",
        "natural_history.years_to_medium=1e9",
        f"screening.tests.colonoscopy={{lasting: {lasting}, endoscopist_sd: {sd}}}",
        f"screening.tests.colonoscopy.sensitivity.small={sensitivity}",
        f"screening.tests.colonoscopy={{reach: {{complete: 1}}, left_behind: {{small: {left}}}}}",
        "screening.surveillance=britain_2020",
    )
    twice = Strategy.of(Invitation(age, "colonoscopy") for age in (50, 60))
    (ledger,) = Simulator(*study.model("stages"), [twice]).run([people([1] * 400_000)])
    correlation, edge = lasting / (1 + sd**2), norm.ppf(sensitivity)
    both = multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf([edge, edge])
    wanted = [sensitivity, sensitivity - both + left * both]
    assert ledger[Event.ADENOMA_FOUND, [10, 20]] / 400_000 == pytest.approx(wanted, abs=0.003)


def adr(study, structure):
    model = study.model(structure)
    once = [Strategy.of([Invitation(age, "colonoscopy")]) for age in (60, 61)]
    ledger = Simulator(*model, once).run([everyone(model.history, 300_000)]).sum(axis=(0, 2))
    examined = ledger[[Event.SCREENING_COLONOSCOPY, Event.SCREENING_POLYPECTOMY]].sum()
    return ledger[Event.ADENOMA_FOUND] / examined


@pytest.mark.parametrize("structure", ["stages", "pathways"])
@pytest.mark.quick_cases("pathways")
def test_quality_gives_the_users_detection_rate_on_other_lives(tiny, structure):
    quality = "screening.tests.colonoscopy.quality={ages: [60, 61], sex: male, %s}"
    assert adr(tiny(quality % "adr: 0.22"), structure) == pytest.approx(0.22, abs=0.004)
    both = tiny(quality % "adr: 0.2, adr_ratio: 1.2")
    assert adr(both, structure) == pytest.approx(0.24, abs=0.004)
    ratio = adr(tiny(quality % "adr_ratio: 1.1"), structure) / adr(tiny(), structure)
    assert ratio == pytest.approx(1.1, abs=0.006)
    with pytest.raises(InputError, match=f"90.0% is out of reach in {structure}"):
        adr(tiny(quality % "adr: 0.9"), structure)


def test_a_draw_with_too_few_adenomas_for_the_rate_gets_the_best_endoscopists(tiny):
    def outcomes(change):
        study = tiny(PATHWAYS, f"screening.tests.colonoscopy.{change}")
        few = study.pathways.model_copy(update={"multiplier": 0.3})
        inputs = study.case("base").valuation, study.all_strategies[:2], {}, 1, 2000
        return Sampling(study.model("pathways"), [few], *inputs).outcomes(0, [0])

    best = outcomes("skill=4")
    assert np.array_equal(outcomes("quality.adr=0.4"), best)
    assert not np.array_equal(outcomes("quality.adr=0.05"), best)


def test_no_panel_outlives_its_fit(tiny):
    study = tiny("screening.tests.colonoscopy.quality={adr: 0.213}")
    gc.collect()
    gc.disable()  # which runs too seldom to keep many draws within memory
    try:
        refitted(study.pathways, study.screening, ["colonoscopy"])
        assert not any(type(each) is Panel for each in gc.get_objects())
    finally:
        gc.enable()


def test_a_scenarios_rate_that_is_out_of_reach_is_refused_before_simulating(tiny):
    study = tiny("scenarios.keen.screening.tests.colonoscopy.quality.adr=0.9")
    with pytest.raises(InputError, match=r"scenarios\.keen: .*90\.0% is out of reach"):
        before_simulating(study)


def test_calibrate_shows_what_it_fits(cli):
    shown = cli("calibrate", "--set", PATHWAYS).stdout
    assert re.search(r"onset_factor +fitted", shown)
    assert "transient" not in shown


def test_it_brings_its_own_accuracy_but_keeps_what_a_study_states(tiny):
    study = tiny(PATHWAYS, "screening.tests.colonoscopy.sensitivity.small=0.75")
    tests = as_it_works(study.pathways, study.screening).tests
    own = study.pathways.endoscopy.sensitivity
    assert own[0] != 0.75
    assert (tests["colonoscopy"].sensitivity.small, tests["sigmoidoscopy"].sensitivity.small) == (
        0.75,
        own[0],
    )
    assert tests["colonoscopy"].sensitivity.medium == own[1]
    assert tests["qfit"].bleeding["background"].median == study.pathways.stool.background
    assert tests["blood"] == study.screening.tests["blood"]
    assert as_it_works(study.natural_history, study.screening) == study.screening


def test_an_edit_in_a_copy_of_config_is_kept_too(cli, tmp_path):
    cli("init", tmp_path)
    file = tmp_path / "config/defaults.yaml"
    file.write_text(
        file.read_text().replace("{small: 0.75, medium: 0.85", "{small: 0.7, medium: 0.85")
    )
    study = load_study(tmp_path / "config/tailoring.yaml")
    assert study.screening.tests["colonoscopy"].keep == ("sensitivity.small",)


def test_own_incidence_refits_onset_alone(gera):
    dutch = load_study("netherlands")
    history, fit = calibrate(dutch.pathways, dutch.calibration)
    changed = {name for name, value in history if value != getattr(gera.pathways, name)}
    assert {"onset_factor"} <= changed <= set(history.fitted)
    assert not misses(fit.to_dict("records"))


def test_draws_centre_on_a_stated_value_and_leave_off_what_is_off(tiny):
    study = tiny(PATHWAYS, "pathways={risk_variance: 3, adenomas: {transient: 0}}")
    histories = drawn(study.pathways, study.uncertainty.posterior, 200)
    variances = np.log([history.risk_variance for history in histories])
    assert variances.mean() == pytest.approx(np.log(3), abs=0.01)
    assert variances.std() > 0.05
    assert {history.adenomas.transient for history in histories} == {0}


def test_a_traced_life_names_serrated_lesions(tiny):
    told = (trace_life(tiny(PATHWAYS, "calibration.keep=[pathways]"), person=n) for n in range(40))
    assert any("serrated lesion" in " ".join(life.screened) for life in told)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("serrated,0,no,no,5", "needs at least 1 of them"),
        ("serrated,1,yes,no,5", "only adenomas have advanced histology"),
        ("serated,1,no,no,5", "Did you mean 'serrated'"),
        ("serrated,2,no,no,5\nany,2,no,no,3", "row 3: this rule never counts"),
    ],
)
def test_a_wrong_serrated_rule_is_explained(tmp_path, row, message):
    header = "lesions,min_adenomas,or_advanced_histology,high_risk,interval"
    (file := tmp_path / "rules.csv").write_text(f"{header}\nany,0,no,no,10\n{row}\n")
    with pytest.raises(InputError, match=message):
        read_surveillance(file)
