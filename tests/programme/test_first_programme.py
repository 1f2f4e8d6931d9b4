"""The template of a first programme, from its few figures to its report."""

import re
import shutil
from functools import partial

import pandas as pd
import pytest

from stratascope import load_study, open_results, run
from stratascope.calibration.burden import a_year, burden

pytestmark = pytest.mark.usefixtures("undrawn")
SMALL = (
    "strategies=!replace {once: {test: qfit, cutoff: 80, once: 60}}",
    "strategies.often={test: qfit, cutoff: [20, 80], start: 60, end: 70, every: 5}",
    "programme.capacity=10000",
    "simulation={people: 160_000, batches: 4}",
    "uncertainty.draws=0",
)


def small(*settings):
    return load_study("first_programme", [*SMALL, *settings])


@pytest.fixture(scope="module")
def first(once):
    return open_results(once("first_programme", partial(run, small())))


@pytest.fixture
def again(first, tmp_path):
    out = shutil.copytree(first.folder, tmp_path / "results")
    return lambda *settings: run(small(*settings), out)


def words_of(results):
    sheets = pd.read_excel(results.folder / "results.xlsx", None, engine="openpyxl")
    assert not [h for name, sheet in sheets.items() for h in (name, *sheet) if "qaly" in h]
    cells = (sheet.to_csv() for sheet in sheets.values())
    return " ".join([repr(results), *cells])


def test_the_yearly_counts_are_those_that_the_report_quotes(first):
    year = first.table("years").query("policy == 'no_screening' and year == 2022").iloc[0]
    rates = burden(first.study.pathways, first.study.survival)
    cases, deaths = (a_year(each, first.study.programme.population) for each in rates)
    assert [year.crc_cases, year.crc_deaths] == pytest.approx([cases, deaths], rel=0.05)
    assert f"gives {round(cases, -2):,.0f} cases and {round(deaths, -1):,.0f} deaths" in repr(first)


def test_the_plan_starts_with_the_recommendation_and_grows_to_the_best(first):
    steps, options = first.table("expansion"), first.table("options").set_index("strategy")
    assert steps.strategy.tolist() == ["qfit80_60", "qfit80_60_70_5", "qfit20_60_70_5"]
    assert options.recommended["qfit80_60"]
    assert options.best["qfit20_60_70_5"]
    added = options.loc["qfit20_60_70_5", "qalys_gained"] - options.qalys_gained["qfit80_60_70_5"]
    more = options.peak_programme_colonoscopies[steps.strategy].diff().iloc[-1]
    each = added * options.people.iloc[0] / more
    assert steps.qalys_gained_per_thousand.iloc[-1] == pytest.approx(each)
    assert f"Another {steps.capacity[1] - 10_000 + 0.5:,.0f} colonoscopies a year" in repr(first)


def test_a_tiny_capacity_starts_with_a_share_that_is_worth_what_its_mix_is(again):
    results = again("programme={capacity: 1000, setup_cost: 1_000_000}")
    start = results.table("expansion").iloc[0]
    assert f"start with {int(100 * start.share)}% of the population" in repr(results)
    mix = f"strategies.part.mix={{{start.strategy}: {start.share}, none: rest}}"
    part = again("programme={capacity: 1000, setup_cost: 1_000_000}", mix).table("options")
    part = part.set_index("strategy").loc["part"]
    assert part.peak_programme_colonoscopies == pytest.approx(1000, rel=1e-4)
    assert part.gain * part.people / 1000 == pytest.approx(start.gain, rel=1e-3)


def test_a_share_of_what_pays_comes_before_a_whole_that_fits_and_does_not(again):
    # A dear kit makes the option that fits, which finds least with each, the worst value.
    results = again("economics={wtp: 6000, price_changes: {qfit: 40}}")
    options, start = (
        results.table("options").set_index("strategy"),
        results.table("expansion").iloc[0],
    )
    assert options.within["qfit80_60"]
    assert options.gain["qfit80_60"] < 0 < options.gain[start.strategy]
    assert f"start with {int(100 * start.share)}% of the population" in repr(results)
    assert "recommended" not in repr(results)


@pytest.mark.parametrize("capacity", [10, 10**6])
def test_it_says_so_if_nothing_is_worth_its_cost(again, page_text, capacity):
    results = again("economics={wtp: 250, price_level: 0.02}", f"programme.capacity={capacity}")
    assert "Do not start screening: none of these options is worth its cost." in repr(results)
    assert "A plan that can grow" not in page_text(results.folder)


def test_the_draws_name_the_figure_that_decides(again, page_text):
    """At this threshold screening nearly pays, and only the test's price has a wide spread."""
    narrow = "{keys: [economics.fatal_complications], distribution: gamma, cv: 0.1, collect: harm}"
    wide = "{keys: [economics.prices.qfit], distribution: gamma, cv: 0.8, collect: the kit's price}"
    results = again(
        "economics={wtp: 2000, price_changes: {qfit: 30}}",
        "uncertainty={draws: 12, people: 40_000, natural_history: false}",
        f"uncertainty.parameters=!replace {{narrow: {narrow}, wide: {wide}}}",
    )
    page = page_text(results.folder)
    assert "to collect first is the kit's price. The recommendation could turn on it" in page
    assert "if it is low, FIT (80 µg/g) at 60 would be the better plan" in page
    assert "turn on harm" not in page


def test_dalys_are_years_of_life_lost_and_lived_with_disability(first, again):
    weighted = first.table("options").set_index("strategy")
    none = [f"economics.disutilities.{item}=0" for item in first.study.economics.disutilities]
    plain = again(*none).table("options").set_index("strategy")
    assert plain.qalys_gained.to_dict() == pytest.approx(weighted.life_years_gained.to_dict())
    assert weighted.qalys_gained["qfit20_60_70_5"] != pytest.approx(
        plain.qalys_gained["qfit20_60_70_5"], rel=0.01
    )


def test_a_study_in_dalys_never_speaks_of_qalys(tiny, tmp_path, page_text, monkeypatch):
    monkeypatch.undo()  # the figures' axes count too
    settings = (
        "economics.health_unit=DALY",
        "population.groups={north: {share: 0.5, crc_risk: 1.2}, south: {share: 0.5}}",
        "strategies.help={adr_ratio: 1.1, cost: {per_colonoscopy: 20}}",
        "uncertainty={draws: 2, people: 400, natural_history: false}",
    )
    results = run(tiny(*settings), tmp_path)
    words = f"{page_text(tmp_path)} {words_of(results)}"
    assert "DALYs averted" in words
    assert re.findall(r".{30}(?:QALY|[Qq]uality-adjusted).{30}", words) == []
