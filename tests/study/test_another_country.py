"""The template of a first programme, taken abroad by its few figures alone."""

import shutil

import pytest

from stratascope import InputError, load_study
from stratascope.paths import CONFIG
from stratascope.report.inputs import input_rows
from stratascope.study.cautions import cautions

TEMPLATE = "first_programme"


def test_nothing_stays_of_the_example(tmp_path):
    shutil.copy(CONFIG / "tables/netherlands_life_table.csv", tmp_path / "deaths.csv")
    (tmp_path / "people.csv").write_text("age,men,women\n0-39,900,900\n40-59,600,400\n60+,90,99\n")
    (tmp_path / "ours.yaml").write_text(
        f"extends: {TEMPLATE}\npopulation: {{life_table: deaths.csv}}\n"
        "programme: {population: people.csv, capacity: 50}\n"
        "calibration: {incidence: {standardised: 30}, mortality: {standardised: 12}}\n"
        "economics: {wtp: 900, price_level: 0.5}\n"
    )
    study = load_study(tmp_path / "ours.yaml")
    assert study.calibration.life_table == study.population.life_table
    assert study.calibration.male_share == study.population.male_share == 0.6
    assert "Colombia" not in study.model_dump_json()
    sources = {row.key: row.source for row in input_rows(study)}
    for key in ("economics.wtp", "economics.price_level", "calibration.mortality.standardised"):
        assert sources[key] == "Not stated"
    assert sources["economics.colonoscopy_price"] == "Assumed"


def test_what_is_stated_follows_nothing():
    us = CONFIG / "tables/us_life_table_2013.csv"
    study = load_study(TEMPLATE, {"calibration.life_table": us, "population.male_share": 0.3})
    assert study.calibration.life_table == load_study().population.life_table
    assert study.calibration.male_share == study.population.male_share == 0.3


def test_a_table_and_a_rate_take_each_others_place():
    table = {"calibration.incidence": {"file": CONFIG / "tables/netherlands_incidence.csv"}}
    study, dutch = load_study(TEMPLATE, table), load_study("netherlands")
    assert study.calibration.incidence == dutch.calibration.incidence
    assert study.calibration.life_table == study.population.life_table
    rate = load_study(settings=table | {"calibration.incidence.standardised": 20})
    assert rate.calibration.incidence.standardised == 20


def test_the_price_level_carries_services_and_leaves_kits():
    prices = load_study(TEMPLATE, ["economics.price_changes.surveillance_colonoscopy=99"])
    prices = prices.economics.all_prices
    assert prices["initial_2"][65] == pytest.approx(0.17 * 54_384)
    assert prices["cardiovascular"][65] == pytest.approx(0.17 * 6584)
    assert prices["fit"][65] == 21.82
    assert prices["qfit"] == {40: 5}
    assert prices["screening_colonoscopy"] == prices["diagnostic_colonoscopy"] == {40: 150}
    assert prices["surveillance_colonoscopy"] == {40: 99}
    assert prices["polypectomy"][40] == pytest.approx(150 * 1760.68 / 1330.14, abs=0.01)


def test_dalys_take_disability_weights_but_for_those_that_are_stated():
    losses = load_study(TEMPLATE, ["economics.disutilities.initial_2=0.18"]).economics.disutilities
    assert losses["initial_1"] == pytest.approx(0.288 / 3 + 0.049 * 2 / 3, abs=0.001)
    assert (losses["continuing_3"], losses["continuing_4"]) == (0.049, 0.451)
    assert (losses["initial_2"], losses["qfit_positive"], losses["polypectomy"]) == (0.18, 0, 0)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("calibration.mortality.standardised=16.4", "is not below the incidence of 16.4"),
        ("calibration.incidence=16.4", r"write \{standardised: 16.4\}"),
        ("calibration.incidence.standardized=9", "Did you mean 'standardised'"),
        ("calibration.incidence_years=2020", "as if nobody was screened"),
        ("economics.utilities={40: 0.9}", "economics.utilities: DALYs count each year"),
        ("scenarios.q.economics.health_unit=QALY", "one unit of health"),
        ("population.life_table=none.csv", r"^--set population.life_table: [^\n]*$"),
    ],
)
def test_mistakes_are_refused(setting, words):
    with pytest.raises(InputError, match=words):
        load_study(TEMPLATE, [setting])


def test_a_doubtful_mortality_gets_a_warning():
    assert cautions(load_study(TEMPLATE)) == []
    (few,) = cautions(load_study(TEMPLATE, ["calibration.mortality.standardised=0.86"]))
    assert "only 5% of" in few
    (screened,) = cautions(load_study("england", ["calibration.mortality.standardised=12"]))
    assert "as if nobody was screened" in screened


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("economics.price_level=12", "write 0.12"),
        ("economics.price_changes.fit=2", "write price_changes.qfit"),
    ],
)
def test_likely_slips_get_a_warning(setting, words):
    assert not cautions(load_study(TEMPLATE))
    (caution,) = cautions(load_study(TEMPLATE, [setting]))
    assert words in caution


def test_a_table_of_more_deaths_than_cases_is_refused(tmp_path):
    """From 60 to 69 the template has 16.4 times (5.11 + 3.09) / 2, and then (7.58 + 4.25) / 2."""
    for times in (0.9, 1.1):
        rates = f"age,death rate\n60-64,{times * 16.4 * 4.1}\n65-69,{times * 16.4 * 5.915}\n"
        (tmp_path / f"{times}.csv").write_text(rates)
    assert load_study(TEMPLATE, {"calibration.mortality": tmp_path / "0.9.csv"})
    with pytest.raises(InputError, match=r"1\.10 deaths for each case"):
        load_study(TEMPLATE, {"calibration.mortality": tmp_path / "1.1.csv"})
