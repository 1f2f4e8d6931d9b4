from contextlib import suppress

import numpy as np
import pytest

from stratascope.analysis.draws import DRAW_COLUMNS, Draws, check_draws
from stratascope.analysis.sampling import Sampling
from stratascope.analysis.variables import HEADLINE
from stratascope.errors import InputError
from stratascope.paths import CONFIG
from stratascope.simulation.sample import STREAMS
from stratascope.study import load_study
from stratascope.study.cases import Valuation


def draws_of(study):
    return Draws.of(study, study.structures[0])


def outcomes(study, draw, halves):
    model, valuation = study.model("stages"), study.cases["base"].valuation
    inputs = study.uncertainty.parameters, study.simulation.seed, study.people_per_draw
    sampling = Sampling(model, [model.history], valuation, study.base_strategies, *inputs)
    return sampling.outcomes(draw, halves)


def test_draws_have_the_stated_means_and_spreads(tiny):
    draws = draws_of(tiny("economics.price_changes.polypectomy=2000"))
    drawn = [draws.draw(number) for number in range(600)]
    small = np.array([s.model.screening.tests["colonoscopy"].sensitivity.small for s in drawn])
    price = np.array([s.valuation.economics.all_prices["polypectomy"][40] for s in drawn])
    assert (small.mean(), price.mean()) == pytest.approx((0.75, 2000), rel=0.02)
    assert (small.std(), price.std()) == pytest.approx((0.025, 300), rel=0.1)
    assert abs(np.corrcoef(small, price)[0, 1]) < 0.15
    together = [s.valuation.economics.prices["screening_colonoscopy"][65] / 898.1 for s in drawn]
    assert together == pytest.approx(price / 2000)
    assert "fit_price" not in draws.parameters  # the base case has no FIT


@pytest.mark.parametrize(
    ("key", "variable"),
    [
        ("natural_history.multiplier", "crc_cases"),
        ("survival.hazard_ratio", "crc_deaths"),
        ("population.calibration_slope", "crc_cases"),
    ],
)
def test_a_higher_draw_raises_the_risk_of_the_high_risk_group(tiny, key, variable):
    study = tiny(
        f"uncertainty.parameters=!replace {{one: {{keys: [{key}], distribution: gamma, cv: 0.3}}}}",
        "uncertainty.people=20000",
    )
    drawn = [draws_of(study).draw(number).means["one"] for number in range(8)]
    low, high = (outcomes(study, int(draw), [0]) for draw in (np.argmin(drawn), np.argmax(drawn)))
    unscreened = 0, -1, 0, 0, list(HEADLINE).index(variable)
    assert high[unscreened] > 1.15 * low[unscreened]


def test_a_test_that_is_not_used_needs_no_price():
    assert "fit_price" not in draws_of(load_study("polygenic")).parameters


def test_inputs_without_a_spread_are_named(tiny):
    assert draws_of(tiny()).held_fixed() == []
    blood = tiny(
        "decision.comparator=blood_50_74_3",
        "economics.price_changes.blood=500",
        "economics.disutilities={blood_negative: 0, blood_positive: 0}",
        "uncertainty.parameters.risk_test_price.cv=0",
        "uncertainty.parameters.b={keys: [economics.prices.blood], distribution: gamma, cv: 0.1}",
    )
    assert draws_of(blood).held_fixed() == [
        "the risk test's price",
        "the sensitivity of the blood test",
        "the specificity of the blood test",
    ]


def test_a_parameter_does_not_depend_on_the_others(tiny):
    everything = draws_of(tiny()).draw(7).means
    fewer = draws_of(tiny("uncertainty.parameters.colonoscopy_specificity=null")).draw(7).means
    assert fewer == {k: v for k, v in everything.items() if k != "colonoscopy_specificity"}


def test_zero_width_gives_back_the_base_case(tiny, cubes, monkeypatch):
    study = tiny(
        "uncertainty.parameters=!replace {prices: {keys: [economics.prices], distribution: gamma,"
        " cv: 0}, tests: {keys: [screening.tests], distribution: beta, sd: 0}}",
        "simulation={people: 20000, batches: 2}",
        "uncertainty.people=20000",
    )
    monkeypatch.setitem(STREAMS, "draws", 0)  # the base case's own lives
    drawn = outcomes(study, 0, [0, 1])
    (base,) = cubes(study, [study.cases["base"]], list(HEADLINE))
    assert np.array_equal(drawn, base[:, :, :, :6])


@pytest.mark.parametrize(
    ("parameter", "message"),
    [
        ("{keys: [economics.prices.polipectomy], distribution: gamma, cv: 1}", "Did you mean"),
        ("{keys: [screening.tests.*.specificity], distribution: beta, sd: 0.5}", "no beta"),
        ("{keys: [screening.tests.*.specificity], distribution: gamma, sd: 0.5}", "impossible"),
    ],
)
def test_impossible_distributions_are_refused(tiny, parameter, message):
    study = tiny(f"uncertainty.parameters.mine={parameter}", "uncertainty.draws=20")
    with pytest.raises(InputError, match=message):
        check_draws(study)


def test_a_draw_needs_neither_the_decision_nor_unused_tests(tiny):
    study = tiny()
    model, case = study.model("stages"), study.cases["base"]
    tests = {"colonoscopy": model.screening.tests["colonoscopy"]}
    narrow = Draws(
        model._replace(screening=model.screening.model_copy(update={"tests": tests})),
        Valuation(case.population, case.economics.without("wtp")),
        study.base_strategies,
        study.uncertainty.parameters,
        study.simulation.seed,
    ).draw(3)
    whole = draws_of(study).draw(3)
    assert narrow.means == whole.means
    assert narrow.valuation.economics.prices == whole.valuation.economics.prices
    assert whole.valuation.economics.wtp == study.economics.wtp


def only(**parameters):
    return f"uncertainty.parameters=!replace {parameters}"


def gamma(key, cv):
    return {"keys": [key], "distribution": "gamma", "cv": cv}


def test_sound_spreads_are_not_checked_draw_by_draw(tiny, monkeypatch):
    asked = []
    monkeypatch.setattr(Draws, "quantile", lambda _, name, number: asked.append(number) or 0.5)
    check_draws(tiny("uncertainty.draws=100000"))
    assert 0 < len(set(asked)) < 100


@pytest.mark.parametrize(
    "parameters",
    [
        {"slope": gamma("population.calibration_slope", 0.45)},
        {  # each is possible alone
            "hidden": gamma("screening.tests.fit.non_bleeding", 0.1),
            "price": gamma("economics.prices.fit", 0.1),
            "seen": gamma("screening.tests.fit.sensitivity.large", 0.42),
        },
    ],
)
def test_a_rare_impossible_draw_is_found_as_trying_each_would(tiny, parameters):
    def study(count):
        return tiny(only(**parameters), "decision.tests=[fit]", f"uncertainty.draws={count}")

    draws, first = draws_of(study(2)), 0
    with suppress(InputError):
        while draws.draw(first):
            first += 1
    assert first > 50
    check_draws(study(first))
    with pytest.raises(InputError, match=f"draw {first} makes .* {next(iter(parameters))}"):
        check_draws(study(first + 1))


@pytest.mark.parametrize("name", [*DRAW_COLUMNS, "mean_dwell", "onset_50"])
def test_a_parameter_cannot_take_the_name_of_another_column(tiny, name):
    study = tiny(only(**{name: gamma("economics.prices", 0.1)}), "uncertainty.draws=2")
    with pytest.raises(InputError, match=f"parameters.{name}: draws.csv has another column"):
        check_draws(study)


def test_shipped_spreads_go_with_their_inputs(tiny):
    study = tiny(
        "economics.prices=" + str(CONFIG / "tables/netherlands_prices.csv"),
        "economics.complications=!replace {complication: {per_colonoscopy: 0.0024}}",
        "economics.disutilities.complication=0.0055",
        "strategies.fit=null",
        "screening.tests.fit=null",
        "uncertainty.draws=4",
    )
    check_draws(study)
    draws = draws_of(study)
    assert "complication_prices" not in draws.parameters
    assert draws.held_fixed() == ["the cost of complications"]
