import shutil

import pandas as pd
import pytest
import xarray as xr

import stratascope
from stratascope.analysis.variables import VARIABLES

pytestmark = pytest.mark.usefixtures("undrawn")


def test_the_overview(cli, results):
    told = cli("inspect", results).stdout
    for words in (
        "A tiny study",
        "Complete",
        "crc_risk",
        "qalys_gained",
        "per 1000",
        "ledger.zarr",
    ):
        assert words in told
    (results / "ledger.zarr/events/c.0.0.0.0.0.0").unlink()
    told = cli("inspect", results).stdout
    assert "Missing or altered: ledger.zarr/events/c.0.0.0.0.0.0" in told
    assert "Complete" not in told


def test_a_group_in_words(cli, tiny_results):
    told = cli("inspect", tiny_results, "--crc-risk", 1, "--ccd-risk", 0.8).stdout
    assert "CRC risk 0.95 and competing-death risk 0.7" in told
    assert "100,000: colonoscopy at 45, 55, 65 and 75." in told


def test_exports_hold_the_cubes_numbers(cli, tiny_results, tmp_path):
    cube = xr.open_zarr(tiny_results / "outcomes.zarr").load()
    chosen = [
        "--crc-risk",
        "2.5",
        "--strategy",
        "col_60",
        "--strategy",
        "none",
        "--variable",
        "cost",
    ]
    cli("inspect", tiny_results, *chosen, "--export", tmp_path / "slice.csv")
    rows = pd.read_csv(tmp_path / "slice.csv")
    assert list(rows) == [
        "crc_risk",
        "ccd_risk",
        "strategy",
        "schedule",
        "weight",
        "cost",
        "cost_se",
    ]
    expected = cube.cost.sel(crc_risk=2.55, strategy=["col_60", "none"]).values.ravel()
    assert rows.cost.tolist() == pytest.approx(expected)
    cli("inspect", tiny_results, "--export", tmp_path / "all.csv")
    columns = [name + twin for name in VARIABLES for twin in ("", "_se")]
    assert list(pd.read_csv(tmp_path / "all.csv"))[4:] == ["weight", "true_crc_risk", *columns]
    cli("inspect", tiny_results, "--export", tmp_path / "all.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "all.nc"), cube)


def test_mistakes(cli, tiny_results, tmp_path):
    assert "holds no results" in cli("inspect", tmp_path, status=2).stderr
    wrong = cli(
        "inspect", tiny_results, "--export", tmp_path / "a.csv", "--variable", "costs", status=2
    )
    assert "Did you mean 'cost'" in wrong.stderr


def test_the_api_decides_as_a_rerun_does_and_inspect_tells_the_runs_apart(
    cli, tiny, tiny_results, tmp_path
):
    out = shutil.copytree(tiny_results, tmp_path / "poorer")
    rerun = stratascope.run(tiny("economics.wtp=20000"), out)
    decided = stratascope.open_results(tiny_results).decide(20_000).summary
    assert decided.total_cost.tolist() == pytest.approx(rerun.summary.total_cost[:6].tolist())
    assert "your threshold of $20,000" in repr(rerun)
    assert "<table" in rerun._repr_html_()

    told = cli("inspect", tiny_results, "--against", out).stdout
    assert told.count("economics.wtp") == 1
    assert "The recommendation has changed" in told
    assert "100.0% of people would get another schedule" in told


def test_a_run_that_stopped_half_way_is_not_read_in_silence(
    cli, snakemake, tiny_file, tiny_results, results, tmp_path, recwarn
):
    stratascope.open_results(results)
    assert not recwarn
    config = "--config", f"study={tiny_file}", f"out={results}", "economics={discount_rate: 0.05}"
    snakemake(tmp_path, "evaluate", "-s", stratascope.SNAKEFILE, "-c1", *config)
    with pytest.warns(UserWarning, match="last run has not finished: .*decide"):
        stratascope.open_results(results)
    told = " ".join(cli("inspect", tiny_results, "--against", results).stdout.split())
    assert "is not complete. The last run has not finished" in told


def test_a_traced_life(tiny):
    life = stratascope.trace_life(tiny())
    assert life.age.is_monotonic_increasing
    assert life.unscreened.str.contains("dies of CRC").sum() == 1
    assert "screening colonoscopy" in life.screened[life.age == 45].item()
    before = life[life.age < 45]
    assert before.unscreened.tolist() == before.screened.tolist()
    assert stratascope.trace_life(tiny(), person=life.attrs["person"]).equals(life)
