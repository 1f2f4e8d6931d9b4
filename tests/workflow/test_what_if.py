"""Scenarios and thresholds in a run: what they give, and what they simulate."""

import re
import shutil

import pandas as pd
import pytest
import xarray as xr

import stratascope
from stratascope.paths import CONFIG
from stratascope.pipeline.records import problems

pytestmark = pytest.mark.usefixtures("undrawn")
SMALL = ("simulation={people: 8000, batches: 2}", "decision.tests=[colonoscopy, fit]")
SMALL += ("economics.price_changes.fit=23.79",)
ACCURACY = "screening.tests.fit.sensitivity.large=0.3"
PAIR = "option: fit_45_75_1, against: none"


def computed(folder):
    """The chunks that the last run simulated there."""
    return int(re.findall(r"(\d+) chunks", (folder / "logs/simulate.log").read_text())[-1])


@pytest.fixture(scope="module")
def settings():
    return (
        *SMALL,
        "structures=[stages, growth]",
        f"scenarios.better.{ACCURACY}",
        f"scenarios.better_cheap.{ACCURACY}",
        "scenarios.better_cheap.economics.price_changes.fit=1",
        f"scenarios.dutch.calibration.incidence={CONFIG}/tables/netherlands_incidence.csv",
        f"thresholds.price={{vary: economics.prices.fit, between: [0, 2000], {PAIR}}}",
        f"thresholds.never={{vary: economics.risk_test_cost, between: [0, 2000], {PAIR}}}",
    )


@pytest.fixture(scope="module")
def what_if(tiny, settings, once):
    return stratascope.open_results(
        once("what_if", lambda out: stratascope.run(tiny(*settings), out))
    )


def test_a_scenario_gives_what_a_run_with_its_settings_gives(tiny, what_if, tmp_path):
    alone = stratascope.run(tiny(*SMALL, "structures=[growth]", ACCURACY), tmp_path)
    xr.testing.assert_equal(what_if.cube("better", "growth"), alone.outcomes)
    pd.testing.assert_frame_equal(
        what_if.frontier(scenario="better", structure="growth"), alone.frontier()
    )
    stored = what_if.table("scenario_options", "growth").query("scenario == 'better'")
    assert stored.cost.tolist() == alone.frontier().cost.tolist()
    summary = what_if.table("summary", "growth")
    assert summary.scenario.unique().tolist() == [
        "base",
        "test_cost_0",
        "better",
        "better_cheap",
        "dutch",
    ]
    own = alone.summary.query("scenario == 'base'")
    assert summary.query("scenario == 'better'").cost.tolist() == pytest.approx(
        own.cost.tolist(), nan_ok=True
    )
    assert str(what_if.verdict("better", structure="growth")) == str(alone.verdict())
    assert what_if.cube("dutch").crc_cases.mean() != what_if.outcomes.crc_cases.mean()


def test_it_simulates_only_what_its_change_touches(what_if):
    strategies, batches = len(what_if.study.all_strategies), 2
    for home in ("", "growth"):
        found = [
            computed(what_if.folder / "scenarios" / name / home) for name in what_if.study.apart
        ]
        assert found == [1 * batches, 0, strategies * batches]


def test_a_price_threshold_is_the_closed_form_and_simulates_nothing(tiny, what_if):
    assert not list(what_if.folder.glob("**/thresholds/*.zarr"))
    for structure in ("stages", "growth"):
        base, cheap = (
            what_if.frontier(structure=structure, scenario=name).set_index("strategy").net_benefit
            for name in ("better", "better_cheap")
        )
        price, never = what_if.table("thresholds", structure).itertuples()
        curve = what_if.table("threshold_curves", structure).query("name == 'price'")
        own = what_if.frontier(structure=structure).set_index("strategy").net_benefit
        slope = (curve.gain.iloc[-1] - curve.gain.iloc[0]) / 2000
        assert price.value == pytest.approx(23.79 - (own.fit_45_75_1 - own.none) / slope, abs=0.01)
        # The better test sends a few more people out of screening, and so is used a little less.
        assert (base - cheap).fit_45_75_1 / 22.79 == pytest.approx(slope, rel=0.05)
        assert pd.isna(never.value)
        assert never.wins_at_low == never.wins_at_high == own[["fit_45_75_1", "none"]].idxmax()
    assert "there is no tie" in (what_if.folder / "report.html").read_text()


def test_at_its_threshold_a_fresh_run_ties(tiny, tmp_path):
    key = "screening.tests.fit.specificity"
    threshold = f"thresholds.t={{vary: {key}, between: [0.2, 1], option: fit, against: none}}"
    settings = (*SMALL, "economics.wtp=2000", "population.risk_groups=null", "scenarios=null")
    (row,) = stratascope.run(tiny(*settings, threshold), tmp_path).table("thresholds").itertuples()
    kept = {path: path.stat().st_ino for path in tmp_path.glob(".stratascope/thresholds/*.zarr")}
    assert len(kept) > 7

    repriced = stratascope.run(tiny(*settings, threshold, "economics.wtp=2500"), tmp_path)
    assert repriced.table("thresholds").value.item() < row.value
    assert sum(path.exists() and path.stat().st_ino == inode for path, inode in kept.items()) == 7

    table = stratascope.run(tiny(*settings, f"{key}={row.value}"), tmp_path).frontier()
    fit, none = (table.set_index("strategy").loc[name] for name in ("fit_45_75_1", "none"))
    assert abs(fit.net_benefit - none.net_benefit) < 0.2 * fit.cost_se
    assert not (tmp_path / ".stratascope/thresholds").exists()


def test_a_change_to_one_scenario_leaves_the_rest_and_a_dropped_one_goes(
    cli, tiny, settings, what_if, reasons, tmp_path
):
    out = shutil.copytree(what_if.folder, tmp_path / "copy")
    due = reasons(tiny(*settings, "scenarios.dutch.simulation.seed=3"), out)
    assert {name for name in due if name.startswith("simulate")} == {
        "simulate for dutch",
        "simulate for dutch in growth",
    }
    assert "Complete" in cli("inspect", out / "scenarios/dutch").stdout
    (out / "scenarios/better/mine.txt").write_text("mine")
    stratascope.run(tiny(*settings, "scenarios=null", "thresholds=null"), out)
    assert [file.name for file in (out / "scenarios").rglob("*")] == ["better", "mine.txt"]
    assert not list(out.glob("tables/threshold*")) + list(out.glob("tables/scenario*"))


def test_a_scenario_is_held_to_its_own_capacity(tiny, tmp_path):
    (people := tmp_path / "people.csv").write_text(
        "age,men,women\n0-49,5e5,5e5\n50-74,2e5,2e5\n75+,4e4,7e4\n"
    )
    settings = [f"programme={{population: {people}, start: 2020, years: 3, capacity: 15000}}"]
    settings += ["scenarios=!replace {roomy: {programme: {capacity: 1e6}}}"]
    settings += ["scenarios.few.decision.participation.uniform=0.1", "population.risk_groups=null"]
    results = stratascope.run(tiny(*SMALL, *settings), tmp_path / "out")
    assert not results.frontier().within.all()
    assert results.table("scenario_options").within.all()
    for name in ("roomy", "few"):
        log = (results.folder / f"scenarios/{name}/logs/simulate_cohorts.log").read_text()
        assert " 0 chunks" in log
    assert not list(problems(results.folder))  # the borrowed files are as they were
