"""results.xlsx: the answer, the inputs and every table."""

import datetime
import io
import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
import xlsxwriter

from stratascope.report.findings import Findings
from stratascope.report.limitations import limitations
from stratascope.report.opening import opening
from stratascope.report.results import Results
from stratascope.report.setting import setting
from stratascope.report.units import unit_of
from stratascope.storage.tables import TABLES, tables_of
from stratascope.study.cases import BASE
from stratascope.study.economics import Economics
from stratascope.study.health import QALY

MOST_CELLS = 1_000_000  # in a sheet. A larger table stays in its CSV file.
FIRST = (
    "options",
    "expansion",
    "local_figures",
    "buys",
    "groups",
    "equity",
    "inputs",
    "thresholds",
    "scenario_options",
    "option_uncertainty",
)
WIDEST = 60  # characters
# XlsxWriter would stamp the time, and the same study must give the same file.
CREATED = datetime.datetime(2000, 1, 1)


def workbook(results: Results) -> bytes:
    file, economics = io.BytesIO(), results.study.economics
    names = sorted(
        tables_of(results.study), key=lambda n: FIRST.index(n) if n in FIRST else len(FIRST)
    )
    tables = {name: results.by_structure(name) for name in names}
    # Each scenario's schedule for each risk group would take longer than all the rest.
    policy = tables["policy"]
    tables["policy"] = policy[policy.scenario == BASE].reset_index(drop=True)
    # Each strategy's years keep their first figures, if their differences and errors do not fit.
    if "years_by_strategy" in tables and tables["years_by_strategy"].size > MOST_CELLS:
        tables["years_by_strategy"] = tables["years_by_strategy"].loc[:, :"budget_impact"]
    too_large = [name for name, table in tables.items() if table.size > MOST_CELLS]
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        answer, wrapped = book.add_worksheet("answer"), book.add_format({"text_wrap": True})
        answer.set_column(0, 0, 120, wrapped)
        for row, text in enumerate(_answer(Findings(results), too_large)):
            answer.write_string(row, 0, text)
        for name, table in tables.items():
            if len(table) and name not in too_large:
                _add_table(book, name, table, economics)
    return file.getvalue()


def _answer(findings: Findings, too_large: list[str]) -> Iterator[str]:
    shown = opening(findings)
    yield findings.study.title
    yield from (f"Warning: {caution}" for caution in shown.cautions)
    yield from (str(shown.recommendation), *shown.notes, setting(findings.study))
    yield from (f"Limit: {words}" for words in limitations(findings))
    yield "Each further sheet is a table of the folder tables/, with units in its headings."
    if findings.health is not QALY:
        yield f"In those files, the columns named qalys hold {findings.health.benefit}."
    if findings.study.scenarios and findings.study.population.has_score:
        yield "The sheet policy has the base case. The scenarios' rows are in tables/policy.csv."
    if findings.study.programme:
        yield "A long sheet years_by_strategy ends at the budget impact. Its CSV file has the rest."
    yield from (
        f"tables/{name}.csv has over {MOST_CELLS:,} cells, and is left out." for name in too_large
    )
    yield "Made by stratascope, a research tool. This is not medical advice."


def _called(name: str, economics: Economics) -> str:
    """The files keep the names that programs read. A sheet is for people."""
    if economics.health is QALY:
        return name
    return name.replace("qalys_gained", "dalys_averted").replace("qalys", "dalys")


def _add_table(book: Any, name: str, table: pd.DataFrame, economics: Economics) -> None:
    sheet = book.add_worksheet(_called(name, economics))
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    for place, (column, values) in enumerate(table.items()):
        is_known = column in TABLES[name].columns or column != "structure"
        unit = unit_of(name, str(column), economics.currency, economics.health) if is_known else ""
        # Some tables have a column for each option, which is the user's own text.
        words = _called(str(column), economics) if column in TABLES[name].columns else str(column)
        sheet.write_string(0, place, f"{words}\n({unit})" if unit else words, heading)
        if pd.api.types.is_bool_dtype(values):
            write, width, style = sheet.write_boolean, 0, None
        elif pd.api.types.is_numeric_dtype(values):
            values = values.where(values.abs() < math.inf)
            write, width, style = sheet.write_number, 14, _number_format(book, values, unit)
        else:
            # Never `write`, which would take a user's text for a formula or a link
            values = values.dropna().astype(str)
            write, width, style = sheet.write_string, max(map(len, values), default=0), None
        sheet.set_column(place, place, min(max(width, len(str(column))) + 2, WIDEST), style)
        known = values.dropna()
        for row, value in zip(known.index + 1, known.tolist(), strict=True):
            write(row, place, value)
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def _number_format(book: Any, values: pd.Series, unit: str) -> Any:
    """Large amounts get thousands marks. All keep their digits."""
    is_large = unit != "calendar year" and "unit" not in unit and values.abs().max() >= 1000
    return book.add_format({"num_format": "#,##0"}) if is_large else None
