import shutil

import pandas as pd
import pytest
import xarray as xr

SMALL = "uncertainty={draws: 12, people: 40_000, posterior_steps: 40}"


@pytest.fixture(scope="module")
def analysed(cli, tiny_file, tiny_results, tmp_path_factory):
    out = shutil.copytree(tiny_results, tmp_path_factory.mktemp("psa") / "results")
    told = cli("run", tiny_file, "--out", out, "--set", SMALL).stdout
    assert "of 12 draws" in " ".join(told.split())
    return out


def test_the_tables_follow_from_the_cube_of_draws(analysed):
    draws = xr.open_zarr(analysed / "draws.zarr").outcomes.load().astype(float)
    tables = {
        name: pd.read_csv(analysed / f"tables/{name}.csv")
        for name in ("acceptability", "evpi", "uncertainty", "evppi", "draws", "policy")
    }
    groups, fee = ["crc_risk", "ccd_risk"], 1000 * tables["draws"].risk_test_price.to_numpy()
    halves = (
        100_000 * draws.sel(variable="qalys_gained") - draws.sel(variable="cost")
    ) * draws.weight
    benefit = halves.mean("half")
    single, tailored = benefit.sum(groups), benefit.max("strategy").sum(groups).values - fee
    gain = tailored - single.max("strategy").values
    assert tables["draws"].stratified_gain.tolist() == pytest.approx(gain)
    assert tables["draws"].best_uniform.tolist() == single.idxmax("strategy").values.tolist()
    at_wtp = tables["acceptability"].query("wtp == 100_000").set_index("policy").probability
    assert (at_wtp["stratified"], at_wtp.sum()) == pytest.approx(((gain > 0).mean(), 1))
    mean = benefit.mean("draw")
    uninformed = max(mean.sum(groups).max(), mean.max("strategy").sum() - fee.mean())
    informed = (single.max("strategy") + gain.clip(0)).mean()
    other = halves.isel(half=[1, 0]).assign_coords(half=halves.half)
    fees = xr.DataArray(fee, dims="draw")
    one, own = halves.sum(groups), halves.argmax("strategy")
    crossfit = xr.where(
        halves.max("strategy").sum(groups) - fees > one.max("strategy"),
        other.isel(strategy=own).sum(groups) - fees,
        other.sum(groups).isel(strategy=one.argmax("strategy")).drop_vars("strategy"),
    ).mean()
    evpi = tables["evpi"].query("wtp == 100_000").iloc[0]
    assert evpi.evpi_crossfit == pytest.approx(float(crossfit - uninformed))
    assert evpi.evpi == pytest.approx(float((2 * informed + crossfit) / 3 - uninformed))

    policy = tables["policy"].query("scenario == 'base' and policy == 'stratified_wtp'")
    frozen = halves.sel(strategy=policy.set_index(groups).strategy.to_xarray()).sum(groups)
    by_half = frozen - fees - one.sel(strategy="col_45_75_10")
    gain, noise = by_half.mean("half").to_series(), float(by_half.var("half", ddof=1).mean() / 2)
    kept = max(1 - noise / gain.var(), 0.5) ** 0.5
    ends = gain.mean() + kept * (gain.quantile([0.025, 0.975]) - gain.mean())
    row = tables["uncertainty"].query("policy == 'stratified_wtp'").iloc[-1]
    assert (row["mean"], row.low, row.high) == pytest.approx((gain.mean(), *ends))
    varied = {"mean_dwell", "colonoscopy_prices", "risk_test_accuracy", "onset_multiplier"}
    assert varied < set(tables["evppi"].parameter)
    assert (analysed / "figures/tornado.svg").exists()
    assert "hold these inputs fixed" not in (analysed / "report.html").read_text()


def test_a_new_wtp_samples_nothing(tiny, analysed, reasons):
    due = reasons(tiny(SMALL, "economics.wtp=1"), analysed)
    tables = {"decide", "choose", "scenarios", "simplify", "appraise"}
    plots = {"plot_gains", "plot_groups", "plot_draws"}
    assert due.keys() == {*tables, *plots, "explore", "workbook", "report"}


def test_more_draws_keep_the_earlier_ones_and_none_leaves_nothing_stale(
    cli, tiny_file, analysed, tmp_path
):
    out = shutil.copytree(analysed, tmp_path / "results")
    told = cli(
        "run", tiny_file, "--out", out, "--set", SMALL, "--set", "uncertainty.draws=14"
    ).stdout
    assert "4 chunks to compute in 2 tasks, 24 kept" in told
    cli("run", tiny_file, "--out", out)
    assert not (out / "tables/evpi.csv").exists()
    assert not (out / "figures/evpi.svg").exists()
    assert not (out / "draws.zarr").exists()
