"""Each change reruns the least it can."""

import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import version

import pytest
import xarray as xr

from stratascope import InputError, open_results
from stratascope.paths import CONFIG, PACKAGE, ROOT
from stratascope.pipeline.launch import launch_apart
from stratascope.study import load_study

pytestmark = pytest.mark.usefixtures("undrawn")
CORE = ["calibrate", "simulate", "evaluate", "decide"]


def stamps(store):
    return {file: (file.stat().st_ino, file.stat().st_mtime_ns) for file in store.rglob("*")}


@pytest.mark.parametrize(
    ("setting", "first"),
    [
        ("economics.wtp=50000", "decide"),
        ("economics.risk_test_cost=20", "decide"),
        ("scenarios.new.decision.tiers=2", "decide"),
        ("economics.price_changes.polypectomy=2000", "evaluate"),
        ("economics.disutilities.initial_1=0.2", "evaluate"),
        ("economics.discount_rate=0.05", "evaluate"),
        ("scenarios.new.economics.discount_rate=0.05", "evaluate"),
        ("population.life_table={life}", "evaluate"),
        ("population={{risk_groups: {groups}, only: null}}", "evaluate"),
        ("screening.tests.fit.specificity=0.9", "simulate"),
        ("strategies.colonoscopy.once=[60, 65]", "simulate"),
        ("simulation.seed=2", "simulate"),
        ("natural_history.mean_dwell=90", "calibrate"),
        ("calibration.dwell=11", "calibrate"),
    ],
)
def test_the_first_step_that_a_change_reaches(
    tiny, tiny_results, reasons, tmp_path, setting, first
):
    files = {"life": tmp_path / "life.csv", "groups": tmp_path / "groups.csv"}
    life = (CONFIG / "tables/us_life_table_2013.csv").read_text()
    files["life"].write_text(life.replace("0.002105", "0.003"))
    files["groups"].write_text("crc_risk,weight\n0.5,2\n2,1\n")
    study = tiny(setting.format(**files))
    assert [rule for rule in reasons(study, tiny_results) if rule in CORE] == CORE[
        CORE.index(first) :
    ]


def test_comments_cores_task_sizes_and_a_move_rerun_nothing(cli, tiny_file, results, tmp_path):
    study = tmp_path / "commented.yaml"
    study.write_text(
        f"# A thought.\n{tiny_file.read_text()}execution: {{strategies_per_task: 2}}\n"
    )
    before = stamps(results)
    assert "up to date" in cli("run", study, "--out", results, "--cores", 1).stdout
    assert stamps(results) == before


def test_a_dry_run_says_why_and_writes_nothing(cli, tiny_file, results, tmp_path):
    before = stamps(results)
    told = cli("run", tiny_file, "--out", results, "--dry-run", "--set", "economics.wtp=1").stdout
    assert "simulate: up to date" in told
    assert "decide: would run, as economics.wtp" in told
    assert stamps(results) == before
    assert "simulate: would run" in cli("run", "--out", tmp_path / "new", "--dry-run").stdout
    assert not (tmp_path / "new").exists()


def test_a_dry_run_gives_no_hashes_and_says_when_it_would_be_long(cli, tiny_file, tiny_results):
    settings = "--set=scenarios.a.economics.discount_rate=0", "--set=simulation.people=1e11"
    told = cli("run", tiny_file, "--out", tiny_results, "--dry-run", *settings).stdout
    assert not re.search("[0-9a-f]{8}", told)
    assert "This will take about" in told


def test_a_cap_binds_the_recommendation(cli, tiny_file, results, page_text):
    def told(cap):
        cli("run", tiny_file, "--out", results, f"--set=simple_policies.max_colonoscopies={cap}")
        return page_text(results)

    assert "policy stays within your cap on colonoscopies. The current policy exceeds" in told(2500)
    assert open_results(results).frontier().query("recommended").colonoscopies.item() <= 2500
    assert "The cap does not bind" in told(25_000)


def test_a_new_price_leaves_the_ledger_untouched(cli, tiny_file, tiny_results, results):
    before = stamps(results / "ledger.zarr")
    cli("run", tiny_file, "--out", results, "--set", "economics.price_changes.fit=100")
    assert stamps(results / "ledger.zarr") == before
    old, new = (xr.open_zarr(out / "outcomes.zarr").cost for out in (tiny_results, results))
    assert (new > old).all(["crc_risk", "ccd_risk"]).values.tolist() == [False] * 6 + [True]


def test_only_new_or_changed_strategies_are_simulated(cli, tiny_file, tiny_results, results):
    settings = "strategies.colonoscopy.once=[50, 60]", "screening.tests.fit.specificity=0.9"
    told = cli("run", tiny_file, "--out", results, *(f"--set={s}" for s in settings)).stdout
    assert "8 chunks to compute in 4 tasks, 24 kept" in told  # two strategies, in four batches
    old, new = (xr.open_zarr(out / "outcomes.zarr") for out in (tiny_results, results))
    same = old.strategy.values[:-1]
    xr.testing.assert_equal(old.sel(strategy=same), new.sel(strategy=same))
    assert (new.colonoscopies > old.colonoscopies).sel(strategy="fit_45_75_1").all()


@pytest.mark.parametrize(
    ("module", "first"),
    [
        ("engine/screening.py", "simulate"),
        ("analysis/pricing.py", "evaluate"),
        ("analysis/menu.py", "decide"),
    ],
)
def test_edited_source_reruns_the_steps_that_use_it(
    command, tiny_file, tiny_results, tmp_path, module, first
):
    copy = shutil.copytree(PACKAGE, tmp_path / "src/stratascope")
    for name in ("config", "workflow", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    with (copy / module).open("a") as file:
        file.write("EDITED = True\n")
    environment = os.environ | {"PYTHONPATH": str(copy.parent)}
    told = command("run", tiny_file, "--out", tiny_results, "--dry-run", env=environment).stdout
    first_due = next(
        line for line in told.splitlines() if line.startswith(tuple(CORE)) and "would" in line
    )
    assert first_due == f"{first}: would run, as its source code changed"


def test_plain_snakemake_on_one_core_with_small_tasks_gives_the_same_bits(
    tiny_file, tiny_results, tmp_path, chunks, reasons
):
    out = tmp_path / "results"
    command = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", "--cores", "1"]
    command += ["--config", f"study={tiny_file}", "execution={strategies_per_task: 3}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "in 12 tasks" in done.stdout
    for store in ("ledger.zarr", "outcomes.zarr"):
        assert chunks(out / store) == chunks(tiny_results / store)
    assert (out / "tables/summary.csv").read_text() == (
        tiny_results / "tables/summary.csv"
    ).read_text()
    assert not reasons(load_study(tiny_file), out)


def test_a_run_says_what_it_starts_and_warns_once(cli, tiny_file, tmp_path):
    arguments = "run", tiny_file, "--out", tmp_path, "--set=economics.wtp=30"
    first, second = cli(*arguments).stdout, cli(*arguments).stdout
    assert "calibrate: running\n" in first
    assert first.count("economics.wtp is only 30") == second.count("economics.wtp is only 30") == 1


def test_the_version(cli):
    assert cli("--version").stdout == f"stratascope {version('stratascope')}\n"


def test_the_api_runs_in_a_process_of_its_own(tiny, results):
    launch_apart(tiny("economics.wtp=40000"), results, 1)
    assert open_results(results).study.economics.wtp == 40_000
    with pytest.raises(InputError, match=r"population\.only"):
        launch_apart(tiny("population.only.crc_risk=[0.31]"), results, 1)


def test_a_score_that_only_fills_a_cap_gets_no_silent_credit(cli, tiny_file, results, page_text):
    def told(cap):
        settings = "population.calibration_slope=0", f"simple_policies.max_colonoscopies={cap}"
        cli("run", tiny_file, "--out", results, *(f"--set={s}" for s in settings))
        return page_text(results)

    assert "which a mix of strategies would do with no test" in told(900)
    assert "a mix of strategies" not in told(25_000)
