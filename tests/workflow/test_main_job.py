"""The default study, at an eighth of its people, against van den Puttelaar et al. 2023."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from stratascope import open_results
from stratascope.analysis.variables import HEADLINE


@pytest.fixture(scope="module")
def out(cli, tmp_path_factory):
    out = tmp_path_factory.mktemp("main") / "results"
    done = cli("run", "--out", out, "--set", "simulation.people=1e6")
    assert "The risk test breaks even" in " ".join(done.stdout.split())
    return out


@pytest.fixture(scope="module")
def summary(out):
    return pd.read_csv(out / "tables/summary.csv", index_col=["scenario", "policy"])


@pytest.mark.parametrize(
    ("policy", "colonoscopies", "cases", "deaths", "qalys", "cost"),
    [("no_screening", 86, 86, 35, 0, 4_570_000), ("uniform", 4076, 35, 9, 118, 5_534_000)],
)
def test_the_published_rows(summary, policy, colonoscopies, cases, deaths, qalys, cost):
    row = summary.loc["base", policy]
    assert row.colonoscopies == pytest.approx(colonoscopies, rel=0.05)
    assert row.crc_cases == pytest.approx(cases, abs=2.5)
    assert row.crc_deaths == pytest.approx(deaths, abs=2)
    assert (row.qalys_gained, row.total_cost) == pytest.approx((qalys, cost), rel=0.06)


def test_the_cube_opens_with_bare_xarray(out):
    cube = xr.open_zarr(out / "outcomes.zarr").load()
    assert dict(cube.sizes) == {"crc_risk": 40, "ccd_risk": 20, "strategy": 107}
    assert float(cube.weight.sum()) == pytest.approx(1)
    for name in HEADLINE:
        assert cube[name].attrs["units"] == cube[f"{name}_se"].attrs["units"]
        assert np.isfinite(cube[name]).all()
    assert not cube.qalys_gained.sel(strategy="none").any()
    parts = sum(cube[f"cost_{p}"] for p in ("screening", "surveillance", "complications", "care"))
    xr.testing.assert_allclose(parts, cube.cost)
    assert (cube.attrs["format_version"], cube.attrs["seed"]) == (2, 1)
    assert json.loads(cube.attrs["study"])["simulation"]["people"] == 1_000_000


def test_the_results_fit_a_quota_of_files(out):
    assert len(list(out.rglob("*"))) <= 500


def test_the_tables_follow_from_the_cube(out, summary):
    cube = xr.open_zarr(out / "outcomes.zarr").load()
    options = cube.sel(strategy=[s for s in cube.strategy.values if not s.startswith("fit")])
    best = (100_000 * options.qalys_gained - options.cost).idxmax("strategy")
    policy = pd.read_csv(out / "tables/policy.csv").query("scenario == 'base'")
    assert policy.query("policy == 'stratified_wtp'").strategy.tolist() == list(best.values.ravel())
    for name, rows in policy.groupby("policy"):
        assert rows.weight @ rows.cost + 100_000 == pytest.approx(summary.total_cost["base", name])
    base = summary.loc["base"]
    assert base.qalys_gained["stratified_equal_qaly"] >= base.qalys_gained["uniform"]
    assert base.total_cost["stratified_equal_cost"] <= base.total_cost["uniform"]


@pytest.mark.parametrize(
    ("scenario", "wtp", "best"),
    [
        ("base", 30_000, "col_50_65_15"),
        ("fit", 1e5, "fit_40_85_1"),
        ("fit_medicare", 1e5, "fit_40_85_1"),
    ],
)
def test_a_better_schedule_for_everyone_is_not_credited_to_the_risk_test(out, scenario, wtp, best):
    results = open_results(out)
    cube, verdict = results.cube(scenario), results.verdict(scenario, wtp)
    benefit = cube.weight * (wtp * cube.qalys_gained - cube.cost) / 1000
    if scenario == "base":
        benefit = benefit.sel(strategy=~cube.strategy.str.startswith("fit"))
    single, tailored = benefit.sum(["crc_risk", "ccd_risk"]), benefit.max("strategy").sum()
    assert verdict.best_uniform == single.idxmax().item() == best
    assert (verdict.schedule.answer, verdict.schedule.gain > 300) == ("no", True)
    assert verdict.tailoring.gain == pytest.approx(float(tailored - single.max()) - 100, abs=0.01)
    assert (verdict.tailoring.answer == "yes") == (scenario != "fit")


def test_one_schedule_for_everyone_loses_the_tests_whole_price(cli, out, tmp_path):
    copy = shutil.copytree(out, tmp_path / "results")
    settings = "simulation.people=1e6", "economics.wtp=30000", "decision.tiers=1"
    settings += ("decision.use_competing_risk=false",)
    told = cli("run", "--out", copy, *(f"--set={setting}" for setting in settings)).stdout
    told = " ".join(told.split())
    assert "does not pay at $100: it loses $100 a person (standard error $0)" in told
    assert "Everyone would get the same schedule" in told
    value = pd.read_csv(copy / "tables/value.csv", index_col="step")
    assert value.index.tolist() == ["current", "best_uniform", "risk_score"]
    assert value.gain.tolist()[1:] == pytest.approx(value.net_benefit.diff()[1:].tolist())
    assert value.gain["risk_score"] == pytest.approx(-100_000)
