"""Results that were stored in each format version open, whole, in this release."""

import json
import shutil
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stratascope import open_results
from stratascope.pipeline.records import problems
from stratascope.storage.formats import FORMAT_VERSION
from stratascope.storage.tables import TABLES
from stratascope.study.economics import Economics

HERE = Path(__file__).parent


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request, tmp_path):
    shutil.unpack_archive(HERE / f"{request.param}.zip", tmp_path / "results")
    return tmp_path / "results"


@pytest.mark.parametrize("scenario", ["base", "medicare_costs"])
def test_the_cubes_still_give_the_tables_stored_with_them(stored, scenario):
    results = open_results(stored)
    then = results.summary.query("scenario == @scenario")
    now = results.decide(results.study.economics.wtp, scenario).summary[: len(then)]
    assert list(now)[: then.shape[1]] == list(then)
    for column in ("qalys_gained", "total_cost", "total_cost_se"):
        np.testing.assert_allclose(now[column], then[column], rtol=1e-6)
    cube = results.cube(scenario).sel(strategy="col_45_75_10")
    assert float((cube.weight * cube.cost).sum()) == pytest.approx(then.cost.iloc[1])


def test_they_give_both_answers(stored):
    results = open_results(stored)
    totals = (
        results.outcomes.weight * (1e5 * results.outcomes.qalys_gained - results.outcomes.cost)
    ).sum(["crc_risk", "ccd_risk"])
    assert results.verdict().best_uniform == totals.idxmax().item()
    assert results.value.net_benefit[1] == pytest.approx(float(totals.max()))
    options = results.frontier().set_index("strategy").net_benefit
    assert options[totals.idxmax().item()] == pytest.approx(float(totals.max()))
    assert f"${abs(results.verdict().tailoring.gain):,.0f} a person" in repr(results)


def test_their_tables_open_as_stored_and_their_rows_have_every_column(stored):
    results = open_results(stored)
    for file in stored.glob("tables/*.csv"):
        pd.testing.assert_frame_equal(
            results.table(file.stem), pd.read_csv(file), check_dtype=False
        )
        assert results.rows(file.stem)[0].keys() >= TABLES[file.stem].columns.keys()


def test_they_can_be_inspected_and_run_again(cli, stored):
    assert "Stored results" in cli("inspect", stored).stdout
    cli("run", HERE / "study.yaml", "--out", stored)
    assert open_results(stored).outcomes.attrs["format_version"] == FORMAT_VERSION


def test_the_receipts_of_format_1_are_still_checked(tmp_path):
    (tmp_path / ".stratascope").mkdir()
    (tmp_path / "report.html").write_bytes(b"page")
    receipt = {
        "inputs": {"source": "1f"},
        "after": {},
        "files": {"report.html": zlib.crc32(b"page")},
    }
    (tmp_path / ".stratascope/report-1f.json").write_text(json.dumps(receipt))
    assert list(problems(tmp_path)) == []
    (tmp_path / "report.html").write_bytes(b"other")
    assert list(problems(tmp_path)) == ["Missing or altered: report.html."]


def test_a_key_added_later_does_not_rename_a_cube(gera):
    class Later(Economics):
        inflation: float = 0

    case = gera.cases["base"]
    assert case._replace(economics=Later.model_construct(**dict(case.economics))).cube == case.cube
