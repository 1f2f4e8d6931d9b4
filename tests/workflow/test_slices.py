"""A step can read only what it declares, and runs again when any of that changes."""

import os

import pandas as pd
import pytest

from stratascope import open_results
from stratascope.paths import CONFIG
from stratascope.pipeline import slices
from stratascope.pipeline.fence import UndeclaredError
from stratascope.pipeline.steps import simplify

pytestmark = pytest.mark.usefixtures("undrawn")
CARD = "high_risk_from: 3, after_high_risk: 3, after_low_risk: 5, after_clean: 5, after_milder: 5"
SEARCH = f"search={{people: 1000, {CARD}, after_clean_from_70: 10, stop_age: 85}}"
DRAWS = "uncertainty={draws: 3, people: 2000, posterior_steps: 20}"


def test_a_slice_lacks_what_its_step_does_not_depend_on(gera):
    with pytest.raises(AttributeError, match="wtp"):
        _ = slices.evaluate(gera).grid.valuation.economics.wtp
    assert set(slices.simulate(gera).care.screening.tests) == {"colonoscopy", "fit"}


@pytest.mark.parametrize(
    "name", ["tables/summary.csv", "ledger.zarr/zarr.json", CONFIG / "gera.yaml"]
)
def test_reading_an_undeclared_file_fails(cli, tiny_file, results, monkeypatch, name):
    failures = []

    def peek(reads, job):
        try:
            (job.input["replicates"][0].parent / name).read_bytes()
        except UndeclaredError as error:
            failures.append(str(error))
        work(reads, job)

    work = simplify.run
    monkeypatch.setattr(simplify, "run", peek)
    cli("run", tiny_file, "--out", results, "--set=simple_policies.schedules=2")
    assert failures == [f"its rule does not declare {results / name}"]


def tables(out):
    return {file.name: file.read_text() for file in out.glob("tables/*")}


@pytest.mark.parametrize(
    ("settings", "edit"),
    [
        # The winners' cards go on every schedule that a scenario allows.
        (
            [
                SEARCH,
                "strategies.blood={test: blood, once: 60}",
                "scenarios.b.decision.tests=[fit]",
            ],
            "scenarios.b.decision.tests=[blood]",
        ),
        ([DRAWS], "uncertainty.natural_history=false"),
        (["scenarios=!replace {a: {}, b: {}}"], "scenarios=!replace {b: {}, a: {}}"),
        # Two guidelines with the same table have the same key in the ledger.
        (
            [
                f"screening.guidelines.mine={CONFIG / 'tables/surveillance_esge_2020.csv'}",
                "strategies.colonoscopy.surveillance=[esge_2020, mine, us_2012]",
            ],
            "strategies.colonoscopy.surveillance=[esge_2020, mine]",
        ),
    ],
    ids=["winners", "posterior", "order", "twins"],
)
@pytest.mark.quick_cases("order", "twins")
def test_an_edit_gives_the_tables_of_a_fresh_run(cli, tiny_file, tmp_path, settings, edit):
    options = [f"--set={each}" for each in ("simulation={people: 4000, batches: 2}", *settings)]
    cli("run", tiny_file, "--out", tmp_path / "edited", *options)
    before = tables(tmp_path / "edited")
    for out in ("edited", "fresh"):
        cli("run", tiny_file, "--out", tmp_path / out, *options, f"--set={edit}")
    assert before != tables(tmp_path / "edited") == tables(tmp_path / "fresh")


def test_a_result_dated_in_the_future_is_still_made_again(cli, tiny_file, results):
    for path in results.rglob("*"):
        os.utime(path, (2**32, 2**32))
    cli("run", tiny_file, "--out", results, "--set=calibration.dwell=11")
    fit = pd.read_csv(results / "tables/calibration.csv", index_col="target")
    assert fit.observed["dwell"] == open_results(results).study.calibration.dwell == 11
