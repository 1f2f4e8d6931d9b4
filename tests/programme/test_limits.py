"""The best strategy within a capacity or a budget, against brute force on the tables."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from stratascope import run

pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.fixture(scope="module")
def limited(programme, planned, tmp_path_factory):
    out = shutil.copytree(planned.folder, tmp_path_factory.mktemp("limits") / "results")
    return lambda *settings: run(programme("programme.capacity=null", *settings), out)


@pytest.fixture(scope="module")
def yearly(planned):
    return planned.table("years_by_strategy").set_index(["strategy", "year"])


@pytest.fixture(scope="module")
def benefit(planned):
    cube = planned.outcomes
    totals = cube.weight * (1e5 * cube.qalys_gained - cube.cost)
    return totals.sum(cube.weight.dims).to_series()


@pytest.fixture
def page(page_text):
    return lambda results: page_text(results.folder)


def best(results):
    return results.table("plans").query("role == 'best'").strategy.item()


def test_the_best_stays_within_a_capacity_and_a_budget_in_every_year(limited, yearly, benefit):
    peaks = yearly.groupby("strategy").max()
    capacity, budget = peaks.colonoscopies.median() + 1, peaks.screening_cost.quantile(0.7)
    early = yearly.colonoscopies.xs(2020, level="year")
    first = early["qfit47_55_75_2"] + 1
    for settings, allowed in (
        (f"{{capacity: {capacity}}}", peaks.colonoscopies <= capacity),
        (f"{{budget: {budget}}}", peaks.screening_cost <= budget),
        (
            f"{{budget: {budget}, capacity: {{2020: {first}, 2021: 1e9}}}}",
            (peaks.screening_cost <= budget) & (early <= first),
        ),
    ):
        results = limited(f"programme={settings}")
        assert 1 < allowed.sum() < len(allowed)
        assert set(results.table("plans").query("within").strategy) == set(allowed.index[allowed])
        assert best(results) == benefit[allowed].idxmax()


def test_one_more_colonoscopy_is_worth_the_dual_of_the_linear_programme(
    limited, yearly, benefit, page
):
    peaks = yearly.groupby("strategy").colonoscopies.max()[benefit.index]
    capacity = peaks["qfit47_55_75_2"] + 1
    results = limited(f"programme.capacity={capacity}")
    (row,) = results.table("limits").itertuples()
    solved = linprog(-benefit, [peaks], [capacity], [np.ones(len(peaks))], [1])
    # About 20,000 people reach each age in a year. Their gain is discounted to 40, and the
    # colonoscopies come some 25 years later.
    assert row.shadow_price / -solved.ineqlin.marginals[0] == pytest.approx(18 * 1.03**25, rel=0.2)
    assert row.more_needed == pytest.approx(peaks[row.next_strategy] - capacity)
    assert row.gain == pytest.approx(benefit[row.next_strategy] - benefit[best(results)], rel=1e-4)
    deaths = yearly.crc_deaths.groupby("strategy").sum()
    more = (
        deaths[results.frontier().query("recommended").strategy.item()] - deaths["qfit47_55_75_2"]
    )
    told = f"it gives {abs(more):.0f} {'more' if more > 0 else 'fewer'} cancer deaths"
    assert (told if more else "Keep the current policy") in repr(results)
    assert f"Room for one more colonoscopy is worth ${row.shadow_price:,.0f}" in page(results)


def test_a_capacity_that_does_not_bind_is_worth_nothing(limited, benefit, page):
    results = limited("programme.capacity=1e9")
    assert best(results) == benefit.idxmax()
    assert results.table("limits").shadow_price.item() == 0
    assert "More capacity alone would buy no clearly better strategy" in page(results)


@pytest.mark.parametrize("unscreened_fits", [False, True])
def test_an_impossible_capacity_is_said_to_be(limited, yearly, unscreened_fits):
    peaks = yearly.groupby("strategy").colonoscopies.max().sort_values()
    capacity = peaks["none"] + 1 if unscreened_fits else 10
    results = limited(f"programme={{capacity: {capacity}, budget: 1e12}}")
    for text in (repr(results), (results.folder / "report.html").read_text()):
        assert "None of these ways of screening stays within your capacity and budget." in text
        assert f"needs {np.ceil(peaks.iloc[1]):,.0f} colonoscopies in 20" in text
        assert "one more colonoscopy" not in text
        assert "The nearest on screening costs" not in text  # that limit is kept


def test_the_answer_says_no_saving_where_there_is_none(limited, page):
    dear = page(limited("economics.price_changes.qfit=2000")).partition("recommended option take")[
        0
    ]
    assert "than no screening, and costs $" in dear
    assert "is a saving from" not in dear
    free = (
        "qfit",
        "invitation",
        "polypectomy",
        "diagnostic_colonoscopy",
        "surveillance_colonoscopy",
    )
    dying = (f"economics.price_changes.terminal_crc_{stage}=5e6" for stage in range(1, 5))
    cheap = page(limited(*dying, *(f"economics.price_changes.{item}=0" for item in free)))
    assert "than no screening, and saves $" in cheap


def test_what_a_colonoscopy_is_worth_does_not_depend_on_the_entry_age(limited, yearly):
    capacity = yearly.colonoscopies["qfit47_55_75_2"].max() + 1
    at_40, at_25 = (
        limited(f"programme.capacity={capacity}", f"population.entry_age={age}")
        .table("limits")
        .shadow_price.item()
        for age in (40, 25)
    )
    assert at_25 == pytest.approx(at_40, rel=0.1)


def test_a_country_without_a_programme_hears_of_the_best_one(limited, page):
    results = limited("decision.comparator=none")
    assert "is among the alternatives. Add qfit to decision.tests" in repr(results)
    assert "there is nothing to recommend" in repr(results)
    told = page(limited("decision={comparator: none, tests: [qfit]}"))
    assert "What does the recommended option take and give" in told
    assert " 0 fewer" not in told


def test_the_structures_are_set_side_by_side(limited, page):
    def told(capacity):
        results = limited("structures=[stages, growth]", f"programme.capacity={capacity}")
        return page(results), results.folder

    words, out = told(1e9)
    plans = [pd.read_csv(out / own / "tables/plans.csv") for own in ("", "growth")]
    bests = {own.query("role == 'best'").strategy.item() for own in plans}
    assert ("In the growth-curve model the answer is the same." in words) == (len(bests) == 1)
    in_stages, in_growth = (own.peak_colonoscopies[1:].min() for own in plans)
    assert in_stages + 1 < in_growth
    words, _ = told(in_stages + 1)
    assert "In the growth-curve model no strategy that screens stays within it." in words
    assert "in every disease model" not in words
    limited("structures=[stages, growth]", "programme=null")
    assert not list(out.rglob("years.csv"))
