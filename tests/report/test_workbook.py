import openpyxl
import pandas as pd
import pytest

import stratascope
from stratascope.report import workbook
from stratascope.report.units import unit_of
from stratascope.storage.tables import TABLES, tables_of

HOSTILE = ['=HYPERLINK("x")', "+1+1", "http://example.org/", "007", "{=SUM(A1)}"]


def test_it_holds_every_table_of_every_structure(whole):
    sheets = pd.read_excel(whole.folder / "results.xlsx", sheet_name=None, engine="openpyxl")
    tables = {name: whole.by_structure(name) for name in tables_of(whole.study)}
    tables["policy"] = tables["policy"].query("scenario == 'base'")
    assert set(sheets) == {"answer", *(name for name, table in tables.items() if len(table))}
    for name in sheets.keys() - {"answer"}:
        sheet = sheets[name].rename(columns=lambda heading: heading.partition("\n")[0])
        assert list(sheet) == list(tables[name])
        for column, values in tables[name].select_dtypes("number").items():
            assert sheet[column].tolist() == pytest.approx(values.tolist(), nan_ok=True)
    assert "cost\n(USD per 1000 people, discounted)" in sheets["options"]


def test_every_number_has_a_unit():
    units = {(t, c): unit_of(t, c, "EUR") for t, table in TABLES.items() for c in table.columns}
    numbers = {(t, c) for t, c in units if TABLES[t].columns[c] in (int, float)}
    bare = {("posterior", "r_hat"), ("posterior", "ess"), ("draws", "draw")}
    assert {place for place, unit in units.items() if unit} == numbers - bare
    assert units["options", "icer"] == "EUR per QALY"
    assert units["options", "qalys_gained_se"] == "QALYs per 1000 people, discounted"
    assert units["options", "crc_deaths_difference"] == "per 1000 people"
    assert units["years", "cost"] == units["options", "peak_cost"] == "EUR a year"
    assert units["option_uncertainty", "probability_gain"] == "share"
    assert unit_of("draws", "care_prices", "EUR") == "the input's own unit"


def test_a_users_text_stays_text(tiny_file, tmp_path, undrawn):
    settings = {"title": HOSTILE[0], "report.sources": {"economics.wtp": HOSTILE[0]}}
    settings |= {"scenarios": {name: {"economics": {"wtp": 50_000}} for name in HOSTILE}}
    stratascope.run(
        stratascope.load_study(tiny_file, settings | {"simulation.people": 1000}), tmp_path
    )
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert book["answer"]["A1"].value == HOSTILE[0]
    assert set(HOSTILE) <= {cell.value for cell in book["scenario_options"]["B"]}


def test_a_table_that_is_too_large_is_named_and_left_out(whole, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_CELLS", whole.by_structure("options").size - 1)
    (file := tmp_path / "small.xlsx").write_bytes(workbook.workbook(whole))
    book = openpyxl.load_workbook(file)
    assert "options" not in book
    assert any("tables/options.csv has over" in text for (text,) in book["answer"].values)
