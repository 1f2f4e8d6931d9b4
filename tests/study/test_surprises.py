"""Studies that do not say what their authors mean."""

import pytest

from stratascope.errors import InputError, did_you_mean
from stratascope.paths import CONFIG
from stratascope.pipeline.duration import forecast
from stratascope.report.inputs import borrowed, input_rows
from stratascope.study import load_study
from stratascope.study.cautions import cautions


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ("economics.wtp=20.000", "Write 20000"),
        ("economics.wtp=33.333", "Write 33333"),
        ("economics.wtp=20,000", "thousands marks: 20000"),
        ("economics.wtp=€ 20 000", "thousands marks: 20000"),
        ("economics.wtp=20k", "digits only"),
        ("economics={wtp: 20,000}", "a comma ends the value"),
        ("economics={discount_rate: 0,03}", "a comma ends the value"),
        ("economics.discount_rate=0,03", "decimal point: 0.03"),
        ("economics.discount_rate=0,035", "decimal point: 0.035"),
        ("economics.discount_rate=3.5", "for 3.5%, write 0.035"),
        ("economics.discount_rate=3%", "Write a share: 0.03"),
        ("economics.price_changes.polypectomy={40: 1.500}", "Write 1500"),
        ("scenarios.a.economics.risk_test_cost=1.250", "Write 1250"),
        ("simulation.people=8.000.000", "thousands marks: 8000000"),
        ("simulation.people=800.000", "Write 800000"),
        ("uncertainty.draws=2.000", "Write 2000"),
        ("simple_policies.max_colonoscopies=3.500", "Write 3500"),
        ("decision.participation.low=60", "for 60%, write 0.6"),
        ("population.risk_groups={auc: 65}", "for 65%, write 0.65"),
        ("decision.comparator=fit_55_74_2", "'fit_55_73_2', FIT every 2 years from 55 to 73"),
        ("decision.comparator=colonoscopy_50_75_10", "'col_50_70_10'"),
        ("decision.comparator=FIT 50-74 2", "'fit_50_74_2'"),
        ("decision.comparator=fit_55_75", "Add the interval"),
        ("decision.comparator=fit_10_74_2", "ages must rise, from 20"),
        ("decision.comparator=fot_50_74_2", "Did you mean 'fit'"),
    ],
)
def test_slips_are_refused_with_what_was_meant(tiny, setting, advice):
    with pytest.raises(InputError) as caught:
        tiny(setting)
    assert advice in str(caught.value)


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ("economics.currency=EUR", "shipped US inputs: prices, the life table, survival"),
        ("scenarios.a.economics.currency=GBP", "The currency is GBP"),
        ("economics.wtp=20", "write 20000"),
        ("economics.price_changes.polypectomy=1.761", "write 1761"),
        ("calibration.tolerance.incidence=3", "write 0.03"),
        ("uncertainty.parameters.care_prices.cv=15", "write 0.15"),
        ("decision={comparator: fit_50_74_2, tests: [colonoscopy]}", "add fit to decision.tests"),
    ],
)
def test_doubtful_studies_get_a_warning(tiny, setting, warning):
    (told,) = cautions(tiny("strategies.fit=null", setting))
    assert warning in told


@pytest.mark.parametrize("name", ["gera", "polygenic", "family_history"])
def test_sound_studies_get_none(name):
    assert not cautions(load_study(name, ["natural_history.multiplier=1.250"]))


def test_own_inputs_leave_the_list_of_us_ones(tiny, tmp_path):
    edits = {
        "economics.prices": ("prices_us_2017", "\n" + "screening_colonoscopy,1330.14"),
        "population.life_table": ("us_life_table_2013", "0.002105"),
        "survival": ("survival", ",99,98,97,95,88"),
    }
    settings = ["economics.currency=EUR", "strategies.fit=null"]
    for key, (name, text) in edits.items():
        table = (CONFIG / f"tables/{name}.csv").read_text()
        assert text in table
        (tmp_path / f"{name}.csv").write_text(table.replace(text, text[:-1] + "7"))
        settings.append(f"{key}={tmp_path / name}.csv")
    study = tiny(*settings)
    assert borrowed(input_rows(study))[:2] == ["22 of the 23 prices", "cancer incidence"]
    assert "survival" not in borrowed(input_rows(study))
    own = dict.fromkeys(study.economics.prices, 7)
    assert not cautions(tiny(*settings, f"economics.price_changes={own}"))


def test_the_warning_and_the_report_count_the_same_prices(tiny):
    settings = "strategies.colonoscopy=null", "decision={comparator: fit_50_74_2, tests: [fit]}"
    study = tiny(*settings, "economics={currency: EUR, price_changes: {fit: 7}}")
    assert f"inputs: {borrowed(input_rows(study))[0]}, the life" in cautions(study)[0]


def test_a_suggestion_keeps_the_start_of_a_name():
    assert "'fit_45_73_2'" in did_you_mean("fit_45_74_2", ["fit_50_74_2", "fit_45_73_2"])


def test_no_error_offers_a_key_that_is_not_the_users(tiny):
    with pytest.raises(InputError) as caught:
        tiny("economics.measure_cost=3")
    assert "measure_costs" not in str(caught.value)


def test_a_fit_comparator_brings_other_fit_schedules(tiny):
    study = tiny("scenarios.a.decision.comparator=fit_50_74_2")
    assert study.decision.tests == ("colonoscopy",)
    assert study.cases["a"].decision.allows(study.strategy("fit_45_75_1"))
    assert "fit_45_75_1" in [
        s.name for s in tiny("decision.comparator=fit_50_74_2").base_strategies
    ]


def test_one_share_may_be_set_alone(tiny):
    decision = tiny("decision={participation: {low: 0.5}, keep_uniform: {high: 0.2}}").decision
    assert dict(decision.participation) == {"low": 0.5, "medium": 1, "high": 1, "uniform": 1}
    assert dict(decision.keep_uniform) == {"low": 0, "medium": 0, "high": 0.2}


def test_only_a_long_run_says_how_long(gera):
    steps = ["simulate", "evaluate", "posterior", "sample"]
    large = load_study(settings=["simulation.people=1e10"])
    assert not forecast(gera, steps[:2], 2)
    assert "hours on 2 cores" in forecast(large, steps[:2], 2)
    assert "minutes on 16 cores" in forecast(large, steps[:2], 16)
    assert not forecast(large, steps[1:2], 2)
    assert forecast(load_study(settings=["uncertainty.draws=3000"]), steps, 2)
