"""The registry of tables, and reading a run through `Results`."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr

from stratascope import InputError, open_results
from stratascope.paths import CONFIG
from stratascope.storage.csv import read_csv, write_csv
from stratascope.storage.tables import TABLES, read_rows, tables_of

OF_GROUPS = {"groups", "equity", "scenario_groups", "scenario_equity", "group_uncertainty", "buys"}
OF_A_START = {"expansion", "local_figures"}


def stored(folder):
    return {file.stem for file in folder.glob("tables/*.csv")}


@pytest.fixture(scope="module")
def grouped(run_once):
    """The results of a study that has the tables which `whole` lacks."""
    settings = (
        "population.groups={a: {share: 0.4, ccd_risk: 1.2, uptake_odds: 0.5}, b: {share: 0.6}}",
        "screening.adherence.invitation=0.6",
        "strategies.reminder={uptake_odds: 1.5, cost: {per_invitation: 2}}",
        "decision.aversion=5",
        "uncertainty={draws: 3, posterior_steps: 100}",
        "scenarios.medicare={economics: {prices_at_age: 65}}",
    )
    return run_once("grouped", settings)


@pytest.fixture(scope="module")
def starting(run_once):
    """The same for a programme that is yet to start."""
    price = "{keys: [economics.prices.fit], distribution: gamma, cv: 0.5, collect: its price}"
    settings = (
        f"programme={{population: {CONFIG}/tables/colombia_population.csv, change: 2027}}",
        "programme={years: 5, capacity: 50_000, capacity_for: programme_colonoscopies}",
        "population.risk_groups=null",
        "strategies=!replace {fit: {test: fit, once: [55, 60]}}",
        "decision={comparator: none, tests: [fit]}",
        "scenarios=null",
        f"uncertainty={{draws: 4, natural_history: false, parameters: !replace {{kit: {price}}}}}",
    )
    return run_once("starting", settings)


def test_a_run_writes_the_tables_of_its_study(whole, grouped, starting, tiny_results):
    assert (
        stored(whole.folder) == set(tables_of(whole.study)) == set(TABLES) - OF_GROUPS - OF_A_START
    )
    assert stored(starting.folder) == set(tables_of(starting.study)) > OF_A_START
    assert stored(grouped.folder) == set(tables_of(grouped.study)) > OF_GROUPS
    assert stored(tiny_results) == set(tables_of(open_results(tiny_results).study))


def test_a_further_structure_has_the_tables_of_each_structure(whole):
    expected = {name for name, table in TABLES.items() if table.each_structure}
    assert stored(whole.folder / "growth") == expected - OF_GROUPS - OF_A_START


@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_the_columns_and_types_that_are_listed(request, name):
    others = dict.fromkeys(OF_GROUPS, "grouped") | dict.fromkeys(OF_A_START, "starting")
    whole = request.getfixturevalue(others.get(name, "whole"))
    table, plain = TABLES[name], pd.read_csv(whole.folder / f"tables/{name}.csv")
    if name == "inputs":  # a value's text may start with a minus, which a spreadsheet must not run
        plain["value"] = plain.value.str.removeprefix("'")
    assert set(plain) > set(table.columns) if table.others else set(plain) == set(table.columns)
    typed = whole.table(name)
    pd.testing.assert_frame_equal(typed, plain, check_dtype=False)
    for column in plain.dropna(axis="columns", how="all"):
        kind = table.columns.get(column, table.others)
        assert plain[column].dtype.kind in {str: "O", float: "fi", int: "i", bool: "b"}[kind]
        assert {type(value) for value in typed[column].dropna().tolist()} == {kind}
        assert {type(row[column]) for row in whole.rows(name)} == {kind}
    rows = pd.DataFrame(whole.rows(name))[list(typed)]
    pd.testing.assert_frame_equal(rows.mask(rows == ""), typed, check_dtype=False)


def test_text_comes_back_as_it_was_written(tmp_path):
    names = ["=A1", "'=A1", "''=A1", "-x", "'quoted'", "NA", "1", "True", "a\rb", "a\r\nb", 'a,"b']
    write_csv(pd.DataFrame({"scenario": names, "gain": -1.0}), file := tmp_path / "summary.csv")
    assert read_csv(file).scenario.tolist() == [row["scenario"] for row in read_rows(file)] == names


def test_each_structures_tables_and_cubes(whole):
    growth, together = whole.folder / "growth", whole.by_structure("summary")
    assert list(together) == ["structure", *whole.summary]
    for structure, folder in (("stages", whole.folder), ("growth", growth)):
        summary = pd.read_csv(folder / "tables/summary.csv")
        assert together.cost[together.structure == structure].equals(
            summary.cost.set_axis(together.index[together.structure == structure])
        )
        assert whole.table("summary", structure).cost.equals(summary.cost)
        assert set(whole.table("rules", structure).structure) == {structure}
        cube = xr.open_zarr(folder / "outcomes.zarr").load()
        xr.testing.assert_equal(whole.cube(structure=structure), cube)
    assert whole.by_structure("value").equals(whole.value)
    apart = open_results(growth)
    xr.testing.assert_equal(whole.cube("medicare", "growth"), apart.cube("medicare"))
    assert whole.decide(5e4, structure="growth").policy.equals(apart.decide(5e4).policy)
    assert str(whole.verdict(structure="growth")) == str(apart.verdict()) != str(whole.verdict())
    assert whole.frontier(1, sex="male", structure="growth").equals(apart.frontier(1, sex="male"))
    with pytest.raises(InputError, match=r"no structure 'growht'\. Did you mean 'growth'"):
        whole.table("summary", "growht")


def test_another_studys_tables_reach_neither_the_report_nor_the_api(cli, tiny_file, whole, results):
    before = repr(open_results(results)), (results / "report.html").read_text()
    for name in stored(whole.folder) - stored(results):
        shutil.copy(whole.folder / f"tables/{name}.csv", results / "tables")
    assert repr(open_results(results)) == before[0]
    with pytest.raises(InputError, match="has no table 'rules'"):
        open_results(results).table("rules")
    (results / "report.html").unlink()
    cli("run", tiny_file, "--out", results)
    assert (results / "report.html").read_text() == before[1]


def test_the_headline_needs_no_heavy_library(whole):
    code = (
        "import sys; from stratascope.report.terminal import print_headline; "
        "print_headline(sys.argv[1]); "
        "print({'pandas', 'xarray', 'zarr', 'matplotlib', 'numba'} & set(sys.modules))"
    )
    told = subprocess.check_output([sys.executable, "-c", code, whole.folder], text=True)
    assert "Cost per QALY is against" in told
    assert told.endswith("set()\n")
