import json
import os

import pandas as pd

from stratascope.paths import CONFIG


def test_json_and_figures_from_the_shipped_data(cli, tmp_path):
    printed = json.loads(cli("case-control", "--json", cwd=tmp_path).stdout)
    out = tmp_path / "results" / "evidence"
    assert printed == json.loads((out / "case_control.json").read_text())
    assert printed["odds_ratios"][0]["crude"] == 12.31
    assert printed["odds_ratios"][0]["crude_low"] is None
    assert "D alone" in (out / "case_control_odds_ratios.svg").read_text()
    assert "own unscreened incidence" in (out / "case_control_rates.svg").read_text()
    assert len(pd.read_csv(out / "case_control_rates.csv")) == 2 * 2 * 20


def test_a_users_tables_fit_80_columns_and_their_text_stays_text(command, tmp_path):
    name = "[bold]Tumeur métastatique du côlon ou du rectum"
    trial = (CONFIG / "tables" / "nottingham_self_selection.csv").read_text()
    (tmp_path / "trial.csv").write_text(trial.replace("Dukes D", name), encoding="utf-8")
    days = ("<30", "30-60", "60-90", "90-180", "180-365", "365-730", "730+")
    rows = "".join(f"{name},{period},12,10,14\n" for period in days)
    (tmp_path / "odds.csv").write_text("outcome,days,or,low,high\n" + rows, encoding="utf-8")
    options = ["--odds-ratios", "odds.csv", "--trial", "trial.csv", "--uptake", 1, "--out", "."]
    env = os.environ | {"COLUMNS": "80", "PYTHONIOENCODING": "ascii"}
    text = command("case-control", *options, cwd=tmp_path, env=env).stdout
    assert "[bold]Tumeur" in text
    assert text.count("12.00 (10.00-14.00)") == 7
    assert "14.42 (11.45-18.15)" in text
    assert max(map(len, text.splitlines())) <= 80


def test_bad_input_writes_nothing(cli, tmp_path):
    (tmp_path / "rates.csv").write_text("age,rate\n55-59,10\n60-84,lots\n")
    done = cli("case-control", "--json", "--rates", "rates.csv", cwd=tmp_path, status=2)
    assert "rates.csv, row 3, column 'rate'" in done.stderr
    assert not done.stdout
    assert not (tmp_path / "results").exists()
