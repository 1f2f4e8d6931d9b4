"""The US cohort's 86 cases per 1000 are shown only where something is fitted to them."""

import pytest

from stratascope import open_results
from stratascope.paths import CONFIG

OWN = f"--set=calibration.incidence={CONFIG / 'tables/netherlands_incidence.csv'}"


def test_calibrate_shows_them_only_as_a_target(cli):
    assert "Cases per 1000" in cli("calibrate").stdout
    shown = cli("calibrate", OWN).stdout
    assert "Share of diagnoses" in shown
    assert "Cases per 1000" not in shown


@pytest.mark.usefixtures("undrawn")
def test_the_report_leaves_them_out_and_the_table_keeps_them(cli, tiny_file, tmp_path):
    cli("run", tiny_file, "--out", tmp_path, "--cores=1", OWN, "--set=simulation.people=2000")
    row = open_results(tmp_path).table("calibration").set_index("target").loc["unscreened_cases"]
    assert (row.observed, row.fitted) == (86, False)
    page = (tmp_path / "report.html").read_text()
    assert "<td>Share of diagnoses</td>" in page
    assert "<td>Cases per 1000</td>" not in page
    assert "calibration.unscreened_cases" not in page
